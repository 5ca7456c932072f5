"""Decide which rows are tubes."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Floats, Ints, Mask
from ...exceptions import FileError
from ..formats.grids import Cells
from ..numbers import is_number, plain_floats, read_quantity, stands_for_number
from ..text import clean, fold
from ..vocabulary import means, pattern, plain
from .table import Table

_STATISTIC, _ABBREVIATION = pattern("statistic").pattern, pattern("short statistic").pattern
_TAIL = r"[.: ]*(?:[(±%].*)?"
_SURE = re.compile(rf"(?:.*[ _])?(?:{_STATISTIC}){_TAIL}|(?:{_STATISTIC}) (?:of |for )?\S+ ?\S*")
_BARE = re.compile(rf"(?:{_STATISTIC}){_TAIL}")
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
    for row in range(_end_of_table(table, measured), len(table.rows)):
        footnotes[row] = any(map(clean, table.cells[row]))
    statistics = _statistics(table, worded, measured)
    for rows, what in (
        (statistics, "hold averages or the like"),
        (repeated, "repeat the header"),
        (footnotes & ~statistics & ~repeated, "stand below the table"),
    ):
        if rows.any():
            notes.append(_not_tubes(table.rows[rows], what))
    return table.take(~(statistics | repeated | footnotes)), table.rows[repeated]


def drop_bare_rows(table: Table, measured: Sequence[int], notes: list[str]) -> Table:
    """Remove the rows without a measurement, which are headings or spacers."""
    bare = is_empty(table.cells[:, measured[0]])
    for column in measured[1:]:
        bare[bare] = is_empty(table.cells[bare, column])
    if written := [table.rows[r] for r in np.flatnonzero(bare) if any(map(clean, table.cells[r]))]:
        notes.append(_not_tubes(written, "have no concentration"))
    return table.take(~bare)


def drop(table: Table, rows: Mask, which: str, notes: list[str]) -> Table:
    notes.append(_not_tubes(table.rows[rows], which))
    return table.take(~rows)


def _not_tubes(numbers: Ints | list[int], which: str) -> str:
    return f"Not tubes: rows {listing(numbers)}, which {which}."


def _end_of_table(table: Table, measured: Sequence[int]) -> int:
    """Below it are rows without numbers, and blocks such as "slope 0.8" set off by an empty row."""
    end = len(table.rows)
    for row in range(end - 1, -1, -1):
        written = [cell for cell in table.cells[row, sorted(set(measured))] if clean(cell)]
        numbers = list(map(stands_for_number, written))
        has_ce = bool(clean(table.cells[row, measured[0]]))
        if any(numbers) and ((numbers[0] and has_ce) or row == 0):
            break
        set_off = table.rows[row] > table.rows[row - 1] + 1 and len(written) < 3
        if set_off or (end == row + 1 and not any(numbers)):
            end = row
    return end


def _repeats(cell: str | float, name: str) -> bool:
    worded = isinstance(cell, str) and (name[:1].isdigit() or not cell[:1].isdigit())
    return worded and fold(cell).startswith(name) and not is_number(cell)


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
        words = [plain(cell)[:80] if str(cell)[:1] not in "0123456789" else "" for cell in distinct]
        # A statistic's row is never followed by its like, as the rows of one soil are.
        is_label = np.isin(codes, codes[1:][codes[1:] == codes[:-1]])
        # A remark such as "mean of 2 injections" is about a tube.
        is_remark = table.headers[column].mentions("remark") or column > max(measured)
        own, maybe = (
            np.array([bool(kind.fullmatch(w)) for w in words], bool)[codes] & ~is_label
            for kind in (_BARE if is_remark else _SURE, _POSSIBLE)
        )
        # Statistics may also stand beside the tubes, in the same rows.
        past_a_gap = (table.cells[:, max(measured) + 1 : column] == "").all(axis=0) & np.array(
            [not header.text for header in table.headers[max(measured) + 1 : column]], bool
        )
        if not past_a_gap.any() and (own | maybe).mean() < 0.9:
            sure |= own
            possible |= maybe
    # An abbreviation needs support: a row beside it, a gap in its own, or the end of the table.
    for row in np.flatnonzero(possible & ~sure):
        beside = sure[max(row - 1, 0) : row + 2].any()
        closes = (sure | possible)[row:].all() and possible[:row].sum() < 2
        in_numbers = any(_POSSIBLE.fullmatch(fold(cell)) for cell in table.cells[row, measured])
        sure[row] = beside or closes or in_numbers or is_empty(table.cells[row, measured]).any()
    return sure


def unlabelled_statistics(ce: Floats, no_ci: Mask) -> Mask:
    """Pairs of rows without a ci that hold the mean and the SD of the replicates above them."""
    found = np.zeros(len(ce), bool)
    for row in np.flatnonzero(no_ci[:-1] & no_ci[1:] & (ce[1:] < ce[:-1] / 3)):
        opening = row - np.argmin(no_ci[row::-1][:20])
        above = ce[opening:row]
        if len(above) > 1 and np.isclose(ce[row], above.mean(), rtol=0.01, atol=0):
            deviations = [above.std(ddof=1), above.std(), above.std(ddof=1) / len(above) ** 0.5]
            found[row : row + 2] = np.isclose(ce[row + 1], deviations, rtol=0.1, atol=0).any()
    return found


def control_labels(table: Table, columns: Sequence[int]) -> Ints:
    """For each row, the one of `columns` that calls it a blank or a control; -1 if none does."""
    found = np.full(len(table.rows), -1)
    for column in columns:
        if plain_floats(cells := table.cells[:, column]) is None:
            found[where_cells(cells, lambda cell: means(cell, "control"))] = column
    return found


def select(
    table: Table, column: int, values: Sequence[object], keep: bool, notes: list[str]
) -> Table:
    """The rows whose `column` has one of `values` (or, unless `keep`, none of them)."""
    cells = table.cells[:, column]
    chosen = where_cells(cells, lambda cell: any(_equal(cell, v) for v in values)) == keep
    condition = f"{table.headers[column].text} {'=' if keep else '!='} {listing(values)}"
    note = f"{chosen.sum():,} of {len(chosen):,} rows have {condition}"
    if not chosen.any():
        note += f"; its values are {listing([repr(clean(c)) for c in pd.unique(cells)], 10)}"
    notes.append(f"{note}.")
    return table.take(chosen)


def _equal(cell: str | float, value: object) -> bool:
    if fold(cell) == fold(value):
        return True
    try:
        number = read_quantity(clean(value))
        return number is not None and number == read_quantity(clean(cell))
    except FileError:
        return False
