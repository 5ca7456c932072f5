"""Draft the rules for rows: which are no tubes, and what is written once for a block of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._typing import Mask
from ...exceptions import FileError
from ..clues.headers import header_of
from ..clues.rows import called_controls, phases, statistics, unlabelled_statistics, worded_columns
from ..doubts.doubt import Doubt
from ..doubts.rows import desorption_left_out
from ..formats.grids import Cells
from ..numbers import is_number, stands_for_number
from ..recipe.apply import AppliedTable
from ..recipe.made import caption_texts
from ..recipe.model import Condition, MadeColumn, RowRule, TableRecipe
from ..recipe.rows import (
    BELOW_THE_TABLE,
    HEADER_AGAIN,
    STATISTIC,
    find_tube_rows,
    measured_columns,
    rows_after_the_numbers,
    rows_matching,
)
from ..recipe.table import Table, cut_table
from ..text import clean, fold, is_empty, means, where_cells


def with_skipped_rows(recipe: TableRecipe, table: Table, measured: Sequence[str]) -> TableRecipe:
    """Skip statistics, repeated headers and what is below the table. `measured` begins with ce."""
    table = table.take(~rows_matching(table, recipe.skip))
    if not len(table):
        return recipe
    is_header = _repeated_headers(table, measured)
    is_statistic = statistics(table, measured)
    is_below = np.arange(len(table)) >= _end_of_table(table, measured)
    is_tube = ~(is_header | is_statistic | is_below)
    # Footnotes at the very end need no rule, so next week's may read otherwise.
    is_below &= ~rows_after_the_numbers(table, measured)
    rules = [
        *_rules_for(table, is_statistic, is_tube, STATISTIC),
        *_rules_for(table, is_header & ~is_statistic, is_tube, HEADER_AGAIN, measured[:1]),
        *_rules_for(table, is_below & ~is_header & ~is_statistic, is_tube, BELOW_THE_TABLE),
    ]
    return replace(recipe, skip=(*recipe.skip, *rules))


def _rules_for(
    table: Table, rows: Mask, kept: Mask, reason: str, columns: Sequence[str] = ()
) -> list[RowRule]:
    """Rules that match `rows` and no `kept` row. A word, unlike a number, holds next week too."""
    if not rows.any():
        return []
    rules, left = [], rows.copy()
    for column in worded_columns(table, columns or table.letters):
        cells = table.cells(column)
        in_tubes = {fold(cell) for cell in set(cells[kept])}
        texts = dict.fromkeys(clean(cell) for cell in cells[left] if not stands_for_number(cell))
        own = [RowRule(column, text, reason=reason) for text in texts if text]
        rules += [rule for rule in own if fold(rule.text) not in in_tubes]
        left &= ~rows_matching(table, rules)
        if not left.any():
            break
    return rules + [RowRule(row=int(row), reason=reason) for row in table.rows[left]]


def _repeated_headers(table: Table, measured: Sequence[str]) -> Mask:
    name = fold(table.header(measured[0]).name)

    def repeats(cell: str | float) -> bool:
        is_worded = isinstance(cell, str) and (name[:1].isdigit() or not cell[:1].isdigit())
        return is_worded and fold(cell).startswith(name) and not is_number(cell)

    if not name or not worded_columns(table, measured[:1]):
        return np.zeros(len(table), bool)
    rows = where_cells(table.cells(measured[0]), repeats)
    for column in measured:
        first = table.header(column)
        for row, again in zip(table.rows[rows], table.cells(column)[rows], strict=True):
            if fold(again) not in (fold(first.text), fold(first.name)):
                raise FileError(
                    f"Row {row} starts another table, with {clean(again)!r} in place of "
                    f"{first.text!r}. Choose one table with --range."
                )
    return rows


def _end_of_table(table: Table, measured: Sequence[str]) -> int:
    """Below it are rows without numbers, and blocks such as "slope 0.8" set off by an empty row."""
    end, rows = len(table), table.rows
    block = table.block(column for column in table.letters if column in measured)
    ce = table.cells(measured[0])
    for place in range(end - 1, -1, -1):
        written = [cell for cell in block[place] if clean(cell)]
        numbers = list(map(stands_for_number, written))
        if any(numbers) and ((numbers[0] and clean(ce[place])) or place == 0):
            break
        is_set_off = rows[place] > rows[place - 1] + 1 and len(written) < 3
        if is_set_off or (end == place + 1 and not any(numbers)):
            end = place
    return end


def with_captions(
    recipe: TableRecipe, table: Table, beside: Sequence[str], above: tuple[str, str] | None
) -> TableRecipe:
    """Make labels of the names that stand alone above their blocks, among the numbers.

    `beside` are the columns of the tables side by side with this one, and `above` is the address
    and the text of what stands alone above the header.
    """
    own = measured_columns(recipe, table)
    name = "Caption" if table.matching("Group") else "Group"
    choices = [own] if worded_columns(table, own) else []
    if not set(beside) <= set(own):
        choices.append([*own, *beside])
    for columns in choices:
        made = MadeColumn(name=name, rule="captions", columns=tuple(dict.fromkeys(columns)))
        body = cut_table(replace(recipe, made=(made,)), table.grid)
        body = body.take(~rows_matching(body, recipe.skip))
        body = body.take(~rows_after_the_numbers(body, own))
        if not len(body) or not worded_columns(body, columns):
            continue
        is_caption = caption_texts(body, columns) != ""
        if is_caption.any() and (is_caption[0] or above):
            used = [c for c in dict.fromkeys(columns) if (body.cells(c)[is_caption] != "").any()]
            first = above[0] if above and not is_caption[0] else None
            made = replace(made, columns=tuple(used), first=first)
            return replace(recipe, made=(*recipe.made, made))
    return recipe


def is_written_in_blocks(cells: Cells) -> bool:
    """Whether a value stands only in the first row of its block. An odd gap is a missing value."""
    if np.count_nonzero(cells == "") < len(cells) / 3:
        return False
    is_filled = ~is_empty(cells)
    adjacent = is_filled[1:] & is_filled[:-1]
    # Values on row after row, equal or not, are each tube's own.
    are_own = np.count_nonzero(adjacent) > max(np.count_nonzero(is_filled) / 3, 1)
    is_repeated = (adjacent & (cells[1:] == cells[:-1])).any()
    return bool(is_filled.any() and not are_own and not is_repeated)


def with_filled_labels(recipe: TableRecipe, table: Table, keys: set[str]) -> TableRecipe:
    """Fill down the columns that label blocks. Marks such as "outlier" stand on single tubes."""
    body = find_tube_rows(replace(recipe, quantities={}, where=()), table).table
    measured = measured_columns(recipe, table)
    body = body.take(~rows_after_the_numbers(body, measured))
    filled = []
    for column in body.letters:
        cells = body.cells(column)
        if column in measured or column in recipe.ignore or not is_written_in_blocks(cells):
            continue
        header, written = header_of(body, column), {fold(cell) for cell in set(cells)} - {""}
        are_marks = any(
            means(text, "verdict", "rejected") or text.count(" ") > 2 for text in written
        )
        are_marks = are_marks or header.mentions("remark")
        opens_blocks = clean(cells[0]) and len(written) > 1 and not are_marks
        if column in keys or opens_blocks or header.mentions("isotherm", "vague"):
            filled.append(column)
    return replace(recipe, fill_down=tuple(filled))


def without_desorption(recipe: TableRecipe, table: Table, doubts: list[Doubt]) -> TableRecipe:
    """Drop the rows that a column calls desorption, where others are adsorption."""
    tubes = find_tube_rows(recipe, table).table
    taken = {*measured_columns(recipe, table), *recipe.ignore}
    levels = measured_columns(recipe, table, "ci")
    for column in [column for column in tubes.columns if column not in taken]:
        ci = [tubes.cells(own) for own in levels]
        found = phases(header_of(tubes, column), tubes.cells(column), ci) if len(tubes) else None
        if found and found.desorption.any():
            labels = tubes.cells(column)[found.desorption]
            doubts.append(desorption_left_out(tubes.names[column], labels))
            dropped = Condition(column, tuple(dict.fromkeys(map(clean, labels))), drop=True)
            recipe = replace(recipe, where=(*recipe.where, dropped))
            tubes = tubes.take(~found.desorption)
    return recipe


def with_filled_quantities(recipe: TableRecipe, table: Table) -> TableRecipe:
    """Fill down a ci, a mass or the like, but not into the rows of blanks and controls."""
    tubes = find_tube_rows(recipe, table).table
    settings = [role for role in recipe.quantities if role not in ("ce", "sorbed")]
    results = measured_columns(recipe, table, "ce", "sorbed")
    columns = measured_columns(recipe, table, *settings) if settings else []
    filled = [c for c in columns if c not in results and is_written_in_blocks(tubes.cells(c))]
    if not filled:
        return recipe
    rules = []
    labels = [c for c in tubes.columns if c not in (*columns, *results, *recipe.by, *recipe.ignore)]
    for column in worded_columns(tubes, labels):
        cells = tubes.cells(column)
        texts = dict.fromkeys(map(clean, cells[called_controls(cells)]))
        rules += [RowRule(column, text) for text in texts]
    return replace(recipe, fill_down=(*recipe.fill_down, *filled), never_fill=tuple(rules))


def without_unlabelled_statistics(applied: AppliedTable) -> TableRecipe:
    recipe, ci = applied.recipe, applied.columns("ci")
    if not ci or "ce" not in applied.quantities:
        return recipe
    ce = applied.quantities["ce"].values[:, 0]
    rows = applied.table.rows[unlabelled_statistics(ce, applied.table.cells(ci[0]) == "")]
    rules = [RowRule(row=int(row), reason=STATISTIC) for row in rows]
    return replace(recipe, skip=(*recipe.skip, *rules))
