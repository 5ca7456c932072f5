"""The entry point for the enthalpy of sorption."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._figures.isosteres import draw_isosteres
from .._findings.messages import Message, give_warnings
from .._fitting.answer import fit_answer
from .._fitting.balance_points import read_form
from .._fitting.fit_isotherms import open_table
from .._fitting.record import FittedIsotherms
from .._fitting.result_table import ResultTable
from .._messages import refuse_keywords
from .._tubes.columns import Columns, as_frame, as_positive
from .._tubes.inputs import read_inputs
from .._tubes.labels import group_keys
from .._typing import CovType, Floats, Ints, Native, PerTube
from ..exceptions import ExtrapolationWarning, InputError, NotEstimableError, NoUncertaintyWarning
from .between import as_between_sd
from .enthalpy import EnthalpyFit
from .enthalpy_table import Enthalpies
from .molar import ASSUMED_UNIT, molar_concentration, refuse_other_forms
from .thresholds import LOWEST_KELVIN

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def fit_enthalpy(
    data: pd.DataFrame,
    temperature: PerTube = "temperature",
    by: Any = None,
    *,
    form: str = "freundlich",
    loadings: ArrayLike | None = None,
    between_sd: float | None = None,
    molar_mass: float | str | None = None,
    ce_unit: str | None = None,
    fig: Figure | None = None,
    method: Literal["auto", "wls", "gls", "nls"] | None = None,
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
    **unknown: Any,
) -> pd.DataFrame:
    """Estimate the enthalpy of sorption from isotherms at several temperatures.

    An isotherm is fitted at each temperature. The isosteric enthalpy at a loading X is
    ΔH = R·d(ln ce)/d(1/T), where ce is the concentration that gives this X. It is negative where
    warming lowers sorption.

    Parameters
    ----------
    data : DataFrame
        A row for each tube.
    temperature : str or array_like, default "temperature"
        In kelvin. Tubes with the same value, within a group, form one isotherm.
    by : str or list of str, optional
        The columns that name the groups, such as the solute and the sorbent. By default the table
        is one group.
    form : str, default "freundlich"
        As for `fit_isotherms`. With "linear", one tube for each temperature is enough. The result
        is then an apparent enthalpy, which is the same at every loading.
    loadings : float or array_like, optional
        The amounts sorbed at which to give the enthalpy, in the unit of X. By default there are
        three, at 25, 50 and 75 % of the logarithmic range of X that all temperatures share.
    between_sd : float, optional
        The standard deviation of ln ce between repeated runs. By default it is estimated from the
        scatter about the line, as in `regress_isotherms`.
    molar_mass : float or str, optional
        Of the solute, in g/mol, or the name of a column that holds it. For Langmuir only, where it
        adds the standard quantities.
    ce_unit : str, optional
        Such as "ug/L" or "mmol/L"; it is needed only for the standard quantities. By default it is
        the unit that `read_tubes` found, or else mg/L. A molar unit needs no `molar_mass`.
    fig : matplotlib.figure.Figure, optional
        To draw ln ce against 1/T in, with a panel for each group.
    method, native, ci, ce, mass, volume, mass_per_volume, sorbed, nominal, level, solution
        As for `fit_isotherms`.
    gamma_i, gamma_e, c_ref, organic_carbon, invalid, extracted, pool, cov_type, alpha
        As for `fit_isotherms`.

    Returns
    -------
    DataFrame
        Indexed by `by`, with a row for each group and loading, and these columns.

        ``loading``, ``n_temperatures``
            X, and the number of temperatures in the line.
        ``enthalpy``
            In kJ/mol, also with ``_se``, ``_lower`` and ``_upper``.
        ``between_sd``, ``df``
            As estimated or given, and the degrees of freedom of the interval.
        ``standard_enthalpy``, ``standard_entropy``, ``standard_gibbs``
            For Langmuir, if KL can be put into L/mol: ΔH° in kJ/mol, ΔS° in J/(mol K), and ΔG° at
            298.15 K in kJ/mol. Each also has ``_se``, ``_lower`` and ``_upper``.
        ``form``, ``notes``
            The form that was fitted, and what limits the result, or why there is none.

    Raises
    ------
    FreundlichError
        If a temperature is under 200 K, if no group has a range of X that is common to its
        temperatures, or if `molar_mass` is given for a form other than Langmuir.

    Examples
    --------
    >>> import pandas as pd
    >>> from statsmodels_freundlich import fit_enthalpy
    >>> tubes = pd.DataFrame(  # simulated, with one tube for each temperature
    ...     {"T": [288, 298, 308, 318], "ci": 60, "ce": [17.3, 14.3, 12.0, 9.8]}
    ... )
    >>> table = fit_enthalpy(tubes, "T", form="linear", mass_per_volume=0.001)
    >>> table.enthalpy.round().tolist()
    [18.0]
    """
    refuse_keywords(unknown, fit_enthalpy)
    data = as_frame(data)
    columns, shape = Columns(data), read_form(form)
    if molar_mass is not None:
        refuse_other_forms(shape)
    between_sd, wanted_loadings = as_between_sd(between_sd), _as_loadings(loadings)
    kelvin = _read_temperatures(columns, temperature)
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
    # A `by` that also names the temperature would leave one temperature in each group.
    the_temperature = (kelvin.name, data.attrs.get("temperature_column"))
    keys = group_keys(columns, "by", by)
    keys = [key for key in keys if key.name is None or key.name not in the_temperature]
    table = open_table(columns, inputs, [*keys, kelvin], pool)
    record = fit_answer(table, [shape], method, native, cov_type).records[0]
    results = ResultTable.of(record, alpha)

    labels, groups = temperature_groups(record, record.labels.nlevels - 1)
    ce_unit = ce_unit or data.attrs.get("ce_unit")
    fit = EnthalpyFit(
        record,
        results.frame(),
        record.labels.get_level_values(-1).to_numpy(float),
        loadings=wanted_loadings,
        between_sd=between_sd,
    )
    series = []
    for isotherms in groups:
        moles_per_unit = None
        if shape.name == "langmuir":
            own_mass = _molar_mass_of(columns, molar_mass, table.isotherms.codes, isotherms)
            moles_per_unit = molar_concentration(ce_unit, own_mass)
        series.append(fit.series(isotherms, moles_per_unit))
    general_notes = []
    if molar_mass is not None and ce_unit is None:
        general_notes.append(
            f"The standard quantities take ce to be in {ASSUMED_UNIT}. If it is not, give ce_unit."
        )
    enthalpies = Enthalpies(series, labels, shape, alpha, general_notes=general_notes)

    enthalpies.require_result()
    give_warnings([*filter(matters_for_enthalpy, results.messages()), *enthalpies.messages()])
    if fig is not None:
        draw_isosteres(enthalpies.panels(), ce_unit, fig)
    return enthalpies.frame()


def temperature_groups(record: FittedIsotherms, level: int) -> tuple[pd.Index | None, list[Ints]]:
    """The labels of the groups, and the isotherms of each; `level` labels the temperature."""
    labels = record.labels
    complete = labels.to_frame(index=False).notna().all(axis=1).to_numpy()
    isotherms = np.intersect1d(record.shown, np.flatnonzero(complete))
    if not len(isotherms):
        raise NotEstimableError(
            "No tube with sorbent has both a temperature and a label. Check those columns."
        )
    if labels.nlevels == 1:
        return None, [isotherms]
    others = labels[isotherms].droplevel(level)
    codes, distinct = others.factorize()
    groups = [isotherms[codes == code] for code in range(len(distinct))]
    return distinct.set_names(others.names), groups


def matters_for_enthalpy(message: Message) -> bool:
    """The enthalpy does not depend on c_ref, and has its own words for missing standard errors."""
    return message.category not in (ExtrapolationWarning, NoUncertaintyWarning)


def _read_temperatures(columns: Columns, temperature: PerTube) -> pd.Series:
    values = columns.numbers("temperature", temperature)
    if values.ndim == 0:
        raise InputError(
            "temperature is one number, but an enthalpy needs several temperatures. Give the name "
            "of the column that holds the temperature of each tube."
        )
    wrong = values[(values < LOWEST_KELVIN) | np.isinf(values)]
    if len(wrong):
        raise InputError(
            f"A temperature of {wrong[0]:g} cannot be used. Temperatures must be in kelvin, and "
            f"one under {LOWEST_KELVIN:g} K is refused. If yours are in °C, add 273.15."
        )
    name = temperature if isinstance(temperature, str) else getattr(temperature, "name", None)
    return pd.Series(values, columns.index, name=name or "temperature")


def _as_loadings(loadings: ArrayLike | None) -> Floats | None:
    if loadings is None:
        return None
    values = np.atleast_1d(Columns(None).numbers("loadings", loadings))
    if not len(values) or not (np.isfinite(values) & (values > 0)).all():
        raise InputError(
            "The loadings must be positive amounts sorbed, in the unit of X. Leave them out to "
            "get three within the measured range."
        )
    return values


def _molar_mass_of(
    columns: Columns, molar_mass: float | str | None, isotherm_of_tube: Ints, isotherms: Ints
) -> float | None:
    """That of one group."""
    if molar_mass is None:
        return None
    if not isinstance(molar_mass, str):
        return as_positive("molar_mass", molar_mass)
    values = columns.numbers("molar_mass", molar_mass)[np.isin(isotherm_of_tube, isotherms)]
    distinct = np.unique(values[~np.isnan(values)])
    if len(distinct) > 1:
        raise InputError(
            f"The column {molar_mass!r} holds several molar masses within one group. Add the "
            "solute to by, so that each group has one."
        )
    return as_positive("molar_mass", distinct[0]) if len(distinct) else None
