"""What the mass-balance fit and least squares on X report in the same way, for any form."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from .._findings.finding import Failure, Finding, found
from .._optimisation.fits import CurveFits
from .._optimisation.minimum import SearchFailure
from .._tubes.segments import Segments
from .._typing import Floats, Ints
from .._uncertainty.distributions import as_alpha
from ..equations import sorbed_amount
from . import diagnosis
from .tube_table import Batch

#: The endings of the five columns that a table has for each estimate.
COLUMN_ENDINGS = ("", "_se", "_cv", "_lower", "_upper")
_FAILURES = {
    SearchFailure.TOO_FEW_POINTS: Failure.TOO_FEW_FOR_FORM,
    SearchFailure.NO_FINITE_S: Failure.NO_CURVE,
    SearchFailure.NOT_CONVERGED: Failure.NO_CURVE,
    SearchFailure.UNDETERMINED: Failure.UNDETERMINED,
}


def with_search_failures(failure: Ints, fit: CurveFits) -> Ints:
    """Each isotherm's `Failure`: the one given, or else that of the search."""
    failure = failure.copy()
    for code, reason in _FAILURES.items():
        failure[(failure == 0) & (fit.failure == code)] = reason
    return failure


def limit_findings(fit: CurveFits) -> Iterator[Finding]:
    """Their values are the coefficients of the simpler form, in a row if it has two."""
    for note, isotherms, coefficients in fit.reached_limits():
        values = coefficients
        if coefficients.shape[1] == 0:
            values = np.full(len(isotherms), np.nan)
        elif coefficients.shape[1] == 1:
            values = coefficients[:, 0]
        about = f"{note.condition}: {note.becomes}"
        yield Finding("limit", isotherms, values, about=about, equation=note.equation)


def tubes_used(batch: Batch) -> tuple[Floats, Floats, Segments]:
    """The ce and X of the tubes that are fitted, and how they fall into isotherms."""
    tubes, rows, points = batch.tubes, batch.grouping.rows, batch.grouping.points
    sorbed = sorbed_amount(tubes.ci[rows], tubes.ce[rows], tubes.ratios(rows))
    return tubes.ce[rows], sorbed, Segments(points.isotherms.sum(points.replicates))


class FormEstimates(ABC):
    """The part of `record.Estimates` that does not depend on what was minimised."""

    def __init__(self, batch: Batch, fit: CurveFits) -> None:
        self.batch = batch
        self.form = fit.form
        self.native = fit.native
        self._fit = fit
        self._intervals: dict[float, tuple[Floats, Floats]] = {}

    @abstractmethod
    def fitted_uptake(self, isotherms: Ints, ce: Floats) -> Floats:
        """X − X0 on the curves of these isotherms."""

    @abstractmethod
    def relative_covariance(self) -> Floats:
        """The covariance of each isotherm's parameters, up to a factor."""

    def intervals(self, alpha: float) -> tuple[Floats, Floats]:
        """Kept, since they cost more than the fit."""
        alpha = as_alpha(alpha)
        if alpha not in self._intervals:
            self._intervals[alpha] = self._fit.intervals(alpha)
        return self._intervals[alpha]

    def by_parameter(self, values: Floats, ending: str = "") -> dict[str, Floats]:
        """Named columns. Every table has those of epc0, which are NaN if it was not fitted."""
        columns = {}
        for place, name in enumerate(self.form.names(native=True)):
            fitted = place < values.shape[1]
            columns[name + ending] = values[:, place] if fitted else np.full(len(values), np.nan)
        return columns

    def table_columns(self, alpha: float, x0: Floats, x0_se: Floats) -> dict[str, Floats]:
        fit = self._fit
        columns = self.by_parameter(fit.params)
        columns |= self.by_parameter(fit.se, "_se")
        columns |= self.by_parameter(fit.se / fit.params, "_cv")
        lower, upper = (self.by_parameter(end) for end in self.intervals(alpha))
        for name in lower:
            columns |= {f"{name}_lower": lower[name], f"{name}_upper": upper[name]}
        return columns | {
            "x0": x0,
            "x0_se": x0_se,
            "form": np.full(len(x0), self.form.name, object),
            "native": self.native,
            "rsquared": self.rsquared(),
        }

    def interval_findings(self, alpha: float) -> Iterator[Finding]:
        estimates = self.by_parameter(self._fit.params)
        lower, upper = (self.by_parameter(end) for end in self.intervals(alpha))
        for parameter in self.form.reported(native=True):
            name, cap = parameter.name, parameter.cap
            no_lower_end = (lower[name] == 0) & (estimates[name] > 0)
            no_upper_end = (upper[name] == cap) & (estimates[name] < cap)
            yield from found("unbounded", no_lower_end | no_upper_end, about=name)

    def tubes(self) -> tuple[Floats, Floats, Segments]:
        return tubes_used(self.batch)

    @np.errstate(all="ignore")
    def rsquared(self) -> Floats:
        """Of X: unweighted, on the tubes, at their measured ce."""
        ce, sorbed, isotherms = self.tubes()
        residuals = sorbed - self.fitted_uptake(isotherms.codes(), ce)
        deviations = sorbed - isotherms.spread(isotherms.mean(sorbed))
        total = isotherms.dot(deviations, deviations)
        return 1 - isotherms.dot(residuals, residuals) / np.where(total > 0, total, np.nan)

    def c_ref_columns(self) -> dict[str, Floats]:
        if not self._has_kf:
            return {}
        covariance = self.relative_covariance()
        of_kf, of_n, of_both = covariance[:, 0, 0], covariance[:, 1, 1], covariance[:, 0, 1]
        kf, c_ref = self._fit.params[:, 0], self.batch.table.inputs.c_ref
        return {
            "best_c_ref": c_ref * np.exp(-of_both / kf / of_n),
            "correlation": of_both / np.sqrt(of_kf * of_n),
        }

    def curve_findings(self) -> Iterator[Finding]:
        """The limits that were reached, and whether KF is an extrapolation."""
        yield from limit_findings(self._fit)
        if self._has_kf:
            for finding in diagnosis.of_c_ref(self.batch):
                with_errors = finding.among(self._fit.se[:, 0] > 0)
                if len(with_errors.isotherms):
                    yield with_errors

    @property
    def _has_kf(self) -> bool:
        return "kf" in self.form.names(native=False)

    def is_proportional(self, isotherm: int) -> bool:
        """Whether the curve is X = kd·c, so that its band follows from the interval of kd."""
        return self.form.names(self.native[isotherm]) == ("kd",)
