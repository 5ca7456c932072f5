"""The forest plot of a table of isotherms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._display.parameters import Shown, in_our_units
from .._forms import FORMS, Parameter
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
    parameters = forest_parameters(table, None) if isinstance(table, pd.DataFrame) else []
    if not parameters:
        raise InputError(
            "The table has no parameters with intervals. Give the table of fit_isotherms, or of "
            "results.tidy()."
        )
    if not 0 < len(table) <= MOST_DRAWN:
        raise InputError(
            f"The table has {len(table):,} rows, and a plot holds 1 to {MOST_DRAWN}. Select some."
        )
    if parameter is not None or ax is not None:
        by_name = {each.name: each for each in parameters}
        chosen = parameter or parameters[0].name
        check_choice("parameter", chosen, list(by_name))
        parameters = [by_name[chosen]]
    return draw_forest(parameters, table.index, ax, fig)


def forest_parameters(table: pd.DataFrame, ce_unit: str | None) -> list[Shown]:
    """Those that the table has, amounts first; KFoc and EPC0 only if some isotherm has one."""
    known: dict[str, Parameter] = {}
    for form in FORMS.values():
        for parameter in (*form.parameters, _KFOC, *form.reported(True)):
            known[parameter.name] = parameter
    present = []
    for name, parameter in known.items():
        if f"{name}_lower" not in table:
            continue
        has_values = table[[name, f"{name}_lower"]].count().any()
        if has_values or name not in ("kfoc", "epc0"):
            present.append(parameter)
    present.sort(key=_panel_order)
    return in_our_units(table, present, ce_unit)


def _panel_order(parameter: Parameter) -> int:
    """Amounts come first, then KFoc, affinities, exponents, and EPC0."""
    if parameter.name == "epc0":
        return 4
    if not parameter.dimension:
        return 3
    if "X" not in parameter.dimension:
        return 2
    return 1 if parameter.name == "kfoc" else 0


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
    # An estimate of 0 or infinity has no place on the axis, but the finite end of its interval has.
    anchors = np.concatenate(
        [estimate[placed[0]], lower[placed[1] & ~placed[0]], upper[placed[2] & ~placed[0]]]
    )
    if not len(anchors):
        return
    reach = _REACH_DECADES if logarithmic else _REACH_EXPONENT
    if len(rows) == 1:  # there is no other isotherm for a wide interval to squeeze
        reach *= 20
    if logarithmic:
        left, right = anchors.min() / 10**reach, anchors.max() * 10**reach
    else:
        left, right = anchors.min() - reach, anchors.max() + reach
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
