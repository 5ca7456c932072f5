"""Values worked independently for simulated tubes, to the digits that were written down."""

import numpy as np
import pytest
from balance.cases import KNOWN, UNKNOWN, B, C, D, E, F, G, fit_of, given, isotherm, least_s

from statsmodels_freundlich._uncertainty.gammas import GammaEstimate, Gammas

NOMINAL, CI = np.array([[0.1, 0.32, 1, 3.2, 10], [0.100, 0.324, 1.01, 3.18, 9.97]])
CE = np.array(
    [
        [0.0158, 0.0167, 0.0162],
        [0.0779, 0.0682, 0.0810],
        [0.320, 0.333, 0.320],
        [1.32, 1.38, 1.41],
        [5.17, 5.19, 5.41],
    ]
)
A = isotherm(CI, np.exp(np.log(CE).mean(axis=1)), 0.5, replicates=3)
OF_A = Gammas(
    GammaEstimate(np.var(CI / NOMINAL, ddof=1)[None] / np.mean(CI / NOMINAL) ** 2, np.array([4.0])),
    GammaEstimate(np.mean(CE.var(axis=1, ddof=1) / CE.mean(axis=1) ** 2)[None], np.array([10.0])),
)

# S; then for each parameter its estimate, CV and interval.
WORKED = {
    "A freundlich": (A, OF_A, "0.559475", "2.96834 0.02219 2.8276 3.1135",
                     "0.69575 0.011364 0.67869 0.71296"),
    "A linear": (A, OF_A, "1127.77", "4.50075 0.30489 1.6236 9.6623"),
    "B freundlich": (B, given(0.025, 0.05), "0.780489", "2.00166 0.044133 1.8365 2.1806",
                     "0.61962 0.049803 0.56192 0.68187"),
    "C langmuir": (C, UNKNOWN, "0.00489562", "49.8852 0.050738 43.412 57.509",
                   "0.0994502 0.07606 0.080453 0.12262"),
    "C sips": (C, UNKNOWN, "0.00462452", "48.3993 0.089801 37.415 67.465",
               "0.107568 0.20088 0.049592 0.18607", "1.02526 0.059962 0.8504 1.2462"),
    "C temkin": (C, UNKNOWN, "0.0307899", "8.65404 0.087609 6.669 10.99",
                 "1.57099 0.11165 1.1632 2.2073"),
    "D freundlich": (D, UNKNOWN, "0.00131159", "9241.85 0.24611 4358.9 21232",
                     "0.580838 0.069028 0.44935 0.70589", "30.1197 0.018897 28.392 32.033"),
    "E linear": (E, KNOWN, "4.36916", "0.0633539 0.40001 0.014723 0.11432"),
    "F langmuir": (F, UNKNOWN, "0.00483213", "inf nan 544.17 inf", "0 nan 0 0.001938"),
    "G freundlich": (G, UNKNOWN, "0.0175444", "inf nan 45573 inf", "0 nan 0 0.33752",
                     "25.1438 - 21.069 29.960"),
}  # fmt: skip


def assert_rounds_to(value, written):
    if written in ("0", "inf", "nan"):
        np.testing.assert_equal(value, float(written))
    elif written != "-":
        assert f"{value:.{len(written.partition('.')[2])}f}" == written


@pytest.mark.parametrize("case", WORKED)
def test_worked_values(case):
    points, gammas, s, *parameters = WORKED[case]
    fit = fit_of(points, case[2:], case[0] in "DG", gammas)
    assert_rounds_to(least_s(fit)[0], s)
    found = np.vstack([fit.params, fit.se / fit.params, *fit.intervals()]).T
    for values, written in zip(found, parameters, strict=False):
        for value, each in zip(values, written.split(), strict=True):
            assert_rounds_to(value, each)
    assert np.isnan(found[len(parameters) :]).all()
    assert np.isnan(fit.error_scale.chi2[0]) == (gammas is UNKNOWN)


def test_the_line_that_langmuir_becomes():
    assert_rounds_to(fit_of(F, "langmuir").limit_coefficients[0, 0], "0.997345")
