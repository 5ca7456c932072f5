"""Turn the user's arguments (column names, numbers, arrays) into aligned arrays."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._messages import label_text, option, suggestion
from .._typing import Floats, PerTube
from ..exceptions import InputError


def as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if hasattr(data, "to_pandas"):
            return data.to_pandas()
        if isinstance(data, dict) or getattr(getattr(data, "dtype", None), "names", None):
            return pd.DataFrame(data)
    except ValueError as error:
        raise InputError(f"The data do not make a table: {error}. Pass a DataFrame.") from None
    raise InputError(f"data is a {type(data).__name__}. Pass a DataFrame with a row for each tube.")


def as_number(name: str, value: Any) -> float:
    """One finite number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{option(name)} must be one finite number, not {value!r:.60}.")
    return float(value)


def as_positive(name: str, value: Any) -> float:
    number = as_number(name, value)
    if number <= 0:
        raise InputError(f"{option(name)}={number:g} cannot be used: it must be positive.")
    return number


def as_count(name: str, value: Any, least: int = 1) -> int:
    number = as_number(name, value)
    if number < least or not number.is_integer():
        raise InputError(
            f"{option(name)}={number:g} cannot be used: give a whole number from {least} up."
        )
    return int(number)


def as_fraction(name: str, value: Any) -> float:
    """A number under 1; a larger one is most likely a percentage."""
    number = as_number(name, value)
    if number >= 1:
        raise InputError(
            f"{option(name)}={number:g} looks like a percentage. Give a fraction: "
            f"{number / 100:g} for {number:g} %."
        )
    if number < 0:
        raise InputError(
            f"{option(name)}={number:g} cannot be used: give a fraction between 0 and 1."
        )
    return number


def log_concentration(name: str, ce: Floats, c_ref: float) -> Floats:
    wrong = ce[(ce <= 0) | np.isinf(ce)]
    if len(wrong):
        raise InputError(f"{name} = {wrong[0]:g} has no logarithm. Give positive concentrations.")
    return np.log10(ce / c_ref)


class Columns:
    """Resolves arguments one by one, and checks that they all describe the same tubes."""

    def __init__(self, data: pd.DataFrame | None) -> None:
        self.data = data
        self.index = None if data is None else data.index
        self.size = None if data is None else len(data)
        self._sized_by = self._indexed_by = "the data"

    def numbers(self, name: str, value: PerTube) -> Floats:
        """Floats with NaN where missing: one for each tube, or 0-d for a single number."""
        if not isinstance(value, str | pd.Series) and _dimensions(name, value) == 0:
            return np.array(as_number(name, value))
        values = self._per_tube(name, value)
        if values.dtype == np.float64:
            return values if isinstance(values, np.ndarray) else values.to_numpy()
        return self._to_floats(_described(name, value), pd.Series(values))

    def labels(self, name: str, value: PerTube) -> pd.Series:
        if not isinstance(value, str) and _dimensions(name, value) == 0:
            raise InputError(f"{name}={value!r} must be a column name, or a label for each tube.")
        return pd.Series(self._per_tube(name, value))

    def column(self, name: str, key: Any) -> pd.Series:
        """The column, or the index level, called `key`."""
        if self.data is None:
            raise InputError(
                f"{name}={key!r} is text, but there is no DataFrame to take that column from. "
                "Pass the values themselves, or use FreundlichWLS.from_formula or "
                "IsothermGLS(data=...)."
            )
        if key in self.data.columns:
            values = self.data[key]
            if values.ndim > 1:
                raise InputError(f"The data have several columns called {key!r}. Rename them.")
            return values
        if key in self.data.index.names:
            return pd.Series(self.data.index.get_level_values(key), index=self.data.index)
        raise InputError(
            f"There is no column {key!r} (for {name}). {suggestion(key, self.data.columns)}"
        )

    def _per_tube(self, name: str, value: PerTube) -> Any:
        if isinstance(value, str):
            value = self.column(name, value)
            _refuse_units(name, value)
            return value
        _refuse_units(name, value)
        if isinstance(value, np.ma.MaskedArray):
            value = pd.Series(value).to_numpy()
        elif not hasattr(value, "ndim") or not (hasattr(value, "dtype") or value.ndim > 1):
            value = pd.Series(list(value)).to_numpy()
        if value.ndim != 1:
            raise InputError(
                f"{name} has shape {value.shape}. Give one value for each tube, with replicates "
                "below one another."
            )
        if self.size is None:
            self.size, self._sized_by = len(value), name
        elif len(value) != self.size:
            raise InputError(
                f"Unequal lengths: {name} has {len(value)} values and {self._sized_by} has "
                f"{self.size}. Give one value for each tube."
            )
        if isinstance(value, pd.Series):
            if self.index is None:
                self.index, self._indexed_by = value.index, name
            elif not value.index.equals(self.index):
                raise InputError(
                    f"The indexes of {name} and {self._indexed_by} disagree. Align them first, or "
                    "pass .to_numpy() to pair the values by position."
                )
        return value

    def _to_floats(self, name: str, values: pd.Series) -> Floats:
        if values.dtype.kind in "fiu":
            return values.to_numpy(dtype=float, na_value=np.nan)
        cells = values.to_numpy(dtype=object)
        numbers = np.full(len(cells), np.nan)
        for row in np.flatnonzero(values.notna()):
            try:
                if isinstance(cells[row], bool | np.bool_ | complex) or "_" in str(cells[row]):
                    raise TypeError
                numbers[row] = float(cells[row])
            except (TypeError, ValueError):
                where = row if self.index is None else label_text(self.index[row])
                raise InputError(
                    f"{name} holds {cells[row]!r:.60} in row {where}, which is not a number. "
                    "Correct it, or set it to NaN to exclude that tube."
                ) from None
        return numbers


def _dimensions(name: str, value: PerTube) -> int:
    _refuse_units(name, value)
    try:
        return np.ndim(value)
    except ValueError:
        raise InputError(
            f"{name} is a list of lists of unequal length. Give one value for each tube."
        ) from None


def _refuse_units(name: str, value: PerTube) -> None:
    first = value[0] if isinstance(value, list | tuple) and value else value
    if hasattr(type(first), "m_as") or hasattr(getattr(value, "dtype", None), "units"):
        raise InputError(
            f"{name} carries pint units, which are not converted here. Pass plain numbers, as from "
            ".m_as('mg/L'): one unit for all concentrations, mass in kg and volume in L."
        )


def _described(name: str, value: PerTube) -> str:
    return f"Column {value!r} ({name})" if isinstance(value, str) else name
