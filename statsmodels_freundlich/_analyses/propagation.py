"""Carry the uncertainty of a fit on: to Kd, and to draws for other models."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._findings.finding import well_outside
from .._findings.messages import among
from .._fitting.frames import by_isotherm
from .._fitting.record import FittedIsotherms
from .._messages import warn
from .._paper.estimates import LineEstimates, kf_from_intercept
from .._tubes.columns import Columns, log_concentration
from .._typing import Floats
from ..exceptions import ExtrapolationWarning, InputError


def as_values(name: str, values: ArrayLike, beside: Columns | None = None) -> Floats:
    """`beside` holds others, with which these must be aligned."""
    if isinstance(values, str | dict | pd.DataFrame):
        raise InputError(f"Give {name} as a number or a list of numbers, in the unit of the fit.")
    return np.atleast_1d((beside or Columns(None)).numbers(name, values))


def kd_table(record: FittedIsotherms, ce: ArrayLike, alpha: float) -> pd.DataFrame:
    values = as_values("ce", ce)
    log_ce = log_concentration("ce", values, record.c_ref)
    known, tables = ~np.isnan(log_ce), []
    for isotherm in record.fitted:
        table = np.full((len(values), 5), np.nan)
        with np.errstate(all="ignore"):
            kd, cv, lower, upper = record.estimates.kd(isotherm, values[known], alpha)
            table[known] = np.column_stack([kd, abs(kd) * cv, cv, lower, upper])
        names = ["kd", "kd_se", "kd_cv", "kd_lower", "kd_upper"]
        tables.append(pd.DataFrame(table, pd.Index(values, name="ce"), names))
    _warn_of_extrapolation(record, log_ce)
    return by_isotherm(tables, record.fitted_labels)


def _warn_of_extrapolation(record: FittedIsotherms, log_ce: Floats) -> None:
    points, fitted, labels = record.batch.grouping.points, record.fitted, record.fitted_labels
    least = points.isotherms.min(points.log_ce)[fitted]
    most = points.isotherms.max(points.log_ce)[fitted]
    outside = well_outside(log_ce, least[:, None], most[:, None])
    found = np.flatnonzero(outside.any(axis=1))
    if not len(found):
        return
    first = found[0]
    asked = record.c_ref * 10 ** log_ce[outside[first]][0]
    low, high = record.c_ref * 10 ** least[first], record.c_ref * 10 ** most[first]
    lead = "" if labels is None else f"{among(labels, found, first)} "
    warn(
        f"{lead}ce = {asked:.3g} is far outside the measured ce ({low:.3g} to {high:.3g}), so its "
        "Kd is an extrapolation. Its interval is valid only if the isotherm keeps its form there.",
        ExtrapolationWarning,
    )


def draw_parameters(record: FittedIsotherms, size: int, rng: np.random.Generator) -> pd.DataFrame:
    """Draws of KF and N from a model's coefficients."""
    estimates, fitted = record.estimates, record.fitted
    assert isinstance(estimates, LineEstimates)
    design, fit, error_scale = estimates.design, estimates.fit, record.error_scale
    assert design is not None and fit is not None
    contrasts = np.concatenate([design.heights[fitted], design.slopes[fitted]])
    covariance = error_scale.scale * fit.covariance.total
    # The root is taken of the correlations, so that a covariate's unit costs no precision.
    sd = np.sqrt(np.diag(covariance))
    variances, axes = np.linalg.eigh(covariance / np.outer(sd, sd))
    root = sd[:, None] * axes * np.sqrt(variances.clip(0))
    errors = contrasts @ root @ rng.standard_normal((len(root), size))

    # A normal over sqrt(χ²/df) is t. One quantile of χ² serves all parameters of a draw, as in a
    # multivariate t, although their degrees of freedom differ.
    tail = rng.uniform(size=size)
    distinct, which = np.unique(error_scale.df(fit.variance(contrasts)), return_inverse=True)
    for place in np.flatnonzero(np.isfinite(distinct)):
        errors[which == place] /= np.sqrt(special.chdtri(distinct[place], tail) / distinct[place])

    intercepts, exponents = np.split((contrasts @ fit.params)[:, None] + errors, 2)
    with np.errstate(over="ignore"):
        kfs = kf_from_intercept(intercepts, record.c_ref)
    index = pd.RangeIndex(size, name="draw")
    tables = [
        pd.DataFrame({"kf": kf, "exponent": exponent}, index)
        for kf, exponent in zip(kfs, exponents, strict=True)
    ]
    return by_isotherm(tables, record.fitted_labels)
