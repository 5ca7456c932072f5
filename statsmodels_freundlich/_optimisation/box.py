"""A form as the solver sees it: coordinates that each run from 0 to a finite upper bound.

Together they fill a box, whose faces are the limits of the form (see `_forms.form`). This module
converts between coordinates and parameters. Arrays of coordinates have a row for each axis and a
column for each trial. Parameters are handled as logarithms, in the units of their block.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._forms import Axis, Form, Limit, Place
from .._typing import Floats, Ints, Mask
from .blocks import Units

#: Gives the logarithm of some quantity from a place.
LnFunction = Callable[[Place], Floats]

# The first coordinate is ln(1 + size): linear for weak sorption, which may be none at all, and
# logarithmic for strong. At its upper bound no measurement could tell the size from infinity.
_SIZE = Axis(28.0, starts=(1.0,))
# How far inside a face we look for what is infinite or undefined on the face itself.
_NUDGE = 1e-12
_IMAGINARY_STEP = 1e-40


class Box:
    def __init__(self, form: Form, native: bool) -> None:
        self.form = form
        self.native = native
        self.parameters = form.reported(native)
        #: The coordinates of the form's curve that are not fitted.
        self.fixed = {name: np.float64(value) for name, value in form.fixed.items()}
        if not (native or form.crosses_zero):
            self.fixed[form.curve.epc0.coordinate] = np.float64(0)
        axes = {"size": _SIZE}
        axes |= {name: axis for name, axis in form.curve.axes.items() if name not in self.fixed}
        self.names = tuple(axes)
        self.n_axes = len(axes)
        self.upper: Floats = np.array([[axis.upper] for axis in axes.values()])
        #: The corners in which the curve depends on the way in.
        self._corners = [limit for limit in form.curve.limits if native and limit.within]
        self.starts = _starts(axes, self._corners)
        #: The largest value of each parameter.
        self.caps: Floats = np.array([[parameter.cap] for parameter in self.parameters])
        #: For each parameter, the axis along which it takes all its values.
        self.own_axis: Ints = np.array(
            [self.names.index(parameter.coordinate) for parameter in self.parameters]
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Box, (self.form, self.native)  # the parameters hold functions, which do not pickle

    def at_bound(self, coordinates: Floats) -> Mask:
        return (coordinates == 0) | (coordinates == self.upper)

    def step_scale(self, coordinates: Floats) -> Floats | float:
        """What a trust radius of 1 allows along each axis.

        Near a corner in which the curve depends on the way in, it changes as fast as that
        direction does. Steps must there be short beside the distance to the corner.
        """
        if not self._corners:
            return 1.0
        scale = np.ones_like(coordinates)
        for corner in self._corners:
            axes = [self.names.index(name) for name in corner.at]
            bounds = np.array([[bound] for bound in corner.at.values()])
            distance = abs(coordinates[axes] - bounds).sum(axis=0)
            scale[axes] = np.minimum(distance + 1e-4 * corner.within, scale[axes])
        return scale

    def on_each_face(self, coordinates: Floats) -> Floats:
        """The trials as they are, and then moved to each face, edge and corner; the size stays."""
        stay = np.nan
        choices = [(stay,)] + [(stay, 0, 1)] * (self.n_axes - 1)
        shares_of_upper = np.array(list(itertools.product(*choices))).T
        targets = (shares_of_upper * self.upper)[:, :, None]
        moved = np.where(np.isnan(targets), coordinates[:, None], targets)
        return moved.reshape(self.n_axes, -1)

    def place(self, coordinates: Floats, units: Units | None = None) -> dict[str, Any]:
        """The coordinates by name. Parameters need the `units` too, and the shape does not."""
        place = dict(zip(self.names, coordinates, strict=True), **self.fixed)
        place["size"] = np.expm1(coordinates[0])
        if units is not None:
            place.update(c_unit=units.c, x_unit=units.x, ln_c_ref=units.ln_c_ref)
        return place

    def ln_values(
        self, coordinates: Floats, units: Units, functions: Sequence[LnFunction] | None = None
    ) -> Floats:
        """The logarithms of the parameters, or other `functions`; infinite at a limit."""
        place = self.place(coordinates, units)
        place["size"] = np.where(coordinates[0] == _SIZE.upper, np.inf, place["size"])
        if functions is None:
            functions = [parameter.ln_value for parameter in self.parameters]
        return np.array([function(place) for function in functions])

    def ln_values_and_slopes(
        self, coordinates: Floats, units: Units, functions: Sequence[LnFunction] | None = None
    ) -> tuple[Floats, Floats]:
        """`ln_values` just inside the box, and their derivatives (function, axis, trial).

        The derivatives come from a complex step, f′(x) = Im f(x + ih)/h, which is exact for a tiny
        h and spares each form their formulas.
        """
        nudges = _NUDGE * (coordinates == 0) - _NUDGE * (coordinates == self.upper)
        each_axis = np.eye(self.n_axes)[:, :, None]
        stepped = coordinates[:, None] + each_axis * (1j * _IMAGINARY_STEP)
        values = self.ln_values(stepped + nudges[:, None], units, functions)
        in_a_corner = np.count_nonzero(nudges, axis=0).max(initial=0) > 1
        if in_a_corner:
            # There the value depends on the way in, so stay on the other faces where possible.
            along_faces = self.ln_values(stepped + each_axis * nudges, units, functions)
            values = np.where(np.isfinite(along_faces), along_faces, values)
        return values[:, 0].real, values.imag / _IMAGINARY_STEP

    def with_parameter_at(
        self, coordinates: Floats, units: Units, parameter: Ints, ln_value: Floats
    ) -> Floats:
        """Move each trial along the own axis of its `parameter`, until that has this value."""
        place = self.place(coordinates, units)
        of_unit_size = {**place, "size": 1.0}
        solutions = []
        for each in self.parameters:
            if each.inverse is None:  # it is proportional to the size
                size = np.exp(ln_value - each.ln_value(of_unit_size))
                solutions.append(np.log1p(size))
            else:
                solutions.append(each.inverse(ln_value, place))
        solved = np.minimum(np.choose(parameter, solutions), self.upper)
        is_own_axis = np.arange(self.n_axes)[:, None] == self.own_axis[parameter]
        return np.where(is_own_axis, solved, coordinates)


def _starts(axes: Mapping[str, Axis], corners: Sequence[Limit]) -> Floats:
    """Every combination of the axes' starts, and some near each of these corners."""
    starts = list(itertools.product(*(axis.starts for axis in axes.values())))
    for corner in corners:
        choices = [
            (abs(corner.at[name] - 1e-3),) if name in corner.at else axis.starts
            for name, axis in axes.items()
        ]
        starts += itertools.product(*choices)
    return np.array(starts).T
