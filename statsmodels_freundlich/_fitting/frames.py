"""The points, the excluded tubes and tables by isotherm, as DataFrames."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._tubes.inputs import NUMBERS, Inputs
from .._tubes.screening import REASONS
from .._typing import Floats, Ints
from .tube_table import Batch


def by_isotherm(tables: Sequence[pd.DataFrame], labels: pd.Index | None) -> pd.DataFrame:
    """Stack a table for each isotherm under its label; without `labels` there is just one."""
    if labels is None:
        return tables[0]
    stacked = pd.concat(tables)
    outer = labels.repeat([len(table) for table in tables])
    levels = [outer.get_level_values(level) for level in range(outer.nlevels)]
    return stacked.set_axis(pd.MultiIndex.from_arrays([*levels, stacked.index]))


def points_frame(batch: Batch, own: dict[str, Floats], source: pd.DataFrame | None) -> pd.DataFrame:
    """A model's points: their `own` columns, after those of `source` that are constant in each."""
    if source is None:
        return pd.DataFrame(own).rename_axis("point")
    table, isotherms = _carried_columns(source, batch), batch.table.isotherms
    first_tubes = batch.table_rows(batch.grouping.rows[batch.grouping.point_tubes.starts])
    for name, key in zip(isotherms.index.names, isotherms.keys, strict=False):
        if name not in source.columns:
            table[name] = key.iloc[first_tubes].array
    users = {"ci", "mass_per_volume"}.intersection(table.columns)  # a formula means the user's
    return table.assign(**{k: v for k, v in own.items() if k not in users}).rename_axis("point")


def _carried_columns(data: pd.DataFrame, batch: Batch) -> pd.DataFrame:
    """The columns of `data` that are constant within every point, with a row for each point."""
    segments = batch.grouping.point_tubes
    used = data.iloc[batch.table_rows(batch.grouping.rows), ~data.columns.duplicated(keep=False)]
    constant = []
    for name in used.columns:
        try:
            codes = pd.factorize(used[name])[0]
        except (TypeError, NotImplementedError):  # cells that hold lists or the like
            continue
        if (codes == segments.spread(codes[segments.starts])).all():
            constant.append(name)
    return used.iloc[segments.starts][constant].reset_index(drop=True)


def excluded_tubes(inputs: Inputs, status: Ints, data: pd.DataFrame | None) -> pd.DataFrame:
    """The input's own rows for the excluded tubes, and why."""
    rows = np.flatnonzero(status)
    if data is None:
        left_out = inputs.take(rows)
        numbers = {name: v for name, v in left_out.values.items() if name in NUMBERS}
        table = pd.DataFrame(numbers, index=left_out.rows)
    else:
        table = data.iloc[rows].rename(columns={"reason": "reason (input)"})
    return table.assign(reason=pd.Series(REASONS).array.take(status[rows].astype(np.intp)))
