"""The cells of a file, loaded once, before anything is made of them."""

import hashlib
import os
from dataclasses import dataclass
from typing import Any

from .._messages import suggestion
from ..exceptions import FileError
from .formats.delimited import read_delimited
from .formats.grids import Grid, read_bytes
from .formats.workbooks import is_workbook, read_workbook
from .text import fold


@dataclass(frozen=True)
class FileCells:
    name: str
    sha256: str
    #: One for each sheet. A text file has one, whose `sheet` is None.
    grids: tuple[Grid, ...]
    #: The names of the hidden sheets.
    hidden: tuple[str, ...] = ()
    #: What had to be guessed about a text file.
    guessed_encoding: str | None = None
    guessed_separator: str | None = None

    @property
    def is_text(self) -> bool:
        return len(self.grids) == 1 and self.grids[0].sheet is None

    @property
    def visible(self) -> list[Grid]:
        return [grid for grid in self.grids if grid.sheet not in self.hidden]

    def sheet(self, name: str) -> Grid:
        for grid in self.grids:
            if fold(grid.sheet) == fold(name):
                return grid
        near = suggestion(name, [grid.sheet for grid in self.grids])
        raise FileError(f"There is no sheet {name!r}. {near} Name the sheet with --sheet.")


def load_cells(
    source: Any,
    name: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    usual_encoding: str | None = None,
) -> FileCells:
    """Read a path, an open file, or standard input for "-".

    `usual_encoding` is a recipe's. It gives way if the file shows that it is in Unicode.
    """
    content = read_bytes(source)
    if name is None:
        name = os.path.basename(source) if isinstance(source, str | os.PathLike) else "-"
    sha256 = hashlib.sha256(content).hexdigest()
    if not is_workbook(content):
        text = read_delimited(content, encoding, separator, usual_encoding)
        return FileCells(
            name=name,
            sha256=sha256,
            grids=(text.grid,),
            guessed_encoding=text.guessed_encoding,
            guessed_separator=text.guessed_separator,
        )
    sheets = read_workbook(content)
    return FileCells(
        name=name,
        sha256=sha256,
        grids=tuple(grid for grid, _ in sheets),
        hidden=tuple(str(grid.sheet) for grid, is_hidden in sheets if is_hidden),
    )
