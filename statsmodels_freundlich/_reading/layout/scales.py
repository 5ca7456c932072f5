"""Bring every quantity to the model's unit, and say where that is a guess."""

from collections.abc import Collection

import numpy as np

from ..._tubes.inputs import MOST_RATIO
from ..._typing import Floats
from ..doubts import Log, flag
from ..numbers import Numbers
from ..units import Unit, factor

Quantities = dict[str, Numbers]
DOSE, _CONCENTRATIONS = ("mass", "volume", "mass_per_volume"), ("ce", "ci", "nominal")
# Without units, a typical M/V past this is far more likely g over L, or V/M, than a slurry.
MOST_LIKELY = 1.5
# A volume without a unit is in litres up to here, and a tube holds under this many kilograms.
LITRES, _KILOGRAMS = 2.0, 0.1
AT_RISK = "KF is 1,000 times off."


def has_dose(roles: Collection[str]) -> bool:
    return "mass_per_volume" in roles or {"mass", "volume"} <= {*roles}


def concentration_unit(quantities: Quantities) -> Unit | None:
    units = (quantities[role].unit for role in _CONCENTRATIONS if role in quantities)
    return next((unit.resolved("L") for unit in units if unit), None)


def converted(role: str, numbers: Numbers, ce_unit: Unit | None) -> Floats | None:
    """In `ce_unit`, its amount per kg, kg, L, kg/L or as a fraction; None if there is no way."""
    if (unit := numbers.unit) is None:
        return numbers.values
    inverse = role == "mass_per_volume" and unit.kind == "per mass"
    target = {
        "sorbed": ce_unit and f"{ce_unit.name}*L/kg",
        "mass": "kg",
        "volume": "kg" if unit.kind == "mass" else "L",
        "mass_per_volume": "L/kg" if inverse else "kg/L",
        "organic_carbon": "fraction",
    }.get(role, ce_unit and ce_unit.name)
    per = "kg" if role in ("sorbed", "organic_carbon") else "L"
    if not (change := target and factor(unit.resolved(per).name, target)):
        return None
    return 1 / (numbers.values * change) if inverse else numbers.values * change


def row_means(quantities: Quantities) -> dict[str, Floats]:
    """One value a row, converted where that can be done; and as "ratio", what is known of M/V."""
    unit, own = concentration_unit(quantities), {}
    for role, numbers in quantities.items():
        values = numbers.values if (found := converted(role, numbers, unit)) is None else found
        own[role] = np.nansum(values, 1) / np.count_nonzero(~np.isnan(values), 1)
    ratio = own.get("mass", np.ones(len(own["ce"]))) / own.get("volume", 1)
    return own | {"ratio": own.get("mass_per_volume", ratio)}


def ci_from_dose(quantities: Quantities, log: Log) -> Quantities:
    """Where ci is an amount per mass of sorbent, multiply it by M/V."""
    ci, ce_unit = quantities.get("ci"), quantities["ce"].unit
    if not (ci and ci.unit and ci.unit.kind == "per mass" and has_dose(quantities)):
        return quantities
    unit = ce_unit and ce_unit.resolved("L")
    own = {r: converted(r, q, None) for r, q in quantities.items() if r in DOSE and q.unit}
    dose = {role: values for role, values in own.items() if values is not None}
    if not unit or not has_dose(dose) or (amount := converted("sorbed", ci, unit)) is None:
        return quantities
    ratio = dose["mass_per_volume"] if "mass_per_volume" in dose else dose["mass"] / dose["volume"]
    log.notes.append(f"ci is a dose in {ci.unit.name} of sorbent, and was multiplied by M/V.")
    return quantities | {"ci": ci._replace(values=amount * ratio, unit=unit)}


def typical(values: Floats) -> float:
    usable = values[np.isfinite(values) & (values > 0)]
    return float(np.median(usable)) if len(usable) else np.nan


def convert(quantities: Quantities, unit: Unit | None, named: bool, log: Log) -> dict[str, Floats]:
    """`unit` is that for ce. A ratio that was `named` as M/V is not its inverse."""
    if unit is not None and unit.kind != "per volume":
        log.ask(f"{unit.name} is no concentration. Check --ce and --ci, or give --unit.")
        return {role: numbers.values for role, numbers in quantities.items()}
    values = {}
    for role, numbers in quantities.items():
        values[role] = numbers.values if (own := converted(role, numbers, unit)) is None else own
        if own is None and numbers.unit and (unit or role != "sorbed"):
            to = f" to go with {unit.name}" if unit and role in ("sorbed", *_CONCENTRATIONS) else ""
            text = f"{role} is in {numbers.unit.name}, which cannot be converted{to}."
            log.ask(f"{text} Check {flag(role)}, convert it, or give --unit {role}=UNIT.")
    size = {role: typical(own) for role, own in values.items()}
    bare = [role for role, numbers in quantities.items() if numbers.unit is None]

    def guess(text: str, other: str, units: str, risky: bool = "ci" in values) -> None:
        """With the sorbed amount given, M/V only sets the weights, and is no risk."""
        risk = f"{text} If {other}, give --unit {units.replace(' ', ' --unit ')}, or {AT_RISK}"
        log.assume(risk) if risky else log.notes.append(text)

    for role in (role for role in bare if role in _CONCENTRATIONS and unit):
        text = f"{role} has no unit, and is assumed to be in {unit and unit.name}."
        guess(text, "not", f"{role}=UNIT", role != "nominal" and size[role] > 0)
    if "sorbed" in bare and unit is None:
        text = "sorbed has no unit, and is assumed to be per kg where ce is per L."
        guess(text, "it is per g", "sorbed=mg/g ce=mg/L", True)
    elif "sorbed" in bare or ("sorbed" in values and unit is None):
        _ask_unit(*(("sorbed", "mg/kg") if unit else ("ce", "mg/L")), log)
    if "mass_per_volume" in bare:
        if (ratio := size["mass_per_volume"]) > (MOST_RATIO / 2 if named else MOST_LIKELY):
            text = f"M/V is about {ratio:.3g} and has no unit; as kg/L that is no slurry. Give its "
            text += "unit: --unit mass_per_volume=g/L, or L/kg if 5 stands for 1:5."
            log.ask(text, ("--unit", "mass_per_volume=?"))
        else:
            text = "M/V has no unit, and is assumed to be in kg/L (the same as g/mL)."
            guess(text, "it is in g/L", "mass_per_volume=g/L")
    if "mass" in values and "volume" in values:
        if (own_unit := quantities["volume"].unit) and own_unit.kind == "mass":
            log.notes.append("The volume is a weight, and is taken as water: 1 g = 1 mL.")
        mass, volume = size["mass"], size["volume"]
        litres, ratio = volume <= LITRES, mass / volume
        m, v = ("g", "L") if litres else ("mg", "mL")
        if "mass" not in bare and "volume" not in bare:
            if ratio > MOST_RATIO:
                text = f"M/V comes to {ratio:.3g} kg/L, which is no slurry."
                log.ask(f"{text} Check --mass and --volume, and their units.")
        elif "volume" not in bare:
            _ask_unit("mass", "mg" if ratio > 1000 * MOST_LIKELY else "g", log)
        elif "mass" not in bare:
            _ask_unit("volume", v, log)
        elif ratio > MOST_LIKELY or (volume < 1 and mass >= _KILOGRAMS):
            looks = "grams over litres" if litres else "milligrams over millilitres"
            text = f"Mass and volume have no units, and {mass:.3g} in {volume:.3g} looks like "
            text += f"{looks}. Give the units, such as --unit mass={m} --unit volume={v}."
            log.ask(text, ("--unit", f"mass={m}"), ("--unit", f"volume={v}"))
        else:
            text = f"Mass and volume have no units, and are assumed to be {'k' * litres}g and {v}: "
            text += f"M/V is then about {ratio:.3g} kg/L."
            guess(text, f"they are {m} and {v}", f"mass={m} volume={v}")
    if "organic_carbon" in bare:
        most = np.nanmax(carbon := values.pop("organic_carbon"), initial=0)
        text = "its values leave that in doubt, so there is no KFoc. Give --unit organic_carbon=% "
        text += "(or fraction, or g/kg)"
        if most <= 0.1 or 1 < most <= 100:
            values["organic_carbon"] = carbon / (100 if most > 1 else 1)
            text = f"is assumed to be {'in per cent' if most > 1 else 'a fraction'}"
        log.notes.append(f"Organic carbon has no unit, and {text}.")
    return values


def _ask_unit(role: str, likely: str, log: Log) -> None:
    text = f"{role} has no unit, and a guess could put KF 1,000 times off. Put the unit in the "
    text += f"header or after the number, or give it, as in --unit {role}={likely}."
    log.ask(text, ("--unit", f"{role}={likely if role in DOSE else '?'}"))
