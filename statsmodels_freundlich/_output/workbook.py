"""Tables and sections as an Excel workbook, in which users' text is never a formula."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from .._display.blocks import (
    Block,
    Depth,
    Document,
    Facts,
    Heading,
    Items,
    Notice,
    Table,
    Text,
    Verbatim,
    unnested,
)
from .._display.tables import without_empty
from .._display.text import letter, wrapped
from .._messages import label_text, require
from ..exceptions import FileError
from .files import plain_rows

ANSWER_SHEET = "answer"
_SHEET_ROWS = 1_048_575
# The characters of a paragraph that go into one row, so that it can be read without scrolling.
_LINE = 130


class Row(NamedTuple):
    cells: list[Any]
    bold: bool = False


def document_workbook(document: Document) -> bytes:
    """The sheets for programs, those of the sections, and last the answer, which is active."""
    sheets = dict(document.sheets())
    for section in document.sections:
        sheets |= section.sheets()
    return workbook_bytes(sheets, answer=list(_document_rows(document)))


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], answer: list[Row] | None = None) -> bytes:
    openpyxl = require("openpyxl", "files", "Writing .xlsx")
    lengths = {title: len(table) for title, table in sheets.items()}
    for title, length in (lengths | {ANSWER_SHEET: len(answer or ())}).items():
        if length > _SHEET_ROWS:
            raise FileError(
                f"The sheet {title!r} would have {length:,} rows, which is more than Excel can "
                "hold. Write a .csv file instead."
            )
    book = openpyxl.Workbook(write_only=True)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.sheet_view.tabSelected = False if answer else None
        rows = [Row([str(name) for name in table.columns], bold=True)]
        rows += map(Row, plain_rows(table, infinite="inf"))
        _fill(openpyxl, sheet, rows, _column_widths(table))
    if answer:
        sheet = book.create_sheet(ANSWER_SHEET)
        sheet.sheet_view.tabSelected = True
        book.active = len(sheets)
        _fill(openpyxl, sheet, answer, [28, *[20] * 15])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _column_widths(table: pd.DataFrame) -> list[int]:
    widths = []
    for name, cells in table.items():
        texts = [str(name), *(cell for cell in cells.head(200) if isinstance(cell, str))]
        widths.append(min(max(10, *map(len, texts)) + 2, 110))
    return widths


def _fill(openpyxl: Any, sheet: Any, rows: Iterable[Row], widths: list[int]) -> None:
    for place, width in enumerate(widths, 1):
        sheet.column_dimensions[openpyxl.utils.get_column_letter(place)].width = width
    bold = openpyxl.styles.Font(bold=True)

    def text_cell(text: str, is_bold: bool) -> Any:
        legal = openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.sub("", text)
        cell = openpyxl.cell.WriteOnlyCell(sheet, legal)
        cell.data_type = "s"  # or one that starts with = would be a formula
        if is_bold:
            cell.font = bold
        return cell

    for cells, is_bold in rows:
        sheet.append([text_cell(c, is_bold) if isinstance(c, str) else c for c in cells])


def _document_rows(document: Document) -> Iterator[Row]:
    yield Row([document.title], bold=True)
    sections = [section for section in document.sections if section.depth <= Depth.REPORT]
    for section in sorted(sections, key=lambda section: not section.leads):
        blocks = unnested(section.blocks)
        # Text that only explains pictures has no place here.
        if section.only_for_pictures or not blocks:
            continue
        yield Row([])
        yield Row([section.title], bold=True)
        for block in blocks:
            yield from _block_rows(block)


def _block_rows(block: Block) -> Iterator[Row]:
    if isinstance(block, Text):
        yield from _paragraph(block.text)
    elif isinstance(block, Heading):
        yield Row([block.text], bold=True)
    elif isinstance(block, Notice):
        number = "" if block.number is None else f" [{block.number}]"
        kind = "Note" if block.level == "note" else "Warning"
        yield from _paragraph(f"{kind}{number}: {block.text}")
    elif isinstance(block, Facts):
        yield from (Row([name, text]) for name, text in block.pairs)
    elif isinstance(block, Items):
        for item in block.items:
            yield from _paragraph(item)
    elif isinstance(block, Verbatim):
        yield from (Row([line]) for line in block.text.splitlines())
    elif isinstance(block, Table):
        table = without_empty(block.cells if block.numbers is None else block.numbers)
        yield Row([str(table.index.name or ""), *map(str, table.columns)], bold=True)
        for label, cells in zip(table.index, plain_rows(table, infinite="inf"), strict=True):
            yield Row([label_text(label), *cells])
        for place, note in enumerate(block.notes):
            yield from _paragraph(f"[{letter(place)}] {note}")


def _paragraph(text: str) -> Iterator[Row]:
    for line in wrapped([text], 0, _LINE).split("\n"):
        yield Row([line])
