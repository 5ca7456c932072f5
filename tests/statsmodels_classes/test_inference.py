"""Covariances, tests and the inherited members, against plain statsmodels and dense matrices."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from helpers import SOIL_OPTIONS, dense_influence, dense_parts, fit_of, model_of
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_freundlich import FreundlichError, FreundlichResults, UnsupportedError

GIVEN = {"gamma_i": 0.01, "gamma_e": 0.05}
SEPARATE, PARALLEL = "log_X ~ C(soil) * log_ce", "log_X ~ C(soil) + log_ce"


def plain(model):
    return sm.WLS(model.endog, model.exog, weights=model.weights)


def test_is_a_statsmodels_model(worked):
    results = fit_of(worked)
    assert isinstance(results.model, sm.WLS)
    assert isinstance(results, FreundlichResults)
    assert results.params.index.tolist() == ["Intercept", "log_ce"]


def test_a_priori_is_fixed_scale_wls(worked):
    ours = fit_of(worked, **GIVEN)
    theirs = plain(ours.model).fit(cov_type="fixed scale")
    for name in ("params", "bse", "pvalues", "fvalue", "rsquared"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-9)
    assert_allclose(ours.conf_int(0.1), theirs.conf_int(0.1))
    assert ours.scale == 1
    assert_allclose((ours.resid_pearson**2).sum(), ours.chi2)
    assert_allclose(ours.chi2_pvalue, stats.chi2.sf(theirs.ssr, 3))
    llf = stats.norm.logpdf(ours.resid, scale=ours.model.points.sigma).sum()
    assert_allclose([ours.llf, ours.model.loglike(ours.params), ours.aic], [llf, llf, 4 - 2 * llf])


@pytest.mark.parametrize("options", [{}, GIVEN])
def test_a_posteriori_is_plain_wls(worked, options):
    ours = fit_of(worked, cov_type="a posteriori", **options)
    theirs = plain(ours.model).fit()
    names = "params bse pvalues scale llf aic bic fvalue f_pvalue resid_pearson HC1_se HC3_se"
    for name in [*names.split(), "rsquared_adj", "condition_number", "normalized_cov_params"]:
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=1e-8, err_msg=name)
    assert_allclose(ours.cov_a_posteriori, theirs.cov_params())
    assert_allclose(ours.cov_a_priori, theirs.normalized_cov_params)
    frames = (fit.get_prediction().summary_frame() for fit in (ours, theirs))
    assert_allclose(*frames, rtol=1e-8)


def test_uls_is_eq_15(worked):
    results = fit_of(worked)
    x, y = results.model.points.log_ce, results.model.points.log_X
    line = stats.linregress(x, y)
    assert_allclose(results.uls.bse, [line.intercept_stderr, line.stderr])


def test_shared_solutions_against_dense_matrices(soils):
    results = fit_of(soils, SEPARATE, **SOIL_OPTIONS)
    model = results.model
    h, (from_ci, from_ce) = dense_influence(model), dense_parts(model)
    vi, ve = (np.diag(h @ part @ h.T) for part in (from_ci, from_ce))
    assert_allclose(results.cov_params(), h @ (from_ci + from_ce) @ h.T, atol=1e-15)
    assert_allclose(results.df_params, (vi + ve) ** 2 / (vi**2 / 4 + ve**2 / 30))
    gls = sm.GLS(model.endog, model.exog, sigma=from_ci + from_ce).fit()
    assert_allclose(results.chi2, gls.ssr)
    assert_allclose(results.llf, stats.multivariate_normal.logpdf(gls.resid, cov=from_ci + from_ce))
    assert_allclose(model.fit("a posteriori").llf, gls.llf)
    share = np.mean(np.diag(from_ci) * model.weights)
    df = 1 / (share**2 / 4 + (1 - share) ** 2 / 30)
    assert_allclose(results.chi2_pvalue, stats.f.sf(gls.ssr / 9, 9, df))


@pytest.mark.parametrize("use_t", [None, False, True])
@pytest.mark.parametrize("cov_type", ["a priori", "a posteriori"])
@pytest.mark.parametrize("options", [{}, {"nominal": None}, {"gamma_i": 0.01}, GIVEN])
def test_tests_and_intervals_agree(soils, options, cov_type, use_t):
    results = model_of(soils, SEPARATE, **SOIL_OPTIONS | options).fit(cov_type, use_t=use_t)
    every = results.t_test(np.eye(6))
    assert_allclose(every.pvalue, results.pvalues, rtol=1e-9)
    assert_allclose(every.conf_int(), results.conf_int(), rtol=1e-8)
    for contrast, limit in zip(np.eye(6), results.conf_int()[1], strict=True):
        for test in (results.t_test, results.wald_test, results.f_test):
            assert_allclose(test((contrast, limit)).pvalue, 0.05, rtol=1e-8)
    assert_allclose(results.wald_test_terms().table.pvalue["log_ce"], results.pvalues["log_ce"])


def test_use_t_can_be_switched_afterwards(worked):
    results = fit_of(worked)
    results.use_t = False
    assert_allclose(results.conf_int()[1], results.params + stats.norm.ppf(0.975) * results.bse)


def test_a_priori_on_an_assumed_gamma_has_the_known_ones_df(worked):
    assert_allclose(fit_of(worked, cov_type="a priori").df_params, 10)
    assert_allclose(fit_of(worked[::3], cov_type="a priori", nominal="nominal").df_params, 4)
    with pytest.raises(FreundlichError, match="need the size of the measurement errors"):
        fit_of(worked[::3], cov_type="a priori")


def test_a_lone_gamma_of_zero_leaves_the_other_term(worked):
    results = fit_of(worked[::3], gamma_e=0)
    delta = results.model.points.delta
    assert_allclose(results.model.weights / results.model.weights[0], (delta / delta[0]) ** 2)
    assert results.cov_type == "a posteriori"
    assert np.isnan(results.chi2)


@pytest.fixture
def apart(soils, quiet):
    """No two soils share a solution, so that Σ is diagonal and plain WLS is a reference."""
    factor = soils.soil.map({"clay": 1.0, "loam": 1.001, "sand": 1.002})
    return soils.assign(ci=soils.ci * factor)


def test_nested_formulas_a_priori(apart):
    full, restricted = (fit_of(apart, f, **SOIL_OPTIONS, **GIVEN) for f in (SEPARATE, PARALLEL))
    rise = plain(restricted.model).fit().ssr - plain(full.model).fit().ssr
    pvalue = stats.chi2.sf(rise, 2)
    assert_allclose(tuple(full.compare_f_test(restricted)), (rise / 2, pvalue, 2))
    assert_allclose(tuple(full.compare_lr_test(restricted)), (rise, pvalue, 2))
    assert_allclose(2 * (full.llf - restricted.llf), rise)


def test_nested_formulas_with_estimated_gammas_match_the_wald_test(apart):
    full, restricted = (fit_of(apart, f, **SOIL_OPTIONS) for f in (SEPARATE, PARALLEL))
    wald = full.f_test(np.eye(6)[4:])
    assert_allclose(tuple(full.compare_f_test(restricted))[:2], (wald.fvalue, wald.pvalue))


def test_nested_formulas_a_posteriori(apart):
    full, restricted = (
        fit_of(apart, f, "a posteriori", **SOIL_OPTIONS) for f in (SEPARATE, PARALLEL)
    )
    theirs = plain(full.model).fit(), plain(restricted.model).fit()
    assert_allclose(
        tuple(full.compare_f_test(restricted)), tuple(theirs[0].compare_f_test(theirs[1]))
    )
    asymptotic = full.compare_lr_test(restricted, large_sample=True)
    assert_allclose(tuple(asymptotic), tuple(theirs[0].compare_lr_test(theirs[1])))
    assert full.compare_lr_test(restricted)[1] == full.compare_f_test(restricted)[1]


@pytest.mark.usefixtures("quiet")
def test_comparisons_that_would_mislead_are_refused(soils):
    full = fit_of(soils, SEPARATE, **SOIL_OPTIONS)
    with pytest.raises(FreundlichError, match="groups="):
        full.compare_f_test(fit_of(soils, **SOIL_OPTIONS))
    with pytest.raises(FreundlichError, match="not nested"):
        fit_of(soils, PARALLEL, **SOIL_OPTIONS).compare_lr_test(full)
    assert full.compare_f_test(fit_of(soils, groups="soil", **SOIL_OPTIONS))[2] == 4


def test_influence_a_posteriori_is_that_of_the_whitened_ols(worked):
    results = fit_of(worked)
    whitened = sm.OLS(results.model.wendog, results.model.wexog).fit()
    ours, theirs = results.get_influence(), whitened.get_influence()
    assert_allclose(ours.summary_frame(), theirs.summary_frame(), rtol=1e-7)
    assert_allclose(ours.cov_ratio, theirs.cov_ratio, rtol=1e-7)
    assert_allclose(results.outlier_test(), whitened.outlier_test(), rtol=1e-7)


@pytest.mark.usefixtures("quiet")
def test_outlier_test_a_priori_is_the_drop_in_chi2(worked):
    worked.loc[6:8, "ce"] *= 1.4
    results = fit_of(worked, **GIVEN)
    model, others = results.model, [0, 1, 3, 4]
    drop = results.chi2 - sm.OLS(model.wendog[others], model.wexog[others]).fit().ssr
    table = results.outlier_test(order=True, cutoff=0.01)
    assert table.index[0] == 2
    assert len(table) < 5
    assert_allclose(table.iloc[0, :2], [-(drop**0.5), stats.chi2.sf(drop, 1)])


def test_prediction(worked):
    results = fit_of(worked, nominal="nominal", c_ref=2)
    new = pd.DataFrame({"ce": [2, np.nan, 0.3]}, index=["a", "b", "a"])
    expected = np.log10(results.kf * 2 * (new.ce / 2) ** results.exponent)
    pd.testing.assert_series_equal(results.predict(new), expected, check_names=False)
    frame = results.get_prediction(new).summary_frame()
    assert frame.index.equals(new.index)
    assert_allclose(frame.iloc[0, 2:4], results.conf_int().loc["Intercept"])
    assert frame.obs_ci_lower.isna().all()
    two = results.get_prediction({"ce": [1, 2]}, weights=[100, 400])
    assert_allclose(two.se_obs**2 - two.se_mean**2, [0.01, 0.0025])
    for wrong in ([0.5, 2.0], {"ce": [0.0]}, {"conc": [1.0]}):
        with pytest.raises(FreundlichError):
            results.predict(wrong)


def test_distribution_has_each_points_sd(worked):
    model = model_of(worked, **GIVEN)
    assert_allclose(model.get_distribution(model.fit().params, 1).std(), model.points.sigma)


@pytest.mark.parametrize(
    "call",
    [
        lambda r: r.get_robustcov_results(),
        lambda r: r.compare_lm_test(r),
        lambda r: r.remove_data(),
        lambda r: r.HC0_se,
        lambda r: r.model.fit_regularized(),
        lambda r: r.model.get_distribution(r.params, 1, exog=np.ones((1, 6))),
        lambda r: setattr(r.model, "weights", np.ones(15)) or r.model.fit(),
    ],
)
def test_members_that_would_be_wrong_refuse(soils, call):
    with pytest.raises(UnsupportedError):
        call(fit_of(soils, SEPARATE, **SOIL_OPTIONS))


def test_summary_col_beside_other_estimators(worked):
    results = fit_of(worked)
    others = [kind("log_X ~ log_ce", results.model.points).fit() for kind in (smf.ols, smf.rlm)]
    table = sm.iolib.summary2.summary_col([results, *others]).tables[0]
    assert table.loc["log_ce"].iloc[0] == "0.6956"


def satterthwaite(from_ci, from_ce, df_i=4, df_e=10):
    return (from_ci + from_ce) ** 2 / (from_ci**2 / df_i + from_ce**2 / df_e)


def test_degrees_of_freedom_of_joint_tests_outliers_and_observations(worked):
    results = fit_of(worked, nominal="nominal")
    model = results.model
    parts, influence = dense_parts(model), dense_influence(model)
    covariances = [influence @ part @ influence.T for part in parts]

    directions = np.linalg.eigh(sum(covariances))[1].T
    each = [satterthwaite(*(d @ part @ d for part in covariances)) for d in directions]
    assert results.f_test(np.eye(2)).df_denom == pytest.approx(min(each))

    shares = [np.mean(np.diag(part) * model.weights) for part in parts]
    outliers = results.outlier_test()
    expected = 2 * stats.t.sf(outliers.student_resid.abs(), satterthwaite(*shares))
    assert_allclose(outliers.unadj_p, expected)

    observed = [
        np.diag(model.exog @ line @ model.exog.T + own)
        for line, own in zip(covariances, parts, strict=True)
    ]
    margin = stats.t.ppf(0.975, satterthwaite(*observed)) * np.sqrt(sum(observed))
    assert_allclose(results.get_prediction().conf_int(obs=True)[:, 1], results.predict() + margin)


def test_a_design_matrix_is_read_by_its_names(worked):
    results = fit_of(worked)
    rows = pd.DataFrame({"log_ce": [0.0], "Intercept": [1.0]})
    assert results.predict(rows, transform=False)[0] == results.params["Intercept"]


def test_the_covariance_cannot_be_changed_afterwards(worked):
    with pytest.raises(UnsupportedError, match="fit"):
        fit_of(worked).cov_type = "a priori"
