"""The columns whose headers name a role, and the choice among several."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..._typing import Floats
from ..conditions import value_with_unit
from ..numbers import read_ratio
from ..recipe.editing import replicate_columns
from ..recipe.matching import columns_of
from ..recipe.model import DOSE, QUANTITIES, TableRecipe
from ..recipe.table import Table
from ..text import clean, fold, mentions
from ..units import factor
from .headers import header_of, is_of_something_else, parse_header

_MOST_TRANSPOSED = 20
_COUNTS = ("123456789", "abcdefghi", ("i", "ii", "iii", "iv", "v"))


def rough_numbers(table: Table, column: str) -> Floats:
    """A sample of the column, read well enough to compare it with another."""
    cells = table.cells(column)[:: len(table) // 500 + 1]
    texts = [clean(cell).replace(",", ".") for cell in cells]
    return np.array(pd.to_numeric(np.array(texts, object), "coerce"), float)


def count_distinct(table: Table, column: str) -> int:
    return len(set(table.cells(column)))


def rises_with(table: Table, column: str, others: Iterable[str]) -> bool:
    own = pd.Series(rough_numbers(table, column))
    if own.nunique() < 2:
        return False
    partners = (pd.Series(rough_numbers(table, other)) for other in others)
    return any(each.nunique() > 1 and own.corr(each, "spearman") > 0.6 for each in partners)


def measured(table: Table, columns: Iterable[str]) -> list[str]:
    """Those of `columns` whose numbers may be a quantity of the tubes."""
    named = (column for column in columns if table.names[column])
    likely = (column for column in named if not is_of_something_else(header_of(table, column)))
    return [column for column in likely if table.has_numbers(column)]


def desorption_columns(table: Table) -> set[str]:
    """The columns of desorption that have adsorption beside them."""
    headers = {column: header_of(table, column) for column in table.letters}
    marked = {column for column, header in headers.items() if header.is_desorption}
    with_role = {column: header for column, header in headers.items() if header.role}
    adsorbing = {c for c, header in with_role.items() if header.mentions("adsorption", "before")}
    for column, header in with_role.items():
        has_twin = any(headers[other].role == header.role for other in adsorbing - {column})
        if has_twin and column not in adsorbing and header.mentions("desorption step"):
            marked.add(column)
    beside = {None, *(header.role for c, header in headers.items() if c not in marked)}
    if beside >= {"ci", "ce"}:
        beside.add("sorbed")
    paired = {column for column in marked if headers[column].role in beside}
    return marked if any(headers[column].role == "ce" for column in paired) else paired


def free_columns(recipe: TableRecipe, table: Table) -> list[str]:
    """Those that could still get a role. A volume in the formula for ci is still the volume."""
    taken = set(recipe.ignore)
    for role, quantity in recipe.quantities.items():
        taken.update(columns_of(quantity, table) if role in DOSE else quantity.columns)
    return [column for column in table.letters if column not in taken]


def candidates(table: Table, free: Sequence[str], in_time: bool = False) -> dict[str, list[str]]:
    """For each role, those of the `free` columns whose header names it."""
    found: dict[str, list[str]] = {role: [] for role in QUANTITIES}
    desorbed = desorption_columns(table)
    # Beside a Y that has no role, and no ce, an X is an axis.
    has_axes = {"x", "y"} <= {fold(table.header(column).name) for column in free}
    has_axes = has_axes and not _has_role(table, "ce")
    for column in free:
        header = header_of(table, column)
        role = header.role or header.condition
        if in_time and not role:
            role = header.role_in_time
        is_axis = has_axes and fold(header.name) == "x" and not header.unit
        if role and column not in desorbed and not is_axis and _can_be(role, table, column):
            found[role].append(column)
    for role in ("sorbed", "ce") if in_time else ():  # qt comes before qe
        found[role] = [c for c in found[role] if header_of(table, c).role_in_time] or found[role]
    return found


def _has_role(table: Table, role: str) -> bool:
    return any(header_of(table, column).role == role for column in table.letters)


def _can_be(role: str, table: Table, column: str) -> bool:
    if role == "ce" or table.has_numbers(column):
        return True
    cells = set(table.cells(column))
    if role == "time":  # even times of day, about which there is then a question
        return any(value_with_unit(role, clean(cell)) or ":" in clean(cell) for cell in cells)
    return role == "mass_per_volume" and any(map(read_ratio, cells))


def amounts_per_mass(table: Table, columns: Iterable[str]) -> tuple[list[str], list[str]]:
    """Doses of solute, and what may be sorbed. Both vary among tubes, as no soil property does."""
    doses, amounts = [], []
    units = {column: table.header(column).unit for column in columns}
    per_mass = [column for column, unit in units.items() if unit and unit.kind == "per mass"]
    for column in measured(table, per_mass):
        header, distinct = header_of(table, column), count_distinct(table, column)
        if "/" in header.name or (header.unit and re.match(r"\w*(L|\^3)/", header.unit.name)):
            continue
        if header.mentions("ci", "nominal", "dose", "applied"):
            if distinct > 2:
                doses.append(column)
        elif distinct > 0.6 * len(table):
            amounts.append(column)
    return doses, amounts


def varying(table: Table, columns: Sequence[str]) -> list[str]:
    """The `columns` that may be ci: a constant one only where the dose is varied instead."""
    for column in table.letters:
        if header_of(table, column).role in DOSE:
            doses = rough_numbers(table, column)
            doses = doses[doses > 0]
            if len(doses) and doses.max() > 1.5 * doses.min():
                return list(columns)
    return [column for column in columns if count_distinct(table, column) > 1]


@dataclass(frozen=True)
class Choice:
    #: One column, or replicates; none if the file leaves it open.
    columns: tuple[str, ...]
    #: The columns among which it is open.
    rivals: tuple[str, ...] = ()
    #: Why each other column was passed over: "other unit" or "uncertainty".
    passed_over: dict[str, str] = field(default_factory=dict)
    #: The first by its header, which will do where nothing rests on the choice.
    first: str = ""


def choose(table: Table, role: str, columns: Sequence[str], partners: Iterable[str] = ()) -> Choice:
    """One of `columns`, or all if they are replicates; at best in the unit of the `partners`."""
    for lesser in ("signal", "mean"):
        columns = [c for c in columns if not header_of(table, c).mentions(lesser)] or columns
    columns = [c for c in columns if not header_of(table, c).is_difference] or columns
    if replicates := _as_replicates(table, list(columns)):
        return Choice(columns=replicates)
    units = {table.header(column).unit for column in partners}

    def rank(column: str) -> tuple[bool, bool]:
        header = header_of(table, column)
        return not header.symbol, header.unit not in units

    moving = varying(table, columns) if role in ("ci", "time") else columns
    best = min(moving or columns, key=rank)
    reasons = {c: _adds_nothing(table, role, best, c) for c in columns if c != best}
    if all(reasons.values()):
        return Choice(columns=(best,), passed_over=reasons)
    if role == "time" and len(moving) == 1:
        return Choice(columns=(best,))
    return Choice(columns=(), rivals=tuple(columns), first=best)


def _as_replicates(table: Table, columns: list[str]) -> tuple[str, ...]:
    found = replicate_columns(table, "", columns)
    stem = header_of(table, columns[0]).unnumbered
    are_numbered = len({fold(table.names[column]) for column in columns}) > 1
    # The number in "Ce day 2" or "Ce soil 2" is not that of a replicate.
    if are_numbered and stem and mentions(stem.words[-1:], "isotherm", "step"):
        return ()
    return found


def _adds_nothing(table: Table, role: str, best: str, other: str) -> str:
    """Why the numbers show `other` to be no rival of `best`, if they do."""
    own, its = header_of(table, best), header_of(table, other)
    values = rough_numbers(table, best)
    ratios = rough_numbers(table, other) / values
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    if not len(ratios):
        return ""
    if own.unit and its.unit and own.unit != its.unit:
        change = factor(own.unit.resolved("L").name, its.unit.resolved("L").name)
        if change is None and np.nanmax(values) > np.nanmin(values):
            change = float(np.median(ratios))  # such as a molar mass
        if change and np.median(np.abs(ratios / change - 1)) < 0.01:
            return "other unit"
    # A second mass or volume may be small and still the right one.
    small = 0.2 if role in ("ci", "ce") else 0.01
    says_more = {*own.words} < {*its.words} and not its.numbered and its.unit in (own.unit, None)
    if says_more and ratios.max() < small and not its.mentions("isotherm", "mean"):
        return "uncertainty"
    return ""


def look_replicated(table: Table, columns: Sequence[str]) -> bool:
    """Whether the headers differ only by a count, as in A, B, C, and the numbers only by chance."""
    names = [re.findall(r"\d+|[^\d ]+", " ".join(header_of(table, c).words)) for c in columns]
    stem = names[0][:-1]
    counted = ([[*stem, mark] for mark in marks[: len(names)]] for marks in _COUNTS)
    if names not in counted or mentions(stem, "isotherm", "step"):
        return False
    logs = np.log(np.column_stack([rough_numbers(table, column) for column in columns]))
    logs = logs[np.isfinite(logs).all(1)]
    gaps = pd.DataFrame(logs - logs.mean(1, keepdims=True))
    return bool(((gaps.mean().abs() < 4 * gaps.sem() + 0.005) & (gaps.abs().median() < 0.1)).all())


def is_time_course(table: Table) -> bool:
    """Whether a time takes the place of ci as what is varied."""
    headers = {column: header_of(table, column) for column in table.letters}
    times = [column for column, header in headers.items() if header.condition == "time"]
    levels = [column for column, header in headers.items() if header.role in ("ci", "nominal")]
    most_times = max((count_distinct(table, column) for column in times), default=0)
    return most_times > 3 and all(count_distinct(table, column) < 3 for column in levels)


def is_transposed(table: Table) -> bool:
    """Whether the first column has the headers, so that each quantity is a row."""
    first = table.letters[0]
    texts = [table.names[first], *map(clean, table.cells(first)[:_MOST_TRANSPOSED])]
    roles = {parse_header(text).role for text in texts}
    # Ce, Co and Cs may as well be metals, but those have no units.
    has_units = any(parse_header(text).unit for text in texts[1:])
    return has_units and "ce" in roles and not roles.isdisjoint({"ci", "sorbed"})
