"""A reading of a file: from its cells, through a recipe, to the tubes and the doubts."""

from __future__ import annotations

import functools
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from ..exceptions import FileError, InputError
from .cells import FileCells
from .doubts.checks import doubt_stored, find_doubts, has_tubes, merged
from .doubts.doubt import Doubt, Severity, error_doubt
from .doubts.wording import message
from .numbers import shown_marks
from .recipe.apply import AppliedTable, apply_table
from .recipe.editing import edit_recipe, edit_single_table
from .recipe.frame import exclusion_remark, join_tables, tube_origins
from .recipe.matching import refuse_mismatch, stamped
from .recipe.model import Recipe, TableRecipe
from .recipe.ranges import CellRange
from .recipe.request import EVERY_TABLE, Change, Request
from .recipe.storing import recipe_to_toml
from .recipe.table import cut_table, grid_of
from .text import clean

if TYPE_CHECKING:
    from .guessing.draft import Draft


@dataclass(frozen=True)
class ColumnUse:
    letter: str
    header: str
    #: A quantity, "level", "solution", "formula", "check", "by", "where", "ignore" or None.
    role: str | None
    unit: str | None


@dataclass(frozen=True)
class Reading:
    cells: FileCells
    #: What was asked for, and the stored recipe if one was given. They lead to `recipe`.
    request: Request
    stored: Recipe | None
    recipe: Recipe
    #: The gravest come first, and the notes last.
    doubts: tuple[Doubt, ...]
    #: By their places in the recipe. One that does not fit the file is missing.
    tables: Mapping[int, AppliedTable]

    @property
    def name(self) -> str:
        return self.cells.name

    @property
    def sha256(self) -> str:
        return self.cells.sha256

    @property
    def stops(self) -> bool:
        return any(doubt.stops for doubt in self.doubts)

    @functools.cached_property
    def _with_tubes(self) -> dict[int, AppliedTable]:
        return {number: applied for number, applied in self.tables.items() if has_tubes(applied)}

    @functools.cached_property
    def tubes(self) -> pd.DataFrame | None:
        """A row for each tube, as `read_tubes` describes it; None if a doubt stops the reading."""
        if self.stops:
            return None
        tubes = join_tables(list(self._with_tubes.values()), self.recipe.extracted)
        # What was assumed is a note, even where it is a warning too.
        notes = [own for own in self.doubts if own.is_note or own.kind in _ASSUMPTIONS]
        warnings = [doubt for doubt in self.doubts if not doubt.is_note]
        tubes.attrs["notes"] = list(dict.fromkeys(map(message, notes)))
        tubes.attrs["warnings"] = list(dict.fromkeys(map(message, warnings)))
        tubes.attrs["recipe"] = recipe_to_toml(self.recipe)
        return tubes

    @functools.cached_property
    def origins(self) -> pd.DataFrame | None:
        """For each of the `tubes`: its table, sheet, row, and the column of its ce."""
        if self.stops:
            return None
        return tube_origins(list(self._with_tubes.values()), list(self._with_tubes))

    def changed(self, changes: Iterable[Change]) -> Reading:
        try:
            request = self.request.changed(self._after_the_edits(changes))
        except InputError as error:
            return replace(self, doubts=(error_doubt(error), *self.doubts))
        return read_cells(self.cells, request, self.stored)

    def _after_the_edits(self, changes: Iterable[Change]) -> Iterator[Change]:
        """Once single tables have been edited, a change to all must come after those edits."""
        is_edited = any(edit.key not in ("exclude", "include") for edit in self.request.edits)
        for change in changes:
            if is_edited and change.table is None and change.key not in _ABOUT_THE_FILE:
                yield replace(change, table=EVERY_TABLE)
            else:
                yield change

    def columns(self, table: int) -> list[ColumnUse]:
        """What each column of one of the recipe's tables is used for."""
        if table not in self.tables:
            return self._bare_columns(table)
        applied = self.tables[table]
        recipe = applied.recipe
        units: dict[str, str | None] = {}
        roles = dict.fromkeys(recipe.ignore, "ignore")
        roles |= {condition.column: "where" for condition in recipe.where}
        roles |= {c: "by" for made in recipe.made if made.name in recipe.by for c in made.columns}
        roles |= dict.fromkeys(recipe.by, "by")
        roles |= {column: role for role, column in recipe.label_roles.items()}
        with_formulas = [role for role, own in recipe.quantities.items() if own.formulas]
        roles |= dict.fromkeys(applied.columns(*with_formulas), "formula")
        for role, quantity in recipe.quantities.items():
            only_checks = role == "sorbed" and applied.sorbed_only_checks
            roles |= dict.fromkeys(quantity.columns, "check" if only_checks else role)
            numbers = applied.quantities.get(role)
            unit = quantity.unit or (numbers.unit.name if numbers and numbers.unit else None)
            units |= dict.fromkeys(quantity.columns, unit)
        names = applied.whole.names
        return [ColumnUse(c, names[c], roles.get(c), units.get(c)) for c in applied.whole.letters]

    def _bare_columns(self, table: int) -> list[ColumnUse]:
        """Those of a table whose recipe does not fit the file."""
        recipe = self.recipe.tables[table]
        try:
            whole = cut_table(recipe, grid_of(recipe, self.cells))
        except FileError:
            return []
        return [ColumnUse(column, whole.names[column], None, None) for column in whole.letters]

    def left_out(self, table: int) -> dict[int, str]:
        """The rows below a table's header that are not fitted, each with the reason."""
        if table not in self.tables:
            return {}
        applied, reasons = self.tables[table], {}
        for exclusion in applied.recipe.exclude:
            reasons[exclusion.row] = exclusion_remark(exclusion.reason)
        for filtered in applied.rows.filtered:
            dropped, column = filtered.before.take(filtered.dropped), filtered.condition.column
            for row, cell in zip(dropped.rows.tolist(), dropped.cells(column), strict=True):
                reasons[row] = f"{dropped.names[column]} is {clean(cell)!r}"
        for reason, rows in applied.rows.not_tubes.items():
            reasons |= dict.fromkeys(rows.tolist(), reason)
        return dict(sorted(reasons.items()))


_ABOUT_THE_FILE = ("sheet", "range", "add table", "decimal", "extracted")
_ASSUMPTIONS = (
    "unit borrowed",
    "sorbed per kg",
    "ratio in kg/L",
    "dose units assumed",
    "recovered without unit",
)


def read_cells(
    cells: FileCells, request: Request | None = None, recipe: Recipe | None = None
) -> Reading:
    """Apply `recipe` with what `request` overrides, or else a draft. Any fault becomes a doubt."""
    request, stored = request or Request(needs_dose=True), recipe
    doubts = []
    if cells.guessed_encoding:
        doubts.append(Doubt.of("decoded", Severity.NOTE, encoding=cells.guessed_encoding))
    tables: dict[int, AppliedTable] = {}
    applied_before: list[AppliedTable] = []
    recipe = stored or Recipe()
    try:
        if stored is None:
            draft = _draft(cells, request)
            recipe, applied_before = draft.recipe, draft.applied
            doubts += draft.doubts
        else:
            recipe = edit_recipe(stored, cells, request)
        for change in request.edits:
            recipe = _edited(recipe, cells, request, change)
    except InputError as error:
        doubts.append(error_doubt(error))
    has_failed = any(doubt.stops for doubt in doubts)
    for number, table in enumerate(recipe.tables):
        try:
            before = applied_before[number] if number < len(applied_before) else None
            tables[number] = _applied(table, cells, recipe.decimal, before)
        except InputError as error:
            if not has_failed:
                doubts.append(replace(error_doubt(error), tables=(number,)))
    if not any(doubt.stops for doubt in doubts):
        doubts += find_doubts(recipe, tables, request) if tables else [_no_table(cells, stored)]
        if stored is not None:
            doubts += doubt_stored(cells, tables, request)
    own = [
        stamped(table, tables[number].whole) if number in tables else table
        for number, table in enumerate(recipe.tables)
    ]
    recipe = _with_guessed_format(replace(recipe, tables=tuple(own)), cells, tables.values())
    return Reading(
        cells=cells,
        request=request,
        stored=stored,
        recipe=recipe,
        doubts=merged(doubts, recipe),
        tables=tables,
    )


def _with_guessed_format(
    recipe: Recipe, cells: FileCells, tables: Collection[AppliedTable]
) -> Recipe:
    """Write down what the file left open, so that it is not guessed anew for the next one."""
    decimal = recipe.decimal
    if decimal is None and any(applied.reader.decimal == "," for applied in tables):
        columns = [
            applied.table.cells(column)
            for applied in tables
            for column in applied.columns(*applied.recipe.quantities)
        ]
        if not shown_marks(columns):
            decimal = ","
    return replace(
        recipe,
        decimal=decimal,
        encoding=recipe.encoding or cells.guessed_encoding,
        separator=recipe.separator or cells.guessed_separator,
    )


def _draft(cells: FileCells, request: Request) -> Draft:
    # Imported here, so that a run with a recipe does not depend on the guessing at all.
    from .guessing.draft import draft_recipe

    return draft_recipe(cells, request)


def _edited(recipe: Recipe, cells: FileCells, request: Request, change: Change) -> Recipe:
    """The recipe after a change to one table. A new range is a new table, and is drafted."""
    tables = list(recipe.tables)
    if change.table == EVERY_TABLE:
        return edit_recipe(recipe, cells, Request().changed([replace(change, table=None)]))
    if change.key == "add table":
        tables += _drafted_in_range(
            cells, request, change.target or None, change.value, len(tables)
        )
    elif change.table is None or not 0 <= change.table < len(tables):
        raise FileError("The table that was changed is no longer there. Undo that change.")
    elif change.key == "remove table":
        del tables[change.table]
    elif change.key == "range":
        old = tables[change.table]
        new = _drafted_in_range(cells, request, old.sheet, change.value, 0)
        tables[change.table : change.table + 1] = [
            replace(own, labels={**old.labels, **own.labels}) for own in new
        ]
    else:
        return edit_single_table(recipe, cells, change.table, change)
    return replace(recipe, tables=tuple(tables))


def _drafted_in_range(
    cells: FileCells, request: Request, sheet: str | None, span: str, others: int
) -> list[TableRecipe]:
    """Beside `others`, the new tables get their range as a label, to be fitted apart."""
    own = Request(
        sheets=(sheet,) if sheet else (),
        range=CellRange.parse(span),
        needs_dose=request.needs_dose,
        wanted=request.wanted,
    )
    draft = _draft(cells, own)
    for doubt in draft.doubts:
        if doubt.stops:
            raise FileError(message(doubt))
    labels = {"Table": str(own.range)} if others else {}
    return [replace(table, labels={**labels, **table.labels}) for table in draft.recipe.tables]


def _applied(
    recipe: TableRecipe, cells: FileCells, decimal: str | None, before: AppliedTable | None
) -> AppliedTable:
    """`before` is the table as the draft applied it last, which serves if nothing has changed."""
    if before is not None and (before.recipe, before.stated_decimal) == (recipe, decimal):
        refuse_mismatch(recipe, before.whole)
        return before
    table = cut_table(recipe, grid_of(recipe, cells))
    refuse_mismatch(recipe, table)
    return apply_table(recipe, table, decimal)


def _no_table(cells: FileCells, stored: Recipe | None) -> Doubt:
    if stored is not None:
        return Doubt.of("empty recipe", Severity.STOPS)
    first = [clean(cell) for grid in cells.visible[:1] for cell in grid.cells[:1].ravel()]
    return Doubt.of("no table", Severity.STOPS, first=[text for text in first if text])
