"""The ends of profile intervals; `profile_problem` defines the terms.

A local search finds each end. But the feasible region can have several far corners, and a search
that stops in the wrong one gives too short an interval. So unless S proved to be nearly quadratic,
an end is *verified*: θ is fixed beyond it, and S is minimised from many starts. If one of those is
feasible, the local search goes on from there, and its end is verified in turn.
"""

from __future__ import annotations

import numpy as np

from .._typing import Floats, Ints
from .objective import Objective
from .profile_problem import NEAR_PROFILE, EndProblems, minimise_at_fixed_parameter
from .profile_search import search_ends
from .trials import Trials

_MOST_VERIFICATIONS = 12
# The most ends that are verified at once, which bounds the memory.
_MOST_AT_ONCE = 1_000
# How far beyond an end, in ln θ, it is probed. The last is as good as infinite.
_PROBES = np.array([3e-6, 1e-3, 1e-2, 0.1, 0.3, 1, 3, 10, 30, 700])


def profile_ends(objective: Objective, best: Trials, columns: Ints, rise: Floats) -> Floats:
    """The logarithms of the ends (side, parameter, entry), for a `rise` (parameter, entry) in S.

    Each entry is for one of `columns`. Where the rise is NaN, so are the ends.
    """
    block, n_parameters = objective.block, len(rise)
    ln_ends = np.full((2, *rise.shape), np.nan)
    side, parameter, entry = np.nonzero(np.broadcast_to(np.isfinite(rise), ln_ends.shape))
    column = columns[entry]
    start = best.take(column)
    rises = np.maximum(rise[parameter, entry], block.negligible_s[column])
    problems = EndProblems(
        objective=objective,
        columns=column,
        units=block.units.take(column),
        parameter=parameter,
        sign=np.where(side == 0, -1.0, 1.0),
        threshold=start.s + rises,
        rise=rises,
    )
    extent, coordinates, easy = search_ends(problems, start)

    # An isotherm's estimate and all its ends are feasible, and so are good starts for verifying.
    landmarks = best.coordinates[:, None, columns].repeat(2 * n_parameters + 1, axis=1)
    landmarks[:, 2 * parameter + side, entry] = coordinates
    doubted = np.flatnonzero(np.isin(entry, entry[~easy]) & (extent < np.inf))
    for first in range(0, len(doubted), _MOST_AT_ONCE):
        some = doubted[first : first + _MOST_AT_ONCE]
        extent[some] = _verified(
            problems.take(some), extent[some], coordinates[:, some], landmarks[:, :, entry[some]]
        )
    ln_ends[side, parameter, entry] = problems.sign * extent
    return ln_ends


def _verified(problems: EndProblems, extent: Floats, ends: Floats, landmarks: Floats) -> Floats:
    """The extents, after searching on from wherever one is beaten. `ends` are their coordinates."""
    doubted = np.arange(len(extent))
    for _ in range(_MOST_VERIFICATIONS):
        probed, beyond = _probe_beyond(
            problems.take(doubted), extent[doubted], ends[:, doubted], landmarks[:, :, doubted]
        )
        extent[doubted] = np.maximum(extent[doubted], probed)
        beaten = np.flatnonzero(np.isfinite(probed))
        doubted, beyond = doubted[beaten], beyond.take(beaten)
        if len(doubted):
            found = search_ends(problems.take(doubted), beyond)
            further = found.extent >= extent[doubted]
            ends[:, doubted] = np.where(further, found.coordinates, beyond.coordinates)
            extent[doubted] = np.fmax(found.extent, extent[doubted])
            doubted = doubted[extent[doubted] < np.inf]
        if not len(doubted):
            break
    extent[doubted] = np.inf  # these still give way, so no bound can be claimed
    return extent


def _probe_beyond(
    problems: EndProblems, extent: Floats, ends: Floats, landmarks: Floats
) -> tuple[Floats, Trials]:
    """The greatest feasible extent that is found beyond `extent`, or −inf, and its trial.

    There are three kinds of start: the end itself, moved outward by each of several distances;
    scattered shapes; and the landmarks. The last two are tried just beyond the end.
    """
    box, number = problems.objective.box, len(extent)
    distances = _probe_distances(problems, ends)
    n_distances, n_landmarks = len(distances), landmarks.shape[1]
    scattered = problems.objective.scattered_starts(problems.columns, 3 * box.n_axes**2)
    starts = np.hstack([np.tile(ends, n_distances), scattered, landmarks.reshape(box.n_axes, -1)])
    n_starts = starts.shape[1] // number
    probes = problems.take(np.tile(np.arange(number), n_starts))
    # From a face on which θ is 0 or infinite, no move along its own axis gives it another value.
    starts = np.where(probes.at_range_end(starts), starts.clip(1e-6, box.upper - 1e-6), starts)

    # These have a row for each start, and a column for each end.
    aims = np.tile(extent + _PROBES[0], (n_starts, 1))
    aims[:n_distances] = extent + distances
    # A landmark that lies further out is tried where it is.
    own_extents = probes.extent(starts).reshape(aims.shape)
    aims[-n_landmarks:] = np.fmax(aims[-n_landmarks:], own_extents[-n_landmarks:])

    moved = probes.moved_to(starts, aims.ravel())
    tried = minimise_at_fixed_parameter(probes, moved, aims.ravel())
    feasible = (tried.s < probes.threshold - NEAR_PROFILE * probes.rise).reshape(aims.shape)
    # A distance counts only if the shorter ones did, for the interval is unbroken.
    feasible[:n_distances] = np.logical_and.accumulate(feasible[:n_distances])
    aims[n_distances - 1] = np.inf
    aims[~feasible] = -np.inf
    greatest = aims.max(axis=0)
    winner = np.where(aims == greatest, tried.s.reshape(aims.shape), np.inf).argmin(axis=0)
    return greatest, tried.take(winner * number + np.arange(number))


def _probe_distances(problems: EndProblems, ends: Floats) -> Floats:
    """`_PROBES` for each end, and among them one that should land just short of the threshold."""
    here = problems.evaluate(ends)
    own = problems.objective.box.own_axis[problems.parameter], np.arange(len(here))
    newton = (problems.threshold - here.s) * here.extent_gradient[own] / (2 * here.gradient[own])
    aimed = np.fmin(np.fmax(0.95 * newton, _PROBES[0]), _PROBES[-2])
    usual = _PROBES[:, None].repeat(len(here), axis=1)
    return np.sort(np.vstack([usual, aimed]), axis=0)
