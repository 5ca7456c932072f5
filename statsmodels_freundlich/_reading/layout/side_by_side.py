"""Put isotherms that stand side by side below one another."""

import re
from collections import Counter
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from itertools import groupby

import numpy as np

from ...exceptions import FileError
from ..doubts import Log
from ..request import Request
from ..text import clean, fold, mentions, words_of
from .headers import Header, is_of_something_else, parse_header
from .table import Table
from .tube_rows import drop_other_rows

#: With this for --by, each column of ce is an isotherm.
EACH_COLUMN = "ce column"


def stack(table: Table, request: Request, log: Log) -> tuple[Table, Request]:
    """The table with a column that names the blocks, and the request as it applies to that."""
    hidden = {column for name in request.ignore for column in table.matching(name)}
    named, desorbed = enumerate(table.roles(request)), table.desorbed
    roles = [None if c in desorbed and r not in request.roles else r for c, r in named]
    ce = [column for column, role in enumerate(roles) if role == "ce" and column not in hidden]
    by_header = EACH_COLUMN in (request.by or ())
    listed = len({*request.names_for("ce")}) > 1 and not table.matching(str(request.roles["ce"]))
    if len(ce) < 2 or (listed and not by_header):  # columns that were listed are replicates
        return table, request
    if by_header:
        roles = [role or _lesser_role(h) for role, h in zip(roles, table.headers, strict=True)]
    kinds = [role or fold(header.name) for role, header in zip(roles, table.headers, strict=True)]
    titles = _own_titles(table, roles) if by_header else _titles_above(table, kinds, ce, log)
    blocks: dict[str, dict[tuple[str, int], int]] = {titles[column]: {} for column in ce}
    if len(blocks) < 2 or "" in blocks or _are_replicates(blocks):
        return table, request
    seen: Counter[tuple[str, str]] = Counter()
    for column, (title, kind) in enumerate(zip(titles, kinds, strict=True)):
        if title in blocks and kind and column not in hidden:
            blocks[title][kind, seen[title, kind]] = column
            seen[title, kind] += 1
    in_blocks = Counter(kind for _, kind in seen)
    places: dict[tuple[str, int], list[int]] = {}
    for block in blocks.values():
        for place, column in block.items():
            if in_blocks[place[0]] > 1:
                places.setdefault(place, []).append(column)
    table = drop_other_rows(table, ce, log)[0]
    own = {column for columns in places.values() for column in columns}
    shared = [c for c in range(len(titles)) if c not in own and table.name(c)]
    if "sorbed" in (roles[column] for column in shared) and "ci" not in roles:
        raise FileError("Each isotherm needs its own sorbed amount. Head them qe A, qe B, ...")
    padded = np.column_stack([table.cells, np.full(len(table.rows), "", object)])
    picks = [[*shared, *(block.get(place, -1) for place in places)] for block in blocks.values()]
    texts = [_joint_header(table, kind, columns) for (kind, _), columns in places.items()]
    headers = [*(table.headers[column] for column in shared), *map(parse_header, texts)]
    cells, rows = np.vstack([padded[:, p] for p in picks]), np.tile(table.rows, len(blocks))
    stacked = replace(table, headers=headers, cells=cells, rows=rows, above=[""] * len(headers))
    name = EACH_COLUMN if by_header else "Isotherm"
    log.notes.append(f"{len(blocks)} isotherms stand side by side; {name!r} has their names.")
    request, names = copy(request), np.array(list(blocks), object).repeat(len(table.rows))
    joint = {kind: text for (kind, _), text in zip(places, texts, strict=True)}
    request.roles = {role: joint.get(role, choice) for role, choice in request.roles.items()}
    request.by = request.by and list(dict.fromkeys([*request.by, name]))
    return stacked.with_column(name, names, made=by_header), request


def _are_replicates(titles: Iterable[str]) -> bool:
    return all(parse_header(t).mentions("replicate", "mean", "uncertainty") for t in titles)


def _titles_above(table: Table, kinds: list[str], ce: list[int], log: Log) -> list[str]:
    """For each column the titles over it, from as many rows as it takes to tell the blocks."""
    rows = [[clean(cell) for cell in row] for row in table.preamble[-4:]]
    titles, written = _spread(table, table.above, kinds, ce), table.above
    for row in (row for row in rows[::-1] if row != table.above):
        if max(Counter(filter(None, written)).values(), default=0) < 2:
            break
        upper, lower = _spread(table, row, kinds, ce), {titles[c] for c in ce}
        # A row that holds titles groups the ones below, as a line of the preamble does not.
        groups, pairs = {upper[c] for c in ce}, {(upper[c], titles[c]) for c in ce}
        if "" not in groups and len(groups) > 1 and (len(pairs) > len(groups) or len(lower) == 1):
            both = (f"{u} {t}".strip() for u, t in zip(upper, titles, strict=True))
            titles, written = upper if _are_replicates(lower) else list(both), row
    runs = Counter(title for title, _ in groupby(titles[column] for column in ce))
    if (again := [title for title in runs if runs[title] > 1]) and not _are_replicates(runs):
        text = f"The title {again[0]!r} stands over several blocks, which are taken as replicates."
        log.warn(f"{text} If they are not, give each block a title of its own.")
    return titles


def _spread(table: Table, row: list[str], kinds: list[str], ce: list[int]) -> list[str]:
    """For each column the title over its block, wherever in the block `row` has that."""
    counts = Counter(kinds)
    first = next(column for column, kind in enumerate(kinds) if kind and counts[kind] > 1)
    written = [c for c in range(first, len(kinds)) if row[c] not in ("", table.name(c))]
    shift = written[0] - first if written and written[0] < ce[1] and not row[first] else 0
    before = any(row[c] not in ("", table.name(c)) for c in range(first))
    if before and len(written) < len(ce) and not row[first]:
        shift, written = 0, [c for c, title in enumerate(row) if title]
    starts, titles = {column - shift: row[column] for column in written}, [""]
    for column in range(len(kinds)):
        titles.append(starts.get(column, titles[-1]))
    return titles[1:]


def _lesser_role(header: Header) -> str | None:
    """The role, other than ce, of a header such as "q Loam", which also names an isotherm."""
    role = header.role or header._replace(name=re.split("[ _]", header.name)[0]).role
    return None if role == "ce" or header.is_desorption or is_of_something_else(header) else role


def _own_titles(table: Table, roles: list[str | None]) -> list[str]:
    """What each header says besides its role, as Loam in "Ce Loam"; or else its turn."""
    titles, turns = [], Counter[tuple[str | None, str]]()
    for role, header in zip(roles, table.headers, strict=True):
        parts = header.name.replace("_", " ").split() if role else []
        rest = [p for p in parts if not mentions(words_of(p), f"{role}", f"symbol {role}")]
        turns[role, title := " ".join(rest).strip("()-, ")] += 1
        turn = turns[role, title]
        titles.append(title if title and turn == 1 else f"{title} {turn}".strip())
    # "Loam rep 1" and "Loam rep 2" are one isotherm, if there is a Clay too.
    stems = [re.sub(r"(?i) rep(?:licate)?\W*\d+$", "", title) for title in titles]
    several = len({stem for stem, role in zip(stems, roles, strict=True) if role == "ce"}) > 1
    return stems if several else titles


def _joint_header(table: Table, kind: str, columns: list[int]) -> str:
    headers = [table.headers[column] for column in columns]
    first = next((header for header in headers if header.unit or header.strange_unit), headers[0])
    for header in headers:
        if header.role and header.unit not in (None, first.unit):
            raise FileError(
                f"Columns {first.text!r} and {header.text!r} stand side by side in different "
                "units. Give them one, or put each isotherm on a sheet of its own."
            )
    if all(fold(header.name) == fold(first.name) for header in headers):
        return first.text
    unit = first.unit.name if first.unit else first.strange_unit
    return f"{kind} ({unit})" if unit else kind
