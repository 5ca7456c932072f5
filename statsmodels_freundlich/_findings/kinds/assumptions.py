"""Findings that an assumption of the fit, or of its intervals, does not hold."""

from __future__ import annotations

import numpy as np

from ... import exceptions
from ..._messages import either, option
from ..._uncertainty.scale_and_df import A_PRIORI, COVARIANCES, SCALED
from ..kind import Gravity, Kind, Row
from ..phrases import GAMMA_TITLES, balance_fit, both_gammas, form_comparison, percent, with_ce_unit

# What a finding is about where a joint formula explains the differences between isotherms.
_BETWEEN_ISOTHERMS = "between isotherms"
_REGRESS_INSTEAD = (
    "The isotherms may differ in ways that the formula does not describe. Use regress_isotherms."
)


def _no_balance(row: Row) -> str:
    text = (
        "There is no mass and volume, so ce and X are fitted alone. If X was computed from "
        "ci - ce, the 95 % intervals then hold the true value 83 to 99 % of the time, and an X "
        f"near 0 can dominate the fit. Give {option('mass')} and {option('volume')} to get the "
        "real error of each point, the fraction sorbed, and a test of the fit. If X was measured "
        f"by extraction, give {option('extracted', True)}."
    )
    if row["method"] == "gls" and not row["native"]:
        text += f" Otherwise use least squares on X, as {option('method', 'auto')} does."
    return text


def _lack_of_fit_in_short(row: Row) -> str:
    scatter = (
        "The points scatter more than the measurement errors explain "
        f"(p = {row['chi2_pvalue']:.2g})"
    )
    if COVARIANCES[row["cov_type"]] == A_PRIORI:
        return f"{scatter}, so the intervals are too narrow."
    return f"{scatter}, and the intervals allow for that."


def _lack_of_fit(row: Row) -> str:
    text = (
        "Lack of fit: the points scatter more than the measurement errors explain "
        f"(chi2 = {row['chi2']:.4g} on {row['df_resid']:.0f} degrees of freedom, "
        f"p = {row['chi2_pvalue']:.2g})."
    )
    if row["about"] == _BETWEEN_ISOTHERMS:
        return f"{text} {_REGRESS_INSTEAD}"
    text += f" Look for an outlier, or for a better form with {form_comparison()}."
    if COVARIANCES[row["cov_type"]] != A_PRIORI:
        return f"{text} The intervals are already widened to allow for this scatter."
    remedy = option("cov_type", SCALED)
    if row["method"] == "wls":
        automatic = either("fit_isotherms with method='auto'", "--method auto")
        remedy += f", which {automatic} chooses by default"
    return f"{text} The intervals are too narrow. To widen them, give {remedy}."


def _excess_scatter(row: Row) -> str:
    text = (
        "The points scatter far more than the replicates, or the one CV that is known, can "
        f"explain: {row['value']:.3g} times as much."
    )
    if row["about"] == _BETWEEN_ISOTHERMS:
        return f"{text} {_REGRESS_INSTEAD}"
    return (
        f"{text} The replicates may be repeated readings of one tube, or this form may not fit. "
        "Quote the intervals that follow from the scatter of the points (a posteriori), which are "
        "the default here."
    )


def _better_c_ref(row: Row) -> str:
    """The one at which KF is most precise, or else the middle of the measured range."""
    best = row.get("best_c_ref", np.nan)
    if not row["ce_min"] <= best <= row["ce_max"]:
        best = np.sqrt(row["ce_min"] * row["ce_max"])
    rounded = float(f"{best:.2g}")
    return either(f"c_ref={rounded:g}", f"--c-ref {rounded:g}")


def _large_gamma(row: Row) -> str:
    name = row["about"]
    title = GAMMA_TITLES[name] + either(f" ({name})", "")
    return f"The {title} is {percent(row[name])}, which is over 10 %"


def _c_ref(row: Row) -> str:
    return with_ce_unit(f"{row['c_ref']:g}", row)


def _extrapolated(row: Row) -> str:
    measured = with_ce_unit(f"{row['ce_min']:.3g} to {row['ce_max']:.3g}", row)
    return (
        f"KF is an extrapolation, because its reference concentration (c_ref = {_c_ref(row)}) is "
        f"far outside the measured ce ({measured}). For a KF inside that range, give "
        f"{_better_c_ref(row)}."
    )


KINDS = {
    "no_balance": Kind(
        category=exceptions.NoMassBalanceWarning,
        scope="table",
        brief="ce and X alone: rough intervals",
        short=lambda row: (
            f"The intervals are rough without mass and volume, so give {option('mass')} and "
            f"{option('volume')} if you know them."
        ),
        detail=_no_balance,
    ),
    "no_uncertainty": Kind(
        category=exceptions.NoUncertaintyWarning,
        gravity=Gravity.BIASED,
        scope="fit",
        brief="no uncertainty: too few points",
        short=lambda row: "There are too few points for intervals, so measure more concentrations.",
        detail=lambda row: (
            "There are no more points than parameters, so the standard errors and intervals "
            "cannot be estimated. Measure more concentrations. If you know the measurement errors, "
            f"and the mass and volume, you can instead give {both_gammas()}."
        ),
    ),
    "singular": Kind(
        category=exceptions.NoUncertaintyWarning,
        scope="fit",
        brief="no chi2 or a posteriori errors: gamma_e is 0",
        short=lambda row: (
            f"The fit cannot be tested, because the CV of ce ({option('gamma_e')}) is 0."
        ),
        detail=lambda row: (
            "The CV of ce is given as 0, so points that share a ci should not scatter at all. "
            "Therefore chi2, the likelihood and the errors from the scatter cannot be computed. "
            f"Give a positive {option('gamma_e')}."
        ),
    ),
    "exponent": Kind(
        category=exceptions.ExponentWarning,
        gravity=Gravity.WRONG,
        worst=np.argmin,
        brief="N not positive",
        short=lambda row: (
            f"Sorption does not rise with concentration (N = {row['exponent']:.3g}), so check "
            "the data."
        ),
        detail=lambda row: (
            f"N is {row['exponent']:.3g}, which is not positive. Sorption does not rise with "
            "concentration, so this is not a Freundlich isotherm. Check the data."
        ),
    ),
    "lack_of_fit": Kind(
        category=exceptions.LackOfFitWarning,
        scope="fit",
        worst=np.argmin,
        brief="lack of fit: a priori CVs too small",
        short=_lack_of_fit_in_short,
        detail=_lack_of_fit,
    ),
    "excess_scatter": Kind(
        category=exceptions.LackOfFitWarning,
        scope="fit",
        brief="points scatter far more than replicates",
        short=lambda row: (
            f"The points scatter {row['value']:.3g} times as much as the known measurement error "
            "explains."
        ),
        detail=_excess_scatter,
    ),
    "low_delta": Kind(
        category=exceptions.LowSorptionWarning,
        gravity=Gravity.BIASED,
        worst=np.argmin,
        brief="delta under 30 %",
        short=lambda row: (
            f"As little as {percent(row['delta_min'])} of the solute is sorbed, so use "
            f"{balance_fit()}."
        ),
        detail=lambda row: (
            f"The fraction sorbed is as low as {percent(row['delta_min'])}, and Boesten's weighted "
            "fit needs 30 %. Below that, X is a small difference between large numbers, and the "
            f"intervals are rough. Use {balance_fit()}, which also holds for weak sorption."
        ),
    ),
    "large_gamma": Kind(
        category=exceptions.LargeGammaWarning,
        scope="fit",
        brief="{about} over 10 %",
        short=lambda row: f"{_large_gamma(row)}, so look for outliers.",
        detail=lambda row: (
            f"{_large_gamma(row)}. The weights assume small errors, so the intervals are rough. "
            "Look for outliers among the measurements."
        ),
    ),
    "extrapolated": Kind(
        category=exceptions.ExtrapolationWarning,
        brief="KF extrapolated: c_ref outside the measured ce",
        short=lambda row: (
            f"KF refers to ce = {_c_ref(row)}, far outside the measured ce, so give "
            f"{_better_c_ref(row)}."
        ),
        detail=_extrapolated,
    ),
}
