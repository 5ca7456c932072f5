"""Boesten's four ways of fitting a simulated isotherm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .._paper.straight_lines import describe_lines, line_chi2, regress
from .._tubes.grouping import Points
from .._typing import Floats
from .._uncertainty.covariance import PointErrors
from .._uncertainty.gammas import GammaEstimate, Gammas
from .._uncertainty.scale_and_df import A_POSTERIORI, ErrorScale

MAIN_CASES = ("I", "II", "III", "IV")
#: What each weighted case estimates from the draw; the rest is taken from the truth.
_ESTIMATED = {
    "I": (),
    "II": ("delta", "gamma_i", "gamma_e"),
    "II-delta": ("delta",),
    "II-gamma_i": ("gamma_i",),
    "II-gamma_e": ("gamma_e",),
}
ALL_CASES = (*MAIN_CASES, "II-delta", "II-gamma_i", "II-gamma_e")


class Draws(NamedTuple):
    """Simulated isotherms as points, with what is known and what is estimated of each."""

    points: Points
    true_delta: Floats
    true_gammas: Gammas
    estimated_i: GammaEstimate
    estimated_e: GammaEstimate


class CaseFit(NamedTuple):
    """The pairs are for a and for N."""

    estimates: tuple[Floats, Floats]
    variances: tuple[Floats, Floats]
    df: tuple[Floats, Floats]
    chi2: Floats


def fit_cases(draws: Draws, cases: Sequence[str]) -> Iterator[tuple[str, CaseFit]]:
    """Yield case III (the first fit) and case I, whatever was asked for, then the other `cases`."""
    points, segments, truth = draws.points, draws.points.isotherms, draws.true_gammas
    df_resid = segments.sizes(points.log_ce) - 2.0
    first = regress(points)
    squares = segments.dot(first.residuals, first.residuals)
    scale = ErrorScale(truth, squares, df_resid, A_POSTERIORI).scale  # Eq. 15
    variances = _scaled(first.variances(), scale)
    yield "III", CaseFit((first.intercept, first.slope), variances, (df_resid, df_resid), squares)

    for case, estimated in _ESTIMATED.items():
        if case != "I" and case not in cases:
            continue
        gammas = Gammas(
            draws.estimated_i if "gamma_i" in estimated else truth.for_ci,
            draws.estimated_e if "gamma_e" in estimated else truth.for_ce,
        )
        delta = points.delta if "delta" in estimated else draws.true_delta
        errors = PointErrors.of(points._replace(delta=delta), first.slope, gammas)
        second = regress(points, errors.weights)
        chi2, line = line_chi2(second, errors, segments), (second.intercept, second.slope)
        error_scale = ErrorScale(gammas, chi2, df_resid)
        if {"gamma_i", "gamma_e"}.isdisjoint(estimated) and errors.solution is None:
            # Without degrees of freedom to find, the variances need not be split by their source.
            prior, df = second.variances(), (truth.for_ce.df, truth.for_ce.df)
        else:
            lines = describe_lines(second, errors, segments)
            of_a, of_n = lines.intercept_variance, lines.exponent_variance
            prior, df = (of_a.total, of_n.total), (error_scale.df(of_a), error_scale.df(of_n))
        yield case, CaseFit(line, _scaled(prior, error_scale.scale), df, chi2)
        if case == "I" and "IV" in cases:
            # Case IV scales case I's σ by 0.1, which Eq. 16 cancels: it is case I a posteriori.
            posterior = _scaled(prior, error_scale.posterior_scale)
            yield "IV", CaseFit(line, posterior, (df_resid, df_resid), chi2)


def _scaled(variances: tuple[Floats, Floats], scale: Floats) -> tuple[Floats, Floats]:
    return scale * variances[0], scale * variances[1]
