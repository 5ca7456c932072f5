import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose
from scipy import optimize, stats

from statsmodels_freundlich import UnsupportedError

FIGURES = ["kf", "exponent", "kf_lower", "kf_upper", "exponent_lower", "exponent_upper"]


def logs(tubes, dose, c_ref=1.0):
    return tubes.assign(y=np.log10((tubes.ci - tubes.ce) / dose), x=np.log10(tubes.ce / c_ref))


def test_each_row_is_its_librarys_own_fit(worked):
    options = {"nominal": "nominal", "c_ref": 0.5}
    table, tubes = fit_of(worked, **options).compare_estimators(alpha=0.1), logs(worked, 0.5, 0.5)
    for kind in ("a priori", "a posteriori"):
        own = fit_of(worked, cov_type=kind, **options).tidy(alpha=0.1)
        assert_allclose(table.loc[[f"Eq. 8 {kind}"], FIGURES], own[FIGURES])
    for name, model in {
        "ULS on points": smf.ols("y ~ x", tubes.groupby("nominal").mean()),
        "OLS on tubes": smf.ols("y ~ x", tubes),
        "RLM on tubes": smf.rlm("y ~ x", tubes),
    }.items():
        fit = model.fit()
        (a, n), (for_a, for_n) = fit.params, fit.conf_int(0.1).to_numpy()
        expected = [10**a / 0.5, n, *10**for_a / 0.5, *for_n]
        assert_allclose(table.loc[[name], FIGURES], [expected], rtol=1e-7)

    (kf, n), covariance = optimize.curve_fit(
        lambda ce, kf, n: kf * 0.5 * (ce / 0.5) ** n, tubes.ce, 10**tubes.y, ftol=1e-14
    )
    for_kf, for_n = stats.t.ppf(0.95, 13) * np.sqrt(np.diag(covariance))
    expected = [kf, n, kf - for_kf, kf + for_kf, n - for_n, n + for_n]
    assert_allclose(table.loc[["nonlinear LS on tubes"], FIGURES], [expected], rtol=1e-6)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("terms", ["C(soil) + {}", "C(soil) * {0} + I({0} ** 2)"])
def test_other_estimators_fit_the_same_formula(soils, terms):
    results = fit_of(soils, "log_X ~ 0 + " + terms.format("log_ce"), **SOIL_OPTIONS)
    plain = smf.ols("y ~ 0 + " + terms.format("x"), logs(soils, 0.4)).fit()
    rows = results.compare_estimators().xs("OLS on tubes", level="estimator")
    assert rows.index.tolist() == ["clay", "loam", "sand"]
    assert_allclose(rows.kf, 10 ** plain.params[:3])
    assert_allclose(rows.kf_cv, np.log(10) * plain.bse[:3])


def test_the_unit_of_concentration_changes_no_estimator(worked):
    usual, tiny = (fit_of(worked * f, c_ref=f).compare_estimators() for f in (1, 1e-9))
    assert_allclose(tiny[FIGURES], usual[FIGURES], rtol=1e-6)


@pytest.mark.usefixtures("quiet")
def test_one_that_fails_has_nan_and_a_note():
    table = fit_of(pd.DataFrame({"ci": [1, 10], "ce": [0.3, 4]})).compare_estimators()
    assert table.index[table.kf.isna()].tolist() == ["Eq. 8 a priori", "RLM on tubes"]
    assert table.kf_cv.isna().all()
    assert (table.notes != "").all()


@pytest.mark.usefixtures("quiet")
def test_linearity_is_the_t_test_of_each_slope(worked, soils):
    results = fit_of(worked, nominal="nominal")
    t = (0.695713 - 1) / (0.695713 * 0.0113969)
    assert results.test_linearity().tvalue.item() == pytest.approx(t, rel=1e-5)
    assert results.test_linearity().pvalue == pytest.approx(2 * stats.t.cdf(t, 12.462), rel=1e-2)
    joint = fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS)
    assert_allclose(joint.test_linearity().tvalue, (joint.exponent - 1) / joint.exponent_se)
    with pytest.raises(UnsupportedError, match="curvature"):
        fit_of(worked, "log_X ~ log_ce + I(log_ce ** 2)").test_linearity()
