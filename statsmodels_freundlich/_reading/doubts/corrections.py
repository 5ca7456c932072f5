"""Doubts about a correction that ce or the mass may still need."""

import re
from collections.abc import Iterator

import numpy as np

from ..._typing import Floats
from ..clues.headers import header_of
from ..clues.offers import stated_dose
from ..clues.roles import measured
from ..numbers import read_ratio
from ..recipe.apply import AppliedTable
from ..recipe.model import DOSE, Quantity
from ..recipe.request import UNKNOWN, Change
from ..recipe.scales import concentration_unit, converted_if_possible, row_means, typical
from ..units import factor
from .doubt import Doubt, Option, Severity, ignoring, in_formula, use_columns

_MOST_COMPARED = 60
_WATER_SHARE = re.compile(r"\bwater (?:content|frac)")


def _numbers(applied: AppliedTable, column: str) -> Floats:
    # As a ratio, so that a dilution of 1:10 is read too.
    return applied.read_aside("mass_per_volume", Quantity(columns=(column,))).values[:, 0]


def _formula(applied: AppliedTable, role: str, ending: str) -> Option:
    """The role's columns, each with `ending` after it, in the unit that they have."""
    columns = applied.recipe.quantities[role].columns
    formulas = tuple(f"={in_formula(applied.table, column)}{ending}" for column in columns)
    change = Change(role, formulas if len(formulas) > 1 else formulas[0])
    unit = applied.quantities[role].unit
    return Option.of(change, Change("unit", unit.name, target=role)) if unit else Option.of(change)


def doubt_doses(applied: AppliedTable) -> Iterator[Doubt]:
    """A mass that may be fresh, or a mass or volume whose header says more than its role."""
    table, recipe = applied.table, applied.recipe
    for role in ("mass", "volume"):
        quantity = recipe.quantities.get(role)
        if quantity is None or quantity.formulas or quantity.recovered:
            continue
        if role == "mass" and (fresh := _fresh_mass(applied)):
            yield fresh
        elif role in recipe.guessed and header_of(table, quantity.columns[0]).says_more(role):
            options = [Change(role, UNKNOWN), use_columns(table, role, quantity.columns)]
            yield Doubt.of(
                f"unsure {role}",
                Severity.GUESSED,
                columns=quantity.columns,
                options=map(Option.of, options),
                name=table.names[quantity.columns[0]],
            )


def doubt_given_values(applied: AppliedTable) -> Iterator[Doubt]:
    """A value for all tubes that is not the one stated above the table."""
    for role in DOSE:
        quantity = applied.recipe.quantities.get(role)
        if quantity is None or quantity.value is None or not quantity.unit:
            continue
        stated = stated_dose(applied.table, role)
        change = factor(stated.unit.name, quantity.unit) if stated else None
        if stated and change and not np.isclose(stated.value * change, quantity.value, 0.01, 0):
            yield Doubt.of(
                "other value above",
                Severity.CONTRADICTED,
                options=[Option.of(Change(role, stated.text))],
                role=role,
                given=f"{quantity.value:g} {quantity.unit}",
                text=stated.text,
                address=stated.address,
            )


def _fresh_mass(applied: AppliedTable) -> Doubt | None:
    table, mass = applied.table, applied.recipe.quantities["mass"]
    if mass.columns and header_of(table, mass.columns[0]).mentions("dry"):
        return None
    headers = {column: header_of(table, column) for column in applied.other_columns}
    for column, header in headers.items():
        is_dry_mass = (
            header.has_unit_of("mass") and header.mentions("dry") and not header.is_derived
        )
        if is_dry_mass and table.has_numbers(column) and not header.mentions("vessel"):
            dry = applied.read_aside("mass", Quantity(columns=(column,)))
            share = typical(converted_if_possible("mass", dry, None))
            share /= typical(row_means(applied.quantities)["mass"])
            if 0.05 < share < 0.995:
                options = [Option.of(use_columns(table, "mass", [column])), ignoring(table, column)]
                return Doubt.of(
                    "dry mass",
                    Severity.CONTRADICTED,
                    columns=[column],
                    options=options,
                    name=header.text,
                )
    for column, header in headers.items():
        is_share = header.unit is None or header.unit.kind == "fraction"
        has_water = header.mentions("moisture") or _WATER_SHARE.search(" ".join(header.words))

        is_dry_share = header.mentions("dry") and header.unit is not None
        if not (is_share and (has_water or is_dry_share) and table.has_numbers(column)):
            continue
        is_per_cent = bool(header.unit and header.unit.name == "%")
        is_per_cent = is_per_cent or np.nanmax(_numbers(applied, column), initial=0) > 1
        term = in_formula(table, column) + (" / 100" if is_per_cent else "")
        endings = [f" * (1 - {term})", f" / (1 + {term})"] if has_water else [f" * {term}"]
        options = [_corrected_mass(applied, ending) for ending in endings]
        return Doubt.of(
            "moisture" if has_water else "dry matter",
            Severity.CONTRADICTED,
            columns=[column],
            options=[*options, ignoring(table, column)],
            name=header.text,
        )
    return None


def _corrected_mass(applied: AppliedTable, ending: str) -> Option:
    mass = applied.recipe.quantities["mass"]
    if mass.value is None:
        return _formula(applied, "mass", ending)
    unit = Change("unit", mass.unit or UNKNOWN, target="mass")
    return Option.of(Change("mass", f"={mass.value:.12g}{ending}"), unit)


def doubt_dilution(applied: AppliedTable) -> Iterator[Doubt]:
    """A dilution factor, unless the numbers show that ce includes it."""
    table, others = applied.table, applied.other_columns
    if not applied.recipe.quantities["ce"].columns:
        return
    means = row_means(applied.quantities)
    for column in others:
        header = header_of(table, column)
        if header.unit or not header.mentions("dilution"):
            continue
        given = _numbers(applied, column)
        times = np.fmax(given, 1 / given)
        left = times * means["ce"] / means.get("ci", np.inf)
        rows = (times > 1) & np.isfinite(left)
        if not rows.any() or np.mean(left[rows] > 1.05) > 0.1:  # ce would exceed ci
            continue
        undiluted = (applied.quantities["ce"].values[:, 0] / times)[rows]
        readings = (_numbers(applied, other)[rows] for other in others[:_MOST_COMPARED])
        if any(np.isclose(own, undiluted, rtol=0.03, atol=0).mean() > 0.8 for own in readings):
            continue
        sign = "/" if (given[rows] < 1).all() else "*"
        options = [_formula(applied, "ce", f" {sign} {in_formula(table, column)}")]
        kind = "dilution"
        if any(map(read_ratio, set(table.cells(column)))):
            options, kind = [], "dilution as a ratio"
        options.append(ignoring(table, column))
        yield Doubt.of(
            kind, Severity.CONTRADICTED, columns=[column], options=options, name=header.text
        )


def doubt_difference(applied: AppliedTable) -> Iterator[Doubt]:
    """A column taken for ce that may be ci - ce."""
    table, recipe = applied.table, applied.recipe
    columns = recipe.quantities["ce"].columns
    if len(columns) != 1 or "ce" not in recipe.guessed:
        return
    header, means = header_of(table, columns[0]), row_means(applied.quantities)
    if header.symbol:
        return
    confirm = Option.of(use_columns(table, "ce", columns))
    for other in measured(table, applied.other_columns[:_MOST_COMPARED]):
        its = header_of(table, other)
        if its.is_difference or not (header.is_difference or its.mentions("ce", "perhaps ce")):
            continue
        numbers = applied.read_aside("ce", Quantity(columns=(other,)))
        values = converted_if_possible("ce", numbers, concentration_unit(applied.quantities))[:, 0]
        if np.isclose(values + means["ce"], means["ci"], rtol=0.01, atol=0).mean() > 0.8:
            change = use_columns(table, "ce", [other])
            yield Doubt.of(
                "ce and its difference",
                Severity.EXPLAINED,
                columns=[*columns, other],
                options=[Option.of(change), confirm],
                name=header.text,
                other=its.text,
            )
            return
    if header.is_difference:
        yield Doubt.of(
            "ce may be a difference",
            Severity.GUESSED,
            columns=columns,
            options=[Option.of(Change("ce", UNKNOWN)), confirm],
            name=header.text,
        )
