"""What a form consists of.

Real data often put the least S where a parameter is 0 or infinite. Langmuir, for example, becomes
a straight line as qmax → ∞ and kl → 0. Such a simpler curve is a *limit* of the form. No solver
arrives there in the textbook's parameters, so a form is fitted in other *coordinates*:

    X − X0 = size · shape(c).

`size` is a plain factor. Each coordinate of the shape runs from 0 to a finite bound, and is chosen
so that the shape is finite and smooth at both bounds. For Langmuir, the one such coordinate is the
share of qmax that is filled at c = 1, and its bound 0 is the straight line. The coordinates thus
fill a box, whose faces are the limits. The parameters are worked out from them afterwards.

Here c and X are in units that suit the isotherm, with c = 1 amid its points.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._typing import Floats
from .dimensions import Powers, read_dimension

#: The largest N that is fitted.
EXPONENT_CAP = 5.0

#: The coordinates by name. Parameters and limits also find "c_unit" and "x_unit", the units of the
#: fit as multiples of the user's, and "ln_c_ref". In a form from `define_form`, their "size" is X
#: at c = 1, and "net_size" is the factor of X − X0. Values may be complex, to carry a derivative.
Place = Mapping[str, Any]


class Parameter(NamedTuple):
    """A parameter as it is reported, and how it follows from the coordinates."""

    #: Of its column in tables.
    name: str
    #: For people. "N" is Freundlich's exponent, and Sips's, and no other.
    symbol: str
    #: See `dimensions`.
    dimension: str
    #: The coordinate along which it takes all its values, while the others stay fixed.
    coordinate: str
    #: Its logarithm. At a limit, this must give ±inf.
    ln_value: Callable[[Place], Floats]
    #: That coordinate, from the logarithm of a value. None if it is proportional to "size".
    inverse: Callable[[Floats, Place], Floats] | None = None
    #: Its largest value. The smallest is always 0.
    cap: float = np.inf
    #: A phrase, such as "the capacity of the sorbent".
    meaning: str = ""

    @property
    def powers(self) -> Powers:
        return read_dimension(self.dimension)

    def unit_factor(self, x: Floats, c: Floats) -> Floats:
        """What takes exp(`ln_value`) to the user's units, from these units of X and c.

        A unit that is raised to another parameter is no fixed factor, so `ln_value` includes it.
        """
        if self.powers.raised_to is not None:
            return np.ones_like(x)
        return x**self.powers.of_x * c**self.powers.of_c


#: For showing X′(EPC0). `Curve.slope_epc0` is the one that can be worked out.
SLOPE_EPC0 = Parameter(
    name="slope_epc0",
    symbol="Slope at EPC0",
    dimension="X/c",
    coordinate="origin",
    ln_value=lambda at: np.array(np.nan),
    meaning="the buffer capacity at EPC0",
)


class Limit(NamedTuple):
    """A face of the box, and the simpler curve that the form is there."""

    #: The coordinates that are at a bound, and those bounds.
    at: Mapping[str, float]
    #: What the curve is there: the name of a form, such as "Langmuir", or words such as "linear".
    becomes: str
    #: Coordinates that have no effect there.
    idle: tuple[str, ...] = ()
    #: The simpler curve, with {} for each of at most two coefficients.
    equation: str = ""
    #: Those coefficients, in the user's units. The first is proportional to X, and a second is
    #: not: output relies on that, to show them per gram.
    coefficients: tuple[Callable[[Place], Floats], ...] = ()
    #: The simpler curve as a function of c and its coefficients, by which `checks` tests them.
    function: Callable[..., Floats] | None = None
    #: With native solute, the curve in a corner may depend on the way in. An estimate this near
    #: to such a corner counts as at it, but is not moved.
    within: float = 0.0
    #: Whether parameters overflow on the way here. An estimate at which they do is moved here.
    overflows_nearby: bool = False


class Axis(NamedTuple):
    """A coordinate, which runs from 0 to `upper`, and the values from which descents start."""

    upper: float
    starts: tuple[float, ...]


class Partials(NamedTuple):
    """The derivatives of a shape, and of its slope, by one coordinate."""

    of_value: Floats
    of_slope: Floats


class Shape(NamedTuple):
    """A shape with the derivatives that the mass-balance fit needs."""

    value: Floats
    #: The first and second derivatives by ln c.
    slope: Floats
    curvature: Floats
    partials: list[Partials]


class Curve(NamedTuple):
    """The net uptake X − X0, as "size" times a shape.

    The coordinate "origin" sets where the curve crosses zero. It is 0 without native solute.
    """

    axes: Mapping[str, Axis]
    #: From ln c, a place and the names of some axes: the shape, and its derivatives by those.
    first_order: Callable[[Floats, Place, Sequence[str]], tuple[Floats, list[Floats]]]
    #: From the same: the whole `Shape`.
    second_order: Callable[[Floats, Place, Sequence[str]], Shape]
    #: Where several hold, the earlier ones count.
    limits: tuple[Limit, ...]
    epc0: Parameter
    ln_x0: Callable[[Place], Floats]

    @property
    def x0(self) -> Parameter:
        """The native solute on the sorbent, X(EPC0)."""
        return Parameter("x0", "X0", "X", coordinate="size", ln_value=self.ln_x0)

    @property
    def slope_epc0(self) -> Parameter:
        def ln_slope(at: Place) -> Floats:
            ln_epc0 = self.epc0.ln_value(at)
            by_ln_c = at["size"] * self.second_order(ln_epc0, at, ()).slope
            return np.log(by_ln_c) - ln_epc0

        return SLOPE_EPC0._replace(ln_value=ln_slope)


class Linearised(NamedTuple):
    """A form's customary straight-line plot."""

    label: str
    #: From ce and X to x and y.
    transform: Callable[[Floats, Floats], tuple[Floats, Floats]]
    #: From the intercept, the slope and c_ref to the parameters.
    parameters: Callable[[Any, Any, float], tuple[Any, ...]]


@dataclass(frozen=True, eq=False)
class Form:
    """An isotherm X(c)."""

    name: str
    title: str
    equation: str
    parameters: tuple[Parameter, ...]
    #: X as in the textbook, from c, c_ref and the parameters.
    function: Callable[..., Floats]
    linearised: Linearised | None
    curve: Curve
    #: The coordinates of the curve that this form does not vary.
    fixed: Mapping[str, float] = field(default_factory=dict)
    #: The root c of c + dose·shape(c) = ci, from ci, dose and a place, if it has a closed form.
    root: Callable[[Floats, Floats, Place], Floats] | None = None

    @property
    def crosses_zero(self) -> bool:
        """Whether X changes sign anyway, so that epc0 is no further parameter."""
        return any(each.coordinate == self.curve.epc0.coordinate for each in self.parameters)

    def reported(self, native: bool) -> tuple[Parameter, ...]:
        """The parameters, with epc0 last where there is native solute."""
        return (*self.parameters, self.curve.epc0) if native else self.parameters

    def names(self, native: bool) -> tuple[str, ...]:
        """The names of the reported parameters."""
        return tuple(each.name for each in self.reported(native))

    def n_free(self, native: bool) -> int:
        """How many parameters are fitted."""
        if native and not self.crosses_zero:
            return len(self.parameters) + 1
        return len(self.parameters)

    def sorbed(self, c: Floats, params: Sequence[Any] | Floats, c_ref: float = 1.0) -> Floats:
        """X at `c`. `params` has an entry for each parameter; an epc0 after them is ignored."""
        return self.function(c, c_ref, *params[: len(self.parameters)])
