"""Least squares on X of a batch, as a record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._findings.finding import Failure, Finding, found
from .._forms import SLOPE_EPC0, Form
from .._least_squares.fit import FULL_LEVERAGE, HIGH_LEVERAGE, LeastSquaresFit, fit_curves
from .._least_squares.points import CurvePoints
from .._tubes.blanks import blank_release
from .._tubes.grouping import Points, average, group_tubes
from .._tubes.screening import BLANK, NO_UPTAKE, NOT_SORBED, RELEASED, USED
from .._tubes.segments import ROUNDING, Segments
from .._typing import Floats, Ints, Mask
from .._uncertainty.gammas import GammaEstimate, Gammas
from .._uncertainty.scale_and_df import A_POSTERIORI, COVARIANCES, ROBUST, ErrorScale
from ..equations import sorbed_amount
from .form_estimates import COLUMN_ENDINGS, FormEstimates, tubes_used, with_search_failures
from .record import FittedIsotherms
from .tube_table import Batch

# S under this share of ΣX² is rounding error, which must not decide between forms.
_LEAST_S = 1e-12


@np.errstate(all="ignore")
def fit_least_squares(screened: Batch, form: Form) -> FittedIsotherms:
    batch, level = _each_row_a_point(screened)
    ce, sorbed, isotherms = tubes_used(batch)
    points = CurvePoints(c=ce, x=sorbed, group=level, curves=isotherms)
    fit = fit_curves(points, form, c_ref=batch.table.inputs.c_ref)
    estimates = LeastSquaresEstimates(batch, fit)
    failure = with_search_failures(_failures(batch, form), fit)
    findings = [*estimates.curve_findings(), *_findings(batch, fit)]
    return FittedIsotherms(batch, estimates, failure, findings)


def _each_row_a_point(screened: Batch) -> tuple[Batch, Ints]:
    """The batch with every tube that has a ce over 0 and an X, and the level of each of those.

    Tubes are one level if they are replicates. Those of one ci but different doses are not.
    """
    tubes, c_ref = screened.tubes, screened.table.inputs.c_ref
    sorbed = sorbed_amount(tubes.ci, tubes.ce, tubes.mass_per_volume)
    taken_back = np.isin(tubes.status, (NOT_SORBED, BLANK, NO_UPTAKE, RELEASED))
    taken_back &= (tubes.ce > 0) & np.isfinite(sorbed)
    grouping = screened.grouping
    if taken_back.any():
        tubes = replace(tubes, status=np.where(taken_back, USED, tubes.status).astype(np.uint8))
        if tubes.nominal is not None:  # a blank need not have one
            tubes.nominal = np.nan_to_num(tubes.nominal)
        grouping = group_tubes(tubes, screened.isotherm, len(screened), c_ref)

    rows, replicates = grouping.rows, grouping.point_tubes
    singly = Segments(np.ones(len(rows), np.intp))
    log_sorbed, log_ce, delta = average(
        tubes.ci[rows], tubes.ce[rows], tubes.ratios(rows), c_ref, singly
    )
    points = Points(
        log_sorbed=log_sorbed,
        log_ce=log_ce,
        delta=np.where(screened.tubes.status[rows] == BLANK, np.nan, delta),
        replicates=singly.counts,
        isotherms=Segments(grouping.points.isotherms.sum(replicates.counts)),
        solution=grouping.points.solution[replicates.codes()],
    )

    def on_first_tubes(by_point: Mask) -> Mask:
        by_tube = np.zeros(len(rows), bool)
        by_tube[replicates.starts] = by_point
        return by_tube

    grouping = replace(
        grouping,
        points=points,
        point_tubes=singly,
        opens_level=on_first_tubes(grouping.opens_level),
        opens_set=on_first_tubes(grouping.opens_set),
    )
    batch = replace(screened, tubes=tubes, grouping=grouping, before=screened)
    return batch, grouping.opens_set.cumsum()


def _failures(batch: Batch, form: Form) -> Ints:
    """Why each isotherm cannot be fitted whatever its numbers come to, or 0."""
    points, n_parameters = batch.grouping.points, len(form.parameters)
    isotherms = points.isotherms
    failure = np.zeros(len(batch), np.intp)
    if n_parameters > 1:
        spread = isotherms.max(points.log_ce) - isotherms.min(points.log_ce)
        failure[spread < ROUNDING] = Failure.EQUAL_CE
    n_levels = isotherms.sum(batch.grouping.opens_set.astype(np.intp))
    failure[n_levels < n_parameters] = Failure.TOO_FEW_FOR_FORM
    if batch.tubes.balanced:  # most likely, ci and ce are swapped
        _, sorbed, _ = tubes_used(batch)
        failure[isotherms.max(sorbed) <= 0] = Failure.NOTHING_SORBED
    known = batch.table.failure[batch.span]
    return np.where(known > 0, known, failure)


def _findings(batch: Batch, fit: LeastSquaresFit) -> Iterator[Finding]:
    isotherms, screened = fit.points.curves, batch.screened
    release = blank_release(screened.tubes, screened.isotherm, screened.grouping)
    yield from found("release_in_least_squares", release.counts, release.rise)
    yield from found("no_spare_level", fit.df == 0)

    leverage = isotherms.max(fit.group_leverage)
    has_spare_level = fit.df > 0
    no_interval = has_spare_level & (leverage >= FULL_LEVERAGE)
    high = has_spare_level & (leverage > HIGH_LEVERAGE) & ~no_interval
    yield from found("one_spare_level", (fit.df == 1) & ~no_interval)
    for kind, applies, least in (
        ("leverage_no_interval", no_interval, FULL_LEVERAGE),
        ("leverage", high, HIGH_LEVERAGE),
    ):
        named = applies[isotherms.codes()] & (fit.group_leverage >= least)
        for finding in found(kind, applies, leverage):
            yield finding._replace(rows=batch.table_rows(batch.grouping.rows[named]))


class _RobustScale(ErrorScale):
    """Errors from the scatter alone. No γ is used, and so there is no χ²."""

    def __init__(self, fit: LeastSquaresFit) -> None:
        unknown = GammaEstimate(variance=np.zeros(len(fit.s)), df=np.zeros(len(fit.s)))
        super().__init__(Gammas(unknown, unknown), fit.s, fit.df, cov_type=A_POSTERIORI)
        sorbed = fit.points.x
        self.working_chi2 = np.maximum(fit.s, _LEAST_S * fit.points.curves.dot(sorbed, sorbed))
        self.scale = self.posterior_scale = np.where(fit.df > 0, fit.scale, np.nan)

    @property
    def codes(self) -> Ints:
        return np.full(len(self.scale), COVARIANCES.index(ROBUST))


class LeastSquaresEstimates(FormEstimates):
    """The `Estimates` of least squares on X. Each tube is a point."""

    method = "nls"

    def __init__(self, batch: Batch, fit: LeastSquaresFit) -> None:
        super().__init__(batch, fit)
        self.fit = fit
        #: By point, a number that replicates share.
        self.level = fit.points.group
        self.error_scale: ErrorScale = _RobustScale(fit)
        self.chi2_pvalue = np.full(len(batch), np.nan)

    def fitted_uptake(self, isotherms: Ints, ce: Floats) -> Floats:
        return self.fit.predict(isotherms, ce)[0]

    def relative_covariance(self) -> Floats:
        return self.fit.covariance

    def columns(self, alpha: float) -> dict[str, Floats]:
        """Those of the mass-balance fit, with NaN for all that needs native solute."""
        absent = np.full(len(self.batch), np.nan)
        slope_columns = {SLOPE_EPC0.name + ending: absent for ending in COLUMN_ENDINGS}
        return self.table_columns(alpha, x0=absent, x0_se=absent) | slope_columns

    @np.errstate(all="ignore")
    def cvs(self, scale: Floats) -> dict[str, Floats]:
        relative_scale = scale / self.error_scale.scale
        return self.by_parameter(self.fit.se / self.fit.params * np.sqrt(relative_scale)[:, None])

    def degrees_of_freedom(self) -> dict[str, Floats]:
        return self.by_parameter(np.broadcast_to(self.fit.df[:, None], self.fit.params.shape))

    def shares_solutions(self) -> bool:
        return False

    def point_columns(self) -> dict[str, Floats]:
        points = self.fit.points
        return {
            "X": points.x,
            "ce": points.c,
            "replicates": self.batch.grouping.points.replicates,
            **self.batch.dosing(),
            "X_fitted": self.fit.fitted,
            "leverage": self.fit.leverage,
            "sigma": np.ones(len(points.x)),
        }

    @np.errstate(all="ignore")
    def standardised_residuals(self) -> Floats:
        """Studentised: r/(s·√(1 − h))."""
        fit = self.fit
        unexplained = np.where(fit.leverage < FULL_LEVERAGE, 1 - fit.leverage, np.nan)
        return (fit.points.x - fit.fitted) / (self._point_sd() * np.sqrt(unexplained))

    def error_bars(self) -> Floats:
        points = self.fit.points
        sorbed = points.x + np.array([[-1], [1]]) * self._point_sd()
        return np.array([np.broadcast_to(points.c, sorbed.shape), sorbed])

    def curve(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        sorbed, se = self.fit.predict(isotherm, ce)
        if self.is_proportional(isotherm):
            lower, upper = self.intervals(alpha)
            return np.array([sorbed, ce * lower[isotherm, 0], ce * upper[isotherm, 0]])
        margin = self.fit.t(alpha)[isotherm] * np.where(se > 0, se, np.nan)
        least = -np.inf if self.form.crosses_zero else 0
        return np.array([sorbed, np.maximum(sorbed - margin, least), sorbed + margin])

    @np.errstate(all="ignore")
    def kd(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        kd, lower, upper = self.curve(isotherm, ce, alpha) / ce
        sorbed, se = self.fit.predict(isotherm, ce)
        return np.array([kd, se / abs(sorbed), lower, upper])

    def _point_sd(self) -> Floats:
        return np.sqrt(self.error_scale.scale)[self.fit.points.curves.codes()]
