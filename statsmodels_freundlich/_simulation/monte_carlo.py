"""Monte Carlo studies of how well the estimated CVs match the true ones."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._messages import check_choice, refuse_keywords
from .._paper.estimates import kf_cv, kf_from_intercept
from .._progress import with_progress
from .._tubes.columns import as_count
from .._typing import Floats, Mask, Seed
from ..exceptions import InputError
from .cases import ALL_CASES, MAIN_CASES, fit_cases
from .drawing import Simulator
from .experiment import Experiment
from .parallel import run_tasks
from .tally import Moments, Tally, count_covered
from .true_tubes import generator

PARAMETERS = ("kf", "exponent")
# The tubes simulated at a time. Each block has a seed of its own, so results depend on this
# number, and not on who works which block.
_BLOCK_TUBES = 150_000
_COUNTS = ("n_excluded", "n_affected", "n_failed")


@dataclass
class _Block:
    tallies: dict[tuple[str, str], Tally]
    counts: list[int]


def monte_carlo(
    experiments: Experiment | Iterable[Experiment],
    isotherms: int = 10_000,
    seed: Seed = 0,
    n_jobs: int | None = None,
    *,
    cases: str | Sequence[str] = MAIN_CASES,
    progress: bool | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    """Simulate experiments, fit every draw, and compare the estimated CVs with the true ones.

    Parameters
    ----------
    experiments : Experiment or iterable of Experiment
        Such as `paper_experiments`.
    isotherms : int, default 10000
        Draws of each experiment.
    seed : int, default 0
        The result is the same for any `n_jobs`.
    n_jobs : int, optional
        Workers for joblib; -1 for all cores. By default one, or what ``joblib.parallel_config``
        has set.
    cases : "all" or sequence of str, default ("I", "II", "III", "IV")
        I: Boesten's Eq. 8 with the true δ, γi and γe, a priori. II: all three estimated, as
        `FreundlichWLS` does. III: unweighted, Eq. 15. IV: case I's weights, a posteriori.
        "II-delta", "II-gamma_i" and "II-gamma_e" estimate only that one.
    progress : bool, optional
        By default a bar appears on standard error after two seconds, if tqdm is installed.

    Returns
    -------
    DataFrame
        A row for each experiment, case and parameter.

        ``experiment``, ``kf``, ``exponent``, ``mass_per_volume``, ``case``, ``parameter``
            ``experiment`` is the position in the list; ``parameter`` is "kf" or "exponent".
        ``bias``
            The mean estimate over the truth, minus 1.
        ``true_cv``, ``case_cv``
            The CV of case I's estimates, and of this case's own.
        ``cv_ratio_lower``, ``cv_ratio_median``, ``cv_ratio_upper``
            The 2.5, 50 and 97.5 percentiles of a fit's standard error over the standard
            deviation of case I's estimates.
        ``coverage``
            The share of the 95 % intervals that hold the truth.
        ``n_no_interval``
            Fits left with too few points for a standard error. They count in ``bias`` and the
            CVs, but not in the ratios or the coverage.
        ``first_fit_ratio_mean``, ``first_fit_ratio_sd``
            Of the unweighted estimate over this case's.
        ``n_excluded``, ``n_affected``, ``n_failed``
            Tubes excluded as a real fit excludes them, the draws that lost any, and those left
            without a fit, which count in none of the figures.

    Examples
    --------
    >>> from statsmodels_freundlich import monte_carlo, paper_experiments
    >>> study = monte_carlo(paper_experiments()[:2], isotherms=2000)
    >>> bool(study[study.case == "I"].coverage.between(0.93, 0.97).all())
    True
    """
    refuse_keywords(unknown, monte_carlo)
    experiments = _as_experiments(experiments)
    isotherms = as_count("isotherms", isotherms, least=2)
    cases = ALL_CASES if isinstance(cases, str) and cases == "all" else _as_cases(cases)
    entropy = _entropy(seed)
    plans = [_block_sizes(experiment, isotherms) for experiment in experiments]
    tasks = (
        (experiment, size, _block_seed(entropy, place, block), cases, len(sizes) == 1)
        for place, (experiment, sizes) in enumerate(zip(experiments, plans, strict=True))
        for block, size in enumerate(sizes)
    )
    blocks = run_tasks(_run_block, tasks, n_jobs)
    blocks = with_progress(blocks, sum(map(len, plans)), progress, "Simulating", "block")
    rows: list[dict[str, Any]] = []
    for place, (experiment, sizes) in enumerate(zip(experiments, plans, strict=True)):
        rows += _rows(place, experiment, cases, itertools.islice(blocks, len(sizes)))
    next(blocks, None)  # lets the progress bar and the workers close
    return pd.DataFrame(rows)


def chi2_draws(experiment: Experiment, isotherms: int = 10_000, seed: Seed = 0) -> pd.DataFrame:
    """Simulate χ² (Eq. 7) with the true δ and γ, as for Boesten's Table A1.

    Parameters
    ----------
    experiment : Experiment
        Such as one of `paper_chi2_experiments`.
    isotherms : int, default 10000
        Draws.
    seed : int, default 0
        For repeatable draws.

    Returns
    -------
    DataFrame
        ``chi2`` and ``df_resid`` for each draw that can be fitted.
    """
    if not isinstance(experiment, Experiment):
        raise InputError("Give one Experiment, such as paper_chi2_experiments()[0].")
    simulator, entropy = Simulator(experiment), _entropy(seed)
    tables = []
    with np.errstate(all="ignore"):
        for block, size in enumerate(_block_sizes(experiment, as_count("isotherms", isotherms))):
            for draws, fitted in simulator.draw(size, generator(_block_seed(entropy, 0, block))):
                fits = dict(fit_cases(draws, ()))
                chi2, df = _flat(fits["I"].chi2, fitted), _flat(fits["III"].df[0], fitted)
                chi2, df = np.broadcast_arrays(chi2, df)
                tables.append(pd.DataFrame({"chi2": chi2, "df_resid": df}))
    return pd.concat(tables, ignore_index=True)


def _as_experiments(experiments: Any) -> list[Experiment]:
    listed = list(experiments) if isinstance(experiments, Iterable) else [experiments]
    if not listed or not all(isinstance(experiment, Experiment) for experiment in listed):
        raise InputError("Give an Experiment, or a list of them such as paper_experiments().")
    return listed


def _as_cases(cases: str | Sequence[str]) -> tuple[str, ...]:
    chosen = tuple(dict.fromkeys(np.ravel(np.array(cases, object))))
    for case in chosen or [""]:
        check_choice("cases", case, ALL_CASES)
    return chosen


def _entropy(seed: Seed) -> list[int]:
    return generator(seed).integers(2**63, size=2).tolist()


def _block_seed(entropy: list[int], experiment: int, block: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(entropy, spawn_key=(experiment, block))


def _block_sizes(experiment: Experiment, isotherms: int) -> list[int]:
    tubes = int(np.broadcast_to(experiment.replicates, len(experiment.levels)).sum())
    size = max(_BLOCK_TUBES // tubes, 1)
    return [min(size, isotherms - done) for done in range(0, isotherms, size)]


def _flat(values: Floats, fitted: Mask | None) -> Floats:
    """A value for each fitted draw, or one for all."""
    values = values.ravel()
    return values if fitted is None else np.broadcast_to(values, fitted.shape)[fitted]


@np.errstate(all="ignore")
def _run_block(
    experiment: Experiment, size: int, seed: Seed, cases: Sequence[str], only: bool
) -> _Block:
    truth = experiment.kf, experiment.exponent
    true_line = math.log10(experiment.kf * experiment.c_ref), experiment.exponent
    tallies = {}
    for case in {"I", "III", *cases}:
        for parameter, true in zip(PARAMETERS, truth, strict=True):
            tallies[case, parameter] = Tally(Moments(true))
    simulator = Simulator(experiment)
    for draws, fitted in simulator.draw(size, generator(seed)):
        if fitted is not None and not fitted.any():
            continue
        first: dict[str, Floats] = {}
        for case, fit in fit_cases(draws, cases):
            for place, parameter in enumerate(PARAMETERS):
                estimate = _flat(fit.estimates[place], fitted)
                sd = np.sqrt(_flat(fit.variances[place], fitted))
                df = _flat(fit.df[place], fitted)
                tally = tallies[case, parameter]
                tally.covered += count_covered(estimate - true_line[place], sd, df)
                if parameter == "kf":
                    estimate = kf_from_intercept(estimate, experiment.c_ref)
                    sd = estimate * kf_cv(sd)
                tally.estimates.add(estimate)
                tally.first_over_second.add(first.setdefault(parameter, estimate) / estimate)
                tally.errors.append(sd.astype(np.float32))
    if only:  # nothing will be merged in, so a worker need not send back every standard error
        for tally in tallies.values():
            tally.close()
    return _Block(tallies, [getattr(simulator, name) for name in _COUNTS])


def _rows(
    place: int, experiment: Experiment, cases: Sequence[str], blocks: Iterator[_Block]
) -> Iterator[dict[str, Any]]:
    total = next(blocks)
    for block in blocks:
        total.counts = [a + b for a, b in zip(total.counts, block.counts, strict=True)]
        for key, tally in block.tallies.items():
            total.tallies[key].merge(tally)
    for case, parameter in itertools.product(cases, PARAMETERS):
        tally, ideal = total.tallies[case, parameter], total.tallies["I", parameter].estimates
        yield {
            "experiment": place,
            "kf": experiment.kf,
            "exponent": experiment.exponent,
            "mass_per_volume": experiment.mass_per_volume,
            "case": case,
            "parameter": parameter,
            "bias": tally.estimates.mean / ideal.centre - 1,
            "true_cv": ideal.sd / abs(ideal.mean),
            "case_cv": tally.estimates.sd / abs(tally.estimates.mean),
            **tally.summary(ideal.sd),
            **dict(zip(_COUNTS, total.counts, strict=True)),
        }
