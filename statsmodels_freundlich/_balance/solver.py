"""Damped Gauss-Newton in a box, for many small problems side by side, each at its own pace."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._typing import Floats, Ints, Mask

#: The longest step along any axis.
LONGEST = 3.0
_MOST_STEPS = 200


class Trials:
    """Places in a box, each with S, half its gradient and half its Hessian.

    A trial is a column of `rows`, so that choosing among them is one operation. Any further rows
    travel along.
    """

    __slots__ = ("coordinates", "extra", "gradient", "hessian", "rows", "s")

    def __init__(self, rows: Floats, axes: int) -> None:
        self.rows, self.coordinates, self.s = rows, rows[:axes], rows[axes]
        start = 2 * axes + 1
        self.gradient, self.extra = rows[axes + 1 : start], rows[start + axes * axes :]
        self.hessian = rows[start : start + axes * axes].reshape(axes, axes, -1)

    @classmethod
    def pack(
        cls, coordinates: Floats, s: Floats, gradient: Floats, hessian: Floats, *extra: Floats
    ) -> Trials:
        axes = len(coordinates)
        rows = [coordinates, s[None], gradient, hessian.reshape(axes * axes, -1), *extra]
        return cls(np.concatenate(rows), axes)

    def take(self, columns: Ints) -> Trials:
        return Trials(self.rows.take(columns, axis=1), len(self.coordinates))

    def where(self, kept: Mask, other: Trials) -> Trials:
        return Trials(np.where(kept, self.rows, other.rows), len(self.coordinates))


def solve(matrix: Floats, right: Floats, free: Mask, ridge: Floats | float = 0.0) -> Floats:
    """Solve positive definite systems (axis, axis, trial) for their `free` unknowns; others are 0."""
    axes = len(matrix)
    system = np.concatenate([matrix * free, right], axis=1) * free[:, None]
    diagonal = np.einsum("iik->ik", system[:, :axes])
    diagonal += ridge + ~free
    for axis in range(axes):
        row = system[axis] / system[axis, axis]
        system -= system[:, axis, None] * row
        system[axis] = row
    return system[:, axes:]


def times(matrix: Floats, vector: Floats) -> Floats:
    return (matrix * vector).sum(axis=1)


def least_ridge(trials: Trials) -> Floats:
    """Enough to make the Hessian regular where a coordinate, or a mix of them, has no effect."""
    return 1e-13 * (np.einsum("iik->ik", trials.hessian) + trials.s) + 1e-100


def advance(coordinates: Floats, step: Floats, upper: Floats, radius: Floats | float) -> Floats:
    """Follow `step` as far as the box and `radius` allow, landing exactly on a face that it meets."""
    face = upper * (step > 0)
    room = np.where(step == 0, np.inf, (face - coordinates) / step)
    share = np.minimum(np.minimum(room, radius / abs(step)).min(axis=0), 1)
    return np.where(room <= share * (1 + 1e-12), face, coordinates + share * step)


def _descent(trials: Trials, upper: Floats, radius: Floats) -> Floats:
    """A damped Newton step that does not leave the box through a face that it starts on."""
    inward = (trials.coordinates == 0) * 1.0 - (trials.coordinates == upper)
    free = inward * trials.gradient <= 0
    ridge = abs(trials.gradient) / (2 * radius) + least_ridge(trials)
    while True:
        step = -solve(trials.hessian, trials.gradient[:, None], free, ridge)[:, 0]
        outward = inward * step < 0
        if not np.count_nonzero(outward):
            return step
        free &= ~outward


def minimise(
    evaluate: Callable[[Floats, Ints], Trials],
    start: Trials,
    upper: Floats,
    tolerance: Callable[[Floats, Ints], Floats],
) -> tuple[Trials, Floats]:
    """Descend until a step promises less than `tolerance`.

    Both functions are told which of the problems they are asked about. Returns the best trials,
    and the small step that remains, which is NaN where there was no convergence.
    """
    best, remaining = Trials(start.rows.copy(), len(upper)), np.full_like(start.gradient, np.nan)
    problems, now = np.arange(len(start.s)), start
    radius = np.full(len(problems), LONGEST)
    for _ in range(_MOST_STEPS):
        step = _descent(now, upper, radius)
        going = -(step * now.gradient).sum(axis=0) > tolerance(now.s, problems)
        if np.count_nonzero(going) < len(going) or not len(going):
            best.rows[:, problems], remaining[:, problems[~going]] = now.rows, step[:, ~going]
            kept = going.nonzero()[0]
            if not len(kept):
                return best, remaining
            problems, now, step, radius = (
                problems[kept],
                now.take(kept),
                step[:, kept],
                radius[kept],
            )
        target = advance(now.coordinates, step, upper, radius)
        step = target - now.coordinates
        tried = evaluate(target, problems)
        promised = -(step * (2 * now.gradient + times(now.hessian, step))).sum(axis=0)
        gained, length = now.s - tried.s, abs(step).max(axis=0)
        # A step to a face close by gains nothing that shows, but frees the next one.
        better = gained > -1e-13 * now.s
        poor = ~better | (gained < 0.1 * promised - 1e-13 * now.s)
        radius = np.where(poor, length / 3, np.minimum(radius * 3, LONGEST))
        # Gauss-Newton misjudges the curvature where residuals stay large, and at the floor of D.
        misjudged = (abs(gained - promised) > 0.2 * promised) & (abs(gained) < 0.05 * now.s)
        before, now = now, tried.where(better, now)
        if np.count_nonzero(misjudged):
            learnt = _secant_update(before.hessian, step, tried.gradient - before.gradient)
            np.copyto(now.hessian, learnt, where=misjudged & np.isfinite(learnt).all(axis=(0, 1)))
    best.rows[:, problems] = now.rows
    return best, remaining


def _secant_update(hessian: Floats, step: Floats, change: Floats) -> Floats:
    """BFGS, with Powell's damping to keep the Hessian positive definite."""
    expected = times(hessian, step)
    assumed, found = (step * expected).sum(axis=0), (step * change).sum(axis=0)
    trust = np.where(found < 0.2 * assumed, 0.8 * assumed / (assumed - found), 1)
    change = expected + trust * (change - expected)
    found = (step * change).sum(axis=0)
    return hessian + change * change[:, None] / found - expected * expected[:, None] / assumed
