"""Moved to `_figures`."""

from .._figures.forest import plot_forest

__all__ = ["plot_forest"]
