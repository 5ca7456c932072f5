"""Short ways to fit, and reference calculations with dense matrices that share no code with us."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from statsmodels_freundlich import FreundlichWLS

SOIL_OPTIONS = {"mass": "mass", "volume": "volume", "nominal": "nominal"}


def model_of(tubes, formula="log_X ~ log_ce", **options):
    if not {"mass", "mass_per_volume"} & options.keys():
        options["mass_per_volume"] = 0.5
    return FreundlichWLS.from_formula(formula, tubes, eval_env=1, **options)


def fit_of(tubes, formula="log_X ~ log_ce", cov_type="auto", **options):
    return model_of(tubes, formula, **options).fit(cov_type)


def dense_parts(model):
    """Σi and Σe as matrices, for points whose equal ci are one measurement."""
    points = model.points
    g = 1 / (points.delta.to_numpy() * np.log(10))
    same = np.isclose(points.ci.to_numpy()[:, None], points.ci.to_numpy())
    from_ci = model.gamma_i**2 * np.outer(g, g) * same
    return from_ci, np.diag(points.sigma**2 - np.diag(from_ci))


def dense_influence(model):
    weighted = model.exog.T * model.weights
    return np.linalg.solve(weighted @ model.exog, weighted)


def assert_same_fit(left, right, rtol=1e-9):
    left, right = (fit.tidy().reset_index(drop=True) for fit in (left, right))
    pd.testing.assert_frame_equal(left, right, rtol=rtol, atol=1e-13)


def load_saved(name):
    """Open a stored fit of simulated tubes. NumPy and pandas cannot read their later pickles."""
    written_under = {"format-1": {"numpy": "2"}, "format-2": {"numpy": "2", "pandas": "3"}}
    for library, version in written_under.get(name, {}).items():
        pytest.importorskip(library, minversion=version)
    return pickle.loads((Path(__file__).parent / "saved" / f"{name}.pickle").read_bytes())


CASES = Path(__file__).parent / "cases"
# Simulated tubes, with results worked out independently in test_balance_fit.
LEVELS = [5, 10, 25, 50, 100, 200]
SATURATING = {"ci": LEVELS, "ce": [0.93, 1.85, 6.3, 17.4, 59.8, 150], "mass_per_volume": 1}
STRAIGHT = {"ci": LEVELS, "ce": [2.61, 4.93, 12.9, 24.1, 51.0, 96.5], "mass_per_volume": 1}
RELEASING = {
    "ci": [0, 20, 50, 150, 400, 1000],
    "ce": [19.6, 25.9, 38.5, 80.4, 219, 590],
    "mass_per_volume": 0.0013,
}


def simulate(uptake, levels, ratio, seed, replicates=3, gamma_i=0.01, gamma_e=0.05):
    """Tubes of the isotherm `uptake`, by a root finder that the package does not use."""
    rng = np.random.default_rng(seed)
    true = [brentq(lambda c, ci=ci: c + ratio * uptake(c) - ci, 1e-12, 1e9) for ci in levels]
    ci = np.multiply(levels, 1 + gamma_i * rng.standard_normal(len(levels)))
    ce = np.repeat(true, replicates) * (1 + gamma_e * rng.standard_normal(len(levels) * replicates))
    nominal = np.repeat(levels, replicates)
    return pd.DataFrame({"nominal": nominal, "ci": ci.repeat(replicates), "ce": ce, "ratio": ratio})
