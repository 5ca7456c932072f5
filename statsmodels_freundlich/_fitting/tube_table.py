"""The way from tubes to points and γ, which every estimator and entry point takes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .._findings.excluded_tubes import describe_excluded, describe_impossible
from .._findings.failures import describe_failure
from .._findings.finding import Failure
from .._tubes.controls import find_controls
from .._tubes.grouping import Grouping, group_tubes
from .._tubes.inputs import Inputs
from .._tubes.labels import Isotherms
from .._tubes.screening import IMPOSSIBLE, Tubes, screen
from .._tubes.segments import Segments, keep_freed_memory, stable_order
from .._tubes.solutions import Solutions
from .._typing import Floats, Ints, Mask
from .._uncertainty.gammas import GammaEstimate, Gammas, evidence, own_gammas, pooled_gammas
from ..exceptions import InputError, NotEstimableError

# Enough tubes to hide Python's overhead, and few enough to stay in the processor's cache.
BATCH_TUBES = 60_000


@dataclass
class Batch:
    """The isotherms in `span`, numbered from 0, and their tubes, found at `rows` in the table."""

    table: TubeTable
    span: slice
    rows: Ints | slice
    tubes: Tubes
    isotherm: Ints
    grouping: Grouping
    #: The batch as screening left it, if an estimator has taken excluded tubes back in.
    before: Batch | None = None

    @property
    def screened(self) -> Batch:
        return self.before or self

    def __len__(self) -> int:
        return self.span.stop - self.span.start

    def table_rows(self, rows: Ints) -> Ints:
        """The positions in the table of these tubes of the batch."""
        return rows + self.rows.start if isinstance(self.rows, slice) else self.rows[rows]

    def dosing(self) -> dict[str, Floats]:
        """The δ, mean ci and mean M/V of each point; NaN for ce and X alone."""
        rows, points = self.grouping.rows, self.grouping.point_tubes
        ratios = np.broadcast_to(self.tubes.ratios(rows), rows.shape)
        columns = {
            "delta": self.grouping.points.delta,
            "ci": points.mean(self.tubes.ci[rows]),
            "mass_per_volume": points.mean(ratios),
        }
        if self.tubes.balanced:
            return columns
        return dict.fromkeys(columns, np.full(len(points), np.nan))

    def least_delta(self) -> Floats:
        """Of each isotherm's points; a blank has none, and nor have ce and X alone."""
        if not self.tubes.balanced:
            return np.full(len(self), np.nan)
        points = self.grouping.points
        return points.isotherms.least(points.delta)

    def n_distinct(self) -> Ints:
        """How many different concentrations or doses each isotherm has."""
        return self.grouping.points.isotherms.sum(self.grouping.opens_set.astype(np.intp))

    def table_status(self) -> Ints:
        """The status of every tube of the table, where this batch is all its isotherms."""
        status = self.table.tubes.status.copy()
        status[self.rows] = self.tubes.status
        return status

    def refuse(self, failure: int) -> None:
        """Raise for a model's failure, if it has one."""
        if failure:
            status = self.table_status()
            context = f" {describe_excluded(self.table.inputs, status)}" if status.any() else ""
            raise NotEstimableError(describe_failure(failure) + context)


class TubeTable:
    """Screened tubes, handed out as batches of whole isotherms.

    `pools` says, by isotherm, which share their γ. `joint` isotherms are in one model, and so share
    their solutions too. `incomplete` marks tubes that lack a label or a covariate.
    """

    def __init__(
        self,
        inputs: Inputs,
        isotherms: Isotherms,
        pools: Ints | None = None,
        *,
        joint: bool = False,
        incomplete: Mask | None = None,
    ) -> None:
        self.inputs, self.isotherms, self.pools = inputs, isotherms, pools
        self.joint, self.incomplete = joint, incomplete
        self.tubes = screen(inputs, isotherms.unlabelled if incomplete is None else incomplete)
        self.controls = find_controls(inputs, self.tubes, isotherms)
        codes, status = isotherms.codes, self.tubes.status
        self._segments = Segments.from_codes(codes, len(isotherms))
        in_order = len(self._segments) == 1 or (codes[1:] >= codes[:-1]).all()
        self._order = None if in_order else stable_order(codes)
        self._pooled: Gammas | None = None

        #: The isotherms that no estimator can fit, and the first impossible tube of each.
        self.failure = np.zeros(len(self._segments), np.intp)
        self.impossible = (status == IMPOSSIBLE).nonzero()[0]
        if len(self.impossible):
            spoilt, first = np.unique(codes[self.impossible], return_index=True)
            self.impossible = np.sort(self.impossible[first])
            self.failure[spoilt] = Failure.BAD_VALUE
            status[self.failure[codes] > 0] = IMPOSSIBLE
            if inputs.invalid == "raise":
                self.refuse_impossible()
        if isotherms.unlabelled is not None:
            self.failure[codes[isotherms.unlabelled]] = Failure.NO_LABEL
        #: How many of the labels are isotherms, and not only controls.
        self.n_isotherms = len(isotherms)
        if self.controls is not None:
            alone = np.flatnonzero(self.controls.alone)
            self.failure[alone] = Failure.ONLY_CONTROLS
            self.n_isotherms -= len(alone)

    def refuse_impossible(self) -> None:
        if len(self.impossible):
            raise InputError(describe_impossible(self.inputs, self.impossible[0]))

    def whole(self) -> Batch:
        return self._batch(0, len(self.isotherms))

    def batches(self) -> Iterator[Batch]:
        keep_freed_memory()
        return (self._batch(low, high) for low, high in pairwise(self.cuts()))

    def cuts(self) -> list[int]:
        """The first isotherm of each batch, and the end of the last."""
        starts = self._segments.starts.searchsorted(np.arange(0, self.inputs.size, BATCH_TUBES))
        return np.unique([*starts, len(self.isotherms)]).tolist()

    def gammas(self, batch: Batch) -> Gammas:
        """The γ of each isotherm of the batch: as given, its own, or those of its pool."""
        batch = batch.screened
        if not self.tubes.balanced:
            unknown = GammaEstimate(variance=np.zeros(len(batch)), df=np.zeros(len(batch)))
            return Gammas(for_ci=unknown, for_ce=unknown)
        if self.pools is None:
            sets, solutions = batch.grouping.sets, batch.grouping.solutions
            return own_gammas(sets, solutions, self.inputs.gamma_i, self.inputs.gamma_e)
        if self._pooled is None:
            batches = [batch] if len(batch) == len(self.isotherms) else self.batches()
            self._pooled = self._pool(batches, self.pools)
        return self._pooled.take(self.pools[batch.span])

    @np.errstate(all="ignore")
    def _batch(self, low: int, high: int) -> Batch:
        starts, counts = self._segments.starts, self._segments.counts
        stretch = slice(starts[low], starts[high - 1] + counts[high - 1])
        rows = stretch if self._order is None else self._order[stretch]
        everything = len(self._segments) == 1
        tubes = self.tubes if everything else self.tubes.take(rows)
        isotherm = self.isotherms.codes[rows] - low
        grouping = group_tubes(tubes, isotherm, high - low, self.inputs.c_ref)
        return Batch(self, slice(low, high), rows, tubes, isotherm, grouping)

    def _pool(self, batches: Iterable[Batch], pools: Ints) -> Gammas:
        estimates, solutions = [], []
        for batch in batches:
            estimate, own = evidence(batch.grouping)
            estimates.append(estimate)
            solutions.append(own._replace(isotherm=own.isotherm + batch.span.start))
        own_e = GammaEstimate(
            variance=np.concatenate([estimate.variance for estimate in estimates]),
            df=np.concatenate([estimate.df for estimate in estimates]),
        )
        return pooled_gammas(
            own_e,
            Solutions.join(solutions),
            scope=pools,
            gamma_i=self.inputs.gamma_i,
            gamma_e=self.inputs.gamma_e,
        )


def model_batch(
    inputs: Inputs, keys: Sequence[pd.Series] = (), incomplete: Mask | None = None
) -> Batch:
    """All isotherms of one model, which `keys` name. Tubes without a label are in none."""
    isotherms = Isotherms.from_keys(keys, inputs.size).labelled()
    if not len(isotherms):
        raise NotEstimableError(describe_failure(Failure.NO_LABEL))
    joint = len(isotherms) > 1
    pools = np.zeros(len(isotherms), np.intp) if joint else None
    table = TubeTable(inputs, isotherms, pools, joint=joint, incomplete=incomplete)
    table.refuse_impossible()
    return table.whole()
