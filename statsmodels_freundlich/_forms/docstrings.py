"""Put the list of forms into a docstring, so that a new form needs no change there."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from .form import Form

Documented = TypeVar("Documented")


def lists_forms(forms: Iterable[Form]) -> Callable[[Documented], Documented]:
    """A decorator that replaces the line "{forms}" of a docstring by an item for each form."""
    items = []
    for form in forms:
        names = ", ".join(f"``{name}``" for name in form.names(native=False))
        items.append(f'- "{form.name}": {form.equation}, with {names}')

    def indented_items(line: re.Match[str]) -> str:
        return "\n".join(line["indent"] + item for item in items)

    def decorate(documented: Documented) -> Documented:
        if documented.__doc__:  # python -OO removes it
            documented.__doc__ = re.sub(
                r"(?P<indent> *)\{forms\}", indented_items, documented.__doc__
            )
        return documented

    return decorate
