"""S = r′Σ⁻¹r of the mass-balance fit, with its derivatives.

The residuals are r = ln ce − ln ĉ. They have two sources of error. That of ce has the standard
deviation σe = γe/√U. That of ci is shared by the points of a solution, and moves ln ĉ by γi·ci/D,
where

    D = ĉ + R·ĉ·X′(ĉ)

is the derivative of the mass balance by ln c. D is not taken under ce/2: a trial curve that is flat
at a point would otherwise give that point a huge variance, and hide any misfit there.

Everything here is divided by σe. A solution's block of Σ is then I + vv′, with the loading
v = γi·ci/(D·σe), and `shared_errors` applies its inverse. Σ is taken at the trial parameters, so
the derivatives of S have a term from v as well as one from ĉ.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._optimisation.linear_algebra import cross_products, dot
from .._optimisation.objective import Objective
from .._optimisation.shared_errors import explained_by_shared_error
from .._optimisation.trials import Trials
from .._typing import Floats, Ints, Mask
from .._uncertainty.covariance import Parts
from .points import BalanceBlock
from .root import ln_root

# Within this share of its lower bound, D is near enough for the kink in S to matter to a step.
_NEAR_KINK = 0.05
# S has many minima where the curve misses a ln ce by more than this.
_MISSED_BY_FAR = 0.4


class PredictedCe(NamedTuple):
    """The axes are (point, trial). Derivatives have an axis for the coordinates before those."""

    ln_c: Floats
    #: r/σe.
    residual: Floats
    #: 1/σe.
    precision: Floats
    #: v.
    loading: Floats
    ln_c_derivatives: Floats
    #: Of ln v, as they would be if D had no lower bound.
    ln_loading_derivatives: Floats
    #: D over its lower bound, less 1. Where this is negative, the bound is in force.
    d_margin: Floats


class BalanceObjective(Objective):
    block: BalanceBlock

    def predict(self, coordinates: Floats, columns: Ints) -> PredictedCe:
        measured = self.block.measurements(columns)
        form, at = self.box.form, self.box.place(coordinates)
        ln_c = ln_root(form, at, measured.ci, measured.ratio, guess=measured.ln_ce)
        shape = form.curve.second_order(ln_c, at, self.box.names[1:])
        c = np.exp(ln_c)
        dose = measured.ratio * at["size"]
        d = c + dose * shape.slope

        # The derivatives of the balance and of D by each coordinate, with c held fixed.
        of_balance, of_d = np.empty((2, self.box.n_axes, *c.shape))
        dose_derivative = measured.ratio + dose  # the first coordinate is ln(1 + size)
        np.multiply(dose_derivative, shape.value, out=of_balance[0])
        np.multiply(dose_derivative, shape.slope, out=of_d[0])
        for axis, partial in enumerate(shape.partials, start=1):
            np.multiply(dose, partial.of_value, out=of_balance[axis])
            np.multiply(dose, partial.of_slope, out=of_d[axis])

        # ĉ moves so that the balance still holds (implicit differentiation), and D moves with ĉ.
        minus_inverse_d = -1 / d
        ln_c_derivatives = of_balance * minus_inverse_d
        of_d += (c + dose * shape.curvature) * ln_c_derivatives
        return PredictedCe(
            ln_c=ln_c,
            residual=(measured.ln_ce - ln_c) * measured.precision,
            precision=measured.precision,
            loading=measured.ci_error / np.maximum(d, measured.least_d),
            ln_c_derivatives=ln_c_derivatives,
            ln_loading_derivatives=of_d * minus_inverse_d,
            d_margin=d / measured.least_d - 1,
        )

    def s_and_derivatives(
        self, coordinates: Floats, columns: Ints
    ) -> tuple[Floats, Floats, Floats]:
        predicted = self.predict(coordinates, columns)
        loading, solutions = predicted.loading, self.block.solutions(columns)
        from_ci = explained_by_shared_error(predicted.residual, loading, solutions)
        weighted_residual = predicted.residual - from_ci  # Σ⁻¹r

        jacobian = predicted.ln_c_derivatives * predicted.precision
        # Σ moves with the parameters too, except where D is at its lower bound.
        jacobian += predicted.ln_loading_derivatives * (from_ci * (predicted.d_margin > 0))
        weighted_jacobian = jacobian - explained_by_shared_error(jacobian, loading, solutions)

        s = dot(weighted_residual, predicted.residual)
        gradient = -(jacobian * weighted_residual).sum(axis=1)
        hessian = cross_products(jacobian, weighted_jacobian)
        if np.count_nonzero(abs(predicted.d_margin) < _NEAR_KINK):
            hessian += _curvature_at_kink(predicted, from_ci * weighted_residual)
        return s, gradient, hessian

    def matching_size(self, coordinates: Floats, columns: Ints, points: Mask | bool) -> Floats:
        measured = self.block.measurements(columns)
        at = self.box.place(coordinates)
        shape, _ = self.box.form.curve.first_order(measured.ln_ce, at, ())
        ce = np.exp(measured.ln_ce)
        weight = points * measured.precision / (measured.ci + ce)
        return dot(weight, abs(measured.ci - ce)) / dot(weight * measured.ratio, abs(shape))

    def fits_badly(self, best: Trials) -> Mask:
        measured = self.block.measurements(self.block.columns)
        at = self.box.place(best.coordinates)
        ln_c = ln_root(self.box.form, at, measured.ci, measured.ratio, guess=measured.ln_ce)
        missed: Mask = abs(ln_c - measured.ln_ce) > _MISSED_BY_FAR
        return np.count_nonzero(missed, axis=0) > 0

    def information(self, predicted: PredictedCe) -> Parts:
        """J′Σ⁻¹ΣiΣ⁻¹J and J′Σ⁻¹ΣeΣ⁻¹J of every column. Their sum is J′Σ⁻¹J."""
        jacobian = predicted.ln_c_derivatives * predicted.precision
        solutions = self.block.solutions(self.block.columns)
        from_ci = explained_by_shared_error(jacobian, predicted.loading, solutions)
        weighted = jacobian - from_ci
        return Parts(
            from_ci=cross_products(from_ci, weighted), from_ce=cross_products(weighted, weighted)
        )


def _curvature_at_kink(predicted: PredictedCe, jump_in_slope: Floats) -> Floats:
    """What to add to the Hessian where D is near its lower bound.

    S has a kink there, shaped like a V. Steps would cross it back and forth, so the V is replaced
    by a parabola through the trial, which lets them run along its bottom.
    """
    nearness = np.maximum(1 / (abs(predicted.d_margin) + 1e-10) - 1 / _NEAR_KINK, 0)
    curvature = np.maximum(jump_in_slope, 0) * nearness / 2
    derivatives = predicted.ln_loading_derivatives
    return cross_products(derivatives * curvature, derivatives)
