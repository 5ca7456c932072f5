"""Read a quantity from its columns, its formulas or its one value."""

from dataclasses import dataclass, field

import numpy as np

from ..._typing import Mask
from ..conditions import unit_in_header
from ..formats.grids import Cells
from ..numbers import BadCell, Numbers, is_number, read_numbers, read_ratio
from ..text import where_cells
from ..units import Unit, parse_unit
from .doses import dose_cells
from .formulas import parse_formula
from .model import CONDITIONS, DOSE, Quantity
from .request import unit_for
from .rows import fill_down
from .table import Table


def unit_of_column(table: Table, column: str, role: str) -> Unit | None:
    """The unit that the header states."""
    if role not in CONDITIONS:
        return table.header(column).unit
    if column not in table.letters:
        return None
    written = table.written_header(column)
    return unit_in_header(role, table.names[column]) or unit_in_header(role, written)


@dataclass
class QuantityReader:
    table: Table
    decimal: str | None
    #: The columns to fill down. No block runs on into the rows in `starts`.
    filled: tuple[str, ...]
    starts: Mask
    never_filled: Mask
    #: Whatever stands in an excluded row is no fault.
    excluded: Mask
    bad_cells: dict[str, list[BadCell]] = field(default_factory=dict)
    #: The roles whose replicate columns differ in their units.
    mixed_units: list[str] = field(default_factory=list)

    def read(self, role: str, quantity: Quantity) -> Numbers:
        unit = unit_for(role, quantity.unit) if quantity.unit else None
        if quantity.value is not None:
            return Numbers(np.full((len(self.table), 1), quantity.value), unit)
        parts = [self._formula(text, unit) for text in quantity.formulas]
        for column in quantity.columns:
            parts.append(
                self._column(column, role, unit or unit_of_column(self.table, column, role))
            )
        units = [part.unit for part in parts if part.unit]
        if len(set(units)) > 1:
            self.mixed_units.append(role)
        return Numbers(
            values=np.column_stack([part.values for part in parts]),
            unit=units[0] if units else None,
            marks=np.column_stack([part.marks for part in parts]),
        )

    def _cells(self, column: str, role: str) -> Cells:
        cells = self.table.cells(column)
        if column in self.filled:
            # A mass that is written just once holds for all isotherms; a soil's carbon does not.
            is_for_all = np.count_nonzero(cells != "") == 1 and role != "organic_carbon"
            whole = fill_down(cells, None if is_for_all else self.starts)
            cells = np.where(self.never_filled, cells, whole)
        if self.excluded.any():
            cells = np.where(self.excluded & ~where_cells(cells, is_number), "", cells)
        return cells

    def _column(self, column: str, role: str, unit: Unit | None) -> Numbers:
        cells = self._cells(column, role)
        if role in DOSE and column in self.table.added:
            cells = dose_cells(cells, role)
        if role == "mass_per_volume":
            ratios = {cell: ratio for cell in set(cells) if (ratio := read_ratio(cell))}
            if ratios:
                cells = np.array([ratios.get(cell, cell) for cell in cells], object)
                unit = unit or (parse_unit("kg/L") if max(ratios.values()) <= 1 else None)
        numbers, bad = read_numbers(cells, unit, self.decimal, role if role in CONDITIONS else None)
        if bad:
            self.bad_cells[column] = bad
        return numbers

    def _formula(self, text: str, unit: Unit | None) -> Numbers:
        """A tube that lacks one of the formula's numbers takes that cell's mark."""
        formula, inputs = parse_formula(text), {}
        marks = np.full(len(self.table), "", object)
        is_complete = np.ones(len(self.table), bool)
        for reference in formula.references:
            column = self.table.referred(reference)
            numbers = self._column(column, "formula", self.table.header(column).unit)
            inputs[reference] = numbers.values
            is_missing = np.isnan(numbers.values) & is_complete
            lacking = f"without a value in column {column}"
            marks[is_missing] = np.where(numbers.marks == "", lacking, numbers.marks)[is_missing]
            is_complete &= ~is_missing
        values = np.broadcast_to(formula.evaluate(inputs), len(self.table))
        marks[is_complete & ~np.isfinite(values)] = "not a number by its formula"
        return Numbers(np.where(marks == "", values, np.nan), unit, marks)
