"""What the user said about the file."""

from collections.abc import Mapping
from typing import Any

from .._messages import check_choice
from ..exceptions import FileError
from .doubts import flag
from .units import known_unit, split_quantity

ROLES = ("ci", "ce", "sorbed", "mass", "volume", "mass_per_volume", "nominal", "organic_carbon")
LABELS = ("level", "solution")


class Request:
    """`given` has the keywords of `read_tubes`. In Python, M/V can still be given to the fit."""

    def __init__(self, given: Mapping[str, Any], needs_dose: bool = False) -> None:
        self.needs_dose, self.extracted = needs_dose, bool(given["extracted"])
        self.roles = {role: given[role] for role in ROLES if given[role] is not None}
        self.labels = {role: given[role] for role in LABELS if given[role] is not None}
        self.by = None if given["by"] is None else _listed(given["by"])
        self.ignore, self.sheets = _listed(given["ignore"]), _listed(given["sheet"])
        self.where, self.decimal = _conditions(given["where"]), given["decimal"]
        self.encoding, self.separator = given["encoding"], given["separator"]
        units = {role.replace("-", "_"): text for role, text in (given["unit"] or {}).items()}
        for role in units:
            check_choice("unit", role, ROLES)
        self.units = {role: known_unit(role, text) for role, text in units.items()}
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        texts = {name: _listed(value) for name, value in given.items() if name != "extracted"}
        texts |= {role: [",".join(texts[role])] for role in self.roles}
        texts["unit"] = [f"{role}={text}" for role, text in units.items()]
        texts["where"] = [f"{n}{'!=' if no else '='}{v}" for n, no, own in self.where for v in own]
        #: The same as arguments of ``freundlich fit``.
        self.flags = [part for name, own in texts.items() for v in own for part in (flag(name), v)]
        self.flags += ["--extracted"] * self.extracted

    def names_for(self, role: str) -> list[str]:
        """All that may be the name of a column for `role`."""
        choice = self.roles.get(role)
        return _listed(choice) + (choice.split(",") if isinstance(choice, str) else [])

    @property
    def names(self) -> list[str]:
        """Those of columns, without the values for all tubes that may also stand above a table."""
        columns = (r for r, own in self.roles.items() if r == "ce" or not split_quantity(str(own)))
        named = [name for role in columns for name in self.names_for(role)]
        return [*named, *self.labels.values(), *(self.by or ()), *(each[0] for each in self.where)]


def _listed(names: Any) -> list[str]:
    names = names if isinstance(names, list | tuple) else [] if names is None else [names]
    return list(map(str, names))


def _conditions(where: Any) -> list[tuple[str, bool, list[str]]]:
    """A column, whether the rows are to be dropped, and its values, which are alternatives."""
    if isinstance(where, Mapping):
        return [(name, False, _listed(values)) for name, values in where.items()]
    grouped: dict[str, list[str]] = {}
    for condition in _listed(where):
        name, equals, value = condition.partition("=")
        if not equals or not name.strip("! "):
            raise FileError(f"--where {condition!r} is no condition. Write it as COLUMN=VALUE.")
        grouped.setdefault(name, []).append(value)
    return [(name.removesuffix("!"), name[-1] == "!", own) for name, own in grouped.items()]
