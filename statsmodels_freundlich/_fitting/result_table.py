"""The table that every entry point reports, with its notes and warnings."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np
import pandas as pd

from .._findings.excluded_tubes import describe_excluded, refuse_excluded
from .._findings.finding import Finding, merged
from .._findings.messages import (
    Message,
    describe_findings,
    give_warnings,
    gravest_first,
    notes_by_isotherm,
    notes_column,
)
from .._findings.wording import KINDS, Gravity
from .._tubes.screening import NOT_SORBED
from .._typing import Floats
from .._uncertainty.scale_and_df import COVARIANCES
from ..exceptions import ExcludedTubesWarning
from .record import FittedIsotherms
from .tube_table import TubeTable


class ResultTable:
    """Gathers the `records` of a table's batches, and keeps none, so that memory stays small."""

    def __init__(self, table: TubeTable, records: Iterable[FittedIsotherms], alpha: float) -> None:
        self.table, self.labels = table, table.isotherms.index
        self.status = table.tubes.status.copy()
        self.columns: dict[str, Floats] = {}
        #: S on the working γ, which ranks forms even where ``chi2`` is unknown.
        self.misfit = np.empty(len(self.labels))
        findings: list[Finding] = []
        for record in records:
            batch = record.batch
            self.status[batch.rows] = batch.tubes.status
            for name, values in record.columns(alpha).items():
                if name not in self.columns:
                    self.columns[name] = np.empty(len(self.labels), values.dtype)
                self.columns[name][batch.span] = values
            self.misfit[batch.span] = record.misfit
            on_intervals = record.estimates.interval_findings(alpha)
            own = [*record.findings, *(f.among(record.failure == 0) for f in on_intervals)]
            findings += (
                f._replace(isotherms=f.isotherms + batch.span.start) for f in own if len(f.values)
            )
        self.findings = merged(findings)
        refuse_excluded(table.inputs, self.status)

    @classmethod
    def of(cls, record: FittedIsotherms, alpha: float = 0.05) -> ResultTable:
        """Of a record that holds all isotherms of its table."""
        return cls(record.batch.table, [record], alpha)

    def frame(self) -> pd.DataFrame:
        columns = self.columns | {
            "cov_type": pd.Series(COVARIANCES).array.take(
                self.columns["cov_type"], allow_fill=True
            ),
            "notes": notes_column(self.findings, len(self.labels)),
        }
        return pd.DataFrame(columns, index=self.labels, copy=False)

    def notes(self, kinds: Collection[str] | None = None) -> list[tuple[str, ...]]:
        """Each isotherm's notes, one by one; by default of all kinds."""
        chosen = [finding for finding in self.findings if kinds is None or finding.kind in kinds]
        codes, distinct = notes_by_isotherm(chosen, len(self.labels))
        return [distinct[code] for code in codes]

    def excluded_message(self) -> list[Message]:
        if not self.status.any():
            return []
        gravity = Gravity.BIASED if NOT_SORBED in self.status else Gravity.SLIGHT
        text = describe_excluded(self.table.inputs, self.status)
        return [
            Message(ExcludedTubesWarning, text, gravity, np.flatnonzero(self.columns["n_excluded"]))
        ]

    def finding_messages(self) -> list[Message]:
        return describe_findings(
            self.findings, self.columns, self.labels, self.table.inputs.rows, self.table.joint
        )

    def messages(self) -> list[Message]:
        return gravest_first(self.finding_messages() + self.excluded_message())


def warn_of_findings(record: FittedIsotherms) -> None:
    """For a model, which has told of its excluded tubes already."""
    kinds = {finding.kind for finding in record.findings}
    if "failed" in kinds or any(KINDS[kind].category for kind in kinds & KINDS.keys()):
        give_warnings(ResultTable.of(record).finding_messages())
