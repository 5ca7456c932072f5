"""Boesten's fit of a batch: an unweighted line, the weights of Eq. 8, and the weighted line."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._findings.excluded_tubes import refuse_excluded
from .._findings.finding import LEAST_DELTA, Failure, Finding, found
from .._paper.estimates import LineEstimates
from .._paper.straight_lines import fit_lines, joint_first_slopes, regress
from .._tubes.blanks import blank_release
from .._tubes.grouping import Points
from .._tubes.screening import BLANK, NOT_SORBED
from .._typing import Ints, Mask
from .._uncertainty.covariance import PointErrors
from .._uncertainty.gammas import Gammas
from .._uncertainty.scale_and_df import A_PRIORI, ErrorScale
from . import diagnosis
from .record import FittedIsotherms
from .tube_table import Batch


class WeightedPoints(NamedTuple):
    points: Points
    gammas: Gammas
    errors: PointErrors
    #: By isotherm.
    failure: Ints


@np.errstate(all="ignore")
def fit_paper(batch: Batch, cov_type: str, preferred: str = A_PRIORI) -> FittedIsotherms:
    """A line of its own for each isotherm. "auto" is `preferred` where both γ are known."""
    points, gammas, errors, failure = weigh(batch)
    lines, chi2 = fit_lines(points, errors)
    df_resid = points.isotherms.counts - 2.0
    error_scale = ErrorScale(gammas, chi2, df_resid, cov_type, preferred=preferred)
    failure[(failure == 0) & ~np.isfinite(lines.exponent)] = Failure.BAD_WEIGHTS
    failure[(failure == 0) & error_scale.from_gammas & ~gammas.absolute] = Failure.NO_A_PRIORI
    estimates = LineEstimates(lines, error_scale, points, errors, batch.table.inputs.c_ref)
    return paper_record(batch, estimates, failure)


def weigh(batch: Batch) -> WeightedPoints:
    points, gammas = batch.grouping.points, batch.table.gammas(batch)
    first = regress(points)
    slopes, failure = first.slope, line_failures(batch, first.has_slope)
    if batch.table.joint:
        # Whether an isotherm of a single point is determined is for the formula to say.
        failure[points.isotherms.counts > 0] = 0
        slopes = joint_first_slopes(points, first)
        shared = batch.grouping.solutions.link(np.zeros(len(batch), np.intp))
        points = points._replace(solution=shared[points.solution])
    return WeightedPoints(points, gammas, PointErrors.of(points, slopes, gammas), failure)


@np.errstate(all="ignore")
def weigh_model(batch: Batch) -> WeightedPoints:
    """As `weigh`, for a model, which raises where a table has a row without a fit."""
    if batch.table.inputs.invalid == "raise":
        refuse_excluded(batch.table.inputs, batch.table_status())
    n_points = len(batch.grouping.points.delta)
    if n_points < 2:
        swapped = n_points == 0 and NOT_SORBED in batch.tubes.status
        batch.refuse(Failure.NOTHING_SORBED if swapped else Failure.TOO_FEW_POINTS)
    weighted = weigh(batch)
    if len(batch) == 1:
        batch.refuse(weighted.failure[0])
    weights = weighted.errors.weights
    if np.count_nonzero((weights > 0) & (weights < np.inf)) < len(weights):
        batch.refuse(Failure.BAD_WEIGHTS)
    return weighted


def line_failures(batch: Batch, has_slope: Mask) -> Ints:
    """Why an isotherm has no line of its own, or 0."""
    points = batch.grouping.points.isotherms
    sets = batch.n_distinct()
    failure = np.zeros(len(batch), np.intp)
    if np.count_nonzero(has_slope & (sets > 1)) == len(batch):
        return failure
    failure[sets < 2] = Failure.ONE_SET
    failure[~has_slope] = Failure.EQUAL_CE
    failure[points.counts < 2] = Failure.TOO_FEW_POINTS
    released = np.bincount(batch.isotherm[batch.tubes.status == NOT_SORBED], minlength=len(batch))
    failure[(points.counts == 0) & (released > 0)] = Failure.NOTHING_SORBED
    known = batch.table.failure[batch.span]
    return np.where(known > 0, known, failure)


def paper_record(batch: Batch, estimates: LineEstimates, failure: Ints) -> FittedIsotherms:
    return FittedIsotherms(batch, estimates, failure, _findings(batch, estimates))


def _findings(batch: Batch, estimates: LineEstimates) -> Iterator[Finding]:
    exponent, delta = estimates.lines.exponent, batch.least_delta()
    yield from found("exponent", exponent <= 0, exponent)
    yield from found("low_delta", delta < LEAST_DELTA, delta)
    yield from diagnosis.of_c_ref(batch)
    if np.count_nonzero(batch.tubes.status == BLANK):
        release = blank_release(batch.tubes, batch.isotherm, batch.grouping)
        yield from found("release", release.counts, release.rise)
