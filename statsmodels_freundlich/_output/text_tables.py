"""Tables as columns of text."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import zip_longest

import pandas as pd

from .._display.blocks import Table
from .._display.tables import without_empty
from .._display.text import WIDTH, cells_filled, letter, wrapped

_GAP = "  "
# A heading is broken over lines, but its column is not made narrower than this for it.
_USUAL_HEADING = 8
_TIGHT_HEADING = 6


class _Column:
    def __init__(self, heading: object, cells: Iterable[object], flush_left: bool) -> None:
        self.name, self.flush_left = heading, flush_left
        self.texts = [str(cell) for cell in cells]

    @cached_property
    def _widest_cell(self) -> int:
        return max(map(cells_filled, self.texts), default=0)

    def _heading(self, least_room: int) -> list[str]:
        room = max(least_room, self._widest_cell)
        lines = textwrap.wrap(str(self.name), room, break_long_words=False, break_on_hyphens=False)
        return lines or [""]

    def width(self, least_room: int) -> int:
        return max(self._widest_cell, *map(cells_filled, self._heading(least_room)))

    def lines(self, least_room: int) -> list[str]:
        width, lines = self.width(least_room), []
        for text in (*self._heading(least_room), *self.texts):
            padding = " " * (width - cells_filled(text))
            lines.append(text + padding if self.flush_left else padding + text)
        return lines


def plain_table(table: pd.DataFrame, left: Collection[str] = ()) -> str:
    """Columns of text side by side. The index, and the columns in `left`, are flush left."""
    return _side_by_side(_columns(table, left), _USUAL_HEADING)


def table_text(table: Table, width: int = WIDTH, narrow: bool = False) -> str:
    """A table that is too wide comes in parts, or, if `narrow`, without its spare columns."""
    columns = _columns(without_empty(table.cells), table.left)
    if narrow and table.spare:
        kept = columns
        for spare in table.spare:
            if _width(kept, _TIGHT_HEADING) > width:
                kept = [column for column in kept if column is columns[0] or column.name != spare]
        has_room = _width(kept, _USUAL_HEADING) <= width
        lines = [_side_by_side(kept, _USUAL_HEADING if has_room else _TIGHT_HEADING)]
        if table.if_narrowed and len(kept) < len(columns):
            lines.append(table.if_narrowed)
    else:
        parts = [_side_by_side(part, _USUAL_HEADING) for part in _in_parts(columns, width)]
        lines = ["\n\n".join(parts)]
    for place, note in enumerate(table.notes):
        lines.append(wrapped([f"[{letter(place)}] {note}"], 4, width))
    return "\n".join(lines)


def _columns(table: pd.DataFrame, left: Collection[str]) -> list[_Column]:
    """The labels of the rows come first."""
    labels = _Column(table.index.name or "", table.index.tolist(), flush_left=True)
    return [labels, *(_Column(name, cells.tolist(), name in left) for name, cells in table.items())]


def _width(columns: Sequence[_Column], least_room: int) -> int:
    return sum(column.width(least_room) for column in columns) + len(_GAP) * (len(columns) - 1)


def _in_parts(columns: list[_Column], width: int) -> list[list[_Column]]:
    """Each part repeats the labels."""
    parts = [columns[:2]]
    for column in columns[2:]:
        if _width([*parts[-1], column], _USUAL_HEADING) <= width:
            parts[-1].append(column)
        else:
            parts.append([columns[0], column])
    return parts


def _side_by_side(columns: Sequence[_Column], least_room: int) -> str:
    blanks = [" " * column.width(least_room) for column in columns]
    # Headings end on one line, so the columns are lined up from below.
    upwards = zip_longest(*(reversed(column.lines(least_room)) for column in columns))
    rows = [
        _GAP.join(cell or blank for cell, blank in zip(row, blanks, strict=True)).rstrip()
        for row in upwards
    ]
    return "\n".join(reversed(rows))
