"""Where no header names a quantity, find what to propose from units, numbers and titles."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from ..numbers import is_number, read_ratio
from ..text import clean, mentions
from ..units import factor, parse_unit
from .headers import DOSE_UNITS, KINDS, is_of_something_else, parse_header
from .scales import DOSE
from .table import Table

Columns = dict[str, tuple[int, ...]]
_COUNTS = ("123456789", "abcdefghi", ("i", "ii", "iii", "iv", "v"))
_QUANTITY = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?([^\W\d]+(?:/\w+)?)(?![\w/·]| ?\w+-1)")


def _measured(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of `columns` whose numbers may be a quantity of the tubes."""
    headed = (c for c in columns if table.name(c) and not is_of_something_else(table.headers[c]))
    return [column for column in headed if table.has_numbers(column)]


def amounts_per_mass(table: Table, columns: Sequence[int]) -> tuple[list[int], list[int]]:
    """Doses of solute, and what may be sorbed. Both vary among tubes, as no soil property does."""
    doses, amounts = [], []
    for column in _measured(table, columns):
        header, distinct = table.headers[column], len(set(table.cells[:, column]))
        unit = header.unit if "/" not in header.name else None
        if unit and unit.kind == "per mass" and not re.match(r"\w*(L|\^3)/", unit.name):
            if header.mentions("ci", "nominal", "dose", "applied"):
                doses += [column] * (distinct > 2)
            elif distinct > 0.6 * len(table.rows):
                amounts.append(column)
    return doses, amounts


def rises_with(table: Table, column: int, ce: Sequence[int]) -> bool:
    """Whether ce follows it, as it does a dose and not what each soil held at first."""
    own = pd.Series(table.rough_numbers(column))
    return any(own.corr(pd.Series(table.rough_numbers(c)), "spearman") > 0.6 for c in ce)


def looks_set(table: Table, column: int) -> bool:
    """Whether the numbers are as round as those that someone chose."""
    return all(float(f"{2 * v:.2g}") == 2 * v for v in table.rough_numbers(column) if v > 0)


def varying(table: Table, columns: Sequence[int]) -> list[int]:
    """The `columns` that may be ci: a constant one only where the dose is varied instead."""
    doses = (c for c, h in enumerate(table.headers) if h.role in DOSE)
    sizes = (own[own > 0] for own in map(table.rough_numbers, doses))
    if any(len(own) and own.max() > 1.5 * own.min() for own in sizes):
        return list(columns)
    return [column for column in columns if len(set(table.cells[:, column])) > 1]


def look_replicated(table: Table, columns: Sequence[int]) -> bool:
    """Whether the headers differ only by a count, as in A, B, C, and the numbers only by chance."""
    names = [re.findall(r"\d+|[^\d ]+", " ".join(table.headers[c].words)) for c in columns]
    stem = names[0][:-1]
    counted = ([[*stem, mark] for mark in marks[: len(names)]] for marks in _COUNTS)
    if names not in counted or mentions(stem, "isotherm", "step"):
        return False
    logs = np.log(np.column_stack([table.rough_numbers(column) for column in columns]))
    logs = logs[np.isfinite(logs).all(1)]
    gaps = pd.DataFrame(logs - logs.mean(1, keepdims=True))
    return bool(((gaps.mean().abs() < 4 * gaps.sem() + 0.005) & (gaps.abs().median() < 0.1)).all())


def concentrations(table: Table, columns: Sequence[int], known: Columns) -> Columns:
    """The likeliest ci and ce, of which ci is the greater."""
    headers, measured = table.headers, _measured(table, columns)
    with_unit = [c for c in measured if (u := headers[c].unit) and u.kind in KINDS["ce"]]
    with_unit = [c for c in with_unit if (u := headers[c].unit) and u.name not in DOSE_UNITS]
    stems = {c: (headers[c].replicate or (headers[c],))[0] for c in measured if not headers[c].unit}
    bare = [column for column, stem in stems.items() if not stem.mentions("replicate")]
    likely = with_unit or [c for c in bare if len(set(np.diff(table.rough_numbers(c)))) > 1]

    def size(column: int) -> float:
        unit, values = headers[column].unit, table.rough_numbers(column)
        scale = factor(unit.resolved("L").name, "mg/L") if unit else None
        return float(np.nanmax(values, initial=0)) * (scale or 1)

    ci, ce = known.get("ci", ()), known.get("ce", ())
    if len(moving := varying(table, likely)) + len(ce) > 1 or ce:
        likely = moving
    if "ci" not in known and len(likely) + len(ce) > 1:
        ci = tuple(c for c in [max(likely or ce, key=size)] if not ce or size(c) > size(ce[0]))
    below = [c for c in likely if c not in ci and (not ci or size(c) <= size(ci[0]))]
    below = [c for c in below if len(set(table.cells[:, c])) > len(table.rows) / 2]
    if ci and headers[ci[0]].role == "nominal" and not ce:  # the measured ci may stand beside it
        share = {c: table.rough_numbers(c) / table.rough_numbers(ci[0]) for c in likely}
        close = [c for c in likely if np.mean(np.abs(share[c] - 1) < 0.12) > 0.7]
        if len(close) == 1 and {*below} - {*close}:
            ci, below = tuple(close), [c for c in below if c not in close]
    return {"ci": ci, "ce": tuple(below)}


def initial(table: Table, columns: Sequence[int], ce: Sequence[int]) -> str:
    """The header of the likeliest ci among those of `columns` that have a unit, or "?"."""
    with_unit = [column for column in columns if table.headers[column].unit]
    return table.joined(concentrations(table, with_unit, {"ce": tuple(ce)})["ci"]) or "?"


def dose(table: Table, columns: Sequence[int], missing: Sequence[str]) -> dict[str, str]:
    """What may give the `missing` mass or volume: a column, or a value above the table."""
    headers = [table.headers[column] for column in _measured(table, columns)]
    offers = [(header.text, header.unit) for header in headers]
    doses = (h for h in headers if h.unit and h.unit.kind == "per volume")
    offers += [(h.text, parse_unit("kg/L")) for h in doses if h.mentions("dose", "suspended")]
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
        return {"mass_per_volume": found["ratio"]}
    return {role: found.get(role, "? g" if role == "mass" else "? mL") for role in missing}
