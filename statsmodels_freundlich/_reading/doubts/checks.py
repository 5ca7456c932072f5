"""Run every check of a recipe against the cells, each only once the earlier ones allow it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..cells import FileCells
from ..clues.headers import header_of
from ..clues.roles import is_time_course, is_transposed
from ..numbers import first_ambiguous, is_number, shown_marks
from ..recipe.apply import AppliedTable
from ..recipe.frame import Units
from ..recipe.matching import is_other_data
from ..recipe.model import Recipe
from ..recipe.ranges import column_of, letter_of
from ..recipe.request import UNKNOWN, Change, Request
from ..recipe.rows import measured_columns
from ..recipe.scales import concentration_unit, has_dose, row_means
from ..recipe.table import written_header
from ..text import fold, is_all_empty
from . import balance, concentrations, doses, numbers, rows
from .doubt import Doubt, Option, Severity, ignoring
from .isotherms import IsothermDoubts
from .roles import MissingRoles, mistaken_roles


def has_tubes(applied: AppliedTable) -> bool:
    """Whether it has rows, and not a column of ce that is empty throughout."""
    ce = applied.columns("ce")
    is_blank = bool(ce) and all(is_all_empty(applied.table.cells(column)) for column in ce)
    return len(applied.table) > 0 and not is_blank


@np.errstate(all="ignore")  # an impossible value is for the fit to report
def find_doubts(
    recipe: Recipe, tables: Mapping[int, AppliedTable], request: Request
) -> list[Doubt]:
    """`tables` are the recipe's, applied, by their places in it."""
    filled = [applied for applied in tables.values() if has_tubes(applied)]
    complete = [applied for applied in filled if applied.has_measurements]
    doubts = []
    for number, applied in tables.items():
        own = list(rows.rows_left_out(applied))
        if has_tubes(applied):
            own += _check_table(applied, request, recipe.extracted, complete[:1])
        else:
            own.append(_no_tubes(applied, is_alone=not filled))
        doubts += [replace(doubt, tables=(number,)) for doubt in own]
    if not any(doubt.stops for doubt in doubts):
        doubts += _differences(complete)
    return doubts


def _no_tubes(applied: AppliedTable, is_alone: bool) -> Doubt:
    kind = "no rows"
    facts: dict[str, Any] = {}
    if emptied := [own for own in applied.rows.filtered if own.dropped.all() and len(own.dropped)]:
        condition = emptied[0].condition
        cells = emptied[0].before.cells(condition.column)
        kind = "no rows left"
        facts = {
            "name": applied.table.names[condition.column],
            "present": rows.distinct_labels(cells),
        }
    elif len(applied.whole) and (ce := applied.columns("ce")):
        kind, facts = "empty ce", {"names": [applied.table.names[column] for column in ce]}
    return Doubt.of(kind, Severity.STOPS if is_alone else Severity.NOTE, **facts)


def _check_table(
    applied: AppliedTable, request: Request, extracted: bool, first: Sequence[AppliedTable]
) -> Iterator[Doubt]:
    if "ce" not in applied.recipe.quantities and is_transposed(applied.table):
        yield Doubt.of("transposed", Severity.STOPS)
        return
    missing = MissingRoles(applied, request, extracted).doubts()
    if course := _time_course(applied, request, lacks_roles=bool(missing)):
        yield course
        if course.stops:
            return
    yield from missing
    has_amount = not applied.quantities.keys().isdisjoint({"ci", "sorbed"})
    # What the file suggests for a role may explain everything else that looks wrong.
    will_change = any(change.is_complete for doubt in missing for change in doubt.proposal)
    if not (applied.has_measurements and has_amount) or will_change:
        return
    yield from numbers.bad_cells(applied)
    yield from mistaken_roles(applied)
    yield from rows.doubt_desorption(applied)
    grouping = IsothermDoubts(applied)
    specific = list(rows.doubt_tubes(applied, grouping.tubes.dosed, grouping.causes.keyed))
    specific += numbers.doubt_units(applied, Units.of(first).ce)
    if "ce" in applied.quantities and not grouping.causes.sure:
        specific += _check_amounts(applied, extracted)
    yield from specific
    # Where it is known why a column matters, advice to group by it would mislead.
    explained = {column for doubt in specific if not doubt.is_note for column in doubt.columns}
    if course:
        explained.update(course.columns)
    for doubt in grouping.doubts():
        is_general = doubt.kind.startswith("column matters") or doubt.kind == "fitted together"
        if not (is_general and explained.issuperset(doubt.columns)):
            yield doubt


def _time_course(applied: AppliedTable, request: Request, lacks_roles: bool) -> Doubt | None:
    """The doubt, if an isotherm was asked for and the table is a series in time."""
    recipe, table = applied.recipe, applied.table
    if request.wants("time") or "time" in recipe.quantities or not is_time_course(table):
        return None
    times = [c for c in applied.other_columns if header_of(table, c).condition == "time"]
    if not times or not set(times).isdisjoint(recipe.by):
        return None
    has_one_level = False
    if applied.has_measurements and "ci" in applied.quantities:
        means = row_means(applied.quantities)
        settings = (means["ci"], means["ratio"])
        has_one_level = all(np.fmax.reduce(own) < 1.1 * np.fmin.reduce(own) for own in settings)
    # A table that has all it takes is never refused: one level is enough for a Kd.
    is_sure = False
    if lacks_roles and "ce" not in recipe.quantities:
        headers = [header_of(table, column) for column in table.letters]
        has_amount = any(own.has_unit_of("sorbed") or own.role_in_time for own in headers)
        is_sure = has_amount and "ce" not in {own.role for own in headers}
    if is_sure and request.needs_dose:
        severity = Severity.STOPS
    elif has_one_level or (lacks_roles and "ci" not in recipe.quantities):
        severity = Severity.CONTRADICTED
    else:
        return None
    name = table.names[times[0]]
    options = [ignoring(table, times[0])]
    return Doubt.of("looks like kinetics", severity, columns=times[:1], options=options, name=name)


def _check_amounts(applied: AppliedTable, extracted: bool) -> Iterator[Doubt]:
    """Whether ci, ce, X and M/V are what they were taken for."""
    known, is_confirmed = applied.quantities, False
    if recovered := balance.recovered_role(applied):
        yield balance.doubt_recovery(applied, recovered)
        is_confirmed = True
    elif applied.sorbed_only_checks and has_dose(known):
        comparison = balance.Comparison(applied, known, applied.isotherm)
        yield from comparison.doubts()
        is_confirmed = comparison.confirms
    rests_on_x = recovered or "sorbed" in applied.fitted
    if rests_on_x and not extracted:
        yield from balance.doubt_sorbed(applied, applied.isotherm)
    if "ci" in known:
        yield from concentrations.doubt_difference(applied)
        if not is_confirmed:
            yield from doses.doubt_doses(applied)
            yield from doses.doubt_given_values(applied)
            yield from concentrations.doubt_dilution(applied)
            yield from concentrations.doubt_stated_dilution(applied)
            yield from concentrations.doubt_blank(applied)
            yield from doses.doubt_spike_volume(applied)


def _differences(tables: Sequence[AppliedTable]) -> Iterator[Doubt]:
    """Tables are fitted as one set of tubes, so they must have the same quantities."""
    for applied in tables[1:]:
        first = tables[0]
        differing = sorted((applied.fitted.keys() ^ first.fitted.keys()) - {"organic_carbon"})
        if bool(concentration_unit(applied.quantities)) != bool(
            concentration_unit(first.quantities)
        ):
            differing.append("a unit of ce")
        if differing:
            places = [_place(own) for own in (first, applied)]
            yield Doubt.of(
                "tables differ",
                Severity.STOPS,
                first=places[0],
                second=places[1],
                differing=differing,
            )
            return


def _place(applied: AppliedTable) -> str:
    sheet = applied.recipe.sheet
    return f"{applied.recipe.range} of sheet {sheet!r}" if sheet else str(applied.recipe.range)


@np.errstate(all="ignore")
def doubt_stored(
    cells: FileCells, tables: Mapping[int, AppliedTable], request: Request
) -> list[Doubt]:
    """What this file has that a stored recipe does not know of."""
    doubts = []
    for number, applied in tables.items():
        own = [*_rows_past_the_range(applied), *_new_columns(applied, list(tables.values()))]
        if not request.decimal:
            own += _other_decimal_mark(applied)
        if len(applied.table):
            own += rows.doubt_statistics(applied)
        if applied.recipe.exclude and applied.recipe.chosen_on is None:
            excluded = [exclusion.row for exclusion in applied.recipe.exclude]
            own.append(Doubt.of("exclusions unchecked", Severity.GUESSED, rows=excluded))
        doubts += [replace(doubt, tables=(number,)) for doubt in own]
    known = {fold(applied.table.grid.sheet) for applied in tables.values()}
    others = [
        grid.sheet for grid in cells.visible if len(grid.rows) and fold(grid.sheet) not in known
    ]
    if others and not request.sheets:
        doubts.append(Doubt.of("sheets not in the recipe", Severity.NOTE, sheets=others))
    return doubts


def _other_decimal_mark(applied: AppliedTable) -> Iterator[Doubt]:
    """A file that shows the other mark than the recipe, and has numbers that depend on it."""
    stated = applied.stated_decimal
    if stated is None:
        return
    columns = [applied.table.cells(c) for c in measured_columns(applied.recipe, applied.table)]
    other = "," if stated == "." else "."
    if shown_marks(columns) == {other} and (text := first_ambiguous(columns)):
        change = Change("decimal", other)
        yield Doubt.of(
            "other decimal mark",
            Severity.STOPS,
            options=[Option.of(change), Option.of(Change("decimal", stated))],
            proposal=[change],
            stated=stated,
            other=other,
            text=text,
        )


def _rows_past_the_range(applied: AppliedTable) -> Iterator[Doubt]:
    """Numbers in the next filled row, where the table of an earlier file ended."""
    recipe, whole = applied.recipe, applied.whole
    measured, grid = measured_columns(recipe, whole), whole.grid
    if not len(whole) or not measured or whole.places[-1] + 1 == len(grid.rows):
        return
    place = whole.places[-1] + 1
    columns = [column_of(c) for c in measured if column_of(c) < grid.cells.shape[1]]
    goes_on = all(map(is_number, grid.cells[place, columns]))
    if goes_on and (recipe.stop_at_empty_row or is_other_data(recipe, whole)):
        options = [Option.of(Change("range", UNKNOWN))]
        facts: dict[str, Any] = {"range": str(recipe.range)}
        yield Doubt.of(
            "rows past the range",
            Severity.LEFT_OUT,
            rows=[grid.rows[place]],
            options=options,
            **facts,
        )


def _new_columns(applied: AppliedTable, tables: Sequence[AppliedTable]) -> Iterator[Doubt]:
    whole, span = applied.whole, applied.recipe.range
    beside = [own.recipe.range for own in tables if own.whole.grid is whole.grid]
    if span.last_column < max(own.last_column for own in beside if own.first_row == span.first_row):
        return
    letters = map(letter_of, range(span.last_column + 1, whole.grid.cells.shape[1]))
    headers = {
        letter: written_header(whole.grid, whole.header_places, letter) for letter in letters
    }
    if columns := [letter for letter, header in headers.items() if header]:
        names = [headers[column] for column in columns]
        yield Doubt.of(
            "columns past the range", Severity.NOTE, columns=columns, names=names, range=str(span)
        )


def merged(doubts: Sequence[Doubt], recipe: Recipe) -> tuple[Doubt, ...]:
    """Gravest first. What holds for several tables is said once, with their sheets if not all."""
    alike: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        alike.setdefault(repr((doubt.kind, doubt.facts, doubt.rows, doubt.options)), []).append(
            doubt
        )
    every_sheet, found = {table.sheet for table in recipe.tables}, []
    for same in alike.values():
        numbers = tuple(dict.fromkeys(number for doubt in same for number in doubt.tables))
        sheets = dict.fromkeys(recipe.tables[n].sheet for n in numbers if n < len(recipe.tables))
        named = () if sheets.keys() == every_sheet else tuple(map(str, sheets))
        columns = tuple(dict.fromkeys(column for doubt in same for column in doubt.columns))
        found.append(replace(same[0], tables=numbers, columns=columns, sheets=named))
    return tuple(sorted(found, key=lambda doubt: doubt.severity))
