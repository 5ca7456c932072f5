"""What the summary of a model's results says, in the manner of statsmodels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._analyses.endpoints import study_means
from .._findings.standard_errors import covariance_note
from .._fitting.record import FittedIsotherms
from .._fitting.result_table import ResultTable
from .._paper.estimates import LineEstimates
from .._uncertainty.distributions import t_tail
from .._uncertainty.gammas import GammaEstimate
from .._uncertainty.scale_and_df import COVARIANCES
from ..exceptions import InputError
from .numbers import decimals, number, percent, rounded
from .parameters import long_symbol
from .text import capitalised
from .units import unit_of

_EQUATION = (
    "X = KF c_ref (ce/c_ref)^N, with c_ref in the unit of ce. KF is in L/kg if M/V is in kg/L."
)


class Content(NamedTuple):
    title: str
    #: Names and values in two halves: the index, its values, more names, their values.
    facts: pd.DataFrame
    #: Numbers, and text where they have a unit.
    tables: list[pd.DataFrame]
    notes: list[str]
    #: What was warned of, or noted, about this fit.
    findings: list[str]


def summary_content(
    record: FittedIsotherms,
    alpha: float,
    *,
    yname: str | None = None,
    xname: Sequence[str] | None = None,
    title: str | None = None,
    slim: bool = False,
) -> Content:
    """Of one fit: a model, or a table of one isotherm."""
    results, estimates = ResultTable.of(record, alpha), record.estimates
    shown = _estimates(record, results, alpha)
    tables = [shown, _both_cvs(record, shown.index), _gamma_table(record)]
    if isinstance(estimates, LineEstimates):
        if not slim:
            tables.insert(0, _coefficients(estimates, xname, alpha))
        response = "log_X" if estimates.design is None else estimates.design.response
        facts = _facts(record, results, "FreundlichWLS", yname or response)
        method, notes = "Weighted Least Squares", [_EQUATION]
    else:
        facts = _facts(record, results, "IsothermGLS", "ln ce")
        method, notes = "Mass-Balance Fit", _balance_notes(record, results)
    return Content(
        title or f"{capitalised(estimates.form.title)} Isotherm: {method}",
        facts,
        tables,
        notes + _notes(record, results),
        [message.text for message in results.messages()],
    )


def _facts(
    record: FittedIsotherms, results: ResultTable, model: str, response: str
) -> pd.DataFrame:
    error_scale, excluded = record.error_scale, np.count_nonzero(results.status)
    left = {
        "Dep. Variable:": response,
        "Model:": model,
        "No. Points:": str(results.columns["n_points"].sum()),
        "Tubes used:": str(len(results.status) - excluded),
        "Tubes excluded:": str(excluded),
    }
    right = {
        "Covariance Type:": COVARIANCES[error_scale.codes[0]],
        "c_ref:": f"{record.c_ref:g}",
        "Df Residuals:": f"{error_scale.df_resid[0]:.0f}",
        "Lack of fit, chi2:": number(error_scale.chi2[0], 4),
        "Prob (chi2):": number(record.estimates.chi2_pvalue[0], 3),
    }
    if "rsquared" in results.columns:
        left["Native solute:"] = "yes" if record.estimates.native[0] else "no"
        right["R-squared of X:"] = decimals(results.columns["rsquared"][0], 4)
        right["c_ref:"] = right["c_ref:"] if "kf" in results.columns else "-"
    rows = zip(left.values(), (f"  {name}" for name in right), right.values(), strict=True)
    return pd.DataFrame(rows, list(left))


def _interval_headings(alpha: float) -> list[str]:
    return [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]


@np.errstate(all="ignore")
def _coefficients(
    estimates: LineEstimates, xname: Sequence[str] | None, alpha: float
) -> pd.DataFrame:
    (names, params, variance), error_scale = estimates.coefficients(), estimates.error_scale
    if xname is not None and len(xname) != len(params):
        raise InputError(f"xname has {len(xname)} names for {len(params)} coefficients.")
    letter = "t" if error_scale.use_t and np.isfinite(error_scale.df(variance)).any() else "z"
    se, margin = np.sqrt(error_scale.scale * variance.total), error_scale.margin(variance, alpha)
    pvalues = t_tail(params / se, error_scale.df(variance))
    return pd.DataFrame(
        np.column_stack([params, se, params / se, pvalues, params - margin, params + margin]),
        list(names if xname is None else xname),
        ["coef", "std err", letter, f"P>|{letter}|", *_interval_headings(alpha)],
    )


def _estimates(record: FittedIsotherms, results: ResultTable, alpha: float) -> pd.DataFrame:
    rows, names, df = [], [], record.estimates.degrees_of_freedom()
    for isotherm in range(len(record)):
        for name, symbol in ((each.name, long_symbol(each.symbol)) for each in record.parameters):
            estimate, se, cv, lower, upper = (
                results.columns[name + end][isotherm]
                for end in ("", "_se", "_cv", "_lower", "_upper")
            )
            own_df = "-" if np.isnan(lower) else f"{df[name][isotherm]:.1f}".removesuffix(".0")
            rows.append([estimate, se, percent(cv), own_df, lower, upper])
            names.append(symbol if len(record) == 1 else f"{record.label(isotherm)}: {symbol}")
    return pd.DataFrame(
        rows, names, ["estimate", "std err", "CV", "df", *_interval_headings(alpha)]
    )


def _both_cvs(record: FittedIsotherms, names: pd.Index) -> pd.DataFrame:
    error_scale, table = record.error_scale, {}
    scales = {
        "CV a priori": error_scale.prior_scale,
        "CV a posteriori": error_scale.posterior_scale,
    }
    for heading, scale in scales.items():
        by_name = record.estimates.cvs(scale)
        cvs = np.column_stack([by_name[each.name] for each in record.parameters])
        table[heading] = [percent(cv) for cv in cvs.ravel()]
    return pd.DataFrame(table, names)


def _gamma_table(record: FittedIsotherms) -> pd.DataFrame:
    gammas, pooled = record.error_scale.gammas, record.batch.table.pools is not None

    def row(value: float, estimate: GammaEstimate, data: str, assumption: str) -> list[str]:
        if estimate.estimated[0]:
            source = f"{'pooled' if pooled else 'estimated'} from {data}"
            return [percent(value), f"{estimate.df[0]:.0f}", source]
        if estimate.df[0]:
            return [percent(value), "inf", "given"]
        return [percent(value), "-", f"assumed {assumption}" if gammas.absolute[0] else "unknown"]

    return pd.DataFrame(
        [
            row(gammas.gamma_i[0], gammas.for_ci, "ci/nominal", "gamma_e/2"),
            row(gammas.gamma_e[0], gammas.for_ce, "replicates", "2 gamma_i"),
        ],
        ["gamma_i (CV of ci)", "gamma_e (CV of ce)"],
        ["value", "df", "source"],
    )


def _kfoc_note(table: pd.DataFrame) -> str:
    if len(table) == 1:
        kfoc, carbon = table["kfoc"].item(), table["organic_carbon"].item()
        return f"KFoc is {number(kfoc)} L/kg, at {percent(carbon)} organic carbon."
    means = study_means(table)
    return (
        f"The geometric mean KFoc is {number(means.kfoc)} L/kg, and the arithmetic mean N is "
        f"{number(means.exponent)}."
    )


def _balance_notes(record: FittedIsotherms, results: ResultTable) -> list[str]:
    equation = record.estimates.form.equation.replace("·", " ")
    notes = [f"{equation}, where c is ce. The intervals are profile intervals."]
    units = [
        f"{each.symbol}: {unit_of(each.dimension, None)}"
        for each in record.parameters
        if each.dimension
    ]
    notes.append(f"If M/V is in kg/L, the units are as follows. {'; '.join(units)}.")
    x0, x0_se = results.columns["x0"][0], results.columns["x0_se"][0]
    if x0 > 0:
        notes.append(
            f"Before the experiment the sorbent held X0 = X(EPC0) = {number(x0)}, with a standard "
            f"error of {rounded(x0_se, 3)}, in the unit of X. Its uptake is X - X0."
        )
    return notes


def _notes(record: FittedIsotherms, results: ResultTable) -> list[str]:
    kinds, balanced = {finding.kind for finding in record.findings}, record.batch.tubes.balanced
    notes = [covariance_note(record.error_scale, advise=balanced and "excess_scatter" not in kinds)]
    if "kfoc" in results.columns and not np.isinf(results.columns["kf"]).any():
        notes.append(_kfoc_note(results.frame()))
    if record.estimates.shares_solutions():
        notes.append("Some points share one measurement of ci. The errors and chi2 allow for that.")
    return notes
