"""Join the sheets' tubes into one frame, with the account of the reading in its attrs."""

from __future__ import annotations

import pandas as pd

from ..doubts import Log
from ..layout.survey import Layout
from ..text import clean, fold
from .frame import column_name, taken, tube_frame


def join(layouts: list[Layout], extracted: bool, log: Log) -> pd.DataFrame:
    keys: dict[str, str] = {}
    sources: dict[str, dict[str, None]] = {}
    for layout in sorted(layouts, key=lambda layout: -len(layout.by)):
        for name in map(layout.table.name, layout.by):
            keys.setdefault(fold(name), name)
    for layout in layouts:
        for role, source in taken(layout).items():
            sources.setdefault(role, {})[source] = None
    frames = {clean(each.table.grid.sheet): tube_frame(each, [*keys.values()]) for each in layouts}
    first = layouts[0]
    by = [column_name(first, name) for name in keys.values()]
    if len(frames) == 1:
        (tubes,) = frames.values()
    else:
        tubes = pd.concat(frames, names=["worksheet"])
        tubes.insert(0, "sheet", tubes.index.get_level_values(0))
        by = ["sheet", *by]
    unused = (
        each.table.name(c) or f"no. {c + 1} (no header)" for each in layouts for c in each.unused
    )
    tubes.attrs = {
        "options": {role: role for role in sources} | ({"extracted": True} if extracted else {}),
        "by": by,
        "ce_unit": first.ce_unit and first.ce_unit.name,
        "sorbed_unit": next((each.sorbed_unit.name for each in layouts if each.sorbed_unit), None),
        "taken": {role: "; ".join(own) for role, own in sources.items()},
        "unused": [name for name in dict.fromkeys(unused) if fold(name) not in keys],
        "notes": log.notes,
        "warnings": log.gravest_first,
    }
    return tubes
