"""regress_isotherms, against worked values and plain statsmodels."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from helpers import load_saved
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.iolib.summary2 import summary_col
from statsmodels.stats.diagnostic import linear_reset
from statsmodels.stats.meta_analysis import combine_effects
from statsmodels.stats.outliers_influence import OLSInfluence

import statsmodels_freundlich as sf
from statsmodels_freundlich import regress_isotherms

ON_PH = "np.log(kf) ~ pH"


def test_worked_values(six_soils):
    slope = regress_isotherms(ON_PH, six_soils)
    found = [slope.params.pH, slope.bse.pH, slope.pvalues.pH, slope.between_sd]
    assert_allclose(found, [-0.295210, 0.190281, 0.19574, 0.437153], rtol=3e-5)
    mean = regress_isotherms("np.log(kf) ~ 1", six_soils)
    found = [mean.params.item(), mean.bse.item(), mean.between_sd]
    assert_allclose(found, [1.068056, 0.204318, 0.495984], rtol=3e-6)
    assert isinstance(slope, sf.AcrossIsothermsResults)
    assert isinstance(slope.model, sm.WLS)
    text = str(slope.summary())
    assert all(part in text for part in ("-0.29521", "0.19028", "0.196", "0.4372 (estimated)"))


@pytest.mark.parametrize("response", ["kf", "np.log(kf)", "np.log10(kf)"])
def test_a_plain_mean_is_that_of_statsmodels_meta_analysis(six_soils, response):
    kf, cv = six_soils.kf.to_numpy(), six_soils.kf_cv.to_numpy()
    values, se = {
        "kf": (kf, kf * cv),
        "np.log(kf)": (np.log(kf), cv),
        "np.log10(kf)": (np.log10(kf), cv / np.log(10)),
    }[response]
    # With a tolerance near rounding error, statsmodels overshoots and returns a variance of 0.
    theirs = combine_effects(values, se**2, method_re="iterated", atol=1e-7)
    ours = regress_isotherms(f"{response} ~ 1", six_soils)
    assert_allclose(
        [ours.params.item(), ours.bse.item(), ours.between_sd**2],
        [theirs.mean_effect_re, theirs.sd_eff_w_re, theirs.tau2],
        rtol=1e-7,
    )


def test_tests_and_predictions_equal_plain_wls_at_the_same_weights(six_soils):
    formula = "np.log(kf) ~ pH + C(use)"
    ours = regress_isotherms(formula, six_soils)
    weights = 1 / (six_soils.kf_cv**2 + ours.between_sd**2)
    plain = smf.wls(formula, six_soils, weights=weights).fit()
    assert plain.scale == pytest.approx(1)
    for name in [
        "params",
        "bse",
        "pvalues",
        "fvalue",
        "f_pvalue",
        "rsquared",
        "rsquared_adj",
        "resid",
    ]:
        assert_allclose(getattr(ours, name), getattr(plain, name), rtol=1e-8, err_msg=name)
    assert_allclose(ours.conf_int(0.1), plain.conf_int(0.1))
    assert_allclose(ours.t_test("pH = 1").pvalue, plain.t_test("pH = 1").pvalue)
    terms = [fit.wald_test_terms(scalar=True).table.astype(float) for fit in (ours, plain)]
    assert_allclose(*terms)
    pairs = [fit.t_test_pairwise("C(use)").result_frame["pvalue-hs"] for fit in (ours, plain)]
    assert_allclose(*pairs)
    new = pd.DataFrame({"pH": [5, 7, np.nan], "use": "forest"}, index=["x", "y", "z"])
    three_rows = new.iloc[[0, 1, 1]]
    expected = plain.get_prediction(three_rows, weights=np.full(3, ours.between_sd**-2))
    table = ours.get_prediction(new).summary_frame()
    assert_allclose(table.loc[["x", "y"]], expected.summary_frame()[:2])
    assert np.isnan(ours.predict(new)["z"])
    assert ours.fittedvalues.index.equals(six_soils.index)
    assert "pH" in str(summary_col([ours, plain]))
    with pytest.raises(sf.InputError, match="'bog' was not in the fit"):
        ours.predict({"pH": 6, "use": "bog"})


def test_a_given_between_sd_takes_the_least_df_of_the_isotherms(six_soils):
    ours = regress_isotherms(ON_PH, six_soils, between_sd=0.5)
    weights = 1 / (six_soils.kf_cv**2 + 0.25)
    plain = smf.wls(ON_PH, six_soils, weights=weights).fit(cov_type="fixed scale")
    pvalue = 2 * stats.t.sf(abs(plain.tvalues.pH), 3)
    assert_allclose(ours.bse, plain.bse)
    assert_allclose(ours.conf_int()[1], plain.params + stats.t.isf(0.025, 3) * plain.bse)
    found = [ours.pvalues.pH, ours.f_pvalue, ours.t_test("pH").pvalue, ours.wald_test("pH").pvalue]
    assert_allclose(np.hstack(found), pvalue)
    assert ours.q_pvalue == pytest.approx(stats.f.sf(plain.ssr / 4, 4, 3))
    with pytest.warns(sf.LackOfFitWarning, match="too narrow"):
        regress_isotherms(ON_PH, six_soils, between_sd=0)


def test_errors_without_degrees_of_freedom_are_taken_as_exact(six_soils):
    ours = regress_isotherms(ON_PH, six_soils.drop(columns="df_resid"), between_sd=0.5)
    pvalue = 2 * stats.norm.sf(abs(ours.tvalues.pH))
    assert_allclose(np.hstack([ours.pvalues.pH, ours.f_pvalue, ours.t_test("pH").pvalue]), pvalue)


def test_one_isotherm_for_each_treatment_compares_the_samples(six_soils):
    results = regress_isotherms("np.log(kf) ~ soil", six_soils[:2])
    assert results.between_sd == 0
    assert results.bse.iloc[1] == pytest.approx(np.hypot(0.02, 0.03))
    assert results.df_resid_inference == 3
    assert "not the populations" in " ".join(str(results.summary()).split())


def test_a_missing_standard_error_gives_ordinary_least_squares(six_soils):
    six_soils.loc["C", ["kf_se", "kf_cv"]] = np.nan
    with pytest.warns(sf.NoUncertaintyWarning, match="no standard error in C"):
        ours = regress_isotherms(ON_PH, six_soils)
    plain = smf.ols(ON_PH, six_soils).fit()
    assert_allclose(ours.conf_int(), plain.conf_int())
    new = pd.DataFrame({"pH": [5.0]})
    assert_allclose(*(fit.get_prediction(new).summary_frame() for fit in (ours, plain)))


@pytest.mark.parametrize(
    ("column", "value", "reason"),
    [("kf", np.nan, "no estimate"), ("kf", np.inf, "at a limit"), ("pH", np.nan, "pH is missing")],
)
def test_an_unusable_isotherm_is_left_out_with_a_warning(six_soils, column, value, reason):
    expected = regress_isotherms(ON_PH, six_soils.drop("B"))
    six_soils.loc["B", column] = value
    with pytest.warns(sf.FailedFitWarning, match=f"leaves out B .*{reason}"):
        assert_allclose(regress_isotherms(ON_PH, six_soils).conf_int(), expected.conf_int())


def test_names_are_found_in_the_tubes_or_in_a_table_of_soils(six_soils):
    expected = regress_isotherms(ON_PH, six_soils)
    table, soils = six_soils.drop(columns="pH"), six_soils[["pH"]][::-1]
    tubes = pd.concat([soils + 0.1, soils - 0.1]).reset_index()
    for own in (table, table.reset_index()):
        for data in (soils, soils.reset_index(), tubes):
            results = regress_isotherms(ON_PH, own, data=data)
            assert_allclose(results.params, expected.params)
            assert any("its mean was used" in note for note in results.notes) == (data is tubes)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    ("options", "name"),
    [({}, "kfoc"), ({"method": "nls"}, "kf"), ({"form": "langmuir"}, "kl")],
)
def test_tables_of_any_form_and_method(soil_tubes, options, name):
    table = sf.fit_isotherms(
        soil_tubes, by="soil", mass_per_volume="ratio", organic_carbon="oc", **options
    )
    ours = regress_isotherms(f"np.log({name}) ~ pH", table, data=soil_tubes)
    cv = table[name.removesuffix("oc") + "_cv"]
    table["pH"] = soil_tubes.groupby("soil").pH.first()
    plain = smf.wls(f"np.log({name}) ~ pH", table, weights=1 / (cv**2 + ours.between_sd**2))
    assert_allclose(ours.conf_int(), plain.fit(cov_type="fixed scale", use_t=True).conf_int())


@pytest.mark.parametrize(
    ("formula", "change", "message"),
    [
        ("np.log(kf) ~ pH + C(use)", lambda table: table[:3], "too few isotherms"),
        ("np.log(kf) ~ ph", None, "no column 'ph'.*Did you mean 'pH'"),
        ("np.log(kf) ~ pH + I(2 * pH)", None, "cannot tell the effects"),
        ("np.sqrt(kf) ~ pH", None, "no known standard error"),
        ("pH ~ kf", None, "not a fitted parameter"),
        ("kf ~ np.log(pH - 4.8)", None, "logarithm of zero"),
        (ON_PH, lambda table: table.assign(form=["sips", "freundlich"] * 3), "several forms"),
        (ON_PH, lambda table: table.assign(c_ref=[1, 10] * 3), "several values of c_ref"),
    ],
)
def test_bad_input(six_soils, formula, change, message):
    with pytest.raises(sf.FreundlichError, match=message):
        regress_isotherms(formula, change(six_soils) if change else six_soils)


def test_bad_data(six_soils):
    with pytest.raises(sf.InputError, match="both have 'pH', with different values"):
        regress_isotherms(ON_PH, six_soils, data=six_soils[["pH"]] + 1)
    tubes = pd.DataFrame({"soil": list("AABCDEF"), "lab": list("xyxyxyx")})
    with pytest.raises(sf.InputError, match="differs between the tubes of A"):
        regress_isotherms("kf ~ lab", six_soils, data=tubes)
    with pytest.raises(sf.InputError, match="named by 'soil', which data does not have"):
        regress_isotherms("kf ~ lab", six_soils, data=tubes[["lab"]])
    with pytest.raises(sf.FormulaError, match="another order"):
        regress_isotherms("kf ~ clay", six_soils, eval_env={"clay": np.arange(6)})


@pytest.mark.parametrize(
    "call",
    [
        lambda full, nested: full.aic,
        lambda full, nested: full.HC3_se,
        lambda full, nested: full.compare_f_test(nested),
        lambda full, nested: full.compare_lr_test(nested),
        lambda full, nested: full.get_robustcov_results(),
        lambda full, nested: full.model.fit(cov_type="HC3"),
        lambda full, nested: full.model.fit_regularized(),
        lambda full, nested: sm.stats.anova_lm(full),
        lambda full, nested: sm.stats.anova_lm(nested, full),
        lambda full, nested: OLSInfluence(full),
        lambda full, nested: linear_reset(full),
    ],
)
def test_what_would_be_wrong_is_refused(six_soils, call):
    with pytest.raises(sf.UnsupportedError):
        call(regress_isotherms(ON_PH, six_soils), regress_isotherms("np.log(kf) ~ 1", six_soils))


def test_a_pickle_opens_in_a_new_process(six_soils, tmp_path):
    results = regress_isotherms("np.log(kf) ~ center(pH) + use", six_soils)
    results.save(tmp_path / "results.pickle")
    new = {"pH": 6, "use": "forest"}
    script = (
        "import pickle; results = pickle.load(open('results.pickle', 'rb'));"
        f"print(results.summary(), results.predict({new}).item())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout == f"{results.summary()} {results.predict(new).item()}\n"


def test_a_function_that_cannot_be_saved_costs_only_new_predictions(six_soils):
    results = regress_isotherms("kf ~ half(pH)", six_soils, eval_env={"half": lambda x: x / 2})
    loaded = pickle.loads(pickle.dumps(results))
    assert_allclose(loaded.conf_int(), results.conf_int())
    with pytest.raises(sf.UnsupportedError, match="could not be restored"):
        loaded.predict({"pH": 6})


def test_format_3_still_opens(six_soils):
    across, joint = load_saved("format-3-oldest")
    fresh = regress_isotherms("np.log(kf) ~ pH + C(use)", six_soils)
    new = {"pH": 6, "use": "forest"}
    assert str(across.summary()) == str(fresh.summary())
    assert_allclose(across.predict(new), fresh.predict(new))
    assert "taken as one sorbent" in " ".join(str(joint.summary()).split())


@pytest.mark.usefixtures("pyplot")
def test_the_plot_shows_the_estimates_and_the_line(six_soils):
    results = regress_isotherms(ON_PH, six_soils)
    line, points = results.plot_fit().axes[0].lines
    assert_allclose(points.get_xydata(), six_soils[["pH", "kf"]])
    assert_allclose(np.log(line.get_ydata()), results.predict({"pH": line.get_xdata()}))
    assert len(regress_isotherms("kf ~ pH + use", six_soils).plot_fit().axes) == 2
    assert len(regress_isotherms("kf ~ C(df_resid)", six_soils).plot_fit().axes) == 1
    assert len(regress_isotherms("kf ~ 1", six_soils).plot_fit().axes) == 1
