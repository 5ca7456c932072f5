"""Figures, axes and styles that the plots share. Matplotlib is loaded only when one is drawn."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._display.text import is_wide
from .._messages import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INK, ALARM, FAINT = "#1f5f8b", "#c0392b", "#777777"
_MARKERS = "os^Dv<>PXh"


class Margins(NamedTuple):
    """In inches, but `between` in widths of a panel."""

    left: float = 0.95
    right: float = 0.25
    bottom: float = 0.5
    top: float = 0.46
    between: float = 0.08


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "plot", "Plotting")


def detached_figure() -> Figure:
    """A figure for a file, which needs no screen and leaves pyplot alone."""
    figure = matplotlib("figure").Figure(layout="constrained")
    figure.set_label("resizable")
    return figure


def sized_figure(
    fig: Figure | None, width: float, height: float, margins: Margins | None = None
) -> Figure:
    """The user's figure as it is, or else one of this size in inches.

    A `detached_figure` takes the `margins`: to have them worked out would triple its time.
    """
    if fig is None:
        return matplotlib("pyplot").figure(figsize=(width, height), layout="constrained")
    if fig.get_label() == "resizable":
        fig.set_size_inches(width, height)
        if margins is not None:
            fig.set_layout_engine(None)
            fig.subplots_adjust(
                left=margins.left / width,
                right=1 - margins.right / width,
                bottom=margins.bottom / height,
                top=1 - margins.top / height,
                wspace=margins.between,
                hspace=margins.between,
            )
    return fig


def wipe(ax: Axes) -> None:
    """Empty the axes for another isotherm, but keep their ticks, which are slow to make."""
    for artist in (*ax.lines, *ax.collections):
        artist.remove()
    ax.set_xscale("linear")
    ax.set_yscale("linear")
    ax.relim()
    ax.autoscale()


def one_axes(ax: Axes | None, fig: Figure | None, width: float, height: float) -> Axes:
    return sized_figure(fig, width, height).subplots() if ax is None else ax


def figure_of(ax: Axes) -> Figure:
    figure: Any = ax.figure
    return figure.figure  # a subfigure's is the whole figure, and a figure's is itself


def style(place: int, total: int) -> dict[str, Any]:
    """Colour and marker, in a pair of its own for each of up to 100 isotherms."""
    return {"color": INK if total == 1 else f"C{place % 10}", "marker": _MARKERS[place // 10 % 10]}


def shortened(label: str, width: int = 32) -> str:
    """A user's label on one line, without its middle if it is long."""
    label = " ".join(label.split())
    if len(label) > width:
        label = f"{label[: width // 2]}…{label[1 - width // 2 :]}"
    return label


def as_text(label: str, width: int = 32) -> str:
    """A user's label, shortened, and safe from Matplotlib's math mode."""
    return shortened(label, width).replace("$", r"\$")


def text_width(labels: Sequence[str], size: float) -> float:
    """About the inches of the longest label, in a font of this size."""
    ems = max(sum(1 if is_wide(c) else 0.64 for c in as_text(label)) for label in labels)
    return ems * size / 72


def legend_width(labels: Sequence[str]) -> float:
    """The inches that `side_legend` needs."""
    if len(labels) <= 1:
        return 0
    return math.ceil(len(labels) / 25) * (0.6 + text_width(labels, 8))


def side_legend(ax: Axes, labels: Sequence[str]) -> None:
    if len(labels) > 1:
        line = matplotlib("lines").Line2D
        handles = [line([], [], ms=4, lw=1, **style(i, len(labels))) for i in range(len(labels))]
        ax.legend(
            handles,
            map(as_text, labels),
            loc="upper left",
            bbox_to_anchor=(1.02, 1),
            ncols=math.ceil(len(labels) / 25),
            prop={"family": fonts(*labels), "size": 8},
            labelspacing=0.25,
            borderaxespad=0,
            frameon=False,
        )


def log_axis(ax: Axes, which: str) -> None:
    """Make an axis logarithmic, after drawing, with plain numbers that do not crowd."""
    from .ticks import PlainFormatter, SpacedLogLocator  # which loads Matplotlib

    axis = getattr(ax, f"{which}axis")
    getattr(ax, f"set_{which}scale")("log")
    axis.set_major_locator(SpacedLogLocator())
    axis.set_major_formatter(PlainFormatter())
    axis.set_minor_locator(matplotlib("ticker").NullLocator())


def linear_axis(ax: Axes) -> None:
    """Label the y axis in full, since a common factor would overprint the title."""
    from .ticks import PlainFormatter

    ax.yaxis.set_major_formatter(PlainFormatter())


def fonts(*labels: str) -> list[str]:
    """The font in use, and after it installed ones for the characters that it lacks."""
    families = list(matplotlib("font_manager").FontProperties().get_family())
    unusual = {character for label in labels for character in label if not character.isascii()}
    return families + list(dict.fromkeys(filter(None, map(_font_with, sorted(unusual)))))


@functools.cache
def _font_with(character: str) -> str | None:
    """None if the default font has it, or no font has."""
    manager = matplotlib("font_manager")
    if manager.get_font(manager.findfont(manager.FontProperties())).get_char_index(ord(character)):
        return None
    for path in _system_fonts():
        with contextlib.suppress(OSError, RuntimeError):  # not every font file can be used
            if (font := manager.get_font(path)).get_char_index(ord(character)):
                # Matplotlib's list of fonts is a cache, and may be older than this one.
                if all(known.fname != path for known in manager.fontManager.ttflist):
                    manager.fontManager.addfont(path)
                return font.family_name
    return None


@functools.cache
def _system_fonts() -> list[str]:
    paths = matplotlib("font_manager").findSystemFonts()
    return sorted(paths, key=lambda path: ("Regular" not in path, "Sans" not in path, path))
