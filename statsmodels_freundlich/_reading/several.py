"""Notice when what would be fitted as one isotherm is several."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Floats, Ints, Mask
from ..exceptions import FileError
from .numbers import Numbers
from .table import Table

# Series whose ce differ by more than this, at every level and in one direction, are no replicates.
_APART = np.log(1.2)


class _Split(NamedTuple):
    column: int
    #: The isotherms that it would give.
    codes: Ints
    #: It can be taken without asking.
    plain: bool


def _design(columns: Mapping[str, Numbers]) -> Floats:
    """What was varied from level to level: the concentration, or failing that the dose."""
    for role in ("nominal", "ci", "mass", "mass_per_volume") if "ci" in columns else ():
        values = columns[role].values[:, 0] if role in columns else np.zeros(1)
        if np.fmax.reduce(values) > 1.5 * np.fmin.reduce(values):
            return values
    return columns["ce"].values[:, 0]


def dosed_rows(columns: Mapping[str, Numbers]) -> Mask:
    """The rows that have solute and sorbent, so neither blanks nor controls."""
    dosed = np.count_nonzero(~np.isnan(columns["ce"].values), axis=1) > 0
    for role in ("ci", "nominal", "mass"):
        dosed &= columns[role].values[:, 0] > 0 if role in columns else True
    return dosed


@dataclass
class Grouped:
    """A table, its numbers, and the isotherm of each row as far as it is known."""

    table: Table
    columns: Mapping[str, Numbers]
    by: Sequence[int]
    isotherm: Ints

    def find_key(self, candidates: Collection[int], may_choose: bool) -> int | None:
        """The one column that plainly names more isotherms, if any; stop if that is unclear."""
        splits = self._splits(candidates, self.isotherm)
        if not splits:
            self._check_tube_names(candidates)
            return None
        best = splits[0]
        if may_choose and best.plain and all(np.array_equal(s.codes, best.codes) for s in splits):
            return best.column
        needed, further = [*self.by], splits
        while further:
            needed.append(further[0].column)
            further = self._splits(set(candidates) - set(needed), further[0].codes)
        names = [self.table.headers[split.column].text for split in splits]
        proposed = " ".join(f'--by "{self.table.headers[column].text}"' for column in needed)
        alone = len(names) < 3 and len(needed) == len(self.by) + 1
        advice = f' If it only marks replicates or levels, give --ignore "{names[0]}".'
        raise FileError(
            f"The table holds more isotherms than {'--by gives' if self.by else 'one'}, to judge "
            f"by {listing([repr(name) for name in names])}. Name what tells them apart, such as "
            f"{proposed}, or pick rows with --where.{advice if alone else ''}"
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
        isotherm, design, numbers = self.isotherm, _design(self.columns), self.table.rows
        start = design[np.unique(isotherm, return_index=True)[1]][isotherm]
        at_start = np.abs(design - start) <= 0.05 * start
        again = np.r_[False, at_start[1:] & ~at_start[:-1] & (isotherm[1:] == isotherm[:-1])]
        if not again.any():
            return
        series = pd.Series(again).groupby(isotherm).cumsum().to_numpy()
        for row in () if trusted else self._disagreeing(series)[:1]:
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

    def _disagreeing(self, series: Ints) -> Ints:
        """The first row of each later series that lies apart from its isotherm's first."""
        doses = [r for r in ("mass", "volume", "mass_per_volume") if r in self.columns]
        with np.errstate(all="ignore"):
            tubes = pd.DataFrame(
                {r: np.log(self.columns[r].values[:, 0]).round(1) for r in ("ci", *doses)}
                | {
                    "left": np.log(
                        self.columns["ce"].values[:, 0] / self.columns["ci"].values[:, 0]
                    )
                }
            )
        tubes = tubes.assign(isotherm=self.isotherm, series=series, row=np.arange(len(series)))
        tubes = tubes[np.isfinite(tubes).all(axis=1)]
        alike = ["isotherm", "ci", *doses]
        first = tubes[tubes.series == 0].groupby(alike).left.mean().rename("first")
        later = tubes[tubes.series > 0].join(first, on=alike, how="inner")
        shifts = later.assign(shift=later.left - later["first"]).groupby(["isotherm", "series"])
        least, most, mean = shifts["shift"].min(), shifts["shift"].max(), shifts["shift"].mean()
        apart = (shifts.ci.nunique() >= 3) & (least * most > 0) & (mean.abs() > _APART)
        return shifts.row.min()[apart].to_numpy()

    def _splits(self, candidates: Collection[int], isotherm: Ints) -> list[_Split]:
        splits = []
        for column in sorted(candidates):
            header = self.table.headers[column]
            if header.is_remark or header.marks_replicates:
                continue
            labels = self.table.carried(column)
            codes = self._cut(labels, header.names_isotherms, isotherm)
            if codes is not None:
                # Samples 1, 2, 3 that take turns are as likely to be replicates.
                in_turn = np.count_nonzero(np.diff(codes)) > codes.max()
                numbered = "sample" in header.words and labels.astype(str).str.len().max() < 4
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
            if self._cut(stems.str.casefold(), False, self.isotherm, partly=False) is not None:
                raise FileError(
                    f"The names in {header.text!r} suggest several isotherms: "
                    f"{listing(stems.unique())}. Add a column that names them. If they are one "
                    f'isotherm, give --ignore "{header.text}".'
                )

    def _cut(
        self, labels: pd.Series, usual: bool, isotherm: Ints, partly: bool = True
    ) -> Ints | None:
        """The parts, if `labels` cut some isotherm into parts that each look like a whole one.

        With `partly` one whole part is enough, if a block of other dosed tubes stands beside it.
        """
        codes, distinct = pd.factorize(labels)
        if not 1 < len(distinct) <= len(codes) / 2:
            return None
        part, parts = pd.factorize(isotherm * (len(distinct) + 1) + codes + 1)
        if len(parts) == isotherm.max() + 1:
            return None
        tubes = pd.DataFrame({"design": _design(self.columns), "dosed": dosed_rows(self.columns)})
        summary = (
            tubes.assign(part=part, place=np.arange(len(part)))[codes >= 0]
            .groupby("part")
            .agg(
                low=("design", "min"),
                high=("design", "max"),
                levels=("design", "nunique"),
                dosed=("dosed", "sum"),
                size=("place", "size"),
                first=("place", "min"),
                last=("place", "max"),
            )
        )
        summary["isotherm"] = isotherm[summary["first"]]
        summary["block"] = summary["last"] - summary["first"] + 1 == summary["size"]
        is_whole = (summary.levels >= (2 if usual else 3)) & (summary.high > 1.5 * summary.low)
        whole = summary[is_whole].groupby("isotherm")
        split, is_text = whole.size() > 1, not pd.api.types.is_numeric_dtype(labels)
        if not usual:
            # Readings such as each tube's pH also repeat, but not in blocks or in equal numbers.
            share = whole["size"].sum() / np.bincount(isotherm)[split.index]
            split &= (whole.block.all() | (whole["size"].nunique() == 1)) & (share > 0.8)
            if not is_text:  # a number may simply follow the level
                split &= whole.low.nsmallest(2).groupby("isotherm").max() < whole.high.min()
        if partly and is_text:
            # Such as a kinetic experiment at one concentration, in the rows above an isotherm.
            other = summary[~is_whole & summary.block & (summary.dosed >= 4)]
            split |= whole.block.all() & split.index.isin(other.isotherm)
        return part if split.any() else None
