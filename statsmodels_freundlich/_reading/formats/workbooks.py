"""Workbooks, as cells that come out the same from xlsx, ods and xls."""

import io
from collections import Counter
from collections.abc import Iterator
from zipfile import ZipFile

from ...exceptions import FileError, FreundlichError
from .grids import MAX_BYTES, Grid, check_limit, filled_rows, make_grid
from .ods import ods_sheets
from .sheet_cells import Sheet
from .xls import xls_sheets
from .xlsx import xlsx_sheets

_ZIP, _XLS_CONTAINER = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS_CONTAINER))


def read_workbook(content: bytes) -> list[tuple[Grid, bool]]:
    """Each sheet, and whether it is hidden."""
    grids = []
    used = Counter[str]()
    try:
        for sheet in _sheets(content):
            grid = make_grid(filled_rows(sheet.rows, used), sheet=sheet.name)
            grids.append((grid._replace(uncalculated=tuple(sheet.uncalculated)), sheet.hidden))
    except FreundlichError:
        raise
    except Exception as error:  # each library has its own many ways to fail on a damaged file
        remedy = "If it is damaged or has a password, save a plain copy as .xlsx or .csv."
        raise FileError(f"The file cannot be opened as a workbook ({error}). {remedy}") from error
    return grids


def _sheets(content: bytes) -> Iterator[Sheet]:
    if not content.startswith(_ZIP):
        return xls_sheets(content)
    archive = ZipFile(io.BytesIO(content))
    check_limit(sum(part.file_size for part in archive.filelist), MAX_BYTES, "bytes unpacked")
    if "content.xml" in archive.namelist():
        return ods_sheets(archive)
    return xlsx_sheets(archive)
