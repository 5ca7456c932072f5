"""S = r′Σ⁻¹r, with r = X − X̂(c) and a fixed Σ. For unweighted least squares, Σ is the identity."""

from __future__ import annotations

import numpy as np

from .._optimisation.linear_algebra import cross_products, dot
from .._optimisation.objective import Objective
from .._optimisation.shared_errors import explained_by_shared_error
from .._optimisation.trials import Trials
from .._typing import Floats, Ints, Mask
from .points import CurveBlock

# S may have several minima where it is over this share of that of no curve at all.
_BAD_FIT = 0.02


class LeastSquaresObjective(Objective):
    block: CurveBlock

    def residuals(self, coordinates: Floats, columns: Ints) -> tuple[Floats, Floats]:
        """The residuals r, and J = ∂X̂/∂(coordinates), both over each point's own error."""
        block, at = self.block, self.box.place(coordinates)
        precision = block.precision[:, columns]
        shape, partials = self.box.form.curve.first_order(
            block.ln_c[:, columns], at, self.box.names[1:]
        )
        size = at["size"]
        # The first coordinate is ln(1 + size).
        jacobian = np.array([(1 + size) * shape, *(size * partial for partial in partials)])
        return (block.x[:, columns] - size * shape) * precision, jacobian * precision

    def weighted(self, values: Floats, columns: Ints) -> Floats:
        """Σ⁻¹·values."""
        if self.block.loading is None:
            return values
        loading, groups = self.block.loading[:, columns], self.block.group[:, columns]
        return values - explained_by_shared_error(values, loading, groups)

    def s_and_derivatives(
        self, coordinates: Floats, columns: Ints
    ) -> tuple[Floats, Floats, Floats]:
        residual, jacobian = self.residuals(coordinates, columns)
        weighted = self.weighted(np.concatenate([residual[None], jacobian]), columns)
        weighted_residual, weighted_jacobian = weighted[0], weighted[1:]
        s = dot(residual, weighted_residual)
        gradient = -(jacobian * weighted_residual).sum(axis=1)
        return s, gradient, cross_products(jacobian, weighted_jacobian)

    def matching_size(self, coordinates: Floats, columns: Ints, points: Mask | bool) -> Floats:
        """X̂ is linear in the size, so the best size for all points is a simple regression."""
        block, at = self.block, self.box.place(coordinates)
        shape, _ = self.box.form.curve.first_order(block.ln_c[:, columns], at, ())
        weighted_shape = shape * block.precision[:, columns] ** 2
        size = dot(weighted_shape, block.x[:, columns]) / dot(weighted_shape, shape)
        # At a size of 0 the shape has no effect, and a descent could not find a better one.
        return abs(size)

    def fits_badly(self, best: Trials) -> Mask:
        return best.s > _BAD_FIT * self.block.total_s
