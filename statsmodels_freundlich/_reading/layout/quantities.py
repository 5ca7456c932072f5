"""Read each quantity's column as numbers with a unit."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..._typing import Mask
from ...exceptions import FileError
from ..doubts import UNKNOWN, Log
from ..formats.grids import Cells
from ..numbers import Numbers, find_decimal, read_numbers, read_ratio
from ..request import Request
from ..units import Unit, parse_unit
from .blocks import fill_down
from .headers import Header
from .roles import Source
from .table import Table


def read_quantities(
    table: Table,
    sources: Mapping[str, Source],
    request: Request,
    starts: Mask,
    controls: Mask,
    log: Log,
) -> tuple[dict[str, Numbers], list[int]]:
    """Each role's values, with replicates side by side, and the columns that were filled down.

    No block runs on into the rows marked in `starts`, and `controls` take nothing from theirs.
    """
    used = [table.cells[:, column] for source in sources.values() for column in source.columns]
    units, decimal = request.units, request.decimal or find_decimal(used, table.grid.delimiter)
    quantities, filled = {}, []
    for role, source in sources.items():
        if not source.columns:
            same = np.full(len(table.rows), source.value)
            quantities[role] = Numbers.unmarked(same, source.unit or units.get(role))
            continue
        parts = []
        for column in source.columns:
            cells = table.cells[:, column]
            if role not in ("ce", "sorbed"):
                only_first = np.count_nonzero(cells != "") == 1 and role != "organic_carbon"
                if (whole := fill_down(cells, None if only_first else starts)) is not None:
                    cells = np.where(controls, cells, whole)
                    filled.append(column)
            unit = units.get(role) or _stated_unit(role, table.headers[column], log)
            parts.append(_read_column(table, column, role, cells, unit, decimal, log))
        own_units = {part.unit for part in parts} - {None}
        if len(own_units) > 1:
            raise FileError(f"The columns for {role} differ in their units. Give them one.")
        values, _, marks = zip(*parts, strict=True)
        unit = own_units.pop() if own_units else None
        quantities[role] = Numbers(np.column_stack(values), unit, np.column_stack(marks))
    return quantities, filled


def _stated_unit(role: str, header: Header, log: Log) -> Unit | None:
    if header.strange_unit:
        garbled = "" if header.strange_unit.isascii() else " If it is garbled, give --encoding."
        log.ask(
            f"The unit {header.strange_unit!r} of column {header.text!r} is unknown. Say what it "
            f"comes to with --unit {role}=UNIT, such as mg/L, mmol/L, Bq/mL, g or mL.{garbled}",
            ("--unit", f"{role}={UNKNOWN}"),
        )
    if header.unit is None and role == "mass_per_volume" and header.is_volume_per_mass:
        return parse_unit("L/kg")
    return header.unit or (parse_unit("fraction") if "foc" in header.words else None)


def _read_column(
    table: Table,
    column: int,
    role: str,
    cells: Cells,
    unit: Unit | None,
    decimal: str | None,
    log: Log,
) -> Numbers:
    if role == "mass_per_volume":
        ratios = {cell: ratio for cell in set(cells) if (ratio := read_ratio(cell))}
        if ratios:
            cells = np.array([ratios.get(cell, cell) for cell in cells], object)
            unit = unit or (parse_unit("kg/L") if max(ratios.values()) <= 1 else None)

    def where(row: int) -> str:
        return f"Row {table.rows[row]}, column {table.headers[column].text!r},"

    return read_numbers(cells, unit, decimal, where, log)
