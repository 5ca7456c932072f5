"""The entry point for series in time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from .._findings.messages import give_warnings
from .._messages import refuse_keywords
from .._tubes.columns import as_frame
from .._typing import PerTube
from .results import KineticResults, read_forms
from .series import open_series


def fit_kinetics(
    data: pd.DataFrame,
    time: PerTube = None,
    by: Any = None,
    *,
    form: str | Sequence[str] = "second_order",
    ci: PerTube = None,
    ce: PerTube = None,
    mass: PerTube = None,
    volume: PerTube = None,
    mass_per_volume: PerTube = None,
    sorbed: PerTube = None,
    level: PerTube = None,
    solution: PerTube = None,
    gamma_i: float | None = None,
    gamma_e: float | None = None,
    invalid: Literal["drop", "raise"] = "drop",
    extracted: bool = False,
    alpha: float = 0.05,
    nominal: PerTube = None,
    organic_carbon: PerTube = None,
    **unknown: Any,
) -> pd.DataFrame:
    """Fit the uptake over time of each series in a long table.

    Every amount q = (ci − ce)·V/M of a series shares the error of its one ci, and the fit allows
    for that. With q and t alone, it is unweighted least squares with robust intervals. No starting
    values are needed. A series that cannot be fitted costs only its own row.

    Parameters
    ----------
    data : DataFrame
        A row for each sample.
    time : str or array_like, optional
        The contact time, in any one unit. Here and below, a string names a column. The default is
        the column "time", or else "t". Rows at 0 are not fitted, and are listed in ``notes``.
    by : str or list of str, optional
        The columns that name the series; by default the table is one series.
    form : str or list of str, default "second_order"
        "first_order", "second_order" or "elovich". "all", or a list, compares forms.
    ci, ce : str or array_like, default "ci" and "ce"
        The initial concentration, which may be one number, and the concentration at that time.
    mass, volume, mass_per_volume : str, float or array_like, optional
        Give mass and volume (kg and L, or g and mL), or their ratio in kg/L.
    sorbed : str or array_like, optional
        The amount q. With M/V, it stands in for ci or ce, and is in the unit of ce times L/kg.
        With `ci` and `ce` but no M/V, that is recovered. Otherwise q and t are fitted alone.
    level : str or array_like, optional
        For q and t alone: rows of one time and one level are replicates that share an error.
    solution : str or array_like, optional
        Labels the rows that share one measurement of ci. By default, those with the same ci do.
    gamma_i, gamma_e : float, optional
        The CVs of ci and of ce. Only their ratio matters, which is 0.5 unless both are given.
    invalid : {"drop", "raise"}, default "drop"
        Whether a row that cannot be used is left out with a warning, or is an error.
    extracted : bool, default False
        Whether `sorbed` was measured directly, so that q and t are fitted alone.
    alpha : float, default 0.05
        One minus the confidence level of the intervals.
    nominal, organic_carbon : optional
        These have no effect. They are accepted so that the options which `read_tubes` found can
        be passed on as they are.

    Returns
    -------
    DataFrame
        Indexed by `by`. For several forms there is a row for each series and form, the best first.

        ``qe``, ``k1``, ``k2``, ``a_elovich``, ``b_elovich``
            The parameters of the form, each also with ``_se``, ``_cv``, ``_lower`` and
            ``_upper``. At a limit they are 0 or inf, and ``notes`` says which limit it is.
        ``t_95``
            Except for Elovich: the time to 95 % of qe, with the same four columns beside it.
        ``reached``, ``reached_lower``, ``reached_upper``
            Except for Elovich: the share of qe at the last time, and its interval.
        ``form``, ``cov_type``
            The errors are "a posteriori", or "robust" for q and t alone.
        ``ssr``, ``df_resid``, ``rsquared``
            The sum of squares that was minimised (at γe = 1), the degrees of freedom of the
            intervals, and the unweighted R² of q, which ranks nothing.
        ``gamma_ratio``
            γi/γe; NaN for q and t alone.
        ``n_points``, ``n_times``, ``n_excluded``, ``t_min``, ``t_max``
            The rows that were fitted, their different times, the other rows, and the first and
            the last time.
        ``n_params``, ``aic``, ``delta_aic``, ``plausible``
            For several forms, as in `compare_forms`.
        ``notes``
            What to keep in mind about the fit, or why there is none.

    Raises
    ------
    InputError
        If a time is negative or a time of day, or another value is impossible.
    NotEstimableError
        If no series has three different times after 0.

    Warns
    -----
    EquilibriumWarning
        If q was under 90 % of qe at the last time.

    Notes
    -----
    The form that fits best does not show the mechanism of the uptake.

    Examples
    --------
    >>> import pandas as pd
    >>> from statsmodels_freundlich import fit_kinetics
    >>> simulated = pd.DataFrame(
    ...     {
    ...         "t": [2, 5, 10, 20, 40, 80, 160, 320],
    ...         "ce": [44.99, 40.54, 35.79, 30.95, 26.17, 23.99, 21.87, 21.04],
    ...     }
    ... )
    >>> table = fit_kinetics(simulated, time="t", ci=50, mass_per_volume=0.001)
    >>> table[["qe", "qe_lower", "qe_upper", "t_95"]].round().to_numpy().tolist()
    [[29873.0, 29261.0, 30486.0, 210.0]]
    """
    refuse_keywords(unknown, fit_kinetics)
    forms = read_forms(form)
    per_row = {
        "time": time,
        "ci": ci,
        "ce": ce,
        "sorbed": sorbed,
        "mass": mass,
        "volume": volume,
        "mass_per_volume": mass_per_volume,
        "level": level,
        "solution": solution,
    }
    table = open_series(
        as_frame(data),
        by,
        per_row,
        extracted=extracted,
        gamma_i=gamma_i,
        gamma_e=gamma_e,
        invalid=invalid,
    )
    results = KineticResults(table, forms, alpha)
    results.require_times()
    give_warnings(results.messages())
    return results.frame()
