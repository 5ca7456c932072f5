"""One 15-tube fit from arrays, beside the same two steps written by hand."""

import numpy as np
from common import best_times, by_hand

from statsmodels_freundlich import FreundlichWLS, example_tubes

tubes = example_tubes()
nominal, ci, ce = (tubes[name].to_numpy() for name in ("nominal", "ci", "ce"))


def ours() -> float:
    return FreundlichWLS(ci, ce, mass_per_volume=0.4, nominal=nominal).fit().kf_cv


def baseline() -> float:
    return by_hand(nominal, ci, ce, 0.4)[2]


if __name__ == "__main__":
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-9)
    mine, theirs = best_times(ours, baseline, rounds=30, calls=100)
    print(f"FreundlichWLS {mine * 1e6:.0f} us, by hand {theirs * 1e6:.0f} us")
    print(f"ratio {mine / theirs:.2f} (at most 1.5)")
