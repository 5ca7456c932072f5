"""Choose the sheets, and on each the tables, that hold the tubes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...exceptions import FileError
from ..cells import FileCells
from ..clues.headers import Header, parse_header
from ..clues.offers import rows_above
from ..clues.roles import is_time_course
from ..clues.rows import phases
from ..doubts.doubt import Doubt, Option, Severity
from ..doubts.rows import desorption_left_out, maybe_desorption
from ..formats.grids import Grid
from ..recipe.request import Change, Request
from ..text import fold
from .side_by_side import part_at_empty_column, roles_of, split_side_by_side
from .tables import Found, find_tables, table_in_range


def find_tube_tables(cells: FileCells, request: Request, doubts: list[Doubt]) -> list[Found]:
    grids = _chosen_grids(cells, request, doubts)
    on_sheets = {grid.sheet: found for grid in grids if (found := _tables(grid, request, doubts))}
    if not on_sheets and request.range is not None:
        raise FileError(
            f"Row {request.range.first_row} is empty, but the range {request.range} has its "
            "header there. Give --range a block of cells whose first row is the header."
        )
    kept = _sheets_of_tubes(on_sheets, grids, request, doubts) if on_sheets else []
    tables = []
    for sheet in kept:
        parts = [part for own in on_sheets[sheet] for part in part_at_empty_column(own)]
        blocks = [block for own in parts for block in split_side_by_side(own, request, doubts)]
        tables += _without_desorption(_of_the_wanted_kind(blocks, request, doubts), request, doubts)
    if request.wants("time") and not request.sheets:
        tables = _of_the_wanted_kind(tables, request, doubts)
    return tables


def _chosen_grids(cells: FileCells, request: Request, doubts: list[Doubt]) -> list[Grid]:
    if cells.is_text and request.sheets:
        raise FileError("--sheet is for workbooks, and this is a text file. Leave it out.")
    names = {fold(grid.sheet) for grid in cells.grids}
    if not request.sheets or (request.sheets == ("all",) and "all" not in names):
        if cells.hidden:
            doubts.append(Doubt.of("hidden sheets", Severity.NOTE, sheets=list(cells.hidden)))
        return cells.visible
    return list({fold(name): cells.sheet(name) for name in request.sheets}.values())


def _roles(found: Found, request: Request) -> set[str]:
    table = found.table()
    roles = set(roles_of(table, request).values()) - {""}
    if request.wants("time") and is_time_course(table):
        roles.add("ce")  # a series in time may have X in its place
    return roles


def _tables(grid: Grid, request: Request, doubts: list[Doubt]) -> list[Found]:
    """The tables of a sheet. Beside one with ce, one without is a calibration or the like."""
    if request.range is not None:
        found = table_in_range(grid, request.range)
        return [found] if found else []
    tables = find_tables(grid, request.names)
    if len(tables) < 2:
        return tables
    kept = [own for own in tables if "ce" in _roles(own, request)]
    for own in tables:
        if not any(own is other for other in kept or tables[:1]):
            has_tubes = _roles(own, request) & {"ci", "sorbed"}
            doubts.append(_left_out(own, "other table", bool(has_tubes)))
    kept = _of_the_wanted_kind(kept or tables[:1], request, doubts)
    if not all(own.is_optional for own in kept):
        doubts += [_left_out(own, "other table") for own in kept if own.is_optional]
        kept = [own for own in kept if not own.is_optional]
    return kept if len(kept) == 1 else [_captioned(own, n) for n, own in enumerate(kept, 1)]


def _captioned(found: Found, number: int) -> Found:
    caption = found.caption(rows=len(rows_above(found.table())))
    label = caption[1] if caption else f"table {number}"
    recipe = replace(
        found.recipe, labels={"Table": label}, expect=dict([caption] if caption else [])
    )
    return replace(found, recipe=recipe, titles=[] if caption else found.titles)


def _left_out(found: Found, kind: str, is_warning: bool = True) -> Doubt:
    table = found.table()
    span = found.recipe.range
    if len(table) and table.rows[-1] < found.grid.rows[-1]:
        span = replace(span, last_row=int(table.rows[-1]))
    changes = [Change("range", str(span))]
    if found.grid.sheet is not None:
        changes.insert(0, Change("sheet", (found.grid.sheet,)))
    return Doubt.of(
        kind,
        Severity.LEFT_OUT if is_warning else Severity.NOTE,
        options=[Option.of(*changes)],
        place=str(span) + (f" of sheet {found.grid.sheet!r}" if found.grid.sheet else ""),
    )


def _of_the_wanted_kind(tables: list[Found], request: Request, doubts: list[Doubt]) -> list[Found]:
    """Isotherms, or series in time, if the tables are of both kinds."""
    if len(tables) < 2:
        return tables
    wants_time = request.wants("time")
    is_wanted = [is_time_course(own.table()) == wants_time for own in tables]
    if not any(is_wanted):
        return tables
    kind = "no time course" if wants_time else "time course"
    doubts += [
        _left_out(own, kind, is_warning=False)
        for own, keep in zip(tables, is_wanted, strict=True)
        if not keep
    ]
    return [own for own, keep in zip(tables, is_wanted, strict=True) if keep]


def _without_desorption(blocks: list[Found], request: Request, doubts: list[Doubt]) -> list[Found]:
    """Leave out the blocks whose titles say desorption, beside those that do not."""
    label = next(reversed(dict(blocks[0].recipe.labels)), None)
    if label is None or fold(label) in map(fold, request.ignore):
        return blocks
    titles = np.array([own.recipe.labels.get(label, "") for own in blocks], object)
    if (found := phases(Header(label, label), titles)) is None:
        return blocks
    if found.desorption.any():
        doubts.append(desorption_left_out(label, titles[found.desorption]))
    if found.doubtful.any():
        doubts.append(maybe_desorption(label, titles[found.doubtful], titles[found.adsorption]))
    return [own for own, is_out in zip(blocks, found.desorption, strict=True) if not is_out]


def _sheets_of_tubes(
    tables: dict[str | None, list[Found]],
    grids: Sequence[Grid],
    request: Request,
    doubts: list[Doubt],
) -> list[str | None]:
    roles = {sheet: _roles(own[0], request) for sheet, own in tables.items()}
    titles = {sheet: parse_header(sheet or "") for sheet in tables}
    # Beside real tables, one without ce is a sheet of soil properties or a calibration.
    with_ce = [sheet for sheet in tables if "ce" in roles[sheet]]
    desorbing = [sheet for sheet in with_ce if titles[sheet].is_desorption]
    # DES may be a compound, unless another sheet says adsorption.
    is_paired = any(titles[sheet].mentions("adsorption") for sheet in with_ce)
    out = [sheet for sheet in desorbing if is_paired or titles[sheet].mentions("desorption")]
    kept = [s for s in with_ce if s not in out] or with_ce or [s for s in tables if roles[s]]
    if not kept or request.sheets not in ((), ("all",)):
        kept = list(tables)
    for sheet in desorbing:
        kind = "desorption sheet fitted" if sheet in kept else "desorption sheet"
        doubts.append(Doubt.of(kind, Severity.LEFT_OUT, sheet=sheet))
    others = [sheet for sheet in tables if sheet not in (*kept, *desorbing)]
    near = [sheet for sheet in others if roles[sheet] & {"ci", "sorbed"}]
    for sheet in near:
        if not request.wants("time") and is_time_course(tables[sheet][0].table()):
            doubts.append(_left_out(tables[sheet][0], "time course", is_warning=False))
            continue
        doubt = Doubt.of(
            "sheet skipped",
            Severity.LEFT_OUT,
            options=[Option.of(Change("sheet", (sheet,)))],
            sheet=sheet,
            headers=[name for name in tables[sheet][0].table().names.values() if name],
            lacking="ce" if "ci" in roles[sheet] else "ci or ce",
        )
        doubts.append(doubt)
    known = (*kept, *desorbing, *near)
    if rest := [grid.sheet for grid in grids if len(grid.rows) and grid.sheet not in known]:
        doubts.append(Doubt.of("sheets without tubes", Severity.NOTE, sheets=rest))
    return kept
