"""The points, the excluded tubes and tables by isotherm, as DataFrames."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._tubes.grouping import Grouping
from .._tubes.inputs import NUMBERS, Inputs
from .._tubes.screening import REASONS, Tubes
from .._typing import Floats, Ints


def by_isotherm(tables: Sequence[pd.DataFrame], labels: pd.Index | None) -> pd.DataFrame:
    """Stack a table for each isotherm under its label; without `labels` there is just one."""
    if labels is None:
        return tables[0]
    stacked = pd.concat(tables)
    outer = labels.repeat([len(table) for table in tables])
    levels = [outer.get_level_values(level) for level in range(outer.nlevels)]
    return stacked.set_axis(pd.MultiIndex.from_arrays([*levels, stacked.index]))


def point_columns(
    tubes: Tubes, grouping: Grouping, weights: Floats, c_ref: float
) -> dict[str, Floats]:
    points, rows = grouping.points, grouping.rows
    ratios = np.broadcast_to(tubes.ratios(rows), rows.shape)
    return {
        "log_X": points.log_sorbed,
        "log_ce": points.log_ce,
        "X": 10**points.log_sorbed,
        "ce": c_ref * 10**points.log_ce,
        "delta": points.delta,
        "replicates": points.replicates,
        "sigma": weights**-0.5,
        "ci": grouping.point_tubes.mean(tubes.ci[rows]),
        "mass_per_volume": grouping.point_tubes.mean(ratios),
    }


def carried_columns(data: pd.DataFrame, grouping: Grouping) -> pd.DataFrame:
    """The columns of `data` that are constant within every point, with a row for each point."""
    segments = grouping.point_tubes
    used = data.iloc[grouping.rows, ~data.columns.duplicated(keep=False)]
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
