"""Curves in time, to try the engine with a known Σ. "bend" is the odds of a rate at t = 1."""

import numpy as np

from statsmodels_freundlich._forms import Axis, Limit, Parameter, define_form
from statsmodels_freundlich._forms.smooth import expit, expm1_ratio, log1p_ratio, logit

AXES = {"bend": Axis(1, starts=(0.5, 0.05, 0.9))}
LIMITS = (Limit({"bend": 0}, "a straight line"), Limit({"bend": 1}, "a constant"))


def odds(at):
    """Finite at bend = 1, for use in shapes."""
    return at["bend"] / (1 - at["bend"] + 1e-30)


def first_order_shape(ln_t, at):
    t, rate = np.exp(ln_t), odds(at)
    slow = t * expm1_ratio(-rate * t) / expm1_ratio(-rate)
    return np.where(rate.real < 1, slow, np.expm1(-rate * t) / np.expm1(-rate))


def elovich_shape(ln_t, at):
    """ln(1 + (eˢ − 1)·t)/s, where s = ln(1 + α·β) is the odds."""
    t, s = np.exp(ln_t), odds(at)
    slow = t * expm1_ratio(s) * log1p_ratio(np.expm1(s) * t)
    fast = 1 + np.log(t + (1 - t) * np.exp(-s)) / s
    return np.where(s.real < 1, slow, fast)


def ln_initial_rate(at):
    s = np.exp(logit(at["bend"]))
    return np.log(at["size"]) + s + np.log(expm1_ratio(-odds(at)))


FIRST_ORDER = define_form(
    name="first_order",
    title="first order",
    equation="q = qe·(1 − exp(−k1·t))",
    function=lambda t, qe, k1: -qe * np.expm1(-k1 * t),
    parameters=(
        Parameter("qe", "qe", "X", "size", lambda at: np.log(at["size"] / -np.expm1(-odds(at)))),
        Parameter("k1", "k1", "1/c", "bend", lambda at: logit(at["bend"]), lambda ln, _: expit(ln)),
    ),
    axes=AXES,
    shape=first_order_shape,
    limits=LIMITS,
)
SECOND_ORDER = define_form(
    name="second_order",
    title="second order",
    equation="q = qe²·k2·t/(1 + qe·k2·t)",
    function=lambda t, qe, k2: qe * qe * k2 * t / (1 + qe * k2 * t),
    parameters=(
        Parameter("qe", "qe", "X", "size", lambda at: np.log(at["size"] / at["bend"])),
        Parameter(
            name="k2",
            symbol="k2",
            dimension="1/(X·c)",
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]) + np.log(at["bend"] / at["size"]),
            inverse=lambda ln, at: 2 / (1 + np.sqrt(1 + 4 * np.exp(-ln) / at["size"])),
        ),
    ),
    axes=AXES,
    shape=lambda ln_t, at: 1 / (at["bend"] + (1 - at["bend"]) * np.exp(-ln_t)),
    limits=LIMITS,
)
ELOVICH = define_form(
    name="elovich",
    title="Elovich",
    equation="q = ln(1 + α·β·t)/β",
    function=lambda t, a, b: np.log1p(a * b * t) / b,
    parameters=(
        Parameter("a_elovich", "α", "X/c", "size", ln_initial_rate),
        Parameter(
            name="b_elovich",
            symbol="β",
            dimension="1/X",
            coordinate="bend",
            ln_value=lambda at: logit(at["bend"]) - np.log(at["size"]),
            inverse=lambda ln, at: expit(ln + np.log(at["size"])),
        ),
    ),
    axes=AXES,
    shape=elovich_shape,
    limits=LIMITS,
)
