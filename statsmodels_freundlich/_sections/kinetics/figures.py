"""The curves over time, with their residuals. Each figure is drawn only when it is shown."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._display.blocks import Block, Gallery, Picture, Section, Text
from ..._display.numbers import confidence
from ..._figures import canvas
from ..._figures.forms import HEIGHTS
from ..._figures.plot_data import MOST_DRAWN
from ..._study.kinetics import KineticStudy, series_plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A form keeps its colour, its dashes and its marker from one figure to the next.
_STYLES = {
    "second_order": (canvas.INK, "--", "o"),
    "first_order": ("#d9730d", "-.", "s"),
    "elovich": ("#2e8b57", ":", "^"),
}
# More curves than this cannot be told apart by their colours.
_MOST_NAMED = 10


def main_figure(study: KineticStudy, chosen: Sequence[int] | None = None) -> Figure:
    """A panel for each of these series; by default for the first that were fitted."""
    chosen = list(study.fitted[:MOST_DRAWN] if chosen is None else chosen)
    across = math.ceil(math.sqrt(len(chosen)))
    down = math.ceil(len(chosen) / across)
    figure = canvas.sized_figure(canvas.detached_figure(), max(4 * across, 5), 4 * down)
    grid = figure.add_gridspec(2 * down, across, height_ratios=HEIGHTS * down)
    for place, series in enumerate(chosen):
        row, column = divmod(place, across)
        curves = figure.add_subplot(grid[2 * row, column])
        residuals = figure.add_subplot(grid[2 * row + 1, column], sharex=curves)
        _draw_series(study, series, curves, residuals)
    return figure


def _tile(study: KineticStudy, series: int) -> Figure:
    """With fixed margins, which are much quicker to draw."""
    margins = canvas.Margins(left=0.85, right=0.15, top=0.35)
    figure = canvas.sized_figure(canvas.detached_figure(), 4.2, 3.8, margins)
    curves, residuals = figure.subplots(2, sharex=True, height_ratios=HEIGHTS)
    _draw_series(study, series, curves, residuals)
    return figure


def _draw_series(study: KineticStudy, series: int, curves: Axes, residuals: Axes) -> None:
    plot, table = series_plot(study, series), study.series
    points = table.segments.span(series)
    for rank, (fit, curve) in enumerate(zip(study.fits_of(series), plot.curves, strict=True)):
        colour, dashes, marker = _STYLES[fit.form.name]
        line: dict[str, Any] = {"lw": 1.2, "ls": dashes}
        if rank == 0:
            line = {"lw": 2}
            curves.fill_between(curve.ce, curve.lower, curve.upper, color=colour, alpha=0.15, lw=0)
        curves.plot(curve.ce, curve.fitted, color=colour, label=curve.title, **line)
        missed = (table.q[points] - fit.q_fitted[points]) * study.units.q_factor
        residuals.plot(
            table.time[points], missed, color=colour, marker=marker, ms=3, lw=0.5, zorder=5 - rank
        )

    tubes = plot.tubes[plot.tubes["ce"] > 0] if plot.log_ce else plot.tubes
    used, unused = tubes[tubes["used"]], tubes[~tubes["used"]]
    curves.plot(used["ce"], used["X"], "o", color="black", ms=4)
    if len(unused):
        curves.plot(unused["ce"], unused["X"], "x", color=canvas.FAINT, label="not fitted")
    _frame(curves, plot.log_ce, used["X"].to_numpy())
    if plot.curves:
        curves.legend(fontsize=9, frameon=False, labelspacing=0.25, loc="lower right")
    if label := study.label(series):
        curves.set_title(canvas.as_text(label), fontsize=10, family=canvas.fonts(label))
    curves.set_ylabel(plot.x_title)
    curves.tick_params(labelbottom=False)
    residuals.axhline(0, color=canvas.FAINT, lw=0.6, zorder=0)
    residuals.set(xlabel=plot.ce_title, ylabel="q − fitted q")
    canvas.linear_axis(residuals)


def _frame(ax: Axes, log_time: bool, q: np.ndarray) -> None:
    """Show q from 0, and do not let a wide band flatten the points."""
    if log_time:
        canvas.log_axis(ax, "x")
    canvas.linear_axis(ax)
    lowest, highest = q.min(initial=0), q.max(initial=0)
    if highest > lowest:
        span = highest - lowest
        ax.set_ylim(lowest - 0.04 * span, min(ax.get_ylim()[1], highest + 0.3 * span))


def _overlay(study: KineticStudy) -> Figure:
    """The answer of each series, in one panel."""
    chosen = study.fitted[:MOST_DRAWN]
    labels = [study.label(series) for series in chosen] if len(chosen) <= _MOST_NAMED else []
    legend = canvas.legend_width(labels)
    margins = canvas.Margins(left=0.85, right=0.15 + legend, top=0.1)
    figure = canvas.sized_figure(canvas.detached_figure(), 5 + legend, 3, margins)
    ax, log_time = figure.add_subplot(), study.has_log_time(chosen)
    amounts = []
    for place, series in enumerate(chosen):
        plot, style = series_plot(study, series, log_time), canvas.style(place, len(chosen))
        used, answer = plot.tubes[plot.tubes["used"]], plot.curves[0]
        ax.plot(answer.ce, answer.fitted, color=style["color"], lw=1.2)
        ax.plot(used["ce"], used["X"], ls="", ms=4, **style)
        amounts.append(used["X"].to_numpy())
    _frame(ax, log_time, np.concatenate(amounts))
    time_title, q_title = study.units.axis_titles()
    ax.set(xlabel=time_title, ylabel=q_title)
    canvas.side_legend(ax, labels)
    return figure


def _caption(study: KineticStudy) -> str:
    return (
        f"The bold curve is the result, with its {confidence(study.alpha)} confidence band. The "
        "lower panel shows by how much each form misses the points."
    )


def answer_picture(study: KineticStudy) -> Picture:
    description = "The amounts sorbed over time, and the fitted curves"
    if len(study.fitted) == 1:
        return Picture(description, partial(main_figure, study), _caption(study))
    if len(study.fitted) > MOST_DRAWN:
        caption = f"The first {MOST_DRAWN} of the fitted series, with their points."
    else:
        caption = "The fitted series with their points. Each has a figure of its own below."
    return Picture(description, partial(_overlay, study), caption)


def figures_section(study: KineticStudy) -> Section:
    def content() -> Iterator[Block]:
        if len(study.fitted) <= 1:  # its figure stands with the answer
            return
        yield Text(_caption(study), "quiet")
        pictures = [
            Picture(f"The forms fitted to {study.label(series)}", partial(_tile, study, series))
            for series in study.fitted[:MOST_DRAWN]
        ]
        yield Gallery(pictures)

    return Section("figures", "Each series", content, only_for_pictures=True)
