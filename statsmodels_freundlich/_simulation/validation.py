"""Set a run of Boesten's study beside the figures that he reports."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..equations import sigma
from .cases import MAIN_CASES
from .monte_carlo import PARAMETERS, chi2_draws
from .paper import paper_chi2_experiments

#: The published figures are rounded or read from plots. A figure agrees if it is within this
#: fraction of the published one (of its distance from 1, for a ratio).
TOLERANCE = 0.2
_SYMBOL = {"kf": "KF", "exponent": "N"}
# First fit over second fit: the least and greatest mean, and the greatest standard deviation.
_FIRST_FIT = {
    ("I", "kf"): (0.9979, 1.0002, 0.0291),
    ("I", "exponent"): (0.9987, 1.0001, 0.0156),
    ("II", "kf"): (0.9932, 1.0000, 0.0289),
    ("II", "exponent"): (0.9974, 1.0000, 0.0155),
}


class Figure(NamedTuple):
    figure: str
    published: str
    found: str
    agrees: bool


def _near(found: float, low: float, high: float | None = None) -> bool:
    return bool(low * (1 - TOLERANCE) <= found <= (high or low) * (1 + TOLERANCE))


def _about(name: str, found: float, low: float, high: float | None = None) -> Figure:
    """A figure in per cent."""
    published = f"about {low:g} %" if high is None else f"{low:g} to {high:g} %"
    return Figure(name, published, f"{100 * found:.3g} %", _near(100 * found, low, high))


def _departure(rows: pd.DataFrame) -> pd.Series:
    """How far the further of the two percentiles is from 1."""
    return np.maximum(rows.cv_ratio_upper - 1, 1 - rows.cv_ratio_lower)


def typical_ratios(study: pd.DataFrame) -> pd.DataFrame:
    """Medians over the systems."""
    columns = ["cv_ratio_lower", "cv_ratio_median", "cv_ratio_upper", "coverage"]
    return study.groupby(["case", "parameter"], sort=False)[columns].median()


def compare_with_paper(study: pd.DataFrame, isotherms: int, seed: int) -> pd.DataFrame:
    """`study` is `monte_carlo` of `paper_experiments`, with all cases."""
    systems, bias = study.experiment.nunique(), study.bias.abs().max()
    figures = [
        Figure("Systems with delta >= 0.30", "425", str(systems), systems == 425),
        Figure("Largest bias of KF or N", "under 0.4 %", f"{100 * bias:.2f} %", bias < 0.004),
        *_true_cvs(study[study.case == "I"]),
        *_cases(study),
        *_first_fits(study),
        *_one_at_a_time(study),
        _more_replicates(),
        *_table_a1(isotherms, seed),
    ]
    return pd.DataFrame(figures)


def _true_cvs(ideal: pd.DataFrame) -> Iterator[Figure]:
    published = {("kf", 0.5): (4, 4), ("exponent", 0.5): (2.5, 2.5)}
    published |= {("kf", 10): (1, 2), ("exponent", 10): (0.5, 1)}
    for (parameter, kf), (low, high) in published.items():
        cvs = 100 * ideal.true_cv[(ideal.parameter == parameter) & np.isclose(ideal.kf, kf)]
        yield Figure(
            f"True CV of {_SYMBOL[parameter]} at R KF = {kf:g}",
            f"about {low:g} %" if low == high else f"{low:g} to {high:g} %",
            f"{cvs.min():.2f} to {cvs.max():.2f} %",
            _near(cvs.min(), low, high) and _near(cvs.max(), low, high),
        )


def _cases(study: pd.DataFrame) -> Iterator[Figure]:
    case = {name: study[study.case == name] for name in MAIN_CASES}
    weakest = case["I"][(case["I"].parameter == "kf") & np.isclose(case["I"].kf, 0.5)]
    yield _about("I: CV of KF off at R KF = 0.5", _departure(weakest).max(), 10)
    curved = case["II"].exponent < 0.4
    yield _about("II: CV off, worst at N < 0.4", _departure(case["II"][curved]).max(), 50, 60)
    yield _about("II: CV off, typical at N >= 0.4", _departure(case["II"][~curved]).median(), 40)
    under = (case["III"].cv_ratio_median < 1).mean()
    yield Figure("III: median ratio under 1", "mostly", f"{100 * under:.0f} %", under > 0.5)
    for parameter, share, most in zip(PARAMETERS, (6, 16), (3.5, 4.5), strict=True):
        upper, symbol = case["III"].cv_ratio_upper[study.parameter == parameter], _SYMBOL[parameter]
        yield _about(f"III: upper ratio over 2, {symbol}", (upper > 2).mean(), share)
        highest = upper.max()
        name = f"III: highest upper ratio, {symbol}"
        yield Figure(name, f"{most:g}", f"{highest:.2f}", _near(highest - 1, most - 1))
    worst = [_departure(case[name]).max() for name in ("II", "IV", "III")]
    found = " < ".join(f"{value:.2f}" for value in worst)
    yield Figure("Worst departure from 1", "II < IV < III", found, worst == sorted(worst))


def _first_fits(study: pd.DataFrame) -> Iterator[Figure]:
    for (case, parameter), (low, high, sd) in _FIRST_FIT.items():
        rows = study[(study.case == case) & (study.parameter == parameter)]
        means, most = rows.first_fit_ratio_mean, rows.first_fit_ratio_sd.max()
        name = f"{case}: first/second fit of {_SYMBOL[parameter]}"
        slack = TOLERANCE * (high - low)
        yield Figure(
            f"{name}, mean",
            f"{low:.4f} to {high:.4f}",
            f"{means.min():.4f} to {means.max():.4f}",
            abs(means.min() - low) <= slack and abs(means.max() - high) <= slack,
        )
        yield Figure(f"{name}, sd", f"up to {sd:g}", f"up to {most:.4f}", _near(most, sd))


def _one_at_a_time(study: pd.DataFrame) -> Iterator[Figure]:
    def typical(case: str, least: float = 0, most: float = 1) -> float:
        rows = study[(study.case == case) & study.exponent.between(least, most)]
        return _departure(rows).median()

    alone, ideal, every = typical("II-delta"), typical("I"), typical("II")
    found = f"off {alone:.0%}; I {ideal:.0%}, II {every:.0%}"
    yield Figure("Only delta estimated", "like case I", found, alone - ideal < every - alone)
    for where, span, driver in (("low", (0, 0.3), "gamma_i"), ("high", (0.9, 1), "gamma_e")):
        by_ci, by_ce = typical("II-gamma_i", *span), typical("II-gamma_e", *span)
        found = f"gamma_i {by_ci:.0%}, gamma_e {by_ce:.0%}"
        agrees = (by_ci > by_ce) == (driver == "gamma_i")
        yield Figure(f"II's spread at {where} N comes from", driver, found, agrees)


def _more_replicates() -> Figure:
    delta, exponent = np.meshgrid(np.linspace(0.3, 1, 15), np.linspace(0.2, 1, 17))
    ratio = sigma(delta, exponent, 0.5, 1, 5) / sigma(delta, exponent, 0.5, 1, 3)
    found = f"{ratio.min():.2f} to {ratio.max():.2f}"
    return Figure("sigma at U = 5 over U = 3", "0.88 to 1.0", found, _near(1 - ratio.min(), 0.12))


def _table_a1(isotherms: int, seed: int) -> Iterator[Figure]:
    for place, experiment in enumerate(paper_chi2_experiments(), 1):
        df = len(experiment.levels) - 2
        draws = chi2_draws(experiment, isotherms, seed).chi2
        pvalue = stats.kstest(draws, "chi2", args=(df,)).pvalue
        found = f"mean {draws.mean():.2f}, KS p {pvalue:.2f}"
        yield Figure(f"Table A1, case {place}", f"chi2 on {df} df", found, pvalue > 0.01)
