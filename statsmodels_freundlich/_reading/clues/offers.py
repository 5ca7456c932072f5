"""What to offer for a role that no header names.

An offer needs evidence: a word in the header, or a unit together with numbers that behave as that
role's do. That a column is the only one left, or the larger of two, is none.
"""

import re
from collections.abc import Sequence
from itertools import pairwise, permutations

import numpy as np

from ..._typing import Floats
from ..formats.grids import Cells
from ..numbers import is_number
from ..recipe.doses import DOSE_UNITS, StatedValue, dose_in, dose_role, doses_in
from ..recipe.table import Table, address_of
from ..text import clean, mentions, words_of
from ..units import factor
from .headers import Header, header_of, parse_header
from .roles import count_distinct, measured, rises_with, rough_numbers, varying

_BLANK_CORRECTED = re.compile(r"(?i)(?:blank|control|ph)\W*(?:corr|subtr|adjust)\w*")
_ROWS_ABOVE, _MOST_PAIRED = 100, 12


def concentration_columns(table: Table, columns: Sequence[str]) -> list[str]:
    """Those of `columns` that may hold the solute's concentration in the tube."""
    corrected = [c for c in columns if _BLANK_CORRECTED.search(table.names[c])]
    corrected = [
        c for c in corrected if table.has_numbers(c) and not header_of(table, c).is_derived
    ]
    found = []
    for column in dict.fromkeys([*measured(table, columns), *corrected]):
        header = header_of(table, column)
        has_other_unit = header.unit and (
            not header.has_unit_of("ce") or header.unit.name in DOSE_UNITS
        )
        is_other = header.mentions("extraction", "signal", "dilution") or is_decrease(header)
        if not has_other_unit and not is_other:
            found.append(column)
    return found


def is_decrease(header: Header) -> bool:
    """Whether it is what left the solution, as in "C0 - Ce" or "Uptake (mg/L)"."""
    is_taken_up = header.mentions("sorbed", "adsorption", "removal")
    says_when = header.mentions("ci", "ce", "perhaps ci", "perhaps ce")
    return header.is_difference or (is_taken_up and not says_when)


def _in_one_unit(table: Table, column: str) -> Floats:
    unit = table.header(column).unit
    scale = factor(unit.resolved("L").name, "mg/L") if unit else None
    return rough_numbers(table, column) * (scale or 1)


def _could_be_pair(table: Table, ci: str, ce: str) -> bool:
    """Whether ce lies below ci at the top, and follows it where ci is varied."""
    initial, final = _in_one_unit(table, ci), _in_one_unit(table, ce)
    if np.nanmax(final, initial=0) > np.nanmax(initial, initial=0):
        return False
    return count_distinct(table, ci) < 3 or rises_with(table, ci, [ce])


def _hinted(table: Table, columns: Sequence[str], role: str) -> list[str]:
    # A "spike solution" is what was put in.
    against = ["ce"] if role == "ci" else ["ci", "perhaps ci"]
    found = []
    for column in columns:
        header = header_of(table, column)
        if header.mentions(role, f"perhaps {role}") and not header.mentions(*against):
            found.append(column)
    return found


def _with_unit(table: Table, columns: Sequence[str]) -> list[str]:
    return [column for column in columns if table.header(column).unit]


def offered_ci(table: Table, free: Sequence[str], ce: Sequence[str]) -> str | None:
    """`ce` are the columns that are known to be ce, if any."""
    possible = varying(table, concentration_columns(table, free))
    if ce:
        possible = [column for column in possible if _could_be_pair(table, column, ce[0])]
    found = _hinted(table, possible, "ci")
    if ce and not found and header_of(table, ce[0]).role == "ce":
        # Levels that someone set, and that ce follows.
        found = [c for c in _with_unit(table, possible) if looks_set(table, c)]
        found = [column for column in found if rises_with(table, column, ce)]
        found = [column for column in found if column not in _hinted(table, found, "ce")]
    return found[0] if len(found) == 1 else None


def measured_ci(table: Table, free: Sequence[str], nominal: str) -> str | None:
    """The one column that lies as close to the intended ci as its analysis would."""
    intended, close = rough_numbers(table, nominal), []
    for column in _with_unit(table, concentration_columns(table, free)):
        if np.mean(np.abs(rough_numbers(table, column) / intended - 1) < 0.12) > 0.7:
            close.append(column)
    return close[0] if len(close) == 1 else None


def offered_ce(table: Table, free: Sequence[str], ci: str | None, has_sorbed: bool) -> list[str]:
    """Several columns are replicates, or isotherms side by side."""
    possible = concentration_columns(table, free)
    possible = [c for c in possible if c != ci and count_distinct(table, c) > len(table) / 2]
    if ci:
        possible = [column for column in possible if _could_be_pair(table, ci, column)]
    if found := _hinted(table, possible, "ce"):
        return _with_unit(table, found) or found
    possible = [column for column in possible if column not in _hinted(table, possible, "ci")]
    with_unit = _with_unit(table, possible)
    if ci and not with_unit:
        # "Zn" beside "Initial Zn"; or names of soils under a title that says ce.
        solute = set(header_of(table, ci).words)
        found = [column for column in possible if set(header_of(table, column).words) < solute]
        titles = [clean(cell) for row in rows_above(table) for cell in row]
        if not found and any(mentions(words_of(title), "ce") for title in titles):
            found = [c for c in possible if len(set(np.diff(rough_numbers(table, c)))) > 1]
        return found
    return with_unit if (ci or has_sorbed) and len(with_unit) == 1 else []


def balancing_pair(table: Table, free: Sequence[str], sorbed: str) -> tuple[str, str] | None:
    """The one ci and ce whose difference is in proportion to the sorbed amount."""
    columns = concentration_columns(table, free)[:_MOST_PAIRED]
    numbers = {column: _in_one_unit(table, column) for column in columns}
    amounts, found = rough_numbers(table, sorbed), []
    for ci, ce in permutations(columns, 2):
        ratios = (numbers[ci] - numbers[ce]) / amounts
        ratios = ratios[np.isfinite(ratios)]
        if len(ratios) < 4 or np.median(ratios) <= 0 or count_distinct(table, ce) < 4:
            continue
        # A column that is itself in proportion to X would balance with any small one.
        alone = numbers[ci] / amounts
        if _is_constant(ratios) and not _is_constant(alone[np.isfinite(alone)]):
            found.append((ci, ce))
    return found[0] if len(found) == 1 else None


def _is_constant(values: Floats) -> bool:
    return bool(np.mean(np.abs(values / np.median(values) - 1) < 0.02) > 0.8)


def looks_set(table: Table, column: str) -> bool:
    """Whether the numbers are as round as those that someone chose."""
    values = rough_numbers(table, column)
    return all(float(f"{2 * value:.2g}") == 2 * value for value in values[values > 0])


def amount_added(table: Table, free: Sequence[str]) -> str | None:
    """The column that gives the mass of solute put into each tube."""
    for column in measured(table, free):
        header = header_of(table, column)
        is_added = header.mentions("ci", "perhaps ci", "applied") and not header.mentions("weighed")
        if header.has_unit_of("mass") and is_added and count_distinct(table, column) > 2:
            return column
    return None


def rows_above(table: Table) -> Cells:
    """The rows between the header and any table higher up."""
    cells, first = table.grid.cells, table.header_places[0]
    start = first
    while start > max(first - _ROWS_ABOVE, 0) and not _is_row_of_numbers(cells[start - 1]):
        start -= 1
    return cells[start:first]


def _is_row_of_numbers(row: Cells) -> bool:
    texts = [text for cell in row if (text := clean(cell))]
    bare = sum(is_number(text) and not text[-1].isalpha() for text in texts)
    return bare > max(len(texts) / 2, 1)


def stated_values(table: Table) -> list[StatedValue]:
    """Each mass, volume and M/V that stands above the table."""
    found, rows = [], rows_above(table)
    for place, row in enumerate(rows, table.header_places[0] - len(rows)):
        cells = {column: text for column, cell in enumerate(row) if (text := clean(cell))}
        texts = []
        for (left_column, left), (right_column, right) in pairwise(cells.items()):
            # "Mass (g)" beside "5" says the same as "5 g", and so does "5" beside "g".
            if is_number(right) and (unit := parse_header(left.rstrip(":= ")).unit):
                texts.append((right_column, f"{right} {unit.name}"))
            if is_number(left):
                texts.append((left_column, f"{left} {right}"))
        for column, text in [*texts, *cells.items()]:
            found += doses_in(text, address_of(table.grid, place, column))
    return found


def doses_in_titles(table: Table, role: str) -> dict[str, list[StatedValue | None]]:
    """For each column of captions or titles that states `role`: what each of its texts states."""
    found = {}
    for column in table.columns:
        if column in table.added:
            values = [dose_in(text, role) for text in dict.fromkeys(table.cells(column))]
            if any(values):
                found[column] = values
    return found


def is_sorbent_volume(table: Table, column: str) -> bool:
    header = header_of(table, column)
    is_volume = header.unit is not None and header.unit.kind == "volume"
    of_sorbent = header.mentions("weighed", "sorbent") and not header.mentions("poured", "solution")
    return is_volume and of_sorbent


def dose_offers(table: Table, free: Sequence[str]) -> dict[str, list[str | StatedValue]]:
    """For the mass, the volume and M/V: the columns with such a unit, or else such values."""
    offers: dict[str, list[str | StatedValue]] = {"mass": [], "volume": [], "mass_per_volume": []}
    solute = amount_added(table, free)
    for column in measured(table, _with_unit(table, free)):
        header = header_of(table, column)
        if not header.unit or column == solute or is_sorbent_volume(table, column):
            continue
        is_suspension = header.unit.kind == "per volume" and header.mentions("dose", "suspended")
        role = "mass_per_volume" if is_suspension else dose_role(header.unit)
        if role in offers:
            offers[role].append(column)
    above = stated_values(table)
    for role, columns in offers.items():
        stated = [own for own in above if own.role == role]
        for values in doses_in_titles(table, role).values():
            stated += filter(None, values)
        offers[role] = columns or list({own.text: own for own in stated}.values())
    return offers


def stated_dose(table: Table, role: str) -> StatedValue | None:
    """The one mass, volume or M/V that stands above the table."""
    found = {own.text: own for own in stated_values(table) if own.role == role}
    values = list(found.values())
    return values[0] if len(values) == 1 and np.isfinite(values[0].value) else None
