"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from .grids import Rows
from .sheet_cells import Sheet, as_shown, iso_date_as_shown, put, xml_events

_Events = Iterator[tuple[str, Element]]
_PER_DAY = {"D": 1, "H": 24, "M": 1440, "S": 86_400}
# The stored copy of another file's sheet, to which a formula refers: 'file:///old.ods'#Sheet1.
_LINKED_SHEET = re.compile(r"'.+'#.*")


def ods_sheets(archive: ZipFile) -> Iterator[Sheet]:
    hiding_styles = set()
    events = xml_events(archive.open("content.xml"))
    for event, element in events:
        name = element.get("name", "")
        if event == "end":
            if element.find("table-properties[@display='false']") is not None:
                hiding_styles.add(name)
        elif element.tag == "dde-links" or _LINKED_SHEET.fullmatch(name):
            _skip(element, events)
        elif element.tag == "table":
            uncalculated: list[tuple[int, int]] = []
            hidden = element.get("style-name") in hiding_styles
            yield Sheet(name, _rows(events, uncalculated), hidden=hidden, uncalculated=uncalculated)


def _skip(started: Element, events: _Events) -> None:
    """Pass over all that is inside an element, such as a table that is no sheet."""
    for _, element in events:
        element.clear()
        if element is started:
            return


def _rows(events: _Events, uncalculated: list[tuple[int, int]]) -> Rows:
    """The rows up to the end of the sheet. Equal rows and cells are stored once, with a count."""
    row: list[Any] = []
    number, column = 1, 0
    for event, element in events:
        if event == "start":
            if element.tag == "table":  # within a cell or a drawing
                _skip(element, events)
        elif element.tag == "table":
            return
        elif element.tag == "table-row":
            times = int(element.get("number-rows-repeated", 1))
            if row:
                yield from ((number + again, row) for again in range(times))
            row, number, column = [], number + times, 0
            element.clear()
        elif element.tag in ("table-cell", "covered-table-cell"):
            times = int(element.get("number-columns-repeated", 1))
            if element.tag == "table-cell":
                value = _value(element)
                if value == "" and _is_uncalculated(element):
                    uncalculated.append((number, column))
                put(row, column, value, times)
            column += times
            element.clear()


def _value(cell: Element) -> str | float:
    for gap in (*cell.iter("s"), *cell.iter("tab"), *cell.iter("line-break")):
        gap.text = " "
    text = "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall("p"))
    is_error = re.match(r"#[^\s\d#]|\w+ ?: ?5\d\d$", text)  # whose stored value may be 0
    if (number := cell.get("value")) and not is_error:
        return as_shown(float(number), "%" if cell.get("value-type") == "percentage" else "")
    duration = cell.get("time-value", "")
    if spans := re.findall(r"([\d.]+)([DHMS])", duration):
        days = sum(float(length) / _PER_DAY[unit] for length, unit in spans)
        return as_shown(-days if "-" in duration else days, "h")
    date = iso_date_as_shown(cell.get("date-value", ""))
    return date or cell.get("boolean-value", "").title() or cell.get("string-value") or text


def _is_uncalculated(empty_cell: Element) -> bool:
    """A formula that gave "" has a type or an empty paragraph, and is truly empty."""
    has_result = "value-type" in empty_cell.attrib or empty_cell.find("p") is not None
    return "formula" in empty_cell.attrib and not has_result
