import numpy as np
import pandas as pd
import pytest
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose
from scipy import stats

from statsmodels_freundlich import fit_isotherms, study_means


def test_a_sound_study_by_hand(worked):
    checks = fit_of(worked, nominal="nominal", organic_carbon=0.02).check()
    delta = 1 - worked.ce[-3:].mean() / 9.97
    values = [delta, 0.008182, 0.046581, delta, delta / (1 - delta), 5, 2, 3, 0.02, np.nan]
    assert_allclose(checks.value, values, rtol=1e-4)
    short_of_passing = checks.verdict[checks.verdict != "pass"].to_dict()
    assert short_of_passing == {"fraction sorbed": "marginal", "blank release": "unknown"}
    assert checks.columns.tolist() == ["value", "limit", "verdict", "source"]


@pytest.mark.usefixtures("quiet")
def test_a_poor_study_fails():
    tubes = pd.DataFrame({"ci": [0, 1, 2, 4], "ce": [0.2, 0.7, 1.6, 3.4]})
    verdicts = fit_of(tubes, organic_carbon=0.001).check().verdict
    assert verdicts[verdicts != "fail"].to_dict() == {
        "gamma_i": "unknown",
        "gamma_e": "unknown",
        "orders of magnitude": "marginal",
    }


@pytest.mark.usefixtures("quiet")
def test_stream_sediments_release_phosphate(measured):
    tubes = pd.read_csv(measured / "stream.csv")
    first = next(iter(tubes.groupby("isotherm")))[1]
    assert fit_of(first, mass="mass", volume="volume").check().verdict["blank release"] == "fail"


def test_kfoc_and_the_means_of_a_study(soils):
    table = fit_isotherms(soils, "soil", organic_carbon="oc", **SOIL_OPTIONS)
    kfoc = table.kf / soils.groupby("soil").oc.first()
    assert_allclose(table.kfoc, kfoc)
    means = study_means(table)
    assert_allclose([means.kfoc, means.exponent], [stats.gmean(kfoc), table.exponent.mean()])
