"""Moved to `_display`."""

from .._display.summary import Content, summary_content

__all__ = ["Content", "summary_content"]
