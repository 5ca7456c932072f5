"""What each tab of the browser is working on. It is kept in memory, and never written to disk."""

from __future__ import annotations

import itertools
import secrets
import threading
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from .._reading.formats.grids import Grid
from .._reading.reading import Reading
from .._reading.recipe.table import grid_of
from ..exceptions import FileError, InputError
from .analyses import Analysis, analysis_of
from .outcome import Outcome, outcome_of

MOST_UNDONE = 50
MOST_TABS = 50
#: A reload closes a tab and then opens a copy of it, so a closed tab is kept for a moment.
SECONDS_KEPT_AFTER_CLOSING = 20.0

_VERSIONS = itertools.count(1)


@dataclass(eq=False)
class Work:
    """A file, how it is read, and the settings of the fit. A change makes a new one."""

    reading: Reading
    #: As in a recipe's [fit] table.
    fit: Mapping[str, Any]
    content: bytes
    #: False for pasted cells and examples, of which the user has no file.
    is_saved: bool
    #: What the user must know about how the file was opened.
    remark: str = ""
    #: None until the answer is asked for, so that the sheet is shown without waiting for a fit.
    outcome: Outcome | None = field(default=None, init=False)

    @property
    def analysis(self) -> Analysis:
        return analysis_of(self.reading.recipe)

    def fitted(self) -> Outcome:
        if self.outcome is None:
            self.outcome = outcome_of(self.reading, self.fit)
        return self.outcome

    @property
    def forms(self) -> list[str]:
        """The names of those that are fitted. Where none was given, the analysis chooses."""
        study = self.outcome.study if self.outcome else None
        settings = study.settings if study else self.analysis.settings(self.fit)
        return [form.name for form in settings.forms]

    @cached_property
    def sheets_of_tables(self) -> list[int]:
        """The place in the file of each table's sheet, which the recipe need not name."""
        cells = self.reading.cells
        place_of = {grid.sheet: place for place, grid in enumerate(cells.grids)}
        places = []
        for table in self.reading.recipe.tables:
            try:
                places.append(place_of[grid_of(table, cells).sheet])
            except FileError:  # a question says so, and the table stays within reach
                places.append(0)
        return places

    def rows_left_out(self, table: int) -> dict[int, str]:
        """The reason for each row that the recipe leaves out, or that the fit could not use."""
        unusable = self.outcome.unusable_rows.get(table, {}) if self.outcome else {}
        excluded = self.reading.recipe.tables[table].exclude
        own_words = {each.row: each.reason for each in excluded if each.reason}
        return unusable | self.reading.left_out(table) | own_words


@dataclass(frozen=True)
class View:
    """What the user is looking at. It is no part of the recipe."""

    #: The place of the sheet in the file, and of the table in the recipe.
    sheet: int = 0
    table: int | None = None
    isotherm: int | None = None
    colour_by: str = ""


@dataclass(frozen=True)
class Screen:
    """One state of a tab. Its version tells whether a click or a result still belongs to it."""

    work: Work
    view: View
    version: int = field(default_factory=lambda: next(_VERSIONS))

    @classmethod
    def of(cls, work: Work, view: View | None = None) -> Screen:
        """Show `work`, keeping as much of `view` as still exists. Without one, the first table."""
        if view is None:
            view = View(sheet=next(iter(work.sheets_of_tables), 0))
        on_sheet = cls(work, view).tables_on_sheet
        if view.table not in on_sheet:
            view = replace(view, table=on_sheet[0] if on_sheet else None)
        return cls(work, view)

    @property
    def reading(self) -> Reading:
        return self.work.reading

    @property
    def grid(self) -> Grid:
        return self.reading.cells.grids[self.view.sheet]

    @property
    def tables_on_sheet(self) -> list[int]:
        sheets = self.work.sheets_of_tables
        return [place for place, sheet in enumerate(sheets) if sheet == self.view.sheet]


class Tab:
    def __init__(self, screen: Screen | None) -> None:
        self.screen = screen
        self.undone: list[Screen] = []
        self.earlier: deque[Screen] = deque(maxlen=MOST_UNDONE)

    @property
    def shown(self) -> Screen:
        if self.screen is None:
            raise InputError("No file is open. Open one first.")
        return self.screen

    def show(self, screen: Screen) -> None:
        """Go on to a screen. If its work is new, the step can be undone."""
        if self.screen is not None and screen.work is not self.screen.work:
            self.earlier.append(self.screen)
            self.undone.clear()
        self.screen = screen

    def undo(self) -> None:
        if self.earlier:
            self.undone.append(self.shown)
            self.screen = self.earlier.pop()

    def redo(self) -> None:
        if self.undone:
            self.earlier.append(self.shown)
            self.screen = self.undone.pop()

    def copy(self) -> Tab:
        tab = Tab(self.screen)
        tab.undone += self.undone
        tab.earlier += self.earlier
        return tab


class Tabs:
    """The open tabs, by their random names. Each starts with `first`, the file of the command."""

    def __init__(self, first: Work | None) -> None:
        self.first = first
        self.by_name: dict[str, Tab] = {}

    def open(self, copy_of: str | None = None) -> str:
        if copy_of is not None and (earlier := self.by_name.get(copy_of)):
            tab = earlier.copy()
        else:
            tab = Tab(Screen.of(self.first) if self.first else None)
        if len(self.by_name) >= MOST_TABS:  # a browser that crashed has closed none
            self.by_name.pop(next(iter(self.by_name)), None)
        name = secrets.token_urlsafe(12)
        self.by_name[name] = tab
        return name

    def get(self, name: str) -> Tab:
        tab = self.by_name.pop(name, None)
        if tab is None:
            raise InputError("This tab has been closed. Reload the page.")
        self.by_name[name] = tab  # so that the first is the one that has been idle for longest
        return tab

    def close(self, name: str) -> None:
        timer = threading.Timer(SECONDS_KEPT_AFTER_CLOSING, self.by_name.pop, args=(name, None))
        timer.daemon = True
        timer.start()
