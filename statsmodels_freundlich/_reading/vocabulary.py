"""Look words up in vocabulary.ini."""

from __future__ import annotations

import configparser
import functools
import re
import unicodedata
from collections.abc import Iterable
from importlib import resources

from .text import fold

_HAN = "\u4e00-\u9fff"


@functools.cache
def entries(meaning: str) -> dict[str, list[str]]:
    return {key: value.split() for key, value in _file()[meaning].items()}


@functools.cache
def _file() -> configparser.ConfigParser:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string(resources.files(__package__).joinpath("vocabulary.ini").read_text("utf-8"))
    return parser


@functools.cache
def pattern(*meanings: str) -> re.Pattern[str]:
    """What fully matches a `plain` word with any of these meanings."""
    known = [
        f".*{entry}.*" if language == "zh" else entry
        for meaning in meanings
        for language, own in entries(meaning).items()
        for entry in own
    ]
    return re.compile(f"(?:{'|'.join(known)})")


def plain(cell: object) -> str:
    """The start of a cell, in lower case and without accents."""
    text = fold(cell)[:200]
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


@functools.lru_cache(maxsize=4096)
def words_of(text: str) -> tuple[str, ...]:
    parted = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    return tuple(re.findall(rf"[{_HAN}]+|[^\W_{_HAN}]+", plain(parted)))


def mentions(words: Iterable[str], *meanings: str) -> bool:
    return any(map(pattern(*meanings).fullmatch, words))


def means(cell: object, *meanings: str) -> bool:
    """Whether the whole cell has one of these meanings."""
    return bool(pattern(*meanings).fullmatch(plain(cell)))
