"""Turn one sheet's table into tubes."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._messages import listing
from .._tubes.labels import Isotherms
from .._tubes.runs import changes
from .._typing import Floats, Ints
from ..exceptions import FileError
from . import rows
from .conversion import convert
from .grids import Cells
from .numbers import Numbers, find_decimal, plain_floats, read_numbers
from .roles import ROLES, Source, assign_roles, flag
from .several import find_split, restarts
from .table import Table
from .text import as_labels, clean, fold
from .units import Unit, parse_unit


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

    def read(self, ce_unit: Unit | None) -> tuple[pd.DataFrame, Unit | None]:
        """The tubes, and the unit of their ce: `ce_unit` if there is one, or else their own."""
        request, find = self.request, self.table.find
        if not len(self.table.rows):
            raise FileError("The table has a header but no rows. Fill in a row for each tube.")
        labels = {role: find(name, flag(role)) for role, name in request.labels.items()}
        self.by = [find(name, "--by") for name in request.by or ()]
        ignored = {column for name in request.ignore for column in self.table.matching(name)}
        sources = assign_roles(self.table, request.roles, ignored, self.notes)
        measured = [c for role in ("ce", *sources) for c in sources[role].columns]
        others = [c for c in range(len(self.table.headers)) if c not in {*measured, *ignored}]
        if request.by is None:
            self.by = [c for c in others if fold(self.table.headers[c].name) == "isotherm"][:1]

        self.table, headers_again = rows.drop_other_rows(self.table, measured, self.notes)
        filled = self._fill_labels(others)
        self._select_rows(sources)
        if not len(self.table.rows):
            return pd.DataFrame(), ce_unit
        self.by = [c for c in self.by if request.by or not rows.is_empty(self._cells(c)).all()]
        columns = self._read_numbers(sources)
        if self._find_isotherms([c for c in others if c not in labels.values()], columns):
            columns = self._read_numbers(sources)  # blocks must not run on into the next isotherm
        self._check_repeats(headers_again, columns)
        self._note_filled([c for c in (*self.by, *labels.values()) if c in filled])

        own = [columns[role].unit for role in ("ce", "ci", "nominal") if role in columns]
        unit = next((each.resolved("L") for each in own if each), None)
        if unit is not None and unit.kind != "per volume":
            raise FileError(
                f"{unit.name} is no concentration. Check --ce and --ci, or give --unit."
            )
        values = convert(columns, unit and (ce_unit or unit), self.notes)
        self._describe({role: sources[role] for role in values}, columns, labels)
        return self._frame(values, columns, labels, others), unit and (ce_unit or unit)

    def _cells(self, column: int) -> Cells:
        return self.table.cells[:, column]

    def _name(self, column: int) -> str:
        return self.table.headers[column].text

    def _fill_labels(self, columns: list[int]) -> list[int]:
        filled = {
            c: cells for c in columns if (cells := rows.fill_down(self._cells(c))) is not None
        }
        if filled:
            self.table = replace(self.table, cells=self.table.cells.copy())
            for column, cells in filled.items():
                self.table.cells[:, column] = cells
        return list(filled)

    def _note_filled(self, columns: list[int]) -> None:
        for column in columns:
            note = f"{self._name(column)!r} is written once for each block, and was filled down."
            self.notes += [] if note in self.notes else [note]

    def _select_rows(self, sources: dict[str, Source]) -> None:
        for name, values, keep in self.request.where:
            column = self.table.find(name, "--where")
            chosen = rows.select(self.table, column, values, keep)
            condition = f"{self._name(column)} {'=' if keep else '!='} {listing(values)}"
            note = f"{chosen.sum():,} of {len(chosen):,} rows have {condition}"
            if not chosen.any():
                present = [repr(clean(cell)) for cell in pd.unique(self._cells(column))]
                note += f"; its values are {listing(present, 10)}"
            self.notes.append(f"{note}.")
            self.table = self.table.take(chosen)
        # A row with no measurement is a heading or a spacer.
        measured = [c for r in ("ce", "ci", "sorbed") if r in sources for c in sources[r].columns]
        no_ce = np.flatnonzero(rows.is_empty(self._cells(measured[0])))
        bare = [row for row in no_ce if rows.is_empty(self.table.cells[row, measured]).all()]
        keep_row = np.ones(len(self.table.rows), bool)
        keep_row[bare] = False
        if written := [self.table.rows[r] for r in bare if any(map(clean, self.table.cells[r]))]:
            self.notes.append(f"Not tubes: rows {listing(written)}, which have no concentration.")
        self.table = self.table.take(keep_row)

    def _isotherm_codes(self) -> Ints:
        keys = [as_labels(self._cells(column)) for column in self.by]
        return Isotherms.from_keys(keys, len(self.table.rows)).codes

    def _read_numbers(self, sources: dict[str, Source]) -> dict[str, Numbers]:
        """Each role's values, with a column for each of the replicates side by side."""
        table, starts = self.table, changes(self._isotherm_codes())
        used = [column for source in sources.values() for column in source.columns]
        decimal = self.request.decimal or find_decimal(map(self._cells, used), table.grid.delimiter)
        columns = {}
        for role, source in sources.items():
            stated = self.request.units.get(role)
            if not source.columns:
                shape = (len(table.rows), 1)
                same, unmarked = np.full(shape, source.value), np.full(shape, "", object)
                columns[role] = Numbers(same, source.unit or stated, unmarked)
                continue
            parts = [self._read_column(role, c, stated, decimal, starts) for c in source.columns]
            units = {part.unit for part in parts} - {None}
            if len(units) > 1:
                raise FileError(f"The columns for {role} differ in their units. Give them one.")
            values, _, marks = zip(*parts, strict=True)
            unit = units.pop() if units else None
            columns[role] = Numbers(np.column_stack(values), unit, np.column_stack(marks))
        return columns

    def _read_column(
        self, role: str, column: int, stated: Unit | None, decimal: str | None, starts: Ints
    ) -> Numbers:
        header, cells = self.table.headers[column], self._cells(column)
        unit = stated or header.unit
        if unit is None and header.strange_unit:
            raise FileError(
                f"The unit {header.strange_unit!r} of column {header.text!r} is unknown. Say what "
                f"it comes to with --unit {role}=UNIT, such as mg/L, mmol/L, Bq/mL, g or mL."
            )
        if unit is None and role == "mass_per_volume" and header.is_volume_per_mass:
            unit = parse_unit("L/kg")
        if unit is None and "foc" in header.words:
            unit = parse_unit("fraction")
        if role not in ("ce", "sorbed"):
            only_first = np.count_nonzero(cells != "") == 1 and role != "organic_carbon"
            filled = rows.fill_down(cells, None if only_first else starts)
            if filled is not None:
                cells = filled
                self._note_filled([column])

        def where(row: int) -> str:
            return f"Row {self.table.rows[row]}, column {header.text!r},"

        return read_numbers(cells, unit, decimal, where)

    @staticmethod
    def _design(columns: dict[str, Numbers]) -> Floats:
        """What was varied from level to level: the concentration, or failing that the dose."""
        for role in ("nominal", "ci", "mass", "mass_per_volume") if "ci" in columns else ():
            if role in columns and np.fmax.reduce(values := columns[role].values[:, 0]) > (
                1.5 * np.fmin.reduce(values)
            ):
                return values
        return columns["ce"].values[:, 0]

    def _find_isotherms(self, others: list[int], columns: dict[str, Numbers]) -> bool:
        """Group by the one column that plainly names isotherms, if any; stop if that is unclear."""
        isotherm, design, headers = (
            self._isotherm_codes(),
            self._design(columns),
            self.table.headers,
        )
        candidates = (c for c in others if c not in self.by and headers[c].text)
        found = (find_split(c, headers[c], self._carried(c), isotherm, design) for c in candidates)
        splits = sorted(filter(None, found), key=lambda s: (-s.codes.max(), not s.usual))
        if not splits:
            return False
        alike = all(np.array_equal(split.codes, splits[0].codes) for split in splits)
        if self.request.by is None and alike and splits[0].usual:
            self.by.append(splits[0].column)
            return True
        names = [self._name(split.column) for split in splits]
        proposed = " ".join(f'--by "{name}"' for name in [*map(self._name, self.by), names[0]])
        raise FileError(
            f"The table holds more isotherms than {'--by gives' if self.by else 'one'}, to judge "
            f"by {listing([repr(name) for name in names])}. Name what tells them apart, such as "
            f"{proposed}, or pick rows with --where. If a column only marks replicates, give "
            f'--ignore "{names[0]}".'
        )

    def _check_repeats(self, headers_again: Ints, columns: dict[str, Numbers]) -> None:
        isotherm, numbers = self._isotherm_codes(), self.table.rows
        for row in numbers.searchsorted(headers_again):
            if 0 < row < len(numbers) and isotherm[row] == isotherm[row - 1]:
                raise FileError(
                    f"The header is repeated above row {numbers[row]}, as if another isotherm "
                    "began. Add a column that names the isotherms, or remove the repeated header."
                )
        again = restarts(isotherm, self._design(columns))
        if len(again) and "ci" in columns and not self.by:
            self.notes.append(
                f"The series of concentrations starts again in rows {listing(numbers[again])}, and "
                "these were taken as replicates. If they are other isotherms, add a column that "
                "names them."
            )

    def _carried(self, column: int) -> pd.Series:
        numbers = plain_floats(self._cells(column))
        return as_labels(self._cells(column)) if numbers is None else pd.Series(numbers)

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
                cells = as_labels(self._cells(column)) if is_key else self._carried(column)
                carried[self.column_name(column)] = cells.array.take(row_of_tube)
        index = pd.Index(self.table.rows[row_of_tube], name="row")
        return pd.DataFrame(carried | own, index=index)

    def column_name(self, column: int) -> str:
        """The file's name for a column that is carried along, unless it is one of ours."""
        name = self._name(column)
        ours = name in (*ROLES, *self.request.labels, "remark", "row", "sheet")
        return f"{name} (file)" if ours else name
