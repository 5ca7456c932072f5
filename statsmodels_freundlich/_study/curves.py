"""One isotherm's tubes and curves as plain numbers, for a front end that draws them itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Floats
from ..equations import sorbed_amount
from .study import Study


class Curve(NamedTuple):
    title: str
    ce: Floats
    fitted: Floats
    #: The confidence band, which is NaN where there is none.
    lower: Floats
    upper: Floats


class IsothermPlot(NamedTuple):
    #: With ``tube`` (the position among the reading's tubes), ``ce``, ``X``, ``used``, ``reason``.
    tubes: pd.DataFrame
    #: The answer first.
    curves: list[Curve]
    ce_title: str
    x_title: str
    log_ce: bool
    log_x: bool
    #: NaN without native solute.
    epc0: float


def axes_scale(study: Study) -> str:
    """Least squares on X is judged on linear axes, since that is where it fits."""
    if study.settings.axes == "auto" and study.method == "nls":
        return "linear"
    return study.settings.axes


def isotherm_plot(study: Study, isotherm: int) -> IsothermPlot:
    tubes = _tubes(study, isotherm)
    fits = study.fits_of(isotherm)
    drawn = [fit.drawn([isotherm])[0] for fit in fits]
    used = tubes[tubes["used"]] if tubes["used"].any() else tubes
    logarithmic = axes_scale(study) != "linear" and len(used) > 0
    ce_title, x_title = study.units.axis_titles()
    return IsothermPlot(
        tubes=tubes,
        curves=[Curve(fit.form.title, *each.curve) for fit, each in zip(fits, drawn, strict=True)],
        ce_title=ce_title,
        x_title=x_title,
        log_ce=logarithmic and bool((used["ce"] > 0).all()),
        log_x=logarithmic and bool((used["X"] > 0).all()),
        epc0=drawn[0].epc0 if drawn else np.nan,
    )


@np.errstate(all="ignore")
def _tubes(study: Study, isotherm: int) -> pd.DataFrame:
    batch = study.record.batch
    sorbed = sorbed_amount(batch.tubes.ci, batch.tubes.ce, batch.tubes.mass_per_volume)
    own = np.flatnonzero((batch.isotherm == isotherm) & np.isfinite(batch.tubes.ce + sorbed))
    positions = batch.table_rows(own)
    return pd.DataFrame(
        {
            "tube": positions,
            "ce": batch.tubes.ce[own],
            "X": sorbed[own] * study.units.sorbed_factor,
            "used": study.results.status[positions] == 0,
            "reason": study.exclusion_reasons.reindex(positions, fill_value="").to_numpy(),
        }
    )
