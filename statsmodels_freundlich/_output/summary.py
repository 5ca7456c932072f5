"""What a summary says."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._fitting.fits import exponent_cv, kf_cv
from .._fitting.isotherm_results import IsothermResults
from .._fitting.means import study_means
from .._messages import label_text
from .._uncertainty.gammas import Estimate, Gammas
from ..exceptions import InputError


class Content(NamedTuple):
    title: str
    #: Names and values in two halves: the index, its values, more names, their values.
    facts: pd.DataFrame
    #: Numbers, and text where they have a unit.
    tables: list[pd.DataFrame]
    notes: list[str]


def percent(fraction: float) -> str:
    if np.isnan(fraction):
        return "-"
    return f"{100 * fraction:#.3g} %" if fraction < 0.9995 else f"{100 * fraction:.3g} %"


def number(value: float, digits: int = 5) -> str:
    return "-" if np.isnan(value) else f"{value:#.{digits}g}".rstrip(".")


def summary_content(
    results: IsothermResults,
    yname: str | None,
    xname: Sequence[str] | None,
    title: str | None,
    alpha: float,
    slim: bool,
) -> Content:
    estimates = _estimates(results, alpha)
    tables = [] if slim else [_coefficients(results, xname, alpha)]
    tables += [estimates, _both_cvs(results, estimates.index), _gamma_table(results)]
    return Content(
        title or "Freundlich Isotherm: Weighted Least Squares",
        _facts(results, yname),
        tables,
        _notes(results),
    )


def _facts(results: IsothermResults, yname: str | None) -> pd.DataFrame:
    model, sample = results.model, results.model._sample
    left = {
        "Dep. Variable:": yname or model.endog_names,
        "Model:": "FreundlichWLS",
        "No. Points:": f"{results.nobs:.0f}",
        "Tubes used:": str(sample.inputs.size - sample.n_excluded),
        "Tubes excluded:": str(sample.n_excluded),
    }
    right = {
        "Covariance Type:": results.cov_type,
        "c_ref:": f"{model.c_ref:g}",
        "Df Residuals:": f"{results.df_resid:.0f}",
        "Lack of fit, chi2:": number(results.chi2, 4),
        "Prob (chi2):": number(results.chi2_pvalue, 3),
    }
    rows = zip(left.values(), (f"  {name}" for name in right), right.values(), strict=True)
    return pd.DataFrame(rows, list(left))


def _limits(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


def _coefficients(
    results: IsothermResults, xname: Sequence[str] | None, alpha: float
) -> pd.DataFrame:
    names = results.model.exog_names if xname is None else list(xname)
    if len(names) != len(results.params):
        raise InputError(f"xname has {len(names)} names for {len(results.params)} coefficients.")
    letter = "t" if results.use_t else "z"
    values = [results.params, results.bse, results.tvalues, results.pvalues]
    return pd.DataFrame(
        np.column_stack([*values, results.conf_int(alpha)]),
        names,
        ["coef", "std err", letter, f"P>|{letter}|", *_limits(alpha)],
    )


def _estimates(results: IsothermResults, alpha: float) -> pd.DataFrame:
    columns, labels, lines = results._columns(alpha), results._labels, results._lines
    parameters = [
        ("KF", "kf", lines.intercept_variance),
        ("N (1/n)", "exponent", lines.exponent_variance),
    ]
    df = {name: results._reference.df(variance) for _, name, variance in parameters}
    rows, names = [], []
    for row, isotherm in enumerate(results.model._sample.reported):
        for shown, name, _ in parameters:
            estimate, se, cv, lower, upper = (
                columns[name + end][row] for end in ("", "_se", "_cv", "_lower", "_upper")
            )
            own_df = "-" if np.isnan(se) else f"{df[name][isotherm]:.1f}".removesuffix(".0")
            rows.append([estimate, se, percent(cv), own_df, lower, upper])
            names.append(shown if len(labels) == 1 else f"{label_text(labels[row])}: {shown}")
    return pd.DataFrame(rows, names, ["estimate", "std err", "CV", "df", *_limits(alpha)])


def _both_cvs(results: IsothermResults, names: pd.Index) -> pd.DataFrame:
    reference, table = results._reference, {}
    scales = {"CV a priori": reference.prior_scale, "CV a posteriori": reference.posterior_scale}
    for heading, scale in scales.items():
        intercept_sd, exponent_sd = results._fits.sds(scale)
        with np.errstate(all="ignore"):
            of_n = exponent_cv(exponent_sd, results._lines.exponent)
        cvs = np.column_stack([kf_cv(intercept_sd), of_n])
        table[heading] = [percent(cv) for cv in cvs[results.model._sample.reported].ravel()]
    return pd.DataFrame(table, names)


def _gamma_table(results: IsothermResults) -> pd.DataFrame:
    sample = results.model._sample
    gammas, pooled = sample.gammas, sample.pooled_elsewhere or len(sample.reported) > 1

    def row(value: float, estimate: Estimate, data: str, assumption: str) -> list[str]:
        if estimate.estimated[0]:
            source = f"{'pooled' if pooled else 'estimated'} from {data}"
            return [percent(value), f"{estimate.df[0]:.0f}", source]
        if estimate.df[0]:
            return [percent(value), "inf", "given"]
        return [percent(value), "-", f"assumed {assumption}" if gammas.absolute[0] else "unknown"]

    return pd.DataFrame(
        [
            row(results.model.gamma_i, gammas.for_ci, "ci/nominal", "gamma_e/2"),
            row(results.model.gamma_e, gammas.for_ce, "replicates", "2 gamma_i"),
        ],
        ["gamma_i (CV of ci)", "gamma_e (CV of ce)"],
        ["value", "df", "source"],
    )


def covariance_note(gammas: Gammas, a_priori: bool, use_t: bool) -> str:
    """Which case of known and unknown γ applies, and what would give the a priori covariance."""
    known_i, known_e = gammas.for_ci.df[0] > 0, gammas.for_ce.df[0] > 0
    if a_priori:
        text = "Standard errors are a priori: they follow from gamma_i and gamma_e."
        if use_t and known_i and known_e:
            text += " Intervals use t on Satterthwaite's degrees of freedom."
    else:
        text = "Standard errors are a posteriori: they follow from the scatter of the points."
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
    needs = [] if known_i else ["gamma_i (or an analysed ci with its nominal)"]
    needs += [] if known_e else ["gamma_e (or replicates that differ)"]
    aim = "To do without that assumption" if a_priori else "For a priori errors"
    return f"{text} {aim}, give {' and '.join(needs)}."


def _kfoc_note(results: IsothermResults) -> str:
    table = results.tidy()
    if len(table) == 1:
        kfoc, carbon = table["kfoc"].item(), table["organic_carbon"].item()
        return f"KFoc is {number(kfoc)} L/kg, at {percent(carbon)} organic carbon."
    means = study_means(table)
    return (
        f"The geometric mean KFoc is {number(means.kfoc)} L/kg, and the arithmetic mean N is "
        f"{number(means.exponent)}."
    )


def _notes(results: IsothermResults) -> list[str]:
    sample = results.model._sample
    notes = [
        "X = KF c_ref (ce/c_ref)^N, with c_ref in the unit of ce. KF is in L/kg if M/V is in kg/L.",
        covariance_note(sample.gammas, results._a_priori, results.use_t),
    ]
    if results._fits.organic_carbon is not None:
        notes.append(_kfoc_note(results))
    if sample.errors.solution is not None:
        notes.append("Some points share a ci measurement; the errors and chi2 allow for that.")
    if sample.n_excluded:
        notes.append(sample.describe_excluded())
    return notes + [message for _, message in results._findings()]
