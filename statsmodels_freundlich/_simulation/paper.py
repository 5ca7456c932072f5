"""The experiments of Boesten's Monte Carlo study."""

import numpy as np

from ..equations import equilibrium_concentration, fractional_decrease
from .experiment import Experiment

_LEVELS = (0.1, 0.32, 1.0, 3.2, 10.0)


def paper_experiments() -> list[Experiment]:
    """The 425 systems of Boesten's Monte Carlo study.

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
    """The three experiments of Boesten's Table A1, for `chi2_draws`.

    Returns
    -------
    list of Experiment
    """
    return [
        Experiment(
            kf=0.5, exponent=0.9, mass_per_volume=0.5, levels=_LEVELS, gamma_i=0.005, gamma_e=0.01
        ),
        Experiment(
            kf=200,
            exponent=0.3,
            mass_per_volume=0.04,
            levels=(0.2, 0.5, 2, 5, 10, 20),
            replicates=2,
            gamma_i=0.025,
            gamma_e=0.05,
        ),
        Experiment(
            kf=1,
            exponent=0.7,
            mass_per_volume=1,
            levels=(0.1, 0.2, 0.32, 0.7, 1, 2, 3.2, 7, 10),
            replicates=1,
            gamma_i=0.025,
            gamma_e=0.05,
        ),
    ]
