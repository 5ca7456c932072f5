"""The concentration at which a fitted isotherm reaches a given amount sorbed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._fitting.record import FittedIsotherms
from .._typing import Floats

#: Where the default loadings lie in the logarithmic range that the temperatures share.
DEFAULT_PLACES = np.array([0.25, 0.5, 0.75])
# The search covers this distance in ln ce on both sides of the measured concentrations. Each round
# keeps one of its steps, and the last step is so short that the curve is straight within it.
_REACH, _STEPS, _ROUNDS = 15.0, 64, 4
# Only the curve itself is used, so the level of its interval does not matter.
_ANY_ALPHA = 0.05


class Concentrations(NamedTuple):
    """By loading. Both are NaN where the curve does not rise through that loading."""

    ln_ce: Floats
    variance: Floats


def measured_ranges(record: FittedIsotherms) -> tuple[Floats, Floats]:
    """The smallest and the largest positive X among the points of each isotherm."""
    with np.errstate(all="ignore"):
        sorbed = record.estimates.point_columns()["X"]
    isotherm = record.batch.grouping.points.isotherms.codes()
    positive = sorbed > 0
    least, most = np.full(len(record), np.nan), np.full(len(record), np.nan)
    np.fmin.at(least, isotherm[positive], sorbed[positive])
    np.fmax.at(most, isotherm[positive], sorbed[positive])
    return least, most


@np.errstate(all="ignore")
def concentrations_at(
    record: FittedIsotherms, isotherm: int, loadings: Floats, measured_ce: tuple[float, float]
) -> Concentrations:
    """Invert the curve. The variance of ln ce is that of ln X, over the squared log-log slope."""
    each = np.arange(len(loadings))
    low = np.full(len(loadings), np.log(measured_ce[0]) - _REACH)
    high = np.full(len(loadings), np.log(measured_ce[1]) + _REACH)
    found = np.ones(len(loadings), bool)
    for _ in range(_ROUNDS):
        grid = np.linspace(low, high, _STEPS + 1, axis=1)
        curve = record.estimates.curve(isotherm, np.exp(grid.ravel()), _ANY_ALPHA)[0]
        sorbed = curve.reshape(grid.shape)
        crosses = (sorbed[:, :-1] < loadings[:, None]) & (sorbed[:, 1:] >= loadings[:, None])
        found &= crosses.any(axis=1)
        step = crosses.argmax(axis=1)
        low, high = grid[each, step], grid[each, step + 1]
        below, above = sorbed[each, step], sorbed[each, step + 1]

    rise = (above - below) / (high - low)
    ln_ce = np.where(found, low + (loadings - below) / rise, low)
    cv_of_sorbed = record.estimates.kd(isotherm, np.exp(ln_ce), _ANY_ALPHA)[1]
    variance = (cv_of_sorbed * loadings / rise) ** 2
    return Concentrations(
        ln_ce=np.where(found, ln_ce, np.nan),
        variance=np.where(found & np.isfinite(variance), variance, np.nan),
    )
