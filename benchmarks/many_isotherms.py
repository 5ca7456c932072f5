"""fit_isotherms beside groupby.apply, and beside itself on larger tables (needs about 3 GB)."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
from common import EXPERIMENT, by_hand, ratio, time_in_turn

from statsmodels_freundlich import FreundlichWarning, fit_isotherms


def ours(tubes: pd.DataFrame, pool: bool = False) -> pd.DataFrame:
    return fit_isotherms(
        tubes, by="isotherm", mass_per_volume="mass_per_volume", nominal="nominal", pool=pool
    )


def baseline(tubes: pd.DataFrame) -> pd.Series:
    return tubes.groupby("isotherm")[["nominal", "ci", "ce"]].apply(
        lambda group: by_hand(*group.to_numpy().T, dose=1.0)
    )


def peak_over_input(tubes: pd.DataFrame, pool: bool = False) -> float:
    """Peak memory, the input included, over that of the input."""
    tracemalloc.start()
    ours(tubes, pool)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return 1 + peak / tubes.memory_usage().sum()


def main() -> None:
    tubes = EXPERIMENT.simulate(20_000, seed=0)
    shuffled = tubes.sample(frac=1, random_state=0)
    ours(tubes)
    theirs, mine, unsorted = time_in_turn(
        lambda: baseline(tubes), lambda: ours(tubes), lambda: ours(shuffled), rounds=5
    )
    print(f"20,000 isotherms: {np.median(mine) * 1e3:.0f} ms, by hand {np.median(theirs):.1f} s")
    print(f"  {ratio(theirs, mine)} times faster; at least 60")
    print(f"  with shuffled rows {ratio(theirs, unsorted)}")
    for number in (200_000, 1_000_000):
        large = EXPERIMENT.simulate(number, seed=0)
        small, big = time_in_turn(lambda: ours(tubes), lambda large=large: ours(large), rounds=3)
        print(f"{number:,}: time per isotherm {ratio(big / number, small / 20_000)}; at most 2")
        alone, pooled = peak_over_input(large), peak_over_input(large, pool=True)
        print(f"  peak memory {alone:.1f} times the input, pooled {pooled:.1f}; under 6")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FreundlichWarning)
    main()
