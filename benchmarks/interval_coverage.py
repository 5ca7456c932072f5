"""How often each estimator's 95 % interval holds the truth over Boesten's systems.

Every draw goes through `compare_estimators`, so this takes about ten minutes on two cores. Give a
smaller number of draws for each system as the argument.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from statsmodels_freundlich import Experiment, FreundlichWarning, FreundlichWLS, paper_experiments


def one_system(seed: int, experiment: Experiment, draws: int) -> pd.DataFrame:
    """A row for each estimator and parameter."""
    warnings.simplefilter("ignore", FreundlichWarning)
    tubes = experiment.simulate(draws, seed)[["nominal", "ci", "ce"]].to_numpy()
    fits = pd.concat(
        FreundlichWLS(ci, ce, nominal=nominal, mass_per_volume=1).fit().compare_estimators()
        for nominal, ci, ce in tubes.reshape(draws, -1, 3).transpose(0, 2, 1)
    )
    rows = []
    for name in ("kf", "exponent"):
        truth, lower, upper = (
            getattr(experiment, name),
            fits[f"{name}_lower"],
            fits[f"{name}_upper"],
        )
        true_sd = fits.loc["Eq. 8 a priori", name].std()
        # A fit without an interval counts as a miss.
        each = {"coverage": (lower <= truth) & (truth <= upper), "failed": lower.isna()}
        each["width"] = (upper - lower) / 2 / true_sd
        means = pd.DataFrame(each).groupby("estimator", sort=False).mean()
        rows.append(means.assign(parameter=name, exponent=experiment.exponent))
    return pd.concat(rows)


def main(draws: int = 400) -> None:
    systems = paper_experiments()
    tasks = (delayed(one_system)(seed, system, draws) for seed, system in enumerate(systems))
    rows = pd.concat(Parallel(n_jobs=-1)(tasks)).reset_index()

    def mean(column: str, chosen: pd.Series | slice = slice(None)) -> pd.Series:
        return rows[chosen].groupby("estimator", sort=False)[column].mean()

    table = {
        "KF, %": 100 * mean("coverage", rows.parameter == "kf"),
        "N, %": 100 * mean("coverage", rows.parameter == "exponent"),
        "both, N < 0.4": 100 * mean("coverage", rows.exponent < 0.4),
        "both, N > 0.8": 100 * mean("coverage", rows.exponent > 0.8),
        "worst, %": 100 * rows.groupby("estimator", sort=False).coverage.min(),
        "half-width": mean("width"),
    }
    print(
        f"{len(systems)} systems, {draws} simulated isotherms each; {rows.failed.mean():.3%} failed"
    )
    print(pd.DataFrame(table).round(1).to_string())
    print("Half-widths are in standard deviations of the Eq. 8 estimates. The worst of the systems")
    print(
        f"is lower by chance too: one coverage of 95 % has an sd of {np.sqrt(475 / draws):.1f} %."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
