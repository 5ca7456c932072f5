"""The engine of least squares, on simulated curves."""

import numpy as np
import pytest
from balance.cases import FORMS, assorted
from balance.test_worked_values import assert_rounds_to
from least_squares.reference import Reference
from scipy import optimize, stats

from statsmodels_freundlich._forms import Parameter
from statsmodels_freundlich._forms.smooth import expit, logit
from statsmodels_freundlich._kinetics.forms import ELOVICH, FIRST_ORDER, SECOND_ORDER
from statsmodels_freundlich._least_squares.fit import fit_curves
from statsmodels_freundlich._least_squares.points import CurvePoints, KnownErrors
from statsmodels_freundlich._tubes.segments import Segments

IN_TIME = {form.name: form for form in (FIRST_ORDER, SECOND_ORDER, ELOVICH)}
EVERY_FORM = FORMS | IN_TIME
TIMES = np.array([2, 5, 10, 20, 40, 80, 160, 320.0])
IN_SOLUTION = np.array([44.99, 40.54, 35.79, 30.95, 26.17, 23.99, 21.87, 21.04])


def points_of(curves, group=None):
    c, x = (np.concatenate(each).astype(float) for each in zip(*curves, strict=True))
    counts = np.array([len(each[0]) for each in curves])
    return CurvePoints(c, x, np.arange(len(c)) if group is None else group, Segments(counts))


def table(fit):
    return np.array([fit.params, fit.se, *fit.intervals()])


def noisy(replicates):
    rng = np.random.default_rng(2)
    level = np.repeat(np.arange(9), replicates)[1:]
    c = np.geomspace(0.5, 300, 9)[level] * np.exp(0.05 * rng.standard_normal(len(level)))
    errors = 0.02 * rng.standard_normal(9)[level] + 0.02 * rng.standard_normal(len(level))
    return c, 8 * c / (1 + 0.4 * c**0.88) * (1 + errors), level


def assert_equals_reference(fit, reference):
    assert fit.s[0] == pytest.approx(reference.s, rel=1e-9)
    assert fit.df[0] == reference.df
    np.testing.assert_allclose(fit.params[0], reference.params, rtol=1e-5)
    np.testing.assert_allclose(fit.covariance[0], reference.covariance, rtol=1e-4)
    if reference.jackknife.any():
        np.testing.assert_allclose(fit.leverage, reference.hat.diagonal(), rtol=1e-4)
    ends = np.vstack(fit.intervals())
    caps = [parameter.cap for parameter in fit.form.parameters]
    bounded = np.argwhere((ends > 0) & (ends < caps))
    assert len(bounded) >= len(caps)
    for side, which in bounded:
        rise = reference.rise(which, ends[side, which])
        assert rise == pytest.approx(reference.allowed_rise[which], rel=1e-4)

    c = np.array([0.1, 7, 900])
    gradient = reference.gradient(c)
    variances = [
        (gradient @ each * gradient).sum(1) for each in (reference.usual, reference.jackknife)
    ]
    expected = [reference.curve(c, *reference.params), np.sqrt(np.maximum(*variances))]
    np.testing.assert_allclose(fit.predict(0, c), expected, rtol=1e-4)


@pytest.mark.parametrize("replicates", [1, 3])
@pytest.mark.parametrize("form", EVERY_FORM)
def test_robust_errors_equal_a_dense_version(form, replicates):
    c, x, level = noisy(replicates)
    fit = fit_curves(points_of([(c, x)], level), EVERY_FORM[form])
    assert_equals_reference(fit, Reference(form, c, x, fit.params[0] * 1.1, level))


@pytest.mark.parametrize("form", IN_TIME)
def test_known_errors_equal_a_dense_version(form):
    t, q, _ = noisy(2)
    group, own, shared = np.arange(len(t)) % 3, 0.1 + 0.02 * q, np.linspace(0.3, 0.9, len(t))
    sigma = np.diag(own**2) + np.outer(shared, shared) * (group == group[:, None])
    fit = fit_curves(points_of([(t, q)], group), IN_TIME[form], KnownErrors(own, shared))
    assert_equals_reference(fit, Reference(form, t, q, fit.params[0] * 1.1, sigma=sigma))


@pytest.mark.parametrize(
    ("form", "s", "first", "second", "unit"),
    [
        ("second_order", "0.000525524", "29873.4 0.0083764 29261 30486",
         "3.03101 0.035931 2.7751 3.3111", 1e-6),
        ("first_order", "0.0155649", "26738.5 0.04639 23699 29793",
         "0.0579684 0.1334 0.039806 0.084917", 1),
        ("elovich", "0.0325097", "12010.5 0.69434 2965.4 85600",
         "0.000215811 0.12247 0.00016466 0.00029646", 1),
    ],
)  # fmt: skip
def test_worked_values_in_time(form, s, first, second, unit):
    points = points_of([(TIMES, (50 - IN_SOLUTION) * 1000)], np.zeros(8, int))
    errors = KnownErrors(own=IN_SOLUTION * 1000, shared=np.full(8, 0.5 * 50 * 1000))
    fit = fit_curves(points, IN_TIME[form], errors)
    assert_rounds_to(fit.s[0], s)
    found = table(fit)[:, 0] / [1, unit]
    found[1] /= found[0]
    for value, written in zip(found.T.ravel(), f"{first} {second}".split(), strict=True):
        assert_rounds_to(value, written)


def test_a_derived_quantity_has_a_profile_interval_of_its_own():
    """qe·k2 of the second order is Langmuir's kl."""
    points, langmuir = points_of([noisy(1)[:2]]), FORMS["langmuir"]
    kl = Parameter("kl", "KL", "1/c", "bend", lambda at: logit(at["bend"]), lambda ln, _: expit(ln))
    fit = fit_curves(points, SECOND_ORDER, derived=[kl])
    expected = table(fit_curves(points, langmuir))
    np.testing.assert_allclose(table(fit)[..., [0, 2]], expected, rtol=1e-6)


def assorted_curves(number, seed):
    return [(each.ce, each.ci - each.ce) for each in assorted(number, seed)]


@pytest.mark.parametrize("form", EVERY_FORM)
def test_units_order_and_neighbours_change_nothing(form):
    form, curves, rng = EVERY_FORM[form], assorted_curves(8, 1), np.random.default_rng(1)
    of_c, of_x = 1e-9, 1e-7
    orders = [rng.permutation(len(c)) for c, _ in curves]
    converted = [(c[i] * of_c, x[i] * of_x) for (c, x), i in zip(curves, orders, strict=True)]
    odd = [([], []), ([3], [1]), ([2, 2, 2, 2], [1, 2, 3, 4]), ([1, 2, 3, 4], [0, 0, 0, 0])]
    before = fit_curves(points_of(curves), form)
    after = fit_curves(points_of(converted + odd), form, c_ref=of_c)
    assert not before.failure.any()
    np.testing.assert_allclose(after.s[:8] / of_x**2, before.s, rtol=1e-8)
    for place, parameter in enumerate(form.parameters):
        powers = parameter.powers
        if powers.raised_to is None:
            found = table(after)[:, :8, place] / of_x**powers.of_x / of_c**powers.of_c
            np.testing.assert_allclose(found, table(before)[..., place], rtol=1e-4)
    assert after.params[-1, 0] == 0


@pytest.mark.parametrize("form", [name for name in EVERY_FORM if name != "temkin"])
def test_scipy_finds_no_lower_s(form):
    form, curves, rng = EVERY_FORM[form], assorted_curves(6, 3), np.random.default_rng(3)
    fit = fit_curves(points_of(curves), form)
    upper = [min(np.log(parameter.cap), 30) for parameter in form.parameters]
    for (c, x), s in zip(curves, fit.s, strict=True):
        for start in rng.uniform(-3, 0, (2, len(upper))):
            with np.errstate(all="ignore"):
                found = optimize.least_squares(
                    lambda logs, c=c, x=x: form.sorbed(c, np.exp(logs)) - x,
                    start,
                    bounds=(-30, upper),
                    max_nfev=60,
                )
            assert s <= 2 * found.cost * (1 + 1e-7)


def test_at_a_limit_the_finite_end_has_the_widening_of_the_simpler_form():
    c = np.array([1, 2, 4, 8, 16, 30.0])
    x = c * [1.1, 0.9, 1.05, 0.9, 0.93, 1.04]
    fit = fit_curves(points_of([(c, x)]), FORMS["langmuir"])
    line = Reference("linear", c, x, [1.0])
    assert line.widening[0] > 2
    np.testing.assert_equal(fit.params[0], [np.inf, 0])
    assert fit.limit_coefficients[0, 0] == pytest.approx(line.params[0])
    kl = fit.intervals()[1][0, 1]
    (s,) = np.linalg.lstsq((c / (1 + kl * c))[:, None], x, rcond=None)[1]
    allowed = line.widening[0] * line.s / 4 * stats.t.ppf(0.975, 4) ** 2
    assert s - line.s == pytest.approx(allowed, rel=1e-5)


@pytest.mark.parametrize("form", IN_TIME)
@pytest.mark.parametrize(("trend", "rate"), [(10 - TIMES / 900, np.inf), (TIMES**1.05, 0)])
def test_the_limits_of_a_curve_in_time(form, trend, rate):
    q = trend * (1 + 0.01 * (-1) ** np.arange(8))
    errors = KnownErrors(own=0.02 * q, shared=np.full(8, 0.01 * q.min()))
    fit = fit_curves(points_of([(TIMES, q)], np.zeros(8, int)), IN_TIME[form], errors)
    assert fit.params[0, 1] == rate
    finite_end = fit.intervals()[0 if rate else 1][0, 1]
    whiten = np.linalg.inv(np.linalg.cholesky(np.diag(errors.own**2) + errors.shared[0] ** 2))

    def s(ln_first):
        params = np.exp(ln_first), finite_end
        return ((whiten @ (q - IN_TIME[form].sorbed(TIMES, params))) ** 2).sum()

    grid = np.linspace(-10, 600, 2000)
    with np.errstate(all="ignore"):
        nearest = grid[np.nanargmin([s(each) for each in grid])]
    least = optimize.minimize_scalar(s, (nearest - 0.3, nearest), tol=1e-12).fun
    assert least / fit.s[0] == pytest.approx(1 + stats.t.ppf(0.975, 6) ** 2 / 6, rel=1e-4)
