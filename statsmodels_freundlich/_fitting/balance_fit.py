"""The mass-balance fit of a batch, as a record."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._balance.fit import BalanceFit, fit_balance
from .._findings.finding import CLEAR_RISE, MISSED_FACTOR, Failure, Finding, found
from .._forms import Form
from .._tubes.screening import BLANK, NOT_DETECTED
from .._typing import Floats, Ints
from .._uncertainty.distributions import t_quantile
from ..equations import sorbed_amount
from .balance_points import BalanceBatch
from .form_estimates import FormEstimates, with_search_failures
from .record import FittedIsotherms


@np.errstate(all="ignore")
def fit_form(
    prepared: BalanceBatch, form: Form, cov_type: str, use_t: bool = True
) -> FittedIsotherms:
    batch, gammas = prepared.batch, prepared.gammas
    c_ref = batch.table.inputs.c_ref
    fit = fit_balance(prepared.points, form, prepared.native, gammas, c_ref, cov_type, use_t)
    failure = with_search_failures(prepared.failures(form), fit)
    failure[(failure == 0) & fit.error_scale.from_gammas & ~gammas.absolute] = Failure.NO_A_PRIORI
    estimates = BalanceEstimates(prepared, fit)
    findings = [*estimates.curve_findings(), *_findings(prepared, fit)]
    return FittedIsotherms(batch, estimates, failure, findings)


class BalanceEstimates(FormEstimates):
    """The `Estimates` of the mass-balance fit."""

    method = "gls"

    def __init__(self, prepared: BalanceBatch, fit: BalanceFit) -> None:
        super().__init__(prepared.batch, fit)
        self.prepared = prepared
        self.fit = fit
        self.error_scale = fit.error_scale
        self.chi2_pvalue = fit.chi2_pvalue

    def fitted_uptake(self, isotherms: Ints, ce: Floats) -> Floats:
        return self.fit.uptake(isotherms, ce)[0]

    def relative_covariance(self) -> Floats:
        return self.fit.covariance.total

    def columns(self, alpha: float) -> dict[str, Floats]:
        fit = self.fit
        # The interval of the slope at EPC0 is symmetric in its logarithm.
        slope_cv = fit.slope_epc0_se / fit.slope_epc0
        factor = np.exp(t_quantile(fit.slope_epc0_df, alpha) * slope_cv)
        return self.table_columns(alpha, x0=fit.x0, x0_se=fit.x0_se) | {
            "slope_epc0": fit.slope_epc0,
            "slope_epc0_se": fit.slope_epc0_se,
            "slope_epc0_cv": slope_cv,
            "slope_epc0_lower": fit.slope_epc0 / factor,
            "slope_epc0_upper": fit.slope_epc0 * factor,
        }

    @np.errstate(all="ignore")
    def cvs(self, scale: Floats) -> dict[str, Floats]:
        variances = np.einsum("nii->ni", self.fit.covariance.total)
        return self.by_parameter(np.sqrt(variances * scale[:, None]) / self.fit.params)

    def degrees_of_freedom(self) -> dict[str, Floats]:
        return self.by_parameter(self.fit.df)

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
        if self.is_proportional(isotherm):
            lower, upper = self.intervals(alpha)
            return np.array([net, ce * lower[isotherm, 0], ce * upper[isotherm, 0]])
        half_width = self.error_scale.take(isotherm).margin(variance, alpha)
        margins = np.array([[-1], [1]]) * np.where(half_width > 0, half_width, np.nan)
        if self.native[isotherm] or self.form.crosses_zero:
            return np.array([net, *(net + margins)])
        # The band is symmetric in ln(ci/ce) of the point that sorbs most. Where that is little,
        # it is thus symmetric in X, and where it is much, in ln X.
        points = self.prepared.points
        own = points.isotherms.span(isotherm)
        sorbed_per_dissolved = (points.ci[own] / np.exp(self.fit.fitted_ln_ce[own]) - 1).max()
        dissolved = net / sorbed_per_dissolved
        total = net + dissolved
        band = total * np.exp(margins / total) - dissolved
        return np.array([net, *band.clip(0)])

    def kd(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        kd, lower, upper = self.curve(isotherm, ce, alpha) / ce
        net, variance = self.fit.uptake(np.array(isotherm), ce)
        cv = np.sqrt(self.error_scale.take(isotherm).scale * variance.total) / abs(net)
        return np.array([kd, cv, lower, upper])

    def _point_sd(self) -> Floats:
        isotherms = self.prepared.points.isotherms
        return self.fit.sigma * isotherms.spread(np.sqrt(self.error_scale.scale))


def _findings(prepared: BalanceBatch, fit: BalanceFit) -> Iterator[Finding]:
    batch, points, release = prepared.batch, prepared.points, prepared.release
    missed_by = np.exp(points.isotherms.max(abs(points.ln_ce - fit.fitted_ln_ce)))
    yield from found("missed", missed_by > MISSED_FACTOR, missed_by)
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
    batch, gammas = prepared.batch, prepared.gammas
    # A mistyped ce inflates the estimate of γe too, so the allowance for noise has a ceiling.
    noise = np.exp(4 * np.nan_to_num(np.hypot(gammas.gamma_i, gammas.gamma_e)))
    may_release = prepared.native | prepared.release.counts
    allowed_rise = np.where(may_release, np.inf, noise.clip(*CLEAR_RISE))

    rows = batch.grouping.rows
    isotherm = batch.isotherm[rows]
    rise = batch.tubes.ce[rows] / batch.tubes.ci[rows]
    too_far = rise > allowed_rise[isotherm]
    worst = np.zeros(len(batch))
    np.maximum.at(worst, isotherm[too_far], rise[too_far])
    for finding in found("rise", worst > 0, worst):
        yield finding._replace(rows=batch.table_rows(rows[too_far]))
