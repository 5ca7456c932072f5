"""The result for each isotherm, in the one table that every entry point reports."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._tubes.grouping import Points
from .._tubes.screening import REASONS, USED
from .._tubes.segments import ROUNDING
from .._typing import Floats, Ints, Mask
from .._uncertainty.distributions import t_quantile
from .._uncertainty.gammas import NOT_MEASURED
from .._uncertainty.lines import Lines
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI, ErrorScale
from ..equations import LN10
from ..exceptions import FailedFitWarning
from . import findings
from .failures import FAILURES

_REASON_SHIFT = len(findings.FINDINGS)
_FAILURE_SHIFT = _REASON_SHIFT + len(REASONS)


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


@dataclass
class Fits:
    """Fitted isotherms. In a joint model, `reference` and `chi2_pvalue` hold one entry for all."""

    lines: Lines
    reference: ErrorScale
    chi2_pvalue: Floats
    points: Points
    c_ref: float
    failure: Ints
    #: By tube.
    status: Ints
    isotherm: Ints
    organic_carbon: Floats | None

    def sds(self, scale: Floats) -> tuple[Floats, Floats]:
        """Standard errors of a and N."""
        lines = self.lines
        return (
            np.sqrt(lines.intercept_variance.total * scale),
            np.sqrt(lines.exponent_variance.total * scale),
        )

    def flags(self) -> Ints:
        """The findings for each isotherm, as a sum of `findings.BITS`."""
        reference, gammas, segments = self.reference, self.reference.gammas, self.points.isotherms
        x = self.points.log_ce
        for_ci, for_ce = gammas.for_ci, gammas.for_ce
        found = {
            "no_uncertainty": np.isnan(reference.scale) & (reference.df_resid == 0),
            "singular": np.isnan(reference.working_chi2),
            "exponent": self.lines.exponent <= 0,
            "lack_of_fit": self.chi2_pvalue < findings.LACK_OF_FIT_LEVEL,
            "low_delta": segments.min(self.points.delta) < findings.LEAST_DELTA,
            "large_gamma_i": for_ci.variance > findings.LARGEST_GAMMA**2,
            "large_gamma_e": for_ce.variance > findings.LARGEST_GAMMA**2,
            "extrapolated": findings.well_outside(0.0, segments.min(x), segments.max(x)),
            "computed_ci": (for_ci.variance < findings.COMPUTED_CI**2) & for_ci.estimated,
            "too_exact": ~reference.from_gammas
            & (reference.scale * (gammas.working_i**2 + gammas.working_e**2) < NOT_MEASURED**2),
        }
        if np.count_nonzero(gammas.complete) < gammas.complete.size:
            alone = segments.min(self.points.solution) == segments.max(self.points.solution)
            found["one_solution"] = alone & (segments.counts > 1) & ~gammas.complete
        if self.organic_carbon is not None:
            found["carbon_varies"] = self.carbon()[1]
        flags = np.zeros(len(segments), np.int64)
        for name, applies in found.items():
            if np.count_nonzero(applies):
                flags += findings.BITS[name] * applies
        flags[self.failure > 0] = 0
        return flags

    def carbon(self) -> tuple[Floats, Mask]:
        """Each isotherm's organic-carbon fraction, and whether its tubes disagree on that."""
        assert self.organic_carbon is not None
        used = self.status == USED
        carbon = np.broadcast_to(self.organic_carbon, used.shape)[used]
        least, most = np.full((2, len(self.failure)), np.nan)
        np.fmin.at(least, self.isotherm[used], carbon)
        np.fmax.at(most, self.isotherm[used], carbon)
        varies = most > least * (1 + ROUNDING)
        return np.where(varies, np.nan, least), varies

    @np.errstate(all="ignore")
    def columns(self, alpha: float) -> dict[str, Floats]:
        """The table as numbers; `to_frame` puts `cov_type` and `flags` into words."""
        lines, reference, segments = self.lines, self.reference, self.points.isotherms
        variances = lines.intercept_variance, lines.exponent_variance
        for_intercept, for_exponent = (t_quantile(reference.df(v), alpha) for v in variances)
        failed = self.failure > 0

        def unless_failed(values: Floats) -> Floats:
            return np.where(failed, np.nan, values)

        columns = estimate_columns(
            unless_failed(lines.intercept),
            unless_failed(lines.exponent),
            self.sds(unless_failed(reference.scale)),
            (for_intercept, for_exponent),
            self.c_ref,
        )
        n_excluded, reasons = self._exclusions()
        correlation = lines.covariance / np.sqrt(variances[0].total * variances[1].total)
        columns |= {
            "cov_type": np.where(failed, -1, reference.from_gammas),
            "chi2": unless_failed(reference.chi2),
            "df_resid": unless_failed(reference.df_resid),
            "chi2_pvalue": unless_failed(self.chi2_pvalue),
            "gamma_i": unless_failed(reference.gammas.gamma_i),
            "gamma_e": unless_failed(reference.gammas.gamma_e),
            "n_points": segments.counts,
            "n_tubes": segments.sum(self.points.replicates),
            "n_excluded": n_excluded,
            "delta_min": segments.min(self.points.delta),
            "ce_min": self.c_ref * np.exp(LN10 * segments.min(self.points.log_ce)),
            "ce_max": self.c_ref * np.exp(LN10 * segments.max(self.points.log_ce)),
            "c_ref": np.full(len(segments), self.c_ref),
            "best_c_ref": unless_failed(
                self.c_ref * np.exp(-LN10 * lines.covariance / variances[1].total)
            ),
            "correlation": unless_failed(correlation),
        }
        if self.organic_carbon is not None:
            columns["organic_carbon"] = carbon = self.carbon()[0]
            for end in ("", "_lower", "_upper"):
                columns[f"kfoc{end}"] = columns[f"kf{end}"] / np.where(carbon > 0, carbon, np.nan)
        failure = self.failure.astype(np.int64)
        columns["flags"] = self.flags() + (reasons << _REASON_SHIFT) + (failure << _FAILURE_SHIFT)
        return columns

    def _exclusions(self) -> tuple[Ints, Ints]:
        """For each isotherm, how many tubes were excluded, and a bit for each reason."""
        rows = np.flatnonzero(self.status)
        reasons = np.zeros(len(self.failure), np.int64)
        np.bitwise_or.at(reasons, self.isotherm[rows], 1 << self.status[rows].astype(np.int64))
        return np.bincount(self.isotherm[rows], minlength=len(reasons)), reasons


def describe_failures(columns: Mapping[str, Floats], notes: pd.Series) -> list[findings.Message]:
    failed = np.flatnonzero(columns["flags"] >> _FAILURE_SHIFT)
    if not len(failed):
        return []
    return [(FailedFitWarning, f"{findings.among(notes.index, failed)} {notes.iloc[failed[0]]}")]


def _note_text(flags: int) -> str:
    failure = FAILURES[flags >> _FAILURE_SHIFT]
    notes = [f.brief for name, f in findings.FINDINGS.items() if flags & findings.BITS[name]]
    reasons = [text for bit, text in enumerate(REASONS) if flags >> (_REASON_SHIFT + bit) & 1]
    if reasons:
        notes.append(f"excluded: {', '.join(reasons)}")
    if failure:
        return f"Not fitted. {failure}" + "".join(f" ({note})" for note in notes)
    return "; ".join(notes)


def to_frame(columns: Mapping[str, Floats], index: pd.Index) -> pd.DataFrame:
    table = {name: values for name, values in columns.items() if name != "flags"}
    kinds = pd.Series([A_POSTERIORI, A_PRIORI]).array
    table["cov_type"] = kinds.take(columns["cov_type"], allow_fill=True)
    # Isotherms share a handful of notes, so each is worded once.
    codes, distinct = pd.factorize(columns["flags"])
    table["notes"] = pd.Series([_note_text(int(flags)) for flags in distinct]).array.take(codes)
    return pd.DataFrame(table, index=index, copy=False)
