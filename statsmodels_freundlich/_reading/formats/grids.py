"""A file as grids of cells, before anything is made of them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Ints
from ...exceptions import FileError

MAX_BYTES = 100_000_000
MAX_CELLS = 20_000_000

#: Each cell is text, "" where empty, or a float.
Cells = NDArray[np.object_]


class Grid(NamedTuple):
    """The rows that hold anything, with their numbers in the file; a text file has no `sheet`."""

    cells: Cells
    rows: Ints
    #: The cells that each row had before it was padded.
    lengths: Ints
    sheet: str | None = None
    delimiter: str | None = None

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[Any]], **origin: str) -> Grid:
        # One flat list: a list for each row would keep the garbage collector busy.
        flat: list[Any] = []
        numbers, lengths, width = [], [], 0
        for number, row in enumerate(rows, 1):
            if row.count("") < len(row):
                flat += row
                numbers.append(number)
                lengths.append(len(row))
                width = max(width, len(row))
                if width * len(numbers) > MAX_CELLS:
                    raise too_large(f"has over {MAX_CELLS:,} cells")
        cells, own = np.full((len(numbers), width), "", object), np.array(lengths, np.intp)
        cells[np.arange(width) < own[:, None]] = np.array(flat, object)
        return cls(cells, np.array(numbers), own, **origin)


def too_large(what: str) -> FileError:
    return FileError(
        f"The file {what}, which is the limit. Split it, or read it with pandas and use "
        "fit_isotherms."
    )


def read_bytes(source: Any) -> bytes:
    """The content of a path, an open file, or standard input for "-"."""
    if isinstance(source, str) and source == "-":
        source = sys.stdin.buffer
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
    else:
        try:
            with open(os.path.expanduser(source), "rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise FileError(f"Cannot read {source}: {error.strerror}. Check the path.") from None
        except TypeError:
            raise FileError(f"A {type(source).__name__} is not a file. Give a path.") from None
    if len(content) > MAX_BYTES:
        raise too_large(f"is over {MAX_BYTES // 10**6} MB")
    if not content.strip():
        raise FileError("The file is empty. Save the table again.")
    return content.encode() if isinstance(content, str) else content
