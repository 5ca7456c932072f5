"""A form's equation, as people are shown it."""

from __future__ import annotations

import re

from .._study.fit import Fit
from .._study.study import Study


def equation(study: Study, fit: Fit) -> str:
    """The form's equation with the symbols of the tables, as it holds in the units shown."""
    text = re.sub(r"\bc\b", "ce", fit.form.equation)
    for each in fit.form.parameters:
        text = re.sub(rf"\b{each.name}\b", each.symbol, text)
    if "c_ref" not in text:
        return text
    if study.units.kf_is_amount(study.c_ref):
        return text.replace("c_ref·(ce/c_ref)", "ce")
    unit = study.units.unit("c") if study.ce_unit else "in the unit of ce"
    return f"{text} with c_ref = {study.c_ref:g} {unit}"
