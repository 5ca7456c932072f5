"""Ends of profile intervals: how far a parameter can go before the least S passes a ceiling.

Each end is approached in rounds. A step to where the quadratic model of S puts the end (Venzon and
Moolgavkar, 1988) is followed, where need be, by a descent with the parameter pinned.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints, Mask
from .objective import Objective
from .solver import LONGEST, Trials, advance, least_ridge, minimise, solve

_MOST_ROUNDS = 100
# How near the ceiling S must be, as a share of the rise, for one more step to finish the search.
_CLOSE = 1e-4


class Goals(NamedTuple):
    """An entry for each end that is sought."""

    isotherm: Ints
    parameter: Ints
    sign: Floats
    ceiling: Floats
    rise: Floats

    def take(self, chosen: Ints) -> Goals:
        return Goals(*(each[chosen] for each in self))


def profile_ends(objective: Objective, best: Trials, isotherm: Ints, rise: Floats) -> Floats:
    """The logarithms of the ends (side, parameter, entry), for S up to `rise` (parameter, entry)."""
    ends = np.full((2, *rise.shape), np.nan)
    side, parameter, entry = np.nonzero(np.isfinite(rise) & np.ones((2, 1, 1), bool))
    start = best.take(isotherm[entry])
    rises = np.maximum(rise[parameter, entry], objective.block.negligible[isotherm[entry]])
    goals = Goals(isotherm[entry], parameter, 2.0 * side - 1, start.s + rises, rises)
    reach, last = _search(objective, goals, start)

    # Where the region within the ceiling meets a face of the box it may have several far corners.
    # The ends of the other parameters lead to those.
    touches = ((last.coordinates == 0) | (last.coordinates == objective.box.upper)).any(axis=0)
    if touches.any():
        table = np.full((len(isotherm), 2 * len(rise)), -1)
        table[entry, 2 * parameter + side] = np.where(touches, np.arange(len(entry)), -1)
        goal, column = np.nonzero((table[entry] >= 0) & (reach < np.inf)[:, None])
        seed = table[entry[goal], column]
        useful = (seed != goal) & (last.s[seed] <= (goals.ceiling + _CLOSE * goals.rise)[goal])
        goal, seed = goal[useful], seed[useful]
        np.fmax.at(reach, goal, _search(objective, goals.take(goal), last.take(seed))[0])
    ends[side, parameter, entry] = goals.sign * reach
    return ends


def _search(objective: Objective, goals: Goals, start: Trials) -> tuple[Floats, Trials]:
    """How far each goal gets, as sign·ln(value), and the trial that it ends on."""
    upper, axes = objective.box.upper, len(start.coordinates)
    now = inside = _surveyed(objective, goals, start)
    reach, last = now.extra[0].copy(), Trials(now.rows.copy(), axes)
    problems, radius = np.arange(len(reach)), np.full(len(reach), LONGEST)
    for _ in range(_MOST_ROUNDS):
        height, at_end, slope = now.extra[0], now.extra[1], now.extra[2:]
        step, promised = _step_to_ceiling(now, slope, goals.ceiling, upper)
        gap, gain = abs(now.s - goals.ceiling) / goals.rise, (slope * step).sum(axis=0)
        arrived = (gap < _CLOSE) & (promised < _CLOSE**2 * 10 * goals.rise) & (abs(gain) < 1e-3)
        arrived &= at_end == 0
        unbounded = (at_end > 0) & (now.s <= goals.ceiling)
        reach[problems] = np.where(
            unbounded, np.inf, np.where(arrived, height + gain, inside.extra[0])
        )
        last.rows[:, problems] = now.where(arrived | unbounded, inside).rows
        kept = np.flatnonzero(~arrived & ~unbounded & (radius > 1e-13) & np.isfinite(gain))
        if not len(kept):
            break
        if len(kept) < len(problems):
            now, inside, goals = now.take(kept), inside.take(kept), goals.take(kept)
            problems, radius, step, gap = problems[kept], radius[kept], step[:, kept], gap[kept]
        target = advance(now.coordinates, step, upper, radius)
        tried = _corrected(objective, goals, objective(target, goals.isotherm))
        excess = (tried.s - goals.ceiling) / goals.rise
        onward = (excess <= 0) & (tried.extra[0] >= inside.extra[0] - 1e-9)
        closer = (excess > 0) & (excess < 0.7 * gap) & (tried.extra[1] == 0)
        inside = tried.where(onward, inside)
        now = tried.where(onward | closer, inside)
        retreat = np.minimum(abs(target - inside.coordinates).max(axis=0), radius) / 2
        radius = np.where(onward | closer, np.minimum(radius * 2, LONGEST), retreat)
    return reach, last


def _surveyed(objective: Objective, goals: Goals, trials: Trials) -> Trials:
    """Add rows: sign·ln(value), ±1 where that is the far or near end of the range, and its slope."""
    box, each = objective.box, np.arange(len(goals.sign))
    ln_c_ref = objective.block.ln_c_ref[goals.isotherm]
    values, slopes = box.ln_slopes(trials.coordinates, ln_c_ref)
    at_end = np.zeros(len(each))
    if np.count_nonzero((trials.coordinates == 0) | (trials.coordinates == box.upper)):
        exact = box.ln_values(trials.coordinates, ln_c_ref)[goals.parameter, each]
        caps = np.log([parameter.cap for parameter in box.parameters])[goals.parameter]
        at_end = goals.sign * ((exact >= caps) * 1.0 - (exact == -np.inf))
    height, slope = values[goals.parameter, each], slopes[goals.parameter, :, each].T
    extra = np.array([goals.sign * height, at_end]), goals.sign * slope
    return Trials.pack(trials.coordinates, trials.s, trials.gradient, trials.hessian, *extra)


def _step_to_ceiling(
    now: Trials, slope: Floats, ceiling: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The step that climbs most within the ceiling, and how far S is above the profile."""
    inward = (now.coordinates == 0) * 1.0 - (now.coordinates == upper)
    free: Mask = np.ones(inward.shape, bool)
    ridge, sides = least_ridge(now), np.stack([now.gradient, slope], axis=1)
    for _ in range(2 ** len(upper)):
        down, along = solve(now.hessian, sides, free, ridge).swapaxes(0, 1)
        fall, spread = (now.gradient * down).sum(axis=0), (slope * along).sum(axis=0)
        pull = np.sqrt(np.maximum(ceiling - now.s + fall, 0) / (spread + 1e-200))
        step = pull * along - down
        if not np.count_nonzero(inward):
            break
        # Hold a coordinate that would leave the box, or free one that is drawn in: one at a time.
        force = pull * slope - now.gradient - (now.hessian * step).sum(axis=1)
        wrong = inward * np.where(free, -step, force) > 0
        if not np.count_nonzero(wrong):
            break
        free = free ^ (wrong & (wrong.cumsum(axis=0) == 1))
    step[inward * step < 0] = 0
    return step, fall - (slope * down).sum(axis=0) ** 2 / (spread + 1e-200)


def _corrected(objective: Objective, goals: Goals, trials: Trials) -> Trials:
    """Lower S without changing the parameter, until it is clear how S compares with the ceiling."""
    box, axes = objective.box, len(trials.coordinates)
    start = _surveyed(objective, goals, trials)
    ln_value, ln_c_ref = goals.sign * start.extra[0], objective.block.ln_c_ref[goals.isotherm]
    own = np.arange(axes)[:, None] == box.own[goals.parameter]
    # At an end of its range, a parameter is pinned by staying on the face.
    at_end = start.extra[1] != 0
    held = at_end & ((start.coordinates == 0) | (start.coordinates == box.upper))
    identity = np.eye(axes)[:, :, None]

    def along_level(full: Trials, which: Ints | slice) -> Trials:
        slope, axis = full.extra[2:], own[:, which]
        follows = axis[:, None] * (slope / (slope * axis).sum(axis=0))
        basis = identity - np.where(at_end[which], identity * held[:, which], follows)
        gradient = (basis * full.gradient[:, None]).sum(axis=0)
        hessian = np.einsum("iak,ibk->abk", basis, np.einsum("ijk,jbk->ibk", full.hessian, basis))
        return Trials.pack(full.coordinates, full.s, gradient, hessian, full.rows)

    def evaluate(coordinates: Floats, which: Ints) -> Trials:
        chosen = goals.take(which)
        pinned = box.pinned(coordinates, ln_c_ref[which], chosen.parameter, ln_value[which])
        tried = objective(np.where(at_end[which], coordinates, pinned), chosen.isotherm)
        return along_level(_surveyed(objective, chosen, tried), which)

    def tolerance(s: Floats, which: Ints) -> Floats:
        return 0.2 * abs(s - goals.ceiling[which]) + _CLOSE**2 * goals.rise[which]

    best, _ = minimise(evaluate, along_level(start, slice(None)), box.upper, tolerance)
    return Trials(best.extra, axes)
