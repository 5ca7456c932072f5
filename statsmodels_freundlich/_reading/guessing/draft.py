"""Draft a recipe: first the tables, then their columns, their rows, and what the numbers add."""

from dataclasses import dataclass, field, replace

import numpy as np

from ...exceptions import FileError
from ..cells import FileCells
from ..clues.offers import doses_in_titles, stated_dose
from ..doubts.doubt import Doubt, Severity, error_doubt
from ..recipe.apply import AppliedTable, apply_table
from ..recipe.editing import (
    edit_table,
    share_out,
    with_file_settings,
    with_keys,
    with_row_choices,
    with_units,
)
from ..recipe.model import DOSE, LABEL_ROLES, Quantity, Recipe, TableRecipe
from ..recipe.request import Request
from ..recipe.rows import find_tube_rows, measured_columns
from ..recipe.scales import has_dose
from ..recipe.table import Table, cut_table
from ..text import fold, is_empty
from . import from_numbers, rows
from .roles import RoleGuesser, choose_named, with_implied_units, with_own_dose, with_stated_values
from .sheets import find_tube_tables
from .tables import Found


@dataclass
class Draft:
    recipe: Recipe
    #: What was decided on the way that the recipe does not show, such as a sheet left out.
    doubts: list[Doubt]
    #: The tables that were applied on the way, so that a large one need not be applied again.
    applied: list[AppliedTable]


@dataclass
class _TableDraft:
    found: Found
    table: Table
    #: This table's share of what the user said.
    request: Request
    recipe: TableRecipe
    doubts: list[Doubt] = field(default_factory=list)
    last_applied: AppliedTable | None = None

    def applied(self) -> AppliedTable:
        if self.last_applied is None or self.last_applied.recipe != self.recipe:
            self.last_applied = apply_table(self.recipe, self.table, self.request.decimal)
        return self.last_applied


@np.errstate(all="ignore")  # an impossible value is for the fit to report
def draft_recipe(cells: FileCells, request: Request) -> Draft:
    """After an error, the draft is what had been found until then."""
    doubts: list[Doubt] = []
    found: list[Found] = []
    drafts: list[_TableDraft] = []
    try:
        found = find_tube_tables(cells, request, doubts)
        tables = [own.table() for own in found]
        shares = share_out(request, tables) if tables else []
        for own, table, share in zip(found, tables, shares, strict=True):
            drafts.append(_TableDraft(found=own, table=table, request=share, recipe=own.recipe))
        for draft in drafts:
            _draft_columns(draft)
        _take_differing_doses(drafts)
        for draft in drafts:
            _draft_rows(draft, _columns_beside(draft, drafts))
        _take_doses_from_titles(drafts)
        for draft in drafts:
            _draft_from_numbers(draft)
        _fit_x_alone_where_needed(drafts)
    except FileError as error:
        doubts.append(error_doubt(error))
    for number, draft in enumerate(drafts):
        doubts += [replace(doubt, tables=(number,)) for doubt in draft.doubts]
    recipes = tuple(own.recipe for own in drafts or found)
    return Draft(
        recipe=with_file_settings(Recipe(tables=recipes), request),
        doubts=doubts,
        applied=[draft.last_applied for draft in drafts if draft.last_applied],
    )


def _draft_columns(draft: _TableDraft) -> None:
    table, request = draft.table, draft.request
    # Rows and isotherms come later, since their columns may be made from captions.
    named = replace(request, by=None, where=(), exclude=None, include=())
    draft.recipe = edit_table(draft.recipe, table, named, choose_named)
    guessed = RoleGuesser(draft.recipe, table, request, draft.found.placed, draft.doubts).guess()
    draft.recipe = with_stated_values(
        with_implied_units(with_units(guessed, request), table), table
    )


def _take_differing_doses(drafts: list[_TableDraft]) -> None:
    """Take the values above the tables where they differ, since no one flag could give them."""
    for role in DOSE if len(drafts) > 1 else ():
        lacking = _lacking(drafts, role)
        stated = [stated_dose(draft.table, role) for draft in lacking]
        if all(stated) and len({own.text for own in stated if own}) > 1:
            for draft in lacking:
                draft.recipe = with_own_dose(draft.recipe, draft.table, role, draft.doubts)


def _take_doses_from_titles(drafts: list[_TableDraft]) -> None:
    """Likewise where every block of tubes has its value in its caption or title."""
    for role in DOSE:
        lacking = _lacking(drafts, role)
        columns, texts = [], []
        for draft in lacking:
            tubes = find_tube_rows(draft.recipe, draft.table).table
            for column, values in doses_in_titles(tubes, role).items():
                if all(values):
                    columns.append(column)
                    texts += [value.text for value in values if value]
                    break
        if len(columns) < len(lacking) or len(set(texts)) < 2:
            continue
        values_taken = list(dict.fromkeys(texts))
        doubt = Doubt.of("value from titles", Severity.GUESSED, role=role, values=values_taken)
        for draft, column in zip(lacking, columns, strict=True):
            draft.recipe = draft.recipe.with_quantity(role, Quantity(columns=(column,)))
            draft.doubts.append(doubt)


def _lacking(drafts: list[_TableDraft], role: str) -> list[_TableDraft]:
    """The tables that have ci, and need this part of M/V."""
    lacking = []
    for draft in drafts:
        quantities = draft.recipe.quantities
        if "ci" in quantities and role not in quantities and not has_dose(quantities):
            lacking.append(draft)
    return lacking


def _columns_beside(draft: _TableDraft, drafts: list[_TableDraft]) -> list[str]:
    """The measured columns of the tables that share their header row with this one."""
    place = draft.recipe.sheet, draft.recipe.range.first_row
    beside = [own for own in drafts if (own.recipe.sheet, own.recipe.range.first_row) == place]
    return [column for own in beside[:2] for column in measured_columns(own.recipe, own.table)]


def _draft_rows(draft: _TableDraft, beside: list[str]) -> None:
    table, request = draft.table, draft.request
    if measured := measured_columns(draft.recipe, table):
        draft.recipe = rows.with_skipped_rows(draft.recipe, table, measured)
        draft.recipe = rows.with_captions(draft.recipe, table, beside, draft.found.caption())
        if draft.recipe.made:
            draft.table = table = cut_table(draft.recipe, table.grid)
    names = [*(request.by or ()), *(request.roles.get(role) or "" for role in LABEL_ROLES)]
    keys = {column for name in names if name for column in table.matching(str(name))}
    draft.recipe = rows.with_filled_labels(draft.recipe, table, keys)
    draft.recipe = with_row_choices(draft.recipe, table, request)
    draft.recipe = rows.without_desorption(draft.recipe, table, draft.doubts)
    if request.by is not None:
        draft.recipe = with_keys(
            draft.recipe, find_tube_rows(draft.recipe, table).table, request.by
        )
    else:
        by = (*draft.recipe.labels, *_columns_called_isotherm(draft))
        draft.recipe = replace(draft.recipe, by=by, guessed=(*draft.recipe.guessed, "by"))
    draft.recipe = rows.with_filled_quantities(draft.recipe, table)


def _columns_called_isotherm(draft: _TableDraft) -> list[str]:
    table = draft.table
    called = [column for column in table.letters if fold(table.header(column).name) == "isotherm"]
    filled = [column for column in called if not is_empty(table.cells(column)).all()]
    return [column for column in filled if column not in draft.recipe.ignore][:1]


def _draft_from_numbers(draft: _TableDraft) -> None:
    if not draft.applied().has_measurements:
        return
    draft.recipe = rows.without_unlabelled_statistics(draft.applied())
    if draft.request.by is None:
        draft.recipe = from_numbers.with_plain_key(draft.applied())
    if "organic_carbon" in draft.recipe.quantities:
        draft.recipe = from_numbers.with_carbon_unit(draft.applied(), draft.doubts)
    if {"ci", "ce", "sorbed"} <= draft.recipe.quantities.keys():
        draft.recipe = from_numbers.with_balance(draft.applied(), draft.doubts)


def _fit_x_alone_where_needed(drafts: list[_TableDraft]) -> None:
    """If one table of a sheet has ce and X but no way to M/V, all are fitted without ci."""
    lacking = set()
    for draft in drafts:
        quantities = draft.recipe.quantities
        if "sorbed" in quantities and not has_dose(quantities):
            lacking.add(draft.recipe.sheet)
    for draft in drafts:
        if draft.recipe.sheet in lacking and "ci" in draft.recipe.quantities:
            applied = draft.applied()
            if applied.has_measurements and from_numbers.can_stand_alone(applied):
                draft.recipe = from_numbers.without_ci(applied, draft.doubts)
