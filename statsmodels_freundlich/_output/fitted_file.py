"""A file's tubes and their fits, with everything that the outputs draw on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from .._analyses.adequacy import CHECKS, check_table, check_values
from .._analyses.endpoints import study_means
from .._analyses.ranking import Ranking
from .._analyses.second_opinion import SecondOpinion
from .._display.numbers import rounded
from .._display.parameters import Shown, in_our_units
from .._figures.plot_data import MOST_DRAWN, PlotData, plot_data
from .._findings.messages import Message
from .._findings.wording import Gravity
from .._fitting.balance_fit import fit_form
from .._fitting.balance_points import BalanceBatch
from .._fitting.fit_isotherms import open_table
from .._fitting.frames import by_isotherm, excluded_tubes
from .._fitting.paper_fit import fit_paper
from .._fitting.record import FittedIsotherms
from .._fitting.result_table import ResultTable
from .._forms import Form
from .._messages import count
from .._tubes.columns import Columns
from .._tubes.inputs import read_inputs
from .._typing import Floats, Native
from .._version import __version__
from ..exceptions import ReadingWarning
from .parameters import in_field_units
from .units import FieldUnits

# In kg/L. Up to this the sorbent is dosed like a char or a resin, whose papers write mg/g.
_LIGHT_DOSE = 0.02


@dataclass(frozen=True)
class Settings:
    """The options of a fit that do not come from the file."""

    #: Those of the balance fit; none for the paper's.
    forms: tuple[Form, ...]
    native: Native
    gamma_i: float | None
    gamma_e: float | None
    c_ref: float
    invalid: str
    pool: bool | str
    cov_type: str
    alpha: float


class Fit:
    """One estimator and form, on all isotherms of a file."""

    def __init__(self, record: FittedIsotherms, alpha: float, ce_unit: str | None) -> None:
        self.record, self.form, self.alpha = record, record.estimates.form, alpha
        self.results = ResultTable.of(record, alpha)
        self.table = self.results.frame()
        self.parameters = in_our_units(self.table, record.parameters, ce_unit)

    @cached_property
    def drawn(self) -> dict[int, PlotData]:
        """The first fitted isotherms, as many as a figure holds."""
        chosen = plot_data(self.record, self.alpha, self.record.fitted[:MOST_DRAWN])
        return {each.isotherm: each for each in chosen}

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """`compare_estimators` for each fitted isotherm."""
        from .._analyses.other_estimators import compare_estimators  # which loads statsmodels

        named = self.record.batch.table.isotherms.labels is not None
        tables = compare_estimators(self.record, self.alpha)
        return by_isotherm(tables, self.table.index[self.record.fitted] if named else None)


class FittedFile:
    """`tubes` is from `read_tubes`."""

    def __init__(self, source: str, tubes: pd.DataFrame, settings: Settings) -> None:
        self.source, self.settings, self.alpha = source, settings, settings.alpha
        self.reading, self.tubes = dict(tubes.attrs), tubes.copy(deep=False)
        self.tubes.attrs = {}  # pandas would copy them at every step
        self.ce_unit: str | None = self.reading["ce_unit"]
        self.by: list[str] = self.reading["by"]
        self.fits = [Fit(record, self.alpha, self.ce_unit) for record in self._records(settings)]
        #: All forms have the same tubes, points and γ, so the first speaks for them.
        self.record, self.results = self.fits[0].record, self.fits[0].results
        self.fitted = np.unique(np.concatenate([fit.record.fitted for fit in self.fits]))
        several = len(self.fits) > 1
        self.ranking = Ranking({fit.form: fit.results for fit in self.fits}) if several else None
        self.table = self.ranking.frame() if self.ranking else self.fits[0].table
        self._field_parameters: dict[Fit, list[Shown]] = {}
        doubts = self.reading["warnings"]
        self.reading_notes = [note for note in self.reading["notes"] if note not in doubts]
        #: The gravest first.
        self.messages = [Message(ReadingWarning, text, Gravity.WRONG) for text in doubts]
        self.messages += (self.ranking or self.results).messages()

    def _records(self, settings: Settings) -> list[FittedIsotherms]:
        columns = Columns(self.tubes)
        inputs = read_inputs(
            columns,
            gamma_i=settings.gamma_i,
            gamma_e=settings.gamma_e,
            c_ref=settings.c_ref,
            invalid=settings.invalid,
            **self.reading["options"],
        )
        batch = open_table(columns, inputs, self.by, settings.pool).whole()
        if not settings.forms:
            return [fit_paper(batch, settings.cov_type)]
        prepared = BalanceBatch(batch, settings.native)
        return [fit_form(prepared, form, settings.cov_type) for form in settings.forms]

    @cached_property
    def second_opinion(self) -> SecondOpinion | None:
        """On the paper's fit; None if the balance fit was asked for."""
        settings = self.settings
        if settings.forms or settings.gamma_e == 0:
            return None
        return SecondOpinion(self.record, settings.native, settings.cov_type)

    @cached_property
    def second_fit(self) -> Fit | None:
        """The balance fit, where it is shown beside the paper's."""
        opinion = self.second_opinion
        if opinion is None or opinion.record is None or not len(opinion.isotherms):
            return None
        return Fit(opinion.record, self.alpha, self.ce_unit)

    @cached_property
    def field_units(self) -> FieldUnits | None:
        """None unless the file looks to be from a field that writes mg/g."""
        tubes = self.record.batch.tubes
        dosed = tubes.mass_per_volume[tubes.mass_per_volume > 0]
        light = tubes.balanced and len(dosed) > 0 and np.median(dosed) <= _LIGHT_DOSE
        per_gram = (self.reading["sorbed_unit"] or "").endswith("/g")
        return FieldUnits.of(self.ce_unit) if self.ce_unit and (light or per_gram) else None

    def field_parameters(self, fit: Fit) -> list[Shown]:
        if self.field_units and fit not in self._field_parameters:
            self._field_parameters[fit] = self._in_field_units(fit, self.field_units)
        return self._field_parameters.get(fit, [])

    def _in_field_units(self, fit: Fit, units: FieldUnits) -> list[Shown]:
        def at_c_ref(c_ref: float) -> pd.DataFrame:
            if np.isclose(c_ref, self.settings.c_ref, rtol=1e-12, atol=0):
                return fit.table
            forms = (fit.form,) if "form" in fit.table else ()
            (record,) = self._records(replace(self.settings, c_ref=c_ref, forms=forms))
            return pd.DataFrame(record.columns(self.alpha))

        return list(in_field_units(fit.table, fit.record.parameters, units, at_c_ref))

    @cached_property
    def excluded(self) -> pd.DataFrame:
        """With the text of a cell such as "<LOQ" as the reason, in place of "missing"."""
        inputs = self.results.table.inputs
        table = excluded_tubes(inputs, self.results.status, self.tubes)
        marked = table["reason"].str.startswith("missing") & (table["remark"] != "")
        table["reason"] = table["reason"].mask(marked, table["remark"])
        shown = [*self.by, *(name for name in self.reading["options"] if name in table), "reason"]
        return table[shown].set_axis(table.index.get_level_values("row"))

    @cached_property
    def check_values(self) -> Floats:
        return check_values(self.record)

    @property
    def known_gammas(self) -> pd.DataFrame:
        """The γ that were given or estimated, and NaN for those that `table` has assumed."""
        values = pd.DataFrame(self.check_values, columns=[check.name for check in CHECKS])
        return values[["gamma_i", "gamma_e"]]

    @property
    def checks(self) -> pd.DataFrame:
        return check_table(self.check_values, self.record.labels)

    def facts(self) -> list[tuple[str, str]]:
        """What was read, and how it was fitted."""
        settings, unit = self.settings, self.ce_unit
        facts = [("File", f"{self.source}: {count(len(self.tubes), 'tube')}")]
        facts += list(self.reading["taken"].items())
        if unused := self.reading["unused"]:
            facts.append(("Not used", ", ".join(map(repr, unused))))
        if self.by:
            facts.append(("Isotherms", f"{len(self.record):,}, by {', '.join(map(repr, self.by))}"))
        if unit is None:
            facts.append(("Units", "none given for ci and ce, which are assumed to share one"))
        if settings.forms:
            facts.append(
                ("Method", f"the balance fit; {', '.join(f.title for f in settings.forms)}")
            )
        if "kf" in self.table:
            c_ref = f"{settings.c_ref:g} {unit or '(in the unit of ce)'}"
            facts.append(("KF", f"in L/kg, at c_ref = {c_ref}"))
        pool = settings.pool
        estimated = "estimated where the data allow"
        if pool:
            estimated += ", pooled " + ("over the file" if pool is True else f"within {pool!r}")
        for name, given in (("gamma_i", settings.gamma_i), ("gamma_e", settings.gamma_e)):
            if self.record.batch.tubes.balanced:
                facts.append((name, estimated if given is None else f"{100 * given:g} %, given"))
        facts.append(("Covariance", f"{settings.cov_type}; {100 * (1 - self.alpha):g} % intervals"))
        return [*facts, ("Program", f"statsmodels-freundlich {__version__}")]

    @cached_property
    def means(self) -> list[tuple[str, str]]:
        """The study's endpoints, where it has organic carbon."""
        if self.ranking or "kfoc" not in self.table or len(self.fitted) < 2:
            return []
        means, whose = study_means(self.table), ", of the paper's fit" * bool(self.second_fit)
        return [
            (
                f"Geometric mean KFoc{whose}",
                f"{rounded(means.kfoc)} L/kg ({count(int(means.n_kfoc), 'isotherm')})",
            ),
            (
                f"Arithmetic mean N{whose}",
                f"{means.exponent:.3f} ({count(int(means.n_isotherms), 'isotherm')})",
            ),
        ] * bool(means.n_kfoc)
