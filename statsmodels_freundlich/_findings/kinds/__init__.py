"""Every kind of finding, by topic. A new module here needs only to define its own `KINDS`."""

from __future__ import annotations

import importlib
import pkgutil

from ..kind import Kind

# The notes of an isotherm come in this order. Other topics follow in the order of their names.
_LEADING_TOPICS = ("suspect_tubes", "assumptions", "curve", "remarks")


def _gather_kinds() -> dict[str, Kind]:
    topics = sorted(module.name for module in pkgutil.iter_modules(__path__))
    kinds: dict[str, Kind] = {}
    for topic in dict.fromkeys([*_LEADING_TOPICS, *topics]):
        kinds |= importlib.import_module(f".{topic}", __name__).KINDS
    return kinds


KINDS = _gather_kinds()
OF_THE_CURVE = tuple(name for name, kind in KINDS.items() if kind.of_the_curve)
