"""Decide which rows are tubes, and fill in what is written once for a block of them."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Ints, Mask
from ..exceptions import FileError
from .grids import Cells
from .numbers import is_number, plain_floats, read_quantity, stands_for_number
from .table import Table
from .text import clean, fold

_STATISTIC = (
    r"averages?|avg|means?|median|st(?:d|andard)?[. _]*dev(?:iation)?|standard error|mittelwert"
)
# These may also be the name of a soil, a site or an element.
_ABBREVIATION = r"s\.?d|std|s\.?e\.?m?|%? ?cv|%? ?rsd|min|max|n|count|(?:sub|grand )?totals?|sum"
_TAIL = r"[.: ]*(?:[(±%].*)?"
_SURE = re.compile(rf"(?:.*[ _])?(?:{_STATISTIC}){_TAIL}|(?:{_STATISTIC}) (?:of |for )?\S+ ?\S*")
_POSSIBLE = re.compile(rf"(?:{_ABBREVIATION}){_TAIL}")


def where_cells(cells: Cells, test: Callable[[str | float], object]) -> Mask:
    """Apply `test` once to each distinct cell."""
    codes, distinct = pd.factorize(cells)
    return np.array([bool(test(cell)) for cell in distinct], bool)[codes]


def is_empty(cells: Cells) -> Mask:
    empty = cells == ""
    spaces = (isinstance(cell, str) and cell.isspace() for cell in cells)
    return empty | np.fromiter(spaces, bool, len(cells))


def drop_other_rows(table: Table, measured: Sequence[int], notes: list[str]) -> tuple[Table, Ints]:
    """Remove statistics, repeated headers and footnotes; also return the headers' row numbers."""
    worded = [c for c in range(len(table.headers)) if plain_floats(table.cells[:, c]) is None]
    repeated = np.zeros(len(table.rows), bool)
    footnotes = repeated.copy()
    if measured[0] in worded:
        name = fold(table.headers[measured[0]].name)
        repeated = where_cells(table.cells[:, measured[0]], lambda c: _repeats(c, name))
        for row in np.flatnonzero(repeated).tolist():
            _check_repeated_header(table, row, measured)
    for row in range(len(table.rows) - 1, -1, -1):
        if any(stands_for_number(cell) for cell in table.cells[row, measured]):
            break
        footnotes[row] = any(map(clean, table.cells[row]))
    statistics = _statistics(table, worded, measured)
    for rows, what in (
        (statistics, "hold averages or the like"),
        (repeated, "repeat the header"),
        (footnotes & ~statistics & ~repeated, "stand below the table"),
    ):
        if rows.any():
            notes.append(f"Not tubes: rows {listing(table.rows[rows])}, which {what}.")
    return table.take(~(statistics | repeated | footnotes)), table.rows[repeated]


def _repeats(cell: str | float, name: str) -> bool:
    return isinstance(cell, str) and fold(cell).startswith(name) and not is_number(cell)


def _check_repeated_header(table: Table, row: int, measured: Sequence[int]) -> None:
    for column in measured:
        again, first = table.cells[row, column], table.headers[column]
        if fold(again) not in (fold(first.text), fold(first.name)):
            raise FileError(
                f"Row {table.rows[row]} starts another table, with {clean(again)!r} in place of "
                f"{first.text!r}. Give the tables the same columns and units, or a sheet each."
            )


def _statistics(table: Table, worded: Sequence[int], measured: Sequence[int]) -> Mask:
    sure, possible = np.zeros((2, len(table.rows)), bool)
    for column in worded:
        cells = table.cells[:, column]
        codes, distinct = pd.factorize(cells)
        words = [fold(cell)[:80] if str(cell)[:1] not in "0123456789" else "" for cell in distinct]
        # A statistic's row is never followed by its like, as the rows of one soil are.
        is_label = np.isin(codes, codes[1:][codes[1:] == codes[:-1]])
        for found, pattern in ((sure, _SURE), (possible, _POSSIBLE)):
            found |= np.array([bool(pattern.fullmatch(w)) for w in words], bool)[codes] & ~is_label
    # An abbreviation needs support: a row beside it, a gap in its own, or the end of the table.
    for row in np.flatnonzero(possible & ~sure):
        beside = sure[max(row - 1, 0) : row + 2].any()
        closes = (sure | possible)[row:].all() and possible[:row].sum() < 2
        in_numbers = any(_POSSIBLE.fullmatch(fold(cell)) for cell in table.cells[row, measured])
        sure[row] = beside or closes or in_numbers or is_empty(table.cells[row, measured]).any()
    return sure


def fill_down(cells: Cells, starts: Mask | None = None) -> Cells | None:
    """The column with each value copied down its block, or None if it is not written that way.

    Nothing is copied into a row marked in `starts`. The odd empty cell is a missing value.
    """
    if np.count_nonzero(cells == "") < len(cells) / 3:
        return None
    empty = is_empty(cells)
    if empty.all() or (~empty[1:] & (cells[1:] == cells[:-1])).any():
        return None
    stops = ~empty if starts is None else ~empty | starts
    return cells[np.maximum.accumulate(np.arange(len(cells)) * stops)]


def select(table: Table, column: int, values: Collection[object], keep: bool) -> Mask:
    """The rows whose `column` has one of `values` (or, unless `keep`, none of them)."""
    cells, chosen = table.cells[:, column], np.zeros(len(table.rows), bool)
    for value in values:
        chosen |= where_cells(cells, lambda cell, value=value: _equal(cell, value))  # type: ignore[misc]
    return chosen == keep


def _equal(cell: str | float, value: object) -> bool:
    if fold(cell) == fold(value):
        return True
    try:
        number = read_quantity(clean(value))
        return number is not None and number == read_quantity(clean(cell))
    except FileError:
        return False
