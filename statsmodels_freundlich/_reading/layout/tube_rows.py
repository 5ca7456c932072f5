"""Decide which rows are tubes, and fill in what is written once for a block of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Floats, Ints, Mask
from ...exceptions import FileError
from ..doubts import Gravity, Log, typed
from ..formats.grids import Cells
from ..numbers import is_number, plain_floats, read_quantity, stands_for_number
from ..text import clean, fold, means, mentions, pattern, plain, words_of
from .headers import NOT_ADSORPTION, Header
from .table import Table

_STATISTIC, _ABBREVIATION = pattern("statistic").pattern, pattern("short statistic").pattern
_DIGITS = str.maketrans("", "", "0123456789")
_TAIL = r"[.: ]*(?:[(±%].*)?"
_SURE = re.compile(rf"(?:.*[ _])?(?:{_STATISTIC}){_TAIL}|(?:{_STATISTIC}) (?:of |for )?\S+ ?\S*")
_BARE = re.compile(rf"(?:{_STATISTIC}){_TAIL}")
_POSSIBLE = re.compile(rf"(?:{_ABBREVIATION}){_TAIL}")


def where_cells(cells: Cells, test: Callable[[str | float], object]) -> Mask:
    """Apply `test` once to each distinct cell."""
    codes, distinct = pd.factorize(cells)
    return np.array([bool(test(cell)) for cell in distinct], bool)[codes]


def where_worded(cells: Cells, test: Callable[[str], object]) -> Mask:
    """Apply `test` to the text of the cells without its digits, which leaves few distinct."""
    codes, distinct = pd.factorize(cells)
    texts = [cell.translate(_DIGITS) if isinstance(cell, str) else "" for cell in distinct]
    return where_cells(np.array(texts, object), lambda text: test(str(text)))[codes]


def is_empty(cells: Cells) -> Mask:
    empty = cells == ""
    spaces = (isinstance(cell, str) and cell.isspace() for cell in cells)
    return empty | np.fromiter(spaces, bool, len(cells))


def drop(table: Table, rows: Mask, which: str, log: Log) -> Table:
    """Remove `rows`, and note those that hold anything."""
    if written := [table.rows[r] for r in np.flatnonzero(rows) if any(map(clean, table.cells[r]))]:
        log.notes.append(f"Not tubes: rows {listing(written)}, which {which}.")
    return table.take(~rows)


def drop_other_rows(table: Table, measured: Sequence[int], log: Log) -> tuple[Table, Ints]:
    """Remove statistics, repeated headers and footnotes; also return the headers' row numbers."""
    worded = [c for c in range(len(table.headers)) if plain_floats(table.cells[:, c]) is None]
    repeated, name = np.zeros(len(table.rows), bool), fold(table.headers[measured[0]].name)
    if measured[0] in worded:
        repeated = where_cells(table.cells[:, measured[0]], lambda cell: _repeats(cell, name))
    for row, column in ((row, column) for row in np.flatnonzero(repeated) for column in measured):
        again, first = table.cells[row, column], table.headers[column]
        if fold(again) not in (fold(first.text), fold(first.name)):
            raise FileError(
                f"Row {table.rows[row]} starts another table, with {clean(again)!r} in place of "
                f"{first.text!r}. Give the tables the same columns and units, or a sheet each."
            )
    statistics = _statistics(table, worded, measured)
    below = np.arange(len(table.rows)) >= _end_of_table(table, measured)
    kept = drop(table, statistics, "hold averages or the like", log)
    kept = drop(kept, repeated[~statistics], "repeat the header", log)
    kept = drop(kept, below[~statistics & ~repeated], "stand below the table", log)
    return kept, table.rows[repeated]


def _end_of_table(table: Table, measured: Sequence[int]) -> int:
    """Below it are rows without numbers, and blocks such as "slope 0.8" set off by an empty row."""
    end = len(table.rows)
    for row in range(end - 1, -1, -1):
        written = [cell for cell in table.cells[row, sorted(set(measured))] if clean(cell)]
        numbers = list(map(stands_for_number, written))
        has_ce = bool(clean(table.cells[row, measured[0]]))
        if any(numbers) and ((numbers[0] and has_ce) or row == 0):
            break
        set_off = table.rows[row] > table.rows[row - 1] + 1 and len(written) < 3
        if set_off or (end == row + 1 and not any(numbers)):
            end = row
    return end


def _repeats(cell: str | float, name: str) -> bool:
    worded = isinstance(cell, str) and (name[:1].isdigit() or not cell[:1].isdigit())
    return worded and fold(cell).startswith(name) and not is_number(cell)


def _statistics(table: Table, worded: Sequence[int], measured: Sequence[int]) -> Mask:
    sure, possible = np.zeros((2, len(table.rows)), bool)
    for column in worded:
        cells = table.cells[:, column]
        codes, distinct = pd.factorize(cells)
        words = [plain(cell)[:80] if str(cell)[:1] not in "0123456789" else "" for cell in distinct]
        # A statistic's row is never followed by its like, as the rows of one soil are.
        is_label = np.isin(codes, codes[1:][codes[1:] == codes[:-1]])
        # A remark such as "mean of 2 injections" is about a tube.
        is_remark = table.headers[column].mentions("remark") or column > max(measured)
        own, maybe = (
            np.array([bool(kind.fullmatch(w)) for w in words], bool)[codes] & ~is_label
            for kind in (_BARE if is_remark else _SURE, _POSSIBLE)
        )
        # Statistics may also stand beside the tubes, in the same rows.
        gaps = (c for c in range(max(measured) + 1, column) if not table.name(c))
        if not any((table.cells[:, c] == "").all() for c in gaps) and (own | maybe).mean() < 0.9:
            sure |= own
            possible |= maybe
    # An abbreviation needs support: a row beside it, a gap in its own, or the end of the table.
    for row in np.flatnonzero(possible & ~sure):
        beside = sure[max(row - 1, 0) : row + 2].any()
        closes = (sure | possible)[row:].all() and possible[:row].sum() < 2
        in_numbers = any(_POSSIBLE.fullmatch(fold(cell)) for cell in table.cells[row, measured])
        sure[row] = beside or closes or in_numbers or is_empty(table.cells[row, measured]).any()
    return sure


def unlabelled_statistics(ce: Floats, no_ci: Mask) -> Mask:
    """Pairs of rows without a ci that hold the mean and the SD of the replicates above them."""
    found = np.zeros(len(ce), bool)
    for row in np.flatnonzero(no_ci[:-1] & no_ci[1:] & (ce[1:] < ce[:-1] / 3)):
        opening = row - np.argmin(no_ci[row::-1][:20])
        above = ce[opening:row]
        if len(above) > 1 and np.isclose(ce[row], above.mean(), rtol=0.01, atol=0):
            deviations = [above.std(ddof=1), above.std(), above.std(ddof=1) / len(above) ** 0.5]
            found[row : row + 2] = np.isclose(ce[row + 1], deviations, rtol=0.1, atol=0).any()
    return found


def control_labels(table: Table, columns: Sequence[int]) -> Ints:
    """For each row, the one of `columns` that calls it a blank or a control; -1 if none does."""
    found = np.full(len(table.rows), -1)
    for column in columns:
        if plain_floats(cells := table.cells[:, column]) is None:
            found[where_worded(cells, lambda cell: means(cell, "control"))] = column
    return found


def select(table: Table, column: int, values: list[str], without: bool, log: Log) -> Table:
    """The rows whose `column` has one of `values`, or the table `without` them."""
    cells = table.cells[:, column]
    chosen = where_cells(cells, lambda cell: any(_equal(cell, v) for v in values)) != without
    note = f"{chosen.sum():,} of {len(chosen):,} rows have {table.name(column)} "
    note += f"{'!=' if without else '='} {listing(values)}"
    if not chosen.any():
        note += f"; its values are {listing([repr(clean(c)) for c in pd.unique(cells)], 10)}"
    log.notes.append(f"{note}.")
    return table.take(chosen)


def _equal(cell: str | float, value: object) -> bool:
    if fold(cell) == fold(value):
        return True
    try:
        number = read_quantity(clean(value))
        return number is not None and number == read_quantity(clean(cell))
    except FileError:
        return False


def drop_desorption(table: Table, column: int, ci: Sequence[int], log: Log) -> Table:
    """Remove the rows that `column` calls desorption beside adsorption; warn of doubtful ones."""
    header, cells = table.headers[column], table.cells[:, column]
    rows, kept = np.zeros((2, len(cells)), bool)
    may_count_steps = (header.is_desorption or header.mentions("phase")) and not header.unit
    if (steps := plain_floats(cells)) is None:
        rows, doubtful, kept = _phases(header, cells)
    elif may_count_steps and np.isin(steps, range(20)).all():
        # Steps run 0, 1, 2 at one ci. A count of the cycles that were to follow does not.
        doubtful = (steps > 0) & (0 in steps)
        levels = [table.cells[:, c] for c in ci]
        new = any({*own[doubtful]} - {*own[~doubtful], "", "0", 0} for own in levels)
        later_steps = doubtful & (1 in steps and not new)
        if header.is_desorption:
            rows = later_steps
        else:  # it may as well count the reuses of a sorbent
            doubtful, kept = later_steps, steps == 0
    else:
        return table
    if rows.all():
        rows, doubtful = ~rows, rows
    ignore = typed(("--ignore", header.text))

    def called(own: Mask) -> str:
        labels = listing([repr(clean(cell)) for cell in pd.unique(cells[own])])
        return f"The tubes with {labels} in {header.text!r}"

    if rows.any():
        text = f"{called(rows)} are desorption, and are not fitted: {NOT_ADSORPTION}. "
        log.warn(f"{text}If they are adsorption, give {ignore}.", gravity=Gravity.LEFT_OUT)
    if (doubtful := doubtful & ~rows).any():
        where = [("--where", f"{header.text}={clean(cell)}") for cell in pd.unique(cells[kept])]
        text = f"{called(doubtful)} are fitted as adsorption. If they are desorption, KF is wrong: "
        text += f"{NOT_ADSORPTION}. Pick rows with {typed(*where) or '--where'}, or give {ignore}."
        log.warn(text, *where)
    return table.take(~rows)


def _phases(header: Header, cells: Cells) -> tuple[Mask, Mask, Mask]:
    """The rows that are called desorption, something else beside adsorption, and adsorption."""
    labels, is_remark = pd.unique(cells), header.mentions("remark")
    most = 1 if is_remark and "" in labels else 6

    def called(*names: str, most: int = most) -> Mask:
        return where_worded(cells, lambda c: mentions(w := words_of(c), *names) and len(w) <= most)

    # "des" or "D1" may be anything, but for an "ads" beside it or a header such as "Step".
    adsorbed = called("adsorption") | (called("before") & called("desorption"))
    phased = header.mentions("phase", "adsorption", "desorption", "short desorption")
    if phased and not where_worded(cells, lambda cell: fold(cell) == "b").any():  # not A, B, C, D
        adsorbed |= called("adsorption step", most=1)
    rows = called("desorption")
    if adsorbed.any():
        rows |= called("short desorption") | called("desorption step", most=1)
    others = np.zeros(len(cells), bool)
    if not is_remark and len(labels) < 9 and called("adsorption").any():
        others = ~adsorbed & where_worded(cells, lambda c: words_of(c) and not means(c, "control"))
    elif not adsorbed.any():  # A and D, and no other letter, though nothing says what they mean
        first, second = (called(f"{way} step") for way in ("adsorption", "desorption"))
        if first.any() and (first | second).all():
            others, adsorbed = second & ~first, first & ~rows
    return rows & ~adsorbed, others, adsorbed


def fill_down(cells: Cells, starts: Mask | None = None) -> Cells | None:
    """The column with each value copied down its block, or None if it is not written that way.

    Nothing is copied into a row marked in `starts`. The odd empty cell is a missing value.
    """
    if np.count_nonzero(cells == "") < len(cells) / 3:
        return None
    empty = is_empty(cells)
    adjacent = ~empty[1:] & ~empty[:-1]
    # Values on row after row, equal or not, are each tube's own.
    own = np.count_nonzero(adjacent) > max(np.count_nonzero(~empty) / 3, 1)
    if empty.all() or own or (adjacent & (cells[1:] == cells[:-1])).any():
        return None
    stops = ~empty if starts is None else ~empty | starts
    return cells[np.maximum.accumulate(np.arange(len(cells)) * stops)]


def fill_labels(table: Table, column: int, is_key: bool) -> Table:
    """Fill `column` down if it labels blocks; marks such as "outlier" stand on single tubes."""
    header, cells = table.headers[column], table.cells[:, column]
    if (whole := fill_down(cells)) is None:
        return table
    written = {fold(cell) for cell in set(cells)} - {""}
    marks = any(means(text, "verdict") or text.count(" ") > 2 for text in written)
    opens_blocks = clean(cells[0]) and len(written) > 1 and not (marks or header.mentions("remark"))
    if is_key or opens_blocks or header.mentions("isotherm", "vague"):
        table = replace(table, cells=table.cells.copy())
        table.cells[:, column] = whole
    return table


def headings_as_labels(table: Table, measured: Sequence[int]) -> Table:
    """Move names that stand alone above their blocks, among the numbers, to a column of labels."""
    alone = np.flatnonzero(np.count_nonzero(table.cells != "", axis=1) == 1)
    headings = np.full(len(table.rows), "", object)
    for column in measured:
        cells = table.cells[alone, column]
        worded = where_cells(cells, lambda cell: clean(cell) and not stands_for_number(cell))
        headings[alone[worded]] = cells[worded]
    is_heading, above = headings != "", [text for text in table.above if text]
    if not is_heading.any() or not (is_heading[0] or len(above) == 1):
        return table
    headings[0] = headings[0] or above[0]  # the first block's name may stand above the header
    cells = np.where(is_heading[:, None], "", table.cells)
    return replace(table, cells=cells).with_column("Group", headings)
