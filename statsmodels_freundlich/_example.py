"""A simulated study, for the demo and the manual."""

import numpy as np
import pandas as pd

from ._tubes.columns import as_count
from .equations import equilibrium_concentration
from .exceptions import InputError

# KF, N and organic-carbon fraction.
_SOILS = {
    "loam": (3.0, 0.80, 0.018),
    "clay": (6.5, 0.76, 0.031),
    "sand": (2.0, 0.90, 0.009),
    "silt": (4.2, 0.84, 0.022),
    "peat": (14.0, 0.82, 0.080),
}
_NOMINAL = np.array([0.1, 0.32, 1.0, 3.2, 10.0])


def example_tubes(soils: int = 1, seed: int = 1) -> pd.DataFrame:
    """Simulated tubes: five levels in triplicate, with errors of 1 % in ci and 5 % in ce.

    Parameters
    ----------
    soils : int, default 1
        From 1 to 5, all dosed from the same solutions. The first has KF = 3 L/kg and N = 0.8.
    seed : int, default 1
        Of the measurement errors.

    Returns
    -------
    DataFrame
        ``soil``, ``oc`` (organic-carbon fraction), ``nominal``, ``ci`` and ``ce`` (mg/L), ``mass``
        (kg) and ``volume`` (L). None of it was measured.
    """
    if as_count("soils", soils) > len(_SOILS):
        raise InputError(f"soils={soils}, but the example has only {len(_SOILS)}.")
    rng = np.random.default_rng(seed)
    nominal = _NOMINAL.repeat(3)
    ci = (_NOMINAL * rng.normal(1, 0.01, len(_NOMINAL))).repeat(3)
    mass, volume, tables = 0.01, 0.025, []
    for soil, (kf, exponent, carbon) in list(_SOILS.items())[:soils]:
        ce = equilibrium_concentration(nominal, kf, exponent, mass / volume)
        ce *= rng.normal(1, 0.05, len(ce))
        table = pd.DataFrame({"soil": soil, "oc": carbon, "nominal": nominal, "ci": ci, "ce": ce})
        tables.append(table.assign(mass=mass, volume=volume))
    tubes = pd.concat(tables, ignore_index=True)
    tubes[["ci", "ce"]] = tubes[["ci", "ce"]].map(lambda value: float(f"{value:.4g}"))
    return tubes
