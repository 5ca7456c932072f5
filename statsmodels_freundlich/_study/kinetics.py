"""The analysis of a file of series in time, with its settings and the units that are shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._display.parameters import Shown, with_interval
from .._display.text import capitalised
from .._display.units import unit_of, with_micro
from .._findings.kind import Gravity
from .._findings.messages import Message, gravest_first
from .._forms import Form, Parameter
from .._kinetics.estimates import FormFit, FormRanking
from .._kinetics.forms import KINETIC_FORMS, form_phrase, reported
from .._kinetics.remarks import Remark, message_of
from .._kinetics.results import KineticResults, read_forms
from .._kinetics.row_remarks import messages_on_table
from .._kinetics.series import open_series
from .._messages import joined, option
from .._reading.reading import Reading
from .._typing import Ints
from ..exceptions import InputError, LackOfFitWarning, NotEstimableError, ReadingWarning
from .curves import Curve, IsothermPlot
from .settings import Settings
from .units import file_units

KEYS = ("form", "gamma_i", "gamma_e", "alpha", "invalid", "axes")
FORM_TITLES = {name: form.title for name, form in KINETIC_FORMS.items()}
_NOT_PER_ROW = ("extracted", "nominal", "organic_carbon")
# Times that span more than this factor would crowd at the left of a linear axis.
_WIDE_SPAN = 300
_CURVE_POINTS = 150


@dataclass(frozen=True)
class KineticSettings:
    """The options of a fit that do not come from the file. Make them with `from_mapping`."""

    #: Only what was given, as plain values, for the recipe.
    given: Mapping[str, Any]
    forms: tuple[Form, ...]
    gamma_i: float | None
    gamma_e: float | None
    alpha: float
    invalid: str
    axes: str

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> KineticSettings:
        given = {key: value for key, value in mapping.items() if value is not None}
        for key in given:
            if key not in KEYS:
                raise InputError(
                    f"A fit of kinetics has no setting {key!r}. Remove it from the [fit] table of "
                    f"the recipe. The settings are {joined(KEYS)}."
                )
        common = Settings.from_mapping({key: given[key] for key in given if key != "form"})
        return cls(
            given=given,
            forms=read_forms(given.get("form", "second_order")),
            gamma_i=common.gamma_i,
            gamma_e=common.gamma_e,
            alpha=common.alpha,
            invalid=common.invalid,
            axes=common.axes,
        )


@dataclass(frozen=True)
class KineticUnits:
    #: Such as "mg/g", and "min".
    q: str
    time: str
    #: From q in the table of results to q in this unit.
    q_factor: float = 1.0

    def unit(self, parameter: Parameter) -> str:
        """Such as "g/(mg·min)"."""
        amount, slash, mass = self.q.partition("/")
        if not slash or " " in self.q:
            amount, mass = self.q, ""
        of_q, of_time, _ = parameter.powers
        powers = [(amount, of_q), (mass, -of_q), (self.time, of_time)]
        above = [unit for unit, power in powers if unit and power > 0]
        below = [unit for unit, power in powers if unit and power < 0]
        numerator, denominator = "·".join(above) or "1", "·".join(below)
        if not below:
            return numerator
        if len(below) > 1 or " " in denominator:
            denominator = f"({denominator})"
        return f"{numerator}/{denominator}"

    def factor(self, parameter: Parameter) -> float:
        return self.q_factor**parameter.powers.of_x

    def axis_titles(self) -> tuple[str, str]:
        return f"t ({self.time})", f"q ({self.q})"


def analyse_kinetics(reading: Reading, settings: KineticSettings) -> KineticStudy:
    """Fit the forms that were asked for. All else is worked out when it is shown."""
    return KineticStudy(reading, settings)


class KineticStudy:
    def __init__(self, reading: Reading, settings: KineticSettings) -> None:
        assert reading.tubes is not None
        self.reading, self.settings = reading, settings
        self.source, self.alpha = reading.name, settings.alpha
        self.attrs = dict(reading.tubes.attrs)
        self.tubes = reading.tubes.copy(deep=False)
        self.tubes.attrs = {}  # pandas would copy them at every step
        self.by: list[str] = self.attrs["by"]
        if "time" not in self.tubes:
            raise InputError(f"No column of times is named. Name it with {option('time')}.")
        if not self.attrs.get("time_unit"):
            raise InputError(
                "The times have no unit, so the rate constant would have none. Give it, as in "
                "--unit time=min. The units are s, min, h and d."
            )

        options = self.attrs["options"]
        per_row = {name: options[name] for name in options if name not in _NOT_PER_ROW}
        self.series = open_series(
            self.tubes,
            self.by,
            per_row | {"time": "time"},
            extracted=options.get("extracted", False),
            gamma_i=settings.gamma_i,
            gamma_e=settings.gamma_e,
            invalid=settings.invalid,
        )
        self.results = KineticResults(self.series, settings.forms, self.alpha)
        #: The series to show, under the name that they have in a study of isotherms.
        self.isotherms: Ints = self.series.shown
        self.fitted: Ints = np.flatnonzero(self.results.fitted)
        #: Those that people are shown, and those of the table of results.
        self.units, self.table_units = self._units()

    def _units(self) -> tuple[KineticUnits, KineticUnits]:
        ce_unit, sorbed_unit = self.attrs["ce_unit"], self.attrs["sorbed_unit"]
        time_unit, balance = self.attrs["time_unit"], self.series.amounts.balance
        if ce_unit is None and (balance is None or sorbed_unit is not None):
            own = KineticUnits(with_micro(sorbed_unit or "unit of q"), time_unit)
            return own, own
        shown = file_units(ce_unit, sorbed_unit, None if balance is None else balance.ratio)
        return (
            KineticUnits(with_micro(shown.sorbed), time_unit, shown.sorbed_factor),
            KineticUnits(unit_of("X", ce_unit), time_unit),
        )

    def require_fit(self) -> None:
        self.results.require_times()
        if not len(self.fitted):
            failures = [message.text for message in self.messages if message.kind == "failed"]
            raise NotEstimableError(" ".join(failures))

    def label(self, series: int) -> str:
        return self.series.label(series)

    @property
    def label_title(self) -> str:
        return " / ".join(self.by)

    @cached_property
    def table(self) -> pd.DataFrame:
        """As `fit_kinetics` gives it."""
        return self.results.frame()

    @cached_property
    def compared(self) -> FormRanking:
        """The forms that were asked for; or all three, so that a single one gets its verdict."""
        if len(self.results.fits) > 1:
            return self.results.ranking
        (asked,) = self.results.fits
        others = [form for form in KINETIC_FORMS.values() if form is not asked.form]
        return FormRanking([asked, *(FormFit(self.series, form, self.alpha) for form in others)])

    def answer(self, series: int) -> FormFit:
        return self.results.fits[self.results.ranking.order[0, series]]

    def fits_of(self, series: int) -> list[FormFit]:
        """The forms that could be fitted: the answer, and then the others from the best."""
        answer = self.answer(series)
        return sorted(self.compared.best_first(series), key=lambda fit: fit is not answer)

    @cached_property
    def groups(self) -> list[tuple[FormFit, Ints]]:
        """Each form that is an answer, with its series; the largest group first."""
        groups = []
        for fit in self.results.fits:
            series = self.isotherms[self.results.ranking.is_best(fit)[self.isotherms]]
            if len(series):
                groups.append((fit, series))
        return sorted(groups, key=lambda group: -len(group[1]))

    def shown(self, fit: FormFit) -> list[Shown]:
        """The parameters, and after them t_95 if the form has it."""
        shown = []
        for parameter in reported(fit.form):
            factor = self.units.factor(parameter)
            shown.append(
                Shown(
                    name=parameter.name,
                    symbol=parameter.symbol,
                    unit=self.units.unit(parameter),
                    values=with_interval(fit.columns, parameter.name) * factor,
                    cv=fit.columns[f"{parameter.name}_cv"],
                    factor=factor,
                    meaning=parameter.meaning,
                )
            )
        return shown

    @cached_property
    def reasons(self) -> np.ndarray:
        """By row, why it is not fitted. A mark in the file, such as "<LOQ", is quoted."""
        reasons, remarks = self.series.reasons, self.tubes["remark"].to_numpy(object)
        is_missing = np.array([reason.startswith("missing") for reason in reasons], bool)
        return np.where(is_missing & (remarks != ""), remarks, reasons)

    @cached_property
    def messages(self) -> list[Message]:
        """All that people are told, the gravest first."""
        return self.messages_on(None)

    def messages_on(self, series: int | None) -> list[Message]:
        """Those on the table as a whole, with those on this series, or on all for None."""
        doubts = [Message(ReadingWarning, text, Gravity.WRONG) for text in self.attrs["warnings"]]
        messages = list(messages_on_table(self.series, self.reasons))
        for remark in self._remarks:
            messages += message_of(remark, self.series, alone=series)
        return doubts + gravest_first(messages)

    @cached_property
    def _remarks(self) -> list[Remark]:
        remarks = self.results.remarks(self.units.time, self.compared)
        if len(self.results.fits) == 1:
            remarks.append(self._better_form())
        return remarks

    def _better_form(self) -> Remark:
        asked, compared = self.results.fits[0], self.compared

        def text(series: int) -> str:
            best = compared.best_first(series)[0]
            sentences = [
                f"{capitalised(form_phrase(best.form))} fits clearly better than "
                f"{form_phrase(asked.form)}."
            ]
            if not best.has_equilibrium:
                sentences.append("It has no qe, so the uptake may still be rising.")
            sentences.append(f"To get its values, give {option('form', best.form.name)}.")
            return " ".join(sentences)

        return Remark(
            kind="better_form",
            applies=compared.is_ruled_out(asked) & ~asked.shows_no_sorption,
            brief="",
            text=text,
            category=LackOfFitWarning,
            gravity=Gravity.BIASED,
        )

    def has_log_time(self, series: Ints | int) -> bool:
        if self.settings.axes != "auto":
            return self.settings.axes == "log"
        spans = self.series.last_time[series] / self.series.first_time[series]
        return bool(np.any(spans > _WIDE_SPAN))


def series_plot(study: KineticStudy, series: int, log_time: bool | None = None) -> IsothermPlot:
    """As for an isotherm, with the time under the name ``ce`` and q under ``X``."""
    table, factor = study.series, study.units.q_factor
    amounts = table.amounts
    rows = np.flatnonzero((table.series.codes == series) & np.isfinite(amounts.time + amounts.q))
    tubes = pd.DataFrame(
        {
            "tube": rows,
            "ce": amounts.time[rows],
            "X": amounts.q[rows] * factor,
            "used": table.reasons[rows] == "",
            "reason": study.reasons[rows],
        }
    )
    if log_time is None:
        log_time = study.has_log_time(series)
    first, last = table.first_time[series], table.last_time[series]
    curves = []
    for fit in study.fits_of(series):
        if log_time:
            times = np.geomspace(first, last, _CURVE_POINTS)
        else:  # closer together at the start, where the curve bends most
            times = last * np.linspace(1e-3, 1, _CURVE_POINTS) ** 3
        q, lower, upper = (values * factor for values in fit.curve(series, times))
        curves.append(Curve(title=fit.form.title, ce=times, fitted=q, lower=lower, upper=upper))
    time_title, q_title = study.units.axis_titles()
    return IsothermPlot(
        tubes=tubes,
        curves=curves,
        ce_title=time_title,
        x_title=q_title,
        log_ce=log_time and bool(tubes["used"].any()),
        log_x=False,
        epc0=np.nan,
    )
