"""The points and curves of one isotherm, each point with the row that it came from."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._display.numbers import rounded
from .._study.curves import IsothermPlot
from . import plot
from .analyses import AnyStudy
from .colouring import colour_groups, colourings, values_of
from .tabs import Screen

_MOST_POINTS = 2000


class Point(NamedTuple):
    tube: int
    x: float
    y: float
    marker: plot.Marker
    is_used: bool
    label: str
    table: int
    row: int
    is_on_sheet: bool
    #: Whether the user excluded it, so that a click brings it back.
    can_include: bool


def figure_of(screen: Screen, study: AnyStudy, isotherm: int) -> dict[str, Any]:
    """What the template of the plot needs."""
    data = screen.work.analysis.plot(study, isotherm)
    data = data._replace(tubes=_with_excluded(data.tubes, screen, study, isotherm))
    step = max(1, math.ceil(len(data.tubes) / _MOST_POINTS))
    tubes = data.tubes.iloc[::step]
    ce, sorbed = data.tubes["ce"].to_numpy(), data.tubes["X"].to_numpy()
    across = plot.Axis.around(ce, data.ce_title, data.log_ce, start=plot.LEFT, end=plot.RIGHT)
    up = plot.Axis.around(sorbed, data.x_title, data.log_x, start=plot.BOTTOM, end=plot.TOP)

    columns = colourings(study)
    groups, names = [0] * len(tubes), list[str]()
    if screen.view.colour_by in columns:
        groups, names = colour_groups(values_of(study, screen.view.colour_by, tubes["tube"]))
    legend = list(zip(plot.MARKERS, names, strict=False))
    if not tubes["used"].all():
        legend.append((plot.EXCLUDED, "excluded"))
    points = _points(screen, tubes.assign(group=groups), across, up)
    return {
        "layout": plot,
        "across": across,
        "up": up,
        "points": points,
        "first_row": min((point.row for point in points if point.is_on_sheet), default=""),
        "step": step,
        "legend": legend,
        "colourings": columns,
        **_curves(data, across, up),
    }


def _with_excluded(
    tubes: pd.DataFrame, screen: Screen, study: AnyStudy, isotherm: int
) -> pd.DataFrame:
    """Add the tubes that the user excluded, so that a click can bring them back."""
    whole = screen.work.fitted().study_of_all_rows
    if whole is None or len(whole.tubes) != len(study.tubes):
        return tubes
    every = screen.work.analysis.plot(whole, isotherm).tubes
    excluded = every[~every["tube"].isin(tubes["tube"])]
    reasons = study.tubes["remark"].to_numpy()[excluded["tube"]]
    parts = [tubes, excluded.assign(used=False, reason=reasons)]
    return pd.concat([part for part in parts if len(part)] or [tubes], ignore_index=True)


def _curves(data: IsothermPlot, across: plot.Axis, up: plot.Axis) -> dict[str, Any]:
    curves = [
        (curve.title, plot.line_through(across.positions(curve.ce), up.positions(curve.fitted)))
        for curve in data.curves
    ]
    band = ""
    if data.curves:
        best = data.curves[0]
        there_and_back = across.positions(np.concatenate([best.ce, best.ce[::-1]]))
        edges = up.positions(np.concatenate([best.upper, best.lower[::-1]]))
        band = plot.line_through(there_and_back, edges)
    return {"curves": curves, "band": band}


def _points(screen: Screen, tubes: pd.DataFrame, across: plot.Axis, up: plot.Axis) -> list[Point]:
    reading = screen.reading
    assert reading.origins is not None  # it has been fitted
    origins = reading.origins.iloc[tubes["tube"]]
    tubes = tubes.assign(
        x=across.positions_inside(tubes["ce"].to_numpy()),
        y=up.positions_inside(tubes["X"].to_numpy()),
        table=origins["table"].to_numpy(),
        row=origins["row"].to_numpy(),
    )
    on_sheet = screen.tables_on_sheet
    first, second = screen.work.analysis.symbols
    points = []
    for tube in tubes.sort_values("x").to_dict("records"):
        table = reading.recipe.tables[tube["table"]]
        is_on_sheet = tube["table"] in on_sheet
        place = f"Row {tube['row']}" if is_on_sheet else f"Sheet {table.sheet}, row {tube['row']}"
        label = f"{place}: {first} = {rounded(tube['ce'])}, {second} = {rounded(tube['X'])}"
        if not tube["used"]:
            label += f" ({tube['reason']})"
        point = Point(
            tube=tube["tube"],
            x=tube["x"],
            y=tube["y"],
            marker=plot.MARKERS[tube["group"]] if tube["used"] else plot.EXCLUDED,
            is_used=tube["used"],
            label=label,
            table=tube["table"],
            row=tube["row"],
            is_on_sheet=is_on_sheet,
            can_include=any(exclusion.row == tube["row"] for exclusion in table.exclude),
        )
        points.append(point)
    return points
