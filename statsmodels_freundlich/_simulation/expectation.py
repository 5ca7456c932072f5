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
    errors = PointErrors.of(points, np.array([exponent]), Gammas(*map(GammaEstimate.given, gammas)))
    lines = fit_lines(points, errors)[0]
    estimated = Gammas(
        *(GammaEstimate.from_squares(g**2 * df, df) for g, df in zip(gammas, gamma_df, strict=True))
    )
    df_resid = segments.counts - 2.0
    error_scale = ErrorScale(estimated, df_resid, df_resid)
    columns = {
        "kf_cv": kf_cv(np.sqrt(lines.intercept_variance.total)),
        "exponent_cv": exponent_cv(np.sqrt(lines.exponent_variance.total), exponent),
    }
    for name, variance in (("kf", lines.intercept_variance), ("exponent", lines.exponent_variance)):
        columns[f"{name}_margin"] = columns[f"{name}_cv"] * t_quantile(
            error_scale.df(variance), 0.05
        )
    return columns | {
        "delta_min": segments.min(points.delta),
        "delta_max": segments.max(points.delta),
        "ce_min": c_ref * 10 ** segments.min(points.log_ce),
        "ce_max": c_ref * 10 ** segments.max(points.log_ce),
        "n_tubes": segments.sum(points.replicates),
    }
