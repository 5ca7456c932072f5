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
# And how near the profile.
_SETTLED = 1e-7
# A well-behaved search is over by then, and is spared the safeguard of the later rounds.
_FREE_ROUNDS = 3


class Goals(NamedTuple):
    """An entry for each end that is sought."""

    isotherm: Ints
    parameter: Ints
    sign: Floats
    ceiling: Floats
    rise: Floats

    def take(self, chosen: Ints) -> Goals:
        return Goals(*(each[chosen] for each in self))


class Survey(NamedTuple):
    """Where trials stand on the way to their goals."""

    #: sign·ln(parameter), which is to be made as great as can be.
    height: Floats
    #: 1 at the end of the range that the search is heading for, −1 at the other, and else 0.
    at_end: Floats
    slope: Floats


def profile_ends(objective: Objective, best: Trials, isotherm: Ints, rise: Floats) -> Floats:
    """The logarithms of the ends (side, parameter, entry), for a `rise` (parameter, entry) in S."""
    box, block = objective.box, objective.block
    ends = np.full((2, *rise.shape), np.nan)
    side, parameter, entry = np.nonzero(np.isfinite(rise) & np.ones((2, 1, 1), bool))
    column = isotherm[entry]
    start, rises = best.take(column), np.maximum(rise[parameter, entry], block.negligible[column])
    goals = Goals(column, parameter, 2.0 * side - 1, start.s + rises, rises)
    reach, last = _search(objective, goals, start)

    # The region under the ceiling may have several far corners. So search again from any other
    # end of the same isotherm that lies further out, or on a face of the box.
    table = np.full((len(isotherm), 2 * len(rise)), -1)
    table[entry, 2 * parameter + side] = np.arange(len(entry))
    others = table[entry].T
    heights = (
        goals.sign * box.ln_values(last.coordinates, block.ln_c_ref[column])[parameter, others]
    )
    promising = (heights > reach + 1e-3) | box.on_face(last.coordinates).any(axis=0)[others]
    promising &= (others >= 0) & (others != np.arange(len(entry))) & (reach < np.inf)
    if promising.any():
        goal = promising.nonzero()[1]
        again = goals.take(goal)
        seeds = _drawn_in(objective, again, last.take(others[promising]), start.take(goal))
        np.fmax.at(reach, goal, _search(objective, again, seeds)[0])
    ends[side, parameter, entry] = goals.sign * reach
    return ends


def _drawn_in(objective: Objective, goals: Goals, seeds: Trials, best: Trials) -> Trials:
    """Bring under the ceiling those seeds that are over it, as each parameter has its own."""
    ceiling = goals.ceiling + _CLOSE * goals.rise

    def evaluate(coordinates: Floats, which: Ints) -> Trials:
        return objective(coordinates, goals.isotherm[which])

    def tolerance(s: Floats, which: Ints) -> Floats:
        return np.where(s <= ceiling[which], np.inf, _CLOSE * goals.rise[which])

    start = Trials.pack(seeds.coordinates, seeds.s, seeds.gradient, seeds.hessian)
    seeds, _ = minimise(evaluate, start, objective.box.upper, tolerance)
    return seeds.where(seeds.s <= ceiling, best)


def _search(objective: Objective, goals: Goals, start: Trials) -> tuple[Floats, Trials]:
    """How far each goal gets, as a height, and the trial that it ends on."""
    box = objective.box
    now = inside = _surveyed(objective, goals, start)
    reach, last = np.empty(len(now.s)), Trials(now.rows.copy(), len(box.upper))
    problems, radius = np.arange(len(reach)), np.full(len(reach), LONGEST)
    for rounds in range(_MOST_ROUNDS):
        height, at_end, slope = _survey(now)
        step, slack = _step_to_ceiling(now, slope, goals.ceiling, box.upper)
        gap, gain = abs(now.s - goals.ceiling) / goals.rise, (slope * step).sum(axis=0)
        arrived = (gap < _CLOSE) & (slack < 100 * _SETTLED * goals.rise) & (abs(gain) < 1e-3)
        arrived = (arrived | (abs(gain) < 1e-10)) & (at_end == 0)
        unbounded = (at_end > 0) & ((now.s < goals.ceiling) | (gap < _CLOSE))
        height_inside = _survey(inside).height
        reach[problems] = np.where(
            unbounded, np.inf, np.where(arrived, height + gain, height_inside)
        )
        last.rows[:, problems] = now.where(arrived | unbounded, inside).rows
        kept = np.flatnonzero(~arrived & ~unbounded & (radius > 1e-13) & np.isfinite(gain))
        if not len(kept):
            break
        if len(kept) < len(problems):
            now, inside, goals = now.take(kept), inside.take(kept), goals.take(kept)
            problems, radius, step, gap = problems[kept], radius[kept], step[:, kept], gap[kept]
        target = advance(now.coordinates, step, box.upper, radius)
        if rounds >= _FREE_ROUNDS:
            target = _at_promised_height(objective, goals, now, target)
        tried = _corrected(objective, goals, objective(target, goals.isotherm))
        excess = (tried.s - goals.ceiling) / goals.rise
        climbed = np.where(
            _survey(tried).at_end > 0, 1, _survey(tried).height - _survey(inside).height
        )
        onward = (excess <= 0) & (climbed > -1e-9)
        closer = (excess > 0) & (excess < 0.7 * gap + _CLOSE / 2) & (_survey(tried).at_end == 0)
        retreat = np.minimum(abs(target - inside.coordinates).max(axis=0), radius) / 2
        growth = np.where(closer, 0.9, np.where(climbed > 1e-9, 2, 0.5))
        radius = np.where(onward | closer, np.minimum(radius * growth, LONGEST), retreat)
        inside = tried.where(onward, inside)
        now = tried.where(onward | closer, inside)
    return reach, last


def _at_promised_height(objective: Objective, goals: Goals, now: Trials, target: Floats) -> Floats:
    """Make up for the parameter's own curvature, which can undo what a short step promises."""
    height, at_end, slope = _survey(now)
    gain = (slope * (target - now.coordinates)).sum(axis=0)
    ln_c_ref, ln_value = objective.block.ln_c_ref[goals.isotherm], goals.sign * (height + gain)
    pinned = objective.box.pinned(target, ln_c_ref, goals.parameter, ln_value)
    usable = (abs(gain) < 1) & (at_end == 0) & (_at_end(objective, goals, target) <= 0)
    return np.where(usable, pinned, target)


def _at_end(objective: Objective, goals: Goals, coordinates: Floats) -> Floats:
    box = objective.box
    if not np.count_nonzero(box.on_face(coordinates)):
        return np.zeros(len(goals.sign))
    ln_values = box.ln_values(coordinates, objective.block.ln_c_ref[goals.isotherm])
    ends = (ln_values >= np.log(box.caps)) * 1.0 - (ln_values == -np.inf)
    return goals.sign * ends[goals.parameter, np.arange(len(goals.sign))]


def _surveyed(objective: Objective, goals: Goals, trials: Trials) -> Trials:
    """The trials, with a `Survey` as their further rows."""
    each, ln_c_ref = np.arange(len(goals.sign)), objective.block.ln_c_ref[goals.isotherm]
    values, slopes = objective.box.ln_slopes(trials.coordinates, ln_c_ref)
    height, slope = values[goals.parameter, each], slopes[goals.parameter, :, each].T
    at_end = _at_end(objective, goals, trials.coordinates)
    extra = np.array([goals.sign * height, at_end]), goals.sign * slope
    return Trials.pack(trials.coordinates, trials.s, trials.gradient, trials.hessian, *extra)


def _survey(trials: Trials) -> Survey:
    return Survey(trials.extra[0], trials.extra[1], trials.extra[2:])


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
    ln_value, ln_c_ref = (
        goals.sign * _survey(start).height,
        objective.block.ln_c_ref[goals.isotherm],
    )
    own = np.arange(axes)[:, None] == box.own[goals.parameter]
    # At an end of its range, a parameter is pinned by staying on the face.
    at_end = _survey(start).at_end != 0
    held = at_end & box.on_face(start.coordinates)
    identity = np.eye(axes)[:, :, None]

    def along_level(full: Trials, which: Ints | slice) -> Trials:
        slope, axis = _survey(full).slope, own[:, which]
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
        gap, rise = abs(s - goals.ceiling[which]), goals.rise[which]
        return np.where(gap < _CLOSE * rise, _SETTLED * rise, 0.2 * gap)

    best, _ = minimise(evaluate, along_level(start, slice(None)), box.upper, tolerance)
    corrected = Trials(best.extra, axes)
    # Sliding along a face may end in a corner, where the value is 0/0; the face decides.
    np.copyto(_survey(corrected).at_end, 1, where=_survey(start).at_end > 0)
    return corrected
