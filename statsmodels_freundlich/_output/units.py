"""The units of the parameters: ours, and those in which papers on sorbents give them."""

from __future__ import annotations

from typing import NamedTuple

from .._reading.units import factor


def unit_of(dimension: str, ce_unit: str | None) -> str:
    """For a `Parameter.dimension`."""
    amount, _, volume = (ce_unit or "").partition("/")
    if volume == "L":
        units = {"X": f"{amount}/kg", "1/c": f"L/{amount}", "c": f"{amount}/L"}
    else:
        ce = ce_unit or "unit of ce"
        units = {"X": f"{ce} × L/kg", "1/c": f"per {ce}", "c": ce}
    return (units | {"X/c": "L/kg", "": ""})[dimension]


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
