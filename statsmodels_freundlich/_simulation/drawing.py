"""Simulate an experiment many times, and bring the draws as far as points."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._fitting.paper_fit import line_failures
from .._fitting.tube_table import TubeTable
from .._paper.straight_lines import regress
from .._tubes.grouping import Points, ReplicateSets, average
from .._tubes.segments import Segments, keep_freed_memory
from .._typing import Floats, Mask
from .._uncertainty.gammas import estimate_gamma_e, estimate_gamma_i, quotient_scatter
from ..equations import fractional_decrease
from .cases import Draws
from .experiment import Experiment, error_free_batch, true_tubes
from .true_tubes import as_inputs


class Simulator:
    """Draws of one experiment.

    Draws that lose no tube all group alike, and are worked side by side, a column each. The
    others go through the screening and grouping of a real table.
    """

    def __init__(self, experiment: Experiment) -> None:
        keep_freed_memory()
        truth = true_tubes(experiment)
        batch = error_free_batch(experiment, truth)
        self.grouping, self.gammas = batch.grouping, batch.table.gammas(batch)
        self.truth = truth.take(self.grouping.rows)
        self.c_ref = experiment.c_ref
        #: Running counts of the tubes excluded, the draws that lost any, and those left unfit.
        self.n_excluded = self.n_affected = self.n_failed = 0

    def draw(self, isotherms: int, rng: np.random.Generator) -> Iterator[tuple[Draws, Mask | None]]:
        """Yield the draws in groups, each with the draws that can be fitted (None for all)."""
        ci, ce = self.truth.measure(isotherms, rng)
        ci_by_tube = ci[self.truth.solution]
        if ce.min() > 0 and (ce < ci_by_tube).all():
            yield self._side_by_side(ci, ci_by_tube, ce), None
            return
        whole = ((ce > 0) & (ce < ci_by_tube)).all(axis=0)
        if whole.any():
            yield self._side_by_side(ci[:, whole], ci_by_tube[:, whole], ce[:, whole]), None
        yield from self._screened(ci[:, ~whole], ce[:, ~whole])

    def _side_by_side(self, ci: Floats, ci_by_tube: Floats, ce: Floats) -> Draws:
        truth, grouping, true = self.truth, self.grouping, self.grouping.points
        ratio = truth.mass_per_volume[:, None]
        points = Points(
            *average(ci_by_tube, ce, ratio, self.c_ref, grouping.point_tubes),
            replicates=true.replicates[:, None],
            isotherms=true.isotherms,
            solution=true.solution,
        )
        return Draws(
            points,
            true.delta[:, None],
            self.gammas,
            quotient_scatter(ci / truth.ci[:, None], Segments(np.array([len(ci)]))),
            estimate_gamma_e(ReplicateSets(ce, grouping.point_tubes, true.isotherms)),
        )

    def _screened(self, ci: Floats, ce: Floats) -> Iterator[tuple[Draws, Mask]]:
        truth = self.truth
        table = TubeTable(*as_inputs(truth.long_columns(ci, ce), c_ref=self.c_ref))
        self.n_affected += ce.shape[1]
        self.n_excluded += int(np.count_nonzero(table.tubes.status))
        true_delta = fractional_decrease(truth.ci[truth.solution], truth.ce)
        for batch in table.batches():
            grouping = batch.grouping
            fitted = line_failures(batch, regress(grouping.points).has_slope) == 0
            self.n_failed += int(np.count_nonzero(~fitted))
            draws = Draws(
                grouping.points,
                grouping.point_tubes.mean(true_delta[grouping.rows % len(true_delta)]),
                self.gammas,
                estimate_gamma_i(grouping.solutions, len(fitted)),
                estimate_gamma_e(grouping.sets),
            )
            yield draws, fitted
