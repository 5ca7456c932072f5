"""Fit a form to many curves by least squares, with standard errors and profile intervals.

With n points and p parameters, s² = S/(n − p), and the usual covariance is s²·(J′Σ⁻¹J)⁻¹. That is
right if Σ is known up to a factor. Unweighted least squares takes all points to be equally precise,
which they seldom are. So there each variance is multiplied by its *widening*

    F = max(1, jackknife variance/usual variance).

An interval holds the values at which the least S has risen by at most F·s²·t².
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._forms import Form, Parameter, Place
from .._optimisation.blocks import of_like_length
from .._optimisation.box import Box
from .._optimisation.fits import CurveFits
from .._optimisation.linear_algebra import cross_products, diagonal, sandwich
from .._optimisation.minimum import Minimum
from .._typing import Floats, Ints
from .._uncertainty.distributions import t_quantile
from .jackknife import jackknife
from .objective import LeastSquaresObjective
from .points import CurveBlock, CurvePoints, KnownErrors

#: A group with a leverage over this fixes part of the curve almost by itself.
HIGH_LEVERAGE = 0.99
#: Past this leverage, the jackknife divides by rounding error, and no interval is given.
FULL_LEVERAGE = 1 - 1e-8


class _Covariances(NamedTuple):
    """Of the coordinates of one block: (axis, axis, column). NaN where there are no errors."""

    usual: Floats
    #: 0 where Σ is known.
    jackknife: Floats

    def variances(self, slopes: Floats, columns: Ints | slice) -> tuple[Floats, Floats]:
        """Both variances of quantities with these `slopes` (quantity, axis, entry)."""
        usual, robust = (diagonal(sandwich(slopes, each[..., columns])) for each in self)
        return usual, robust


@np.errstate(all="ignore")
def fit_curves(
    points: CurvePoints,
    form: Form,
    errors: KnownErrors | None = None,
    c_ref: float = 1.0,
    derived: Sequence[Parameter] = (),
) -> LeastSquaresFit:
    """Unweighted with robust errors, or generalised least squares if `errors` are given.

    `derived` quantities follow from the coordinates, and are reported like further parameters.
    """
    counts = points.curves.counts
    box = Box(replace(form, parameters=(*form.parameters, *derived)), native=False)
    blocks = of_like_length(counts, chosen=counts >= box.n_axes)
    objectives = [
        LeastSquaresObjective(box, CurveBlock(points, errors, members, c_ref)) for members in blocks
    ]
    return LeastSquaresFit(points, form, objectives, width=len(box.parameters))


class LeastSquaresFit(CurveFits):
    """Arrays of parameters have a row for each curve, and a column for each parameter."""

    def __init__(
        self, points: CurvePoints, form: Form, objectives: list[LeastSquaresObjective], width: int
    ) -> None:
        number = len(points.curves)
        super().__init__(form, native=np.zeros(number, bool))
        self.points = points
        self.params = np.full((number, width), np.nan)
        #: The covariance in force. Like `se`, it is NaN for a parameter at a limit.
        self.covariance: Floats = np.full((number, width, width), np.nan)
        #: F; NaN where no interval can be given.
        self.widening: Floats = np.full((number, width), np.nan)
        #: s².
        self.scale: Floats = np.full(number, np.nan)
        #: Of t: the number of groups less p, or n − p where Σ is known.
        self.df: Floats = np.full(number, np.nan)
        #: By point: X̂, the leverage of its group (NaN where Σ is known), and its own leverage.
        self.fitted, self.group_leverage, self.leverage = np.full((3, len(points.c)), np.nan)
        self._covariances: list[_Covariances] = []
        for objective in objectives:
            self._fit_block(objective)
        self.se = np.sqrt(np.einsum("nii->ni", self.covariance))

    def _fit_block(self, objective: LeastSquaresObjective) -> None:
        minimum, block = Minimum(objective), objective.block
        n_parameters = objective.box.n_axes
        residual, jacobian = objective.residuals(minimum.best.coordinates, block.columns)
        weighted_jacobian = objective.weighted(jacobian, block.columns)
        inverse, failure = minimum.invert(cross_products(jacobian, weighted_jacobian))
        curves, fitted = self.add_block(minimum, failure)
        jacobian = np.where(minimum.free[:, None] & fitted, jacobian, 0)
        block.write_points(
            self.fitted, (block.x - residual / block.precision) * block.units.x, fitted
        )
        leverage = np.einsum("ipc,ijc,jpc->pc", jacobian, inverse, weighted_jacobian)
        block.write_points(self.leverage, leverage, fitted)

        spare_points = np.where(block.counts > n_parameters, block.counts - n_parameters, np.nan)
        scale = minimum.best.s / spare_points
        if block.loading is None:
            robust = jackknife(jacobian, np.where(fitted, residual, 0), block.group)
            block.write_points(self.group_leverage, robust.leverage, fitted)
            df = np.maximum(block.group.max(axis=0) + 1 - n_parameters, 0)
            has_errors = (df > 0) & (robust.leverage.max(axis=0) < FULL_LEVERAGE)
            jackknifed = robust.covariance
        else:
            df = block.counts - n_parameters
            has_errors = df > 0
            jackknifed = np.zeros_like(inverse)
        covariances = _Covariances(
            usual=np.where(has_errors, scale * inverse, np.nan),
            jackknife=np.where(has_errors, jackknifed, np.nan),
        )
        self._covariances.append(covariances)

        values, slopes = minimum.values_and_slopes(objective.box.parameters)
        widening = np.where(has_errors, _widening(minimum, covariances, slopes), np.nan)
        covariance = sandwich(slopes * np.sqrt(widening)[:, None], covariances.usual)
        self.params[curves] = values.T[fitted]
        self.covariance[curves] = covariance.T[fitted]
        self.widening[curves] = widening.T[fitted]
        self.scale[curves] = scale[fitted]
        self.df[curves] = df[fitted]

    def t(self, alpha: float) -> Floats:
        """By curve, the multiple of a standard error in an interval; NaN without errors."""
        return t_quantile(np.where(self.df > 0, self.df, np.nan), alpha)

    def intervals(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The lower and upper ends of the profile intervals."""
        rise = self.widening * (self.scale * self.t(alpha) ** 2)[:, None]
        return self.profile(np.arange(len(rise)), rise)

    @np.errstate(all="ignore")
    def predict(self, curve: Ints | int, c: Floats) -> tuple[Floats, Floats]:
        """X̂ at each c, and its standard error, which has a widening of its own."""
        curves, c = np.broadcast_arrays(curve, c)
        predicted, variance = np.full((2, c.size), np.nan)
        for found in self.locate(curves.ravel()):
            predicted[found.entries], slopes = found.minimum.curve(
                found.columns, c.flat[found.entries]
            )
            usual, robust = self._covariances[found.block].variances(slopes[None], found.columns)
            variance[found.entries] = np.maximum(usual, robust)[0]
        return predicted.reshape(c.shape), np.sqrt(variance).reshape(c.shape)


def _widening(minimum: Minimum, covariances: _Covariances, slopes: Floats) -> Floats:
    """F, by parameter and column. A parameter at a limit takes the largest of the simpler form."""

    def variance_ratios(slopes: Floats) -> Floats:
        usual, robust = covariances.variances(slopes, slice(None))
        return robust / usual

    ratios = variance_ratios(slopes)
    if not minimum.settled.limit.any():
        return np.fmax(ratios, 1)

    box, block = minimum.box, minimum.block
    largest = np.fmax.reduce(ratios)
    for face in minimum.reached_faces():
        if face.limit.coefficients:
            functions = [_logarithm_of(each) for each in face.limit.coefficients]
            _, ln_slopes = box.ln_values_and_slopes(
                minimum.best.coordinates, block.units, functions
            )
            of_coefficients = np.fmax.reduce(variance_ratios(np.where(minimum.free, ln_slopes, 0)))
            largest = np.where(minimum.is_at(face.bit), np.fmax(largest, of_coefficients), largest)
    # The simpler form has fewer parameters, and so a smaller s² of its own to compare with.
    simpler = (block.counts - minimum.free.sum(axis=0)) / (block.counts - box.n_axes)
    return np.fmax(np.where(np.isnan(ratios), largest * simpler, ratios), 1)


def _logarithm_of(coefficient: Callable[[Place], Floats]) -> Callable[[Place], Floats]:
    """Through its square, since a coefficient may be negative."""
    return lambda at: np.log(coefficient(at) ** 2) / 2
