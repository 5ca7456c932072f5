"""Fill in what is written once for a block of rows."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..._typing import Mask
from ..formats.grids import Cells
from ..numbers import stands_for_number
from ..text import clean, fold
from ..vocabulary import means
from .table import Table
from .tube_rows import is_empty, where_cells


def fill_down(cells: Cells, starts: Mask | None = None) -> Cells | None:
    """The column with each value copied down its block, or None if it is not written that way.

    Nothing is copied into a row marked in `starts`. The odd empty cell is a missing value.
    """
    if np.count_nonzero(cells == "") < len(cells) / 3:
        return None
    empty = is_empty(cells)
    adjacent = ~empty[1:] & ~empty[:-1]
    # Values on row after row, equal or not, are each tube's own.
    own = np.count_nonzero(adjacent) > max(np.count_nonzero(~empty) / 3, 1)
    if empty.all() or own or (adjacent & (cells[1:] == cells[:-1])).any():
        return None
    stops = ~empty if starts is None else ~empty | starts
    return cells[np.maximum.accumulate(np.arange(len(cells)) * stops)]


def fill_labels(
    table: Table, columns: Sequence[int], keys: Collection[int]
) -> tuple[Table, list[int]]:
    """Fill down those of `columns` that label blocks, as `keys` do; also say which they were."""
    filled = {}
    for column in columns:
        header, cells = table.headers[column], table.cells[:, column]
        whole = fill_down(cells)
        is_key = column in keys or header.mentions("isotherm", "vague")
        if whole is not None and (
            is_key or (not header.mentions("remark") and _opens_blocks(cells))
        ):
            filled[column] = whole
    if filled:
        table = replace(table, cells=table.cells.copy())
        for column, cells in filled.items():
            table.cells[:, column] = cells
    return table, list(filled)


def _opens_blocks(cells: Cells) -> bool:
    """Tell labels of blocks from the marks, such as "outlier", that stand on single tubes."""
    written = {fold(cell) for cell in set(cells)} - {""}
    marks = any(means(text, "verdict") or text.count(" ") > 2 for text in written)
    return bool(clean(cells[0])) and len(written) > 1 and not marks


def headings_as_labels(table: Table, measured: Sequence[int]) -> Table:
    """Move names that stand alone above their blocks, among the numbers, to a column of labels."""
    alone = np.flatnonzero(np.count_nonzero(table.cells != "", axis=1) == 1)
    headings = np.full(len(table.rows), "", object)
    for column in measured:
        cells = table.cells[alone, column]
        worded = where_cells(cells, lambda cell: clean(cell) and not stands_for_number(cell))
        headings[alone[worded]] = cells[worded]
    is_heading = headings != ""
    if not is_heading.any():
        return table
    if not is_heading[0]:  # the first block's name may stand above the header
        above = [text for text in table.above if text]
        if len(above) != 1:
            return table
        headings[0] = above[0]
    cells = np.where(is_heading[:, None], "", table.cells)
    return replace(table, cells=cells).with_column("Group", headings)
