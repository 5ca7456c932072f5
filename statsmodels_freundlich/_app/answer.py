"""The panel beside the sheet: the choices of the fit, the plot, and the sections."""

from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from markupsafe import Markup

from .._display.blocks import Block, Depth, Notice, Section, unnested
from .._display.numbers import rounded
from .._output.html import blocks_html
from .._study.curves import IsothermPlot
from ..exceptions import InputError
from . import plot
from .analyses import AnyStudy
from .rendering import render
from .settings_form import folded_settings
from .tabs import Screen

_MOST_POINTS = 2000
#: The coloured sheet shows this already.
_NOT_SHOWN = ("reading",)


class Point(NamedTuple):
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


def answer_panel(screen: Screen) -> str:
    outcome = screen.work.fitted()
    analysis, study = screen.work.analysis, outcome.study
    sections = outcome.document.sections if outcome.document else []
    sections = [section for section in sections if section.key not in _NOT_SHOWN]
    # The doubts about the reading are shown above the sheet, where they have buttons.
    asked = study.attrs["warnings"] if study else []
    summary = {
        section.key: (section.title, _html(section.blocks, asked))
        for section in sections
        if section.depth == Depth.SUMMARY
    }

    isotherms = {int(each): study.label(each) for each in study.isotherms} if study else {}
    shown = screen.view.isotherm if screen.view.isotherm in isotherms else None
    if shown is None and study and isotherms:
        shown = int(study.fitted[0]) if len(study.fitted) else next(iter(isotherms))
    figure, beside_figure = None, Markup()
    if study and shown is not None:
        figure = _figure(screen, study, shown)
        if len(isotherms) > 1 and outcome.document:
            beside_figure = _html(analysis.section_of_one(study, shown).blocks, asked)
        elif outcome.document:
            beside_figure = summary.pop("answer")[1]

    columns = _other_columns(study) if study else []
    settings = folded_settings(columns, has_temperature="temperature" in screen.work.fit)
    return render(
        "answer",
        screen=screen,
        fit=screen.work.fit,
        problem=outcome.problem,
        has_open_questions=bool(asked),
        isotherms=isotherms,
        shown=shown,
        figure=figure,
        beside_figure=beside_figure,
        summary=summary,
        folded=[section for section in sections if section.depth != Depth.SUMMARY],
        columns=columns,
        analysis=analysis,
        form=",".join(screen.work.forms),
        settings=[each for each in settings if each.key in analysis.keys],
    )


def folded_section(screen: Screen, key: str) -> str:
    document = screen.work.fitted().document
    sections: Iterable[Section] = document.sections if document else []
    for section in sections:
        if section.key == key:
            return blocks_html(section.blocks) or "There is nothing to show for these data."
    raise InputError("This result has no such section.")


def _html(blocks: Iterable[Block], said_elsewhere: Collection[str]) -> Markup:
    shown = [
        block
        for block in unnested(blocks)
        if not (isinstance(block, Notice) and block.text in said_elsewhere)
    ]
    return Markup(blocks_html(shown, pictures=False))


def _other_columns(study: AnyStudy) -> list[str]:
    """The file's own columns that came along with the tubes."""
    own = {*study.attrs["options"], "remark"}
    if study.attrs.get("temperature_column", "temperature") != "temperature":
        own.add("temperature")  # the same in kelvin
    return [name for name in study.tubes.columns if name not in own]


def _figure(screen: Screen, study: AnyStudy, isotherm: int) -> dict[str, Any]:
    data = screen.work.analysis.plot(study, isotherm)
    step = -(-len(data.tubes) // _MOST_POINTS) or 1
    tubes = data.tubes.iloc[::step]
    ce, sorbed = data.tubes["ce"].to_numpy(), data.tubes["X"].to_numpy()
    across = plot.Axis.around(ce, data.ce_title, data.log_ce, start=plot.LEFT, end=plot.RIGHT)
    up = plot.Axis.around(sorbed, data.x_title, data.log_x, start=plot.BOTTOM, end=plot.TOP)

    colourings = [name for name in study.tubes.columns if name != "remark"]
    groups, names = [0] * len(tubes), list[str]()
    if screen.view.colour_by in colourings:
        values = study.tubes[screen.view.colour_by].iloc[tubes["tube"]].reset_index(drop=True)
        groups, names = plot.colour_groups(values)
    legend = list(zip(plot.MARKERS, names, strict=False))
    if not tubes["used"].all():
        legend.append((plot.EXCLUDED, "excluded"))
    return {
        "layout": plot,
        "across": across,
        "up": up,
        "points": _points(screen, tubes.assign(group=groups), across, up),
        "step": step,
        "legend": legend,
        "colourings": colourings,
        **_curves(data, across, up),
    }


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
            label += f". Excluded: {tube['reason']}"
        point = Point(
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
