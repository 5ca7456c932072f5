"""Tails and quantiles of t and F, for any degrees of freedom up to infinity."""

from __future__ import annotations

import functools

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.typing import ArrayLike
from scipy import special

from .._tubes.columns import as_number
from .._typing import Floats
from ..exceptions import InputError

# Exact quantiles are slow enough to dominate a large table; past this many, interpolate.
_MANY = 100
_LEAST_DF = 2.0


def as_alpha(alpha: float) -> float:
    if not 0 < as_number("alpha", alpha) < 1:
        raise InputError(f"alpha={alpha:g} cannot be used. Give alpha=0.05 for a 95 % interval.")
    return float(alpha)


def t_quantile(df: ArrayLike, alpha: float) -> Floats:
    """The multiple of the standard error in a two-sided 1 - alpha interval."""
    alpha = as_alpha(alpha)
    df = np.asarray(df, dtype=float)
    curve = _quantile_curve(alpha) if df.size > _MANY else None
    if curve is None:
        return _exact_quantile(df, alpha)
    covered = df >= _LEAST_DF
    quantiles = np.exp(curve(1 / np.where(covered, df, _LEAST_DF)))
    quantiles[~covered] = _exact_quantile(df[~covered], alpha)
    return quantiles


def _exact_quantile(df: Floats, alpha: float) -> Floats:
    tail = alpha / 2
    finite = np.where(np.isinf(df), 1.0, df)
    rough = special.stdtrit(finite, tail)
    # Before 1.17, SciPy's inverse is good to only ten digits; one Newton step restores the rest.
    with np.errstate(all="ignore"):
        log_density = -(finite + 1) / 2 * np.log1p(rough**2 / finite)
        density = np.exp(log_density - special.betaln(finite / 2, 0.5)) / np.sqrt(finite)
        refined = rough - (special.stdtr(finite, rough) - tail) / density
    return -np.where(np.isinf(df), special.ndtri(tail), refined)


@functools.lru_cache
def _quantile_curve(alpha: float) -> Chebyshev | None:
    """The log quantile as a polynomial in 1/df, if one matches it to 1e-12."""

    def exact(inverse_df: Floats) -> Floats:
        return np.log(_exact_quantile(1 / inverse_df, alpha))

    curve = Chebyshev.interpolate(exact, 20, domain=[0, 1 / _LEAST_DF])
    probes = np.linspace(1e-6, 1 / _LEAST_DF, 101)
    return curve if np.abs(curve(probes) - exact(probes)).max() < 1e-12 else None


def f_tail(statistic: ArrayLike, df_num: ArrayLike, df_denom: ArrayLike) -> Floats:
    """P(F > statistic); with infinite `df_denom` that is the χ² test."""
    infinite = np.isinf(df_denom)
    if not np.count_nonzero(infinite):
        return special.fdtrc(df_num, df_denom, statistic)
    return np.where(
        infinite,
        special.chdtrc(df_num, np.multiply(statistic, df_num)),
        special.fdtrc(df_num, np.where(infinite, np.nan, df_denom), statistic),
    )


def f_quantile(df_num: float, df_denom: float, alpha: float) -> float:
    """The value that `f_tail` takes to `alpha`."""
    if np.isinf(df_denom):
        return float(special.chdtri(df_num, alpha)) / df_num
    return float(special.fdtri(df_num, df_denom, 1 - alpha))


def t_tail(statistic: ArrayLike, df: ArrayLike) -> Floats:
    """The two-sided p-value of a t statistic."""
    return f_tail(np.square(statistic), 1, df)
