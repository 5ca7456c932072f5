"""A fitted parameter of each isotherm against a variable, with the regression."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Floats
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Past this many isotherms, their names would hide the points.
_MOST_NAMED = 12
# How far past the points a wide band may stretch the axis, as a multiple of their range.
_REACH = 1.0


@dataclass(frozen=True)
class EffectPlot:
    x_title: str
    y_title: str
    #: Where each isotherm stands: its value, or the number of its category.
    x: Floats
    #: The estimates, and one standard error below and above them, in three rows.
    estimates: Floats
    labels: Sequence[str]
    grid: Floats
    #: The fit on the grid and the ends of its interval, in three rows.
    fit: Floats
    categories: Sequence[str] | None
    #: False where each category has a fitted mean of its own.
    fit_is_a_curve: bool
    log_x: bool
    log_y: bool


def draw_effects(
    plots: Sequence[EffectPlot], *, ax: Axes | None = None, fig: Figure | None = None
) -> Figure:
    """A panel for each plot."""
    if ax is None:
        figure = canvas.sized_figure(fig, 0.6 + 4.4 * len(plots), 3.9)
        axes = figure.subplots(1, len(plots), squeeze=False)[0]
    else:
        axes = [ax]
    for plot, panel in zip(plots, axes, strict=True):
        _draw_fit(panel, plot)
        _draw_isotherms(panel, plot)
        _label_axes(panel, plot)
    return canvas.figure_of(axes[0])


def _draw_fit(ax: Axes, plot: EffectPlot) -> None:
    centre, lower, upper = plot.fit
    bottom, top = _visible_range(plot)
    lower, upper = lower.clip(bottom, top), upper.clip(bottom, top)
    if plot.fit_is_a_curve:
        ax.fill_between(plot.grid, lower, upper, color=canvas.INK, alpha=0.15, lw=0)
        ax.plot(plot.grid, centre, color=canvas.INK, lw=1.4)
        return
    for place, low, high in zip(plot.grid, lower, upper, strict=True):
        ax.fill_between([place - 0.3, place + 0.3], low, high, color=canvas.INK, alpha=0.15, lw=0)
    ax.hlines(centre, plot.grid - 0.3, plot.grid + 0.3, color=canvas.INK, lw=1.4)


def _visible_range(plot: EffectPlot) -> tuple[float, float]:
    """A band on few degrees of freedom is cut off, or it would squeeze the points into a line."""
    values = np.log(plot.estimates[0]) if plot.log_y else plot.estimates[0]
    span = np.ptp(values)
    if span == 0:
        return -np.inf, np.inf
    ends = np.array([values.min() - _REACH * span, values.max() + _REACH * span])
    bottom, top = np.exp(ends) if plot.log_y else ends
    return bottom, top


def _draw_isotherms(ax: Axes, plot: EffectPlot) -> None:
    x = plot.x.copy()
    if not plot.fit_is_a_curve:  # side by side within their category
        for place in plot.grid:
            own = plot.x == place
            x[own] += np.linspace(-0.25, 0.25, own.sum() + 2)[1:-1]
    estimate, lower, upper = plot.estimates
    ax.vlines(x, lower, upper, color=canvas.INK, lw=1)
    ax.plot(x, estimate, "o", color=canvas.INK, ms=4.5)
    named_on_the_axis = plot.categories is not None and set(plot.categories) == set(plot.labels)
    if len(x) > _MOST_NAMED or named_on_the_axis:
        return
    for label, place, height in zip(plot.labels, x, estimate, strict=True):
        ax.annotate(
            canvas.as_text(label, 18),
            (place, height),
            xytext=(4, 4),
            textcoords="offset points",
            fontsize=8,
            color=canvas.FAINT,
            fontfamily=canvas.fonts(label),
        )


def _label_axes(ax: Axes, plot: EffectPlot) -> None:
    ax.set_xlabel(canvas.as_text(plot.x_title, 60), fontfamily=canvas.fonts(plot.x_title))
    ax.set_ylabel(canvas.as_text(plot.y_title, 60), fontfamily=canvas.fonts(plot.y_title))
    ax.margins(x=0.1)
    if plot.categories is not None:
        crowded = canvas.text_width(plot.categories, 9) * len(plot.categories) > 3.8
        ax.set_xticks(
            range(len(plot.categories)),
            [canvas.as_text(name, 20) for name in plot.categories],
            fontsize=9,
            fontfamily=canvas.fonts(*plot.categories),
            rotation=90 if crowded else 0,
        )
    elif plot.log_x:
        canvas.log_axis(ax, "x")
    if plot.log_y:
        canvas.log_axis(ax, "y")
    else:
        canvas.linear_axis(ax)
