"""The least S of each isotherm in a block, and the covariance of the coordinates there."""

from __future__ import annotations

import enum

import numpy as np

from .._typing import Floats, Ints
from .._uncertainty.covariance import Parts
from .limits import TIE, settle
from .objective import Objective
from .solver import Trials, advance, minimise, solve

# A descent ends when its next step promises to lower S by less than this share.
_CONVERGED = 1e-11
# A variance this many times what it would be with the other coordinates known is rounding error.
_SINGULAR = 1e13


class Failure(enum.IntEnum):
    """Why an isotherm has no estimate."""

    NONE = 0
    #: Fewer points, or fewer different pairs of ci and R, than parameters.
    TOO_FEW_POINTS = 1
    #: No curve of this form predicts a ce for every point, or a point is not finite.
    NO_FINITE_S = 2
    NOT_CONVERGED = 3
    #: Many curves fit equally well.
    UNDETERMINED = 4


class Estimate:
    """Isotherms lie along the last axis of every array."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        block, axes = objective.block, len(objective.box.names)
        everyone = np.arange(len(block.members))
        least, converged = least_s(objective, *objective.starts())
        self.settled = settle(objective, least)
        moved = self.settled.limit.any()
        self.best: Trials = objective(self.settled.coordinates, everyone) if moved else least
        self.predicted = objective.predict(self.best.coordinates, everyone)

        information = objective.information(self.predicted, everyone)
        free, total = ~(self.settled.held | self.settled.idle), information.total
        inverse = solve(total, np.eye(axes)[:, :, None] + np.zeros_like(total), free)
        self.covariance = Parts(*(sandwich(inverse, part) for part in information))
        inflation = np.einsum("iik,iik->ik", inverse, total)
        regular = (~free | ((inflation > 0) & (inflation < _SINGULAR))).all(axis=0)
        self.failure: Ints = np.where(regular, Failure.NONE, Failure.UNDETERMINED)
        self.failure[~converged] = Failure.NOT_CONVERGED
        self.failure[~np.isfinite(self.best.s)] = Failure.NO_FINITE_S
        self.failure[block.distinct < axes] = Failure.TOO_FEW_POINTS


def least_s(objective: Objective, starts: Floats, isotherm: Ints) -> tuple[Trials, Floats]:
    """The best of the descents from `starts`, which go round the isotherms, and if it converged."""
    upper, negligible = objective.box.upper, objective.block.negligible
    everyone = np.arange(len(negligible))
    found, remaining = minimise(
        lambda coordinates, which: objective(coordinates, isotherm[which]),
        objective(starts, isotherm),
        upper,
        lambda s, which: _CONVERGED * s + negligible[isotherm[which]],
    )
    s, converged = (
        each.reshape(-1, len(everyone)) for each in (found.s, np.isfinite(remaining[0]))
    )
    # The first of those that tie, so that rounding error does not choose.
    ties = s <= s.min(axis=0) * (1 + TIE) + 10 * negligible
    chosen = (ties * (1 + converged)).argmax(axis=0) * len(everyone) + everyone
    best = found.take(chosen)
    polished = objective(advance(best.coordinates, remaining[:, chosen], upper, 1e-3), everyone)
    return polished.where(polished.s <= best.s * (1 + _CONVERGED), best), converged.ravel()[chosen]


def sandwich(outer: Floats, inner: Floats) -> Floats:
    """outer·inner·outer′, for each isotherm."""
    return np.einsum("aik,ibk->abk", outer, np.einsum("ijk,bjk->ibk", inner, outer))
