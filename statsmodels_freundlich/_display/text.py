"""Text as a terminal or a figure sets it."""

import unicodedata


def is_wide(character: str) -> bool:
    """Whether it fills two cells of a terminal, as Chinese does."""
    return unicodedata.east_asian_width(character) in "WF"
