"""The units of the parameters: ours, and those in which papers on sorbents give them."""

from __future__ import annotations

from typing import NamedTuple

from .._reading.units import factor


class FieldUnits(NamedTuple):
    """Amounts in `amount` per g, and concentrations in `amount` per L."""

    amount: str
    #: How many of those concentrations make the unit of ce.
    per_ce: float

    @classmethod
    def of(cls, ce_unit: str) -> FieldUnits | None:
        for amount in ("mg", "mmol", ce_unit.partition("/")[0]):
            if per_ce := factor(ce_unit, f"{amount}/L"):
                return cls(amount, per_ce)
        return None

    def conversion(self, dimension: str) -> tuple[str, float]:
        """The unit of a dimension, and the factor from ours."""
        return {
            "X": (f"{self.amount}/g", self.per_ce / 1000),
            "X/c": ("L/g", 1 / 1000),
            "1/c": (f"L/{self.amount}", 1 / self.per_ce),
            "c": (f"{self.amount}/L", self.per_ce),
        }[dimension]

    @property
    def kf_unit(self) -> str:
        return f"({self.amount}/g)(L/{self.amount})^(1/n)"
