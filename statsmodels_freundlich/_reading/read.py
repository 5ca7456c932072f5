"""The entry point for files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import pandas as pd

from .._messages import check_choice, listing, refuse_keywords, suggestion
from ..exceptions import FileError
from .formats.delimited import read_delimited
from .formats.grids import Grid, read_bytes
from .formats.workbooks import is_workbook, read_workbook
from .roles import ROLES
from .sheet import Request, SheetReader
from .table import Table, find_table
from .text import clean, fold
from .units import Unit, known_unit

Names = str | Sequence[str] | None


def read_tubes(
    path: str | os.PathLike[str] | IO[Any],
    *,
    sheet: Names = None,
    by: Names = None,
    where: Mapping[str, Any] | Names = None,
    ci: Names | float = None,
    ce: Names = None,
    sorbed: Names = None,
    mass: Names | float = None,
    volume: Names | float = None,
    mass_per_volume: Names | float = None,
    nominal: Names | float = None,
    organic_carbon: Names | float = None,
    level: str | None = None,
    solution: str | None = None,
    ignore: Names = None,
    unit: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    r"""Read the tubes from a CSV, TSV, xlsx, xls or ods file, as a lab saved it.

    Usual headers and their units are recognised. Where the file leaves a doubt, the error names
    the flag of ``freundlich fit`` that settles it; the keywords here have the same names.

    Parameters
    ----------
    path : path or file
        "-" is standard input. The limits are 100 MB, packed or unpacked, and 20 million cells in
        a sheet.
    sheet : str or list of str, optional
        By default every visible sheet that holds a table, each a group of its own.
    by : str or list of str, optional
        The columns that name the isotherms.
    where : dict, str or list of str, optional
        The rows to keep: ``{"type": "sample"}``, ``"type=sample"`` or ``"type!=blank"``.
    ci, ce, sorbed, mass, volume, mass_per_volume, nominal, organic_carbon : optional
        A column, a list of replicate columns, or one value for all tubes, such as ``"25 mL"``.
    level, solution : str, optional
        Columns of labels, as for `FreundlichWLS`.
    ignore : str or list of str, optional
        Columns to pass over.
    unit : dict, optional
        Units that the file lacks or has wrong, such as ``{"mass": "g"}``.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers do not show it.
    encoding : str, optional
        Of a text file, where it is guessed wrongly.

    Returns
    -------
    DataFrame
        A row for each tube, under the file's row numbers. The quantities have the names of the
        keywords, with mass in kg, volume in L and concentrations in the file's unit of ce.
        ``remark`` has the text of a cell such as "<LOQ", whose value is NaN. The file's other
        columns come along. ``attrs`` has:

        ``options``, ``by``
            The keywords for `fit_isotherms` and `FreundlichWLS.from_formula`, and the columns
            that name the isotherms.
        ``ce_unit``
            None if the file has none.
        ``taken``, ``notes``
            Which column was taken for what, and all that was assumed or skipped.

    Raises
    ------
    FileError

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("C0 (mg/L);Ceq (µg/L);m (g)\n1;310,5;5\n10;<LOQ;5")
    >>> tubes = read_tubes(file, volume="25 mL")
    >>> tubes
              ci     ce   mass  volume        remark
    row
    2     1000.0  310.5  0.005   0.025
    3    10000.0    NaN  0.005   0.025  ce is "<LOQ"
    >>> tubes.attrs["ce_unit"]
    'ug/L'
    """
    refuse_keywords(unknown, read_tubes)
    request = _request(locals())
    notes: list[str] = []
    tables = _tables(read_bytes(path), _listed(sheet), request, encoding, notes)
    frames, readers, ce_units = _read_sheets(tables, request, notes)
    # What names the isotherms of one sheet does so in a sheet that has only one, too.
    by = max(([r.table.headers[c].text for c in r.by] for r in readers), key=len)
    if not all(r.by for r in readers) and by and all(t.matching(n) for t in tables for n in by):
        frames, readers, ce_units = _read_sheets(tables, replace(request, by=by), [])
    return _join(frames, readers, ce_units, notes)


def _read_sheets(
    tables: list[Table], request: Request, notes: list[str]
) -> tuple[dict[str, pd.DataFrame], list[SheetReader], list[Unit | None]]:
    frames, readers = {}, []
    ce_units: list[Unit | None] = []
    for table in tables:
        reader = SheetReader(table, request)
        try:
            frame, ce_unit = reader.read(next(filter(None, ce_units), None))
        except FileError as error:
            if len(tables) == 1:
                raise
            raise FileError(
                f"Sheet {table.grid.sheet!r}: {error} To read only some sheets, give --sheet."
            ) from None
        if len(frame):
            frames[clean(table.grid.sheet)] = frame
            readers.append(reader)
            ce_units.append(ce_unit)
        else:
            notes.append(f"No tubes in {table.grid.sheet or 'the file'}. {' '.join(reader.notes)}")
    if not frames:
        raise FileError(f"{notes[-1].strip()} Fill in a row for each tube, or check --where.")
    return frames, readers, ce_units


def _listed(names: Any) -> list[str]:
    if names is None:
        return []
    return [str(name) for name in (names if isinstance(names, list | tuple) else [names])]


def _request(given: Mapping[str, Any]) -> Request:
    units = {}
    for role, text in (given["unit"] or {}).items():
        check_choice("unit", role.replace("-", "_"), ROLES)
        units[role.replace("-", "_")] = known_unit(role, text)
    if given["decimal"] is not None:
        check_choice("decimal", given["decimal"], (".", ","))
    return Request(
        {role: given[role] for role in ROLES if given[role] is not None},
        {role: given[role] for role in ("level", "solution") if given[role] is not None},
        None if given["by"] is None else _listed(given["by"]),
        _conditions(given["where"]),
        _listed(given["ignore"]),
        units,
        given["decimal"],
    )


def _conditions(where: Any) -> list[tuple[str, list[Any], bool]]:
    """Values for one column are alternatives; different columns must all match."""
    if isinstance(where, Mapping):
        return [(name, _listed(values), True) for name, values in where.items()]
    grouped: dict[tuple[str, bool], list[str]] = {}
    for condition in _listed(where):
        name, equals, value = condition.partition("=")
        if not equals or not name.strip("! "):
            raise FileError(f"--where {condition!r} is no condition. Write it as COLUMN=VALUE.")
        grouped.setdefault((name.removesuffix("!"), not name.endswith("!")), []).append(value)
    return [(name, values, keep) for (name, keep), values in grouped.items()]


def _tables(
    content: bytes, wanted: list[str], request: Request, encoding: str | None, notes: list[str]
) -> list[Table]:
    if not is_workbook(content):
        if wanted:
            raise FileError("--sheet is for workbooks, and this is a text file. Leave it out.")
        grids = [read_delimited(content, encoding, notes)]
    else:
        grids = _choose_sheets(read_workbook(content), wanted, notes)
    tables = [table for grid in grids if (table := find_table(grid, request.names)) is not None]
    # Beside real tables, one without ce is a sheet of soil properties or a calibration.
    with_ce = [t for t in tables if any(h.role == "ce" for h in t.headers) or _has_ce(t, request)]
    tables = with_ce or tables
    if not tables:
        first = [repr(clean(cell)) for g in grids[:1] for cell in g.cells[:1].ravel() if cell != ""]
        raise FileError(
            "No header is recognised: there is no column such as Ci or Ce. Name the columns with "
            f"--ci and --ce. The first row has {listing(first, 12) or 'nothing'}."
        )
    read = {table.grid.sheet for table in tables}
    if skipped := [repr(grid.sheet) for grid in grids if grid.sheet not in read and len(grid.rows)]:
        notes.append(f"Sheets without a table of tubes were skipped: {listing(skipped)}.")
    return tables


def _has_ce(table: Table, request: Request) -> bool:
    names = _listed(request.roles.get("ce"))
    return any(table.matching(part) for name in names for part in (name, *name.split(",")))


def _choose_sheets(
    sheets: list[tuple[Grid, bool]], wanted: list[str], notes: list[str]
) -> list[Grid]:
    by_name = {fold(grid.sheet): grid for grid, _ in sheets}
    if not wanted or (wanted == ["all"] and "all" not in by_name):
        if hidden := [repr(grid.sheet) for grid, is_hidden in sheets if is_hidden]:
            notes.append(f"Hidden sheets were skipped: {listing(hidden)}.")
        return [grid for grid, is_hidden in sheets if not is_hidden]
    for name in wanted:
        if fold(name) not in by_name:
            known = [grid.sheet for grid, _ in sheets]
            raise FileError(f"There is no sheet {name!r}. {suggestion(name, known)}")
    return [by_name[name] for name in dict.fromkeys(map(fold, wanted))]


def _join(
    frames: dict[str, pd.DataFrame],
    readers: list[SheetReader],
    ce_units: list[Unit | None],
    notes: list[str],
) -> pd.DataFrame:
    first = readers[0]
    by = [first.column_name(column) for column in first.by]
    taken: dict[str, list[str]] = {}
    for (name, frame), reader, unit in zip(list(frames.items()), readers, ce_units, strict=True):
        own_by = [reader.column_name(column) for column in reader.by]
        differing = (reader.taken.keys() ^ first.taken.keys()) - {"organic_carbon"}
        differing |= {"the isotherms' names"} if [*map(fold, own_by)] != [*map(fold, by)] else set()
        differing |= {"a unit of ce"} if unit != ce_units[0] else set()
        if differing:
            raise FileError(
                f"Sheets {first.table.grid.sheet!r} and {name!r} differ: only one has "
                f"{listing(sorted(differing))}. Make them alike, or read each with --sheet."
            )
        frames[name] = frame.rename(columns=dict(zip(own_by, by, strict=True)))
        for role, source in reader.taken.items():
            taken.setdefault(role, []).append(source)
    for note in dict.fromkeys(note for reader in readers for note in reader.notes):
        sheets = [name for name, r in zip(frames, readers, strict=True) if note in r.notes]
        notes.append(note if len(sheets) == len(frames) else f"Sheet {listing(sheets)}: {note}")
    if len(frames) == 1:
        (tubes,) = frames.values()
    else:
        tubes = pd.concat(frames, names=["worksheet"])
        tubes.insert(0, "sheet", tubes.index.get_level_values(0))
        by = ["sheet", *by]
    tubes.attrs = {
        "options": {role: role for role in taken},
        "by": by,
        "ce_unit": ce_units[0] and ce_units[0].name,
        "taken": {role: "; ".join(dict.fromkeys(sources)) for role, sources in taken.items()},
        "notes": notes,
    }
    return tubes
