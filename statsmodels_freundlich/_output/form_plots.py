"""Several forms over the same tubes, with their residuals below."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._figures import canvas, plots
from .._figures.plot_data import PlotData
from .fitted_file import FittedFile

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEIGHTS = (3, 1.2)
_DASHES = ("-", "--", "-.", ":")


def draw_forms(fitted_file: FittedFile, isotherm: int, curves: Axes, residuals: Axes) -> None:
    """A form keeps its colour from one isotherm to the next; the best is drawn boldest."""
    assert fitted_file.ranking
    order = [
        p for p in fitted_file.ranking.order[:, isotherm] if isotherm in fitted_file.fits[p].drawn
    ]
    drawn = [fitted_file.fits[place].drawn[isotherm] for place in order]
    ce_title, x_title = canvas.axis_titles(fitted_file.ce_unit)
    if fitted_file.field_units:
        unit, change = fitted_file.field_units.conversion("X")
        x_title, drawn = f"X ({unit})", [_rescaled(each, change) for each in drawn]
    best = drawn[0]
    for rank, (place, each) in enumerate(zip(order, drawn, strict=True)):
        colour, points = f"C{place % 10}", each.points
        curves.plot(
            *each.curve[:2],
            color=colour,
            lw=1.1 if rank else 2,
            ls=_DASHES[1 + place % 3] if rank else "-",
            label=fitted_file.fits[place].form.title,
        )
        by_ce = points["ce"].argsort()
        missed = np.log(points["ce_fitted"] / points["ce"])[by_ce]
        residuals.plot(
            points["ce"][by_ce], missed, "o-", color=colour, ms=3, lw=0.5, zorder=3 - rank / 10
        )
    plots.draw_tubes(best, curves, "black", best.needs_linear_x, size=7)
    plots.frame_panel([best], curves, "linear" if best.needs_linear_x else "log")
    plots.set_title(curves, best.label, "")
    curves.legend(fontsize=9, frameon=False, labelspacing=0.25)
    curves.tick_params(labelbottom=False)
    residuals.axhline(0, color=canvas.FAINT, lw=0.6, zorder=0)
    curves.set_ylabel(x_title)
    residuals.set(xlabel=ce_title, ylabel="ln(fit/ce)")


def _rescaled(drawn: PlotData, change: float) -> PlotData:
    by_row = np.array([[1], [change], [change], [change]])
    tubes, excluded = drawn.tubes * by_row[:2], drawn.excluded * by_row[:2]
    return drawn._replace(tubes=tubes, excluded=excluded, curve=drawn.curve * by_row)


def draw_all_forms(fitted_file: FittedFile, isotherms: Sequence[int], fig: Figure) -> Figure:
    across = math.ceil(math.sqrt(len(isotherms)))
    down = math.ceil(len(isotherms) / across)
    fig = canvas.sized_figure(fig, max(4 * across, 6), max(4 * down, 5.5))
    grid = fig.add_gridspec(2 * down, across, height_ratios=HEIGHTS * down)
    for place, isotherm in enumerate(isotherms):
        row, column = divmod(place, across)
        curves = fig.add_subplot(grid[2 * row, column])
        draw_forms(
            fitted_file, isotherm, curves, fig.add_subplot(grid[2 * row + 1, column], sharex=curves)
        )
    return fig
