"""What is said of the choice of method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import exceptions
from .._messages import joined, option
from .._typing import Ints
from .kind import Gravity
from .messages import Message

METHOD_TITLES = {
    "wls": "Boesten's weighted fit",
    "gls": "the mass-balance fit",
    "nls": "least squares on X",
}
_FITTED_BY = {
    "wls": "Boesten's weighted fit was used",
    "gls": "Fitted by mass balance",
    "nls": "Fitted by least squares on X",
}
_BECAUSE = {
    "native": "you asked for native solute",
    "ce_and_x": "the table has only ce and X, without mass and volume",
    "extracted": "X was measured by extraction",
    "form": "Boesten's weighted fit is only for the Freundlich form",
    "forms": "that fit can compare all forms on the same points",
    "release": "the blanks release solute",
    "not_sorbed": "a tube has a ce at or above its ci",
    "low_delta": "under 30 % of the solute is sorbed at some point",
    "only_balance": "Boesten's weighted fit has too few usable points",
    "scatter": "the points scatter more than the measurement errors explain",
    "assumptions_hold": "at least 30 % of the solute is sorbed at every point",
    "no_gamma_e": "the mass-balance fit needs a CV of ce above 0",
}
# The warning for one who gets the default fit, by the first reason against that fit.
_CATEGORIES = {
    "ce_and_x": exceptions.NoMassBalanceWarning,
    "release": exceptions.NativeSoluteWarning,
    "not_sorbed": exceptions.ExcludedTubesWarning,
    "low_delta": exceptions.LowSorptionWarning,
    "only_balance": exceptions.FailedFitWarning,
}


class Reason(NamedTuple):
    """Why a method was chosen."""

    kind: str
    #: Those that it applies to; none where it is about the table or the options.
    isotherms: Ints = np.zeros(0, np.intp)


def describe_choice(method: str, reasons: Sequence[Reason], n_isotherms: int) -> str:
    """One sentence on which method was used, and why."""
    kinds = {reason.kind for reason in reasons}
    if "asked" in kinds:
        return f"{_FITTED_BY[method]}, as you asked."
    if "nothing_fitted" in kinds:
        return "Neither Boesten's weighted fit nor the mass-balance fit can fit these tubes."
    fitted_by = _FITTED_BY[method]
    if "scatter" in kinds:
        fitted_by += " with widened intervals"
    elif method == "wls" and kinds & {"ce_and_x", "extracted"}:
        fitted_by = "Fitted as a straight line of log X against log ce"
    elif method == "gls" and "extracted" in kinds:
        fitted_by = "Fitted with equal relative errors at all points"
    return f"{fitted_by}, because {describe_reasons(reasons, n_isotherms)}."


def describe_reasons(reasons: Sequence[Reason], n_isotherms: int) -> str:
    if reasons[0].kind == "release":
        reasons = reasons[:1]  # a ce above its ci, and little net sorption, only follow from that
    clauses = []
    for reason in reasons:
        clause = _BECAUSE[reason.kind]
        if 0 < len(reason.isotherms) < n_isotherms:
            clause += f" (in {len(reason.isotherms):,} of {n_isotherms:,} isotherms)"
        clauses.append(clause)
    return joined(clauses)


def describe_default(
    default: str, method: str, reasons: Sequence[Reason], n_isotherms: int
) -> Message:
    """The warning that the `default` fit is not the one to quote."""
    because, remedy = describe_reasons(reasons, n_isotherms), option("method", "auto")
    if method == default:
        gravity = Gravity.UNCERTAIN
        text = (
            f"These intervals may be too narrow, because {because}. To widen them, give {remedy}."
        )
        short = f"These intervals may be too narrow, so give {remedy}."
    else:
        gravity = Gravity.WRONG
        text = (
            f"These numbers are from {METHOD_TITLES[default]}. The fit to quote is "
            f"{METHOD_TITLES[method]}, because {because}. To get it, give {remedy}."
        )
        short = f"These numbers are not those of the fit to quote, so give {remedy}."
    return Message(
        category=_CATEGORIES.get(reasons[0].kind, exceptions.LackOfFitWarning),
        text=text,
        gravity=gravity,
        isotherms=np.unique(np.concatenate([reason.isotherms for reason in reasons])),
        short=short,
        kind="not_the_answer",
    )
