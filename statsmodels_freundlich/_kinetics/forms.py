"""The three forms of uptake over time.

They are ordinary forms of the least-squares engine, with the time t in the place of c. Each has
one coordinate of shape, "bend", which runs from a straight line at 0 to a constant at 1.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._forms import Axis, Form, Parameter, Place, define_form
from .._forms.common_parts import constant_uptake, linear_limit
from .._forms.smooth import expit, expm1_ratio, log1p_ratio, logit
from .._typing import Floats

#: The share of qe that `t_95` is the time to.
NEARLY_ALL = 0.95
STILL_RISING = "still rising in a straight line"
ALREADY_LEVEL = "equilibrium before the first sample"

# Times often span three decades, and S can have a minimum for a bend at each of the early ones.
_AXES = {"bend": Axis(1, starts=(0.5, 0.05, 0.9, 0.97, 0.99, 0.997, 0.999))}
_STRAIGHT = linear_limit({"bend": 0})._replace(becomes=STILL_RISING, equation="q = {}·t")
_LEVEL = constant_uptake({"bend": 1})._replace(becomes=ALREADY_LEVEL, equation="q = {}")


def _qe(ln_value: Callable[[Place], Floats]) -> Parameter:
    return Parameter(
        name="qe",
        symbol="qe",
        dimension="X",
        meaning="the amount sorbed at equilibrium",
        coordinate="size",
        ln_value=ln_value,
    )


def _odds(at: Place) -> Floats:
    """bend/(1 − bend), kept finite at bend = 1 for use in shapes."""
    return at["bend"] / (1 - at["bend"] + 1e-30)


def _first_order_shape(ln_t: Floats, at: Place) -> Floats:
    """The odds are k1. It is written in two ways, of which one is accurate near each bound."""
    t, rate = np.exp(ln_t), _odds(at)
    slow = t * expm1_ratio(-rate * t) / expm1_ratio(-rate)
    fast = np.expm1(-rate * t) / np.expm1(-rate)
    return np.where(rate.real < 1, slow, fast)


def _second_order_shape(ln_t: Floats, at: Place) -> Floats:
    """The odds are qe·k2."""
    return 1 / (at["bend"] + (1 - at["bend"]) * np.exp(-ln_t))


def _elovich_shape(ln_t: Floats, at: Place) -> Floats:
    """ln(1 + (eˢ − 1)·t)/s, where the odds s are ln(1 + α·β).

    It is written in two ways, of which one is accurate near each bound.
    """
    t, s = np.exp(ln_t), _odds(at)
    slow = t * expm1_ratio(s) * log1p_ratio(np.expm1(s) * t)
    fast = 1 + np.log(t + (1 - t) * np.exp(-s)) / s
    return np.where(s.real < 1, slow, fast)


def _ln_initial_rate(at: Place) -> Floats:
    s = np.exp(logit(at["bend"]))
    return np.log(at["size"]) + s + np.log(expm1_ratio(-_odds(at)))


FIRST_ORDER = define_form(
    name="first_order",
    title="first order",
    equation="q = qe·(1 − exp(−k1·t))",
    function=lambda t, qe, k1: -qe * np.expm1(-k1 * t),
    parameters=(
        _qe(ln_value=lambda at: np.log(at["size"] / -np.expm1(-_odds(at)))),
        Parameter(
            name="k1",
            symbol="k1",
            dimension="1/c",
            meaning="the rate constant",
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]),
            inverse=lambda ln_value, at: expit(ln_value),
        ),
    ),
    axes=_AXES,
    shape=_first_order_shape,
    limits=(_STRAIGHT, _LEVEL),
)
SECOND_ORDER = define_form(
    name="second_order",
    title="second order",
    equation="q = qe²·k2·t/(1 + qe·k2·t)",
    function=lambda t, qe, k2: qe * qe * k2 * t / (1 + qe * k2 * t),
    parameters=(
        _qe(ln_value=lambda at: np.log(at["size"] / at["bend"])),
        Parameter(
            name="k2",
            symbol="k2",
            dimension="1/(X·c)",
            meaning="the rate constant",
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]) + np.log(at["bend"] / at["size"]),
            inverse=lambda ln_value, at: 2 / (1 + np.sqrt(1 + 4 * np.exp(-ln_value) / at["size"])),
        ),
    ),
    axes=_AXES,
    shape=_second_order_shape,
    limits=(_STRAIGHT, _LEVEL),
)
ELOVICH = define_form(
    name="elovich",
    title="Elovich",
    equation="q = ln(1 + α·β·t)/β",
    function=lambda t, a, b: np.log1p(a * b * t) / b,
    parameters=(
        Parameter(
            name="a_elovich",
            symbol="α",
            dimension="X/c",
            meaning="the initial rate of uptake",
            coordinate="size",
            ln_value=_ln_initial_rate,
        ),
        Parameter(
            name="b_elovich",
            symbol="β",
            dimension="1/X",
            meaning="how fast the rate falls as q rises",
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]) - np.log(at["size"]),
            inverse=lambda ln_value, at: expit(ln_value + np.log(at["size"])),
        ),
    ),
    axes=_AXES,
    shape=_elovich_shape,
    limits=(_STRAIGHT, _LEVEL),
)
#: Where forms fit equally well, as at a limit, the earlier one is called the best.
KINETIC_FORMS = {form.name: form for form in (SECOND_ORDER, FIRST_ORDER, ELOVICH)}


class Approach(NamedTuple):
    """How a form approaches its equilibrium."""

    t_95: Parameter
    #: q/qe, from t/t_95.
    share: Callable[[Floats], Floats]


def _time_to_equilibrium(rate_times_t_95: float) -> Parameter:
    """t_95 of a form whose odds are a rate."""
    ln_product = np.log(rate_times_t_95)
    return Parameter(
        name="t_95",
        symbol="t95",
        dimension="c",
        meaning="the time to 95 % of qe",
        coordinate="bend",
        ln_value=lambda at: ln_product - logit(at["bend"]),
        inverse=lambda ln_value, at: expit(ln_product - ln_value),
    )


_FIRST_ORDER_95 = -np.log1p(-NEARLY_ALL)
_SECOND_ORDER_95 = NEARLY_ALL / (1 - NEARLY_ALL)
#: Elovich has none, since it rises for ever.
APPROACHES = {
    FIRST_ORDER: Approach(
        t_95=_time_to_equilibrium(_FIRST_ORDER_95),
        share=lambda relative_time: -np.expm1(-_FIRST_ORDER_95 * relative_time),
    ),
    SECOND_ORDER: Approach(
        t_95=_time_to_equilibrium(_SECOND_ORDER_95),
        share=lambda relative_time: 1 - 1 / (1 + _SECOND_ORDER_95 * relative_time),
    ),
}


def reported(form: Form) -> tuple[Parameter, ...]:
    """The parameters, and after them t_95 if the form has it."""
    if form in APPROACHES:
        return (*form.parameters, APPROACHES[form].t_95)
    return form.parameters


def form_phrase(form: Form) -> str:
    """Such as "the second-order form"."""
    return f"the {form.title.replace(' ', '-')} form"
