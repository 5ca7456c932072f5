"""Cells as text, free of the differences that nobody meant."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from .formats.grids import Cells

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")


def clean(cell: Any) -> str:
    """The cell as it should be shown."""
    if not isinstance(cell, str):
        return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    return " ".join(cell.split())


def fold(cell: Any) -> str:
    """The cell as it should be compared."""
    return unicodedata.normalize("NFKC", clean(cell)).casefold()


def as_labels(cells: Cells) -> pd.Series:
    """Labels that differ only in case or spaces take their first spelling; empty ones are NA."""
    codes, distinct = pd.factorize(cells)
    spelling: dict[str, str] = {}
    labels = [spelling.setdefault(fold(cell), clean(cell)) or None for cell in distinct]
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", label) for label in labels if label):
        whole = pd.array([label and int(label) for label in labels], "Int64")
        return pd.Series(whole.take(codes) if None in labels else np.array(whole, np.int64)[codes])
    return pd.Series(pd.Series(labels).array.take(codes))
