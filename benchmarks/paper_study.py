"""Boesten's whole study, beside the cost of its random numbers and logarithms alone."""

import resource

import numpy as np
from common import ratio, time_in_turn

from statsmodels_freundlich import monte_carlo, paper_experiments

EXPERIMENTS, ISOTHERMS = paper_experiments(), 10_000


def floor() -> None:
    """Draw 20 normals and take 30 logarithms an isotherm, into arrays made beforehand."""
    rng = np.random.default_rng(0)
    normals, values = np.empty(20 * ISOTHERMS), rng.uniform(0.01, 10, 30 * ISOTHERMS)
    logarithms = np.empty_like(values)
    for _ in EXPERIMENTS:
        rng.standard_normal(out=normals)
        np.log10(values, out=logarithms)


def study(n_jobs: int) -> None:
    monte_carlo(EXPERIMENTS, ISOTHERMS, n_jobs=n_jobs, progress=False)


if __name__ == "__main__":
    least, one, two = time_in_turn(floor, lambda: study(1), lambda: study(2), rounds=7)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # kB on Linux
    print(f"floor {np.median(least):.2f} s, one core {np.median(one):.2f} s")
    print(f"one core: {ratio(one, least)} times the floor; at most 4")
    print(f"n_jobs=2: {ratio(one, two)} times faster; at least 1.5")
    print(f"peak memory of this process: {peak:.0f} MB; under 500")
