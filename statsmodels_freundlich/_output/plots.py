"""Plots of fitted isotherms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._findings.finding import LEAST_DELTA
from .._fitting.record import FittedIsotherms
from .._messages import check_choice
from .._paper.estimates import LineEstimates
from . import canvas
from .canvas import ALARM, FAINT
from .overview import rounded
from .plot_data import PlotData

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A band or an error bar that reaches further than this from the data runs off the plot.
_REACH = 3.0
# On linear axes, an X further below 0 than this share of the highest sits on the lower edge.
_DEPTH = 0.3


def draw_fits(
    isotherms: Sequence[PlotData],
    ax: Axes | None,
    fig: Figure | None,
    scale: str,
    alpha: float,
    ce_unit: str | None = None,
) -> Figure:
    """A panel for each isotherm, or all of them in `ax`."""
    check_choice("scale", scale, ("log", "linear"))
    x_title, y_title = canvas.axis_titles(ce_unit)
    if ax is not None or len(isotherms) == 1:
        ax = canvas.one_axes(ax, fig, 6, 4.4)
        draw_panel(isotherms, ax, scale)
        ax.set(xlabel=x_title, ylabel=y_title)
        if len(isotherms) == 1:
            ax.legend(*_key(isotherms, scale, alpha), fontsize=8, frameon=False, loc="upper left")
        canvas.side_legend(ax, [drawn.label for drawn in isotherms])
        return canvas.figure_of(ax)
    across = len(isotherms) if len(isotherms) < 4 else math.ceil(math.sqrt(len(isotherms)))
    down = math.ceil(len(isotherms) / across)
    fig = canvas.sized_figure(fig, max(2.9 * across, 7), 2.5 * down + 0.8)
    for place, drawn in enumerate(isotherms, 1):
        draw_panel([drawn], fig.add_subplot(down, across, place), scale)
    fig.supxlabel(x_title)
    fig.supylabel(y_title)
    outside = "outside " if fig.get_constrained_layout() else ""
    key = _key(isotherms, scale, alpha)
    fig.legend(*key, loc=f"{outside}upper center", ncols=5, fontsize=8, frameon=False)  # type: ignore[call-overload]
    return fig


def draw_panel(isotherms: Sequence[PlotData], ax: Axes, scale: str) -> None:
    shown = np.concatenate([[*drawn.tubes[1], *drawn.curve[1]] for drawn in isotherms])
    highest = shown.max()
    for place, drawn in enumerate(isotherms):
        look = canvas.style(place, len(isotherms))
        ce, fitted, lower, upper = drawn.curve
        points, colour = drawn.points, look["color"]
        ax.fill_between(ce, lower, upper, color=colour, alpha=0.15, lw=0)
        ax.plot(ce, fitted, color=colour, lw=1.2)
        bars = [points.X * (1 - 10**-points.sd), points.X * (10**points.sd - 1)]
        ax.errorbar(points.ce, points.X, np.array(bars), ls="", ms=5, capsize=2, lw=1, **look)
        ax.plot(*drawn.tubes, ".", color="black" if len(isotherms) == 1 else colour, ms=3, zorder=4)
        ce, sorbed = drawn.excluded
        drawable = (ce > 0) & (sorbed > 0) if scale == "log" else sorbed > -_DEPTH * highest
        ax.plot(ce[drawable], sorbed[drawable], "x", color=ALARM, ms=5)
        # A blank's ce may lie decades off, and must not squeeze the isotherm into a corner.
        below, left = ce[(ce > 0) & ~drawable], drawn.tubes[0].min() / _REACH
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
        lowest = min(0, *(drawn.excluded[1].min(initial=0) for drawn in isotherms))
        top = min(ax.get_ylim()[1], 1.5 * highest)
        ax.set_ylim(max(lowest, -_DEPTH * highest) - 0.04 * top, top)
        ax.yaxis.set_major_formatter("{x:g}")  # a common factor would overprint the title
    if len(isotherms) == 1:
        (drawn,) = isotherms
        estimates = f"KF = {rounded(drawn.results['kf'])}, N = {drawn.results['exponent']:.3f}"
        ax.set_title(f"{canvas.as_text(drawn.label)}\n{estimates}".strip(), fontsize=10)


def _key(isotherms: Sequence[PlotData], scale: str, alpha: float) -> tuple[list[Any], list[str]]:
    line, patch = canvas.matplotlib("lines").Line2D, canvas.matplotlib("patches").Patch
    key = {
        "tube": line([], [], ls="", marker=".", color="black", ms=3),
        "point ± σ": line([], [], ls="", marker="o", color=canvas.INK, ms=5),
        f"line, {100 * (1 - alpha):g} % band": (
            patch(color=canvas.INK, alpha=0.15, lw=0),
            line([], [], color=canvas.INK),
        ),
    }
    ce, sorbed = np.concatenate([drawn.excluded for drawn in isotherms], axis=1)
    if (len(ce) and scale == "linear") or ((ce > 0) & (sorbed > 0)).any():
        key["excluded"] = line([], [], ls="", marker="x", color=ALARM, ms=5)
    depth = 0 if scale == "log" else _DEPTH * min(drawn.curve[1].max() for drawn in isotherms)
    if ((ce > 0) & (sorbed <= -depth)).any():
        key["excluded, X ≤ 0"] = line([], [], ls="", marker="v", color=ALARM, ms=5)
    return list(key.values()), list(key)


def draw_diagnostics(
    isotherms: Sequence[PlotData], fig: Figure | None, ce_unit: str | None = None
) -> Figure:
    labels = [drawn.label for drawn in isotherms]
    fig = canvas.sized_figure(
        fig, 10 + canvas.legend_width(labels), 3.3 if len(isotherms) < 13 else 4.4
    )
    residuals, deltas, weights = axes = fig.subplots(1, 3)
    for place, drawn in enumerate(isotherms):
        points, look = drawn.points.sort_values("ce"), canvas.style(place, len(isotherms))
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
    record: FittedIsotherms, isotherms: list[int], ax: Axes | None, fig: Figure | None, alpha: float
) -> Figure:
    estimates, labels = record.estimates, [record.label(isotherm) for isotherm in isotherms]
    assert isinstance(estimates, LineEstimates)
    kf, exponent = (record.columns(alpha)[name][isotherms] for name in ("kf", "exponent"))
    ax = canvas.one_axes(ax, fig, 5.5 + canvas.legend_width(labels), 4.4)
    for place, isotherm in enumerate(isotherms):
        look, region = canvas.style(place, len(labels)), estimates.region(isotherm, alpha)
        if len(labels) <= 5:  # more shades would add up to one
            ax.fill(*region, color=look["color"], alpha=0.15, lw=0)
        ax.plot(*region, color=look["color"], lw=1)
        ax.plot(kf[place], exponent[place], ms=5, **look)
    title = f"Joint {100 * (1 - alpha):g} % confidence region"
    ax.set(title=title, xlabel="KF (L/kg)", ylabel="N (1/n)")
    ax.set_xscale("log")
    if len(labels) > 1:  # one vague isotherm must not shrink all the others to dots
        ax.set_xlim(*np.clip(ax.get_xlim(), kf.min() / 30, kf.max() * 30))
        ax.set_ylim(*np.clip(ax.get_ylim(), exponent.min() - 0.5, exponent.max() + 0.5))
    canvas.log_axis(ax, "x")
    canvas.side_legend(ax, labels)
    return canvas.figure_of(ax)
