import importlib
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from statsmodels_freundlich import FreundlichWarning, example_tubes
from statsmodels_freundlich._cli.main import main

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture
def measured():
    """The folder of real measurements, which are not ours to copy."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real measurements in ../shared/data are absent")
    return SHARED_DATA


@pytest.fixture
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FreundlichWarning)
        yield


@pytest.fixture
def worked():
    """A simulated isotherm at R = 0.5, with independently worked results in test_worked_values."""
    ce = [
        [0.0158, 0.0167, 0.0162],
        [0.0779, 0.0682, 0.0810],
        [0.320, 0.333, 0.320],
        [1.32, 1.38, 1.41],
        [5.17, 5.19, 5.41],
    ]
    return pd.DataFrame(
        {
            "nominal": np.repeat([0.1, 0.32, 1, 3.2, 10], 3),
            "ci": np.repeat([0.100, 0.324, 1.01, 3.18, 9.97], 3),
            "ce": np.ravel(ce),
        }
    )


@pytest.fixture
def doses():
    """One simulated solution at five doses."""
    ce = [3.66, 2.79, 1.72, 0.74, 0.301]
    return pd.DataFrame({"ci": 5.0, "ce": ce, "dose": [0.3, 0.6, 1.2, 2.5, 5]})


@pytest.fixture
def soils():
    return example_tubes(soils=3)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder; give its status, standard output and error."""
    monkeypatch.chdir(tmp_path)

    def call(line, *paths):
        try:
            status = main([*shlex.split(line), *map(str, paths)])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return call


@pytest.fixture
def pyplot():
    matplotlib = pytest.importorskip("matplotlib")
    matplotlib.use("Agg")
    module = importlib.import_module("matplotlib.pyplot")
    yield module
    module.close("all")
