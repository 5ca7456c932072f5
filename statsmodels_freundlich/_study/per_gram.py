"""The rows "per gram" of the workbook's first sheets, which are always in mg or mmol."""

from __future__ import annotations

import numpy as np

from .._display.parameters import Shown, with_interval
from .._fitting.answer import fit_answer
from .._reading.units import factor
from .._typing import Floats
from .fit import Fit
from .study import Study
from .units import is_lightly_dosed


def per_gram(study: Study, fit: Fit) -> list[Shown]:
    """The parameters that papers on sorbents write otherwise than our tables do.

    There are none unless the file has X per gram, or a light dose of sorbent.
    """
    chosen = _amount(study)
    if chosen is None:
        return []
    amount, per_ce = chosen
    conversions = {
        "X": (f"{amount}/g", per_ce / 1000),
        "X/c": ("L/g", 1 / 1000),
        "1/c": (f"L/{amount}", 1 / per_ce),
    }
    shown = []
    for each in fit.record.parameters:
        values = with_interval(fit.results.columns, each.name)
        if each.name == "kf":
            unit = f"({amount}/g)(L/{amount})^(1/n)"
            shown.append(Shown("kf", "KF", unit, _kf_at(study, fit, 1 / per_ce) / 1000))
        elif each.symbol == "N":
            with np.errstate(divide="ignore"):
                inverse = 1 / np.where(values[0] < 0, np.nan, values.clip(0)[[0, 2, 1]])
            shown.append(Shown("n", "n = 1/N", "", inverse))
        elif each.dimension in conversions:
            unit, change = conversions[each.dimension]
            if change != 1:
                shown.append(Shown(each.name, each.symbol, unit, values * change))
    return shown


def _amount(study: Study) -> tuple[str, float] | None:
    """The unit of amounts, and how many of those per litre make the unit of ce."""
    tubes = study.record.batch.tubes
    light = tubes.balanced and is_lightly_dosed(np.atleast_1d(tubes.mass_per_volume))
    file_is_per_gram = (study.attrs["sorbed_unit"] or "").endswith("/g")
    if study.ce_unit is None or not (light or file_is_per_gram):
        return None
    for amount in ("mg", "mmol", study.ce_unit.partition("/")[0]):
        if per_ce := factor(study.ce_unit, f"{amount}/L"):
            return amount, per_ce
    return None


def _kf_at(study: Study, fit: Fit, c_ref: float) -> Floats:
    """KF's interval at another c_ref is not the first one rescaled, so it takes another fit."""
    if np.isclose(c_ref, study.c_ref, rtol=1e-12, atol=0):
        return with_interval(fit.results.columns, "kf")
    answer = fit_answer(
        study.table_at(c_ref),
        forms=(fit.form,),
        method=fit.method,
        native=study.settings.native,
        cov_type=study.answer.cov_type,
    )
    return with_interval(answer.records[0].columns(study.alpha), "kf")
