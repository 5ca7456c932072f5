"""One curve, Sips's with native solute, of which the five usual forms are special cases.

Its shape has three coordinates:

- `power` is N.
- `bend` is the share of qmax that is filled at c = 1. At 0 the curve does not level off.
- `origin` takes EPC0 from 0 through 1 (at 0.5) to infinity; see `OriginWeights`.

With z = c^power, and the three weights that `origin` gives,

    shape = [uptake·z + crossing·(z − 1)/power − release] / (1 − bend + bend·z).

Freundlich has bend = 0, and Langmuir power = 1; the linear form has both. Temkin has bend = 0 and
power = 0, where (z − 1)/power is ln c. Most fits use this curve, so its derivatives are written
out, which is several times faster than the complex step that `define_form` uses.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Floats
from .common_parts import OriginWeights, amount, constant_release, constant_uptake, epc0_parameter
from .form import EXPONENT_CAP, Axis, Curve, Limit, Partials, Place, Shape
from .smooth import expit, logit

_WITHOUT_NATIVE = OriginWeights.at(np.array(0.0))


def _has_origin(at: Place) -> bool:
    """False in a fit without native solute, where "origin" is a fixed 0."""
    return isinstance(at["origin"], np.ndarray) or at["origin"] != 0


def _box_cox(ln_c: Floats, power: Floats) -> Floats:
    """As `smooth.box_cox`, but faster, and not fit for a complex step in a small `power`."""
    power = np.maximum(power, 1e-100)
    return np.expm1(power * ln_c) / power


def _box_cox_by_power(ln_c: Floats, power: Floats, z: Floats, box_cox: Floats) -> Floats:
    ln_z = power * ln_c
    series = ln_c * ln_c * (1 / 2 + ln_z * (1 / 3 + ln_z / 8))
    return np.where(abs(ln_z) < 1e-3, series, (ln_c * z - box_cox) / power)


def _second_order(ln_c: Floats, at: Place, axes: Sequence[str]) -> Shape:
    origin, bend, power = at["origin"], at["bend"], at["power"]
    has_origin = _has_origin(at)
    z = np.exp(power * ln_c)
    unbent = 1 - bend
    # The vacant and the filled share of the sites, each as a multiple of what it is at c = 1.
    vacant = 1 / (unbent + bend * z)
    filled = z * vacant
    if has_origin:
        uptake, crossing, release = OriginWeights.at(origin)
        box_cox = _box_cox(ln_c, power)
        value = (uptake * z - release + crossing * box_cox) * vacant
        height = uptake + bend * (release - uptake)
        steepness = power * height + crossing
    else:
        uptake, crossing, release = _WITHOUT_NATIVE
        value, height = filled, unbent
        steepness = power * height

    # The slope is a constant times filled·vacant, as for any logistic curve in ln c.
    logistic = filled * vacant
    logistic_by_ln_z = 1 - 2 * bend * filled  # the derivative of its logarithm
    slope = steepness * logistic

    partials = []
    for axis in axes:
        if axis == "bend":
            ln_vacant_by_bend = vacant - filled
            of_value = value * ln_vacant_by_bend
            of_slope = power * (release - uptake) * logistic + 2 * slope * ln_vacant_by_bend
        elif axis == "origin":
            of_value = 2 * vacant * ((origin - 1) * z - origin + (1 - 2 * origin) * box_cox)
            of_slope = 2 * (power * (origin + bend - 1) + 1 - 2 * origin) * logistic
        else:
            of_value = (uptake - bend * value) * ln_c * filled
            if has_origin:
                of_value += crossing * vacant * _box_cox_by_power(ln_c, power, z, box_cox)
            of_slope = height * logistic + slope * ln_c * logistic_by_ln_z
        partials.append(Partials(of_value, of_slope))
    return Shape(value, slope, curvature=power * slope * logistic_by_ln_z, partials=partials)


def _first_order(ln_c: Floats, at: Place, axes: Sequence[str]) -> tuple[Floats, list[Floats]]:
    shape = _second_order(ln_c, at, axes)
    return shape.value, [partial.of_value for partial in shape.partials]


def quadratic_root(ci: Floats, dose: Floats, at: Place) -> Floats:
    """ĉ at a power of 1, where the mass balance is bend·c² + linear·c = constant."""
    origin, bend = at["origin"], at["bend"]
    linear = 1 - bend + dose * (1 - origin * origin) - bend * ci
    constant = (1 - bend) * ci + dose * (origin * (2 - origin))
    # Of the two ways to write the root, take the one that subtracts nothing.
    half_sum = (abs(linear) + np.sqrt(linear * linear + 4 * bend * constant)) / 2
    return np.where(linear > 0, constant / half_sum, half_sum / bend)


class _Numerator(NamedTuple):
    """The numerator of the shape, written as gain·z − loss."""

    gain: Floats
    loss: Floats


def _numerator(at: Place) -> _Numerator:
    uptake, crossing, release = OriginWeights.at(at["origin"])
    from_crossing = np.where(crossing == 0, 0, np.divide(crossing, at["power"]))
    return _Numerator(gain=uptake + from_crossing, loss=release + from_crossing)


def ln_kf(at: Place) -> Floats:
    gain = _numerator(at).gain if _has_origin(at) else 1
    return np.log(at["size"] * gain) + (at["power"] - 1) * at["ln_c_ref"]


def _ln_x0(at: Place) -> Floats:
    """X0 is what is released at c = 0."""
    loss = _numerator(at).loss
    return np.log(np.where(loss == 0, 0, at["size"] * loss / (1 - at["bend"])))


def ln_qmax(at: Place) -> Floats:
    """The capacity is X0 plus the net uptake at an infinite c."""
    if not _has_origin(at):
        return np.log(np.divide(at["size"], at["bend"]))
    gain = _numerator(at).gain
    most_uptake = np.where(gain == 0, 0, at["size"] * gain / at["bend"])
    return np.log(most_uptake + np.exp(_ln_x0(at)))


def ln_bt(at: Place) -> Floats:
    return np.log(at["size"] * OriginWeights.at(at["origin"]).crossing)


def ln_affinity(at: Place) -> Floats:
    return logit(at["bend"]) / at["power"]


def bend_for_affinity(ln_value: Floats, at: Place) -> Floats:
    return expit(at["power"] * ln_value)


def ln_epc0(at: Place) -> Floats:
    """At EPC0, z = loss/gain. For a small power, a series inverts its Box-Cox transform."""
    origin, power = at["origin"], at["power"]
    box_cox = (2 * origin - 1) / ((1 - origin) * (2 * origin + power * (1 - origin)))
    z_less_one = np.where(power == 0, 0, power * box_cox)
    series = box_cox * (1 - z_less_one * (1 / 2 - z_less_one * (1 / 3 - z_less_one / 4)))
    gain, loss = _numerator(at)
    return np.where(abs(z_less_one) < 1e-3, series, np.log(loss / gain) / power)


def origin_for_epc0(ln_value: Floats, at: Place) -> Floats:
    """The odds w of `origin` solve w² − 2·box_cox·w = z, which makes the numerator 0."""
    box_cox, z = _box_cox(ln_value, at["power"]), np.exp(at["power"] * ln_value)
    larger_root = abs(box_cox) + np.sqrt(box_cox * box_cox + z)
    return 1 / (1 + np.where(box_cox > 0, 1 / larger_root, larger_root / z))


def _kf(at: Place) -> Floats:
    return np.exp(ln_kf(at)) * at["x_unit"] / at["c_unit"]


def _bt(at: Place) -> Floats:
    return np.exp(ln_bt(at)) * at["x_unit"]


def _near_saturation(at: Place) -> Floats:
    return amount(at) * _numerator(at).loss * at["c_unit"] ** at["power"]


_LIMITS = (
    Limit({"size": 0}, "no sorption", idle=("origin", "bend", "power")),
    Limit({"size": np.inf}, "the same ce at every level", idle=("bend", "power")),
    constant_uptake({"bend": 1}, idle=("power",)),
    constant_uptake({"power": 0}, idle=("bend",)),
    constant_release({"bend": 0}, idle=("power",)),
    constant_release({"power": 0}, idle=("bend",)),
    Limit({"power": 0}, "Temkin", ("bend",), "X − X0 = {}·ln(c/epc0)", (_bt,)),
    Limit({"bend": 0, "power": 1}, "linear", (), "X = {}·c", (_kf,)),
    Limit({"bend": 0}, "Freundlich", (), "X = {}·c_ref·(c/c_ref)^N", (_kf,)),
    Limit(
        at={"bend": 1, "power": 1},
        becomes="nearly saturated",
        equation="X − X0 = {}·(1/epc0 − 1/c)",
        coefficients=(_near_saturation,),
    ),
    Limit(
        at={"bend": 1},
        becomes="nearly saturated",
        equation="X − X0 = {}·(epc0^−N − c^−N)",
        coefficients=(_near_saturation,),
    ),
    Limit({"origin": 0}, "no native solute"),
    Limit({"origin": 1}, "release at every level"),
    Limit({"power": EXPONENT_CAP}, "unsuited to these data"),
)
CURVE = Curve(
    axes={
        "origin": Axis(1, starts=(0.3, 0.02, 0.8)),
        "bend": Axis(1, starts=(0.5, 0.02, 0.98)),
        "power": Axis(EXPONENT_CAP, starts=(0.8, 0.2, 2.5)),
    },
    first_order=_first_order,
    second_order=_second_order,
    limits=_LIMITS,
    epc0=epc0_parameter(ln_epc0, origin_for_epc0),
    ln_x0=_ln_x0,
)
