"""Make a form from its formula, its shape and its limits. docs/contributing.md has an example."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .._typing import Floats
from .checks import check_form
from .common_parts import epc0_parameter
from .form import Axis, Curve, Form, Limit, Linearised, Parameter, Place
from .net_uptake import NetUptake, Rise, ShapeFunction

_ORIGIN = Axis(1, starts=(0.3, 0.02, 0.8))


def define_form(
    *,
    name: str,
    title: str,
    equation: str,
    function: Callable[..., Floats],
    parameters: Sequence[Parameter],
    axes: Mapping[str, Axis],
    shape: ShapeFunction,
    limits: Sequence[Limit],
    rise: Rise | None = None,
    linearised: Linearised | None = None,
) -> Form:
    """Define a form that rises from X = 0 at c = 0, and check that its parts agree.

    Derivatives, native solute and the limit of no sorption are added here.

    Parameters
    ----------
    name, title, equation : str
        For programs, for people, and as the report shows it.
    function : callable
        X as in the textbook, from c and the parameters.
    parameters : sequence of Parameter
        Each follows from the coordinates, among which "size" is X at c = 1.
    axes : mapping of str to Axis
        The coordinates of the shape.
    shape : callable
        X(c)/X(1), from ln c and a place. It takes complex numbers, and is finite at every bound.
    limits : sequence of Limit
        What the form becomes at each bound of each axis. Where several hold, the earlier counts.
    rise : Rise, optional
        Needed only to reach the limits at which, with native solute, X0 is infinite.
    linearised : Linearised, optional
        The customary straight-line plot.

    Raises
    ------
    ValueError
        If a dimension does not survive a change of units, the shape is not the function, a
        bound has no limit, or a limit is not what it says.
    """
    net = NetUptake(shape, rise)
    by_name = {parameter.name: parameter for parameter in parameters}
    curve = Curve(
        axes={"origin": _ORIGIN, **axes},
        first_order=net.first_order,
        second_order=net.second_order,
        limits=(
            Limit({"size": 0}, "no sorption", idle=("origin", *axes)),
            Limit({"size": np.inf}, "the same ce at every level", idle=tuple(axes)),
            *(_limit_with_native(limit, net) for limit in limits),
            Limit({"origin": 0}, "no native solute"),
            Limit({"origin": 1}, "release at every level"),
        ),
        epc0=epc0_parameter(net.ln_epc0, net.origin_for_epc0),
        ln_x0=net.ln_x0,
    )
    form = Form(
        name=name,
        title=title,
        equation=equation,
        parameters=tuple(_as_reported(parameter, by_name, net) for parameter in parameters),
        function=lambda c, c_ref, *values: function(c, *values),
        linearised=linearised,
        curve=curve,
    )
    check_form(form)
    return form


def _limit_with_native(limit: Limit, net: NetUptake) -> Limit:
    def with_native(coefficient: Callable[[Place], Floats]) -> Callable[[Place], Floats]:
        return lambda at: coefficient(net.without_native(at))

    return limit._replace(coefficients=tuple(map(with_native, limit.coefficients)))


def _as_reported(
    parameter: Parameter, by_name: Mapping[str, Parameter], net: NetUptake
) -> Parameter:
    """The parameter, allowing for native solute, and for a unit that is raised to an exponent."""
    of_x, of_c, raised_to = parameter.powers
    if raised_to is not None and raised_to not in by_name:
        raise ValueError(f"The dimension of {parameter.name} names {raised_to}, no parameter.")

    def ln_unit(at: Place) -> Floats | float:
        if raised_to is None:
            return 0.0
        exponent = np.exp(by_name[raised_to].ln_value(at))
        return exponent * (of_x * np.log(at["x_unit"]) + of_c * np.log(at["c_unit"]))

    def ln_value(at: Place) -> Floats:
        return parameter.ln_value(net.without_native(at)) + ln_unit(at)

    def inverse(ln_reported: Floats, at: Place) -> Floats:
        assert parameter.inverse is not None
        return parameter.inverse(ln_reported - ln_unit(at), net.without_native(at))

    return parameter._replace(ln_value=ln_value, inverse=inverse if parameter.inverse else None)
