"""What there is to say of the series and their fits: notes for the table, and messages."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._findings.finding import ACCEPTED_RECOVERY, CLEAR_RISE
from .._findings.kind import Gravity
from .._findings.messages import Message, first_sentence
from .._findings.phrases import both_gammas, percent
from .._messages import count, listing, option
from .._typing import Floats, Mask
from .._uncertainty.distributions import t_quantile
from ..exceptions import (
    EquilibriumWarning,
    ExcludedTubesWarning,
    FailedFitWarning,
    NoUncertaintyWarning,
    SuspectDataWarning,
)
from .estimates import FormFit
from .forms import ALREADY_LEVEL, STILL_RISING, form_phrase
from .series import AT_START, CONTROL, LEAST_TIMES, SeriesTable, rows_by_reason

#: With less of qe than this at the last time, equilibrium was not reached.
LEAST_REACHED = 0.90
# Rows whose ci or M/V differ by more than this factor have different qe, and are not one series.
_ONE_CONDITION = 1.25
# The two-sided level at which a fall of q with time is called real.
_FALL_LEVEL = 0.01
# A q at t = 0 past this share of the largest q is more than scatter.
_LARGE_START = 0.25


@dataclass(frozen=True)
class Remark:
    kind: str
    #: By series.
    applies: Mask
    #: For the ``notes`` column.
    brief: str
    #: From a series to what happened, and then what to do.
    text: Callable[[int], str]
    #: None for a note that needs no warning.
    category: type[Warning] | None = None
    gravity: Gravity = Gravity.UNCERTAIN

    def among(self, series: Mask) -> Remark:
        return replace(self, applies=self.applies & series)


def notes_of(remarks: Iterable[Remark], table: SeriesTable) -> np.ndarray:
    """By series, the text of the ``notes`` column."""
    notes = np.full(len(table), "", object)
    briefs = [(remark.applies, remark.brief) for remark in remarks]
    for reason in dict.fromkeys(table.reasons[table.reasons != ""]):
        briefs.append((table.count(table.reasons == reason) > 0, f"excluded: {reason}"))
    for applies, brief in briefs:
        notes[applies & (notes != "")] += "; "
        notes[applies] += brief
    return notes


def share_text(share: float) -> str:
    """A share of qe. One just under `LEAST_REACHED` gets a decimal, so as not to equal it."""
    if np.isnan(share):
        return "-"
    if LEAST_REACHED - 0.005 <= share < LEAST_REACHED:
        return f"{np.floor(1000 * share) / 10:.1f} %"
    return f"{100 * share:.0f} %"


def message_of(remark: Remark, table: SeriesTable, alone: int | None = None) -> Iterator[Message]:
    """One message for all the series that it applies to, in the words for the first.

    For the series that is named by `alone`, it reads as if the table had no other.
    """
    shown = table.shown if alone is None else np.array([alone])
    series = shown[remark.applies[shown]]
    if not len(series):
        return
    total, first = len(shown), table.label(series[0])
    if total == 1:
        lead = ""
    elif len(series) == 1:
        lead = f"1 of {total:,} series ({first}): "
    elif len(series) == total:
        lead = f"All {total:,} series. In {first}: "
    else:
        named = listing(table.series.index[series], 4)
        lead = f"{len(series):,} of {total:,} series ({named}). In {first}: "
    text = remark.text(series[0])
    yield Message(
        category=remark.category,
        text=lead + text,
        gravity=remark.gravity,
        isotherms=series,
        short=lead + first_sentence(text),
        kind=remark.kind,
    )


def too_few_times(table: SeriesTable, series: int) -> str:
    return (
        f"There are too few times to fit a curve: {table.n_times[series]} after t = 0, where at "
        f"least {LEAST_TIMES} are needed. Measure more times, or check {option('time')} and "
        f"{option('by')}."
    )


def remarks_on_rows(table: SeriesTable) -> list[Remark]:
    """Those that hold whatever the form."""
    remarks = [
        Remark(
            kind="failed",
            applies=~table.enough_times,
            brief=f"not fitted: fewer than {LEAST_TIMES} times",
            text=lambda series: too_few_times(table, series),
            category=FailedFitWarning,
            gravity=Gravity.WRONG,
        ),
        _falling(table),
        _uptake_at_start(table),
    ]
    if (balance := table.amounts.balance) is not None:
        remarks += [
            _far_above_ci(table, balance.ce > CLEAR_RISE[1] * balance.ci),
            _several_conditions(table, "ci", balance.ci),
            _several_conditions(table, "M/V", balance.ratio),
        ]
    return remarks


@np.errstate(all="ignore")
def _falling(table: SeriesTable) -> Remark:
    segments = table.segments
    x, y = (each - segments.mean(each)[segments.codes()] for each in (np.log(table.time), table.q))
    correlation = segments.dot(x, y) / np.sqrt(segments.dot(x, x) * segments.dot(y, y))
    df = np.where(table.enough_times, segments.counts - 2, np.nan)
    t = t_quantile(df, _FALL_LEVEL)
    return Remark(
        kind="falling",
        applies=correlation < -t / np.sqrt(df + t * t),
        brief="q falls with time",
        text=lambda series: (
            "The amount sorbed falls with time, which none of these forms can describe. Check "
            "that ce and q were not mixed up. Do not report these values."
        ),
        category=SuspectDataWarning,
        gravity=Gravity.WRONG,
    )


def _uptake_at_start(table: SeriesTable) -> Remark:
    largest = table.segments.max(abs(table.q))[table.series.codes]
    q = np.where(np.isfinite(table.amounts.q), table.amounts.q, 0)
    rows = (table.reasons == AT_START) & (abs(q) > _LARGE_START * largest)

    def text(series: int) -> str:
        return (
            f"At t = 0, q is far from 0 ({table.name_rows(rows & (table.series.codes == series))})"
            ", but every form starts at q = 0. Check ci. If that sample was taken after mixing, "
            "give its real contact time."
        )

    brief = "q is far from 0 at t = 0"
    return Remark("start", table.count(rows) > 0, brief, text, SuspectDataWarning, Gravity.BIASED)


def _far_above_ci(table: SeriesTable, is_high: Mask) -> Remark:
    rows = is_high & (table.reasons == "")

    def text(series: int) -> str:
        return (
            f"ce is far above ci in {table.name_rows(rows & (table.series.codes == series))}. "
            "Check for a typing error or a wrong unit, because the fit includes these numbers."
        )

    brief = "ce far above ci"
    return Remark("rise", table.count(rows) > 0, brief, text, SuspectDataWarning, Gravity.WRONG)


def _several_conditions(table: SeriesTable, name: str, by_row: Floats) -> Remark:
    least, most = table.segments.min(by_row[table.rows]), table.segments.max(by_row[table.rows])

    def text(series: int) -> str:
        return (
            f"{name} differs by a factor of {most[series] / least[series]:.3g} within the series, "
            "but one curve is fitted to it. If these are separate runs, name the column that "
            f"tells them apart with {option('by')}."
        )

    return Remark(
        kind="mixed",
        applies=table.enough_times & (most > _ONE_CONDITION * least),
        brief=f"{name} differs within the series",
        text=text,
        category=SuspectDataWarning,
        gravity=Gravity.WRONG,
    )


def remarks_on_fit(fit: FormFit) -> list[Remark]:
    form, columns = form_phrase(fit.form), fit.columns
    size, rate = fit.form.parameters
    has_no_interval = fit.fitted & np.isnan(columns[f"{size.name}_lower"])
    no_sorption = fit.shows_no_sorption
    is_ordinary = fit.fitted & (fit.limits == "") & ~no_sorption
    remarks = [
        Remark(
            kind="failed",
            applies=fit.table.enough_times & ~fit.fitted,
            brief="not fitted: the points do not determine the curve",
            text=lambda series: (
                f"The points do not determine a curve of {form}. Check them, or try another form."
            ),
            category=FailedFitWarning,
            gravity=Gravity.WRONG,
        ),
        Remark(
            kind="no_sorption",
            applies=no_sorption,
            brief="no sorption is shown",
            text=lambda series: (
                "These data do not show any sorption, because q = 0 fits them too. Check that ci "
                "and ce are not swapped. Use more sorbent per volume, or measure more times."
            ),
            category=SuspectDataWarning,
            gravity=Gravity.WRONG,
        ),
        Remark(
            kind="limit",
            applies=(fit.limits == ALREADY_LEVEL) & ~no_sorption,
            brief=f"at a limit: {ALREADY_LEVEL}",
            text=lambda series: (
                "The points do not rise with time, which suggests equilibrium before the first "
                "sample. So these data give no upper limit for the rate. Take earlier samples."
            ),
        ),
        Remark(
            kind="limit",
            applies=(fit.limits == STILL_RISING) & ~no_sorption,
            brief=f"at a limit: {STILL_RISING}",
            text=lambda series: (
                "The uptake is still rising in a straight line, so "
                f"{'qe is not bounded' if fit.has_equilibrium else 'β is 0'}. Take later samples."
            ),
        ),
        Remark(
            kind="no_uncertainty",
            applies=has_no_interval,
            brief="no intervals",
            text=lambda series: (
                "There are no intervals, because one time alone fixes part of the curve. Measure "
                "more times, above all early ones."
            ),
            category=NoUncertaintyWarning,
        ),
        Remark(
            kind="rough",
            applies=fit.fitted & ~has_no_interval & (fit.fit.df == 1),
            brief="one degree of freedom",
            text=lambda series: (
                "The intervals are rough, because they rest on one degree of freedom. Measure "
                "more times."
            ),
        ),
    ]
    for parameter in (size, rate):
        when = "later" if parameter.name == "qe" else "earlier"
        remarks.append(_unbounded(fit, parameter.name, parameter.symbol, when, is_ordinary))
    return remarks


def _unbounded(fit: FormFit, name: str, symbol: str, when: str, among: Mask) -> Remark:
    return Remark(
        kind="unbounded",
        applies=among & np.isinf(fit.columns[f"{name}_upper"]),
        brief=f"no upper limit for {name}",
        text=lambda series: f"These data give no upper limit for {symbol}. Take {when} samples.",
    )


def remark_on_equilibrium(fit: FormFit, time_unit: str = "") -> Remark:
    """For a form that has a qe."""
    reached = fit.columns["reached"]

    def text(series: int) -> str:
        last = f"{fit.table.last_time[series]:g} {time_unit}".rstrip()
        if fit.limits[series] == STILL_RISING:
            state = "was still rising in a straight line"
        else:
            state = f"had reached only {share_text(reached[series])} of qe"
        return (
            f"Equilibrium was not reached if {form_phrase(fit.form)} is right: at the last time "
            f"({last}), the curve {state}. So qe is an extrapolation, and an isotherm measured at "
            "that contact time is not at equilibrium. Shake for longer."
        )

    return Remark(
        kind="not_at_equilibrium",
        applies=(reached < LEAST_REACHED) & ~fit.shows_no_sorption,
        brief="equilibrium not reached",
        text=text,
        category=EquilibriumWarning,
        gravity=Gravity.BIASED,
    )


def messages_on_table(table: SeriesTable, reasons: np.ndarray) -> Iterator[Message]:
    """The rows that were not fitted, with these `reasons`, and the settings that had no effect."""
    at_start = table.reasons == AT_START
    excluded = (table.reasons != "") & ~at_start
    if excluded.any():
        share = f"{np.count_nonzero(excluded):,} of {count(len(reasons), 'row')}"
        text = f"{share} left out: {rows_by_reason(table, reasons, excluded)}."
        yield Message(ExcludedTubesWarning, text, Gravity.SLIGHT, kind="excluded")
    if at_start.any():
        text = (
            f"Rows at t = 0 are not fitted ({table.name_rows(at_start)}), because every form has "
            "q = 0 there."
        )
        yield Message(None, text, kind="at_start")
    yield from _on_controls(table)
    if (table.gamma_i is None) != (table.gamma_e is None):
        yield Message(
            category=SuspectDataWarning,
            text=f"One CV alone has no effect, because only the ratio of the two matters. Give "
            f"both {both_gammas()}. Otherwise the CV of ci is taken as half that of ce.",
            kind="one_gamma",
        )


def _on_controls(table: SeriesTable) -> Iterator[Message]:
    """Loss grows with time, so the last controls are also judged by themselves."""
    balance = table.amounts.balance
    if balance is None:
        return
    controls = np.flatnonzero((table.reasons == CONTROL) & np.isfinite(balance.ce + balance.ci))
    if not len(controls):
        return
    recovery = balance.ce[controls] / balance.ci[controls]
    text = f"The controls without sorbent have a mean recovery of {percent(recovery.mean())}."
    least, most = ACCEPTED_RECOVERY
    times = table.amounts.time[controls]
    at_the_end = recovery[~(times < np.fmax.reduce(times))].mean()
    if least <= recovery.mean() <= most and least <= at_the_end <= most:
        yield Message(None, text, kind="controls")
        return
    text += (
        f" At their last time it is {percent(at_the_end)}. Solute that is lost in another way "
        "counts here as sorbed, so check the vessels and the stability of the solute."
    )
    yield Message(SuspectDataWarning, text, Gravity.BIASED, kind="control_loss")
