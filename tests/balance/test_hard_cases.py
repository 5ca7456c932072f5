"""Simulated isotherms on which a local search goes wrong."""

import numpy as np
import pytest
from balance.cases import EVERY_MODEL, KNOWN, LEVELS, UNKNOWN, fit_of, from_curve, isotherm, least_s
from balance.dense import Dense
from scipy import optimize, stats

from statsmodels_freundlich._balance.root import ln_root
from statsmodels_freundlich._forms import FORMS

CE = np.geomspace(1, 100, 5)


@pytest.mark.parametrize(("form", "native"), EVERY_MODEL)
def test_odd_designs_have_estimates_inside_their_intervals(form, native):
    isotherms = [
        from_curve(lambda c: 2 * c, CE),
        from_curve(lambda c: 0 * c, CE),
        from_curve(lambda c: 1e7 * c**0.7, CE, noise=0.05),
        from_curve(lambda c: c**0.9, np.geomspace(1e-12, 1e12, 5), noise=0.05),
    ]
    fit = fit_of(isotherms, form, native, UNKNOWN)
    lower, upper = fit.intervals()
    known = ~np.isnan(fit.params)
    assert not fit.failure[:3].any()
    assert ((lower <= fit.params) & (fit.params <= upper))[known].all()
    assert fit.params[1, 0] == 0


def test_thousands_of_points_in_one_isotherm():
    points = from_curve(lambda c: 5 * c / (1 + 0.1 * c), np.geomspace(1, 300, 4000), noise=0.05)
    fit = fit_of(points, "langmuir", gammas=KNOWN)
    lower, upper = fit.intervals()
    assert (abs(fit.params[0, :2] - [50, 0.1]) < 4 * fit.se[0, :2]).all()
    np.testing.assert_allclose(upper - lower, 2 * 1.96 * fit.se, rtol=1e-3)


@pytest.mark.parametrize("form", ["langmuir", "sips"])
def test_an_interval_reaches_into_a_corner(form):
    """The least qmax is that of the same uptake at every level, with no native solute."""
    points = from_curve(lambda c: 12 - 2 / c, 3 * CE)
    fit = fit_of(points, form, True, KNOWN, cov_type="a priori")
    flat = Dense(points, "freundlich", False, 0.01, 0.05)

    def excess(qmax):
        s = (flat.residuals(np.log([qmax, 1e-12])) ** 2).sum()
        return s - least_s(fit)[0] - stats.chi2.ppf(0.95, 1)

    assert excess(11.3) < 0
    assert fit.intervals()[0][0, 0] == pytest.approx(optimize.brentq(excess, 10, 11.3), rel=1e-5)


def test_the_least_of_several_minima_is_found():
    points = isotherm([0.05, 0.17, 1.1, 130, 3e4, 7e6], [0.057, 0.17, 0.58, 1.6, 5.9, 19])
    dense = Dense(points, "temkin", False, 0.01, 0.05)
    minima = [dense.minimum(np.log([bt, 5]))[0] for bt in (1, 3e4)]
    assert max(minima) > 1.2 * min(minima)
    assert least_s(fit_of(points, "temkin", gammas=KNOWN))[0] <= min(minima) * (1 + 1e-9)


def test_no_sorption_is_not_claimed_while_some_shape_does_better():
    points = isotherm(LEVELS, LEVELS * [0.93, 1.03, 1.05, 1.1, 1.1, 1.2])
    fit = fit_of(points, "langmuir", gammas=KNOWN)
    s, logs = Dense(points, "freundlich", False, 0.01, 0.05).minimum(np.log([0.1, 1e-12]), pinned=1)
    assert least_s(fit)[0] == pytest.approx(s, rel=1e-8)
    assert fit.params[0, 0] == pytest.approx(np.exp(logs[0]), rel=1e-3)


def test_the_root_of_an_almost_flat_curve_is_found_however_far():
    at = {"size": 2.0, "origin": 0, "bend": 0, "power": np.array([1e-2, 1e-6, 0])}
    with np.errstate(all="ignore"):
        root = ln_root(FORMS["freundlich"], at, *np.ones((3, 1, 3)))
    np.testing.assert_allclose(root[0], [np.log(0.5) / 1e-2, np.log(0.5) / 1e-6, np.nan])
