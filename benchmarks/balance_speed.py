"""The mass-balance fit of Langmuir on 18 tubes, with intervals, beside curve_fit without any."""

import tracemalloc
import warnings

import numpy as np
import pandas as pd
from common import langmuir, ratio, simulate, time_in_turn
from scipy import optimize

from statsmodels_freundlich import FreundlichWarning, IsothermGLS, fit_isotherms


def tubes_of(number: int) -> pd.DataFrame:
    return simulate(lambda c: langmuir(c, 50, 0.1), [5, 10, 25, 50, 100, 200], 1, 3, number)


def ours(tubes: pd.DataFrame) -> pd.DataFrame:
    options = {"mass_per_volume": "mass_per_volume", "nominal": "nominal", "progress": False}
    return fit_isotherms(tubes, "isotherm", form="langmuir", **options)


def one_curve_fit(ci: np.ndarray, ce: np.ndarray) -> np.ndarray:
    return optimize.curve_fit(langmuir, ce, ci - ce, [(ci - ce).max(), 1 / np.median(ce)])[0]


def loop(tubes: pd.DataFrame) -> list[np.ndarray]:
    groups = tubes.groupby("isotherm")
    return [one_curve_fit(own["ci"].to_numpy(), own["ce"].to_numpy()) for _, own in groups]


def main() -> None:
    nominal, ci, ce = tubes_of(1)[["nominal", "ci", "ce"]].to_numpy().T
    options = {"form": "langmuir", "mass_per_volume": 1, "nominal": nominal}
    mine, theirs = time_in_turn(
        lambda: IsothermGLS(ci, ce, **options).fit().conf_int(),
        lambda: one_curve_fit(ci, ce),
        rounds=9,
        calls=30,
    )
    print(
        f"one fit: {np.median(mine) * 1e3:.1f} ms, {ratio(mine, theirs)} curve_fit calls; under 60"
    )
    tubes = tubes_of(5000)
    mine, theirs = time_in_turn(lambda: ours(tubes), lambda: loop(tubes), rounds=5)
    print(
        f"5,000 isotherms: {np.median(mine):.2f} s, {ratio(theirs, mine)} times faster; at least 1"
    )
    large = tubes_of(200_000)
    small, big = time_in_turn(lambda: ours(tubes), lambda: ours(large), rounds=2)
    print(f"200,000: time per isotherm {ratio(big / 40, small)}; at most 2")
    tracemalloc.start()
    ours(large)
    peak = 1 + tracemalloc.get_traced_memory()[1] / large.memory_usage().sum()
    print(f"  peak memory {peak:.1f} times the input; under 6")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FreundlichWarning)
    main()
