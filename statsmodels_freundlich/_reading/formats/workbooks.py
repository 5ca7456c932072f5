"""Workbooks, through openpyxl, xlrd and odfpy, with their error cells kept as text."""

from __future__ import annotations

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..._messages import require
from ...exceptions import FileError, FreundlichError
from .grids import MAX_BYTES, Grid, too_large

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
#: A sheet, and whether it is hidden.
Sheets = Iterator[tuple[Grid, bool]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_workbook(content: bytes) -> list[tuple[Grid, bool]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            if content.startswith(_OLE):
                return list(_xls(content))
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                    raise too_large(f"unpacks to over {MAX_BYTES // 10**6} MB")
                is_ods = "content.xml" in archive.namelist()
            return list(_ods(content) if is_ods else _xlsx(content))
    except FreundlichError:
        raise
    except Exception as error:  # each library has its own many ways to fail on a damaged file
        raise FileError(
            f"The file cannot be opened as a workbook ({error}). If it is damaged or has a "
            "password, open it and save a plain copy as .xlsx or .csv."
        ) from error


def _cell(value: Any, number_format: str | None = None) -> str | float:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell that shows 2 % holds 0.02, whatever its header says.
        shown_as_percent = (
            number_format and number_format.endswith("%") and "\\%" not in number_format
        )
        return f"{100 * value:.12g}%" if shown_as_percent else float(value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


def _xlsx(content: bytes) -> Sheets:
    openpyxl = require("openpyxl", "files", "Reading .xlsx")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows = ([_cell(c.value, c.number_format) for c in row] for row in sheet.iter_rows())
        yield Grid.from_rows(rows, sheet=sheet.title), sheet.sheet_state != "visible"


def _xls(content: bytes) -> Sheets:
    xlrd = require("xlrd", "files", "Reading .xls")
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def read(cell: Any) -> str | float:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _cell(bool(cell.value))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell(cell.value, style and style.format_str)

    for sheet in book.sheets():
        rows = ([read(cell) for cell in row] for row in sheet.get_rows())
        yield Grid.from_rows(rows, sheet=sheet.name), bool(sheet.visibility)


def _ods(content: bytes) -> Sheets:
    cell_type = require("odf.table", "files", "Reading .ods").TableCell
    with pd.ExcelFile(io.BytesIO(content), engine="odf") as book:
        for element in book.book.getElementsByType(cell_type):
            kinds = {
                key: value for key, value in element.attributes.items() if key[1] == "value-type"
            }
            if "percentage" in kinds.values():  # keep the sign, as for the other formats
                element.attributes.update(dict.fromkeys(kinds, "string"))
        for name in book.sheet_names:
            table = book.parse(name, header=None, dtype=object, na_filter=False)
            rows = ([_cell(value) for value in row] for row in table.itertuples(index=False))
            yield Grid.from_rows(rows, sheet=name), False
