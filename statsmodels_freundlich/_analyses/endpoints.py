"""A study's endpoints: the means over its soils that leaching assessments ask for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._messages import listing, warn
from .._typing import Floats
from .._uncertainty.distributions import as_alpha, t_quantile
from ..exceptions import FailedFitWarning, InputError, SuspectDataWarning

#: The conventional mass of organic matter for each mass of organic carbon.
MATTER_PER_CARBON = 1.724


def study_means(table: pd.DataFrame, intervals: bool = False, *, alpha: float = 0.05) -> pd.Series:
    """The means over a study's sorbents that leaching assessments ask for.

    The means are not weighted, because regulators prescribe the plain ones.

    Parameters
    ----------
    table : DataFrame
        From `fit_isotherms` or `FreundlichResults.tidy`, for one solute and one c_ref.
    intervals : bool, default False
        Also give the confidence intervals of the means, and KFom.
    alpha : float, default 0.05
        One minus the confidence level of the intervals.

    Returns
    -------
    Series
        ``exponent`` is the arithmetic mean N, over ``n_isotherms`` fitted isotherms. If the table
        has KFoc, ``kfoc`` is its geometric mean, over the ``n_kfoc`` isotherms that have one.

        With `intervals`, these are followed by ``exponent_lower``, ``exponent_upper``,
        ``kfoc_lower``, ``kfoc_upper``, and ``kfom``, which is KFoc/1.724. The intervals come from
        the scatter between the isotherms, with t on one less than their number. They are NaN for
        a single isotherm.

    Examples
    --------
    >>> import pandas as pd
    >>> study_means(pd.DataFrame({"kfoc": [100, 400], "exponent": [0.8, 0.9]})).round(2).to_dict()
    {'exponent': 0.85, 'n_isotherms': 2.0, 'kfoc': 200.0, 'n_kfoc': 2.0}
    """
    alpha = as_alpha(alpha)
    _check_table(table, intervals)
    at_limit = kf_at_a_limit(table)
    if at_limit.any():
        warn(
            f"{at_limit.sum():,} of {len(table):,} isotherms have KF at a limit, and are left out "
            "of the means, which may therefore be biased.",
            FailedFitWarning,
        )
    return means_of(table[~at_limit], intervals, alpha)


def kf_at_a_limit(table: pd.DataFrame) -> pd.Series:
    if "kf" not in table:
        return pd.Series(False, table.index)
    return table["kf"].isin([0, np.inf])


def means_of(table: pd.DataFrame, intervals: bool, alpha: float) -> pd.Series:
    """As `study_means`, of a table that has been checked."""
    exponents = table["exponent"].dropna()
    means = {"exponent": exponents.mean(), "n_isotherms": len(exponents)}
    further = {}
    further["exponent_lower"], further["exponent_upper"] = _interval_of_mean(exponents, alpha)
    if "kfoc" in table:
        ln_kfoc = np.log(table["kfoc"].dropna())
        means |= {"kfoc": np.exp(ln_kfoc.mean()), "n_kfoc": len(ln_kfoc)}
        with np.errstate(over="ignore"):
            further["kfoc_lower"], further["kfoc_upper"] = np.exp(_interval_of_mean(ln_kfoc, alpha))
        further["kfom"] = means["kfoc"] / MATTER_PER_CARBON
    return pd.Series(means | further if intervals else means, dtype=float)


def share_between_soils(values: pd.Series, standard_errors: pd.Series) -> float:
    """The share of the variance of a plain mean that the errors of the fits do not explain."""
    known = values.notna().to_numpy()
    scatter = values[known].var(ddof=1)
    from_the_fits = (standard_errors[known] ** 2).mean(skipna=False)
    if not scatter > 0:
        return np.nan
    return float(np.clip(1 - from_the_fits / scatter, 0, 1))


def _interval_of_mean(values: pd.Series, alpha: float) -> Floats:
    if len(values) < 2:
        return np.full(2, np.nan)
    margin = t_quantile(len(values) - 1, alpha) * values.sem()
    return np.array([values.mean() - margin, values.mean() + margin])


def _check_table(table: pd.DataFrame, intervals: bool) -> None:
    if not isinstance(table, pd.DataFrame) or "exponent" not in table:
        raise InputError(
            "The means need the Freundlich exponent of each isotherm. Give the table of "
            "fit_isotherms, or of results.tidy()."
        )
    if "aic" in table or ("form" in table and "kf" not in table):
        raise InputError("These means are of Freundlich alone. Give the table of that one form.")
    for name in ("c_ref", "ce_unit"):
        if "kfoc" not in table or name not in table or table[name].nunique() < 2:
            continue
        text = (
            f"The table holds several values of {name} ({listing(table[name].dropna().unique())}). "
            "KFoc depends on the reference concentration, so its mean has no meaning. Fit all "
            "isotherms with the same c_ref, in the same unit."
        )
        if intervals:
            raise InputError(text)
        warn(text, SuspectDataWarning)
