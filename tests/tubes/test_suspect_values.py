"""Grouping and suspect values: each simulated case, and a twin made another way."""

import numpy as np
import pandas as pd
import pytest
from helpers import CASES, simulate
from numpy.testing import assert_allclose

import statsmodels_freundlich as sf
from statsmodels_freundlich import FreundlichWLS, fit_isotherms, read_tubes

LEVELS = [0.1, 0.32, 1, 3.2, 10]


def case(name, **options):
    tubes = read_tubes(CASES / f"{name}.csv")
    return fit_isotherms(tubes, tubes.attrs["by"], **tubes.attrs["options"], **options)


def twin(seed=0, **options):
    return simulate(lambda c: 3 * c**0.8, LEVELS, 0.5, seed, **options)


@pytest.mark.usefixtures("quiet")
def test_a_series_of_doses_is_no_set_of_replicates():
    row = case("dose-steps").iloc[0]
    assert (row.n_points, np.isnan(row.gamma_e)) == (19, True)
    assert_allclose([row.kf, row.exponent], [876.08, 0.7078], rtol=1e-4)
    doses = 0.1 * 1.06 ** np.arange(12)
    assert len(FreundlichWLS(5, 5 / (1 + 4 * doses), mass_per_volume=doses).points) == 12


@pytest.mark.usefixtures("quiet")
def test_an_outlying_replicate_stays_in_its_level():
    row = case("outlier-level").iloc[0]
    assert row.n_points == 5
    assert_allclose([row.kf, row.exponent], [3.2374, 0.9830], rtol=1e-4)
    assert round(row.gamma_e, 3) == 0.156
    tubes = twin()
    tubes.loc[7, "ce"] *= 0.5
    model = FreundlichWLS(ce=tubes.ce, sorbed=(tubes.ci - tubes.ce) / 0.5, mass_per_volume=0.5)
    assert model.points.replicates.tolist() == [3] * 5


def test_a_substituted_limit_is_named_with_its_rows():
    with pytest.warns(sf.FreundlichWarning) as caught:
        case("substituted-limit")
    assert any("0.05" in str(w.message) and "rows 2, 3, 4" in str(w.message) for w in caught)
    tubes = twin()
    tubes.loc[:2, "ce"] = 0.025
    with pytest.warns(sf.SuspectDataWarning, match="rows 0, 1, 2"):
        FreundlichWLS(tubes.ci, tubes.ce, mass_per_volume=0.5).fit()


def test_a_substituted_limit_shows_without_replicates():
    tubes = twin(replicates=1)
    with pytest.warns(sf.SuspectDataWarning, match="0.2, .*rows 0, 1"):
        FreundlichWLS(tubes.ci + 0.2, tubes.ce.clip(0.2), mass_per_volume=0.5).fit()


def test_repeated_readings_get_no_advice_that_would_shrink_the_errors(run):
    _, out, err = run("fit", CASES / "repeat-readings.csv")
    assert "scatter far more than the replicates" in err
    assert "--gamma-i" not in out + err
    tubes = twin(replicates=1)
    readings = pd.concat([tubes, tubes.assign(ce=tubes.ce * 1.003)], ignore_index=True)
    with pytest.warns(sf.LackOfFitWarning, match="repeated readings"):
        FreundlichWLS(readings.ci, readings.ce, mass_per_volume=0.5).fit()


def test_a_warning_quotes_the_worst_isotherm():
    with pytest.warns(sf.LowSorptionWarning, match="For example, in B:"):
        case("worst-isotherm")
    soils = {
        kd: simulate(lambda c, kd=kd: kd * c, LEVELS, 1, 0, gamma_e=0.01) for kd in (0.3, 0.1, 0.2)
    }
    with pytest.warns(sf.LowSorptionWarning, match=r"For example, in 0\.1:"):
        fit_isotherms(pd.concat(soils, names=["kd", None]), "kd", mass_per_volume=1)


def test_blanks_that_release_solute_lead_to_the_balance_fit():
    with pytest.warns(sf.FreundlichWarning) as caught:
        case("native")
    assert caught[0].category is sf.NativeSoluteWarning
    assert "rises by 0.114" in str(caught[0].message)
    assert sum("IsothermGLS" in str(each.message) for each in caught) == 3
    row = case("native", method="gls").iloc[0]
    assert_allclose([row.kf, row.exponent, row.epc0], [59.068, 0.45891, 0.14133], rtol=4e-5)


def test_grams_over_litres_are_suspect():
    tubes = pd.read_csv(CASES / "grams-litres.csv")
    with pytest.warns(sf.SuspectDataWarning, match="1,000 times"):
        fit_isotherms(tubes, mass="mass", volume="volume")
    with pytest.warns(sf.SuspectDataWarning, match="about 2 kg/L"):
        sf.IsothermGLS(data=twin(), mass=0.1, volume=0.05).fit()
    right = FreundlichWLS(tubes.ci, tubes.ce, mass=tubes.mass / 1000, volume=tubes.volume).fit()
    assert_allclose([right.kf, right.exponent], [797.94, 0.6004], rtol=1e-4)


@pytest.mark.filterwarnings("ignore::statsmodels_freundlich.LackOfFitWarning")
def test_replicates_that_agree_through_rounding_are_no_detection_limit():
    for rounded in (lambda ce: round(ce, 3), lambda ce: float(f"{ce:.2g}")):
        soils = {seed: twin(seed, replicates=2) for seed in range(60)}
        tubes = pd.concat(soils, names=["soil", None])
        tubes["ce"] = tubes.ce.map(rounded)
        lowest = tubes[tubes.nominal == 0.1].groupby("soil").ce.nunique()
        assert (lowest == 1).sum() > 5
        table = fit_isotherms(tubes, "soil", mass_per_volume=0.5)
        assert not table.notes.str.contains("identical ce").any()
