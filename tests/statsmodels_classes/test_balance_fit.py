"""IsothermGLS and its results, on simulated tubes unless a test takes `measured`."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import RELEASING, SATURATING, STRAIGHT, load_saved, simulate
from numpy.testing import assert_allclose
from scipy import optimize, stats

import statsmodels_freundlich as sf
from statsmodels_freundlich import FreundlichWLS, IsothermGLS

pytestmark = pytest.mark.filterwarnings("ignore::statsmodels_freundlich.ExtrapolationWarning")
FORMS = ["linear", "freundlich", "langmuir", "sips", "temkin"]
WEAK = {"ci": [0.1, 0.32, 1, 3.2, 10], "ce": [0.089, 0.297, 1.02, 2.91, 9.6], "mass_per_volume": 1}
FLATTENING = RELEASING | {"ce": [20.5, 24.1, 31.0, 61.8, 236, 790]}
DOSES = {"ci": 5, "ce": [3.66, 2.79, 1.72, 0.74, 0.301], "mass_per_volume": [0.3, 0.6, 1.2, 2.5, 5]}


def assert_worked(results, expected):
    """Each parameter's estimate, CV and interval."""
    row = results.tidy().iloc[0]
    for name, values in expected.items():
        found = [row[name + end] for end in ("", "_cv", "_lower", "_upper")]
        assert_allclose(found, values, rtol=6e-5)
        assert_allclose(results.conf_int().loc[name], values[2:], rtol=6e-5)


@pytest.mark.parametrize(
    ("tubes", "expected"),
    [
        (
            DOSES | {"gamma_i": 0.025, "gamma_e": 0.05},
            {
                "kf": [2.00166, 0.044133, 1.8365, 2.1806],
                "exponent": [0.61962, 0.049803, 0.56192, 0.68187],
            },
        ),
        (
            SATURATING | {"form": "langmuir"},
            {
                "qmax": [49.8852, 0.050738, 43.412, 57.509],
                "kl": [0.0994502, 0.07606, 0.080453, 0.12262],
            },
        ),
        (SATURATING | {"form": "sips"}, {"ks": [0.107568, 0.20088, 0.049592, 0.18607]}),
        (SATURATING | {"form": "temkin"}, {"bt": [8.65404, 0.087609, 6.669, 10.99]}),
        (RELEASING, {"epc0": [30.1197, 0.018897, 28.392, 32.033]}),
        (
            WEAK | {"form": "linear", "gamma_i": 0.01, "gamma_e": 0.05},
            {"kd": [0.0633539, 0.40001, 0.014723, 0.11432]},
        ),
        (STRAIGHT | {"form": "langmuir"}, {"qmax": [np.inf, np.nan, 544.17, np.inf]}),
        (FLATTENING, {"kf": [np.inf, np.nan, 45573, np.inf], "exponent": [0, np.nan, 0, 0.33752]}),
    ],
)
def test_worked_values(tubes, expected):
    assert_worked(IsothermGLS(**tubes).fit(), expected)


def test_worked_values_with_estimated_gammas(worked):
    options = {"data": worked, "mass_per_volume": 0.5, "nominal": "nominal"}
    results = IsothermGLS(**options).fit()
    assert (results.cov_type, results.df_resid) == ("scaled", 3)
    assert_allclose(results.chi2, 0.559475, rtol=1e-5)
    assert_worked(results, {"kf": [2.96834, 0.02219, 2.8276, 3.1135]})
    with pytest.warns(sf.LackOfFitWarning, match="widened"):
        linear = IsothermGLS(**options, form="linear").fit()
    assert_worked(linear, {"kd": [4.50075, 0.30489, 1.6236, 9.6623]})


def test_it_agrees_with_the_papers_fit_on_the_papers_systems():
    for seed, (kf, exponent) in enumerate([(2, 0.8), (1, 0.9), (10, 0.7), (5, 1)]):
        tubes = simulate(lambda c, k=kf, n=exponent: k * c**n, [0.1, 0.32, 1, 3.2, 10], 1, seed)
        known = {"mass_per_volume": 1, "gamma_i": 0.01, "gamma_e": 0.05}
        paper = FreundlichWLS(tubes.ci, tubes.ce, **known).fit()
        balance = IsothermGLS(tubes.ci, tubes.ce, **known).fit("a priori")
        errors = np.array([paper.kf_se, paper.exponent_se])
        assert (abs(balance.params - [paper.kf, paper.exponent]) < 0.2 * errors).all()
        assert_allclose(balance.bse, errors, rtol=0.05)


def test_a_limit_is_named_and_its_curve_is_kept():
    results = IsothermGLS(**STRAIGHT, form="langmuir").fit()
    assert "qmax = inf, kl = 0: linear" in results.tidy().notes.item()
    assert "X = 0.9973·ce" in " ".join(str(results.summary()).split())
    assert_allclose(results.predict([0, 10]), [0, 9.97345], rtol=1e-6)
    assert_allclose(results.kd(5).kd, 0.997345, rtol=1e-6)
    with pytest.raises(sf.NotEstimableError, match="no standard error"):
        results.t_test("qmax = 100")
    row = IsothermGLS(**FLATTENING, organic_carbon=0.02).fit().tidy().iloc[0]
    assert np.isnan([row.x0, row.kfoc]).all()
    assert_allclose(row.kfoc_lower, 45573 / 0.02, rtol=1e-4)


def test_predictions_follow_the_closed_form():
    results = IsothermGLS(**RELEASING).fit()
    kf, exponent, epc0 = results.params
    ce = pd.Series([5.0, epc0, 300], list("abc"))
    pd.testing.assert_series_equal(
        results.predict(ce), kf * (ce**exponent - epc0**exponent), atol=1e-6
    )
    assert_allclose(results.x0, kf * epc0**exponent)
    expected = results.equilibrium([0, 100], 0.002)
    assert_allclose(expected + 0.002 * results.predict(expected), [0, 100], atol=1e-9)
    sorbed = (np.array(RELEASING["ci"]) - RELEASING["ce"]) / 0.0013
    missed = sorbed - results.predict(RELEASING["ce"])
    assert_allclose(results.rsquared, 1 - (missed**2).sum() / sorbed.var() / 6)
    with pytest.raises(sf.UnsupportedError, match="native solute"):
        results.kd(10)
    with pytest.raises(sf.InputError, match="from 0 up"):
        results.predict(-1)


def test_tests_and_kd_come_from_the_covariance():
    results = IsothermGLS(**SATURATING, form="langmuir").fit()
    assert isinstance(results.model, sm.OLS.__mro__[-2])
    (qmax, kl), covariance = results.params, results.cov_params().to_numpy()
    assert_allclose(np.sqrt(covariance.diagonal()), results.bse)
    test = results.t_test("qmax = 45")
    assert_allclose(test.pvalue, 2 * stats.t.sf((qmax - 45) / results.bse["qmax"], 4))
    gradient = np.array([1 / qmax, 1 / kl - 7 / (1 + 7 * kl)])
    expected = [qmax * kl / (1 + 7 * kl), np.sqrt(gradient @ covariance @ gradient)]
    assert_allclose(results.kd(7)[["kd", "kd_cv"]].iloc[0], expected, rtol=1e-6)
    assert results.pvalues.isna().all()
    assert "P>" not in str(results.summary())


def test_draws_have_the_intervals_as_their_quantiles():
    results = IsothermGLS(**SATURATING, form="langmuir").fit()
    draws = results.sample(40_000, seed=0)
    assert_allclose(draws.quantile([0.025, 0.975]).T, results.conf_int(), rtol=0.01)
    assert draws.corr("spearman").iloc[0, 1] < -0.5


@pytest.mark.parametrize(
    "grouped_by", [{}, {"nominal": "ci"}, {"level": "tag"}, {"solution": "tag"}]
)
def test_blanks_are_one_level_and_count_toward_neither_gamma(grouped_by):
    tubes = simulate(lambda c: 8000 * (c**0.6 - 30**0.6), [0, 20, 77, 310, 1240], 0.0013, seed=1)
    tubes["tag"] = tubes.nominal.where(tubes.nominal > 0)
    options = {"data": tubes, "mass_per_volume": "ratio"} | grouped_by
    model = IsothermGLS(**options)
    assert model.native
    assert model.excluded.empty
    assert model.points.replicates.tolist() == [3] * 5
    dosed = tubes[tubes.nominal > 0].groupby("nominal").ce
    assert_allclose(model.gamma_e**2, (dosed.var() / dosed.mean() ** 2).mean())
    low, high = model.fit().conf_int(0.01).loc["epc0"]
    assert low < 30 < high
    with pytest.warns(sf.ExcludedTubesWarning, match="3 blank"):
        clean = IsothermGLS(**options, native=False)
    with pytest.warns(sf.LackOfFitWarning):
        assert "native=False sets aside" in clean.fit().tidy().notes.item()


def test_a_rise_without_blanks_asks_about_native_solute():
    tubes = simulate(lambda c: 8000 * (c**0.6 - 30**0.6), [5, 20, 77, 310, 1240], 0.0013, seed=2)
    with pytest.warns(sf.FreundlichWarning) as caught:
        IsothermGLS(tubes.ci, tubes.ce, mass_per_volume=0.0013).fit()
    assert caught[0].category is sf.NativeSoluteWarning
    assert "native=True" in str(caught[0].message)
    results = IsothermGLS(tubes.ci, tubes.ce, mass_per_volume=0.0013, native=True).fit()
    assert_allclose(results.params["epc0"], 30, rtol=0.1)


def test_temkin_gains_no_parameter_from_native_solute():
    results = IsothermGLS(**RELEASING, form="temkin").fit()
    assert results.df_resid == 4
    assert_allclose(results.params["epc0"], 1 / results.params["kt"])
    ends = results.conf_int()
    assert_allclose(ends.loc["epc0"], 1 / ends.loc["kt"][::-1], rtol=1e-5)
    assert np.isnan(results.x0)


@pytest.mark.parametrize(
    ("change", "error", "text"),
    [
        ({"form": "langmiur"}, sf.InputError, "'langmuir'"),
        ({"native": "yes"}, sf.InputError, "'auto', True, False"),
        ({"gamma_e": 0, "gamma_i": 0.01}, sf.InputError, "positive gamma_e"),
        ({"gama_e": 0.1}, sf.UnknownKeywordError, "gamma_e"),
        ({"ci": SATURATING["ce"], "ce": SATURATING["ci"]}, sf.NotEstimableError, "swapped"),
        ({"ci": [5, 10], "ce": [1, 3], "form": "sips"}, sf.NotEstimableError, "simpler form"),
        ({"ci": [5, 5, 5], "ce": [1, 1.1, 1.2]}, sf.NotEstimableError, "fewer different points"),
        ({"ce": [1] * 6}, sf.NotEstimableError, "All ce are equal"),
        ({"ce": [np.nan] * 6}, sf.NotEstimableError, "6 missing ce"),
        ({"ce": [1, 2, 3, 4, 5, np.inf]}, sf.InputError, "row 5"),
        ({"ce": [0, 2, 3, 4, 5, 6], "invalid": "raise"}, sf.InputError, "ce <= 0"),
    ],
)
def test_bad_input(change, error, text):
    with pytest.raises(error, match=text):
        IsothermGLS(**SATURATING | change)


def test_tubes_above_ci_are_no_cause_for_refusal():
    assert len(IsothermGLS(**WEAK, invalid="raise").points) == 5
    with pytest.raises(sf.NotEstimableError, match="gamma_i and gamma_e"):
        IsothermGLS(**WEAK).fit("scaled")


@pytest.mark.parametrize("form", FORMS)
def test_nonlinear_least_squares_is_that_of_curve_fit(form):
    functions = {
        "linear": lambda c, kd: kd * c,
        "freundlich": lambda c, kf, n: kf * c**n,
        "langmuir": lambda c, q, k: q * k * c / (1 + k * c),
        "sips": lambda c, q, k, n: q / (1 + (k * c) ** -n),
        "temkin": lambda c, b, k: b * np.log(k * c),
    }
    results = IsothermGLS(**SATURATING, form=form).fit()
    ce, names = np.array(SATURATING["ce"]), list(results.params.index)
    params, covariance = optimize.curve_fit(
        functions[form], ce, SATURATING["ci"] - ce, results.params
    )
    row = results.compare_estimators().loc["nonlinear LS on tubes"]
    assert_allclose(row[names].astype(float), params, rtol=1e-4)
    errors = row[[f"{name}_se" for name in names]].astype(float)
    assert_allclose(errors, np.sqrt(covariance.diagonal()), rtol=1e-3)


def test_the_linearised_plot_is_that_of_ols():
    table = IsothermGLS(**SATURATING, form="langmuir").fit().compare_estimators()
    ce = np.array(SATURATING["ce"])
    line = sm.OLS(ce / (SATURATING["ci"] - ce), sm.add_constant(ce)).fit()
    row = table.loc["linearised: ce/X against ce"]
    assert_allclose([row.qmax, row.kl], [1 / line.params[1], line.params[1] / line.params[0]])
    assert_allclose([row.qmax_upper, row.qmax_lower], 1 / line.conf_int()[1])


def test_published_langmuir_fits(measured):
    """Wang et al. (2021), of phosphate on biochars."""
    published = {
        "Al-BC": (122.2, 0.00164),
        "Ca-BC": (91.6, 0.00813),
        "Fe-BC": (46.6, 0.01349),
        "La-BC": (34.7, 0.06766),
        "Mg-BC": (106.3, 0.03021),
    }
    table = pd.read_csv(measured / "phosphate.csv", index_col=0)
    for name, (qmax, kl) in published.items():
        options = {"ce": "Ce (mg/L)", "sorbed": "qe (mg/g)", "form": "langmuir", "extracted": True}
        results = IsothermGLS(data=table.loc[name], **options).fit()
        row = results.compare_estimators().loc["nonlinear LS on tubes"]
        ce, sorbed = table.loc[name, ["Ce (mg/L)", "qe (mg/g)"]].to_numpy().T
        exact = optimize.curve_fit(lambda c, q, k: q * k * c / (1 + k * c), ce, sorbed, (qmax, kl))
        assert_allclose([row.qmax, row.kl], exact[0], rtol=1e-4)
        # On these transcribed data, curve_fit itself is up to 0.6 % from the published fits.
        assert_allclose([row.qmax, row.kl], [qmax, kl], rtol=0.01)
        if name == "Al-BC":
            assert_worked(results, {"qmax": [109.881, 0.058424, 96.302, 127.71]})


@pytest.mark.usefixtures("pyplot")
def test_plots_show_every_tube_that_was_used():
    results = IsothermGLS(**RELEASING).fit()
    (ax,) = results.plot_fit().axes
    sorbed = (np.array(RELEASING["ci"]) - RELEASING["ce"]) / 0.0013
    assert ax.get_yscale() == "linear"
    assert ax.get_ylim()[0] < sorbed.min() < 0 < sorbed.max() < ax.get_ylim()[1]
    assert any(np.array_equal(line.get_ydata(), sorbed) for line in ax.lines)
    assert len(results.plot_diagnostics().axes) == 3
    assert IsothermGLS(**SATURATING).fit().plot_fit().axes[0].get_yscale() == "log"


def saved_fits():
    return [
        IsothermGLS(
            data=pd.DataFrame(RELEASING), mass_per_volume="mass_per_volume", form="sips"
        ).fit(),
        IsothermGLS(**SATURATING, form="langmuir", gamma_e=0.05).fit("a priori", use_t=False),
        FreundlichWLS(ce=[1, 3, 9, 30], sorbed=[2, 5, 11, 30], extracted=True).fit(),
    ]


@pytest.mark.parametrize("name", ["format-2", "format-2-oldest"])
def test_results_are_saved_whole_and_format_2_still_opens(tmp_path, name):
    fresh = saved_fits()
    fresh[0].save(tmp_path / "fit.pickle")
    assert str(sm.load(tmp_path / "fit.pickle").summary()) == str(fresh[0].summary())
    for old, new in zip(load_saved(name), fresh, strict=True):
        assert (old.cov_type, old.use_t) == (new.cov_type, new.use_t)
        assert_allclose(old.conf_int(), new.conf_int())
    state = fresh[1].model.__getstate__()
    with pytest.raises(sf.UnsupportedError, match="Upgrade"):
        IsothermGLS.__new__(IsothermGLS).__setstate__(state | {"format": 99})


@pytest.mark.parametrize("first", [-15076, -15077, -15000, -15100])
def test_a_blank_is_one_however_its_sorbed_amount_was_rounded(first):
    sorbed = [first, -4538, 8846, 53538, 139231, 315385]
    results = IsothermGLS(ce=RELEASING["ce"], sorbed=sorbed, mass_per_volume=0.0013).fit()
    assert_allclose(results.params["epc0"], 30.1197, rtol=1e-4)


def test_blanks_that_scatter_about_zero_are_pointed_out():
    with pytest.warns(sf.ExcludedTubesWarning, match="2 ce <= 0"):
        model = IsothermGLS(
            [0, 0, 0, 1, 2, 5, 10], [-0.03, 0, 0.09, 0.3, 0.7, 2.1, 4.9], mass_per_volume=1
        )
    with pytest.warns(sf.NativeSoluteWarning, match="native=False"):
        model.fit()


def test_kd_holds_where_little_is_sorbed():
    known = WEAK | {"gamma_i": 0.01, "gamma_e": 0.05}
    linear = IsothermGLS(**known, form="linear").fit().kd(2).iloc[0]
    assert_allclose([linear.kd_lower, linear.kd_upper], [0.014723, 0.11432], rtol=1e-4)
    results = IsothermGLS(**known, c_ref=0.3).fit()
    ends = results.kd(0.3)[["kd_lower", "kd_upper"]].iloc[0]
    assert_allclose(ends, results.conf_int().loc["kf"], atol=0.02)
    nothing = IsothermGLS([1, 2, 5, 10], [1.02, 2.1, 5.01, 10.3], mass_per_volume=1).fit().kd(2)
    assert (nothing.kd.item(), np.isnan(nothing.kd_upper.item())) == (0, True)


def test_series_that_disagree_are_not_paired_by_position():
    results = IsothermGLS(**SATURATING, form="langmuir").fit()
    with pytest.raises(sf.InputError, match="indexes"):
        results.equilibrium(pd.Series({"a": 10, "b": 100}), pd.Series({"b": 0.1, "a": 5}))
    assert results.cov_params(column="kl") == pytest.approx(results.bse["kl"] ** 2)
    normal = results.t_test("qmax = 45", use_t=False)
    assert_allclose(normal.pvalue, 2 * stats.norm.sf(normal.statistic))


def test_limits_are_not_drawn_or_averaged_in_silence():
    fits = [IsothermGLS(**tubes).fit() for tubes in (FLATTENING, RELEASING)]
    with pytest.warns(sf.NoUncertaintyWarning, match="100.0% of the draws"):
        fits[0].sample(10)
    with pytest.warns(sf.FailedFitWarning, match="1 of 2 isotherms"):
        means = sf.study_means(pd.concat([fit.tidy() for fit in fits]))
    assert_allclose(means.exponent, 0.580838, rtol=1e-5)


def test_kd_is_near_the_profile_where_only_the_top_level_sorbs_little():
    tubes = simulate(lambda c: 30 * c**0.5, [1, 10, 100, 1000, 10_000], 0.3, 0, 1, gamma_e=0.09)
    results = IsothermGLS(tubes.ci, tubes.ce, mass_per_volume=0.3, c_ref=9000).fit()
    ends = results.kd(9000)[["kd_lower", "kd_upper"]].iloc[0]
    assert_allclose(ends, results.conf_int().loc["kf"], rtol=0.05)
