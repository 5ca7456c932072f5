"""Find the tables on a sheet: the rows of each header, and where the table ends."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...exceptions import FileError
from ..clues.headers import parse_header
from ..formats.grids import Cells, Grid
from ..numbers import is_number, plain_floats, stands_for_number
from ..recipe.model import DOSE, TableRecipe
from ..recipe.ranges import CellRange, column_of, letter_of
from ..recipe.table import Table, address_of, cut_table, written_header
from ..text import clean, fold, means, where_cells
from ..units import parse_unit

_SEARCHED_ROWS, _MOST_STACKED = 100, 200


@dataclass
class Found:
    """A table whose place is known, and the recipe for it so far."""

    recipe: TableRecipe
    grid: Grid
    #: The rows that may hold titles, from the nearest: for each its place and its texts.
    titles: list[tuple[int, list[str]]] = field(default_factory=list)
    #: The columns whose role follows from their place in a block, by role.
    placed: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: It stands above the main table, so it may be an example or a summary.
    is_optional: bool = False

    def table(self) -> Table:
        return cut_table(self.recipe, self.grid)

    def caption(self, rows: int = 1) -> tuple[str, str] | None:
        """The address and the text of what stands alone in one of the `rows` above the header."""
        for place, texts in self.titles[:rows]:
            filled = [column for column, text in enumerate(texts) if text]
            if len(filled) == 1:
                return address_of(self.grid, place, filled[0]), texts[filled[0]]
        return None


@dataclass
class _Head:
    """The places in the grid of the row that names the roles, and of the body's first row."""

    place: int
    start: int
    texts: list[str]
    #: The header has names in the row above `place`, or has a row of titles within it.
    uses_row_above: bool = False
    title_places: list[int] = field(default_factory=list)


def find_tables(grid: Grid, named: Collection[str]) -> list[Found]:
    """Every table from top to bottom. `named` are headers that the user has named."""
    wanted = {fold(name) for name in named}
    place = _best_header(grid.cells, wanted)
    if place is None:
        return []
    found = []
    if (upper := _upper_header(grid, place, wanted)) is not None:
        above = _found(grid, _read_head(grid, upper), end=_end_before(grid, place))
        found.append(replace(above, is_optional=True))
    while place is not None and len(found) < _MOST_STACKED:
        head = _read_head(grid, place)
        place = _next_header(grid, head)
        found.append(_found(grid, head, end=None if place is None else _end_before(grid, place)))
    return found


def table_in_range(grid: Grid, span: CellRange) -> Found | None:
    """The table whose header is the first row of `span`; None if that row is empty."""
    rows = (grid.rows >= span.first_row) & (
        grid.rows <= (span.last_row or grid.rows.max(initial=0))
    )
    window = np.full(grid.cells.shape, "", object)
    columns = slice(span.first_column, span.last_column + 1)
    window[rows, columns] = grid.cells[rows, columns]
    place = int(grid.rows.searchsorted(span.first_row))
    if span.first_row not in grid.rows or not (window[place] != "").any():
        return None
    head = _read_head(grid._replace(cells=window), place)
    found = _found(grid, head, end=None)
    names = {c: name for c, name in found.recipe.names.items() if column_of(c) in span.columns}
    first_place = head.place - head.uses_row_above
    recipe = replace(found.recipe, range=span, names=names)
    recipe = replace(recipe, header_rows=recipe.header_rows + first_place - place)
    padding = [""] * (span.last_column + 1 - len(window[place]))
    titles = [(own, [*map(clean, window[own]), *padding]) for own, _ in found.titles]
    return Found(recipe=recipe, grid=grid, titles=titles)


def _found(grid: Grid, head: _Head, end: int | None) -> Found:
    """`end` is the place of the last row, if another table follows."""
    first = head.place - head.uses_row_above
    stop = len(grid.rows) if end is None else max(end + 1, head.start)
    filled = np.flatnonzero((grid.cells[first:stop] != "").any(axis=0))
    span = CellRange(int(grid.rows[first]), int(filled[0]), int(filled[-1]))
    # An empty row marks the end for next week's file too, whose table may be longer.
    steps = np.diff(grid.rows[head.start : stop + 1])
    ends_at_gap = end is not None and len(steps) > 0 and steps[-1] > 1 and (steps[:-1] == 1).all()
    if end is not None and not ends_at_gap:
        span = replace(span, last_row=max(int(grid.rows[stop - 1]), span.first_row + 1))
    header_places, names = np.arange(first, head.start), {}
    for column in span.columns:
        if head.texts[column] != written_header(grid, header_places, letter_of(column)):
            names[letter_of(column)] = head.texts[column]
    recipe = TableRecipe(
        range=span,
        sheet=grid.sheet,
        header_rows=len(header_places),
        stop_at_empty_row=bool(ends_at_gap),
        names=names,
    )
    places = [*head.title_places[::-1], *range(head.place - 1, max(head.place - 5, -1), -1)]
    titles = [(place, [clean(cell) for cell in grid.cells[place]]) for place in places]
    return Found(recipe=recipe, grid=grid, titles=titles)


# ---- Which rows are headers


def _named_roles(row: Cells, wanted: set[str]) -> set[str]:
    """The roles that the row names, and the headers in it that the user named."""
    found, in_time = set(), set()
    for cell, after in pairwise([*row[row != ""], ""]):
        if isinstance(cell, str) and not wanted and cell[:1].isdigit() and _is_plain_number(cell):
            continue
        if isinstance(cell, str) or fold(cell) in wanted:
            header = parse_header(clean(cell))
            # "Mass (g)" beside a number states a value for all tubes.
            if header.role in DOSE and is_number(after):
                continue
            is_wanted = wanted and wanted & {fold(header.text), fold(header.name)}
            found.add(header.text if is_wanted else header.role or "")
            if header.condition == "time":
                in_time.add("time")
            elif header.role == "sorbed" or header.role_in_time == "sorbed":
                in_time.add("sorbed")
    found.discard("")
    # A time counts only beside an amount, as all there is of a series in time.
    return in_time if len(found) < len(in_time) == 2 else found


def _is_plain_number(cell: str) -> bool:
    return cell.replace(".", "").replace(",", "").isdigit()


def _best_header(cells: Cells, wanted: set[str]) -> int | None:
    """The row that names the most roles, or else one whose names stand over numbers."""
    scores: list[int] = []
    for row in cells[:_SEARCHED_ROWS]:
        scores.append(len(_named_roles(row, wanted)))
        # A wide sheet is slow to search, and has its header at the top.
        if max(scores) > 1 and len(scores) * cells.shape[1] > 10_000:
            break
    if max(scores, default=0) > 1:
        return int(np.argmax(scores))
    # One word may as well stand in a title.
    heads = [place for place in range(len(scores)) if _heads_numbers(cells[place : place + 3])]
    if heads:
        return max(heads, key=scores.__getitem__)
    if not any(scores):
        return None
    place = int(np.argmax(scores))
    # Prose that mentions ce is no table.
    named = cells[place + 1 :, cells[place] != ""]
    return place if any(map(is_number, named[:_SEARCHED_ROWS].ravel())) else None


def _heads_numbers(rows: Cells) -> bool:
    """Whether the first of `rows` has nothing but names, and two of them stand over numbers."""
    if any(map(is_number, rows[0])):
        return False
    names = [c for c, cell in enumerate(rows[0]) if clean(cell) and not parse_unit(clean(cell))]
    return sum(any(map(is_number, rows[1:, column])) for column in names) > 1


def _upper_header(grid: Grid, place: int, wanted: set[str]) -> int | None:
    """The header of a table of tubes that stands above the one at `place`."""
    for upper in range(place - 3):
        roles = _named_roles(grid.cells[upper], wanted)
        if "ce" in roles and len(roles) > 1 and _heads_numbers(grid.cells[upper : upper + 3]):
            return upper
    return None


def _next_header(grid: Grid, head: _Head) -> int | None:
    """The first row below that is the header of another table."""
    headers = [parse_header(text) for text in head.texts]
    measured = [column for column, header in enumerate(headers) if header.role]
    if not measured:
        first_row = grid.cells[head.start : head.start + 1].ravel()
        measured = [column for column, cell in enumerate(first_row) if is_number(cell)][:10]
    body = grid.cells[head.start :]
    has_words = np.zeros(len(body), bool)
    for column in measured:
        if plain_floats(body[:, column]) is None:
            has_words |= where_cells(body[:, column], _is_word)
    has_words[:1] = False
    for place in head.start + np.flatnonzero(has_words):
        if not _heads_numbers(grid.cells[place : place + 3]):
            continue
        texts = [clean(cell) for cell in grid.cells[place]]
        is_repeat = all(
            fold(texts[c]) in (fold(headers[c].text), fold(headers[c].name)) for c in measured
        )
        has_units_row = head.start > head.place + 1
        if is_repeat and not has_units_row and not _has_own_preamble(grid, int(place), measured):
            continue
        says_what = any(parse_header(text).role or parse_header(text).unit for text in texts)
        if says_what or any(left and right for left, right in pairwise(texts)):
            return int(place)
    return None


def _has_own_preamble(grid: Grid, header: int, measured: list[int]) -> bool:
    """Whether a line such as "mass, 2 g" stands above the header, after an empty row."""
    start = _end_before(grid, header) + 1
    if grid.rows[start] == grid.rows[start - 1] + 1:
        return False
    for row in grid.cells[start:header]:
        has_text = any(clean(cell)[-1:].isalpha() for cell in row[measured])
        if has_text and np.count_nonzero(row != "") > 1:
            return True
    return False


def _is_word(cell: str | float) -> bool:
    return isinstance(cell, str) and cell.lstrip()[:1].isalpha() and not stands_for_number(cell)


def _end_before(grid: Grid, header: int) -> int:
    """The place of the last row of numbers above a header."""
    place = header - 1
    while place > 0 and not any(map(is_number, grid.cells[place])):
        place -= 1
    # Values such as "mass, 2 g" after the last empty row belong to the table below.
    start = place
    while start > 0 and sum(map(is_number, grid.cells[start])) < 2:
        if grid.rows[start] > grid.rows[start - 1] + 1:
            return _end_before(grid, start)
        start -= 1
    return place


# ---- Headers of several rows


def _read_head(grid: Grid, place: int) -> _Head:
    roles = [{parse_header(clean(c)).role for c in row} for row in _worded_rows(grid, place)]
    if "ce" in roles[-1] - roles[0]:
        place += 1  # the lower of two header rows
    texts = [clean(cell) for cell in grid.cells[place]]
    above = [clean(cell) for cell in grid.cells[place - 1]] if place else [""] * len(texts)
    head = _Head(place=place, start=place + 1, texts=texts)
    # A name merged down over two header rows stands in the upper one.
    if sum(map(bool, above)) > 1:
        head.texts = [text or upper for text, upper in zip(texts, above, strict=True)]
        borrowed = [c for c, text in enumerate(texts) if above[c] and not text]
        head.uses_row_above = bool((grid.cells[head.start :, borrowed] != "").any())
    for row in grid.cells[head.start : head.start + 2]:
        below = [clean(cell) for cell in row]
        joined = _with_replicates(head.texts, below) or _with_units(head.texts, below)
        if joined is None and (joined := _with_titles(head.texts, below)):
            head.title_places.append(head.start)
            above = [title if not _is_mean_or_sd(title) else "" for title in below]
        if joined is None:
            break
        head.texts, head.start = joined, head.start + 1
    for column, title in enumerate(above):
        if title and means(title, "uncertainty") and title != head.texts[column]:
            head.texts[column] = f"{title} {head.texts[column]}"
    # Names in front of the table often go without a header.
    first_named = next((column for column, text in enumerate(head.texts) if text), 0)
    for column in range(min(first_named, 26)):
        cells = set(grid.cells[head.start :, column])
        if not all(cell == "" or is_number(cell) for cell in cells):
            head.texts[column] = f"Group {letter_of(column)}"
    return head


def _worded_rows(grid: Grid, place: int) -> list[Cells]:
    """The row at `place`, and the next one if that has no number."""
    first, *rest = grid.cells[place : place + 2]
    return [first, *(row for row in rest if not any(map(is_number, row)))]


def _is_mean_or_sd(text: str) -> bool:
    return parse_header(text).mentions("mean", "uncertainty")


def _with_units(texts: list[str], below: list[str]) -> list[str] | None:
    """The headers with the units in the row below, if that is what it holds."""
    if any(map(is_number, below)):
        return None
    measured = [cell for text, cell in zip(texts, below, strict=True) if parse_header(text).role]
    if any(cell.startswith(("<", "#")) for cell in measured):
        return None
    if not any(parse_unit(cell) or re.search(r"^[(\[]|\w/\w\w?$", cell) for cell in below):
        return None
    joined = []
    for text, cell in zip(texts, below, strict=True):
        header, unit = parse_header(text), parse_unit(cell)
        if header.role and header.unit and unit and header.unit != unit:
            raise FileError(f"Column {text!r} has the unit {cell!r} below it. Keep one of the two.")
        is_unit = unit or ("/" in cell and not stands_for_number(cell))
        adds = text and not header.unit and is_unit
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
    titled = [text for text, title in zip(joined, below, strict=True) if title]
    if sum(parse_header(text).role == "ce" for text in titled) < 2:
        return None
    for column, title in enumerate(below):
        if _is_mean_or_sd(title):
            joined[column] = f"{title} {joined[column]}"
    return joined


def _with_replicates(texts: list[str], below: list[str]) -> list[str] | None:
    """Spread a header over the columns that the row below numbers as its replicates."""
    joined = list(texts)
    used: set[int] = set()
    for start, text in enumerate(texts):
        span = 0
        while text and start + span < len(texts):
            label = rf"(?:rep(?:licate)?|r|tube)?[ .#_]*(?:{span + 1}|{chr(97 + span % 26)})"
            is_other_header = span and texts[start + span] not in ("", text)
            if is_other_header or not re.fullmatch(label, fold(below[start + span])):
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
