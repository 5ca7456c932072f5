"""Choose the sheets that hold tubes, and survey each."""

from copy import copy

from ..._messages import listing, suggestion
from ...exceptions import FileError
from ..doubts import Gravity, Log, typed
from ..formats.grids import Grid
from ..request import Request
from ..text import clean, fold
from .headers import NOT_ADSORPTION, parse_header
from .survey import Layout, survey
from .table import Table, find_table


def choose_sheets(sheets: list[tuple[Grid, bool]], wanted: list[str], log: Log) -> list[Grid]:
    """`sheets` says of each whether it is hidden."""
    by_name = {fold(grid.sheet): grid for grid, _ in sheets}
    if not wanted or (wanted == ["all"] and "all" not in by_name):
        if hidden := [repr(grid.sheet) for grid, is_hidden in sheets if is_hidden]:
            log.notes.append(f"Hidden sheets were skipped: {listing(hidden)}.")
        return [grid for grid, is_hidden in sheets if not is_hidden]
    for name in (name for name in wanted if fold(name) not in by_name):
        near = suggestion(name, [grid.sheet for grid, _ in sheets])
        raise FileError(f"There is no sheet {name!r}. {near}")
    return [by_name[name] for name in dict.fromkeys(map(fold, wanted))]


def find_layouts(grids: list[Grid], request: Request, log: Log) -> list[Layout]:
    tables = _tables_of_tubes(grids, request, log)
    anywhere = {name for name in request.names if any(table.matching(name) for table in tables)}
    layouts: list[Layout] = []
    logs = {}
    for table in tables:
        own, ce_unit = Log(), layouts[0].ce_unit if layouts else None
        if layout := survey(table, _for_sheet(request, table, anywhere, own), ce_unit, own):
            layouts.append(layout)
            differing = (layout.values.keys() ^ layouts[0].values.keys()) - {"organic_carbon"}
            differing |= {"a unit of ce"} if layout.ce_unit != layouts[0].ce_unit else set()
            if differing:
                log.ask(
                    f"Sheets {layouts[0].table.grid.sheet!r} and {table.grid.sheet!r} differ: only "
                    f"one has {listing(sorted(differing))}. Make them alike, or give --sheet."
                )
        if layout or own.stops:
            logs[repr(table.grid.sheet)] = own
        else:
            log.notes.append(f"No tubes in {table.grid.sheet or 'the file'}. {' '.join(own.notes)}")
    if not logs:
        raise FileError(f"{log.notes[-1].strip()} Fill in a row for each tube, or check --where.")
    # What holds for several sheets is said once, with their names unless it holds for all.
    sheets: dict[str, list[str]] = {}
    for sheet, own in logs.items():
        for text in {*own.notes, *own.doubts}:
            sheets.setdefault(text, []).append(sheet)
    said = {t: t if len(s) == len(logs) else f"Sheet {listing(s)}: {t}" for t, s in sheets.items()}
    for own in logs.values():
        log.notes += map(said.__getitem__, own.notes)
        log.doubts |= {said[text]: gravity for text, gravity in own.doubts.items()}
        log.proposals += own.proposals
    return layouts


def _for_sheet(request: Request, table: Table, anywhere: set[str], log: Log) -> Request:
    """Leave out what names a column that only other sheets have."""
    own, absent = copy(request), {name for name in anywhere if not table.matching(name)}
    log.notes += [f"There is no column {name!r} to choose." for name in sorted(absent)]
    own.roles = {r: c for r, c in own.roles.items() if absent.isdisjoint(request.names_for(r))}
    own.by = own.by and [name for name in own.by if name not in absent]
    own.where = [condition for condition in own.where if condition[0] not in absent]
    return own


def _tables_of_tubes(grids: list[Grid], request: Request, log: Log) -> list[Table]:
    tables = {grid.sheet: t for grid in grids if (t := find_table(grid, request.names))}
    if not tables:
        first = [repr(clean(cell)) for g in grids[:1] for cell in g.cells[:1].ravel() if cell != ""]
        raise FileError(
            "No header is recognised: there is no column such as Ci or Ce. Name the columns with "
            f"--ci and --ce. The first row has {listing(first, 12) or 'nothing'}."
        )
    roles = {sheet: {*table.roles(request)} - {None} for sheet, table in tables.items()}
    # Beside real tables, one without ce is a sheet of soil properties or a calibration.
    with_ce = [sheet for sheet in tables if "ce" in roles[sheet]]
    desorbing = [sheet for sheet in with_ce if parse_header(sheet or "").is_desorption]
    # DES may be a compound, unless another sheet says adsorption.
    paired = any(parse_header(sheet or "").mentions("adsorption") for sheet in with_ce)
    out = [s for s in desorbing if paired or parse_header(s or "").mentions("desorption")]
    kept = [s for s in with_ce if s not in out] or with_ce or [s for s in tables if roles[s]]
    kept = kept if kept and request.sheets in ([], ["all"]) else list(tables)
    for sheet in desorbing:
        done = "fitted as adsorption, but" if sheet in kept else "not fitted:"
        text = f"Sheet {sheet!r} is {done} {NOT_ADSORPTION}. --sheet chooses the sheets."
        log.warn(text, gravity=Gravity.LEFT_OUT)
    near = [s for s in tables if s not in (*kept, *desorbing) and roles[s] & {"ci", "sorbed"}]
    for sheet in near:
        text = f"Sheet {sheet!r} was skipped: none of {tables[sheet].listed()} is recognised as "
        text += f"{'ce' if 'ci' in roles[sheet] else 'ci or ce'}. If it holds tubes, give "
        log.warn(f"{text}{typed(('--sheet', str(sheet)))}.", gravity=Gravity.LEFT_OUT)
    rest = [repr(g.sheet) for g in grids if len(g.rows) and g.sheet not in kept + desorbing + near]
    log.notes += [f"Sheets without a table of tubes were skipped: {listing(rest)}."] * bool(rest)
    return [tables[sheet] for sheet in kept]
