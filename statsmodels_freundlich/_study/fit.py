"""One form, fitted by one method to all isotherms of a file."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import pandas as pd

from .._display.parameters import Shown, in_units
from .._display.units import Units
from .._figures.plot_data import PlotData, plot_data
from .._findings.finding import Finding
from .._findings.messages import limits_by_isotherm
from .._fitting.frames import by_isotherm
from .._fitting.record import FittedIsotherms
from .._fitting.result_table import ResultTable
from .._fitting.steering import SteeringPoint
from .._forms import SLOPE_EPC0, Parameter
from .._messages import joined
from .._typing import Ints


def _limit_in(units: Units, c_ref: float, limit: Finding) -> Finding:
    """The simpler curve at a limit, in these units, which its equation then names."""
    values, equation = limit.values.astype(float), limit.equation
    first = values if values.ndim == 1 else values[:, 0]
    first *= units.sorbed_factor  # no other coefficient is proportional to X
    if c_ref == 1:
        equation = equation.replace("·c_ref·(c/c_ref)^", "·c^")
    if equation and units.ce is not None:
        equation += f", for X in {units.unit('X')} and c in {units.unit('c')}"
    return limit._replace(values=values, equation=equation)


class Fit:
    """A record, with its table and its parameters in the units that people are shown."""

    def __init__(
        self, record: FittedIsotherms, alpha: float, units: Units, steering: bool = False
    ) -> None:
        self.record, self.alpha, self.units = record, alpha, units
        self.form, self.method = record.estimates.form, record.method
        self.results = ResultTable.of(record, alpha, steering=steering)
        self.results.show_estimates = self._estimates_without
        if units.ce is not None:
            self.results.ce_unit = units.unit("c")
        self.results.findings = [
            _limit_in(units, record.c_ref, each) if each.kind == "limit" else each
            for each in self.results.findings
        ]

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.results.frame()

    @cached_property
    def parameters(self) -> list[Shown]:
        """Those of the form, and EPC0 with the slope there if any isotherm has native solute."""
        return self.shown(self.definitions)

    @property
    def definitions(self) -> tuple[Parameter, ...]:
        if self.record.estimates.native.any():
            return (*self.record.parameters, SLOPE_EPC0)
        return self.record.parameters

    def shown(self, parameters: tuple[Parameter, ...]) -> list[Shown]:
        return in_units(self.results.columns, parameters, self.units, self.record.c_ref)

    def leading_parameters(self, isotherms: Ints) -> list[Shown]:
        """The parameters of these isotherms, in the order in which they are reported.

        With native solute the form's own are often unbounded, while EPC0 and its slope are not.
        """
        own = [each.take(isotherms) for each in self.parameters]
        of_form, of_native = own[: len(self.form.parameters)], own[len(self.form.parameters) :]
        if not self.record.estimates.native[isotherms].any():
            return of_form
        return of_native + of_form if self._is_mostly_native(isotherms) else of_form + of_native

    def has_unbounded_native(self, isotherms: Ints) -> bool:
        """Whether EPC0 leads, and the form's first parameter is not always bounded."""
        upper = self.parameters[0].values[2, isotherms]
        return self._is_mostly_native(isotherms) and bool(np.isinf(upper).any())

    def _is_mostly_native(self, isotherms: Ints) -> bool:
        return bool(self.record.estimates.native[isotherms].mean() >= 0.5)

    def drawn(self, isotherms: Ints | list[int]) -> list[PlotData]:
        """What the figures show of these isotherms, which must all have a fit."""
        drawn = []
        for each in plot_data(self.record, self.alpha, isotherms):
            reported = self.leading_parameters(np.array([each.isotherm]))
            caption = ", ".join(
                f"{parameter.symbol} = {parameter.estimates()[0]}"
                for parameter in reported
                if parameter.name != SLOPE_EPC0.name and not np.isnan(parameter.values[0, 0])
            )
            drawn.append(each.rescaled(self.units.sorbed_factor)._replace(caption=caption))
        return drawn

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """`compare_estimators` for each fitted isotherm."""
        from .._analyses.other_estimators import compare_estimators  # which loads statsmodels

        named = self.record.batch.table.isotherms.labels is not None
        tables = compare_estimators(self.record, self.alpha)
        return by_isotherm(tables, self.record.labels[self.record.fitted] if named else None)

    def in_units_shown(self, notes: pd.Series) -> pd.Series:
        """The notes of `comparison`, with the simpler curves at a limit converted."""
        in_table = limits_by_isotherm(self.record.findings)
        converted = limits_by_isotherm(self.results.findings)
        replacements = {
            "; ".join(limits): "; ".join(converted[isotherm])
            for isotherm, limits in in_table.items()
        }
        return notes.map(lambda note: replacements.get(note, note))

    def _estimates_without(self, point: SteeringPoint) -> str:
        texts = [
            each.statement(point.without[each.name] * each.factor)
            for each in self.parameters
            if not np.isnan(point.without.get(each.name, np.nan))
        ]
        return joined(texts)
