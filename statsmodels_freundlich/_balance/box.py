"""A form as the optimiser sees it: a box of coordinates, each running up from 0."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._forms import Axis, Form, Place
from .._typing import Floats, Ints, Mask

# The first coordinate is ln(1 + size): linear for weak sorption, which may be none at all, and
# logarithmic for strong. At its upper end no measurement could tell the size from infinity.
_SIZE = Axis(28.0, starts=(1.0,))
# How far inside a face we look for what the face itself leaves infinite or undefined.
_NUDGE = 1e-12
_IMAGINARY_STEP = 1e-40


class Box:
    """Coordinates are arrays with a row for each axis and a column for each trial."""

    def __init__(self, form: Form, native: bool) -> None:
        self.form, self.native, self.parameters = form, native, form.reported(native)
        self.fixed = {name: np.float64(value) for name, value in form.fixed.items()}
        if not (native or form.crosses_zero):
            self.fixed[form.curve.epc0.coordinate] = np.float64(0)
        axes = {name: axis for name, axis in form.curve.axes.items() if name not in self.fixed}
        axes = {"size": _SIZE, **axes}
        self.names = tuple(axes)
        self.upper: Floats = np.array([[axis.upper] for axis in axes.values()])
        self.starts: Floats = np.array(
            list(itertools.product(*(axis.starts for axis in axes.values())))
        ).T
        self.caps: Floats = np.array([[each.cap] for each in self.parameters])
        #: The axis of each parameter.
        self.own: Ints = np.array([self.names.index(each.coordinate) for each in self.parameters])

    def __reduce__(self) -> tuple[Any, ...]:
        return Box, (self.form, self.native)  # the parameters hold functions, which do not pickle

    def on_face(self, coordinates: Floats) -> Mask:
        return (coordinates == 0) | (coordinates == self.upper)

    def place(self, coordinates: Floats, ln_c_ref: Floats | None = None) -> Place:
        place = dict(zip(self.names, coordinates, strict=True), ln_c_ref=ln_c_ref, **self.fixed)
        place["size"] = np.expm1(coordinates[0])
        return place

    def ln_values(
        self, coordinates: Floats, ln_c_ref: Floats, functions: Sequence[Callable] = ()
    ) -> Floats:
        """The logarithms of the parameters, or other `functions`, infinite at their limits."""
        place = dict(self.place(coordinates, ln_c_ref))
        place["size"] = np.where(coordinates[0] == _SIZE.upper, np.inf, place["size"])
        functions = functions or [each.ln_value for each in self.parameters]
        return np.array([function(place) for function in functions])

    def ln_slopes(
        self, coordinates: Floats, ln_c_ref: Floats, functions: Sequence[Callable] = ()
    ) -> tuple[Floats, Floats]:
        """`ln_values` just inside the box, and their derivatives (function, axis, trial).

        These come from an imaginary step, which is exact and spares each form their formulas.
        """
        inside = coordinates + _NUDGE * (coordinates == 0) - _NUDGE * (coordinates == self.upper)
        steps = 1j * _IMAGINARY_STEP * np.eye(len(inside))[:, :, None]
        values = self.ln_values(inside[:, None] + steps, ln_c_ref, functions)
        return values[:, 0].real, values.imag / _IMAGINARY_STEP

    def pinned(
        self, coordinates: Floats, ln_c_ref: Floats, which: Ints, ln_value: Floats
    ) -> Floats:
        """Move along the axis of each trial's parameter, `which`, until that has this value."""
        place = {**self.place(coordinates, ln_c_ref), "size": 1.0}
        solved = [
            each.inverse(ln_value, place)
            if each.inverse
            else np.log1p(np.exp(ln_value - each.ln_value(place)))
            for each in self.parameters
        ]
        moved = np.arange(len(coordinates))[:, None] == self.own[which]
        return np.where(moved, np.minimum(np.choose(which, solved), self.upper), coordinates)
