"""What a sorbed amount beside ci and ce can tell."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from ..numbers import Numbers
from ..recipe.balance import SLACK, Balance, are_comparable
from ..recipe.model import DOSE
from ..recipe.scales import Quantities, concentration_unit, has_dose, row_means, typical
from ..units import Unit, parse_unit

#: Without units, a typical M/V past this is far more likely g over L, or V/M, than a slurry.
MOST_LIKELY_RATIO = 1.5
#: A volume without a unit is in litres up to here.
MOST_LITRES = 2.0
_CONCENTRATION_UNITS = ("mg/L", "ug/L", "ng/L", "mmol/L", "umol/L")
#: The units to try, or to offer, where the file states none.
USUAL_UNITS = {
    "volume": ("mL", "L"),
    "mass": ("g", "mg", "kg"),
    "mass_per_volume": ("kg/L", "g/L", "L/kg"),
    "ce": _CONCENTRATION_UNITS,
    "ci": _CONCENTRATION_UNITS,
}


def is_sorbed_amount(known: Quantities, header: str, is_named: bool) -> bool:
    """Whether the column is X: not the share removed, the fall in ce, a total, or unrelated."""
    means, unit = row_means(known), known["sorbed"].unit
    fall, sorbed = means["ci"] - means["ce"], means["sorbed"]
    if unit and unit.kind == "per mass" and is_named:
        return True
    follows = pd.Series(sorbed).rank().corr(pd.Series(fall / means["ratio"]).rank()) > 0.8
    if unit and unit.kind == "per mass":
        return bool(follows)
    if np.count_nonzero(np.diff(sorbed) == 1) > 0.7 * len(sorbed):  # a running number
        return False
    others = [fall / means["ci"], 100 * fall / means["ci"]]
    if has_dose(means) and not header.startswith(("q", "Q")):
        others += [fall, *(fall * means.get("volume", 0) * times for times in (1, 1000))]
    return follows and not any(np.isclose(sorbed, each, 0.03).mean() > 0.7 for each in others)


def settled_units(balance: Balance) -> dict[str, Unit]:
    """The units that the file lacks, if the balance holds for one choice of them only."""
    known = balance.known
    bare = {r: own for r, own in USUAL_UNITS.items() if r in known and known[r].unit is None}
    if not bare or not known["sorbed"].unit:
        return {}
    if "volume" in bare and typical(known["volume"].values) <= MOST_LITRES:
        bare["volume"] = bare["volume"][::-1]
    # A concentration most likely has the unit of the other. A small ce shows in the last digit.
    alike = {r: bare[r] for r in bare if r in DOSE or (r == "ce" and not known["ci"].unit)}
    trials = [(alike, SLACK)]
    if concentration_unit(known):
        trials += [(bare, SLACK), (bare, 0)]
    for units, slack in trials:
        choices = _agreeing_choices(balance, units, slack)
        if len(choices) != 1:
            continue
        # If X fits as well without any ce, it says nothing of ce's unit.
        without_ce = choices[0] | {"ce": Numbers(0 * known["ce"].values, None)}
        if units != alike and "ce" in units and balance.agrees(without_ce, 1, slack):
            continue
        return {role: unit for role in units if (unit := choices[0][role].unit)}
    return {}


def _agreeing_choices(
    balance: Balance, units: dict[str, tuple[str, ...]], slack: float
) -> list[Quantities]:
    """The quantities in those of `units` that make the balance hold, and differ in KF."""
    choices: dict[tuple[object, ...], Quantities] = {}
    for names in product(*units.values()):
        trial = dict(balance.known)
        for role, name in zip(units, names, strict=True):
            trial[role] = replace(trial[role], unit=parse_unit(name))
        if are_comparable(trial) and balance.agrees(trial, 1, slack):
            ratio = typical(row_means(trial)["ratio"])
            choices.setdefault((trial["ce"].unit, trial["ci"].unit, f"{ratio:.5g}"), trial)
    return list(choices.values())
