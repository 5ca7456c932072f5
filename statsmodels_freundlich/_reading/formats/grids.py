"""A file as grids of cells, before anything is made of them."""

import sys
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import nullcontext
from os.path import expanduser
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Ints
from ...exceptions import FileError

MAX_BYTES, MAX_SHEETS, MAX_COLUMNS = 100_000_000, 10_000, 16_384
MAX_ROWS, MAX_FILLED, MAX_CELLS = 2_000_000, 10_000_000, 20_000_000
#: Each cell is text, "" where empty, or a float.
Cells = NDArray[np.object_]
Rows = Iterable[tuple[int, list[Any]]]  # each with its number in the file


class Grid(NamedTuple):
    """The rows that hold anything, with their numbers in the file; a text file has no `sheet`."""

    cells: Cells
    rows: Ints
    #: The cells that each row had before it was padded.
    lengths: Ints
    sheet: str | None = None
    delimiter: str | None = None
    #: The row number and column index of each formula with no stored value. Its cell is empty.
    uncalculated: tuple[tuple[int, int], ...] = ()


def make_grid(rows: Rows, sheet: str | None = None, delimiter: str | None = None) -> Grid:
    flat, numbers, lengths = [], [], []  # a list for each row would keep the garbage collector busy
    for number, row in rows:
        flat += row
        numbers.append(number)
        lengths.append(len(row))
    own = np.array(lengths, np.intp)
    cells = np.full((len(own), own.max(initial=0)), "", object)
    cells[np.arange(cells.shape[1]) < own[:, None]] = np.array(flat, object)
    return Grid(cells, np.array(numbers, np.intp), own, sheet=sheet, delimiter=delimiter)


def filled_rows(rows: Rows, used: Counter[str]) -> Rows:
    """Those that hold anything. `used` adds up the sheets of a file, which share the limits."""
    height, width, cells_before = 0, 0, used["cells"]
    used["sheets"] = check_limit(used["sheets"] + 1, MAX_SHEETS, "sheets")
    for number, row in rows:
        if filled := len(row) - row.count(""):
            height, width = height + 1, check_limit(max(width, len(row)), MAX_COLUMNS, "columns")
            used["rows"] = check_limit(used["rows"] + 1, MAX_ROWS, "rows")
            used["filled"] = check_limit(used["filled"] + filled, MAX_FILLED, "filled cells")
            used["cells"] = check_limit(cells_before + height * width, MAX_CELLS, "cells")
            yield number, row


def refuse_uncalculated(
    grid: Grid, columns: Collection[int], first_row: int, last_row: int
) -> None:
    """Stop at a formula without a value among these cells, which would pass for an empty cell."""
    for row, column in grid.uncalculated:
        if column in columns and first_row <= row <= last_row:
            raise FileError(
                f"Cell {letter_of(column)}{row} of sheet {grid.sheet!r} has a formula whose "
                "value is not stored in the file. Open the workbook in Excel or LibreOffice, and "
                "save it."
            )


def letter_of(column: int) -> str:
    """A for column 0, and AA for column 26."""
    letters = ""
    remaining = column + 1
    while remaining:
        remaining, last = divmod(remaining - 1, 26)
        letters = chr(ord("A") + last) + letters
    return letters


def check_limit(count: int, limit: int, what: str) -> int:
    if count > limit:
        remedy = "Delete what is not needed, split it, or use pandas and fit_isotherms."
        raise FileError(f"The file has over {limit:,} {what}, which is the limit. {remedy}")
    return count


def read_bytes(source: Any) -> bytes:
    """The content of a path, an open file, or standard input for "-"."""
    file: Any = sys.stdin.buffer if isinstance(source, str) and source == "-" else source
    try:
        with nullcontext(file) if hasattr(file, "read") else open(expanduser(file), "rb") as opened:
            content = opened.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"Cannot read {source}: {error.strerror}. Check the path.") from None
    except TypeError:
        raise FileError(f"A {type(source).__name__} is not a file. Give a path.") from None
    check_limit(len(content), MAX_BYTES, "bytes")
    if not content.strip():
        raise FileError("The file is empty. Save the table again.")
    return content.encode() if isinstance(content, str) else content
