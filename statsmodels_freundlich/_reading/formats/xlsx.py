"""Excel's workbooks. openpyxl reads their styles and strings, and we stream their cells.

openpyxl's own rows are padded up to the last formatted cell, which can take minutes.
"""

import io
import re
import warnings
from collections.abc import Iterator
from typing import IO, Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from ..._messages import require
from .grids import Rows
from .sheet_cells import Sheet, as_shown, iso_date_as_shown, put, xml_events

# "Strict Open XML" has the same parts under other names, which openpyxl does not know.
_USUAL_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": (
        b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
# XML cannot hold control characters, so a carriage return is stored as _x000D_.
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")


def xlsx_sheets(archive: ZipFile) -> Iterator[Sheet]:
    book = _Book(archive)
    for sheet, link in book.reader.parser.find_sheets():
        uncalculated: list[tuple[int, int]] = []
        rows = book.rows(link.target, uncalculated)
        yield Sheet(sheet.name, rows, hidden=sheet.state != "visible", uncalculated=uncalculated)


class _Book:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.openpyxl = require("openpyxl", "files", "Reading .xlsx")
        self.reader = self.openpyxl.reader.excel.ExcelReader(
            _with_usual_namespaces(archive), read_only=True, keep_links=False
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            self.reader.read()
        self.from_1904 = self.reader.wb.epoch.year == 1904
        self.number_formats: dict[str, str] = {}

    def rows(self, part: str, uncalculated: list[tuple[int, int]]) -> Rows:
        """The rows of a sheet. Rows and cells need not give their addresses."""
        row: list[Any] = []
        number, column = 0, -1
        for event, element in xml_events(self.archive.open(part)):
            if element.tag == "row" and event == "start":
                number = int(float(element.get("r", number + 1)))
                row, column = [], -1
            elif element.tag == "row":
                yield number, row
                element.clear()
            elif element.tag == "c" and event == "end":
                if address := element.get("r"):
                    column = self.openpyxl.utils.coordinate_to_tuple(address)[1] - 1
                else:
                    column += 1
                value = self._value(element)
                if value == "" and _is_uncalculated(element):
                    uncalculated.append((number, column))
                put(row, column, value)
                element.clear()

    def _value(self, cell: Element) -> str | float:
        stored = cell.findtext("v") or "".join(run.text or "" for run in cell.iter("t"))
        kind = cell.get("t", "n")
        if not stored:
            return ""
        if kind == "n":
            return as_shown(float(stored), self._number_format(cell.get("s", "0")), self.from_1904)
        if kind == "b":
            return str(stored == "1")
        if kind == "d":
            return iso_date_as_shown(stored)
        text = self.reader.shared_strings[int(stored)] if kind == "s" else stored
        return _ESCAPED_CONTROL.sub(lambda escape: chr(int(escape[1], 16)), text)

    def _number_format(self, style: str) -> str:
        if style not in self.number_formats:
            cell = self.openpyxl.cell.read_only.ReadOnlyCell(
                self.reader.wb.worksheets[0], row=1, column=1, value=None, style_id=int(style)
            )
            self.number_formats[style] = cell.number_format
        return self.number_formats[style]


def _is_uncalculated(empty_cell: Element) -> bool:
    """A formula that gave "" is stored as text with an empty value, and is truly empty."""
    gave_empty_text = empty_cell.get("t") == "str" and empty_cell.find("v") is not None
    return empty_cell.find("f") is not None and not gave_empty_text


def _with_usual_namespaces(archive: ZipFile) -> IO[bytes] | None:
    """The workbook's file, or a copy that openpyxl can read if it is a strict one."""
    links = [name for name in archive.namelist() if name.endswith(".rels")]
    if not any(b"purl.oclc.org/ooxml" in archive.read(name) for name in links):
        return archive.fp
    file = io.BytesIO()
    with ZipFile(file, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _USUAL_NAMESPACES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return file
