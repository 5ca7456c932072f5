"""The mass balance c + R·[X(c) − X0] = ci, solved for ln c."""

from __future__ import annotations

import numpy as np

from .._forms import Form, Place
from .._typing import Floats

# After a step this small, Halley's method has reached rounding error.
_LAST_STEP = 1e-5
_MOST_STEPS = 80
# Where ln c is sought. Far below, because an almost flat curve can miss by that much and still be
# inside an interval.
_LOWEST, _HIGHEST = -1e9, 120.0


def ln_root(form: Form, at: Place, ci: Floats, ratio: Floats, guess: Floats) -> Floats:
    """NaN where there is no root. The last axis is that of `at`."""
    dose = ratio * at["size"]
    root = np.log(form.root(ci, dose, at)) if form.root else _search(form, at, ci, dose, guess)
    return np.where((root > _LOWEST / 2) & (root < _HIGHEST - 1), root, np.nan)


def _search(form: Form, at: Place, ci: Floats, dose: Floats, ln_c: Floats) -> Floats:
    """Halley's method, with bisection wherever it leaves the bracket or stops closing in."""
    root = np.empty_like(ln_c)
    columns = np.arange(ln_c.shape[-1])
    low, high, allowed = (np.full_like(ln_c, each) for each in (_LOWEST, _HIGHEST, 4.0))
    for _ in range(_MOST_STEPS):
        shape, slope, curvature, _partials = form.curve.shape(ln_c, at, ())
        c = np.exp(ln_c)
        excess, rise = c + dose * shape - ci, c + dose * slope
        step = excess / (excess * (c + dose * curvature) / (2 * rise) - rise)
        length, moved = abs(step), ln_c + step
        unsettled = ~(length < _LAST_STEP) | (abs(excess) > rise)
        if not np.count_nonzero(unsettled):
            ln_c = moved
            break
        below = excess < 0
        low, high = np.where(below, ln_c, low), np.where(below, high, ln_c)
        astray = unsettled & ~((moved > low) & (moved < high) & (length < allowed))
        allowed = length / 2
        if np.count_nonzero(astray):
            middle = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
            moved = np.where(astray, middle, moved)
            allowed = np.where(astray, 4 + abs(middle), allowed)
            unsettled &= (high - low > _LAST_STEP) & (high > _LOWEST / 2) & (low < _HIGHEST - 1)
        ln_c = moved
        going = unsettled.any(axis=0)
        if 2 * np.count_nonzero(going) < len(going):
            root[:, columns] = ln_c
            if not going.any():
                return root
            state = (columns, ln_c, low, high, allowed, ci, dose)
            columns, ln_c, low, high, allowed, ci, dose = (each[..., going] for each in state)
            at = {name: value[going] if np.ndim(value) else value for name, value in at.items()}
    root[:, columns] = ln_c
    return root
