"""Moved to `_display`."""

from .._display.summary import summary_content

__all__ = ["summary_content"]
