"""One 15-tube fit from arrays, beside the same two steps written by hand."""

import numpy as np
from common import by_hand, ratio, time_in_turn

from statsmodels_freundlich import FreundlichWLS, example_tubes

tubes = example_tubes()
nominal, ci, ce = (tubes[name].to_numpy() for name in ("nominal", "ci", "ce"))


def ours() -> float:
    return FreundlichWLS(ci, ce, mass_per_volume=0.4, nominal=nominal).fit().kf_cv


def baseline() -> float:
    return by_hand(nominal, ci, ce, 0.4)[2]


if __name__ == "__main__":
    np.testing.assert_allclose(ours(), baseline(), rtol=1e-9)
    mine, theirs = time_in_turn(ours, baseline, rounds=15, calls=300)
    print(f"FreundlichWLS {np.median(mine) * 1e6:.0f} us, by hand {np.median(theirs) * 1e6:.0f} us")
    print(f"ratio {ratio(mine, theirs)}; at most 1.5")
