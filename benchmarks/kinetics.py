"""Simulated second-order kinetics: how often the intervals hold, and how long the fits take.

The rivals are unweighted curve_fit, and the plot of t/q against t. Both get t intervals, and the
plot's follow from the covariance of its line by the delta method.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from common import ratio, time_in_turn
from scipy import optimize, stats

from statsmodels_freundlich import FreundlichWarning, fit_kinetics

CI, GAMMA_E, SERIES = 50.0, 0.02, 1000
DOUBLING = np.array([2.0, 5, 10, 20, 40, 80, 160, 320])
#: The estimates of qe and k2, and their covariance.
Estimate = tuple[np.ndarray, np.ndarray]
#: The times, the share of ci that is sorbed at equilibrium, and the time to half of qe.
DESIGNS = {
    "8 times, 60 % sorbed": (DOUBLING, 0.6, 11),
    "8 times, 30 % sorbed": (DOUBLING, 0.3, 11),
    "8 times, 90 % sorbed": (DOUBLING, 0.9, 11),
    "9 even times, cut short": (np.arange(20.0, 181, 20), 0.55, 30),
    "5 times in triplicate": (np.repeat([5.0, 15, 45, 120, 360], 3), 0.6, 11),
}


def second_order(t: np.ndarray, qe: float, k2: float) -> np.ndarray:
    return qe**2 * k2 * t / (1 + qe * k2 * t)


def simulate(times: np.ndarray, true: np.ndarray, gamma_i: float) -> pd.DataFrame:
    """M/V is 1, and ci is measured once for each series."""
    rng = np.random.default_rng(0)
    ce = (CI - second_order(times, *true)) * rng.normal(1, GAMMA_E, (SERIES, len(times)))
    ci = CI * rng.normal(1, gamma_i, SERIES)
    columns = {"run": np.arange(SERIES).repeat(len(times)), "t": np.tile(times, SERIES)}
    return pd.DataFrame(columns | {"ci": ci.repeat(len(times)), "ce": ce.ravel()})


def ours(rows: pd.DataFrame, **options: Any) -> list[np.ndarray]:
    """The lower and the upper ends, each with a row for each series and a column for qe and k2."""
    table = fit_kinetics(rows, time="t", by="run", **options)
    return [table[[f"qe_{end}", f"k2_{end}"]].to_numpy() for end in ("lower", "upper")]


def by_curve_fit(t: np.ndarray, q: np.ndarray) -> Estimate:
    return optimize.curve_fit(second_order, t, q, [q.max(), 1 / q.max() / np.median(t)])


def by_plot(t: np.ndarray, q: np.ndarray) -> Estimate:
    (slope, intercept), covariance = np.polyfit(t, t / q, 1, cov=True)
    slopes = np.array([[-1 / slope**2, 0], [2 * slope / intercept, -((slope / intercept) ** 2)]])
    return np.array([1 / slope, slope**2 / intercept]), slopes @ covariance @ slopes.T


def in_a_loop(rows: pd.DataFrame, method: Callable[..., Estimate]) -> list[np.ndarray]:
    estimates, errors = [], []
    for _, own in rows.groupby("run"):
        q = own["ci"].to_numpy() - own["ce"].to_numpy()
        estimate, covariance = method(own["t"].to_numpy(), q)
        estimates.append(estimate)
        errors.append(np.sqrt(np.diag(covariance)))
    margins = stats.t.isf(0.025, len(rows) / SERIES - 2) * np.array(errors)
    return [np.array(estimates) - margins, np.array(estimates) + margins]


def coverage() -> pd.DataFrame:
    found = {}
    for gamma_ratio in (0.5, 1):
        gammas = {"gamma_i": gamma_ratio * GAMMA_E, "gamma_e": GAMMA_E}
        for name, (times, sorbed, half_time) in DESIGNS.items():
            true = np.array([sorbed * CI, 1 / (sorbed * CI * half_time)])
            rows = simulate(times, true, gammas["gamma_i"])
            intervals = {
                "ours": ours(rows, mass_per_volume=1),
                "γ given": ours(rows, mass_per_volume=1, **gammas),
                "q alone": ours(rows.eval("q = ci - ce"), sorbed="q"),
                "curve_fit": in_a_loop(rows, by_curve_fit),
                "t/q plot": in_a_loop(rows, by_plot),
            }
            for place, parameter in enumerate(("qe", "k2")):
                found[parameter, gamma_ratio, name] = {
                    method: 100 * ((lower <= true) & (true <= upper))[:, place].mean()
                    for method, (lower, upper) in intervals.items()
                }
    return pd.DataFrame(found).T.sort_index().rename_axis(["of", "γi/γe", "design"])


def main() -> None:
    print(f"Per cent of {SERIES:,} intervals at 95 % that hold the true value:")
    print(coverage().round(1).to_string())
    rows = simulate(DOUBLING, np.array([30, 0.003]), GAMMA_E / 2)
    mine, theirs = time_in_turn(
        lambda: ours(rows, mass_per_volume=1), lambda: in_a_loop(rows, by_curve_fit), rounds=5
    )
    print(
        f"{SERIES:,} series with their intervals: {np.median(mine):.2f} s, "
        f"{ratio(theirs, mine)} times as fast as a loop over curve_fit; at least 1"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", FreundlichWarning)
    main()
