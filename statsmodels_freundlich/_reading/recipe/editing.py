"""Change a recipe as a person asks. The same code serves a draft and a stored recipe."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ..._messages import listing
from ...exceptions import FileError
from ..cells import FileCells
from ..conditions import value_with_unit
from ..numbers import read_quantity
from ..text import fold
from ..units import parse_unit, split_quantity, unit_meanings
from .formulas import parse_formula
from .made import made_column_called
from .matching import is_other_data, used_columns
from .model import (
    CONDITIONS,
    DOSE,
    LABEL_ROLES,
    SHEET,
    Condition,
    Exclusion,
    Quantity,
    Recipe,
    TableRecipe,
)
from .quantities import unit_of_column
from .request import EACH_COLUMN, UNKNOWN, Change, ChosenRow, Request, listed, unit_for
from .rows import rows_matching
from .table import Table, cut_table, grid_of

#: Picks, for a role, among several columns that go by one name. It gives none if it cannot.
Chooser = Callable[[Table, str, list[str]], tuple[str, ...]]


def edit_recipe(recipe: Recipe, cells: FileCells, request: Request) -> Recipe:
    """A stored recipe with all that `request` overrides, but for its edits of single tables."""
    recipes = _on_sheets(recipe.tables, cells, request.sheets)
    if request.range is not None:
        if len({own.sheet for own in recipes}) < len(recipes):
            raise FileError(
                "--range gives one table, but the recipe has several on a sheet. Change their "
                "ranges in the recipe."
            )
        recipes = [replace(own, range=request.range, stop_at_empty_row=False) for own in recipes]
    tables = [cut_table(own, grid_of(own, cells)) for own in recipes]
    recipe = with_file_settings(recipe, request)
    shares = share_out(replace(request, extracted=recipe.extracted), tables)
    return replace(recipe, tables=tuple(map(edit_table, recipes, tables, shares)))


def edit_single_table(recipe: Recipe, cells: FileCells, number: int, change: Change) -> Recipe:
    tables, request = list(recipe.tables), Request().changed([replace(change, table=None)])
    table = cut_table(tables[number], grid_of(tables[number], cells))
    tables[number] = edit_table(tables[number], table, request)
    return replace(with_file_settings(recipe, request), tables=tuple(tables))


def with_file_settings(recipe: Recipe, request: Request) -> Recipe:
    return replace(
        recipe,
        extracted=recipe.extracted if request.extracted is None else request.extracted,
        decimal=request.decimal or recipe.decimal,
        encoding=request.encoding or recipe.encoding,
        separator=request.separator or recipe.separator,
    )


def _on_sheets(
    recipes: Sequence[TableRecipe], cells: FileCells, sheets: Sequence[str]
) -> list[TableRecipe]:
    """The tables on the chosen sheets. A recipe for one sheet serves any other."""
    known = {fold(own.sheet) for own in recipes}
    if cells.is_text and (sheets or len(known) > 1):
        raise FileError("Sheets are named, but this is a text file. Give the workbook instead.")
    if not sheets or list(sheets) == ["all"]:
        return list(recipes)
    chosen = []
    for name in sheets:
        sheet = cells.sheet(name).sheet
        if fold(name) not in known and len(known) > 1:
            raise FileError(f"The recipe has no table on sheet {name!r}. Add one to the recipe.")
        own = [each for each in recipes if len(known) == 1 or fold(each.sheet) == fold(name)]
        chosen += [replace(each, sheet=sheet) for each in own]
    return chosen


def share_out(request: Request, tables: Sequence[Table]) -> list[Request]:
    """For each table, the request without what names a column or a row of other tables only."""
    _refuse_unclear_rows(request, tables)
    names = {*request.names, *request.ignore}
    names |= {name for role in request.roles for name in request.names_for(role)}
    somewhere = {name for name in names if any(table.matching(name) for table in tables)}
    shares = []
    for table in tables:
        absent = {name for name in somewhere if not table.matching(name)}
        roles = {}
        for role, choice in request.roles.items():
            parts = _parts(choice, somewhere)
            present = [part for part in parts if part not in absent]
            if _is_for_other_tables(choice, table, tables):
                continue
            if len(present) == len(parts):
                roles[role] = choice
            elif present:
                roles[role] = present
        rows = request.exclude and tuple(row for row in request.exclude if _has_row(table, row))
        share = replace(
            request,
            roles=roles,
            by=request.by and tuple(name for name in request.by if name not in absent),
            where=tuple(own for own in request.where if own.column not in absent),
            # An empty tuple would take back the rows that the recipe excludes.
            exclude=rows or (() if request.exclude == () else None),
        )
        shares.append(share)
    return shares


def _parts(choice: Any, headers: set[str]) -> Sequence[str]:
    if isinstance(choice, str) and choice not in headers:
        return choice.split(",")
    return listed(choice)


def _is_for_other_tables(choice: Any, table: Table, tables: Sequence[Table]) -> bool:
    """Whether `choice` is a formula whose columns this table lacks and another has."""
    if len(tables) == 1 or not isinstance(choice, str) or not choice.startswith("="):
        return False

    def has_columns(own: Table) -> bool:
        try:
            _formulas(own, choice)
        except FileError:
            return False
        return True

    return not has_columns(table) and any(map(has_columns, tables))


def _has_row(table: Table, chosen: ChosenRow) -> bool:
    on_sheet = chosen.sheet is None or fold(chosen.sheet) == fold(table.grid.sheet)
    return on_sheet and chosen.row in table.rows


def _refuse_unclear_rows(request: Request, tables: Sequence[Table]) -> None:
    for chosen in request.exclude or ():
        sheets = list(dict.fromkeys(own.grid.sheet for own in tables if _has_row(own, chosen)))
        if not sheets:
            spans = [f"{own.rows[0]} to {own.rows[-1]}" for own in tables if len(own)]
            raise FileError(
                f"Row {chosen.row} cannot be excluded, because it is not among the rows below "
                f"the header ({listing(list(dict.fromkeys(spans))) or 'there are none'}). Give "
                "--exclude-rows the number that the spreadsheet shows."
            )
        if len(sheets) > 1:
            raise FileError(
                f"Several sheets have a row {chosen.row}. Say which, as in --exclude-rows "
                f'"{sheets[0]}:{chosen.row}".'
            )


def edit_table(
    recipe: TableRecipe, table: Table, request: Request, choose: Chooser | None = None
) -> TableRecipe:
    """`request` is this table's share."""
    original = recipe
    if request.roles:
        recipe = _with_roles(recipe, table, request, choose or replicate_columns)
    if request.ignore:
        recipe = _with_ignored(recipe, table, request)
    if request.extracted:
        for role in ("ci", "nominal", *DOSE):
            recipe = recipe.with_quantity(role, None)
    recipe = with_units(recipe, request)
    recipe = with_row_choices(recipe, table, request)
    if request.by is not None:
        recipe = with_keys(recipe, table, request.by)
    if recipe.headers and recipe != original:
        recipe = _without_replaced_headers(recipe, original, table, request)
    return recipe


def _without_replaced_headers(
    recipe: TableRecipe, original: TableRecipe, table: Table, request: Request
) -> TableRecipe:
    """A column that was named anew, or is no longer used, need not have its old header."""
    named = {column for name in request.names for column in table.matching(name)}
    try:
        freed = set(used_columns(original, table)) - set(used_columns(recipe, table))
    except FileError:  # the formula that was replaced no longer fits the file
        freed = set(recipe.headers) - set(used_columns(recipe, table))
    for role, quantity in original.quantities.items():
        if role not in request.roles:
            named -= set(quantity.columns)
    headers = {c: text for c, text in recipe.headers.items() if c not in named | freed}
    return replace(recipe, headers=headers)


def _with_roles(
    recipe: TableRecipe, table: Table, request: Request, choose: Chooser
) -> TableRecipe:
    for role, choice in request.roles.items():
        if role in LABEL_ROLES:
            label_roles = {name: own for name, own in recipe.label_roles.items() if name != role}
            if choice is not None:
                label_roles[role] = table.find(str(choice), flag(role))
            recipe = replace(recipe, label_roles=label_roles)
        elif choice is None:
            recipe = recipe.with_quantity(role, None)
        else:
            quantity = named_quantity(table, role, choice, choose)
            for other in _displaced(recipe, role, quantity) - request.roles.keys():
                recipe = recipe.with_quantity(other, None)
            ignore = tuple(column for column in recipe.ignore if column not in quantity.columns)
            recipe = replace(recipe.with_quantity(role, quantity), ignore=ignore)
    return recipe


def _displaced(recipe: TableRecipe, role: str, quantity: Quantity) -> set[str]:
    """The roles that give way when `role` is named."""
    quantities = recipe.quantities
    displaced = {name for name, own in quantities.items() if {*own.columns} & {*quantity.columns}}
    if role == "mass_per_volume":
        displaced |= {"mass", "volume"}
    elif role in DOSE:
        displaced.add("mass_per_volume")
    elif role == "sorbed":
        displaced |= {"ci", *(name for name, own in quantities.items() if own.recovered)}
    return displaced


def _with_ignored(recipe: TableRecipe, table: Table, request: Request) -> TableRecipe:
    ignored = [column for name in request.ignore for column in table.matching(name)]
    for role, quantity in recipe.quantities.items():
        kept = tuple(column for column in quantity.columns if column not in ignored)
        if kept != quantity.columns and role not in request.roles:
            recipe = recipe.with_quantity(role, replace(quantity, columns=kept) if kept else None)
    return replace(
        recipe,
        by=tuple(column for column in recipe.by if column not in ignored),
        ignore=tuple(dict.fromkeys([*recipe.ignore, *ignored])),
    )


def with_units(recipe: TableRecipe, request: Request) -> TableRecipe:
    quantities = dict(recipe.quantities)
    for role, text in request.units.items():
        if role not in quantities or quantities[role].recovered:
            continue
        # In `--mass "5 g" --unit mass=mg`, the value keeps the unit that it was typed with.
        has_own_unit = quantities[role].value is not None and quantities[role].unit
        if not (has_own_unit and role in request.roles):
            quantities[role] = replace(quantities[role], unit=unit_for(role, text).name)
    return replace(recipe, quantities=quantities)


def with_row_choices(recipe: TableRecipe, table: Table, request: Request) -> TableRecipe:
    added = [
        Condition(table.find(own.column, "--where"), own.values, own.drop) for own in request.where
    ]
    replaced = {condition.column for condition in added if not condition.drop}
    kept = [own for own in recipe.where if own.drop or own.column not in replaced]
    added = [condition for condition in added if condition.values]  # an empty one only clears
    recipe = replace(recipe, where=tuple(dict.fromkeys([*kept, *added])))
    if request.exclude is None and not request.include:
        return recipe
    reasons = {exclusion.row: exclusion.reason for exclusion in recipe.exclude}
    if request.exclude is not None and (not request.exclude or is_other_data(recipe, table)):
        reasons = {}
        if all(rule.row is None for rule in (*recipe.skip, *recipe.never_fill)):
            recipe = replace(recipe, chosen_on=None)
    if request.exclude and not reasons and recipe.chosen_on is None:
        recipe = replace(recipe, chosen_on=table.fingerprint())
    for chosen in request.exclude or ():
        reasons[chosen.row] = chosen.reason or reasons.get(chosen.row, "")
    for chosen in request.include:
        if _has_row(table, chosen):
            reasons.pop(chosen.row, None)
            row = table.take(table.rows == chosen.row)
            skip = tuple(rule for rule in recipe.skip if not rows_matching(row, [rule]).any())
            recipe = replace(recipe, skip=skip)
    return replace(recipe, exclude=tuple(Exclusion(row, reasons[row]) for row in sorted(reasons)))


def with_keys(recipe: TableRecipe, table: Table, names: Sequence[str]) -> TableRecipe:
    """The recipe with these columns for `by`. Some names stand for a column that is made."""
    by, made = [], {own.name: own for own in recipe.made}
    for name in names:
        if table.matching(name):
            by.append(table.find(name, "--by"))
        elif known := [own for own in made if fold(own) == fold(name)]:
            by.append(known[0])
        elif (new := made_column_called(name, table)) is not None:
            made[new.name] = new
            by.append(new.name)
        elif name != EACH_COLUMN or not recipe.labels:
            by.append(table.find(name, "--by"))
    return replace(
        recipe,
        by=tuple(dict.fromkeys(by)),
        made=tuple(made.values()),
        guessed=tuple(name for name in recipe.guessed if name != "by"),
    )


def named_quantity(table: Table, role: str, choice: Any, choose: Chooser) -> Quantity:
    """From a column, several columns, a formula or a value, as a flag gives them."""
    if isinstance(choice, list | tuple):
        return _from_names(table, role, listed(choice))
    columns = table.matching(choice) if isinstance(choice, str) else []
    # A "25 mL" above the table may head an empty column.
    if columns and (any(map(table.has_numbers, columns)) or not split_quantity(choice)):
        chosen = choose(table, role, columns) if len(columns) > 1 else columns
        return from_columns(table, role, chosen or [table.find(choice, flag(role))])
    text = str(choice)
    if role in CONDITIONS and fold(text) == SHEET and table.grid.sheet is not None:
        if value_with_unit(role, table.grid.sheet) is None:
            raise FileError(
                f"The name of sheet {table.grid.sheet!r} has no {role} with a unit. Rename the "
                "sheet, or leave it out with --sheet."
            )
        return Quantity(columns=(SHEET,))
    if text.startswith("="):
        return _from_names(table, role, _formulas(table, text))
    if role in CONDITIONS and (stated := value_with_unit(role, text)):
        return Quantity(value=stated[0], unit=stated[1].name)
    if isinstance(choice, str | int | float) and (given := read_quantity(choice)):
        if role in ("ce", "sorbed"):
            raise FileError(f"{flag(role)} must name a column, and none is called {choice!r}.")
        return Quantity(value=given[0], unit=given[1].name if given[1] else None)
    if text.startswith(UNKNOWN):
        raise FileError(f"{flag(role)} still has a ?. Put your own column or value in its place.")
    if text[:1].isdigit():
        raise FileError(
            f"{flag(role)} {choice!r} is neither a column nor a number with a known unit, such as "
            '"5 g", "25 mL" or "1 mg/L".'
        )
    return _from_names(table, role, text.split(","))


def _formulas(table: Table, text: str) -> list[str]:
    """The formulas in a text such as "=C*F,=D*F". Each must fit the table."""
    formulas = re.split(r",\s*(?==)", text)
    for formula in formulas:
        for reference in parse_formula(formula).references:
            table.referred(reference)
    return formulas


def _from_names(table: Table, role: str, names: Sequence[str]) -> Quantity:
    formulas = [name for name in names if name.startswith("=") and not table.matching(name)]
    for formula in formulas:
        _formulas(table, formula)
    if not formulas:
        return from_columns(table, role, [table.find(name, flag(role)) for name in names])
    own = [name if name in formulas else f"={table.find(name, flag(role))}" for name in names]
    return Quantity(formulas=tuple(own))


def from_columns(table: Table, role: str, columns: Sequence[str]) -> Quantity:
    """The unit is written into the recipe if the headers leave no doubt about it."""
    units = {unit_of_column(table, column, role) for column in columns}
    unit = units.pop() if len(units) == 1 else None
    if unit is not None and role not in CONDITIONS:
        written = table.header(columns[0]).written_unit or ""
        if len(unit_meanings(written)) > 1 or parse_unit(unit.name) != unit:
            unit = None
    return Quantity(columns=tuple(columns), unit=unit.name if unit else None)


def replicate_columns(table: Table, role: str, columns: list[str]) -> tuple[str, ...]:
    """`columns` in their order, if they are neighbours of one name or are numbered from 1."""
    headers = [table.header(column) for column in columns]
    places = [table.columns.index(column) for column in columns]
    if len({fold(header.text) for header in headers}) == 1 and max(places) - min(places) < len(
        places
    ):
        return tuple(columns)
    numbered = [header.numbered for header in headers if header.numbered]
    numbers = [number for _, number in numbered]
    are_counted = sorted(numbers) == list(range(1, len(columns) + 1))
    if are_counted and len({fold(stem) for stem, _ in numbered}) == 1:
        return tuple(column for _, column in sorted(zip(numbers, columns, strict=True)))
    return ()


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
