import numpy as np
import pytest
from helpers import fit_of
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_freundlich import (
    Experiment,
    FreundlichError,
    chi2_draws,
    fit_isotherms,
    monte_carlo,
    paper_chi2_experiments,
    paper_experiments,
)
from statsmodels_freundlich._simulation import validation
from statsmodels_freundlich._simulation.monte_carlo import _block_seed, _entropy
from statsmodels_freundlich._simulation.tally import Moments, Tally

BASE = {
    "kf": 2,
    "exponent": 0.8,
    "mass_per_volume": 1,
    "levels": [0.1, 0.32, 1, 3.2, 10],
    "gamma_i": 0.01,
    "gamma_e": 0.05,
}
DOSES = BASE | {
    "levels": [1, 5, 5, 5, 5],
    "mass_per_volume": [0.5, 0.5, 1, 2.5, 5],
    "gamma_i": 0.025,
}
WEAK = BASE | {"kf": 0.12, "replicates": 2}


def test_simulated_tubes_scatter_about_the_mass_balance():
    exact = Experiment(**BASE | {"gamma_i": 0, "gamma_e": 0, "c_ref": 2}).simulate()
    assert_allclose(exact.ci - exact.ce, 2 * 2 * (exact.ce / 2) ** 0.8)
    tubes = Experiment(**BASE).simulate(4000, seed=0)
    assert tubes.columns.tolist() == ["isotherm", "nominal", "ci", "ce", "mass_per_volume"]
    assert (tubes.groupby(["isotherm", "nominal"]).ci.nunique() == 1).all()
    by_level = tubes.groupby("nominal")[["ci", "ce"]]
    assert_allclose(by_level.std() / by_level.mean(), [[0.01, 0.05]] * 5, rtol=4 / 8000**0.5)


@pytest.mark.parametrize("design", [BASE, DOSES])
def test_expected_cvs_come_true(design):
    experiment, draws = Experiment(**design), 20_000
    ideal = monte_carlo(experiment, draws, cases="I")
    expected = experiment.expected()[["kf_cv", "exponent_cv"]]
    assert_allclose(ideal.true_cv, expected, rtol=4 / (2 * draws) ** 0.5)
    assert_allclose(ideal.coverage, 0.95, atol=4 * (0.05 * 0.95 / draws) ** 0.5)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("design", [BASE, DOSES, WEAK, BASE | {"replicates": 1}])
def test_case_two_is_what_users_get_from_the_same_draws(design):
    experiment = Experiment(**design)
    study = monte_carlo(experiment, 1500, seed=3, cases=["II"]).set_index("parameter")
    tubes = experiment.simulate(1500, _block_seed(_entropy(3), 0, 0))
    table = fit_isotherms(tubes, "isotherm", mass_per_volume="mass_per_volume", nominal="nominal")
    for name, row in study.iterrows():
        true, usable = design[name], table.dropna(subset=f"{name}_se")
        covered = (usable[f"{name}_lower"] <= true) & (true <= usable[f"{name}_upper"])
        assert row.coverage == covered.mean()
        assert_allclose(row.bias, table[name].mean() / true - 1, atol=1e-12)
        percentiles = usable[f"{name}_se"].quantile([0.025, 0.975]).to_numpy()
        assert_allclose(
            row.cv_ratio_upper / row.cv_ratio_lower, percentiles[1] / percentiles[0], rtol=1e-5
        )
        assert (row.n_excluded, row.n_failed) == (table.n_excluded.sum(), table.kf.isna().sum())
    assert (study.n_affected > 0).all() == (design is WEAK)


def test_a_smaller_run_of_the_papers_study():
    draws, experiments = 1000, paper_experiments()
    assert len(experiments) == 425
    study = monte_carlo(experiments, draws, progress=False)
    medians = study.groupby(["case", "parameter"]).median()
    # Of an independent implementation's run with 10,000 draws, given to two decimals.
    expected = {
        ("I", "kf"): [0.94, 1.00, 1.05],
        ("I", "exponent"): [0.98, 1.00, 1.02],
        ("II", "kf"): [0.62, 0.97, 1.38],
        ("III", "kf"): [0.24, 0.81, 1.66],
        ("III", "exponent"): [0.26, 0.88, 1.78],
        ("IV", "exponent"): [0.27, 0.89, 1.77],
    }
    for key, ratios in expected.items():
        found = medians.loc[key, ["cv_ratio_lower", "cv_ratio_median", "cv_ratio_upper"]]
        # Rounding, and four standard errors of a median over 425 systems, each of which is off by
        # up to 0.06 in an upper percentile of 1,000 draws.
        assert_allclose(found.astype(float), ratios, atol=0.005 + 4 * 1.25 * 0.06 / 425**0.5)
    assert (study.bias.abs() < 0.004 + 4 * study.case_cv / draws**0.5).all()
    assert study.n_excluded.sum() == 0
    # With the right relative weights, t on the residual df is exact.
    assert_allclose(
        medians.coverage["IV"], 0.95, atol=4 * 1.25 * (0.0475 / draws / 425) ** 0.5 + 0.001
    )


def test_one_input_estimated_at_a_time():
    study = monte_carlo(
        [Experiment(**BASE | {"exponent": n, "kf": 8}) for n in (0.2, 1)], 4000, cases="all"
    )
    upper = (
        study[study.parameter == "exponent"]
        .pivot(index="case", columns="experiment")
        .cv_ratio_upper
    )
    assert (upper.loc["II-delta"] < 1.1).all()
    assert upper.loc["II-gamma_i", 0] > upper.loc["II-gamma_e", 0]
    assert upper.loc["II-gamma_i", 1] < upper.loc["II-gamma_e", 1]
    assert (study.first_fit_ratio_sd[study.case == "III"] == 0).all()


@pytest.mark.parametrize(("place", "df"), [(0, 3), (1, 4), (2, 7)])
def test_table_a1(place, df):
    draws = chi2_draws(paper_chi2_experiments()[place], 5000)
    assert (draws.df_resid == df).all()
    assert stats.kstest(draws.chi2, "chi2", args=(df,)).pvalue > 0.001


@pytest.mark.usefixtures("quiet")
def test_estimated_gammas_follow_reduced_chi2():
    tubes = Experiment(**BASE).simulate(3000, seed=0)
    table = fit_isotherms(tubes, "isotherm", mass_per_volume=1, nominal="nominal")
    for name, df in (("gamma_i", 4), ("gamma_e", 10)):
        assert stats.kstest(df * (table[name] / BASE[name]) ** 2, "chi2", args=(df,)).pvalue > 0.001
    assert np.mean(table.chi2_pvalue < 0.05) == pytest.approx(0.05, abs=4 * (0.0475 / 3000) ** 0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"exponent": 0}, "positive"),
        ({"gamma_e": 5}, "percentage"),
        ({"replicates": [3, 3]}, "2 values for 5 levels"),
        ({"replicates": 2.5}, "whole number"),
        ({"levels": [1]}, "fewer than two"),
        ({"level": [1]}, "Did you mean 'levels'"),
    ],
)
def test_bad_experiments(change, message):
    with pytest.raises(FreundlichError, match=message):
        monte_carlo(Experiment(**BASE | change), 10)


def test_two_points_have_intervals_only_a_priori():
    study = monte_carlo(Experiment(**BASE | {"levels": [1, 10]}), 200).groupby("case").first()
    assert study.coverage.isna().tolist() == [False, False, True, True]
    assert study.n_no_interval[["I", "III"]].tolist() == [0, 200]


@pytest.mark.parametrize("size", [1, 2, 41, 5000])
@pytest.mark.parametrize("spread", [0, 0.3, 20])
def test_percentiles_without_sorting_are_numpys(size, spread):
    errors = np.random.default_rng(size).lognormal(0, spread, size).astype(np.float32)
    tally = Tally(Moments(1.0), errors=[errors, np.float32([np.nan, -np.nan, np.inf])])
    tally.close()
    assert tally.intervals == size
    expected = np.percentile(errors.astype(float), [2.5, 50, 97.5])
    assert tally.percentiles == pytest.approx(expected, rel=1e-6)


@pytest.mark.usefixtures("quiet")
def test_first_fit_over_second_fit():
    experiment = Experiment(**BASE)
    study = monte_carlo(experiment, 20, seed=3, cases=["II"]).set_index("parameter")
    runs = experiment.simulate(20, _block_seed(_entropy(3), 0, 0)).groupby("isotherm")
    fits = [fit_of(tubes, mass_per_volume=1, nominal="nominal") for _, tubes in runs]
    ratios = [fit.uls.params["log_ce"] / fit.exponent for fit in fits]
    assert study.first_fit_ratio_mean["exponent"] == pytest.approx(np.mean(ratios), rel=1e-9)


def test_a_figure_that_is_off_is_said_to_differ():
    study = monte_carlo(paper_experiments(), 200, cases="all", progress=False)
    for factor, agrees in ((1, True), (1.5, False)):
        figures = validation.compare_with_paper(
            study.assign(true_cv=factor * study.true_cv), 200, 0
        )
        assert figures.set_index("figure").agrees["True CV of KF at R KF = 0.5"] == agrees
