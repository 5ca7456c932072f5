"""What is said of where the standard errors come from."""

from __future__ import annotations

from .._messages import option
from .._uncertainty.gammas import Gammas
from .._uncertainty.scale_and_df import (
    A_POSTERIORI,
    A_PRIORI,
    COVARIANCES,
    ROBUST,
    SCALED,
    ErrorScale,
)

_SOURCES = {
    A_PRIORI: "the CVs of ci and ce",
    A_POSTERIORI: "the scatter of the points",
    SCALED: "the CVs of ci and ce, and are widened where the points scatter more than that",
    ROBUST: "the scatter of the points, and allow for some points being less precise than others",
}


def describe_covariance(cov_type: str) -> str:
    return f"Standard errors are {cov_type}: they come from {_SOURCES[cov_type]}."


def covariance_note(error_scale: ErrorScale, advise: bool) -> str:
    """Which γ are known, and if we `advise` it, the way to a priori errors."""
    cov_type = COVARIANCES[error_scale.codes[0]]
    sentences = [describe_covariance(cov_type)]
    if cov_type == ROBUST:
        return sentences[0]
    gammas, from_gammas = error_scale.gammas, error_scale.from_gammas[0]
    if gammas.complete[0]:
        if from_gammas and error_scale.use_t and error_scale.needs_t():
            sentences.append("Intervals use t, with Satterthwaite's degrees of freedom.")
        return " ".join(sentences)
    sentences.append(_assumption(gammas))
    if advise:
        aim = "To do without that assumption" if from_gammas else "For a priori errors"
        sentences.append(f"{aim}, give {_missing_gammas(gammas)}.")
    return " ".join(sentences)


def _assumption(gammas: Gammas) -> str:
    known_i, known_e = gammas.for_ci.df[0] > 0, gammas.for_ce.df[0] > 0
    if not known_i and not known_e:
        return "Both CVs are unknown, so the weights assume that the CV of ci is half that of ce."
    if not gammas.absolute[0]:
        return "The one CV that is known is 0, so the weights come from the other error alone."
    if known_e:
        return "The CV of ci is unknown, and is assumed to be half the CV of ce."
    return "The CV of ce is unknown, and is assumed to be twice the CV of ci."


def _missing_gammas(gammas: Gammas) -> str:
    missing = []
    if gammas.for_ci.df[0] == 0:
        missing.append(f"{option('gamma_i')} (or both a measured and a nominal ci)")
    if gammas.for_ce.df[0] == 0:
        missing.append(f"{option('gamma_e')} (or replicates that differ)")
    return " and ".join(missing)
