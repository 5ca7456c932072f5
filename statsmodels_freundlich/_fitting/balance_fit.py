"""The balance fit of a batch, as a record."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._balance.estimate import Failure as NoEstimate
from .._balance.fit import BalanceFit, fit_balance, limit_notes
from .._findings import finding as limits
from .._findings.finding import Failure, Finding, found
from .._forms import Form
from .._tubes.screening import BLANK, NOT_DETECTED
from .._tubes.segments import Segments
from .._typing import Floats
from .._uncertainty.distributions import as_alpha, t_quantile
from ..equations import sorbed_amount
from . import diagnosis
from .balance_points import BalanceBatch
from .record import FittedIsotherms

_FAILURES = {
    NoEstimate.TOO_FEW_POINTS: Failure.TOO_FEW_FOR_FORM,
    NoEstimate.NO_FINITE_S: Failure.NO_CURVE,
    NoEstimate.NOT_CONVERGED: Failure.NO_CURVE,
    NoEstimate.UNDETERMINED: Failure.UNDETERMINED,
}


@np.errstate(all="ignore")
def fit_form(
    prepared: BalanceBatch, form: Form, cov_type: str, use_t: bool = True
) -> FittedIsotherms:
    batch, gammas, c_ref = prepared.batch, prepared.gammas, prepared.batch.table.inputs.c_ref
    fit = fit_balance(prepared.points, form, prepared.native, gammas, c_ref, cov_type, use_t)
    failure = prepared.failures(form)
    for code, reason in _FAILURES.items():
        failure[(failure == 0) & (fit.failure == code)] = reason
    failure[(failure == 0) & fit.error_scale.from_gammas & ~gammas.absolute] = Failure.NO_A_PRIORI
    estimates = BalanceEstimates(prepared, fit)
    return FittedIsotherms(batch, estimates, failure, _findings(prepared, fit))


class BalanceEstimates:
    """The balance fit's `Estimates`."""

    method = "gls"

    def __init__(self, prepared: BalanceBatch, fit: BalanceFit) -> None:
        self.prepared, self.fit = prepared, fit
        self.form, self.native = fit.form, fit.native
        self.error_scale, self.chi2_pvalue = fit.error_scale, fit.chi2_pvalue
        self._names = fit.form.names(True)
        self._intervals: dict[float, tuple[Floats, Floats]] = {}

    def intervals(self, alpha: float) -> tuple[Floats, Floats]:
        """Kept, since they cost more than the fit."""
        alpha = as_alpha(alpha)
        if alpha not in self._intervals:
            self._intervals[alpha] = self.fit.intervals(alpha)
        return self._intervals[alpha]

    def columns(self, alpha: float) -> dict[str, Floats]:
        fit, (lower, upper) = self.fit, self.intervals(alpha)
        columns = self._named(fit.params) | self._named(fit.se, "_se")
        columns |= self._named(fit.se / fit.params, "_cv")
        for name, low, high in zip(self._names, lower.T, upper.T, strict=True):
            columns |= {f"{name}_lower": low, f"{name}_upper": high}
        return columns | {
            "x0": fit.x0,
            "x0_se": fit.x0_se,
            "form": np.full(len(fit.x0), self.form.name, object),
            "native": self.native,
            "rsquared": self.rsquared(),
            **self._slope_columns(alpha),
        }

    def _slope_columns(self, alpha: float) -> dict[str, Floats]:
        """The slope at EPC0, with an interval that is symmetric in its logarithm."""
        slope, se = self.fit.slope_epc0, self.fit.slope_epc0_se
        factor = np.exp(t_quantile(self.fit.slope_epc0_df, alpha) * se / slope)
        return {
            "slope_epc0": slope,
            "slope_epc0_se": se,
            "slope_epc0_cv": se / slope,
            "slope_epc0_lower": slope / factor,
            "slope_epc0_upper": slope * factor,
        }

    def interval_findings(self, alpha: float) -> Iterator[Finding]:
        (lower, upper), estimates = self.intervals(alpha), self.fit.params
        for place, parameter in enumerate(self.form.reported(True)):
            estimate = estimates[:, place]
            below = (lower[:, place] == 0) & (estimate > 0)
            above = (upper[:, place] == parameter.cap) & (estimate < parameter.cap)
            yield from found("unbounded", below | above, about=parameter.name)

    def tubes(self) -> tuple[Floats, Floats, Segments]:
        """The ce and X of the tubes used, and how they fall into isotherms."""
        batch, points = self.prepared.batch, self.prepared.points
        tubes, rows = batch.tubes, batch.grouping.rows
        sorbed = sorbed_amount(tubes.ci[rows], tubes.ce[rows], tubes.ratios(rows))
        return tubes.ce[rows], sorbed, Segments(points.isotherms.sum(points.replicates))

    @np.errstate(all="ignore")
    def rsquared(self) -> Floats:
        ce, sorbed, segments = self.tubes()
        missed = sorbed - self.fit.uptake(segments.codes(), ce)[0]
        spread = sorbed - segments.spread(segments.mean(sorbed))
        total = segments.dot(spread, spread)
        return 1 - segments.dot(missed, missed) / np.where(total > 0, total, np.nan)

    def c_ref_columns(self) -> dict[str, Floats]:
        if "kf" not in self._names:
            return {}
        (of_kf, both), (_, of_n) = self.fit.covariance.total[:, :2, :2].transpose(1, 2, 0)
        c_ref = self.prepared.batch.table.inputs.c_ref
        return {
            "best_c_ref": c_ref * np.exp(-both / self.fit.params[:, 0] / of_n),
            "correlation": both / np.sqrt(of_kf * of_n),
        }

    @np.errstate(all="ignore")
    def cvs(self, scale: Floats) -> dict[str, Floats]:
        variances = np.einsum("nii->ni", self.fit.covariance.total)
        return self._named(np.sqrt(variances * scale[:, None]) / self.fit.params)

    def degrees_of_freedom(self) -> dict[str, Floats]:
        return self._named(self.fit.df)

    def shares_solutions(self) -> bool:
        points = self.prepared.points
        dosed = points.solution[points.ci > 0]
        return len(np.unique(dosed)) < len(dosed)

    def point_columns(self) -> dict[str, Floats]:
        fitted = {"ce_fitted": np.exp(self.fit.fitted_ln_ce), "sigma": self.fit.sigma}
        return self.prepared.point_columns() | fitted

    def standardised_residuals(self) -> Floats:
        """Of ln ce, turned so that a point above the curve is positive."""
        return (self.fit.fitted_ln_ce - self.prepared.points.ln_ce) / self._point_sd()

    def error_bars(self) -> Floats:
        """An error in ce moves a point along its mass balance, so the bars are slanted."""
        points = self.prepared.points
        ce = np.exp(points.ln_ce + np.linspace(-1, 1, 9)[:, None] * self._point_sd())
        return np.array([ce, sorbed_amount(points.ci, ce, points.mass_per_volume)])

    def curve(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        net, variance = self.fit.uptake(np.array(isotherm), ce)
        if self._names[0] == "kd" and not self.native[isotherm]:  # the curve is its one parameter
            return np.array([net, *(ce * end[isotherm, 0] for end in self.intervals(alpha))])
        margin = self.error_scale.take(isotherm).margin(variance, alpha)
        margin = np.array([[-1], [1]]) * np.where(margin > 0, margin, np.nan)
        if self.native[isotherm] or self.form.crosses_zero:
            return np.array([net, *(net + margin)])
        # Symmetric in ln(ci/ce) of the point that sorbs most: in X if that is little, else in ln X.
        points = self.prepared.points
        own = points.isotherms.span(isotherm)
        dissolved = net / (points.ci[own] / np.exp(self.fit.fitted_ln_ce[own]) - 1).max()
        total = net + dissolved
        return np.array([net, *(total * np.exp(margin / total) - dissolved).clip(0)])

    def kd(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        kd, lower, upper = self.curve(isotherm, ce, alpha) / ce
        variance = self.fit.uptake(np.array(isotherm), ce)[1].total
        cv = np.sqrt(self.error_scale.take(isotherm).scale * variance) / abs(kd * ce)
        return np.array([kd, cv, lower, upper])

    def _point_sd(self) -> Floats:
        spread = self.prepared.points.isotherms.spread
        return self.fit.sigma * spread(np.sqrt(self.error_scale.scale))

    def _named(self, columns: Floats, suffix: str = "") -> dict[str, Floats]:
        return {name + suffix: each for name, each in zip(self._names, columns.T, strict=True)}


def _findings(prepared: BalanceBatch, fit: BalanceFit) -> Iterator[Finding]:
    points, segments, release = prepared.points, prepared.points.isotherms, prepared.release
    for native in np.unique(fit.native[fit.limit > 0]):
        for bit, limit in limit_notes(fit.form, native).items():
            reached = (fit.limit & bit > 0) & (fit.native == native)
            about = f"{limit.condition}: {limit.becomes}"
            for finding in found("limit", reached, fit.limit_coefficient, about):
                yield finding._replace(equation=limit.equation)
    missed = np.exp(segments.max(abs(points.ln_ce - fit.fitted_ln_ce)))
    yield from found("missed", missed > limits.MISSED_FACTOR, missed)
    if "kf" in fit.form.names(False):
        has_errors = fit.se[:, 0] > 0
        findings = (finding.among(has_errors) for finding in diagnosis.of_c_ref(prepared.batch))
        yield from (finding for finding in findings if len(finding.isotherms))
    batch = prepared.batch
    lost = (batch.screened.tubes.status == BLANK) & (batch.tubes.status == NOT_DETECTED)
    yield from found("lost_blanks", np.bincount(batch.isotherm[lost], minlength=len(batch)) > 0)
    if prepared.asked == "auto":
        yield from found("native", release.counts, release.rise)
    elif not prepared.asked:
        yield from found("release_set_aside", release.counts, release.rise)
    if not fit.form.crosses_zero:
        yield from _unexplained_rises(prepared)


def _unexplained_rises(prepared: BalanceBatch) -> Iterator[Finding]:
    """Tubes that end far above their ci, where neither fit nor blanks have native solute."""
    batch, gammas, rows = prepared.batch, prepared.gammas, prepared.batch.grouping.rows
    # A mistyped ce inflates the estimate of γe too, so the allowance for noise has a ceiling.
    noise = np.exp(4 * np.nan_to_num(np.hypot(gammas.gamma_i, gammas.gamma_e)))
    most = np.where(
        prepared.native | prepared.release.counts, np.inf, noise.clip(*limits.CLEAR_RISE)
    )
    rise, isotherm = batch.tubes.ce[rows] / batch.tubes.ci[rows], batch.isotherm[rows]
    far, worst = rise > most[isotherm], np.zeros(len(batch))
    np.maximum.at(worst, isotherm[far], rise[far])
    for finding in found("rise", worst > 0, worst):
        yield finding._replace(rows=batch.table_rows(rows[far]))
