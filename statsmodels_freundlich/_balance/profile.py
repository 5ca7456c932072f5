"""Ends of profile intervals: how far a parameter can go before the least S passes a ceiling.

Each end is approached in rounds. A step to where the quadratic model of S puts the end (Venzon and
Moolgavkar, 1988) is followed, where need be, by a descent with the parameter pinned. That search
is local, and the region under the ceiling can have several far corners. So unless S proved to be
nearly quadratic, an end counts only once descents from many starts have failed to get beyond it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints, Mask
from .objective import Objective
from .solver import LONGEST, Trials, advance, least_ridge, minimise, solve

_MOST_ROUNDS = 12
_MOST_STEPS = 12
_MOST_CHALLENGES = 12
# The most ends that are challenged at once, which bounds the memory.
_BATCH = 1_000
# How near the ceiling S must be, as a share of the rise, for one more step to finish the search.
_CLOSE = 1e-4
# And how near the profile.
_SETTLED = 1e-7
# A well-behaved search is over by then, and is spared the safeguard of the later rounds.
_FREE_ROUNDS = 3
# How far beyond an end, in ln(parameter), it is challenged. The last is as good as infinite.
_LEAPS = np.array([3e-6, 1e-3, 1e-2, 0.1, 0.3, 1, 3, 10, 30, 700])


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
    block = objective.block
    ends = np.full((2, *rise.shape), np.nan)
    side, parameter, entry = np.nonzero(np.isfinite(rise) & np.ones((2, 1, 1), bool))
    column = isotherm[entry]
    start, rises = best.take(column), np.maximum(rise[parameter, entry], block.negligible[column])
    goals = Goals(column, parameter, 2.0 * side - 1, start.s + rises, rises)
    reach, last, easy = _search(objective, goals, start)

    # The estimate and its other ends are good places from which to challenge one.
    table = best.coordinates[:, None, isotherm].repeat(2 * len(rise) + 1, axis=1)
    table[:, 2 * parameter + side, entry] = last.coordinates
    doubted = np.flatnonzero(np.isin(entry, entry[~easy]) & (reach < np.inf))
    for first in range(0, len(doubted), _BATCH):
        some = doubted[first : first + _BATCH]
        seeds = last.coordinates[:, some], table[:, :, entry[some]]
        reach[some] = _confirmed(objective, goals.take(some), reach[some], *seeds)
    ends[side, parameter, entry] = goals.sign * reach
    return ends


def _confirmed(
    objective: Objective, goals: Goals, reach: Floats, last: Floats, others: Floats
) -> Floats:
    """Search on from wherever an end is beaten, until it stands."""
    doubted = np.arange(len(reach))
    for _ in range(_MOST_CHALLENGES):
        seeds = last[:, doubted], others[:, :, doubted]
        height, beyond = _challenge(objective, goals.take(doubted), reach[doubted], *seeds)
        reach[doubted] = np.maximum(reach[doubted], height)
        beaten = np.flatnonzero(np.isfinite(height))
        doubted = doubted[beaten]
        if len(doubted):
            further, found, _easy = _search(objective, goals.take(doubted), beyond.take(beaten))
            onward = further >= reach[doubted]
            last[:, doubted] = np.where(onward, found.coordinates, beyond.coordinates[:, beaten])
            reach[doubted] = np.fmax(further, reach[doubted])
            doubted = doubted[reach[doubted] < np.inf]
        if not len(doubted):
            break
    reach[doubted] = np.inf  # still giving way, so no bound can be claimed
    for axis, end in objective.box.cut_off:
        reach[last[axis] == end] = np.inf
    return reach


def _challenge(
    objective: Objective, goals: Goals, reach: Floats, last: Floats, others: Floats
) -> tuple[Floats, Trials]:
    """The greatest height beyond `reach` with S under the ceiling, or −inf, and where that is."""
    box, each = objective.box, np.arange(len(reach))
    leaps = _leaps(objective, goals, last)
    fresh = objective.scattered_starts(goals.isotherm, 3 * len(box.names) ** 2)
    seeds = np.hstack([np.tile(last, len(leaps)), fresh, others.reshape(len(last), -1)])
    rows = seeds.shape[1] // len(each)
    heights, aims = np.tile(reach + _LEAPS[0], (rows, 1)), goals.take(np.tile(each, rows))
    heights[: len(leaps)] = reach + leaps
    ln_c_ref = objective.block.ln_c_ref[aims.isotherm]
    # From a face on which the parameter is 0 or infinite, no move gives it another value.
    seeds = np.where(_at_end(objective, aims, seeds), seeds.clip(1e-6, box.upper - 1e-6), seeds)
    # Another end that lies further out is tried where it is.
    own = aims.sign * box.ln_values(seeds, ln_c_ref)[aims.parameter, np.arange(heights.size)]
    tail = slice(-others.shape[1], None)
    heights[tail] = np.fmax(heights[tail], own.reshape(heights.shape)[tail])

    ln_value = aims.sign * heights.ravel()
    seeds = box.pinned(seeds, ln_c_ref, aims.parameter, ln_value)
    tried = _corrected(objective, aims, objective(seeds, aims.isotherm), ln_value)
    under = (tried.s < aims.ceiling - _SETTLED * aims.rise).reshape(heights.shape)
    # A leap counts only if the shorter ones did, for the interval is unbroken.
    under[: len(leaps)] = np.logical_and.accumulate(under[: len(leaps)])
    heights[len(leaps) - 1] = np.inf
    heights[~under] = -np.inf
    highest = heights.max(axis=0)
    winner = np.where(heights == highest, tried.s.reshape(heights.shape), np.inf).argmin(axis=0)
    return highest, tried.take(winner * len(each) + each)


def _leaps(objective: Objective, goals: Goals, last: Floats) -> Floats:
    """`_LEAPS` for each goal, and among them one that should land just short of the ceiling."""
    here = _surveyed(objective, goals, objective(last, goals.isotherm))
    own = objective.box.own[goals.parameter], np.arange(len(here.s))
    newton = (goals.ceiling - here.s) * _survey(here).slope[own] / (2 * here.gradient[own])
    aimed = np.fmin(np.fmax(0.95 * newton, _LEAPS[0]), _LEAPS[-2])
    return np.sort(np.vstack([_LEAPS[:, None].repeat(len(aimed), axis=1), aimed]), axis=0)


def _search(objective: Objective, goals: Goals, start: Trials) -> tuple[Floats, Trials, Mask]:
    """How far each goal gets, as a height; the trial that it ends on; and whether that was easy."""
    box = objective.box
    now = inside = _surveyed(objective, goals, start)
    reach, last = np.empty(len(now.s)), Trials(now.rows.copy(), len(box.upper))
    problems, radius = np.arange(len(reach)), np.full(len(reach), LONGEST)
    easy = np.zeros(len(reach), bool)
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
        if 0 < rounds <= _FREE_ROUNDS:
            easy[problems] = arrived & ~box.on_face(now.coordinates).any(axis=0)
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
    return reach, last, easy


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


def _corrected(
    objective: Objective, goals: Goals, trials: Trials, level: Floats | None = None
) -> Trials:
    """Lower S without changing the parameter, until it is clear how S compares with the ceiling."""
    box, axes = objective.box, len(trials.coordinates)
    start = _surveyed(objective, goals, trials)
    ln_value = goals.sign * _survey(start).height if level is None else level
    ln_c_ref = objective.block.ln_c_ref[goals.isotherm]
    own = np.arange(axes)[:, None] == box.own[goals.parameter]
    # At an end of its range, a parameter is pinned by staying on the face.
    at_end = (_survey(start).at_end != 0) & (level is None)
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

    best, _ = minimise(evaluate, along_level(start, slice(None)), box.upper, tolerance, _MOST_STEPS)
    corrected = Trials(best.extra, axes)
    # Sliding along a face may end in a corner, where the value is 0/0; the face decides.
    np.copyto(_survey(corrected).at_end, 1, where=_survey(start).at_end > 0)
    return corrected
