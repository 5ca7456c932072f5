"""What a scientist should be told about a fit: the tests, and their wording."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import exceptions
from .._messages import label_text, listing, warn
from .._typing import Floats, Mask

LEAST_DELTA = 0.30
LARGEST_GAMMA = 0.10
LACK_OF_FIT_LEVEL = 0.01
# c_ref is "well outside" the measured ce past this factor.
EXTRAPOLATION_FACTOR = 5.0
COMPUTED_CI = 0.003

Row = Mapping[str, Any]
#: A warning's category, or None for a note, and its text.
Message = tuple[type[Warning] | None, str]


class Finding(NamedTuple):
    #: None for a note that needs no warning.
    category: type[Warning] | None
    #: For the `notes` column, beside which the values stand.
    brief: str
    detail: Callable[[Row], str]
    #: True of a joint model as a whole, rather than of one of its isotherms.
    model_wide: bool = False


def _large_gamma(name: str) -> Finding:
    return Finding(
        exceptions.LargeGammaWarning,
        f"{name} over 10 %",
        lambda row: (
            f"{name} is {100 * row[name]:.3g} %, over 10 %: the weights are a first-order "
            "result, so the uncertainties are rough. Look for outliers among the measurements."
        ),
        model_wide=True,
    )


FINDINGS = {
    "no_uncertainty": Finding(
        exceptions.NoUncertaintyWarning,
        "no uncertainty: too few points",
        lambda row: (
            "The uncertainty cannot be estimated and is NaN: the points leave no residual degrees "
            "of freedom. Add levels, or use the a priori covariance, with gamma_i and gamma_e."
        ),
        model_wide=True,
    ),
    "singular": Finding(
        exceptions.NoUncertaintyWarning,
        "no chi2 or a posteriori errors: gamma_e is 0",
        lambda row: (
            "With gamma_e = 0, points that share a ci cannot scatter, so chi2, the likelihood and "
            "the a posteriori errors are NaN. Give a positive gamma_e."
        ),
        model_wide=True,
    ),
    "exponent": Finding(
        exceptions.ExponentWarning,
        "N not positive",
        lambda row: (
            f"N is {row['exponent']:.3g}, not positive: sorption does not rise with "
            "concentration, so this is no Freundlich isotherm. Check the data."
        ),
    ),
    "lack_of_fit": Finding(
        exceptions.LackOfFitWarning,
        "lack of fit: a priori CVs too small",
        lambda row: (
            f"Lack of fit: chi2 = {row['chi2']:.4g} on {row['df_resid']:.0f} df rejects the "
            f"line (p = {row['chi2_pvalue']:.2g}), so the a priori CVs are too small. Look for "
            "curvature or an outlier"
            + (", or use cov_type='a posteriori'." if row["cov_type"] else ".")
        ),
        model_wide=True,
    ),
    "low_delta": Finding(
        exceptions.LowSorptionWarning,
        "delta under 30 %",
        lambda row: (
            f"delta, the fraction of the solute sorbed, is as low as "
            f"{100 * row['delta_min']:.3g} %, under 30 %: X is then a small difference of large "
            "numbers, and the uncertainties are rough. Use more sorbent per volume."
        ),
    ),
    "large_gamma_i": _large_gamma("gamma_i"),
    "large_gamma_e": _large_gamma("gamma_e"),
    "extrapolated": Finding(
        exceptions.ExtrapolationWarning,
        "KF extrapolated: c_ref outside the measured ce",
        lambda row: (
            f"c_ref = {row['c_ref']:g} is well outside the measured ce ({row['ce_min']:.3g} to "
            f"{row['ce_max']:.3g}), so KF is an extrapolation. Its CV is least at "
            f"c_ref = {row['best_c_ref']:.3g}."
        ),
    ),
    "computed_ci": Finding(
        None,
        "ci looks computed from nominal",
        lambda row: (
            f"gamma_i is only {100 * row['gamma_i']:.2g} %, so ci looks computed from nominal "
            "rather than analysed. If it was, leave out nominal, or give gamma_i."
        ),
        model_wide=True,
    ),
    "one_solution": Finding(
        None,
        "one ci for all points: KF's error rests on an assumed gamma_i/gamma_e",
        lambda row: (
            "All points share one ci measurement, whose error their scatter cannot show. The error "
            "of KF therefore rests on the assumed ratio of the gammas, and is too small if ci is "
            "less precise than that. To be sure of it, give gamma_i and gamma_e."
        ),
    ),
    "too_exact": Finding(
        None,
        "points fit too well to be measurements",
        lambda row: (
            "The points lie closer to the line than errors of 0.1 % would put them. If they "
            "were rounded or read off a fitted curve, the a posteriori CVs are too small."
        ),
        model_wide=True,
    ),
    "carbon_varies": Finding(
        None,
        "no KFoc: organic carbon differs between tubes",
        lambda row: "Organic carbon differs between the tubes of an isotherm, so KFoc is NaN.",
    ),
}
BITS = {name: 1 << position for position, name in enumerate(FINDINGS)}


def well_outside(log_ce: Floats | float, least: Floats, most: Floats) -> Mask:
    """Whether a concentration is an extrapolation from this range; all are logarithms."""
    return np.maximum(least - log_ce, log_ce - most) > math.log10(EXTRAPOLATION_FACTOR)


def describe_findings(
    columns: Mapping[str, Floats], labels: pd.Index | None, joint: bool
) -> list[Message]:
    """One message for each kind of finding, with a count where there are several isotherms."""
    messages = []
    for name, finding in FINDINGS.items():
        found = np.flatnonzero(columns["flags"] & BITS[name])
        if not len(found):
            continue
        text = finding.detail({key: values[found[0]] for key, values in columns.items()})
        if labels is not None and len(labels) > 1 and not (joint and finding.model_wide):
            text = f"{among(labels, found)} {text}"
        messages.append((finding.category, text))
    return messages


def give_warnings(messages: list[Message]) -> None:
    for category, text in messages:
        if category is not None:
            warn(text, category)


def among(labels: pd.Index, found: Floats) -> str:
    """Lead in to a message about the first of the isotherms `found`."""
    share, first = f"{len(found):,} of {len(labels):,} isotherms", label_text(labels[found[0]])
    if len(found) == 1:
        return f"{share} ({first}):"
    return f"{share} ({listing(labels[found], 4)}). In {first}:"
