"""The equations of a batch sorption experiment, as broadcasting NumPy functions.

Equation numbers are those of J.J.T.I. Boesten, *Estimating the coefficients of variation of
Freundlich parameters with weighted least squares analysis*. Logarithms are to base 10, and CVs
are fractions. The functions do not check their arguments.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._typing import Floats

__all__ = [
    "cov_log_sorbed_log_ce",
    "cov_shared_ci",
    "delta_cv",
    "equilibrium_concentration",
    "expected_delta",
    "fractional_decrease",
    "freundlich",
    "log_sorbed_sd",
    "sigma",
    "sorbed_amount",
    "sorbed_cv",
    "variance_parts",
]

LN10 = math.log(10)


def freundlich(ce: ArrayLike, kf: ArrayLike, exponent: ArrayLike, c_ref: ArrayLike = 1.0) -> Floats:
    """Sorbed amount X on the Freundlich isotherm (Eq. 1).

    Parameters
    ----------
    ce : array_like
        Equilibrium concentration.
    kf, exponent : array_like
        KF and N.
    c_ref : array_like, default 1
        Reference concentration, in the unit of `ce`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> float(freundlich(4.0, kf=3.0, exponent=0.5))
    6.0
    """
    return np.multiply(kf, c_ref) * np.power(np.divide(ce, c_ref), exponent)


def sorbed_amount(ci: ArrayLike, ce: ArrayLike, mass_per_volume: ArrayLike) -> Floats:
    """Sorbed amount X, as what left the solution (Eq. 2).

    Parameters
    ----------
    ci, ce : array_like
        Initial and equilibrium concentration.
    mass_per_volume : array_like
        R, the mass of sorbent over the volume of solution.

    Returns
    -------
    ndarray
    """
    return np.divide(np.subtract(ci, ce), mass_per_volume)


def fractional_decrease(ci: ArrayLike, ce: ArrayLike) -> Floats:
    """Measured fractional decrease δ of the concentration (Eq. 3).

    Parameters
    ----------
    ci, ce : array_like
        Initial and equilibrium concentration.

    Returns
    -------
    ndarray
    """
    return np.divide(np.subtract(ci, ce), ci)


def expected_delta(
    ce: ArrayLike,
    kf: ArrayLike,
    exponent: ArrayLike,
    mass_per_volume: ArrayLike,
    c_ref: ArrayLike = 1.0,
) -> Floats:
    """Fractional decrease δ that an isotherm gives at `ce` (Eq. 4).

    Parameters
    ----------
    ce : array_like
        Equilibrium concentration.
    kf, exponent : array_like
        KF and N.
    mass_per_volume : array_like
        R.
    c_ref : array_like, default 1
        Reference concentration, in the unit of `ce`.

    Returns
    -------
    ndarray
    """
    removed = np.multiply(mass_per_volume, freundlich(ce, kf, exponent, c_ref))
    return removed / np.add(ce, removed)


def equilibrium_concentration(
    ci: ArrayLike,
    kf: ArrayLike,
    exponent: ArrayLike,
    mass_per_volume: ArrayLike,
    c_ref: ArrayLike = 1.0,
) -> Floats:
    """The ce at which the isotherm (Eq. 1) meets the mass balance (Eq. 2).

    Parameters
    ----------
    ci : array_like
        Initial concentration, positive.
    kf, exponent : array_like
        KF and N, both positive.
    mass_per_volume : array_like
        R, positive.
    c_ref : array_like, default 1
        Reference concentration, in the unit of `ci`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> round(float(equilibrium_concentration(10.0, kf=3.0, exponent=0.5, mass_per_volume=1)), 12)
    4.0
    """
    n = np.asarray(exponent, dtype=float)
    # With u = ln(ce/ci) the balance is ln(e^u + e^(b + N u)) = 0. That is convex and rising in
    # u, so Newton's method falls to the root from any start above it, and cannot overflow.
    b = np.log(np.multiply(mass_per_volume, kf)) + (n - 1) * np.log(np.divide(ci, c_ref))
    u = np.minimum(0.0, -b / n)
    for _ in range(100):
        excess = np.logaddexp(u, b + n * u)
        step = excess / (np.exp(u - excess) + n * np.exp(b + n * u - excess))
        u = u - step
        if not np.any(step > 1e-14 * np.abs(u)):
            break
    return np.multiply(ci, np.exp(u))


def variance_parts(
    delta: ArrayLike,
    exponent: ArrayLike,
    gamma_i: ArrayLike,
    gamma_e: ArrayLike,
    replicates: ArrayLike = 1,
) -> tuple[Floats, Floats]:
    """The two terms of σ², the variance of a point about the line (Eq. 8).

    Parameters
    ----------
    delta : array_like
        Fractional decrease δ.
    exponent : array_like
        N.
    gamma_i, gamma_e : array_like
        CV of one measurement of ci, and of ce.
    replicates : array_like, default 1
        U, the number of tubes in the point.

    Returns
    -------
    from_ci, from_ce : ndarray
    """
    through_ce = np.divide(1 / LN10, delta) - np.subtract(1, exponent) / LN10
    return cov_shared_ci(delta, gamma_i), np.square(np.multiply(through_ce, gamma_e)) / replicates


def sigma(
    delta: ArrayLike,
    exponent: ArrayLike,
    gamma_i: ArrayLike,
    gamma_e: ArrayLike,
    replicates: ArrayLike = 1,
) -> Floats:
    """Standard deviation σ of a point about the line, in log units (Eq. 8).

    Parameters
    ----------
    delta, exponent, gamma_i, gamma_e, replicates : array_like
        As in `variance_parts`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> round(float(sigma(0.5, 0.9, gamma_i=0.01, gamma_e=0.05, replicates=3)), 4)
    0.0254
    """
    from_ci, from_ce = variance_parts(delta, exponent, gamma_i, gamma_e, replicates)
    return np.sqrt(from_ci + from_ce)


def delta_cv(
    delta: ArrayLike, gamma_i: ArrayLike, gamma_e: ArrayLike, replicates: ArrayLike = 1
) -> Floats:
    """CV of a measured δ (Eq. 17).

    Parameters
    ----------
    delta, gamma_i, gamma_e, replicates : array_like
        As in `variance_parts`.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> round(float(delta_cv(0.5, gamma_i=0.01, gamma_e=0.05, replicates=3)), 3)
    0.031
    """
    return np.subtract(1, delta) / delta * np.hypot(gamma_i, gamma_e / np.sqrt(replicates))


def sorbed_cv(delta: ArrayLike, gamma_i: ArrayLike, gamma_e: ArrayLike) -> Floats:
    """CV of one tube's X (Eq. A4).

    Parameters
    ----------
    delta, gamma_i, gamma_e : array_like
        As in `variance_parts`.

    Returns
    -------
    ndarray
    """
    return np.hypot(gamma_i, np.subtract(1, delta) * gamma_e) / delta


def log_sorbed_sd(delta: ArrayLike, gamma_i: ArrayLike, gamma_e: ArrayLike) -> Floats:
    """Standard deviation of one tube's log X (Eq. A6).

    Parameters
    ----------
    delta, gamma_i, gamma_e : array_like
        As in `variance_parts`.

    Returns
    -------
    ndarray
    """
    return sorbed_cv(delta, gamma_i, gamma_e) / LN10


def cov_log_sorbed_log_ce(delta: ArrayLike, gamma_e: ArrayLike) -> Floats:
    """Covariance of one tube's log X and log ce (Eq. A10).

    Parameters
    ----------
    delta, gamma_e : array_like
        As in `variance_parts`.

    Returns
    -------
    ndarray
    """
    return np.subtract(delta, 1) / delta * np.square(np.divide(gamma_e, LN10))


def cov_shared_ci(delta: ArrayLike, gamma_i: ArrayLike) -> Floats:
    """Covariance of the residuals of two tubes with one ci measurement (Eq. A23).

    Parameters
    ----------
    delta, gamma_i : array_like
        As in `variance_parts`.

    Returns
    -------
    ndarray
    """
    return np.square(np.divide(gamma_i, LN10) / delta)
