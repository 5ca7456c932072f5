"""Keep desorption steps out of the fit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._messages import listing
from ..._typing import Mask
from ..doubts import Gravity, Log, typed
from ..numbers import plain_floats
from ..vocabulary import mentions, words_of
from .table import Table
from .tube_rows import where_cells

REASON = (
    "a desorption step starts from a loaded sorbent and replaced solution, so the balance of ci "
    "and ce does not give its sorbed amount"
)


def names_desorption(label: object, short: bool = False) -> bool:
    """`short` admits "des", which without an "ads" beside it may be anything."""
    words = [word.rstrip("0123456789") for word in words_of(str(label))]
    named = mentions(words, "desorption") or (short and mentions(words, "short desorption"))
    return named and len(words) < 5 and not mentions(words, "adsorption")


def drop_rows(table: Table, columns: Sequence[int], log: Log) -> tuple[Table, list[int]]:
    """Remove the rows that any of `columns` calls desorption; also say which did."""
    marking = []
    for column in columns:
        if (rows := _marked(table, column)).any():
            text = (
                f"Rows {listing(pd.unique(table.rows[rows]))} are desorption, by "
                f"{table.name(column)!r}, and are not fitted: {REASON}. If they are adsorption, "
                f"give {typed(('--ignore', table.name(column)))}."
            )
            log.add(Gravity.STOPS if rows.all() else Gravity.LEFT_OUT, text)
            table = table.take(~rows)
            marking.append(column)
    return table, marking


def _marked(table: Table, column: int) -> Mask:
    header, cells = table.headers[column], table.cells[:, column]
    if (steps := plain_floats(cells)) is not None:
        counted = header.is_desorption and np.isin(steps, range(20)).all() and 0 in steps
        return (steps > 0) & (counted and not header.unit and not header.role)
    labels = pd.unique(cells)
    if header.mentions("remark") and len(labels) > 1 and "" in labels:
        return where_cells(cells, lambda c: len(words_of(str(c))) == 1 and names_desorption(c))
    short = any(mentions(words_of(str(label)), "adsorption") for label in labels[:100])
    return where_cells(cells, lambda cell: names_desorption(cell, short))


def report_columns(table: Table, ce: Sequence[int], log: Log) -> None:
    columns = [c for c, h in enumerate(table.headers) if h.is_desorption and table.has_numbers(c)]
    if fitted := [repr(table.name(column)) for column in columns if column in ce]:
        text = f"{listing(fitted)} is fitted as adsorption, but {REASON}. Check --ce."
        log.add(Gravity.CONTRADICTED, text)
    elif names := [repr(table.name(column)) for column in columns]:
        log.note(f"Not fitted: {listing(names)}, since {REASON}.")
