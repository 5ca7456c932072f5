"""Plots of fitted isotherms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._fitting.findings import LEAST_DELTA
from .._messages import check_choice
from . import canvas
from .canvas import ALARM, FAINT
from .overview import rounded
from .views import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A band or an error bar that reaches further than this from the data runs off the plot.
_REACH = 3.0
# On linear axes, an X further below 0 than this share of the highest sits on the lower edge.
_DEPTH = 0.3


def draw_fits(
    views: Sequence[View],
    ax: Axes | None,
    fig: Figure | None,
    scale: str,
    alpha: float,
    ce_unit: str | None = None,
) -> Figure:
    """A panel for each isotherm, or all of them in `ax`."""
    check_choice("scale", scale, ("log", "linear"))
    x_title, y_title = canvas.axis_titles(ce_unit)
    if ax is not None or len(views) == 1:
        ax = canvas.one_axes(ax, fig, 6, 4.4)
        draw_panel(views, ax, scale)
        ax.set(xlabel=x_title, ylabel=y_title)
        if len(views) == 1:
            ax.legend(*_key(views, scale, alpha), fontsize=8, frameon=False, loc="upper left")
        canvas.side_legend(ax, [view.label for view in views])
        return canvas.figure_of(ax)
    across = len(views) if len(views) < 4 else math.ceil(math.sqrt(len(views)))
    down = math.ceil(len(views) / across)
    fig = canvas.sized_figure(fig, max(2.9 * across, 7), 2.5 * down + 0.8)
    for place, view in enumerate(views, 1):
        draw_panel([view], fig.add_subplot(down, across, place), scale)
    fig.supxlabel(x_title)
    fig.supylabel(y_title)
    outside = "outside " if fig.get_constrained_layout() else ""
    key = _key(views, scale, alpha)
    fig.legend(*key, loc=f"{outside}upper center", ncols=5, fontsize=8, frameon=False)  # type: ignore[call-overload]
    return fig


def draw_panel(views: Sequence[View], ax: Axes, scale: str) -> None:
    shown = np.concatenate([[*view.tubes[1], *view.curve[1]] for view in views])
    highest = shown.max()
    for place, view in enumerate(views):
        look = canvas.style(place, len(views))
        ce, fitted, lower, upper = view.curve
        points, colour = view.points, look["color"]
        ax.fill_between(ce, lower, upper, color=colour, alpha=0.15, lw=0)
        ax.plot(ce, fitted, color=colour, lw=1.2)
        bars = [points.X * (1 - 10**-points.sd), points.X * (10**points.sd - 1)]
        ax.errorbar(points.ce, points.X, np.array(bars), ls="", ms=5, capsize=2, lw=1, **look)
        ax.plot(*view.tubes, ".", color="black" if len(views) == 1 else colour, ms=3, zorder=4)
        ce, sorbed = view.excluded
        drawable = (ce > 0) & (sorbed > 0) if scale == "log" else sorbed > -_DEPTH * highest
        ax.plot(ce[drawable], sorbed[drawable], "x", color=ALARM, ms=5)
        # A blank's ce may lie decades off, and must not squeeze the isotherm into a corner.
        below, left = ce[(ce > 0) & ~drawable], view.tubes[0].min() / _REACH
        for at, marker in ((below[below >= left], "v"), (np.full(sum(below < left), left), "<")):
            edge = ax.get_xaxis_transform()
            ax.plot(at, np.full(len(at), 0.03), marker, color=ALARM, ms=5, transform=edge)
    if scale == "log":
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, shown.min() / _REACH), min(high, highest * _REACH))
        canvas.log_axis(ax, "x")
        canvas.log_axis(ax, "y")
    else:
        lowest = min(0, *(view.excluded[1].min(initial=0) for view in views))
        top = min(ax.get_ylim()[1], 1.5 * highest)
        ax.set_ylim(max(lowest, -_DEPTH * highest) - 0.04 * top, top)
        ax.yaxis.set_major_formatter("{x:g}")  # a common factor would overprint the title
    if len(views) == 1:
        (view,) = views
        estimates = f"KF = {rounded(view.kf)}, N = {view.exponent:.3f}"
        ax.set_title(f"{canvas.as_text(view.label)}\n{estimates}".strip(), fontsize=10)


def _key(views: Sequence[View], scale: str, alpha: float) -> tuple[list[Any], list[str]]:
    line, patch = canvas.matplotlib("lines").Line2D, canvas.matplotlib("patches").Patch
    key = {
        "tube": line([], [], ls="", marker=".", color="black", ms=3),
        "point ± σ": line([], [], ls="", marker="o", color=canvas.INK, ms=5),
        f"line, {100 * (1 - alpha):g} % band": (
            patch(color=canvas.INK, alpha=0.15, lw=0),
            line([], [], color=canvas.INK),
        ),
    }
    ce, sorbed = np.concatenate([view.excluded for view in views], axis=1)
    if (len(ce) and scale == "linear") or ((ce > 0) & (sorbed > 0)).any():
        key["excluded"] = line([], [], ls="", marker="x", color=ALARM, ms=5)
    depth = 0 if scale == "log" else _DEPTH * min(view.curve[1].max() for view in views)
    if ((ce > 0) & (sorbed <= -depth)).any():
        key["excluded, X ≤ 0"] = line([], [], ls="", marker="v", color=ALARM, ms=5)
    return list(key.values()), list(key)


def draw_diagnostics(
    views: Sequence[View], fig: Figure | None, ce_unit: str | None = None
) -> Figure:
    labels = [view.label for view in views]
    fig = canvas.sized_figure(
        fig, 10 + canvas.legend_width(labels), 3.3 if len(views) < 13 else 4.4
    )
    residuals, deltas, weights = axes = fig.subplots(1, 3)
    for place, view in enumerate(views):
        points, look = view.points.sort_values("ce"), canvas.style(place, len(views))
        residuals.plot(points.ce, points.residual, ls="", ms=4, **look)
        by_level = points.sort_values("ci")
        deltas.plot(by_level.ci, 100 * by_level.delta, lw=0.7, ms=4, **look)
        weights.plot(points.ce, 100 * points.weight_share, lw=0.7, ms=4, **look)
    for height, dashes in ((0, "-"), (-2, ":"), (2, ":")):
        residuals.axhline(height, color=FAINT, lw=0.8, ls=dashes)
    deltas.axhline(100 * LEAST_DELTA, color=ALARM, lw=1, ls="--")
    deltas.text(
        0.02, 100 * LEAST_DELTA + 1, "30 %", color=ALARM, transform=deltas.get_yaxis_transform()
    )
    ce_title = canvas.axis_titles(ce_unit)[0]
    residuals.set(title="Residuals", xlabel=ce_title, ylabel="standardised residual")
    deltas.set(title="Sorbed, by level", xlabel=f"ci{ce_title[2:]}", ylabel="δ (%)", ylim=(0, 104))
    weights.set(title="Weights", xlabel=ce_title, ylabel="share of the isotherm's weight (%)")
    weights.set_ylim(bottom=0)
    residuals.sharex(weights)
    for ax in axes:
        canvas.log_axis(ax, "x")
    canvas.side_legend(weights, labels)
    return fig


def draw_regions(
    views: Sequence[View], ax: Axes | None, fig: Figure | None, alpha: float
) -> Figure:
    labels = [view.label for view in views]
    ax = canvas.one_axes(ax, fig, 5.5 + canvas.legend_width(labels), 4.4)
    for place, view in enumerate(views):
        look = canvas.style(place, len(views))
        if len(views) <= 5:  # more shades would add up to one
            ax.fill(*view.region, color=look["color"], alpha=0.15, lw=0)
        ax.plot(*view.region, color=look["color"], lw=1)
        ax.plot(view.kf, view.exponent, ms=5, **look)
    title = f"Joint {100 * (1 - alpha):g} % confidence region"
    ax.set(title=title, xlabel="KF (L/kg)", ylabel="N (1/n)")
    ax.set_xscale("log")
    if len(views) > 1:  # one vague isotherm must not shrink all the others to dots
        kf, exponent = np.array([(view.kf, view.exponent) for view in views]).T
        ax.set_xlim(*np.clip(ax.get_xlim(), kf.min() / 30, kf.max() * 30))
        ax.set_ylim(*np.clip(ax.get_ylim(), exponent.min() - 0.5, exponent.max() + 0.5))
    canvas.log_axis(ax, "x")
    canvas.side_legend(ax, labels)
    return canvas.figure_of(ax)
