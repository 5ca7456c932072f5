"""Where summaries that were pickled with the first release look for their classes."""

from .._display.rendering import Summary, Summary2

__all__ = ["Summary", "Summary2"]
