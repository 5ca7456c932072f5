"""One form fitted to every series of a table, and several such fits ranked."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .._analyses.ranking import PLAUSIBLE, information_criterion
from .._forms import Form
from .._least_squares.fit import fit_curves
from .._typing import Floats, Ints, Mask
from .forms import APPROACHES, reported
from .series import SeriesTable

# S under this share of its value for q = 0 is rounding error, which must not decide between forms.
_LEAST_S = 1e-12
# Differences in AIC are rounded to this many decimals, so that equal fits keep their order.
_AIC_DECIMALS = 6
# Elovich's α overflows where q hardly rises. A lower end of inf would be false, and this is true.
_LARGEST_LOWER_END = 1e300


class FormFit:
    """Arrays have an entry for each series, with NaN where it has no fit."""

    def __init__(self, table: SeriesTable, form: Form, alpha: float) -> None:
        self.table, self.form, self.alpha = table, form, alpha
        derived = reported(form)[len(form.parameters) :]
        self.fit = fit_curves(table.curve_points, form, table.errors, derived=derived)
        self.fitted: Mask = self.fit.failure == 0

    @property
    def has_equilibrium(self) -> bool:
        return self.form in APPROACHES

    @cached_property
    @np.errstate(all="ignore")
    def columns(self) -> dict[str, Floats]:
        """The estimates with their errors and intervals, as the table of results names them."""
        fit = self.fit
        columns: dict[str, Floats] = {}
        lower, upper = fit.intervals(self.alpha)
        lower = np.minimum(lower, _LARGEST_LOWER_END)
        for place, parameter in enumerate(reported(self.form)):
            estimate, se = fit.params[:, place], fit.se[:, place]
            columns |= {
                parameter.name: estimate,
                f"{parameter.name}_se": se,
                f"{parameter.name}_cv": se / estimate,
                f"{parameter.name}_lower": lower[:, place],
                f"{parameter.name}_upper": upper[:, place],
            }
        if self.has_equilibrium:
            # The share at a given time falls as t_95 rises, so its interval follows from that one.
            share, last_time = APPROACHES[self.form].share, self.table.last_time
            columns["reached"] = share(last_time / columns["t_95"])
            columns["reached_lower"] = share(last_time / columns["t_95_upper"])
            columns["reached_upper"] = share(last_time / columns["t_95_lower"])
        return columns

    @cached_property
    def limits(self) -> np.ndarray:
        """What the curve has become at a limit, in words; "" if it is at none."""
        limits = np.full(len(self.table), "", object)
        for reached in reversed(list(self.fit.reached_limits())):
            limits[reached.isotherms] = reached.note.becomes
        return limits

    @cached_property
    def shows_no_sorption(self) -> Mask:
        """Whether the curve's size is 0, or q = 0 at every time fits about as well."""
        size = self.form.parameters[0].name
        reaches_zero = self.columns[f"{size}_lower"] == 0
        if not self.table.has_balance:
            # One time with a high leverage can widen an interval to 0, however clear the uptake.
            fit, q = self.fit, self.table.q
            s_without_sorption = self.table.segments.dot(q, q)
            reaches_zero &= s_without_sorption <= fit.s + fit.scale * fit.t(self.alpha) ** 2
        return (self.columns[size] == 0) | reaches_zero

    def simpler_curves(self, q_factor: float = 1.0) -> np.ndarray:
        """The equation of the curve at a limit, such as "q = 0.13·t"; "" if it is at none."""
        curves = np.full(len(self.table), "", object)
        for note, series, coefficients in reversed(list(self.fit.reached_limits())):
            curves[series] = [
                note.equation.format(*(f"{q_factor * each:.4g}" for each in row))
                for row in coefficients
            ]
        return curves

    @cached_property
    def leverage(self) -> Floats:
        """By point of the table, the leverage of its level; NaN unless q and t are fitted alone."""
        leverage = np.full(len(self.table.rows), np.nan)
        leverage[self.table.fitted_points] = self.fit.group_leverage
        return leverage

    @cached_property
    def q_fitted(self) -> Floats:
        """By point of the table."""
        fitted = np.full(len(self.table.rows), np.nan)
        fitted[self.table.fitted_points] = self.fit.fitted
        return fitted

    @cached_property
    @np.errstate(all="ignore")
    def rsquared(self) -> Floats:
        """Of q, without weights."""
        q, segments = self.table.q, self.table.segments
        residuals = q - self.q_fitted
        deviations = q - segments.mean(q)[segments.codes()]
        total = segments.dot(deviations, deviations)
        return 1 - segments.dot(residuals, residuals) / np.where(total > 0, total, np.nan)

    def curve(self, series: int, time: Floats) -> tuple[Floats, Floats, Floats]:
        """The q at each time, and the lower and upper edges of its confidence band."""
        q, se = self.fit.predict(series, time)
        margin = self.fit.t(self.alpha)[series] * np.where(se > 0, se, np.nan)
        return q, np.maximum(q - margin, 0), q + margin


class FormRanking:
    """Arrays have a row for each form, and a column for each series."""

    def __init__(self, fits: Sequence[FormFit]) -> None:
        self.fits = list(fits)
        table = fits[0].table
        points = table.curve_points
        standardised = points.x if table.errors is None else points.x / table.errors.own
        least_s = _LEAST_S * points.curves.dot(standardised, standardised)
        misfit = np.maximum([each.fit.s for each in fits], least_s)
        self.aic = information_criterion(
            misfit=misfit,
            n_params=np.array([[len(each.form.parameters)] for each in fits]),
            n_points=points.curves.counts,
            absolute=np.zeros(len(table), bool),
            method="nls",
        )
        with np.errstate(invalid="ignore"):  # S is 0 for every form where nothing is sorbed
            self.delta_aic = self.aic - np.fmin.reduce(self.aic)
        self.plausible: Mask = self.delta_aic <= PLAUSIBLE
        #: The best form first; then those that are fitted but not ranked, and then the rest.
        self.order: Ints = np.lexsort(
            [np.isnan(misfit), self.delta_aic.round(_AIC_DECIMALS)], axis=0
        )

    def is_ranked(self, series: int) -> bool:
        return bool(np.count_nonzero(~np.isnan(self.delta_aic[:, series])) > 1)

    def best_first(self, series: int) -> list[FormFit]:
        """The forms that could be fitted to this series."""
        fits = [self.fits[place] for place in self.order[:, series]]
        return [fit for fit in fits if fit.fitted[series]]

    def is_ruled_out(self, fit: FormFit) -> Mask:
        """Whether another form fits clearly better."""
        return self.delta_aic[self.fits.index(fit)] > PLAUSIBLE

    def is_best(self, fit: FormFit) -> Mask:
        return self.order[0] == self.fits.index(fit)
