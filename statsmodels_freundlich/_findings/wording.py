"""What a scientist is told of each finding and failure, in Python or on the command line."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import IntEnum, auto
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import exceptions
from .._messages import either, option
from .._typing import Floats
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI, COVARIANCES, SCALED, ErrorScale
from .finding import Failure, Finding

#: An isotherm's row of the table of results, with the finding's ``value`` and ``about``.
Row = Mapping[str, Any]


class Gravity(IntEnum):
    """What a finding may mean for the result, the gravest first."""

    WRONG = auto()
    BIASED = auto()
    UNCERTAIN = auto()
    SLIGHT = auto()


class Kind(NamedTuple):
    #: None for a note that needs no warning.
    category: type[Warning] | None
    #: For the `notes` column, beside which the values stand. See `brief`.
    brief: str
    detail: Callable[[Row], str]
    gravity: Gravity = Gravity.UNCERTAIN
    #: What it is true of: in a joint model, a "fit" is all its isotherms.
    scope: Literal["isotherm", "fit", "table"] = "isotherm"
    #: Picks the worst from the finding's values.
    worst: Callable[[Floats], Any] = np.argmax


def both_gammas() -> str:
    return f"{option('gamma_i')} and {option('gamma_e')}"


def balance_fit() -> str:
    """The remedy where the paper's assumptions fail."""
    return either(
        "the balance fit (IsothermGLS, or method='gls')", "the balance fit (--method gls)"
    )


def _lack_of_fit(row: Row) -> str:
    advice = {
        A_PRIORI: f", or use {option('cov_type', SCALED)}, which widens them to match.",
        A_POSTERIORI: ".",
        SCALED: ". The errors shown are widened to match.",
    }
    balance = "native" in row
    forms = f"a better form ({either('compare_forms', '--form all')})"
    return (
        f"Lack of fit: chi2 = {row['chi2']:.4g} on {row['df_resid']:.0f} df rejects the "
        f"{'curve' if balance else 'line'} (p = {row['chi2_pvalue']:.2g}), so the a priori CVs are "
        f"too small. Look for {forms if balance else 'curvature'} or an outlier"
        f"{advice[COVARIANCES[row['cov_type']]]}"
    )


def native_option(native: bool) -> str:
    return either(f"native={native}", f"--native {'yes' if native else 'no'}")


def describe_limit(about: str, equation: str, coefficient: float) -> str:
    simpler = equation.format(f"{coefficient:.6g}")
    return f"at a limit, {about}{simpler and ', ' + simpler}"


def _limit(row: Row) -> str:
    return (
        f"The best fit is {describe_limit(row['about'], row['equation'], row['value'])}. A "
        "parameter at a limit has no standard error: quote its interval, or use another form."
    )


KINDS = {
    "dense": Kind(
        exceptions.SuspectDataWarning,
        "M/V over 1.5 kg/L: check the units",
        lambda row: (
            f"M/V is about {row['value']:.3g} kg/L, which is hardly a slurry. If the mass is in g "
            "and the volume in L, KF is 1,000 times too small: give kg and L, or g and mL."
        ),
        Gravity.WRONG,
    ),
    "release": Kind(
        exceptions.NativeSoluteWarning,
        "blanks release solute",
        lambda row: (
            f"The blanks release solute: their concentration rises by {row['value']:.3g}, where "
            f"the lowest ce fitted is {row['ce_min']:.3g}. This fit takes the sorbent to be clean, "
            f"so KF and N are biased. Use {balance_fit()}, which allows for native solute "
            "and gives EPC0."
        ),
        Gravity.WRONG,
    ),
    "rise": Kind(
        exceptions.NativeSoluteWarning,
        "a ce far above its ci steers the fit: a mistake, or native solute?",
        lambda row: (
            f"A ce is {row['value']:.3g} times its ci ({row['rows']}), which a clean sorbent "
            "cannot explain, and which steers this fit. Check that tube. If the sorbent holds "
            f"solute of its own, give {native_option(True)}."
        ),
        Gravity.WRONG,
    ),
    "lost_blanks": Kind(
        exceptions.NativeSoluteWarning,
        "blanks with ce <= 0 are left out: EPC0 too high",
        lambda row: (
            "Some blanks have ce <= 0 and cannot be fitted, so the rest put EPC0 too high, and "
            f"bend the curve. If the blanks only scatter about zero, give {native_option(False)}."
        ),
        Gravity.WRONG,
    ),
    "substituted": Kind(
        exceptions.SuspectDataWarning,
        "identical ce: a substituted limit?",
        lambda row: (
            f"Tubes have the very same ce, {row['value']:g}, where others differ ({row['rows']}). "
            "If that is a limit of detection, typed in for values under it, it steers the fit: "
            "leave those cells empty. If it is only rounding, keep them."
        ),
        Gravity.BIASED,
    ),
    "no_balance": Kind(
        exceptions.NoMassBalanceWarning,
        "ce and X alone: rough intervals",
        lambda row: (
            "There is no M/V, so ce and X are fitted alone. If X was computed from ci - ce, 95 % "
            "intervals then hold 83 to 99 % of the time, and an X near 0 can dominate the fit. "
            f"Give {option('mass')} and {option('volume')}, which add the real error "
            "of each point, the fraction sorbed, and a test of fit. If X was measured by "
            f"extraction, give {option('extracted', True)}."
        ),
        scope="table",
    ),
    "no_uncertainty": Kind(
        exceptions.NoUncertaintyWarning,
        "no uncertainty: too few points",
        lambda row: (
            "The uncertainty cannot be estimated and is NaN: the points leave no residual degrees "
            f"of freedom. Add levels, or use the a priori covariance, with {both_gammas()}."
        ),
        scope="fit",
    ),
    "singular": Kind(
        exceptions.NoUncertaintyWarning,
        "no chi2 or a posteriori errors: gamma_e is 0",
        lambda row: (
            "With gamma_e = 0, points that share a ci cannot scatter, so chi2, the likelihood and "
            "the a posteriori errors are NaN. Give a positive gamma_e."
        ),
        scope="fit",
    ),
    "exponent": Kind(
        exceptions.ExponentWarning,
        "N not positive",
        lambda row: (
            f"N is {row['exponent']:.3g}, not positive: sorption does not rise with "
            "concentration, so this is no Freundlich isotherm. Check the data."
        ),
        Gravity.WRONG,
        worst=np.argmin,
    ),
    "lack_of_fit": Kind(
        exceptions.LackOfFitWarning,
        "lack of fit: a priori CVs too small",
        _lack_of_fit,
        scope="fit",
        worst=np.argmin,
    ),
    "excess_scatter": Kind(
        exceptions.LackOfFitWarning,
        "points scatter far more than replicates",
        lambda row: (
            "The points scatter far more than the replicates, or the one known gamma, account "
            f"for: {row['value']:.2g} times as much. The replicates may be repeated readings of "
            "one tube, or the isotherm may not fit. Only a posteriori errors hold here."
        ),
        scope="fit",
    ),
    "low_delta": Kind(
        exceptions.LowSorptionWarning,
        "delta under 30 %",
        lambda row: (
            f"delta, the fraction of the solute sorbed, is as low as "
            f"{100 * row['delta_min']:.3g} %, under 30 %: X is then a small difference of large "
            f"numbers, and the uncertainties are rough. Use {balance_fit()}, which holds for weak "
            "sorption."
        ),
        Gravity.BIASED,
        worst=np.argmin,
    ),
    "large_gamma": Kind(
        exceptions.LargeGammaWarning,
        "{about} over 10 %",
        lambda row: (
            f"{row['about']} is {100 * row[row['about']]:.3g} %, over 10 %: the weights are a "
            "first-order result, so the uncertainties are rough. Look for outliers among the "
            "measurements."
        ),
        scope="fit",
    ),
    "extrapolated": Kind(
        exceptions.ExtrapolationWarning,
        "KF extrapolated: c_ref outside the measured ce",
        lambda row: (
            f"c_ref = {row['c_ref']:g} is well outside the measured ce ({row['ce_min']:.3g} to "
            f"{row['ce_max']:.3g}), so KF is an extrapolation. Its CV is least at "
            f"c_ref = {row['best_c_ref']:.3g}."
        ),
    ),
    "limit": Kind(None, "at a limit, {about}", _limit, Gravity.BIASED, worst=lambda values: 0),
    "missed": Kind(
        None,
        "a ce is missed by over a factor of 3",
        lambda row: (
            f"The curve misses a ce by a factor of {row['value']:.3g}. Check that point, or try "
            "another form."
        ),
        Gravity.BIASED,
    ),
    "unbounded": Kind(
        None,
        "the data do not bound {about}",
        lambda row: (
            f"The data do not bound {row['about']}: an end of its interval is the end of its "
            "range. Quote that interval, and not the standard error."
        ),
    ),
    "native": Kind(
        None,
        "native solute, since the blanks release it (an analytical background is not release: "
        "subtract it, and give {no_native})",
        lambda row: (
            f"The blanks' concentration rises by {row['value']:.3g}, so the fit allows for native "
            "solute. EPC0 is the ce at which the sorbent neither takes up nor releases. An "
            f"analytical background is not release: subtract it, and give {native_option(False)}."
        ),
        Gravity.SLIGHT,
    ),
    "release_set_aside": Kind(
        None,
        "blanks release solute, which {no_native} sets aside",
        lambda row: (
            f"The blanks' concentration rises by {row['value']:.3g}, which {native_option(False)} "
            "sets aside. If that is release, and not an analytical background, the fit is biased."
        ),
        Gravity.BIASED,
    ),
    "computed_ci": Kind(
        None,
        "ci looks computed from nominal",
        lambda row: (
            f"gamma_i is only {100 * row['gamma_i']:.2g} %, so ci looks computed from nominal "
            "rather than analysed. If it was, "
            f"{either('leave out nominal', 'give --ignore for the nominal column')}, or give "
            f"{option('gamma_i')}."
        ),
        Gravity.SLIGHT,
        scope="fit",
        worst=np.argmin,
    ),
    "one_solution": Kind(
        None,
        "one ci for all points: KF's error rests on an assumed gamma_i/gamma_e",
        lambda row: (
            "All points share one ci measurement, whose error their scatter cannot show. The error "
            "of KF therefore rests on the assumed ratio of the gammas, and is too small if ci is "
            f"less precise than that. To be sure of it, give {both_gammas()}."
        ),
    ),
    "too_exact": Kind(
        None,
        "points fit too well to be measurements",
        lambda row: (
            "The points lie closer to the fit than errors of 0.1 % would put them. If they "
            "were rounded or read off a fitted curve, the a posteriori CVs are too small."
        ),
        scope="fit",
        worst=np.argmin,
    ),
    "carbon_varies": Kind(
        None,
        "no KFoc: organic carbon differs between tubes",
        lambda row: "Organic carbon differs between the tubes of an isotherm, so KFoc is NaN.",
        Gravity.SLIGHT,
    ),
}

#: The kinds that are about one form's curve, where others are about the tubes.
OF_THE_CURVE = ("limit", "missed", "unbounded")
NATIVE_CAUTION = "With native solute, a few levels often cannot tell forms apart."


def brief(finding: Finding) -> str:
    return KINDS[finding.kind].brief.format(about=finding.about, no_native=native_option(False))


def describe_failure(failure: int) -> str:
    return {
        Failure.NOTHING_SORBED: "No tube has ce under ci, so nothing was sorbed. Are ci and ce "
        "swapped, or in different units?",
        Failure.TOO_FEW_POINTS: "There are fewer than two usable points. A line needs two "
        "concentrations or doses.",
        Failure.EQUAL_CE: "All ce are equal, so the slope (N) is undetermined. Use a range of "
        "concentrations or doses.",
        Failure.ONE_SET: "All usable tubes are replicates of one level and dose, so N is "
        "undetermined. Add levels, or check the level labels.",
        Failure.NO_A_PRIORI: "The a priori covariance needs the size of the measurement errors, as "
        f"does the scaled one, and these data do not give it. Give {both_gammas()}, or replicates "
        f"and nominal (all need M/V), or use {option('cov_type', 'a posteriori')}.",
        Failure.BAD_WEIGHTS: "The weights are not finite and positive. Give a positive gamma_i "
        "and gamma_e, and check the size of the numbers.",
        Failure.NO_LABEL: "These tubes have no isotherm label. Label them, or remove them.",
        Failure.BAD_VALUE: "A tube has an impossible value.",
        Failure.TOO_FEW_FOR_FORM: "There are fewer different points than this form has "
        "parameters. Add concentrations or doses, or choose a simpler form.",
        Failure.NO_CURVE: "No curve of this form was found that predicts every ce. Check the "
        "numbers and their units, or choose another form.",
        Failure.UNDETERMINED: "Many curves of this form fit equally well. Widen the range of "
        "concentrations, or choose a simpler form.",
        Failure.ONLY_RELEASE: "No point has ce under ci, so nothing was sorbed. Are ci and ce "
        "swapped, or in different units? If the sorbent releases solute, give "
        f"{native_option(True)}.",
        Failure.RELEASING_LEVEL: "Replicates of ce and X alone are averaged in the logarithms, and "
        f"a level has X < 0. Leave out {option('level')}, or give mass and volume.",
    }[Failure(failure)]


def describe_covariance(cov_type: str) -> str:
    source = {
        A_PRIORI: "gamma_i and gamma_e",
        A_POSTERIORI: "the scatter of the points",
        SCALED: "gamma_i and gamma_e, widened where the points scatter more than those explain",
    }
    return f"Standard errors are {cov_type}: they follow from {source[cov_type]}."


def covariance_note(error_scale: ErrorScale, advise: bool) -> str:
    """Which γ are known, and if we `advise` it, the way to a priori errors."""
    gammas, a_priori = error_scale.gammas, error_scale.from_gammas[0]
    known_i, known_e = gammas.for_ci.df[0] > 0, gammas.for_ce.df[0] > 0
    text = describe_covariance(COVARIANCES[error_scale.codes[0]])
    if a_priori and known_i and known_e and error_scale.use_t and error_scale.needs_t():
        text += " Intervals use t on Satterthwaite's degrees of freedom."
    if known_i and known_e:
        return text
    if not gammas.absolute[0] and (known_i or known_e):
        text += " The one known gamma is 0, so the other term alone gives the weights."
    elif known_e:
        text += " gamma_i is unknown, and is assumed to be gamma_e/2."
    elif known_i:
        text += " gamma_e is unknown, and is assumed to be twice gamma_i."
    else:
        text += " Both gammas are unknown; the weights assume gamma_i = gamma_e/2."
    if not advise:
        return text
    needs = [] if known_i else [f"{option('gamma_i')} (or an analysed ci with its nominal)"]
    needs += [] if known_e else [f"{option('gamma_e')} (or replicates that differ)"]
    aim = "To do without that assumption" if a_priori else "For a priori errors"
    return f"{text} {aim}, give {' and '.join(needs)}."
