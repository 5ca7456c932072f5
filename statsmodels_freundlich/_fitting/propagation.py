"""Carry the uncertainty of a fit on: to Kd, and to draws for other models."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._messages import warn
from .._tubes.columns import Columns
from .._typing import Floats, Ints
from ..exceptions import ExtrapolationWarning, InputError
from .findings import among, well_outside
from .fits import kf_cv, kf_from_intercept
from .isotherm_results import IsothermResults
from .listings import by_isotherm
from .point_model import PointWLS
from .prediction import log_concentration


def kd_table(results: IsothermResults, ce: ArrayLike, alpha: float) -> pd.DataFrame:
    model = results.model
    if isinstance(ce, str | dict | pd.DataFrame):
        raise InputError("Give ce as a number or a list of numbers, in the unit of the fit.")
    values = np.atleast_1d(Columns(None).numbers("ce", ce))
    log_ce = log_concentration("ce", values, model.c_ref)
    known = ~np.isnan(log_ce)
    fitted, labels = results._fitted()
    tables = []
    for own_rows in _isotherm_rows(model, fitted, log_ce[known]):
        rows = np.full((len(values), len(results.params)), np.nan)
        rows[known] = own_rows
        line = results.get_prediction(rows, transform=False)
        # Kd is the KF that the isotherm would have with this ce as its c_ref.
        with np.errstate(over="ignore"):
            heights = np.vstack([line.predicted_mean, line.conf_int(alpha=alpha).T])
            kd, lower, upper = kf_from_intercept(heights, values)
        cv = kf_cv(line.se_mean)
        columns = {"kd": kd, "kd_se": kd * cv, "kd_cv": cv, "kd_lower": lower, "kd_upper": upper}
        tables.append(pd.DataFrame(columns, pd.Index(values, name="ce")))
    _warn_of_extrapolation(model, log_ce, fitted, labels)
    return by_isotherm(tables, labels)


def _isotherm_rows(model: PointWLS, fitted: Ints, log_ce: Floats) -> Iterator[Floats]:
    """Each isotherm's design at `log_ce`, averaged over the covariates of its points, as for KF."""
    design, points = model._design, model._sample.points
    if not len(log_ce) or design.has_only_lines(points):
        yield from (design.line_rows(log_ce, np.full(len(log_ce), place)) for place in fitted)
        return
    table, codes = model.points, points.isotherms.codes()
    for isotherm in fitted:
        own = table[codes == isotherm]
        each = np.tile(np.arange(len(own)), len(log_ce))
        rows = design.rows(log_ce.repeat(len(own)), own.iloc[each])
        yield rows.reshape(len(log_ce), len(own), -1).mean(axis=1)


def _warn_of_extrapolation(
    model: PointWLS, log_ce: Floats, fitted: Ints, labels: pd.Index | None
) -> None:
    points = model._sample.points
    least = points.isotherms.min(points.log_ce)[fitted]
    most = points.isotherms.max(points.log_ce)[fitted]
    outside = well_outside(log_ce, least[:, None], most[:, None])
    found = np.flatnonzero(outside.any(axis=1))
    for first in found[:1]:
        asked, low, high = model.c_ref * 10 ** np.array(
            [log_ce[outside[first]][0], least[first], most[first]]
        )
        lead = "" if labels is None else f"{among(labels, found)} "
        warn(
            f"{lead}ce = {asked:.3g} is well outside the measured ce ({low:.3g} to {high:.3g}), so "
            "its Kd is an extrapolation. The interval holds only if the isotherm does out there.",
            ExtrapolationWarning,
        )


def draw_parameters(results: IsothermResults, size: int, rng: np.random.Generator) -> pd.DataFrame:
    results._require_uncertainty()
    design, (fitted, labels) = results.model._design, results._fitted()
    contrasts = np.concatenate([design.heights[fitted], design.slopes[fitted]])
    covariance = results.cov_params()
    # The root is taken of the correlations, so that a covariate's unit costs no precision.
    sd = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(sd, sd))
    root = sd[:, None] * axes * np.sqrt(variances.clip(0))
    errors = contrasts @ root @ rng.standard_normal((len(root), size))

    # A normal over sqrt(χ²/df) is t. One quantile of χ² serves all parameters of a draw, as in a
    # multivariate t, although their degrees of freedom differ.
    tail = rng.uniform(size=size)
    distinct, which = np.unique(results._df(contrasts), return_inverse=True)
    for place in np.flatnonzero(np.isfinite(distinct)):
        errors[which == place] /= np.sqrt(special.chdtri(distinct[place], tail) / distinct[place])

    intercepts, exponents = np.split((contrasts @ results.params)[:, None] + errors, 2)
    with np.errstate(over="ignore"):
        kfs = kf_from_intercept(intercepts, results.model.c_ref)
    index = pd.RangeIndex(size, name="draw")
    tables = [
        pd.DataFrame({"kf": kf, "exponent": exponent}, index)
        for kf, exponent in zip(kfs, exponents, strict=True)
    ]
    return by_isotherm(tables, labels)
