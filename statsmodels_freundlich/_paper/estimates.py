"""KF and N with their errors, and the curve, read off the fitted lines."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._forms import FORMS
from .._tubes.grouping import Points
from .._tubes.segments import Segments
from .._typing import Floats
from .._uncertainty.covariance import Parts, PointErrors
from .._uncertainty.distributions import f_quantile, t_quantile
from .._uncertainty.scale_and_df import ErrorScale, ci_share
from ..equations import LN10
from .design_matrix import Design, DesignFit
from .straight_lines import Lines, influence_rows, regress


def kf_from_intercept(intercept: Floats, c_ref: Floats | float) -> Floats:
    """Invert a = log(KF·c_ref) (Eq. 6)."""
    return np.exp(LN10 * intercept) / c_ref


def kf_cv(intercept_sd: Floats) -> Floats:
    """Eq. 13."""
    return LN10 * intercept_sd


def exponent_cv(exponent_sd: Floats, exponent: Floats | float) -> Floats:
    return exponent_sd / np.abs(exponent)


@np.errstate(all="ignore")
def estimate_columns(
    intercept: Floats,
    exponent: Floats,
    sds: tuple[Floats, Floats],
    quantiles: tuple[Floats, Floats],
    c_ref: float,
) -> dict[str, Floats]:
    """KF and N with standard errors, CVs and intervals; the pairs are for a and for N."""
    kf, cv = kf_from_intercept(intercept, c_ref), kf_cv(sds[0])
    intercept_margin, exponent_margin = quantiles[0] * sds[0], quantiles[1] * sds[1]
    return {
        "kf": kf,
        "exponent": exponent,
        "kf_se": kf * cv,
        "exponent_se": sds[1],
        "kf_cv": cv,
        "exponent_cv": exponent_cv(sds[1], exponent),
        "kf_lower": kf_from_intercept(intercept - intercept_margin, c_ref),
        "kf_upper": kf_from_intercept(intercept + intercept_margin, c_ref),
        "exponent_lower": exponent - exponent_margin,
        "exponent_upper": exponent + exponent_margin,
    }


def point_columns(points: Points, errors: PointErrors, c_ref: float) -> dict[str, Floats]:
    return {
        "log_X": points.log_sorbed,
        "log_ce": points.log_ce,
        "X": 10**points.log_sorbed,
        "ce": c_ref * 10**points.log_ce,
        "delta": points.delta,
        "replicates": points.replicates,
        "sigma": errors.weights**-0.5,
    }


@dataclass
class LineEstimates:
    """Boesten's `Estimates`. Those of a model have its `design`, and the `fit` to that."""

    lines: Lines
    error_scale: ErrorScale
    points: Points
    errors: PointErrors
    c_ref: float
    design: Design | None = None
    fit: DesignFit | None = None
    method = "wls"

    def __post_init__(self) -> None:
        self.form, self.native = FORMS["freundlich"], np.zeros(len(self.points.isotherms), bool)
        joint = len(self.error_scale.df_resid) < len(self.points.isotherms)
        #: Cuts the points into regressions.
        self.fits = Segments(np.array([len(self.points.delta)])) if joint else self.points.isotherms
        self.ci_share = ci_share(self.errors, self.fits)
        self.chi2_pvalue = self.error_scale.lack_of_fit_pvalue(self.ci_share)

    def sds(self, scale: Floats) -> tuple[Floats, Floats]:
        """Standard errors of a and N."""
        return (
            np.sqrt(self.lines.intercept_variance.total * scale),
            np.sqrt(self.lines.exponent_variance.total * scale),
        )

    def columns(self, alpha: float) -> dict[str, Floats]:
        of_kf, of_n = (t_quantile(df, alpha) for df in self.degrees_of_freedom().values())
        lines, sds = self.lines, self.sds(self.error_scale.scale)
        return estimate_columns(lines.intercept, lines.exponent, sds, (of_kf, of_n), self.c_ref)

    def interval_findings(self, alpha: float) -> tuple[()]:
        return ()

    def c_ref_columns(self) -> dict[str, Floats]:
        of_a, of_n = self.lines.intercept_variance.total, self.lines.exponent_variance.total
        both = self.lines.covariance.total
        return {
            "best_c_ref": self.c_ref * np.exp(-LN10 * both / of_n),
            "correlation": both / np.sqrt(of_a * of_n),
        }

    @np.errstate(all="ignore")
    def cvs(self, scale: Floats) -> dict[str, Floats]:
        of_a, of_n = self.sds(scale)
        return {"kf": kf_cv(of_a), "exponent": exponent_cv(of_n, self.lines.exponent)}

    def degrees_of_freedom(self) -> dict[str, Floats]:
        return {
            "kf": self.error_scale.df(self.lines.intercept_variance),
            "exponent": self.error_scale.df(self.lines.exponent_variance),
        }

    def coefficients(self) -> tuple[Sequence[str], Floats, Parts]:
        """Names, values and variances: of a model, or else of the first isotherm's line."""
        if self.design is None or self.fit is None:
            params = np.array([self.lines.intercept[0], self.lines.exponent[0]])
            return Design.names, params, Parts(*map(np.diag, self.lines.matrix(0)))
        return self.design.names, self.fit.params, Parts(*map(np.diag, self.fit.covariance))

    def shares_solutions(self) -> bool:
        return self.errors.solution is not None

    def point_columns(self) -> dict[str, Floats]:
        return point_columns(self.points, self.errors, self.c_ref)

    def standardised_residuals(self) -> Floats:
        """Internally studentized, as in `get_influence`."""
        points, weights, error_scale = self.points, self.errors.weights, self.error_scale
        if self.design is None or self.fit is None:
            line = regress(points, weights)
            on_intercept, on_slope = influence_rows(line, weights, points.isotherms)
            residuals, leverage = line.residuals, on_intercept + on_slope * points.log_ce
        else:
            residuals = points.log_sorbed - self.design.exog @ self.fit.params
            leverage = (self.design.exog * self.fit.influence.T).sum(axis=1)
        scatter = self.fits.dot(weights, residuals**2) / error_scale.df_resid
        scale = self.fits.spread(np.where(error_scale.from_gammas, error_scale.scale, scatter))
        unexplained = np.where(leverage < 1 - 1e-10, 1 - leverage, np.nan)
        return residuals * np.sqrt(weights / scale / unexplained)

    def error_bars(self) -> Floats:
        columns = self.point_columns()
        sd = columns["sigma"] * self.points.isotherms.spread(np.sqrt(self.error_scale.scale))
        return np.array([[columns["ce"]] * 2, columns["X"] * 10 ** np.array([-sd, sd])])

    def log_sorbed(self, isotherm: int, log_ce: Floats, typical: bool) -> tuple[Floats, Parts]:
        """Log X of one isotherm, and its a priori variance.

        A covariate that varies within it is `typical`, as for KF, or else as at the nearest point.
        """
        design, fit, segments = self.design, self.fit, self.points.isotherms
        if design is None or fit is None or design.has_only_lines or not len(log_ce):
            return self.lines.height(isotherm, log_ce)
        own = segments.starts[isotherm] + np.arange(segments.counts[isotherm])
        if typical:
            rows = design.rows_like(log_ce.repeat(len(own)), np.tile(own, len(log_ce)))
            rows = rows.reshape(len(log_ce), len(own), -1).mean(axis=1)
        else:
            nearest = np.abs(log_ce[:, None] - self.points.log_ce[own]).argmin(axis=1)
            rows = design.rows_like(log_ce, own[nearest])
        return rows @ fit.params, fit.variance(rows)

    def curve(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        height, variance = self.log_sorbed(isotherm, np.log10(ce / self.c_ref), typical=False)
        margin = self.error_scale.take(isotherm).margin(variance, alpha)
        return 10 ** np.array([height, height - margin, height + margin])

    def kd(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        # Kd is the KF that the isotherm would have with this ce as its c_ref.
        height, variance = self.log_sorbed(isotherm, np.log10(ce / self.c_ref), typical=True)
        error_scale = self.error_scale.take(isotherm)
        margin = error_scale.margin(variance, alpha)
        kd, lower, upper = kf_from_intercept(
            np.array([height, height - margin, height + margin]), ce
        )
        return np.array([kd, kf_cv(np.sqrt(error_scale.scale * variance.total)), lower, upper])

    def region(self, isotherm: int, alpha: float) -> Floats:
        """The pairs of KF and N that the joint F test would just reject; NaN without errors."""
        error_scale, prior = self.error_scale.take(isotherm), self.lines.matrix(isotherm)
        if np.isnan(error_scale.scale[0]):
            return np.full((2, 1), np.nan)
        variances, axes = np.linalg.eigh(error_scale.scale * prior.total)
        radius = np.sqrt(2 * f_quantile(2, error_scale.joint_df(prior), alpha))
        angle = np.linspace(0, 2 * np.pi, 241)
        of_a, of_n = axes * np.sqrt(variances.clip(0)) @ [np.cos(angle), np.sin(angle)] * radius
        kf = kf_from_intercept(self.lines.intercept[isotherm] + of_a, self.c_ref)
        return np.array([kf, self.lines.exponent[isotherm] + of_n])
