"""Short ways to fit, and reference calculations with dense matrices that share no code with us."""

import numpy as np
import pandas as pd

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
