"""The predicted ĉ: the root of the mass balance c + R·[X(c) − X0] = ci.

X − X0 is a size times a shape, so with dose = R·size the balance reads c + dose·shape(c) = ci. Its
left side rises with c, so there is one root or none. Some forms have a formula for it. For the
others it is sought in ln c, by Halley's method inside a bracket that shrinks with every step.
"""

from __future__ import annotations

import numpy as np

from .._forms import Form, Place
from .._typing import Floats

# After a step this small, Halley's method has reached rounding error.
_LAST_STEP = 1e-5
_MOST_STEPS = 80
_LONGEST_FIRST_STEP = 4.0
# The first bracket of ln c. It reaches far below, because an almost flat curve can miss by that
# much and still be inside an interval.
_LOWEST, _HIGHEST = -1e9, 120.0
# A search that ends outside these has run into that bracket.
_LOWEST_ROOT, _HIGHEST_ROOT = _LOWEST / 2, _HIGHEST - 1


def ln_root(form: Form, at: Place, ci: Floats, ratio: Floats, guess: Floats) -> Floats:
    """The logarithm of ĉ, or NaN where there is no root. The axes are (point, trial)."""
    dose = ratio * at["size"]
    if form.root is None:
        root = _halley(form, at, ci, dose, guess)
    else:
        root = np.log(form.root(ci, dose, at))
    return np.where((root > _LOWEST_ROOT) & (root < _HIGHEST_ROOT), root, np.nan)


def _halley(form: Form, at: Place, ci: Floats, dose: Floats, ln_c: Floats) -> Floats:
    """Bisection takes over wherever a step leaves the bracket, or is not half the one before."""
    root = np.empty_like(ln_c)
    running = np.arange(ln_c.shape[-1])
    low = np.full(ln_c.shape, _LOWEST)
    high = np.full(ln_c.shape, _HIGHEST)
    longest_step = np.full(ln_c.shape, _LONGEST_FIRST_STEP)
    for _ in range(_MOST_STEPS):
        shape = form.curve.second_order(ln_c, at, ())
        c = np.exp(ln_c)
        excess = c + dose * shape.value - ci
        first_derivative = c + dose * shape.slope
        second_derivative = c + dose * shape.curvature
        step = excess / (excess * second_derivative / (2 * first_derivative) - first_derivative)
        length = abs(step)
        moved = ln_c + step
        unfinished = ~(length < _LAST_STEP) | (abs(excess) > first_derivative)
        if not np.count_nonzero(unfinished):
            ln_c = moved
            break

        below_root = excess < 0
        low = np.where(below_root, ln_c, low)
        high = np.where(below_root, high, ln_c)
        rejected = unfinished & ~((moved > low) & (moved < high) & (length < longest_step))
        longest_step = length / 2
        if np.count_nonzero(rejected):
            # On the scale of arcsinh, a few bisections cross the whole of the first bracket.
            middle = np.sinh((np.arcsinh(low) + np.arcsinh(high)) / 2)
            moved = np.where(rejected, middle, moved)
            longest_step = np.where(rejected, _LONGEST_FIRST_STEP + abs(middle), longest_step)
            unfinished &= (high - low > _LAST_STEP) & (high > _LOWEST_ROOT) & (low < _HIGHEST_ROOT)
        ln_c = moved

        # Once most trials are done, it pays to go on with the rest alone.
        kept = unfinished.any(axis=0)
        if 2 * np.count_nonzero(kept) < len(kept):
            root[:, running] = ln_c
            if not kept.any():
                return root
            running, ci, dose = running[kept], ci[:, kept], dose[:, kept]
            ln_c, low, high = ln_c[:, kept], low[:, kept], high[:, kept]
            longest_step = longest_step[:, kept]
            at = {name: value[kept] if np.ndim(value) else value for name, value in at.items()}
    root[:, running] = ln_c
    return root
