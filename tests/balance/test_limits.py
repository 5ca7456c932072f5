import numpy as np
import pytest
from balance.cases import (
    KNOWN,
    LEVELS,
    F,
    G,
    fit_of,
    from_curve,
    isotherm,
    least_s,
    limits_of,
)
from scipy import stats

from statsmodels_freundlich._optimisation.minimum import SearchFailure

INF, NAN = np.inf, np.nan
CE = np.geomspace(2, 200, 7)
FALLING = from_curve(lambda c: 40 - c / 50, CE)
RELEASING = isotherm(LEVELS, LEVELS * 1.05)
STEEPENING = from_curve(lambda c: c**0.5 + c / 20, CE)
FALLING_SHORT = from_curve(lambda c: 50 / (1 + (10 / c) ** 1.3), CE)
SAME_UPTAKE = "the same uptake at every level"
ANY = -1  # any finite positive value

LIMITS = [
    (STEEPENING, "toth", False, [INF, 0, 0], "Freundlich"),
    (STEEPENING, "redlich_peterson", False, [INF, INF, ANY], "Freundlich"),
    (FALLING_SHORT, "toth", False, [ANY, ANY, 1], "Langmuir"),
    (FALLING_SHORT, "redlich_peterson", False, [ANY, ANY, 1], "Langmuir"),
    (from_curve(lambda c: c**1.1, CE), "toth", False, [INF, 0, NAN], "linear"),
    (from_curve(lambda c: c**1.1, CE), "redlich_peterson", False, [ANY, 0, NAN], "linear"),
    (FALLING, "toth", False, [ANY, INF, NAN], SAME_UPTAKE),
    (FALLING, "redlich_peterson", False, [INF, INF, 1], SAME_UPTAKE),
    (RELEASING, "redlich_peterson", False, [0, NAN, NAN], "no sorption"),
    (
        from_curve(lambda c: 9 - 12 / c**0.7, CE),
        "toth",
        True,
        [INF, INF, ANY, ANY],
        "nearly saturated",
    ),
    (
        from_curve(lambda c: 9 - 22 / c + np.log(c), CE),
        "redlich_peterson",
        True,
        [INF, INF, 1, ANY],
        "nearly saturated",
    ),
    (F, "langmuir", False, [INF, 0], "linear"),
    (from_curve(lambda c: c**0.5 + c / 20, CE), "sips", False, [INF, 0, ANY], "Freundlich"),
    (G, "freundlich", True, [INF, 0, ANY], "Temkin"),
    (
        from_curve(lambda c: 9 - 30 / c**2, CE),
        "langmuir",
        True,
        [INF, INF, ANY],
        "nearly saturated",
    ),
    (
        from_curve(lambda c: 9 - 12 / c**0.7, CE),
        "sips",
        True,
        [INF, INF, ANY, ANY],
        "nearly saturated",
    ),
    (FALLING, "langmuir", False, [ANY, INF], SAME_UPTAKE),
    (FALLING, "freundlich", False, [ANY, 0], SAME_UPTAKE),
    (FALLING, "sips", False, [ANY, INF, NAN], SAME_UPTAKE),
    (FALLING, "temkin", False, [0, INF], SAME_UPTAKE),
    (RELEASING, "linear", False, [0], "no sorption"),
    (RELEASING, "freundlich", False, [0, NAN], "no sorption"),
    (RELEASING, "langmuir", False, [0, NAN], "no sorption"),
    (RELEASING, "sips", False, [0, NAN, NAN], "no sorption"),
    (RELEASING, "toth", False, [0, NAN, NAN], "no sorption"),
    (from_curve(lambda c: c + 1, CE), "linear", True, [ANY, 0], "no native solute"),
    (
        from_curve(lambda c: -0.5 - 1 / c, CE),
        "langmuir",
        True,
        [ANY, ANY, INF],
        "release at every level",
    ),
    (
        from_curve(lambda c: (c / 90) ** 7, CE),
        "freundlich",
        False,
        [ANY, 5],
        "unsuited to these data",
    ),
]


@pytest.mark.parametrize(("points", "form", "native", "expected", "becomes"), LIMITS)
def test_a_limit_is_reported_as_itself(points, form, native, expected, becomes):
    fit = fit_of(points, form, native, KNOWN)
    assert becomes in limits_of(fit).values()
    expected = np.array(expected, float)
    params, se, lower, upper = np.vstack([fit.params, fit.se, *fit.intervals()])[:, : len(expected)]
    free, known = expected == ANY, ~np.isnan(expected)
    np.testing.assert_equal(params[~free], expected[~free])
    assert np.isnan(se[~free]).all()
    assert np.isfinite(np.log([params[free], se[free]])).all()
    assert (lower[known] <= params[known]).all() and (params[known] <= upper[known]).all()
    assert fit.error_scale.df_resid[0] == len(points.ci) - fit.n_free[0]
    assert np.isfinite(fit.uptake(0, points.ce)[0]).all()


def test_what_stays_finite_has_the_errors_of_the_simpler_form():
    at_limit, simpler = (
        fit_of(G, form, True, KNOWN, cov_type="a priori") for form in ("freundlich", "temkin")
    )
    assert limits_of(at_limit) == {"kf = inf, N = 0": "Temkin"}
    assert least_s(at_limit) == pytest.approx(least_s(simpler), rel=1e-9)
    assert at_limit.limit_coefficients[0, 0] == pytest.approx(simpler.params[0, 0])
    assert at_limit.params[0, 2] == pytest.approx(1 / simpler.params[0, 1])
    assert at_limit.se[0, 2] == pytest.approx(simpler.se[0, 2])
    assert np.isnan(at_limit.x0[0])
    assert at_limit.slope_epc0[0] == pytest.approx(simpler.params[0, :2].prod())
    assert at_limit.slope_epc0_se[0] == pytest.approx(simpler.slope_epc0_se[0])


def test_temkins_epc0_is_the_inverse_of_kt():
    fit = fit_of(G, "temkin", True)
    lower, upper = fit.intervals()
    assert fit.n_free[0] == 2
    products = [fit.params[0, 1:].prod(), lower[0, 1] * upper[0, 2], upper[0, 1] * lower[0, 2]]
    np.testing.assert_allclose(products, 1)


@pytest.mark.parametrize(
    ("points", "failure"),
    [
        (isotherm([], []), SearchFailure.TOO_FEW_POINTS),
        (isotherm([5], [2]), SearchFailure.TOO_FEW_POINTS),
        (isotherm(5, [2, 2.1, 1.9]), SearchFailure.TOO_FEW_POINTS),
        (isotherm([0, 5, 9], [1, 2, 4]), SearchFailure.NO_FINITE_S),
        (isotherm([2, 5, 9], [1, NAN, 4]), SearchFailure.NO_FINITE_S),
    ],
)
def test_a_failure_has_a_reason_and_no_numbers(points, failure):
    fit = fit_of(points, "langmuir", gammas=KNOWN)
    assert fit.failure[0] == failure
    assert np.isnan([fit.params, fit.se, fit.df, *fit.intervals()]).all()
    assert np.isnan([least_s(fit)[0], fit.uptake(0, 1.0)[0], fit.equilibrium(0, 1.0, 1.0)]).all()


@pytest.mark.parametrize("form", ["toth", "redlich_peterson"])
@pytest.mark.parametrize(
    ("points", "simpler", "becomes"),
    [(STEEPENING, "freundlich", "Freundlich"), (FALLING_SHORT, "langmuir", "Langmuir")],
)
def test_a_limit_gives_the_parameters_of_the_simpler_form(form, points, simpler, becomes):
    fit, expected = (fit_of(points, each, gammas=KNOWN, c_ref=7) for each in (form, simpler))
    assert list(limits_of(fit).values()) == [becomes]
    assert least_s(fit) == pytest.approx(least_s(expected), rel=1e-9)
    np.testing.assert_allclose(fit.limit_coefficients[0], expected.params[0, :2], rtol=1e-6)


@pytest.mark.parametrize("form", ["toth", "redlich_peterson"])
def test_noisy_freundlich_isotherms_are_all_fitted(form):
    isotherms = [from_curve(lambda c: 3 * c**0.7, CE, noise=0.05, seed=seed) for seed in range(40)]
    fit, freundlich = (fit_of(isotherms, each, gammas=KNOWN) for each in (form, "freundlich"))
    assert not fit.failure.any()
    assert (least_s(fit) <= least_s(freundlich) * (1 + 1e-9)).all()
    # Where Freundlich fits well enough, the data cannot bound the first parameter.
    threshold = least_s(fit) + fit.error_scale.scale * stats.t.ppf(0.975, fit.df[:, 0]) ** 2
    np.testing.assert_equal(fit.intervals()[1][:, 0] == INF, least_s(freundlich) < threshold)


@pytest.mark.parametrize("form", ["toth", "redlich_peterson"])
def test_with_native_solute_the_curve_can_come_as_near_to_temkin_as_the_points_do(form):
    fit = fit_of(from_curve(lambda c: 9 * np.log(c / 2.2), CE), form, True, KNOWN)
    assert least_s(fit)[0] < 1e-10
    assert [fit.params[0, -1], fit.slope_epc0[0]] == pytest.approx([2.2, 9 / 2.2], rel=1e-5)


@pytest.mark.parametrize("exponent", [1e-8, 1e-4])
def test_an_estimate_that_would_overflow_is_given_as_the_limit(exponent):
    points = from_curve(lambda c: 3 * (0.3 + 0.7 * c**-exponent) ** (-1 / exponent), CE)
    fit, freundlich = (fit_of(points, form, gammas=KNOWN) for form in ("toth", "freundlich"))
    assert limits_of(fit) == {"qmax = inf, t = 0": "Freundlich"}
    np.testing.assert_allclose(fit.limit_coefficients[0], freundlich.params[0, :2], rtol=1e-7)


def test_without_a_spare_point_only_known_gammas_give_intervals():
    points = from_curve(lambda c: 2 * c**0.7, [1, 10])
    unknown, known = fit_of(points, "freundlich"), fit_of(points, "freundlich", gammas=KNOWN)
    np.testing.assert_allclose([unknown.params[0, :2], known.params[0, :2]], [[2, 0.7]] * 2)
    assert np.isnan([unknown.se, *unknown.intervals()]).all()
    assert np.isfinite(np.vstack([known.se, *known.intervals()])[:, :2]).all()
