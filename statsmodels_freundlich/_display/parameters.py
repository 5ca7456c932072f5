"""Parameters as they are shown: each with its symbol, unit and interval."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._forms import Parameter
from .._typing import Floats
from .numbers import decimals, rounded
from .units import unit_of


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


def with_interval(table: pd.DataFrame, name: str) -> Floats:
    return np.array([table[name + end].to_numpy(float) for end in ("", "_lower", "_upper")])


def in_our_units(
    table: pd.DataFrame, parameters: Iterable[Parameter], ce_unit: str | None
) -> list[Shown]:
    return [
        Shown(
            each.name,
            each.symbol,
            unit_of(each.dimension, ce_unit),
            with_interval(table, each.name),
        )
        for each in parameters
    ]
