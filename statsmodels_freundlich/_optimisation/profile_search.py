"""The local search for an end of a profile interval; `profile_problem` defines the terms.

Each round has a predictor and a corrector. The predictor steps to where the quadratic model of S
puts the end (Venzon and Moolgavkar, 1988, Applied Statistics 37, 87-94). The corrector then
minimises S with θ fixed. Steps stay within a trust radius. One that gets no nearer to the end is
rejected, and the search falls back to the furthest feasible trial so far.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Floats, Mask
from .linear_algebra import dot, solve, times
from .profile_problem import (
    NEAR_PROFILE,
    NEAR_THRESHOLD,
    EndProblems,
    ProfileTrials,
    minimise_at_fixed_parameter,
)
from .solver import LARGEST_RADIUS, advance, inward_direction, least_ridge
from .trials import Trials

_MOST_ROUNDS = 12
# Where S is nearly quadratic, a search is over after this many rounds.
_EASY_ROUNDS = 3
_SMALLEST_RADIUS = 1e-13


class LocalEnds(NamedTuple):
    #: Infinite where θ stays feasible to the end of its range.
    extent: Floats
    coordinates: Floats
    #: Whether S proved to be nearly quadratic, so that there is no reason to look elsewhere.
    easy: Mask


class _State(NamedTuple):
    """Of the searches that are still running."""

    #: From where the next step is taken; it may be a little past the threshold.
    current: ProfileTrials
    #: The furthest feasible trial so far.
    feasible: ProfileTrials
    radius: Floats


def search_ends(problems: EndProblems, start: Trials) -> LocalEnds:
    """Search outward from a feasible `start`."""
    box, number = problems.objective.box, len(start)
    first = problems.with_extent(start)
    state = _State(current=first, feasible=first, radius=np.full(number, LARGEST_RADIUS))
    ends = LocalEnds(np.empty(number), start.coordinates.copy(), easy=np.zeros(number, bool))
    running = np.arange(number)
    for rounds in range(_MOST_ROUNDS):
        current, feasible, radius = state
        step, above_profile = _predictor_step(current, problems.threshold, box.upper)
        gain = dot(current.extent_gradient, step)
        on_threshold = abs(current.s - problems.threshold) / problems.rise < NEAR_THRESHOLD
        on_profile = above_profile < 100 * NEAR_PROFILE * problems.rise
        arrived = (on_threshold & on_profile & (abs(gain) < 1e-3)) | (abs(gain) < 1e-10)
        arrived &= current.at_range_end == 0
        unbounded = (current.at_range_end > 0) & ((current.s < problems.threshold) | on_threshold)
        finished = arrived | unbounded

        extent = np.where(arrived, current.extent + gain, feasible.extent)
        ends.extent[running] = np.where(unbounded, np.inf, extent)
        ends.coordinates[:, running] = np.where(finished, current.coordinates, feasible.coordinates)
        if 0 < rounds <= _EASY_ROUNDS:
            ends.easy[running] = arrived & ~box.at_bound(current.coordinates).any(axis=0)

        kept = np.flatnonzero(~finished & (radius > _SMALLEST_RADIUS) & np.isfinite(gain))
        if not len(kept):
            break
        if len(kept) < len(running):
            state = _State(current.take(kept), feasible.take(kept), radius[kept])
            running, problems, step = running[kept], problems.take(kept), step[:, kept]
        origin = state.current.coordinates
        target = advance(origin, step, box.upper, state.radius * box.step_scale(origin))
        if rounds >= _EASY_ROUNDS:
            target = _at_predicted_extent(problems, state.current, target)
        state = _accept_or_reject(problems, state, target)
    return ends


def _accept_or_reject(problems: EndProblems, state: _State, target: Floats) -> _State:
    tried = minimise_at_fixed_parameter(problems, target)
    excess = (tried.s - problems.threshold) / problems.rise
    former_gap = abs(state.current.s - problems.threshold) / problems.rise
    progress = np.where(tried.at_range_end > 0, 1, tried.extent - state.feasible.extent)
    further = (excess <= 0) & (progress > -1e-9)
    # A trial past the threshold is kept if the search is closing in from that side.
    closing_in = (excess > 0) & (excess < 0.7 * former_gap + NEAR_THRESHOLD / 2)
    closing_in &= tried.at_range_end == 0
    accepted = further | closing_in

    growth = np.where(closing_in, 0.9, np.where(progress > 1e-9, 2, 0.5))
    grown = np.minimum(state.radius * growth, LARGEST_RADIUS)
    scale = problems.objective.box.step_scale(state.feasible.coordinates)
    distance = abs((target - state.feasible.coordinates) / scale).max(axis=0)
    halved = np.minimum(distance, state.radius) / 2
    feasible = tried.where(further, state.feasible)
    return _State(
        current=tried.where(accepted, feasible),
        feasible=feasible,
        radius=np.where(accepted, grown, halved),
    )


def _at_predicted_extent(problems: EndProblems, current: ProfileTrials, target: Floats) -> Floats:
    """Make up for the curvature of θ itself, which can undo what a short step promises."""
    gain = dot(current.extent_gradient, target - current.coordinates)
    usable = (abs(gain) < 1) & (current.at_range_end == 0) & (problems.at_range_end(target) <= 0)
    return np.where(usable, problems.moved_to(target, current.extent + gain), target)


def _predictor_step(
    trials: ProfileTrials, threshold: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """The step that gains most while the model of S stays feasible, and S less its profile.

    With the gradient g and Hessian H of S, and the gradient a of the extent, the step is
    H⁻¹(λa − g). The Lagrange multiplier λ is such that the model ends at the threshold.
    """
    gradient, ascent = trials.gradient, trials.extent_gradient
    inward = inward_direction(trials.coordinates, upper)
    free: Mask = np.ones(inward.shape, bool)
    ridge = least_ridge(trials)
    right_sides = np.stack([gradient, ascent], axis=1)
    for _ in range(2**trials.n_axes):
        from_minimum, along_profile = solve(trials.hessian, right_sides, free, ridge).swapaxes(0, 1)
        above_minimum = dot(gradient, from_minimum)
        variance = dot(ascent, along_profile) + 1e-200
        multiplier = np.sqrt(np.maximum(threshold - trials.s + above_minimum, 0) / variance)
        step = multiplier * along_profile - from_minimum
        if not np.count_nonzero(inward):
            break
        # The active set changes one coordinate at a time: hold one that would leave the box, or
        # free one that is drawn inward.
        pull = multiplier * ascent - gradient - times(trials.hessian, step)
        misplaced = inward * np.where(free, -step, pull) > 0
        if not np.count_nonzero(misplaced):
            break
        first_misplaced = misplaced & (misplaced.cumsum(axis=0) == 1)
        free = free ^ first_misplaced
    step[inward * step < 0] = 0
    return step, above_minimum - dot(ascent, from_minimum) ** 2 / variance
