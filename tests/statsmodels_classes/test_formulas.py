import numpy as np
import pandas as pd
import pytest
import statsmodels.formula
import statsmodels.formula.api as smf
from helpers import SOIL_OPTIONS, assert_same_fit, fit_of, model_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import (
    ExcludedTubesWarning,
    FailedFitWarning,
    FormulaError,
    FreundlichError,
    FreundlichWLS,
    equations,
    fit_isotherms,
)

SEPARATE = "log_X ~ C(soil) * log_ce"
# Some formulas here are meant not to fit.
pytestmark = pytest.mark.filterwarnings("ignore::statsmodels_freundlich.LackOfFitWarning")


@pytest.fixture(autouse=True, params=["patsy", "formulaic"])
def engine(request, monkeypatch):
    options = getattr(statsmodels.formula, "options", None)
    if options is not None:
        monkeypatch.setattr(options, "formula_engine", request.param)
    elif request.param != "patsy":
        pytest.skip("statsmodels 0.14 has only patsy")


@pytest.mark.parametrize("c_ref", [1, 0.2])
@pytest.mark.parametrize(
    "formula",
    ["np.log10(X) ~ np.log10(ce)", "log_X ~ np.log(Cw)", "log_X ~ center(log_ce)"],
)
def test_any_spelling_of_the_line_gives_the_same_isotherm(worked, formula, c_ref):
    arrays = FreundlichWLS(worked.ci, worked.ce, mass_per_volume=0.5, c_ref=c_ref).fit()
    results = fit_of(worked.rename(columns={"ce": "Cw"}), formula, ce="Cw", c_ref=c_ref)
    assert_same_fit(results, arrays)
    assert_allclose(results.predict({"Cw": [3.0]}), arrays.predict({"ce": [3.0]}))


def test_own_lines_equal_the_pooled_table(soils):
    joint = fit_of(soils, SEPARATE, **SOIL_OPTIONS)
    table = fit_isotherms(soils, "soil", pool=True, **SOIL_OPTIONS)
    same = ["kf", "exponent", "kf_se", "exponent_cv", "kf_lower", "gamma_i", "gamma_e", "n_tubes"]
    pd.testing.assert_frame_equal(joint.tidy()[same], table[same], rtol=1e-9)
    pd.testing.assert_series_equal(joint.kf, table.kf, rtol=1e-9)


@pytest.mark.usefixtures("quiet")
def test_a_covariate_and_weights_that_ignore_the_formula(soils):
    results = fit_of(soils, "log_X ~ np.log10(oc) + log_ce", groups="soil", **SOIL_OPTIONS)
    a, b, n = results.params
    assert_allclose(results.kf, 10**a * soils.groupby("soil").oc.first() ** b)
    assert_allclose(results.exponent, n)
    assert_allclose(results.model.weights, model_of(soils, SEPARATE, **SOIL_OPTIONS).weights)


def test_a_curve_gives_its_tangent_at_c_ref(worked):
    results = fit_of(worked, "log_X ~ log_ce + I(log_ce**2)")
    assert_allclose([np.log10(results.kf), results.exponent], results.params[:2])
    assert_allclose(results.exponent_se, results.bse["log_ce"])


def test_the_callers_own_function_is_found(worked):
    def halved(values):
        return values / 2

    results = FreundlichWLS.from_formula(
        "log_X ~ halved(log_ce)", worked, mass_per_volume=0.5
    ).fit()
    assert_allclose(results.params.iloc[1], 2 * fit_of(worked).exponent)


@pytest.mark.parametrize("dtype", ["category", "string", "string[pyarrow]", object])
def test_label_dtypes_and_unused_categories(soils, dtype):
    two = soils.soil != "sand"
    typed = soils.astype({"soil": dtype})
    results = FreundlichWLS.from_formula(SEPARATE, typed, two, **SOIL_OPTIONS).fit()
    assert_same_fit(results, fit_of(soils[two], SEPARATE, **SOIL_OPTIONS))
    assert_allclose(10 ** results.predict({"soil": "loam", "ce": 1}), results.kf["loam"])


def test_unseen_category_and_missing_label_in_predict(soils):
    soils["site"] = soils.soil.factorize()[0]
    results = fit_of(soils, SEPARATE, **SOIL_OPTIONS)
    with pytest.raises(FreundlichError, match="'chalk' was not in the fit"):
        results.predict({"soil": ["chalk"], "ce": [1]})
    with pytest.raises(FreundlichError):
        fit_of(soils, "log_X ~ C(site) * log_ce", **SOIL_OPTIONS).predict({"site": 7, "ce": 1})
    assert results.predict({"soil": ["clay", None], "ce": 1}).isna().tolist() == [False, True]


def test_unlabelled_tubes_and_an_empty_isotherm_are_reported(soils):
    soils.loc[0, "soil"] = None
    soils.loc[soils.soil == "sand", "ce"] = np.nan
    with pytest.warns(ExcludedTubesWarning, match="missing isotherm label"):
        model = model_of(soils, SEPARATE, **SOIL_OPTIONS)
    with pytest.warns(FailedFitWarning, match="sand"):
        results = model.fit()
    assert len(model.excluded) == 16
    assert results.kf.isna().to_dict() == {"clay": False, "loam": False, "sand": True}
    assert "sand: KF" in str(results.summary())


def test_an_isotherm_of_one_point_takes_the_common_slope(soils):
    tubes = soils[(soils.soil != "sand") | (soils.nominal == 1)]
    results = fit_of(tubes, "log_X ~ C(soil) + log_ce", **SOIL_OPTIONS)
    assert results.exponent.nunique() == 1
    assert results.kf["sand"] == pytest.approx(2, rel=3 * results.kf_cv["sand"])
    model, points = results.model, results.model.points
    common = smf.ols("log_X ~ C(soil) + log_ce", points).fit().params["log_ce"]
    sand = points[points.soil == "sand"]
    assert_allclose(
        sand.sigma, equations.sigma(sand.delta, common, model.gamma_i, model.gamma_e, 3)
    )
    with pytest.raises(FreundlichError, match="rank-deficient.*sand"):
        model_of(tubes, SEPARATE, **SOIL_OPTIONS)


def test_pairwise_tests_use_the_same_df(soils):
    results = fit_of(soils, SEPARATE, **SOIL_OPTIONS)
    pairs = results.t_test_pairwise("C(soil)").result_frame
    assert_allclose(pairs.loc["loam-clay", "P>|t|"], results.pvalues.iloc[1])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("X ~ log_ce", "not log10 of X"),
        ("np.log(X) ~ log_ce", "not log10 of X"),
        ("log_X ~ log_ce + C(siol)", "Did you mean 'soil'"),
        ("log_X ~ log_ce + X", "response"),
        ("log_X ~ oc", "no concentration"),
        ("log_X ~ I(log_ce - log_ce.mean())", "depends on the other rows"),
        ("log_X ~ log_ce + I(ce > 1)", "step or a kink"),
        ("log_ce", "not a formula"),
        ("log_X ~ log_ce +* (", "cannot be evaluated"),
    ],
)
def test_formulas_that_are_no_isotherm(soils, formula, message):
    with pytest.raises(FormulaError, match=message):
        model_of(soils, formula, **SOIL_OPTIONS)


def test_an_outside_array_cannot_be_misaligned_with_the_points(worked):
    names = {"ph": np.arange(5.0)}
    with pytest.raises(FormulaError, match="Add it to the DataFrame"):
        FreundlichWLS.from_formula("log_X ~ log_ce + ph", worked, mass_per_volume=1, eval_env=names)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("log_X ~ log_ce + delta", "response"),
        ("log_X ~ 0", "terms|evaluated"),
        ("log_X ~ log_ce + pH", "groups="),
    ],
)
def test_formulas_that_would_mislead(worked, formula, message):
    with pytest.raises(FormulaError, match=message):
        model_of(worked.assign(pH=np.linspace(6, 7, 15)), formula)
