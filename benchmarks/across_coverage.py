"""How often a simulated study finds an effect that is not there.

Run with a number to change the count of studies in each row.
"""

import sys
import warnings

import numpy as np
import pandas as pd

from statsmodels_freundlich import (
    FreundlichWarning,
    FreundlichWLS,
    fit_isotherms,
    regress_isotherms,
)
from statsmodels_freundlich.equations import equilibrium_concentration

LEVELS = np.array([0.1, 0.32, 1.0, 3.2, 10.0])
KF, EXPONENT, MASS_PER_VOLUME = 3.0, 0.8, 0.5
GAMMA_I, GAMMA_E = 0.01, 0.05
OPTIONS = {"mass_per_volume": MASS_PER_VOLUME, "nominal": "nominal"}
# The joint formula is slow, and its failure is plain in fewer studies.
JOINT_STUDIES = 200


def simulate_tubes(kf: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Five levels in triplicate for each KF; `kf` has a row for each study."""
    study, isotherm, level, _ = np.indices((*kf.shape, len(LEVELS), 3)).reshape(4, -1)
    nominal = LEVELS[level]
    ce = equilibrium_concentration(nominal, kf[study, isotherm], EXPONENT, MASS_PER_VOLUME)
    error_of_ci = rng.normal(1, GAMMA_I, (*kf.shape, len(LEVELS)))[study, isotherm, level]
    columns = {"study": study, "isotherm": isotherm, "nominal": nominal}
    columns |= {"ci": nominal * error_of_ci, "ce": ce * rng.normal(1, GAMMA_E, len(ce))}
    return pd.DataFrame(columns)


def false_effects(n_soils: int, n_studies: int, rng: np.random.Generator) -> dict[str, float]:
    """KF differs between the soils by 30 %, and pH has no effect."""
    tubes = simulate_tubes(KF * rng.lognormal(0, 0.3, (n_studies, n_soils)), rng)
    ph = np.linspace(4.5, 7.5, n_soils)
    tubes["pH"] = ph[tubes["isotherm"]]
    table = fit_isotherms(tubes, by=["study", "isotherm"], **OPTIONS)
    across = [
        regress_isotherms("np.log(kf) ~ pH", own.assign(pH=ph)).pvalues["pH"]
        for _, own in table.groupby("study")
    ]
    joint = []
    for _, own in tubes[tubes["study"] < JOINT_STUDIES].groupby("study"):
        model = FreundlichWLS.from_formula("log_X ~ log_ce + pH", own, groups="isotherm", **OPTIONS)
        joint.append(model.fit().pvalues["pH"])
    return {
        "soils": n_soils,
        "regress_isotherms, %": 100 * np.mean(np.less(across, 0.05)),
        "joint formula, %": 100 * np.mean(np.less(joint, 0.05)),
    }


def main(n_studies: int) -> None:
    warnings.simplefilter("ignore", FreundlichWarning)
    rng = np.random.default_rng(1)
    print(f"A false effect of pH at the 5 % level, in {n_studies:,} simulated studies a row")
    rows = [false_effects(n_soils, n_studies, rng) for n_soils in (4, 6, 12)]
    print(pd.DataFrame(rows).round(1).to_string(index=False))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2000)
