"""Members that statsmodels' users expect, but that would give a wrong answer for our models."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn

from ..exceptions import UnsupportedError


class UnsupportedAttributeError(UnsupportedError, AttributeError):
    """A refusal that ``hasattr``, and ``getattr`` with a default, take for an absent member."""


def refused_method(advice: str) -> Callable[..., NoReturn]:
    def refuse(self: Any, *args: Any, **kwargs: Any) -> NoReturn:
        raise UnsupportedError(advice)

    refuse.__doc__ = f"Refused. {advice}"
    return refuse


def refused_property(advice: str, error: type[UnsupportedError] = UnsupportedError) -> property:
    def refuse(self: Any) -> NoReturn:
        raise error(advice)

    return property(refuse, doc=f"Refused. {advice}")
