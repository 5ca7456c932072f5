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
    series = 1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x / 120)))
    return np.where(abs(x) < _SMALL, series, np.expm1(x) / x)


def log1p_ratio(x: Floats, one_plus_x: Floats | None = None) -> Floats:
    """ln(1 + x)/x, which is 1 at x = 0. Give `one_plus_x` too if x can be very near −1."""
    series = 1 - x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5)))
    return np.where(
        abs(x) < _SMALL, series, np.log(1 + x if one_plus_x is None else one_plus_x) / x
    )


def box_cox(ln_c: Floats, power: Floats) -> Floats:
    """(c^power − 1)/power, which is ln c at a power of 0."""
    return ln_c * expm1_ratio(power * ln_c)
