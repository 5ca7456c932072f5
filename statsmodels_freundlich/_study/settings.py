"""The settings of a fit, from a recipe's ``[fit]`` table, from flags, or from the page."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._form_names import COMPARED_FORMS
from .._forms import FORMS, Form
from .._messages import joined, option, suggestion
from .._reading.numbers import read_quantity
from .._reading.units import Unit, factor
from .._typing import Native
from ..exceptions import InputError

METHOD_NAMES = {
    "auto": "the fit that suits the data",
    "wls": "Boesten's weighted fit",
    "gls": "the mass-balance fit",
    "nls": "least squares on X",
}
CHOICES = {
    "method": tuple(METHOD_NAMES),
    "native": ("auto", "yes", "no"),
    "cov_type": ("auto", "a priori", "a posteriori", "scaled"),
    "invalid": ("drop", "raise"),
    "axes": ("auto", "log", "linear"),
}
KEYS = (
    *CHOICES,
    *("form", "gamma_i", "gamma_e", "c_ref", "pool", "alpha", "compare"),
    *("across", "temperature", "between_sd", "molar_mass"),
)
_NATIVE: dict[str, Native] = {"auto": "auto", "yes": True, "no": False}


@dataclass(frozen=True)
class Settings:
    """The options of a fit that do not come from the file. Make them with `from_mapping`."""

    #: Only what was given, as plain values, for the recipe.
    given: Mapping[str, Any]
    #: None if it was not given. People then get "auto", and programs the default of Python.
    method: str | None
    forms: tuple[Form, ...]
    native: Native
    gamma_i: float | None
    gamma_e: float | None
    #: A number, and its unit if that is not the unit of ce.
    c_ref: tuple[float, Unit | None]
    invalid: str
    pool: bool | str
    cov_type: str
    alpha: float
    axes: str
    compare: bool
    across: str | None
    temperature: str | None
    between_sd: float | None
    #: In g/mol.
    molar_mass: float | None

    @classmethod
    def from_mapping(cls, mapping: Mapping[str, Any]) -> Settings:
        """Check the settings. Keys are the flags' names with underscores; None is not given."""
        given = {key: value for key, value in mapping.items() if value is not None}
        for key in given:
            if key not in KEYS:
                raise InputError(f"The fit has no setting {key!r}. {suggestion(key, KEYS)}")
        native = given.get("native")
        if not isinstance(native, bool):
            native = _NATIVE[_choice(given, "native") or "auto"]
        pool = given.get("pool", False)
        if not isinstance(pool, bool | str):
            raise _refusal(given, "pool", "true, false or the name of a column")
        if not isinstance(given.get("compare", False), bool):
            raise _refusal(given, "compare", "true or false")
        alpha = read_fraction(given, "alpha")
        if alpha is not None and not 0 < alpha < 0.5:
            raise _refusal(given, "alpha", "the share that intervals leave out: 0.05 for 95 %")
        return cls(
            given=given,
            method=_choice(given, "method"),
            forms=_forms(given),
            native=native,
            gamma_i=read_fraction(given, "gamma_i"),
            gamma_e=read_fraction(given, "gamma_e"),
            c_ref=_quantity(given, "c_ref") or (1.0, None),
            invalid=_choice(given, "invalid") or "drop",
            pool=pool,
            cov_type=_choice(given, "cov_type") or "auto",
            alpha=0.05 if alpha is None else alpha,
            axes=_choice(given, "axes") or "auto",
            compare=given.get("compare", False),
            across=_column(given, "across"),
            temperature=_column(given, "temperature"),
            between_sd=_between_sd(given),
            molar_mass=_molar_mass(given),
        )

    def c_ref_in(self, ce_unit: str | None) -> float:
        value, unit = self.c_ref
        if unit is None:
            return value
        if ce_unit is None:
            raise InputError(
                f"{option('c_ref')} has a unit, but ce has none. Give the unit of ce too, as in "
                "--unit ce=mg/L."
            )
        change = factor(unit.resolved("L").name, ce_unit)
        if change is None:
            raise InputError(
                f"{option('c_ref')} cannot be converted to {ce_unit}, the unit of ce. Give it in "
                "that unit."
            )
        return value * change


def read_fraction(given: Mapping[str, Any], key: str) -> float | None:
    """A setting that is written like 0.05 or "5%"."""
    quantity = _quantity(given, key)
    if quantity is None:
        return None
    value, unit = quantity
    if unit is None and value < 1:
        return value
    if unit is not None and unit.name == "%":
        return value / 100
    raise _refusal(given, key, 'a fraction such as 0.05, or a percentage such as "5%"')


def _refusal(given: Mapping[str, Any], key: str, wanted: str) -> InputError:
    return InputError(f"The setting {option(key)} cannot be {given[key]!r}. Give {wanted}.")


def _choice(given: Mapping[str, Any], key: str) -> str | None:
    if key not in given:
        return None
    choice = str(given[key]).lower().replace("-", " ")
    if choice not in CHOICES[key]:
        raise _refusal(given, key, joined([repr(each) for each in CHOICES[key]], "or"))
    return choice


def _forms(given: Mapping[str, Any]) -> tuple[Form, ...]:
    written = given.get("form", "freundlich")
    parts = written if isinstance(written, list | tuple) else str(written).split(",")
    names: list[str] = []
    for part in parts:
        name = str(part).strip().lower().replace("-", "_").replace("ó", "o")
        if name == "all":
            names += COMPARED_FORMS
        elif name in FORMS:
            names.append(name)
        else:
            near = suggestion(name, [*FORMS, "all"])
            raise InputError(f"There is no form {name!r} ({option('form')}). {near}")
    if not names:
        raise _refusal(given, "form", "the name of a form")
    return tuple(FORMS[name] for name in dict.fromkeys(names))


def _quantity(given: Mapping[str, Any], key: str) -> tuple[float, Unit | None] | None:
    if key not in given:
        return None
    value, quantity = given[key], None
    if isinstance(value, str):
        quantity = read_quantity(value)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        quantity = float(value), None
    if quantity is None or not math.isfinite(quantity[0]):
        raise _refusal(given, key, "a number")
    return quantity


def _between_sd(given: Mapping[str, Any]) -> float | None:
    quantity = _quantity(given, "between_sd")
    if quantity is None:
        return None
    value, unit = quantity
    if value < 0 or (unit is not None and unit.name != "%"):
        raise _refusal(given, "between_sd", 'a number of at least 0, such as 0.3 or "30%"')
    return value if unit is None else value / 100


def _molar_mass(given: Mapping[str, Any]) -> float | None:
    if "molar_mass" not in given:
        return None
    quantity = read_quantity(str(given["molar_mass"]).strip().removesuffix("g/mol").strip())
    if quantity is None or quantity[1] is not None or not 0 < quantity[0] < math.inf:
        raise _refusal(given, "molar_mass", 'a number over 0 in g/mol, such as "200 g/mol"')
    return quantity[0]


def _column(given: Mapping[str, Any], key: str) -> str | None:
    if key in given and not isinstance(given[key], str):
        raise _refusal(given, key, "the name of a column")
    return given.get(key)
