"""The units of the parameters: those of the tables, and those in which people are shown them."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .._forms.dimensions import read_dimension


def unit_of(dimension: str, ce_unit: str | None) -> str:
    """The unit of a `Parameter.dimension` in the tables, where X is the unit of ce times L/kg."""
    amount, _, volume = (ce_unit or "").partition("/")
    if volume == "L":
        units = {"X": f"{amount}/kg", "1/c": f"L/{amount}", "c": f"{amount}/L"}
    else:
        ce = ce_unit or "unit of ce"
        units = {"X": f"{ce} × L/kg", "1/c": f"per {ce}", "c": ce}
    units |= {"X/c": "L/kg", "": ""}
    per_x = _power(units["X"], -1)
    units |= {"1/X": per_x, "c/X": "kg/L", "1/(X·c)": f"({per_x})({units['1/c']})"}
    base, _, exponent = dimension.partition("^")
    return f"({units[base]})^{exponent}" if exponent else units[base]


@dataclass(frozen=True)
class Units:
    """The units that people are shown. Concentrations always keep the unit of ce.

    The defaults are for a file that states no unit.
    """

    #: Such as "mg/L"; None if it is not known.
    ce: str | None = None
    #: Such as "mg/g".
    sorbed: str = "(unit of ce) × L/kg"
    #: From X in the tables to X in `sorbed`.
    sorbed_factor: float = 1.0
    #: The unit of X/ce, and the factor to it from L/kg.
    ratio: str = "L/kg"
    ratio_factor: float = 1.0

    def unit(self, dimension: str, exponent_symbol: str = "exponent") -> str:
        of_x, of_c, raised_to = read_dimension(dimension)
        if (of_x, of_c) == (1, -1):
            unit = self.ratio
        else:
            parts = [_power(self.sorbed, of_x), _power(self.ce or "unit of ce", of_c)]
            parts = [with_micro(part) for part in parts if part]
            unit = "".join(f"({part})" for part in parts) if len(parts) > 1 else "".join(parts)
        return f"({unit})^{exponent_symbol}" if raised_to else unit

    def factor(self, dimension: str) -> float:
        """From a value in the tables to one in `unit`."""
        of_x, of_c, _ = read_dimension(dimension)
        if (of_x, of_c) == (1, -1):
            return self.ratio_factor
        return self.sorbed_factor**of_x

    def kf_is_amount(self, c_ref: float) -> bool:
        """Whether KF is shown as X at ce = 1, as papers on sorbents give it, and not in L/kg."""
        if self.ce is None or c_ref != 1:
            return False
        return self.ratio_factor != 1 or self.sorbed_factor != 1

    def of_kf(self, c_ref: float) -> tuple[str, float]:
        """The unit of KF, and the factor to it from L/kg."""
        if self.kf_is_amount(c_ref):
            return f"({self.unit('X')})({self.unit('1/c')})^N", self.sorbed_factor
        return self.ratio, self.ratio_factor

    def axis_titles(self) -> tuple[str, str]:
        """For ce and for X."""
        if self.ce is None:
            return "ce", "X"
        return f"ce ({self.unit('c')})", f"X ({self.unit('X')})"


UNKNOWN_UNITS = Units()


def is_stated(unit: str) -> bool:
    """Whether it is a real unit, and does not only refer to the unknown unit of a column."""
    return bool(unit) and "unit of" not in unit


def beside_a_number(unit: str) -> str:
    """For a column of units, where "9.776 unit of ce" would read as a riddle."""
    return re.sub(r"^unit of (\w+)$", r"same as \1", unit)


def with_micro(unit: str) -> str:
    """Write ug as µg."""
    return re.sub(r"\bu(?=g|mol|eq|L|Ci|Bq)", "µ", unit)


def _power(unit: str, power: int) -> str:
    if power == 0:
        return ""
    if power > 0:
        return unit
    if re.fullmatch(r"[^/ ]+/[^/ ]+", unit):
        above, below = unit.split("/")
        return f"{below}/{above}"
    return f"1/({unit})"
