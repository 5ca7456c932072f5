"""Doubts about a correction that ce may still need."""

from collections.abc import Iterator

import numpy as np

from ..._typing import Floats
from ..clues.evidence import scatter_about_lines
from ..clues.headers import header_of
from ..clues.remarks import stated_dilution
from ..clues.roles import measured
from ..numbers import plain_floats, read_ratio
from ..recipe.apply import AppliedTable
from ..recipe.model import Quantity
from ..recipe.request import UNKNOWN, Change
from ..recipe.scales import concentration_unit, converted_if_possible, has_dose, row_means
from .corrections import LEAST_SHARE, column_numbers, corrected_by, missing_from_formula
from .doubt import Doubt, Option, Severity, ignoring, in_formula, use_columns

_MOST_COMPARED = 60
# A factor that leaves under a twentieth of the squared residuals is no coincidence.
_MUCH_LESS_SCATTER = 20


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
        given = column_numbers(applied, column)
        times = np.fmax(given, 1 / given)
        left = times * means["ce"] / means.get("ci", np.inf)
        rows = (times > 1) & np.isfinite(left)
        if not rows.any() or _exceeds_ci(left[rows]):
            continue
        undiluted = (applied.quantities["ce"].values[:, 0] / times)[rows]
        readings = (column_numbers(applied, other)[rows] for other in may_be_readings)
        if any(np.isclose(own, undiluted, rtol=0.03, atol=0).mean() > 0.8 for own in readings):
            continue
        sign = "/" if (given[rows] < 1).all() else "*"
        options = [corrected_by(applied, "ce", f" {sign} {in_formula(table, column)}")]
        kind = "dilution" if is_named else "dilution by its numbers"
        if any(map(read_ratio, set(table.cells(column)))):
            options, kind = [], "dilution as a ratio"
        options.append(ignoring(table, column))
        yield Doubt.of(
            kind, Severity.CONTRADICTED, columns=[column], options=options, name=header.text
        )


def doubt_stated_dilution(applied: AppliedTable) -> Iterator[Doubt]:
    """One dilution for all tubes, which the file states in words."""
    if (remark := stated_dilution(applied)) is None:
        return
    if applied.recipe.quantities["ce"].formulas:
        headers = (header_of(applied.table, column) for column in applied.columns("ce"))
        has_factors = any(own.mentions("dilution") and not own.unit for own in headers)
        doubt = missing_from_formula(applied, "ce", remark, [1 / remark.number])
        if doubt and not has_factors:
            yield doubt
        return
    means = row_means(applied.quantities)
    left = (remark.number * means["ce"] / means["ci"])[means["ci"] > 0]
    if len(left) and not _exceeds_ci(left):
        options = [corrected_by(applied, "ce", f" * {remark.number:g}")]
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
        shares = column_numbers(applied, column) / ce.values[:, 0]
        shares = shares[np.isfinite(shares)]
        # A blank above ce is a control without sorbent, and is not to be subtracted.
        if not len(shares) or np.median(shares) > 0.5 or shares.max() < LEAST_SHARE:
            continue
        kind, options = "blank beside a formula", [ignoring(table, column)]
        # In a formula, it is open whether the blank comes before a dilution or after it.
        if not applied.recipe.quantities["ce"].formulas:
            kind = "blank"
            options.insert(0, corrected_by(applied, "ce", f" - {in_formula(table, column)}"))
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
