"""Find the rows that are tubes, and the labels of each, as the recipe says."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._typing import Ints, Mask
from ...exceptions import FileError
from ..formats.grids import Cells
from ..numbers import read_quantity, stands_for_number
from ..text import clean, fold, is_empty, where_cells
from .made import captions, nearest_values, without_numbers
from .matching import columns_of
from .model import Condition, RowRule, TableRecipe
from .table import Table

# Why a row is not a tube. Each completes "The row is ...".
STATISTIC = "an average or the like"
HEADER_AGAIN = "the header again"
BELOW_THE_TABLE = "below the table"
CAPTION = "a caption"
NO_CONCENTRATION = "without a concentration"
SKIPPED = "skipped by the recipe"


@dataclass(frozen=True)
class Filtered:
    """What a condition did."""

    condition: Condition
    before: Table
    dropped: Mask


@dataclass
class TubeRows:
    #: The rows that are tubes, with every label in place.
    table: Table
    #: The numbers of the other rows, by the reason.
    not_tubes: dict[str, Ints] = field(default_factory=dict)
    filtered: list[Filtered] = field(default_factory=list)

    def drop(self, rows: Mask, reason: str) -> None:
        if not rows.any():
            return
        dropped = self.table.take(rows)
        # Beside a longer table, a shorter one has rows that hold nothing of its own.
        written = ~is_empty(dropped.block(dropped.letters).ravel()).reshape(len(dropped), -1)
        if len(numbers := dropped.rows[written.any(axis=1)]):
            self.not_tubes[reason] = np.union1d(self.not_tubes.get(reason, numbers), numbers)
        self.table = self.table.take(~rows)


def measured_columns(recipe: TableRecipe, table: Table, *roles: str) -> list[str]:
    """The file's columns for `roles`, or for all quantities; those of ce come first.

    A sorbed amount that only checks the balance is not among them.
    """
    columns = []
    for role in sorted(recipe.quantities, key=lambda role: role != "ce"):
        only_checks = role == "sorbed" and "ci" in recipe.quantities
        if not only_checks and (role in roles or not roles):
            columns += columns_of(recipe.quantities[role], table)
    return [column for column in dict.fromkeys(columns) if column not in table.added]


def find_tube_rows(recipe: TableRecipe, table: Table) -> TubeRows:
    found, measured = TubeRows(table), measured_columns(recipe, table)
    for reason in dict.fromkeys(rule.reason for rule in recipe.skip):
        rules = [rule for rule in recipe.skip if rule.reason == reason]
        found.drop(rows_matching(found.table, rules), reason or SKIPPED)
    if measured:
        found.drop(rows_after_the_numbers(found.table, measured), BELOW_THE_TABLE)
    for made in recipe.made:
        if made.rule == "captions":
            labels, is_caption = captions(found.table, made)
            found.table = found.table.with_cells(made.name, labels)
            found.drop(is_caption, CAPTION)
    for column in recipe.fill_down:
        if column not in measured:
            found.table = found.table.with_cells(column, fill_down(found.table.cells(column)))
    for made in recipe.made:
        if made.rule in ("without number", "nearest"):
            cells = found.table.cells(made.columns[0])
            is_nearest = made.rule == "nearest"
            labels = nearest_values(cells, made.values) if is_nearest else without_numbers(cells)
            found.table = found.table.with_cells(made.name, labels)
    for condition in recipe.where:
        dropped = _has_value(found.table, condition) == condition.drop
        found.filtered.append(Filtered(condition, found.table, dropped))
        found.table = found.table.take(~dropped)
    if concentrations := _concentration_columns(recipe, table):
        is_bare = np.ones(len(found.table), bool)
        for column in concentrations:
            is_bare[is_bare] = is_empty(found.table.cells(column)[is_bare])
        found.drop(is_bare, NO_CONCENTRATION)
    return found


def _concentration_columns(recipe: TableRecipe, table: Table) -> list[str]:
    if recipe.quantities.keys().isdisjoint({"ce", "sorbed"}):
        return []
    return measured_columns(recipe, table, "ce", "ci", "sorbed")


def rows_matching(table: Table, rules: Sequence[RowRule]) -> Mask:
    matched = np.isin(table.rows, [rule.row for rule in rules if rule.row is not None])
    for column in {rule.column for rule in rules if rule.column is not None}:
        texts = {fold(rule.text) for rule in rules if rule.column == column}
        matched |= _has_text(table.cells(column), texts)
    return matched


def _has_text(cells: Cells, texts: set[str]) -> Mask:
    return where_cells(cells, lambda cell: fold(cell) in texts)


def rows_after_the_numbers(table: Table, measured: Sequence[str]) -> Mask:
    """The last rows, such as footnotes, in which no quantity has a number."""
    block, end = table.block(measured), len(table)
    while end and not any(clean(cell) and stands_for_number(cell) for cell in block[end - 1]):
        end -= 1
    # With no number at all, the cells are wrong or the columns are, and that must be said.
    return np.arange(len(table)) >= (end or len(table))


def fill_down(cells: Cells, starts: Mask | None = None) -> Cells:
    """Copy each value into the empty cells below it, but not into a row marked in `starts`."""
    stops = ~is_empty(cells)
    if starts is not None:
        stops |= starts
    return cells[np.maximum.accumulate(np.arange(len(cells)) * stops)]


def _has_value(table: Table, condition: Condition) -> Mask:
    def is_chosen(cell: str | float) -> bool:
        return any(_equal(cell, value) for value in condition.values)

    return where_cells(table.cells(condition.column), is_chosen)


def _equal(cell: str | float, value: str) -> bool:
    if fold(cell) == fold(value):
        return True
    try:
        number = read_quantity(clean(value))
        return number is not None and number == read_quantity(clean(cell))
    except FileError:
        return False
