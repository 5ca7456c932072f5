"""A form from its formula alone."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._typing import Floats
from .form import EXPONENT_CAP, Axis, Curve, Form, Limit, Linearised, Parameter, Place

# How near 0 and infinity a parameter gets; any nearer, rounding error would swamp the derivatives.
_NEAREST = 1e-9
_IMAGINARY_STEP, _REAL_STEP = 1e-60, 1e-4


def define_form(
    name: str,
    title: str,
    equation: str,
    function: Callable[..., Floats],
    linearised: Linearised | None = None,
    **parameters: tuple[str, str],
) -> Form:
    """The form X = `function(c, *parameters)`, which rises from 0 and takes complex numbers.

    Each parameter has a symbol and a dimension. The first is a factor of X, in "X" or "X/c"; the
    others are in "c" or "1/c", or are exponents, "". A formula does not tell what it becomes as
    those run to 0 or infinity, so data that want them there get a failure, not a named limit.
    """
    (first, factor), *others = parameters.items()
    exponents = [key for key, (_, dimension) in others if not dimension]

    def unscaled(c: Floats | float, at: Place) -> Floats:
        values = (at[key] + _NEAREST if key in exponents else _odds(at[key]) for key, _ in others)
        return function(c, 1.0, *values)

    def native_and_unit(at: Place) -> tuple[Floats, Floats]:
        """X0, and a measure of X − X0 near c = 1 that is never 0."""
        x0 = unscaled(_odds(at["origin"], 1e-30), at) * (at["origin"] != 0)
        below, above = unscaled(0.5, at) - x0, unscaled(2.0, at) - x0
        return x0, np.sqrt((below * below + above * above) / 2)

    def net(ln_c: Floats, at: Place) -> Floats:
        x0, unit = native_and_unit(at)
        return (unscaled(np.exp(ln_c), at) - x0) / unit

    def ln_factor(at: Place) -> Floats:
        return np.log(at["size"] / native_and_unit(at)[1])

    axes = {"origin": Axis(1, (0.3, 0.02), cut_off=(1,))}
    for key, _ in others:
        exponent = Axis(EXPONENT_CAP, (0.8, 0.4, 2.5), cut_off=(0,))
        axes[key] = exponent if key in exponents else Axis(1, (0.5, 0.05, 0.95), cut_off=(0, 1))
    curve = Curve(
        axes,
        lambda ln_c, at, by: _differentiated(net, ln_c, at, by),
        (
            Limit({"size": 0}, "no sorption", tuple(axes)),
            Limit({"size": np.inf}, "the same ce at every level", tuple(axes)[1:]),
            Limit({"origin": 0}, "no native solute"),
            *(Limit({key: EXPONENT_CAP}, "unsuited to these data") for key in exponents),
        ),
        _parameter("epc0", "EPC0", "c", "origin"),
        lambda at: ln_factor(at) + np.log(native_and_unit(at)[0]),
    )
    reported = [Parameter(first, *factor, "size", ln_factor)]
    reported += [_parameter(key, symbol, dimension, key) for key, (symbol, dimension) in others]
    return Form(
        name,
        title,
        equation,
        tuple(reported),
        lambda c, c_ref, *values: function(c, *values),
        linearised,
        curve,
    )


def _odds(share: Floats, least: float = _NEAREST) -> Floats:
    return (share + least) / (1 - share + _NEAREST)


def _parameter(name: str, symbol: str, dimension: str, axis: str) -> Parameter:
    """An exponent is its coordinate; any other parameter is the odds of its coordinate."""
    if not dimension:
        ln_value, inverse = lambda at: np.log(at[axis]), lambda ln, _: np.exp(ln)
        return Parameter(name, symbol, dimension, axis, ln_value, inverse, EXPONENT_CAP)
    ln_value, inverse = (
        lambda at: np.log(at[axis] / (1 - at[axis])),
        lambda ln, _: 1 / (1 + np.exp(-ln)),
    )
    return Parameter(name, symbol, dimension, axis, ln_value, inverse)


def _differentiated(
    net: Callable[[Floats, Place], Floats], ln_c: Floats, at: Place, by: Sequence[str]
) -> tuple[Floats, Floats, Floats, list[Any]]:
    """First derivatives from an imaginary step, which is exact; second ones from differences."""
    around, step = np.array([ln_c, ln_c - _REAL_STEP, ln_c + _REAL_STEP]), 1j * _IMAGINARY_STEP
    stepped = [net(around + step, at), *(net(around, {**at, key: at[key] + step}) for key in by)]
    slopes = [each.imag / _IMAGINARY_STEP for each in stepped]
    pairs = [(here, (above - below) / (2 * _REAL_STEP)) for here, below, above in slopes]
    return net(ln_c, at), pairs[0][0], pairs[0][1], pairs[1:]
