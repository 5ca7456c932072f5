"""The entry point for choosing among forms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from .._findings.messages import give_warnings
from .._fitting.answer import fit_answer
from .._fitting.balance_points import read_form
from .._fitting.fit_isotherms import open_table
from .._fitting.result_table import ResultTable
from .._form_names import COMPARED_FORMS
from .._forms import FORMS, Form
from .._messages import check_choice, refuse_keywords
from .._tubes.columns import Columns, as_frame
from .._tubes.inputs import read_inputs
from .._typing import CovType, Native, PerTube
from ..exceptions import InputError
from .ranking import Ranking


def compare_forms(
    data: pd.DataFrame,
    by: Any = None,
    forms: str | Sequence[str] | None = None,
    *,
    method: Literal["auto", "gls", "nls"] = "gls",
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
    """Fit several forms to each isotherm, and rank them.

    Parameters
    ----------
    data, by
        As for `fit_isotherms`.
    forms : list of str, optional
        By default "linear", "freundlich", "langmuir", "sips" and "temkin".
    method : {"gls", "nls", "auto"}, default "gls"
        The mass-balance fit, or least squares on X. "auto" takes least squares on X for a table
        of ce and X alone, unless X was extracted or `native` is True.
    native, ci, ce, mass, volume, mass_per_volume, sorbed, nominal, level, solution
        As for `fit_isotherms`.
    gamma_i, gamma_e, c_ref, organic_carbon, invalid, extracted, pool, cov_type, alpha, progress
        As for `fit_isotherms`.

    Returns
    -------
    DataFrame
        Indexed by `by` and ``form``, the best first within an isotherm. Beside the columns of
        `fit_isotherms`, it has these.

        ``n_params``
            The number of parameters fitted.
        ``aic``, ``delta_aic``
            The information criterion, and its excess over the isotherm's least. A form with too
            few points has none, and is not ranked.
        ``plausible``
            Whether ``delta_aic`` is at most 4.

    Notes
    -----
    Warnings are those of each isotherm's best form; ``notes`` has those of every form.
    ``rsquared`` is given because journals ask for it, and ranks nothing.

    Examples
    --------
    >>> from statsmodels_freundlich import compare_forms, example_tubes
    >>> table = compare_forms(example_tubes(), mass="mass", volume="volume", nominal="nominal")
    >>> table.index[table.plausible].tolist()
    ['freundlich', 'sips']
    """
    refuse_keywords(unknown, compare_forms)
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
    chosen = _read_forms(forms)
    check_choice("method", method, ("auto", "gls", "nls"))
    table = open_table(columns, inputs, by, pool)
    with_method = method != "gls"
    if method == "auto" and chosen == [FORMS["freundlich"]]:
        method = "gls"  # Boesten's fit has no place in a ranking
    answer = fit_answer(table, chosen, method, native, cov_type)
    results = {
        form: ResultTable(table, answer.records_in_batches(form, progress), alpha)
        for form in chosen
    }
    ranking = Ranking(results)
    give_warnings(ranking.messages())
    return ranking.frame(with_method=with_method)


def _read_forms(forms: Any) -> list[Form]:
    if forms is None:
        forms = COMPARED_FORMS
    elif not pd.api.types.is_list_like(forms):
        forms = [forms]
    chosen = list(dict.fromkeys(read_form(name) for name in forms))
    if not chosen:
        raise InputError("forms is empty. Name some forms, or leave it out to compare five.")
    return chosen
