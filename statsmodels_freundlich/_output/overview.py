"""Tables of results, rounded for people to read."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from .._display.numbers import percent
from .._display.parameters import Shown
from .._display.text import is_wide
from .._messages import label_text

FLUSH_LEFT = ("notes", "verdict", "parameter", "unit")


class Section(NamedTuple):
    """A part of the output that the terminal and the report both show."""

    title: str
    text: Sequence[str] = ()
    #: Of text; the name of its index heads the labels.
    table: pd.DataFrame | None = None
    #: Those that the table cites by letter.
    notes: Sequence[str] = ()


def estimates(
    parameters: Iterable[Shown], labels: pd.Index, alpha: float, cvs: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Estimates and intervals as text, with CVs if there is a table that has them."""
    shown = {}
    for each in parameters:
        symbol = each.symbol.partition(" ")[0]
        shown[each.heading] = each.estimates()
        if cvs is not None:
            shown[f"CV({symbol})"] = cvs[f"{each.name}_cv"].map(percent).tolist()
        shown[f"{100 * (1 - alpha):g} % for {symbol}"] = each.intervals()
    return pd.DataFrame(shown, [label_text(label) for label in labels])


def without_empty(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that say nothing in any row."""
    return table.loc[:, ~(table.isna() | table.isin(["", "-"])).all().to_numpy()]


def with_notes(
    shown: pd.DataFrame, notes: Iterable[Iterable[str]]
) -> tuple[pd.DataFrame, list[str]]:
    """Add a column that cites each row's notes by `letter`; also return the notes."""
    places: dict[str, int] = {}

    def cite(own: Iterable[str]) -> str:
        cited = (places.setdefault(note, len(places)) for note in own if note)
        return ",".join(map(letter, sorted(cited)))

    return shown.assign(notes=[cite(own) for own in notes]), list(places)


def letter(place: int) -> str:
    """From a to z, and on from aa. Numbers are for the warnings."""
    return (letter(place // 26 - 1) if place >= 26 else "") + chr(ord("a") + place % 26)


def section_text(section: Section, left: Collection[str] = FLUSH_LEFT) -> str:
    parts = [
        section.title and f"{section.title}\n{'-' * len(section.title)}",
        wrapped(section.text, 0),
    ]
    table = "" if section.table is None else plain_table(section.table, left)
    notes = wrapped(f"[{letter(place)}] {note}" for place, note in enumerate(section.notes))
    return "\n\n".join(filter(None, ["\n".join(filter(None, parts)), table, notes]))


def wrapped(lines: Iterable[str], indent: int = 4, width: int = 99) -> str:
    wrapper = textwrap.TextWrapper(width, subsequent_indent=" " * indent, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, lines))


def aligned(facts: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in facts) + 2
    return wrapped((f"{name + ':':<{width}}{text}" for name, text in facts), width)


def plain_table(table: pd.DataFrame, left: Collection[str] = FLUSH_LEFT) -> str:
    """Columns of text side by side, the index and those in `left` flush left."""
    table = without_empty(table)
    columns = [_padded("", table.index, str.ljust)]
    columns += [
        _padded(n, cells, str.ljust if n in left else str.rjust) for n, cells in table.items()
    ]
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _padded(heading: str, cells: Any, pad: Callable[[str, int], str]) -> list[str]:
    texts = [heading, *map(str, cells.tolist())]
    extra = [0 if text.isascii() else sum(map(is_wide, text)) for text in texts]
    width = max(len(text) + more for text, more in zip(texts, extra, strict=True))
    return [pad(text, width - more) for text, more in zip(texts, extra, strict=True)]
