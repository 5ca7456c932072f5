"""What there is to say of a form's fit to each series."""

from __future__ import annotations

import numpy as np

from .._findings.kind import Gravity
from .._forms import Parameter
from .._least_squares.fit import FULL_LEVERAGE, HIGH_LEVERAGE
from .._typing import Mask
from ..exceptions import (
    EquilibriumWarning,
    FailedFitWarning,
    NoUncertaintyWarning,
    SuspectDataWarning,
)
from .estimates import FormFit
from .forms import ALREADY_LEVEL, STILL_RISING, form_phrase
from .remarks import Remark
from .row_remarks import falls_with_time

#: With less of qe than this at the last time, equilibrium was not reached.
LEAST_REACHED = 0.90


def share_text(share: float, decimals: int = 0) -> str:
    """A share of qe. One just under `LEAST_REACHED` gets a decimal, so as not to equal it."""
    if np.isnan(share):
        return "-"
    if LEAST_REACHED - 0.005 <= share < LEAST_REACHED:
        return f"{np.floor(1000 * share) / 10:.1f} %"
    return f"{100 * share:.{decimals}f} %"


def remarks_on_fit(fit: FormFit) -> list[Remark]:
    is_ordinary = fit.fitted & (fit.limits == "") & ~fit.shows_no_sorption
    return [
        _failed(fit),
        _no_sorption(fit),
        *_at_limits(fit),
        *_on_intervals(fit),
        *(_unbounded(fit, parameter).among(is_ordinary) for parameter in fit.form.parameters),
    ]


def _failed(fit: FormFit) -> Remark:
    return Remark(
        kind="failed",
        applies=fit.table.enough_times & ~fit.fitted,
        brief="not fitted: the points do not determine the curve",
        text=lambda series: (
            f"The points do not determine a curve of {form_phrase(fit.form)}. Check them, or try "
            "another form."
        ),
        category=FailedFitWarning,
        gravity=Gravity.WRONG,
    )


def _no_sorption(fit: FormFit) -> Remark:
    check = "that ci and ce are not swapped" if fit.table.has_balance else "the sign of q"
    return Remark(
        kind="no_sorption",
        applies=fit.shows_no_sorption,
        brief="no sorption is shown",
        text=lambda series: (
            f"These data do not show any sorption, because q = 0 fits them too. Check {check}. "
            "Use more sorbent per volume, or measure more times."
        ),
        category=SuspectDataWarning,
        gravity=Gravity.WRONG,
    )


def _at_limits(fit: FormFit) -> list[Remark]:
    brief = "at a limit: " + fit.limits + ", " + fit.simpler_curves()
    consequence = "qe is not bounded" if fit.has_equilibrium else "β is 0"
    level = Remark(
        kind="limit",
        # A q that falls is fitted by a level line too, but is no sign of equilibrium.
        applies=(fit.limits == ALREADY_LEVEL) & ~falls_with_time(fit.table),
        brief=brief,
        text=lambda series: (
            "The fitted curve does not rise with time, which suggests equilibrium before the first "
            "sample. So these data give no upper limit for the rate. Take earlier samples."
        ),
    )
    rising = Remark(
        kind="limit",
        applies=fit.limits == STILL_RISING,
        brief=brief,
        text=lambda series: (
            f"The uptake is still rising in a straight line, so {consequence}. Take later samples."
        ),
    )
    return [remark.among(~fit.shows_no_sorption) for remark in (level, rising)]


def _on_intervals(fit: FormFit) -> list[Remark]:
    table = fit.table
    has_interval = ~np.isnan(fit.columns[f"{fit.form.parameters[0].name}_lower"])

    def rows_over(leverage: float, series: int) -> str:
        own: Mask = table.segments.codes() == series
        return table.name_rows(np.sort(table.rows[own & (fit.leverage >= leverage)]))

    none = Remark(
        kind="no_uncertainty",
        applies=fit.fitted & ~has_interval,
        brief="no intervals",
        text=lambda series: (
            "There are no intervals, because one time alone fixes part of the curve "
            f"({rows_over(FULL_LEVERAGE, series)}). The curve passes through it, whatever its "
            "error. Measure more times near that one."
        ),
        category=NoUncertaintyWarning,
    )
    leverage = Remark(
        kind="leverage",
        applies=has_interval & (table.count(table.rows[fit.leverage > HIGH_LEVERAGE]) > 0),
        brief="one time alone fixes part of the curve",
        text=lambda series: (
            f"One time fixes part of the curve almost alone ({rows_over(HIGH_LEVERAGE, series)}), "
            "so the intervals may be very wide. No other point can show an error in it. Check it, "
            "or measure more times near it."
        ),
    )
    rough = Remark(
        kind="rough",
        applies=has_interval & (fit.fit.df == 1),
        brief="one degree of freedom",
        text=lambda series: (
            "The intervals are rough, because they rest on one degree of freedom. Measure more "
            "times."
        ),
    )
    return [none, leverage, rough]


def _unbounded(fit: FormFit, parameter: Parameter) -> Remark:
    when = "later" if parameter.name == "qe" else "earlier"
    return Remark(
        kind="unbounded",
        applies=np.isinf(fit.columns[f"{parameter.name}_upper"]),
        brief=f"no upper limit for {parameter.name}",
        text=lambda series: (
            f"These data give no upper limit for {parameter.symbol}. Take {when} samples."
        ),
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
