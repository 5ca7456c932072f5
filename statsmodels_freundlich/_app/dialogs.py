"""The menus and forms that open over the page."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from .._reading.recipe.model import QUANTITIES
from .._reading.recipe.ranges import letter_of
from .._reading.recipe.table import cut_table, grid_of
from .._reading.text import clean, fold
from ..exceptions import InputError
from .actions import Fields
from .examples import EXAMPLES
from .panels import as_typed
from .rendering import render
from .roles import CHOSEN_ROLES, unit_label
from .tabs import Screen

_MOST_VALUES = 300


def _about_table(screen: Screen, fields: Fields) -> dict[str, Any]:
    """What every dialog about one table needs."""
    place, reading = fields.table(screen), screen.reading
    uses = reading.columns(place)
    headers = [(use.letter, use.header) for use in uses]
    others = (reading.columns(other) for other in range(len(reading.recipe.tables)))
    return {
        "table": place,
        "uses": uses,
        "tables": len(reading.recipe.tables),
        # Then a correction most likely holds for all of them.
        "are_alike": all([(u.letter, u.header) for u in other] == headers for other in others),
    }


def _column(screen: Screen, fields: Fields) -> str:
    about = _about_table(screen, fields)
    use = _use_of(about["uses"], fields.text("column"))
    role = "sorbed" if use.role == "check" else use.role or "ignore"
    quantities = screen.reading.recipe.tables[about["table"]].quantities
    has_other_ce = role != "ce" and "ce" in quantities and bool(quantities["ce"].columns)
    return render(
        "dialog_column",
        use=use,
        role=role,
        roles=CHOSEN_ROLES,
        has_other_ce=has_other_ce,
        unit_label=unit_label,
        **about,
    )


def _use_of(uses: list[Any], letter: str) -> Any:
    for use in uses:
        if use.letter == letter:
            return use
    raise InputError(f"The table has no column {letter}.")


def _quantity(screen: Screen, fields: Fields) -> str:
    about = _about_table(screen, fields)
    quantities = screen.reading.recipe.tables[about["table"]].quantities
    lacking = (role for role in ("ce", "ci", "mass", "volume") if role not in quantities)
    role = fields.text("role") if fields.text("role") in QUANTITIES else next(lacking, "ce")
    quantity = quantities.get(role)
    source = ""
    if quantity is not None:
        source = as_typed(quantity) or "; ".join(f"={letter}" for letter in quantity.columns)
    return render(
        "dialog_quantity",
        role=role,
        roles={name: own for name, own in CHOSEN_ROLES.items() if name in QUANTITIES},
        quantity=quantity,
        source=source,
        **about,
    )


def _filter(screen: Screen, fields: Fields) -> str:
    about = _about_table(screen, fields)
    table = screen.reading.recipe.tables[about["table"]]
    if not about["uses"]:
        raise InputError("This table has no cells. Correct its range first.")
    unused = [use.letter for use in about["uses"] if use.role not in QUANTITIES]
    default = (unused or [about["uses"][0].letter])[0]
    letter = _use_of(about["uses"], fields.text("column") or default).letter

    cells = cut_table(table, grid_of(table, screen.reading.cells)).cells(letter)
    spellings: dict[str, str] = {}
    counts = Counter(spellings.setdefault(fold(cell), clean(cell)) for cell in cells)
    conditions = [condition for condition in table.where if condition.column == letter]

    def is_kept(text: str) -> bool:
        return all((fold(text) in map(fold, own.values)) != own.drop for own in conditions)

    values = [(text, count, is_kept(text)) for text, count in counts.items()]
    return render(
        "dialog_filter",
        letter=letter,
        values=values if len(values) <= _MOST_VALUES else None,
        is_filtered=bool(conditions),
        **about,
    )


def _rows(screen: Screen, fields: Fields) -> str:
    table = fields.table(screen)
    row = fields.number("row") if "row" in fields else None
    reason = None if row is None else screen.work.rows_left_out(table).get(row)
    return render(
        "dialog_rows",
        table=table,
        row=row,
        reason=reason,
        can_include=row in screen.reading.left_out(table),
        place=_place_of(screen, table),
    )


def _place_of(screen: Screen, table: int) -> str:
    """Such as "sheet Loam"; empty if the file has only this table."""
    tables = screen.reading.recipe.tables
    sheet = tables[table].sheet
    words = []
    if sum(other.sheet == sheet for other in tables) > 1:
        words.append(f"table {table + 1}")
    if sheet is not None and len(screen.reading.cells.grids) > 1:
        words.append(f"sheet {sheet}")
    return " on ".join(words)


def _table(screen: Screen, fields: Fields) -> str:
    grid, place = screen.grid, screen.view.table
    is_new = place is None or "new" in fields
    block = fields.text("range")
    if not block and place is not None and not is_new:
        block = str(screen.reading.recipe.tables[place].range)
    elif not block and place is None and len(grid.rows):
        block = f"A{grid.rows[0]}:{letter_of(grid.cells.shape[1] - 1)}"
    return render("dialog_table", table=None if is_new else place, range=block)


def _sheets(screen: Screen, fields: Fields) -> str:
    read = set(screen.work.sheets_of_tables)
    return render("dialog_sheets", cells=screen.reading.cells, read=read)


def _forms(screen: Screen, fields: Fields) -> str:
    return render("dialog_forms", forms=screen.work.analysis.forms, chosen=screen.work.forms)


def _open(screen: Screen, fields: Fields) -> str:
    return render("dialog_open", examples=EXAMPLES)


DIALOGS: dict[str, Callable[[Screen, Fields], str]] = {
    "column": _column,
    "quantity": _quantity,
    "filter": _filter,
    "rows": _rows,
    "table": _table,
    "sheets": _sheets,
    "forms": _forms,
    "open": _open,
}
