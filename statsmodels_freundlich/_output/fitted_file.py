"""A file's tubes and their fits, with everything that the outputs draw on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from .._analyses.adequacy import CHECKS, check_table, check_values
from .._analyses.endpoints import study_means
from .._analyses.other_estimators import compare_estimators
from .._fitting.fit_isotherms import open_table
from .._fitting.frames import by_isotherm, excluded_tubes
from .._fitting.paper_fit import fit_paper
from .._fitting.result_table import ResultTable
from .._messages import count
from .._tubes.columns import Columns
from .._tubes.inputs import read_inputs
from .._typing import Floats
from .._version import __version__
from .overview import rounded
from .plot_data import MOST_DRAWN, PlotData, plot_data


@dataclass(frozen=True)
class Settings:
    """The options of a fit that do not come from the file."""

    gamma_i: float | None
    gamma_e: float | None
    c_ref: float
    invalid: str
    pool: bool | str
    cov_type: str
    alpha: float


class FittedFile:
    """`tubes` is from `read_tubes`."""

    def __init__(self, source: str, tubes: pd.DataFrame, settings: Settings) -> None:
        self.source, self.settings, self.alpha = source, settings, settings.alpha
        self.reading, self.tubes = dict(tubes.attrs), tubes.copy(deep=False)
        self.tubes.attrs = {}  # pandas would copy them at every step
        self.ce_unit: str | None = self.reading["ce_unit"]
        self.by: list[str] = self.reading["by"]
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
        self.record = fit_paper(batch, settings.cov_type)
        self.results = ResultTable.of(self.record, self.alpha)
        self.table, self.messages = self.results.frame(), self.results.messages()
        self.fitted = self.record.fitted

    @cached_property
    def drawn(self) -> list[PlotData]:
        """The first fitted isotherms, as many as a figure holds."""
        return plot_data(self.record, self.alpha, self.fitted[:MOST_DRAWN])

    @cached_property
    def excluded(self) -> pd.DataFrame:
        """With the text of a cell such as "<LOQ" as the reason, in place of "missing"."""
        table = excluded_tubes(self.results.table.inputs, self.results.status, self.tubes)
        marked = table["reason"].str.startswith("missing") & (table["remark"] != "")
        table["reason"] = table["reason"].mask(marked, table["remark"])
        shown = [*self.by, *self.reading["options"], "reason"]
        return table[shown].set_axis(table.index.get_level_values("row"))

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """`compare_estimators` for each fitted isotherm."""
        tables = compare_estimators(self.record, self.alpha)
        return by_isotherm(tables, self.table.index[self.fitted] if self.by else None)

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
        return check_table(self.check_values, self.table.index)

    def facts(self) -> list[tuple[str, str]]:
        """What was read, and how it was fitted."""
        settings, unit = self.settings, self.ce_unit
        facts = [("File", f"{self.source}: {count(len(self.tubes), 'tube')}")]
        facts += list(self.reading["taken"].items())
        if self.by:
            facts.append(("Isotherms", f"{len(self.table):,}, by {', '.join(map(repr, self.by))}"))
        if unit is None:
            facts.append(("Units", "none given for ci and ce, which are assumed to share one"))
        c_ref = f"{settings.c_ref:g} {unit or '(in the unit of ce)'}"
        facts.append(("KF", f"in L/kg, at c_ref = {c_ref}"))
        pool = settings.pool
        estimated = "estimated where the data allow"
        if pool:
            estimated += ", pooled " + ("over the file" if pool is True else f"within {pool!r}")
        for name, given in (("gamma_i", settings.gamma_i), ("gamma_e", settings.gamma_e)):
            facts.append((name, estimated if given is None else f"{100 * given:g} %, given"))
        facts.append(("Covariance", f"{settings.cov_type}; {100 * (1 - self.alpha):g} % intervals"))
        return [*facts, ("Program", f"statsmodels-freundlich {__version__}")]

    def means(self) -> list[tuple[str, str]]:
        """The study's endpoints, where it has organic carbon."""
        if "kfoc" not in self.table or len(self.fitted) < 2 or not self.table["kfoc"].count():
            return []
        means = study_means(self.table)
        return [
            (
                "Geometric mean KFoc",
                f"{rounded(means.kfoc)} L/kg ({count(int(means.n_kfoc), 'isotherm')})",
            ),
            (
                "Arithmetic mean N",
                f"{means.exponent:.3f} ({count(int(means.n_isotherms), 'isotherm')})",
            ),
        ]
