"""What there is to say of the rows of a table, whatever form is fitted to them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._findings.finding import ACCEPTED_RECOVERY, CLEAR_RISE
from .._findings.kind import Gravity
from .._findings.messages import Message
from .._findings.phrases import both_gammas, percent
from .._messages import count, option
from .._typing import Floats, Mask
from .._uncertainty.distributions import t_quantile
from ..exceptions import ExcludedTubesWarning, FailedFitWarning, SuspectDataWarning
from .remarks import Remark
from .series import AT_START, CONTROL, LEAST_TIMES, SeriesTable, rows_by_reason

# Rows whose ci or M/V differ by more than this factor have different qe, and are not one series.
_ONE_CONDITION = 1.25
# The two-sided level at which a fall of q with time is called real.
_FALL_LEVEL = 0.01
# A q at t = 0 past this share of the largest q is more than scatter.
_LARGE_START = 0.25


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
def falls_with_time(table: SeriesTable) -> Mask:
    """By series, whether q has a clearly negative correlation with ln t."""
    segments, ln_time = table.segments, np.log(table.time)
    x = ln_time - segments.spread(segments.mean(ln_time))
    y = table.q - segments.spread(segments.mean(table.q))
    correlation = segments.dot(x, y) / np.sqrt(segments.dot(x, x) * segments.dot(y, y))
    df = np.where(table.enough_times, segments.counts - 2, np.nan)
    t = t_quantile(df, _FALL_LEVEL)
    return correlation < -t / np.sqrt(df + t * t)


def _falling(table: SeriesTable) -> Remark:
    return Remark(
        kind="falling",
        applies=falls_with_time(table),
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

    return Remark(
        kind="start",
        applies=table.count(rows) > 0,
        brief="q is far from 0 at t = 0",
        text=text,
        category=SuspectDataWarning,
        gravity=Gravity.BIASED,
    )


def _far_above_ci(table: SeriesTable, is_high: Mask) -> Remark:
    rows = is_high & (table.reasons == "")

    def text(series: int) -> str:
        return (
            f"ce is far above ci in {table.name_rows(rows & (table.series.codes == series))}. "
            "Check for a typing error or a wrong unit, because the fit includes these numbers."
        )

    return Remark(
        kind="rise",
        applies=table.count(rows) > 0,
        brief="ce far above ci",
        text=text,
        category=SuspectDataWarning,
        gravity=Gravity.WRONG,
    )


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
    if not table.has_balance and not table.amounts.inputs.extracted:
        text = (
            "Only q and t are fitted. If every q was calculated from one ci, they share its error, "
            f"and the interval of qe can be too short. To allow for that, give {option('ci')}, "
            f"{option('mass')} and {option('volume')}."
        )
        yield Message(None, text, kind="q_alone")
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
