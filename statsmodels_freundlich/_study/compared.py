"""The column by which a file's isotherms are compared, with its values as numbers or labels."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._messages import option, suggestion
from .._reading.numbers import find_decimal, read_numbers
from .._reading.recipe.model import CONDITIONS
from .._reading.text import fold
from ..exceptions import InputError
from .study import Study


class _Property(NamedTuple):
    title: str
    #: From the unit of the tubes to that of the title.
    factor: float


# The roles that describe an isotherm. The other roles are the measurements that it is fitted to.
_PROPERTIES = {
    "organic_carbon": _Property("organic carbon (%)", 100),
    "mass_per_volume": _Property("M/V (g/L)", 1000),
    "mass": _Property("mass (g)", 1000),
    "volume": _Property("volume (mL)", 1000),
}


class ComparedColumn(NamedTuple):
    #: In the tubes.
    name: str
    #: For people, with the unit of `values` where that is known.
    title: str
    #: For each tube: numbers, or categories in the order of the file.
    values: pd.Series
    #: The cells of a column of numbers that hold other text, and so count as missing.
    not_numbers: tuple[str, ...] = ()


def comparable_columns(study: Study) -> list[str]:
    """The names worth offering: the file's own columns, and the properties that vary."""
    roles = study.attrs["options"]
    hidden = {*roles, "remark"}
    if study.attrs.get("temperature_column", "temperature") != "temperature":
        hidden.add("temperature")  # the file's own column again, in kelvin
    names = [name for name in study.tubes.columns if name not in hidden]
    for role, shown in _PROPERTIES.items():
        if role in roles and study.tubes[role].nunique() > 1:
            names.append(shown.title)
    return names


def compared_column(study: Study, wanted: str) -> ComparedColumn:
    """`wanted` is a header, with or without its unit, or a letter as in ``=D``."""
    name = _find(study, wanted)
    column = study.tubes[name]
    if name not in study.attrs["options"]:
        return _numbers_or_labels(name, column, study.reading.recipe.decimal)
    if name not in _PROPERTIES:
        raise InputError(
            f"The isotherms are fitted to {wanted!r}, so they cannot be compared by it. Give "
            f"{option('across')} a property of the sorbent or of the solution, such as pH."
        )
    return ComparedColumn(
        name, title=_PROPERTIES[name].title, values=column * _PROPERTIES[name].factor
    )


def _find(study: Study, wanted: str) -> str:
    columns = _columns_by_spelling(study)
    if wanted in columns:
        return columns[wanted]
    for simplify in (fold, _without_unit):
        matches = {name for text, name in columns.items() if simplify(text) == fold(wanted)}
        if len(matches) == 1:
            return matches.pop()
    choices = suggestion(wanted, comparable_columns(study))
    raise InputError(f"There is no column {wanted!r} ({option('across')}). {choices}")


def _columns_by_spelling(study: Study) -> dict[str, str]:
    """A column that has a role stands in the tubes under that role, and not under its header."""
    columns = {name: name for name in study.tubes.columns if name != "remark"}
    roles = study.attrs["options"]
    for role, shown in _PROPERTIES.items():
        if role in roles:
            columns.setdefault(shown.title, role)
    for use in study.reading.columns(0):
        if use.role in roles:
            columns.setdefault(use.header, use.role)
        if use.header in columns:
            columns.setdefault(f"={use.letter}", columns[use.header])
    return columns


def _without_unit(header: str) -> str:
    return fold(re.sub(r"\s*[(\[].*", "", header))


def _numbers_or_labels(name: str, column: pd.Series, decimal: str | None) -> ComparedColumn:
    """Numbers may be written as "5,3", "12 %" or "25 °C", with some text such as "n.d." between.

    As labels they would each get a coefficient, and any two soils would seem to show an effect.
    """
    if column.dtype.kind in "fiu":
        return ComparedColumn(name, title=name, values=column)
    cells = column.astype(object).where(column.notna() & (column != ""))
    codes, distinct = pd.factorize(cells)
    texts = np.array([str(cell) for cell in distinct], object)
    decimal = decimal or find_decimal([texts], delimiter=None)
    for condition in (None, *CONDITIONS):
        numbers, bad_cells = read_numbers(texts, unit=None, decimal=decimal, condition=condition)
        is_number = np.isfinite(numbers.values)
        could_be_label = ~is_number & (numbers.marks == "")
        if is_number.sum() <= could_be_label.sum():
            continue
        for cell in bad_cells:
            if cell.cause == "decimal mark":
                raise InputError(
                    f"Column {name!r} holds {cell.text!r}, in which the comma may be a decimal "
                    f"mark or may separate thousands. Give the mark with {option('decimal')}."
                )
        title = name
        if numbers.unit is not None and numbers.unit.name not in name:
            title = f"{name} ({numbers.unit.name})"
        values = pd.Series(np.where(codes >= 0, numbers.values[codes], np.nan), column.index)
        return ComparedColumn(
            name, title=title, values=values, not_numbers=tuple(texts[~is_number])
        )
    return ComparedColumn(name, title=name, values=cells.astype(pd.CategoricalDtype(distinct)))
