import pickle
import re
import subprocess
import sys

import pytest
from helpers import SOIL_OPTIONS, assert_same_fit, fit_of, load_saved, model_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import FreundlichWLS, UnsupportedError

NEW = {"soil": ["clay"], "ce": [0.4]}


def test_results_load_in_a_new_process(soils, worked, tmp_path):
    fits = [
        model_of(soils, "np.log10(X) ~ C(soil) * center(log_ce)", **SOIL_OPTIONS).fit(use_t=False),
        FreundlichWLS(worked.ci, worked.ce, mass_per_volume=0.5).fit("a priori"),
    ]
    (tmp_path / "fits.pickle").write_bytes(pickle.dumps(fits))
    script = (
        "import pickle\n"
        "for fit in pickle.load(open('fits.pickle', 'rb')):\n"
        f"    print(fit.summary(), fit.predict({NEW}).item())"
    )
    command = [sys.executable, "-W", "error::UserWarning", "-c", script]
    output = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    assert output == "".join(f"{fit.summary()} {fit.predict(NEW).item()}\n" for fit in fits)


def test_a_function_that_cannot_be_saved_costs_only_new_predictions(worked):
    names = {"twice": lambda values: 2 * values}
    results = FreundlichWLS.from_formula(
        "log_X ~ twice(log_ce)", worked, mass_per_volume=0.5, eval_env=names
    ).fit()
    loaded = pickle.loads(pickle.dumps(results))
    assert_same_fit(loaded, results)
    with pytest.raises(UnsupportedError, match="could not be restored"):
        loaded.predict(NEW)


@pytest.mark.parametrize("name", ["format-1", "format-1-oldest"])
def test_format_1_still_opens(soils, name):
    loaded = load_saved(name)
    fresh = fit_of(soils, "log_X ~ C(soil) * log_ce", **SOIL_OPTIONS)
    assert_allclose(loaded.tidy().select_dtypes("number"), fresh.tidy().select_dtypes("number"))
    assert_allclose(loaded.predict(NEW), fresh.predict(NEW))


def test_predictions_and_influence_open_from_their_first_homes(worked):
    results = fit_of(worked, nominal="nominal")
    influence = results.get_influence()
    expected = results.get_influence().resid_studentized_external
    influence._a_priori = vars(influence).pop("_cov_type") == "a priori"
    saved = pickle.dumps([results.get_prediction(), influence], protocol=0)
    saved = saved.replace(b"LinePrediction", b"Prediction")
    assert_allclose(pickle.loads(saved)[0].conf_int(), results.get_prediction().conf_int())
    prediction, influence = pickle.loads(re.sub(rb"\._statsmodels\.", b"._fitting.", saved))
    assert_allclose(prediction.conf_int(), results.get_prediction().conf_int())
    assert_allclose(influence.resid_studentized_external, expected)
