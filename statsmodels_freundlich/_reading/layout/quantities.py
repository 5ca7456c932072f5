"""Read a quantity's columns as numbers with a unit."""

from dataclasses import dataclass

import numpy as np

from ..._typing import Mask
from ..doubts import Log
from ..numbers import Numbers, read_numbers, read_ratio
from ..units import Unit, parse_unit
from .roles import Source
from .table import Table
from .tube_rows import fill_down

FILLED = "{!r} is written once for each block, and was filled down."


@dataclass
class QuantityReader:
    table: Table
    units: dict[str, Unit]
    decimal: str | None
    #: No block runs on into the rows in `starts`, and `controls` take nothing from theirs.
    starts: Mask
    controls: Mask

    def read(self, role: str, source: Source, log: Log) -> Numbers:
        if not source.columns:
            same = np.full((len(self.table.rows), 1), source.value)
            return Numbers(same, source.unit or self.units.get(role))
        parts = [self._column(role, column, log) for column in source.columns]
        values, units, marks = zip(*parts, strict=True)
        if len({*units} - {None}) > 1:
            log.ask(f"The columns for {role} differ in their units. Give them one.")
        unit = next(filter(None, units), None)
        return Numbers(np.column_stack(values), unit, np.column_stack(marks))

    def _column(self, role: str, column: int, log: Log) -> Numbers:
        header, cells = self.table.headers[column], self.table.cells[:, column]
        if role not in ("ce", "sorbed"):
            only_first = np.count_nonzero(cells != "") == 1 and role != "organic_carbon"
            if (whole := fill_down(cells, None if only_first else self.starts)) is not None:
                cells = np.where(self.controls, cells, whole)
                log.notes.append(FILLED.format(header.text))
        unit = self.units.get(role, header.unit)
        if unit is None and header.strange_unit:
            text = f"The unit {header.strange_unit!r} of column {header.text!r} is unknown. Say "
            text += f"what it comes to with --unit {role}=UNIT, such as mg/L, Bq/mL, g or mL."
            text += "" if header.strange_unit.isascii() else " If it is garbled, give --encoding."
            log.ask(text, ("--unit", f"{role}=?"))
        unit = unit or (parse_unit("fraction") if "foc" in header.words else None)
        if role == "mass_per_volume":
            unit = unit or (parse_unit("L/kg") if header.is_volume_per_mass else None)
            if ratios := {cell: ratio for cell in set(cells) if (ratio := read_ratio(cell))}:
                cells = np.array([ratios.get(cell, cell) for cell in cells], object)
                unit = unit or (parse_unit("kg/L") if max(ratios.values()) <= 1 else None)

        def where(row: int) -> str:
            return f"Row {self.table.rows[row]}, column {header.text!r},"

        return read_numbers(cells, unit, self.decimal, where, log)
