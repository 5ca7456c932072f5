"""The table that every entry point reports, with its notes and warnings."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._findings.excluded_tubes import describe_excluded, refuse_excluded, summarise_excluded
from .._findings.finding import Finding, merged
from .._findings.kind import Gravity
from .._findings.kinds import KINDS
from .._findings.messages import Message, Subject, describe_findings, give_warnings, gravest_first
from .._findings.notes import notes_by_isotherm, notes_column
from .._findings.steering import SteeringPoint, describe_steering, remaining_estimates
from .._messages import either
from .._tubes.screening import CONTROL, NOT_SORBED, USED
from .._typing import Floats, Mask
from .._uncertainty.scale_and_df import COVARIANCES
from ..exceptions import ExcludedTubesWarning
from .record import FittedIsotherms
from .steering import MOST_ISOTHERMS, steering_points
from .tube_table import TubeTable

# Programs may count on the places of the columns up to ``notes``, so later ones follow it.
_AFTER_NOTES = ("slope_epc0", "control_recovery", "method")


def comes_after_notes(column: str) -> bool:
    return column.startswith(_AFTER_NOTES)


def _ci_formula(factor: float) -> str:
    return either(f"ci=data['ci'] * {factor:.4g}", f'--ci "=[header of ci] * {factor:.4g}"')


class ResultTable:
    """Gathers the `records` of a table's batches.

    So that memory stays small, it keeps them only to look for `steering` points in a short table.
    """

    def __init__(
        self,
        table: TubeTable,
        records: Iterable[FittedIsotherms],
        alpha: float,
        steering: bool = True,
    ) -> None:
        self.table, self.labels, self.alpha = table, table.isotherms.index, alpha
        self.status = table.tubes.status.copy()
        self.columns: dict[str, Floats] = {}
        #: S on the working γ, which ranks forms even where ``chi2`` is unknown.
        self.misfit = np.empty(len(self.labels))
        #: How many different concentrations or doses were fitted.
        self.n_distinct = np.empty(len(self.labels), np.intp)
        #: How the reader would multiply ci by a factor. A front end may know the column's name.
        self.ci_formula: Callable[[float], str] = _ci_formula
        #: Words the estimates that remain without a point. A front end may use other units.
        self.show_estimates: Callable[[SteeringPoint], str] = remaining_estimates
        #: Why each excluded tube is so, by its position, if a front end knows more than the status.
        self.exclusion_reasons: pd.Series | None = None
        #: For the concentrations that messages quote, if a front end knows it.
        self.ce_unit = ""
        self._records: list[FittedIsotherms] = []
        self._delta_max = np.full(len(self.labels), np.nan)
        findings: list[Finding] = []
        for record in records:
            self.method = record.method
            self._add_columns(record)
            findings += self._findings_of(record)
            if steering and len(self.labels) <= MOST_ISOTHERMS:
                self._records.append(record)
        self.findings = merged(findings)
        refuse_excluded(table.inputs, self.status)

    @classmethod
    def of(cls, record: FittedIsotherms, alpha: float = 0.05, steering: bool = True) -> ResultTable:
        """Of a record that holds all isotherms of its table."""
        return cls(record.batch.table, [record], alpha, steering)

    def _add_columns(self, record: FittedIsotherms) -> None:
        batch = record.batch
        self.status[batch.rows] = batch.tubes.status
        self.misfit[batch.span] = record.misfit
        self.n_distinct[batch.span] = batch.n_distinct()
        for name, values in record.columns(self.alpha).items():
            if name not in self.columns:
                self.columns[name] = np.empty(len(self.labels), values.dtype)
            self.columns[name][batch.span] = values
        if self.table.controls is not None:
            points = batch.grouping.points
            self._delta_max[batch.span] = points.isotherms.greatest(points.delta)

    def _findings_of(self, record: FittedIsotherms) -> list[Finding]:
        """With the isotherms numbered as in the table."""
        findings = list(record.findings)
        for finding in record.estimates.interval_findings(self.alpha):
            findings.append(finding.among(record.failure == 0))
        first = record.batch.span.start
        return [
            finding._replace(isotherms=finding.isotherms + first)
            for finding in findings
            if len(finding.isotherms)
        ]

    @cached_property
    def steering(self) -> list[SteeringPoint]:
        return self.steering_among(np.ones(len(self.labels), bool))

    def steering_among(self, isotherms: Mask) -> list[SteeringPoint]:
        points = []
        for record in self._records:
            points += steering_points(record, self.alpha, isotherms[record.batch.span])
        return points

    def frame(self, with_method: bool = False) -> pd.DataFrame:
        """`with_method` adds that column, and the notes on steering points."""
        columns: dict[str, Any] = dict(self.columns)
        columns["cov_type"] = pd.Series(COVARIANCES).array.take(
            self.columns["cov_type"], allow_fill=True
        )
        columns["notes"] = notes_column(self.findings, len(self.labels))
        if with_method:
            columns["method"] = self.method
            for point in self.steering:
                note = f"one point steers the fit ({self.subject.name_rows(point.rows)})"
                others = columns["notes"][point.isotherm]
                columns["notes"][point.isotherm] = f"{note}; {others}" if others else note
        ordered = {name: columns[name] for name in sorted(columns, key=comes_after_notes)}
        return pd.DataFrame(ordered, index=self.labels, copy=False)

    def notes(self, kinds: Collection[str] | None = None) -> list[tuple[str, ...]]:
        """Each isotherm's notes, one by one; by default of all kinds."""
        chosen = [finding for finding in self.findings if kinds is None or finding.kind in kinds]
        codes, distinct = notes_by_isotherm(chosen, len(self.labels))
        return [distinct[code] for code in codes]

    def row(self, isotherm: int) -> dict[str, Any]:
        """All that a message about one isotherm may quote."""
        row = {name: values[isotherm] for name, values in self.columns.items()}
        return row | {
            "method": self.method,
            "ce_unit": self.ce_unit,
            "delta_max": self._delta_max[isotherm],
            "ci_formula": self.ci_formula,
        }

    @property
    def subject(self) -> Subject:
        return Subject(
            labels=self.labels,
            tubes=self.table.inputs.rows,
            isotherm_of_tube=self.table.isotherms.codes,
            n_isotherms=self.table.n_isotherms,
            joint=self.table.joint,
        )

    def excluded_message(self, with_controls: bool = True) -> list[Message]:
        """A front end that lists the controls elsewhere need not count them as excluded."""
        status, inputs = self.status, self.table.inputs
        n_excluded = self.columns["n_excluded"]
        if not with_controls:
            is_control = status == CONTROL
            status = np.where(is_control, USED, status)
            of_controls = self.table.isotherms.codes[is_control]
            n_excluded = n_excluded - np.bincount(of_controls, minlength=len(n_excluded))
        if not status.any():
            return []
        message = Message(
            category=ExcludedTubesWarning,
            text=describe_excluded(inputs, status, self.exclusion_reasons),
            gravity=Gravity.BIASED if NOT_SORBED in status else Gravity.SLIGHT,
            isotherms=np.flatnonzero(n_excluded > 0),
            short=summarise_excluded(inputs, status, self.exclusion_reasons),
            kind="excluded",
        )
        return [message]

    def finding_messages(self) -> list[Message]:
        return describe_findings(self.findings, self.row, self.subject)

    def messages(self) -> list[Message]:
        on_steering = describe_steering(self.steering, self.subject, self.show_estimates)
        return gravest_first(self.finding_messages() + on_steering + self.excluded_message())


def warn_of_findings(record: FittedIsotherms) -> None:
    """For a model, which has told of its excluded tubes already."""
    kinds = {finding.kind for finding in record.findings}
    if "failed" in kinds or any(KINDS[kind].category for kind in kinds & KINDS.keys()):
        give_warnings(ResultTable.of(record).finding_messages())
