"""Doubts about which tubes belong together."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..._typing import Ints
from ..clues.evidence import Measurements
from ..clues.headers import header_of
from ..clues.isotherms import ANY, LAID_OUT, MOST_EXAMINED, UNLIKELY, Candidate, Cause, Search
from ..numbers import Numbers
from ..recipe.apply import AppliedTable
from ..recipe.made import SERIES, series_numbers
from ..recipe.request import EACH_COLUMN, Change
from ..recipe.scales import cut
from ..recipe.table import numbers_or_labels
from ..text import as_labels, clean, plain
from .doubt import Doubt, Option, Severity, ignoring, name_of, use_columns

_MOST_MENTIONED, _MOST_SETTINGS = 5, 8


class IsothermDoubts:
    def __init__(self, applied: AppliedTable) -> None:
        self.applied, self.table = applied, applied.table
        self.search = Search(applied)
        self.tubes, self.causes = self.search.tubes, self.search.run()
        sure = sorted(
            self.causes.sure, key=lambda own: self.table.columns.index(own.candidate.column)
        )
        #: The names for `by`: the recipe's, and those of the columns that surely cut it further.
        self.by = [name_of(self.table, column) for column in applied.recipe.by]
        self.by += [self._name(cause.candidate) for cause in sure]

    def doubts(self) -> Iterator[Doubt]:
        if self.causes.sure:
            yield self._more_isotherms()
        yield from map(self._may_matter, self.causes.doubtful)
        yield from self._series()
        yield from self._replicate_columns()
        for column in self.applied.keys:
            yield from self._stray_marks(column)
        yield from self._fitted_together()
        if len(self.search.varying) > MOST_EXAMINED:
            yield Doubt.of("many columns", Severity.NOTE, count=len(self.search.varying))

    def _name(self, candidate: Candidate) -> str:
        return candidate.header.text if candidate.is_made else name_of(self.table, candidate.column)

    def _also_by(self, *names: str) -> Change:
        return Change("by", (*self.by, *names))

    def _more_isotherms(self) -> Doubt:
        sure = self.causes.sure
        candidate = next((cause for cause in sure if not cause.is_plain), sure[0]).candidate
        values = [str(label) for label in as_labels(candidate.cells).dropna().unique()]
        kind, proposal = "more isotherms", [self._also_by()]
        if "time" in self.applied.quantities:
            kind = "more series"
        elif candidate.header.condition == "time":
            kind = "more isotherms or series"
            # Many times at a few levels are kinetics, and most of those times are no equilibrium.
            if len(values) > max(len(np.unique(self.tubes.levels[self.tubes.dosed])), 3):
                proposal = []
        return Doubt.of(
            kind,
            Severity.STOPS,
            columns=[cause.candidate.column for cause in sure],
            options=[Option.of(self._also_by()), ignoring(self.table, candidate.column)],
            proposal=proposal,
            name=candidate.header.text,
            values=values,
        )

    def _may_matter(self, cause: Cause) -> Doubt:
        candidate, dosed, isotherm = cause.candidate, self.tubes.dosed, self.causes.keyed
        name = self._name(candidate)
        remedies = [Option.of(self._also_by(name))]
        # The value that has the most levels is that of the isotherm proper.
        levels = pd.Series(self.tubes.levels[dosed]).groupby(cause.codes[dosed]).nunique()
        main = cause.codes == levels.idxmax()
        is_everywhere = len(set(isotherm[main & dosed])) == len(set(isotherm[dosed]))
        if is_everywhere and (levels > 2).sum() == 1 and not candidate.is_made:
            value = clean(candidate.cells[main.argmax()])
            remedies.insert(0, Option.of(Change("keep", value, target=name)))
        elif self._leaves_nothing(cause.codes):
            remedies = self._spared(cause.codes)
        return Doubt.of(
            f"column matters: {cause.reason}",
            Severity.CONTRADICTED,
            columns=[candidate.column],
            options=[*remedies, ignoring(self.table, candidate.column)],
            proposal=remedies[0].changes if remedies and cause.reason != "alike" else (),
            name=candidate.header.text,
        )

    def _leaves_nothing(self, codes: Ints) -> bool:
        """Whether most parts of the isotherms that `codes` cut are too small to be fitted."""
        isotherm = self.causes.keyed
        rows = self.tubes.dosed & (pd.Series(codes).groupby(isotherm).transform("nunique") > 1)
        settings = pd.DataFrame(
            {"level": self.tubes.levels, "dose": np.log(self.tubes.ratio).round(1)}
        )
        counts = settings[rows].groupby(cut(isotherm, codes)[rows]).nunique()
        return bool((counts.max(axis=1) < 3).mean() > 0.8)

    def _spared(self, codes: Ints) -> list[Option]:
        """Keep the value of a key that has the most tubes, and no isotherm that `codes` cut."""
        rows, found = self.tubes.dosed, []
        is_mixed = pd.Series(codes[rows]).groupby(self.causes.keyed[rows]).transform("nunique") > 1
        keys = [*self.applied.recipe.by]
        keys += [own.candidate.column for own in self.causes.sure if not own.candidate.is_made]
        for column in (column for column in keys if column in self.table.letters):
            each = is_mixed.groupby(as_labels(self.table.cells(column)[rows]))
            for label, size in each.size()[~each.any()].items():
                found.append((size, name_of(self.table, column), str(label)))
        if not found:
            return []
        _, name, label = max(found)
        return [Option.of(Change("keep", label, target=name))]

    def _series(self) -> Iterator[Doubt]:
        """Note series that begin again, and stop at one that clearly disagrees."""
        applied, isotherm, rows = self.applied, self.causes.finest, self.table.rows
        series = series_numbers(self.tubes.design, isotherm, rows, applied.headers_again)
        part = cut(isotherm, series)
        if part.max() == isotherm.max():
            return
        begins = series > pd.Series(series).groupby(isotherm).shift().to_numpy()
        is_declared = "level" in applied.recipe.label_roles
        kind, severity = "series again", Severity.NOTE
        if np.diff(applied.headers_again.searchsorted(rows), prepend=0)[begins].any():
            kind, severity = "header again", Severity.STOPS
        elif not is_declared and not self._is_trusted() and self.tubes.apart(isotherm, part):
            kind, severity = "series differs", Severity.STOPS
        elif not is_declared and self.tubes.chance(isotherm, part, LAID_OUT.shift) < ANY.chance:
            kind, severity = "series differs", Severity.CONTRADICTED
        options = [Option.of(self._also_by(SERIES))]
        if kind == "series differs":
            level = applied.recipe.quantities.get("ci")
            if level and len(level.columns) == 1:
                options.append(Option.of(use_columns(self.table, "level", level.columns)))
            else:
                kind = "series differs, no levels"
        proposal = () if severity is Severity.NOTE else options[0].changes
        yield Doubt.of(
            kind, severity, rows=pd.unique(rows[begins]), options=options, proposal=proposal
        )

    def _is_trusted(self) -> bool:
        """Whether the user named the isotherms, or a column counts the series as replicates."""
        if "by" not in self.applied.recipe.guessed:
            return True
        columns = (c for c in self.search.varying if header_of(self.table, c).mentions("replicate"))
        return any(len(set(self.table.cells(c))) <= len(self.table) / 3 for c in columns)

    def _replicate_columns(self) -> Iterator[Doubt]:
        """Columns of ce that differ as isotherms do, and replicates do not."""
        columns = self.applied.columns("ce")
        if len(columns) < 2 or "ce" not in self.applied.recipe.guessed:
            return
        shape, isotherm = (len(self.table), len(columns)), self.causes.keyed.repeat(len(columns))
        tubes = Measurements(
            {
                role: Numbers(np.broadcast_to(own.values, shape).reshape(-1, 1), own.unit)
                for role, own in self.applied.fitted.items()
            }
        )
        part = cut(isotherm, np.arange(len(isotherm)) % len(columns))
        if tubes.chance(isotherm, part, UNLIKELY.shift) < UNLIKELY.chance:
            apart, together = self._also_by(EACH_COLUMN), use_columns(self.table, "ce", columns)
            yield Doubt.of(
                "replicates differ",
                Severity.CONTRADICTED,
                columns=columns,
                options=[Option.of(apart), Option.of(together)],
                proposal=[apart],
                names=[self.table.names[column] for column in columns],
            )

    def _stray_marks(self, column: str) -> Iterator[Doubt]:
        """Labels that are one but for punctuation or accents."""
        spellings: dict[str, list[str]] = {}
        for label in map(str, as_labels(pd.unique(self.table.cells(column))).dropna().unique()):
            # A mark between digits, or a sign before one, is part of a number.
            bare = re.sub(r"(?!(?<=\d).\d|^-\d)[^\w+%<>]|(?<!\d)_|_(?!\d)", "", plain(label))
            spellings.setdefault(bare, []).append(repr(label))
        if alike := [" and ".join(same[:3]) for same in spellings.values() if len(same) > 1]:
            name = self.table.names[column]
            yield Doubt.of(
                "stray mark", Severity.CONTRADICTED, columns=[column], name=name, alike=alike
            )

    def _fitted_together(self) -> Iterator[Doubt]:
        """Labels that have several values within an isotherm, whatever the residuals show."""
        reported = {cause.candidate.column for cause in (*self.causes.sure, *self.causes.doubtful)}
        mentioned = 0
        for column in self.search.varying:
            values = [] if column in reported else self._values_together(column)
            if values:
                name = name_of(self.table, column)
                yield Doubt.of(
                    "fitted together",
                    Severity.NOTE,
                    columns=[column],
                    options=[Option.of(self._also_by(name)), ignoring(self.table, column)],
                    name=self.table.names[column],
                    values=values,
                )
                mentioned += 1
            if mentioned == _MOST_MENTIONED:
                return

    def _values_together(self, column: str) -> Sequence[str]:
        """None for a count of tubes or replicates, a remark, or a measurement of each tube."""
        header, dosed = header_of(self.table, column), self.tubes.dosed
        cells, isotherm = self.table.cells(column)[dosed], self.causes.keyed[dosed]
        if not len(cells) or header.mentions("replicate", "remark", "dilution") or header.role:
            return []
        parts = len(set(zip(isotherm.tolist(), cells, strict=True)))
        is_name = header.mentions("isotherm") and parts < len(cells)
        if parts > len(cells) / 2 and not is_name:
            return []
        labels = numbers_or_labels(cells)
        if pd.api.types.is_numeric_dtype(labels) and labels.nunique() > _MOST_SETTINGS:
            return []
        labels = as_labels(cells)
        is_mixed = labels.groupby(isotherm).transform("nunique") > 1
        return [str(label) for label in labels[is_mixed].dropna().unique()]
