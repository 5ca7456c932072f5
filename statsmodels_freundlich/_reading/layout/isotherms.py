"""Find the columns that tell isotherms apart, and warn of any other that matters."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ..._messages import listing
from ..._typing import Ints
from ..doubts import Log, typed
from ..formats.grids import Cells
from ..numbers import Numbers, plain_floats
from ..text import as_labels, clean, means, plain
from .evidence import Measurements, cut
from .headers import Header, parse_header
from .scales import Quantities
from .side_by_side import EACH_COLUMN
from .table import Table

#: Columns made for --by: the number of each run through the levels, Loam from Loam-1, 4 from 4.05.
SERIES, STEM, ROUNDED = "series number", "{} without number", "{} rounded"
_NUMBER = r"(?<=\w)(?:[-_ /#]+\d[\d.]*[a-zA-Z]?)+$|(?<=[^\W\d])\.?\d+[a-zA-Z]?$"
# The p-value and the shift at which labels matter: any labels; those laid out as an experiment's
# would be; and those that claim to be incidental, or follow the level as a misfit would.
_ANY, _LAID_OUT, _UNLIKELY = (0.0005, 0.04), (0.01, 0.05), (0.0005, 0.12)
# Readings of one temperature, in K, or of anything else, as a share, differ by less.
_KELVIN, _SHARE = 3.0, 0.1
_DIFFERS = "varies within an isotherm, and tubes that differ in it differ in their sorption"
_ALIKE = "has labels that each carry a series of tubes, here taken as replicates"


class Cause(NamedTuple):
    column: int
    codes: Ints
    #: Why it may matter; none if it surely names other isotherms.
    reason: str = ""
    #: It can be taken without asking.
    plain: bool = False


def with_stems(table: Table, columns: Sequence[int]) -> Table:
    """Add a column for each of `columns` that hides labels in the names of tubes, or in noise."""
    for column in (c for c in columns if table.name(c) and not table.headers[c].mentions("remark")):
        cells = table.cells[:, column]
        if re.search(_NUMBER, str(cells[-1])[:80]) and plain_floats(cells[-1:]) is None:
            codes, names = pd.factorize(cells)
            if len(names) > len(cells) / 4:
                stems = np.array([re.sub(_NUMBER, "", clean(name)[:80]) for name in names], object)
                table = table.with_column(STEM.format(table.name(column)), stems[codes], made=True)
        elif not table.headers[column].role and (settings := _settings(cells)) is not None:
            table = table.with_column(name := ROUNDED.format(table.name(column)), settings)
            table.headers[-1] = table.headers[column]._replace(text=name, made=True)
    return table


def _settings(cells: Cells) -> Cells | None:
    """The values that were aimed at, if the numbers are readings close about a few."""
    if re.fullmatch(r"\d+,\d+", str(cells[-1])):
        cells = np.array([clean(cell).replace(",", ".") for cell in cells], object)
    if (numbers := plain_floats(cells)) is None:
        return None
    values, counts = np.unique(numbers[read := np.isfinite(numbers)], return_counts=True)
    widest = np.argsort(-np.diff(values)) + 1
    for number in range(min(len(values) * 2 // 3, 10), 1, -1):
        starts = np.r_[0, np.sort(widest[: number - 1])]
        low, high = values[starts], np.maximum.reduceat(values, starts)
        gaps, widths = low[1:] - high[:-1], high - low
        apart = (gaps > 1.5 * np.maximum(widths[1:], widths[:-1])).all()
        filled = np.add.reduceat(counts, starts).min() > 2 and counts.min() < 3
        if apart and filled and (widths < 0.3 * high).all():
            digits = -int(np.floor(np.log10(gaps.min() / 4)))
            aims = ((low + high) / 2).round(digits).astype(object)
            return np.where(read, aims[low.searchsorted(numbers, "right") - 1], "")
    return None


@dataclass
class Search:
    """Cuts the isotherms finer and finer, by each column that is found to matter."""

    table: Table
    tubes: Measurements
    isotherm: Ints
    #: The columns that name the isotherms, as given, chosen or proposed so far.
    by: list[int]
    log: Log

    def run(self, candidates: Sequence[int], may_choose: bool) -> bool:
        """Whether a key was taken without asking. The other causes become doubts."""
        given, causes = self.isotherm, list[Cause]()
        varying = (c for c in candidates if self._cuts(pd.factorize(self.table.cells[:, c])[0]))
        labels = {column: self.table.carried(column) for column in varying}
        labels = dict(sorted(labels.items(), key=lambda pair: self._rank(*pair)))
        while cause := self._next(labels):
            causes.append(cause)
            self.isotherm = cut(self.isotherm, cause.codes)
        sure = [cause for cause in causes if not cause.reason]
        keyed = cut(given, *(cause.codes for cause in sure))
        for cause in sure[::-1]:  # a finer column may have made an earlier one needless
            rest = [other for other in sure if other is not cause]
            sure = rest if cut(given, *(c.codes for c in rest)).max() == keyed.max() else sure
        if may_choose and len(sure) == 1 and not sure[0].plain:  # a plain one may say the same
            judged = (replace(self, isotherm=given)._judge(*pair) for pair in labels.items())
            same = [c for c in judged if c and c.plain and (cut(given, c.codes) == keyed).all()]
            sure = same[:1] or sure
        has_by, chosen = bool(self.by), may_choose and len(sure) == 1 and sure[0].plain
        self.by = [*self.by, *sorted(cause.column for cause in sure)]
        if sure and not chosen:
            doubtful = next((cause for cause in sure if not cause.plain), sure[0]).column
            name, proposals = self.table.name(doubtful), self._proposals()
            values = listing(as_labels(self.table.cells[:, doubtful]).dropna().unique())
            self.log.ask(
                f"The table holds more isotherms than {'--by gives' if has_by else 'one'}: "
                f"{name!r} suggests several isotherms: {values}. Name what tells them apart, "
                f"such as {typed(*proposals)}, or pick rows with --where. "
                f"If it only marks replicates or levels, give {_ignoring(name)}.",
                *proposals[-len(sure) :],
            )
        for cause in (cause for cause in causes if cause.reason):
            self._warn(cause, keyed)
        return chosen

    def _next(self, labels: dict[int, pd.Series]) -> Cause | None:
        """The first column that surely names isotherms, or else the first that may matter."""
        doubtful = []
        for cause in filter(None, (self._judge(*pair) for pair in labels.items())):
            if not cause.reason:
                return cause
            doubtful.append(cause)
        return min(doubtful, key=lambda cause: cause.reason == _ALIKE, default=None)

    def _cuts(self, codes: Ints) -> bool:
        return bool(cut(self.isotherm, codes).max() > self.isotherm.max())

    def _proposals(self, *names: str) -> list[tuple[str, str]]:
        return [("--by", name) for name in (*map(self.table.name, self.by), *names)]

    def _rank(self, column: int, labels: pd.Series) -> tuple[bool, bool, bool, int]:
        """Labels come before numbers, unless these count soils; usual names, and few, first."""
        header = self.table.headers[column]
        measures = is_numeric_dtype(labels) and not _counts(header, labels) and not header.made
        return not header.name, measures, not header.mentions("isotherm", "vague"), labels.nunique()

    def _judge(self, column: int, labels: pd.Series) -> Cause | None:
        header, tubes, isotherm = self.table.headers[column], self.tubes, self.isotherm
        codes, distinct = pd.factorize(labels)
        if not self._cuts(codes):
            return None
        part, numeric = cut(isotherm, codes), is_numeric_dtype(labels)
        usual = header.mentions("isotherm", "vague") and not header.mentions("replicate")
        # The readings of a room's temperature or of a soil's pH name nothing.
        readings = numeric and not _counts(header, labels)
        named = usual and (not readings or self._drifts(header.condition, labels))
        incidental = header.mentions("replicate", "person") or (
            not header.name and any(len(str(d)) < 3 or means(d, "replicate") for d in distinct[:99])
        )
        spare_role = numeric and header.role not in (None, "organic_carbon")
        may_stop = not (incidental or spare_role or header.mentions("remark"))
        shape = tubes.shape(isotherm, part, codes >= 0, 2 if named else 3)
        blocks = series = False
        if shape and may_stop and len(distinct) <= len(codes) / 2:
            vague = not header.mentions("isotherm")
            # Samples 1, 2, 3 that take turns are as likely to be replicates.
            in_turn = np.count_nonzero(np.diff(part)) > part.max()
            numbered = vague and in_turn and max(len(clean(label)) for label in distinct) < 4
            if named and (shape.overlapping or (shape.several and not vague)):
                return Cause(column, codes, plain=not numbered)
            beside = shape.block_aside and not numeric and not header.made
            blocks = shape.only_blocks or beside
            regular = shape.even or shape.blocks or (usual and shape.overlapping)
            by_layout = (usual and (blocks or shape.even)) or (beside and not isotherm.any())
            if by_layout or (regular and tubes.apart(isotherm, part)):
                return Cause(column, codes, plain=usual)
            series = blocks or (shape.overlapping and tubes.crossed(isotherm, part))
        units = {re.sub(r"^[\d.,]+", "(", str(label)) + ")" for label in distinct[:20]}
        in_cells = {parse_header(f"x {unit}").condition for unit in units}  # as in "24 h"
        kind = header.condition or (in_cells.pop() if len(in_cells) == 1 else None)
        if blocks and tubes.chance(isotherm, part, _LAID_OUT[1]) < _ANY[0]:
            return Cause(column, codes)
        if kind and self._drifts(kind, labels):
            return Cause(column, codes, f"is a {kind}, and varies within an isotherm")
        if shape is None:
            return None
        laid_out = (shape.even or shape.blocks or shape.aside) and not incidental
        if not laid_out and numeric and len(distinct) > 2 and tubes.follows(labels, isotherm):
            return None
        unlikely = incidental or not (shape.overlapping or shape.within or codes.min() < 0)
        level, shift = _UNLIKELY if unlikely else _LAID_OUT if laid_out else _ANY
        if (chance := tubes.chance(isotherm, part, shift)) > level:
            return Cause(column, codes, _ALIKE) if series and not header.mentions("place") else None
        sure = may_stop and (shape.even or shape.blocks) and chance < _ANY[0]
        return Cause(column, codes, "" if sure else _DIFFERS)

    def _drifts(self, kind: str | None, labels: pd.Series) -> bool:
        if not is_numeric_dtype(labels):  # such as "24 h", but no time of day
            number = labels.astype("string").str.extract(r"^(\d+(?:[.,]\d+)?) ?[^\d:/.-]*$")[0]
            labels = number.str.replace(",", ".").astype(float)
        each = labels[self.tubes.dosed].groupby(self.isotherm[self.tubes.dosed])
        most = _KELVIN if kind == "temperature" else _SHARE * each.max().abs()
        return bool((each.max() - each.min() > most).any())

    def _warn(self, cause: Cause, isotherm: Ints) -> None:
        name, dosed = self.table.name(cause.column), self.tubes.dosed
        proposals = self._proposals(name)
        # The value that has the most levels is that of the isotherm proper.
        levels = pd.Series(self.tubes.design[dosed]).groupby(cause.codes[dosed]).nunique()
        main, remedy = cause.codes == levels.idxmax(), typed(*proposals)
        everywhere = len(set(isotherm[main & dosed])) == len(set(isotherm[dosed]))
        if everywhere and (levels > 2).sum() == 1 and not self.table.headers[cause.column].made:
            value = clean(self.table.cells[main.argmax(), cause.column])
            proposals = [("--where", f"{name}={value}")]
            remedy = f"{typed(*proposals)} to keep one value, or {remedy}"
        elif self._leaves_nothing(isotherm, cause.codes):
            proposals = self._spared(isotherm, cause.codes)
            remedy = f"{typed(*proposals) or '--where'} to keep rows in which it does not vary"
        text = f"Column {name!r} {cause.reason}, so one fit may mix experiments. Give {remedy}. "
        proposals = [] if cause.reason == _ALIKE else proposals
        self.log.warn(f"{text}If it is harmless, give {_ignoring(name)}.", *proposals)

    def _leaves_nothing(self, isotherm: Ints, codes: Ints) -> bool:
        """Whether most parts of the isotherms that `codes` cut are too small to be fitted."""
        rows = self.tubes.dosed & (pd.Series(codes).groupby(isotherm).transform("nunique") > 1)
        levels = pd.Series(self.tubes.design)[rows].groupby(cut(isotherm, codes)[rows]).nunique()
        return bool((levels < 3).mean() > 0.8)

    def _spared(self, isotherm: Ints, codes: Ints) -> list[tuple[str, str]]:
        """The value of a key that has the most tubes, and no isotherm that `codes` cut."""
        rows, found = self.tubes.dosed, []
        mixed = pd.Series(codes[rows]).groupby(isotherm[rows]).transform("nunique") > 1
        for column in (column for column in self.by if not self.table.headers[column].made):
            each = mixed.groupby(as_labels(self.table.cells[rows, column]))
            sizes = each.size()[~each.any()]
            found += [(n, f"{self.table.name(column)}={label}") for label, n in sizes.items()]
        return [("--where", condition) for _, condition in sorted(found)[-1:]]

    def series(self, headers_again: Ints) -> Ints:
        """Count, in each isotherm, how often the header or the first level has come again."""
        dosed, rows = np.flatnonzero(self.tubes.dosed), self.table.rows
        own, design = self.isotherm[dosed], self.tubes.design[dosed]
        start = pd.Series(design).groupby(own).transform("first").to_numpy()
        at_start, again = np.abs(design - start) <= 0.05 * start, np.zeros(len(rows), bool)
        again[dosed[1:]] = at_start[1:] & ~at_start[:-1] & (np.diff(own) == 0)
        again &= self.tubes.has_levels
        headed = (np.diff(headers_again.searchsorted(rows)) > 0) & (np.diff(self.isotherm) == 0)
        again = np.r_[False, headed] if headed.any() else again
        return pd.Series(again).groupby(self.isotherm).cumsum().to_numpy() + 1

    def check_series(self, headers_again: Ints, trusted: bool, declared: bool) -> None:
        """Note series that begin again; stop, unless `trusted`, at one that clearly disagrees."""
        if not self._cuts(series := self.series(headers_again)):
            return
        part, proposals = cut(self.isotherm, series), self._proposals(SERIES)
        begins = series > pd.Series(series).groupby(self.isotherm).shift().to_numpy()
        starts = pd.unique(self.table.rows[begins])
        remedy = f"Add a column that names the isotherms, or give {typed(*proposals)}."
        again = "The series of concentrations starts again"
        text = f"{again} at row {listing(starts)}, with other ce, as if another isotherm began. "
        text += f"{remedy} If the series are replicates, give --level with the column of ci."
        if np.diff(headers_again.searchsorted(self.table.rows), prepend=0)[begins].any():
            text = f"The header is repeated above row {starts[0]}, as if another isotherm began."
            self.log.ask(f"{text} {remedy} Or else remove the repeated header.", *proposals)
        elif not (trusted or declared) and self.tubes.apart(self.isotherm, part):
            self.log.ask(text, *proposals)
        elif not declared and self.tubes.chance(self.isotherm, part, _LAID_OUT[1]) < _ANY[0]:
            self.log.warn(text, *proposals)
        else:
            text = f"{again} in rows {listing(starts)}, and these were taken as replicates."
            self.log.notes.append(f"{text} If they are not, add a column that names the isotherms.")


def _ignoring(name: str) -> str:
    return typed(("--ignore", name.removesuffix(ROUNDED.format(""))))


def _counts(header: Header, numbers: pd.Series) -> bool:
    measures = header.unit or header.condition or header.mentions("other subject", "property")
    return header.mentions("isotherm", "vague") and not measures and not (numbers % 1).any()


def doubt_replicates(
    table: Table, ce: Sequence[int], known: Quantities, isotherm: Ints, log: Log
) -> None:
    """Warn if the columns `ce` differ as isotherms do, and replicates do not."""
    shape, isotherm = known["ce"].values.shape, isotherm.repeat(len(ce))
    flat = {r: np.broadcast_to(q.values, shape).reshape(-1, 1) for r, q in known.items()}
    tubes = Measurements({role: Numbers(flat[role], own.unit) for role, own in known.items()})
    part = cut(isotherm, np.arange(len(isotherm)) % len(ce))
    if tubes.chance(isotherm, part, _UNLIKELY[1]) < _UNLIKELY[0]:
        apart, together = ("--by", EACH_COLUMN), ("--ce", table.joined(ce))
        text = f"{table.listed(ce)} are taken as replicates, but differ throughout. "
        text += f"{typed(apart)} fits each as an isotherm. If they are replicates, give "
        log.warn(f"{text}{typed(together)}.", apart)


def point_out_strays(table: Table, column: int, log: Log) -> None:
    """Warn of labels that are one but for punctuation or accents."""
    spellings: dict[str, list[str]] = {}
    for label in map(str, as_labels(pd.unique(table.cells[:, column])).dropna().unique()):
        # A mark between digits, or a sign before one, is part of a number.
        bare = re.sub(r"(?!(?<=\d).\d|^-\d)[^\w+%<>]|(?<!\d)_|_(?!\d)", "", plain(label))
        spellings.setdefault(bare, []).append(repr(label))
    if alike := [" and ".join(same[:3]) for same in spellings.values() if len(same) > 1]:
        text = f"In {table.name(column)!r}, {listing(alike)} differ only by a stray mark, but are "
        log.warn(f"{text}fitted apart. If they are one isotherm, spell them alike in the file.")
