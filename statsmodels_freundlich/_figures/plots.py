"""Plots of fitted isotherms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._display.units import UNKNOWN_UNITS, Units
from .._findings.finding import LEAST_DELTA
from .._fitting.record import FittedIsotherms
from .._messages import check_choice
from .._paper.estimates import LineEstimates
from . import canvas
from .canvas import ALARM, FAINT
from .plot_data import PlotData

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# A band or an error bar that reaches further than this from the data runs off the plot.
REACH = 3.0
# On linear axes, an X further below 0 than this share of the highest sits on the lower edge.
_DEPTH = 0.3


def draw_fits(
    isotherms: Sequence[PlotData],
    ax: Axes | None,
    fig: Figure | None,
    scale: str,
    alpha: float,
    units: Units = UNKNOWN_UNITS,
) -> Figure:
    """A panel for each isotherm, or all of them in `ax`."""
    check_choice("scale", scale, ("auto", "log", "linear"))
    x_title, y_title = units.axis_titles()
    if ax is not None or len(isotherms) == 1:
        ax = canvas.one_axes(ax, fig, 6, 4.4)
        draw_panel(isotherms, ax, scale)
        ax.set(xlabel=x_title, ylabel=y_title)
        if len(isotherms) == 1:
            corner: Any = "lower right" if scale == "linear" else "upper left"
            ax.legend(*_key(isotherms, scale, alpha), fontsize=8, frameon=False, loc=corner)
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
    linear = has_linear_x(isotherms, scale)
    for place, drawn in enumerate(isotherms):
        look = canvas.style(place, len(isotherms))
        (ce, fitted, lower, upper), colour = drawn.curve, look["color"]
        ax.fill_between(ce, lower, upper, color=colour, alpha=0.15, lw=0)
        ax.plot(ce, fitted, color=colour, lw=1.2)
        broken = np.pad(drawn.bars, [(0, 0), (0, 1), (0, 0)], constant_values=np.nan)
        ax.plot(*broken.swapaxes(1, 2).reshape(2, -1), color=colour, lw=1)
        ax.plot(drawn.points["ce"], drawn.points["X"], ls="", ms=5, **look)
        draw_tubes(drawn, ax, "black" if len(isotherms) == 1 else colour, linear)
        if linear and ce[0] / REACH < drawn.epc0 < ce[-1] * REACH:
            ax.plot(drawn.epc0, 0, "|", color=colour, ms=14, mew=1.5)
    frame_panel(isotherms, ax, scale)
    if len(isotherms) == 1:
        set_title(ax, isotherms[0].label, isotherms[0].caption)


def draw_crowd(isotherms: Sequence[PlotData], ax: Axes, scale: str, units: Units) -> None:
    """Too many isotherms to name: thin curves and small points, for a view of the whole."""
    for place, drawn in enumerate(isotherms):
        colour = f"C{place % 10}"
        ax.plot(*drawn.curve[:2], color=colour, lw=0.7)
        ax.plot(drawn.points["ce"], drawn.points["X"], ".", color=colour, ms=3)
    if scale == "auto" and not any(drawn.epc0 > 0 for drawn in isotherms):
        scale = "log"  # a few points with X ≤ 0 must not flatten all the curves
    frame_panel(isotherms, ax, scale)
    ce_title, x_title = units.axis_titles()
    ax.set(xlabel=ce_title, ylabel=x_title)


def has_linear_x(isotherms: Sequence[PlotData], scale: str) -> bool:
    if scale == "auto":
        return any(drawn.needs_linear_x for drawn in isotherms)
    return scale == "linear" or not any((drawn.tubes[1] > 0).any() for drawn in isotherms)


def draw_tubes(drawn: PlotData, ax: Axes, colour: str, linear: bool, size: int = 3) -> None:
    """Those that the axes cannot hold sit on the lower edge."""
    for (ce, sorbed), marker, ink in ((drawn.tubes, ".", colour), (drawn.excluded, "x", ALARM)):
        drawable = sorbed >= lowest_x([drawn]) if linear else (ce > 0) & (sorbed > 0)
        if drawable.any():
            ms = size if marker == "." else 5
            ax.plot(ce[drawable], sorbed[drawable], marker, color=ink, ms=ms, zorder=4)
        # A blank's ce may lie decades off, and must not squeeze the isotherm into a corner.
        below, left = ce[(ce > 0) & ~drawable], drawn.tubes[0].min() / REACH
        for at, arrow in ((below[below >= left], "v"), (np.full(sum(below < left), left), "<")):
            if len(at):
                edge = ax.get_xaxis_transform()
                ax.plot(at, np.full(len(at), 0.03), arrow, color=ink, ms=5, transform=edge)


def lowest_x(isotherms: Sequence[PlotData]) -> float:
    """The least X that a linear axis shows."""
    used = np.concatenate([drawn.tubes[1] for drawn in isotherms])
    excluded = min(drawn.excluded[1].min(initial=0) for drawn in isotherms)
    return min(used.min(), max(excluded, -_DEPTH * used.max()), 0)


def frame_panel(isotherms: Sequence[PlotData], ax: Axes, scale: str) -> None:
    """Set the scales and the ranges of the axes, once all is drawn."""
    used = np.concatenate([drawn.tubes for drawn in isotherms], axis=1)
    if has_linear_x(isotherms, scale):
        floor, highest = lowest_x(isotherms), max(used[1].max(), 0)
        span = highest - floor or 1
        top = min(max(ax.get_ylim()[1], highest + 0.04 * span), highest + 0.5 * span)
        ax.set_ylim(floor - 0.06 * span, top)
        ax.axhline(0, color=FAINT, lw=0.6, zorder=0)
        canvas.linear_axis(ax)
    else:
        positive = used[1][used[1] > 0]
        ax.set_yscale("log")
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, positive.min() / REACH), min(high, positive.max() * REACH))
        canvas.log_axis(ax, "y")
    if scale != "linear":
        canvas.log_axis(ax, "x")
        low, high = ax.get_xlim()
        ax.set_xlim(max(low, used[0].min() / REACH**2), min(high, used[0].max() * REACH**2))
    else:
        ax.set_xlim(left=min(0, used[0].min()) - 0.02 * used[0].max())


def set_title(ax: Axes, label: str, caption: str) -> None:
    text = f"{canvas.as_text(label)}\n{caption}".strip()
    size = 10 if len(caption) < 32 else 8.5
    ax.set_title(text, fontsize=size, fontfamily=canvas.fonts(label), y=1)


def _key(isotherms: Sequence[PlotData], scale: str, alpha: float) -> tuple[list[Any], list[str]]:
    line, patch = canvas.matplotlib("lines").Line2D, canvas.matplotlib("patches").Patch
    key = {
        "tube": line([], [], ls="", marker=".", color="black", ms=3),
        "mean ± standard deviation": line([], [], ls="", marker="o", color=canvas.INK, ms=5),
        f"fit with its {100 * (1 - alpha):g} % band": (
            patch(color=canvas.INK, alpha=0.15, lw=0),
            line([], [], color=canvas.INK),
        ),
    }
    for drawn in isotherms:
        (ce, sorbed), linear = drawn.excluded, has_linear_x([drawn], scale)
        drawable = sorbed >= lowest_x([drawn]) if linear else (ce > 0) & (sorbed > 0)
        if drawable.any():
            key["excluded"] = line([], [], ls="", marker="x", color=ALARM, ms=5)
        if ((ce > 0) & ~drawable).any():
            key["excluded, X ≤ 0"] = line([], [], ls="", marker="v", color=ALARM, ms=5)
        if not linear and (drawn.tubes[1] <= 0).any():
            key["tube, X ≤ 0"] = line([], [], ls="", marker="v", color="black", ms=5)
        if linear and 0 < drawn.epc0 < np.inf:
            key["EPC0"] = line([], [], ls="", marker="|", color=canvas.INK, ms=10, mew=1.5)
    return list(key.values()), list(key)


def draw_diagnostics(
    isotherms: Sequence[PlotData],
    fig: Figure | None,
    units: Units = UNKNOWN_UNITS,
    legend: bool = True,
) -> Figure:
    labels = [drawn.label for drawn in isotherms] if legend else []
    legend_width = canvas.legend_width(labels)
    margins = canvas.Margins(right=0.15 + legend_width, top=0.35, between=0.3)
    fig = canvas.sized_figure(fig, 10 + legend_width, 3.3 if len(labels) < 13 else 4.8, margins)
    # A table of ce and X alone has no δ.
    dosed = any((drawn.points["ci"] > 0).any() for drawn in isotherms)
    residuals, *deltas, weights = axes = fig.subplots(1, 2 + dosed)
    ce_title = units.axis_titles()[0]
    for place, drawn in enumerate(isotherms):
        points, look = drawn.points, canvas.style(place, len(isotherms))
        by_ce, by_ci = points["ce"].argsort(), points["ci"].argsort()
        residuals.plot(points["ce"], points["residual"], ls="", ms=4, **look)
        weights.plot(points["ce"][by_ce], 100 * points["weight_share"][by_ce], lw=0.7, ms=4, **look)
        by_ci = by_ci[np.isfinite(points["delta"][by_ci])]
        for ax in deltas:
            ax.plot(points["ci"][by_ci], 100 * points["delta"][by_ci], lw=0.7, ms=4, **look)
    for height, dashes in ((0, "-"), (-2, ":"), (2, ":")):
        residuals.axhline(height, color=FAINT, lw=0.8, ls=dashes)
    for ax in deltas:
        if "log_X" in isotherms[0].points:  # only Boesten's fit needs so much sorbed
            ax.axhline(100 * LEAST_DELTA, color=ALARM, lw=1, ls="--")
            edge = ax.get_yaxis_transform()
            ax.text(0.02, 100 * LEAST_DELTA + 1, "30 %", color=ALARM, transform=edge)
        bottom = np.clip(ax.get_ylim()[0], -100, 0)
        ax.set(
            title="Fraction sorbed",
            xlabel=f"ci{ce_title[2:]}",
            ylabel="fraction sorbed (%)",
            ylim=(bottom, 104),
        )
    residuals.set(title="Residuals", xlabel=ce_title, ylabel="standardised residual")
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
