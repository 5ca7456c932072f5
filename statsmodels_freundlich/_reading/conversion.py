"""Bring a sheet's columns to the units of the model, and refuse to guess where that is unsafe."""

from __future__ import annotations

import numpy as np

from .._tubes.inputs import MOST_RATIO
from .._typing import Floats
from ..exceptions import FileError
from .numbers import Numbers
from .roles import flag
from .units import Unit, factor

# Without units, a typical M/V past this is far more likely g over L, or V/M, than a slurry.
_MOST_LIKELY = 1.5
# A volume without a unit is in litres up to here, and a tube holds under this many kilograms.
_LITRES, _KILOGRAMS = 2.0, 0.1
#: Ends each note on an assumption that the numbers cannot confirm.
AT_RISK = "KF is 1,000 times off."
# Organic carbon without a unit is a fraction up to here, and per cent past 1.
_SURELY_A_FRACTION = 0.1


def convert(
    columns: dict[str, Numbers], ce_unit: Unit | None, surely_per_volume: bool, notes: list[str]
) -> dict[str, Floats]:
    """Concentrations in `ce_unit`, X in its amount per kg, kg, L, and carbon as a fraction.

    `surely_per_volume` says that a ratio was named as M/V, and so is not its inverse.
    """
    converted: dict[str, Floats] = {}
    for role in ("ci", "ce", "nominal"):
        if role in columns:
            converted[role] = _concentration(role, columns[role], ce_unit, notes)
    if "sorbed" in columns:
        converted["sorbed"] = _sorbed(columns["sorbed"], ce_unit, notes)
    if "mass_per_volume" in columns:
        converted["mass_per_volume"] = _ratio(columns["mass_per_volume"], surely_per_volume, notes)
    converted |= _mass_and_volume(columns, notes)
    if "organic_carbon" in columns:
        converted |= _carbon(columns["organic_carbon"], notes)
    return converted


def _to(role: str, column: Numbers, unit: Unit, target: str) -> Floats:
    change = factor(unit.name, target)
    if change is None:
        raise FileError(
            f"{role} is in {unit.name}, which cannot be converted to {target}. Convert it in the "
            f"file, or if the unit was misread, give --unit {role}=UNIT."
        )
    return column.values * change


def _needs_unit(role: str, other: str, example: str) -> FileError:
    return FileError(
        f"{other} has a unit but {role} has none, and a guess could put KF 1,000 times off. Put "
        f"the unit in the header or after the number, or give --unit {role}={example}."
    )


def _typical(values: Floats) -> float:
    usable = values[np.isfinite(values) & (values > 0)]
    return float(np.median(usable)) if len(usable) else np.nan


def _concentration(role: str, column: Numbers, ce_unit: Unit | None, notes: list[str]) -> Floats:
    if ce_unit is None:
        return column.values
    if column.unit is None:
        notes.append(f"{role} has no unit, and is assumed to be in {ce_unit.name}.")
        return column.values
    return _to(role, column, column.unit.resolved("L"), ce_unit.name)


def _sorbed(column: Numbers, ce_unit: Unit | None, notes: list[str]) -> Floats:
    if column.unit is None and ce_unit is None:
        notes.append(
            "sorbed has no unit, and is assumed to be per kg where ce is per L. If it is per g, "
            f"give --unit sorbed=mg/g --unit ce=mg/L, or {AT_RISK}"
        )
        return column.values
    if column.unit is None:
        raise _needs_unit("sorbed", "ce", "mg/kg")
    if ce_unit is None:
        raise _needs_unit("ce", "sorbed", "mg/L")
    return _to("sorbed", column, column.unit.resolved("kg"), f"{ce_unit.name}*L/kg")


def _ratio(column: Numbers, surely_per_volume: bool, notes: list[str]) -> Floats:
    unit = column.unit
    if unit is not None and unit.kind == "per mass":
        return 1 / _to("mass_per_volume", column, unit, "L/kg")
    if unit is not None:
        return _to("mass_per_volume", column, unit, "kg/L")
    if _typical(column.values) > (MOST_RATIO / 2 if surely_per_volume else _MOST_LIKELY):
        raise FileError(
            f"M/V is about {_typical(column.values):.3g} and has no unit; as kg/L that is no "
            "slurry. Give its unit: --unit mass_per_volume=g/L, or L/kg if 5 stands for 1:5."
        )
    notes.append("M/V has no unit, and is assumed to be in kg/L (the same as g/mL).")
    return column.values


def _mass_and_volume(columns: dict[str, Numbers], notes: list[str]) -> dict[str, Floats]:
    given: dict[str, Numbers] = {
        role: columns[role] for role in ("mass", "volume") if role in columns
    }
    converted = {role: column.values for role, column in given.items()}
    for role, column in given.items():
        if column.unit is None:
            continue
        if role == "volume" and column.unit.kind == "mass":
            notes.append("The volume is a weight, and is taken as water: 1 g = 1 mL.")
        converted[role] = _to(
            role, column, column.unit, "kg" if column.unit.kind == "mass" else "L"
        )
        if role == "mass" and column.unit.kind != "mass":
            raise FileError(f"mass is in {column.unit.name}. Check {flag(role)} and its unit.")
    bare = [role for role, column in given.items() if column.unit is None]
    if len(given) < 2:
        return converted
    if len(bare) == 1:
        raise _needs_unit(
            *(("mass", "volume", "g") if bare == ["mass"] else ("volume", "mass", "mL"))
        )
    mass, volume = _typical(converted["mass"]), _typical(converted["volume"])
    if bare:
        notes.append(_without_units(mass, volume))
    elif mass / volume > MOST_RATIO:
        raise FileError(
            f"M/V comes to {mass / volume:.3g} kg/L, which is no slurry. Check --mass and "
            "--volume, and their units."
        )
    return converted


def _without_units(mass: float, volume: float) -> str:
    if mass / volume > _MOST_LIKELY or (volume < 1 and mass >= _KILOGRAMS):
        raise FileError(
            f"Mass and volume have no units, and {mass:.3g} in {volume:.3g} looks like grams over "
            "litres. Give the units, such as --unit mass=g --unit volume=L."
        )
    ratio = f"M/V is then about {mass / volume:.3g} kg/L"
    if volume > _LITRES:
        return f"Mass and volume have no units, and are assumed to be g and mL: {ratio}."
    return (
        f"Mass and volume have no units, and are assumed to be kg and L: {ratio}. If they are g "
        f"and L, give --unit mass=g --unit volume=L, or {AT_RISK}"
    )


def _carbon(column: Numbers, notes: list[str]) -> dict[str, Floats]:
    if column.unit is not None:
        return {"organic_carbon": _to("organic_carbon", column, column.unit, "fraction")}
    most = np.nanmax(column.values, initial=0)
    if _SURELY_A_FRACTION < most <= 1 or most > 100:
        notes.append(
            "Organic carbon has no unit, and its values leave that in doubt, so there is no KFoc. "
            "Give --unit organic_carbon=% (or fraction, or g/kg)."
        )
        return {}
    assumed = "in per cent" if most > 1 else "a fraction"
    notes.append(f"Organic carbon has no unit, and is assumed to be {assumed}.")
    return {"organic_carbon": column.values / (100 if most > 1 else 1)}
