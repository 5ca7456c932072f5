import numpy as np
import pandas as pd
import pytest
from helpers import fit_of, model_of

import statsmodels_freundlich as sf
from statsmodels_freundlich import FreundlichError, FreundlichWLS


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"nominal": "nomnal"}, "no column 'nomnal'.*Did you mean 'nominal'"),
        ({"gama_e": 0.05}, "no keyword 'gama_e'.*'gamma_e'"),
        ({"mass_per_volume": None}, "no way to get M/V"),
        ({"mass": 1}, "no way to get M/V"),
        ({"mass": 1, "volume": 1, "mass_per_volume": 1}, "two ways"),
        ({"mass": -1, "volume": 1}, "mass=-1"),
        ({"mass": [-1] * 15, "volume": [-1] * 15}, "mass is -1 in row 0"),
        ({"mass": 1, "volume": 0}, "volume=0"),
        ({"mass_per_volume": [0] + [1] * 14}, "mass_per_volume is 0 in row 0"),
        ({"mass_per_volume": [1, 2]}, "Unequal lengths"),
        ({"mass_per_volume": pd.Series(1.0, range(1, 16))}, "indexes .* disagree"),
        ({"c_ref": 0}, "c_ref=0"),
        ({"ci": "ce", "ce": "ci"}, "swapped"),
        ({"ci": "ci", "sorbed": "ce"}, "only one"),
        ({"gamma_i": 0, "gamma_e": 0}, "both zero"),
        ({"gamma_e": 5}, "percentage.*0.05"),
        ({"gamma_e": np.nan}, "finite"),
        ({"organic_carbon": 2}, "fraction"),
        ({"invalid": "ignore"}, "'drop', 'raise'"),
        ({"cov_type": "HC1"}, "'a priori'"),
        ({"ce": [0.05] * 15}, "All ce are equal"),
        ({"subset": [0, 1, 2]}, "fewer than two"),
        ({"subset": [False] * 15}, "no rows"),
        ({"formula": "log_X ~ log_ce + np.log(ce)"}, "rank-deficient"),
    ],
)
def test_options(worked, options, message):
    before = worked.copy()
    with pytest.raises(FreundlichError, match=message):
        fit_of(worked, **options)
    pd.testing.assert_frame_equal(worked, before)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("ce", "n.d.", "'n.d.' in row 4"),
        ("ce", True, "True in row 4"),
        ("ce", np.inf, "ce is inf in row 4"),
        ("ci", -1.0, "ci is -1 in row 4"),
        ("ci", np.inf, "ci is inf in row 4"),
        ("ce", np.nan, "invalid='raise'.*missing ce .row 4"),
    ],
)
def test_values(worked, column, value, message):
    tubes = worked.astype(object)
    tubes.loc[4, column] = value
    with pytest.raises(FreundlichError, match=message):
        model_of(tubes, invalid="raise")


def test_arrays(worked):
    with pytest.raises(FreundlichError, match="no DataFrame"):
        FreundlichWLS(worked.ci, worked.ce, mass="mass", volume=1)
    with pytest.raises(FreundlichError, match="one value for each tube"):
        FreundlichWLS(worked.ci, np.ones((15, 2)), mass_per_volume=1)
    with pytest.raises(FreundlichError, match="one level and dose"):
        FreundlichWLS([0.98, 1, 1.02], [0.4, 0.5, 0.45], mass_per_volume=1, nominal=1)


def test_later_edits_of_the_input_do_not_reach_the_model(worked):
    ce = worked.ce.to_numpy(copy=True)
    models = [FreundlichWLS(worked.ci, ce, mass_per_volume=0.5), model_of(worked)]
    before = [model.points for model in models]
    ce[:], worked.loc[:, "ci"] = 0, 99.0
    for model, points in zip(models, before, strict=True):
        pd.testing.assert_frame_equal(model.points, points)


def test_two_points_give_estimates_and_what_uncertainty_they_can(worked):
    two = worked.iloc[[0, 12]]
    with pytest.warns(sf.NoUncertaintyWarning):
        results = fit_of(two)
    np.testing.assert_allclose(results.resid, 0, atol=1e-14)
    assert np.isnan([results.kf_cv, results.exponent_se, *results.pvalues, results.llf]).all()
    assert "cannot be estimated" in str(results.summary())
    assert 0 < fit_of(two, gamma_i=0.01, gamma_e=0.05).kf_cv < 0.1


@pytest.mark.parametrize(
    ("category", "change", "options", "text"),
    [
        (sf.LowSorptionWarning, {12: 8.0, 13: 8.1, 14: 8.2}, {"gamma_e": 0.09}, "18.8 %"),
        (sf.LargeGammaWarning, {}, {"gamma_e": 0.2}, "is 20 %, which is over 10 %"),
        (sf.LackOfFitWarning, {}, {"gamma_i": 0.001, "gamma_e": 0.002}, "too narrow"),
        (sf.ExtrapolationWarning, {}, {"c_ref": 100}, "give c_ref=0.13"),
    ],
)
def test_warnings_stand_in_the_summary_too(worked, category, change, options, text):
    worked.update(pd.DataFrame({"ce": change}, dtype=float))
    with pytest.warns(category, match=text) as caught:
        results = fit_of(worked, **options)
    assert len(caught) == 1
    assert text in " ".join(str(results.summary()).split())


def test_falling_isotherm_warns():
    with pytest.warns(sf.ExponentWarning):
        FreundlichWLS([5, 4.4, 4], [0.5, 1, 2], mass_per_volume=1).fit()


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("name", ["radium", "pfoa", "stream"])
def test_every_real_isotherm_gives_a_fit_or_a_clear_error(measured, name):
    fitted = 0
    for _, tubes in pd.read_csv(measured / f"{name}.csv").groupby("isotherm"):
        try:
            results = fit_of(tubes, mass="mass", volume="volume")
        except sf.NotEstimableError:
            continue
        fitted += 1
        assert np.isfinite(results.params).all()
        assert "N (1/n)" in str(results.summary())
        assert results.tidy().n_tubes.item() + len(results.model.excluded) == len(tubes)
    assert fitted >= 15


def test_shared_ci_without_error_in_ce_has_no_chi2(doses):
    with pytest.warns(sf.NoUncertaintyWarning, match="positive gamma_e"):
        results = fit_of(doses[1:4], mass_per_volume="dose", gamma_i=0.01, gamma_e=0)
    assert np.isnan(results.chi2)
    assert results.kf_cv > 0


def test_a_confidence_level_is_no_alpha(worked):
    with pytest.raises(FreundlichError, match="alpha=0.05 for a 95 %"):
        fit_of(worked).conf_int(95)


def test_pint_quantities_are_refused_with_the_remedy(worked):
    units = pytest.importorskip("pint").UnitRegistry()
    given = {"ci": worked.ci.to_numpy(), "ce": worked.ce.to_numpy(), "mass": 0.5, "volume": 1.0}
    for name, value in given.items():
        with pytest.raises(sf.InputError, match=f"{name} carries pint units.*m_as"):
            FreundlichWLS(**given | {name: value * units("mg")})
    with pytest.raises(sf.InputError, match="pint units"):
        fit_of(worked).kd([1 * units("mg/L")])
