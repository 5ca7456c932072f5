"""Where no header names a quantity, find what to propose from units, numbers and titles."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..doubts import UNKNOWN, Proposal, flag
from ..numbers import is_number, read_ratio
from ..text import clean
from ..units import factor, parse_unit
from .headers import DOSE_UNITS, KINDS, is_of_something_else, parse_header
from .table import Table

_QUANTITY = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?([^\W\d]+(?:/\w+)?)(?![\w/·]| ?\w+-1)")


def _measured(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of `columns` whose numbers may be a quantity of the tubes."""
    return [
        column
        for column in columns
        if (header := table.headers[column]).text and table.has_numbers(column)
        if not (header.is_derived or header.condition or is_of_something_else(header))
        if not header.mentions("other subject")
    ]


def sorbed_amounts(table: Table, columns: Sequence[int]) -> list[int]:
    """The columns in an amount per mass that change from tube to tube, as no soil property does."""
    return [
        column
        for column in _measured(table, columns)
        if (unit := table.headers[column].unit) and unit.kind == "per mass"
        if not re.match(r"\w*(L|\^3)/", unit.name)
        if len(set(table.cells[:, column])) > 0.6 * len(table.rows)
    ]


def concentrations(
    table: Table, columns: Sequence[int], known: Mapping[str, tuple[int, ...]]
) -> dict[str, tuple[int, ...]]:
    """The likeliest ci and ce, of which ci is the greater."""
    headers, measured = table.headers, _measured(table, columns)
    with_unit = [c for c in measured if (u := headers[c].unit) and u.kind in KINDS["ce"]]
    with_unit = [c for c in with_unit if (u := headers[c].unit) and u.name not in DOSE_UNITS]
    bare = [c for c in measured if not headers[c].unit and not headers[c].mentions("replicate")]
    likely = with_unit or [c for c in bare if len(set(np.diff(table.rough_numbers(c)))) > 1]

    def size(column: int) -> float:
        unit, values = headers[column].unit, table.rough_numbers(column)
        scale = factor(unit.resolved("L").name, "mg/L") if unit else None
        return float(np.nanmax(values, initial=0)) * (scale or 1)

    ci, ce = known.get("ci", ()), known.get("ce", ())
    if "ci" not in known and len(likely) + len(ce) > 1:
        ci = tuple(c for c in [max(likely or ce, key=size)] if not ce or size(c) > size(ce[0]))
    below = [c for c in likely if c not in ci and (not ci or size(c) <= size(ci[0]))]
    varying = [c for c in below if len(set(table.cells[:, c])) > len(table.rows) / 2]
    return {"ci": ci, "ce": tuple(varying)}


def dose(table: Table, columns: Sequence[int], missing: Sequence[str]) -> list[Proposal]:
    """What may give the `missing` mass or volume: a column, or a value above the table."""
    found: dict[str, str] = {}
    for column in _measured(table, columns):
        if unit := table.headers[column].unit:
            role = "mass_per_volume" if unit.name in DOSE_UNITS else unit.kind
            found.setdefault(role, table.name(column))
    for row in table.preamble:
        cells = [clean(cell) for cell in row if clean(cell)]
        # "Mass (g)" beside "5" says the same as "5 g".
        stated = [
            f"{cell} {unit.name}"
            for label, cell in zip(cells, cells[1:], strict=False)
            if is_number(cell) and (unit := parse_header(label.rstrip(":= ")).unit)
        ]
        for number, symbol in _QUANTITY.findall(" ".join([*cells, *stated])):
            if unit := parse_unit(symbol):
                role = "mass_per_volume" if unit.name in DOSE_UNITS else unit.kind
                found.setdefault(role, f"{number} {unit.name}")
        for ratio in filter(read_ratio, re.findall(r"\b1 ?: ?[1-9][\d.]*\b(?!:)", " ".join(cells))):
            found.setdefault("mass_per_volume", ratio)
    if len(missing) == 2 and "mass_per_volume" in found and not found.keys() >= {*missing}:
        return [("--mass-per-volume", found["mass_per_volume"])]
    blanks = {"mass": f"{UNKNOWN} g", "volume": f"{UNKNOWN} mL"}
    return [(flag(role), found.get(role, blanks[role])) for role in missing]
