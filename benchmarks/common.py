"""The hand-written baseline and the timing loop that the benchmarks share."""

import time
from collections.abc import Callable

import numpy as np
import statsmodels.api as sm


def by_hand(nominal: np.ndarray, ci: np.ndarray, ce: np.ndarray, ratio: float) -> tuple[float, ...]:
    """KF, N and their CVs for sorted triplicates, as one would write it without this package."""
    nominal, ci, ce = (column.reshape(-1, 3) for column in (nominal, ci, ce))
    y = np.log10((ci - ce) / ratio).mean(axis=1)
    x = sm.add_constant(np.log10(ce).mean(axis=1))
    delta = ((ci - ce) / ci).mean(axis=1)
    gamma_e = np.sqrt((ce.var(axis=1, ddof=1) / ce.mean(axis=1) ** 2).mean())
    quotients = ci[:, 0] / nominal[:, 0]
    gamma_i = (quotients / quotients.mean()).std(ddof=1)
    first = sm.OLS(y, x).fit().params[1]
    variance = (gamma_i**2 + gamma_e**2 * (1 - delta * (1 - first)) ** 2 / 3) / delta**2
    fit = sm.WLS(y, x, weights=np.log(10) ** 2 / variance).fit(cov_type="fixed scale")
    (a, n), (a_se, n_se) = fit.params, fit.bse
    return 10**a, n, np.log(10) * a_se, n_se / n


def best_times(*jobs: Callable[[], object], rounds: int, calls: int = 1) -> list[float]:
    """Seconds a call for each job: the best of `rounds`, taken in turn so that all share the load."""
    best = [np.inf] * len(jobs)
    for _ in range(rounds):
        for place, job in enumerate(jobs):
            start = time.perf_counter()
            for _ in range(calls):
                job()
            best[place] = min(best[place], (time.perf_counter() - start) / calls)
    return best
