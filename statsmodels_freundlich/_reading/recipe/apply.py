"""Apply a recipe to the cells of one table. Whatever is wrong is recorded for the doubts."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..._tubes.labels import Isotherms
from ..._tubes.segments import changes
from ..._typing import Ints
from ...exceptions import FileError
from ..formats.grids import refuse_uncalculated
from ..numbers import BadCell, Numbers, find_decimal
from ..text import as_labels
from ..units import Unit
from .balance import MODEL_UNITS, Balance
from .made import series_numbers
from .matching import columns_of
from .model import Quantity, TableRecipe
from .quantities import QuantityReader
from .ranges import column_of
from .request import unit_for
from .rows import HEADER_AGAIN, TubeRows, find_tube_rows, measured_columns, rows_matching
from .scales import Quantities, ci_from_dose, cut, design_of, row_means
from .table import Table


@dataclass
class AppliedTable:
    recipe: TableRecipe
    #: Every row of the range, and what became of them.
    whole: Table
    rows: TubeRows
    #: The number of each tube row's isotherm.
    isotherm: Ints
    reader: QuantityReader
    #: The decimal mark, if the recipe states it.
    stated_decimal: str | None
    quantities: Quantities = field(default_factory=dict)
    #: The unit of a ci that was a dose per mass of sorbent.
    dose_unit: Unit | None = None

    @property
    def table(self) -> Table:
        """The rows that are tubes."""
        return self.rows.table

    @property
    def keys(self) -> list[str]:
        """The columns that tell its isotherms apart."""
        return list(dict.fromkeys([*self.recipe.by, *self.recipe.labels]))

    @property
    def sorbed_only_checks(self) -> bool:
        """In a series in time without ce, the amount is what was measured, even beside ci."""
        roles = self.recipe.quantities.keys()
        return {"ci", "sorbed"} <= roles and ("ce" in roles or "time" not in roles)

    @property
    def fitted(self) -> Quantities:
        """The quantities that go to the fit."""
        unused = "sorbed" if self.sorbed_only_checks else None
        return {role: numbers for role, numbers in self.quantities.items() if role != unused}

    @property
    def has_measurements(self) -> bool:
        in_time = {"time", "sorbed"} <= self.quantities.keys() and not self.sorbed_only_checks
        return len(self.table) > 0 and ("ce" in self.quantities or in_time)

    @property
    def bad_cells(self) -> dict[str, list[BadCell]]:
        return self.reader.bad_cells

    @property
    def headers_again(self) -> Ints:
        return self.rows.not_tubes.get(HEADER_AGAIN, np.array([], int))

    def columns(self, *roles: str) -> list[str]:
        found = [self.recipe.quantities[role] for role in roles if role in self.recipe.quantities]
        return [column for quantity in found for column in columns_of(quantity, self.table)]

    @property
    def other_columns(self) -> list[str]:
        """Those that give no quantity to the fit, and are not ignored."""
        taken = {*measured_columns(self.recipe, self.table), *self.recipe.ignore}
        if any(quantity.recovered for quantity in self.recipe.quantities.values()):
            taken.update(self.columns("sorbed"))
        return [column for column in self.table.columns if column not in taken]

    def read_aside(self, role: str, quantity: Quantity) -> Numbers:
        """Read what the fit does not need: with a decimal mark of its own, and without faults."""
        columns = [self.table.cells(column) for column in columns_of(quantity, self.table)]
        decimal = self.stated_decimal or find_decimal(columns, self.table.grid.delimiter)
        reader = replace(
            self.reader, decimal=decimal or self.reader.decimal, bad_cells={}, mixed_units=[]
        )
        return reader.read(role, quantity)


@np.errstate(all="ignore")  # an impossible value is for the fit to report
def apply_table(recipe: TableRecipe, whole: Table, decimal: str | None) -> AppliedTable:
    """`whole` is the table as `cut_table` gives it."""
    _refuse_uncalculated(recipe, whole)
    rows = find_tube_rows(recipe, whole)
    table = rows.table
    keys = [as_labels(table.cells(column)) for column in recipe.by if column in table.names]
    isotherm = Isotherms.from_keys(keys, len(table)).codes if len(table) else np.array([], int)
    starts = changes(isotherm) if len(table) else np.array([], bool)
    if np.count_nonzero(starts) > isotherm.max(initial=0) + 1:  # isotherms lie within the blocks
        starts[:] = False
    measured = [table.cells(column) for column in measured_columns(recipe, table)]
    reader = QuantityReader(
        table=table,
        decimal=decimal or find_decimal(measured, table.grid.delimiter),
        filled=recipe.fill_down,
        starts=starts,
        never_filled=rows_matching(table, recipe.never_fill),
        excluded=np.isin(table.rows, [exclusion.row for exclusion in recipe.exclude]),
    )
    applied = AppliedTable(
        recipe=recipe,
        whole=whole,
        rows=rows,
        isotherm=isotherm,
        reader=reader,
        stated_decimal=decimal,
    )
    if len(table):
        _read_quantities(applied)
    if applied.has_measurements:
        _multiply_dose(applied)
    _number_series(applied)
    if applied.has_measurements:
        _recover_dose(applied)
        _multiply_dose(applied)  # M/V may have come only now
    return applied


def _refuse_uncalculated(recipe: TableRecipe, table: Table) -> None:
    relied_on = {*recipe.by, *measured_columns(recipe, table)}
    relied_on |= {condition.column for condition in recipe.where}
    columns = [column_of(column) for column in table.letters if column in relied_on]
    if len(table):
        refuse_uncalculated(table.grid, columns, table.rows[0], table.rows[-1])


def _read_quantities(applied: AppliedTable) -> None:
    for role, quantity in applied.recipe.quantities.items():
        if role == "sorbed" and applied.sorbed_only_checks:
            applied.quantities[role] = applied.read_aside(role, quantity)
        elif not quantity.recovered:
            applied.quantities[role] = applied.reader.read(role, quantity)
    counts = {role: numbers.values.shape[1] for role, numbers in applied.fitted.items()}
    measured = "ce" if "ce" in counts else "sorbed"
    if measured not in counts:
        return
    for role, count in counts.items():
        if count not in (1, counts[measured]):
            raise FileError(
                f"There are {count} columns for {role} but {counts[measured]} for {measured}. "
                f"Give one {role} for all replicates, or one for each."
            )
    if applied.reader.excluded.any():
        numbers = applied.quantities[measured]
        values = np.where(applied.reader.excluded[:, None], np.nan, numbers.values)
        applied.quantities[measured] = replace(numbers, values=values)


def _multiply_dose(applied: AppliedTable) -> None:
    if (ci := ci_from_dose(applied.quantities)) is not None:
        applied.dose_unit = applied.quantities["ci"].unit
        applied.quantities["ci"] = ci


def _number_series(applied: AppliedTable) -> None:
    for made in applied.recipe.made:
        if made.rule != "series":
            continue
        series = np.ones(len(applied.table), int)
        if applied.has_measurements:
            design, rows = design_of(row_means(applied.quantities)), applied.table.rows
            series = series_numbers(design, applied.isotherm, rows, applied.headers_again)
            if made.name in applied.recipe.by:
                applied.isotherm = cut(applied.isotherm, series)
        numbered = applied.table.with_cells(made.name, series.astype(object))
        applied.rows.table = applied.reader.table = numbered


def _recover_dose(applied: AppliedTable) -> None:
    for role, quantity in applied.recipe.quantities.items():
        if not quantity.recovered:
            continue
        if role not in MODEL_UNITS or not {"ci", "ce", "sorbed"} <= applied.quantities.keys():
            raise FileError(
                f"The recipe says that {role} is recovered. Only a mass, a volume or M/V can be, "
                "and only from ci, ce and sorbed together. Give it a column or a value."
            )
        values = Balance(applied.quantities, applied.isotherm).recovered(role)
        unit = unit_for(role, quantity.unit or MODEL_UNITS[role])
        applied.quantities[role] = Numbers(values[:, None], unit)
