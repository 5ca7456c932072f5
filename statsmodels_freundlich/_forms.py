"""The forms of isotherm that the balance fit knows.

Real data often want a parameter at 0 or infinity, where no optimiser arrives. So a form is fitted
as a `Curve`, whose coordinates fill a box with those limits as its faces. The five forms here are
slices of one curve; a form of another kind brings its own.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ._typing import Floats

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

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)  # functions do not pickle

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


# The curve of all five forms is Sips's with native solute. With z = c^power, its shape is
#
#     [(1 − origin)²·z − origin² + 2·origin·(1 − origin)·(z − 1)/power] / (1 − bend + bend·z).
#
# `bend` is the share of qmax that is filled at c = 1. `origin` takes epc0 from 0 through 1 (at 0.5)
# to infinity, by a blend of those three shapes that stays smooth as `power` goes to 0.


def _blend(origin: Floats) -> tuple[Floats, Floats, Floats]:
    rest = 1 - origin
    return rest * rest, origin * origin, 2 * origin * rest


def _box_cox(ln_c: Floats, power: Floats) -> Floats:
    """(c^power − 1)/power, which is ln c at a power of 0."""
    power = np.maximum(power, 1e-100)
    return np.expm1(power * ln_c) / power


def _shape(ln_c: Floats, at: Place, by: Sequence[str]) -> tuple[Floats, Floats, Floats, list[Any]]:
    origin, bend, power = at["origin"], at["bend"], at["power"]
    uptake, release, crossing = _blend(origin)
    z = np.exp(power * ln_c)
    vacant = 1 / (1 - bend + bend * z)
    filled = z * vacant
    shape = filled
    if np.ndim(origin) or origin:
        box_cox = _box_cox(ln_c, power)
        shape = (uptake * z - release + crossing * box_cox) * vacant
    bell, turn = filled * vacant, 1 - 2 * bend * filled
    steepness = uptake + bend * (release - uptake)
    slope = (power * steepness + crossing) * bell
    partials = []
    for name in by:
        if name == "bend":
            shift = vacant - filled
            partials.append((shape * shift, power * (release - uptake) * bell + 2 * slope * shift))
        elif name == "origin":
            of_shape = 2 * vacant * ((origin - 1) * z - origin + (1 - 2 * origin) * box_cox)
            partials.append((of_shape, 2 * (power * (origin + bend - 1) + 1 - 2 * origin) * bell))
        else:
            of_shape = (uptake - bend * shape) * ln_c * filled
            if np.ndim(origin) or origin:
                small = power * ln_c
                series = ln_c * ln_c * (1 / 2 + small * (1 / 3 + small / 8))
                exact = (ln_c * z - box_cox) / power
                of_shape += crossing * vacant * np.where(abs(small) < 1e-3, series, exact)
            partials.append((of_shape, steepness * bell + slope * ln_c * turn))
    return shape, slope, power * slope * turn, partials


def _gain_and_loss(at: Place) -> tuple[Floats, Floats]:
    """The shape's numerator, as gain·z − loss."""
    uptake, release, crossing = _blend(at["origin"])
    both = np.where(crossing == 0, 0, np.divide(crossing, at["power"]))
    return uptake + both, release + both


def _quadratic_root(ci: Floats, dose: Floats, at: Place) -> Floats:
    """At a power of 1 the balance is bend·c² + linear·c = constant."""
    origin, bend = at["origin"], at["bend"]
    linear = 1 - bend + dose * (1 - origin * origin) - bend * ci
    constant = (1 - bend) * ci + dose * (origin * (2 - origin))
    half_sum = (abs(linear) + np.sqrt(linear * linear + 4 * bend * constant)) / 2
    return np.where(linear > 0, constant / half_sum, half_sum / bend)


def _ln_kf(at: Place) -> Floats:
    return np.log(at["size"] * _gain_and_loss(at)[0]) + (at["power"] - 1) * at["ln_c_ref"]


def _ln_x0(at: Place) -> Floats:
    loss = _gain_and_loss(at)[1]
    return np.log(np.where(loss == 0, 0, at["size"] * loss / (1 - at["bend"])))


def _ln_qmax(at: Place) -> Floats:
    return np.log(at["size"] * _gain_and_loss(at)[0] / at["bend"] + np.exp(_ln_x0(at)))


def _ln_bt(at: Place) -> Floats:
    return np.log(at["size"] * _blend(at["origin"])[2])


def _ln_affinity(at: Place) -> Floats:
    return np.log(at["bend"] / (1 - at["bend"])) / at["power"]


def _bend(ln_affinity: Floats, at: Place) -> Floats:
    return 1 / (1 + np.exp(-at["power"] * ln_affinity))


def _ln_epc0(at: Place) -> Floats:
    origin, power = at["origin"], at["power"]
    box_cox = (2 * origin - 1) / ((1 - origin) * (2 * origin + power * (1 - origin)))
    small = np.where(power == 0, 0, power * box_cox)
    series = box_cox * (1 - small * (1 / 2 - small * (1 / 3 - small / 4)))
    gain, loss = _gain_and_loss(at)
    return np.where(abs(small) < 1e-3, series, np.log(loss / gain) / power)


def _origin(ln_epc0: Floats, at: Place) -> Floats:
    box_cox, z = _box_cox(ln_epc0, at["power"]), np.exp(at["power"] * ln_epc0)
    larger = abs(box_cox) + np.sqrt(box_cox * box_cox + z)
    return 1 / (1 + np.where(box_cox > 0, 1 / larger, larger / z))


def _same(at: Mapping[str, float], idle: str) -> Limit:
    way, sign = ("release", -1) if at["origin"] else ("uptake", 1)
    becomes = f"the same {way} at every level"
    return Limit(at, becomes, (idle,), "X − X0 = {}", lambda at, _: sign * at["size"])


def _unsaturated(at: Place, unit: Floats) -> Floats:
    return np.exp(_ln_kf(at)) / unit


def _saturated(at: Place, unit: Floats) -> Floats:
    return at["size"] * _gain_and_loss(at)[1] * unit ** at["power"]


_LIMITS = (
    Limit({"size": 0}, "no sorption", ("origin", "bend", "power")),
    Limit({"size": np.inf}, "the same ce at every level", ("bend", "power")),
    _same({"origin": 0, "bend": 1}, idle="power"),
    _same({"origin": 0, "power": 0}, idle="bend"),
    _same({"origin": 1, "bend": 0}, idle="power"),
    _same({"origin": 1, "power": 0}, idle="bend"),
    Limit(
        {"power": 0},
        "Temkin",
        ("bend",),
        "X − X0 = {}·ln(c/epc0)",
        lambda at, _: np.exp(_ln_bt(at)),
    ),
    Limit({"bend": 0, "power": 1}, "linear", (), "X = {}·c", _unsaturated),
    Limit({"bend": 0}, "Freundlich", (), "X = {}·c_ref·(c/c_ref)^N", _unsaturated),
    Limit(
        {"bend": 1, "power": 1}, "nearly saturated", (), "X − X0 = {}·(1/epc0 − 1/c)", _saturated
    ),
    Limit({"bend": 1}, "nearly saturated", (), "X − X0 = {}·(epc0^−N − c^−N)", _saturated),
    Limit({"origin": 0}, "no native solute"),
    Limit({"origin": 1}, "release at every level"),
    Limit({"power": EXPONENT_CAP}, "unsuited to these data"),
)
_CURVE = Curve(
    axes={
        "origin": Axis(1, starts=(0.3, 0.02, 0.8)),
        "bend": Axis(1, starts=(0.5, 0.02, 0.98)),
        "power": Axis(EXPONENT_CAP, starts=(0.8, 0.2, 2.5)),
    },
    shape=_shape,
    limits=_LIMITS,
    epc0=Parameter("epc0", "EPC0", "c", "origin", _ln_epc0, _origin),
    ln_x0=_ln_x0,
)
_QMAX = Parameter("qmax", "qmax", "X", "size", _ln_qmax)
_EXPONENT = Parameter(
    "exponent",
    "N",
    "",
    "power",
    lambda at: np.log(at["power"]),
    lambda ln, _: np.exp(ln),
    EXPONENT_CAP,
)
_affinity = functools.partial(
    Parameter, dimension="1/c", coordinate="bend", ln_value=_ln_affinity, inverse=_bend
)

_LINEAR = Form(
    name="linear",
    title="linear",
    equation="X = kd·c",
    parameters=(Parameter("kd", "Kd", "X/c", "size", _ln_kf),),
    function=lambda c, c_ref, kd: kd * c,
    linearised=Linearised(
        "X against ce", lambda ce, x: (ce, x), lambda intercept, slope, c_ref: (slope,)
    ),
    curve=_CURVE,
    fixed={"bend": 0, "power": 1},
    root=_quadratic_root,
)
_FREUNDLICH = Form(
    name="freundlich",
    title="Freundlich",
    equation="X = kf·c_ref·(c/c_ref)^N",
    parameters=(Parameter("kf", "KF", "X/c", "size", _ln_kf), _EXPONENT),
    function=lambda c, c_ref, kf, exponent: kf * c_ref * (c / c_ref) ** exponent,
    linearised=Linearised(
        "log X against log ce",
        lambda ce, x: (np.log10(ce), np.log10(x)),
        lambda intercept, slope, c_ref: (10**intercept * c_ref ** (slope - 1), slope),
    ),
    curve=_CURVE,
    fixed={"bend": 0},
)
_LANGMUIR = Form(
    name="langmuir",
    title="Langmuir",
    equation="X = qmax·kl·c/(1 + kl·c)",
    parameters=(_QMAX, _affinity("kl", "KL")),
    function=lambda c, c_ref, qmax, kl: qmax * kl * c / (1 + kl * c),
    linearised=Linearised(
        "ce/X against ce",
        lambda ce, x: (ce, ce / x),
        lambda intercept, slope, c_ref: (1 / slope, slope / intercept),
    ),
    curve=_CURVE,
    fixed={"power": 1},
    root=_quadratic_root,
)
_SIPS = Form(
    name="sips",
    title="Sips",
    equation="X = qmax·(ks·c)^N/(1 + (ks·c)^N)",
    parameters=(_QMAX, _affinity("ks", "KS"), _EXPONENT),
    function=lambda c, c_ref, qmax, ks, exponent: (
        qmax * (ks * c) ** exponent / (1 + (ks * c) ** exponent)
    ),
    linearised=None,
    curve=_CURVE,
)
_TEMKIN = Form(
    name="temkin",
    title="Temkin",
    equation="X = bt·ln(kt·c)",
    parameters=(
        Parameter("bt", "bT", "X", "size", _ln_bt),
        Parameter(
            "kt", "KT", "1/c", "origin", lambda at: -_ln_epc0(at), lambda ln, at: _origin(-ln, at)
        ),
    ),
    function=lambda c, c_ref, bt, kt: bt * np.log(kt * c),
    linearised=Linearised(
        "X against ln ce",
        lambda ce, x: (np.log(ce), x),
        lambda intercept, slope, c_ref: (slope, np.exp(intercept / slope)),
    ),
    curve=_CURVE,
    fixed={"bend": 0, "power": 0},
)

FORMS = {form.name: form for form in (_LINEAR, _FREUNDLICH, _LANGMUIR, _SIPS, _TEMKIN)}


def _named(name: str) -> Form:
    return FORMS[name]
