import numpy as np
import pytest
from balance.cases import B, C, D, E, fit_of, from_curve, given, isotherm, least_s
from balance.dense import Dense
from scipy import stats

GAMMAS = 0.02, 0.03
SHARED = isotherm([5, 5, 20, 20, 20, 80], [1.9, 0.7, 12.4, 7.1, 2.9, 44], [1, 3, 1, 2, 5, 2], 2)
NATIVE = from_curve(
    lambda c: 90 / (1 + (20 / c) ** 0.9) - 10, np.geomspace(2, 400, 9), noise=0.02, seed=1
)
GENTLE = from_curve(
    lambda c: 8 * c / (1 + 0.5 * c**0.8), np.geomspace(0.2, 400, 9), noise=0.02, seed=2
)
CASES = [
    (E, "linear", False),
    (D, "linear", True),
    (B, "freundlich", False),
    (C, "freundlich", False),
    (D, "freundlich", True),
    (C, "langmuir", False),
    (SHARED, "langmuir", False),
    (D, "langmuir", True),
    (C, "sips", False),
    (NATIVE, "sips", True),
    (C, "temkin", False),
    (D, "temkin", True),
    (GENTLE, "toth", False),
    (NATIVE, "toth", True),
    (GENTLE, "redlich_peterson", False),
    (NATIVE, "redlich_peterson", True),
]


@pytest.mark.parametrize(("points", "form", "native"), CASES)
def test_estimates_errors_and_intervals(points, form, native):
    fit = fit_of(points, form, native, given(*GAMMAS))
    dense = Dense(points, fit.form.name, native, *GAMMAS)
    number = fit.n_free[0]
    s, logs = dense.minimum(np.log(fit.params[0, :number]) + 0.1)
    assert least_s(fit)[0] == pytest.approx(s, rel=1e-9)
    np.testing.assert_allclose(fit.params[0, :number], np.exp(logs), rtol=1e-5)
    np.testing.assert_allclose(fit.fitted_ln_ce, dense.ln_ce(logs), atol=1e-6)
    sigma = sum(dense.sigma(logs, dense.ln_ce(logs)))
    np.testing.assert_allclose(fit.sigma**2, sigma.diagonal(), rtol=1e-5)
    for part, expected in zip(fit.covariance, dense.covariance(logs), strict=True):
        expected = expected * np.exp(logs + logs[:, None])
        np.testing.assert_allclose(part[0, :number, :number], expected, rtol=1e-4)

    df = len(points.ci) - number
    scale = max(1, s / df)
    t = stats.t.ppf(0.975, df / (1 - 1 / scale) ** 2) if scale > 1 else stats.norm.ppf(0.975)
    ends = np.vstack(fit.intervals())[:, :number]
    bounded = np.argwhere((ends > 0) & (ends < np.inf) & (ends != 5) & (ends != 1))
    assert len(bounded) > number
    for side, which in bounded:
        rise = dense.profile(logs, which, ends[side, which]) - s
        assert rise == pytest.approx(scale * t * t, rel=1e-5)


@pytest.mark.parametrize(("points", "form", "native"), CASES)
def test_the_curve_and_its_band(points, form, native):
    fit = fit_of(points, form, native, given(*GAMMAS))
    dense = Dense(points, fit.form.name, native, *GAMMAS)
    logs, ce = np.log(fit.params[0, : fit.n_free[0]]), np.array([0.5, 7, 300])
    net, variance = fit.uptake(0, ce)
    np.testing.assert_allclose(net, dense.uptake(ce, logs), rtol=1e-7)
    np.testing.assert_allclose(net + np.nan_to_num(fit.x0), fit.form.sorbed(ce, fit.params[0]))
    slopes = np.array([dense.uptake(ce, logs + h).imag for h in 1e-30j * np.eye(len(logs))]) * 1e30
    for part, covariance in zip(variance, dense.covariance(logs), strict=True):
        np.testing.assert_allclose(part, (slopes.T @ covariance @ slopes).diagonal(), rtol=1e-5)
    predicted = fit.equilibrium(0, points.ci, points.ratio)
    np.testing.assert_allclose(predicted, np.exp(dense.ln_ce(logs)), rtol=1e-7)


@pytest.mark.parametrize(("points", "form"), [case[:2] for case in CASES if case[2]])
def test_the_slope_at_epc0(points, form):
    fit = fit_of(points, form, True, given(*GAMMAS), cov_type="a priori")
    dense = Dense(points, form, True, *GAMMAS)
    logs = np.log(fit.params[0, : fit.n_free[0]])

    def ln_slope(logs):
        epc0 = np.exp(-logs[-1] if form == "temkin" else logs[-1])
        return np.log(dense.uptake(epc0 + 1e-30j, logs).imag / 1e-30)

    steps = 1e-5 * np.eye(len(logs))
    gradient = np.array([ln_slope(logs + h) - ln_slope(logs - h) for h in steps]) / 2e-5
    cv = np.sqrt(gradient @ sum(dense.covariance(logs)) @ gradient)
    assert fit.slope_epc0[0] == pytest.approx(np.exp(ln_slope(logs)), rel=1e-7)
    assert fit.slope_epc0_se[0] / fit.slope_epc0[0] == pytest.approx(cv, rel=1e-4)
