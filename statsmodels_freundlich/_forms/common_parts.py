"""Parameters and limits that several forms have."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from .._typing import Floats
from .form import Limit, Parameter, Place

CAPACITY = "the capacity of the sorbent"
AFFINITY = "the affinity of the sorbent for the solute"


class OriginWeights(NamedTuple):
    """How the coordinate "origin" blends three curves, to take EPC0 from 0 to infinity.

    The weights are those of a quadratic Bézier curve. A blend stays smooth where X0 is infinite,
    as it is when Freundlich turns into Temkin, and subtracting X0 would not.
    """

    #: Of the curve without native solute.
    uptake: Floats
    #: Of the curve that crosses zero at c = 1.
    crossing: Floats
    #: Of the curve that is negative at every c.
    release: Floats

    @classmethod
    def at(cls, origin: Floats) -> OriginWeights:
        rest = 1 - origin
        return cls(uptake=rest * rest, crossing=2 * origin * rest, release=origin * origin)


def epc0_parameter(
    ln_value: Callable[[Place], Floats], inverse: Callable[[Floats, Place], Floats]
) -> Parameter:
    return Parameter(
        name="epc0",
        symbol="EPC0",
        dimension="c",
        meaning="the concentration at which the sorbent neither takes up nor releases solute",
        coordinate="origin",
        ln_value=ln_value,
        inverse=inverse,
    )


def exponent_parameter(symbol: str, meaning: str, cap: float) -> Parameter:
    """The parameter `exponent`, which is the coordinate "power" itself."""
    return Parameter(
        name="exponent",
        symbol=symbol,
        dimension="",
        meaning=meaning,
        coordinate="power",
        ln_value=lambda at: np.log(at["power"]),
        inverse=lambda ln_value, at: np.exp(ln_value),
        cap=cap,
    )


def amount(at: Place) -> Floats:
    """The size, in the user's unit of X."""
    return at["size"] * at["x_unit"]


def constant_uptake(at: Mapping[str, float], idle: tuple[str, ...] = ()) -> Limit:
    """The limit at which the shape is 1 at every c. With native solute it is another curve."""
    return Limit(
        at={"origin": 0, **at},
        becomes="the same uptake at every level",
        idle=idle,
        equation="X = {}",
        coefficients=(amount,),
        function=lambda c, x: np.full_like(c, x),
    )


def constant_release(at: Mapping[str, float], idle: tuple[str, ...] = ()) -> Limit:
    """The limit, with native solute, at which the net shape is −1 at every c."""

    def net_uptake(place: Place) -> Floats:
        return -place.get("net_size", place["size"]) * place["x_unit"]

    return Limit(
        at={"origin": 1, **at},
        becomes="the same release at every level",
        idle=idle,
        equation="X − X0 = {}",
        coefficients=(net_uptake,),
    )


def linear_limit(at: Mapping[str, float], idle: tuple[str, ...] = ()) -> Limit:
    """The limit at which the shape is c."""
    return Limit(
        at=at,
        becomes="linear",
        idle=idle,
        equation="X = {}·c",
        coefficients=(lambda place: amount(place) / place["c_unit"],),
        function=lambda c, kd: kd * c,
    )


def freundlich_limit(at: Mapping[str, float], exponent: Callable[[Place], Floats]) -> Limit:
    """The limit at which the shape is c^N, with N the `exponent`."""

    def kf(place: Place) -> Floats:
        return amount(place) / place["c_unit"] * np.exp((exponent(place) - 1) * place["ln_c_ref"])

    return Limit(
        at=at,
        becomes="Freundlich",
        equation="X = {}·c_ref·(c/c_ref)^{}",
        coefficients=(kf, exponent),
        function=lambda c, kf, n: kf * c**n,
    )


def langmuir_limit(at: Mapping[str, float]) -> Limit:
    """The limit at which the shape is c/(1 − bend + bend·c)."""

    def qmax(place: Place) -> Floats:
        return amount(place) / place["bend"]

    def kl(place: Place) -> Floats:
        return place["bend"] / (1 - place["bend"]) / place["c_unit"]

    return Limit(
        at=at,
        becomes="Langmuir",
        equation="X = qmax·kl·c/(1 + kl·c) with qmax = {} and kl = {}",
        coefficients=(qmax, kl),
        function=lambda c, qmax, kl: qmax * kl * c / (1 + kl * c),
    )


def temkin_limit(at: Mapping[str, float]) -> Limit:
    """The limit, with native solute, at which the net uptake is a line in ln c."""

    def bt(place: Place) -> Floats:
        return place["net_size"] * OriginWeights.at(place["origin"]).crossing * place["x_unit"]

    return Limit(at=at, becomes="Temkin", equation="X − X0 = {}·ln(c/epc0)", coefficients=(bt,))
