"""The rows of a sheet that are in view, marked with how they were read."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .._reading.formats.grids import Grid
from .._reading.numbers import is_number
from .._reading.recipe.ranges import column_of, letter_of
from .._reading.text import clean
from .._typing import Ints
from .rendering import render
from .roles import role_label
from .tabs import Screen

#: A longer run of empty rows is shortened to this many.
_MOST_EMPTY_ROWS = 3
_MOST_LINES, _MOST_COLUMNS, _MOST_CHARACTERS = 200, 100, 200


class Head(NamedTuple):
    """The head of a column. `table` is None if no table has this column."""

    letter: str
    label: str = ""
    role: str | None = None
    table: int | None = None


class Cell(NamedTuple):
    letter: str
    text: str
    classes: str


class Line(NamedTuple):
    row: int
    cells: list[Cell]
    #: The table in which it can be excluded or brought back, if any.
    table: int | None
    #: Why it is left out, or "".
    reason: str


def shown_rows(grid: Grid) -> Ints:
    """The number of each row that is shown: the filled ones, and a few empty ones before each."""
    before = grid.rows[:, None] - np.arange(_MOST_EMPTY_ROWS + 1)
    return np.unique(before[before >= 1])


@dataclass
class _Table:
    """What is needed to mark the cells of one table."""

    place: int
    is_current: bool
    columns: list[int]
    first_row: int
    last_header_row: int
    last_row: int
    heads: dict[int, Head]
    left_out: dict[int, str]
    #: By row, the columns that a question is about. Row 0 stands for the header.
    doubted: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))

    def has(self, row: int, column: int) -> bool:
        return self.first_row <= row <= self.last_row and column in self.heads

    def classes(self, row: int, column: int) -> list[str]:
        is_header = row <= self.last_header_row
        role = self.heads[column].role
        marks = {
            "inside": True,
            "current": self.is_current,
            "top": row == self.first_row,
            "bottom": row == self.last_row,
            "left": column == self.columns[0],
            "right": column == self.columns[-1],
            "heading": is_header,
            f"role-{role}": role is not None,
            "struck": row in self.left_out,
            "doubted": column in self.doubted.get(0 if is_header else row, ()),
        }
        return [name for name, applies in marks.items() if applies]


def sheet_window(screen: Screen, first: int, count: int, first_column: int) -> str:
    grid = screen.grid
    width = grid.cells.shape[1]
    columns = range(first_column, min(width, first_column + _MOST_COLUMNS))
    rows = shown_rows(grid)[first : first + min(count, _MOST_LINES)].tolist()
    tables = [_marked_table(screen, place) for place in screen.tables_on_sheet]
    tables.sort(key=lambda table: not table.is_current)

    heads = []
    for column in columns:
        owners = (table.heads[column] for table in tables if column in table.heads)
        heads.append(next(owners, Head(letter_of(column))))
    return render(
        "sheet",
        heads=heads,
        lines=[_line(grid, row, columns, tables) for row in rows],
        earlier=max(0, first_column - _MOST_COLUMNS) if first_column else None,
        later=columns.stop if columns.stop < width else None,
    )


def _line(grid: Grid, row: int, columns: range, tables: list[_Table]) -> Line:
    place = int(np.searchsorted(grid.rows, row))
    is_filled = grid.rows[place] == row
    tables = [table for table in tables if table.first_row <= row <= table.last_row]
    cells = []
    for column in columns:
        value = grid.cells[place, column] if is_filled else ""
        classes = next((own.classes(row, column) for own in tables if own.has(row, column)), [])
        text = f"{value:.10g}" if isinstance(value, float) else clean(value[:_MOST_CHARACTERS])
        if text and is_number(text):
            classes.append("number")
        cells.append(Cell(letter_of(column), text, " ".join(classes)))
    owners = [table.place for table in tables if is_filled and row > table.last_header_row]
    reasons = [table.left_out[row] for table in tables if row in table.left_out]
    return Line(
        row=row,
        cells=cells,
        table=owners[0] if owners else None,
        reason="; ".join(dict.fromkeys(reasons)),
    )


def _marked_table(screen: Screen, place: int) -> _Table:
    reading, filled = screen.reading, screen.grid.rows
    recipe = reading.recipe.tables[place]
    heads = {}
    for use in reading.columns(place):
        role = None if use.role == "ignore" else use.role
        heads[column_of(use.letter)] = Head(use.letter, role_label(role, use.unit), role, place)

    below = filled[filled >= recipe.range.first_row]
    if recipe.range.last_row is not None:
        below = below[below <= recipe.range.last_row]
    if recipe.stop_at_empty_row:
        gaps = np.flatnonzero(np.diff(below[recipe.header_rows :]) > 1)
        below = below[: recipe.header_rows + gaps[0] + 1] if len(gaps) else below
    table = _Table(
        place=place,
        is_current=place == screen.view.table,
        columns=sorted(heads),
        first_row=recipe.range.first_row,
        last_header_row=int(below[: recipe.header_rows].max(initial=recipe.range.first_row)),
        last_row=int(below.max(initial=recipe.range.first_row)),
        heads=heads,
        left_out=screen.work.rows_left_out(place),
    )
    for doubt in reading.doubts:
        if place in doubt.tables and not doubt.is_note:
            columns = {column_of(letter) for letter in doubt.columns} or set(heads)
            for row in doubt.rows or ([0] if doubt.columns else []):
                table.doubted[row] |= columns
    return table
