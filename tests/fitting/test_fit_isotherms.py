import warnings
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf
from statsmodels_freundlich import Experiment, FreundlichError, fit_isotherms
from statsmodels_freundlich._fitting import tube_table

pytestmark = pytest.mark.usefixtures("quiet")
PAPER = {"levels": [0.1, 0.32, 1, 3.2, 10], "mass_per_volume": 1, "gamma_i": 0.01, "gamma_e": 0.05}


def assert_rows_are_own_fits(tubes, every=1, **options):
    table = fit_isotherms(tubes, "isotherm", **options)
    groups = list(tubes.groupby("isotherm"))
    assert len(table) == len(groups)
    assert (table.n_tubes + table.n_excluded).sum() == len(tubes)
    for label, own in groups[::every]:
        try:
            expected = fit_of(own, **options).tidy().iloc[0]
        except FreundlichError:
            assert np.isnan(table.kf[label])
            assert table.notes[label].startswith("Not fitted")
        else:
            row = table.loc[label]
            pd.testing.assert_series_equal(row, expected, check_names=False, rtol=1e-9, atol=1e-12)


def ragged(seed):
    """Simulated isotherms with lost tubes, doses, blanks, and ci measured in different ways."""
    rng = np.random.default_rng(seed)
    design = {"levels": [0.1, 1, 1, 5, 20], "mass_per_volume": [1, 1, 3, 1, 0.1]}
    tubes = Experiment(kf=2, exponent=0.7, gamma_i=0.02, gamma_e=0.08, **design).simulate(25, rng)
    apart = tubes.isotherm % 4 == 0
    tubes.loc[apart, "ci"] *= rng.normal(1, 0.01, apart.sum())
    tubes["mass_per_volume"] *= rng.normal(1, 0.01, len(tubes))
    tubes.loc[rng.random(len(tubes)) < 0.03, "ci"] = 0
    tubes["sorbed"] = (tubes.ci - tubes.ce) / tubes.mass_per_volume
    tubes.loc[rng.random(len(tubes)) < 0.03, "ce"] = np.nan
    kept = rng.random(len(tubes)) < rng.uniform(0.1, 1.2, 25)[tubes.isotherm]
    return tubes[kept].sample(frac=1, random_state=seed)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"nominal": "nominal"},
        {"level": "nominal", "gamma_i": 0.01, "c_ref": 3},
        {"sorbed": "sorbed", "gamma_i": 0.01, "gamma_e": 0.05},
        {"nominal": "nominal", "solution": "nominal", "cov_type": "a priori"},
        {"gamma_i": 0.01, "gamma_e": 0},
    ],
)
def test_ragged_rows_equal_their_own_fits(options, monkeypatch):
    monkeypatch.setattr(tube_table, "BATCH_TUBES", 40)
    assert_rows_are_own_fits(ragged(len(options)), mass_per_volume="mass_per_volume", **options)


def test_large_even_tables_equal_their_own_fits():
    tubes = Experiment(kf=2, exponent=0.8, **PAPER).simulate(5000, seed=0)
    assert_rows_are_own_fits(tubes, every=250, mass_per_volume=1, nominal="nominal")


@pytest.mark.parametrize("name", ["radium", "pfoa", "stream", "metals"])
def test_real_rows_equal_their_own_fits(measured, name):
    tubes = pd.read_csv(measured / f"{name}.csv")
    options = (
        {"mass": "mass", "volume": "volume"} if "mass" in tubes else {"mass_per_volume": "ratio"}
    )
    assert_rows_are_own_fits(tubes, every=9 if name == "metals" else 1, **options)


def test_a_bad_isotherm_costs_only_its_own_row(soils):
    good = fit_isotherms(soils, "soil", **SOIL_OPTIONS)
    soils.loc[3, "ci"] = -1
    soils.loc[soils.soil == "sand", "ce"] = 99
    table = fit_isotherms(soils, "soil", **SOIL_OPTIONS)
    pd.testing.assert_series_equal(table.loc["clay"], good.loc["clay"])
    assert "ci is -1 in row 3" in table.notes["loam"]
    assert "swapped" in table.notes["sand"]
    assert table.drop("clay")[["kf", "exponent_se", "cov_type"]].isna().all(axis=None)


@pytest.mark.parametrize("by", ["soil", ["soil", "oc"]])
def test_unlabelled_tubes_get_a_row_but_no_fit(soils, by):
    soils.loc[:8, "soil"] = None
    last = fit_isotherms(soils, by, pool=True, **SOIL_OPTIONS).iloc[-1]
    assert last.n_excluded == 9
    assert np.isnan(last.kf)
    assert "no isotherm label" in last.notes


def test_warnings_come_once_for_each_kind(measured):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = fit_isotherms(
            pd.read_csv(measured / "stream.csv"), "isotherm", mass="mass", volume=0.04
        )
    assert set(Counter(w.category for w in caught).values()) == {1}
    low = next(w for w in caught if w.category is sf.LowSorptionWarning)
    assert f"{table.notes.str.contains('delta').sum()} of 78 isotherms" in str(low.message)


def test_pooling_is_a_df_weighted_mean_within_each_pool():
    tubes = Experiment(kf=2, exponent=0.8, **PAPER).simulate(6, seed=1).drop(index=[0, 1, 2, 20])
    tubes["day"] = tubes.isotherm // 3
    options = {"by": "isotherm", "mass_per_volume": 1, "nominal": "nominal"}
    own, pooled = fit_isotherms(tubes, **options), fit_isotherms(tubes, pool="day", **options)
    df = {"gamma_i": own.n_points - 1, "gamma_e": own.n_tubes - own.n_points}
    for name, weights in df.items():
        for day in (slice(0, 3), slice(3, 6)):
            expected = np.average(own[name][day] ** 2, weights=weights[day])
            assert_allclose(pooled[name][day] ** 2, expected)
    with pytest.raises(FreundlichError, match="pool label differs"):
        fit_isotherms(tubes, pool="nominal", **options)


def test_copied_ci_do_not_dilute_the_pool(soils):
    alone = fit_isotherms(soils[:15], **SOIL_OPTIONS).gamma_i.item()
    soils.loc[15:, "ci"] = soils.nominal
    assert_allclose(fit_isotherms(soils, "soil", pool=True, **SOIL_OPTIONS).gamma_i, alone)


def test_pooling_over_five_halves_the_error_of_the_cvs():
    experiment = Experiment(kf=2, exponent=0.8, **PAPER)
    tubes = experiment.simulate(20_000, seed=0).assign(study=lambda t: t.isotherm // 5)
    off = {}
    for pool in (False, "study"):
        table = fit_isotherms(tubes, "isotherm", mass_per_volume=1, nominal="nominal", pool=pool)
        off[pool] = ((table.kf_se / table.kf.std()).quantile([0.025, 0.975]) - 1).abs()
        covered = ((table.kf_lower < 2) & (table.kf_upper > 2)).mean()
        assert 0.94 < covered < 0.97
    assert off[False].min() > 0.33
    assert off["study"].max() < 0.24


def test_kfoc(soils):
    soils.loc[0, "oc"] = 0.5
    table = fit_isotherms(soils, "soil", organic_carbon="oc", **SOIL_OPTIONS)
    assert_allclose(table.kfoc, table.kf / [0.031, np.nan, 0.009])
    assert "organic carbon differs" in table.notes["loam"]


def test_a_swapped_isotherm_stays_out_of_the_pool(soils):
    sand = soils.soil == "sand"
    without = fit_isotherms(soils[~sand], "soil", pool=True, **SOIL_OPTIONS)
    soils.loc[sand, ["ci", "ce"]] = soils.loc[sand, ["ce", "ci"]].to_numpy()
    table = fit_isotherms(soils, "soil", pool=True, **SOIL_OPTIONS)
    assert_allclose(table.kf_cv[without.index], without.kf_cv)
    joint = fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS)
    assert_allclose(joint.kf_cv[without.index], without.kf_cv)


def test_solution_labels_that_restart_in_each_isotherm_cannot_be_pooled():
    tubes = Experiment(kf=2, exponent=0.8, **PAPER).simulate(8, seed=0)
    options = {"mass_per_volume": 1, "nominal": "nominal", "solution": "nominal"}
    assert fit_isotherms(tubes, "isotherm", **options).kf.notna().all()
    with pytest.raises(FreundlichError, match="a label of its own"):
        fit_isotherms(tubes, "isotherm", pool=True, **options)


@pytest.mark.parametrize("dtype", ["Int64", "string", "float"])
def test_a_missing_label_of_any_dtype_is_named(worked, dtype):
    labels = pd.Series([None] + [1] * 14).astype(dtype)
    with pytest.warns(sf.FreundlichWarning) as caught:
        table = fit_isotherms(worked.assign(soil=labels), "soil", mass_per_volume=0.5)
    assert table.n_excluded.tolist() == [0, 1]
    assert any("(no label)" in str(warning.message) for warning in caught)
