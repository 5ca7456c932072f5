"""Apply one layout: a row for each tube, in the model's units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..layout.survey import Layout
from ..request import ROLES
from ..text import as_labels, clean, fold


def column_name(layout: Layout, name: str) -> str:
    """The file's name for a column that is carried along, unless it is one of ours."""
    return f"{name} (file)" if name in (*ROLES, *layout.labels, "remark", "row", "sheet") else name


@np.errstate(all="ignore")  # an impossible value is for the fit to report
def tube_frame(layout: Layout, by: Sequence[str]) -> pd.DataFrame:
    """`by` names the isotherms in any sheet; one that lacks such a column has its own name there."""
    table, quantities = layout.table, layout.quantities
    shape = quantities["ce"].values.shape
    row_of_tube = np.arange(shape[0]).repeat(shape[1])
    places = {fold(table.name(column)): column for column in (*layout.others, *layout.by)}
    keys = {name: places.get(fold(name)) for name in by}
    sheet = np.full(shape[0], clean(table.grid.sheet), object)
    carried = {
        name: as_labels(sheet if c is None else table.cells[:, c]) for name, c in keys.items()
    }
    for column in layout.others:
        if table.name(column) and column not in (*keys.values(), *layout.labels.values()):
            carried[table.name(column)] = table.carried(column)
    columns: dict[str, Any] = {
        column_name(layout, n): c.array.take(row_of_tube) for n, c in carried.items()
    }
    remarks = np.full(shape, "", object)
    for role, scale in layout.scales.items():
        columns[role] = np.broadcast_to(scale(quantities[role].values), shape).ravel()
        marks = np.broadcast_to(quantities[role].marks, shape)
        marked = (marks != "") & (remarks == "") & (role != "organic_carbon")
        remarks[marked] = [f'{role} is "{mark}"' for mark in marks[marked]]
    for role, column in layout.labels.items():
        columns[role] = as_labels(table.cells[:, column]).array.take(row_of_tube)
    index = pd.Index(table.rows[row_of_tube], name="row")
    return pd.DataFrame(columns | {"remark": remarks.ravel()}, index=index)


def taken(layout: Layout) -> dict[str, str]:
    """Which column was taken for what."""
    texts = {}
    for role in layout.scales:
        source, unit = layout.sources[role], layout.quantities[role].unit
        names = ", ".join(repr(layout.table.name(column)) for column in source.columns)
        if source.recovered:
            texts[role] = f"recovered from column {names}"
        elif source.columns:
            noun = "replicate columns" if len(source.columns) > 1 else "column"
            texts[role] = f"{noun} {names}" + (f", in {unit.name}" if unit else "")
        else:
            texts[role] = f"{source.value:g}{f' {unit.name}' if unit else ''} for all tubes"
    return texts | {role: f"column {layout.table.name(c)!r}" for role, c in layout.labels.items()}
