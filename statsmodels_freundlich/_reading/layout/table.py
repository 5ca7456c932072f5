"""Find the table in a grid: its header, and the rows below that."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ..._messages import listing, suggestion
from ..._typing import Floats, Ints, Mask
from ...exceptions import FileError
from ..formats.grids import Cells, Grid
from ..numbers import is_number, plain_floats, stands_for_number
from ..request import Request
from ..text import as_labels, clean, fold, means
from ..units import parse_unit
from .headers import Header, parse_header
from .scales import DOSE

_SEARCHED_ROWS = 100


@dataclass
class Table:
    headers: list[Header]
    cells: Cells
    rows: Ints
    grid: Grid
    #: The row above the header, which may group its columns.
    above: list[str]
    #: The rows above that, which may state what holds for all tubes.
    preamble: Cells

    def with_column(self, name: str, cells: Cells, made: bool = False) -> Table:
        header, cells = Header(name, name * (not made), None, made=made), np.c_[self.cells, cells]
        return replace(self, headers=[*self.headers, header], above=[*self.above, ""], cells=cells)

    def listed(self, columns: Collection[int] = ()) -> str:
        """The headers of `columns`, or of all."""
        names = map(self.name, columns or range(len(self.headers)))
        return listing([repr(name) for name in names if name], 25)

    def joined(self, columns: Collection[int]) -> str:
        """`columns` as a flag takes them. In a list, a comma before a unit would part a header."""
        own = (self.headers[column] for column in columns)
        names = (h.name if "," in h.text and len(columns) > 1 else h.text for h in own)
        return ",".join(dict.fromkeys(names))

    def roles(self, request: Request) -> list[str | None]:
        """For each column, what it was named as, or else what its header suggests."""
        names = [(name, role) for role in request.roles for name in request.names_for(role)]
        named = {column: role for name, role in names for column in self.matching(name)}
        own = (None if h.role in named.values() else h.role for h in self.headers)
        return [named.get(column, role) for column, role in enumerate(own)]

    @property
    def desorbed(self) -> set[int]:
        """The columns of desorption that have adsorption beside them."""
        headers = dict(enumerate(self.headers))
        marked = {c for c, h in headers.items() if h.is_desorption}
        said = {h.role for h in self.headers if h.mentions("adsorption", "before")} - {None}
        steps = (c for c, h in headers.items() if h.role in said and h.mentions("desorption step"))
        marked |= {c for c in steps if not headers[c].mentions("adsorption", "before")}
        beside = {None, *(h.role for c, h in headers.items() if c not in marked)}
        beside |= {"sorbed"} if beside >= {"ci", "ce"} else set()
        paired = {c for c in marked if headers[c].role in beside}
        return marked if any(headers[c].role == "ce" for c in paired) else paired

    def name(self, column: int) -> str:
        return self.headers[column].text

    def take(self, rows: Mask) -> Table:
        return self if rows.all() else replace(self, cells=self.cells[rows], rows=self.rows[rows])

    def matching(self, name: str) -> list[int]:
        """The columns called `name`, exactly, else in any case, else but for a unit or number."""
        wanted = fold(name)
        for matches in (
            lambda header: header.text == clean(name),
            lambda header: fold(header.text) == wanted,
            lambda header: fold(header.name) == wanted,
            lambda header: wanted in (fold(own).replace(" rep ", " ") for own in header[:2]),
            lambda header: header.replicate and fold(header.replicate[0].name) == wanted,
        ):
            if found := [place for place, header in enumerate(self.headers) if matches(header)]:
                return [place for place in found if not self.headers[place].made] or found
        return []

    def find(self, name: str, flag: str) -> int:
        found = self.matching(name)
        if len(found) > 1:
            raise FileError(f"Several columns are called {name!r} ({flag}). Rename all but one.")
        if not found:
            known = [header.text for header in self.headers if header.text]
            raise FileError(f"There is no column {name!r} ({flag}). {suggestion(name, known)}")
        return found[0]

    def has_numbers(self, column: int) -> bool:
        return any(map(is_number, dict.fromkeys(self.cells[:, column])))

    def rough_numbers(self, column: int) -> Floats:
        """A sample of the column, read well enough to compare it with another."""
        cells = pd.Series(self.cells[:: len(self.rows) // 500 + 1, column], dtype=object)
        return np.array(pd.to_numeric(cells.map(clean).str.replace(",", "."), "coerce"), float)

    def carried(self, column: int) -> pd.Series:
        """A column without a role: as numbers if it is all numbers, and else as labels."""
        numbers = plain_floats(self.cells[:, column])
        return as_labels(self.cells[:, column]) if numbers is None else pd.Series(numbers)


def find_table(grid: Grid, named: Collection[str]) -> Table | None:
    """The table under the row that names the most roles, or columns in `named`; None if none."""
    wanted = {fold(name) for name in named}

    def score(row: Cells) -> int:
        cells = pairwise([*row[row != ""], ""])
        names = ((c, after) for c, after in cells if isinstance(c, str) or fold(c) in wanted)
        pairs = ((parse_header(clean(name)), after) for name, after in names)
        # "Mass (g)" beside a number states a value for all tubes.
        headers = [h for h, after in pairs if not (h.role in DOSE and is_number(after))]
        found = {(wanted & {fold(h.text), fold(h.name)} and h.text) or h.role for h in headers}
        return len(found - {None})

    scores = [score(row) for row in grid.cells[:_SEARCHED_ROWS]]
    place = int(np.argmax(scores)) if scores else 0
    if max(scores, default=0) < 2:  # one word may as well stand in a title
        heads = (row for row in range(len(scores)) if _heads_numbers(grid.cells[row : row + 3]))
        place = max(heads, key=scores.__getitem__, default=place if any(scores) else -1)
    if place < 0:
        return None
    roles = [{parse_header(clean(c)).role for c in row} for row in grid.cells[place : place + 2]]
    if "ce" in roles[-1] - roles[0] and not any(map(is_number, grid.cells[place + 1])):
        place += 1  # the lower of two header rows
    texts = [clean(cell) for cell in grid.cells[place]]
    above = [clean(cell) for cell in grid.cells[place - 1]] if place else [""] * len(texts)
    # A name merged down over two header rows stands in the upper one.
    if sum(map(bool, above)) > 1:
        texts = [text or upper for text, upper in zip(texts, above, strict=True)]
    start, preamble = place + 1, grid.cells[:place]
    for row in grid.cells[start : start + 2]:
        below = [clean(cell) for cell in row]
        joined = _with_replicates(texts, below) or _with_units(texts, below)
        if joined is None and (joined := _with_titles(texts, below)):
            preamble = (
                np.vstack([preamble, np.array(above, object)]) if start > place + 1 else preamble
            )
            above = below
        if joined is None:
            break
        texts, start = joined, start + 1
    _check_lengths(grid, place, start)
    for column, title in enumerate(above):
        if means(title, "uncertainty") and title != texts[column]:
            texts[column] = f"{title} {texts[column]}"
    # Names in front of the table often go without a header.
    for column in range(min(next(c for c, text in enumerate(texts) if text), 26)):
        if not all(cell == "" or is_number(cell) for cell in set(grid.cells[start:, column])):
            texts[column] = f"Group {chr(ord('A') + column)}"
    headers, body = list(map(parse_header, texts)), slice(start, None)
    table = Table(headers, grid.cells[body], grid.rows[body], grid, above, preamble)
    # Prose that mentions ce is no table; a header with nothing below it is one, to be refused.
    filled = any(text and table.has_numbers(column) for column, text in enumerate(texts))
    return table if filled or scores[place] > 1 else None


def _heads_numbers(rows: Cells) -> bool:
    """Whether the first of `rows` has nothing but names, and two of them stand over numbers."""
    names = [c for c, cell in enumerate(rows[0]) if clean(cell) and not parse_unit(clean(cell))]
    numbered = [c for c in names if any(map(is_number, rows[1:, c]))]
    return len(numbered) > 1 and not any(map(is_number, rows[0]))


def _check_lengths(grid: Grid, header: int, start: int) -> None:
    """Stop at the odd row that a decimal comma has given a field too many."""
    width = grid.lengths[header]
    longer = start + np.flatnonzero(grid.lengths[start:] > width)
    if grid.delimiter == "," and len(longer) < (len(grid.rows) - start) / 2:
        for row in (row for row in longer if is_number(grid.cells[row, width])):
            raise FileError(
                f"Row {grid.rows[row]} has more fields than the header. If one number has a "
                "comma in it, write it with a point; if not, give the last column a header."
            )


def _with_units(texts: list[str], below: list[str]) -> list[str] | None:
    """The headers with the units in the row below, if that is what it holds."""
    measured = [cell for text, cell in zip(texts, below, strict=True) if parse_header(text).role]
    if any(map(is_number, below)) or any(cell.startswith(("<", "#")) for cell in measured):
        return None
    if not any(parse_unit(cell) or re.search(r"^[(\[]|\w/\w\w?$", cell) for cell in below):
        return None
    joined = []
    for text, cell in zip(texts, below, strict=True):
        header, unit = parse_header(text), parse_unit(cell)
        if header.role and header.unit and unit and header.unit != unit:
            raise FileError(f"Column {text!r} has the unit {cell!r} below it. Keep one of the two.")
        adds = text and not header.unit and (unit or ("/" in cell and not stands_for_number(cell)))
        joined.append(f"{text} ({cell.strip('()[]')})" if adds else text)
    return joined


def _with_titles(texts: list[str], below: list[str]) -> list[str] | None:
    """Spread ce over the columns that the row below names, as soils or as mean and SD."""
    if any(map(stands_for_number, below)):
        return None
    joined = list(texts)
    for column in range(1, len(texts)):
        if below[column] and below[column - 1] and not texts[column]:
            joined[column] = joined[column - 1]
    if sum(parse_header(t).role == "ce" for t, cell in zip(joined, below, strict=True) if cell) < 2:
        return None
    for column, cell in enumerate(below):
        if parse_header(cell).mentions("mean", "uncertainty"):
            joined[column], below[column] = f"{cell} {joined[column]}", ""
    return joined


def _with_replicates(texts: list[str], below: list[str]) -> list[str] | None:
    """Spread a header over the columns that the row below numbers as its replicates."""
    joined = list(texts)
    used: set[int] = set()
    for start, text in enumerate(texts):
        span = 0
        for own, cell in zip(texts[start:], below[start:], strict=True):
            label = rf"(?:rep(?:licate)?|r|tube)?[ .#_]*(?:{span + 1}|{chr(97 + span % 26)})"
            if not text or (span and own not in ("", text)) or not re.fullmatch(label, fold(cell)):
                break
            span += 1
        if span > 1:
            header = parse_header(text)
            unit = f" ({header.unit.name})" if header.unit else ""
            stem = header.name if header.role else f"{header.name} rep"  # not Soil 1 and Soil 2
            joined[start : start + span] = [f"{stem} {n + 1}{unit}" for n in range(span)]
            used.update(range(start, start + span))
    others = [cell for column, cell in enumerate(below) if column not in used]
    if not used or any(map(is_number, others)):
        return None
    units = ["" if column in used else cell for column, cell in enumerate(below)]
    return _with_units(joined, units) or joined
