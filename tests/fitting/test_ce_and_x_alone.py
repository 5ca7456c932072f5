"""Tables without M/V, and the scaled covariance of the paper's fit. The tubes are simulated."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from helpers import CASES, fit_of
from numpy.testing import assert_allclose
from scipy import stats

import statsmodels_freundlich as sf
from statsmodels_freundlich import FreundlichWLS, IsothermGLS

CE, X = np.array([0.5, 1.5, 4, 12, 40.0]), np.array([6.1, 9.4, 15.2, 24.1, 43.0])


def test_the_papers_fit_is_then_the_usual_line():
    ce, qe = pd.read_csv(CASES / "ce-qe-only.csv").to_numpy().T
    with pytest.warns(sf.NoMassBalanceWarning, match="83 to 99 %.*mass and volume"):
        results = FreundlichWLS(ce=ce, sorbed=1000 * qe).fit()
    line = sm.OLS(np.log10(1000 * qe), sm.add_constant(np.log10(ce))).fit()
    assert_allclose(results.conf_int(), line.conf_int())
    assert_allclose([results.kf, results.exponent], [8111.0, 0.4482], rtol=1e-4)
    assert np.isnan([results.tidy().delta_min.item(), *results.model.points.mass_per_volume]).all()


@pytest.mark.parametrize("model", [FreundlichWLS, IsothermGLS])
def test_extracted_sets_the_balance_aside_and_replicates_give_no_gamma(model):
    plain = model(ce=CE, sorbed=X, extracted=True).fit()
    with_balance = model(CE + 1, CE, sorbed=X, mass=1, volume=3, extracted=True).fit()
    assert_allclose(with_balance.conf_int(), plain.conf_int())
    spread = np.tile([1.1, 1 / 1.1], 5)
    ce, sorbed = CE.repeat(2) * spread, X.repeat(2) * spread**2
    averaged = model(ce=ce, sorbed=sorbed, level=CE.repeat(2), extracted=True).fit()
    assert_allclose(averaged.model.points[["ce", "X"]].T, [CE, X])
    assert np.isnan([averaged.model.gamma_e, averaged.chi2]).all()
    with pytest.raises(sf.InputError, match="Leave them out"):
        model(ce=CE, sorbed=X, gamma_e=0.05)


def test_release_is_kept_only_with_native_solute():
    options = {"ce": CE, "sorbed": X - 8, "extracted": True}
    with pytest.warns(sf.ExcludedTubesWarning, match="native=True"):
        assert len(IsothermGLS(**options).points) == 4
    assert 0.5 < IsothermGLS(**options, native=True).fit().params["epc0"] < 1.5
    with pytest.raises(sf.NotEstimableError, match="level has a negative X"):
        IsothermGLS(**options, native=True, level=[1, 1, 2, 3, 4])


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("model", [FreundlichWLS, IsothermGLS])
def test_diagnostics_have_no_panel_for_delta(model):
    figure = model(ce=CE, sorbed=X, extracted=True).fit().plot_diagnostics()
    assert [ax.get_title() for ax in figure.axes] == ["Residuals", "Weights"]


def test_scaled_errors_are_widened_by_the_birge_ratio(worked):
    known = {"gamma_i": 0.001, "gamma_e": 0.002}
    with pytest.warns(sf.LackOfFitWarning, match="cov_type='scaled'"):
        prior = fit_of(worked, **known)
    with pytest.warns(sf.LackOfFitWarning, match="widened"):
        scaled = fit_of(worked, cov_type="scaled", **known)
    ratio = prior.chi2 / 3
    df = 3 / (1 - 1 / ratio) ** 2
    assert_allclose(scaled.bse, prior.bse * np.sqrt(ratio))
    assert_allclose(scaled.pvalues, 2 * stats.t.sf(abs(scaled.tvalues), df))
    band = scaled.get_prediction({"ce": [1.0]}).conf_int()
    assert_allclose(
        band[0], scaled.params.iloc[0] + stats.t.ppf([0.025, 0.975], df) * scaled.bse.iloc[0]
    )
    sound = [fit_of(worked, cov_type=kind, nominal="nominal") for kind in ("scaled", "a priori")]
    assert_allclose(*(fit.conf_int() for fit in sound))
