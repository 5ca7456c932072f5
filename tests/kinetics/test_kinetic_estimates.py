"""The numbers of fit_kinetics, against worked values and against dense matrices."""

import numpy as np
import pandas as pd
import pytest
from kinetics.reference import (
    CURVES,
    HERE,
    NAMES,
    TIMES,
    TRUE,
    DenseFit,
    covariance,
    dense_balance,
    one_ci,
    simulate,
)
from numpy.testing import assert_allclose

from statsmodels_freundlich import fit_kinetics
from statsmodels_freundlich.exceptions import NoUncertaintyWarning

pytestmark = pytest.mark.usefixtures("quiet")
WORKED = {
    "second_order": (
        0.000525524,
        [29873.4, 0.0083764, 29261, 30486],
        [3.03101e-6, 0.035931, 2.7751e-6, 3.3111e-6],
    ),
    "first_order": (
        0.0155649,
        [26738.5, 0.04639, 23699, 29793],
        [0.0579684, 0.1334, 0.039806, 0.084917],
    ),
    "elovich": (
        0.0325097,
        [12010.5, 0.69434, 2965.4, 85600],
        [0.000215811, 0.12247, 0.00016466, 0.00029646],
    ),
}


def four(row, name):
    return [row[name + ending] for ending in ("", "_cv", "_lower", "_upper")]


def fit(rows, **options):
    return fit_kinetics(rows, "t", mass_per_volume="ratio", **options)


def assert_same(row, dense, names, alpha=0.05):
    assert_allclose(row["ssr"], dense.s, rtol=1e-7)
    for place, name in enumerate(names):
        expected = [dense.params[place], dense.cv[place], *dense.interval(place, alpha)]
        assert_allclose(four(row, name), expected, rtol=1e-4)


@pytest.mark.parametrize("form", WORKED)
def test_worked_values(form):
    row = fit_kinetics(one_ci(), time="t", form=form, mass="mass", volume="volume").iloc[0]
    s, *parameters = WORKED[form]
    assert_allclose(row["ssr"], s, rtol=1e-5)
    for name, expected in zip(NAMES[form], parameters, strict=True):
        assert_allclose(four(row, name), expected, rtol=1e-4)
    assert (row["df_resid"], row["cov_type"], row["notes"]) == (6, "a posteriori", "")


@pytest.mark.parametrize("form", CURVES)
def test_two_solutions_and_unequal_doses_match_dense_matrices(form):
    rows = pd.concat([simulate(form, 1), simulate(form, 2, ci=51.0)], ignore_index=True)
    rows["ratio"] = np.random.default_rng(3).uniform(0.98, 1.02, len(rows))
    row = fit(rows, form=form, gamma_i=0.03, gamma_e=0.02, alpha=0.1).iloc[0]
    assert_same(row, dense_balance(rows, CURVES[form], TRUE[form], 1.5), NAMES[form], 0.1)


def test_a_low_ce_is_known_no_better_than_a_tenth_of_ci():
    rows = simulate(ci=30.5)
    assert (rows["ce"] < 0.1 * rows["ci"]).any()
    dense = dense_balance(rows, CURVES["second_order"], TRUE["second_order"])
    assert_same(fit(rows).iloc[0], dense, ("qe", "k2"))


@pytest.mark.parametrize("form", CURVES)
def test_q_and_t_alone_match_dense_matrices(form):
    rows = simulate(form, 4).eval("q = ci - ce")
    row = fit_kinetics(rows[["t", "q"]], sorbed="q", form=form).iloc[0]
    dense = DenseFit(CURVES[form], TIMES, rows["q"].to_numpy(), TRUE[form])
    assert_same(row, dense, NAMES[form])
    assert row["cov_type"] == "robust"


@pytest.mark.parametrize(
    ("form", "curve"),
    [
        ("first_order", lambda t, qe, t_95: qe * (1 - 0.05 ** (t / t_95))),
        ("second_order", lambda t, qe, t_95: qe * 19 * t / (t_95 + 19 * t)),
    ],
)
def test_the_time_to_equilibrium_has_its_own_profile(form, curve):
    rows = simulate(form, 5, times=TIMES[:6])
    row = fit(rows, form=form).iloc[0]
    assert_same(row, dense_balance(rows, curve, (30, 100)), ("qe", "t_95"))
    params = [row[name] for name in NAMES[form]]
    assert_allclose(CURVES[form](row["t_95"], *params), 0.95 * row["qe"])
    assert_allclose(row["reached"], CURVES[form](80, *params) / row["qe"])
    assert_allclose(row["reached_lower"], curve(80, 1, row["t_95_upper"]))
    assert_allclose(row["reached_upper"], curve(80, 1, row["t_95_lower"]))


def test_three_series_of_q_alone():
    rows = pd.read_csv(HERE / "kinetics-q-only.csv")
    table = fit_kinetics(rows, time="t_min", by="dose_level", sorbed="q_mg_g")
    assert table.index.tolist() == [5, 15, 45]
    assert_allclose(table["qe"], [8, 19, 33], rtol=0.03)


def test_all_forms_are_ranked_by_the_corrected_aic():
    table = fit_kinetics(one_ci(), form="all", mass="mass", volume="volume")
    assert table.index.tolist() == list(WORKED)
    s = np.array([each[0] for each in WORKED.values()])
    assert_allclose(table["aic"], 8 * np.log(s / 8) + 4 + 12 / 5, rtol=1e-6)
    assert table["plausible"].tolist() == [True, False, False]
    assert table.loc["elovich", ["qe", "t_95", "reached"]].isna().all()


def test_each_row_of_a_shuffled_table_equals_its_own_fit():
    series = {form: simulate(form, 6, TIMES[: 6 + place]) for place, form in enumerate(CURVES)}
    rows = pd.concat(series, names=["run"]).reset_index().sample(frac=1, random_state=0)
    before = rows.copy()
    table = fit(rows, by="run", form="all")
    pd.testing.assert_frame_equal(rows, before)
    for run, own in series.items():
        pd.testing.assert_frame_equal(table.loc[run], fit(own, form="all"), rtol=1e-6)


@pytest.mark.parametrize(("per_minute", "per_mg"), [(60, 1e-9), (1 / 1440, 1e6)])
def test_a_change_of_units_changes_only_the_units(per_minute, per_mg):
    rows = simulate()
    scaled = rows.assign(t=rows.t * per_minute, ci=rows.ci * per_mg, ce=rows.ce * per_mg)
    usual, other = fit(rows, form="all"), fit(scaled, form="all")
    factors = {
        "qe": per_mg,
        "k1": 1 / per_minute,
        "k2": 1 / per_mg / per_minute,
        "a_elovich": per_mg / per_minute,
        "b_elovich": 1 / per_mg,
        "t_95": per_minute,
        "reached": 1,
    }
    for name, factor in factors.items():
        ends = [name, f"{name}_lower", f"{name}_upper"]
        assert_allclose(other[ends], usual[ends] * factor, rtol=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"ci": "ci", "ce": "ce"},
        {"ce": "ce", "mass_per_volume": 0.002},
        {"ci": "ci", "mass": 0.2, "volume": 100},
    ],
    ids=["M/V", "ci", "ce"],
)
def test_the_missing_part_of_the_balance_is_recovered(options):
    rows = simulate().assign(ratio=0.002).eval("q = (ci - ce) / ratio")
    pd.testing.assert_frame_equal(fit_kinetics(rows, sorbed="q", **options), fit(rows), rtol=1e-6)


def test_replicates_of_one_level_are_one_time_for_the_intervals():
    rows = simulate(times=TIMES.repeat(3)).eval("q = ci - ce").assign(bottle=1)
    singly = fit_kinetics(rows, sorbed="q").iloc[0]
    together = fit_kinetics(rows, sorbed="q", level="bottle").iloc[0]
    assert (singly["df_resid"], together["df_resid"]) == (22, 6)
    assert_allclose(together["qe"], singly["qe"])


def test_solution_labels_say_which_rows_share_a_ci():
    rows = simulate()
    row = fit(rows, solution=np.arange(8)).iloc[0]
    sigma = np.diag(0.25 * rows.ci**2 + rows.ce**2)
    q = (rows.ci - rows.ce).to_numpy()
    assert_same(row, DenseFit(CURVES["second_order"], TIMES, q, (30, 0.003), sigma), ("qe", "k2"))


def test_equilibrium_before_the_first_sample_is_an_answer():
    q = np.array([10.2, 10.1, 9.8, 10.1, 9.9, 9.9])
    table = fit_kinetics(pd.DataFrame({"t": TIMES[:6], "q": q}), sorbed="q", form="all")
    assert table["notes"].str.contains("equilibrium before the first sample").all()
    for form in ("first_order", "second_order"):
        row, rate = table.loc[form], NAMES[form][1]
        assert_allclose(row["qe"], q.mean())
        assert (row[rate], row["t_95"], row["reached"]) == (np.inf, 0, 1)
        assert 0 < row[f"{rate}_lower"] < np.inf
        assert 0 < row["t_95_upper"] < 5


def test_a_straight_line_is_an_answer():
    t = np.arange(1.0, 7)
    table = fit_kinetics(pd.DataFrame({"t": t, "q": t + 0.02 * t**2}), sorbed="q", form="all")
    assert table["notes"].str.contains("still rising").all()
    for form in ("first_order", "second_order"):
        row = table.loc[form]
        assert (row["qe"], row["t_95"], row["reached"]) == (np.inf, np.inf, 0)
        assert 7 < row["qe_lower"] < np.inf


@pytest.mark.parametrize("balance", [True, False])
def test_any_series_gets_estimates_inside_their_intervals(balance):
    rng, parts = np.random.default_rng(0), {}
    for run in range(150):
        times = np.sort(rng.choice(np.geomspace(0.1, 3000, 30), rng.integers(3, 12)))
        true = (rng.uniform(0.5, 45), 10 ** rng.uniform(-6, 1))
        parts[run] = simulate(seed=run, times=times, cv=rng.choice([0, 0.01, 0.1]), true=true)
    rows = pd.concat(parts, names=["run"]).eval("q = ci - ce")
    options = {"mass_per_volume": 1} if balance else {"sorbed": "q"}
    table = fit_kinetics(rows, by="run", form="all", **options)
    assert table["ssr"].isna().eq(table["notes"].str.contains("not fitted")).all()
    assert table["ssr"][table["n_times"] >= 3].notna().mean() > 0.97
    for name in ("qe", "k1", "k2", "a_elovich", "b_elovich", "t_95", "reached"):
        assert not (table[name] < table[f"{name}_lower"]).any()
        assert not (table[name] > table[f"{name}_upper"]).any()


@pytest.mark.parametrize("form", ["first_order", "second_order"])
@pytest.mark.parametrize("balance", [True, False])
def test_no_rate_on_a_fine_grid_fits_uneven_times_better(form, balance):
    rng = np.random.default_rng(1)
    usual_times = [0.25, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 240, 480, 1440, 2880, 10080]
    runs = {}
    for run in range(300):
        t = np.sort(rng.choice(usual_times, rng.integers(4, 10), replace=False))
        fast_share, slow_rate = rng.uniform(), 10 ** rng.uniform(-4, 0)
        q = -30 * (fast_share * np.expm1(-3 * t) + (1 - fast_share) * np.expm1(-slow_rate * t))
        runs[run] = pd.DataFrame({"t": t, "ce": (50 - q) * rng.normal(1, 0.02, len(t))})
    rows = pd.concat(runs, names=["run"]).reset_index(0).eval("q = 50 - ce")
    options = {"ci": 50, "mass_per_volume": 1} if balance else {"sorbed": "q"}
    table = fit_kinetics(rows, by="run", form=form, **options)

    rates = np.geomspace(1e-6, 1e3, 500)[:, None]
    for run, own in rows.groupby("run"):
        t, ce, q = own[["t", "ce", "q"]].to_numpy().T
        sigma = covariance(np.full(len(t), 50.0), ce, 1) if balance else np.eye(len(t))
        weights, shapes = np.linalg.inv(sigma), CURVES[form](t, 1, rates)
        qe = np.maximum(shapes @ weights @ q, 0) / (shapes @ weights * shapes).sum(axis=1)
        residuals = q - qe[:, None] * shapes
        assert table["ssr"][run] <= (residuals @ weights * residuals).sum(axis=1).min() * 1.000001


def test_one_early_sample_gives_the_rate_and_is_named():
    rows = pd.DataFrame({"t": [1, 60, 120, 240, 1440], "q": [21, 29.6, 30.9, 29.2, 30.5]})
    fit = fit_kinetics(rows, sorbed="q", form="first_order").iloc[0]
    plateau = rows["q"][1:].mean()
    assert_allclose([fit.qe, fit.k1], [plateau, -np.log(1 - 21 / plateau)], rtol=1e-6)
    with pytest.warns(NoUncertaintyWarning, match=r"one time alone .* \(row 0\)"):
        fit_kinetics(rows, sorbed="q", form="first_order")


def test_a_high_leverage_is_noted_and_not_taken_for_a_lack_of_sorption():
    rows = pd.DataFrame({"t": [1, 2, 3, 1440], "q": [1.6, 2.4, 4.4, 30.5]})
    fit = fit_kinetics(rows, sorbed="q").iloc[0]
    assert "one time alone fixes part of the curve" in fit.notes
    assert "no sorption" not in fit.notes


def test_an_elovich_rate_that_overflows_keeps_a_true_interval():
    t = np.array([5, 10, 20, 40, 80, 160])
    q = np.array([20.01, 20.02, 20.02, 20.04, 20.04, 20.05])
    fit = fit_kinetics(pd.DataFrame({"t": t, "q": q}), sorbed="q", form="elovich").iloc[0]
    assert_allclose(fit.b_elovich, 1 / np.polyfit(np.log(t), q, 1)[0], rtol=1e-6)
    assert fit.a_elovich_lower < fit.a_elovich == np.inf


def test_a_falling_series_is_not_said_to_be_at_equilibrium():
    rows = pd.DataFrame({"t": TIMES, "q": 30 - 3 * np.log(TIMES)})
    assert fit_kinetics(rows, sorbed="q")["notes"].iloc[0] == "q falls with time"
