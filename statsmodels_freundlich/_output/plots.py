"""Moved to `_figures`."""

from .._figures.plots import draw_diagnostics, draw_fits, draw_regions

__all__ = ["draw_diagnostics", "draw_fits", "draw_regions"]
