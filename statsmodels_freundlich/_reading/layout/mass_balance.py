"""Compare the file's own sorbed amount with the balance X = (ci - ce) V / M."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Floats, Ints, Mask
from ..doubts import Gravity, Log, Proposal, flag, typed
from ..formats.grids import Cells
from ..numbers import Numbers
from ..text import clean, mentions, words_of
from ..units import parse_unit
from . import scales
from .evidence import cut
from .scales import DOSE, Quantities, concentration_unit, converted, row_means, typical

# The units to try where the file states none.
_USUAL = {"volume": "mL L", "mass": "g mg kg", "mass_per_volume": "kg/L g/L L/kg"}
_USUAL["ce"] = _USUAL["ci"] = "mg/L ug/L ng/L mmol/L umol/L"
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

    def __init__(self, known: Quantities, name: str, isotherm: Ints, log: Log) -> None:
        self.known, self.name, self.isotherm, self.log = known, repr(name), isotherm, log
        #: The rows that are compared.
        self._within = np.ones(len(isotherm), bool)
        # Replicates that share one X have their mean there.
        own = row_means(known)
        shared = (pd.factorize(v)[0] for v in (own["sorbed"], np.log(own["ci"]).round(1)))
        self._shared = cut(isotherm, *shared)
        self._halves = _rounding(known["ce"]), _rounding(known["sorbed"])

    def _quotients(self, known: Quantities) -> tuple[Floats, Floats]:
        """The file's amount over the balance, NaN where that tells nothing, and its rounding."""
        own = row_means(known)
        fall = own["ci"] - own["ce"]
        rounding = self._halves[0] * np.abs(own["ce"] / fall) + self._halves[1]
        balance = pd.Series(fall / own["ratio"]).groupby(self._shared).transform("mean")
        quotient = own["sorbed"] / balance.to_numpy()
        usable = np.isfinite(quotient) & (rounding < 0.3) & self._within
        return np.where(usable, quotient, np.nan), rounding

    def _misfits(self, known: Quantities, times: float | Floats, slack: float) -> Mask:
        quotient, rounding = self._quotients(known)
        return np.abs(quotient / times - 1) > rounding + slack

    def _agrees(self, known: Quantities, times: float | Floats = 1, slack: float = _SLACK) -> bool:
        compared = np.count_nonzero(~np.isnan(self._quotients(known)[0]))
        return bool(self._misfits(known, times, slack).sum() < 0.2 * compared)

    def is_amount(self, named: bool) -> bool:
        """Whether it is X: not the share removed, the fall in ce, a total, or unrelated."""
        own, unit = row_means(self.known), self.known["sorbed"].unit
        fall, sorbed = own["ci"] - own["ce"], own["sorbed"]
        follows = pd.Series(sorbed).corr(pd.Series(fall / own["ratio"]), "spearman") > 0.8
        if unit and unit.kind == "per mass":
            return named or follows
        if np.count_nonzero(np.diff(sorbed) == 1) > 0.7 * len(sorbed):  # a running number
            return False
        others = [fall / own["ci"], 100 * fall / own["ci"]]
        if scales.has_dose(own) and not self.name.startswith(("'q", "'Q")):
            others += [fall, *(fall * own.get("volume", 0) * k for k in (1, 1000))]
        return follows and not any(np.isclose(sorbed, each, 0.03).mean() > 0.7 for each in others)

    def settle_units(self) -> None:
        """Fill in the units that the file lacks, if the balance holds for one reading only."""
        known = self.known
        bare = {r: _USUAL[r].split() for r in _USUAL if r in known and known[r].unit is None}
        if "volume" in bare and typical(known["volume"].values) <= scales.LITRES:
            bare["volume"].reverse()
        # A concentration most likely has the unit of the other. A small ce shows in the last digit.
        alike = {r: bare[r] for r in bare if r in DOSE or (r == "ce" and not known["ci"].unit)}
        trials = [(alike, _SLACK)]
        trials += [(bare, _SLACK), (bare, 0)] if concentration_unit(known) else []
        for units, slack in trials if bare and known["sorbed"].unit else ():
            if len(readings := self._readings(units, slack)) == 1:
                # If X fits as well without any ce, it says nothing of ce's unit.
                without = readings[0] | {"ce": Numbers(0 * known["ce"].values, None)}
                if units != alike and "ce" in units and self._agrees(without, 1, slack):
                    continue
                known |= readings[0]
                if found := ", ".join(f"{r} in {u.name}" for r in units if (u := known[r].unit)):
                    text = f"{self.name} settles the units that are not stated: {found}."
                    self.log.notes.append(text)
                return

    def _readings(self, units: dict[str, list[str]], slack: float) -> list[Quantities]:
        """The quantities in those of `units` that make the balance hold, and differ in KF."""
        known, readings = self.known, dict[tuple[object, ...], Quantities]()
        for names in product(*units.values()):
            pairs = zip(units, map(parse_unit, names), strict=True)
            trial = known | {role: known[role]._replace(unit=unit) for role, unit in pairs}
            if _comparable(trial) and self._agrees(trial, 1, slack):
                ratio = typical(row_means(trial)["ratio"])
                readings.setdefault((trial["ce"].unit, trial["ci"].unit, f"{ratio:.5g}"), trial)
        return list(readings.values())

    def recover_dose(self) -> str | None:
        """Add the one of mass, volume and M/V that is missing, if each isotherm has one value."""
        known, isotherm = self.known, self.isotherm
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

    def compare(self, rows: Ints, keys: Cells, rivals: Iterable[tuple[str, str, Numbers]]) -> bool:
        """Whether they agree in each isotherm; if not, warn. `keys` name the isotherms.

        `rivals` are unused columns, by their role-to-be and name.
        """
        known, log, unit = self.known, self.log, self.known["sorbed"].unit
        if np.isnan(quotient := self._quotients(known)[0]).all():
            return False
        times = float(np.nanmedian(quotient))
        # What no stated unit can contradict is no gap: moles beside grams, or a power of 1,000.
        stated = unit and known["ce"].unit
        comparable = _comparable(known)
        expected = 1 if comparable else times if stated else _power(times)
        each = pd.Series(quotient).groupby(self.isotherm)
        misfits = pd.Series(self._misfits(known, expected, _SLACK)).groupby(self.isotherm).sum()
        off = misfits >= np.maximum(0.5 * each.count(), 2)
        if not off.any() and not self._agrees(known, expected):
            off = misfits > 0
        if not off.any():
            if (gross := self._misfits(known, expected, _GROSS)).any():
                text = f"{self.name} is far from the balance in rows {listing(rows[gross])}."
                log.warn(f"{text} Check those rows; the fit uses ci and ce.")
            else:
                but = "" if comparable else ", but cannot confirm the units"
                log.notes.append(f"{self.name} agrees with the balance of ci and ce{but}.")
            return comparable
        gaps = np.abs(np.log(np.abs(each.median()[off] / expected))).sort_values(ascending=False)
        worst, self._within = self.isotherm == gaps.index[0], np.isin(self.isotherm, gaps.index)
        times = float(np.nanmedian(quotient[worst]))
        text = f"{self.name} is {times / expected:,.4g} times the balance of ci and ce"
        if len(off) > 1 and keys.size:
            firsts = np.unique(self.isotherm, return_index=True)[1][gaps.index]
            first, *rest = (repr(", ".join(map(clean, own))) for own in keys[firsts])
            text += f" for {first}" + f" (and is off for {listing(rest)})" * bool(rest)
        for role, name, numbers in rivals:
            trial = known | {role: numbers._replace(unit=numbers.unit or known[role].unit)}
            if any(self._agrees(trial, k) for k in ([expected] if unit else [1e-3, 1, 1e3])):
                text += f", but agrees with it if {name!r} is the {role}. For KF on that basis, "
                proposal = flag(role), name
                log.warn(f"{text}give {typed(proposal)}.", proposal, gravity=Gravity.EXPLAINED)
                return False
        self._within = worst
        cause, proposals = self._cause(times, expected)
        log.warn(text + cause, *proposals)
        return False

    def _cause(self, times: float, expected: float) -> tuple[str, list[Proposal]]:
        if self._agrees(self.known, _power(times)):
            text = ", so a unit is wrong: its own, or else that of the mass, the volume or ce, and"
            return f"{text} then so is KF. Correct it with --unit, as in --unit mass=mg.", []
        if self._agrees(self.known, times, 0.01):
            text = " in every tube, as if from another mass or volume: check --mass and --volume"
        elif times > expected:
            text = " on average, which is more than left the solution: check ci, ce and their units"
        else:
            text = " on average, with gaps that rounding cannot explain: solute may have been "
            text += "lost, which the fit counts as sorbed"
        text += f". If {self.name} was measured by extraction, give --extracted."
        extracted = times < expected and mentions(words_of(self.name), "extraction")
        return text, [("--extracted", "")] if extracted else []


def _power(times: float) -> float:
    """The nearest power of 1,000."""
    return float(1000.0 ** np.round(np.log10(abs(times)) / 3)) if times else 1.0
