"""Why an isotherm cannot be fitted."""

import numpy as np

from .._tubes.grouping import Grouping
from .._tubes.screening import NOT_SORBED
from .._typing import Ints, Mask

# A failure's code is its position here.
FAILURES = (
    "",
    "No tube has ce under ci, so nothing was sorbed. Are ci and ce swapped, or in different units?",
    "There are fewer than two usable points. A line needs two concentrations or doses.",
    "All ce are equal, so N is undetermined. Use a range of concentrations or doses.",
    "All usable tubes are replicates of one level and dose, so N is undetermined. Add levels, "
    "or check the level labels.",
    "The a priori covariance needs the size of the measurement errors, and these data do not give "
    "it. Give gamma_i and gamma_e, or replicates and nominal, or use cov_type='a posteriori'.",
    "The weights are not finite and positive. Give a positive gamma_i and gamma_e, and check the "
    "size of the numbers.",
    "These tubes have no isotherm label. Label them, or remove them.",
    "A tube has an impossible value.",
)
(
    NOTHING_SORBED,
    TOO_FEW_POINTS,
    EQUAL_CE,
    ONE_SET,
    NO_A_PRIORI,
    BAD_WEIGHTS,
    NO_LABEL,
    BAD_VALUE,
) = range(1, len(FAILURES))


def find_failures(grouping: Grouping, has_slope: Mask, status: Ints, isotherm: Ints) -> Ints:
    """The failure code of each isotherm's own line; `status` and `isotherm` are by tube."""
    segments = grouping.points.isotherms
    sets = segments.sum(grouping.opens_set.astype(np.intp))
    failure = np.zeros(len(segments), np.intp)
    if np.count_nonzero(has_slope & (sets > 1)) < len(segments):
        failure[sets < 2] = ONE_SET
        failure[~has_slope] = EQUAL_CE
        failure[segments.counts < 2] = TOO_FEW_POINTS
        released = np.bincount(isotherm[status == NOT_SORBED], minlength=len(segments))
        failure[(segments.counts == 0) & (released > 0)] = NOTHING_SORBED
    return failure
