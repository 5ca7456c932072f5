"""Find the columns that tell isotherms apart, and any other that may matter."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ..._typing import Ints
from ..formats.grids import Cells
from ..numbers import plain_floats
from ..recipe.apply import AppliedTable
from ..recipe.made import (
    ENDING_NUMBER,
    ROUNDED,
    STEM,
    aimed_values,
    nearest_values,
    without_numbers,
)
from ..recipe.model import DOSE
from ..recipe.scales import cut, row_means
from ..recipe.table import numbers_or_labels
from ..text import clean, means
from .evidence import Measurements, Shape
from .headers import Header, header_of, parse_header


@dataclass(frozen=True)
class Threshold:
    """The p-value, and the shift in ln X, at which labels matter."""

    chance: float
    shift: float


# For any labels; for those laid out as an experiment's would be; and for those that claim to be
# incidental, or follow the level as a misfit would.
ANY, LAID_OUT, UNLIKELY = Threshold(0.0005, 0.04), Threshold(0.01, 0.05), Threshold(0.0005, 0.12)
# Readings of one temperature, in K, or of anything else, as a share, differ by less.
_KELVIN, _SHARE = 3.0, 0.1
#: Of more columns than this, a quick test picks those that are examined closely.
MOST_EXAMINED = 40


@dataclass(frozen=True)
class Candidate:
    """A column of labels, or labels that are made from one."""

    column: str
    header: Header
    cells: Cells
    labels: pd.Series
    is_made: bool = False
    is_filled: bool = False
    #: It is the ci or the dose of a series in time.
    is_setting: bool = False

    @property
    def is_numeric(self) -> bool:
        return bool(is_numeric_dtype(self.labels))

    @property
    def counts(self) -> bool:
        """Whether its numbers count soils or samples, and measure nothing."""
        header = self.header
        measures = header.unit or header.condition or header.mentions("other subject", "property")
        is_named = header.mentions("isotherm", "vague")
        return is_named and not measures and not (self.labels % 1).any()

    @property
    def has_usual_name(self) -> bool:
        is_named = self.header.mentions("isotherm", "vague")
        return self.is_setting or (is_named and not self.header.mentions("replicate"))

    @property
    def rank(self) -> tuple[bool, bool, bool, bool, int]:
        """Labels come before numbers, unless these count soils; usual names, and few, first."""
        measures = self.is_numeric and not self.counts and not self.is_made
        is_named = self.header.mentions("isotherm", "vague")
        was_sparse = measures and self.is_filled
        return not self.header.name, measures, was_sparse, not is_named, self.labels.nunique()


@dataclass(frozen=True)
class Cause:
    candidate: Candidate
    codes: Ints
    #: "isotherms" if it surely names some. Else why it may matter: "differs", "alike",
    #: "time" or "temperature".
    reason: str
    #: It can be taken without asking.
    is_plain: bool = False


@dataclass
class Causes:
    sure: list[Cause]
    doubtful: list[Cause]
    #: The isotherms as the sure causes cut them, and as all do.
    keyed: Ints
    finest: Ints


@dataclass
class Search:
    """Cuts the isotherms finer and finer, by each column that is found to matter."""

    applied: AppliedTable
    tubes: Measurements = field(init=False)
    #: The isotherms as the recipe has them.
    given: Ints = field(init=False)
    #: The columns that vary within one of those.
    varying: list[str] = field(init=False)

    def __post_init__(self) -> None:
        applied = self.applied
        self.tubes, self.given = Measurements(applied.quantities), applied.isotherm
        if "temperature" in applied.quantities:
            kelvin = row_means(applied.quantities)["temperature"]
            distinct = np.unique(kelvin)
            steps = distinct[1:][np.diff(distinct) > 1]
            self.given = cut(self.given, steps.searchsorted(kelvin, "right"))
        self._settings = applied.columns("ci", *DOSE) if "time" in applied.quantities else []
        taken = {*applied.keys, *applied.recipe.label_roles.values(), *applied.recipe.ignore}
        taken |= {made.name for made in applied.recipe.made if made.rule != "captions"}
        # A column whose rounded values name the isotherms has said all that it can.
        taken |= {c for m in applied.recipe.made if m.rule == "nearest" for c in m.columns}
        columns = [c for c in applied.other_columns if not _is_result(applied, c)]
        columns += [*applied.columns("organic_carbon"), *self._settings]
        columns = [c for c in columns if applied.table.names[c] and c not in taken]
        first_of_its_isotherm = np.unique(self.given, return_index=True)[1][self.given]
        self.varying = []
        for column in columns:
            cells = applied.table.cells(column)
            if (cells != cells[first_of_its_isotherm]).any():
                self.varying.append(column)

    def has_usual_name(self) -> bool:
        """Whether any column could be taken for `by` without asking."""
        headers = (header_of(self.applied.table, column) for column in self.varying)
        return any(own.mentions("isotherm", "vague") for own in headers)

    def run(self) -> Causes:
        candidates = [own for column in self._examined() for own in self._candidates(column)]
        candidates.sort(key=lambda candidate: candidate.rank)
        causes, isotherm = [], self.given
        while cause := self._next(candidates, isotherm):
            causes.append(cause)
            isotherm = cut(isotherm, cause.codes)
        sure = [cause for cause in causes if cause.reason == "isotherms"]
        keyed = cut(self.given, *(cause.codes for cause in sure))
        for cause in sure[::-1]:  # a finer column may have made an earlier one needless
            rest = [other for other in sure if other is not cause]
            if cut(self.given, *(other.codes for other in rest)).max() == keyed.max():
                sure = rest
        if len(sure) == 1 and not sure[0].is_plain:  # a plain one may say the same
            for candidate in (own for own in candidates if own.has_usual_name):
                same = self._judge(candidate, self.given)
                if same and same.is_plain and (cut(self.given, same.codes) == keyed).all():
                    sure = [same]
                    break
        if len(sure) == 1 and sure[0].candidate.is_setting:  # a name is better than a measured ci
            for candidate in (own for own in candidates if not own.is_setting):
                codes = pd.factorize(candidate.labels)[0]
                if (cut(self.given, codes) == keyed).all():
                    sure = [Cause(candidate, codes, "isotherms", is_plain=True)]
                    break
        doubtful = [cause for cause in causes if cause.reason != "isotherms"]
        return Causes(sure=sure, doubtful=doubtful, keyed=keyed, finest=isotherm)

    def _examined(self) -> list[str]:
        if len(self.varying) <= MOST_EXAMINED:
            return self.varying
        codes = [pd.factorize(self.applied.table.cells(column))[0] for column in self.varying]
        chances = self.tubes.rough_chances(self.given, codes)
        ranked = [self.varying[place] for place in np.argsort(chances, kind="stable")]
        headers = {column: header_of(self.applied.table, column) for column in ranked}
        named = [c for c in ranked if headers[c].condition or headers[c].mentions("isotherm")]
        likeliest = list(dict.fromkeys([*named[: MOST_EXAMINED // 4], *ranked]))
        examined = set(likeliest[: MOST_EXAMINED // 2])
        return [column for column in self.varying if column in examined]

    def _chance(self, isotherm: Ints, part: Ints, shift: float) -> float:
        # Among very many columns, some fit the residuals by luck.
        tries = len(self.varying) if len(self.varying) > MOST_EXAMINED else 1
        return self.tubes.chance(isotherm, part, shift) * tries

    def _candidates(self, column: str) -> list[Candidate]:
        """The column, and the labels that it may hide in the names of tubes, or in noise."""
        header, cells = header_of(self.applied.table, column), self.applied.table.cells(column)
        itself = Candidate(
            column=column,
            header=header,
            cells=cells,
            labels=numbers_or_labels(cells),
            is_filled=column in self.applied.recipe.fill_down,
            is_setting=column in self._settings,
        )
        if header.mentions("remark") or column not in self.applied.other_columns:
            return [itself]
        if ENDING_NUMBER.search(str(cells[-1])[:80]) and plain_floats(cells[-1:]) is None:
            if len(set(cells)) <= len(cells) / 4:
                return [itself]
            header, cells = Header(STEM.format(header.text), name=""), without_numbers(cells)
        elif not header.role and (values := aimed_values(cells)):
            header = replace(header, text=ROUNDED.format(header.text))
            cells = nearest_values(cells, values)
        else:
            return [itself]
        return [itself, Candidate(column, header, cells, numbers_or_labels(cells), is_made=True)]

    def _next(self, candidates: list[Candidate], isotherm: Ints) -> Cause | None:
        """The first column that surely names isotherms, or else the first that may matter."""
        doubtful = []
        for candidate in candidates:
            if cause := self._judge(candidate, isotherm):
                if cause.reason == "isotherms":
                    return cause
                doubtful.append(cause)
        return min(doubtful, key=lambda cause: cause.reason == "alike", default=None)

    def _judge(self, candidate: Candidate, isotherm: Ints) -> Cause | None:
        codes, distinct = pd.factorize(candidate.labels)
        if not _cuts(isotherm, codes):
            return None
        header, tubes, part = candidate.header, self.tubes, cut(isotherm, codes)
        # The readings of a room's temperature or of a soil's pH name nothing.
        are_readings = candidate.is_numeric and not candidate.counts
        is_named = candidate.has_usual_name and (
            not are_readings or self._drifts(header.condition, candidate.labels, isotherm)
        )
        is_short = any(len(str(own)) < 3 or means(own, "replicate") for own in distinct[:99])
        is_incidental = header.mentions("replicate", "person") or (not header.name and is_short)
        shape = tubes.shape(isotherm, part, codes >= 0, 2 if is_named else 3, tubes.levels)
        # A second column for a role follows the first, unless it is constant for whole series.
        is_spare = candidate.is_numeric and header.role not in (None, "organic_carbon")
        is_spare &= not candidate.is_setting and not (shape and shape.only_blocks and shape.even)
        may_stop = not (is_incidental or is_spare or header.mentions("remark", "dilution"))
        is_series = False
        if may_stop and len(distinct) <= len(codes) / 2:
            if shape is None:
                cause = self._own_doses(candidate, codes, isotherm)
            else:
                cause = self._by_layout(candidate, codes, isotherm, shape, is_named)
                is_series = _are_blocks(candidate, shape) or (
                    shape.overlapping and tubes.crossed(isotherm, part)
                )
            if cause:
                return cause
        units = {re.sub(r"^[\d.,]+", "(", str(label)) + ")" for label in distinct[:20]}
        in_cells = {parse_header(f"x {unit}").condition for unit in units}  # as in "24 h"
        condition = header.condition or (in_cells.pop() if len(in_cells) == 1 else None)
        if condition and self._drifts(condition, candidate.labels, isotherm):
            return Cause(candidate, codes, condition)
        if shape is None:
            return None
        is_laid_out = (shape.even or shape.blocks or shape.aside) and not is_incidental
        may_be_result = not is_laid_out and candidate.is_numeric and len(distinct) > 2
        if may_be_result and tubes.follows(candidate.labels, isotherm):
            return None
        threshold = LAID_OUT if is_laid_out else ANY
        if is_incidental or not (shape.overlapping or shape.within or codes.min() < 0):
            threshold = UNLIKELY
        chance = self._chance(isotherm, part, threshold.shift)
        if chance > threshold.chance:
            is_alike = is_series and not header.mentions("place")
            return Cause(candidate, codes, "alike") if is_alike else None
        is_sure = may_stop and (shape.even or shape.blocks) and chance < ANY.chance
        return Cause(candidate, codes, "isotherms" if is_sure else "differs")

    def _by_layout(
        self, candidate: Candidate, codes: Ints, isotherm: Ints, shape: Shape, is_named: bool
    ) -> Cause | None:
        """The cause, if the labels lie in the table as those of several isotherms do."""
        part, is_usual = cut(isotherm, codes), candidate.has_usual_name
        is_vague = not (candidate.is_setting or candidate.header.mentions("isotherm"))
        if is_named and (shape.overlapping or (shape.several and not is_vague)):
            # Samples 1, 2, 3 that take turns are as likely to be replicates.
            take_turns = np.count_nonzero(np.diff(part)) > part.max()
            longest = max(len(clean(label)) for label in candidate.labels.dropna().unique())
            are_numbers = is_vague and take_turns and longest < 4
            return Cause(candidate, codes, "isotherms", is_plain=not are_numbers)
        blocks = _are_blocks(candidate, shape)
        stands_beside = _stands_beside(candidate, shape) and not isotherm.any()
        is_regular = shape.even or shape.blocks or (is_usual and shape.overlapping)
        if (is_usual and (blocks or shape.even)) or stands_beside:
            return Cause(candidate, codes, "isotherms", is_plain=is_usual)
        if is_regular and self.tubes.apart(isotherm, part):
            return Cause(candidate, codes, "isotherms", is_plain=is_usual)
        if blocks and self._chance(isotherm, part, LAID_OUT.shift) < ANY.chance:
            return Cause(candidate, codes, "isotherms")
        return None

    def _own_doses(self, candidate: Candidate, codes: Ints, isotherm: Ints) -> Cause | None:
        """The cause, if each label has one ci of its own, and a whole series of doses."""
        part = cut(isotherm, codes)
        shape = self.tubes.shape(isotherm, part, codes >= 0, 3, self.tubes.ratio)
        if shape is None or not shape.several or candidate.is_numeric:
            return None
        if self._chance(isotherm, part, LAID_OUT.shift) < LAID_OUT.chance:
            return Cause(candidate, codes, "differs")
        return Cause(candidate, codes, "alike") if candidate.header.mentions("isotherm") else None

    def _drifts(self, condition: str | None, labels: pd.Series, isotherm: Ints) -> bool:
        """Whether the values differ within an isotherm by more than readings of one value do."""
        if not is_numeric_dtype(labels):  # such as "24 h", but no time of day
            number = labels.astype("string").str.extract(r"^(\d+(?:[.,]\d+)?) ?[^\d:/.-]*$")[0]
            labels = number.str.replace(",", ".").astype(float)
        each = labels[self.tubes.dosed].groupby(isotherm[self.tubes.dosed])
        most = _KELVIN if condition == "temperature" else _SHARE * each.max().abs()
        return bool((each.max() - each.min() > most).any())


def _cuts(isotherm: Ints, codes: Ints) -> bool:
    return bool(cut(isotherm, codes).max() > isotherm.max())


def _stands_beside(candidate: Candidate, shape: Shape) -> bool:
    return shape.block_aside and not candidate.is_numeric and not candidate.is_made


def _are_blocks(candidate: Candidate, shape: Shape) -> bool:
    return shape.only_blocks or _stands_beside(candidate, shape)


def _is_result(applied: AppliedTable, column: str) -> bool:
    """Errors and results, such as a final pH, follow the tubes and explain nothing."""
    header = header_of(applied.table, column)
    is_result = header.is_derived or header.is_desorption or header.role in ("ce", "sorbed")
    is_result = (is_result or header.mentions("ce", "sorbed")) and not header.condition
    return (is_result or header.mentions("signal")) and applied.table.has_numbers(column)
