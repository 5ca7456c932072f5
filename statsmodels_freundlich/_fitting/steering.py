"""Find points that steer a fit, by fitting again without them.

A point steers if its deleted studentised residual is significant, and the full estimate lies
outside the interval that is fitted without it. The fits without a point are made all at once, as a
table that has a copy of the isotherm for each such point.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._findings.steering import SteeringPoint
from .._paper.estimates import LineEstimates
from .._paper.straight_lines import fit_lines
from .._tubes.grouping import Points
from .._tubes.inputs import Inputs
from .._tubes.labels import Isotherms
from .._tubes.screening import CONTROL, UNLABELLED, USED
from .._tubes.segments import Segments
from .._typing import Floats, Ints, Mask
from .._uncertainty.covariance import Parts, PointErrors
from .._uncertainty.distributions import f_tail
from .._uncertainty.gammas import Gammas
from .._uncertainty.scale_and_df import SCALED
from .methods import fit_batch
from .record import FittedIsotherms
from .tube_table import Batch, TubeTable

#: Past this many isotherms in a table, no fit is made that was not asked for.
MOST_ISOTHERMS = 200
#: The level of the test, for all points of an isotherm together.
LEVEL = 0.04
# In data that are nearly exact, rounding alone moves an estimate out of its narrow interval.
_LEAST_CHANGE = 0.01
# An X that was computed from ci − ce is taken to rest on at least this fraction sorbed.
_WEAK = 0.1


class _Suspect(NamedTuple):
    isotherm: int
    #: The number of the point in the batch, or of the level in least squares on X.
    unit: int
    #: The positions of its tubes in the batch.
    tubes: Ints
    #: How many points its isotherm has.
    n_points: int


@np.errstate(all="ignore")
def steering_points(record: FittedIsotherms, alpha: float, among: Mask) -> list[SteeringPoint]:
    """At most one for each isotherm of the `record` that is `among` those to examine."""
    if not _has_a_curve_for_each_isotherm(record):
        return []
    points = []
    for native in np.unique(record.estimates.native):
        chosen = among & (record.failure == 0) & (record.estimates.native == native)
        suspects = _suspects(record, chosen, record.estimates.form.n_free(native))
        if suspects:
            points += _confirmed(record, suspects, bool(native), alpha)
    clearest: dict[int, SteeringPoint] = {}
    for point in sorted(points, key=lambda point: point.pvalue):
        clearest.setdefault(point.isotherm, point)
    return [clearest[isotherm] for isotherm in sorted(clearest)]


def _has_a_curve_for_each_isotherm(record: FittedIsotherms) -> bool:
    """A formula with more terms cannot be fitted again from the tubes alone."""
    design = record.estimates.design if isinstance(record.estimates, LineEstimates) else None
    return not record.batch.table.joint and (design is None or design.straight)


def _suspects(record: FittedIsotherms, chosen: Mask, n_params: int) -> list[_Suspect]:
    """A few points of each isotherm, so that the work grows no faster than the table."""
    grouping, estimates = record.batch.grouping, record.estimates
    segments = grouping.points.isotherms
    misses = np.nan_to_num(np.abs(estimates.standardised_residuals()))
    # In least squares on X each tube is a point, and replicates are left out together.
    units = getattr(estimates, "level", np.arange(len(misses)))
    point_of_tube = grouping.point_tubes.codes()
    tube_spans = Segments(segments.sum(grouping.point_tubes.counts))
    ce = grouping.point_tubes.mean(record.batch.tubes.ce[grouping.rows])
    suspects = []
    for isotherm in np.flatnonzero(chosen).tolist():
        span, tube_span = segments.span(isotherm), tube_spans.span(isotherm)
        n_points = len(np.unique(units[span]))
        if n_points < n_params + 2:  # nothing would be left to judge the point by
            continue
        worst_first = np.argsort(-misses[span])
        if record.method == "wls":
            places = worst_first[:2]
        else:  # a curve can bend to meet a bad point at either end, and so hide its residual
            places = np.array([*worst_first[:2], ce[span].argmin(), ce[span].argmax()])
        for unit in np.unique(units[span][places]):
            own = units[point_of_tube[tube_span]] == unit
            suspects.append(_Suspect(isotherm, unit, grouping.rows[tube_span][own], n_points))
    return suspects


def _confirmed(
    record: FittedIsotherms, suspects: list[_Suspect], native: bool, alpha: float
) -> list[SteeringPoint]:
    pvalues = np.full(len(suspects), np.nan)
    for judge in _judges(record, native):
        pvalues = np.fmax(pvalues, _pvalues(judge, suspects, native))
        outlying = pvalues < LEVEL / np.array([suspect.n_points for suspect in suspects])
        suspects, pvalues = list(itertools.compress(suspects, outlying)), pvalues[outlying]
        if not suspects:
            return []

    # Unless they are pooled, the γ are estimated again, as they would be without those tubes.
    pooled = record.batch.table.pools is not None
    full = record.columns(alpha)
    without = _fit_without(record, suspects, native, keep_gammas=pooled).columns(alpha)
    form, batch = record.estimates.form, record.batch
    points = []
    for copy, suspect in enumerate(suspects):
        point = SteeringPoint(
            isotherm=int(batch.span.start + suspect.isotherm),
            rows=np.sort(batch.table_rows(suspect.tubes)),
            pvalue=float(pvalues[copy]),
            n_points=suspect.n_points,
            form=form,
            full={name: float(full[name][suspect.isotherm]) for name in form.names(native)},
            without={name: float(without[name][copy]) for name in form.names(native)},
        )
        for name, estimate in point.full.items():
            lower, upper = without[f"{name}_lower"][copy], without[f"{name}_upper"][copy]
            if (estimate < lower or estimate > upper) and abs(point.change[name]) > _LEAST_CHANGE:
                points.append(point)
                break
    return points


def _pvalues(record: FittedIsotherms, suspects: list[_Suspect], native: bool) -> Floats:
    """From the fall in S. For a straight line, this F is the deleted residual's t, squared."""
    if isinstance(record.estimates, LineEstimates):
        misfit, n_left = _line_misfit_without(record.estimates, suspects)
    else:
        without = _fit_without(record, suspects, native, keep_gammas=True)
        misfit, n_left = without.misfit, without.batch.grouping.points.isotherms.counts
    isotherms = [suspect.isotherm for suspect in suspects]
    n_removed = record.batch.grouping.points.isotherms.counts[isotherms] - n_left
    df = n_left - record.estimates.form.n_free(native)
    fall = (record.misfit[isotherms] - misfit).clip(0)
    pvalues = f_tail((fall / n_removed) / (misfit / df), n_removed, df)
    return np.where((n_removed > 0) & (df > 0), pvalues, np.nan)


def _line_misfit_without(estimates: LineEstimates, suspects: list[_Suspect]) -> tuple[Floats, Ints]:
    """χ² and the number of points. The weights are kept, so that the two χ² can be compared."""
    points, diagonal = estimates.points, estimates.errors.diagonal
    copies = []
    for suspect in suspects:
        span = points.isotherms.span(suspect.isotherm)
        own = np.arange(span.start, span.stop)
        copies.append(own[own != suspect.unit])
    kept, segments = np.concatenate(copies), Segments(np.array([len(copy) for copy in copies]))
    in_each_copy = points.solution[kept] * len(copies) + segments.codes()
    solution = np.unique(in_each_copy, return_inverse=True)[1]
    rest = Points(
        log_sorbed=points.log_sorbed[kept],
        log_ce=points.log_ce[kept],
        delta=points.delta[kept],
        replicates=points.replicates[kept],
        isotherms=segments,
        solution=solution,
    )
    errors = PointErrors(Parts(diagonal.from_ci[kept], diagonal.from_ce[kept]), solution)
    return fit_lines(rest, errors)[1], segments.counts


def _judges(record: FittedIsotherms, native: bool) -> Iterator[FittedIsotherms]:
    """The fits in each of which a point must be an outlier, where the errors are in doubt.

    Otherwise the highest points, which are usually the least precise, would often be accused.
    """
    yield record
    batch, forms = record.batch.screened, [record.estimates.form]
    inputs = batch.table.inputs
    if record.method == "nls" and inputs.gamma_e != 0:
        yield from fit_batch(batch, forms, "gls", native, cov_type="auto")
    if not inputs.balanced and not inputs.extracted:
        yield from fit_batch(_as_weak_sorption(batch), forms, "gls", native, cov_type="auto")


def _as_weak_sorption(batch: Batch) -> Batch:
    """Tubes of ce and X alone, with the M/V at which the weakest of them sorbs `_WEAK`."""
    given = batch.table.inputs.take(batch.table_rows(np.arange(len(batch.isotherm))))
    ce = given.values["ce"]
    sorbed = np.broadcast_to(given.values["sorbed"], ce.shape)
    least_kd = np.full(len(batch), np.inf)
    sorbing = batch.tubes.status == USED
    np.minimum.at(least_kd, batch.isotherm[sorbing], (sorbed / ce)[sorbing])
    ratio = (_WEAK / (1 - _WEAK) / np.where(least_kd < np.inf, least_kd, 1))[batch.isotherm]
    level = given.values.get("level", np.arange(len(ce)))
    values = {
        "ci": np.where(sorbing, ce + ratio * sorbed, np.nan),
        "ce": ce,
        "mass_per_volume": ratio,
        "level": level,
        "solution": level,
    }
    inputs = Inputs(values, size=len(ce), c_ref=given.c_ref)
    isotherms = Isotherms(batch.isotherm, pd.RangeIndex(len(batch)))
    return TubeTable(inputs, isotherms).whole()


def _fit_without(
    record: FittedIsotherms, suspects: list[_Suspect], native: bool, keep_gammas: bool
) -> FittedIsotherms:
    """An isotherm for each suspect, with all the other tubes of its own."""
    batch = record.batch.screened
    spans = Segments.from_codes(batch.isotherm, len(batch))
    relevant = ~np.isin(batch.tubes.status, (CONTROL, UNLABELLED))
    copies = []
    for suspect in suspects:
        span = spans.span(suspect.isotherm)
        kept = relevant[span].copy()
        kept[suspect.tubes - span.start] = False
        copies.append(span.start + np.flatnonzero(kept))
    inputs = batch.table.inputs.take(batch.table_rows(np.concatenate(copies)))
    codes = np.repeat(np.arange(len(copies)), [len(copy) for copy in copies])
    gammas = None
    if keep_gammas:
        gammas = batch.table.gammas(batch).take(np.array([each.isotherm for each in suspects]))
    table = _Copies(replace(inputs, invalid="drop"), Isotherms.numbered(codes), gammas)
    error_scale = record.error_scale
    (refitted,) = fit_batch(
        table.whole(),
        [record.estimates.form],
        record.method,
        native,
        cov_type="auto" if record.method == "nls" else error_scale.cov_type,
        scaled=error_scale.preferred == SCALED,
    )
    return refitted


class _Copies(TubeTable):
    """A table whose isotherms may keep the γ of those that they were copied from."""

    def __init__(self, inputs: Inputs, isotherms: Isotherms, gammas: Gammas | None) -> None:
        super().__init__(inputs, isotherms)
        self._kept_gammas = gammas

    def gammas(self, batch: Batch) -> Gammas:
        return self._kept_gammas or super().gammas(batch)
