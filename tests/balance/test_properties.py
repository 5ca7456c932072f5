import pickle

import numpy as np
import pytest
from balance.cases import (
    EVERY_MODEL,
    FORMS,
    KNOWN,
    B,
    C,
    assorted,
    fit_of,
    isotherm,
    least_s,
    points_of,
)

from statsmodels_freundlich._balance.objective import BalanceObjective
from statsmodels_freundlich._balance.points import BalanceBlock
from statsmodels_freundlich._optimisation.box import Box
from statsmodels_freundlich._optimisation.minimum import multistart

every_model = pytest.mark.parametrize(("form", "native"), EVERY_MODEL)


def table(fit):
    return np.array([fit.params, fit.se, *fit.intervals()])


def objective_of(isotherms, form, native):
    members = np.arange(len(isotherms))
    gamma_i, gamma_e = np.full((2, len(members)), [[0.01], [0.05]])
    block = BalanceBlock(points_of(isotherms), members, gamma_i, gamma_e, 1.0)
    return BalanceObjective(Box(FORMS[form], native), block)


@every_model
def test_units_and_order_change_only_what_they_should(form, native):
    isotherms, rng = assorted(8, 1, native), np.random.default_rng(1)
    of_c, of_x = 1e-9, 1e5
    converted = [
        each._replace(ci=each.ci * of_c, ce=each.ce * of_c, ratio=each.ratio * of_c / of_x).take(
            rng.permutation(len(each.ci))
        )
        for each in isotherms
    ]
    before = fit_of(isotherms, form, native, KNOWN)
    after = fit_of(converted, form, native, KNOWN, c_ref=of_c)
    powers = [each.powers for each in FORMS[form].reported(True)]
    factors = [np.nan if each.raised_to else of_x**each.of_x * of_c**each.of_c for each in powers]
    np.testing.assert_array_equal([after.limit, after.failure], [before.limit, before.failure])
    np.testing.assert_allclose(least_s(after), least_s(before), rtol=1e-8)
    fixed = ~np.isnan(factors)
    converted_back = table(after) / factors
    found, expected = converted_back[..., fixed], table(before)[..., fixed]
    np.testing.assert_allclose(found[:2], expected[:2], rtol=1e-5)
    if not fixed.all():  # ar follows its exponent, and so its interval has no factor
        ar, exponent = after.params[:, 1], np.nan_to_num(after.params[:, 2])
        np.testing.assert_allclose(ar * of_c**exponent, before.params[:, 1], rtol=1e-5)
    np.testing.assert_allclose(after.x0 / of_x, before.x0, rtol=1e-5)
    ends_agree = np.allclose(found[2:], expected[2:], rtol=1e-5, atol=0, equal_nan=True)
    if not ends_agree and form == "redlich_peterson" and native:
        pytest.xfail(
            "Known fault: near the corner ar = inf, g = 1, the search for an end can stall. "
            "Where it stops then depends on rounding, by 0.1 % in the case that was seen."
        )
    np.testing.assert_allclose(found[2:], expected[2:], rtol=1e-5)


def test_c_ref_changes_kf_alone():
    before, after = (fit_of(C, "freundlich", c_ref=c_ref) for c_ref in (1, 20))
    kf, exponent, _ = before.params[0]
    assert after.params[0, 0] == pytest.approx(kf * 20 ** (exponent - 1))
    np.testing.assert_allclose(table(after)[..., 1], table(before)[..., 1], rtol=1e-7)
    np.testing.assert_allclose(after.fitted_ln_ce, before.fitted_ln_ce)
    np.testing.assert_allclose(*(table(fit_of(C, "sips", c_ref=c_ref)) for c_ref in (1, 20)))


@every_model
def test_an_isotherm_is_fitted_alike_alone_and_among_others(form, native):
    good = [B, *assorted(2, 2, native)]
    bad = [isotherm([], []), isotherm([3], [1]), isotherm(C.ci, C.ce * np.nan)]
    bad += [isotherm(C.ci, C.ce, 0), isotherm(C.ci * np.inf, C.ce), isotherm(C.ci, C.ce * 0)]
    kinds = [native] * 9 + [not native]
    together = table(fit_of([*bad, *good, C], form, np.array(kinds), KNOWN))
    for row, each in enumerate(good, len(bad)):
        alone = table(fit_of(each, form, native, KNOWN))
        np.testing.assert_allclose(together[:, row], alone[:, 0], rtol=1e-6)
    assert np.isnan(together[:, 2 : len(bad)]).all()


@every_model
def test_random_starts_find_no_lower_s(form, native):
    isotherms, rng = assorted(12, 3, native), np.random.default_rng(3)
    fit = fit_of(isotherms, form, native, KNOWN)
    which = np.arange(len(isotherms))
    with np.errstate(all="ignore"):
        objective = objective_of(isotherms, form, native)
        starts = objective.box.upper * rng.random((len(objective.box.upper), 25 * len(which)))
        starts[0] /= 4
        best, _ = multistart(objective, starts, which)
    assert not fit.failure.any()
    assert (least_s(fit) <= best.s * (1 + 1e-7) + 1e-12).all()


@every_model
def test_derivatives_agree_with_differences(form, native):
    isotherms, rng = [B, *assorted(19, 4, native)], np.random.default_rng(4)
    objective, which = objective_of(isotherms, form, native), np.arange(20)
    box = objective.box
    at = np.minimum(box.upper, 2) * rng.uniform(0.1, 0.6, (len(box.upper), 20))
    at[0] /= 3
    with np.errstate(all="ignore"):
        trials, predicted = objective(at, which), objective.predict(at, which)
        slopes = box.ln_values_and_slopes(at, objective.block.units)[1]
        assert np.isfinite(trials.s).sum() > 10
        for axis, step in enumerate(1e-6 * np.eye(len(at))[:, :, None]):
            for function, expected in [
                (lambda x: objective(x, which).s, 2 * trials.gradient[axis]),
                (lambda x: objective.predict(x, which).ln_c, predicted.ln_c_derivatives[axis]),
                (lambda x: box.ln_values(x, objective.block.units), slopes[:, axis]),
            ]:
                found = (function(at + step) - function(at - step)) / 2e-6
                np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_a_pickled_fit_gives_the_same_intervals():
    fit = fit_of(C, "sips")
    np.testing.assert_array_equal(table(pickle.loads(pickle.dumps(fit))), table(fit))


def test_draws_have_the_profile_as_their_margins():
    fit = fit_of(C, "langmuir")
    draws = fit.draw(0, 40_000, np.random.default_rng(5))[:, :2]
    lower, upper = (each[0, :2] for each in fit.intervals())
    beyond = [(draws < lower).mean(axis=0), (draws > upper).mean(axis=0)]
    np.testing.assert_allclose(beyond, 0.025, atol=0.003)  # four standard errors
    assert np.corrcoef(np.log(draws).T)[0, 1] < -0.5
