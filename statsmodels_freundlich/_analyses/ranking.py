"""Rank the forms of each isotherm by an information criterion."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._findings.finding import LACK_OF_FIT_LEVEL, merged
from .._findings.kinds import OF_THE_CURVE
from .._findings.limits import explained_limits
from .._findings.messages import Message, describe_findings, gravest_first
from .._findings.phrases import NATIVE_CAUTION
from .._findings.steering import SteeringPoint, describe_steering
from .._fitting.result_table import ResultTable, comes_after_notes
from .._forms import Form
from .._messages import joined
from .._typing import Floats, Ints, Mask

#: A form is plausible while its AIC is within this of the least.
PLAUSIBLE = 4.0
# With more than this sorbed at every point, an interval that reaches 0 only shows a poor fit.
_HARDLY_SORBED = 0.1
_LEADING = [
    "n_params",
    "chi2",
    "df_resid",
    "chi2_pvalue",
    "aic",
    "delta_aic",
    "plausible",
    "rsquared",
]


@np.errstate(all="ignore")
def information_criterion(
    misfit: Floats, n_params: Ints, n_points: Ints, absolute: Mask, method: str = "gls"
) -> Floats:
    """A row for each form and a column for each isotherm; NaN for a form that is not ranked."""
    df = n_points - n_params
    least_scale = np.fmin.reduce(np.where(df > 0, misfit / df, np.nan))
    with_gammas = misfit / np.fmax(least_scale, 1) + 2 * n_params
    mean_square = misfit / n_points
    if method != "nls":  # whose S has a unit, and so has a floor of its own
        mean_square = np.maximum(mean_square, 1e-12)
    small_sample = 2 * n_params * (n_params + 1) / np.where(df > 1, df - 1, np.nan)
    without_gammas = n_points * np.log(mean_square) + 2 * n_params + small_sample
    return np.where(absolute, with_gammas, without_gammas)


def judged_forms(
    aic: Floats, n_params: Ints, n_points: Ints, n_distinct: Ints, absolute: Mask
) -> Mask:
    """Whether the points can speak for or against each form."""
    spare = n_points - n_params
    best = np.nan_to_num(aic, nan=np.inf).argmin(axis=0)
    larger_than_best = n_params > np.take_along_axis(n_params, best[None], axis=0)
    implausible = aic - np.fmin.reduce(aic) > PLAUSIBLE
    # With no γ known, the correction for few points alone rules out a form with two to spare.
    ruled_out_unseen = (spare < 3) & ~absolute & larger_than_best & implausible
    return _tested(aic, n_params, n_distinct) & ~ruled_out_unseen


def _tested(aic: Floats, n_params: Ints, n_distinct: Ints) -> Mask:
    """A curve with a parameter for each concentration would fit any data."""
    return ~np.isnan(aic) & (n_distinct > n_params)


def count_parameters(forms: Sequence[Form], native: Mask) -> Ints:
    return np.array([np.where(native, form.n_free(True), form.n_free(False)) for form in forms])


class Ranking:
    """Several forms, fitted to the same points. Arrays have a row for each form."""

    def __init__(self, results: Mapping[Form, ResultTable]) -> None:
        self.forms, self.results = list(results), list(results.values())
        shared = self.results[0].columns
        self.n_params = count_parameters(self.forms, shared["native"])
        misfit = np.array([each.misfit for each in self.results])
        absolute = ~np.isnan([each.columns["chi2"] for each in self.results])
        n_points, self.method = shared["n_points"], self.results[0].method
        self.aic = information_criterion(misfit, self.n_params, n_points, absolute, self.method)
        n_distinct = self.results[0].n_distinct
        self._tested = _tested(self.aic, self.n_params, n_distinct)
        self.judged = judged_forms(self.aic, self.n_params, n_points, n_distinct, absolute)
        self.delta_aic = self.aic - np.fmin.reduce(self.aic)
        #: The best form first; after those ranked, the fitted ones, and then the rest.
        self.order: Ints = np.lexsort([self.n_params, np.isnan(misfit), self.aic], axis=0)

    def frame(self, with_method: bool = False) -> pd.DataFrame:
        """A row for each isotherm and form."""
        frames = []
        for place, results in enumerate(self.results):
            frame = results.frame().assign(
                n_params=self.n_params[place], aic=self.aic[place], delta_aic=self.delta_aic[place]
            )
            frames.append(frame)
        n_isotherms = self.order.shape[1]
        best_first = (self.order * n_isotherms + np.arange(n_isotherms)).T.ravel()
        table = pd.concat(frames).iloc[best_first]
        table = table.assign(plausible=table["delta_aic"] <= PLAUSIBLE, notes=self._notes(table))
        if with_method:
            table["method"] = self.method
        labelled = self.results[0].table.isotherms.labels is not None
        return table[self._column_order(table)].set_index("form", append=labelled)

    def _notes(self, table: pd.DataFrame) -> pd.Series:
        n_ranked = np.count_nonzero(~np.isnan(self.aic), axis=0).repeat(len(self.forms))
        fitted, ranked = table["df_resid"].notna(), table["aic"].notna()
        notes = table["notes"]
        for applies, note in (
            (fitted & ~ranked, "not ranked: too few points"),
            (ranked & (n_ranked < 2), "the only form ranked, so not called best"),
        ):
            notes = notes.mask(applies, (note + "; " + notes).str.rstrip("; "))
        return notes

    def _column_order(self, table: pd.DataFrame) -> list[str]:
        parameters = [name for form in self.forms for name in form.names(False)]
        leading = list(_LEADING)
        for name in dict.fromkeys([*parameters, "epc0"]):
            leading += [name + end for end in ("", "_se", "_cv", "_lower", "_upper")]
        leading = [name for name in leading if name in table]
        rest = [name for name in table if name not in leading and name != "notes"]
        return sorted([*leading, *rest, "notes"], key=comes_after_notes)

    def messages(self) -> list[Message]:
        """Of each isotherm's best form: that a wrong form fits badly is no cause for a warning."""
        best, first = self.order[0], self.results[0]
        kept = []
        for place, results in enumerate(self.results):
            for finding in results.findings:
                if finding.kind not in OF_THE_CURVE:
                    kept.append(finding.among(best == place))
        findings = merged(finding for finding in kept if len(finding.isotherms))

        def row_of(isotherm: int) -> dict[str, Any]:
            return self.results[best[isotherm]].row(isotherm) | {"ci_formula": first.ci_formula}

        messages = describe_findings(findings, row_of, first.subject)
        messages += describe_steering(self.steering, first.subject, first.show_estimates)
        return gravest_first(messages + first.excluded_message())

    @cached_property
    def steering(self) -> list[SteeringPoint]:
        """The points that steer each isotherm's best form."""
        points = []
        for place, results in enumerate(self.results):
            points += results.steering_among(self.order[0] == place)
        return points

    @cached_property
    def _limits(self) -> list[dict[int, list[str]]]:
        return [
            explained_limits(results.findings, form)
            for form, results in zip(self.forms, self.results, strict=True)
        ]

    def verdict(self, isotherm: int) -> str:
        """Which form fits one isotherm best, and which others remain possible."""
        best = self.order[0, isotherm]
        form, row = self.forms[best], self.results[best].row(isotherm)
        judged = self.judged[:, isotherm]
        if np.count_nonzero(self._tested[:, isotherm]) < 2:
            return "There are too few points to compare forms. Measure more concentrations."
        if self._shows_no_sorption(isotherm):
            return (
                "These data do not show any sorption, so the forms cannot be compared. Use more "
                "sorbent per volume."
            )
        title = _capitalised(form.title)
        if not judged[best]:
            return (
                f"{title} fits best, but it has a parameter for each concentration, and so would "
                "fit any data. Measure more concentrations."
            )
        sentences = [f"{title} fits best.", self._on_the_rivals(isotherm)]
        if not judged.all():
            unjudged = [self.forms[place].title for place in np.flatnonzero(~judged)]
            sentences.append(f"These points cannot judge {joined(unjudged, 'or')}.")
        sentences += self._limits[best][isotherm]
        if row["chi2_pvalue"] < LACK_OF_FIT_LEVEL:
            sentences.append(
                "Even the best form misses the points by more than the measurement errors explain."
            )
        if row["native"]:
            sentences.append(NATIVE_CAUTION)
        return " ".join(sentence for sentence in sentences if sentence)

    def names_a_best(self, isotherm: int) -> bool:
        """Whether there are enough points to call any form the best."""
        tested = self._tested[:, isotherm]
        return bool(tested[self.order[0, isotherm]] and np.count_nonzero(tested) >= 2)

    def _shows_no_sorption(self, isotherm: int) -> bool:
        """Whether the interval of the best form's size reaches 0.

        Temkin cannot say: at bT = 0 it has the same uptake at every level, and not none.
        """
        for place in self.order[:, isotherm]:
            form, row = self.forms[place], self.results[place].row(isotherm)
            if not form.crosses_zero:
                reaches_zero = row[f"{form.parameters[0].name}_lower"] == 0
                return reaches_zero and row["delta_min"] < _HARDLY_SORBED and not row["native"]
        return False

    def _on_the_rivals(self, isotherm: int) -> str:
        rivals = [place for place in self.order[1:, isotherm] if self.judged[place, isotherm]]
        if not rivals:
            return ""
        close = [place for place in rivals if self.delta_aic[place, isotherm] <= PLAUSIBLE]
        if not close and len(rivals) == len(self.forms) - 1 > 1:
            return "The other forms fit clearly worse."
        named = close or rivals
        titles = _capitalised(joined([self.forms[place].title for place in named]))
        verb = "fits" if len(named) == 1 else "fit"
        return f"{titles} {verb} {'about equally well' if close else 'clearly worse'}."


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]
