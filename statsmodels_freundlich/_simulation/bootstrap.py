"""The parametric bootstrap: simulate the user's own experiment from its fit, and fit it again."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from .._findings.finding import LARGEST_GAMMA
from .._fitting.frames import by_isotherm
from .._fitting.paper_fit import weigh_model
from .._fitting.record import FittedIsotherms
from .._fitting.tube_table import model_batch
from .._messages import warn
from .._paper.design_matrix import Design, fit_design
from .._paper.estimates import LineEstimates, estimate_columns, kf_from_intercept
from .._tubes.inputs import Inputs
from .._typing import Floats
from .._uncertainty.distributions import t_quantile
from .._uncertainty.scale_and_df import A_PRIORI, COVARIANCES, ErrorScale
from ..equations import equilibrium_concentration
from ..exceptions import (
    FailedFitWarning,
    FreundlichError,
    InputError,
    LargeGammaWarning,
    NotEstimableError,
)
from .true_tubes import TrueTubes

# With a larger share of draws lost, the rest are no fair sample.
_MOST_FAILED = 0.05


class _Replica:
    """The experiment behind a fit, with the fitted isotherms as its truth."""

    def __init__(self, record: FittedIsotherms, estimates: LineEstimates) -> None:
        self.fitted, self.error_scale = record.fitted, record.error_scale
        self.design = estimates.design or Design(estimates.points.log_ce)
        batch, lines = record.batch, estimates.lines
        grouping, gammas = batch.grouping, record.error_scale.gammas
        # Tubes with ce >= ci are simulated too: in another run they might have been usable.
        rows, sets = grouping.set_rows, grouping.sets.tubes
        intended = np.broadcast_to(sets.spread(sets.mean(batch.tubes.ci[rows])), rows.shape)
        kept = np.isin(batch.isotherm[rows], self.fitted)
        rows, level, intended = rows[kept], sets.codes()[kept], intended[kept]
        isotherm = batch.isotherm[rows]

        shared = grouping.solutions.link(np.zeros(len(batch), np.intp))
        solution = np.unique(shared[grouping.solution_of[rows]], return_inverse=True)[1]
        ci = np.bincount(solution, intended) / np.bincount(solution)
        ratio = np.broadcast_to(batch.tubes.ratios(rows), rows.shape)
        c_ref = batch.table.inputs.c_ref
        kf = kf_from_intercept(lines.intercept[isotherm], c_ref)
        ce = equilibrium_concentration(ci[solution], kf, lines.exponent[isotherm], ratio, c_ref)
        # A posteriori the scatter sets the size of the errors, and the γ only their ratio.
        size = np.sqrt(self.error_scale.scale[0])
        gamma_i, gamma_e = size * gammas.working_i[0], size * gammas.working_e[0]
        self.truth = TrueTubes(ci, solution, ce, ratio, gamma_i, gamma_e)

        known = {"mass_per_volume": ratio, "level": level, "solution": solution}
        if gammas.for_ci.estimated[0]:
            known["nominal"] = ci[solution]
        given = batch.table.inputs
        self._inputs = Inputs(
            values=known, size=len(rows), gamma_i=given.gamma_i, gamma_e=given.gamma_e, c_ref=c_ref
        )
        self._keys = [pd.Series(isotherm)] if len(self.fitted) > 1 else []

    def refit(self, ci: Floats, ce: Floats) -> Floats:
        """Estimate, standard error and df (first axis) of a and N (second) of each isotherm."""
        design, fitted = self.design, self.fitted
        values = self._inputs.values | {"ci": ci[self.truth.solution], "ce": ce}
        batch = model_batch(replace(self._inputs, values=values), self._keys)
        points, gammas, errors, _ = weigh_model(batch)
        exog = design.line_rows(points.log_ce, fitted[points.isotherms.codes()])
        fit = fit_design(points.log_sorbed, exog, design, errors)
        df_resid = np.array([len(exog) - len(design.names)], float)
        cov_type = COVARIANCES[self.error_scale.codes[0]]
        own = ErrorScale(gammas, np.array([fit.chi2]), df_resid, cov_type, self.error_scale.use_t)
        scale, lines = own.scale * np.where(own.from_gammas, own.prior_scale, 1), fit.lines
        variances = lines.intercept_variance, lines.exponent_variance
        return np.array(
            [
                [lines.intercept, lines.exponent],
                [np.sqrt(scale * variance.total) for variance in variances],
                [own.df(variance) for variance in variances],
            ]
        )[..., fitted]


@np.errstate(all="ignore")
def bootstrap(
    record: FittedIsotherms, size: int, rng: np.random.Generator, alpha: float
) -> pd.DataFrame:
    """Of a model that has errors, and a straight line for each isotherm."""
    estimates = record.estimates
    assert isinstance(estimates, LineEstimates)
    _check_request(record, estimates, size, alpha)
    replica = _Replica(record, estimates)
    _warn_of_large_errors(replica)
    refits = []
    for _ in range(size):
        ci, ce = replica.truth.measure(1, rng)
        with contextlib.suppress(FreundlichError):
            refit = replica.refit(ci[:, 0], ce[:, 0])
            if np.isfinite(refit[:2]).all():
                refits.append(refit)
    _check_losses(len(refits), size)

    simulated, coverage = _summarise(record, estimates, np.stack(refits, axis=-1), alpha)
    reported = record.columns(alpha)
    tables = []
    for place, isotherm in enumerate(record.fitted):
        columns = {name: [reported[name][isotherm], simulated[name][place]] for name in simulated}
        table = pd.DataFrame(columns, pd.Index(["first order", "bootstrap"], name="method"))
        table = table.assign(
            kf_coverage=[coverage[0, place], np.nan],
            exponent_coverage=[coverage[1, place], np.nan],
            gamma_i=replica.truth.gamma_i,
            gamma_e=replica.truth.gamma_e,
            n_draws=len(refits),
            n_failed=size - len(refits),
        )
        tables.append(table)
    return by_isotherm(tables, record.fitted_labels)


def _summarise(
    record: FittedIsotherms, estimates: LineEstimates, refits: Floats, alpha: float
) -> tuple[dict[str, Floats], Floats]:
    """The bootstrap's columns, and how often the first-order intervals of a and N held."""
    estimate, sd, df = refits
    fitted, lines = record.fitted, estimates.lines
    truth = np.array([lines.intercept[fitted], lines.exponent[fitted]])
    pivots = (estimate - truth[..., None]) / sd
    reported_sd = np.array(estimates.sds(record.error_scale.scale))[:, fitted]
    lower, upper = truth - np.quantile(pivots, [1 - alpha / 2, alpha / 2], axis=-1) * reported_sd
    coverage = (np.abs(pivots) <= t_quantile(df, alpha)).mean(axis=-1)

    centre, spread = np.median(estimate, axis=-1), estimate.std(axis=-1, ddof=1)
    no_quantile = np.full(len(fitted), np.nan)  # the intervals come from the pivots
    columns = estimate_columns(
        intercept=centre[0],
        exponent=centre[1],
        sds=(spread[0], spread[1]),
        quantiles=(no_quantile, no_quantile),
        c_ref=record.c_ref,
    )
    for end, (intercept, exponent) in (("lower", lower), ("upper", upper)):
        columns[f"kf_{end}"] = kf_from_intercept(intercept, record.c_ref)
        columns[f"exponent_{end}"] = exponent
    return columns, coverage


def _check_request(
    record: FittedIsotherms, estimates: LineEstimates, size: int, alpha: float
) -> None:
    if not record.batch.tubes.balanced:
        raise NotEstimableError(
            "The experiment cannot be simulated from ce and X alone. Give mass and volume."
        )
    if (estimates.lines.exponent[record.fitted] <= 0).any():
        raise NotEstimableError(
            "N is not positive, so there is no isotherm to simulate from. Check the data."
        )
    if size * alpha < 5 - 1e-9:
        raise InputError(
            f"{size:,} draws are too few for alpha={alpha:g}. Give size={5 / alpha:.0f} or more."
        )


def _warn_of_large_errors(replica: _Replica) -> None:
    gamma_i, gamma_e = replica.truth.gamma_i, replica.truth.gamma_e
    from_scatter = COVARIANCES[replica.error_scale.codes[0]] != A_PRIORI
    if from_scatter and max(gamma_i, gamma_e) > LARGEST_GAMMA:
        warn(
            f"To match the scatter of the points, the draws have errors of {100 * gamma_i:.3g} % "
            f"in ci and {100 * gamma_e:.3g} % in ce. If your analyses are more precise than that, "
            "the line does not fit, and the bootstrap cannot check its intervals.",
            LargeGammaWarning,
        )


def _check_losses(kept: int, size: int) -> None:
    lost = (
        f"{size - kept:,} of {size:,} simulated experiments left too few usable tubes for an "
        "interval"
    )
    if kept < size / 2:
        raise NotEstimableError(f"{lost}, so there is no bootstrap. Use more sorbent per volume.")
    if size - kept > _MOST_FAILED * size:
        warn(f"{lost}. The rest make the experiment look better than it is.", FailedFitWarning)
