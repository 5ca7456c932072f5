"""The analysis of a file: the fit to quote, and all else that is shown beside it."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._analyses.adequacy import check_values, checks_of
from .._analyses.better_forms import MOST_ISOTHERMS, better_forms
from .._analyses.ranking import Ranking
from .._findings.kind import Gravity
from .._findings.messages import Message, gravest_first
from .._fitting.answer import Answer, fit_answer
from .._fitting.fit_isotherms import open_table
from .._fitting.frames import excluded_tubes
from .._fitting.tube_table import TubeTable
from .._forms import FORMS
from .._messages import label_text, option, suggestion
from .._reading.reading import Reading
from .._reading.recipe.frame import exclusion_remark
from .._reading.text import fold
from .._tubes.columns import Columns
from .._tubes.inputs import read_inputs
from .._tubes.screening import CONTROL
from .._typing import Floats, Ints
from ..exceptions import InputError, NotEstimableError, ReadingWarning
from .fit import Fit
from .settings import Settings
from .temperatures import isotherm_columns, settings_for, temperature_remedy
from .units import file_units

_TOO_FEW_POINTS = ("no_uncertainty", "no_spare_level")


def analyse(reading: Reading, settings: Settings) -> Study:
    """Fit the tubes as people are to see them. All but the answer is worked out when asked for."""
    study = Study(reading, settings, settings.method or "auto")
    if not len(study.fitted) and len(study.for_programs.fitted):
        return study.for_programs  # a rough answer, with its warnings, is better than none
    return study


def _ci_correction(letter: str, unit: str | None, factor: float) -> str:
    """The flags that multiply ci by a factor."""
    flags = f'--ci "={letter}*{factor:.4g}"'
    return flags if unit is None else f"{flags} --unit ci={unit}"


def _as_typed(label: Any) -> str:
    """A temperature of 20.0 was typed as 20."""
    if isinstance(label, tuple):
        return " / ".join(map(_as_typed, label))
    text = label_text(label)
    return text.removesuffix(".0") if isinstance(label, float) else text


def _place_in_summary(message: Message) -> tuple[bool, bool, bool]:
    """A likely typing error leads, since it may cause all the others."""
    return message.kind != "rise", not message.could_be_wrong, message.category is None


class Group(NamedTuple):
    """The isotherms whose answer is this fit."""

    fit: Fit
    isotherms: Ints


class Study:
    """A reading and its fits.

    `asked` is the method to use, or None for the default of Python. An `answer` saves fitting
    again, where it is known to be the same.
    """

    def __init__(
        self, reading: Reading, settings: Settings, asked: str | None, answer: Answer | None = None
    ) -> None:
        assert reading.tubes is not None, "a reading that stops cannot be fitted"
        settings = settings_for(reading, settings)
        self.reading, self.settings, self.asked = reading, settings, asked
        self.source, self.alpha = reading.name, settings.alpha
        self.attrs = dict(reading.tubes.attrs)
        self.tubes = reading.tubes.copy(deep=False)
        self.tubes.attrs = {}  # pandas would copy them at every step
        self.by = isotherm_columns(self.attrs)
        self.ce_unit: str | None = self.attrs["ce_unit"]
        self.c_ref = settings.c_ref_in(self.ce_unit)
        self.pool = self._pool()

        self.tube_table = self.table_at(self.c_ref)
        screened = self.tube_table.tubes
        ratios = np.atleast_1d(screened.mass_per_volume) if screened.balanced else None
        self.units = file_units(self.ce_unit, self.attrs["sorbed_unit"], ratios)

        self.answer = answer or self._fit(asked)
        self.method = self.answer.method
        one_form = len(settings.forms) == 1
        self.fits = [
            Fit(record, self.alpha, self.units, steering=one_form) for record in self.answer.records
        ]
        self.ranking = None if one_form else Ranking({fit.form: fit.results for fit in self.fits})
        #: All forms have the same tubes, points and CVs, so the first speaks for them.
        self.record, self.results = self.fits[0].record, self.fits[0].results
        if self.results.status.any():
            self.results.exclusion_reasons = self.exclusion_reasons
        if (column := self._column_of_ci()) is not None:
            self.results.ci_formula = partial(_ci_correction, *column)
        #: Those to show: a label that holds only controls is no isotherm.
        self.isotherms: Ints = self.record.shown
        #: Those that have a fit, of any form.
        self.fitted: Ints = np.unique(np.concatenate([fit.record.fitted for fit in self.fits]))

    def table_at(self, c_ref: float) -> TubeTable:
        columns = Columns(self.tubes)
        inputs = read_inputs(
            columns,
            gamma_i=self.settings.gamma_i,
            gamma_e=self.settings.gamma_e,
            c_ref=c_ref,
            invalid=self.settings.invalid,
            **self.attrs["options"],
        )
        return open_table(columns, inputs, self.by, self.pool)

    def _fit(self, method: str | None) -> Answer:
        return fit_answer(
            self.tube_table,
            forms=self.settings.forms,
            method=method,
            native=self.settings.native,
            cov_type=self.settings.cov_type,
        )

    def _pool(self) -> bool | str:
        pool = self.settings.pool
        if isinstance(pool, bool):
            return pool
        columns = {fold(name): name for name in self.tubes.columns}
        if fold(pool) not in columns:
            near = suggestion(pool, self.tubes.columns)
            raise InputError(f"There is no column {pool!r} ({option('pool')}). {near}")
        return columns[fold(pool)]

    def _column_of_ci(self) -> tuple[str, str | None] | None:
        """Its letter and its unit, if every table has ci in the same one column."""
        sources = {table.quantities.get("ci") for table in self.reading.recipe.tables}
        ci = sources.pop() if len(sources) == 1 else None
        if ci is None or len(ci.columns) != 1:
            return None
        return ci.columns[0], ci.unit

    def label(self, isotherm: int) -> str:
        """Empty for the one isotherm of a file without labels."""
        return self._labels[isotherm]

    @cached_property
    def _labels(self) -> list[str]:
        return [_as_typed(label) for label in self.record.labels] if self.by else [""]

    @property
    def label_title(self) -> str:
        return " / ".join(self.by)

    @cached_property
    def table(self) -> pd.DataFrame:
        """As `fit_isotherms` or `compare_forms` gives it."""
        with_method = self.asked in ("auto", "nls")
        return (self.ranking or self.results).frame(with_method=with_method)

    @cached_property
    def groups(self) -> list[Group]:
        """The isotherms by their best form, the largest group first. One form has one group."""
        if self.ranking is None:
            return [Group(self.fits[0], self.isotherms)]
        best = self.ranking.order[0, self.isotherms]
        groups = [Group(fit, self.isotherms[best == place]) for place, fit in enumerate(self.fits)]
        groups = [group for group in groups if len(group.isotherms)]
        return sorted(groups, key=lambda group: -len(group.isotherms))

    def fits_of(self, isotherm: int) -> list[Fit]:
        """The forms that could be fitted to this isotherm, the best first."""
        order = [0] if self.ranking is None else self.ranking.order[:, isotherm]
        return [
            self.fits[place] for place in order if not self.fits[place].record.failure[isotherm]
        ]

    @cached_property
    def fit_messages(self) -> list[Message]:
        """The doubts about the reading, and the warnings and notes of the fit."""
        doubts = [Message(ReadingWarning, text, Gravity.WRONG) for text in self.attrs["warnings"]]
        of_fit = [m for m in (self.ranking or self.results).messages() if m.kind != "excluded"]
        return doubts + gravest_first(of_fit + self._excluded_message(with_controls=True))

    def _excluded_message(self, with_controls: bool) -> list[Message]:
        messages = self.results.excluded_message(with_controls)
        if not messages:
            return []
        reasons = self.exclusion_reasons
        if not with_controls:
            reasons = reasons[self.results.status[reasons.index] != CONTROL]
        if reasons.str.startswith(exclusion_remark("")).all():
            # The user's own choice needs no warning.
            return [replace(message, category=None) for message in messages]
        return messages

    @property
    def control_rows(self) -> str:
        """Such as "rows 8, 9"; empty if there is no control."""
        rows = np.flatnonzero(self.results.status == CONTROL)
        return self.results.subject.name_rows(rows) if len(rows) else ""

    @cached_property
    def messages(self) -> list[Message]:
        """All that people are told, the gravest first."""
        # The controls are listed with the columns, and their recovery has its own message.
        messages = [each for each in self.fit_messages if each.kind != "excluded"]
        messages += self._excluded_message(with_controls=False)
        if "temperature_column" in self.attrs and self.settings.forms == (FORMS["linear"],):
            # One tube for each temperature is enough for the enthalpy, which has its own errors.
            messages = [each for each in messages if each.kind not in _TOO_FEW_POINTS]
        if self.asked != "wls" and (advice := better_forms(self.answer)):
            messages.append(advice)
        return sorted(messages, key=_place_in_summary)

    @cached_property
    def for_programs(self) -> Study:
        """What CSV, JSON and the workbook's first sheets hold: without a method, not the answer."""
        if self.asked == self.settings.method:
            return self
        same = None if self.answer.differs_from_default else self.answer
        return Study(self.reading, self.settings, self.settings.method, same)

    @cached_property
    def default_warning(self) -> Message | None:
        """For those who get `for_programs`, if that is not the answer."""
        if self.settings.method is not None:
            return None
        answer = self.answer if self.asked == "auto" else self._fit("auto")
        return answer.default_warning()

    @cached_property
    def rivals(self) -> list[Fit]:
        """The same form by the other methods that apply."""
        if self.ranking or self.asked == "wls" or len(self.record) > MOST_ISOTHERMS:
            return []
        rivals = []
        for method in ("wls", "gls"):
            if method == self.method:
                continue
            try:
                (record,) = self._fit(method).records
                rivals.append(Fit(record, self.alpha, self.units))
            except InputError:  # this method does not take this form, or these settings
                continue
        return [fit for fit in rivals if len(fit.record.fitted)]

    @cached_property
    def exclusion_reasons(self) -> pd.Series:
        """By the position of each excluded tube. A cell such as "<LOQ" is quoted as the reason."""
        positions = np.flatnonzero(self.results.status)
        reasons = excluded_tubes(self.tube_table.inputs, self.results.status, None)["reason"]
        reasons = reasons.set_axis(positions).astype(object)
        remarks = self.tubes["remark"].iloc[positions].set_axis(positions)
        return reasons.mask(reasons.str.startswith("missing") & (remarks != ""), remarks)

    @cached_property
    def excluded(self) -> pd.DataFrame:
        """The excluded tubes under their rows in the file, with their labels and the reason."""
        reasons = self.exclusion_reasons
        roles = [name for name in self.attrs["options"] if name in self.tubes]
        table = self.tubes.iloc[reasons.index][list(dict.fromkeys([*self.by, *roles]))]
        table = table.rename(columns={"reason": "reason (label)"})
        table = table.assign(reason=reasons.to_numpy())
        return table.set_axis(table.index.get_level_values("row"))

    @cached_property
    def check_values(self) -> Floats:
        return check_values(self.record)

    @property
    def known_gammas(self) -> pd.DataFrame:
        """The CVs that were given or estimated, and NaN for those that were only assumed."""
        names = [check.name for check in checks_of(self.record)]
        return pd.DataFrame(self.check_values, columns=names)[["gamma_i", "gamma_e"]]

    @property
    def python_options(self) -> dict[str, Any]:
        """The keywords, beside those of the columns, with which Python repeats this fit."""
        settings = self.settings
        options: dict[str, Any] = {"method": self.asked}
        if self.ranking:
            options["forms"] = [form.name for form in settings.forms]
        else:
            options["form"] = settings.forms[0].name
        values = {"c_ref": self.c_ref, "pool": self.pool}
        for name in ("native", "gamma_i", "gamma_e", "cov_type", "alpha", "invalid"):
            values[name] = getattr(settings, name)
        return options | {name: value for name, value in values.items() if name in settings.given}

    def require_fit(self, remedy: str = "") -> None:
        """Raise if no isotherm has a fit, saying how the file was read."""
        if len(self.fitted):
            return
        first = self.isotherms[0] if len(self.isotherms) else 0
        reason = self.results.notes()[first][0].removeprefix("Not fitted. ")
        taken = "; ".join(f"{role}: {source}" for role, source in self.attrs["taken"].items())
        likeliest_cause = next(iter(self.attrs["warnings"]), "")
        remedy = remedy or temperature_remedy(self.reading) or likeliest_cause
        sentences = ["No isotherm can be fitted.", reason, remedy, f"The file was read as {taken}."]
        raise NotEstimableError(" ".join(filter(None, sentences)))
