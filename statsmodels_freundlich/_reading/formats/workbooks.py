"""Workbooks, as cells that come out the same from xlsx, ods and xls."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from typing import Any
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from ..._messages import require
from ...exceptions import FileError, FreundlichError
from .grids import MAX_BYTES, MAX_COLUMNS, Grid, Rows, check_limit, filled_rows, make_grid

# What in a number format does not act on the value: text, padding, colours, decimals of a second.
_INERT = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+])[^]]*]|(?<=s)[.,]0+|[^a-z0#?%]')


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))  # zip, or the container of xls


def read_workbook(content: bytes) -> list[tuple[Grid, bool]]:
    """Each sheet, and whether it is hidden."""
    try:
        if not content.startswith(b"PK"):
            sheets = _xls(content)
        else:
            book = ZipFile(io.BytesIO(content))
            check_limit(sum(part.file_size for part in book.filelist), MAX_BYTES, "bytes unpacked")
            sheets = _ods(book) if "content.xml" in book.namelist() else _xlsx(book)
        used = Counter[str]()
        return [(make_grid(filled_rows(r, used), sheet=name), hidden) for name, r, hidden in sheets]
    except FreundlichError:
        raise
    except Exception as error:  # each library has its own many ways to fail on a damaged file
        remedy = "If it is damaged or has a password, save a plain copy as .xlsx or .csv."
        raise FileError(f"The file cannot be opened as a workbook ({error}). {remedy}") from error


def _number(value: float, number_format: str, from_1904: bool = False) -> str | float:
    signs = set(_INERT.sub("", number_format.lower()))
    if not (signs & set("dmyhs") and signs <= set("dmyhsapegb")):
        return f"{100 * value:.12g}%" if "%" in signs else value  # what shows 2 % holds 0.02
    if (signs & set("dy") or signs == {"m"}) and 1 <= value < 2.9e6:
        moment = datetime(1899, 12, 30) + timedelta(1462 * from_1904, round(value * 86400))
        return str(moment).removesuffix(" 00:00:00")
    minutes, seconds = divmod(round(abs(value) * 86400, 3), 60)
    # A ratio typed as 1:5 is stored as hours and minutes, but 1:2.5 as minutes and seconds.
    clock = f"{minutes:.0f}" if seconds % 1 else f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    return f"{'-' * (value < 0)}{clock}:{seconds:02g}"


def _put(row: list[Any], column: int, value: str | float, times: int = 1) -> None:
    if value != "":
        check_limit(column + times, MAX_COLUMNS, "columns")
        row += [""] * (column - len(row))
        row[column : column + times] = [value] * times


def _elements(book: ZipFile, part: str, *tags: str) -> Iterator[Any]:
    """Stream XML without namespaces: each of `tags` at its end, and a table at both ends."""
    for event, element in iterparse(book.open(part), ("start", "end")):
        if "}" in element.tag:
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {key.rpartition("}")[2]: text for key, text in element.items()}
        if element.tag == "table" or (event == "end" and element.tag in tags):
            yield element
            element.clear()


def _xlsx(book: ZipFile) -> Iterator[tuple[str, Rows, bool]]:
    # openpyxl's own rows are padded up to the last formatted cell, which can take minutes.
    def rows(part: str) -> Rows:
        row, number, column = list[Any](), 0, 0
        for each in _elements(book, part, "c", "row"):
            if each.tag == "row":
                yield (number := int(float(each.get("r", number + 1)))), row
                row, column = [], 0
                continue
            column = place(each.get("r"))[1] if each.get("r") else column + 1
            value = each.findtext("v") or "".join(run.text or "" for run in each.iter("t"))
            if value and (kind := each.get("t", "n")) == "n":
                value = _number(float(value), styled(each.get("s", 0)), from_1904)
            elif value and kind in ("s", "b"):
                value = reader.shared_strings[int(value)] if kind == "s" else str(value == "1")
            _put(row, column - 1, value)

    openpyxl = require("openpyxl", "files", "Reading .xlsx")
    reader = openpyxl.reader.excel.ExcelReader(book.fp, read_only=True, keep_links=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
        reader.read()
    cell, first = openpyxl.cell.read_only.ReadOnlyCell, reader.wb.worksheets[0]
    styled = cache(lambda style: cell(first, 1, 1, None, style_id=int(style)).number_format)
    place, from_1904 = openpyxl.utils.coordinate_to_tuple, reader.wb.epoch.year == 1904
    for sheet, link in reader.parser.find_sheets():
        yield sheet.name, rows(link.target), sheet.state != "visible"


def _ods(book: ZipFile) -> Iterator[tuple[str, Rows, bool]]:
    def read(cell: Any) -> str | float:
        for gap in (*cell.iter("s"), *cell.iter("tab"), *cell.iter("line-break")):
            gap.text = " "
        text = "\n".join("".join(paragraph.itertext()) for paragraph in cell.findall("p"))
        if cell.get("value") and not re.match(r"#[A-Z]|Err:", text):  # an error may hold 0
            return _number(float(cell.get("value")), "%" * (cell.get("value-type") == "percentage"))
        if spans := re.findall(r"([\d.]+)([DHMS])", cell.get("time-value", "")):
            days = sum(float(n) / {"D": 1, "H": 24, "M": 1440, "S": 86400}[u] for n, u in spans)
            return _number(-days if "-" in cell.get("time-value") else days, "h")
        date = cell.get("date-value", "").removesuffix("T00:00:00").replace("T", " ")
        return date or cell.get("boolean-value", "").title() or cell.get("string-value") or text

    def rows() -> Rows:
        row, number, column = list[Any](), 1, 0
        while (each := next(stream)).tag != "table":
            times = int(each.get("number-rows-repeated") or each.get("number-columns-repeated", 1))
            if each.tag == "table-row":
                yield from ((number + again, row) for again in range(times if row else 0))
                row, number, column = [], number + times, 0
            else:
                _put(row, column, read(each) if each.tag == "table-cell" else "", times)
                column += times

    tags, hidden = ("style", "table-row", "table-cell", "covered-table-cell"), set()
    for each in (stream := _elements(book, "content.xml", *tags)):
        if each.tag == "table":
            yield each.get("name", ""), rows(), each.get("style-name") in hidden
        elif each.find("table-properties[@display='false']") is not None:
            hidden.add(each.get("name"))


def _xls(content: bytes) -> Iterator[tuple[str, Rows, bool]]:
    def read(cell: Any) -> str | float:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if not isinstance(cell.value, float):
            return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _number(cell.value, (style and style.format_str) or "", book.datemode)

    xlrd = require("xlrd", "files", "Reading .xls")
    options = dict.fromkeys(("formatting_info", "on_demand", "ragged_rows"), True)
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
    for sheet in book:
        values = map(sheet.row_values, range(sheet.nrows))
        ends = (max((c for c, value in enumerate(v, 1) if value != ""), default=0) for v in values)
        rows = ([*map(read, sheet.row_slice(place, 0, end))] for place, end in enumerate(ends))
        yield sheet.name, enumerate(rows, 1), sheet.visibility > 0
        book.unload_sheet(sheet.number)
