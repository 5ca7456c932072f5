"""How often the 95 % interval of ΔH holds the true value, in simulated studies.

Run with a number to change the count of studies in each row.
"""

import sys
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from statsmodels_freundlich import FreundlichWarning, fit_enthalpy
from statsmodels_freundlich.equations import equilibrium_concentration

GAMMA_I, GAMMA_E = 0.01, 0.05
ENTHALPY, GAS_CONSTANT = -20.0, 8.314463e-3  # in kJ/mol and kJ/(mol K)
MASS_PER_VOLUME = 0.5
KF, EXPONENT = 3.0, 0.8
QMAX, KL = 10.0, 1.0


class Case(NamedTuple):
    """The design of one isotherm, and what its table holds."""

    form: str
    levels: tuple[float, ...]
    n_replicates: int
    #: The table has only ce and X, as in a publication.
    ce_and_x_alone: bool


CASES = {
    "Freundlich, tubes": Case("freundlich", (0.1, 0.32, 1, 3.2, 10), 3, ce_and_x_alone=False),
    "Freundlich, ce and X": Case("freundlich", (0.1, 0.2, 0.5, 1, 2, 5, 10), 1, True),
    "Langmuir, tubes": Case("langmuir", (0.5, 1, 2.5, 5, 8, 12), 3, ce_and_x_alone=False),
    "Langmuir, ce and X": Case("langmuir", (0.5, 1, 2, 3.5, 5, 8, 12), 1, ce_and_x_alone=True),
}


def true_ce(form: str, ci: np.ndarray, shift: np.ndarray) -> np.ndarray:
    """`shift` moves the isotherm along ln ce, so that ΔH is the same at every loading."""
    if form == "freundlich":
        kf = KF * np.exp(-EXPONENT * shift)
        return equilibrium_concentration(ci, kf, EXPONENT, MASS_PER_VOLUME)
    kl = KL * np.exp(-shift)
    linear_term = 1 + kl * (MASS_PER_VOLUME * QMAX - ci)
    return (np.sqrt(linear_term**2 + 4 * kl * ci) - linear_term) / (2 * kl)


def simulate_tubes(
    case: Case, n_temperatures: int, between_runs: float, n_studies: int, rng: np.random.Generator
) -> pd.DataFrame:
    kelvin = np.linspace(283.15, 313.15, n_temperatures)
    shift = ENTHALPY / GAS_CONSTANT * (1 / kelvin - 1 / 298.15)
    shift = shift + rng.normal(0, between_runs, (n_studies, n_temperatures))
    solutions = (n_studies, n_temperatures, len(case.levels))
    study, run, level, _ = np.indices((*solutions, case.n_replicates)).reshape(4, -1)
    nominal = np.array(case.levels)[level]
    ci = nominal * rng.normal(1, GAMMA_I, solutions)[study, run, level]
    ce = true_ce(case.form, nominal, shift[study, run]) * rng.normal(1, GAMMA_E, len(ci))
    tubes = pd.DataFrame({"study": study, "temperature": kelvin[run], "ce": ce})
    if case.ce_and_x_alone:
        return tubes.assign(X=(ci - ce) / MASS_PER_VOLUME)
    return tubes.assign(ci=ci, nominal=nominal)


def held(table: pd.DataFrame, name: str) -> np.ndarray:
    """In per cent, at each of the three loadings. A missing interval does not hold."""
    holds = (table[f"{name}_lower"] <= ENTHALPY) & (table[f"{name}_upper"] >= ENTHALPY)
    return 100 * holds.to_numpy().reshape(-1, 3).mean(axis=0)


def coverage(case: Case, tubes: pd.DataFrame) -> dict[str, float]:
    options: dict[str, object] = {"mass_per_volume": MASS_PER_VOLUME, "nominal": "nominal"}
    if case.ce_and_x_alone:
        options = {"sorbed": "X"}
    table = fit_enthalpy(
        tubes, by="study", form=case.form, method="auto", ce_unit="mmol/L", **options
    )
    row = dict(zip(("low X", "middle", "high X"), held(table, "enthalpy"), strict=True))
    if case.form == "langmuir":  # with a constant qmax, ΔH° is the isosteric ΔH
        row["ΔH°"] = held(table, "standard_enthalpy")[0]
    return row


def main(n_studies: int) -> None:
    warnings.simplefilter("ignore", FreundlichWarning)
    print(f"The share of {n_studies:,} simulated studies in which the interval holds, in %")
    for name, case in CASES.items():
        rng, rows = np.random.default_rng(1), []
        for n_temperatures in (3, 4, 6):
            for between_runs in (0.0, 0.1):
                tubes = simulate_tubes(case, n_temperatures, between_runs, n_studies, rng)
                row = {"temperatures": n_temperatures, "between runs, %": 100 * between_runs}
                rows.append(row | coverage(case, tubes))
        print(f"\n{name}\n{pd.DataFrame(rows).round(1).to_string(index=False)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
