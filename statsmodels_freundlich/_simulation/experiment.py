"""A planned sorption experiment."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.paper_fit import weigh_model
from .._fitting.tube_table import Batch, model_batch
from .._messages import refuse_keywords
from .._tubes.columns import as_count, as_fraction, as_positive
from .._tubes.inputs import read_gammas
from .._typing import Seed
from ..equations import equilibrium_concentration
from ..exceptions import InputError
from .expectation import expected_precision
from .true_tubes import TrueTubes, as_inputs, generator


@dataclass(frozen=True, init=False)
class Experiment:
    """A true isotherm, a design, and the precision of the lab.

    Parameters
    ----------
    kf, exponent : float
        The true KF (L/kg) and N.
    mass_per_volume : float or sequence of float
        In kg/L: one for all, or one for each level.
    levels : sequence of float
        Nominal ci. Equal levels come from one solution, whose ci is measured once.
    replicates : int or sequence of int, default 3
        Tubes at each level.
    gamma_i, gamma_e : float
        CV of a ci and of a ce measurement, as fractions.
    c_ref : float, default 1
        Reference concentration, in the unit of `levels`.

    Examples
    --------
    >>> from statsmodels_freundlich import Experiment
    >>> e = Experiment(kf=2, exponent=0.8, mass_per_volume=1, levels=[0.1, 0.32, 1, 3.2, 10],
    ...                replicates=3, gamma_i=0.01, gamma_e=0.05)
    >>> e.simulate(isotherms=5, seed=0).shape
    (75, 5)
    >>> print(f"{e.expected().kf_cv:.1%}")
    2.3%
    """

    kf: float
    exponent: float
    mass_per_volume: float | tuple[float, ...]
    levels: tuple[float, ...]
    replicates: int | tuple[int, ...]
    gamma_i: float
    gamma_e: float
    c_ref: float

    def __init__(
        self,
        *,
        kf: float,
        exponent: float,
        mass_per_volume: float | Sequence[float],
        levels: Sequence[float],
        replicates: int | Sequence[int] = 3,
        gamma_i: float,
        gamma_e: float,
        c_ref: float = 1.0,
        **unknown: Any,
    ) -> None:
        refuse_keywords(unknown, Experiment.__init__)
        if np.array(levels, object).ndim != 1 or len(levels) == 0:
            raise InputError(f"levels={levels!r:.60} must be a list of nominal concentrations.")

        def by_level(name: str, value: Any, check: Any) -> Any:
            if np.array(value, object).ndim == 0:
                return check(name, value)
            if len(value) != len(levels):
                raise InputError(
                    f"{name} has {len(value)} values for {len(levels)} levels. Give one for all, "
                    "or one for each."
                )
            return tuple(check(name, each) for each in value)

        vars(self).update(
            kf=as_positive("kf", kf),
            exponent=as_positive("exponent", exponent),
            mass_per_volume=by_level("mass_per_volume", mass_per_volume, as_positive),
            levels=by_level("levels", levels, as_positive),
            replicates=by_level("replicates", replicates, as_count),
            gamma_i=as_fraction("gamma_i", gamma_i),
            gamma_e=as_fraction("gamma_e", gamma_e),
            c_ref=as_positive("c_ref", c_ref),
        )

    def simulate(self, isotherms: int = 1, seed: Seed = None) -> pd.DataFrame:
        """Draw measurements.

        The true ce solves the mass balance at the nominal ci. Normal relative errors are put on
        each solution's ci and each tube's ce; every isotherm has solutions of its own.

        Parameters
        ----------
        isotherms : int, default 1
            How often the experiment is repeated.
        seed : int or numpy.random.Generator, optional
            For repeatable draws.

        Returns
        -------
        DataFrame
            Simulated tubes: ``isotherm``, ``nominal``, ``ci``, ``ce`` and ``mass_per_volume``.
        """
        truth = true_tubes(self)
        measured = truth.measure(as_count("isotherms", isotherms), generator(seed))
        return pd.DataFrame(truth.long_columns(*measured), copy=False)

    def expected(self) -> pd.Series:
        """The precision to expect, from Boesten's Eqs. 8 to 13.

        Returns
        -------
        Series
            ``kf_cv`` and ``exponent_cv``; ``kf_margin`` and ``exponent_margin``, the relative
            half-widths (t times CV) of the 95 % intervals when the γ are estimated from this
            experiment alone; ``delta_min``, ``delta_max``, ``ce_min``, ``ce_max``, ``n_tubes``.
        """
        grouping = error_free_batch(self, true_tubes(self)).grouping
        sets, solutions = grouping.sets, grouping.solutions
        df_i = np.array([len(solutions.ci) - 1.0])
        df_e = np.array([len(sets.ce) - len(sets.tubes)])
        columns = expected_precision(
            grouping.points,
            self.exponent,
            gammas=(self.gamma_i, self.gamma_e),
            gamma_df=(df_i, df_e),
            c_ref=self.c_ref,
        )
        return pd.Series({name: float(values[0]) for name, values in columns.items()})


def true_tubes(experiment: Experiment) -> TrueTubes:
    ci, solution = np.unique(experiment.levels, return_inverse=True)
    solution = solution.repeat(experiment.replicates)
    ratio_by_level = np.broadcast_to(experiment.mass_per_volume, len(experiment.levels))
    ratio = ratio_by_level.repeat(experiment.replicates)
    ce = equilibrium_concentration(
        ci[solution], experiment.kf, experiment.exponent, ratio, experiment.c_ref
    )
    return TrueTubes(ci, solution, ce, ratio, experiment.gamma_i, experiment.gamma_e)


def error_free_batch(experiment: Experiment, truth: TrueTubes) -> Batch:
    """The true tubes, grouped as a fit would."""
    gamma_i, gamma_e = read_gammas(experiment.gamma_i, experiment.gamma_e)
    if not ((truth.ce > 0) & (truth.ce < truth.ci[truth.solution])).all():
        raise InputError(
            "At some level of this experiment practically all of the solute is sorbed, or none "
            "of it. Check kf, exponent and mass_per_volume."
        )
    columns = truth.long_columns(truth.ci[:, None], truth.ce[:, None])
    inputs, _ = as_inputs(columns, gamma_i=gamma_i, gamma_e=gamma_e, c_ref=experiment.c_ref)
    batch = model_batch(inputs)
    weigh_model(batch)  # refuses a design that determines no line
    return batch
