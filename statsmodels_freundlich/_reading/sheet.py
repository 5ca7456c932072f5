"""Turn one sheet's table into tubes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._tubes.labels import Isotherms
from .._tubes.segments import changes
from .._typing import Floats
from ..exceptions import FileError
from . import blocks, rows
from .conversion import convert
from .formats.grids import Cells
from .numbers import Numbers
from .quantities import read_quantities
from .roles import ROLES, Source, assign_roles, flag
from .several import Grouped
from .table import Table
from .text import as_labels, clean, fold
from .units import Unit


@dataclass
class Request:
    """What the user said about the file."""

    roles: dict[str, Any]
    labels: dict[str, str]
    by: list[str] | None
    #: A column, its values, and whether to keep or to drop their rows.
    where: list[tuple[str, list[Any], bool]]
    ignore: list[str]
    units: dict[str, Unit]
    decimal: str | None

    @property
    def names(self) -> list[str]:
        """All that may be the name of a column."""
        choices = [*self.roles.values(), *self.labels.values(), *(self.by or ())]
        lists = [c if isinstance(c, list | tuple) else [c, *str(c).split(",")] for c in choices]
        return [str(name) for names in lists for name in names] + [w[0] for w in self.where]


@dataclass
class SheetReader:
    table: Table
    request: Request
    notes: list[str] = field(default_factory=list)
    #: Which column was taken for what.
    taken: dict[str, str] = field(default_factory=dict)
    by: list[int] = field(default_factory=list)
    #: The columns that may call a row a blank or a control.
    _controls: list[int] = field(default_factory=list)

    @np.errstate(all="ignore")  # an impossible value is for the fit to report
    def read(self, ce_unit: Unit | None) -> tuple[pd.DataFrame, Unit | None]:
        """The tubes, and the unit of their ce: `ce_unit` if there is one, or else their own."""
        request, find = self.request, self.table.find
        if not len(self.table.rows):
            self.notes.append("The table has a header but no rows.")
            return pd.DataFrame(), ce_unit
        labels = {role: find(name, flag(role)) for role, name in request.labels.items()}
        self.by = [find(name, "--by") for name in request.by or ()]
        ignored = {column for name in request.ignore for column in self.table.matching(name)}
        sources = assign_roles(self.table, request.roles, ignored, self.notes)
        measured = [c for role in ("ce", *sources) for c in sources[role].columns]
        self.table, headers_again = rows.drop_other_rows(self.table, measured, self.notes)
        self.table = blocks.headings_as_labels(self.table, measured)
        others = [c for c in range(len(self.table.headers)) if c not in {*measured, *ignored}]
        if request.by is None:
            self.by = [c for c in others if fold(self.table.headers[c].name) == "isotherm"][:1]
        self._controls = [c for c in others if c not in self.by]
        self.table, filled = blocks.fill_labels(self.table, others, [*self.by, *labels.values()])
        selecting = self._select_rows(sources)
        if not len(self.table.rows):
            return pd.DataFrame(), ce_unit
        self.by = [c for c in self.by if request.by or not rows.is_empty(self._cells(c)).all()]
        grouped = self._group(sources, [c for c in others if c not in labels.values()])
        columns = grouped.columns
        grouped.check_headers(headers_again)
        grouped.check_restarts(request.by is not None or "level" in labels, self.notes)
        self._check_controls(grouped)
        self._note_filled([c for c in (*self.by, *labels.values(), *selecting) if c in filled])

        own = [columns[role].unit for role in ("ce", "ci", "nominal") if role in columns]
        unit = next((each.resolved("L") for each in own if each), None)
        if unit is not None and unit.kind != "per volume":
            raise FileError(
                f"{unit.name} is no concentration. Check --ce and --ci, or give --unit."
            )
        ratio = sources.get("mass_per_volume", Source())
        named = ratio.asked or any("per" in self.table.headers[c].words for c in ratio.columns)
        unit = unit and (ce_unit or unit)
        values = convert(columns, unit, named, self.notes)
        self._describe({role: sources[role] for role in values}, columns, labels)
        return self._frame(values, columns, labels, others), unit

    def _cells(self, column: int) -> Cells:
        return self.table.cells[:, column]

    def _name(self, column: int) -> str:
        return self.table.headers[column].text

    def _note_filled(self, columns: list[int]) -> None:
        for column in columns:
            note = f"{self._name(column)!r} is written once for each block, and was filled down."
            self.notes += [] if note in self.notes else [note]

    def _select_rows(self, sources: dict[str, Source]) -> list[int]:
        """Keep the rows that were asked for and hold a tube; return the columns that chose them."""
        selecting = [self.table.find(name, "--where") for name, _, _ in self.request.where]
        for column, (_, values, keep) in zip(selecting, self.request.where, strict=True):
            self.table = rows.select(self.table, column, values, keep, self.notes)
        ce = sources["ce"].columns
        if len(self.table.rows) and (self.table.cells[:, ce] == "").all():
            self.notes.append(
                f"Column {self._name(ce[0])!r} is empty. If it holds formulas, open the workbook "
                "and save it, so that their values are stored."
            )
            self.table = self.table.take(np.zeros(len(self.table.rows), bool))
        measured = [c for r in ("ce", "ci", "sorbed") if r in sources for c in sources[r].columns]
        self.table = rows.drop_bare_rows(self.table, measured, self.notes)
        return selecting

    def _group(self, sources: dict[str, Source], others: list[int]) -> Grouped:
        """Settle the rows and their isotherms, which takes their numbers."""
        grouped = self._read_numbers(sources)
        for column in sources["ci"].columns[:1] if "ci" in sources else ():
            ce, no_ci = grouped.columns["ce"].values[:, 0], self._cells(column) == ""
            if (statistics := rows.unlabelled_statistics(ce, no_ci)).any():
                which = "hold the mean and the SD of the rows above"
                self.table = rows.drop(self.table, statistics, which, self.notes)
                grouped = self._read_numbers(sources)
        candidates = [
            column
            for column in others
            if self._name(column) and column not in self.by
            if not (self.table.headers[column].role and self.table.has_numbers(column))
        ]
        candidates += sources.get("organic_carbon", Source()).columns
        key = grouped.find_key(candidates, may_choose=self.request.by is None)
        if key is None:
            return grouped
        self.by.append(key)
        return self._read_numbers(sources)  # blocks must not run on into the next isotherm

    def _check_controls(self, grouped: Grouped) -> None:
        """Stop at a row that is called a blank or a control, yet would be fitted."""
        labelled = rows.control_labels(self.table, [c for c in self._controls if c not in self.by])
        # A whole isotherm of that name is the control of a treatment.
        among_others = np.isin(grouped.isotherm, grouped.isotherm[labelled < 0])
        for row in np.flatnonzero((labelled >= 0) & among_others & grouped.dosed)[:1]:
            name, label = self._name(labelled[row]), clean(self.table.cells[row, labelled[row]])
            raise FileError(
                f"Row {self.table.rows[row]} is called {label!r}, but has solute and sorbent like "
                f'any tube. Give it a ci or a mass of 0, or drop it with --where "{name}!={label}".'
                f' To fit it, give --ignore "{name}".'
            )

    def _read_numbers(self, sources: dict[str, Source]) -> Grouped:
        keys = [as_labels(self._cells(column)) for column in self.by]
        isotherm = Isotherms.from_keys(keys, len(self.table.rows)).codes
        starts = changes(isotherm)
        if np.count_nonzero(starts) > isotherm.max() + 1:  # the isotherms lie within the blocks
            starts[:] = False
        controls = rows.control_labels(self.table, self._controls) >= 0
        units, decimal = self.request.units, self.request.decimal
        columns, filled = read_quantities(self.table, sources, units, decimal, starts, controls)
        self._note_filled(filled)
        return Grouped(self.table, columns, self.by, isotherm)

    def _describe(
        self, sources: dict[str, Source], columns: dict[str, Numbers], labels: dict[str, int]
    ) -> None:
        for role, source in sources.items():
            unit, names = columns[role].unit, ", ".join(repr(self._name(c)) for c in source.columns)
            if source.columns:
                noun = "replicate columns" if len(source.columns) > 1 else "column"
                self.taken[role] = f"{noun} {names}" + (f", in {unit.name}" if unit else "")
            else:
                self.taken[role] = (
                    f"{source.value:g}{f' {unit.name}' if unit else ''} for all tubes"
                )
        self.taken |= {role: f"column {self._name(column)!r}" for role, column in labels.items()}

    def _frame(
        self,
        values: dict[str, Floats],
        columns: dict[str, Numbers],
        labels: dict[str, int],
        others: list[int],
    ) -> pd.DataFrame:
        shape = columns["ce"].values.shape
        row_of_tube = np.arange(shape[0]).repeat(shape[1])
        own: dict[str, Any] = {r: np.broadcast_to(v, shape).ravel() for r, v in values.items()}
        own |= {r: as_labels(self._cells(c)).array.take(row_of_tube) for r, c in labels.items()}
        remarks = np.full(shape, "", object)
        for role in values:
            marks = np.broadcast_to(columns[role].marks, shape)
            marked = (marks != "") & (remarks == "") & (role != "organic_carbon")
            remarks[marked] = [f'{role} is "{mark}"' for mark in marks[marked]]
        own["remark"] = remarks.ravel()
        carried = {}
        for column in dict.fromkeys([*self.by, *others]):
            is_key = column in self.by
            if self._name(column) and (is_key or column not in labels.values()):
                cells = as_labels(self._cells(column)) if is_key else self.table.carried(column)
                carried[self.column_name(column)] = cells.array.take(row_of_tube)
        index = pd.Index(self.table.rows[row_of_tube], name="row")
        return pd.DataFrame(carried | own, index=index)

    def column_name(self, column: int) -> str:
        """The file's name for a column that is carried along, unless it is one of ours."""
        name = self._name(column)
        ours = name in (*ROLES, *self.request.labels, "remark", "row", "sheet")
        return f"{name} (file)" if ours else name
