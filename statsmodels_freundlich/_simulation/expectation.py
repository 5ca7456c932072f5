"""The precision that error-free points promise, without simulation."""

from __future__ import annotations

import numpy as np

from .._paper.estimates import exponent_cv, kf_cv
from .._paper.straight_lines import fit_lines
from .._tubes.grouping import Points
from .._typing import Floats
from .._uncertainty.covariance import PointErrors
from .._uncertainty.distributions import t_quantile
from .._uncertainty.gammas import GammaEstimate, Gammas
from .._uncertainty.scale_and_df import ErrorScale


@np.errstate(all="ignore")
def expected_precision(
    points: Points,
    exponent: float,
    gammas: tuple[float, float],
    gamma_df: tuple[Floats, Floats],
    c_ref: float,
) -> dict[str, Floats]:
    """For each design in `points`; `gamma_df` is what it offers for estimating γi and γe."""
    segments = points.isotherms
    (gamma_i, gamma_e), (df_i, df_e) = gammas, gamma_df
    true = Gammas(GammaEstimate.given(gamma_i), GammaEstimate.given(gamma_e))
    lines = fit_lines(points, PointErrors.of(points, np.array([exponent]), true))[0]
    estimated = Gammas(
        for_ci=GammaEstimate.from_squares(gamma_i**2 * df_i, df_i),
        for_ce=GammaEstimate.from_squares(gamma_e**2 * df_e, df_e),
    )
    df_resid = segments.counts - 2.0
    error_scale = ErrorScale(estimated, chi2=df_resid, df_resid=df_resid)
    columns = {
        "kf_cv": kf_cv(np.sqrt(lines.intercept_variance.total)),
        "exponent_cv": exponent_cv(np.sqrt(lines.exponent_variance.total), exponent),
    }
    for name, variance in (("kf", lines.intercept_variance), ("exponent", lines.exponent_variance)):
        t = t_quantile(error_scale.df(variance), alpha=0.05)
        columns[f"{name}_margin"] = columns[f"{name}_cv"] * t
    return columns | {
        "delta_min": segments.min(points.delta),
        "delta_max": segments.max(points.delta),
        "ce_min": c_ref * 10 ** segments.min(points.log_ce),
        "ce_max": c_ref * 10 ** segments.max(points.log_ce),
        "n_tubes": segments.sum(points.replicates),
    }
