"""Put isotherms that stand side by side below one another."""

import re
from collections import Counter
from copy import copy
from dataclasses import replace

import numpy as np

from ...exceptions import FileError
from ..doubts import Log
from ..request import Request
from ..text import fold, mentions, words_of
from .headers import Header, is_of_something_else, parse_header
from .table import Table
from .tube_rows import drop_other_rows

#: With this for --by, each column of ce is an isotherm.
EACH_COLUMN = "ce column"


def stack(table: Table, request: Request, log: Log) -> tuple[Table, Request]:
    """The table with a column that names the blocks, and the request as it applies to that."""
    hidden = {column for name in request.ignore for column in table.matching(name)}
    named = zip(table.roles(request), table.headers, strict=True)
    roles = [None if h.is_desorption and r not in request.roles else r for r, h in named]
    ce = [column for column, role in enumerate(roles) if role == "ce" and column not in hidden]
    by_header = EACH_COLUMN in (request.by or ())
    listed = len({*request.names_for("ce")}) > 1 and not table.matching(str(request.roles["ce"]))
    if len(ce) < 2 or (listed and not by_header):  # columns that were listed are replicates
        return table, request
    if by_header:
        roles = [role or _lesser_role(h) for role, h in zip(roles, table.headers, strict=True)]
    kinds = [role or fold(header.name) for role, header in zip(roles, table.headers, strict=True)]
    titles = _own_titles(table, roles) if by_header else _titles_above(table, kinds, ce)
    blocks: dict[str, dict[tuple[str, int], int]] = {titles[column]: {} for column in ce}
    replicates = all(parse_header(t).mentions("replicate", "mean", "uncertainty") for t in blocks)
    if len(blocks) < 2 or "" in blocks or replicates:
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


def _titles_above(table: Table, kinds: list[str], ce: list[int]) -> list[str]:
    """For each column the title over its block, wherever in the block that is written."""
    counts = Counter(kinds)
    first = next(column for column, kind in enumerate(kinds) if kind and counts[kind] > 1)
    written = [c for c in range(first, len(kinds)) if table.above[c] not in ("", table.name(c))]
    shift = written[0] - first if written and written[0] < ce[1] and not table.above[first] else 0
    before = any(table.above[c] not in ("", table.name(c)) for c in range(first))
    if before and len(written) < len(ce):
        shift, written = 0, [c for c, title in enumerate(table.above) if title]
    starts, titles = {column - shift: table.above[column] for column in written}, [""]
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
    return titles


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
