"""The response of a regression across isotherms: one parameter of a table, with its variance."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._forms import FORMS, Parameter
from .._messages import listing, suggestion
from .._tubes.columns import Columns
from .._typing import Floats, Mask
from ..equations import LN10
from ..exceptions import FormulaError, InputError

_LEFT_SIDE = re.compile(r"np\.(?P<function>log|log10)\(\s*(?P<inner>\w+)\s*\)|(?P<bare>\w+)")
_KFOC = FORMS["freundlich"].parameters[0]._replace(name="kfoc", symbol="KFoc")


@dataclass(frozen=True)
class Response:
    parameter: str
    #: "log", "log10", or None for the parameter itself.
    function: str | None
    #: The name of the form, where that is known. Not every form's exponent is Freundlich's N.
    form: str | None = None

    @classmethod
    def read(cls, left_side: str, form: str | None = None) -> Response:
        match = _LEFT_SIDE.fullmatch(left_side.strip())
        if match is None:
            raise FormulaError(
                f"The left side of the formula, {left_side.strip()!r}, has no known standard "
                "error. Write one parameter of the table, bare or inside np.log or np.log10, as in "
                "'np.log(kf) ~ pH'."
            )
        return cls(parameter=match["inner"] or match["bare"], function=match["function"], form=form)

    @property
    def text(self) -> str:
        if self.function is None:
            return self.parameter
        return f"np.{self.function}({self.parameter})"

    @property
    def symbol(self) -> str:
        """The parameter as people write it."""
        known = known_parameters()
        if self.form in FORMS:
            known |= {each.name: each for each in FORMS[self.form].parameters}
        return known[self.parameter].symbol if self.parameter in known else self.parameter

    def transform(self, estimates: Floats) -> Floats:
        """From the parameter to the scale of the regression."""
        if self.function is None:
            return estimates
        return np.log(estimates) if self.function == "log" else np.log10(estimates)

    @np.errstate(over="ignore")
    def undo(self, values: Floats) -> Floats:
        """From the scale of the regression to the parameter."""
        if self.function is None:
            return values
        return np.exp(values) if self.function == "log" else 10.0**values

    @np.errstate(all="ignore")
    def variance(self, table: pd.DataFrame) -> Floats:
        """On the scale of the regression; NaN where the table has no standard error."""
        estimates = numbers_of(table, self.parameter)
        se = _standard_errors(table, self.parameter, estimates)
        if self.function is not None:
            se = se / estimates
        if self.function == "log10":
            se = se / LN10
        return np.where(np.isfinite(se), se**2, np.nan)


def known_parameters() -> dict[str, Parameter]:
    parameters = {_KFOC.name: _KFOC}
    for form in FORMS.values():
        for parameter in form.reported(True):
            parameters.setdefault(parameter.name, parameter)
    return parameters


def parameters_of(table: pd.DataFrame) -> list[str]:
    """The columns that are estimates."""
    known = known_parameters()
    return [
        name
        for name in table.columns
        if name in known or f"{name}_se" in table.columns or f"{name}_cv" in table.columns
    ]


def check_table(table: pd.DataFrame, response: Response) -> None:
    """Refuse a table whose rows do not all estimate the same thing."""
    if not isinstance(table, pd.DataFrame) or not parameters_of(table):
        raise InputError(
            "The table has no fitted parameters. Give the table that fit_isotherms returns, with "
            "a row for each isotherm, and pass the tubes as data=."
        )
    if table.empty:
        raise InputError("The table has no rows. Check how its isotherms were selected.")
    forms = _distinct(table, "form")
    if len(forms) > 1:
        raise InputError(
            f"The table holds several forms ({listing(forms)}), so it has each isotherm several "
            "times, or parameters that cannot be compared. Give the table of one form, from "
            "fit_isotherms(form=...)."
        )
    references = _distinct(table, "c_ref")
    if len(references) > 1:
        raise InputError(
            f"The table holds several values of c_ref ({listing(references)}), and KF depends on "
            "c_ref. Fit all isotherms with the same c_ref."
        )
    units = _distinct(table, f"{response.parameter}_unit")
    if response.parameter != "exponent" and len(units) < 2:
        units = _distinct(table, "ce_unit")
    if len(units) > 1:
        raise InputError(
            f"The table holds several units ({listing(units)}), so its values of {response.symbol} "
            "cannot be compared. Fit all isotherms with the same units."
        )
    if response.parameter not in parameters_of(table):
        raise FormulaError(
            f"{response.parameter!r} is not a fitted parameter of the table, so it cannot be the "
            f"response. {suggestion(response.parameter, parameters_of(table))}"
        )


def form_of(table: pd.DataFrame) -> str | None:
    """None for a table that does not name one form."""
    forms = _distinct(table, "form") if isinstance(table, pd.DataFrame) else []
    return str(forms[0]) if len(forms) == 1 else None


def at_a_limit(table: pd.DataFrame, name: str) -> Mask:
    """Whether the best value of the parameter is an end of its range."""
    estimates = numbers_of(table, name)
    at_limit = (estimates == 0) | np.isinf(estimates)
    for form in _distinct(table, "form"):
        parameters = FORMS[form].parameters if form in FORMS else ()
        for parameter in parameters:
            if parameter.name == name:
                at_limit |= estimates == parameter.cap
    return at_limit


def own_degrees_of_freedom(table: pd.DataFrame) -> Floats:
    """Those of each isotherm's own fit. A table that lacks them has its errors taken as exact."""
    if "df_resid" not in table.columns:
        return np.full(len(table), np.inf)
    df = numbers_of(table, "df_resid")
    return np.where(np.isnan(df), np.inf, df)


def numbers_of(table: pd.DataFrame, name: str) -> Floats:
    return Columns(table).numbers("the table of isotherms", name)


def _standard_errors(table: pd.DataFrame, name: str, estimates: Floats) -> Floats:
    if f"{name}_se" in table.columns:
        return numbers_of(table, f"{name}_se")
    # The organic carbon is taken as exact, so KFoc has the CV of KF.
    cv_name = "kf_cv" if name == "kfoc" else f"{name}_cv"
    if cv_name in table.columns:
        return numbers_of(table, cv_name) * np.abs(estimates)
    return np.full(len(table), np.nan)


def _distinct(table: pd.DataFrame, name: str) -> list[Any]:
    """The values of a column, or else of a level of the index if that holds names of forms."""
    if name in table.columns:
        return table[name].dropna().unique().tolist()
    if name == "form" and name in table.index.names:
        return [value for value in table.index.unique(name) if value in FORMS]
    return []
