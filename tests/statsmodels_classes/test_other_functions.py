"""Functions elsewhere in statsmodels either work on our results, or say why they cannot."""

import pickle

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import linear_reset
from statsmodels.stats.outliers_influence import OLSInfluence

from statsmodels_freundlich import FreundlichWLS, InputError, UnsupportedError


def test_anova_refuses(soils):
    with pytest.raises(UnsupportedError, match="wald_test_terms"):
        sm.stats.anova_lm(fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS))


@pytest.mark.parametrize("call", [linear_reset, lambda fit: OLSInfluence(fit).summary_frame()])
def test_functions_that_fit_again_give_the_true_reason(worked, call):
    with pytest.raises(UnsupportedError, match="not a response and a design matrix"):
        call(fit_of(worked))


def test_fixed_scale_points_to_a_priori(worked):
    with pytest.raises(InputError, match="'fixed scale' is called 'a priori' here"):
        fit_of(worked, cov_type="fixed scale")


def test_cov_params_takes_names(worked):
    results = fit_of(worked)
    assert results.cov_params(column="log_ce") == pytest.approx(results.bse["log_ce"] ** 2)
    assert_allclose(results.cov_params(column=["log_ce", 0]), results.cov_params().iloc[::-1, ::-1])
    for column in ("kf", 2):
        with pytest.raises(InputError, match="They are Intercept, log_ce"):
            results.cov_params(column=column)


def test_the_unweighted_step_predicts_from_ce(worked):
    from_arrays = FreundlichWLS(worked.ci, worked.ce, mass_per_volume=0.5).fit()
    points = from_arrays.model.points
    plain = sm.OLS(points.log_X.to_numpy(), sm.add_constant(points.log_ce.to_numpy())).fit()
    expected = plain.get_prediction([[1, -1], [1, 0]]).summary_frame()
    for uls in (pickle.loads(pickle.dumps(from_arrays.uls)), fit_of(worked).uls):
        assert_allclose(uls.predict({"ce": [0.1, 1]}), expected["mean"])
        assert_allclose(uls.predict([1, 0]), expected["mean"][1])
        assert_allclose(uls.get_prediction({"ce": [0.1, 1]}).summary_frame(), expected)
        with pytest.raises(InputError, match="DataFrame or dict"):
            uls.predict(np.array([0.1, 1, 10]))
