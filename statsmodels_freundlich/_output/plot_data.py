"""Moved to `_figures`."""

from .._figures.plot_data import choose, plot_data

__all__ = ["choose", "plot_data"]
