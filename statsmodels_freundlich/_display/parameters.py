"""Parameters as they are shown: each with its symbol, unit and interval."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from .._forms import Parameter
from .._typing import Floats, Ints
from .numbers import decimals, rounded
from .units import Units, is_stated, unit_of

Columns: TypeAlias = pd.DataFrame | Mapping[str, Any]


class Shown(NamedTuple):
    name: str
    symbol: str
    unit: str
    #: The estimate and the ends of its interval, in three rows, with a column for each fit.
    values: Floats
    #: The standard error over the estimate, for each fit.
    cv: Floats | None = None
    #: What `values` have been multiplied by, since they left the table of results.
    factor: float = 1.0
    #: What it is, in a phrase.
    meaning: str = ""

    @property
    def heading(self) -> str:
        if not self.unit:
            return long_symbol(self.symbol)
        return f"{self.symbol}, {self.unit}" if "(" in self.unit else f"{self.symbol} ({self.unit})"

    def take(self, fits: Ints | Sequence[int]) -> Shown:
        cv = None if self.cv is None else self.cv[fits]
        return self._replace(values=self.values[:, fits], cv=cv)

    def estimates(self) -> list[str]:
        return [self.text(value) for value in self.values[0].tolist()]

    def intervals(self) -> list[str]:
        return [self._interval(low, high) for low, high in self.values[1:].T.tolist()]

    def _interval(self, low: float, high: float) -> str:
        if math.isnan(low) and math.isnan(high):
            return "-"
        return f"{self.text(low)} to {self.text(high)}"

    def statement(self, value: float) -> str:
        """Such as "qmax = 12.36 mg/g". A unit that the file does not state is left out."""
        text = f"{self.symbol} = {self.text(value)}"
        return f"{text} {self.unit}" if is_stated(self.unit) else text

    def text(self, value: float) -> str:
        """A pure number, such as N, gets three decimals, and any other four digits."""
        if self.unit or not 0.01 <= abs(value) < 100:
            return rounded(value)
        return decimals(value)


def long_symbol(symbol: str) -> str:
    return "N (1/n)" if symbol == "N" else symbol


def with_interval(table: Columns, name: str) -> Floats:
    return np.array([np.asarray(table[name + end], float) for end in ("", "_lower", "_upper")])


def in_our_units(
    table: Columns, parameters: Iterable[Parameter], ce_unit: str | None
) -> list[Shown]:
    """As the table of results has them."""
    return [
        Shown(
            name=each.name,
            symbol=each.symbol,
            unit=unit_of(each.dimension, ce_unit),
            values=with_interval(table, each.name),
        )
        for each in parameters
    ]


def in_units(
    table: Columns, parameters: Sequence[Parameter], units: Units, c_ref: float = 1.0
) -> list[Shown]:
    """Converted to the units that people are shown."""
    symbols = {each.name: each.symbol for each in parameters}
    shown = []
    for each in parameters:
        if each.name == "kf":  # the one parameter that is defined at c_ref
            unit, factor = units.of_kf(c_ref)
        else:
            unit = units.unit(each.dimension, symbols.get(each.powers.raised_to or "", ""))
            factor = units.factor(each.dimension)
        shown.append(
            Shown(
                name=each.name,
                symbol=each.symbol,
                unit=unit,
                values=with_interval(table, each.name) * factor,
                cv=np.asarray(table[f"{each.name}_cv"], float),
                factor=factor,
                meaning=each.meaning,
            )
        )
    return shown
