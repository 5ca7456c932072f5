"""Check that the parts of a form agree. A mistake in one would give wrong numbers, and no error."""

from __future__ import annotations

import numpy as np

from .._typing import Floats
from .form import Form, Place

# Any will do that are not 1, and are no simple multiples of each other.
_C = np.array([0.23, 1.0, 1.7, 9.1])
_C_UNIT, _X_UNIT, _SIZE = 7.3, 0.19, 2.9
_SHARES_OF_AXES = (0.37, 0.58, 0.21, 0.44, 0.69)


@np.errstate(all="ignore")
def check_form(form: Form) -> None:
    """Raise a ValueError that says what is wrong, if anything is."""
    place = _inner_place(form)
    _check_dimensions(form, place)
    _check_shape(form, place)
    _check_inverses(form, place)
    _check_limits(form, place)


def _inner_place(form: Form) -> Place:
    place = {"size": _SIZE, "c_unit": 1.0, "x_unit": 1.0, "ln_c_ref": 0.0}
    for (name, axis), share in zip(form.curve.axes.items(), _SHARES_OF_AXES, strict=False):
        place[name] = form.fixed.get(name, share * axis.upper)
    if not form.crosses_zero:
        place["origin"] = 0.0
    return {name: np.float64(value) for name, value in place.items()}


def _values(form: Form, place: Place) -> dict[str, Floats]:
    return {parameter.name: np.exp(parameter.ln_value(place)) for parameter in form.parameters}


def _agree(found: Floats, expected: Floats) -> bool:
    return bool(np.all(abs(found - expected) <= 1e-9 * abs(expected)))


def _check_dimensions(form: Form, place: Place) -> None:
    """In other units, with each parameter converted as its dimension says, X must be the same."""
    values = _values(form, place)
    converted = []
    for parameter in form.parameters:
        of_x, of_c, raised_to = parameter.powers
        exponent = 1 if raised_to is None else values[raised_to]
        converted.append(values[parameter.name] * (_X_UNIT**of_x * _C_UNIT**of_c) ** exponent)
    before = form.sorbed(_C, list(values.values()))
    if not _agree(form.sorbed(_C * _C_UNIT, converted, c_ref=_C_UNIT), before * _X_UNIT):
        declared = ", ".join(f"{each.name}: {each.dimension!r}" for each in form.parameters)
        raise ValueError(
            f"The form {form.name} does not survive a change of units, so one of its dimensions "
            f"is wrong ({declared}). A factor of c^exponent has the dimension '1/c^exponent'."
        )


def _check_shape(form: Form, place: Place) -> None:
    shape, _ = form.curve.first_order(np.log(_C), place, ())
    if not _agree(place["size"] * shape, form.sorbed(_C, list(_values(form, place).values()))):
        raise ValueError(
            f"In the form {form.name}, size times shape is not the function. Check the shape, and "
            "the ln_value of each parameter."
        )


def _check_inverses(form: Form, place: Place) -> None:
    for parameter in form.parameters:
        ln_value = parameter.ln_value(place)
        if parameter.inverse is None:
            doubled = parameter.ln_value({**place, "size": 2 * place["size"]})
            holds = parameter.coordinate == "size" and _agree(doubled - ln_value, np.log(2))
        else:
            holds = _agree(parameter.inverse(ln_value, place), place[parameter.coordinate])
        if not holds:
            raise ValueError(
                f"In the form {form.name}, {parameter.name} needs an inverse that gives its "
                "coordinate. Only a parameter that is proportional to the size can do without."
            )


def _check_limits(form: Form, place: Place) -> None:
    """At each bound of each axis, the shape must be finite, and a limit must say what it is."""
    for name, axis in form.curve.axes.items():
        if name == "origin" or name in form.fixed:
            continue
        for bound in (0.0, axis.upper):
            there = {**place, name: np.float64(bound)}
            declared = any(
                all(there[key] == value for key, value in limit.at.items())
                for limit in form.curve.limits
                if name in limit.at
            )
            if not declared:
                raise ValueError(
                    f"The form {form.name} has no limit at {name} = {bound:g}. Declare what it "
                    "becomes there."
                )
            shape, _ = form.curve.first_order(np.log(_C), there, ())
            _, partials = form.curve.first_order(np.log(_C), there, [name])
            if not np.isfinite([shape, *partials]).all():
                raise ValueError(
                    f"The shape of the form {form.name}, or its derivative, is not finite at "
                    f"{name} = {bound:g}. The functions in _forms/smooth.py avoid 0/0."
                )
