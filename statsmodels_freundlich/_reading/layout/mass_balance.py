"""Compare the file's own sorbed amount with the balance X = (ci - ce) V / M."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Floats, Ints, Mask
from ..doubts import Log, flag, typed
from ..numbers import Numbers
from ..units import parse_unit
from . import scales
from .scales import DOSE, Quantities, concentration_unit, converted, row_means, typical

# The units to try where the file states none.
_USUAL = {"volume": "mL L", "mass": "g mg kg", "mass_per_volume": "kg/L g/L L/kg"}
_USUAL["ce"] = "mg/L ug/L ng/L mmol/L umol/L"
_MODEL_UNITS = {"mass": "kg", "volume": "L", "mass_per_volume": "kg/L"}
# Beyond rounding: the slack for a nominal mass or a dried one, and a gap that no tube should have.
_SLACK, _GROSS = 0.05, 0.25


def _rounding(numbers: Numbers) -> Floats:
    """Half of the last digit, as a share of each value."""
    values = np.abs(numbers.values)
    half = np.zeros(values.shape)
    for digits in range(8, -1, -1):
        half[np.abs(np.round(values, digits) - values) <= 1e-12 * values] = 0.5 / 10**digits
    return np.nansum(half, 1) / np.nansum(values, 1)


def _comparable(known: Quantities) -> bool:
    sorbed, unit = known["sorbed"], concentration_unit(known)
    return bool(sorbed.unit) and converted("sorbed", sorbed, unit) is not None


class Balance:
    """`known` has ci, ce and the sorbed amount called `name`; what they settle is put into it."""

    def __init__(self, known: Quantities, name: str, log: Log) -> None:
        self.known, self.name, self.log = known, repr(name), log
        self._halves = _rounding(known["ce"]), _rounding(known["sorbed"])

    def _quotients(self, known: Quantities) -> tuple[Floats, Floats]:
        """The file's amount over the balance, NaN where that tells nothing, and its rounding."""
        own = row_means(known)
        fall = own["ci"] - own["ce"]
        rounding = self._halves[0] * np.abs(own["ce"] / fall) + self._halves[1]
        quotient = own["sorbed"] * own["ratio"] / fall
        return np.where(np.isfinite(quotient) & (rounding < 0.3), quotient, np.nan), rounding

    def _misfits(self, known: Quantities, times: float | Floats, slack: float) -> Mask:
        quotient, rounding = self._quotients(known)
        return np.abs(quotient / times - 1) > rounding + slack

    def _agrees(self, known: Quantities, times: float = 1, slack: float = _SLACK) -> bool:
        compared = np.count_nonzero(~np.isnan(self._quotients(known)[0]))
        return bool(self._misfits(known, times, slack).sum() < 0.2 * compared)

    def is_amount(self, named: bool) -> bool:
        """Whether it is X: not the share removed, the fall in ce, a total, or unrelated."""
        own, unit = row_means(self.known), self.known["sorbed"].unit
        fall, sorbed = own["ci"] - own["ce"], own["sorbed"]
        follows = pd.Series(sorbed).corr(pd.Series(fall / own["ratio"]), "spearman") > 0.8
        if unit and unit.kind == "per mass":
            return named or follows
        others = [fall / own["ci"], 100 * fall / own["ci"]]
        if scales.has_dose(own) and not self.name.startswith(("'q", "'Q")):
            others += [fall, *(fall * own.get("volume", 0) * k for k in (1, 1000))]
        return follows and not any(np.isclose(sorbed, each, 0.03).mean() > 0.7 for each in others)

    def settle_units(self) -> None:
        """Fill in the units that the file lacks, if the balance holds for one reading only."""
        known, readings = self.known, dict[tuple[object, str], Quantities]()
        bare = {r: _USUAL[r].split() for r in _USUAL if r in known and known[r].unit is None}
        if concentration_unit(known):
            bare.pop("ce", None)
        if "volume" in bare and typical(known["volume"].values) <= scales.LITRES:
            bare["volume"].reverse()
        for names in product(*bare.values()) if bare and known["sorbed"].unit else ():
            units = zip(bare, map(parse_unit, names), strict=True)
            trial = known | {role: known[role]._replace(unit=unit) for role, unit in units}
            if _comparable(trial) and self._agrees(trial):
                ratio = typical(row_means(trial)["ratio"])
                readings.setdefault((trial["ce"].unit, f"{ratio:.5g}"), trial)
        if len(readings) == 1:
            known |= readings.popitem()[1]
            found = ", ".join(f"{role} in {u.name}" for role in bare if (u := known[role].unit))
            self.log.notes.append(f"{self.name} settles the units that are not stated: {found}.")

    def recover_dose(self, isotherm: Ints) -> str | None:
        """Add the one of mass, volume and M/V that is missing, if each isotherm has one value."""
        known = self.known
        role = "volume" if "mass" in known else "mass" if "volume" in known else "mass_per_volume"
        each = pd.Series(self._quotients(known)[0]).groupby(isotherm)
        constant = each.transform("median").to_numpy()
        misfits = pd.Series(self._misfits(known, constant, 0.02)).groupby(isotherm).sum()
        steady = (each.median() > 0) & (misfits < 0.2 * each.count())
        values, unit = constant if role == "volume" else 1 / constant, _MODEL_UNITS[role]
        text = f"{role} is recovered from {self.name} and the balance: about {typical(values):.4g}"
        if not steady.all() or each.count().max() < 3:
            return None
        if role == "mass_per_volume" and known["sorbed"].unit is None:
            # Per kg, over 1.5 would be no slurry; and a q is by custom per gram.
            per_gram = typical(values) > scales.MOST_LIKELY or self.name[1] in "qQ"
            unit, per, other = ("g/L", "g", "kg") if per_gram else ("kg/L", "kg", "g")
            text += f" {unit}, if it is per {per}. If it is per {other}, give --mass and --volume,"
            self.log.assume(f"{text} or {scales.AT_RISK}")
        elif all(known[r].unit for r in DOSE if r in known) and _comparable(known):
            self.log.notes.append(f"{text} {unit}, and constant within each isotherm.")
        else:
            return None
        known[role] = Numbers(values[:, None], parse_unit(unit))
        return role

    def compare(self, rows: Ints, rivals: Iterable[tuple[str, str, Numbers]]) -> None:
        """Warn unless they agree. `rivals` are unused columns, by their role-to-be and name."""
        known, log, unit = self.known, self.log, self.known["sorbed"].unit
        if np.isnan(quotient := self._quotients(known)[0]).all():
            return
        times = float(np.nanmedian(quotient))
        power = 1000.0 ** np.round(np.log10(abs(times)) / 3) if times else 1.0
        # What no stated unit can contradict is no gap: moles beside grams, or a power of 1,000.
        expected = 1 if _comparable(known) else times if unit and known["ce"].unit else power
        if self._agrees(known, expected):
            if (gross := self._misfits(known, expected, _GROSS)).any():
                text = f"{self.name} is far from the balance in rows {listing(rows[gross])}."
                return log.warn(f"{text} Check those rows; the fit uses ci and ce.")
            return log.notes.append(f"{self.name} agrees with the balance of ci and ce.")
        text = f"{self.name} is {times / expected:,.4g} times the balance of ci and ce"
        for role, name, numbers in rivals:
            trial = known | {role: numbers._replace(unit=numbers.unit or known[role].unit)}
            if any(self._agrees(trial, k) for k in ([expected] if unit else [1e-3, 1, 1e3])):
                text += f", but agrees with it if {name!r} is the {role}. For KF on that basis, "
                return log.warn(f"{text}give {typed((flag(role), name))}.", (flag(role), name))
        if self._agrees(known, power):
            text += ", so a unit is wrong: its own, or else that of the mass, the volume or ce, and"
            return log.warn(f"{text} then so is KF. Correct it with --unit, as in --unit mass=mg.")
        if self._agrees(known, times, 0.01):
            text += " in every tube, as if from another mass or volume: check --mass and --volume"
        else:
            text += " on average, with gaps that rounding cannot explain: solute may have been "
            text += "lost, which the fit counts as sorbed"
        log.warn(f"{text}. If {self.name} was measured by extraction, give --extracted.")
