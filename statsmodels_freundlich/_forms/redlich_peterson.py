"""The Redlich–Peterson form, X = kr·c/(1 + ar·c^g).

The coordinates are power = g, and bend = ar/(1 + ar). In those,

    shape = c/(1 − bend + bend·c^g),

which is Langmuir's at g = 1, and Freundlich's with N = 1 − g at bend = 1.
"""

from __future__ import annotations

import numpy as np

from .._typing import Floats
from . import common_parts as common
from .definition import define_form
from .form import Axis, Limit, Parameter, Place
from .net_uptake import Rise
from .smooth import box_cox, expit, logit

# The size of the corner bend = g = 1; see `_rise`.
_CORNER = 1e-9


def _shape(ln_c: Floats, at: Place) -> Floats:
    return np.exp(ln_c) / (1 - at["bend"] + at["bend"] * np.exp(at["power"] * ln_c))


def _slope(at: Place) -> Floats:
    return (1 - at["bend"]) + at["bend"] * (1 - at["power"])


def _rise(ln_c: Floats, at: Place) -> Floats:
    """(shape − 1)/slope, as a mix of a part like Langmuir's and a part like Freundlich's.

    Where bend and g are both 1 the mix is 0/0, and depends on the way in. `_CORNER` makes it
    continuous, with Temkin's form in the very corner.
    """
    bend, power = at["bend"], at["power"]
    share = (1 - bend) / (_slope(at) + _CORNER)
    z = np.exp(power * ln_c)
    mixed = share * np.expm1(ln_c) + (1 - share) * z * box_cox(ln_c, 1 - power)
    return mixed / (1 - bend + bend * z)


REDLICH_PETERSON = define_form(
    name="redlich_peterson",
    title="Redlich–Peterson",
    equation="X = kr·c/(1 + ar·c^g)",
    function=lambda c, kr, ar, g: kr * c / (1 + ar * c**g),
    parameters=(
        Parameter(
            name="kr",
            symbol="KR",
            dimension="X/c",
            meaning="the slope of the isotherm at the lowest concentrations",
            coordinate="size",
            ln_value=lambda at: np.log(at["size"] / (1 - at["bend"])),
        ),
        Parameter(
            name="ar",
            symbol="aR",
            dimension="1/c^exponent",
            meaning=common.AFFINITY,
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]),
            inverse=lambda ln_value, at: expit(ln_value),
        ),
        common.exponent_parameter(
            "g", "the Redlich–Peterson exponent, which is 1 for Langmuir", cap=1
        ),
    ),
    axes={"bend": Axis(1, starts=(0.5, 0.05, 0.95)), "power": Axis(1, starts=(0.8, 0.3))},
    shape=_shape,
    rise=Rise(_rise, factor=_slope),
    limits=(
        common.constant_uptake({"bend": 1, "power": 1}),
        common.constant_release({}, idle=("bend", "power")),
        common.temkin_limit({"bend": 1, "power": 1}),
        Limit({"bend": 1, "power": 1}, "nearly saturated", within=1e-5),
        common.linear_limit({"bend": 0}, idle=("power",)),
        common.linear_limit({"power": 0}, idle=("bend",)),
        common.freundlich_limit({"bend": 1}, exponent=_slope),
        common.langmuir_limit({"power": 1}),
    ),
)
