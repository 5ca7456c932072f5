"""The tubes of one model, brought as far as points with weights."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._tubes.grouping import group_tubes
from .._tubes.inputs import Inputs
from .._tubes.labels import Isotherms
from .._tubes.screening import (
    IMPOSSIBLE,
    NOT_SORBED,
    describe_excluded,
    describe_impossible,
    refuse_excluded,
    screen,
)
from .._tubes.segments import stable_order
from .._typing import Floats, Mask
from .._uncertainty.covariance import PointErrors
from .._uncertainty.gammas import Gammas, evidence, own_gammas, pooled_gammas
from .._uncertainty.lines import joint_first_slopes, regress
from ..exceptions import InputError, NotEstimableError
from .failures import BAD_WEIGHTS, FAILURES, NOTHING_SORBED, TOO_FEW_POINTS, find_failures


class Sample:
    """Everything about a model that does not depend on its formula.

    `keys` name the isotherms, and `incomplete` marks tubes that lack a label or covariate; those
    without a label form an isotherm without points.
    `gammas` overrides the estimates, for an isotherm out of a pooled table.
    """

    @np.errstate(all="ignore")
    def __init__(
        self,
        inputs: Inputs,
        keys: Sequence[pd.Series] = (),
        incomplete: Mask | None = None,
        gammas: Gammas | None = None,
    ) -> None:
        self.inputs, self.keys, self.incomplete = inputs, keys, incomplete
        self.pooled_elsewhere = gammas is not None
        self.tubes = screen(inputs, incomplete)
        status = self.tubes.status
        self.n_excluded = np.count_nonzero(status)
        if self.n_excluded:
            for row in np.flatnonzero(status == IMPOSSIBLE)[:1]:
                raise InputError(describe_impossible(inputs, row))
            refuse_excluded(inputs, status)

        self.isotherms = Isotherms.from_keys(keys, inputs.size)
        codes, number = self.isotherms.codes, len(self.isotherms)
        rows = np.arange(inputs.size) if number == 1 else stable_order(codes)
        self.grouping = group_tubes(self.tubes, rows, codes[rows], number, inputs.c_ref)
        self.points = self.grouping.points
        first = regress(self.points)
        self.failure = find_failures(self.grouping, first.has_slope, status, codes)
        #: The isotherms that are reported: all but those that hold the unlabelled tubes.
        self.reported = np.arange(number)
        if self.isotherms.unlabelled is not None:
            self.reported = np.setdiff1d(self.reported, codes[self.isotherms.unlabelled])
        if len(self.reported) <= 1:
            self._refuse(self.failure[self.reported[0]] if len(self.reported) else TOO_FEW_POINTS)
        if number == 1:
            sets, solutions = self.grouping.sets, self.grouping.solutions
            self.gammas = gammas or own_gammas(sets, solutions, inputs.gamma_i, inputs.gamma_e)
            self.first_slopes: Floats = first.slope
        else:
            self._join()
            self.first_slopes = joint_first_slopes(self.points, first)
        self.errors = PointErrors.of(self.points, self.first_slopes, self.gammas)
        weights = self.errors.weights
        if np.count_nonzero((weights > 0) & (weights < np.inf)) < len(weights):
            self._refuse(BAD_WEIGHTS)

    def _join(self) -> None:
        """Pool the γ over the isotherms, and find the solutions that they share."""
        n_points = len(self.points.delta)
        if n_points < 2:
            swapped = n_points == 0 and NOT_SORBED in self.tubes.status
            self._refuse(NOTHING_SORBED if swapped else TOO_FEW_POINTS)
        # Whether an isotherm of a single point is determined is for the formula to say.
        self.failure[self.points.isotherms.counts > 0] = 0
        everywhere = np.zeros(len(self.isotherms), np.intp)
        given = self.inputs.gamma_i, self.inputs.gamma_e
        self.gammas = pooled_gammas(*evidence(self.grouping), everywhere, *given)
        shared = self.grouping.solutions.link(everywhere)[self.points.solution]
        self.points = self.points._replace(solution=shared)

    def _refuse(self, failure: int) -> None:
        if failure:
            context = f" {self.describe_excluded()}" if self.n_excluded else ""
            raise NotEstimableError(FAILURES[failure] + context)

    def describe_excluded(self) -> str:
        return describe_excluded(self.inputs, self.tubes.status)
