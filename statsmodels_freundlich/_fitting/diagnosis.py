"""The findings that do not depend on the estimator."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._findings import finding as thresholds
from .._findings.excluded_tubes import describe_impossible
from .._findings.finding import Failure, Finding, found
from .._tubes.screening import IMPOSSIBLE, REASONS
from .._tubes.segments import ROUNDING
from .._typing import Floats, Ints, Mask
from .._uncertainty.distributions import f_tail
from .._uncertainty.gammas import NOT_MEASURED
from .._uncertainty.scale_and_df import ErrorScale
from .detection_limit import substituted_values
from .tube_table import Batch

# Past this many in a table, an isotherm's note does not name the row of its impossible value.
_NAMED_ROWS = 1_000


def of_errors(batch: Batch, error_scale: ErrorScale, chi2_pvalue: Floats) -> Iterator[Finding]:
    """What makes the standard errors less than sure."""
    gammas, scale = error_scale.gammas, error_scale.scale

    def each(
        kind: str, applies: Mask, values: Floats | None = None, about: str = ""
    ) -> Iterator[Finding]:
        """A joint model or a pool has one value for all its isotherms."""
        if np.count_nonzero(applies):
            yield from found(kind, np.broadcast_to(applies, len(batch)), values, about)

    yield from each("no_uncertainty", np.isnan(scale) & (error_scale.df_resid == 0))
    yield from each("singular", np.isnan(error_scale.working_chi2))
    yield from each("lack_of_fit", chi2_pvalue < thresholds.LACK_OF_FIT_LEVEL, chi2_pvalue)
    for name, estimate in (("gamma_i", gammas.for_ci), ("gamma_e", gammas.for_ce)):
        large = estimate.variance > thresholds.LARGEST_GAMMA**2
        yield from each("large_gamma", large, estimate.variance, name)
    computed = (gammas.for_ci.variance < thresholds.COMPUTED_CI**2) & gammas.for_ci.estimated
    yield from each("computed_ci", computed, gammas.for_ci.variance)
    if not error_scale.from_gammas.all():
        implied = scale * (gammas.working_i**2 + gammas.working_e**2)
        too_exact = ~error_scale.from_gammas & (implied < NOT_MEASURED**2)
        yield from each("too_exact", too_exact, implied)
    if not gammas.complete.all():
        excess = _excess_scatter(error_scale)
        yield from each("excess_scatter", excess, np.sqrt(error_scale.posterior_scale))
        points = batch.grouping.points
        segments = points.isotherms
        alone = segments.min(points.solution) == segments.max(points.solution)
        yield from each("one_solution", alone & (segments.counts > 1) & ~gammas.complete)


def _excess_scatter(error_scale: ErrorScale) -> Mask:
    """Whether the points scatter far more than the one γ that is known explains."""
    gammas, scatter = error_scale.gammas, error_scale.posterior_scale
    excess = (scatter > thresholds.EXCESS_VARIANCE) & gammas.absolute & ~gammas.complete
    if not excess.any():
        return excess
    pvalue = f_tail(scatter, error_scale.df_resid, gammas.for_ci.df + gammas.for_ce.df)
    return excess & (pvalue < thresholds.LACK_OF_FIT_LEVEL)


def of_tubes(batch: Batch, method: str) -> Iterator[Finding]:
    """What is suspect in the input."""
    tubes, grouping = batch.tubes, batch.grouping
    if not tubes.balanced:
        # The intervals of least squares on X assume nothing about where X came from.
        if not batch.table.inputs.extracted and method != "nls":
            yield from found("no_balance", np.ones(len(batch), bool))
    elif np.count_nonzero(tubes.mass_per_volume > thresholds.DENSEST_LIKELY):
        typical = np.exp(grouping.points.isotherms.mean(np.log(batch.dosing()["mass_per_volume"])))
        yield from found("dense", typical > thresholds.DENSEST_LIKELY * (1 + ROUNDING), typical)
    yield from substituted_values(batch)


def of_controls(batch: Batch, failure: Ints) -> Iterator[Finding]:
    if batch.table.controls is None:
        return
    recovery = batch.table.controls.recovery[batch.span]
    served = ~np.isnan(recovery) & (failure == 0)
    least, most = thresholds.ACCEPTED_RECOVERY
    accepted = (recovery > least - ROUNDING) & (recovery < most + ROUNDING)
    yield from found("control_loss", served & ~accepted, recovery)
    yield from found("controls", served & accepted, recovery)


def of_c_ref(batch: Batch) -> Iterator[Finding]:
    points = batch.grouping.points
    least, most = points.isotherms.min(points.log_ce), points.isotherms.max(points.log_ce)
    distance = np.maximum(least, -most)
    yield from found("extrapolated", thresholds.well_outside(0.0, least, most), distance)


def of_exclusions(batch: Batch) -> Iterator[Finding]:
    status = batch.tubes.status
    if np.count_nonzero(status):
        for reason in np.flatnonzero(np.bincount(status)[1:IMPOSSIBLE]) + 1:
            counts = np.bincount(batch.isotherm[status == reason], minlength=len(batch))
            yield from found("excluded", counts > 0, counts, REASONS[reason])


def of_failures(batch: Batch, failure: Ints) -> Iterator[Finding]:
    table, unnamed = batch.table, failure.copy()
    for row in table.impossible[:_NAMED_ROWS]:
        isotherm = table.isotherms.codes[row] - batch.span.start
        if 0 <= isotherm < len(batch) and failure[isotherm] == Failure.BAD_VALUE:
            unnamed[isotherm], about = 0, describe_impossible(table.inputs, row)
            yield Finding("failed", np.array([isotherm]), failure[[isotherm]], about)
    yield from found("failed", unnamed > 0, failure)
