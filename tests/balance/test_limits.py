import numpy as np
import pytest
from balance.cases import (
    KNOWN,
    LEVELS,
    TOTH,
    F,
    G,
    fit_of,
    from_curve,
    given,
    isotherm,
    least_s,
    limits_of,
)

from statsmodels_freundlich._balance.estimate import Failure

INF, NAN = np.inf, np.nan
CE = np.geomspace(2, 200, 7)
FALLING = from_curve(lambda c: 40 - c / 50, CE)
RELEASING = isotherm(LEVELS, LEVELS * 1.05)
SAME_UPTAKE = "the same uptake at every level"
ANY = -1  # any finite positive value

LIMITS = [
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
    (RELEASING, TOTH, False, [0, NAN, NAN], "no sorption"),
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
    assert at_limit.limit_coefficient[0] == pytest.approx(simpler.params[0, 0])
    assert at_limit.params[0, 2] == pytest.approx(1 / simpler.params[0, 1])
    assert at_limit.se[0, 2] == pytest.approx(simpler.se[0, 2])
    assert np.isnan(at_limit.x0[0])


def test_temkins_epc0_is_the_inverse_of_kt():
    fit = fit_of(G, "temkin", True)
    lower, upper = fit.intervals()
    assert fit.n_free[0] == 2
    products = [fit.params[0, 1:].prod(), lower[0, 1] * upper[0, 2], upper[0, 1] * lower[0, 2]]
    np.testing.assert_allclose(products, 1)


@pytest.mark.parametrize(
    ("points", "failure"),
    [
        (isotherm([], []), Failure.TOO_FEW_POINTS),
        (isotherm([5], [2]), Failure.TOO_FEW_POINTS),
        (isotherm(5, [2, 2.1, 1.9]), Failure.TOO_FEW_POINTS),
        (isotherm([0, 5, 9], [1, 2, 4]), Failure.NO_FINITE_S),
        (isotherm([2, 5, 9], [1, NAN, 4]), Failure.NO_FINITE_S),
    ],
)
def test_a_failure_has_a_reason_and_no_numbers(points, failure):
    fit = fit_of(points, "langmuir", gammas=KNOWN)
    assert fit.failure[0] == failure
    assert np.isnan([fit.params, fit.se, fit.df, *fit.intervals()]).all()
    assert np.isnan([least_s(fit)[0], fit.uptake(0, 1.0)[0], fit.equilibrium(0, 1.0, 1.0)]).all()


@pytest.mark.parametrize("uptake", [lambda c: c**1.1, lambda c: 3 * c**0.8, lambda c: 9 * c**0.2])
def test_a_form_from_a_formula_gives_no_estimate_on_the_way_to_a_limit(uptake):
    assert fit_of(from_curve(uptake, CE), TOTH, gammas=KNOWN).failure[0]


def test_a_form_from_a_formula_claims_no_bound_where_its_range_is_cut_off():
    # Freundlich fits these points too, and is Tóth's limit at N = 0.
    points = from_curve(lambda c: TOTH.sorbed(c, [2000, 0.01, 0.25]), CE)
    gammas = given(0.02, 0.1)
    fit = fit_of(points, TOTH, gammas=gammas)
    lower, upper = fit.intervals()
    assert least_s(fit_of(points, "freundlich", gammas=gammas)) < 1.96**2
    np.testing.assert_allclose(fit.params[0, :3], [2000, 0.01, 0.25], rtol=1e-5)
    assert (lower[0, 2], upper[0, 0]) == (0, INF)


def test_without_a_spare_point_only_known_gammas_give_intervals():
    points = from_curve(lambda c: 2 * c**0.7, [1, 10])
    unknown, known = fit_of(points, "freundlich"), fit_of(points, "freundlich", gammas=KNOWN)
    np.testing.assert_allclose([unknown.params[0, :2], known.params[0, :2]], [[2, 0.7]] * 2)
    assert np.isnan([unknown.se, *unknown.intervals()]).all()
    assert np.isfinite(np.vstack([known.se, *known.intervals()])[:, :2]).all()
