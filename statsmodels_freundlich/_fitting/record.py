"""The record of fitted isotherms, which a model or a table hands over and all output reads."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

import numpy as np
import pandas as pd

from .._findings.choice import METHOD_TITLES
from .._findings.finding import Failure, Finding, found
from .._forms import Form, Parameter
from .._messages import label_text
from .._tubes.screening import USED
from .._tubes.segments import ROUNDING
from .._typing import Floats, Ints, Mask
from .._uncertainty.scale_and_df import ErrorScale
from ..equations import LN10
from . import diagnosis
from .tube_table import Batch

__all__ = ["METHOD_TITLES", "Estimates", "FittedIsotherms"]


class Estimates(Protocol):
    """What an estimator gives. Arrays are by isotherm; those of a joint fit have one entry."""

    #: "wls", "gls" or "nls".
    method: str
    form: Form
    #: Whether each isotherm has native solute.
    native: Mask
    error_scale: ErrorScale
    chi2_pvalue: Floats

    def columns(self, alpha: float) -> dict[str, Floats]:
        """Each parameter with its ``_se``, ``_cv``, ``_lower`` and ``_upper``, and the like."""

    def interval_findings(self, alpha: float) -> Iterable[Finding]:
        """What there is to say of the intervals, beside the record's findings."""

    def c_ref_columns(self) -> dict[str, Floats]:
        """``best_c_ref`` and ``correlation``, where KF is a parameter."""

    def cvs(self, scale: Floats) -> dict[str, Floats]:
        """Each parameter's CV, with the a priori covariance times `scale`."""

    def degrees_of_freedom(self) -> dict[str, Floats]:
        """Of each parameter's interval."""

    def shares_solutions(self) -> bool:
        """Whether any two points have one ci measurement."""

    def point_columns(self) -> dict[str, Floats]:
        """By point: what was fitted, and its ``sigma`` under the working γ."""

    def standardised_residuals(self) -> Floats:
        """By point."""

    def error_bars(self) -> Floats:
        """The ce and the X, along each point's standard deviation, from end to end."""

    def curve(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        """The fitted X and the ends of its interval, in three rows."""

    def kd(self, isotherm: int, ce: Floats, alpha: float) -> Floats:
        """X/ce, its CV and the ends of its interval, in four rows."""


class FittedIsotherms:
    """The tubes and points of a `batch`, their `estimates`, and the `findings` about them.

    `failure` says, by isotherm, why it has no fit; its estimates then mean nothing.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, batch: Batch, estimates: Estimates, failure: Ints, findings: Iterable[Finding]
    ) -> None:
        self.batch, self.estimates, self.failure = batch, estimates, failure
        self.error_scale, self.c_ref = estimates.error_scale, batch.table.inputs.c_ref
        self.findings = list(findings)
        if self.method != "nls":  # which has no model of the measurement errors
            self.findings += diagnosis.of_errors(batch, self.error_scale, estimates.chi2_pvalue)
        self.findings += diagnosis.of_tubes(batch, self.method)
        if batch.tubes.organic_carbon is not None:
            self.findings += found("carbon_varies", self.carbon()[1])
        if np.count_nonzero(failure):
            standing = (finding.among(failure == 0) for finding in self.findings)
            self.findings = [finding for finding in standing if len(finding.isotherms)]
            self.findings += diagnosis.of_failures(batch, failure)
        self.findings += diagnosis.of_controls(batch, failure)
        self.findings += diagnosis.of_exclusions(batch)

    def __len__(self) -> int:
        return len(self.failure)

    @property
    def method(self) -> str:
        return self.estimates.method

    @property
    def controls_only(self) -> Mask:
        """Whether each label stands for controls alone, and so for no isotherm."""
        return self.failure == Failure.ONLY_CONTROLS

    @property
    def shown(self) -> Ints:
        """The isotherms to show to people, fitted or not."""
        return np.flatnonzero(~self.controls_only)

    def having(self, kind: str) -> Mask:
        """Whether each isotherm has a finding of this kind."""
        applies = np.zeros(len(self), bool)
        for finding in self.findings:
            if finding.kind == kind:
                applies[finding.isotherms] = True
        return applies

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Those that any of the isotherms has."""
        return self.estimates.form.reported(bool(self.estimates.native.any()))

    @property
    def labels(self) -> pd.Index:
        return self.batch.table.isotherms.index[self.batch.span]

    def label(self, isotherm: int) -> str:
        """Empty for the one isotherm of a table without labels."""
        named = self.batch.table.isotherms.labels is not None
        return label_text(self.labels[isotherm]) if named else ""

    @property
    def misfit(self) -> Floats:
        """S, on the working γ."""
        return np.where(self.failure, np.nan, self.error_scale.working_chi2)

    @property
    def fitted(self) -> Ints:
        return np.flatnonzero(self.failure == 0)

    @property
    def fitted_labels(self) -> pd.Index | None:
        """None where there is but one isotherm, whose tables need no label."""
        return self.labels[self.fitted] if len(self) > 1 else None

    def carbon(self) -> tuple[Floats, Mask]:
        """Each isotherm's organic-carbon fraction, and whether its tubes disagree on that."""
        tubes = self.batch.tubes
        least, most = np.full((2, len(self)), np.nan)
        if tubes.organic_carbon is not None:
            used = tubes.status == USED
            carbon = np.broadcast_to(tubes.organic_carbon, used.shape)[used]
            np.fmin.at(least, self.batch.isotherm[used], carbon)
            np.fmax.at(most, self.batch.isotherm[used], carbon)
        varies = most > least * (1 + ROUNDING)
        return np.where(varies, np.nan, least), varies

    @np.errstate(all="ignore")
    def columns(self, alpha: float) -> dict[str, Floats]:
        """The table of results as numbers, without its notes; ``cov_type`` is a code."""
        error_scale, points = self.error_scale, self.batch.grouping.points
        failed, segments = self.failure > 0, points.isotherms

        def unless_failed(columns: dict[str, Floats]) -> dict[str, Floats]:
            return {
                name: np.where(failed, np.nan, values) if values.dtype.kind in "fi" else values
                for name, values in columns.items()
            }

        columns = unless_failed(self.estimates.columns(alpha))
        columns["cov_type"] = np.where(failed, -1, error_scale.codes)
        columns |= unless_failed(
            {
                "chi2": error_scale.chi2,
                "df_resid": error_scale.df_resid,
                "chi2_pvalue": self.estimates.chi2_pvalue,
                "gamma_i": error_scale.gammas.gamma_i,
                "gamma_e": error_scale.gammas.gamma_e,
            }
        )
        excluded = self.batch.isotherm[self.batch.tubes.status != USED]
        columns |= {
            "n_points": segments.counts,
            "n_tubes": segments.sum(points.replicates),
            "n_excluded": np.bincount(excluded, minlength=len(self)),
            "delta_min": self.batch.least_delta(),
            "ce_min": self.c_ref * np.exp(LN10 * segments.min(points.log_ce)),
            "ce_max": self.c_ref * np.exp(LN10 * segments.max(points.log_ce)),
            "c_ref": np.full(len(self), self.c_ref),
            **unless_failed(self.estimates.c_ref_columns()),
        }
        if self.batch.tubes.organic_carbon is not None:
            columns |= self._carbon_columns(columns)
        controls = self.batch.table.controls
        if controls is not None:
            columns["control_recovery"] = controls.recovery[self.batch.span]
        return columns

    def _carbon_columns(self, columns: dict[str, Floats]) -> dict[str, Floats]:
        carbon = self.carbon()[0]
        if "kf" not in columns:
            return {"organic_carbon": carbon}
        divisor = np.where(carbon > 0, carbon, np.nan)
        kfoc = columns["kf"] / divisor
        return {
            "organic_carbon": carbon,
            "kfoc": np.where(np.isinf(kfoc), np.nan, kfoc),
            "kfoc_lower": columns["kf_lower"] / divisor,
            "kfoc_upper": columns["kf_upper"] / divisor,
        }

    def points(self) -> pd.DataFrame:
        """A row for each point, under its isotherm's label; without any γ, σ has no size."""
        segments, gammas = self.batch.grouping.points.isotherms, self.error_scale.gammas
        with np.errstate(all="ignore"):
            columns = self.estimates.point_columns() | self.batch.dosing()
            columns["weight_share"] = segments.shares(columns["sigma"] ** -2)
        columns["sigma"] = np.where(segments.spread(gammas.absolute), columns["sigma"], np.nan)
        return pd.DataFrame(columns, self.labels[segments.codes()])
