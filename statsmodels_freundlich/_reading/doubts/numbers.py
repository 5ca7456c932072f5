"""Doubts about cells that are no numbers, and about units."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..._tubes.inputs import MOST_RATIO
from ..clues.headers import header_of
from ..clues.sorbed import MOST_LIKELY_RATIO, MOST_LITRES, USUAL_UNITS
from ..conditions import unit_names
from ..numbers import possible_values
from ..recipe.apply import AppliedTable
from ..recipe.model import CONDITIONS
from ..recipe.request import UNKNOWN, Change
from ..recipe.scales import (
    CONCENTRATIONS,
    concentration_unit,
    converted,
    converted_if_possible,
    typical,
)
from ..units import Unit, unit_meanings
from .doubt import Doubt, Option, Severity
from .rows import excluding

# A tube holds under this many kilograms, and no experiment is colder than this many kelvin.
_MOST_KILOGRAMS, _LEAST_KELVIN = 0.1, 200
_OFFERED_UNITS = USUAL_UNITS | {"sorbed": ("mg/kg", "mg/g", "ug/g", "ug/kg", "mmol/kg")}


def bad_cells(applied: AppliedTable) -> Iterator[Doubt]:
    table, asked_for_mark = applied.table, False
    for column, cells in applied.bad_cells.items():
        for cell in cells:
            row = table.rows[cell.position]
            facts: dict[str, Any] = {}
            options, proposal = [excluding(applied, [row], f"the cell reads {cell.text}")], []
            if cell.cause == "decimal mark":
                if asked_for_mark:  # one answer holds for all columns
                    continue
                asked_for_mark = True
                options = [Option.of(Change("decimal", mark)) for mark in ".,"]
                proposal = [Change("decimal", UNKNOWN)]
                facts = dict(zip(("point", "comma"), possible_values(cell.text), strict=True))
            elif cell.cause == "clock time":
                options = []
            yield Doubt.of(
                cell.cause,
                Severity.STOPS,
                columns=[column],
                rows=[row],
                options=options,
                proposal=proposal,
                name=table.names.get(column, column),
                text=cell.text,
                **facts,
            )
    for role in applied.reader.mixed_units:
        yield Doubt.of("mixed units", Severity.STOPS, columns=applied.columns(role), role=role)


def _unit_options(role: str, names: Sequence[str] = ()) -> list[Option]:
    names = names or (unit_names(role) if role in CONDITIONS else _OFFERED_UNITS.get(role, ()))
    return [Option.of(Change("unit", name, target=role)) for name in (*names, UNKNOWN)]


def _ask_unit(applied: AppliedTable, kind: str, role: str, **facts: Any) -> Doubt:
    return Doubt.of(
        kind,
        Severity.STOPS,
        columns=applied.columns(role),
        options=_unit_options(role),
        proposal=[Change("unit", UNKNOWN, target=role)],
        role=role,
        **facts,
    )


def doubt_units(applied: AppliedTable, ce_unit: Unit | None) -> Iterator[Doubt]:
    """`ce_unit` is that of the first table, to which this one is converted."""
    own_unit = concentration_unit(applied.quantities)
    unit = (ce_unit or own_unit) if own_unit else None
    if unit is not None and unit.kind != "per volume":
        yield Doubt.of("no concentration", Severity.STOPS, unit=unit.name)
        return
    unknown = list(_written_units(applied))
    yield from unknown
    asked = {doubt.facts["role"] for doubt in unknown if doubt.stops}
    fitted = applied.fitted
    for role, numbers in fitted.items():
        if numbers.unit and converted(role, numbers, unit) is None and (unit or role != "sorbed"):
            kind = "inconvertible"
            if unit and role in ("sorbed", *CONCENTRATIONS):
                kind = "inconvertible to ce"
            facts: dict[str, Any] = {
                "role": role,
                "unit": numbers.unit.name,
                "target": unit and unit.name,
            }
            options = _unit_options(role)
            yield Doubt.of(
                kind, Severity.STOPS, columns=applied.columns(role), options=options, **facts
            )
    if applied.dose_unit:
        yield Doubt.of("ci from dose", Severity.NOTE, unit=applied.dose_unit.name)
    sizes = {role: typical(converted_if_possible(role, own, unit)) for role, own in fitted.items()}
    bare = {role for role, numbers in fitted.items() if numbers.unit is None} - asked
    yield from _bare_concentrations(applied, unit, bare, sizes)
    yield from _conditions(applied, bare, sizes)
    if not asked & {"mass", "volume"}:
        yield from _dose(applied, bare, sizes)
    if "organic_carbon" in bare:
        yield _ask_unit(applied, "no unit for carbon", "organic_carbon")


def _written_units(applied: AppliedTable) -> Iterator[Doubt]:
    """Units in headers that are unknown, or that letter case leaves open."""
    for role, numbers in applied.fitted.items():
        quantity = applied.recipe.quantities[role]
        if quantity.unit or not quantity.columns or role in CONDITIONS:
            continue
        header = applied.table.header(quantity.columns[0])
        meanings = [unit.name for unit in unit_meanings(header.written_unit or "")]
        facts: dict[str, Any] = {"name": header.text, "written": header.written_unit}
        if header.strange_unit and numbers.unit is None:
            kind = "unknown unit" if header.strange_unit.isascii() else "garbled unit"
            yield _ask_unit(applied, kind, role, **facts)
        elif len(meanings) > 1:
            yield Doubt.of(
                "unit in doubt",
                Severity.GUESSED,
                columns=quantity.columns,
                options=_unit_options(role, meanings),
                role=role,
                taken=meanings[0],
                others=meanings[1:],
                **facts,
            )


def _assumed(
    applied: AppliedTable, kind: str, is_risky: bool, other: dict[str, str], **facts: Any
) -> Doubt:
    """`other` has the units that are the likeliest alternative."""
    changes = [Change("unit", unit, target=role) for role, unit in other.items()]
    return Doubt.of(
        kind,
        Severity.GUESSED if is_risky else Severity.NOTE,
        columns=applied.columns(*other),
        options=[Option.of(*changes)],
        **facts,
    )


def _bare_concentrations(
    applied: AppliedTable, unit: Unit | None, bare: set[str], sizes: dict[str, float]
) -> Iterator[Doubt]:
    for role in CONCENTRATIONS:
        if role in bare and unit:
            is_risky = role != "nominal" and sizes[role] > 0
            other = {role: UNKNOWN}
            yield _assumed(applied, "unit borrowed", is_risky, other, role=role, unit=unit.name)
    # A series in time may have ci in the place of ce.
    partner = "ce" if "ce" in sizes else "ci"
    if "sorbed" not in sizes or partner not in sizes:
        return
    if "sorbed" in bare and partner in bare and unit is None:
        yield _assumed(applied, "sorbed per kg", True, {"sorbed": "mg/g", partner: "mg/L"})
    elif "sorbed" in bare:
        yield _ask_unit(applied, "no unit", "sorbed")
    elif partner in bare and unit is None:
        yield _ask_unit(applied, "no unit", partner)


def _conditions(applied: AppliedTable, bare: set[str], sizes: dict[str, float]) -> Iterator[Doubt]:
    for role in CONDITIONS:
        is_unread = any(column in applied.bad_cells for column in applied.columns(role))
        if role in bare and not is_unread:
            yield _ask_unit(applied, "no unit for a condition", role, units=unit_names(role))
    if "temperature" not in bare and sizes.get("temperature", _LEAST_KELVIN) < _LEAST_KELVIN:
        yield _ask_unit(applied, "too cold", "temperature", kelvin=sizes["temperature"])


def _dose(applied: AppliedTable, bare: set[str], sizes: dict[str, float]) -> Iterator[Doubt]:
    recipe = applied.recipe
    # With the sorbed amount given, M/V only sets the weights, and is no risk.
    is_risky = "ci" in sizes
    if "mass_per_volume" in bare:
        headers = [header_of(applied.table, c) for c in applied.columns("mass_per_volume")]
        # A ratio that was named as M/V is not its inverse.
        is_named = "mass_per_volume" not in recipe.guessed or any("per" in h.words for h in headers)
        ratio = sizes["mass_per_volume"]
        if ratio > (MOST_RATIO / 2 if is_named else MOST_LIKELY_RATIO):
            yield _ask_unit(applied, "bare ratio too large", "mass_per_volume", ratio=ratio)
        else:
            yield _assumed(applied, "ratio in kg/L", is_risky, {"mass_per_volume": "g/L"})
    if "mass" not in sizes or "volume" not in sizes:
        return
    volume_unit = applied.quantities["volume"].unit
    if volume_unit and volume_unit.kind == "mass":
        yield Doubt.of("volume as weight", Severity.NOTE)
    mass, volume = sizes["mass"], sizes["volume"]
    ratio, in_litres = mass / volume, volume <= MOST_LITRES
    without_unit = [role for role in ("mass", "volume") if role in bare]
    other = {"mass": "g", "volume": "L"} if in_litres else {"mass": "mg", "volume": "mL"}
    if not without_unit:
        if ratio > MOST_RATIO:
            columns = applied.columns("mass", "volume")
            yield Doubt.of("no slurry", Severity.STOPS, columns=columns, ratio=ratio)
    elif len(without_unit) == 1:
        yield _ask_unit(applied, "no unit", without_unit[0])
    elif ratio > MOST_LIKELY_RATIO or (volume < 1 and mass >= _MOST_KILOGRAMS):
        likely = [Change("unit", unit, target=role) for role, unit in other.items()]
        unknown = [Change("unit", UNKNOWN, target=role) for role in other]
        yield Doubt.of(
            "dose without units",
            Severity.STOPS,
            columns=applied.columns("mass", "volume"),
            options=[Option.of(*likely), Option.of(*unknown)],
            proposal=unknown,
            mass=mass,
            volume=volume,
            looks="grams over litres" if in_litres else "milligrams over millilitres",
        )
    else:
        assumed = "kg and L" if in_litres else "g and mL"
        facts: dict[str, Any] = {
            "assumed": assumed,
            "rival": " and ".join(other.values()),
            "ratio": ratio,
        }
        yield _assumed(applied, "dose units assumed", is_risky, other, **facts)
