"""The members of IsothermGLSResults that users of statsmodels expect."""

import numpy as np
import pandas as pd
import pytest
from helpers import SATURATING, STRAIGHT
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.iolib.summary2 import summary_col

from statsmodels_freundlich import FreundlichWLS, IsothermGLS, UnsupportedError

pytestmark = pytest.mark.usefixtures("quiet")


@pytest.fixture
def langmuir():
    return IsothermGLS(**SATURATING, form="langmuir").fit()


def test_summary_col_shows_the_estimates_without_stars(langmuir):
    at_a_limit = IsothermGLS(**STRAIGHT, form="langmuir").fit()
    table = summary_col([FreundlichWLS(**SATURATING).fit(), langmuir, at_a_limit], stars=True)
    assert table.tables[0].loc["qmax"].tolist()[1:] == ["49.8852", "inf"]


def test_fitted_values_solve_the_mass_balance(langmuir):
    (qmax, kl), ce = langmuir.params, np.exp(langmuir.fittedvalues)
    assert_allclose(ce + qmax * kl * ce / (1 + kl * ce), SATURATING["ci"])
    assert_allclose(langmuir.fittedvalues + langmuir.resid, np.log(SATURATING["ce"]))
    assert (langmuir.df_model, langmuir.df_resid) == (2, 4)


def test_joint_tests(langmuir):
    departure = langmuir.params - [45, 0.1]
    statistic = departure @ np.linalg.solve(langmuir.cov_params(), departure)
    test = langmuir.f_test("qmax = 45, kl = 0.1")
    assert_allclose([test.fvalue, test.pvalue], [statistic / 2, stats.f.sf(statistic / 2, 2, 4)])
    by_chi2 = langmuir.wald_test("qmax = 45, kl = 0.1", use_f=False)
    assert_allclose(by_chi2.pvalue, stats.chi2.sf(statistic, 2))
    assert_allclose(langmuir.wald_test("kl = 0.1").pvalue, langmuir.t_test("kl = 0.1").pvalue)
    assert "F test" in str(test)
    assert "chi2" in str(by_chi2)


def test_predictions_have_the_errors_of_the_delta_method(langmuir):
    (qmax, kl), ce = langmuir.params, pd.Series([0, 3, 80], list("abc"))
    slopes = np.column_stack([kl * ce / (1 + kl * ce), qmax * ce / (1 + kl * ce) ** 2])
    table = langmuir.get_prediction(ce).summary_frame()
    assert_allclose(table["mean"], langmuir.predict(ce))
    assert_allclose(table.mean_se**2, np.diag(langmuir.cov_params(r_matrix=slopes)), rtol=1e-6)
    assert_allclose(table.mean_ci_upper["b"], 3 * langmuir.kd(3).kd_upper)
    assert table.mean_ci_upper["a"] == 0


@pytest.mark.parametrize("name", ["llf", "aic", "bic", "ssr", "mse_resid", "compare_f_test"])
def test_likelihoods_and_sums_of_squares_are_refused_with_advice(langmuir, name):
    with pytest.raises(UnsupportedError, match="compare_forms"):
        getattr(langmuir, name)
    assert not hasattr(langmuir, name)


@pytest.mark.parametrize("name", ["fvalue", "f_pvalue", "wald_test_terms"])
def test_the_tests_of_terms_are_refused_with_advice(langmuir, name):
    with pytest.raises(UnsupportedError, match="use t_test or wald_test"):
        getattr(langmuir, name)


def test_a_limit_spoils_only_the_contrasts_that_involve_it():
    results = IsothermGLS(**STRAIGHT, form="sips").fit()
    assert results.params.qmax == np.inf
    assert results.cov_params(r_matrix=[0, 0, 2]) == pytest.approx(4 * results.bse.exponent**2)
    assert_allclose(results.cov_params(r_matrix=np.eye(3)), results.cov_params())
