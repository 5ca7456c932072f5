"""The mass balance c + R·[X(c) − X0] = ci, solved for ln c."""

from __future__ import annotations

import numpy as np

from .._forms import Form, Place
from .._typing import Floats

# After a step this small, Halley's method has reached rounding error.
_LAST_STEP = 1e-5
_MOST_STEPS = 80
# A root further than this from the guess, in ln c, counts as none.
_REACH = 130.0


def ln_root(form: Form, at: Place, ci: Floats, ratio: Floats, guess: Floats) -> Floats:
    """NaN where there is no root. The last axis is that of `at`."""
    dose = ratio * at["size"]
    if form.root:
        root = np.log(form.root(ci, dose, at))
    else:
        root = _search(form, at, ci, dose, guess)
    return np.where(abs(root - guess) < _REACH - 1, root, np.nan)


def _search(form: Form, at: Place, ci: Floats, dose: Floats, ln_c: Floats) -> Floats:
    """Halley's method, with bisection wherever it leaves the bracket or stops closing in."""
    root = np.empty_like(ln_c)
    columns = np.arange(ln_c.shape[-1])
    low, high, allowed = ln_c - _REACH, ln_c + _REACH, np.full_like(ln_c, 4.0)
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
            moved = np.where(astray, (low + high) / 2, moved)
            allowed = np.where(astray, 4.0, allowed)
            unsettled &= high - low > _LAST_STEP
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
