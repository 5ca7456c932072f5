"""Tóth's form, X = qmax·kt·c/(1 + (kt·c)^t)^(1/t).

qmax and kt overflow long before t reaches 0, so the coordinates are power = t, and
bend = kt^t/(1 + kt^t). In those,

    shape = [bend + (1 − bend)·c^−t]^(−1/t),

whose slope on log-log axes is 1 − bend at c = 1. As t → 0 it has that slope everywhere, and so is
Freundlich's form.
"""

from __future__ import annotations

import numpy as np

from .._typing import Floats
from . import common_parts as common
from .definition import define_form
from .form import Axis, Limit, Parameter, Place
from .net_uptake import Rise
from .smooth import box_cox, expit, expm1_ratio, log1p_ratio, logit


def _slope(at: Place) -> Floats:
    return 1 - at["bend"]


def _ln_shape_over_slope(ln_c: Floats, at: Place) -> Floats:
    power = at["power"]
    transformed = box_cox(ln_c, -power)
    bracket = at["bend"] + _slope(at) * np.exp(-power * ln_c)
    return transformed * log1p_ratio(-power * _slope(at) * transformed, bracket)


def _rise(ln_c: Floats, at: Place) -> Floats:
    ratio = _ln_shape_over_slope(ln_c, at)
    return ratio * expm1_ratio(_slope(at) * ratio)


def _inverse_plateau(at: Place) -> Floats:
    """(1 − bend)/(bend^(−1/t) − 1)."""
    bend, power = at["bend"], at["power"]
    ratio = log1p_ratio(bend - 1, bend) / power
    ln_plateau = _slope(at) * ratio
    return np.where(ln_plateau.real < 300, 1 / (ratio * expm1_ratio(ln_plateau)), 0)


TOTH = define_form(
    name="toth",
    title="Tóth",
    equation="X = qmax·kt·c/(1 + (kt·c)^t)^(1/t)",
    function=lambda c, qmax, kt, t: qmax * kt * c / (1 + (kt * c) ** t) ** (1 / t),
    parameters=(
        Parameter(
            name="qmax",
            symbol="qmax",
            dimension="X",
            meaning=common.CAPACITY,
            coordinate="size",
            ln_value=lambda at: np.log(at["size"]) - np.log(at["bend"]) / at["power"],
        ),
        Parameter(
            name="kt",
            symbol="KT",
            dimension="1/c",
            meaning=common.AFFINITY,
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]) / at["power"],
            inverse=lambda ln_value, at: expit(at["power"] * ln_value),
        ),
        common.exponent_parameter("t", "the Tóth exponent, which is 1 for Langmuir", cap=1),
    ),
    axes={"bend": Axis(1, starts=(0.5, 0.05, 0.95)), "power": Axis(1, starts=(0.8, 0.2))},
    shape=lambda ln_c, at: np.exp(_slope(at) * _ln_shape_over_slope(ln_c, at)),
    rise=Rise(_rise, factor=_slope, inverse_plateau=_inverse_plateau),
    limits=(
        common.constant_uptake({"bend": 1}, idle=("power",)),
        common.constant_release({"bend": 0}, idle=("power",)),
        common.constant_release({"power": 0}, idle=("bend",)),
        common.temkin_limit({"bend": 1, "power": 0}),
        Limit({"bend": 1}, "nearly saturated"),
        common.linear_limit({"bend": 0}, idle=("power",)),
        common.freundlich_limit({"power": 0}, exponent=_slope)._replace(overflows_nearby=True),
        common.langmuir_limit({"power": 1}),
    ),
)
