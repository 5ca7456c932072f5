"""Where no header names a quantity, find what to propose from units, numbers and titles."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..doubts import Proposal, flag
from ..numbers import is_number, read_ratio
from ..text import clean
from ..units import factor, parse_unit
from .headers import DOSE_UNITS, KINDS, is_of_something_else, parse_header
from .table import Table

Columns = dict[str, tuple[int, ...]]
_QUANTITY = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?([^\W\d]+(?:/\w+)?)(?![\w/·]| ?\w+-1)")


def _measured(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of `columns` whose numbers may be a quantity of the tubes."""
    headed = (c for c in columns if table.name(c) and not is_of_something_else(table.headers[c]))
    return [column for column in headed if table.has_numbers(column)]


def sorbed_amounts(table: Table, columns: Sequence[int]) -> list[int]:
    """The columns in an amount per mass that change from tube to tube, as no soil property does."""
    return [
        column
        for column in _measured(table, columns)
        if (unit := table.headers[column].unit) and unit.kind == "per mass"
        if not re.match(r"\w*(L|\^3)/", unit.name) and "/" not in table.headers[column].name
        if len(set(table.cells[:, column])) > 0.6 * len(table.rows)
    ]


def concentrations(table: Table, columns: Sequence[int], known: Columns) -> Columns:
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
    offers = [(table.name(c), table.headers[c].unit) for c in _measured(table, columns)]
    for row in table.preamble:
        cells = [clean(cell) for cell in row if clean(cell)]
        for label, cell in pairwise(cells):  # "Mass (g)" beside "5" says the same as "5 g"
            if is_number(cell) and (unit := parse_header(label.rstrip(":= ")).unit):
                offers.append((f"{cell} {unit.name}", unit))
        offers += [(f"{n} {u}", parse_unit(u)) for n, u in _QUANTITY.findall(" ".join(cells))]
        ratios = re.findall(r"\b1 ?: ?[1-9][\d.]*\b(?!:)", " ".join(cells))
        offers += [(ratio, parse_unit("kg/L")) for ratio in ratios if read_ratio(ratio)]
    found = {"ratio" if u.name in DOSE_UNITS else u.kind: text for text, u in offers[::-1] if u}
    if len(missing) == 2 and "ratio" in found and not found.keys() >= {*missing}:
        return [("--mass-per-volume", found["ratio"])]
    return [(flag(role), found.get(role, "? g" if role == "mass" else "? mL")) for role in missing]
