"""What a form consists of.

Real data often want a parameter at 0 or infinity, where no optimiser arrives. So a form is fitted
as a `Curve`, whose coordinates fill a box with those limits as its faces.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._typing import Floats
from .dimensions import Powers, read_dimension

EXPONENT_CAP = 5.0

#: A curve's coordinates by name, and "ln_c_ref". Concentrations and amounts are in units that suit
#: the isotherm, with c = 1 amid its points. Values may be complex, to carry a derivative.
Place = Mapping[str, Any]


class Parameter(NamedTuple):
    """A reported parameter, and how it follows from the coordinates of a curve."""

    name: str
    symbol: str
    dimension: str
    #: The coordinate that it rises or falls with, all others being fixed.
    coordinate: str
    ln_value: Callable[[Place], Floats]
    #: That coordinate, from the logarithm of a value. Not needed for "size", a plain factor.
    inverse: Callable[[Floats, Place], Floats] | None = None
    cap: float = np.inf
    meaning: str = ""

    @property
    def powers(self) -> Powers:
        return read_dimension(self.dimension)


class Limit(NamedTuple):
    """A face of a curve's box, and the simpler form that the curve is there."""

    at: Mapping[str, float]
    becomes: str
    #: Coordinates that have no effect there.
    idle: tuple[str, ...] = ()
    #: The simpler form, with {} for its coefficient.
    equation: str = ""
    #: That coefficient, from the place and the unit of c, in the unit of amounts.
    coefficient: Callable[[Place, Floats], Floats] | None = None


class Axis(NamedTuple):
    """A coordinate, which runs from 0 to `upper`."""

    upper: float
    starts: tuple[float, ...]
    #: The ends at which the curve stops short of its limit, so that nothing can be concluded there.
    cut_off: tuple[float, ...] = ()


class Curve(NamedTuple):
    """The net uptake X − X0, as the coordinate "size" times a shape."""

    axes: Mapping[str, Axis]
    #: From ln c, a place and names of axes: the shape, its first two derivatives by ln c, and for
    #: each of those axes the derivatives of the shape and of its slope.
    shape: Callable[[Floats, Place, Sequence[str]], tuple[Floats, Floats, Floats, list[Any]]]
    #: Where several hold, the earlier ones count.
    limits: tuple[Limit, ...]
    #: Its coordinate is 0 without native solute.
    epc0: Parameter
    ln_x0: Callable[[Place], Floats]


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
    #: X, from c, c_ref and the parameters.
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
        return len(self.parameters) + (bool(native) and not self.crosses_zero)

    def sorbed(self, c: Floats, params: Sequence[Any] | Floats, c_ref: float = 1.0) -> Floats:
        """X at `c`. `params` has an entry for each parameter; an epc0 after them is ignored."""
        return self.function(c, c_ref, *params[: len(self.parameters)])
