"""Parameters per gram of sorbent."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from .._display.parameters import Shown, with_interval
from .._forms import Parameter
from .units import FieldUnits


def in_field_units(
    table: pd.DataFrame,
    parameters: Iterable[Parameter],
    units: FieldUnits,
    at_c_ref: Callable[[float], pd.DataFrame],
) -> Iterator[Shown]:
    """Those that the field writes otherwise. `at_c_ref` gives the table at another c_ref."""
    for each in parameters:
        values = with_interval(table, each.name)
        if each.name == "kf":  # its interval at 1 mg/L is not that at c_ref, rescaled
            yield Shown(
                "kf", "KF", units.kf_unit, with_interval(at_c_ref(1 / units.per_ce), "kf") / 1000
            )
        elif each.name == "exponent":
            with np.errstate(divide="ignore"):
                inverse = 1 / np.where(values[0] < 0, np.nan, values.clip(0)[[0, 2, 1]])
            yield Shown("n", "n = 1/N", "", inverse)
        elif each.dimension != "c":
            unit, change = units.conversion(each.dimension)
            if change != 1:
                yield Shown(each.name, each.symbol, unit, values * change)
