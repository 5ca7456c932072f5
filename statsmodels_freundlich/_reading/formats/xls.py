"""Workbooks of Excel 97 to 2003."""

import io
from collections.abc import Iterator
from typing import Any

from ..._messages import require
from .grids import Rows
from .sheet_cells import Sheet, as_shown


def xls_sheets(content: bytes) -> Iterator[Sheet]:
    xlrd = require("xlrd", "files", "Reading .xls")
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )

    def value_of(cell: Any) -> str | float:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        if not isinstance(cell.value, float):
            return cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        number_format = style.format_str if style else ""
        return as_shown(cell.value, number_format or "", from_1904=bool(book.datemode))

    def rows_of(sheet: Any) -> Rows:
        for place in range(sheet.nrows):
            values = sheet.row_values(place)
            while values and values[-1] == "":
                values.pop()
            yield place + 1, [value_of(cell) for cell in sheet.row_slice(place, 0, len(values))]

    for sheet in book:
        yield Sheet(sheet.name, rows_of(sheet), hidden=sheet.visibility > 0)
        book.unload_sheet(sheet.number)
