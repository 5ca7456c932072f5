"""The experiment, the hand-written baseline and the timing loop that the benchmarks share."""

import time
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
import statsmodels.api as sm

from statsmodels_freundlich import Experiment

EXPERIMENT = Experiment(
    kf=2,
    exponent=0.8,
    mass_per_volume=1,
    levels=[0.1, 0.32, 1, 3.2, 10],
    gamma_i=0.01,
    gamma_e=0.05,
)


def by_hand(nominal: np.ndarray, ci: np.ndarray, ce: np.ndarray, dose: float) -> tuple[float, ...]:
    """KF, N and their CVs for sorted triplicates, as one would write it without this package."""
    nominal, ci, ce = (column.reshape(-1, 3) for column in (nominal, ci, ce))
    y = np.log10((ci - ce) / dose).mean(axis=1)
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


def time_in_turn(*jobs: Callable[[], object], rounds: int, calls: int = 1) -> np.ndarray:
    """Seconds a call, in a row for each job and a column for each round."""
    seconds = np.empty((len(jobs), rounds))
    for turn in range(rounds):
        for place, job in enumerate(jobs):
            start = time.perf_counter()
            for _ in range(calls):
                job()
            seconds[place, turn] = (time.perf_counter() - start) / calls
    return seconds


def ratio(above: np.ndarray, below: np.ndarray) -> str:
    """The median over the rounds, with the range: a shared machine's speed drifts."""
    ratios = above / below
    return f"{np.median(ratios):.3g} ({ratios.min():.3g} to {ratios.max():.3g})"


def langmuir(c: np.ndarray, qmax: float, kl: float) -> np.ndarray:
    return qmax * kl * c / (1 + kl * c)


def simulate(
    uptake: Callable[[float], float],
    levels: Sequence[float],
    doses: float | Sequence[float],
    replicates: int,
    number: int,
    unevenness: float = 0.0,
) -> pd.DataFrame:
    """Isotherms with γi = 1 % and γe = 5 %, whose sorbent has this CV from level to level."""
    rng = np.random.default_rng(0)
    nominal, dose = np.broadcast_arrays(np.array(levels, float), doses)
    strength = dose * np.exp(unevenness * rng.standard_normal((number, len(nominal))))
    low, high = np.full_like(strength, 1e-12), np.full_like(strength, 1e9)
    for _ in range(60):  # bisection, in the logarithm
        true_ce = np.sqrt(low * high)
        above = true_ce + strength * uptake(true_ce) > nominal
        low, high = np.where(above, low, true_ce), np.where(above, true_ce, high)
    solutions, which = np.unique(nominal, return_inverse=True)
    ci = nominal * (1 + 0.01 * rng.standard_normal((number, len(solutions))))[:, which]
    columns = {"isotherm": np.arange(number)[:, None], "nominal": nominal, "ci": ci, "ce": true_ce}
    columns["mass_per_volume"] = dose
    tubes = {k: np.broadcast_to(v, ci.shape).repeat(replicates) for k, v in columns.items()}
    tubes["ce"] *= 1 + 0.05 * rng.standard_normal(len(tubes["ce"]))
    return pd.DataFrame(tubes)
