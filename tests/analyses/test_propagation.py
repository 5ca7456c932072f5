"""Kd, draws of KF and N, and the bootstrap. Tolerances are four Monte Carlo errors."""

import numpy as np
import pandas as pd
import pytest
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import (
    Experiment,
    ExtrapolationWarning,
    InputError,
    LargeGammaWarning,
    NotEstimableError,
    monte_carlo,
)

JOINT = "log_X ~ C(soil) * log_ce"
GIVEN = {"gamma_i": 0.01, "gamma_e": 0.05}


@pytest.mark.parametrize("formula", ["log_X ~ log_ce", JOINT, JOINT + " + I(log_ce ** 2)"])
@pytest.mark.usefixtures("quiet")
def test_kd_is_kf_at_that_reference(soils, formula):
    ends = ["", "_se", "_cv", "_lower", "_upper"]
    kd = fit_of(soils, formula, **SOIL_OPTIONS).kd(0.2, alpha=0.1)
    moved = fit_of(soils, formula, c_ref=0.2, **SOIL_OPTIONS).tidy(alpha=0.1)
    assert_allclose(kd[[f"kd{end}" for end in ends]], moved[[f"kf{end}" for end in ends]])


def test_kd_of_unusual_concentrations(worked):
    results = fit_of(worked)
    assert results.kd([1, np.nan]).kd.isna().tolist() == [False, True]
    with pytest.warns(ExtrapolationWarning, match="ce = 500"):
        results.kd([1, 500])
    with pytest.raises(InputError, match="positive"):
        results.kd(0)


@pytest.mark.parametrize("options", [{"nominal": "nominal"}, GIVEN, {}])
@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_draws_agree_with_the_intervals(worked, options, alpha):
    results, size = fit_of(worked, c_ref=2, **options), 40_000
    draws, row = results.sample(size, seed=0), results.tidy(alpha).iloc[0]
    error = np.sqrt(alpha / 2 * (1 - alpha / 2) / size)
    for name in ("kf", "exponent"):
        outside = [draws[name] < row[f"{name}_lower"], draws[name] > row[f"{name}_upper"]]
        assert_allclose(np.mean(outside, axis=1), alpha / 2, atol=4 * error)
    # For any elliptical distribution, this is how often the two errors have one sign.
    alike = ((draws.kf > row.kf) == (draws.exponent > row.exponent)).mean()
    assert alike == pytest.approx(0.5 + np.arcsin(row.correlation) / np.pi, abs=2 / size**0.5)


@pytest.mark.usefixtures("quiet")
def test_draws_repeat_and_keep_a_shared_exponent_shared(soils):
    results = fit_of(soils, "log_X ~ C(soil) + log_ce", **SOIL_OPTIONS)
    draws = results.sample(20, seed=3)
    pd.testing.assert_frame_equal(draws, results.sample(20, seed=3))
    assert_allclose(draws.exponent["clay"], draws.exponent["sand"])


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("case", ["triplicates", "a posteriori", "doses", "joint"])
def test_the_bootstrap_confirms_first_order_where_that_holds(case, worked, doses, soils):
    results = {
        "triplicates": lambda: fit_of(worked, nominal="nominal"),
        "a posteriori": lambda: fit_of(worked[::3]),
        "doses": lambda: fit_of(doses, mass_per_volume="dose", gamma_i=0.01, gamma_e=0.01),
        "joint": lambda: fit_of(soils, JOINT, **SOIL_OPTIONS),
    }[case]()
    size = 1000
    table = results.bootstrap(size, seed=0)
    first, simulated = table[::2], table[1::2]
    cvs = ["kf_cv", "exponent_cv"]
    assert_allclose(first[cvs], results.tidy()[cvs])
    assert_allclose(simulated[cvs], first[cvs], rtol=4 / np.sqrt(2 * size))
    assert_allclose(first.exponent_coverage, 0.95, atol=4 * np.sqrt(0.95 * 0.05 / size))


@pytest.mark.usefixtures("quiet")
def test_the_bootstrap_shows_the_bias_that_monte_carlo_finds_at_low_delta():
    design = {"kf": 0.12, "exponent": 0.8, "mass_per_volume": 1, "levels": [0.1, 0.3, 1, 3, 10]}
    exact = Experiment(**design, gamma_i=0, gamma_e=1e-9).simulate(seed=0)
    results = fit_of(exact, mass_per_volume=1, gamma_i=0.02, gamma_e=0.06)
    first, simulated = results.bootstrap(1000, seed=0).itertuples()
    study = monte_carlo(Experiment(**design, gamma_i=0.02, gamma_e=0.06), 4000, cases=["II"])
    assert study.bias[0] > 0.05
    assert simulated.kf > 1.05 * first.kf
    assert first.kf_coverage < 0.95


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("method", ["sample", "bootstrap", "test_linearity"])
def test_without_a_covariance_they_refuse(method):
    results = fit_of(pd.DataFrame({"ci": [1, 10], "ce": [0.3, 4]}))
    with pytest.raises(NotEstimableError, match="has no standard errors"):
        getattr(results, method)()


def test_the_bootstrap_says_when_the_scatter_implies_absurd_errors():
    tubes = pd.DataFrame({"ci": [1, 3, 10, 30, 100], "ce": [0.05, 0.3, 0.5, 3.4, 6]})
    results = fit_of(tubes)
    with pytest.warns(LargeGammaWarning, match="draws have errors of"):
        table = results.bootstrap(100, seed=0)
    assert_allclose(table[["gamma_i", "gamma_e"]].iloc[0], np.sqrt(results.scale) * np.r_[0.5, 1])
    with pytest.raises(InputError, match="size=5000"):
        results.bootstrap(100, alpha=0.001)
