"""The enthalpy of sorption, from isotherms that were fitted at several temperatures."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._fitting.record import FittedIsotherms
from .._typing import Floats, Ints
from .loadings import DEFAULT_PLACES, concentrations_at, measured_ranges
from .response import Response, at_a_limit, numbers_of, own_degrees_of_freedom
from .vant_hoff import ENDS, TemperatureLine

STANDARD_QUANTITIES = ("standard_enthalpy", "standard_entropy", "standard_gibbs")


@dataclass
class TemperatureSeries:
    """The isotherms of one group, and the lines through them."""

    #: Of all its isotherms, fitted or not, in kelvin.
    temperatures: Floats
    #: The temperatures whose isotherm has a fit.
    fitted: Floats
    #: The range of measured X that those share; its ends are the wrong way round if there is none.
    shared_range: tuple[float, float] = (np.nan, np.nan)
    #: NaN where the enthalpy is the same at every loading, or where there is no result.
    loadings: Floats = field(default_factory=lambda: np.array([np.nan]))
    #: Of ln ce, one for each loading; None where fewer than two isotherms reach it.
    lines: list[TemperatureLine | None] = field(default_factory=lambda: [None])
    #: Of ln K°, for Langmuir.
    standard_line: TemperatureLine | None = None
    #: Langmuir's qmax at each fitted temperature.
    capacities: Floats | None = None

    @property
    def has_result(self) -> bool:
        return any(line is not None for line in self.lines)

    @property
    def has_shared_range(self) -> bool:
        return self.shared_range[0] < self.shared_range[1]


class EnthalpyFit:
    """Fits the series of a record, whose `table` is that of `fit_isotherms`."""

    def __init__(
        self,
        record: FittedIsotherms,
        table: pd.DataFrame,
        temperatures: Floats,
        *,
        loadings: Floats | None,
        between_sd: float | None,
    ) -> None:
        self.record, self.table, self.temperatures = record, table, temperatures
        self.loadings, self.between_sd = loadings, between_sd
        self.form = record.estimates.form
        self._own_df = own_degrees_of_freedom(table)
        self._least_sorbed, self._most_sorbed = measured_ranges(record)
        self._least_ce, self._most_ce = numbers_of(table, "ce_min"), numbers_of(table, "ce_max")
        # The linear form's line is that of kd, and Langmuir's standard line that of kl.
        constant = {"linear": "kd", "langmuir": "kl"}.get(self.form.name)
        if constant is not None:
            usable = np.where(at_a_limit(table, constant), np.nan, numbers_of(table, constant))
            with np.errstate(invalid="ignore"):
                self._ln_constant = np.log(usable)
            self._ln_constant_variance = Response(constant, "log").variance(table)

    def series(self, isotherms: Ints, moles_per_unit: float | None) -> TemperatureSeries:
        """Of one group. `moles_per_unit` is the mol/L in one unit of ce, if that is known."""
        isotherms = isotherms[np.argsort(self.temperatures[isotherms])]
        fitted = isotherms[self.record.failure[isotherms] == 0]
        series = TemperatureSeries(self.temperatures[isotherms], self.temperatures[fitted])
        if len(fitted) < 2:
            return series
        if self.form.name == "linear":
            self._add_linear_lines(series, fitted)
        else:
            self._add_isosteric_lines(series, fitted)
        if self.form.name == "langmuir" and moles_per_unit is not None:
            ln_constant = self._ln_constant[fitted] - np.log(moles_per_unit)
            variance = self._ln_constant_variance[fitted]
            series.standard_line = self._line(fitted, ln_constant, variance)
            series.capacities = numbers_of(self.table, "qmax")[fitted]
        return series

    def _add_linear_lines(self, series: TemperatureSeries, fitted: Ints) -> None:
        """Here ce = X/kd, so the lines of all loadings are parallel."""
        if self.loadings is not None:
            series.loadings = self.loadings
        series.lines = []
        for loading in series.loadings:
            ln_loading = 0.0 if np.isnan(loading) else np.log(loading)
            ln_ce = ln_loading - self._ln_constant[fitted]
            series.lines.append(self._line(fitted, ln_ce, self._ln_constant_variance[fitted]))

    def _add_isosteric_lines(self, series: TemperatureSeries, fitted: Ints) -> None:
        least, most = self._least_sorbed[fitted].max(), self._most_sorbed[fitted].min()
        series.shared_range = (least, most)
        if not series.has_shared_range:
            return
        default = least * (most / least) ** DEFAULT_PLACES
        series.loadings = default if self.loadings is None else self.loadings
        shape = (len(fitted), len(series.loadings))
        ln_ce, variance = np.empty(shape), np.empty(shape)
        for row, isotherm in enumerate(fitted):
            measured_ce = (self._least_ce[isotherm], self._most_ce[isotherm])
            found = concentrations_at(self.record, isotherm, series.loadings, measured_ce)
            ln_ce[row], variance[row] = found.ln_ce, found.variance
        series.lines = [
            self._line(fitted, ln_ce[:, column], variance[:, column]) for column in range(shape[1])
        ]

    def _line(self, isotherms: Ints, values: Floats, variance: Floats) -> TemperatureLine | None:
        return TemperatureLine.through(
            self.temperatures[isotherms],
            values,
            variance,
            own_df=self._own_df[isotherms],
            between_sd=self.between_sd,
        )


def table_rows(series: TemperatureSeries, alpha: float, standard: bool) -> list[dict[str, float]]:
    """A row for each loading, with the `standard` quantities if any group of the table has them."""
    rows = []
    for loading, line in zip(series.loadings, series.lines, strict=True):
        row = {"loading": loading, "n_temperatures": len(series.fitted)}
        row |= {f"enthalpy{end}": np.nan for end in ENDS}
        row |= {"between_sd": np.nan, "df": np.nan}
        if line is not None:
            row |= line.isosteric_enthalpy(alpha)
            row["n_temperatures"] = len(line.temperatures)
            row["between_sd"], row["df"] = line.fit.between_sd, line.fit.df
        elif len(series.fitted) >= 2 and not np.isnan(loading):
            row["n_temperatures"] = 0
        if standard:
            row |= {name + end: np.nan for name in STANDARD_QUANTITIES for end in ENDS}
        if series.standard_line is not None:
            row |= series.standard_line.standard_quantities(alpha)
        rows.append(row)
    return rows
