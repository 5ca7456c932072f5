"""What the user said about the file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._messages import check_choice
from ..exceptions import FileError
from .doubts import flag
from .units import Unit, known_unit

ROLES = ("ci", "ce", "sorbed", "mass", "volume", "mass_per_volume", "nominal", "organic_carbon")
LABELS = ("level", "solution")


class Condition(NamedTuple):
    column: str
    values: list[str]
    keep: bool


@dataclass(frozen=True)
class Request:
    roles: dict[str, Any]
    labels: dict[str, str]
    by: list[str] | None
    where: list[Condition]
    ignore: list[str]
    sheets: list[str]
    units: dict[str, Unit]
    extracted: bool
    decimal: str | None
    encoding: str | None
    separator: str | None
    #: The same as arguments of ``freundlich fit``.
    flags: list[str]
    #: In Python, mass and volume can still be given to the fit.
    needs_dose: bool = False

    @classmethod
    def from_keywords(cls, given: Mapping[str, Any], needs_dose: bool = False) -> Request:
        units = {}
        for role, text in (given["unit"] or {}).items():
            check_choice("unit", role.replace("-", "_"), ROLES)
            units[role.replace("-", "_")] = known_unit(role, text)
        if given["decimal"] is not None:
            check_choice("decimal", given["decimal"], (".", ","))
        where = _conditions(given["where"])
        return cls(
            roles={role: given[role] for role in ROLES if given[role] is not None},
            labels={role: given[role] for role in LABELS if given[role] is not None},
            by=None if given["by"] is None else _listed(given["by"]),
            where=where,
            ignore=_listed(given["ignore"]),
            sheets=_listed(given["sheet"]),
            units=units,
            extracted=bool(given["extracted"]),
            decimal=given["decimal"],
            encoding=given["encoding"],
            separator=given["separator"],
            flags=_flags(given, where),
            needs_dose=needs_dose,
        )

    def names_for(self, role: str) -> list[str]:
        """All that may be the name of a column for `role`."""
        choice = self.roles.get(role)
        return _listed(choice) + (choice.split(",") if isinstance(choice, str) else [])

    @property
    def names(self) -> list[str]:
        named = [name for role in self.roles for name in self.names_for(role)]
        return [*named, *self.labels.values(), *(self.by or ()), *(c.column for c in self.where)]


def _listed(names: Any) -> list[str]:
    if names is None:
        return []
    return [str(name) for name in (names if isinstance(names, list | tuple) else [names])]


def _conditions(where: Any) -> list[Condition]:
    """Values for one column are alternatives; different columns must all match."""
    if isinstance(where, Mapping):
        return [Condition(name, _listed(values), True) for name, values in where.items()]
    grouped: dict[tuple[str, bool], list[str]] = {}
    for condition in _listed(where):
        name, equals, value = condition.partition("=")
        if not equals or not name.strip("! "):
            raise FileError(f"--where {condition!r} is no condition. Write it as COLUMN=VALUE.")
        grouped.setdefault((name.removesuffix("!"), not name.endswith("!")), []).append(value)
    return [Condition(name, values, keep) for (name, keep), values in grouped.items()]


def _flags(given: Mapping[str, Any], where: list[Condition]) -> list[str]:
    values = {name: _listed(value) for name, value in given.items() if name != "extracted"}
    values |= {role: [",".join(values[role])] for role in ROLES if values[role]}
    values["unit"] = [f"{role}={unit}" for role, unit in (given["unit"] or {}).items()]
    values["where"] = [f"{c.column}{'=' if c.keep else '!='}{v}" for c in where for v in c.values]
    flags = [part for name, own in values.items() for value in own for part in (flag(name), value)]
    return flags + ["--extracted"] * bool(given["extracted"])
