"""What limits an enthalpy, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._findings.kind import Gravity
from .._forms import Form
from .._messages import either, joined, option
from .._typing import Floats
from ..exceptions import (
    ExtrapolationWarning,
    FailedFitWarning,
    LackOfFitWarning,
    NoUncertaintyWarning,
    SuspectDataWarning,
)
from .between import SCATTER_LEVEL, Basis
from .enthalpy import TemperatureSeries
from .thresholds import HIGHEST_KELVIN, LEAST_STEP
from .vant_hoff import TemperatureLine

# ΔH° is "far" from an isosteric ΔH past two of its standard errors, held between these shares of
# itself, and never within this many kJ/mol.
_FAR_SHARES, _FAR_KILOJOULES = (0.1, 0.5), 1.0

#: Writes an amount sorbed, with its unit where that is known.
ShowAmount = Callable[[float], str]


class Remark(NamedTuple):
    text: str
    #: None for a note that needs no warning.
    category: type[Warning] | None = None
    gravity: Gravity = Gravity.UNCERTAIN
    #: The position of the loading that it is about; None for all of them.
    loading: int | None = None


def remarks_on(series: TemperatureSeries, form: Form, amount: ShowAmount) -> list[Remark]:
    if not series.has_result:
        remarks = [Remark(why_no_enthalpy(series, form, amount), FailedFitWarning, Gravity.WRONG)]
    else:
        remarks = list(_on_the_temperatures(series.temperatures))
        remarks += _on_the_isotherms(series, form, amount)
    for place, line in enumerate(series.lines):
        if line is not None:
            remarks += [remark._replace(loading=place) for remark in _on_the_errors(line)]
    if series.capacities is not None:
        remarks += _on_the_standard_quantities(series, series.capacities, amount)
    return remarks


def why_no_enthalpy(series: TemperatureSeries, form: Form, amount: ShowAmount) -> str:
    """Temperatures that were misread are the likelier cause, so they come first."""
    doubts = [remark.text for remark in _on_the_temperatures(series.temperatures)]
    return " ".join([*doubts, _what_is_lacking(series, form, amount)])


def _what_is_lacking(series: TemperatureSeries, form: Form, amount: ShowAmount) -> str:
    if len(series.temperatures) < 2:
        return (
            "An enthalpy needs at least two temperatures, and this group has only one. If you "
            f"measured several, give {option('by')} only the columns that stay the same from one "
            "temperature to the next, such as the solute."
        )
    if len(series.fitted) < 2:
        text = (
            "An enthalpy needs a fitted isotherm at two temperatures or more, but "
            f"{len(series.fitted)} of the {len(series.temperatures)} could be fitted."
        )
        if form.name == "linear":
            return text
        return (
            f"{text} Give all tubes of one isotherm the same temperature. If there is only one "
            f"concentration at each temperature, give {option('form', 'linear')}."
        )
    if form.name == "linear":
        return "There is no enthalpy, because fewer than two temperatures show any sorption."
    if not series.has_shared_range:
        least, most = series.shared_range
        text = "No range of X is common to all temperatures"
        if np.isfinite([least, most]).all():
            text += f": one isotherm ends at {amount(most)}, and another starts at {amount(least)}"
        return (
            f"{text}. The enthalpy compares the temperatures at the same X. Measure more "
            "concentrations, so that the isotherms overlap, or leave out a temperature."
        )
    loadings = joined([amount(each) for each in series.loadings])
    return (
        "There is no enthalpy, because fewer than two of the fitted isotherms rise through the "
        f"loadings ({loadings}). {_shared(series, amount)}"
    )


def kelvins(temperatures: Floats) -> str:
    return joined([f"{each:g}" for each in temperatures]) + " K"


def _shared(series: TemperatureSeries, amount: ShowAmount) -> str:
    least, most = series.shared_range
    return f"All temperatures were measured from X = {amount(least)} to {amount(most)}."


def _on_the_temperatures(temperatures: Floats) -> Iterator[Remark]:
    if (temperatures > HIGHEST_KELVIN).any():
        yield Remark(
            "The temperatures are far above the boiling point of water. An enthalpy needs the "
            "temperature of the tubes, so check the column and its unit. For a temperature at "
            "which the sorbent was made, as in pyrolysis, use "
            f"{either('regress_isotherms', '--across')}.",
            SuspectDataWarning,
            Gravity.WRONG,
        )
    if (np.diff(temperatures) < LEAST_STEP).any():
        yield Remark(
            f"Some temperatures differ by less than {LEAST_STEP:g} K, and each was taken as an "
            "isotherm of its own. If they are readings of one temperature, give all of those tubes "
            "the same value.",
            SuspectDataWarning,
            Gravity.WRONG,
        )


def _on_the_isotherms(
    series: TemperatureSeries, form: Form, amount: ShowAmount
) -> Iterator[Remark]:
    unfitted = np.setdiff1d(series.temperatures, series.fitted)
    if len(unfitted):
        text = f"The enthalpy leaves out {kelvins(unfitted)}, where no isotherm could be fitted."
        yield Remark(text, FailedFitWarning, Gravity.BIASED)
    if form.name == "linear":
        yield Remark(
            "This is an apparent enthalpy, which is the isosteric one only if the isotherms are "
            "straight lines. If they are curved, it can be far from it."
        )
    for place, (loading, line) in enumerate(zip(series.loadings, series.lines, strict=True)):
        missed = series.fitted if line is None else np.setdiff1d(series.fitted, line.temperatures)
        if line is None:
            text = (
                f"There is no enthalpy at X = {amount(loading)}, because fewer than two of the "
                "fitted isotherms rise through that loading."
            )
            yield Remark(text, FailedFitWarning, Gravity.BIASED, place)
        elif len(missed) and form.name == "linear":
            text = f"The enthalpy leaves out {kelvins(missed)}, where Kd is 0 or infinite."
            yield Remark(text, FailedFitWarning, Gravity.BIASED, place)
        elif len(missed):
            text = (
                f"The enthalpy at X = {amount(loading)} leaves out {kelvins(missed)}, where the "
                "fitted isotherm does not rise through that loading. It may be biased."
            )
            yield Remark(text, FailedFitWarning, Gravity.BIASED, place)
        if loading < series.shared_range[0] or loading > series.shared_range[1]:
            text = (
                f"The loading {amount(loading)} lies outside the measurements, so its enthalpy "
                f"rests on the shape of the fitted curves. {_shared(series, amount)}"
            )
            yield Remark(text, ExtrapolationWarning, Gravity.BIASED, place)


def _on_the_errors(line: TemperatureLine) -> Iterator[Remark]:
    fit, between_sd = line.fit, option("between_sd")
    if np.isnan(fit.scale):
        yield Remark(
            "The enthalpy has no interval, because there are only two temperatures, and their "
            "isotherms have no standard errors. Add a temperature, or add concentrations.",
            NoUncertaintyWarning,
        )
    elif fit.basis is Basis.EQUAL_WEIGHTS:
        text = (
            "The interval of ΔH comes from the scatter about the line alone, because not every "
            "temperature has a standard error of its own."
        )
        if fit.df_resid == 1:
            text += " Three temperatures make it very wide, and a fourth would narrow it."
        yield Remark(text)
    elif fit.basis is Basis.ASSUMED_ZERO:
        yield Remark(
            "With two temperatures, the variation between runs cannot be estimated, and was taken "
            "as 0. The interval compares these two runs, and is too narrow if a repeated run "
            "would differ."
        )
    elif fit.basis is Basis.ESTIMATED and fit.df_resid == 1:
        yield Remark(
            "Three temperatures make the interval of ΔH very wide; a fourth temperature, or "
            f"{between_sd}, narrows it. Give {between_sd} only if you know how much ln ce varies "
            "between repeated runs."
        )
    elif fit.q_pvalue < SCATTER_LEVEL:
        yield Remark(
            f"The temperatures scatter more about the line than their errors and {between_sd} "
            f"allow, so the interval is too narrow. Leave out {between_sd}, to have it estimated.",
            LackOfFitWarning,
            Gravity.WRONG,
        )


def _on_the_standard_quantities(
    series: TemperatureSeries, capacities: Floats, amount: ShowAmount
) -> Iterator[Remark]:
    line = series.standard_line
    if line is None:
        yield Remark(
            "There are no standard quantities, because KL is 0 or infinite at all temperatures "
            "but one at most. Measure both low concentrations and the plateau.",
            FailedFitWarning,
        )
        return
    missed = np.setdiff1d(series.fitted, line.temperatures)
    if len(missed):
        text = f"The standard quantities leave out {kelvins(missed)}, where KL is 0 or infinite."
        yield Remark(text, FailedFitWarning, Gravity.BIASED)
    quantities = line.standard_quantities(0.05)
    standard = quantities["standard_enthalpy"]
    isosteric = [each.isosteric_enthalpy(0.05)["enthalpy"] for each in series.lines if each]
    least, most = (share * abs(standard) for share in _FAR_SHARES)
    by_chance = 2 * np.nan_to_num(quantities["standard_enthalpy_se"])
    tolerance = max(np.clip(by_chance, least, most), _FAR_KILOJOULES)
    finite = capacities[np.isfinite(capacities)]
    if len(finite) and any(abs(each - standard) > tolerance for each in isosteric):
        yield Remark(
            "ΔH° is far from the isosteric enthalpy, because the fitted qmax changes with "
            f"temperature (between {amount(finite.min())} and {amount(finite.max())}). ΔH°, ΔS° "
            "and ΔG° describe KL alone, and assume a constant qmax. Prefer the isosteric enthalpy."
        )
