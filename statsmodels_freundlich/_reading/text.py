"""Cells as text, free of the differences that nobody meant, and their words in vocabulary.ini."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from configparser import ConfigParser
from functools import cache, lru_cache
from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Mask
from .formats.grids import Cells

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
_ACCENTS = re.compile("[\u0300-\u036f]")
_DECIMAL = re.compile(r"-?(?:0|[1-9][0-9]{0,8})(?:\.[0-9]{1,6}|,[0-9]{1,2})?")
VOCABULARY = ConfigParser(interpolation=None)
VOCABULARY.read_string((resources.files(__package__) / "vocabulary.ini").read_text("utf-8"))


def clean(cell: Any) -> str:
    """The cell as it should be shown."""
    if not isinstance(cell, str):
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def fold(cell: Any) -> str:
    """The cell as it should be compared."""
    return unicodedata.normalize("NFKC", clean(cell)).casefold()


def plain(cell: Any) -> str:
    """The start of a cell, in lower case and without accents."""
    return _ACCENTS.sub("", unicodedata.normalize("NFD", fold(cell)[:200]))


def as_labels(cells: Cells) -> pd.Series:
    """Labels that differ only in case or spaces take their first spelling; empty ones are NA."""
    codes, distinct = pd.factorize(cells)
    spelling: dict[str, str] = {}
    labels = [spelling.setdefault(fold(cell), clean(cell)) or None for cell in distinct]
    labels = _one_spelling_per_number(labels)
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", label) for label in labels if label):
        whole = pd.array([label and int(label) for label in labels], "Int64")
        return pd.Series(whole.take(codes) if None in labels else np.array(whole, np.int64)[codes])
    return pd.Series(np.array(labels, object)[codes])


def _one_spelling_per_number(labels: list[str | None]) -> list[str | None]:
    """24 and 24.00 are one label. But where 1.10 comes after 1.9, it is a tenth item, not 1.1."""
    numbers = {label for label in labels if label and _DECIMAL.fullmatch(label)}
    if any(label.endswith(".10") and f"{label[:-2]}9" in numbers for label in numbers):
        return labels
    shortest: dict[float, str] = {}
    values = {label: float(label.replace(",", ".")) for label in numbers}
    for label in sorted(numbers, key=lambda text: (len(text), text)):
        shortest.setdefault(values[label], label)
    return [shortest[values[label]] if label in values else label for label in labels]


@cache
def pattern(*meanings: str) -> re.Pattern[str]:
    """What fully matches a `plain` word with any of these meanings."""
    lists = [each for meaning in meanings for each in VOCABULARY[meaning].items()]
    known = (f".*{e}.*" if language == "zh" else e for language, own in lists for e in own.split())
    return re.compile(f"(?:{'|'.join(known)})")


@lru_cache(maxsize=32_768)
def words_of(text: str) -> tuple[str, ...]:
    parted = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))
    return tuple(re.findall(r"[\u4e00-\u9fff]+|[^\W_\u4e00-\u9fff]+", parted))


def mentions(words: Iterable[str], *meanings: str) -> bool:
    return any(map(pattern(*meanings).fullmatch, words))


@lru_cache(maxsize=32_768)
def means(cell: Any, *meanings: str) -> bool:
    """Whether the whole cell has one of these meanings."""
    return mentions([plain(cell)], *meanings)


def where_cells(cells: Cells, test: Callable[[Any], object]) -> Mask:
    """Apply `test` once to each distinct cell."""
    passed = set(filter(test, set(cells)))
    if not passed:
        return np.zeros(len(cells), bool)
    return np.fromiter((cell in passed for cell in cells), bool, len(cells))


def is_empty(cells: Cells) -> Mask:
    try:
        spaces = np.fromiter(map(str.isspace, cells), bool, len(cells))
    except TypeError:  # a workbook has numbers among the texts
        spaces = where_cells(cells, lambda cell: isinstance(cell, str) and cell.isspace())
    return (cells == "") | spaces


def is_all_empty(cells: Cells) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in cells)
