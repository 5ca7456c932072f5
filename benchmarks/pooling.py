"""How far the estimated CVs stray from the true ones, with and without pooling the γ."""

import warnings

import numpy as np
import pandas as pd

from statsmodels_freundlich import Experiment, FreundlichWarning, fit_isotherms, paper_experiments

ISOTHERMS = 10_000


def ratios(seed: int, experiment: Experiment) -> pd.DataFrame:
    """Percentiles of standard error over true standard deviation, by the size of the pool."""
    tubes, rows = experiment.simulate(ISOTHERMS, seed), {}
    for size in (1, 2, 5, 10):
        fits = tubes.assign(day=tubes.isotherm // size).pipe(
            fit_isotherms, "isotherm", mass_per_volume=1, nominal="nominal", pool="day"
        )
        for name in ("kf", "exponent"):
            ratio = fits[f"{name}_se"] / fits[name].std()
            held = fits[f"{name}_lower"].le(getattr(experiment, name))
            held &= fits[f"{name}_upper"].ge(getattr(experiment, name))
            rows[size, name] = [*np.percentile(ratio, [2.5, 97.5]), held.mean()]
    return pd.DataFrame(rows, ["2.5 %", "97.5 %", "coverage"]).T.rename_axis(["pool", "parameter"])


if __name__ == "__main__":
    warnings.simplefilter("ignore", FreundlichWarning)
    systems = paper_experiments()[::10]
    table = pd.concat(ratios(seed, system) for seed, system in enumerate(systems))
    print(f"{len(systems)} systems, {ISOTHERMS:,} simulated isotherms each; KF and N together")
    print(table.groupby("pool").agg(["median", "min", "max"]).round(3).to_string())
