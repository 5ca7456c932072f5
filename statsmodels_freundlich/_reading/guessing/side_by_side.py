"""Split a table whose isotherms stand side by side into one table for each."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from ...exceptions import FileError
from ..clues.headers import KINDS, Header, header_of, is_of_something_else, parse_header
from ..clues.roles import choose, desorption_columns, is_time_course, measured
from ..doubts.doubt import Doubt, Severity
from ..recipe.ranges import CellRange, column_of
from ..recipe.request import EACH_COLUMN, Request
from ..recipe.table import Table, address_of
from ..text import fold, is_empty, mentions, words_of
from .rows import with_skipped_rows
from .tables import Found

#: For each column, a role or a title.
ByColumn = dict[str, str]


def roles_of(table: Table, request: Request) -> ByColumn:
    """For each column, what it was named as, or else what its header suggests; else ""."""
    named: ByColumn = {}
    for role in request.roles:
        named |= {
            column: role for name in request.names_for(role) for column in table.matching(name)
        }
    roles = {}
    for column in table.letters:
        own = header_of(table, column).role
        roles[column] = named.get(column, "" if own in named.values() else own or "")
    return roles


def split_side_by_side(found: Found, request: Request, doubts: list[Doubt]) -> list[Found]:
    table = found.table()
    roles, desorbed = roles_of(table, request), desorption_columns(table)
    roles |= {column: "" for column in desorbed if roles[column] not in request.roles}
    ignored = {column for name in request.ignore for column in table.matching(name)}
    ce = [column for column, role in roles.items() if role == "ce" and column not in ignored]
    by_header = EACH_COLUMN in (request.by or ())
    label = EACH_COLUMN if by_header else "Isotherm"
    if not ce and request.wants("time") and (series := _series_in_time(table, request, ignored)):
        ce, roles, by_header, label = list(series), roles | series, True, "Series"
    names = request.names_for("ce")
    are_listed = len(set(names)) > 1 and not table.matching(str(request.roles["ce"]))
    if len(ce) < 2 or (are_listed and not by_header):  # columns that were listed are replicates
        return [found]
    if by_header:
        roles = {c: role or _lesser_role(header_of(table, c)) for c, role in roles.items()}
    # Columns of one kind correspond to one another from block to block.
    kinds = {column: role or fold(table.header(column).name) for column, role in roles.items()}
    titles = _own_titles(table, roles) if by_header else _titles_above(found, kinds, ce, doubts)
    if not by_header and not (_tell_apart(titles, ce) and _keep_pairs(titles, roles)):
        titles = _differing_cells(found, kinds, ce)
    if not _tell_apart(titles, ce):
        return [found]
    blocks: dict[str, list[str]] = {titles[column]: [] for column in ce}
    kinds_in_blocks = {(titles[c], kinds[c]) for c in kinds if titles[c] in blocks}
    repeats = Counter(kind for _, kind in kinds_in_blocks)
    for column, kind in kinds.items():
        if titles[column] not in blocks or not kind or column in ignored:
            continue
        if repeats[kind] > 1 or _is_private(table, column, roles, titles):
            blocks[titles[column]].append(column)
    in_blocks = {column for own in blocks.values() for column in own}
    shared = [column for column in table.letters if column not in in_blocks and table.names[column]]
    if "sorbed" in map(roles.get, shared) and "ci" not in roles.values():
        raise FileError(
            "Several isotherms stand side by side, but it is unclear which sorbed amount belongs "
            "to which ce. Choose one isotherm with --range, or describe each in a recipe."
        )
    found = replace(found, recipe=with_skipped_rows(found.recipe, table, ce))
    if table.matching(label):
        label = "Block"
    doubts.append(Doubt.of("side by side", Severity.NOTE, count=len(blocks), label=label))
    return [
        _block(found, table, {label: title}, own, shared, roles, by_header)
        for title, own in blocks.items()
    ]


def part_at_empty_column(found: Found) -> list[Found]:
    """A series in time and an isotherm that an empty column keeps apart, or else the one table."""
    table, span = found.table(), found.recipe.range
    gaps = (c for c in table.letters[1:-1] if not table.names[c] and is_empty(table.cells(c)).all())
    if (gap := next(gaps, None)) is None:
        return [found]
    spans = (
        replace(span, last_column=column_of(gap) - 1),
        replace(span, first_column=column_of(gap) + 1),
    )
    parts, kinds = [], set()
    for own in spans:
        names = {c: name for c, name in found.recipe.names.items() if column_of(c) in own.columns}
        parts.append(replace(found, recipe=replace(found.recipe, range=own, names=names)))
        part = parts[-1].table()
        headers = [header_of(part, column) for column in part.letters]
        roles = {header.role or header.role_in_time for header in headers}
        if is_time_course(part) and roles & {"ce", "sorbed"}:
            kinds.add("in time")
        elif "ce" in roles and roles & {"ci", "sorbed"}:
            kinds.add("isotherm")
    return parts if len(kinds) == 2 else [found]


def _series_in_time(table: Table, request: Request, ignored: set[str]) -> ByColumn:
    """The role of each column that is a series of its own, as in "Biochar qt", "Zeolite qt"."""
    if not request.roles.keys().isdisjoint({"ce", "sorbed"}):
        return {}
    columns = measured(table, [column for column in table.letters if column not in ignored])
    headers = {column: header_of(table, column) for column in columns}
    amounts = [c for c, header in headers.items() if header.unit and header.unit.kind == "per mass"]
    left = [c for c, own in headers.items() if own.mentions("ce in time") and not own.role]
    for role, own in (("sorbed", amounts), ("ce", left)):
        if len(own) > 1 and choose(table, role, own).rivals:
            return dict.fromkeys(own, role)
    return {}


def _block(
    found: Found,
    table: Table,
    labels: dict[str, str],
    own: list[str],
    shared: list[str],
    roles: ByColumn,
    by_header: bool,
) -> Found:
    columns = sorted([*shared, *own], key=column_of)
    first, last = column_of(columns[0]), column_of(columns[-1])
    span = found.recipe.range
    placed, expect = {}, dict(found.recipe.expect)
    for role in {roles[column] for column in own} - {""}:
        alike = tuple(column for column in own if roles[column] == role)
        if by_header or len({fold(table.names[column]) for column in alike}) == 1:
            placed[role] = alike
    # Other titles in next week's file would make the label wrong.
    for place, texts in found.titles:
        for column, text in enumerate(texts):
            if text and any(f" {text} " in f" {title} " for title in labels.values()):
                expect[address_of(found.grid, place, column)] = text
    recipe = replace(
        found.recipe,
        range=CellRange(span.first_row, first, last, span.last_row),
        only=tuple(columns) if len(columns) <= last - first else (),
        names={column: name for column, name in found.recipe.names.items() if column in columns},
        labels={**found.recipe.labels, **labels},
        expect=expect,
    )
    return replace(found, recipe=recipe, placed=placed, titles=[])


def _tell_apart(titles: ByColumn, ce: list[str]) -> bool:
    distinct = {titles[column] for column in ce}
    return len(distinct) > 1 and "" not in distinct and not _are_replicates(distinct)


def _keep_pairs(titles: ByColumn, roles: ByColumn) -> bool:
    """Where each ce has a sorbed amount, whether both stand under one title."""
    ce, sorbed = ([titles[c] for c in roles if roles[c] == role] for role in ("ce", "sorbed"))
    return len(ce) != len(sorbed) or Counter(ce) == Counter(sorbed)


def _is_private(table: Table, column: str, roles: ByColumn, titles: ByColumn) -> bool:
    """Whether a column that only one block has belongs to it, and is not for all."""
    header = header_of(table, column)
    if roles[column] == "sorbed" or header.role_in_time == "sorbed":
        return True
    later = table.letters[table.letters.index(column) :]
    before_ce = any(roles[other] == "ce" and titles[other] == titles[column] for other in later)
    return header.condition == "time" and before_ce


def _are_replicates(titles: Iterable[str]) -> bool:
    return all(parse_header(title).mentions("replicate", "mean", "uncertainty") for title in titles)


def _titles_above(found: Found, kinds: ByColumn, ce: list[str], doubts: list[Doubt]) -> ByColumn:
    """For each column the titles over it, from as many rows as it takes to tell the blocks."""
    table, header_row = found.table(), found.table().header_places[-1]
    rows = []
    for place, texts in found.titles:
        row = {column: texts[column_of(column)] for column in kinds}
        if found.recipe.range.first_row < found.grid.rows[place] and place <= header_row:
            # Below the header, "Mean" and "SD" have become part of the names.
            row = {c: "" if table.names[c].startswith(f"{t} ") else t for c, t in row.items()}
        rows.append(row)
    if not rows:
        return dict.fromkeys(kinds, "")
    titles, written = _spread(table, rows[0], kinds, ce), rows[0]
    for row in rows[1:]:
        if max(Counter(filter(None, written.values())).values(), default=0) < 2:
            break
        upper, lower = _spread(table, row, kinds, ce), {titles[column] for column in ce}
        # A row that holds titles groups the ones below, as a line of the preamble does not.
        groups, pairs = {upper[c] for c in ce}, {(upper[c], titles[c]) for c in ce}
        if "" not in groups and len(groups) > 1 and (len(pairs) > len(groups) or len(lower) == 1):
            both = {column: f"{upper[column]} {titles[column]}".strip() for column in kinds}
            titles, written = upper if _are_replicates(lower) else both, row
    runs = Counter(title for title, _ in groupby(titles[column] for column in ce))
    again = [title for title, count in runs.items() if count > 1]
    if again and not _are_replicates(runs):
        doubts.append(Doubt.of("title again", Severity.CONTRADICTED, title=again[0]))
    return titles


def _spread(table: Table, row: ByColumn, kinds: ByColumn, ce: list[str]) -> ByColumn:
    """For each column the title over its block, wherever in the block `row` has that."""
    letters, counts = list(kinds), Counter(kinds.values())
    texts = list(row.values())
    first = next(n for n, kind in enumerate(kinds.values()) if kind and counts[kind] > 1)
    titled = [n for n, column in enumerate(letters) if row[column] not in ("", table.names[column])]
    written = [place for place in titled if place >= first]
    shift = 0
    if not texts[first] and len(written) < len(titled) and len(written) < len(ce):
        written = [place for place, text in enumerate(texts) if text]
    elif not texts[first] and written and written[0] < letters.index(ce[1]):
        shift = written[0] - first
    starts = {place - shift: texts[place] for place in written}
    titles, title = {}, ""
    for place, column in enumerate(letters):
        titles[column] = title = starts.get(place, title)
    return titles


def _differing_cells(found: Found, kinds: ByColumn, ce: list[str]) -> ByColumn:
    """Titles for blocks of equal width, from the cells above that differ from block to block.

    That covers rows such as "Clay, illite, Clay, smectite".
    """
    titles, letters = dict.fromkeys(kinds, ""), [column for column in kinds if kinds[column]]
    places = [letters.index(column) for column in ce]
    width, counts = places[1] - places[0], Counter(kinds.values())
    first = next(place for place, column in enumerate(letters) if counts[kinds[column]] > 1)
    if width < 2 or places != list(range(places[0], places[-1] + 1, width)):
        return titles
    blocks = [letters[start : start + width] for start in range(first, places[-1] + 1, width)]
    parts: list[list[str]] = [[] for _ in blocks]
    for _, texts in found.titles[::-1]:
        for offset in range(min(map(len, blocks))):
            cells = [texts[column_of(block[offset])] for block in blocks]
            if all(cells) and len(set(cells)) > 1:
                for own, cell in zip(parts, cells, strict=True):
                    own.append(cell)
    for block, own in zip(blocks, parts, strict=True):
        titles |= dict.fromkeys(block, " ".join(own))
    return titles


def _lesser_role(header: Header) -> str:
    """The role, other than ce, of a header such as "q Loam", which also names an isotherm."""
    role = header.role or replace(header, name=re.split("[ _]", header.name)[0]).role
    if role in (None, "ce") or header.is_desorption or is_of_something_else(header):
        return ""
    return str(role)


def _own_titles(table: Table, roles: ByColumn) -> ByColumn:
    """What each header says besides its role, as Loam in "Ce Loam"; or else its turn."""
    titles: ByColumn = {}
    turns: Counter[tuple[str, str]] = Counter()
    for column, role in roles.items():
        parts = table.header(column).name.replace("_", " ").split() if role in KINDS else []
        rest = [part for part in parts if not mentions(words_of(part), role, f"symbol {role}")]
        rest = [part for part in rest if fold(part) not in ("qt", "ct")]
        title = " ".join(rest).strip("()-, ")
        turns[role, title] += 1
        turn = turns[role, title]
        titles[column] = title if title and turn == 1 else f"{title} {turn}".strip()
    # "Loam rep 1" and "Loam rep 2" are one isotherm, if there is a Clay too.
    stems = {c: re.sub(r"(?i) rep(?:licate)?\W*\d+$", "", title) for c, title in titles.items()}
    has_several = len({stems[column] for column in roles if roles[column] == "ce"}) > 1
    return stems if has_several else titles
