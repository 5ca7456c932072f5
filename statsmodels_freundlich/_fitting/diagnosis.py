"""The findings that do not depend on the estimator."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._findings import finding as limits
from .._findings.excluded_tubes import describe_impossible
from .._findings.finding import Failure, Finding, found
from .._tubes.screening import REASONS
from .._typing import Floats, Ints, Mask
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
    yield from each("lack_of_fit", chi2_pvalue < limits.LACK_OF_FIT_LEVEL, chi2_pvalue)
    for name, (variance, _) in (("gamma_i", gammas.for_ci), ("gamma_e", gammas.for_ce)):
        yield from each("large_gamma", variance > limits.LARGEST_GAMMA**2, variance, name)
    computed = (gammas.for_ci.variance < limits.COMPUTED_CI**2) & gammas.for_ci.estimated
    yield from each("computed_ci", computed, gammas.for_ci.variance)
    if np.count_nonzero(error_scale.from_gammas) < error_scale.from_gammas.size:
        implied = scale * (gammas.working_i**2 + gammas.working_e**2)
        yield from each(
            "too_exact", ~error_scale.from_gammas & (implied < NOT_MEASURED**2), implied
        )
    if np.count_nonzero(gammas.complete) < gammas.complete.size:
        points = batch.grouping.points
        segments = points.isotherms
        alone = segments.min(points.solution) == segments.max(points.solution)
        yield from each("one_solution", alone & (segments.counts > 1) & ~gammas.complete)


def of_c_ref(batch: Batch) -> Iterator[Finding]:
    points = batch.grouping.points
    least, most = points.isotherms.min(points.log_ce), points.isotherms.max(points.log_ce)
    distance = np.maximum(least, -most)
    yield from found("extrapolated", limits.well_outside(0.0, least, most), distance)


def of_exclusions(batch: Batch) -> Iterator[Finding]:
    status = batch.tubes.status
    if np.count_nonzero(status):
        for reason in np.flatnonzero(np.bincount(status)[1:]) + 1:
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
