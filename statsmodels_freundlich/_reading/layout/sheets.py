"""Choose the sheets that hold tubes, and survey each."""

from __future__ import annotations

from dataclasses import replace

from ..._messages import listing, suggestion
from ...exceptions import FileError
from ..doubts import Gravity, Log, typed
from ..formats.grids import Grid
from ..request import Request
from ..text import clean, fold
from . import desorption
from .survey import Layout, survey
from .table import Table, find_table


def choose_sheets(sheets: list[tuple[Grid, bool]], wanted: list[str], log: Log) -> list[Grid]:
    """`sheets` says of each whether it is hidden."""
    by_name = {fold(grid.sheet): grid for grid, _ in sheets}
    if not wanted or (wanted == ["all"] and "all" not in by_name):
        if hidden := [repr(grid.sheet) for grid, is_hidden in sheets if is_hidden]:
            log.note(f"Hidden sheets were skipped: {listing(hidden)}.")
        return [grid for grid, is_hidden in sheets if not is_hidden]
    for name in wanted:
        if fold(name) not in by_name:
            known = [grid.sheet for grid, _ in sheets]
            raise FileError(f"There is no sheet {name!r}. {suggestion(name, known)}")
    return [by_name[name] for name in dict.fromkeys(map(fold, wanted))]


def find_layouts(grids: list[Grid], request: Request, log: Log) -> list[Layout]:
    tables = _tables_of_tubes(grids, request, log)
    elsewhere = {name for name in request.names if any(table.matching(name) for table in tables)}
    layouts: list[Layout] = []
    logs = {}
    for table in tables:
        own = logs[table.grid.sheet] = Log()
        ce_unit = next((layout.ce_unit for layout in layouts if layout.ce_unit), None)
        if layout := survey(table, _for_sheet(request, table, elsewhere, own), ce_unit, own):
            layouts.append(layout)
        elif not own.stops:
            log.note(f"No tubes in {table.grid.sheet or 'the file'}. {' '.join(own.notes)}")
            del logs[table.grid.sheet]
    if not logs:
        raise FileError(f"{log.notes[-1].strip()} Fill in a row for each tube, or check --where.")
    _merge(logs, log)
    for layout in layouts[1:] if not log.stops else ():
        first = layouts[0]
        differing = (layout.scales.keys() ^ first.scales.keys()) - {"organic_carbon"}
        if differing := differing | (
            {"a unit of ce"} if layout.ce_unit != first.ce_unit else set()
        ):
            log.ask(
                f"Sheets {first.table.grid.sheet!r} and {layout.table.grid.sheet!r} differ: only "
                f"one has {listing(sorted(differing))}. Make them alike, or read each with --sheet."
            )
    return layouts


def _for_sheet(request: Request, table: Table, elsewhere: set[str], log: Log) -> Request:
    """Leave out what names a column that only other sheets have."""
    absent = {name for name in elsewhere if not table.matching(name)}
    if absent:
        log.note(
            f"There is no column {listing(sorted(map(repr, absent)))}, so that choice does not apply."
        )
    return replace(
        request,
        roles={r: c for r, c in request.roles.items() if absent.isdisjoint(request.names_for(r))},
        by=request.by and [name for name in request.by if name not in absent],
        where=[condition for condition in request.where if condition.column not in absent],
    )


def _merge(logs: dict[str | None, Log], log: Log) -> None:
    """Say once what holds for several sheets, and name them unless it holds for all."""
    sheets: dict[str, dict[str, None]] = {}
    for sheet, own in logs.items():
        for text in (*own.notes, *(doubt.text for doubt in own.doubts)):
            sheets.setdefault(text, {})[repr(sheet)] = None
    worded = {
        text: text if len(names) == len(logs) else f"Sheet {listing(list(names))}: {text}"
        for text, names in sheets.items()
    }
    log.notes += dict.fromkeys(worded[note] for own in logs.values() for note in own.notes)
    log.doubts += [d._replace(text=worded[d.text]) for own in logs.values() for d in own.doubts]


def _tables_of_tubes(grids: list[Grid], request: Request, log: Log) -> list[Table]:
    tables = [table for grid in grids if (table := find_table(grid, request.names)) is not None]
    if not tables:
        first = [repr(clean(cell)) for g in grids[:1] for cell in g.cells[:1].ravel() if cell != ""]
        raise FileError(
            "No header is recognised: there is no column such as Ci or Ce. Name the columns with "
            f"--ci and --ce. The first row has {listing(first, 12) or 'nothing'}."
        )
    # Beside real tables, one without ce is a sheet of soil properties or a calibration.
    kept = [table for table in tables if "ce" in _roles(table, request)]
    kept = [t for t in kept if not desorption.names_desorption(t.grid.sheet)] or kept
    kept = kept or [table for table in tables if _roles(table, request)] or tables
    kept = tables if request.sheets not in ([], ["all"]) else kept
    names, skipped = (
        {table.grid.sheet for table in kept},
        {g.sheet: None for g in grids if len(g.rows)},
    )
    for table in tables:
        sheet, roles = table.grid.sheet, _roles(table, request)
        if desorption.names_desorption(sheet) and "ce" in roles:
            done = "fitted as adsorption, but" if sheet in names else "not fitted:"
            text = f"Sheet {sheet!r} is {done} {desorption.REASON}. --sheet chooses the sheets."
        elif sheet not in names and roles & {"ci", "sorbed"}:
            missing = "ce" if "ci" in roles else "ci or ce"
            columns = listing([repr(header.text) for header in table.headers if header.text], 12)
            text = (
                f"Sheet {sheet!r} was skipped, since none of {columns} is recognised as {missing}. "
                f"If it holds tubes, give {typed(('--sheet', str(sheet)))} and name them."
            )
        else:
            continue
        log.add(Gravity.LEFT_OUT, text)
        del skipped[sheet]
    if rest := [repr(sheet) for sheet in skipped if sheet not in names]:
        log.note(f"Sheets without a table of tubes were skipped: {listing(rest)}.")
    return kept


def _roles(table: Table, request: Request) -> set[str]:
    named = {role for role in request.roles if any(map(table.matching, request.names_for(role)))}
    return named | {header.role for header in table.headers if header.role}
