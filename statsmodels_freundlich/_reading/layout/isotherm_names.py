"""Find the columns that tell isotherms apart, and warn of any other that matters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Ints
from ..doubts import Gravity, Log, Proposal, typed
from ..formats.grids import Cells
from ..numbers import plain_floats
from ..text import as_labels, clean
from ..vocabulary import plain
from .evidence import Measurements, cut
from .headers import Header, parse_header
from .table import Table

#: Columns that are made for --by: the number of each run through the levels, and Loam from Loam-1.
SERIES, STEM = "series number", "{} without number"
_NUMBER = r"(?<=\w)(?:[-_ /#]+\d[\d.]*[a-zA-Z]?)+$|(?<=[^\W\d])\.?\d+[a-zA-Z]?$"
# The p-value and the shift at which labels matter: any labels; those laid out as an experiment's
# would be; and those that claim to be replicates or follow the level.
_ANY, _LAID_OUT, _UNLIKELY = (0.0005, 0.04), (0.03, 0.07), (0.0005, 0.15)
# Readings of one temperature, in K, or of one time, as a share, differ by less.
_DRIFT = {"temperature": 3.0, "time": 0.1}


class Cause(NamedTuple):
    """A column that matters."""

    column: int
    codes: Ints
    reason: str
    #: The layout alone shows other isotherms, so the table must not be fitted without it.
    sure: bool
    #: It can be taken without asking.
    plain: bool = False


def with_stems(table: Table, columns: Sequence[int]) -> Table:
    """Add a column for each of `columns` that hides labels in the names of tubes."""
    for column in columns:
        cells = table.cells[:, column]
        if (
            not table.headers[column].mentions("remark")
            and re.search(_NUMBER, str(cells[-1])[:80])
            and plain_floats(cells[-1:]) is None
        ):
            codes, names = pd.factorize(cells)
            if len(names) > len(cells) / 4:
                stems = np.array([re.sub(_NUMBER, "", clean(name)[:80]) for name in names], object)
                table = table.with_column(STEM.format(table.name(column)), stems[codes])
    return table


def series_numbers(rows: Ints, headers_again: Ints, tubes: Measurements, isotherm: Ints) -> Ints:
    """Count, in each isotherm, how often the header or the first level has come again."""
    dosed = np.flatnonzero(tubes.dosed)
    own, design = isotherm[dosed], tubes.design[dosed]
    start = pd.Series(design).groupby(own).transform("first").to_numpy()
    at_start, again = np.abs(design - start) <= 0.05 * start, np.zeros(len(rows), bool)
    again[dosed[1:]] = at_start[1:] & ~at_start[:-1] & (own[1:] == own[:-1]) & tubes.has_levels
    if len(headers_again):
        again[1:] = (np.diff(headers_again.searchsorted(rows)) > 0) & (np.diff(isotherm) == 0)
    return pd.Series(again).groupby(isotherm).cumsum().to_numpy() + 1


@dataclass
class Search:
    """Cuts the isotherms finer and finer, by each column that is found to matter."""

    table: Table
    tubes: Measurements
    isotherm: Ints
    log: Log
    #: Columns from here on were made from the file's own.
    first_made: int
    causes: list[Cause] = field(default_factory=list)

    def run(self, candidates: Sequence[int], by: Sequence[int], may_choose: bool) -> list[int]:
        """The keys that can be taken without asking; the others become doubts."""
        given = self.isotherm
        labels = {c: self.table.carried(c) for c in candidates if not self._is_constant(c, given)}
        order = sorted(labels, key=lambda column: self._rank(column, labels[column]))
        # What one column explains may have hidden what another does.
        for _ in range(2):
            found = len(self.causes)
            for column in order:
                if cause := self._judge(column, labels[column]):
                    self.causes.append(cause)
                    self.isotherm = cut(self.isotherm, cause.codes)
            if len(self.causes) == found:
                break
        sure = [cause for cause in self.causes if cause.sure]
        for cause in sure[-2::-1][:10]:  # a finer column may have made an earlier one needless
            rest = [other for other in sure if other is not cause]
            if _parts(given, rest).max() == _parts(given, sure).max():
                sure = rest
        chosen = may_choose and len(sure) == 1 and sure[0].plain
        if sure and not chosen:
            self._ask(sure, bool(by))
        for cause in self.causes:
            if not cause.sure:
                self._warn(cause, _parts(given, sure))
        return [sure[0].column] if chosen else []

    def _is_constant(self, column: int, isotherm: Ints) -> bool:
        return cut(isotherm, pd.factorize(self.table.cells[:, column])[0]).max() == isotherm.max()

    def _header(self, column: int) -> Header:
        made = column >= self.first_made
        return Header("", "", None) if made else self.table.headers[column]

    def _rank(self, column: int, labels: pd.Series) -> tuple[bool, bool, bool, int]:
        """Names come before numbers, unless the numbers count soils."""
        header, numeric = self._header(column), pd.api.types.is_numeric_dtype(labels)
        named = _names_isotherms(header)
        counts = (
            named
            and numeric
            and not header.mentions("other subject", "property")
            and not (labels % 1).any()
        )
        return column >= self.first_made, numeric and not counts, not named, -labels.nunique()

    def _judge(self, column: int, labels: pd.Series) -> Cause | None:
        header, tubes, isotherm = self._header(column), self.tubes, self.isotherm
        codes, distinct = pd.factorize(labels)
        part = cut(isotherm, codes)
        if part.max() == isotherm.max():
            return None
        named, numeric = _names_isotherms(header), pd.api.types.is_numeric_dtype(labels)
        incidental = header.mentions("replicate", "person", "remark") or (
            header.role and numeric and header.role != "organic_carbon"
        )
        incidental = incidental or (
            column >= self.first_made
            and any(
                len(str(d)) < 3 or parse_header(str(d)).mentions("replicate")
                for d in distinct[:100]
            )
        )
        shape = tubes.shape(isotherm, part, codes >= 0, 2 if named else 3)
        if shape and not incidental and len(distinct) <= len(codes) / 2:
            vague = not header.mentions("isotherm")
            if (shape.overlapping or (shape.several and not vague)) if named else shape.blocks:
                # Samples 1, 2, 3 that take turns are as likely to be replicates.
                in_turn = np.count_nonzero(np.diff(part)) > part.max()
                numbered = vague and max(len(clean(label)) for label in distinct) < 4
                return Cause(column, codes, "", True, named and not (in_turn and numbered))
            if shape.block_aside and not numeric and column < self.first_made:
                return Cause(column, codes, "", True, named)
        if (kind := header.condition) and self._drifts(kind, labels):
            return Cause(column, codes, f"is a {kind}, and varies within an isotherm", False)
        if shape is None:
            return None
        laid_out = (shape.even or shape.blocks or shape.aside) and not header.mentions(
            "person", "replicate"
        )
        if not laid_out and numeric and len(distinct) > 2 and tubes.follows(labels, isotherm):
            return None
        unlikely = header.mentions("replicate") or not (shape.overlapping or shape.within)
        level, shift = _UNLIKELY if unlikely else _LAID_OUT if laid_out else _ANY
        if tubes.chance(isotherm, part, shift) > level:
            return None
        reason = "varies within an isotherm, and tubes that differ in it differ in their sorption"
        return Cause(column, codes, reason, shape.even and not incidental)

    def _drifts(self, kind: str, labels: pd.Series) -> bool:
        if not pd.api.types.is_numeric_dtype(labels):  # such as "24 h", but no time of day
            number = labels.str.extract(r"^(\d+(?:[.,]\d+)?) ?[^\d:/.-]*$")[0]
            labels = number.str.replace(",", ".").astype(float)
        each = labels[self.tubes.dosed].groupby(self.isotherm[self.tubes.dosed])
        most = _DRIFT[kind] * (each.max() if kind == "time" else 1)
        return bool((each.max() - each.min() > most).any())

    def _ask(self, causes: list[Cause], has_by: bool) -> None:
        names = [self.table.name(cause.column) for cause in sorted(causes, key=lambda c: c.column)]
        proposals = [("--by", name) for name in names]
        doubtful = next((cause for cause in causes if not cause.plain), causes[0])
        name = self.table.name(doubtful.column)
        values = listing(as_labels(self.table.cells[:, doubtful.column]).dropna().unique())
        self.log.ask(
            f"The table holds more isotherms than {'--by gives' if has_by else 'one'}, to judge by "
            f"{listing([repr(name) for name in names])}. Name what tells them apart, such as "
            f"{' '.join(f'--by {chr(34)}{n}{chr(34)}' for n in names)}, or pick rows with --where. {name!r} suggests several isotherms: {values}. "
            f"If it only marks replicates or levels, give {typed(('--ignore', name))}.",
            *proposals,
        )

    def _warn(self, cause: Cause, isotherm: Ints) -> None:
        name, dosed = self.table.name(cause.column), self.tubes.dosed
        proposal: Proposal = ("--by", name)
        # The value that has the most levels is that of the isotherm proper.
        levels = pd.Series(self.tubes.design[dosed]).groupby(cause.codes[dosed]).nunique()
        main = cause.codes == levels.idxmax()
        value = clean(self.table.cells[main.argmax(), cause.column])
        kept = ("--where", f"{name}={value}")
        everywhere = len(set(isotherm[main & dosed])) == len(set(isotherm[dosed]))
        if cause.column < self.first_made and everywhere and (levels > 2).sum() == 1:
            proposal, remedy = (
                kept,
                f"Keep one value, as with {typed(kept)}, or give {typed(proposal)}",
            )
        else:
            remedy = f"Give {typed(proposal)}"
        self.log.add(
            Gravity.CONTRADICTED,
            f"Column {name!r} {cause.reason}, so they may not belong in one fit. {remedy}. If it "
            f"makes no difference, give {typed(('--ignore', name))}.",
            proposal,
        )

    def check_series(self, series: Ints, headed: bool, trusted: bool) -> None:
        """Note series that begin again; stop, unless `trusted`, at one that clearly disagrees."""
        part = cut(self.isotherm, series)
        if part.max() == self.isotherm.max():
            return
        before = pd.Series(series).groupby(self.isotherm).shift().to_numpy()
        starts, proposal = pd.unique(self.table.rows[series > before]), ("--by", SERIES)
        remedy = f"Add a column that names the isotherms, or give {typed(proposal)}"
        again = f"The series of concentrations starts again at row {listing(starts)}"
        shape = self.tubes.shape(self.isotherm, part, series > 0, 3)
        level, shift = _LAID_OUT
        if headed:
            text = f"The header is repeated above row {starts[0]}, as if another isotherm began."
            self.log.ask(f"{text} {remedy}; or else remove the repeated header.", proposal)
        elif shape and shape.overlapping and self.tubes.chance(self.isotherm, part, shift) < level:
            clear = not trusted and self.tubes.chance(self.isotherm, part, 3 * shift) < level
            self.log.add(
                Gravity.STOPS if clear else Gravity.CONTRADICTED,
                f"{again}, with ce that differ throughout, as if another isotherm began. {remedy}. "
                "If the series are replicates, give --level with the column of ci.",
                proposal,
            )
        else:
            self.log.note(
                f"The series of concentrations starts again in rows {listing(starts)}, and these "
                "were taken as replicates. If they are other isotherms, add a column that names them."
            )


def _names_isotherms(header: Header) -> bool:
    return header.mentions("isotherm", "vague") and not header.mentions("replicate")


def _parts(isotherm: Ints, causes: Sequence[Cause]) -> Ints:
    for cause in causes:
        isotherm = cut(isotherm, cause.codes)
    return isotherm


def point_out_strays(name: str, cells: Cells, log: Log) -> None:
    """Warn of labels that are one but for punctuation or accents."""
    spellings: dict[str, list[str]] = {}
    for label in map(str, as_labels(pd.unique(cells)).dropna().unique()):
        # A mark between digits, or a sign before one, is part of a number.
        bare = re.sub(r"(?!(?<=\d).\d|^-\d)[^\w+%<>]|(?<!\d)_|_(?!\d)", "", plain(label))
        spellings.setdefault(bare, []).append(repr(label))
    if alike := [" and ".join(same[:3]) for same in spellings.values() if len(same) > 1]:
        text = f"In {name!r}, {listing(alike)} differ only by a stray mark, but are fitted apart."
        log.add(
            Gravity.CONTRADICTED, f"{text} If they are one isotherm, spell them alike in the file."
        )
