"""Cut a table out of a sheet, and find its columns."""

from __future__ import annotations

import functools
import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._messages import suggestion
from ..._typing import Ints, Mask
from ...exceptions import FileError
from ..cells import FileCells
from ..formats.grids import MAX_COLUMNS, Cells, Grid
from ..header_text import HeaderText, split_header
from ..numbers import comma_floats, is_number, plain_floats
from ..text import as_labels, clean, fold
from .formulas import Reference
from .model import SHEET, TableRecipe
from .ranges import column_of, is_letter, letter_of, parse_cell


@dataclass(frozen=True)
class Table:
    """The rows below a header. A column goes by its letter, or by its name if it was added."""

    grid: Grid
    #: The places in the grid of the header's rows, and of the table's.
    header_places: Ints
    places: Ints
    names: dict[str, str]
    #: The columns that were added or filled down. All others are read from the grid.
    own_cells: dict[str, Cells]
    added: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.places)

    @property
    def rows(self) -> Ints:
        """The numbers that the spreadsheet shows."""
        return self.grid.rows[self.places]

    @property
    def columns(self) -> list[str]:
        return list(self.names)

    @functools.cached_property
    def letters(self) -> list[str]:
        """The columns that stand in the file."""
        return [column for column in self.names if column not in self.added]

    def cells(self, column: str) -> Cells:
        if column in self.own_cells:
            return self.own_cells[column]
        if column == SHEET:
            return np.full(len(self), self.grid.sheet or "", object)
        return _cells_at(self.grid, self.places, column)

    def block(self, columns: Iterable[str]) -> Cells:
        """Several columns side by side."""
        parts = [self.cells(column) for column in columns]
        return np.column_stack(parts) if parts else np.empty((len(self), 0), object)

    def written_header(self, column: str) -> str:
        return written_header(self.grid, self.header_places, column)

    def header(self, column: str) -> HeaderText:
        return split_header(self.names[column])

    def take(self, rows: Mask) -> Table:
        if rows.all():
            return self
        own_cells = {column: cells[rows] for column, cells in self.own_cells.items()}
        return replace(self, places=self.places[rows], own_cells=own_cells)

    def with_cells(self, column: str, cells: Cells) -> Table:
        """A copy with other cells in `column`, which is added if it is new."""
        table = replace(self, own_cells=self.own_cells | {column: cells})
        if column in self.names:
            return table
        return replace(table, names=self.names | {column: column}, added=self.added | {column})

    def has_numbers(self, column: str) -> bool:
        return any(map(is_number, dict.fromkeys(self.cells(column))))

    def has_words(self, column: str) -> bool:
        """Whether any cell is neither empty nor a plain number. The answer is kept."""
        if column not in self._worded:
            self._worded[column] = plain_floats(self.cells(column)) is None
        return self._worded[column]

    @functools.cached_property
    def _worded(self) -> dict[str, bool]:
        return {}

    def matching(self, name: str) -> list[str]:
        """The columns called `name`: exactly, else in any case, else but for a unit or a number.

        Failing that, "=D" is the column with that letter.
        """
        exact, *looser = self._columns_by_name
        found = exact.get(clean(name))
        for columns in looser:
            found = found or columns.get(fold(name))
        if found:
            return [column for column in found if column not in self.added] or found
        if match := re.fullmatch(r"= *(?:([A-Za-z]{1,3})|\[(.+)\]) *", name):
            if match[2]:
                return self.matching(match[2])
            return [column for column in self.letters if column == match[1].upper()]
        return []

    @functools.cached_property
    def _columns_by_name(self) -> list[dict[str, list[str]]]:
        """One index for each way of matching, from the strictest to the loosest."""
        indexes: list[dict[str, list[str]]] = [{} for _ in range(6)]
        for column in self.names:
            header = self.header(column)
            text, name = fold(header.text), fold(header.name)
            spellings = (
                {header.text},
                {text},
                {name},
                {text.replace(" rep ", " "), name.replace(" rep ", " ")},
                {fold(header.numbered[0])} if header.numbered else set(),
                {re.split(r" ?[(\[]", text)[0]},  # "Time" for "Time (min)"
            )
            for index, own in zip(indexes, spellings, strict=True):
                for spelling in own:
                    index.setdefault(spelling, []).append(column)
        return indexes

    def find(self, name: str, purpose: str) -> str:
        found = self.matching(name)
        if len(found) > 1:
            letters = " or ".join(f'"={column}"' for column in found[:5])
            raise FileError(
                f"Several columns are called {name!r} ({purpose}). Name one by its letter: "
                f"{letters}."
            )
        if not found:
            known = [text for text in self.names.values() if text]
            raise FileError(f"There is no column {name!r} ({purpose}). {suggestion(name, known)}")
        return found[0]

    def referred(self, reference: Reference) -> str:
        """The column that a formula refers to."""
        if reference.is_header:
            return self.find(reference.text, "in the formula")
        if reference.text not in self.letters:
            raise FileError(
                f"The formula has column {reference.text}, but the table has columns "
                f"{self.letters[0]} to {self.letters[-1]}. To name a column by its header, put "
                "the header in square brackets."
            )
        return reference.text

    def fingerprint(self) -> str:
        """It changes with any value, but not with the way in which the file was saved."""
        digest = hashlib.sha256(str(self.rows.tolist()).encode())
        for column in self.letters:
            labels = numbers_or_labels(_cells_at(self.grid, self.places, column))
            if labels.notna().any():
                texts = ["" if pd.isna(label) else fold(label) for label in labels]
                digest.update("\n".join([column, *texts]).encode(errors="replace"))
        return digest.hexdigest()[:16]


def numbers_or_labels(cells: Cells) -> pd.Series:
    """A column without a role: as numbers if it is all numbers, and else as labels."""
    numbers = plain_floats(cells)
    if numbers is None:
        numbers = comma_floats(cells)
    return as_labels(cells) if numbers is None else pd.Series(numbers)


def grid_of(recipe: TableRecipe, cells: FileCells) -> Grid:
    if cells.is_text:
        return cells.grids[0]
    if recipe.sheet is not None:
        return cells.sheet(recipe.sheet)
    filled = [grid for grid in cells.visible if len(grid.rows)]
    if len(filled) != 1:
        raise FileError("The recipe does not say which sheet to read. Name it with --sheet.")
    return filled[0]


def cut_table(recipe: TableRecipe, grid: Grid) -> Table:
    """All rows of the range that hold anything, with the table's labels as added columns."""
    span = recipe.range
    first = int(grid.rows.searchsorted(span.first_row))
    if span.last_column >= MAX_COLUMNS:
        raise FileError(f"The range {span} ends past the last column of a sheet. Check it.")
    header_places = np.arange(first, min(first + recipe.header_rows, len(grid.rows)))
    if span.first_row not in grid.rows[header_places]:
        raise FileError(
            f"Row {span.first_row} is empty, but the range {span} has its header there. If the "
            "table has moved, give its place with --range."
        )
    letters = list(recipe.only) or [letter_of(column) for column in span.columns]
    for letter in letters:
        if not is_letter(letter):
            raise FileError(f"The recipe has {letter!r} under only. Write letters, such as B.")
    everywhere = np.arange(len(grid.rows))
    is_body = (grid.cells[:, span.first_column : span.last_column + 1] != "").any(axis=1)
    for made in recipe.made:
        if made.rule == "captions":  # which may stand beside the table
            for letter in filter(is_letter, made.columns):
                is_body |= _cells_at(grid, everywhere, letter) != ""
    is_body &= everywhere > header_places[-1]
    if span.last_row is not None:
        is_body &= grid.rows <= span.last_row
    places = np.flatnonzero(is_body)
    if recipe.stop_at_empty_row:
        gaps = np.flatnonzero(np.diff(grid.rows[places]) > 1)
        places = places[: gaps[0] + 1] if len(gaps) else places
    _refuse_extra_fields(grid, header_places, places, span.last_column)
    names = {
        letter: recipe.names.get(letter, written_header(grid, header_places, letter))
        for letter in letters
    }
    table = Table(grid=grid, header_places=header_places, places=places, names=names, own_cells={})
    for name, label in recipe.labels.items():
        if name in letters:
            raise FileError(
                f"The label {name!r} has the letter of a column. Give it a longer name."
            )
        table = table.with_cells(name, np.full(len(table), label, object))
    return table


def written_header(grid: Grid, header_places: Ints, column: str) -> str:
    """The header as the file has it. What stands in further rows is added in parentheses."""
    texts = [text for cell in _cells_at(grid, header_places, column) if (text := clean(cell))]
    if len(texts) < 2:
        return "".join(texts)
    return f"{texts[0]} ({', '.join(text.strip('()[]') for text in texts[1:])})"


def text_at(grid: Grid, address: str) -> str:
    row, column = parse_cell(address)
    return "".join(map(clean, _cells_at(grid, np.flatnonzero(grid.rows == row), letter_of(column))))


def address_of(grid: Grid, place: int, column: int) -> str:
    return f"{letter_of(column)}{grid.rows[place]}"


def _cells_at(grid: Grid, places: Ints, letter: str) -> Cells:
    column = column_of(letter)
    if column >= grid.cells.shape[1]:
        return np.full(len(places), "", object)
    if len(places) and places[-1] - places[0] + 1 == len(places):
        return grid.cells[places[0] : places[-1] + 1, column]  # a view: copying cells is slow
    return grid.cells[places, column]


def _refuse_extra_fields(grid: Grid, header_places: Ints, places: Ints, last_column: int) -> None:
    """Stop at the odd row that a decimal comma has given a field too many."""
    width = grid.lengths[header_places].max()
    longer = places[grid.lengths[places] > width]
    if grid.delimiter != "," or last_column < width - 1 or len(longer) >= len(places) / 2:
        return
    for place in longer:
        if is_number(grid.cells[place, width]):
            raise FileError(
                f"Row {grid.rows[place]} has more fields than the header. If one number has a "
                "comma in it, write it with a point. If not, give the last column a header."
            )
