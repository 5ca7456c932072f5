"""Write files whole or not at all, and tables so that their labels stay text."""

from __future__ import annotations

import contextlib
import io
import json
import os
import secrets
import shutil
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._display.tables import defused
from .._figures import canvas
from ..exceptions import FileError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
                if done in backups:
                    os.replace(backups[done], done)
                else:
                    done.unlink()
        raise FileError(
            f"Cannot write {path}: {error.strerror}. Check the folder, and close the file if it "
            "is open in another program."
        ) from None
    finally:
        for leftover in (*drafts.values(), *backups.values()):
            with contextlib.suppress(OSError):
                leftover.unlink()


def csv_text(table: pd.DataFrame) -> str:
    safe = table.rename(columns=defused)
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].map(defused)
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.12g")


def plain_rows(table: pd.DataFrame, infinite: Any = None) -> list[list[Any]]:
    """With None for NaN, and `infinite` for infinity, which JSON and workbooks cannot hold."""
    cells = table.astype(object).where(table.notna(), None).to_numpy(copy=True)
    cells[table.isin([np.inf]).to_numpy()] = infinite
    cells[table.isin([-np.inf]).to_numpy()] = None if infinite is None else f"-{infinite}"
    return cells.tolist()


def json_text(table: pd.DataFrame) -> str:
    """A list with an object for each row, and null for what is not a number."""
    rows = (json.dumps(dict(zip(table.columns, row, strict=True))) for row in plain_rows(table))
    return "[\n" + ",\n".join(rows) + "\n]\n"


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
