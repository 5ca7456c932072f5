"""Fit every isotherm of a long table by itself, a batch of isotherms at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .._tubes.grouping import Grouping, group_tubes
from .._tubes.inputs import Inputs
from .._tubes.labels import Isotherms
from .._tubes.screening import (
    IMPOSSIBLE,
    UNLABELLED,
    Tubes,
    describe_excluded,
    describe_impossible,
    refuse_excluded,
    screen,
)
from .._tubes.segments import Segments, keep_freed_memory, stable_order
from .._tubes.solutions import Solutions
from .._typing import Floats, Ints, Mask
from .._uncertainty.covariance import PointErrors
from .._uncertainty.gammas import Estimate, Gammas, evidence, own_gammas, pooled_gammas
from .._uncertainty.lines import describe_lines, line_chi2, regress
from .._uncertainty.scale_and_df import ErrorScale, ci_share
from ..exceptions import ExcludedTubesWarning, InputError
from .failures import BAD_VALUE, BAD_WEIGHTS, FAILURES, NO_A_PRIORI, NO_LABEL, find_failures
from .findings import Message, describe_findings
from .fits import Fits, describe_failures, to_frame
from .sample import Sample

# Enough tubes to hide Python's overhead, and few enough to stay in the processor's cache.
BATCH_TUBES = 60_000
# Past this many, an isotherm's note does not name the row of its impossible value.
_NAMED_ROWS = 1_000


@dataclass
class Batch:
    """Consecutive isotherms, numbered from 0, and their tubes, found at `rows` in the table."""

    span: slice
    rows: Ints | slice
    tubes: Tubes
    isotherm: Ints
    grouping: Grouping


class Study:
    """A table of isotherms; `scope` says, by isotherm, which share their γ."""

    def __init__(
        self,
        inputs: Inputs,
        isotherms: Isotherms,
        scope: Ints | None = None,
        cov_type: str = "auto",
    ) -> None:
        self.inputs, self.isotherms, self.cov_type = inputs, isotherms, cov_type
        self.tubes = screen(inputs, isotherms.unlabelled)
        codes, status = isotherms.codes, self.tubes.status
        impossible = np.flatnonzero(status == IMPOSSIBLE)
        if len(impossible) and inputs.invalid == "raise":
            raise InputError(describe_impossible(inputs, impossible[0]))
        refuse_excluded(inputs, status)
        spoilt, first = np.unique(codes[impossible], return_index=True)
        self._impossible_rows = dict(zip(spoilt, impossible[first][:_NAMED_ROWS], strict=False))
        self._failure = np.zeros(len(isotherms), np.intp)
        self._failure[spoilt] = BAD_VALUE
        self._failure[codes[status == UNLABELLED]] = NO_LABEL
        if len(spoilt):
            status[self._failure[codes] == BAD_VALUE] = IMPOSSIBLE

        self._order = None if (codes[1:] >= codes[:-1]).all() else stable_order(codes)
        self._runs = Segments.from_codes(codes, len(isotherms))
        self._pooled = None if scope is None else self._pool(scope)

    def batches(self) -> Iterator[Batch]:
        keep_freed_memory()
        segments, size = self._runs, self.inputs.size
        cuts = np.unique(
            [*segments.starts.searchsorted(np.arange(0, size, BATCH_TUBES)), len(segments)]
        )
        for low, high in pairwise(cuts):
            rows = self._rows(low, high)
            tubes, isotherm = self.tubes.take(rows), self.isotherms.codes[rows] - low
            with np.errstate(all="ignore"):
                grouping = group_tubes(
                    tubes, np.arange(len(isotherm)), isotherm, high - low, self.inputs.c_ref
                )
            yield Batch(slice(low, high), rows, tubes, isotherm, grouping)

    def _rows(self, low: int, high: int) -> Ints | slice:
        starts, counts = self._runs.starts, self._runs.counts
        rows = slice(starts[low], starts[high - 1] + counts[high - 1])
        return rows if self._order is None else self._order[rows]

    @np.errstate(all="ignore")
    def _pool(self, scope: Ints) -> Gammas:
        estimates, solutions = [], []
        for batch in self.batches():
            estimate, own = evidence(batch.grouping)
            estimates.append(estimate)
            solutions.append(own._replace(isotherm=own.isotherm + batch.span.start))
        own_e = Estimate(*map(np.concatenate, zip(*estimates, strict=True)))
        given = self.inputs.gamma_i, self.inputs.gamma_e
        return pooled_gammas(own_e, Solutions.join(solutions), scope, *given).take(scope)

    def failures(self, batch: Batch, has_slope: Mask) -> Ints:
        own = find_failures(batch.grouping, has_slope, batch.tubes.status, batch.isotherm)
        known = self._failure[batch.span]
        return np.where(known > 0, known, own)

    @np.errstate(all="ignore")
    def fit(self, batch: Batch) -> tuple[Fits, PointErrors]:
        inputs, grouping = self.inputs, batch.grouping
        points, segments = grouping.points, grouping.points.isotherms
        gammas = (
            own_gammas(grouping.sets, grouping.solutions, inputs.gamma_i, inputs.gamma_e)
            if self._pooled is None
            else self._pooled.take(batch.span)
        )
        first = regress(points)
        errors = PointErrors.of(points, first.slope, gammas)
        second = regress(points, errors.weights)
        chi2 = line_chi2(second, errors, segments)
        reference = ErrorScale(gammas, chi2, segments.counts - 2.0, self.cov_type)
        failure = self.failures(batch, first.has_slope)
        failure[(failure == 0) & ~np.isfinite(second.slope)] = BAD_WEIGHTS
        failure[(failure == 0) & reference.from_gammas & ~gammas.absolute] = NO_A_PRIORI
        carbon = inputs.values.get("organic_carbon")
        fits = Fits(
            describe_lines(second, errors, segments),
            reference,
            reference.lack_of_fit_pvalue(ci_share(errors, segments)),
            points,
            inputs.c_ref,
            failure,
            batch.tubes.status,
            batch.isotherm,
            carbon[batch.rows] if carbon is not None and carbon.ndim else carbon,
        )
        return fits, errors

    def table(self, alpha: float) -> tuple[pd.DataFrame, list[Message]]:
        """The table of `fit_isotherms`, and what to say about it."""
        columns: dict[str, Floats] = {}
        for batch in self.batches():
            for name, values in self.fit(batch)[0].columns(alpha).items():
                if name not in columns:
                    columns[name] = np.empty(len(self.isotherms), values.dtype)
                columns[name][batch.span] = values
        index = self.isotherms.index
        table = to_frame(columns, index)
        if self._impossible_rows:
            table.iloc[list(self._impossible_rows), table.columns.get_loc("notes")] = [
                f"Not fitted. {FAILURES[BAD_VALUE]} {describe_impossible(self.inputs, row)}"
                for row in self._impossible_rows.values()
            ]
        messages: list[Message] = []
        if self.tubes.status.any():
            messages += [(ExcludedTubesWarning, describe_excluded(self.inputs, self.tubes.status))]
        messages += describe_failures(columns, table["notes"])
        return table, messages + describe_findings(columns, index, joint=False)

    def sample(self, isotherm: int) -> Sample:
        """One isotherm, with the γ that it has here."""
        rows = self._rows(isotherm, isotherm + 1)
        rows = np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows
        gammas = self._pooled and self._pooled.take(slice(isotherm, isotherm + 1))
        return Sample(self.inputs.take(rows), gammas=gammas)
