"""Parameters as they are shown: each with its symbol, unit and interval."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._forms import Parameter
from .._typing import Floats
from .numbers import decimals, rounded
from .units import FieldUnits, unit_of


class Shown(NamedTuple):
    name: str
    symbol: str
    unit: str
    #: The estimate and the ends of its interval, in three rows, with a column for each fit.
    values: Floats

    @property
    def heading(self) -> str:
        if not self.unit:
            return long_symbol(self.symbol)
        return f"{self.symbol}, {self.unit}" if "(" in self.unit else f"{self.symbol} ({self.unit})"

    def estimates(self) -> list[str]:
        return list(map(self._text, self.values[0]))

    def intervals(self) -> list[str]:
        ends = (map(self._text, row) for row in self.values[1:])
        return [f"{low} to {high}".replace("- to -", "-") for low, high in zip(*ends, strict=True)]

    def _text(self, value: float) -> str:
        return rounded(value) if self.unit or value == 0 else decimals(value)


def long_symbol(symbol: str) -> str:
    return "N (1/n)" if symbol == "N" else symbol


def _values(table: pd.DataFrame, name: str) -> Floats:
    return np.array([table[name + end].to_numpy(float) for end in ("", "_lower", "_upper")])


def in_our_units(
    table: pd.DataFrame, parameters: Iterable[Parameter], ce_unit: str | None
) -> list[Shown]:
    return [
        Shown(each.name, each.symbol, unit_of(each.dimension, ce_unit), _values(table, each.name))
        for each in parameters
    ]


def in_field_units(
    table: pd.DataFrame,
    parameters: Iterable[Parameter],
    units: FieldUnits,
    at_c_ref: Callable[[float], pd.DataFrame],
) -> Iterator[Shown]:
    """Those that the field writes otherwise. `at_c_ref` gives the table at another c_ref."""
    for each in parameters:
        values = _values(table, each.name)
        if each.name == "kf":  # its interval at 1 mg/L is not that at c_ref, rescaled
            yield Shown("kf", "KF", units.kf_unit, _values(at_c_ref(1 / units.per_ce), "kf") / 1000)
        elif each.name == "exponent":
            with np.errstate(divide="ignore"):
                inverse = 1 / np.where(values[0] < 0, np.nan, values.clip(0)[[0, 2, 1]])
            yield Shown("n", "n = 1/N", "", inverse)
        elif each.dimension != "c":
            unit, change = units.conversion(each.dimension)
            if change != 1:
                yield Shown(each.name, each.symbol, unit, values * change)
