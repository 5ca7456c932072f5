"""The entry point for a long table of isotherms."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
import pandas as pd

from .._findings.messages import give_warnings
from .._messages import label_text, refuse_keywords
from .._tubes.columns import Columns, as_frame
from .._tubes.inputs import Inputs, read_inputs
from .._tubes.labels import Isotherms, group_keys
from .._typing import CovType, Ints, Native, PerTube
from ..exceptions import InputError
from .answer import fit_answer
from .balance_points import read_form
from .result_table import ResultTable
from .tube_table import TubeTable


def fit_isotherms(
    data: pd.DataFrame,
    by: Any = None,
    *,
    method: Literal["auto", "wls", "gls", "nls"] | None = None,
    form: str = "freundlich",
    native: Native = "auto",
    ci: PerTube = None,
    ce: PerTube = None,
    mass: PerTube = None,
    volume: PerTube = None,
    mass_per_volume: PerTube = None,
    sorbed: PerTube = None,
    nominal: PerTube = None,
    level: PerTube = None,
    solution: PerTube = None,
    gamma_i: float | None = None,
    gamma_e: float | None = None,
    c_ref: float = 1.0,
    organic_carbon: PerTube = None,
    invalid: Literal["drop", "raise"] = "drop",
    extracted: bool = False,
    pool: bool | str | list[str] = False,
    cov_type: CovType = "auto",
    alpha: float = 0.05,
    progress: bool | None = None,
    **unknown: Any,
) -> pd.DataFrame:
    """Fit each isotherm of a long table by itself.

    Without pooling, each row equals that isotherm's own `FreundlichWLS` or `IsothermGLS` fit. An
    isotherm that cannot be fitted costs only its own row. Warnings come once for each kind, with a
    count.

    Parameters
    ----------
    data : DataFrame
        A row for each tube.
    by : str or list of str, optional
        The columns that name the isotherms; by default the table is one isotherm. Tubes with a
        missing label are not fitted, and are counted in a row under that label.
    method : {"auto", "wls", "gls", "nls"}, optional
        "wls" is Boesten's weighted fit, "gls" the mass-balance fit, and "nls" least squares on X.
        "auto" chooses the fit to quote, with one method for the whole table. The default is
        Boesten's weighted fit, or the mass-balance fit if `form` or `native` needs that.
    form, native
        As for `IsothermGLS`.
    ci, ce : str or array_like, default "ci" and "ce"
        Here and in the options below, a string names a column.
    mass, volume, mass_per_volume, sorbed, nominal, level, solution
        As for `FreundlichWLS`.
    gamma_i, gamma_e, c_ref, organic_carbon, invalid, extracted
        As for `FreundlichWLS`.
    pool : bool, str or list of str, default False
        True pools the estimates of γi and γe over the table; a column name pools within its
        values, such as a day or an instrument. A shared ci measurement counts once.
    cov_type : {"auto", "a priori", "a posteriori", "scaled"}, default "auto"
        As for `FreundlichWLS.fit` or `IsothermGLS.fit`.
    alpha : float, default 0.05
        One minus the confidence level of the intervals.
    progress : bool, optional
        Whether to show a progress bar. By default a slow fit does, if tqdm is installed.

    Returns
    -------
    DataFrame
        Indexed by `by`, with these columns.

        ``kf``, ``exponent``
            KF and N, or the parameters of another form, each also with ``_se``, ``_cv``,
            ``_lower`` and ``_upper``.
        ``epc0``, ``x0``, ``x0_se``, ``form``, ``native``, ``rsquared``
            Unless the method is "wls". They are as on `IsothermGLSResults`, and ``epc0`` has the
            same four columns beside it.
        ``cov_type``, ``chi2``, ``df_resid``, ``chi2_pvalue``, ``gamma_i``, ``gamma_e``
            As on `FreundlichResults` and its model.
        ``n_points``, ``n_tubes``, ``n_excluded``
            The points, the tubes in them, and the tubes left out.
        ``delta_min``, ``ce_min``, ``ce_max``
            Over the points.
        ``c_ref``, ``best_c_ref``, ``correlation``
            The reference concentration, the one at which KF's CV would be least, and the
            correlation of the estimates of log KF and N.
        ``organic_carbon``, ``kfoc``, ``kfoc_lower``, ``kfoc_upper``
            If `organic_carbon` was given, which is taken as exact.
        ``notes``
            What to keep in mind about the fit, or why there is none.
        ``slope_epc0``
            Of the mass-balance fit: the slope of the isotherm at EPC0, in L/kg, with the same
            four columns beside it.
        ``control_recovery``
            If the table has controls without sorbent: their mean ce/ci.
        ``method``
            With ``method="auto"`` or ``"nls"``: the method that was used.

    Examples
    --------
    >>> from statsmodels_freundlich import example_tubes, fit_isotherms
    >>> table = example_tubes(soils=3).pipe(
    ...     fit_isotherms, by="soil", mass="mass", volume="volume", nominal="nominal", pool=True
    ... )
    >>> table.n_points.to_dict()
    {'clay': 5, 'loam': 5, 'sand': 5}
    """
    refuse_keywords(unknown, fit_isotherms)
    columns = Columns(as_frame(data))
    inputs = read_inputs(
        columns,
        ci=ci,
        ce=ce,
        sorbed=sorbed,
        mass=mass,
        volume=volume,
        mass_per_volume=mass_per_volume,
        nominal=nominal,
        organic_carbon=organic_carbon,
        level=level,
        solution=solution,
        gamma_i=gamma_i,
        gamma_e=gamma_e,
        c_ref=c_ref,
        invalid=invalid,
        extracted=extracted,
    )
    shape = read_form(form)
    table = open_table(columns, inputs, by, pool)
    answer = fit_answer(table, [shape], method, native, cov_type)
    results = ResultTable(table, answer.records_in_batches(shape, progress), alpha)
    give_warnings(results.messages())
    return results.frame(with_method=method in ("auto", "nls"))


def open_table(columns: Columns, inputs: Inputs, by: Any, pool: Any) -> TubeTable:
    isotherms = Isotherms.from_keys(group_keys(columns, "by", by), inputs.size)
    return TubeTable(inputs, isotherms, _pool_scope(columns, pool, isotherms))


def _pool_scope(columns: Columns, pool: Any, isotherms: Isotherms) -> Ints | None:
    """The pool of each isotherm; one whose tubes have no pool label stands alone."""
    if pool is None or isinstance(pool, bool | np.bool_):
        return np.zeros(len(isotherms), np.intp) if pool else None
    pools = Isotherms.from_keys(group_keys(columns, "pool", pool), len(isotherms.codes))
    labelled = np.ones(len(pools.codes), bool)
    for unlabelled in (pools.unlabelled, isotherms.unlabelled):
        if unlabelled is not None:
            labelled &= ~unlabelled
    isotherm, pool_of_tube = isotherms.codes[labelled], pools.codes[labelled]
    scope = len(pools) + np.arange(len(isotherms))
    scope[isotherm] = pool_of_tube
    split = isotherm[scope[isotherm] != pool_of_tube]
    if len(split):
        raise InputError(
            f"The pool label differs within isotherm {label_text(isotherms.index[split[0]])}. Pool "
            "by a column that is constant within each isotherm, or add that column to `by`."
        )
    return scope
