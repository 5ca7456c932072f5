"""What the words and numbers in a row suggest that it is."""

import functools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._typing import Floats, Mask
from ..formats.grids import Cells
from ..numbers import plain_floats
from ..recipe.table import Table
from ..text import fold, is_empty, means, mentions, pattern, plain, where_cells, words_of
from .headers import Header, header_of

_STATISTIC, _ABBREVIATION = pattern("statistic").pattern, pattern("short statistic").pattern
_DIGITS = str.maketrans("", "", "0123456789")
_TAIL = r"[.: ]*(?:[(±%].*)?"
_SURE = re.compile(rf"(?:.*[ _])?(?:{_STATISTIC}){_TAIL}|(?:{_STATISTIC}) (?:of |for )?\S+ ?\S*")
_BARE = re.compile(rf"(?:{_STATISTIC}){_TAIL}")
_POSSIBLE = re.compile(rf"(?:{_ABBREVIATION}){_TAIL}")


def where_worded(cells: Cells, test: Callable[[str], object]) -> Mask:
    """Apply `test` to the text of the cells without its digits, which leaves few distinct."""
    texts = {cell: cell.translate(_DIGITS) if isinstance(cell, str) else "" for cell in set(cells)}
    passed = set(filter(test, set(texts.values())))
    return where_cells(cells, lambda cell: texts[cell] in passed)


def worded_columns(table: Table, columns: Sequence[str]) -> list[str]:
    return [column for column in columns if table.has_words(column)]


@functools.lru_cache(maxsize=32_768)
def _names_statistic(cell: str | float, is_remark: bool) -> tuple[bool, bool]:
    """Whether it surely does, and whether it may, as "SD" or "Min" may be a soil's name too."""
    word = plain(cell)[:80] if str(cell)[:1] not in "0123456789" else ""
    return bool((_BARE if is_remark else _SURE).fullmatch(word)), bool(_POSSIBLE.fullmatch(word))


def statistics(table: Table, measured: Sequence[str]) -> Mask:
    """The rows that are called an average, a standard deviation or the like."""
    sure, possible = np.zeros((2, len(table)), bool)
    letters = table.letters
    beyond = letters[max(map(letters.index, measured)) + 1 :]
    gap = next((c for c in beyond if not table.names[c] and (table.cells(c) == "").all()), None)
    # Past an empty column, statistics stand beside the tubes, in the same rows.
    for column in worded_columns(table, letters[: letters.index(gap)] if gap else letters):
        codes, distinct = pd.factorize(table.cells(column))
        # A remark such as "mean of 2 injections" is about a tube.
        is_remark = column in beyond or header_of(table, column).mentions("remark")
        named = np.array([_names_statistic(cell, is_remark) for cell in distinct])[codes]
        if not named.any():
            continue
        # A statistic's row is never followed by its like, as the rows of one soil are.
        named[np.isin(codes, codes[1:][codes[1:] == codes[:-1]])] = False
        if named.any(axis=1).mean() < 0.9:
            sure |= named[:, 0]
            possible |= named[:, 1]
    # An abbreviation needs support: a row beside it, a gap in its own, or the end of the table.
    numbers = table.block(measured) if possible.any() else np.empty(0, object)
    for row in np.flatnonzero(possible & ~sure):
        beside = sure[max(row - 1, 0) : row + 2].any()
        closes = (sure | possible)[row:].all() and possible[:row].sum() < 2
        in_numbers = any(_POSSIBLE.fullmatch(fold(cell)) for cell in numbers[row])
        sure[row] = beside or closes or in_numbers or is_empty(numbers[row]).any()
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


def called_controls(cells: Cells) -> Mask:
    return where_worded(cells, lambda text: means(text, "control"))


def called_without_sorbent(cells: Cells) -> Mask:
    """Rows such as "T7 without clay", "no biochar" or "resin-free"."""

    def says_so(text: str) -> bool:
        words = words_of(text.replace("w/o", "without"))
        if len(words) > 1 and words[-1] == "free":
            words = ("without", words[-2])
        ends_so = len(words) > 1 and mentions(words[-2:-1], "without")
        return ends_so and mentions(words[-1:], "weighed", "sorbent", "solid") and words[-1] != "s"

    return where_worded(cells, says_so)


def marked_rows(header: Header, cells: Cells) -> Mask:
    """The rows that their owner has marked as not to be used."""
    if header.unit is None and header.mentions("rejected"):
        marked = where_cells(cells, lambda cell: means(cell, "yes", "rejected"))
        rest = where_cells(cells, lambda cell: not fold(cell) or means(cell, "no", "accepted"))
    elif header.unit is None and header.mentions("accepted"):
        marked = where_cells(cells, lambda cell: means(cell, "no", "rejected"))
        rest = where_cells(cells, lambda cell: means(cell, "yes", "accepted"))
        if not marked.any() and rest.mean() > 0.5:  # a tick in all rows but a few
            marked = is_empty(cells)
        rest |= is_empty(cells)
    else:
        marked = rest = np.zeros(len(cells), bool)
    if marked.any() and (marked | rest).all():
        return marked
    if plain_floats(cells) is not None:
        return np.zeros(len(cells), bool)
    return where_worded(cells, _rejects)


@functools.lru_cache(maxsize=32_768)
def _rejects(text: str) -> bool:
    words = words_of(text)
    if mentions(words, "no"):  # "do not use" rejects a row, and "no leak" does not
        return len(words) < 5 and mentions(words[-1:], "accepted")
    return len(words) < 9 and mentions(words, "rejected")


@dataclass(frozen=True)
class Phases:
    """The rows that a column calls desorption, that may be desorption, and that are adsorption."""

    desorption: Mask
    doubtful: Mask
    adsorption: Mask


def phases(header: Header, cells: Cells, ci: Sequence[Cells] = ()) -> Phases | None:
    """Rows are surely desorption only if others beside them are not."""
    steps = plain_floats(cells)
    if steps is None:
        found = _named_phases(header, cells)
    elif (header.is_desorption or header.mentions("phase")) and not header.unit:
        found = _counted_phases(header, steps, ci)
    else:
        return None
    if found is None or not (found.desorption | found.doubtful).any():
        return None
    if found.desorption.all():
        return Phases(~found.desorption, doubtful=found.desorption, adsorption=found.adsorption)
    return Phases(found.desorption, found.doubtful & ~found.desorption, found.adsorption)


def _counted_phases(header: Header, steps: Floats, ci: Sequence[Cells]) -> Phases | None:
    if not np.isin(steps, range(20)).all():
        return None
    # Steps run 0, 1, 2 at one ci. A count of the cycles that were to follow does not.
    later, none = (steps > 0) & (0 in steps), np.zeros(len(steps), bool)
    has_new_levels = any({*own[later]} - {*own[~later], "", "0", 0} for own in ci)
    surely_later = later & (1 in steps and not has_new_levels)
    if header.is_desorption:
        return Phases(desorption=surely_later, doubtful=later, adsorption=none)
    # It may as well count the reuses of a sorbent.
    return Phases(desorption=none, doubtful=surely_later, adsorption=steps == 0)


_PHASE_WORDS = ("adsorption", "desorption", "short desorption")
_STEP_WORDS = ("adsorption step", "desorption step")


@functools.lru_cache(maxsize=32_768)
def _may_name_phase(text: str) -> bool:
    return mentions(words_of(text), *_PHASE_WORDS, *_STEP_WORDS)


def _named_phases(header: Header, cells: Cells) -> Phases | None:
    if not where_worded(cells, _may_name_phase).any():
        return None
    codes, labels = pd.factorize(cells)
    texts = [label.translate(_DIGITS) if isinstance(label, str) else "" for label in labels]
    text_codes, texts = pd.factorize(np.array(texts, object))
    codes, is_remark = text_codes[codes], header.mentions("remark")

    def called(meaning: str, most_words: int = 1 if is_remark and "" in labels else 6) -> Mask:
        each = map(words_of, texts)
        return np.array([len(words) <= most_words and mentions(words, meaning) for words in each])

    # "des" or "D1" may be anything, but for an "ads" beside it or a header such as "Step".
    adsorbed = called("adsorption") | (called("before") & called("desorption"))
    is_lettered = any(fold(text) == "b" for text in texts)  # A, B, C, D
    if header.mentions("phase", *_PHASE_WORDS) and not is_lettered:
        adsorbed |= called("adsorption step", most_words=1)
    desorbed = called("desorption")
    if adsorbed.any():
        desorbed |= called("short desorption") | called("desorption step", most_words=1)
    doubtful = np.zeros(len(texts), bool)
    if not is_remark and len(labels) < 9 and called("adsorption").any():
        is_worded = [bool(words_of(text)) and not means(text, "control") for text in texts]
        doubtful = ~adsorbed & np.array(is_worded)
    elif not adsorbed.any():  # A and D, and no other letter, though nothing says what they mean
        first, second = map(called, _STEP_WORDS)
        if first.any() and (first | second).all():
            doubtful, adsorbed = second & ~first, first & ~desorbed
    return Phases((desorbed & ~adsorbed)[codes], doubtful[codes], adsorbed[codes])
