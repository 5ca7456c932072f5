"""A study's endpoints."""

import numpy as np
import pandas as pd

from ..exceptions import InputError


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
    means = {"exponent": table["exponent"].mean(), "n_isotherms": table["exponent"].count()}
    if "kfoc" in table:
        kfoc = table["kfoc"].where(table["kfoc"] > 0)  # the balance fit's limit of no sorption is 0
        means |= {"kfoc": np.exp(np.log(kfoc).mean()), "n_kfoc": kfoc.count()}
    return pd.Series(means, dtype=float)
