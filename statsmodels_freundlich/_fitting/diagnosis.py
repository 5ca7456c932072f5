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
from .tube_table import Batch

# Past this many in a table, an isotherm's note does not name the row of its impossible value.
_NAMED_ROWS = 1_000


def of_errors(batch: Batch, error_scale: ErrorScale, chi2_pvalue: Floats) -> Iterator[Finding]:
    """What limits the uncertainty."""
    gammas, scale = error_scale.gammas, error_scale.scale

    def each(
        kind: str, applies: Mask, values: Floats | None = None, about: str = ""
    ) -> list[Finding]:
        """A joint model or a pool has one value for all its isotherms."""
        if not np.count_nonzero(applies):
            return []
        return list(found(kind, np.broadcast_to(applies, len(batch)), values, about))

    yield from each("no_uncertainty", np.isnan(scale) & (error_scale.df_resid == 0))
    yield from each("singular", np.isnan(error_scale.working_chi2))
    yield from each("lack_of_fit", chi2_pvalue < thresholds.LACK_OF_FIT_LEVEL, chi2_pvalue)
    for name, (variance, _) in (("gamma_i", gammas.for_ci), ("gamma_e", gammas.for_ce)):
        yield from each("large_gamma", variance > thresholds.LARGEST_GAMMA**2, variance, name)
    computed = (gammas.for_ci.variance < thresholds.COMPUTED_CI**2) & gammas.for_ci.estimated
    yield from each("computed_ci", computed, gammas.for_ci.variance)
    if np.count_nonzero(error_scale.from_gammas) < error_scale.from_gammas.size:
        implied = scale * (gammas.working_i**2 + gammas.working_e**2)
        yield from each(
            "too_exact", ~error_scale.from_gammas & (implied < NOT_MEASURED**2), implied
        )
    if np.count_nonzero(gammas.complete) < gammas.complete.size:
        if np.count_nonzero(excess := error_scale.posterior_scale > thresholds.EXCESS_VARIANCE):
            known_df = gammas.for_ci.df + gammas.for_ce.df
            pvalue = f_tail(error_scale.posterior_scale, error_scale.df_resid, known_df)
            one_known = ~gammas.complete & gammas.absolute
            excess = excess & one_known & (pvalue < thresholds.LACK_OF_FIT_LEVEL)
            yield from each("excess_scatter", excess, np.sqrt(error_scale.posterior_scale))
        points = batch.grouping.points
        segments = points.isotherms
        alone = segments.min(points.solution) == segments.max(points.solution)
        yield from each("one_solution", alone & (segments.counts > 1) & ~gammas.complete)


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
    sets = grouping.sets
    if np.count_nonzero(sets.ce[1:] == sets.ce[:-1]):
        yield from _substituted_limits(batch)


def _substituted_limits(batch: Batch) -> Iterator[Finding]:
    ce, tubes, isotherms = batch.grouping.sets
    least = tubes.min(ce)
    scatters = tubes.max(ce) > least
    flat = ~scatters & (tubes.counts > 1)
    # Rounded replicates also agree by chance. That is unlikely at the bottom of the range, where
    # limits lie, and for three or more unless rounding is so coarse that other levels agree too.
    lowest = least == isotherms.spread(isotherms.min(least))
    alone = (tubes.counts > 2) & isotherms.spread(isotherms.sum(flat * 1) == 1)
    suspect = flat & (lowest | alone) & isotherms.spread(isotherms.sum(scatters * 1) > 0)
    # Nor do different levels end at one ce, with or without replicates.
    floor = lowest & ~scatters
    suspect |= floor & isotherms.spread(isotherms.sum(floor * 1) > 1)
    rows = batch.table_rows(batch.grouping.set_rows[suspect.repeat(tubes.counts)])
    value = isotherms.min(np.where(suspect, least, np.inf))
    for finding in found("substituted", value < np.inf, value):
        yield finding._replace(rows=rows)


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
