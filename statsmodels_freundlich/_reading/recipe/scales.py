"""Bring every quantity to the model's unit."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._typing import Floats, Ints, Mask
from ..conditions import to_kelvin
from ..numbers import Numbers
from ..units import Unit, factor
from .model import DOSE

#: The numbers of each role, as the file has them.
Quantities = dict[str, Numbers]
CONCENTRATIONS = ("ce", "ci", "nominal")


def has_dose(roles: Collection[str]) -> bool:
    return "mass_per_volume" in roles or {"mass", "volume"} <= {*roles}


def concentration_unit(quantities: Quantities) -> Unit | None:
    units = (quantities[role].unit for role in CONCENTRATIONS if role in quantities)
    return next((unit.resolved("L") for unit in units if unit), None)


def converted(role: str, numbers: Numbers, ce_unit: Unit | None) -> Floats | None:
    """In `ce_unit`, its amount per kg, kg, L, kg/L, K or as a fraction; None if there is no way."""
    unit = numbers.unit
    if unit is None or role == "time":
        return numbers.values
    if role == "temperature":
        return to_kelvin(numbers.values, unit)
    is_inverse = role == "mass_per_volume" and unit.kind == "per mass"
    targets = {
        "sorbed": f"{ce_unit.name}*L/kg" if ce_unit else None,
        "mass": "kg",
        "volume": "kg" if unit.kind == "mass" else "L",
        "mass_per_volume": "L/kg" if is_inverse else "kg/L",
        "organic_carbon": "fraction",
    }
    target = targets.get(role, ce_unit.name if ce_unit else None)
    per = "kg" if role in ("sorbed", "organic_carbon") else "L"
    change = factor(unit.resolved(per).name, target) if target else None
    if not change:
        return None
    return 1 / (numbers.values * change) if is_inverse else numbers.values * change


def converted_if_possible(role: str, numbers: Numbers, ce_unit: Unit | None) -> Floats:
    values = converted(role, numbers, ce_unit)
    return numbers.values if values is None else values


def row_means(quantities: Quantities) -> dict[str, Floats]:
    """One value a row, converted where that can be done; and as "ratio", what is known of M/V."""
    unit, means = concentration_unit(quantities), {}
    for role, numbers in quantities.items():
        values = converted_if_possible(role, numbers, unit)
        means[role] = np.nansum(values, 1) / np.count_nonzero(~np.isnan(values), 1)
    ones = np.ones(len(next(iter(means.values()))))
    ratio = means.get("mass", ones) / means.get("volume", ones)
    return means | {"ratio": means.get("mass_per_volume", ratio)}


def ci_from_dose(quantities: Quantities) -> Numbers | None:
    """Ci times M/V, if the file has it as an amount per mass of sorbent."""
    ci, ce = quantities.get("ci"), quantities.get("ce")
    if not (ci and ci.unit and ci.unit.kind == "per mass" and ce and ce.unit):
        return None
    dose = {}
    for role in DOSE:
        numbers = quantities.get(role)
        if numbers and numbers.unit and (values := converted(role, numbers, None)) is not None:
            dose[role] = values
    unit = ce.unit.resolved("L")
    if not has_dose(dose) or (amount := converted("sorbed", ci, unit)) is None:
        return None
    ratio = dose["mass_per_volume"] if "mass_per_volume" in dose else dose["mass"] / dose["volume"]
    return replace(ci, values=amount * ratio, unit=unit)


def typical(values: Floats) -> float:
    usable = values[np.isfinite(values) & (values > 0)]
    return float(np.median(usable)) if len(usable) else np.nan


def cut(isotherm: Ints, *codes: Ints) -> Ints:
    """Number the parts into which `codes` cut the isotherms."""
    for own in codes:
        isotherm = pd.factorize(isotherm * (own.max() + 2) + own + 1)[0]
    return isotherm


@dataclass(frozen=True)
class Design:
    """What was varied from tube to tube."""

    #: The time in a series in time; else the concentration, or failing that the dose, or ce.
    levels: Floats
    #: Whether the levels were set by the experimenter, as a ce is not.
    was_set: bool
    #: The rows that have solute and sorbent, so neither blanks nor controls.
    dosed: Mask


def design_of(means: dict[str, Floats]) -> Design:
    measured = means["ce"] if "ce" in means else means["sorbed"]
    dosed = np.isfinite(measured)
    for role in means.keys() & {"ci", "nominal", "mass", "time"}:
        dosed &= np.isfinite(np.log(means[role]))
    if "time" in means:
        return Design(levels=means["time"], was_set=True, dosed=dosed)
    if "ci" in means:
        for role in ("nominal", "ci", "mass", "ratio"):
            if role in means and np.fmax.reduce(means[role]) > 1.5 * np.fmin.reduce(means[role]):
                return Design(levels=means[role], was_set=True, dosed=dosed)
    return Design(levels=measured, was_set="ci" in means, dosed=dosed)
