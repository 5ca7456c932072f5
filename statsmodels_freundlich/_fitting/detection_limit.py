"""Tubes whose equal ce suggest that a detection limit was typed in place of a measurement."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._findings.finding import Finding, found
from .._tubes.grouping import ReplicateSets
from .._tubes.segments import Segments
from .._typing import Floats, Mask
from .tube_table import Batch

# Equal replicates are suspect if rounding would make them so in under this share of sets.
_BY_CHANCE = 0.01
_MOST_DIGITS = 12


def substituted_values(batch: Batch) -> Iterator[Finding]:
    sets = batch.grouping.sets
    if not np.count_nonzero(sets.ce[1:] == sets.ce[:-1]):
        return
    tubes, isotherms = sets.tubes, sets.isotherms
    least = tubes.min(sets.ce)
    scatters = tubes.max(sets.ce) > least
    equal = ~scatters & (tubes.counts > 1)
    lowest = least == isotherms.spread(isotherms.min(least))

    def count_in_isotherm(applies: Mask) -> Floats:
        return isotherms.spread(isotherms.sum(applies.astype(int)))

    # A detection limit lies at the bottom of the range, unless samples were diluted differently.
    only_equal_set = (tubes.counts > 2) & (count_in_isotherm(equal) == 1)
    suspect = equal & (lowest | only_equal_set) & (count_in_isotherm(scatters) > 0)
    if suspect.any():
        suspect &= _chance_from_rounding(sets, scatters) < _BY_CHANCE
    # Different levels do not end at one ce, with or without replicates.
    on_the_floor = lowest & ~scatters
    suspect |= on_the_floor & (count_in_isotherm(on_the_floor) > 1)

    rows = batch.table_rows(batch.grouping.set_rows[suspect.repeat(tubes.counts)])
    value = isotherms.min(np.where(suspect, least, np.inf))
    for finding in found("substituted", value < np.inf, value):
        yield finding._replace(rows=rows)


def _chance_from_rounding(sets: ReplicateSets, scatters: Mask) -> Floats:
    """For each set, the chance that measurements would agree, and on so round a number."""
    tubes, isotherms = sets.tubes, sets.isotherms
    mean = tubes.mean(sets.ce)
    squares = tubes.sum((sets.ce / tubes.spread(mean) - 1) ** 2)
    cv = np.sqrt(isotherms.sum(squares) / isotherms.sum((tubes.counts - 1) * scatters))
    sd = isotherms.spread(cv) * mean

    # Numbers are rounded to so many decimals or to so many digits; the coarser rule counts.
    first_place = 10 ** np.floor(np.log10(sets.ce) + 1e-9)
    last_place = _last_place(sets.ce, first_place)
    by_isotherm = Segments(isotherms.sum(tubes.counts))
    by_decimals = by_isotherm.spread(by_isotherm.min(last_place))
    by_digits = by_isotherm.spread(by_isotherm.min(last_place / first_place)) * first_place
    step = tubes.max(np.maximum(by_decimals, by_digits))

    # The density of the difference of two normal errors, at 0, is 1/(2·sqrt(π)·sd).
    two_agree = np.minimum(step / (2 * np.sqrt(np.pi) * sd), 1)
    so_round = step / tubes.max(last_place)
    return two_agree ** (tubes.counts - 1) * so_round


def _last_place(values: Floats, first_place: Floats) -> Floats:
    """The place of the last digit that is not 0: 0.01 for 0.25."""
    place = first_place * 10.0**-_MOST_DIGITS
    for digits in range(_MOST_DIGITS - 1, -1, -1):
        coarser = first_place * 10.0**-digits
        multiple = values / coarser
        place = np.where(np.abs(multiple - multiple.round()) < 1e-14 * multiple, coarser, place)
    return place
