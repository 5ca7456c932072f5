"""Several forms over the same tubes, with their residuals below."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._display.units import Units
from . import canvas, plots
from .plot_data import PlotData

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEIGHTS = (3, 1.2)
_DASHES = ("--", "-.", ":")


class FormCurve(NamedTuple):
    title: str
    #: Its place among the forms, by which it keeps its colour from one isotherm to the next.
    place: int
    drawn: PlotData


def draw_forms(
    forms: Sequence[FormCurve], curves: Axes, residuals: Axes, scale: str, units: Units
) -> None:
    """One isotherm. The first of `forms` is the best, and is drawn boldest."""
    best = forms[0].drawn
    # The mass-balance fit predicts ce, and least squares predicts X.
    predicts_ce = "ce_fitted" in best.points
    for rank, (title, place, drawn) in enumerate(forms):
        colour, points = f"C{place % 10}", drawn.points
        line = {"lw": 1.1, "ls": _DASHES[place % 3]} if rank else {"lw": 2, "ls": "-"}
        curves.plot(*drawn.curve[:2], color=colour, label=title, **line)  # type: ignore[arg-type]
        if predicts_ce:
            missed = np.log(points["ce_fitted"] / points["ce"])
        else:
            missed = points["X"] - points["X_fitted"]
        by_ce = points["ce"].argsort()
        residuals.plot(
            points["ce"][by_ce],
            missed[by_ce],
            "o-",
            color=colour,
            ms=3,
            lw=0.5,
            zorder=3 - rank / 10,
        )
    plots.draw_tubes(best, curves, "black", plots.has_linear_x([best], scale), size=7)
    plots.frame_panel([best], curves, scale)
    plots.set_title(curves, best.label, "")
    curves.legend(fontsize=9, frameon=False, labelspacing=0.25)
    curves.tick_params(labelbottom=False)
    residuals.axhline(0, color=canvas.FAINT, lw=0.6, zorder=0)
    ce_title, x_title = units.axis_titles()
    curves.set_ylabel(x_title)
    residuals.set(xlabel=ce_title, ylabel="ln(fitted ce/ce)" if predicts_ce else "X − fitted X")


def draw_all_forms(
    isotherms: Sequence[Sequence[FormCurve]], fig: Figure, scale: str, units: Units
) -> Figure:
    across = math.ceil(math.sqrt(len(isotherms)))
    down = math.ceil(len(isotherms) / across)
    fig = canvas.sized_figure(fig, max(4 * across, 6), max(4 * down, 5))
    grid = fig.add_gridspec(2 * down, across, height_ratios=HEIGHTS * down)
    for place, forms in enumerate(isotherms):
        row, column = divmod(place, across)
        curves = fig.add_subplot(grid[2 * row, column])
        residuals = fig.add_subplot(grid[2 * row + 1, column], sharex=curves)
        draw_forms(forms, curves, residuals, scale, units)
    return fig
