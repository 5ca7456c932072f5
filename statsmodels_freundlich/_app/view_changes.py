"""Keep the sheet and the isotherm that are in view together.

Otherwise "row 12" would mean one tube in the plot and another in the sheet beside it.
"""

from dataclasses import replace

import numpy as np

from .._messages import label_text
from .analyses import AnyStudy
from .tabs import Screen


def at_sheet(screen: Screen, sheet: int) -> Screen:
    moved = Screen.of(screen.work, replace(screen.view, sheet=sheet))
    return moved if moved.view.table is None else at_table(moved, moved.view.table)


def at_table(screen: Screen, table: int) -> Screen:
    """Show a table, and one of its isotherms."""
    view = replace(screen.view, sheet=screen.work.sheets_of_tables[table], table=table)
    if view.isotherm is not None and table not in _tables_of(screen, view.isotherm):
        view = replace(view, isotherm=None)
    return Screen.of(screen.work, view)


def at_isotherm(screen: Screen, isotherm: int) -> Screen:
    """Show an isotherm, and a table that holds its tubes."""
    view = replace(screen.view, isotherm=isotherm)
    tables = _tables_of(screen, isotherm)
    if tables and view.table not in tables:
        view = replace(view, sheet=screen.work.sheets_of_tables[tables[0]], table=tables[0])
    return Screen.of(screen.work, view)


def shown_isotherm(screen: Screen, study: AnyStudy) -> int | None:
    """The one that was chosen, or else the first of the table in view, if that has a fit."""
    isotherms = [int(each) for each in study.isotherms]
    if screen.view.isotherm in isotherms:
        return screen.view.isotherm
    if not isotherms:
        return None
    first_tube = int(np.argmax(study.reading.origins["table"] == screen.view.table))
    label = label_text(tuple(study.tubes[name].iloc[first_tube] for name in study.by))
    fitted = np.intersect1d(study.fitted, isotherms).tolist() or isotherms
    return next((each for each in fitted if study.label(each) == label), fitted[0])


def _tables_of(screen: Screen, isotherm: int) -> list[int]:
    """Empty until the answer has been worked out, since a click must not wait for a fit."""
    study = screen.work.outcome.study if screen.work.outcome else None
    if study is None or isotherm not in study.isotherms:
        return []
    tubes = screen.work.analysis.plot(study, isotherm).tubes["tube"]
    return sorted(study.reading.origins["table"].iloc[tubes].unique().tolist())
