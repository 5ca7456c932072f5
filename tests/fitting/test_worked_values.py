"""Results worked out apart from this package, to the digits that they were given in."""

import numpy as np
import pandas as pd
import pytest
from helpers import fit_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import FreundlichWLS, fit_isotherms

INF, NAN = np.inf, np.nan


def check(results, estimates, cvs, df, interval, chi2):
    assert_allclose([results.kf, results.exponent], estimates, rtol=3e-7, atol=5e-7)
    assert_allclose([results.kf_cv, results.exponent_cv], cvs, rtol=1e-6, atol=5e-8)
    assert_allclose(results.df_params, df, atol=5e-4)
    assert_allclose(results.conf_int().loc["log_ce"], interval, atol=5e-7)
    assert_allclose(results.chi2, chi2, atol=5e-7)


def test_everything_estimated(worked):
    model = FreundlichWLS(worked.ci, worked.ce, mass_per_volume=0.5, nominal=worked.nominal)
    results = model.fit()
    assert results.cov_type == "a priori"
    assert_allclose(results.uls.params["log_ce"], 0.694846, atol=5e-7)
    assert_allclose([model.gamma_i, model.gamma_e], [0.008182, 0.046581], atol=5e-7)
    sigma = [0.0112125, 0.0125634, 0.0146101, 0.0180688, 0.0224381]
    assert_allclose(model.points.sigma, sigma, atol=5e-8)
    cvs, interval = [0.0222445, 0.0113969], [0.678508, 0.712918]
    check(results, [2.967088, 0.695713], cvs, [12.334, 12.462], interval, 0.542579)


def test_gammas_given(worked):
    results = fit_of(worked, gamma_i=0.01, gamma_e=0.05)
    cvs, interval = [0.0242971, 0.0124617], [0.678711, 0.712696]
    check(results, [2.967028, 0.695704], cvs, INF, interval, 0.453671)
    assert not results.use_t


def test_no_nominal(worked):
    results = fit_of(worked)
    check(results, [2.966320, 0.695600], [0.0093087, 0.0048358], 3, [0.684895, 0.706305], 0.284174)
    assert results.cov_type == "a posteriori"
    assert np.isnan(results.chi2_pvalue)
    assert results.model.gamma_i == pytest.approx(results.model.gamma_e / 2)


def test_no_nominal_and_no_replicates(worked):
    results = fit_of(worked[::3])
    check(results, [3.033643, 0.700333], [0.0156247, 0.0080117], 3, [0.682477, 0.718189], NAN)
    assert np.isnan([results.model.gamma_i, results.model.gamma_e]).all()
    assert results.cov_a_priori.isna().all(axis=None)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("recovered", [False, True])
def test_one_ci_at_several_doses(doses, recovered):
    options = {"mass_per_volume": "dose"}
    if recovered:
        doses = doses.assign(q=(doses.ci - doses.ce) / doses.dose).drop(columns="ci")
        options["sorbed"] = "q"
    given = fit_of(doses, gamma_i=0.025, gamma_e=0.05, **options)
    estimates = [1.994471, 0.617274]
    check(given, estimates, [0.0459517, 0.0511957], INF, [0.555335, 0.679212], 0.790966)
    check(fit_of(doses, **options), estimates, [0.0235950, 0.0262877], 3, [0.565633, 0.668914], NAN)


@pytest.mark.usefixtures("quiet")
def test_woodchip(measured):
    tubes = pd.read_csv(measured / "woodchip.csv")
    results = fit_of(tubes, mass="mass", volume="volume", nominal="nominal")
    cvs, interval = [0.871631, 0.691091], [-0.578775, 1.294562]
    check(results, [17.74904, 0.357894], cvs, [2.309, 2.315], interval, 0.178851)
    assert results.model.excluded.reason.tolist() == ["blank"] * 3


def test_gamma_i_of_two_solutions():
    model = FreundlichWLS([0.94, 9.8], [0.3, 4], mass_per_volume=1, nominal=[1, 10])
    assert_allclose(model.gamma_i, 0.02946, atol=5e-6)
    assert_allclose(model.gamma_e, 2 * model.gamma_i)


@pytest.mark.usefixtures("quiet")
def test_unweighted_fits_are_the_pfoa_authors(measured):
    tubes = pd.read_csv(measured / "pfoa.csv")
    theirs = pd.read_csv(measured / "pfoa-authors-fits.csv").drop_duplicates("isotherm", keep=False)
    assert len(theirs) == 22
    for row in theirs.itertuples():
        uls = fit_of(tubes[tubes.isotherm == row.isotherm], mass="mass", volume="volume").uls
        assert uls.nobs == row.nobs
        assert_allclose(uls.params, [row.log_KF, row.n_F], atol=2e-3)
        if row.nobs > 2:
            assert_allclose(uls.bse, [row.log_KF_se, row.n_F_se], atol=2e-3)


@pytest.mark.usefixtures("quiet")
def test_fit_isotherms_gives_the_same_for_doses(doses):
    row = fit_isotherms(doses, mass_per_volume="dose", gamma_i=0.025, gamma_e=0.05).iloc[0]
    assert_allclose([row.kf, row.kf_cv, row.chi2], [1.994471, 0.0459517, 0.790966], atol=5e-7)
