import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_freundlich import equations as eq
from statsmodels_freundlich._uncertainty.distributions import t_quantile

GAMMA_I, GAMMA_E, EXPONENT = 0.013, 0.047, 0.62


def sensitivities(function, delta, tubes):
    """The change in `function` for one standard deviation in ci and in each ce."""
    true = np.array([1.0, *[1 - delta] * tubes])
    sds = true * [GAMMA_I, *[GAMMA_E] * tubes]
    steps = np.diag(sds * 1e-5)
    return np.array([function(true + step) - function(true - step) for step in steps]) / 2e-5


def residuals(v):
    return np.log10(v[0] - v[1:]) - EXPONENT * np.log10(v[1:])


@pytest.mark.parametrize("delta", [0.1, 0.5, 0.97])
class TestAgainstNumericalPropagation:
    @pytest.mark.parametrize("tubes", [1, 3])
    def test_sigma(self, delta, tubes):
        found = np.linalg.norm(sensitivities(lambda v: residuals(v).mean(), delta, tubes))
        assert_allclose(eq.sigma(delta, EXPONENT, GAMMA_I, GAMMA_E, tubes), found, rtol=1e-6)

    def test_delta_cv(self, delta):
        found = np.linalg.norm(sensitivities(lambda v: 1 - v[1:].mean() / v[0], delta, 3)) / delta
        assert_allclose(eq.delta_cv(delta, GAMMA_I, GAMMA_E, 3), found, rtol=1e-6)

    def test_one_tube(self, delta):
        slopes = sensitivities(lambda v: np.log10([v[0] - v[1], v[1]]), delta, 1)
        covariance = slopes.T @ slopes
        sd = covariance[0, 0] ** 0.5
        assert_allclose(eq.log_sorbed_sd(delta, GAMMA_I, GAMMA_E), sd, rtol=1e-6)
        assert_allclose(eq.sorbed_cv(delta, GAMMA_I, GAMMA_E), sd * np.log(10), rtol=1e-6)
        assert_allclose(eq.cov_log_sorbed_log_ce(delta, GAMMA_E), covariance[0, 1], rtol=1e-6)

    def test_two_tubes_with_one_ci(self, delta):
        slopes = sensitivities(residuals, delta, 2)
        assert_allclose(eq.cov_shared_ci(delta, GAMMA_I), slopes[:, 0] @ slopes[:, 1], rtol=1e-6)


def test_mass_balance_over_the_whole_range():
    exponent = np.array([0.001, 0.05, 0.2, 0.5, 1, 1.7, 5, 20])[:, None, None]
    left = np.array([1 - 1e-6, 0.999, 0.7, 0.1, 1e-4, 1e-9])[:, None]
    ci, ratio, c_ref = np.array([1e-3, 1, 400]), 0.2, 2.0
    ce = ci * left
    kf = (ci - ce) / ratio / (c_ref * (ce / c_ref) ** exponent)
    found = eq.equilibrium_concentration(ci, kf, exponent, ratio, c_ref)
    assert_allclose(found / ce, 1, rtol=1e-10)
    assert_allclose(eq.expected_delta(found, kf, exponent, ratio, c_ref) / (1 - left), 1, rtol=1e-9)
    assert_allclose(eq.fractional_decrease(ci, found) / (1 - left), 1, rtol=1e-8)


@pytest.mark.parametrize("alpha", [1e-6, 0.01, 0.05, 0.5])
def test_interpolated_quantiles_invert_the_t_distribution(alpha):
    df = np.append(np.geomspace(1, 1e7, 2000), np.inf)
    assert_allclose(2 * stats.t.sf(t_quantile(df, alpha), df), alpha, rtol=1e-9)
    assert np.isnan(t_quantile([0, np.nan], alpha)).all()
