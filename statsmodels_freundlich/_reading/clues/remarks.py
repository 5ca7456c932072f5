"""Numbers that are stated in words around a table, as in "Samples were diluted 10x"."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..formats.grids import Cells
from ..numbers import is_number
from ..recipe.apply import AppliedTable
from ..recipe.rows import BELOW_THE_TABLE
from ..text import clean, mentions, words_of
from .offers import rows_above

_NUMBER = r"(?<![\d.,])(\d+(?:[.,]\d+)?)"
_TIMES = re.compile(
    rf"(?i)(?:\b1 ?[:/] ?|(?<![a-z])[x×] ?){_NUMBER}|{_NUMBER}[ -]?(?:x\b|×|fold|times|fach|倍)"
)
_AT_THE_END = re.compile(rf"{_NUMBER}$")
_PER_CENT = re.compile(rf"{_NUMBER} ?%|%\W*{_NUMBER}$")
_MOST_ROWS_BELOW = 20


@dataclass(frozen=True)
class Remark:
    text: str
    number: float


def stated_dilution(applied: AppliedTable) -> Remark | None:
    """A dilution factor in the header of ce, or above or below the table."""
    headers = [applied.table.names[column] for column in applied.columns("ce")]
    for text in [*headers, *_texts_around(applied)]:
        words = words_of(text)
        # A stock is diluted to make ci, which says nothing about ce.
        if not mentions(words, "dilution") or mentions(words, "corrected", "stock"):
            continue
        number = _first_number(_TIMES.search(text) or _AT_THE_END.search(text))
        if number > 1:
            return Remark(text=text, number=number)
    return None


def stated_moisture(applied: AppliedTable) -> Remark | None:
    """A water content in per cent, above or below the table."""
    for text in _texts_around(applied):
        words = words_of(text.lower().replace("water content", "moisture"))
        if mentions(words, "moisture") and not mentions(words, "corrected"):
            number = _first_number(_PER_CENT.search(text))
            if 0 < number < 100:
                return Remark(text=text, number=number)
    return None


def _first_number(match: re.Match[str] | None) -> float:
    if match is None:
        return np.nan
    return float((match[1] if match[1] else match[2]).replace(",", "."))


def _texts_around(applied: AppliedTable) -> Iterator[str]:
    grid = applied.table.grid
    below = applied.rows.not_tubes.get(BELOW_THE_TABLE, np.array([], int))[:_MOST_ROWS_BELOW]
    for row in [*rows_above(applied.table), *grid.cells[grid.rows.searchsorted(below)]]:
        yield from _statements(row)


def _statements(row: Cells) -> Iterator[str]:
    """Each text, with the value that stands in the cell beside it."""
    texts = [text for cell in row if (text := clean(cell))]
    for text, beside in pairwise([*texts, ""]):
        is_value = is_number(beside) or beside[:1].isdigit()
        yield f"{text} {beside}" if is_value else text
