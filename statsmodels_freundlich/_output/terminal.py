"""Sections as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._display.blocks import (
    Block,
    Facts,
    Heading,
    Items,
    Notice,
    Section,
    Table,
    Text,
    Verbatim,
    unnested,
)
from .._display.text import WIDTH, cells_filled, first_sentence, wrapped
from .._messages import count
from .text_tables import table_text


class Passage(NamedTuple):
    """Some lines, or one empty line. Warnings go to standard error."""

    text: str
    is_warning: bool = False


def in_full(sections: Iterable[Section], width: int = WIDTH) -> list[Passage]:
    """Every block, under the titles of the sections."""
    passages = []
    for section in sections:
        own: list[Passage] = []
        previous: Block | None = None
        for block in unnested(section.blocks):
            if passage := block_passage(block, width):
                in_one_list = isinstance(block, Notice) and isinstance(previous, Notice)
                if own and not in_one_list:
                    own.append(Passage(""))
                own.append(passage)
                previous = block
        if own:
            passages += [Passage(f"{section.title}\n{'=' * len(section.title)}"), *own, Passage("")]
    return passages[:-1]


def block_passage(block: Block, width: int = WIDTH, narrow: bool = False) -> Passage | None:
    """None for a picture. A `narrow` table gives up its spare columns if it does not fit."""
    text = ""
    if isinstance(block, Notice):
        return _notice(block, block.text, width)
    if isinstance(block, Text):
        text = wrapped([block.text], 0, width)
    elif isinstance(block, Heading):
        text = f"{block.text}\n{'-' * cells_filled(block.text)}"
    elif isinstance(block, Facts):
        text = aligned(block.pairs, width)
    elif isinstance(block, Items):
        text = wrapped((f"- {item}" for item in block.items), 2, width)
    elif isinstance(block, Verbatim):
        text = block.text.rstrip()
    elif isinstance(block, Table):
        text = table_text(block, width, narrow)
    return Passage(text) if text else None


def _notice(notice: Notice, text: str, width: int) -> Passage:
    is_warning = notice.level != "note"
    number = "" if notice.number is None else f"[{notice.number}] "
    first, *further = f"{'Warning' if is_warning else 'Note'}: {number}{text}".split("\n")
    # A line of its own is a command to copy, which must not be broken.
    return Passage("\n".join([wrapped([first], 4, width), *further]), is_warning)


@dataclass(eq=False)
class _Entry:
    """A block of the summary, and how it is printed at present."""

    #: None for an empty line that sets off a table.
    block: Block | None
    passage: Passage | None


def summary(
    sections: Iterable[Section], most_lines: int | None, width: int = WIDTH
) -> list[Passage]:
    """The blocks without titles, made shorter step by step until they fit in `most_lines`."""
    sections = list(sections)
    passages = _shortened([section.blocks for section in sections], most_lines, width)
    if _is_too_long(passages, most_lines) and any(section.in_short for section in sections):
        blocks = [each.in_short() if each.in_short else each.blocks for each in sections]
        passages = _shortened(blocks, most_lines, width)
    return passages


def _is_too_long(passages: Sequence[Passage], most_lines: int | None) -> bool:
    lines = sum(passage.text.count("\n") + 1 for passage in passages)
    return most_lines is not None and lines > most_lines


def _shortened(
    sections: Iterable[Iterable[Block]], most_lines: int | None, width: int
) -> list[Passage]:
    by_section = [_entries(blocks, width) for blocks in sections]
    passages = _spaced(by_section)
    for entry, shorter in _shortenings([entry for own in by_section for entry in own], width):
        if not _is_too_long(passages, most_lines):
            break
        entry.passage = shorter
        passages = _spaced(by_section)
    if _is_too_long(passages, most_lines):
        return [passage for passage in passages if passage.text]
    return passages


def _entries(blocks: Iterable[Block], width: int) -> list[_Entry]:
    entries: list[_Entry] = []
    for block in unnested(blocks):
        if passage := block_passage(block, width, narrow=True):
            pair = (block, entries[-1].block) if entries else ()
            if any(isinstance(each, Table | Verbatim) for each in pair):
                entries.append(_Entry(None, Passage("")))
            entries.append(_Entry(block, passage))
    return entries


def _spaced(by_section: Sequence[Sequence[_Entry]]) -> list[Passage]:
    passages = []
    for entries in by_section:
        if own := [entry.passage for entry in entries if entry.passage]:
            passages += [*own, Passage("")]
    return passages[:-1]


def _shortenings(entries: Sequence[_Entry], width: int) -> Iterator[tuple[_Entry, Passage | None]]:
    """Ways to save lines, the cheapest first. No warning is ever left out."""
    notices = [(each, each.block) for each in reversed(entries) if isinstance(each.block, Notice)]

    def shortened(*levels: str) -> Iterator[tuple[_Entry, Passage]]:
        for entry, notice in notices:
            if notice.level in levels:
                yield entry, _notice(notice, notice.short or notice.text, width)

    yield from shortened("note")
    yield from ((entry, None) for entry in entries if entry.block is None)
    for entry in entries:
        if isinstance(entry.block, Facts):
            line = "; ".join(f"{name}: {text}" for name, text in entry.block.pairs)
            yield entry, Passage(wrapped([f"{line}."], 0, width))
    yield from shortened("warning")
    yield from _without_optional([pair for pair in notices if pair[1].optional], width)
    yield from shortened("grave")
    for entry, notice in notices:
        if not notice.optional and notice.short in ("", notice.text):
            yield entry, _notice(notice, first_sentence(notice.text), width)


def _without_optional(
    notes: Sequence[tuple[_Entry, Notice]], width: int
) -> Iterator[tuple[_Entry, Passage | None]]:
    """Leave out one note after another. One line, where the first of them stood, says so."""
    for number, (entry, _) in enumerate(notes, 1):
        cited = [f"[{note.number}]" for _, note in notes[:number] if note.number is not None]
        among = f", with {' '.join(reversed(cited))}" if cited else ""
        text = f"--details has {count(number, 'more note')}{among}."
        yield notes[0][0], Passage(wrapped([text], 4, width))
        if number > 1:
            yield entry, None


def aligned(facts: Sequence[tuple[str, str]], width: int = WIDTH) -> str:
    if not facts:
        return ""
    indent = max(len(name) for name, _ in facts) + 2
    return wrapped((f"{name + ':':<{indent}}{text}" for name, text in facts), indent, width)
