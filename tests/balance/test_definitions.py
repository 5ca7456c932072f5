"""A form is checked when it is defined."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from balance.cases import KNOWN, fit_of, from_curve

from statsmodels_freundlich._form_names import COMPARED_FORMS, FORM_NAMES
from statsmodels_freundlich._forms import FORMS, Axis, Limit, Parameter, define_form
from statsmodels_freundlich._forms.checks import check_form
from statsmodels_freundlich._forms.common_parts import (
    exponent_parameter,
    freundlich_limit,
    linear_limit,
)
from statsmodels_freundlich._forms.smooth import expit, expm1_ratio, log1p_ratio, logit

KR = Parameter("kr", "KR", "X/c", "size", lambda at: np.log(at["size"] / (1 - at["bend"])))
AR = Parameter(
    "ar", "aR", "1/c^exponent", "bend", lambda at: logit(at["bend"]), lambda ln, at: expit(ln)
)
G = exponent_parameter("g", "the exponent", cap=1)
LIMITS = [
    Limit({"bend": 0}, "linear", idle=("power",)),
    Limit({"power": 0}, "linear", idle=("bend",)),
    Limit({"bend": 1}, "Freundlich"),
    Limit({"power": 1}, "Langmuir"),
]
TEXTBOOK = {
    "name": "textbook",
    "title": "Redlich–Peterson",
    "equation": "X = kr·c/(1 + ar·c^g)",
    "function": lambda c, kr, ar, g: kr * c / (1 + ar * c**g),
    "parameters": [KR, AR, G],
    "axes": {"bend": Axis(1, (0.5,)), "power": Axis(1, (0.5,))},
    "shape": lambda ln_c, at: (
        np.exp(ln_c) / (1 - at["bend"] + at["bend"] * np.exp(at["power"] * ln_c))
    ),
    "limits": LIMITS,
}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"parameters": [KR, AR._replace(dimension="1/c"), G]}, "change of units"),
        ({"parameters": [KR._replace(dimension="X"), AR, G]}, "change of units"),
        ({"parameters": [KR, AR._replace(dimension="1/c^n"), G]}, "no parameter"),
        ({"parameters": [KR, AR._replace(dimension="L/mg"), G]}, "cannot be read"),
        ({"parameters": [KR, AR._replace(inverse=lambda ln, at: np.exp(ln)), G]}, "inverse"),
        ({"parameters": [KR, AR._replace(inverse=None), G]}, "inverse"),
        ({"function": lambda c, kr, ar, g: kr * c / (2 + ar * c**g)}, "not the function"),
        ({"limits": LIMITS[1:]}, "no limit at bend = 0"),
        ({"limits": [linear_limit({"bend": 1}), *LIMITS]}, "bend = 1, .* not what its limit says"),
        ({"limits": [freundlich_limit({"bend": 1}, lambda at: at["power"]), *LIMITS]}, "not what"),
        ({"limits": [linear_limit({"bend": 0}), *LIMITS]}, "power has no effect"),
        ({"limits": [Limit({"power": 1}, "Langmuir", ("bend",)), *LIMITS]}, "bend has an effect"),
        ({"shape": lambda ln_c, at: TEXTBOOK["shape"](ln_c, at) / at["bend"] * at["bend"]}, "0/0"),
    ],
)
def test_a_mistake_in_a_definition_is_refused(mistake, message):
    define_form(**TEXTBOOK)
    with pytest.raises(ValueError, match=message):
        define_form(**TEXTBOOK | mistake)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_passes_the_checks_and_pickles(name):
    form = FORMS[name]
    check_form(form)
    assert all(parameter.meaning for parameter in form.reported(native=True))
    assert pickle.loads(pickle.dumps(form)) is form


@pytest.mark.parametrize("unit", [1, 1000])
def test_ar_is_in_the_unit_of_ce_raised_to_the_exponent(unit):
    ar = 0.5 / unit**0.8
    points = from_curve(lambda c: 8 * c / (1 + ar * c**0.8), unit * np.geomspace(0.5, 300, 8))
    fit = fit_of(points, "redlich_peterson", gammas=KNOWN)
    np.testing.assert_allclose(fit.params[0, :3], [8, ar, 0.8], rtol=1e-7)


def test_the_light_list_of_names_is_complete_and_loads_nothing():
    assert tuple(FORMS) == FORM_NAMES
    assert COMPARED_FORMS == ("linear", "freundlich", "langmuir", "sips", "temkin")
    script = "import sys, statsmodels_freundlich._form_names; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_the_smooth_functions_and_their_derivatives_are_exact_near_zero():
    x = np.array([-0.5, -2e-3, -9e-4, 1e-7, 9e-4, 2e-3, 30])
    np.testing.assert_allclose(expm1_ratio(x), np.expm1(x) / x, rtol=1e-14)
    np.testing.assert_allclose(log1p_ratio(x), np.log1p(x) / x, rtol=1e-12)
    assert expm1_ratio(np.array(1e-60j)).imag == pytest.approx(0.5e-60, abs=0)
    assert log1p_ratio(np.array(1e-60j)).imag == pytest.approx(-0.5e-60, abs=0)
