"""Doubts about a correction that ce, the mass or the volume may still need."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..._typing import Floats
from ..clues.evidence import scatter_about_lines
from ..clues.headers import Header, header_of
from ..clues.offers import doses_in_titles, stated_dose
from ..clues.remarks import stated_dilution, stated_moisture
from ..clues.roles import measured
from ..numbers import plain_floats, read_ratio
from ..recipe.apply import AppliedTable
from ..recipe.doses import StatedValue
from ..recipe.model import DOSE, Quantity
from ..recipe.request import UNKNOWN, Change
from ..recipe.scales import concentration_unit, converted_if_possible, has_dose, row_means, typical
from ..units import factor
from .doubt import Doubt, Option, Severity, ignoring, in_formula, use_columns

_MOST_COMPARED = 60
# A factor that leaves under a twentieth of the squared residuals is no coincidence.
_MUCH_LESS_SCATTER = 20
# A smaller correction is lost in the error of the analysis.
_LEAST_SHARE = 0.03
_WATER_SHARE = re.compile(r"\bwater (?:content|frac)")


def _numbers(applied: AppliedTable, column: str) -> Floats:
    # As a ratio, so that a dilution of 1:10 is read too.
    return applied.read_aside("mass_per_volume", Quantity(columns=(column,))).values[:, 0]


def _formula(applied: AppliedTable, role: str, ending: str) -> Option:
    """The role's columns, formulas or value, each with `ending` after it, in the same unit."""
    quantity, unit = applied.recipe.quantities[role], applied.quantities[role].unit
    terms = [in_formula(applied.table, column) for column in quantity.columns]
    terms += [f"({formula.removeprefix('=')})" for formula in quantity.formulas]
    if quantity.value is not None:
        terms.append(f"{quantity.value:.12g}")
    formulas = tuple(f"={term}{ending}" for term in terms)
    changes = [Change(role, formulas if len(formulas) > 1 else formulas[0])]
    if unit or quantity.value is not None:
        changes.append(Change("unit", unit.name if unit else UNKNOWN, target=role))
    return Option.of(*changes)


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
        is_per_cent = is_per_cent or np.nanmax(_numbers(applied, column), initial=0) > 1
        term = in_formula(table, column) + (" / 100" if is_per_cent else "")
        endings = [f" * (1 - {term})", f" / (1 + {term})"] if has_water else [f" * {term}"]
        options = [_formula(applied, "mass", ending) for ending in endings]
        return Doubt.of(
            "moisture" if has_water else "dry matter",
            Severity.CONTRADICTED,
            columns=[column],
            options=[*options, ignoring(table, column)],
            name=header.text,
        )
    if not mass.formulas and (remark := stated_moisture(applied)):
        share = f"{remark.number:g} / 100"
        options = [_formula(applied, "mass", f" * (1 - {share})")]
        options.append(_formula(applied, "mass", f" / (1 + {share})"))
        return Doubt.of("moisture stated", Severity.CONTRADICTED, options=options, text=remark.text)
    return None


def _is_moisture(header: Header) -> bool:
    return header.mentions("moisture") or bool(_WATER_SHARE.search(" ".join(header.words)))


def doubt_dilution(applied: AppliedTable) -> Iterator[Doubt]:
    """A dilution factor, unless the numbers show that ce includes it."""
    table, others = applied.table, applied.other_columns
    means = row_means(applied.quantities)
    may_be_readings = others[:_MOST_COMPARED]
    if applied.recipe.quantities["ce"].formulas:
        may_be_readings += applied.columns("ce")
    for place, column in enumerate(others):
        header = header_of(table, column)
        is_named = header.mentions("dilution")
        is_likely = is_named or (place < _MOST_COMPARED and _is_factor(applied, column))
        if header.unit or not is_likely:
            continue
        given = _numbers(applied, column)
        times = np.fmax(given, 1 / given)
        left = times * means["ce"] / means.get("ci", np.inf)
        rows = (times > 1) & np.isfinite(left)
        if not rows.any() or _exceeds_ci(left[rows]):
            continue
        undiluted = (applied.quantities["ce"].values[:, 0] / times)[rows]
        readings = (_numbers(applied, other)[rows] for other in may_be_readings)
        if any(np.isclose(own, undiluted, rtol=0.03, atol=0).mean() > 0.8 for own in readings):
            continue
        sign = "/" if (given[rows] < 1).all() else "*"
        options = [_formula(applied, "ce", f" {sign} {in_formula(table, column)}")]
        kind = "dilution" if is_named else "dilution by its numbers"
        if any(map(read_ratio, set(table.cells(column)))):
            options, kind = [], "dilution as a ratio"
        options.append(ignoring(table, column))
        yield Doubt.of(
            kind, Severity.CONTRADICTED, columns=[column], options=options, name=header.text
        )


def doubt_stated_dilution(applied: AppliedTable) -> Iterator[Doubt]:
    """One dilution for all tubes, which the file states in words."""
    if applied.recipe.quantities["ce"].formulas or not (remark := stated_dilution(applied)):
        return
    means = row_means(applied.quantities)
    left = (remark.number * means["ce"] / means["ci"])[means["ci"] > 0]
    if len(left) and not _exceeds_ci(left):
        options = [_formula(applied, "ce", f" * {remark.number:g}")]
        yield Doubt.of("dilution stated", Severity.CONTRADICTED, options=options, text=remark.text)


def _exceeds_ci(shares_of_ci: Floats) -> bool:
    """Whether a corrected ce would be above ci too often to be right."""
    return bool(np.mean(shares_of_ci > 1.05) > 0.1)


def _is_factor(applied: AppliedTable, column: str) -> bool:
    """Whether the numbers act as dilution factors do: ce times them falls on one line."""
    header = header_of(applied.table, column)
    is_known = header.condition or header.mentions("isotherm", "vague", "replicate")
    if is_known or column in applied.keys or not has_dose(applied.quantities):
        return False
    factors = plain_floats(applied.table.cells(column))
    if factors is None or not (factors >= 1).all() or factors.max() < 2 * factors.min():
        return False
    means = row_means(applied.quantities)
    corrected = means["ce"] * factors
    rows = (means["ce"] > 0) & (corrected < means["ci"]) & (means["ratio"] > 0)
    isotherm = applied.isotherm[rows]
    if len(isotherm) < 5 * max(len(set(isotherm)), 1):
        return False

    def scatter(ce: Floats) -> float:
        sorbed = (means["ci"] - ce) / means["ratio"]
        return scatter_about_lines(np.log(ce[rows]), np.log(sorbed[rows]), isotherm)

    return scatter(corrected) < scatter(means["ce"]) / _MUCH_LESS_SCATTER


def doubt_blank(applied: AppliedTable) -> Iterator[Doubt]:
    """A column of blanks that are below ce, and large enough to change it."""
    table, ce = applied.table, applied.quantities["ce"]
    if any(header_of(table, c).mentions("blank", "corrected") for c in applied.columns("ce")):
        return
    for column in applied.other_columns:
        header = header_of(table, column)
        is_blank = header.mentions("blank") and not header.mentions("corrected")
        if not is_blank or header.is_derived or header.unit not in (None, ce.unit):
            continue
        shares = _numbers(applied, column) / ce.values[:, 0]
        shares = shares[np.isfinite(shares)]
        # A blank above ce is a control without sorbent, and is not to be subtracted.
        if not len(shares) or np.median(shares) > 0.5 or shares.max() < _LEAST_SHARE:
            continue
        kind, options = "blank beside a formula", [ignoring(table, column)]
        # In a formula, it is open whether the blank comes before a dilution or after it.
        if not applied.recipe.quantities["ce"].formulas:
            kind = "blank"
            options.insert(0, _formula(applied, "ce", f" - {in_formula(table, column)}"))
        yield Doubt.of(
            kind, Severity.CONTRADICTED, columns=[column], options=options, name=header.text
        )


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
        shares = change * _numbers(applied, column) / applied.quantities["volume"].values[:, 0]
        if np.nanmax(shares, initial=0) > _LEAST_SHARE:
            times = "" if change == 1 else f" * {change:.12g}"
            added = _formula(applied, "volume", f" + {in_formula(table, column)}{times}")
            yield Doubt.of(
                "spike volume",
                Severity.GUESSED,
                columns=[column],
                options=[added, ignoring(table, column)],
                name=header.text,
                volume=table.names[volume.columns[0]],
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
