"""Findings about the curve of one form."""

from __future__ import annotations

import math

from ..._forms import FORMS
from ..kind import Gravity, Kind, Row
from ..limits import explain_limit
from ..phrases import form_comparison


def _limit(row: Row) -> str:
    limit = explain_limit(FORMS[row["form"]], row["about"], row["equation"], row["value"])
    return (
        f"{limit} A parameter at such a limit has no standard error. Quote its interval, or use "
        "another form."
    )


def _unbounded(row: Row) -> str:
    name = row["about"]
    parameters = {each.name: each for each in FORMS[row["form"]].reported(True)}
    symbol = parameters[name].symbol
    open_below = row[f"{name}_lower"] == 0
    open_above = row[f"{name}_upper"] == parameters[name].cap
    if open_below and open_above:
        return f"These data do not determine {symbol}."
    if open_below:
        return f"These data give no lower limit for {symbol} above 0."
    if math.isfinite(cap := parameters[name].cap):
        return f"The interval of {symbol} reaches {cap:g}, the largest value that is fitted."
    return f"These data give no upper limit for {symbol}."


def _remedy_for_unbounded(row: Row) -> str:
    if row["about"] == "qmax" and row["qmax_lower"] > 0:
        return "Measure higher concentrations."
    return "Measure more concentrations, over a wider range."


KINDS = {
    "limit": Kind(
        category=None,
        gravity=Gravity.BIASED,
        of_the_curve=True,
        worst=lambda values: 0,
        brief="at a limit, {about}",
        short=lambda row: explain_limit(FORMS[row["form"]], row["about"]),
        detail=_limit,
    ),
    "missed": Kind(
        category=None,
        gravity=Gravity.BIASED,
        of_the_curve=True,
        brief="a ce is missed by over a factor of 3",
        detail=lambda row: (
            f"The curve misses a measured ce by a factor of {row['value']:.3g}. Check that point, "
            f"or look for a better form with {form_comparison()}."
        ),
    ),
    "unbounded": Kind(
        category=None,
        of_the_curve=True,
        brief="the data do not bound {about}",
        detail=lambda row: (
            f"{_unbounded(row)} Quote its interval, and not its standard error. "
            f"{_remedy_for_unbounded(row)}"
        ),
    ),
}
