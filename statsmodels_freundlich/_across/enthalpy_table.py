"""The enthalpies of all groups: their table, their messages and their plot."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .._figures.isosteres import Isostere, IsosterePanel
from .._findings.messages import Message, gravest_first
from .._forms import Form
from .._messages import label_text, listing, naming_flags
from ..exceptions import NotEstimableError
from .enthalpy import TemperatureSeries, table_rows
from .enthalpy_remarks import Remark, remarks_on, why_no_enthalpy
from .vant_hoff import rows_at


@dataclass
class Enthalpies:
    series: Sequence[TemperatureSeries]
    #: Of the series; None where the table is one group.
    labels: pd.Index | None
    form: Form
    alpha: float
    #: For sentences and plots: the unit of X, and the factor from the table's X to that unit.
    amount_unit: str = ""
    amount_factor: float = 1.0
    #: What is true of every row.
    general_notes: Sequence[str] = ()

    def amount(self, sorbed: float) -> str:
        value = float(f"{sorbed * self.amount_factor:.4g}")
        return f"{value:g} {self.amount_unit}".rstrip()

    def label(self, group: int) -> str:
        return "" if self.labels is None else self.name(self.labels[group])

    def name(self, label: Hashable) -> str:
        """A bare number says little in a sentence, so it gets the name of its column."""
        if self.labels is not None and self.labels.dtype.kind in "fiu" and self.labels.name:
            return f"{self.labels.name} {label_text(label)}"
        return label_text(label)

    @cached_property
    def has_standard_quantities(self) -> bool:
        return any(series.capacities is not None for series in self.series)

    def require_result(self) -> None:
        """One group that fails costs only its own row, but there must be something to show."""
        if not any(series.has_result for series in self.series):
            reason = why_no_enthalpy(self.series[0], self.form, self.amount)
            if len(self.series) > 1:
                reason = f"No group has an enthalpy. For {self.label(0)}: {reason}"
            raise NotEstimableError(reason)

    def frame(self) -> pd.DataFrame:
        rows, groups = [], []
        for group, series in enumerate(self.series):
            with naming_flags(False):  # the notes are data, and so the same for every audience
                remarks = remarks_on(series, self.form, self.amount)
            for place, row in enumerate(
                table_rows(series, self.alpha, self.has_standard_quantities)
            ):
                own = [remark.text for remark in remarks if remark.loading in (None, place)]
                notes = " ".join([*own, *self.general_notes])
                rows.append({**row, "form": self.form.name, "notes": notes})
                groups.append(group)
        return pd.DataFrame(rows, index=None if self.labels is None else self.labels[groups])

    def messages(self) -> list[Message]:
        """Each remark once, with the groups that it is about."""
        groups_by_remark: dict[Remark, list[int]] = {}
        for group, series in enumerate(self.series):
            remarks = remarks_on(series, self.form, self.amount)
            for remark in dict.fromkeys(each._replace(loading=None) for each in remarks):
                groups_by_remark.setdefault(remark, []).append(group)
        messages = []
        for remark, groups in groups_by_remark.items():
            text = remark.text
            if self.labels is not None and len(groups) < len(self.series):
                text = f"For {listing(self.labels[groups])}: {text}"
            messages.append(Message(remark.category, text, remark.gravity))
        messages += [Message(None, text) for text in self.general_notes]
        return gravest_first(messages)

    def panels(self) -> list[IsosterePanel]:
        """One for each group that has a result."""
        panels = []
        for group, series in enumerate(self.series):
            isosteres = []
            for loading, line in zip(series.loadings, series.lines, strict=True):
                if line is None:
                    continue
                isostere = Isostere(
                    label="" if np.isnan(loading) else f"X = {self.amount(loading)}",
                    temperatures=line.temperatures,
                    ln_ce=line.values,
                    se=np.sqrt(line.variance),
                    fitted=rows_at(line.temperatures) @ line.fit.params,
                )
                isosteres.append(isostere)
            if isosteres:
                per_unit_sorbed = bool(np.isnan(series.loadings[0]))
                panels.append(IsosterePanel(self.label(group), isosteres, per_unit_sorbed))
        return panels
