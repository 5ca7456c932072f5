"""Local minimisation of S within bounds: a damped Gauss-Newton method with a trust region.

Each step minimises the quadratic model of S, with a Levenberg-Marquardt ridge, over the
coordinates that are not held at a bound (the active set). It is cut short at the trust radius, or
at the first bound that it meets. A step that lowers S is accepted. The radius shrinks where S fell
much less than the model predicted, and otherwise grows.

Many problems are solved side by side. Each has its own radius, and leaves when it has converged.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints, Mask
from .box import Box
from .linear_algebra import diagonal, dot, solve, times
from .trials import Trials

#: The longest step along any axis.
LARGEST_RADIUS = 3.0
# A relative change in S that is rounding error.
_ROUNDING = 1e-13


class Descent(NamedTuple):
    best: Trials
    #: The small step that was no longer taken; NaN where there was no convergence.
    last_step: Floats

    @property
    def converged(self) -> Mask:
        return np.isfinite(self.last_step[0])


def minimise(
    evaluate: Callable[[Floats, Ints], Trials],
    start: Trials,
    box: Box,
    tolerance: Callable[[Floats, Ints], Floats],
    most_steps: int = 200,
) -> Descent:
    """Descend from `start`, within the `box`, until a step promises less than `tolerance`.

    `evaluate` is given coordinates, and `tolerance` values of S. The second argument of both says
    which of the problems those belong to.
    """
    best = start.copy()
    last_step = np.full_like(start.gradient, np.nan)
    running = np.arange(len(start))
    current = start
    radius = np.full(len(start), LARGEST_RADIUS)
    for _ in range(most_steps):
        step = _newton_step(current, box.upper, radius * box.step_scale(current.coordinates))
        unfinished = -dot(step, current.gradient) > tolerance(current.s, running)
        if not (len(running) and unfinished.all()):
            best.put(running, current)
            last_step[:, running[~unfinished]] = step[:, ~unfinished]
            kept = unfinished.nonzero()[0]
            if not len(kept):
                return Descent(best, last_step)
            running, current = running[kept], current.take(kept)
            step, radius = step[:, kept], radius[kept]
        scale = box.step_scale(current.coordinates)
        target = advance(current.coordinates, step, box.upper, radius * scale)
        tried = evaluate(target, running)
        current, radius = _accept_or_reject(current, tried, target, radius, scale)
    best.put(running, current)
    return Descent(best, last_step)


def inward_direction(coordinates: Floats, upper: Floats) -> Floats:
    """1 for a coordinate at its lower bound, −1 at its upper bound, and otherwise 0."""
    return (coordinates == 0).astype(float) - (coordinates == upper)


def least_ridge(trials: Trials) -> Floats:
    """Enough to make the Hessian regular where a coordinate, or a mix of them, has no effect."""
    return _ROUNDING * (diagonal(trials.hessian) + trials.s) + 1e-100


def advance(coordinates: Floats, step: Floats, upper: Floats, radius: Floats | float) -> Floats:
    """Follow `step` as far as `radius` allows, and land exactly on any bound that it meets."""
    bound = np.where(step > 0, upper, 0.0)
    share_to_bound = np.where(step == 0, np.inf, (bound - coordinates) / step)
    share = np.minimum(share_to_bound, radius / abs(step)).min(axis=0)
    share = np.minimum(share, 1)
    return np.where(share_to_bound <= share * (1 + 1e-12), bound, coordinates + share * step)


def _newton_step(trials: Trials, upper: Floats, radius: Floats) -> Floats:
    """A damped step, which holds each coordinate that it would take past its bound."""
    inward = inward_direction(trials.coordinates, upper)
    free = inward * trials.gradient <= 0
    ridge = abs(trials.gradient) / (2 * radius) + least_ridge(trials)
    while True:
        step = -solve(trials.hessian, trials.gradient[:, None], free, ridge)[:, 0]
        outward = inward * step < 0
        if not np.count_nonzero(outward):
            return step
        free &= ~outward


def _accept_or_reject(
    current: Trials, tried: Trials, target: Floats, radius: Floats, scale: Floats | float
) -> tuple[Trials, Floats]:
    """The trials from which to go on, and their new trust radii."""
    step = target - current.coordinates
    predicted_fall = -dot(step, 2 * current.gradient + times(current.hessian, step))
    actual_fall = current.s - tried.s
    rounding = _ROUNDING * current.s
    # A step to a bound close by lowers S by nothing that shows, but frees the next step.
    accepted = actual_fall > -rounding
    poor = ~accepted | (actual_fall < 0.1 * predicted_fall - rounding)
    length = abs(step / scale).max(axis=0)
    radius = np.where(poor, length / 3, np.minimum(radius * 3, LARGEST_RADIUS))
    following = tried.where(accepted, current)

    # Gauss-Newton misjudges the curvature where residuals stay large, and at a kink in S. Near
    # the minimum, the change in the gradient then corrects it.
    mispredicted = abs(actual_fall - predicted_fall) > 0.2 * predicted_fall
    mispredicted &= abs(actual_fall) < 0.05 * current.s
    if np.count_nonzero(mispredicted):
        updated = _bfgs_update(current.hessian, step, tried.gradient - current.gradient)
        usable = mispredicted & np.isfinite(updated).all(axis=(0, 1))
        np.copyto(following.hessian, updated, where=usable)
    return following, radius


def _bfgs_update(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """From the `change` in the gradient. Powell's damping keeps the result positive definite."""
    expected = times(hessian, step)
    expected_curvature = dot(step, expected)
    curvature = dot(step, change)
    weight = np.where(
        curvature < 0.2 * expected_curvature,
        0.8 * expected_curvature / (expected_curvature - curvature),
        1,
    )
    damped = expected + weight * (change - expected)
    added = damped * damped[:, None] / dot(step, damped)
    removed = expected * expected[:, None] / expected_curvature
    return hessian + added - removed
