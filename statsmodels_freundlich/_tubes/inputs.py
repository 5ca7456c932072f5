"""The options that every entry point shares, resolved to arrays and checked for sense."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._messages import check_choice, option
from .._typing import Floats, Ints, PerTube
from ..exceptions import InputError
from .columns import Columns, as_fraction, as_positive
from .labels import encode

NUMBERS = ("ci", "ce", "sorbed", "mass", "volume", "mass_per_volume", "nominal", "organic_carbon")
LABELS = ("level", "solution")
_OF_THE_BALANCE = ("ci", "mass", "volume", "mass_per_volume")
#: In kg/L. Past this there is no slurry: the ratio was meant as g/L, or as V/M.
MOST_RATIO = 10.0


@dataclass
class Inputs:
    """The tubes as given.

    `values` has an entry for each per-tube option that was given: floats (0-d for a single
    number), or codes for labels.
    """

    values: dict[str, Floats]
    size: int
    index: pd.Index | None = None
    gamma_i: float | None = None
    gamma_e: float | None = None
    c_ref: float = 1.0
    invalid: str = "drop"
    #: X was measured directly.
    extracted: bool = False

    @property
    def balanced(self) -> bool:
        """Whether there is a mass balance, rather than ce and X alone."""
        return "mass" in self.values or "mass_per_volume" in self.values

    @property
    def rows(self) -> pd.Index:
        return pd.RangeIndex(self.size) if self.index is None else self.index

    def copy(self) -> Inputs:
        """Arrays of our own, which later edits of the user's cannot reach."""
        return replace(self, values={name: v.copy() for name, v in self.values.items()})

    def take(self, rows: Ints) -> Inputs:
        values = {name: v[rows] if v.ndim else v for name, v in self.values.items()}
        return replace(self, values=values, size=len(rows), index=self.rows[rows])


def read_inputs(
    columns: Columns,
    *,
    ci: PerTube = None,
    ce: PerTube = None,
    sorbed: PerTube = None,
    mass: PerTube = None,
    volume: PerTube = None,
    mass_per_volume: PerTube = None,
    nominal: PerTube = None,
    organic_carbon: PerTube = None,
    level: PerTube = None,
    solution: PerTube = None,
    gamma_i: float | None = None,
    gamma_e: float | None = None,
    c_ref: float = 1.0,
    invalid: str = "drop",
    extracted: bool = False,
) -> Inputs:
    """Resolve the options of `FreundlichWLS`, which the other entry points share."""
    per_tube = {
        "ci": ci,
        "ce": ce,
        "sorbed": sorbed,
        "mass": mass,
        "volume": volume,
        "mass_per_volume": mass_per_volume,
        "nominal": nominal,
        "organic_carbon": organic_carbon,
        "level": level,
        "solution": solution,
    }
    given = {name: value for name, value in per_tube.items() if value is not None}
    if columns.data is not None:
        given.setdefault("ce", "ce")
        if "sorbed" not in given:
            given.setdefault("ci", "ci")
    if not isinstance(extracted, bool | np.bool_):
        raise InputError(f"extracted={extracted!r:.60} is not an option. Give True or False.")
    if extracted or ("sorbed" in given and given.keys().isdisjoint(_OF_THE_BALANCE)):
        given = _without_balance(given, gamma_i is not None or gamma_e is not None)
    else:
        _check_combination(given)
    if "ce" not in given:
        raise InputError("ce is missing. Give the equilibrium concentration of each tube.")
    values = {}
    for name, value in given.items():
        if name in NUMBERS:
            values[name] = columns.numbers(name, value)
        else:
            values[name] = encode(columns.labels(name, value))[0]
    if values["ce"].ndim == 0:
        raise InputError("ce is a single number. Give one value for each tube.")
    if not columns.size:
        raise InputError("There are no tubes: the data have no rows.")
    for name in ("ci", "mass", "volume", "mass_per_volume", "nominal"):
        if name in values and values[name].ndim == 0:
            as_positive(name, values[name])
    gamma_i, gamma_e = read_gammas(gamma_i, gamma_e)
    check_choice("invalid", invalid, ("drop", "raise"))
    inputs = Inputs(
        values=values,
        size=columns.size,
        index=columns.index,
        gamma_i=gamma_i,
        gamma_e=gamma_e,
        c_ref=as_positive("c_ref", c_ref),
        invalid=invalid,
        extracted=bool(extracted),
    )
    if "organic_carbon" in values:
        _check_organic_carbon(inputs)
    return inputs


def read_gammas(gamma_i: Any, gamma_e: Any) -> tuple[float | None, float | None]:
    known_i = None if gamma_i is None else as_fraction("gamma_i", gamma_i)
    known_e = None if gamma_e is None else as_fraction("gamma_e", gamma_e)
    if known_i == 0 and known_e == 0:
        raise InputError(
            f"{option('gamma_i')} and {option('gamma_e')} are both zero, which would give infinite "
            "weights. Give a positive CV for at least one, or leave them out to have them "
            "estimated."
        )
    return known_i, known_e


def _without_balance(given: Mapping[str, Any], has_gammas: bool) -> dict[str, Any]:
    if "sorbed" not in given:
        raise InputError(
            f"{option('extracted', True)} is for an X that was measured. Give that as "
            f"{option('sorbed')}."
        )
    if has_gammas:
        raise InputError(
            f"{option('gamma_i')} and {option('gamma_e')} need mass and volume, and this is a fit "
            "of ce and X alone. Leave them out. The errors then come from the scatter of the "
            "points."
        )
    return {
        name: given[name] for name in ("ce", "sorbed", "organic_carbon", "level") if name in given
    }


def _check_combination(given: Mapping[str, Any]) -> None:
    if "ci" in given and "sorbed" in given:
        raise InputError(
            "Both ci and sorbed were given, but each follows from the other. Give only one of them."
        )
    if "ci" not in given and "sorbed" not in given:
        raise InputError("ci is missing. Give the initial concentration, or sorbed in its place.")
    if "mass_per_volume" in given:
        if "mass" in given or "volume" in given:
            raise InputError(
                "There are two ways to get M/V. Give mass and volume, or mass_per_volume, not both."
            )
    elif "mass" not in given or "volume" not in given:
        raise InputError(
            "There is no way to get M/V. Give both mass and volume (kg and L, or g and mL), "
            "or mass_per_volume."
        )


def _check_organic_carbon(inputs: Inputs) -> None:
    carbon = np.atleast_1d(inputs.values["organic_carbon"])
    wrong = np.flatnonzero((carbon < 0) | (carbon > 1))
    if len(wrong):
        row = wrong[0]
        raise InputError(
            f"organic_carbon is {carbon[row]:g} in row {inputs.rows[row]}. Give a fraction "
            "between 0 and 1: 0.02 for 2 %."
        )
