"""Functions for writing shapes that stay exact at a limit, where their formula is 0/0.

All take complex numbers, since derivatives come from a complex step. SciPy's versions do not.
"""

from __future__ import annotations

import numpy as np

from .._typing import Floats

# Under this, a few terms of the series are exact to rounding error.
_SMALL = 1e-3


def logit(share: Floats) -> Floats:
    return np.log(share / (1 - share))


def expit(ln_odds: Floats) -> Floats:
    """The inverse of `logit`."""
    return 1 / (1 + np.exp(-ln_odds))


def expm1_ratio(x: Floats) -> Floats:
    """(eˣ − 1)/x, which is 1 at x = 0."""
    return _mended_near_zero(np.expm1(x) / x, x, series=(1, 1 / 2, 1 / 6, 1 / 24, 1 / 120))


def log1p_ratio(x: Floats, one_plus_x: Floats | None = None) -> Floats:
    """ln(1 + x)/x, which is 1 at x = 0. Give `one_plus_x` too if x can be very near −1."""
    logarithm = _log(1 + x if one_plus_x is None else one_plus_x)
    return _mended_near_zero(logarithm / x, x, series=(1, -1 / 2, 1 / 3, -1 / 4, 1 / 5))


def box_cox(ln_c: Floats, power: Floats) -> Floats:
    """(c^power − 1)/power, which is ln c at a power of 0."""
    return ln_c * expm1_ratio(power * ln_c)


def _log(x: Floats) -> Floats:
    """NumPy's complex logarithm is very slow near 1, and a complex step needs only first order."""
    if not np.iscomplexobj(x):
        return np.log(x)
    return np.log(x.real) + 1j * (x.imag / x.real)


def _mended_near_zero(values: Floats, x: Floats, series: tuple[float, ...]) -> Floats:
    """The `values`, but from their power series in `x` where that is small."""
    small = abs(x.real) < _SMALL
    if not np.count_nonzero(small):
        return values
    small_x = np.asarray(x)[small]
    total = series[-1]
    for coefficient in series[-2::-1]:
        total = coefficient + small_x * total
    values = np.array(values)
    values[small] = total
    return values
