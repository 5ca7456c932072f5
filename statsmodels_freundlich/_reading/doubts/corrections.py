"""What the doubts about ce and about the doses share: a correction is offered as a formula."""

import re

import numpy as np

from ..._typing import Floats
from ..clues.remarks import Remark
from ..recipe.apply import AppliedTable
from ..recipe.model import Quantity
from ..recipe.request import UNKNOWN, Change
from .doubt import Doubt, Option, Severity, in_formula

#: A smaller correction is lost in the error of the analysis.
LEAST_SHARE = 0.03


def column_numbers(applied: AppliedTable, column: str) -> Floats:
    # As a ratio, so that a dilution of 1:10 is read too.
    return applied.read_aside("mass_per_volume", Quantity(columns=(column,))).values[:, 0]


def corrected_by(applied: AppliedTable, role: str, ending: str) -> Option:
    """The role's columns, formulas or value, each with `ending` after it, in the same unit."""
    quantity, unit = applied.recipe.quantities[role], applied.quantities[role].unit
    terms = [in_formula(applied.table, column) for column in quantity.columns]
    terms += [f"({formula.removeprefix('=')})" for formula in quantity.formulas]
    if quantity.value is not None:
        terms.append(f"{quantity.value:.12g}")
    formulas = tuple(f"={term}{ending}" for term in terms)
    changes = [Change(role, formulas if len(formulas) > 1 else formulas[0])]
    if unit or quantity.value is not None:
        changes.append(Change("unit", unit.name if unit else UNKNOWN, target=role))
    return Option.of(*changes)


def missing_from_formula(
    applied: AppliedTable, role: str, remark: Remark, equivalents: list[float]
) -> Doubt | None:
    """The doubt, if the role's formula lacks the remark's number, as last week's may."""
    formulas = " ".join(applied.recipe.quantities[role].formulas)
    without_headers = re.sub(r"\[[^\]]*\]", "", formulas)
    written = np.array(re.findall(r"\d*\.?\d+", without_headers), float)
    if np.isclose(written[:, None], [remark.number, *equivalents]).any():
        return None
    return Doubt.of("not in the formula", Severity.GUESSED, role=role, text=remark.text)
