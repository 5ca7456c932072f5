"""Blanks that hold sorbent, and the solute that they release."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints, Mask
from .grouping import Grouping
from .screening import BLANK, RECOVERED_ZERO, Tubes
from .segments import Segments, split

# Release counts from this share of the lowest ce of the dosed points.
LEAST_RELEASE = 0.05


class Release(NamedTuple):
    """By isotherm; NaN without blanks."""

    #: The mean rise in the blanks' concentration.
    rise: Floats
    #: That over the lowest ce of the other points.
    share: Floats

    @property
    def counts(self) -> Mask:
        return self.share > LEAST_RELEASE


def blank_ci(tubes: Tubes) -> Floats:
    """The ci of each tube if it is a blank: a missing one, or one recovered as about 0, is 0."""
    about_zero = RECOVERED_ZERO * abs(tubes.ce) if tubes.recovered else 0
    return np.where(tubes.ci > about_zero, tubes.ci, 0)


def with_sorbent(tubes: Tubes) -> Mask:
    """The blanks that have sorbent and a ce."""
    return (tubes.status == BLANK) & (tubes.mass_per_volume > 0) & ~np.isnan(tubes.ce)


@np.errstate(all="ignore")
def blank_release(tubes: Tubes, isotherm: Ints, grouping: Grouping) -> Release:
    blank, sets = with_sorbent(tubes), grouping.sets
    number = len(sets.isotherms)
    total = np.bincount(isotherm[blank], (tubes.ce - blank_ci(tubes))[blank], number)
    rise = total / np.bincount(isotherm[blank], minlength=number)
    # Tubes with ce >= ci count, so that both estimators come to the same verdict.
    set_first = np.zeros(len(sets.ce), bool)
    set_first[sets.tubes.starts] = True
    rows, first = split(grouping.set_rows, set_first, grouping.solution_of)
    points = Segments.from_first(first)
    isotherms = Segments.from_codes(isotherm[rows[points.starts]], number)
    lowest_ce = np.exp(isotherms.min(points.mean(np.log(tubes.ce[rows]))))
    return Release(rise=rise, share=rise / lowest_ce)
