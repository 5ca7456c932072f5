"""The forest plot of a table of isotherms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._messages import check_choice, label_text
from .._typing import Floats
from ..exceptions import InputError
from . import canvas
from .plot_data import MOST_DRAWN

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_TITLES = {"kf": "KF (L/kg)", "kfoc": "KFoc (L/kg)", "exponent": "N (1/n)"}
# How far past the outermost estimate an interval may stretch the axis: in decades, or in N.
_REACH = {"kf": 1.5, "kfoc": 1.5, "exponent": 0.6}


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
    parameter : {"kf", "kfoc", "exponent"}, optional
        By default a panel for each that the table has, or KF alone in `ax`.
    ax : matplotlib.axes.Axes, optional
        To draw one parameter in.
    fig : matplotlib.figure.Figure, optional
        To add the panels to.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not isinstance(table, pd.DataFrame) or "kf_lower" not in table:
        raise InputError("Give the table of fit_isotherms, or of results.tidy().")
    if not 0 < len(table) <= MOST_DRAWN:
        raise InputError(
            f"The table has {len(table):,} rows; a plot holds 1 to {MOST_DRAWN}. Select some."
        )
    names = [name for name in _TITLES if name in table and (name != "kfoc" or table[name].count())]
    if parameter is not None or ax is not None:
        check_choice("parameter", parameter or "kf", names)
        names = [parameter or "kf"]
    if ax is None:
        fig = canvas.sized_figure(fig, 1.5 + 3.3 * len(names), 1.1 + 0.24 * len(table))
        axes = fig.subplots(1, len(names), sharey=True, squeeze=False)[0]
    else:
        axes = [ax]
    for name, panel in zip(names, axes, strict=True):
        _draw(panel, name, *(table[name + end].to_numpy(float) for end in ("", "_lower", "_upper")))
    labels = [canvas.as_text(label_text(label)) for label in table.index]
    if len(table) == 1 and labels == ["0"]:  # the one isotherm has no name
        labels = [""]
    axes[0].set_yticks(range(len(table)), labels, fontsize=9)
    axes[0].set_ylim(len(table) - 0.4, -0.6)
    return canvas.figure_of(axes[0])


def _draw(ax: Axes, name: str, estimate: Floats, lower: Floats, upper: Floats) -> None:
    rows, logarithmic, fitted = np.arange(len(estimate)), name != "exponent", ~np.isnan(estimate)
    ax.set_xlabel(_TITLES[name])
    ax.grid(color="#e6e6e6", lw=0.6)
    ax.set_axisbelow(True)
    for row in rows[~fitted]:
        edge = ax.get_yaxis_transform()
        ax.text(
            0.02, row, "no estimate", transform=edge, va="center", fontsize=8, color=canvas.FAINT
        )
    if not fitted.any():
        return
    least, most = estimate[fitted].min(), estimate[fitted].max()
    reach = _REACH[name] * (1 if len(rows) > 1 else 20)  # alone, it squeezes no other
    left, right = (
        (least / 10**reach, most * 10**reach) if logarithmic else (least - reach, most + reach)
    )
    ax.hlines(rows, lower.clip(left), upper.clip(None, right), color=canvas.INK, lw=1.2)
    for cut, end, marker in ((lower < left, left, "<"), (upper > right, right, ">")):
        ax.plot(np.full(cut.sum(), end), rows[cut], marker, color=canvas.INK, ms=4)
    bare = np.isnan(lower)
    ax.plot(estimate[~bare], rows[~bare], "o", color=canvas.INK, ms=4.5)
    ax.plot(estimate[bare], rows[bare], "o", color=canvas.INK, mfc="white", ms=4.5)
    if logarithmic:
        canvas.log_axis(ax, "x")
    else:
        ax.axvline(1, color=canvas.FAINT, lw=0.8, ls="--")
