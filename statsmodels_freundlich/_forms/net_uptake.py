"""From the shape of a form without native solute to its net uptake with it, and its derivatives.

Let f be the shape, with f(1) = 1. Write f = 1 + k·h, where the *rise* h is 0 at c = 1, and let
κ = 1/h(∞). With the weights that the coordinate "origin" gives (`OriginWeights`), the net shape is

    uptake·f + crossing·h + release·(κ·h − 1) = gain·f − loss.

So it is the form itself, less a constant. The first way to write it stays finite as the form
becomes flat (k → 0) and X0 infinite. The second gives X0, and the parameters of the form.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Floats
from .common_parts import OriginWeights
from .form import Partials, Place, Shape
from .smooth import log1p_ratio

ShapeFunction = Callable[[Floats, Place], Floats]

_IMAGINARY_STEP = 1e-60
_REAL_STEP = 3e-5
# A shape is taken as constant below this ln c, where its formula might overflow.
_LEAST_LN_C = -300.0
_MOST_NEWTON_STEPS = 40


class Rise(NamedTuple):
    """The shape as 1 + k·h, for a form whose limits with native solute need it."""

    #: h, from ln c and a place. Its slope by ln c is 1 at c = 1, also where k is 0.
    function: ShapeFunction
    #: k, which is thus the slope of the shape at c = 1.
    factor: Callable[[Place], Floats]
    #: κ, or 0 for a form that has no plateau.
    inverse_plateau: Callable[[Place], Floats | float] = lambda at: 0.0


class NetUptake:
    def __init__(self, shape: ShapeFunction, rise: Rise | None) -> None:
        self.shape = shape
        self.rise = rise or Rise(lambda ln_c, at: shape(ln_c, at) - 1, factor=lambda at: np.ones(1))

    def net_shape(self, ln_c: Floats, at: Place) -> Floats:
        bounded = np.maximum(ln_c, _LEAST_LN_C)
        value = self.shape(bounded, at)
        if np.ndim(at["origin"]) == 0 and at["origin"] == 0:
            return np.where(ln_c.real == -np.inf, 0, value)
        uptake, _, release = OriginWeights.at(at["origin"])
        value = (
            uptake * value + self._weight_of_rise(at) * self.rise.function(bounded, at) - release
        )
        return np.where(ln_c.real == -np.inf, -self._loss(at), value)

    def first_order(
        self, ln_c: Floats, at: Place, axes: Sequence[str]
    ) -> tuple[Floats, list[Floats]]:
        """Derivatives come from a complex step, f′(x) = Im f(x + ih)/h, which is exact."""
        if not axes:
            return self.net_shape(ln_c, at), []
        stepped = [self.net_shape(ln_c, _stepped(at, axis)) for axis in axes]
        return stepped[0].real, [each.imag / _IMAGINARY_STEP for each in stepped]

    def second_order(self, ln_c: Floats, at: Place, axes: Sequence[str]) -> Shape:
        """Second derivatives are central differences in ln c."""
        around = np.array([ln_c, ln_c - _REAL_STEP, ln_c + _REAL_STEP])
        value, below, above = self.net_shape(around, at)
        curvature = (above - 2 * value + below) / _REAL_STEP**2
        if not axes:  # a difference is exact enough to find a root, and much faster
            return Shape(value, (above - below) / (2 * _REAL_STEP), curvature, partials=[])
        slope = self.net_shape(ln_c + 1j * _IMAGINARY_STEP, at).imag / _IMAGINARY_STEP
        partials = []
        for axis in axes:
            below, above = self.net_shape(around[1:], _stepped(at, axis)).imag / _IMAGINARY_STEP
            of_slope = (above - below) / (2 * _REAL_STEP)
            partials.append(Partials(of_value=(below + above) / 2, of_slope=of_slope))
        return Shape(value, slope, curvature, partials)

    def without_native(self, at: Place) -> Place:
        """The place at which "size" is X itself at c = 1, and "net_size" what it was before."""
        if np.ndim(at["origin"]) == 0 and at["origin"] == 0:
            return {**at, "net_size": at["size"]}
        return {**at, "size": at["size"] * self._gain(at), "net_size": at["size"]}

    def ln_x0(self, at: Place) -> Floats:
        return np.log(at["size"] * self._loss(at))

    def ln_epc0(self, at: Place) -> Floats:
        """Solve f = loss/gain by Newton's method; infinite if the shape never gets there.

        It works on ln f/k. For the usual shapes that is concave in ln c, so the method converges.
        """
        uptake, _, release = OriginWeights.at(at["origin"])
        k = self.rise.factor(at)
        rise_there = (release - uptake) / (uptake * k + self._weight_of_rise(at))
        aim = rise_there * log1p_ratio(k * rise_there, self._loss(at) / self._gain(at))

        real = {
            name: np.broadcast_to(np.real(value), aim.shape).ravel() for name, value in at.items()
        }
        ln_c, slope = (each.reshape(aim.shape) for each in self._newton(aim.real.ravel(), real))
        # One more step, with the place as it was given, brings in any complex step that it has.
        root = ln_c + (aim - self._ln_shape_over_k(ln_c, at)) / slope
        return np.where(np.isfinite(root), root, np.copysign(np.inf, aim.real))

    def _newton(self, aim: Floats, at: Place) -> tuple[Floats, Floats]:
        """Where ln f/k is `aim`, and its slope there, which is NaN if there is no such place."""
        ln_c, slope_at_root = np.zeros(len(aim)), np.full(len(aim), np.nan)
        running = np.flatnonzero(np.isfinite(aim))
        for _ in range(_MOST_NEWTON_STEPS):
            here = ln_c[running]
            around = np.array([here - _REAL_STEP, here + _REAL_STEP])
            place = {name: value[running] for name, value in at.items()}
            below, above = self._ln_shape_over_k(around, place)
            slope = (above - below) / (2 * _REAL_STEP)
            step = (aim[running] - (below + above) / 2) / slope
            longest = 4 + abs(here)
            ln_c[running] = here + step.clip(-longest, longest)
            arrived = abs(step) < 1e-8 * longest
            slope_at_root[running[arrived]] = slope[arrived]
            running = running[~arrived & np.isfinite(step)]
            if not len(running):
                break
        return ln_c, slope_at_root

    def origin_for_epc0(self, ln_value: Floats, at: Place) -> Floats:
        """The odds w of "origin" solve (1 − κ·h)·w² − 2·h·w = f, which makes the net shape 0."""
        ln_c = np.clip(ln_value, _LEAST_LN_C, -_LEAST_LN_C)
        f, h = self.shape(ln_c, at), self.rise.function(ln_c, at)
        leading = np.maximum(1 - self.rise.inverse_plateau(at) * h, 0)
        larger_root = abs(h) + np.sqrt(h * h + leading * f)
        return 1 / (1 + np.where(h > 0, leading / larger_root, larger_root / f))

    def _ln_shape_over_k(self, ln_c: Floats, at: Place) -> Floats:
        h = self.rise.function(ln_c, at)
        return h * log1p_ratio(self.rise.factor(at) * h, self.shape(ln_c, at))

    def _weight_of_rise(self, at: Place) -> Floats:
        _, crossing, release = OriginWeights.at(at["origin"])
        return crossing + release * self.rise.inverse_plateau(at)

    def _from_rise(self, at: Place) -> Floats:
        """What the rise adds both to the gain and to the loss."""
        weight = self._weight_of_rise(at)
        return np.where(weight == 0, 0, np.divide(weight, self.rise.factor(at)))

    def _gain(self, at: Place) -> Floats:
        return OriginWeights.at(at["origin"]).uptake + self._from_rise(at)

    def _loss(self, at: Place) -> Floats:
        return OriginWeights.at(at["origin"]).release + self._from_rise(at)


def _stepped(at: Place, axis: str) -> Place:
    return {**at, axis: at[axis] + 1j * _IMAGINARY_STEP}
