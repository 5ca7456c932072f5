"""Write files whole or not at all, and tables so that their labels stay text."""

from __future__ import annotations

import contextlib
import io
import json
import os
import re
import secrets
import shutil
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._figures import canvas
from .._messages import require
from ..exceptions import FileError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHEET_ROWS = 1_048_575
_FORMULA_START = re.compile(r"[=@\t\r]|[-+](?![\d.]+$)")


def write_whole(contents: Mapping[Path, bytes]) -> None:
    """Write all the files, or leave all as they were. A replaced one keeps its permissions."""
    targets = {path.resolve(): content for path, content in contents.items()}
    drafts = {path: path.with_name(f".{secrets.token_hex(8)}.part") for path in targets}
    backups = {path: drafts[path].with_suffix(".old") for path in targets if os.path.exists(path)}
    replaced = []
    try:
        for path, draft in drafts.items():
            draft.write_bytes(targets[path])
            if path in backups:
                shutil.copy2(path, backups[path])
                shutil.copymode(path, draft)
        for path, draft in drafts.items():
            os.replace(draft, path)
            replaced.append(path)
    except OSError as error:
        for done in replaced:
            with contextlib.suppress(OSError):
                os.replace(backups[done], done) if done in backups else done.unlink()
        raise FileError(
            f"Cannot write {path}: {error.strerror}. Check the folder, and close the file if it "
            "is open in another program."
        ) from None
    finally:
        for leftover in (*drafts.values(), *backups.values()):
            with contextlib.suppress(OSError):
                leftover.unlink()


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """The index as ordinary columns, renamed where they clash."""
    names = [f"{n} (label)" if n in table.columns else n for n in table.index.names]
    return table.rename_axis(names).reset_index()


def defused(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell


def csv_text(table: pd.DataFrame) -> str:
    safe = table.rename(columns=defused)
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].map(defused)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def _records(table: pd.DataFrame, infinite: Any = None) -> list[list[Any]]:
    """Neither JSON nor a workbook has a number for infinity."""
    cells = table.astype(object).where(table.notna(), None).to_numpy(copy=True)
    cells[table.isin([np.inf]).to_numpy()] = infinite
    cells[table.isin([-np.inf]).to_numpy()] = infinite and f"-{infinite}"
    return cells.tolist()


def json_text(table: pd.DataFrame) -> str:
    """A list with an object for each row, and null for what is not a number."""
    rows = (json.dumps(dict(zip(table.columns, row, strict=True))) for row in _records(table))
    return "[\n" + ",\n".join(rows) + "\n]\n"


def workbook_bytes(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    openpyxl = require("openpyxl", "files", "Writing .xlsx")
    book, bold = openpyxl.Workbook(write_only=True), openpyxl.styles.Font(bold=True)
    for title, table in sheets.items():
        if len(table) > _SHEET_ROWS:
            raise FileError(f"{len(table):,} rows of {title} do not fit in a sheet. Write .csv.")
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place, (name, cells) in enumerate(table.items(), 1):
            texts = [cell for cell in cells.head(200) if isinstance(cell, str)]
            width = min(max(10, *map(len, [str(name), *texts])) + 2, 110)
            sheet.column_dimensions[openpyxl.utils.get_column_letter(place)].width = width

        def text(value: str, font: Any = None, sheet: Any = sheet) -> Any:
            legal = openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE.sub("", value)
            cell = openpyxl.cell.WriteOnlyCell(sheet, legal)
            cell.data_type = "s"  # or one that starts with = would be a formula
            if font is not None:
                cell.font = font
            return cell

        sheet.append([text(str(name), bold) for name in table.columns])
        for row in _records(table, "inf"):
            sheet.append([text(cell) if isinstance(cell, str) else cell for cell in row])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def figure_bytes(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    # Text stays text in SVG, so that the reader's fonts show any script.
    settings = canvas.matplotlib("style").context({"svg.fonttype": "none", "svg.hashsalt": "0"})
    with settings, warnings.catch_warnings():
        if kind == "svg":
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure.savefig(
            buffer, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None
        )
    return buffer.getvalue()
