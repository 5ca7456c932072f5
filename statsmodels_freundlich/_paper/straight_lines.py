"""Fit a straight line to every isotherm at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._tubes.grouping import Points
from .._tubes.segments import Segments
from .._typing import Floats, Mask
from .._uncertainty.covariance import Parts, PointErrors

# A spread in log ce under this is rounding.
_FLAT = 1e-9


class Regression(NamedTuple):
    """Least-squares lines, with the sums that their variances are made of."""

    intercept: Floats
    slope: Floats
    weight_sum: Floats
    x_mean: Floats
    x_squares: Floats
    x_centred: Floats
    residuals: Floats

    @property
    def has_slope(self) -> Mask:
        return self.x_squares > _FLAT**2 * self.weight_sum

    def variances(self) -> tuple[Floats, Floats]:
        """Of the intercept and the slope, if the points are independent (Eqs. 9 and 10)."""
        return 1 / self.weight_sum + self.x_mean**2 / self.x_squares, 1 / self.x_squares


class Lines(NamedTuple):
    """Height a and slope N of each isotherm at c_ref, with their covariance HΣH'."""

    intercept: Floats
    exponent: Floats
    intercept_variance: Parts
    exponent_variance: Parts
    covariance: Parts

    def height(self, isotherm: int, log_ce: Floats) -> tuple[Floats, Parts]:
        """One isotherm's log X at `log_ce`, and its variance."""
        variances = []
        for (of_a, both), (_, of_n) in self.matrix(isotherm):
            variances.append(of_a + log_ce * (2 * both + log_ce * of_n))
        return self.intercept[isotherm] + self.exponent[isotherm] * log_ce, Parts(*variances)

    def matrix(self, isotherm: int) -> Parts:
        """The covariance matrix of one isotherm's a and N."""
        parts = zip(self.intercept_variance, self.covariance, self.exponent_variance, strict=True)
        matrices = []
        for of_a, both, of_n in parts:
            covariance = both[isotherm]
            matrices.append(np.array([[of_a[isotherm], covariance], [covariance, of_n[isotherm]]]))
        return Parts(*matrices)


def fit_lines(points: Points, errors: PointErrors) -> tuple[Lines, Floats]:
    """The weighted line of each isotherm, and its χ²."""
    fit = regress(points, errors.weights)
    return describe_lines(fit, errors, points.isotherms), line_chi2(fit, errors, points.isotherms)


def regress(points: Points, weights: Floats | None = None) -> Regression:
    """Log X on log ce: the first, unweighted step, or the second with `weights`."""
    x, y, segments = points.log_ce, points.log_sorbed, points.isotherms

    def total(values: Floats) -> Floats:
        return segments.sum(values) if weights is None else segments.dot(weights, values)

    weight_sum = segments.sizes(x) if weights is None else segments.sum(weights)
    x_mean = total(x) / weight_sum  # Eq. 12
    y_mean = total(y) / weight_sum
    dx, residuals = x - segments.spread(x_mean), y - segments.spread(y_mean)
    weighted_dx = dx if weights is None else weights * dx
    x_squares = segments.dot(weighted_dx, dx)
    slope = segments.dot(weighted_dx, residuals) / x_squares
    residuals -= segments.spread(slope) * dx
    return Regression(
        intercept=y_mean - slope * x_mean,
        slope=slope,
        weight_sum=weight_sum,
        x_mean=x_mean,
        x_squares=x_squares,
        x_centred=dx,
        residuals=residuals,
    )


def joint_first_slopes(points: Points, first: Regression) -> Floats:
    """Each isotherm's own unweighted slope, or the common one where it has none."""
    own = first.has_slope
    if np.count_nonzero(own) == len(own):
        return first.slope
    if own.any():
        common = np.average(first.slope[own], weights=first.x_squares[own])
    else:
        as_one_isotherm = points._replace(isotherms=Segments(np.array([len(points.delta)])))
        common = regress(as_one_isotherm).slope[0]
    return np.where(own, first.slope, common)


def influence_rows(fit: Regression, weights: Floats, segments: Segments) -> tuple[Floats, Floats]:
    """The two rows of H = (X'WX)⁻¹X'W: how a and N follow from each point."""
    on_slope = weights * fit.x_centred
    on_slope *= segments.spread(1 / fit.x_squares)
    on_intercept = weights * segments.spread(1 / fit.weight_sum)
    on_intercept -= segments.spread(fit.x_mean) * on_slope
    return on_intercept, on_slope


def describe_lines(fit: Regression, errors: PointErrors, segments: Segments) -> Lines:
    """Add the a priori covariance to the weighted lines."""
    on_intercept, on_slope = influence_rows(fit, errors.weights, segments)
    with_intercept, with_slope = errors.times(on_intercept), errors.times(on_slope)
    return Lines(
        intercept=fit.intercept,
        exponent=fit.slope,
        intercept_variance=Parts(*(segments.dot(on_intercept, part) for part in with_intercept)),
        exponent_variance=Parts(*(segments.dot(on_slope, part) for part in with_slope)),
        covariance=Parts(*(segments.dot(on_intercept, part) for part in with_slope)),
    )


def line_chi2(fit: Regression, errors: PointErrors, segments: Segments) -> Floats:
    """The least r'Σ⁻¹r of any line; Eq. 7 where Σ is diagonal."""
    if errors.solution is None:
        return segments.dot(errors.weights, np.square(fit.residuals))

    def without(values: Floats, direction: Floats) -> Floats:
        share = segments.dot(values, direction) / segments.dot(direction, direction)
        return values - segments.spread(share) * direction

    constant = errors.whiten(np.ones_like(fit.residuals))
    slope = without(errors.whiten(fit.x_centred), constant)
    residuals = without(errors.whiten(fit.residuals), constant)
    return segments.sum(np.square(without(residuals, slope)))
