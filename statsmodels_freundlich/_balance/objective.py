"""S = r′Σ⁻¹r with its derivatives, and the covariance at its minimum.

In units of σe, a solution's block of Σ is I + vv′. Its inverse takes out of the residuals what the
likeliest error in that solution's ci would explain, so no matrix of points is ever formed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints
from .._uncertainty.covariance import Parts
from .box import Box
from .points import Block
from .root import ln_root
from .solver import Trials

# Arrays of this many points stay in the processor's cache.
_CHUNK = 8_000


class Prediction(NamedTuple):
    """By point and trial, after an axis for the coordinates in the derivatives."""

    ln_c: Floats
    residual: Floats
    precision: Floats
    loading: Floats  # v
    of_ln_c: Floats
    of_ln_loading: Floats


class Objective:
    """`isotherm` is, for each trial, a column of the block."""

    def __init__(self, box: Box, block: Block) -> None:
        self.box, self.block = box, block

    def __call__(self, coordinates: Floats, isotherm: Ints) -> Trials:
        width = max(1, _CHUNK // len(self.block.real))
        chunks = [slice(start, start + width) for start in range(0, len(isotherm) or 1, width)]
        parts = [self._evaluate(coordinates[:, each], isotherm[each]) for each in chunks]
        return Trials(np.concatenate(parts, axis=1), len(coordinates))

    def starts(self) -> tuple[Floats, Ints]:
        """Each starting shape for each isotherm, sized to give about the uptake that was seen."""
        number = len(self.block.members)
        isotherm = np.tile(np.arange(number), self.box.starts.shape[1])
        coordinates = self.box.starts.repeat(number, axis=1)
        ln_ce, ci, ratio, precision = self.block.columns[:4].take(isotherm, axis=2)
        shape = self.box.form.curve.shape(ln_ce, self.box.place(coordinates), ())[0]
        ce = np.exp(ln_ce)
        weight = precision / (ci + ce)
        size = (weight * abs(ci - ce)).sum(axis=0) / (weight * ratio * abs(shape)).sum(axis=0)
        coordinates[0] = np.fmin(np.log1p(size), self.box.upper[0])
        return coordinates, isotherm

    def predict(self, coordinates: Floats, isotherm: Ints) -> Prediction:
        ln_ce, ci, ratio, precision, ci_error, floor = self.block.columns.take(isotherm, axis=2)
        form, at = self.box.form, self.box.place(coordinates)
        ln_c = ln_root(form, at, ci, ratio, guess=ln_ce)
        shape, slope, curvature, partials = form.curve.shape(ln_c, at, self.box.names[1:])
        c, dose = np.exp(ln_c), ratio * at["size"]
        rise = c + dose * slope  # D
        of_ln_c, of_rise = np.empty((2, len(coordinates), *c.shape))
        factors = [ratio + dose] + [dose] * len(partials)
        for axis, (of_shape, of_slope) in enumerate([(shape, slope), *partials]):
            np.multiply(factors[axis], of_shape, out=of_ln_c[axis])
            np.multiply(factors[axis], of_slope, out=of_rise[axis])
        fall = -1 / rise
        of_ln_c *= fall
        of_rise += (c + dose * curvature) * of_ln_c
        of_rise *= fall * (rise > floor)
        loading = ci_error / np.maximum(rise, floor)
        return Prediction(ln_c, (ln_ce - ln_c) * precision, precision, loading, of_ln_c, of_rise)

    def information(self, predicted: Prediction, isotherm: Ints) -> Parts:
        """J′Σ⁻¹ΣiΣ⁻¹J and J′Σ⁻¹ΣeΣ⁻¹J, whose sum is J′Σ⁻¹J."""
        jacobian = predicted.of_ln_c * predicted.precision
        from_ci = predicted.loading * self._ci_error(jacobian, predicted.loading, isotherm)
        from_ce = jacobian - from_ci
        return Parts(_products(from_ci, from_ce), _products(from_ce, from_ce))

    def _evaluate(self, coordinates: Floats, isotherm: Ints) -> Floats:
        _, residual, precision, loading, of_ln_c, of_ln_loading = self.predict(
            coordinates, isotherm
        )
        explained = loading * self._ci_error(residual, loading, isotherm)
        left = residual - explained
        # Σ moves with the parameters, hence the second term.
        jacobian = of_ln_c * precision + of_ln_loading * explained
        solved = jacobian - loading * self._ci_error(jacobian, loading, isotherm)
        s, gradient = (left * residual).sum(axis=0), -(jacobian * left).sum(axis=1)
        hessian = _products(jacobian, solved)
        s[~np.isfinite(s + hessian.sum(axis=(0, 1)))] = np.inf
        return Trials.pack(coordinates, s, gradient, hessian).rows

    def _ci_error(self, values: Floats, loading: Floats, isotherm: Ints) -> Floats:
        """At each point, v′·values/(1 + v′v) over its solution."""
        if self.block.solution is None:
            return values * (loading / (1 + loading * loading))
        cells = (
            self.block.solution[:, isotherm] * len(isotherm) + np.arange(len(isotherm))
        ).ravel()
        terms = np.vstack([loading * loading, *(loading * values).reshape(-1, *loading.shape)])
        sums = np.array([np.bincount(cells, each)[cells] for each in terms.reshape(-1, cells.size)])
        return (sums[1:] / (1 + sums[0])).reshape(values.shape)


def _products(left: Floats, right: Floats) -> Floats:
    return np.einsum("ilk,jlk->ijk", left, right)
