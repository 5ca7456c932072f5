"""The parts around the sheet: the bar at the top, the tools, the questions and the sheets' tabs."""

from typing import Any, NamedTuple

from .._reading.doubts import wording
from .._reading.doubts.doubt import Doubt
from .._reading.reading import ColumnUse
from .._reading.recipe.model import Quantity
from .._reading.recipe.request import UNKNOWN, Change
from .rendering import render
from .roles import ALL_ROLES, role_label, unit_label
from .sheet import shown_rows
from .tabs import Screen, Tab

_MOST_QUESTIONS = 30
#: In a wider table, the columns that matter may be out of sight, so they are also listed above it.
_COLUMNS_IN_VIEW = 7


class Chip(NamedTuple):
    """Something that the recipe says of a table, and that no column in view shows."""

    text: str
    role: str
    #: The dialog in which it is changed, with its fields.
    dialog: str
    fields: dict[str, Any]


class Blank(NamedTuple):
    """What the user must fill in for an option."""

    label: str
    #: What follows the box: a unit, or the rest of a formula.
    after: str = ""
    #: The quantity, if a column may be given for it.
    role: str | None = None
    suggestions: tuple[str, ...] = ()


class Question(NamedTuple):
    place: int
    doubt: Doubt
    statement: str
    #: The label of each option, and what must be filled in for it.
    options: list[tuple[str, list[Blank]]]
    #: The columns of the table that it is about.
    columns: list[ColumnUse]


def page_state(tab: Tab) -> dict[str, Any]:
    """All that the browser draws at once after a change. The answer follows."""
    screen = tab.screen
    parts = {"bar": render("bar", tab=tab)}
    if screen is None:
        return {"version": 0, "parts": parts, "sheet": None}
    parts["tools"] = render("tools", screen=screen, chips=_chips(screen))
    parts["questions"] = render("questions", screen=screen, questions=_questions(screen))
    parts["sheets"] = render("sheets", screen=screen)
    sheet = {
        "key": f"{screen.reading.sha256} {screen.view.sheet}",
        "lines": len(shown_rows(screen.grid)),
    }
    return {"version": screen.version, "parts": parts, "sheet": sheet}


def as_typed(quantity: Quantity) -> str:
    """A quantity that is no column, as the user would type it. Its unit is apart."""
    if quantity.value is not None:
        return f"{quantity.value:.10g}"
    return "; ".join(quantity.formulas)


def _chips(screen: Screen) -> list[Chip]:
    if screen.view.table is None:
        return []
    table = screen.reading.recipe.tables[screen.view.table]
    chips = [Chip(f"{name}: {text}", "by", "table", {}) for name, text in table.labels.items()]
    for role, quantity in table.quantities.items():
        if quantity.columns:
            if len(table.range.columns) > _COLUMNS_IN_VIEW:
                text = f"{role_label(role, quantity.unit)} in {', '.join(quantity.columns)}"
                chips.append(Chip(text, role, "column", {"column": quantity.columns[0]}))
            continue
        source = f"= {as_typed(quantity).removeprefix('=')}"
        if quantity.recovered:
            source = "from the mass balance"
        unit = unit_label(quantity.unit or "")
        if unit and quantity.value is None:
            unit = f"({unit})"
        text = f"{ALL_ROLES[role].short} {source} {unit}".strip()
        chips.append(Chip(text, role, "quantity", {"role": role}))
    for condition in table.where:
        verb = "is not" if condition.drop else "is"
        text = f"Rows where {condition.column} {verb} {', '.join(condition.values)[:60]}"
        chips.append(Chip(text, "where", "filter", {"column": condition.column}))
    return chips


def _questions(screen: Screen) -> list[Question]:
    questions = []
    for place, doubt in enumerate(screen.reading.doubts[:_MOST_QUESTIONS]):
        options = [
            (wording.option_label(option), [_blank(c) for c in option.changes if not c.is_complete])
            for option in doubt.options
        ]
        table = doubt.tables[0] if doubt.tables else screen.view.table
        question = Question(
            place=place,
            doubt=doubt,
            statement=wording.statement(doubt),
            options=options,
            columns=[] if table is None else screen.reading.columns(table),
        )
        questions.append(question)
    return questions


def _blank(change: Change) -> Blank:
    if change.key == "unit":
        role = ALL_ROLES[change.target]
        return Blank(f"Unit of {role.short}:", suggestions=role.units)
    before, _, after = change.value.partition(UNKNOWN)
    label = f"{ALL_ROLES[change.key].title}: {before}"
    return Blank(label, after=after, role=None if before else change.key)
