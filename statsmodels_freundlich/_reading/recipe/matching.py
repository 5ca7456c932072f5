"""Tie a recipe to the file that it was made for, and check that it fits another file."""

from dataclasses import replace

import numpy as np

from ..._messages import suggestion
from ...exceptions import FileError
from ..header_text import split_header
from ..text import clean, fold
from .formulas import parse_formula
from .model import CONDITIONS, SHEET, Quantity, TableRecipe
from .ranges import is_letter, letter_of
from .table import Table, address_of, text_at

_SEARCHED_ROWS = 200


def columns_of(quantity: Quantity, table: Table) -> list[str]:
    """The columns that a quantity is read from, directly or through its formulas."""
    columns = [column for column in quantity.columns if column != SHEET or SHEET in table.names]
    for formula in quantity.formulas:
        columns += map(table.referred, parse_formula(formula).references)
    return list(dict.fromkeys(columns))


def used_columns(recipe: TableRecipe, table: Table) -> list[str]:
    """Every column that the recipe says something about."""
    used = [*recipe.by, *recipe.label_roles.values(), *recipe.ignore, *recipe.fill_down]
    for quantity in recipe.quantities.values():
        used += columns_of(quantity, table)
    used += [condition.column for condition in recipe.where]
    used += [column for made in recipe.made for column in made.columns]
    return list(dict.fromkeys(used))


def numbered_rows(recipe: TableRecipe) -> list[int]:
    """The rows that the recipe chooses by their numbers, which hold for one set of data only."""
    rules = [rule.row for rule in (*recipe.skip, *recipe.never_fill) if rule.row is not None]
    return sorted({*rules, *(exclusion.row for exclusion in recipe.exclude)})


def stamped(recipe: TableRecipe, table: Table) -> TableRecipe:
    """The recipe with the headers that it relies on, and a fingerprint if it numbers rows."""
    relied_on = {*recipe.headers, *recipe.names, *used_columns(recipe, table)}
    headers = {column: table.written_header(column) for column in table.letters}
    has_row_numbers = numbered_rows(recipe) or recipe.range.last_row is not None
    return replace(
        recipe,
        headers={column: text for column, text in headers.items() if column in relied_on},
        chosen_on=table.fingerprint() if has_row_numbers else None,
    )


def is_other_data(recipe: TableRecipe, table: Table) -> bool:
    return recipe.chosen_on is not None and recipe.chosen_on != table.fingerprint()


def refuse_mismatch(recipe: TableRecipe, table: Table) -> None:
    """Raise unless the file has the layout, and for rows by number the data, of the recipe."""
    for column, expected in recipe.headers.items():
        if not is_letter(column):
            raise FileError(f"The recipe has {column!r} for a column. Write its letter, such as B.")
        _refuse_changed_header(table, column, expected)
    for address, expected in recipe.expect.items():
        if (found := text_at(table.grid, address)) != clean(expected):
            raise FileError(
                f"The recipe relies on {expected!r} in cell {address}, but the file has {found!r} "
                "there. Correct the recipe, under expect and where that text is used, or make a "
                "new one with freundlich inspect."
            )
    _refuse_unknown_columns(recipe, table)
    if numbered_rows(recipe) and is_other_data(recipe, table):
        rows = " ".join(map(str, numbered_rows(recipe)))
        remedy = (
            "Give --exclude-rows with the rows to exclude in this file, or --exclude-rows none."
        )
        raise FileError(
            f"The recipe leaves out rows by their numbers ({rows}), but these were chosen on "
            f"other data. {remedy if recipe.exclude else 'Make a new recipe for this file.'}"
        )
    for exclusion in recipe.exclude:
        if exclusion.row not in table.rows:
            raise FileError(
                f"Row {exclusion.row} cannot be excluded, because it is not a row of the table "
                f"{recipe.range}. Give the number that the spreadsheet shows."
            )


def _refuse_changed_header(table: Table, column: str, expected: str) -> None:
    found = table.written_header(column)
    # Letter case may change a unit, as from mBq to MBq, but it does not change a name.
    if fold(found) == fold(expected) and split_header(found).unit == split_header(expected).unit:
        return
    place = f"{column}{table.grid.rows[table.header_places[0]]}"
    sheet = f" of sheet {table.grid.sheet!r}" if table.grid.sheet else ""
    text = f"The recipe expects the header {expected!r} in cell {place}{sheet}, but the file has "
    text += f"{repr(found) if found else 'nothing'} there. "
    if moved_to := _new_place(table, expected):
        text += f"That header now stands in cell {moved_to}. "
    raise FileError(f"{text}Correct the recipe, or make a new one with freundlich inspect.")


def _new_place(table: Table, header: str) -> str | None:
    first_row = table.grid.rows[table.header_places[0]]
    for column in range(table.grid.cells.shape[1]):
        if header and table.written_header(letter_of(column)) == header:
            return f"{letter_of(column)}{first_row}"
    places = np.argwhere(table.grid.cells[:_SEARCHED_ROWS] == header)
    return address_of(table.grid, *places[0]) if header and len(places) else None


def _refuse_unknown_columns(recipe: TableRecipe, table: Table) -> None:
    known = [*table.columns, *(made.name for made in recipe.made)]
    rules = (*recipe.skip, *recipe.never_fill)
    for role, quantity in recipe.quantities.items():
        if SHEET in quantity.columns and role not in CONDITIONS:
            raise FileError(f"The name of a sheet cannot give {role}. Give it a column's letter.")
    # Captions and the marks of rows may stand beside the table.
    beside = {rule.column for rule in rules if rule.column is not None}
    beside |= {c for made in recipe.made if made.rule == "captions" for c in made.columns}
    unknown = {*used_columns(recipe, table), *beside} - {*known, *filter(is_letter, beside)}
    if unknown:
        column = min(unknown)
        raise FileError(
            f"The recipe refers to {column!r}, which is neither the letter of a column in the "
            f"range {recipe.range} nor the name of a label. {suggestion(column, known)}"
        )
