"""Rank the designs for a lab's next experiment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, NoReturn

import numpy as np
import pandas as pd

from .._findings.finding import LEAST_DELTA
from .._messages import check_choice, option, refuse_keywords
from .._tubes.columns import as_count, as_fraction, as_number, as_positive
from .._tubes.inputs import MOST_RATIO
from ..exceptions import InputError, NoDesignError
from .constraints import LEAST_SPAN, Constraints, blocked_by
from .designs import allowed_designs, design_notes

#: Sorbent to solution from 1:100 to 1:1.
USUAL_RATIOS = (0.01, 0.02, 0.04, 0.1, 0.2, 0.5, 1.0)
USUAL_TUBES = 15
MOST_TUBES = 1_000
MOST_RATIOS = 100


def plan_experiment(
    *,
    kf: float,
    exponent: float,
    gamma_i: float,
    gamma_e: float,
    ci_range: Sequence[float] = (0.1, 10.0),
    mass_per_volume: float | Sequence[float] = USUAL_RATIOS,
    loq: float = 0.0,
    tubes: int | None = None,
    target_cv: float | None = None,
    parameter: Literal["both", "kf", "exponent"] = "both",
    c_ref: float = 1.0,
    min_delta: float = LEAST_DELTA,
    min_levels: int = 5,
    min_replicates: int = 2,
    min_span: float = 100.0,
    top: int = 10,
    **unknown: Any,
) -> pd.DataFrame:
    """Rank designs for an isotherm, given a guess of it and the lab's constraints.

    A design is one ratio, and up to 20 levels evenly spaced in log ci, each analysed once and used
    for equally many tubes. The widest range of ci that the constraints allow is tried, and narrower
    ones down to `min_span`.
    Designs rank by the width of their 95 % intervals when γi and γe must be estimated from the
    experiment itself, so that replicates count for their degrees of freedom too.

    Parameters
    ----------
    kf, exponent : float
        The guess of KF (L/kg) and N.
    gamma_i, gamma_e : float
        The lab's CV of a ci and of a ce measurement, as fractions.
    ci_range : pair of float, default (0.1, 10)
        The lowest and the highest initial concentration that can be used.
    mass_per_volume : float or sequence of float, optional
        Each ratio that the lab can handle, in kg/L; up to 100. By default seven, from 0.01 to 1.
    loq : float, default 0
        The limit of quantification for ce. The lowest ce clears it by three times γe.
    tubes : int, optional
        The most tubes to use, up to 1,000; 15 if there is no `target_cv` either.
    target_cv : float, optional
        The CV to reach, as a fraction. Designs that do then rank by their tubes first.
    parameter : {"both", "kf", "exponent"}, default "both"
        Whose interval and CV count; "both" takes the worse of the two.
    c_ref : float, default 1
        Reference concentration, in the unit of `ci_range` and `loq`.
    min_delta : float, default 0.3
        The least fraction sorbed at any level. Under 0.3 the expected CVs are rough.
    min_levels, min_replicates : int, default 5 and 2
        The defaults are those of the test guideline.
    min_span : float, default 100
        The highest ci over the lowest, under which no range is narrowed for the sake of precision;
        the guideline prefers 100. `min_delta` and `loq` may still narrow it, as far as 10.
    top : int, default 10
        How many designs to return.

    Returns
    -------
    DataFrame
        Indexed by ``rank``, from 1: ``mass_per_volume``, ``n_levels``, ``replicates``, ``levels``
        (a tuple of nominal ci), the figures of `Experiment.expected`, and ``notes``. Each pair of
        ratio and number of levels appears once.

    Raises
    ------
    NoDesignError
        If no design meets the constraints. It names the one in the way, and a value that would do.

    Examples
    --------
    >>> designs = plan_experiment(kf=3, exponent=0.9, gamma_i=0.01, gamma_e=0.05, loq=0.01)
    >>> best = designs.loc[1]
    >>> print(best.mass_per_volume, best.levels, best.replicates)
    1.0 (0.1, 0.32, 1.0, 3.2, 10.0) 3
    """
    refuse_keywords(unknown, plan_experiment)
    check_choice("parameter", parameter, ("both", "kf", "exponent"))
    if as_fraction("gamma_i", gamma_i) + as_fraction("gamma_e", gamma_e) == 0:
        raise InputError(
            f"{option('gamma_i')} and {option('gamma_e')} are both zero. Give the CVs of your "
            "analyses, such as 0.05."
        )
    if as_number("min_span", min_span) < 2:
        raise InputError(
            f"{option('min_span')}={min_span:g} is too narrow. Give a factor of 2 or more."
        )
    if as_number("loq", loq) < 0:
        raise InputError(
            f"{option('loq')}={loq:g} cannot be used: give a concentration, or 0 if there is none."
        )
    constraints = Constraints(
        kf=as_positive("kf", kf),
        exponent=as_positive("exponent", exponent),
        gamma_i=float(gamma_i),
        gamma_e=float(gamma_e),
        c_ref=as_positive("c_ref", c_ref),
        ci_range=_as_range(ci_range),
        ratios=_as_ratios(mass_per_volume),
        loq=float(loq),
        min_delta=as_fraction("min_delta", min_delta),
        min_levels=as_count("min_levels", min_levels, least=3),
        min_replicates=as_count("min_replicates", min_replicates),
        min_span=float(min_span),
    )
    budget = _budget(tubes, target_cv, constraints)
    names = ("kf", "exponent") if parameter == "both" else (parameter,)
    top = as_count("top", top)
    if target_cv is None:
        ranked = _ranked(allowed_designs(constraints, budget, names), ["width", "n_tubes"], top)
    else:
        target = as_positive("target_cv", as_fraction("target_cv", target_cv))
        ranked = _fewest_tubes(constraints, names, target, budget, top)
    ranked = ranked.assign(
        notes=[design_notes(design, constraints) for design in ranked.itertuples()]
    )
    ranked = ranked.drop(columns=["cv", "width", "cut"])
    return ranked.set_axis(pd.RangeIndex(1, len(ranked) + 1, name="rank"))


def _ranked(designs: pd.DataFrame, order: list[str], top: int) -> pd.DataFrame:
    return designs.sort_values(order).drop_duplicates(["mass_per_volume", "n_levels"]).head(top)


def _fewest_tubes(
    constraints: Constraints, names: Sequence[str], target: float, budget: int, top: int
) -> pd.DataFrame:
    # Large designs cost the most to work out, and are needed only if too few small ones will do.
    most = constraints.min_levels * constraints.min_replicates
    while True:
        most = min(4 * most, MOST_TUBES)
        designs = allowed_designs(constraints, most, names)
        meets = (designs["cv"] <= target) & (designs["n_tubes"] <= budget)
        ranked = _ranked(designs[meets], ["n_tubes", "width"], top)
        if len(ranked) == top or (len(ranked) and most >= budget):
            return ranked
        if not len(ranked) and (most == MOST_TUBES or (designs["cv"] <= target).any()):
            _refuse_target(designs, target, budget, constraints, "kf" in names)


def _as_range(ci_range: Any) -> tuple[float, float]:
    if np.array(ci_range, object).shape != (2,):
        raise InputError(
            f"{option('ci_range')}={ci_range!r:.60} must be the lowest and the highest ci."
        )
    low, high = sorted(as_positive("ci_range", end) for end in ci_range)
    if not 2 <= high / low <= 1e12:
        raise InputError(
            f"{option('ci_range')} runs from {low:g} to {high:g}. Make the highest ci between 2 "
            "and 1e12 times the lowest."
        )
    return low, high


def _as_ratios(ratios: Any) -> np.ndarray:
    listed = np.ravel(np.array(ratios, object))
    if not 0 < len(listed) <= MOST_RATIOS:
        raise InputError(
            f"{option('mass_per_volume')} has {len(listed)} ratios. Give 1 to {MOST_RATIOS}."
        )
    distinct = np.unique([as_positive("mass_per_volume", ratio) for ratio in listed])
    if distinct[-1] > MOST_RATIO:
        raise InputError(
            f"{option('mass_per_volume')} has {distinct[-1]:g}, which is too thick to shake "
            "if it is in kg/L. Give "
            "0.2 for 200 g/L, or for 1:5."
        )
    return distinct


def _budget(tubes: int | None, target_cv: float | None, constraints: Constraints) -> int:
    default = USUAL_TUBES if target_cv is None else MOST_TUBES
    budget = default if tubes is None else as_count("tubes", tubes)
    if budget > MOST_TUBES:
        raise InputError(f"{option('tubes')}={budget:,} is too many. Give at most {MOST_TUBES:,}.")
    least = constraints.min_levels * constraints.min_replicates
    if budget < least:
        raise NoDesignError(
            f"{blocked_by('tubes', str(budget))} {constraints.min_levels} concentrations with "
            f"{constraints.min_replicates} tubes each take {least} tubes. Allow that many, or "
            f"lower {option('min_levels')} or {option('min_replicates')}."
        )
    return budget


def _refuse_target(
    designs: pd.DataFrame, target: float, budget: int, constraints: Constraints, for_kf: bool
) -> NoReturn:
    n_tubes, cv = designs["n_tubes"], designs["cv"]
    if (cv <= target).any():
        text = (
            f"{blocked_by('tubes', str(budget))} With so many tubes, the lowest CV is "
            f"{100 * cv[n_tubes <= budget].min():.3g} %. A CV of {100 * target:g} % takes "
            f"{n_tubes[cv <= target].min()} tubes."
        )
    else:
        text = (
            f"{blocked_by('target_cv', f'{100 * target:g} %')} Even {MOST_TUBES:,} tubes at up to "
            f"{constraints.most_levels} concentrations give a CV of {100 * cv.min():.3g} %. Raise "
            f"the target, or use more concentrations ({option('min_levels')}), more precise "
            f"analyses, more sorbent per volume, or a {option('c_ref')} nearer to the ce."
        )
    if for_kf and constraints.min_span > LEAST_SPAN:
        text += f" A narrower range of ci may make KF more precise: lower {option('min_span')}."
    raise NoDesignError(text)
