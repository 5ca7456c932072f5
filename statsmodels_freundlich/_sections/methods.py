"""The sentences of the methods paragraph, worded for the fit that was made."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._analyses.ranking import PLAUSIBLE
from .._display.numbers import confidence, percent
from .._messages import count, joined
from .._study.study import Study
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI, SCALED
from .equations import equation

_BOESTEN = (
    "J.J.T.I. Boesten, “Estimating the coefficients of variation of Freundlich parameters with "
    "weighted least squares analysis”"
)
_GAMMAS = (
    "the coefficients of variation (CV) of the measured initial concentration ci and equilibrium "
    "concentration ce"
)


def methods_sentences(study: Study) -> Iterator[str]:
    if study.ranking is None:
        fit = study.fits[0]
        fitted = f"The {fit.form.title} isotherm, {equation(study, fit)}, was fitted"
    else:
        forms = joined([f"{fit.form.title} ({equation(study, fit)})" for fit in study.fits])
        fitted = f"The {forms} isotherms were fitted"
    by_method = {"wls": _boesten, "gls": _mass_balance, "nls": _least_squares}
    yield from by_method[study.method](study, fitted)
    if any(each.kind == "limit" for fit in study.fits for each in fit.record.findings):
        yield "A parameter whose best value lay at an end of its range is given as that limit."
    if study.method != "nls":
        yield from _weights(study)
    yield from _intervals(study)
    if study.ranking is not None:
        yield from _ranking(study)
    yield from _tubes(study)


def _boesten(study: Study, fitted: str) -> Iterator[str]:
    if study.record.batch.tubes.balanced:
        yield (
            f"{fitted} to log X and log ce by weighted least squares, where the sorbed amount X "
            "is what left the solution. The weights follow from the fraction sorbed and from "
            f"{_GAMMAS}, after {_BOESTEN}."
        )
    else:
        yield f"{fitted} to log X and log ce by least squares, with equal weight for each point."
        yield _without_balance(study)


def _mass_balance(study: Study, fitted: str) -> Iterator[str]:
    yield f"{fitted} by generalised least squares on ln ce."
    if study.record.batch.tubes.balanced:
        yield (
            "Each ce was predicted by the mass balance, from the initial concentration and the "
            f"ratio of sorbent to solution. The weights follow from {_GAMMAS}."
        )
    else:
        yield "Every point was given the same relative errors in ce and in X."
        yield _without_balance(study)
    native = study.record.estimates.native[study.isotherms]
    if native.any():
        where = "" if native.all() else f" in {count(int(native.sum()), 'isotherm')}"
        yield (
            f"Solute that the sorbent held at the start was allowed for{where}: the uptake is "
            "X(ce) − X(EPC0), where EPC0 is the concentration of no net sorption."
        )


def _least_squares(study: Study, fitted: str) -> Iterator[str]:
    yield f"{fitted} by unweighted nonlinear least squares on the sorbed amount X."


def _intervals(study: Study) -> Iterator[str]:
    lower_ends = [each.values[1] for fit in study.fits for each in fit.parameters]
    if np.isnan(lower_ends).all():
        yield "There were too few points for standard errors and confidence intervals."
        return
    kind = "confidence" if study.method == "wls" else "profile"
    yield f"The parameters have {confidence(study.alpha)} {kind} intervals."
    if study.method == "nls":
        yield (
            "Each was widened where the jackknife, which leaves out one level at a time, gave a "
            "larger variance than the usual formula."
        )
        return
    if study.record.estimates.native[study.isotherms].any():
        yield "The interval of the slope at EPC0 follows from the covariance of the parameters."
    yield from _standard_errors(study)


def _without_balance(study: Study) -> str:
    if study.tube_table.inputs.extracted:
        return "X was measured directly."
    return "The ratio of sorbent to solution was not known, so the intervals are approximate."


def _weights(study: Study) -> Iterator[str]:
    record = study.record
    if (record.batch.grouping.points.replicates > 1).any():
        yield "Replicates were averaged in the logarithms."
    if record.estimates.shares_solutions():
        yield "Points that were dosed from one solution were treated as correlated."
    if record.batch.tubes.balanced:
        yield from _cvs(study)


def _standard_errors(study: Study) -> Iterator[str]:
    settings = study.settings
    kinds = {kind for fit in study.fits for kind in fit.table["cov_type"].dropna()}
    both_given = settings.gamma_i is not None and settings.gamma_e is not None
    satterthwaite = "Student's t on Satterthwaite's degrees of freedom"
    sources = {
        A_PRIORI: "from the CVs (a priori), with "
        + ("the normal distribution" if both_given else satterthwaite),
        SCALED: "from the CVs, widened by the Birge ratio where χ² exceeded its degrees of "
        f"freedom, with {satterthwaite}",
        A_POSTERIORI: "from the scatter of the points about the fit (a posteriori), with "
        "Student's t on the residual degrees of freedom",
    }
    used = [text for kind, text in sources.items() if kind in kinds]
    if len(used) == 1:
        yield f"The standard errors follow {used[0]}."
    elif used:
        yield f"For some isotherms the standard errors follow {'; for others '.join(used)}."


def _cvs(study: Study) -> Iterator[str]:
    settings = study.settings
    known = study.known_gammas.iloc[study.fitted]
    for of, given, values, source in (
        ("ci", settings.gamma_i, known["gamma_i"], "its analysed and nominal values"),
        ("ce", settings.gamma_e, known["gamma_e"], "the replicates"),
    ):
        if given is not None:
            yield f"The CV of {of} was given as {percent(given)}."
        elif values.count():
            ends = dict.fromkeys([percent(values.min()), percent(values.max())])
            sentence = f"The CV of {of} was estimated from {source} as {' to '.join(ends)}"
            if values.count() < len(values):
                sentence += f", in {values.count():,} of {len(values):,} isotherms"
            yield f"{sentence}."
    if known.isna().any(axis=None):
        yield "Where a CV was unknown, the CV of ce was assumed to be twice that of ci."
    if study.pool and (settings.gamma_i is None or settings.gamma_e is None):
        within = "over all isotherms" if study.pool is True else f"within each {study.pool!r}"
        yield f"Estimates of the CVs were pooled {within}."


def _ranking(study: Study) -> Iterator[str]:
    known = ~np.isnan(study.results.columns["chi2"][study.fitted])
    criteria = []
    if known.any():
        criteria.append("where a CV was known, χ²/G + 2p, with G the least χ²/df but at least 1")
    if not known.all():
        criteria.append("where no CV was known, the small-sample form, AICc")
    yield (
        "The forms were fitted to the same points, and ranked by Akaike's information criterion "
        f"({'; '.join(criteria)}). A form within {PLAUSIBLE:g} of the least was taken as plausible."
    )


def _tubes(study: Study) -> Iterator[str]:
    for role in ("ci", "ce"):
        sources = [table.quantities.get(role) for table in study.reading.recipe.tables]
        if any(source is not None and source.formulas for source in sources):
            yield f"The values of {role} were calculated by a formula, which the recipe gives."
    counts = study.exclusion_reasons.value_counts(sort=False)
    if counts.empty:
        yield "No tube was excluded."
    else:
        reasons = [f"{number:,} ({reason})" for reason, number in counts.items()]
        yield f"Of {count(len(study.tubes), 'tube')}, the fit left out {joined(reasons)}."
    if "control_recovery" in study.results.columns:
        recovery = study.results.columns["control_recovery"][study.isotherms]
        if not np.isnan(recovery).all():
            ends = dict.fromkeys([percent(np.nanmin(recovery)), percent(np.nanmax(recovery))])
            yield f"Controls without sorbent had a mean recovery (ce/ci) of {' to '.join(ends)}."
