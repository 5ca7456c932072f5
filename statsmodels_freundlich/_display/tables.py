"""Tables on their way to a file."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

_FORMULA_START = re.compile(r"[=@\t\r]|[-+](?![\d.]+$)")


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """The index as ordinary columns. A user's label that has one of our names gives way.

    Our own levels of an index, such as ``form``, come after those of the user.
    """
    taken, names = set(table.columns), []
    for name in reversed(table.index.names):
        while name is not None and name in taken:
            name = f"{name} (label)"
        taken.add(name)
        names.append(name)
    return table.rename_axis(names[::-1]).reset_index()


def without_empty(table: pd.DataFrame) -> pd.DataFrame:
    """Without the columns that say nothing in any row."""
    return table.loc[:, ~(table.isna() | table.isin(["", "-"])).all().to_numpy()]


def defused(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell
