"""Join the applied tables into one frame, with a row for each tube."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..conditions import convert_condition
from ..formats.grids import Cells
from ..text import as_labels, clean, fold, is_all_empty
from ..units import Unit
from .apply import AppliedTable
from .model import CONDITIONS, ROLES, SHEET
from .ranges import column_of
from .scales import concentration_unit, converted_if_possible
from .table import numbers_or_labels


@dataclass(frozen=True)
class Units:
    """Those of the first table, to which the others are converted."""

    ce: Unit | None
    time: Unit | None

    @classmethod
    def of(cls, tables: Sequence[AppliedTable]) -> "Units":
        time = tables[0].quantities.get("time")
        return cls(ce=concentration_unit(tables[0].quantities), time=time.unit if time else None)


def exclusion_remark(reason: str) -> str:
    return f"excluded by the user: {reason}" if reason else "excluded by the user"


@np.errstate(all="ignore")
def join_tables(tables: Sequence[AppliedTable], extracted: bool) -> pd.DataFrame:
    """The tubes, with the attrs that describe their columns."""
    units, keys = Units.of(tables), _key_names(tables)
    reserved = {*ROLES, *tables[0].fitted, *tables[0].recipe.label_roles, "remark", "row", "sheet"}
    frames = {sheet: _frame(own, keys, units, reserved) for sheet, own in _by_sheet(tables).items()}
    by = [_free_name(name, reserved) for name in keys.values()]
    tubes = next(iter(frames.values()))
    if len(frames) > 1:
        tubes = pd.concat(frames, names=["worksheet"])
        tubes.insert(0, "sheet", tubes.index.get_level_values(0))
        by.insert(0, "sheet")
    taken = _taken(tables)
    options: dict[str, Any] = {role: role for role in taken if role not in CONDITIONS}
    if extracted:
        options["extracted"] = True
    sorbed = (own.quantities["sorbed"].unit for own in tables if "sorbed" in own.quantities)
    tubes.attrs = {
        "options": options,
        "by": by,
        "ce_unit": units.ce.name if units.ce else None,
        "sorbed_unit": next((unit.resolved("kg").name for unit in sorbed if unit), None),
        "taken": taken,
        "unused": [name for name in _unused(tables) if fold(name) not in keys],
    }
    if units.time:
        tubes.attrs["time_unit"] = units.time.name
    if "temperature" in taken:
        names = [tables[0].table.names[column] for column in tables[0].columns("temperature")]
        own_name = _free_name(names[0], reserved) if len(names) == 1 else "temperature"
        if len(frames) > 1 and tables[0].recipe.quantities["temperature"].columns == (SHEET,):
            own_name = "sheet"
        tubes.attrs["temperature_column"] = own_name
        if own_name not in by:  # an isotherm has one temperature
            by.append(own_name)
    return tubes


def tube_origins(tables: Sequence[AppliedTable], numbers: Sequence[int]) -> pd.DataFrame:
    """Where each tube of `join_tables` stands. `numbers` are the tables' places in the recipe."""
    number_of = {id(table): number for table, number in zip(tables, numbers, strict=True)}
    parts = []
    for own in _by_sheet(tables).values():
        for applied in own:
            count = _replicates(applied)
            letters = applied.recipe.quantities[_measured_role(applied)].columns or ("",) * count
            origins = {
                "table": number_of[id(applied)],
                "sheet": applied.table.grid.sheet,
                "row": applied.table.rows.repeat(count),
                "column": np.tile(letters, len(applied.table)),
            }
            parts.append(pd.DataFrame(origins))
    return pd.concat(parts, ignore_index=True)


def _by_sheet(tables: Sequence[AppliedTable]) -> dict[str, list[AppliedTable]]:
    sheets: dict[str, list[AppliedTable]] = {}
    for applied in tables:
        sheets.setdefault(clean(applied.table.grid.sheet), []).append(applied)
    return sheets


def _measured_role(applied: AppliedTable) -> str:
    return "ce" if "ce" in applied.quantities else "sorbed"


def _replicates(applied: AppliedTable) -> int:
    return applied.quantities[_measured_role(applied)].values.shape[1]


def column_name(applied: AppliedTable, column: str) -> str:
    return applied.table.names[column] or f"Column {column}"


def _key_names(tables: Sequence[AppliedTable]) -> dict[str, str]:
    """The headers that name isotherms in any table, by their folded text."""
    names: dict[str, str] = {}
    for applied in sorted(tables, key=lambda own: -len(own.keys)):
        for column in applied.keys:
            name = column_name(applied, column)
            names.setdefault(fold(name), name)
    return names


def _free_name(name: str, reserved: set[str]) -> str:
    """The file's name for a column that comes along, unless it is one of ours."""
    return f"{name} (file)" if name in reserved else name


def _coming_along(applied: AppliedTable) -> dict[str, str]:
    """The columns that go into the frame under the file's own names, by those names."""
    columns = [c for c in applied.other_columns if c not in applied.recipe.label_roles.values()]
    columns += applied.columns("temperature")
    found = {applied.table.names[c]: c for c in columns if applied.table.names[c]}
    return found | {column_name(applied, column): column for column in applied.keys}


def _frame(
    tables: Sequence[AppliedTable], keys: dict[str, str], units: Units, reserved: set[str]
) -> pd.DataFrame:
    """The tubes of one sheet."""
    along = [_coming_along(applied) for applied in tables]
    folded = [{fold(name): column for name, column in own.items()} for own in along]

    def stacked(columns: Sequence[str | None], missing: str = "") -> Cells:
        parts = []
        for applied, column in zip(tables, columns, strict=True):
            table = applied.table
            cells = table.cells(column) if column else np.full(len(table), missing, object)
            parts.append(cells.repeat(_replicates(applied)))
        return np.concatenate(parts)

    data: dict[str, Any] = {}
    sheet = clean(tables[0].table.grid.sheet or "")
    for key, name in keys.items():  # a table without that column has its sheet's name there
        cells = stacked([own.get(key) for own in folded], missing=sheet)
        data[_free_name(name, reserved)] = as_labels(cells).array
    for name in dict.fromkeys(name for own in along for name in own):
        if fold(name) not in keys:
            cells = stacked([own.get(name) for own in along])
            data[_free_name(name, reserved)] = numbers_or_labels(cells).array
    for role in dict.fromkeys(role for applied in tables for role in applied.fitted):
        data[role] = np.concatenate([_values(applied, role, units) for applied in tables])
    for role in tables[0].recipe.label_roles:
        data[role] = as_labels(stacked([own.recipe.label_roles.get(role) for own in tables])).array
    data["remark"] = np.concatenate([_remarks(applied) for applied in tables])
    rows = np.concatenate([own.table.rows.repeat(_replicates(own)) for own in tables])
    return pd.DataFrame(data, index=pd.Index(rows, name="row"))


def _values(applied: AppliedTable, role: str, units: Units) -> Any:
    shape = len(applied.table), _replicates(applied)
    if role not in applied.fitted:
        return np.full(shape, np.nan).ravel()
    numbers = applied.quantities[role]
    values = converted_if_possible(role, numbers, units.ce)
    if role == "time" and numbers.unit and units.time:
        values = convert_condition(values, numbers.unit, units.time)
    return np.broadcast_to(values, shape).ravel()


def _remarks(applied: AppliedTable) -> Cells:
    """For each tube, why it has no number."""
    remarks = np.full((len(applied.table), _replicates(applied)), "", object)
    for exclusion in applied.recipe.exclude:
        remarks[applied.table.rows == exclusion.row] = exclusion_remark(exclusion.reason)
    for role, numbers in applied.fitted.items():
        if role != "organic_carbon":
            marks = np.broadcast_to(numbers.marks, remarks.shape)
            is_marked = (marks != "") & (remarks == "")
            remarks[is_marked] = [f'{role} is "{mark}"' for mark in marks[is_marked]]
    return remarks.ravel()


def _taken(tables: Sequence[AppliedTable]) -> dict[str, str]:
    """For each role, where it comes from."""
    sources: dict[str, list[str]] = {}
    for applied in tables:
        for role in applied.fitted:
            sources.setdefault(role, []).append(source_text(applied, role))
        for role, column in applied.recipe.label_roles.items():
            sources.setdefault(role, []).append(f"column {applied.table.names[column]!r}")
    return {role: "; ".join(dict.fromkeys(texts)) for role, texts in sources.items()}


def source_text(applied: AppliedTable, role: str) -> str:
    quantity = applied.recipe.quantities[role]
    numbers = applied.quantities.get(role)
    unit = numbers.unit.name if numbers and numbers.unit else quantity.unit
    if quantity.value is not None:
        return f"{quantity.value:g}{f' {unit}' if unit else ''} for all tubes"
    columns = applied.columns("sorbed" if quantity.recovered else role)
    names = ", ".join(repr(column_name(applied, column)) for column in columns)
    if quantity.recovered:
        return f"recovered from column {names}"
    if not columns and quantity.columns:
        return "the name of the sheet"
    if quantity.formulas:
        text = f"formula {', '.join(quantity.formulas)}"
    else:
        text = f"{'replicate columns' if len(columns) > 1 else 'column'} {names}"
    return f"{text}, in {unit}" if unit else text


def _unused(tables: Sequence[AppliedTable]) -> list[str]:
    names = []
    for applied in tables:
        recipe, table = applied.recipe, applied.table
        used = {*applied.columns(*recipe.quantities), *applied.keys, *recipe.label_roles.values()}
        used |= {condition.column for condition in recipe.where}
        for column in table.letters:
            if column not in used and not is_all_empty(table.cells(column)):
                names.append(table.names[column] or f"no. {column_of(column) + 1} (no header)")
    return list(dict.fromkeys(names))
