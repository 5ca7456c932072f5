"""Rank the forms of each isotherm by an information criterion."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from .._findings.finding import LACK_OF_FIT_LEVEL, merged
from .._findings.messages import Message, limits_by_isotherm
from .._findings.wording import NATIVE_CAUTION, OF_THE_CURVE
from .._fitting.result_table import ResultTable
from .._forms import Form
from .._messages import joined
from .._typing import Floats, Ints, Mask

#: A form is plausible while its AIC is within this of the least.
PLAUSIBLE = 4.0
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
def information_criterion(misfit: Floats, n_params: Ints, n_points: Ints, absolute: Mask) -> Floats:
    """A row for each form and a column for each isotherm; NaN for a form that is not ranked."""
    df = n_points - n_params
    least = np.fmin.reduce(np.where(df > 0, misfit / df, np.nan))
    known = misfit / np.fmax(least, 1) + 2 * n_params
    small_sample = 2 * n_params * (n_params + 1) / np.where(df > 1, df - 1, np.nan)
    unknown = n_points * np.log(np.maximum(misfit / n_points, 1e-12)) + 2 * n_params + small_sample
    return np.where(absolute, known, unknown)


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
        self.aic = information_criterion(misfit, self.n_params, shared["n_points"], absolute)
        self.delta_aic = self.aic - np.fmin.reduce(self.aic)
        #: The best form first; after those ranked, the fitted ones, and then the rest.
        self.order: Ints = np.lexsort([self.n_params, np.isnan(misfit), self.aic], axis=0)

    def frame(self) -> pd.DataFrame:
        """A row for each isotherm and form."""
        frames = [
            results.frame().assign(n_params=n_params, aic=aic, delta_aic=delta)
            for results, n_params, aic, delta in zip(
                self.results, self.n_params, self.aic, self.delta_aic, strict=True
            )
        ]
        names = dict.fromkeys(name for form in self.forms for name in form.names(False))
        ends = ("", "_se", "_cv", "_lower", "_upper")
        leading = _LEADING + [name + end for name in (*names, "epc0") for end in ends]
        number = self.order.shape[1]
        table = pd.concat(frames).iloc[(self.order * number + np.arange(number)).T.ravel()]
        table = table.assign(plausible=table["delta_aic"] <= PLAUSIBLE)
        ranked = np.count_nonzero(~np.isnan(self.aic), axis=0).repeat(len(self.forms))
        for applies, note in (
            (table["aic"].isna() & table["df_resid"].notna(), "not ranked: too few points"),
            (table["aic"].notna() & (ranked < 2), "the only form ranked, so not called best"),
        ):
            table["notes"] = table["notes"].mask(
                applies, (note + "; " + table["notes"]).str.rstrip("; ")
            )
        rest = [name for name in table if name not in {*leading, "notes"}]
        labelled = self.results[0].table.isotherms.labels is not None
        return table[[*leading, *rest, "notes"]].set_index("form", append=labelled)

    def messages(self) -> list[Message]:
        """Of each isotherm's best form: that a wrong form fits badly is no cause for a warning."""
        best, chosen = copy.copy(self.results[0]), self.order[0]
        names = {name for results in self.results for name in results.columns}
        best.columns = {
            name: np.choose(chosen, [results.columns.get(name, np.nan) for results in self.results])
            for name in names
        }
        kept = (
            finding.among(chosen == place)
            for place, results in enumerate(self.results)
            for finding in results.findings
            if finding.kind not in OF_THE_CURVE
        )
        best.findings = merged(finding for finding in kept if len(finding.isotherms))
        return best.messages()

    @cached_property
    def _limits(self) -> list[dict[int, list[str]]]:
        return [limits_by_isotherm(results.findings) for results in self.results]

    def verdict(self, isotherm: int) -> str:
        delta = self.delta_aic[:, isotherm]
        ranked = [place for place in self.order[:, isotherm] if not np.isnan(delta[place])]
        if len(ranked) < 2:
            return "None is called best: there are too few points to rank two forms."
        form, columns = self.forms[ranked[0]], self.results[ranked[0]].columns
        size = form.parameters[0]
        if columns[f"{size.name}_lower"][isotherm] == 0 and not columns["native"][isotherm]:
            reaches = f"in the best form, {form.title}, the interval of {size.symbol} reaches 0"
            return f"No sorption can be shown: {reaches}."
        close = [self.forms[place].title for place in ranked[1:] if delta[place] <= PLAUSIBLE]
        # With no γ known, the correction for few points alone rules out a form with two to spare.
        spare = columns["n_points"][isotherm] - self.n_params[:, isotherm]
        unjudged = np.isnan(delta) | (
            (spare < 3) & np.isnan(columns["chi2"][isotherm]) & (delta > PLAUSIBLE)
        )
        others = "no other form" + " that can be judged" * bool(unjudged.any()) + " is plausible"
        best = form.title[0].upper() + form.title[1:]
        sentences = [f"{best}; {f'{joined(close)} cannot be told from it' if close else others}."]
        if unjudged.any():
            titles = [each.title for each, out in zip(self.forms, unjudged, strict=True) if out]
            sentences.append(f"These points cannot judge {joined(titles, 'or')}.")
        sentences += (f"{best} is {limit}." for limit in self._limits[ranked[0]][isotherm])
        if columns["chi2_pvalue"][isotherm] < LACK_OF_FIT_LEVEL:
            sentences.append("Even the best form misses the points by more than the CVs explain.")
        return " ".join(sentences + [NATIVE_CAUTION] * bool(columns["native"][isotherm]))
