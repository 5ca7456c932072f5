"""Turn what the user did into a change of the recipe, of the fit's settings or of the view.

An action gives the next screen, or raises. It changes nothing itself, so a refusal loses no work.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .._reading.doubts import wording
from .._reading.reading import Reading
from .._reading.recipe.model import QUANTITIES
from .._reading.recipe.ranges import is_letter
from .._reading.recipe.request import UNKNOWN, Change
from ..exceptions import FileError, InputError
from .analyses import analysis_of
from .opening import open_work, uploaded_recipe
from .roles import CHOSEN_ROLES
from .tabs import Screen, Work
from .view_changes import at_isotherm, at_sheet, at_table

_MOST_ROWS_TYPED = 10_000
_NUMBER = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")


class Fields:
    """The fields of a form. Each may have several values."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = values

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def texts(self, name: str) -> list[str]:
        value = self.values.get(name)
        values = value if isinstance(value, list) else [value]
        return [str(each).strip() for each in values if each is not None]

    def text(self, name: str) -> str:
        return next(iter(self.texts(name)), "")

    def number(self, name: str, below: int = 10**9) -> int:
        text = self.text(name)
        if not re.fullmatch("[0-9]{1,9}", text) or int(text) >= below:
            raise InputError(f"There is no {name} {text!r}. Reload the page.")
        return int(text)

    def table(self, screen: Screen) -> int:
        """The table that the form names, or else the one in view."""
        if "table" in self:
            return self.number("table", below=len(screen.reading.recipe.tables))
        if screen.view.table is None:
            raise InputError("No table is read from this sheet. Add a table first.")
        return screen.view.table


def load_recipe(screen: Screen, content: bytes) -> Screen:
    work = screen.work
    loaded = open_work(work.content, work.reading.name, uploaded_recipe(content), work.is_saved)
    return Screen.of(_checked(screen, loaded))


def _changed(screen: Screen, changes: Sequence[Change], table: int | None = None) -> Screen:
    reading = screen.reading.changed(changes)
    fit = _still_applying(screen.work.fit, reading, before=screen.work)
    work = _checked(screen, replace(screen.work, reading=reading, fit=fit))
    return Screen.of(work, screen.view if table is None else replace(screen.view, table=table))


def _still_applying(fit: Mapping[str, Any], reading: Reading, before: Work) -> dict[str, Any]:
    """Drop the settings that belonged to a time, a temperature or a comparison that is gone."""
    analysis = analysis_of(reading.recipe)
    keys = set(analysis.keys) - {"temperature"}  # the tables of the recipe name that
    if analysis is not before.analysis:
        keys.remove("form")
    if not any("temperature" in table.quantities for table in reading.recipe.tables):
        keys -= {"molar_mass"} if "across" in fit else {"molar_mass", "between_sd"}
    return {**analysis.defaults, **{key: value for key, value in fit.items() if key in keys}}


def _checked(screen: Screen, work: Work) -> Work:
    """Refuse what brings a new error, such as a mistyped formula. A new question is welcome."""
    known = {wording.statement(doubt) for doubt in screen.reading.doubts if doubt.kind == "error"}
    for doubt in work.reading.doubts:
        if doubt.kind == "error" and wording.statement(doubt) not in known:
            raise FileError(wording.statement(doubt))
    return work


def _scope(screen: Screen, fields: Fields) -> int | None:
    """The table that a change is for, or None for every table."""
    table = fields.table(screen)
    return None if fields.text("everywhere") or len(screen.reading.recipe.tables) == 1 else table


def _set_role(screen: Screen, fields: Fields) -> Screen:
    table, role = fields.table(screen), fields.text("role") or fields.text("replicate")
    if role not in CHOSEN_ROLES:
        raise InputError(f"There is no role {role!r}.")
    recipe, letter = screen.reading.recipe.tables[table], fields.text("column")
    changes = []
    # A column has one role, except that temperatures also tell isotherms apart.
    if letter in recipe.by and role not in ("by", "temperature", "ignore"):
        changes.append(Change("by", _as_names(name for name in recipe.by if name != letter)))
    for other, quantity in recipe.quantities.items():
        # Otherwise the guessing could give it to this column again.
        if quantity.columns == (letter,) and other != role and role not in QUANTITIES:
            changes.append(Change(other, None))
    if role == "by":
        changes.append(Change(role, _as_names([*recipe.by, letter])))
    elif fields.text("replicate") and role in recipe.quantities:
        changes.append(Change(role, _as_names([*recipe.quantities[role].columns, letter])))
    else:
        changes.append(Change(role, f"={letter}"))
    scope = _scope(screen, fields)
    return _changed(screen, [replace(change, table=scope) for change in changes], table)


def _as_names(references: Iterable[str]) -> tuple[str, ...]:
    """A recipe's letters and names of columns, as a change gives them."""
    return tuple(f"={name}" if is_letter(name) else name for name in dict.fromkeys(references))


def _set_unit(screen: Screen, fields: Fields) -> Screen:
    unit = fields.text("unit") or fields.text("other")
    change = Change("unit", unit, target=fields.text("quantity"), table=_scope(screen, fields))
    return _changed(screen, [change])


def _set_quantity(screen: Screen, fields: Fields) -> Screen:
    role, scope = fields.text("role"), _scope(screen, fields)
    if role not in QUANTITIES:
        raise InputError(f"There is no quantity {role!r}.")
    if fields.text("remove"):
        return _changed(screen, [Change(role, None, table=scope)])
    source, unit = fields.text("source"), fields.text("unit")
    if not source:
        raise InputError("Type a number, or a formula that starts with =.")
    if not source.startswith("="):
        if unit and _NUMBER.fullmatch(source):
            source = f"{source} {unit}"
        return _changed(screen, [Change(role, source, table=scope)])
    formulas = tuple(part.strip() for part in source.split(";"))
    changes = [Change(role, formulas if len(formulas) > 1 else source, table=scope)]
    if unit:
        changes.append(Change("unit", unit, target=role, table=scope))
    return _changed(screen, changes)


def _filter_rows(screen: Screen, fields: Fields) -> Screen:
    kept = () if fields.text("remove") else tuple(fields.texts("keep"))
    if not kept and not fields.text("remove"):
        raise InputError("No row would be left. Tick at least one value.")
    column = f"={fields.text('column')}"
    return _changed(screen, [Change("keep", kept, target=column, table=_scope(screen, fields))])


def _rows(fields: Fields) -> list[int]:
    """The numbers in such as "7, 12-14"."""
    rows: list[int] = []
    for part in re.split(r"[,;\s]+", re.sub(r"\s*[-–]\s*", "-", fields.text("rows"))):
        span = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (1, 0)
        if not 0 <= last - first < _MOST_ROWS_TYPED - len(rows):
            raise InputError("Give the rows by their numbers in the sheet, as in 7, 12-14.")
        rows += range(first, last + 1)
    return rows


def _exclude(screen: Screen, fields: Fields) -> Screen:
    table, reason = fields.table(screen), fields.text("reason")
    changes = [Change("exclude", row, target=reason, table=table) for row in _rows(fields)]
    return _changed(screen, changes)


def _include(screen: Screen, fields: Fields) -> Screen:
    table = fields.table(screen)
    rows = _rows(fields)
    changed = _changed(screen, [Change("include", row, table=table) for row in rows])
    for row, reason in changed.reading.left_out(table).items():
        if row in rows:
            raise InputError(f"Row {row} is still left out ({reason}). Change the filter first.")
    return changed


def _set_range(screen: Screen, fields: Fields) -> Screen:
    return _changed(screen, [Change("range", fields.text("range"), table=fields.table(screen))])


def _add_table(screen: Screen, fields: Fields) -> Screen:
    change = Change("add table", fields.text("range"), target=screen.grid.sheet or "")
    return _changed(screen, [change], table=len(screen.reading.recipe.tables))


def _remove_table(screen: Screen, fields: Fields) -> Screen:
    return _changed(screen, [Change("remove table", table=fields.table(screen))])


def _choose_sheets(screen: Screen, fields: Fields) -> Screen:
    grids = screen.reading.cells.grids
    chosen = [grid.sheet for place, grid in enumerate(grids) if str(place) in fields.texts("sheet")]
    if not chosen:
        raise InputError("Tick at least one sheet.")
    changed = _changed(screen, [Change("sheet", tuple(chosen))])
    return changed if changed.tables_on_sheet else Screen.of(changed.work)


def _answer_question(screen: Screen, fields: Fields) -> Screen:
    doubts = screen.reading.doubts
    options = doubts[fields.number("question", below=len(doubts))].options
    option = options[fields.number("option", below=len(options))]
    answers = iter(fields.texts("value"))
    changes = [
        own if own.is_complete else _filled(own, next(answers, "")) for own in option.changes
    ]
    return _changed(screen, changes)


def _filled(change: Change, answer: str) -> Change:
    """A number takes the place of the ? in "? g". A column, or "5 mg", replaces all of it."""
    if not answer:
        raise InputError("Fill in each box of this answer first.")
    if change.value.startswith("=") or _NUMBER.fullmatch(answer):
        answer = change.value.replace(UNKNOWN, answer, 1)
    return replace(change, value=answer)


def _set_settings(screen: Screen, fields: Fields) -> Screen:
    """An empty field stands for the default, which a recipe does not store."""
    fit = dict(screen.work.fit)
    for key in screen.work.analysis.keys:
        if key not in fields:
            continue
        text = ",".join(fields.texts(key))
        if not text:
            fit.pop(key, None)
        else:
            fit[key] = True if (key, text) == ("pool", "true") else text
    fit = _still_applying(fit, screen.reading, before=screen.work)
    screen.work.analysis.settings(fit)
    return Screen.of(replace(screen.work, fit=fit), screen.view)


def _set_temperature(screen: Screen, fields: Fields) -> Screen:
    """By name, since the temperatures may be the labels of tables and not a column."""
    return _changed(screen, [Change("temperature", fields.text("temperature") or None)])


def _set_view(screen: Screen, fields: Fields) -> Screen:
    if "sheet" in fields:
        return at_sheet(screen, fields.number("sheet", below=len(screen.reading.cells.grids)))
    if "table" in fields:
        return at_table(screen, fields.table(screen))
    if "isotherm" in fields:
        return at_isotherm(screen, fields.number("isotherm"))
    return Screen.of(screen.work, replace(screen.view, colour_by=fields.text("colour_by")))


ACTIONS: dict[str, Callable[[Screen, Fields], Screen]] = {
    "role": _set_role,
    "unit": _set_unit,
    "quantity": _set_quantity,
    "filter": _filter_rows,
    "exclude": _exclude,
    "include": _include,
    "range": _set_range,
    "add-table": _add_table,
    "remove-table": _remove_table,
    "sheets": _choose_sheets,
    "answer": _answer_question,
    "settings": _set_settings,
    "temperature": _set_temperature,
    "view": _set_view,
}
