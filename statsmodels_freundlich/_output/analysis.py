"""A file's tubes and their fits, with everything that the outputs draw on."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._fitting.adequacy import CHECKS, check_table, check_values
from .._fitting.estimators import compare_estimators
from .._fitting.isotherm_results import IsothermResults
from .._fitting.listings import by_isotherm, excluded_tubes, point_columns
from .._fitting.many import open_study
from .._fitting.means import study_means
from .._fitting.point_model import PointWLS
from .._messages import count, label_text
from .._version import __version__
from .overview import rounded
from .views import MOST_DRAWN, View, views_of


class Analysis:
    """`tubes` is from `read_tubes`; `settings` has the options of the fit."""

    def __init__(self, source: str, tubes: pd.DataFrame, settings: Mapping[str, Any]) -> None:
        self.source, self.settings = source, settings
        self.reading, self.tubes = dict(tubes.attrs), tubes.copy(deep=False)
        self.tubes.attrs = {}  # pandas would copy them at every step
        self.ce_unit: str | None = self.reading["ce_unit"]
        self.by: list[str] = self.reading["by"]
        self.alpha: float = settings["alpha"]
        options = {**self.reading["options"], **settings}
        self.study = open_study(
            self.tubes, self.by, options, settings["pool"], settings["cov_type"]
        )
        self.table, self.messages = self.study.table(self.alpha)
        self.fitted: list[int] = np.flatnonzero(self.table["kf"].notna()).tolist()

    def results(self, isotherm: int) -> IsothermResults:
        """The full results behind a row of the table."""
        return IsothermResults(PointWLS(self.study.sample(isotherm)), self.settings["cov_type"])

    @cached_property
    def views(self) -> list[View]:
        """Of the first fitted isotherms, as many as a figure holds."""
        return [
            views_of(self.results(isotherm), self.alpha)[0]._replace(label=self.label(isotherm))
            for isotherm in self.fitted[:MOST_DRAWN]
        ]

    def label(self, isotherm: int) -> str:
        return label_text(self.table.index[isotherm]) if self.by else ""

    @cached_property
    def excluded(self) -> pd.DataFrame:
        """With the text of a cell such as "<LOQ" as the reason, in place of "missing"."""
        table = excluded_tubes(self.study.inputs, self.study.tubes.status, self.tubes)
        marked = table["reason"].str.startswith("missing") & (table["remark"] != "")
        table["reason"] = table["reason"].mask(marked, table["remark"])
        shown = [*self.by, *self.reading["options"], "reason"]
        return table[shown].set_axis(table.index.get_level_values("row"))

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """`compare_estimators` for each fitted isotherm."""
        tables = [compare_estimators(self.results(place), self.alpha) for place in self.fitted]
        return by_isotherm(tables, self.table.index[self.fitted] if self.by else None)

    @cached_property
    def _details(self) -> tuple[pd.DataFrame, np.ndarray]:
        points, checks, index = [], [], self.table.index
        for batch in self.study.batches():
            fits, errors = self.study.fit(batch)
            with np.errstate(all="ignore"):
                columns = point_columns(batch.tubes, batch.grouping, errors.weights, fits.c_ref)
            segments, absolute = fits.points.isotherms, fits.reference.gammas.absolute
            columns["weight_share"] = segments.shares(errors.weights)
            # Without any γ, σ has no size.
            columns["sigma"] = np.where(segments.spread(absolute), columns["sigma"], np.nan)
            points.append(pd.DataFrame(columns, index[batch.span][segments.codes()]))
            checks.append(check_values(fits, batch.tubes, batch.grouping))
        return pd.concat(points), np.concatenate(checks)

    @property
    def points(self) -> pd.DataFrame:
        return self._details[0]

    @property
    def check_values(self) -> np.ndarray:
        return self._details[1]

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
        c_ref = f"{settings['c_ref']:g} {unit or '(in the unit of ce)'}"
        facts.append(("KF", f"in L/kg, at c_ref = {c_ref}"))
        pool = settings["pool"]
        estimated = "estimated where the data allow"
        if pool:
            estimated += ", pooled " + ("over the file" if pool is True else f"within {pool!r}")
        for name in ("gamma_i", "gamma_e"):
            given = settings[name]
            facts.append((name, estimated if given is None else f"{100 * given:g} %, given"))
        facts.append(
            ("Covariance", f"{settings['cov_type']}; {100 * (1 - self.alpha):g} % intervals")
        )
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
