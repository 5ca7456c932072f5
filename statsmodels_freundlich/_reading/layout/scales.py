"""Give every quantity a unit and a factor to the model's, and say where that is a guess."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._tubes.inputs import MOST_RATIO
from ..._typing import Floats
from ..doubts import Log, flag
from ..numbers import Numbers
from ..units import Unit, factor

CONCENTRATIONS = ("ce", "ci", "nominal")
# Without units, a typical M/V past this is far more likely g over L, or V/M, than a slurry.
MOST_LIKELY = 1.5
# A volume without a unit is in litres up to here, and a tube holds under this many kilograms.
_LITRES, _KILOGRAMS = 2.0, 0.1
AT_RISK = "KF is 1,000 times off."
# Organic carbon without a unit is a fraction up to here, and per cent past 1.
_SURELY_A_FRACTION = 0.1


class Scale(NamedTuple):
    factor: float = 1.0
    #: The file has V/M.
    inverse: bool = False

    def __call__(self, values: Floats) -> Floats:
        return 1 / (values * self.factor) if self.inverse else values * self.factor


def concentration_unit(quantities: Mapping[str, Numbers]) -> Unit | None:
    units = (quantities[role].unit for role in CONCENTRATIONS if role in quantities)
    return next((unit.resolved("L") for unit in units if unit), None)


def scale_of(role: str, unit: Unit | None, ce_unit: Unit | None) -> Scale | None:
    """To `ce_unit`, its amount per kg, kg, L, kg/L or a fraction; None if there is no way."""
    if unit is None:
        return Scale()
    inverse = role == "mass_per_volume" and unit.kind == "per mass"
    target = {
        **dict.fromkeys(CONCENTRATIONS, ce_unit and ce_unit.name),
        "sorbed": ce_unit and f"{ce_unit.name}*L/kg",
        "mass": "kg",
        "volume": "kg" if unit.kind == "mass" else "L",
        "mass_per_volume": "L/kg" if inverse else "kg/L",
        "organic_carbon": "fraction",
    }[role]
    per = "kg" if role in ("sorbed", "organic_carbon") else "L"
    change = target and factor(unit.resolved(per).name, target)
    return Scale(change, inverse) if change else None


def find_scales(
    quantities: Mapping[str, Numbers], ce_unit: Unit | None, surely_per_volume: bool, log: Log
) -> dict[str, Scale]:
    """`surely_per_volume` says that a ratio was named as M/V, and so is not its inverse."""
    if ce_unit is not None and ce_unit.kind != "per volume":
        log.ask(f"{ce_unit.name} is no concentration. Check --ce and --ci, or give --unit.")
        return {}
    scales = {}
    for role, numbers in quantities.items():
        scales[role] = (scale := scale_of(role, numbers.unit, ce_unit)) or Scale()
        if scale is None and numbers.unit and (ce_unit or role != "sorbed"):
            to = (
                f" to go with ce in {ce_unit.name}"
                if ce_unit and role in (*CONCENTRATIONS, "sorbed")
                else ""
            )
            log.ask(
                f"{role} is in {numbers.unit.name}, which cannot be converted{to}. Check "
                f"{flag(role)}, convert it in the file, or give --unit {role}=UNIT."
            )
    typical = {role: float(scales[role](np.array(n.typical))) for role, n in quantities.items()}
    bare = {role for role, numbers in quantities.items() if numbers.unit is None}
    # With the sorbed amount given, M/V only sets the weights.
    guess = log.assume if "ci" in quantities else log.note
    for role in (role for role in CONCENTRATIONS if role in bare):
        if ce_unit:
            text = f"{role} has no unit, and is assumed to be in {ce_unit.name}."
            if role == "nominal" or 0.01 < typical["ce"] / typical.get("ci", typical["ce"] * 2) < 2:
                log.note(text)
            else:
                log.assume(f"{text} If not, give --unit {role}=UNIT, or {AT_RISK}")
    if "sorbed" in quantities:
        _check_sorbed(quantities["sorbed"].unit, ce_unit, log)
    if "mass_per_volume" in bare:
        ratio = typical["mass_per_volume"]
        if ratio > (MOST_RATIO / 2 if surely_per_volume else MOST_LIKELY):
            log.ask(
                f"M/V is about {ratio:.3g} and has no unit; as kg/L that is no slurry. Give its "
                "unit: --unit mass_per_volume=g/L, or L/kg if 5 stands for 1:5.",
                ("--unit", "mass_per_volume=?"),
            )
        else:
            risk = f" If it is in g/L, give --unit mass_per_volume=g/L, or {AT_RISK}"
            risk *= "ci" in quantities
            guess(f"M/V has no unit, and is assumed to be in kg/L (the same as g/mL).{risk}")
    if quantities.keys() >= {"mass", "volume"}:
        if (unit := quantities["volume"].unit) and unit.kind == "mass":
            log.note("The volume is a weight, and is taken as water: 1 g = 1 mL.")
        if text := _check_dose(typical["mass"], typical["volume"], bare, "ci" in quantities, log):
            guess(text)
    if "organic_carbon" in bare:
        del scales["organic_carbon"]
        scales |= _carbon(quantities["organic_carbon"], log)
    return scales


def _ask_unit(role: str, other: str, likely: str, log: Log) -> None:
    log.ask(
        f"{other} has a unit but {role} has none, and a guess could put KF 1,000 times off. Put "
        f"the unit in the header or after the number, or give it, as in --unit {role}={likely}.",
        ("--unit", f"{role}={likely if role in ('mass', 'volume') else '?'}"),
    )


def _check_sorbed(unit: Unit | None, ce_unit: Unit | None, log: Log) -> None:
    if unit is None and ce_unit is None:
        log.assume(
            "sorbed has no unit, and is assumed to be per kg where ce is per L. If it is per g, "
            f"give --unit sorbed=mg/g --unit ce=mg/L, or {AT_RISK}"
        )
    elif unit is None:
        _ask_unit("sorbed", "ce", "mg/kg", log)
    elif ce_unit is None:
        _ask_unit("ce", "sorbed", "mg/L", log)


def _check_dose(mass: float, volume: float, bare: set[str], moves_kf: bool, log: Log) -> str:
    """Ask for the units of mass and volume if need be; else word what is assumed, if anything."""
    litres, ratio = volume <= _LITRES, mass / volume
    if not bare & {"mass", "volume"}:
        if ratio > MOST_RATIO:
            log.ask(
                f"M/V comes to {ratio:.3g} kg/L, which is no slurry. Check --mass and --volume, "
                "and their units."
            )
    elif "volume" not in bare:
        _ask_unit("mass", "volume", "mg" if ratio > 1000 * MOST_LIKELY else "g", log)
    elif "mass" not in bare:
        _ask_unit("volume", "mass", "L" if litres else "mL", log)
    elif ratio > MOST_LIKELY or (volume < 1 and mass >= _KILOGRAMS):
        looks = "grams over litres" if litres else "milligrams over millilitres"
        units = ("mass=g", "volume=L") if litres else ("mass=mg", "volume=mL")
        log.ask(
            f"Mass and volume have no units, and {mass:.3g} in {volume:.3g} looks like {looks}. "
            f"Give the units, such as --unit {' --unit '.join(units)}.",
            *(("--unit", unit) for unit in units),
        )
    else:
        assumed, other = ("kg and L", ("g", "L")) if litres else ("g and mL", ("mg", "mL"))
        risk = f" If they are {' and '.join(other)}, give --unit mass={other[0]} --unit volume={other[1]}, or {AT_RISK}"
        return (
            f"Mass and volume have no units, and are assumed to be {assumed}: M/V is then about "
            f"{ratio:.3g} kg/L.{risk * moves_kf}"
        )
    return ""


def _carbon(numbers: Numbers, log: Log) -> dict[str, Scale]:
    most = np.nanmax(numbers.values, initial=0)
    if _SURELY_A_FRACTION < most <= 1 or most > 100:
        log.note(
            "Organic carbon has no unit, and its values leave that in doubt, so there is no KFoc. "
            "Give --unit organic_carbon=% (or fraction, or g/kg)."
        )
        return {}
    assumed = "in per cent" if most > 1 else "a fraction"
    log.note(f"Organic carbon has no unit, and is assumed to be {assumed}.")
    return {"organic_carbon": Scale(0.01 if most > 1 else 1)}
