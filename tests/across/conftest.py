import numpy as np
import pandas as pd
import pytest
from helpers import simulate

GAS_CONSTANT = 8.314463


@pytest.fixture
def six_soils():
    """A simulated table of isotherms, with results that were worked out independently."""
    table = pd.DataFrame(
        {
            "kf": [3.1, 5.9, 2.4, 4.4, 1.6, 1.9],
            "kf_cv": [0.02, 0.03, 0.02, 0.05, 0.04, 0.15],
            "pH": [4.8, 5.4, 6.0, 6.5, 7.1, 7.6],
            "use": ["field", "forest", "meadow"] * 2,
            "df_resid": [3, 3, 4, 3, 5, 3],
        },
        index=pd.Index(list("ABCDEF"), name="soil"),
    )
    return table.assign(kf_se=table.kf * table.kf_cv)


@pytest.fixture
def soil_tubes(six_soils):
    """Simulated tubes of those six soils, at 0.5 kg/L."""
    parts = []
    for seed, (soil, row) in enumerate(six_soils.iterrows()):
        tubes = simulate(lambda c, kf=row.kf: kf * c**0.8, [0.1, 0.32, 1, 3.2, 10], 0.5, seed)
        parts.append(tubes.assign(soil=soil, pH=row.pH, use=row.use, oc=0.01 + 0.002 * seed))
    return pd.concat(parts, ignore_index=True)


@pytest.fixture
def warm_tubes():
    """Makes simulated Langmuir tubes at 1 kg/L, with ΔH = −20 kJ/mol and KL = 0.1 at 298.15 K."""

    def make(temperatures=(283.15, 298.15, 313.15, 328.15), qmax=lambda kelvin: 50, error=0.01):
        parts = []
        for seed, kelvin in enumerate(temperatures):
            kl = 0.1 * np.exp(20_000 / GAS_CONSTANT * (1 / kelvin - 1 / 298.15))
            tubes = simulate(
                lambda c, kl=kl, most=qmax(kelvin): most * kl * c / (1 + kl * c),  # noqa: B008
                [5, 10, 25, 50, 100, 200],
                1.0,
                seed,
                gamma_i=error / 5,
                gamma_e=error,
            )
            parts.append(tubes.assign(T=kelvin))
        return pd.concat(parts, ignore_index=True)

    return make
