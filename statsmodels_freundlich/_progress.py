"""A progress bar that appears only when the work takes long."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterable, Iterator
from typing import TypeVar

from ._messages import require

Item = TypeVar("Item")
_QUIET_SECONDS = 2


def with_progress(
    items: Iterable[Item], total: int, progress: bool | None, description: str, unit: str
) -> Iterator[Item]:
    """Show a bar at once, never, or (for None) after a while if tqdm is installed."""
    if progress is False or (progress is None and importlib.util.find_spec("tqdm") is None):
        return iter(items)
    bar = require("tqdm", "parallel", "A progress bar").tqdm
    delay = 0 if progress else _QUIET_SECONDS
    return iter(bar(items, total=total, delay=delay, desc=description, unit=unit))
