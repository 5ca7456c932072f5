"""The report's account of the method, worded for the fit that was made."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._analyses.ranking import PLAUSIBLE
from .._display.numbers import percent
from .._messages import count, joined
from .._tubes.screening import REASONS
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI, SCALED
from .._version import __version__
from .fitted_file import Fit, FittedFile

_BOESTEN = (
    "J.J.T.I. Boesten, “Estimating the coefficients of variation of Freundlich parameters with "
    "weighted least squares analysis”"
)
_GAMMAS = (
    "the coefficients of variation (CV) of the measured initial and equilibrium concentrations "
    "(γi and γe)"
)


def methods_paragraphs(fitted_file: FittedFile) -> Iterator[str]:
    """One for the result, and one for the second opinion if there is one."""
    fits = fitted_file.fits
    sentences = (
        _balance_fit(fitted_file, fits) if fitted_file.settings.forms else _paper(fitted_file)
    )
    yield " ".join(
        [*sentences, *_errors(fitted_file, fits), *_ranking(fitted_file), _tubes(fits[0])]
    )
    if second := fitted_file.second_fit:
        sentences = _balance_fit(fitted_file, [second])
        yield " ".join(
            ["The balance fit:", *sentences, *_errors(fitted_file, [second]), _tubes(second)]
        )


def _paper(fitted_file: FittedFile) -> Iterator[str]:
    line = "The Freundlich isotherm X = KF·c_ref·(ce/c_ref)^N was fitted to log X and log ce"
    if fitted_file.record.batch.tubes.balanced:
        yield (
            f"{line} by weighted least squares, with X the amount that left the solution. The "
            f"weights follow from the fraction sorbed (δ) and from {_GAMMAS}, after {_BOESTEN}."
        )
    else:
        yield f"{line} by least squares, with equal weight for each row. {_alone(fitted_file)}"


def _alone(fitted_file: FittedFile) -> str:
    if fitted_file.results.table.inputs.extracted:
        return "X was measured directly."
    return "The ratio of sorbent to solution was not known, so the intervals are approximate."


def _balance_fit(fitted_file: FittedFile, fits: list[Fit]) -> Iterator[str]:
    forms = joined([f"{fit.form.title} ({fit.form.equation})" for fit in fits])
    yield (
        f"The {forms} {'isotherm was' if len(fits) == 1 else 'isotherms were'} fitted by "
        f"generalised least squares on ln ce, with statsmodels-freundlich {__version__}."
    )
    if fitted_file.record.batch.tubes.balanced:
        yield (
            "Each ce was predicted from the initial concentration and the ratio of sorbent to "
            f"solution, by the mass balance. The weights follow from {_GAMMAS}."
        )
    else:
        yield f"Every row was given the same relative errors in ce and in X. {_alone(fitted_file)}"
    native = fits[0].record.estimates.native
    if native.any():
        where = "" if native.all() else f" in {count(int(native.sum()), 'isotherm')}"
        yield (
            f"Native solute was allowed for{where}: the uptake is X(ce) − X(EPC0), where EPC0 is "
            "the concentration of no net sorption."
        )
    yield f"Intervals are {100 * (1 - fitted_file.alpha):g} % profile intervals."
    if any(finding.kind == "limit" for fit in fits for finding in fit.record.findings):
        yield "A parameter whose best value lay at the end of its range is given as that limit."


def _errors(fitted_file: FittedFile, fits: list[Fit]) -> Iterator[str]:
    settings, record = fitted_file.settings, fits[0].record
    if (record.batch.grouping.points.replicates > 1).any():
        yield "Replicates were averaged in the logarithms."
    if record.estimates.shares_solutions():
        yield "Points dosed from one solution were treated as correlated."
    kinds = {kind for fit in fits for kind in fit.table["cov_type"].dropna()}
    given = settings.gamma_i is not None and settings.gamma_e is not None
    reference = "the normal distribution" if given else "t on Satterthwaite's degrees of freedom"
    if A_PRIORI in kinds:
        yield f"A priori errors follow from γi and γe, with intervals from {reference}."
    if SCALED in kinds:
        yield (
            "Scaled errors follow from γi and γe, widened by the Birge ratio where χ² exceeded its "
            "degrees of freedom, with intervals from t on Satterthwaite's degrees of freedom."
        )
    if A_POSTERIORI in kinds:
        yield (
            "A posteriori errors follow from the scatter of the points about the fit, with "
            "intervals from t on the residual degrees of freedom."
        )
    if fitted_file.record.batch.tubes.balanced:
        known = fitted_file.known_gammas.iloc[record.fitted]
        for symbol, name, value in (
            ("γi", "gamma_i", settings.gamma_i),
            ("γe", "gamma_e", settings.gamma_e),
        ):
            if known[name].count():
                span = " to ".join(dict.fromkeys(map(percent, known[name].agg(["min", "max"]))))
                yield f"{symbol} was {'estimated' if value is None else 'given'} as {span}."
        if known.isna().any(axis=None):
            yield "Where γi or γe was unknown, γe = 2γi was assumed."
        if settings.pool and not given:
            yield "Estimates of the CVs were pooled over isotherms."


def _ranking(fitted_file: FittedFile) -> Iterator[str]:
    if fitted_file.ranking:
        known = fitted_file.record.error_scale.gammas.absolute
        criteria = {
            "where a CV was known, χ²/G + 2p, with G the least χ²/df but at least 1": known,
            "where no CV was known, the small-sample form, AICc": ~known,
        }
        used = "; ".join(text for text, applies in criteria.items() if applies.any())
        yield (
            "The forms were fitted to the same points, and ranked by Akaike's information "
            f"criterion ({used}); one within {PLAUSIBLE:g} "
            "of the least was taken as plausible. R² is that of X at the measured ce, unweighted."
        )


def _tubes(fit: Fit) -> str:
    counts = np.bincount(fit.results.status)
    reasons = [f"{counts[code]:,} ({REASONS[code]})" for code in np.flatnonzero(counts) if code]
    if not reasons:
        return "No tube was excluded."
    return f"Of {count(counts.sum(), 'tube')}, the fit left out {joined(reasons)}."
