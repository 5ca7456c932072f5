"""Doubts about a correction that the mass or the volume may still need."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..clues.headers import Header, header_of
from ..clues.offers import doses_in_titles, stated_dose
from ..clues.remarks import stated_moisture
from ..recipe.apply import AppliedTable
from ..recipe.doses import StatedValue
from ..recipe.model import DOSE, Quantity
from ..recipe.request import UNKNOWN, Change
from ..recipe.scales import converted_if_possible, row_means, typical
from ..units import factor
from .corrections import LEAST_SHARE, column_numbers, corrected_by, missing_from_formula
from .doubt import Doubt, Option, Severity, ignoring, in_formula, use_columns

_WATER_SHARE = re.compile(r"\bwater (?:content|frac)")


def doubt_doses(applied: AppliedTable) -> Iterator[Doubt]:
    """A mass that may be fresh, or a mass or volume whose header says more than its role."""
    table, recipe = applied.table, applied.recipe
    for role in ("mass", "volume"):
        quantity = recipe.quantities.get(role)
        if quantity is None or quantity.recovered:
            continue
        if role == "mass" and (fresh := _fresh_mass(applied)):
            yield fresh
            continue
        is_guessed = role in recipe.guessed and bool(quantity.columns)
        if is_guessed and header_of(table, quantity.columns[0]).says_more(role):
            options = [Change(role, UNKNOWN), use_columns(table, role, quantity.columns)]
            yield Doubt.of(
                f"unsure {role}",
                Severity.GUESSED,
                columns=quantity.columns,
                options=map(Option.of, options),
                name=table.names[quantity.columns[0]],
            )


def doubt_given_values(applied: AppliedTable) -> Iterator[Doubt]:
    """A value for all tubes that is not the one stated above the table, or in its captions."""
    for role in DOSE:
        quantity = applied.recipe.quantities.get(role)
        if quantity is None or quantity.value is None or not quantity.unit:
            continue
        given = f"{quantity.value:g} {quantity.unit}"
        in_titles = chain.from_iterable(doses_in_titles(applied.table, role).values())
        others = [stated.text for stated in in_titles if stated and _differs(stated, quantity)]
        above = stated_dose(applied.table, role)
        if others:
            yield Doubt.of(
                "other value in titles",
                Severity.CONTRADICTED,
                role=role,
                given=given,
                values=list(dict.fromkeys(others)),
            )
        elif above and _differs(above, quantity):
            yield Doubt.of(
                "other value above",
                Severity.CONTRADICTED,
                options=[Option.of(Change(role, above.text))],
                role=role,
                given=given,
                text=above.text,
                address=above.address,
            )


def _differs(stated: StatedValue, quantity: Quantity) -> bool:
    change = factor(stated.unit.name, quantity.unit or "")
    if not change or quantity.value is None or np.isnan(stated.value):
        return False
    return not np.isclose(stated.value * change, quantity.value, rtol=0.01, atol=0)


def _fresh_mass(applied: AppliedTable) -> Doubt | None:
    table, mass = applied.table, applied.recipe.quantities["mass"]
    for column in applied.columns("mass"):
        header = header_of(table, column)
        if header.mentions("dry") or (mass.formulas and _is_moisture(header)):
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
        has_water = _is_moisture(header)
        is_dry_share = header.mentions("dry") and header.unit is not None
        if not (is_share and (has_water or is_dry_share) and table.has_numbers(column)):
            continue
        is_per_cent = bool(header.unit and header.unit.name == "%")
        is_per_cent = is_per_cent or np.nanmax(column_numbers(applied, column), initial=0) > 1
        term = in_formula(table, column) + (" / 100" if is_per_cent else "")
        endings = [f" * (1 - {term})", f" / (1 + {term})"] if has_water else [f" * {term}"]
        options = [corrected_by(applied, "mass", ending) for ending in endings]
        return Doubt.of(
            "moisture" if has_water else "dry matter",
            Severity.CONTRADICTED,
            columns=[column],
            options=[*options, ignoring(table, column)],
            name=header.text,
        )
    return _moisture_in_words(applied)


def _moisture_in_words(applied: AppliedTable) -> Doubt | None:
    if (remark := stated_moisture(applied)) is None:
        return None
    if applied.recipe.quantities["mass"].formulas:
        share = remark.number / 100
        return missing_from_formula(applied, "mass", remark, [share, 1 - share, 1 + share])
    term = f"{remark.number:g} / 100"
    endings = [f" * (1 - {term})", f" / (1 + {term})"]
    options = [corrected_by(applied, "mass", ending) for ending in endings]
    return Doubt.of("moisture stated", Severity.CONTRADICTED, options=options, text=remark.text)


def _is_moisture(header: Header) -> bool:
    return header.mentions("moisture") or bool(_WATER_SHARE.search(" ".join(header.words)))


def doubt_spike_volume(applied: AppliedTable) -> Iterator[Doubt]:
    """A volume of stock solution that is large enough to add to the volume in the tube."""
    table, volume = applied.table, applied.recipe.quantities.get("volume")
    if volume is None or len(volume.columns) != 1:
        return
    unit = applied.quantities["volume"].unit
    if unit is None or header_of(table, volume.columns[0]).mentions("total"):
        return
    for column in applied.other_columns:
        header = header_of(table, column)
        if not header.mentions("stock") or header.unit is None:
            continue
        if not (change := factor(header.unit.name, unit.name)):
            continue
        shares = (
            change * column_numbers(applied, column) / applied.quantities["volume"].values[:, 0]
        )
        if np.nanmax(shares, initial=0) > LEAST_SHARE:
            times = "" if change == 1 else f" * {change:.12g}"
            added = corrected_by(applied, "volume", f" + {in_formula(table, column)}{times}")
            yield Doubt.of(
                "spike volume",
                Severity.GUESSED,
                columns=[column],
                options=[added, ignoring(table, column)],
                name=header.text,
                volume=table.names[volume.columns[0]],
            )
