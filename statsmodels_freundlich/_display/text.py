"""Text as a terminal or a figure sets it."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable

WIDTH = 99


def is_wide(character: str) -> bool:
    """Whether it fills two cells of a terminal, as Chinese does."""
    return unicodedata.east_asian_width(character) in "WF"


def cells_filled(text: str) -> int:
    """The width of the text in a terminal."""
    if text.isascii():
        return len(text)
    return len(text) + sum(is_wide(character) for character in text)


def wrapped(paragraphs: Iterable[str], indent: int = 4, width: int = WIDTH) -> str:
    """Each paragraph on lines of its own, of which all but the first are indented."""
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=" " * indent, break_on_hyphens=False, break_long_words=False
    )
    return "\n".join(wrapper.fill(paragraph) for paragraph in paragraphs)


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def first_sentence(text: str) -> str:
    """A count of isotherms and the example that follows it are taken as one sentence."""
    return re.split(r"(?<=[.?]) (?!In |For example)(?=[A-Z])|\n", text, maxsplit=1)[0]


def letter(place: int) -> str:
    """The mark of a footnote: from a to z, and on from aa. Numbers are for the warnings."""
    last = chr(ord("a") + place % 26)
    return last if place < 26 else letter(place // 26 - 1) + last


def cite(notes_by_row: Iterable[Iterable[str]]) -> tuple[list[str], list[str]]:
    """The letters by which each row cites its notes, and the distinct notes in that order."""
    places: dict[str, int] = {}
    citations = []
    for notes in notes_by_row:
        cited = {places.setdefault(note, len(places)) for note in notes if note}
        citations.append(",".join(letter(place) for place in sorted(cited)))
    return citations, list(places)
