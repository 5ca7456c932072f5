"""Numbers as people type them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._typing import Floats
from ..exceptions import FileError
from .conditions import convert_condition, is_clock_or_date, value_with_unit
from .formats.grids import Cells
from .text import clean, means
from .units import Unit, factor, split_quantity

_EXPONENT = r"(?:[eE][-+]?\d+)?"
_WITH_COMMA = re.compile(r"(?:-?[0-9]+(?:,[0-9]+)?)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+")
# A spreadsheet turns 1:5 into the time 01:05:00.
_RATIO = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*:\s*(0*[1-9]\d*(?:[.,]\d+)?)(?::00)?\s*")
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(?:\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|(?=[{mark}]\d))(?:[{mark}]\d*)?{_EXPONENT}"
    )
    for mark, group in ((".", ","), (",", "."))
}


@dataclass(frozen=True)
class BadCell:
    """The first cell of a column that cannot be read, for one cause."""

    #: "not a number", "decimal mark", "other unit" or "clock time".
    cause: str
    position: int
    text: str


@dataclass(frozen=True)
class Numbers:
    """A row for each of the table's, with replicates side by side."""

    values: Floats
    unit: Unit | None
    #: Where a cell stood for a measurement without a number, its text; else "".
    marks: Cells | str = ""


def plain_floats(cells: Cells) -> Floats | None:
    """The column at full speed, if every cell is a number as Python writes it, or empty."""
    try:
        return cells.astype(float)
    except ValueError:
        empty = cells == ""
    try:
        return np.where(empty, np.nan, cells).astype(float) if empty.any() else None
    except ValueError:
        return None


def comma_floats(cells: Cells) -> Floats | None:
    """The column, if it is all numbers and one of them shows that the comma is a decimal mark."""
    codes, distinct = pd.factorize(cells)
    if not all(_WITH_COMMA.fullmatch(str(cell)) for cell in distinct):
        return None
    if all(re.fullmatch(r"[^,]*|-?[1-9]\d{0,2},\d{3}", cell) for cell in distinct):
        return None
    return np.array([cell.replace(",", ".") or "nan" for cell in distinct], float)[codes]


def _readings(text: str) -> tuple[dict[str, float], Unit | None]:
    """The value under each decimal mark that makes sense of `text`, and its unit."""
    text = unicodedata.normalize("NFKC", re.sub(r"\s*[x×]\s*10\^?(?=[-+−⁻\d⁰¹²³⁴-⁹])", "e", text))
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", text.replace("−", "-"))
    text = re.sub(r" ?(?:±|\+/-) ?[\d.,]+", "", text)
    number, unit = split_quantity(text) or ("", None)
    return {
        mark: float(number.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, pattern in _WRITTEN.items()
        if pattern.fullmatch(number)
    }, unit


def is_number(cell: str | float) -> bool:
    return not isinstance(cell, str) or (not cell[:1].isalpha() and bool(_readings(clean(cell))[0]))


def stands_for_number(cell: str | float) -> bool:
    return is_number(cell) or means(cell, "no number")


def find_decimal(columns: Iterable[Cells], delimiter: str | None) -> str | None:
    """The decimal mark that the cells point to; None if they leave "1,234" in doubt."""
    texts = _texts(columns)
    if "," not in "".join(texts):
        # Semicolons suggest a decimal comma, beside which 1.000 is a thousand.
        dotted = (text.strip() for text in texts if "." in text)
        return None if delimiter == ";" and all(map(_GROUPED.fullmatch, dotted)) else "."
    marks = _marks_in(texts)
    if not marks and delimiter == ";":
        return ","
    return marks.pop() if len(marks) == 1 else None


def shown_marks(columns: Iterable[Cells]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way, as "0,5" can."""
    return _marks_in(_texts(columns))


def first_ambiguous(columns: Iterable[Cells]) -> str | None:
    """The first cell whose value depends on the decimal mark, as that of "1,234" does."""
    texts = map(clean, dict.fromkeys(_texts(columns)))
    return next((text for text in texts if len(set(possible_values(text))) > 1), None)


def _texts(columns: Iterable[Cells]) -> list[str]:
    return [cell for cells in columns for cell in cells.tolist() if isinstance(cell, str)]


def _marks_in(texts: list[str]) -> set[str]:
    marks: set[str] = set()
    for mark in ".,":
        with_mark = (text for text in texts if mark in text)
        if any(_readings(clean(text))[0].keys() == {mark} for text in with_mark):
            marks.add(mark)
    return marks


def read_numbers(
    cells: Cells, unit: Unit | None, decimal: str | None, condition: str | None = None
) -> tuple[Numbers, list[BadCell]]:
    """A unit in a cell overrides `unit`. A `condition` is "time" or "temperature"."""
    if decimal == "." and (values := plain_floats(cells)) is not None:
        return Numbers(values, unit, np.full(len(cells), "", object)), []
    codes, distinct = pd.factorize(cells)
    values, marks = np.full(len(distinct), np.nan), np.full(len(distinct), "", object)
    plain = re.compile(r"\d+,\d+" if decimal == "," else r"\d+\.\d+" if decimal else r"\d+")
    bad: dict[str, BadCell] = {}
    for code, cell in enumerate(distinct):
        if not isinstance(cell, str) or plain.fullmatch(cell):
            values[code] = float(str(cell).replace(",", "."))
        elif means(text := clean(cell), "no number"):
            marks[code] = text
        elif condition and (stated := value_with_unit(condition, text)):
            unit = unit or stated[1]
            values[code] = convert_condition(np.array(stated[0]), stated[1], unit)
        elif text:
            values[code], unit, cause = _read_cell(text, unit, decimal, condition)
            if cause and cause not in bad:
                bad[cause] = BadCell(cause, int(np.argmax(codes == code)), text[:60])
    return Numbers(values[codes], unit, marks[codes]), list(bad.values())


def _read_cell(
    text: str, unit: Unit | None, decimal: str | None, condition: str | None
) -> tuple[float, Unit | None, str]:
    """The value, the column's unit, and what is wrong with the cell, if anything."""
    readings, own_unit = _readings(text)
    if not readings or (condition and own_unit):
        is_clock = condition == "time" and is_clock_or_date(text)
        return np.nan, unit, "clock time" if is_clock else "not a number"
    value = readings.get(decimal or ".", next(iter(readings.values())))
    if len(set(readings.values())) > 1 and decimal is None:
        return value, unit, "decimal mark"
    if own_unit is None or unit is None:
        return value, unit or own_unit, ""
    per = "kg" if "per mass" in (unit.kind, own_unit.kind) else "L"
    if change := factor(own_unit.resolved(per).name, unit.resolved(per).name):
        return value * change, unit, ""
    return np.nan, unit, "other unit"


def possible_values(text: str) -> list[float]:
    """What a text such as "1,234" is with a decimal point, and with a decimal comma."""
    return list(_readings(text)[0].values())


def read_ratio(cell: str | float) -> float | None:
    """0.2 for "1:5"; None for anything else."""
    match = _RATIO.fullmatch(cell) if isinstance(cell, str) else None
    return float(match[1].replace(",", ".")) / float(match[2].replace(",", ".")) if match else None


def read_quantity(text: str | float) -> tuple[float, Unit | None] | None:
    """A value typed as an option: 5, "5 g", "0,5 g" or the ratio "1:5"; None if it is not one."""
    if not isinstance(text, str):
        return float(text), None
    if ratio := read_ratio(text):
        return ratio, Unit("kg/L", "per volume")
    readings, unit = _readings(clean(text))
    if len(set(readings.values())) > 1 and "," in text:
        raise FileError(f"{text!r} may be {readings['.']:g} or {readings[',']:g}. Write which.")
    return (next(iter(readings.values())), unit) if readings else None
