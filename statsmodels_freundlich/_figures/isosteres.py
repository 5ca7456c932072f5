"""The plot of ln ce against 1/T, whose slopes are the enthalpies of sorption."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._typing import Floats
from ..exceptions import InputError
from . import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 24
_COLUMNS = 3
# Past this many temperatures, their names along the top would overlap.
_MOST_NAMED = 7


class Isostere(NamedTuple):
    """The concentrations that give one loading, at each temperature."""

    label: str
    temperatures: Floats
    ln_ce: Floats
    se: Floats
    fitted: Floats


class IsosterePanel(NamedTuple):
    title: str
    isosteres: Sequence[Isostere]
    #: For the linear form without a loading, whose values are ln(ce/X).
    per_unit_sorbed: bool


def draw_isosteres(
    panels: Sequence[IsosterePanel], ce_unit: str | None, fig: Figure | None = None
) -> Figure:
    if len(panels) > MOST_PANELS:
        raise InputError(
            f"There are {len(panels):,} groups, and a plot holds {MOST_PANELS}. Select some."
        )
    n_columns = min(len(panels), _COLUMNS)
    n_rows = -(-len(panels) // n_columns)
    figure = canvas.sized_figure(fig, 1.4 + 3.2 * n_columns, 3.8 * n_rows)
    for place, panel in enumerate(panels, start=1):
        ax = figure.add_subplot(n_rows, n_columns, place)
        _draw_panel(ax, panel, ce_unit)
    return canvas.figure_of(ax)


def _draw_panel(ax: Axes, panel: IsosterePanel, ce_unit: str | None) -> None:
    for place, isostere in enumerate(panel.isosteres):
        x = 1000 / isostere.temperatures
        colour = canvas.style(place, len(panel.isosteres))["color"]
        ax.plot(x, isostere.fitted, color=colour, lw=1.2)
        ax.vlines(x, isostere.ln_ce - isostere.se, isostere.ln_ce + isostere.se, colour, lw=1)
        marker = "os^Dv"[place % 5]
        ax.plot(x, isostere.ln_ce, marker, color=colour, ms=4.5, label=isostere.label)
    ax.set_xlabel("1000/T (1/K)")
    if panel.per_unit_sorbed:
        ax.set_ylabel("ln(ce/X) = −ln Kd, with Kd in L/kg")
    else:
        ax.set_ylabel(f"ln ce, with ce in {canvas.as_text(ce_unit)}" if ce_unit else "ln ce")
        ax.margins(y=0.2)
        ax.legend(fontsize=8, frameon=False)
    ax.locator_params(axis="x", nbins=5)
    if panel.title:
        ax.set_title(canvas.as_text(panel.title), fontsize=10, fontfamily=canvas.fonts(panel.title))

    temperatures = np.unique(np.concatenate([each.temperatures for each in panel.isosteres]))
    if len(temperatures) <= _MOST_NAMED:
        top = ax.secondary_xaxis("top")
        top.set_xticks(1000 / temperatures, [f"{each:g} K" for each in temperatures], fontsize=8)
