"""Gather tubes into levels, replicate sets, solutions and points, for all isotherms at once."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import equations
from .._typing import Floats, Ints, Mask
from .screening import NOT_SORBED, USED, Tubes
from .segments import ROUNDING, Segments, changes, split
from .solutions import CI_STEP, Solutions

# A larger relative step between sorted neighbours starts a new group.
RECOVERED_CI_STEP = 0.01
RECOVERED_CE_STEP = 0.30
DOSE_STEP = 0.10
# Recovered ci this close are one level whatever their ce, one of which is then an outlier.
SAME_RECOVERED_CI = 0.001
# Small steps that add up to this span are a series of doses, and are cut at the finer step.
SERIES_SPAN, SERIES_STEP = 0.25, 0.02


class Points(NamedTuple):
    """What the line is fitted to, in the order of the isotherms."""

    log_sorbed: Floats
    log_ce: Floats
    delta: Floats
    replicates: Ints
    isotherms: Segments
    solution: Ints


class ReplicateSets(NamedTuple):
    """The ce that go into Eq. 14: `tubes` cuts them into sets, `isotherms` cuts the sets."""

    ce: Floats
    tubes: Segments
    isotherms: Segments


@dataclass
class Grouping:
    points: Points
    sets: ReplicateSets
    solutions: Solutions
    #: Positions of the tubes in `sets`.
    set_rows: Ints
    #: By position, the entry in `solutions` of each of those tubes.
    solution_of: Ints
    #: Positions of the used tubes, which `point_tubes` cuts into points.
    rows: Ints
    point_tubes: Segments
    #: Whether each point is the first of its level, and of its replicate set.
    opens_level: Mask
    opens_set: Mask


def average(
    ci: Floats, ce: Floats, mass_per_volume: Floats, c_ref: float, points: Segments
) -> tuple[Floats, Floats, Floats]:
    """Mean log X, log(ce/c_ref) and δ of each point (Eqs. 2, 3, 5 and 6)."""
    return (
        points.mean(np.log10(equations.sorbed_amount(ci, ce, mass_per_volume))),
        points.mean(np.log10(ce)) - math.log10(c_ref),
        points.mean(equations.fractional_decrease(ci, ce)),
    )


def group_tubes(tubes: Tubes, isotherm: Ints, number: int, c_ref: float) -> Grouping:
    """Group tubes whose `isotherm` codes rise from 0 and stay under `number`."""
    rows, excluded = np.arange(len(isotherm)), np.count_nonzero(tubes.status)
    if excluded:
        # Tubes with ce >= ci stay for now: without them both γ would come out too small.
        counted = tubes.status <= NOT_SORBED
        rows, isotherm = rows[counted], isotherm[counted]
    rows, level_first = _levels(tubes, rows, changes(isotherm))
    rows, solution_first = _solutions(tubes, rows, level_first)
    dosed = Segments.from_first(solution_first)
    solutions = Solutions(
        isotherm=isotherm[dosed.starts],
        ci=dosed.mean(tubes.ci[rows]),
        nominal=None if tubes.nominal is None else dosed.mean(tubes.nominal[rows]),
        label=None if tubes.solution is None else tubes.solution[rows[dosed.starts]],
    )
    solution_of = np.zeros(len(tubes.ce), np.intp)
    solution_of[rows] = dosed.codes()

    rows, set_first = _replicate_sets(tubes, rows, level_first)
    set_tubes = dosed if set_first is solution_first else Segments.from_first(set_first)
    sets = ReplicateSets(
        tubes.ce[rows], set_tubes, Segments.from_codes(isotherm[set_tubes.starts], number)
    )

    set_rows, point_tubes = rows, set_tubes
    if solution_first is not level_first:
        rows, point_first = split(rows, set_first, solution_of)
        point_tubes = Segments.from_first(point_first)
    starts = point_tubes.starts
    if excluded:
        used = tubes.status[rows] == USED
        counts = point_tubes.sum(used.astype(np.intp))
        rows, starts, point_tubes = rows[used], starts[counts > 0], Segments(counts[counts > 0])

    if tubes.balanced and (
        tubes.level is not None or tubes.solution is not None or tubes.recovered
    ):
        # Only then can two levels of an isotherm come from one solution.
        identity = solutions.identify(np.arange(number))
        solutions = solutions.merge(identity)
        solution_of[set_rows] = identity[solution_of[set_rows]]
    points = Points(
        *average(tubes.ci[rows], tubes.ce[rows], tubes.ratios(rows), c_ref, point_tubes),
        replicates=point_tubes.counts,
        isotherms=Segments.from_codes(isotherm[starts], number),
        solution=solution_of[rows[point_tubes.starts]],
    )
    levels, replicate_sets = level_first[starts], set_first[starts]
    if excluded:
        levels = changes(level_first.cumsum()[starts])
        replicate_sets = changes(set_first.cumsum()[starts])
    return Grouping(
        points=points,
        sets=sets,
        solutions=solutions,
        set_rows=set_rows,
        solution_of=solution_of,
        rows=rows,
        point_tubes=point_tubes,
        opens_level=levels,
        opens_set=replicate_sets,
    )


def _levels(tubes: Tubes, rows: Ints, first: Mask) -> tuple[Ints, Mask]:
    if tubes.level is not None:
        return split(rows, first, tubes.level)
    if not tubes.balanced:  # each row by itself, in an order that the table's does not affect
        rows, first = split(rows, first, tubes.ce)
        return split(rows, first, tubes.mass_per_volume)[0], np.ones_like(first)
    if tubes.nominal is not None:
        return split(rows, first, tubes.nominal)
    if not tubes.recovered:
        return split(rows, first, tubes.ci, CI_STEP)
    # Near saturation, different levels recover to almost one ci, and only ce tells them apart.
    # Different doses of one solution differ in ce too, so ce is compared within a dose.
    rows, band_first = split(rows, first, tubes.ci, RECOVERED_CI_STEP)
    rows, dose_first = _replicate_sets(tubes, rows, band_first)
    rows, ce_first = split(rows, dose_first, tubes.ce, RECOVERED_CE_STEP)
    ci = tubes.ci[rows]
    ce_first[1:] &= np.abs(ci[1:] - ci[:-1]) > SAME_RECOVERED_CI * np.minimum(ci[1:], ci[:-1])
    cluster = (ce_first | dose_first).cumsum()
    rank_in_dose = np.empty(len(tubes.ce), np.intp)
    rank_in_dose[rows] = cluster - np.maximum.accumulate(cluster * dose_first)
    return split(rows, band_first, rank_in_dose)


def _solutions(tubes: Tubes, rows: Ints, level_first: Mask) -> tuple[Ints, Mask]:
    if tubes.solution is not None:
        return split(rows, level_first, tubes.solution)
    if tubes.recovered or _constant_within(tubes.ci[rows], level_first):
        return rows, level_first
    rows, distinct = split(rows, level_first, tubes.ci)
    levels, ci = Segments.from_first(level_first), tubes.ci[rows]
    measured_apart = levels.max(ci) > levels.min(ci) * (1 + CI_STEP + ROUNDING)
    return rows, level_first | (distinct & levels.spread(measured_apart))


def _replicate_sets(tubes: Tubes, rows: Ints, level_first: Mask) -> tuple[Ints, Mask]:
    ratio = tubes.mass_per_volume
    if ratio.ndim == 0 or not tubes.balanced or _constant_within(ratio[rows], level_first):
        return rows, level_first
    rows, first = split(rows, level_first, ratio, DOSE_STEP)
    sets, doses = Segments.from_first(first), ratio[rows]
    series = sets.max(doses) > sets.min(doses) * (1 + SERIES_SPAN + ROUNDING)
    if np.count_nonzero(series):
        first |= split(rows, first, ratio, SERIES_STEP)[1] & sets.spread(series)
    return rows, first


def _constant_within(values: Floats, first: Mask) -> bool:
    return not np.count_nonzero((values[1:] != values[:-1]) & ~first[1:])
