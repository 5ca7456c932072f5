"""The experiments of Boesten's Monte Carlo study."""

from typing import Any

import numpy as np

from ..equations import equilibrium_concentration, fractional_decrease
from .experiment import Experiment

_LEVELS = (0.1, 0.32, 1.0, 3.2, 10.0)


def paper_experiments() -> list[Experiment]:
    """The paper's 425 systems.

    KF runs from 0.5 to 10 in 26 geometric steps and N from 0.2 to 1 in 21 equal steps, at R = 1,
    with five levels in triplicate, γi = 1 % and γe = 5 %. A system with a true δ under 0.30 at
    any level is dropped.

    Returns
    -------
    list of Experiment

    Examples
    --------
    >>> len(paper_experiments())
    425
    """
    grid = np.meshgrid(np.geomspace(0.5, 10, 26), np.linspace(0.2, 1, 21), indexing="ij")
    kf, exponent = (axis.reshape(-1, 1) for axis in grid)
    delta = fractional_decrease(_LEVELS, equilibrium_concentration(_LEVELS, kf, exponent, 1.0))
    kept = (delta >= 0.30).all(axis=1)
    return [
        Experiment(kf=k, exponent=n, mass_per_volume=1, levels=_LEVELS, gamma_i=0.01, gamma_e=0.05)
        for k, n in zip(kf[kept, 0], exponent[kept, 0].round(2), strict=True)
    ]


def paper_chi2_experiments() -> list[Experiment]:
    """The three experiments of the paper's Table A1, for `chi2_draws`.

    Returns
    -------
    list of Experiment
    """
    names = ("mass_per_volume", "kf", "exponent", "gamma_i", "gamma_e", "replicates", "levels")
    table: list[tuple[Any, ...]] = [
        (0.5, 0.5, 0.9, 0.005, 0.01, 3, _LEVELS),
        (0.04, 200, 0.3, 0.025, 0.05, 2, (0.2, 0.5, 2, 5, 10, 20)),
        (1, 1, 0.7, 0.025, 0.05, 1, (0.1, 0.2, 0.32, 0.7, 1, 2, 3.2, 7, 10)),
    ]
    return [Experiment(**dict(zip(names, row, strict=True))) for row in table]
