"""Notice when what would be fitted as one isotherm is several."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Floats, Ints, Mask
from ..exceptions import FileError
from .headers import Header
from .numbers import Numbers
from .table import Table

# Series whose ce differ one way, by so much at each level and on average, are no replicates.
_APART_EACH, _APART_MEAN = np.log(1.1), np.log(1.3)


class _Split(NamedTuple):
    column: int
    #: The isotherms that it would give.
    codes: Ints
    #: It can be taken without asking.
    plain: bool


@dataclass
class Grouped:
    """A table, its numbers, and the isotherm of each row as far as it is known."""

    table: Table
    columns: dict[str, Numbers]
    by: Sequence[int]
    isotherm: Ints

    @cached_property
    def design(self) -> Floats:
        """What was varied from level to level: the concentration, or failing that the dose."""
        columns = self.columns
        for role in ("nominal", "ci", "mass", "mass_per_volume") if "ci" in columns else ():
            values = columns[role].values[:, 0] if role in columns else np.zeros(1)
            if np.fmax.reduce(values) > 1.5 * np.fmin.reduce(values):
                return values
        return columns["ce"].values[:, 0]

    @cached_property
    def dosed(self) -> Mask:
        """The rows that have solute and sorbent, so neither blanks nor controls."""
        columns = self.columns
        dosed = np.count_nonzero(~np.isnan(columns["ce"].values), axis=1) > 0
        for role in ("ci", "nominal", "mass"):
            dosed &= columns[role].values[:, 0] > 0 if role in columns else True
        return dosed

    def find_key(self, candidates: Collection[int], may_choose: bool) -> int | None:
        """The one column that plainly names more isotherms, if any; stop if that is unclear."""
        splits = self._splits(candidates, self.isotherm)
        if not splits:
            self._check_tube_names(candidates)
            return None
        plain = [split for split in splits if split.plain]
        alike = plain and all(np.array_equal(split.codes, plain[0].codes) for split in plain)
        # Other columns, such as a soil's pH, may follow it.
        if may_choose and alike and not self._splits([s.column for s in splits], plain[0].codes):
            return plain[0].column
        needed, further = [*self.by], splits
        while further:
            needed.append(further[0].column)
            further = self._splits(set(candidates) - set(needed), further[0].codes)
        names = [self.table.headers[split.column].text for split in splits]
        proposed = " ".join(f'--by "{self.table.headers[column].text}"' for column in needed)
        doubtful = next((n for n, s in zip(names, splits, strict=True) if not s.plain), names[0])
        few = len(names) < 3 and len(needed) <= len(self.by) + len(names)
        advice = f' If {doubtful!r} only marks replicates or levels, give --ignore "{doubtful}".'
        raise FileError(
            f"The table holds more isotherms than {'--by gives' if self.by else 'one'}, to judge "
            f"by {listing([repr(name) for name in names])}. Name what tells them apart, such as "
            f"{proposed}, or pick rows with --where.{advice if few else ''}"
        )

    def check_headers(self, repeated: Ints) -> None:
        """Stop if the header, which stands again in these rows, cuts an isotherm."""
        isotherm, numbers = self.isotherm, self.table.rows
        for row in numbers.searchsorted(repeated):
            if 0 < row < len(numbers) and isotherm[row] == isotherm[row - 1]:
                raise FileError(
                    f"The header is repeated above row {numbers[row]}, as if another isotherm "
                    "began. Add a column that names the isotherms, or remove the repeated header."
                )

    def check_restarts(self, trusted: bool, notes: list[str]) -> None:
        """Note series of ci that begin again; unless `trusted`, stop at one that disagrees."""
        if "ci" not in self.columns:
            return
        dosed = np.flatnonzero(self.dosed)
        isotherm, design = self.isotherm[dosed], self.design[dosed]
        start = pd.Series(design).groupby(isotherm).transform("first").to_numpy()
        at_start, again = np.abs(design - start) <= 0.05 * start, np.zeros(len(dosed), bool)
        again[1:] = at_start[1:] & ~at_start[:-1] & (isotherm[1:] == isotherm[:-1])
        if not again.any():
            return
        series, numbers = pd.Series(again).groupby(isotherm).cumsum(), self.table.rows[dosed]
        for row in () if trusted or self._numbers_replicates() else self._apart(dosed, series)[:1]:
            raise FileError(
                f"The series of concentrations starts again at row {numbers[row]}, with ce that "
                "differ throughout, as if another isotherm began. Add a column that names the "
                "isotherms. If the series are replicates, give --level with the column of ci."
            )
        notes.append(
            f"The series of concentrations starts again in rows {listing(numbers[again])}, and "
            "these were taken as replicates. If they are other isotherms, add a column that "
            "names them."
        )

    def _numbers_replicates(self) -> bool:
        return any(
            header.marks_replicates and 1 < len(set(cells)) <= len(cells) / 3
            for header, cells in zip(self.table.headers, self.table.cells.T, strict=True)
            if not header.names_isotherms
        )

    def _apart(self, rows: Ints, series: pd.Series) -> Ints:
        """The start, among `rows`, of each series that lies apart from its isotherm's first."""
        alike = [r for r in ("ci", "mass", "volume", "mass_per_volume") if r in self.columns]
        logs = pd.DataFrame({r: np.log(self.columns[r].values[rows, 0]) for r in ("ce", *alike)})
        tubes = logs[alike].round(1).assign(left=logs.ce - logs.ci, series=series, row=logs.index)
        tubes = tubes.assign(isotherm=self.isotherm[rows])[np.isfinite(logs).all(axis=1)]
        first = tubes.left.where(tubes.series == 0).groupby(
            [tubes[r] for r in ("isotherm", *alike)]
        )
        later = tubes.assign(step=tubes.left - first.transform("mean"))[tubes.series > 0].dropna()
        each = later.groupby(["isotherm", "series"])
        throughout = (each.step.min() > _APART_EACH) | (each.step.max() < -_APART_EACH)
        apart = throughout & (each.step.mean().abs() > _APART_MEAN) & (each.ci.nunique() >= 3)
        return each.row.min()[apart].to_numpy()

    def _splits(self, candidates: Collection[int], isotherm: Ints) -> list[_Split]:
        splits = []
        for column in sorted(candidates):
            header = self.table.headers[column]
            if header.is_remark or header.marks_replicates:
                continue
            labels = self.table.carried(column)
            codes = self._cut(labels, isotherm, header)
            if codes is not None:
                # Samples 1, 2, 3 that take turns are as likely to be replicates.
                in_turn = np.count_nonzero(np.diff(codes)) > codes.max()
                numbered = header.is_vague and labels.astype(str).str.len().max() < 4
                plain = header.names_isotherms and not (in_turn and numbered)
                splits.append(_Split(column, codes, plain))
        return sorted(splits, key=lambda split: (-split.codes.max(), not split.plain))

    def _check_tube_names(self, candidates: Collection[int]) -> None:
        """Stop at names such as Loam-1 ... Clay-1, which hide the isotherm in the tube's name."""
        for column in candidates:
            header, names = self.table.headers[column], self.table.cells[:, column]
            if header.is_remark or not re.fullmatch(r"\D{3,}\d+[a-z]?", str(names[-1])):
                continue
            stems = pd.Series(names).astype(str).str.replace(r"[\W_]*\d+[a-z]?$", "", regex=True)
            labels = stems.str.casefold()
            if not labels.str.startswith("rep").all() and (
                self._cut(labels, self.isotherm, None) is not None
            ):
                raise FileError(
                    f"The names in {header.text!r} suggest several isotherms: "
                    f"{listing(stems.unique())}. Add a column that names them. If they are one "
                    f'isotherm, give --ignore "{header.text}".'
                )

    def _cut(self, labels: pd.Series, isotherm: Ints, header: Header | None) -> Ints | None:
        """The parts, if `labels` cut some isotherm into parts that each look like a whole one.

        For a column's own labels, which have its `header`, one whole part is enough if a
        block of other tubes stands beside it.
        """
        codes, distinct = pd.factorize(labels)
        if not 1 < len(distinct) <= len(codes) / 2:
            return None
        part, parts = pd.factorize(isotherm * (len(distinct) + 1) + codes + 1)
        if len(parts) == isotherm.max() + 1:
            return None
        # Blanks and controls are no isotherm, whatever they are called.
        dosed = self.dosed
        tubes = pd.DataFrame({"design": self.design, "isotherm": isotherm, "part": part})
        summary = (
            tubes.assign(place=dosed.cumsum())[dosed & (codes >= 0)]
            .groupby("part")
            .agg(
                isotherm=("isotherm", "first"),
                low=("design", "min"),
                high=("design", "max"),
                levels=("design", "nunique"),
                size=("place", "size"),
                first=("place", "min"),
                last=("place", "max"),
            )
        )
        summary["block"] = summary["last"] - summary["first"] + 1 == summary["size"]
        usual = header is not None and header.names_isotherms
        is_whole = (summary.levels >= (2 if usual else 3)) & (summary.high > 1.5 * summary.low)
        if not is_whole.any():
            return None
        whole = summary[is_whole].groupby("isotherm")
        split, low, high = whole.size() > 1, whole.low.min(), whole.high.max()
        if not usual:
            # Readings such as each tube's pH also repeat, but not in blocks or in equal numbers.
            share = whole["size"].sum() / np.bincount(isotherm[dosed])[split.index]
            split &= (whole.block.all() | (whole["size"].nunique() == 1)) & (share > 0.8)
        if not usual or (header is not None and header.is_vague):
            # Parts whose ranges do not overlap follow the level, as the stock or a dilution does.
            spans = np.log(summary.high / summary.low)[is_whole].groupby(summary.isotherm).sum()
            split &= spans > np.log(high / low) + 1e-9
        if header is not None and not pd.api.types.is_numeric_dtype(labels):
            # Such as a kinetic experiment at one concentration, in the rows above an isotherm.
            other = summary[~is_whole & summary.block & (summary["size"] >= 4)]
            within = other.low.between(other.isotherm.map(low), other.isotherm.map(high))
            split |= whole.block.all() & split.index.isin(other.isotherm[within])
        return part if split.any() else None
