"""The forms of isotherm that the balance fit knows. To add one, put a `define_form` in `FORMS`."""

from __future__ import annotations

import copyreg

import numpy as np

from .family import BT, CURVE, EXPONENT, KD, KF, KT, QMAX, affinity, quadratic_root
from .form import EXPONENT_CAP, Axis, Curve, Form, Limit, Linearised, Parameter, Place
from .generic import define_form

__all__ = [
    "EXPONENT_CAP",
    "FORMS",
    "SLOPE_EPC0",
    "Axis",
    "Curve",
    "Form",
    "Limit",
    "Linearised",
    "Parameter",
    "Place",
    "define_form",
]

_LINEAR = Form(
    name="linear",
    title="linear",
    equation="X = kd·c",
    parameters=(KD,),
    function=lambda c, c_ref, kd: kd * c,
    linearised=Linearised(
        "X against ce", lambda ce, x: (ce, x), lambda intercept, slope, c_ref: (slope,)
    ),
    curve=CURVE,
    fixed={"bend": 0, "power": 1},
    root=quadratic_root,
)
_FREUNDLICH = Form(
    name="freundlich",
    title="Freundlich",
    equation="X = kf·c_ref·(c/c_ref)^N",
    parameters=(KF, EXPONENT),
    function=lambda c, c_ref, kf, exponent: kf * c_ref * (c / c_ref) ** exponent,
    linearised=Linearised(
        "log X against log ce",
        lambda ce, x: (np.log10(ce), np.log10(x)),
        lambda intercept, slope, c_ref: (10**intercept * c_ref ** (slope - 1), slope),
    ),
    curve=CURVE,
    fixed={"bend": 0},
)
_LANGMUIR = Form(
    name="langmuir",
    title="Langmuir",
    equation="X = qmax·kl·c/(1 + kl·c)",
    parameters=(QMAX, affinity("kl", "KL")),
    function=lambda c, c_ref, qmax, kl: qmax * kl * c / (1 + kl * c),
    linearised=Linearised(
        "ce/X against ce",
        lambda ce, x: (ce, ce / x),
        lambda intercept, slope, c_ref: (1 / slope, slope / intercept),
    ),
    curve=CURVE,
    fixed={"power": 1},
    root=quadratic_root,
)
_SIPS = Form(
    name="sips",
    title="Sips",
    equation="X = qmax·(ks·c)^N/(1 + (ks·c)^N)",
    parameters=(QMAX, affinity("ks", "KS"), EXPONENT),
    function=lambda c, c_ref, qmax, ks, exponent: (
        qmax * (ks * c) ** exponent / (1 + (ks * c) ** exponent)
    ),
    linearised=None,
    curve=CURVE,
)
_TEMKIN = Form(
    name="temkin",
    title="Temkin",
    equation="X = bt·ln(kt·c)",
    parameters=(BT, KT),
    function=lambda c, c_ref, bt, kt: bt * np.log(kt * c),
    linearised=Linearised(
        "X against ln ce",
        lambda ce, x: (np.log(ce), x),
        lambda intercept, slope, c_ref: (slope, np.exp(intercept / slope)),
    ),
    curve=CURVE,
    fixed={"bend": 0, "power": 0},
)

SLOPE_EPC0 = KD._replace(
    name="slope_epc0", symbol="Slope at EPC0", meaning="the buffer capacity at EPC0"
)

FORMS = {form.name: form for form in (_LINEAR, _FREUNDLICH, _LANGMUIR, _SIPS, _TEMKIN)}


def _named(name: str) -> Form:
    return FORMS[name]


copyreg.pickle(Form, lambda form: (_named, (form.name,)))  # its functions do not pickle
