"""A study's endpoints."""

import numpy as np
import pandas as pd

from .._messages import warn
from ..exceptions import FailedFitWarning, InputError


def study_means(table: pd.DataFrame) -> pd.Series:
    """The means over a study's sorbents that leaching assessments ask for.

    Parameters
    ----------
    table : DataFrame
        From `fit_isotherms` or `FreundlichResults.tidy`, for one solute.

    Returns
    -------
    Series
        ``exponent``, the arithmetic mean N, over ``n_isotherms`` fitted isotherms. If the table has
        KFoc: ``kfoc``, its geometric mean, over the ``n_kfoc`` isotherms that have one.

    Examples
    --------
    >>> import pandas as pd
    >>> study_means(pd.DataFrame({"kfoc": [100, 400], "exponent": [0.8, 0.9]})).round(2).to_dict()
    {'exponent': 0.85, 'n_isotherms': 2.0, 'kfoc': 200.0, 'n_kfoc': 2.0}
    """
    if not isinstance(table, pd.DataFrame) or "exponent" not in table:
        raise InputError("Give the table of fit_isotherms, or of results.tidy().")
    if "aic" in table or ("form" in table and "kf" not in table):
        raise InputError("These means are of Freundlich alone. Give the table of that one form.")
    if (at_limit := table.get("kf", table["exponent"] + np.nan).isin([0, np.inf])).any():
        warn(
            f"{at_limit.sum():,} of {len(table):,} isotherms have KF at a limit, and are left out "
            "of the means, which may therefore be biased.",
            FailedFitWarning,
        )
        table = table[~at_limit]
    means = {"exponent": table["exponent"].mean(), "n_isotherms": table["exponent"].count()}
    if "kfoc" in table:
        means |= {"kfoc": np.exp(np.log(table["kfoc"]).mean()), "n_kfoc": table["kfoc"].count()}
    return pd.Series(means, dtype=float)
