"""The plain blocks that a section is made of, and the document that holds the sections.

The terminal, the report, the workbook and the page each know how to show these blocks, and
nothing else. All text is plain text: a renderer escapes it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Text:
    """A paragraph. A "lead" states a result, and "quiet" text explains a table or a figure."""

    text: str
    style: Literal["plain", "lead", "quiet"] = "plain"


@dataclass(frozen=True)
class Heading:
    """A heading inside a section."""

    text: str


@dataclass(frozen=True)
class Notice:
    """A warning or a note. A "grave" warning means that a number may be wrong."""

    text: str
    level: Literal["grave", "warning", "note"] = "warning"
    #: The number by which a table cites it.
    number: int | None = None
    #: One sentence in its place, for a crowded summary.
    short: str = ""
    #: Whether a crowded summary may leave it to ``--details``.
    optional: bool = False


@dataclass(frozen=True)
class Facts:
    """Names, each with its text."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Items:
    """A list of sentences."""

    items: Sequence[str]


@dataclass(frozen=True)
class Verbatim:
    """Text whose lines and spaces matter, such as a recipe."""

    text: str


@dataclass(frozen=True, eq=False)
class Table:
    """A table of text. The index labels the rows, and its name heads those labels.

    A column that holds only "" and "-" is not shown.
    """

    cells: pd.DataFrame
    #: The columns of words, which are set flush left.
    left: Collection[str] = ()
    #: The columns that a narrow terminal may leave out, the least needed first.
    spare: Sequence[str] = ()
    #: Footnotes, which the cells cite by letter.
    notes: Sequence[str] = ()
    #: The same rows with unrounded numbers, which the workbook shows in place of `cells`.
    numbers: pd.DataFrame | None = None
    #: For some columns, the verdict on each cell: "pass", "marginal", "fail" or "unknown".
    verdicts: pd.DataFrame | None = None
    #: The isotherm that each row is about, so that the page can show it on a click.
    isotherms: Sequence[int] | None = None
    #: What is said if spare columns were left out.
    if_narrowed: str = ""


@dataclass(frozen=True, eq=False)
class Picture:
    """A figure that is drawn only when it is shown. The terminal and the workbook skip it."""

    #: For readers who cannot see it.
    description: str
    #: Gives a figure, or else the text of an SVG file.
    draw: Callable[[], Figure | str]
    caption: str = ""


@dataclass(frozen=True, eq=False)
class Beside:
    """Blocks with a picture, which stands next to them where there is room."""

    blocks: Sequence[Block]
    picture: Picture


@dataclass(frozen=True, eq=False)
class Gallery:
    """Small pictures of one kind, in rows."""

    pictures: Sequence[Picture]


Block = Text | Heading | Notice | Facts | Items | Verbatim | Table | Picture | Beside | Gallery


class Depth(IntEnum):
    """How far a reader must go to see a section."""

    #: In the short summary, and everywhere else.
    SUMMARY = 1
    #: Open in the report, on the workbook's last sheet, and under ``--details``.
    REPORT = 2
    #: Folded in the report, and under ``--details``.
    DETAILS = 3


@dataclass(eq=False)
class Section:
    """A heading and its blocks, which are made when they are first shown.

    A section that turns out to have no blocks is not shown.
    """

    #: Names it for the page, and is its anchor in the report.
    key: str
    title: str
    content: Callable[[], Iterable[Block]]
    depth: Depth = Depth.REPORT
    #: Whether the report and the workbook open with it.
    leads: bool = False
    #: Its sentences for the methods paragraph.
    methods: Callable[[], Iterable[str]] = tuple
    #: Its own sheets in the workbook, by name, each with its labels as ordinary columns.
    sheets: Callable[[], Mapping[str, pd.DataFrame]] = dict
    #: Whether it has nothing to say where pictures cannot be shown.
    only_for_pictures: bool = False
    #: Gives blocks that take fewer lines, for a summary that is too long in any other way.
    in_short: Callable[[], Iterable[Block]] | None = None

    @cached_property
    def blocks(self) -> list[Block]:
        return list(self.content())


@dataclass(eq=False)
class Document:
    """Everything that one analysis of one file can deliver."""

    title: str
    sections: Sequence[Section]
    #: Draws the main figure, for ``--plot``.
    figure: Callable[[], Figure]
    #: Gives the table for programs, as "csv" or as "json", with its labels as ordinary columns.
    data: Callable[[str], pd.DataFrame]
    #: Gives the recipe of this run, as TOML.
    recipe: Callable[[], str]
    #: Gives the workbook's first sheets. Those of the sections and the answer follow.
    sheets: Callable[[], Mapping[str, pd.DataFrame]] = dict
    #: Gives what is said on standard error with `data`. By default, the summary's notices.
    beside_data: Callable[[], Iterable[Block]] | None = None
    #: Gives the summary's warnings about `data` and `sheets`, where those differ from it.
    data_warnings: Callable[[], Iterable[Notice]] = tuple
    #: The most lines that the summary may take in a terminal; None for any number.
    most_lines: int | None = None

    def section(self, key: str) -> Section:
        return {section.key: section for section in self.sections}[key]


def unnested(blocks: Iterable[Block]) -> list[Block]:
    """The blocks in reading order, for a renderer that sets nothing side by side."""
    flat: list[Block] = []
    for block in blocks:
        if isinstance(block, Beside):
            flat += [*unnested(block.blocks), block.picture]
        elif isinstance(block, Gallery):
            flat += block.pictures
        else:
            flat.append(block)
    return flat
