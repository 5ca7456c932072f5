"""The five usual forms. Each is the curve of `sips_family`, with some coordinates fixed."""

from __future__ import annotations

import numpy as np

from . import sips_family as family
from .common_parts import AFFINITY, CAPACITY, exponent_parameter
from .form import EXPONENT_CAP, Form, Linearised, Parameter

_KD = Parameter("kd", "Kd", "X/c", "size", family.ln_kf, meaning="the distribution coefficient")
_KF = _KD._replace(name="kf", symbol="KF", meaning="the Freundlich coefficient")
_QMAX = Parameter("qmax", "qmax", "X", "size", family.ln_qmax, meaning=CAPACITY)
_KL = Parameter(
    name="kl",
    symbol="KL",
    dimension="1/c",
    meaning=AFFINITY,
    coordinate="bend",
    ln_value=family.ln_affinity,
    inverse=family.bend_for_affinity,
)
_KS = _KL._replace(name="ks", symbol="KS")
_BT = Parameter("bt", "bT", "X", "size", family.ln_bt, meaning="the slope of X against ln ce")
_KT = Parameter(
    name="kt",
    symbol="KT",
    dimension="1/c",
    meaning="the inverse of the concentration at which X is zero",
    coordinate="origin",
    ln_value=lambda at: -family.ln_epc0(at),
    inverse=lambda ln_value, at: family.origin_for_epc0(-ln_value, at),
)

LINEAR = Form(
    name="linear",
    title="linear",
    equation="X = kd·c",
    parameters=(_KD,),
    function=lambda c, c_ref, kd: kd * c,
    linearised=Linearised(
        label="X against ce",
        transform=lambda ce, x: (ce, x),
        parameters=lambda intercept, slope, c_ref: (slope,),
    ),
    curve=family.CURVE,
    fixed={"bend": 0, "power": 1},
    root=family.quadratic_root,
)
FREUNDLICH = Form(
    name="freundlich",
    title="Freundlich",
    equation="X = kf·c_ref·(c/c_ref)^N",
    parameters=(_KF, exponent_parameter("N", "the Freundlich exponent", EXPONENT_CAP)),
    function=lambda c, c_ref, kf, exponent: kf * c_ref * (c / c_ref) ** exponent,
    linearised=Linearised(
        label="log X against log ce",
        transform=lambda ce, x: (np.log10(ce), np.log10(x)),
        parameters=lambda intercept, slope, c_ref: (10**intercept * c_ref ** (slope - 1), slope),
    ),
    curve=family.CURVE,
    fixed={"bend": 0},
)
LANGMUIR = Form(
    name="langmuir",
    title="Langmuir",
    equation="X = qmax·kl·c/(1 + kl·c)",
    parameters=(_QMAX, _KL),
    function=lambda c, c_ref, qmax, kl: qmax * kl * c / (1 + kl * c),
    linearised=Linearised(
        label="ce/X against ce",
        transform=lambda ce, x: (ce, ce / x),
        parameters=lambda intercept, slope, c_ref: (1 / slope, slope / intercept),
    ),
    curve=family.CURVE,
    fixed={"power": 1},
    root=family.quadratic_root,
)
SIPS = Form(
    name="sips",
    title="Sips",
    equation="X = qmax·(ks·c)^N/(1 + (ks·c)^N)",
    parameters=(
        _QMAX,
        _KS,
        exponent_parameter("N", "the Sips exponent, which is 1 for Langmuir", EXPONENT_CAP),
    ),
    function=lambda c, c_ref, qmax, ks, exponent: (
        qmax * (ks * c) ** exponent / (1 + (ks * c) ** exponent)
    ),
    linearised=None,
    curve=family.CURVE,
)
TEMKIN = Form(
    name="temkin",
    title="Temkin",
    equation="X = bt·ln(kt·c)",
    parameters=(_BT, _KT),
    function=lambda c, c_ref, bt, kt: bt * np.log(kt * c),
    linearised=Linearised(
        label="X against ln ce",
        transform=lambda ce, x: (np.log(ce), x),
        parameters=lambda intercept, slope, c_ref: (slope, np.exp(intercept / slope)),
    ),
    curve=family.CURVE,
    fixed={"bend": 0, "power": 0},
)
