"""From a formula and a table of isotherms to the regression, and what there is to say of it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._findings.kind import Gravity
from .._findings.messages import Message
from .._messages import joined, listing, option, suggestion
from .._statsmodels.formula import names_in, outside_names, pack_names, unpack_names
from .._statsmodels.formula_columns import plain_column
from .._tubes.columns import as_frame
from .._typing import Floats, Mask
from ..exceptions import (
    BetweenIsothermsWarning,
    FailedFitWarning,
    FormulaError,
    InputError,
    LackOfFitWarning,
    NotEstimableError,
    NoUncertaintyWarning,
)
from .between import SCATTER_LEVEL, Basis, as_between_sd, fit_between
from .covariates import gather, isotherm_labels, names_of
from .design import IsothermDesign
from .response import (
    Response,
    at_a_limit,
    check_table,
    form_of,
    numbers_of,
    own_degrees_of_freedom,
    parameters_of,
)

# Names that the formula engines define themselves.
_BUILT_IN = {"Treatment", "Sum", "Diff", "Helmert", "Poly", "contr", "True", "False", "None"}
_KEYWORDS = {"and", "or", "not", "in", "is", "if", "else"}
_NUMBER_AS_TEXT = re.compile(r"\s*[-+]?[.,]?\d[\d.,]*([eE][-+]?\d+)?\s*%?\s*")


@dataclass
class IsothermRegression:
    """One estimate from each isotherm, fitted to a design."""

    design: IsothermDesign
    labels: pd.Index
    #: Of each estimate, on the scale of the regression.
    variance: Floats
    own_df: Floats
    given_between_sd: float | None = None
    form: str | None = None
    #: The labels of the isotherms that were left out, under the reason.
    left_out: dict[str, list[Any]] = field(default_factory=dict)
    #: Variables that vary within an isotherm, and were averaged.
    averaged: list[str] = field(default_factory=list)
    #: Variables that are themselves fitted parameters.
    estimated: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.response = Response.read(self.design.formula.partition("~")[0], self.form)
        estimates = self.design.frame[self.response.parameter].to_numpy(float)
        self.values = self.response.transform(estimates)
        self.fit = fit_between(
            self.values,
            self.variance,
            self.design.exog,
            own_df=self.own_df,
            between_sd=self.given_between_sd,
        )
        if np.isnan(self.fit.scale):
            raise NotEstimableError(
                "There are too few isotherms. There are only as many as the formula has "
                "coefficients, and not all of them have a standard error, so the result would "
                "have no uncertainty. Add isotherms, or add concentrations to these."
            )

    def messages(self) -> list[Message]:
        """The warnings, and after them the notes."""
        messages = []
        if self._repeats_isotherms():
            text = (
                f"Several rows have the same {self.response.symbol} and the same standard error, "
                "so one isotherm seems to be counted several times. The intervals are then far too "
                "narrow. Keep one row for each isotherm. Do not merge the tubes into the table."
            )
            messages.append(Message(BetweenIsothermsWarning, text, Gravity.WRONG))
        if self.left_out:
            parts = [f"{listing(labels)} ({reason})" for reason, labels in self.left_out.items()]
            text = (
                f"The regression of {self.response.symbol} leaves out {joined(parts)}, so it may "
                "be biased."
            )
            messages.append(Message(FailedFitWarning, text, Gravity.BIASED))
        messages += self._basis_messages()
        for name in self.averaged:
            text = f"{name} differs between the tubes of an isotherm, so its mean was used."
            messages.append(Message(None, text))
        for name in self.estimated:
            text = (
                f"{name} was itself fitted to these tubes, but is taken as exact here. Its errors "
                f"are correlated with those of {self.response.parameter}, which can look like an "
                "effect."
            )
            messages.append(Message(None, text))
        return messages

    def _repeats_isotherms(self) -> bool:
        """A few rounded estimates may agree by chance, but not half of them, nor their labels."""
        estimates = pd.DataFrame({"value": self.values, "variance": self.variance})
        repeats = estimates.duplicated().to_numpy() & (self.variance > 0)
        return bool(repeats.mean() >= 0.5 or (repeats & self.labels.duplicated()).any())

    def _basis_messages(self) -> list[Message]:
        fit, symbol = self.fit, self.response.symbol
        if fit.basis is Basis.EQUAL_WEIGHTS:
            lacking = self.labels[~(self.variance > 0)]
            text = (
                f"{symbol} has no standard error in {listing(lacking)}, so the regression gives "
                "all isotherms the same weight. As in ordinary least squares, its errors come from "
                "their scatter alone."
            )
            if self.given_between_sd is not None:
                text += f" {option('between_sd')} could not be used."
            return [Message(NoUncertaintyWarning, text)]
        if fit.basis is Basis.ASSUMED_ZERO:
            text = (
                "There are only as many isotherms as coefficients, so the variation between "
                "isotherms cannot be estimated, and was taken as 0. The result compares these "
                "samples, not the populations that they came from."
            )
            return [Message(None, text)]
        if fit.q_pvalue < SCATTER_LEVEL:
            text = (
                f"The values of {symbol} scatter more than their errors and the given "
                f"{option('between_sd')} of {fit.between_sd:g} allow (p = {fit.q_pvalue:.2g}), so "
                f"the intervals are too narrow. Leave out {option('between_sd')}, to have it "
                "estimated."
            )
            return [Message(LackOfFitWarning, text, Gravity.WRONG)]
        return []

    def stored(self) -> dict[str, Any]:
        """What a pickle keeps: the inputs of the regression, which is fitted again on loading."""
        return {
            "formula": self.design.formula,
            "frame": self.design.frame,
            "namespace": pack_names(self.design.namespace),
            "design": self.design.stored(),
            "labels": self.labels,
            "variance": self.variance.tolist(),
            "own_df": self.own_df.tolist(),
            "between_sd": self.given_between_sd,
            "form": self.form,
            "left_out": self.left_out,
            "averaged": self.averaged,
            "estimated": self.estimated,
        }

    @classmethod
    def restore(cls, stored: Mapping[str, Any]) -> IsothermRegression:
        namespace = unpack_names(stored["namespace"])
        return cls(
            design=IsothermDesign(stored["formula"], stored["frame"], namespace, stored["design"]),
            labels=stored["labels"],
            variance=np.array(stored["variance"]),
            own_df=np.array(stored["own_df"]),
            given_between_sd=stored["between_sd"],
            form=stored["form"],
            left_out=stored["left_out"],
            averaged=stored["averaged"],
            estimated=stored["estimated"],
        )


def regress(
    formula: str,
    table: pd.DataFrame,
    data: pd.DataFrame | None,
    *,
    between_sd: float | None,
    scope: Mapping[str, Any],
) -> IsothermRegression:
    """Carry out `regress_isotherms`; `scope` has the names that its caller can see."""
    if not isinstance(formula, str) or "~" not in formula:
        raise FormulaError(f"{formula!r:.60} is not a formula. Write it like 'np.log(kf) ~ pH'.")
    between_sd = as_between_sd(between_sd)
    data = None if data is None else as_frame(data)
    left_side, _, right_side = formula.partition("~")
    response = Response.read(left_side, form_of(table))
    check_table(table, response)
    known = [*names_of(data), *names_of(table)]
    namespace = outside_names(formula, known, scope) | {"np": np}
    _check_names(right_side, response, known, namespace, n_isotherms=len(table))

    variables = [name for name in names_in(right_side) if name in known]
    covariates = gather([response.parameter, *variables], table, data)
    for name in variables:
        _refuse_numbers_as_text(name, covariates.frame[name], right_side)
    labels = isotherm_labels(table)
    used = np.ones(len(table), bool)
    left_out = {}
    for reason, applies in _reasons_to_leave_out(table, response, covariates.frame[variables]):
        if (used & applies).any():
            left_out[reason] = labels[used & applies].tolist()
            used &= ~applies
    if not used.any():
        reasons = joined(list(left_out), "or")
        raise NotEstimableError(f"No isotherm can be used for the regression, because {reasons}.")

    rows = covariates.frame[used].reset_index(drop=True)
    frame = pd.DataFrame({name: plain_column(rows[name]) for name in variables}, index=rows.index)
    frame[response.parameter] = numbers_of(table, response.parameter)[used]
    return IsothermRegression(
        design=IsothermDesign(formula, frame, namespace),
        labels=labels[used],
        variance=response.variance(table)[used],
        own_df=own_degrees_of_freedom(table)[used],
        given_between_sd=between_sd,
        form=response.form,
        left_out=left_out,
        averaged=covariates.averaged,
        estimated=[name for name in variables if name in parameters_of(table)],
    )


def _check_names(
    right_side: str,
    response: Response,
    known: list[Any],
    namespace: Mapping[str, Any],
    n_isotherms: int,
) -> None:
    for name in names_in(right_side):
        if name == response.parameter:
            raise FormulaError(f"{name!r} is the response. Take it off the right-hand side.")
        if name in known or name in _BUILT_IN or name in _KEYWORDS:
            continue
        if name not in namespace:
            raise FormulaError(
                f"There is no column {name!r} in the table, in its index or in data. Pass the "
                f"tubes, or a table of the isotherms' properties, as data=. "
                f"{suggestion(name, known)}"
            )
        value = namespace[name]
        is_array = isinstance(value, list | tuple | np.ndarray | pd.Series | pd.DataFrame)
        if is_array and np.shape(value)[:1] == (n_isotherms,):
            raise FormulaError(
                f"{name!r} is a variable of yours and not a column, so its values may be in "
                "another order than the isotherms. Add it to the table or to data."
            )


def _refuse_numbers_as_text(name: str, values: pd.Series, right_side: str) -> None:
    """One "n.d." makes a column text. Each value would be a label, and seem to have an effect."""
    is_text = values.dtype.kind in "OU" and not isinstance(values.dtype, pd.CategoricalDtype)
    is_factor = re.search(rf"""\bC\(\s*(Q\(\s*["'])?{re.escape(name)}(?!\w)""", right_side)
    if not is_text or is_factor:
        return
    texts = [str(value) for value in values.dropna().unique()]
    others = [text for text in texts if not _NUMBER_AS_TEXT.fullmatch(text)]
    if len(others) < len(texts) / 2:
        example = (others or texts)[0]
        raise InputError(
            f"{name!r} holds numbers, but it is a column of text, with values such as {example!r}. "
            "Convert it to numbers, with NaN for what is missing. If each value is meant as a "
            "label, put it inside C() in the formula."
        )


def _reasons_to_leave_out(
    table: pd.DataFrame, response: Response, covariates: pd.DataFrame
) -> list[tuple[str, Mask]]:
    estimates, symbol = numbers_of(table, response.parameter), response.symbol
    reasons = [
        (f"there is no estimate of {symbol}", np.isnan(estimates)),
        (f"{symbol} is at a limit of its range", at_a_limit(table, response.parameter)),
    ]
    if response.function is not None:
        reasons.append((f"{symbol} is negative and has no logarithm", estimates < 0))
    for name, values in covariates.items():
        reasons.append((f"{name} is missing", values.isna().to_numpy()))
    return reasons
