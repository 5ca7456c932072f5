"""Apply the layouts: a row for each tube, with the account of the reading in the frame's attrs."""

from typing import Any

import numpy as np
import pandas as pd

from ..doubts import Log
from ..layout.survey import Layout
from ..request import ROLES
from ..text import as_labels, clean, fold


def join(layouts: list[Layout], extracted: bool, log: Log) -> pd.DataFrame:
    keys: dict[str, str] = {}
    for layout in sorted(layouts, key=lambda layout: -len(layout.by)):
        keys |= {fold(n): n for n in map(layout.table.name, layout.by) if fold(n) not in keys}
    frames = {clean(each.table.grid.sheet): _frame(each, keys) for each in layouts}
    first, tubes = layouts[0], next(iter(frames.values()))
    if len(frames) > 1:
        tubes = pd.concat(frames, names=["worksheet"])
        tubes.insert(0, "sheet", tubes.index.get_level_values(0))
    taken = list(map(_taken, layouts))
    sources = {r: dict.fromkeys(own[r] for own in taken if r in own) for t in taken for r in t}
    unused = (e.table.name(c) or f"no. {c + 1} (no header)" for e in layouts for c in e.unused)
    tubes.attrs = {
        "options": {role: role for role in sources} | ({"extracted": True} if extracted else {}),
        "by": ["sheet"] * (len(frames) > 1) + [_own_name(first, name) for name in keys.values()],
        "ce_unit": first.ce_unit and first.ce_unit.name,
        "sorbed_unit": next((each.sorbed_unit.name for each in layouts if each.sorbed_unit), None),
        "taken": {role: "; ".join(own) for role, own in sources.items()},
        "unused": [name for name in dict.fromkeys(unused) if fold(name) not in keys],
        "notes": list(dict.fromkeys(log.notes)),
        "warnings": log.gravest_first,
    }
    return tubes


def _own_name(layout: Layout, name: str) -> str:
    """The file's name for a column that is carried along, unless it is one of ours."""
    return f"{name} (file)" if name in (*ROLES, *layout.labels, "remark", "row", "sheet") else name


def _frame(layout: Layout, keys: dict[str, str]) -> pd.DataFrame:
    """`keys` name the isotherms in any sheet; one that lacks such a column has its name there."""
    table, shape = layout.table, layout.values["ce"].shape
    tube_rows = np.arange(shape[0]).repeat(shape[1])
    cells = {fold(table.name(c)): table.cells[:, c] for c in (*layout.others, *layout.by)}
    sheet = np.full(shape[0], clean(table.grid.sheet), object)
    carried = {name: as_labels(cells.get(folded, sheet)) for folded, name in keys.items()}
    for column in layout.others:
        if fold(table.name(column)) not in ("", *keys) and column not in layout.labels.values():
            carried[table.name(column)] = table.carried(column)
    columns: dict[str, Any] = {_own_name(layout, n): c.array[tube_rows] for n, c in carried.items()}
    remarks = np.full(shape, "", object)
    for role, values in layout.values.items():
        columns[role] = np.broadcast_to(values, shape).ravel()
        marks = np.broadcast_to(layout.quantities[role].marks, shape)
        marked = (marks != "") & (remarks == "") & (role != "organic_carbon")
        remarks[marked] = [f'{role} is "{mark}"' for mark in marks[marked]]
    columns |= {r: as_labels(table.cells[:, c]).array[tube_rows] for r, c in layout.labels.items()}
    index = pd.Index(table.rows[tube_rows], name="row")
    return pd.DataFrame(columns | {"remark": remarks.ravel()}, index=index)


def _taken(layout: Layout) -> dict[str, str]:
    texts = {}
    for role in layout.values:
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
