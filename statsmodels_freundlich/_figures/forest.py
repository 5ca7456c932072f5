"""The forest plot of a table of isotherms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._display.parameters import Shown, in_our_units
from .._forms import FORMS
from .._messages import check_choice, label_text
from ..exceptions import InputError
from . import canvas
from .plot_data import MOST_DRAWN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_KFOC = FORMS["freundlich"].parameters[0]._replace(name="kfoc", symbol="KFoc")
# How far past the outermost estimate an interval may stretch the axis: in decades, or in N.
_REACH_DECADES, _REACH_EXPONENT = 1.5, 0.6
_GRID = "#e6e6e6"


def plot_forest(
    table: pd.DataFrame,
    parameter: str | None = None,
    *,
    ax: Axes | None = None,
    fig: Figure | None = None,
) -> Figure:
    """Plot each isotherm's estimates with their confidence intervals.

    An open marker has no interval, and an arrowhead marks one that runs off the axis.

    Parameters
    ----------
    table : DataFrame
        From `fit_isotherms` or `FreundlichResults.tidy`, with up to 100 rows, drawn in its order.
    parameter : str, optional
        Such as "kf", "kfoc", "exponent", "qmax" or "epc0". By default a panel for each that the
        table has, or the first alone in `ax`.
    ax : matplotlib.axes.Axes, optional
        To draw one parameter in.
    fig : matplotlib.figure.Figure, optional
        To add the panels to.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(table, pd.DataFrame) or not (parameters := forest_parameters(table, None)):
        raise InputError("Give the table of fit_isotherms, or of results.tidy().")
    if not 0 < len(table) <= MOST_DRAWN:
        raise InputError(
            f"The table has {len(table):,} rows; a plot holds 1 to {MOST_DRAWN}. Select some."
        )
    if parameter is not None or ax is not None:
        by_name = {each.name: each for each in parameters}
        check_choice("parameter", parameter or parameters[0].name, list(by_name))
        parameters = [by_name[parameter or parameters[0].name]]
    return draw_forest(parameters, table.index, ax, fig)


def forest_parameters(table: pd.DataFrame, ce_unit: str | None) -> list[Shown]:
    """Those that the table has, amounts first; KFoc and EPC0 only if some isotherm has one."""
    known = {
        p.name: p
        for form in FORMS.values()
        for p in (*form.parameters, _KFOC, *form.reported(True))
    }
    present = [p for p in known.values() if f"{p.name}_lower" in table]
    present = [
        p
        for p in present
        if p.name not in ("kfoc", "epc0") or table[[p.name, f"{p.name}_lower"]].count().any()
    ]
    present.sort(
        key=lambda p: (p.name == "epc0", not p.dimension, "X" not in p.dimension, p is _KFOC)
    )
    return in_our_units(table, present, ce_unit)


def draw_forest(
    parameters: list[Shown], index: pd.Index, ax: Axes | None, fig: Figure | None
) -> Figure:
    labels = [label_text(label) for label in index]
    if labels == ["0"]:  # the one isotherm has no name
        labels = [""]
    if ax is None:
        margins = canvas.Margins(left=0.25 + canvas.text_width(labels, 9), top=0.1)
        width = margins.left + 0.3 + 3.3 * len(parameters)
        fig = canvas.sized_figure(fig, width, 1.1 + 0.24 * len(index), margins)
        axes = fig.subplots(1, len(parameters), squeeze=False)[0]
    else:
        axes = [ax]
    for parameter, panel in zip(parameters, axes, strict=True):
        _draw(panel, parameter)
        panel.set(yticks=[], ylim=(len(index) - 0.4, -0.6))
    shown = [canvas.as_text(label) for label in labels]
    axes[0].set_yticks(range(len(index)), shown, fontsize=9, fontfamily=canvas.fonts(*labels))
    return canvas.figure_of(axes[0])


def _draw(ax: Axes, parameter: Shown) -> None:
    (estimate, lower, upper), logarithmic = parameter.values, bool(parameter.unit)
    rows = np.arange(len(estimate))
    ax.set_xlabel(parameter.heading)
    ax.grid(axis="x", color=_GRID, lw=0.6)
    ax.set_axisbelow(True)
    for row in rows[np.isnan(estimate) & np.isnan(lower)]:
        edge = ax.get_yaxis_transform()
        ax.text(
            0.02, row, "no estimate", transform=edge, va="center", fontsize=8, color=canvas.FAINT
        )
    placed = np.isfinite(parameter.values) & ((parameter.values > 0) | (not logarithmic))
    # A limit has no place on the axis, but the finite end of its interval has.
    anchors = parameter.values[placed & (~placed[0] | (np.arange(3) == 0)[:, None])]
    if not len(anchors):
        return
    reach = (_REACH_DECADES if logarithmic else _REACH_EXPONENT) * (1 if len(rows) > 1 else 20)
    least, most = anchors.min(), anchors.max()
    left, right = (
        (least / 10**reach, most * 10**reach) if logarithmic else (least - reach, most + reach)
    )
    ax.hlines(rows, lower.clip(left, right), upper.clip(left, right), color=canvas.INK, lw=1.2)
    ax.hlines(rows, 0, 1, _GRID, lw=0.6, zorder=0, transform=ax.get_yaxis_transform())
    for cut, end, marker in ((lower < left, left, "<"), (upper > right, right, ">")):
        ax.plot(np.full(cut.sum(), end), rows[cut], marker, color=canvas.INK, ms=4)
    for chosen, face in ((~np.isnan(lower), canvas.INK), (np.isnan(lower), "white")):
        chosen &= placed[0]
        ax.plot(estimate[chosen], rows[chosen], "o", color=canvas.INK, mfc=face, ms=4.5)
    if logarithmic:
        canvas.log_axis(ax, "x")
    else:
        ax.axvline(1, color=canvas.FAINT, lw=0.8, ls="--")
