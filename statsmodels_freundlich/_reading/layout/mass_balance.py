"""Compare the file's own sorbed amount with the balance X = (ci - ce) V / M."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Floats, Ints, Mask
from ..doubts import Gravity, Log, flag, typed
from ..numbers import Numbers
from ..units import known_unit
from .scales import MOST_LIKELY, Scale, concentration_unit, scale_of

DOSE = ("mass", "volume", "mass_per_volume")
# The units to try where the file states none.
_USUAL = {
    "mass": ("g", "mg", "kg"),
    "volume": ("mL", "L"),
    "mass_per_volume": ("kg/L", "g/L", "L/kg"),
}
_USUAL |= dict.fromkeys(("ci", "ce"), ("mg/L", "ug/L", "ng/L", "mmol/L", "umol/L"))
# Beyond rounding: the slack for a nominal mass or a dried one, and a gap that no tube should have.
_SLACK, _GROSS = 0.05, 0.25
Quantities = dict[str, Numbers]


def has_dose(quantities: Mapping[str, object]) -> bool:
    return "mass_per_volume" in quantities or quantities.keys() >= {"mass", "volume"}


def _rounding(values: Floats) -> Floats:
    """Half of the last digit of each value."""
    half = np.zeros(values.shape)
    for digits in range(8, -1, -1):
        half[np.abs(np.round(values, digits) - values) <= 1e-12 * np.abs(values)] = 0.5 / 10**digits
    return half


@dataclass
class Balance:
    """`sorbed` is the file's column, called `name`; `quantities` have ci and ce."""

    quantities: Quantities
    sorbed: Numbers
    name: str
    rows: Ints
    log: Log

    @cached_property
    def _halves(self) -> tuple[Floats, Floats]:
        return _rounding(self.quantities["ce"].values), _rounding(self.sorbed.values)

    def _quotients(self, quantities: Quantities) -> tuple[Floats, Floats]:
        """The file's amount over the balance, NaN where that tells nothing, and its rounding."""
        unit = concentration_unit(quantities)
        own = {
            role: (scale_of(role, numbers.unit, unit) or Scale())(numbers.values).mean(1)
            for role, numbers in (quantities | {"sorbed": self.sorbed}).items()
        }
        fall = own["ci"] - own["ce"]
        ratio = own.get("mass_per_volume", own.get("mass", 1) / own.get("volume", 1))
        ce, sorbed = (half.mean(1) for half in self._halves)
        rounding = ce / np.abs(fall) + sorbed / np.abs(self.sorbed.values.mean(1))
        quotient = own["sorbed"] * ratio / fall
        return np.where(np.isfinite(quotient) & (rounding < 0.3), quotient, np.nan), rounding

    def _misfits(
        self, quantities: Quantities, times: float | Floats = 1, slack: float = _SLACK
    ) -> Mask:
        quotient, rounding = self._quotients(quantities)
        return np.abs(quotient / times - 1) > rounding + slack

    def _agrees(
        self, quantities: Quantities, times: float | Floats = 1, slack: float = _SLACK
    ) -> bool:
        compared = np.count_nonzero(~np.isnan(self._quotients(quantities)[0]))
        return bool(self._misfits(quantities, times, slack).sum() < 0.2 * compared)

    @property
    def is_amount(self) -> bool:
        """Whether the column is per mass of sorbent, and not the share removed."""
        if self.sorbed.unit is not None and self.sorbed.unit.kind == "per mass":
            return True
        share = 1 - self.quantities["ce"].values.mean(1) / self.quantities["ci"].values.mean(1)
        own = self.sorbed.values.mean(1)
        return not any(np.isclose(own, k * share, 0.03).mean() > 0.7 for k in (1, 100))

    def _comparable(self, quantities: Quantities) -> bool:
        unit = concentration_unit(quantities)
        return bool(self.sorbed.unit and scale_of("sorbed", self.sorbed.unit, unit))

    def settle_units(self) -> None:
        """Fill in the units that the file lacks, if the balance holds for one reading only."""
        known = self.quantities
        bare = [role for role in _USUAL if role in known and known[role].unit is None]
        readings: dict[tuple[float, ...], Quantities] = {}
        for names in product(*(_USUAL[role] for role in bare)) if bare and self.sorbed.unit else ():
            units = {role: known_unit(role, name) for role, name in zip(bare, names, strict=True)}
            if "ci" in units and units["ci"] != units.get("ce", units["ci"]):
                continue
            trial = known | {role: known[role]._replace(unit=unit) for role, unit in units.items()}
            if self._comparable(trial) and self._agrees(trial):
                size = {
                    r: (scale_of(r, n.unit, known_unit(r, "mg/L")) or Scale()).factor
                    for r, n in trial.items()
                }
                ratio = size.get("mass", 1) / size.get("volume", 1)
                readings.setdefault((size["ce"], round(np.log10(ratio), 6)), trial)
        if len(readings) == 1:
            (self.quantities,) = readings.values()
            units_of = (f"{r} in {u.name}" for r in bare if (u := self.quantities[r].unit))
            self.log.note(
                f"{self.name!r} settles the units that are not stated: {', '.join(units_of)}."
            )

    def recover_dose(self, isotherm: Ints) -> str | None:
        """Add the one of mass, volume and M/V that is missing, if each isotherm has one value."""
        known = self.quantities
        role = {"mass": "volume", "volume": "mass"}.get(
            next((r for r in DOSE if r in known), ""), DOSE[2]
        )
        quotient = self._quotients(known)[0]
        each = pd.Series(quotient).groupby(isotherm)
        constant = each.transform("median").to_numpy()
        misfits = pd.Series(self._misfits(known, constant, 0.02)).groupby(isotherm).sum()
        if (
            not ((each.median() > 0) & (misfits < 0.2 * each.count())).all()
            or each.count().max() < 3
        ):
            return None
        values = constant if role == "volume" else 1 / constant
        text = f"{role} is recovered from {self.name!r} and the balance"
        unit = {"mass": "kg", "volume": "L"}.get(role, "kg/L")
        stated = all(known[r].unit for r in DOSE if r in known) and self._comparable(known)
        if role == DOSE[2] and self.sorbed.unit is None:
            # Per kg, over 1.5 would be no slurry; and a q is by custom per gram.
            per_gram = np.median(values) > MOST_LIKELY or self.name[0] in "qQ"
            unit, per, other = ("g/L", "g", "kg") if per_gram else ("kg/L", "kg", "g")
            self.log.assume(
                f"{text}: about {np.median(values):.4g} {unit}, if {self.name!r} is per {per}. If "
                f"it is per {other}, KF is 1,000 times off. Give --mass and --volume."
            )
        elif stated:
            self.log.note(
                f"{text}, and is constant within each isotherm: about {np.median(values):.4g} {unit}."
            )
        else:
            return None
        self.quantities = known | {role: Numbers.unmarked(values, known_unit(role, unit))}
        return role

    def compare(self, rivals: Iterable[tuple[str, str, Numbers]]) -> None:
        """Warn unless they agree. `rivals` are unused columns, by their role-to-be and name."""
        known = self.quantities
        quotient = self._quotients(known)[0]
        if np.isnan(quotient).all():
            return
        times = float(np.nanmedian(quotient))
        power = 1000.0 ** np.round(np.log10(abs(times)) / 3) if times else 1.0
        # What no stated unit can contradict is no gap.
        expected = (
            1.0
            if self._comparable(known)
            else times
            if self.sorbed.unit and concentration_unit(known)
            else power
        )
        if self._agrees(known, expected):
            if (gross := self._misfits(known, expected, _GROSS)).any():
                self._warn(
                    f"{self.name!r} is far from the balance of ci and ce in rows {listing(self.rows[gross])}. Check those rows; the fit uses ci and ce."
                )
            else:
                self.log.note(f"{self.name!r} agrees with the balance of ci and ce.")
            return
        found = f"{self.name!r} is {times / expected:.3g} times the balance of ci and ce"
        for role, name, numbers in rivals:
            trial = known | {role: numbers._replace(unit=numbers.unit or known[role].unit)}
            if any(
                self._agrees(trial, k) for k in ([expected] if self.sorbed.unit else [1e-3, 1, 1e3])
            ):
                proposal = (flag(role), name)
                self._warn(
                    f"{found}, but agrees with it if {name!r} is the {role}. For KF on that basis, give {typed(proposal)}.",
                    proposal,
                )
                return
        if self._agrees(known, power):
            self._warn(
                f"{found}, so a unit is wrong: that of {self.name!r}, or else that of the mass, "
                "the volume or ce, and then so is KF. Correct it with --unit, such as --unit mass=mg."
            )
            return
        constant = self._agrees(known, times, 0.01)
        cause = (
            ", in every tube, as if it came from another mass or volume: check --mass and --volume"
            if constant
            else ", which rounding cannot explain: solute may have been lost, which the fit counts as sorbed"
        )
        self._warn(
            f"{found}{cause}. If {self.name!r} was measured by extraction, give --extracted."
        )

    def _warn(self, text: str, *proposals: tuple[str, str]) -> None:
        self.log.add(Gravity.CONTRADICTED, text, *proposals)
