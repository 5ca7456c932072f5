"""A mass, a volume or M/V within a text, such as the caption "Pine char, 0.5 g in 40 mL"."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...exceptions import FileError
from ..formats.grids import Cells
from ..numbers import read_quantity, read_ratio
from ..text import clean
from ..units import Unit, parse_unit
from .model import DOSE

#: The units of M/V. In mg/L, a dose may be the solute's.
DOSE_UNITS = ("g/L", "g/mL", "kg/L")
_QUANTITY = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?([^\W\d]+(?:/\w+)?)(?![\w/·]| ?\w+-1)")
_RATIO = re.compile(r"\b1 ?: ?[1-9][\d.]*\b(?!:)")


@dataclass(frozen=True)
class StatedValue:
    """A value such as "25 mL"."""

    text: str
    unit: Unit
    #: The cell that states it, if that is known.
    address: str = ""

    @property
    def role(self) -> str:
        return dose_role(self.unit)

    @property
    def value(self) -> float:
        """NaN if it can be read in two ways, as "1,000 mL" can."""
        try:
            found = read_quantity(self.text)
        except FileError:
            return np.nan
        return found[0] if found else np.nan


def dose_role(unit: Unit) -> str:
    """The role that has this unit; or else the unit's kind, which is no role."""
    return "mass_per_volume" if unit.name in DOSE_UNITS else unit.kind


def doses_in(text: str, address: str = "") -> list[StatedValue]:
    found = [(f"{number} {unit}", parse_unit(unit)) for number, unit in _QUANTITY.findall(text)]
    found += [(ratio, parse_unit("kg/L")) for ratio in _RATIO.findall(text) if read_ratio(ratio)]
    values = [StatedValue(written, unit, address) for written, unit in found if unit]
    return [value for value in values if value.role in DOSE]


def dose_in(label: str | float, role: str) -> StatedValue | None:
    """The value for `role`, if the label states exactly one."""
    values = [value for value in doses_in(clean(label)) if value.role == role]
    return values[0] if len(values) == 1 else None


def dose_cells(labels: Cells, role: str) -> Cells:
    """Each label cut down to its value. One that states none stays whole, and is no number."""
    codes, distinct = pd.factorize(labels)
    cells = []
    for label in distinct:
        stated = dose_in(label, role)
        cells.append(stated.text if stated else label)
    return np.array(cells, object)[codes]
