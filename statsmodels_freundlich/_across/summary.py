"""What the summary of a regression across isotherms says."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._display.numbers import number
from .._uncertainty.distributions import t_quantile, t_tail
from ..exceptions import InputError
from .between import Basis
from .regression import IsothermRegression

_SOURCES = {
    Basis.ESTIMATED: "estimated",
    Basis.GIVEN: "given",
    Basis.ASSUMED_ZERO: "assumed",
    Basis.EQUAL_WEIGHTS: "all scatter",
}


def summary_facts(
    regression: IsothermRegression, yname: str | None, fvalue: float, f_pvalue: float, df: float
) -> pd.DataFrame:
    """Names and values, in a left and a right half."""
    fit = regression.fit
    n_left_out = sum(len(labels) for labels in regression.left_out.values())
    left = {
        "Dep. Variable:": yname or regression.response.text,
        "No. Isotherms:": str(len(regression.labels)),
        "Isotherms left out:": str(n_left_out),
        "Df Residuals:": str(fit.df_resid),
    }
    right = {
        "Between-isotherm SD:": f"{number(fit.between_sd, 4)} ({_SOURCES[fit.basis]})",
        "F-statistic:": number(fvalue, 4),
        "Prob (F-statistic):": number(f_pvalue, 3),
        "Df of the intervals:": f"{df:g}",
    }
    rows = zip(left.values(), (f"  {name}" for name in right), right.values(), strict=True)
    return pd.DataFrame(rows, index=list(left))


@np.errstate(all="ignore")
def coefficient_table(
    regression: IsothermRegression, xname: Sequence[str] | None, alpha: float, df: float
) -> pd.DataFrame:
    params = regression.fit.params
    if xname is not None and len(xname) != len(params):
        raise InputError(f"xname has {len(xname)} names for {len(params)} coefficients.")
    se = np.sqrt(np.diag(regression.fit.covariance))
    margin = t_quantile(df, alpha) * se
    letter = "t" if np.isfinite(df) else "z"
    columns = {
        "coef": params,
        "std err": se,
        letter: params / se,
        f"P>|{letter}|": t_tail(params / se, df),
        f"[{alpha / 2:g}": params - margin,
        f"{1 - alpha / 2:g}]": params + margin,
    }
    return pd.DataFrame(columns, index=list(regression.design.names if xname is None else xname))


def summary_notes(regression: IsothermRegression) -> list[str]:
    """How the errors were found, and then how to read the numbers."""
    fit, response = regression.fit, regression.response
    if fit.basis is Basis.EQUAL_WEIGHTS:
        notes = ["Each isotherm counts once, and the errors come from the scatter between them."]
    elif fit.basis is Basis.ESTIMATED:
        notes = [
            "Each isotherm counts once. The errors allow for its own standard error, and for the "
            "variation between isotherms, which was estimated by the method of Paule and Mandel."
        ]
    else:
        notes = [
            "Each isotherm counts once. The errors allow for its own standard error, and for a "
            f"standard deviation of {fit.between_sd:g} between isotherms."
        ]
    if response.function is not None:
        factor = "exp(b)" if response.function == "log" else "10^b"
        notes.append(
            f"A coefficient b means that {response.symbol} is multiplied by {factor} for each "
            "unit of that term."
        )
    if fit.basis is Basis.GIVEN and fit.df_resid > 0:
        notes.append(
            f"The weighted sum of squares is Q = {number(fit.q_statistic, 4)} on {fit.df_resid} "
            f"degrees of freedom (p = {number(fit.q_pvalue, 2)})."
        )
    return notes
