"""Langmuir's KL in L/mol, which the standard thermodynamic quantities need."""

from __future__ import annotations

from .._forms import Form
from .._messages import option
from .._reading.units import factor, parse_unit
from ..exceptions import InputError, UnsupportedError

ASSUMED_UNIT = "mg/L"


def why_only_langmuir() -> str:
    return (
        "ΔG° and ΔS° need an equilibrium constant without a unit. KF, and X/ce, change with the "
        "units that are chosen, so ΔG° and ΔS° from them would too. They are given only for "
        f"Langmuir's KL in L/mol, with {option('form', 'langmuir')} and {option('molar_mass')}."
    )


def refuse_other_forms(form: Form) -> None:
    """For a request that comes with a molar mass."""
    if form.name != "langmuir":
        raise UnsupportedError(
            f"A molar mass cannot be used with the {form.title} form. {why_only_langmuir()} The "
            f"enthalpy itself needs no molar mass, so leave out {option('molar_mass')} to get it."
        )


def molar_concentration(ce_unit: str | None, molar_mass: float | None) -> float | None:
    """The mol/L in one unit of ce; None if that needs a molar mass, and there is none."""
    unit = parse_unit(ce_unit or ASSUMED_UNIT)
    name = None if unit is None else unit.resolved("L").name
    if name is not None and (in_moles := factor(name, "mol/L")):
        return in_moles
    if molar_mass is None:
        return None
    if name is not None and (in_grams := factor(name, "g/L")):
        return in_grams / molar_mass
    raise InputError(
        f"The unit of ce is {ce_unit}, which a molar mass cannot turn into mol/L. Give the "
        f"concentrations as a mass or in moles for each litre, or leave out {option('molar_mass')}."
    )
