"""Check that the parts of a form agree. A mistake in one would give wrong numbers, and no error."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._typing import Floats
from .form import Form, Limit, Place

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
    _check_bounds(form, place)
    for limit, there in _limits_without_native(form, place):
        _check_simpler_curve(form, limit, there)
        _check_idle_axes(form, limit, there)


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


def _check_bounds(form: Form, place: Place) -> None:
    """At each bound of each axis, the shape must be finite, and a limit must say what it is."""
    for name, axis in form.curve.axes.items():
        if name == "origin" or name in form.fixed:
            continue
        for bound in (0.0, axis.upper):
            there = {**place, name: np.float64(bound)}
            if not any(name in limit.at and _holds(limit, there) for limit in form.curve.limits):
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


def _holds(limit: Limit, place: Place) -> bool:
    return all(place[name] == bound for name, bound in limit.at.items())


def _limits_without_native(form: Form, place: Place) -> Iterator[tuple[Limit, Place]]:
    """Each limit of the shape that a fit without native solute can report, and a place on it."""
    if form.crosses_zero:
        return
    unvaried = {"size", "origin", *form.fixed}
    for limit in form.curve.limits:
        moved = {name: np.float64(limit.at[name]) for name in limit.at.keys() - unvaried}
        there = {**place, **moved}
        first_that_holds = next((each for each in form.curve.limits if _holds(each, there)), None)
        if moved and first_that_holds is limit:
            yield limit, there


def _bounds_text(limit: Limit) -> str:
    return ", ".join(f"{name} = {bound:g}" for name, bound in limit.at.items() if name != "origin")


def _check_simpler_curve(form: Form, limit: Limit, there: Place) -> None:
    if limit.function is None:
        return
    shape, _ = form.curve.first_order(np.log(_C), there, ())
    coefficients = [coefficient(there) for coefficient in limit.coefficients]
    if not _agree(limit.function(_C, *coefficients), there["size"] * shape):
        raise ValueError(
            f"At {_bounds_text(limit)}, the form {form.name} is not what its limit says "
            f"({limit.becomes}). Check the bounds of that limit, and its coefficients."
        )


def _check_idle_axes(form: Form, limit: Limit, there: Place) -> None:
    """An idle axis that is not declared would make the fit fail, and blame the user's points."""
    for name in form.curve.axes:
        if name == "origin" or name in form.fixed or name in limit.at:
            continue
        shape, _ = form.curve.first_order(np.log(_C), there, ())
        moved, _ = form.curve.first_order(np.log(_C), {**there, name: there[name] / 2}, ())
        is_idle = _agree(moved, shape)
        if is_idle != (name in limit.idle):
            effect, remedy = ("no", "Add it to") if is_idle else ("an", "Remove it from")
            raise ValueError(
                f"At {_bounds_text(limit)}, {name} has {effect} effect on the form {form.name}. "
                f"{remedy} the idle axes of that limit."
            )
