"""Regression of one estimate from each isotherm, allowing for variation between isotherms.

Each estimate has its own variance v. The isotherms also differ at random, with the variance τ².
The weights are 1/(v + τ²), and τ is estimated as by Paule and Mandel (1982).
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from scipy import optimize

from .._messages import option
from .._tubes.columns import as_number
from .._typing import Floats
from .._uncertainty.distributions import f_tail, t_quantile
from ..exceptions import InputError

#: A given τ is doubted where the scatter of the estimates has a smaller p-value than this.
SCATTER_LEVEL = 0.01


class Basis(Enum):
    """Where τ comes from."""

    ESTIMATED = auto()
    GIVEN = auto()
    #: There are as many coefficients as isotherms, so τ cannot be estimated, and is taken as 0.
    ASSUMED_ZERO = auto()
    #: Some estimate has no standard error. All have equal weights, and τ is all of their scatter.
    EQUAL_WEIGHTS = auto()


@dataclass(frozen=True)
class BetweenFit:
    params: Floats
    #: (X′WX)⁻¹, which `scale` turns into the covariance.
    normalized_covariance: Floats
    weights: Floats
    #: 1, except under equal weights, where it is the variance of the residuals.
    scale: float
    between_sd: float
    basis: Basis
    #: Q, the weighted sum of squares of the residuals.
    q_statistic: float
    df_resid: int
    #: The degrees of freedom of tests and intervals; infinite for the normal distribution.
    df: float

    @property
    def covariance(self) -> Floats:
        return self.scale * self.normalized_covariance

    @property
    def q_pvalue(self) -> float:
        """The test of a given τ against the scatter; NaN where τ was not given."""
        if self.basis is not Basis.GIVEN or self.df_resid == 0:
            return np.nan
        return float(f_tail(self.q_statistic / self.df_resid, self.df_resid, self.df))

    def variance(self, rows: Floats) -> Floats:
        """The variance of each row times the coefficients."""
        return (rows @ self.covariance * rows).sum(axis=1)

    def interval(self, rows: Floats, alpha: float) -> tuple[Floats, Floats, Floats]:
        """Each row times the coefficients, and the lower and upper ends of its interval."""
        estimate = rows @ self.params
        margin = t_quantile(self.df or np.nan, alpha) * np.sqrt(self.variance(rows))
        return estimate, estimate - margin, estimate + margin

    def joint_pvalue(self, rows: Floats) -> float:
        """The F test that every row times the coefficients is zero."""
        effects = rows @ self.params
        covariance = rows @ self.covariance @ rows.T
        if not np.diag(covariance).min() > 0:
            return np.nan
        statistic = effects @ np.linalg.solve(covariance, effects) / len(rows)
        return float(f_tail(statistic, len(rows), self.df))


def as_between_sd(between_sd: float | None) -> float | None:
    if between_sd is None:
        return None
    value = as_number("between_sd", between_sd)
    if value < 0:
        raise InputError(
            f"{option('between_sd')} is a standard deviation, so it cannot be {value:g}. Give 0 "
            "or more, or leave it out to have it estimated."
        )
    return value


def fit_between(
    response: Floats,
    variance: Floats,
    exog: Floats,
    *,
    own_df: Floats,
    between_sd: float | None = None,
) -> BetweenFit:
    """Fit a design of full rank.

    `variance` is NaN for an estimate without a standard error. `own_df` has the residual degrees
    of freedom of each isotherm's own fit, and is infinite where its variance is taken as exact.
    """
    df_resid = exog.shape[0] - exog.shape[1]
    df: float = df_resid
    if not (variance > 0).all():
        basis, weights = Basis.EQUAL_WEIGHTS, np.ones(len(response))
    else:
        if between_sd is not None:
            basis = Basis.GIVEN
        elif df_resid == 0:
            basis, between_sd = Basis.ASSUMED_ZERO, 0.0
        else:
            basis, between_sd = Basis.ESTIMATED, _paule_mandel(response, variance, exog)
        if basis is not Basis.ESTIMATED:
            df = max(float(own_df.min()), 1.0)
        weights = 1 / (variance + between_sd**2)

    params, normalized_covariance, q_statistic = _weighted_fit(response, exog, weights)
    scale = 1.0
    if basis is Basis.EQUAL_WEIGHTS or between_sd is None:
        scale = q_statistic / df_resid if df_resid else np.nan
        between_sd = float(np.sqrt(scale))
    return BetweenFit(
        params=params,
        normalized_covariance=normalized_covariance,
        weights=weights,
        scale=scale,
        between_sd=between_sd,
        basis=basis,
        q_statistic=q_statistic,
        df_resid=df_resid,
        df=df,
    )


def _weighted_fit(response: Floats, exog: Floats, weights: Floats) -> tuple[Floats, Floats, float]:
    """The coefficients, (X′WX)⁻¹ and Q."""
    root = np.sqrt(weights)
    orthogonal, triangle = np.linalg.qr(exog * root[:, None])
    inverse = np.linalg.inv(triangle)
    params = inverse @ (orthogonal.T @ (response * root))
    residuals = (response - exog @ params) * root
    return params, inverse @ inverse.T, float(residuals @ residuals)


def _paule_mandel(response: Floats, variance: Floats, exog: Floats) -> float:
    """The τ at which Q equals its degrees of freedom, or 0 if Q is below them already."""
    df_resid = exog.shape[0] - exog.shape[1]

    def excess(between_sd: float) -> float:
        weights = 1 / (variance + between_sd**2)
        return _weighted_fit(response, exog, weights)[2] - df_resid

    if excess(0.0) <= 0:
        return 0.0
    # Q falls as τ grows, and is too small once τ exceeds the unweighted scatter.
    unweighted_sum = _weighted_fit(response, exog, np.ones(len(response)))[2]
    too_large = 2 * np.sqrt(unweighted_sum / df_resid)
    if too_large == 0 or excess(too_large) >= 0:  # the scatter is only rounding error
        return float(too_large)
    return float(optimize.brentq(excess, 0.0, too_large, xtol=1e-13 * too_large))
