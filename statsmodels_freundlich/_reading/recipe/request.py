"""What a person says about a file, with flags, keywords or clicks.

Here a column is named as they would name it: by its header, or by its letter as in "=D".
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..._messages import check_choice, joined
from ...exceptions import FileError
from ..conditions import condition_unit, unit_names
from ..units import Unit, known_unit, split_quantity
from .model import CONDITIONS, LABEL_ROLES, QUANTITIES, Condition
from .ranges import CellRange

#: Stands in a change for what only the user knows.
UNKNOWN = "?"
#: For `Change.table`: every table, but in its turn among the changes to single ones.
EVERY_TABLE = -1
#: With this for `by`, each column of ce is an isotherm.
EACH_COLUMN = "ce column"


@dataclass(frozen=True)
class Change:
    """One change to a recipe.

    `key` is a role, or else one of by, ignore, keep, drop, unit, exclude, include, range, sheet,
    decimal, extracted, "add table" and "remove table". `target` is the column for keep and drop,
    the role for unit, the reason for exclude, and the sheet for a table to add.
    """

    key: str
    value: Any = None
    target: str = ""
    #: The place of the one table of the recipe that it is for, if it is not for all.
    table: int | None = None

    @property
    def is_complete(self) -> bool:
        if self.key not in (*QUANTITIES, "unit", "decimal", "range") or not isinstance(
            self.value, str
        ):
            return True
        return not self.value.removeprefix("=").startswith(UNKNOWN)


@dataclass(frozen=True)
class ChosenRow:
    row: int
    sheet: str | None = None
    reason: str = ""

    @classmethod
    def parse(cls, given: Any, reason: str = "") -> "ChosenRow":
        """From 12, or from "Run 2!12" where there are several sheets."""
        match = re.fullmatch(r"(?:(.+)[!:])?([1-9][0-9]{0,8})", str(given).strip())
        if match is None:
            raise FileError(
                f"{given!r} is not a row. Give --exclude-rows the numbers that the spreadsheet "
                "shows, as in --exclude-rows 7 12."
            )
        return cls(row=int(match[2]), sheet=match[1], reason=reason)


@dataclass(frozen=True)
class Request:
    #: By role: a column, several columns, a formula, a value, or None for "there is none".
    roles: Mapping[str, Any] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    by: tuple[str, ...] | None = None
    ignore: tuple[str, ...] = ()
    where: tuple[Condition, ...] = ()
    sheets: tuple[str, ...] = ()
    range: CellRange | None = None
    #: None leaves a recipe's excluded rows as they are, and an empty tuple takes them back.
    exclude: tuple[ChosenRow, ...] | None = None
    include: tuple[ChosenRow, ...] = ()
    extracted: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    #: Changes to single tables, which are made after all the others.
    edits: tuple[Change, ...] = ()
    #: In Python, M/V can still be given to the fit. Elsewhere the reading must find it.
    needs_dose: bool = False
    #: The conditions, such as "time", that must be found even if they are not named.
    wanted: tuple[str, ...] = ()

    def wants(self, role: str) -> bool:
        return role in self.wanted or self.roles.get(role) is not None

    def names_for(self, role: str) -> list[str]:
        """All that may be the name of a column for `role`."""
        choice = self.roles.get(role)
        if isinstance(choice, str) and "," in choice:
            return [choice, *choice.split(",")]
        return list(listed(choice))

    @property
    def names(self) -> list[str]:
        """Those of columns, without the values for all tubes that may also stand above a table."""
        names: list[str] = []
        for role, choice in self.roles.items():
            if role == "ce" or not split_quantity(str(choice)):
                for name in self.names_for(role):
                    names += re.findall(r"\[([^\[\]]+)\]", name) if name[:1] == "=" else [name]
        return [*names, *(self.by or ()), *(condition.column for condition in self.where)]

    def changed(self, changes: Iterable[Change]) -> "Request":
        request = self
        for change in changes:
            request = _changed(request, change)
        return request


def request_from_keywords(given: Mapping[str, Any]) -> Request:
    """`given` has keywords of `read_tubes`. Those that are None say nothing."""
    given = {name: value for name, value in given.items() if value is not None}
    units = {role.replace("-", "_"): text for role, text in given.get("unit", {}).items()}
    for role, text in units.items():
        check_choice("unit", role, QUANTITIES)
        unit_for(role, text)
    if "decimal" in given:
        check_choice("decimal", given["decimal"], (".", ","))
    return Request(
        roles={role: given[role] for role in (*QUANTITIES, *LABEL_ROLES) if role in given},
        units=units,
        by=listed(given["by"]) if "by" in given else None,
        ignore=listed(given.get("ignore")),
        where=_conditions(given.get("where")),
        sheets=listed(given.get("sheet")),
        range=CellRange.parse(str(given["range"])) if "range" in given else None,
        exclude=_chosen_rows(given["exclude_rows"]) if "exclude_rows" in given else None,
        extracted=True if given.get("extracted") else None,
        decimal=given.get("decimal"),
        encoding=given.get("encoding"),
        separator=given.get("separator"),
    )


def unit_for(role: str, text: str) -> Unit:
    if role not in CONDITIONS:
        return known_unit(role, text)
    if unit := condition_unit(role, text):
        return unit
    known = joined(unit_names(role), "or")
    raise FileError(f"The unit {text!r} for the {role} is unknown. Write {known}.")


def listed(names: Any) -> tuple[str, ...]:
    if names is None:
        return ()
    return tuple(map(str, names)) if isinstance(names, list | tuple) else (str(names),)


def _changed(request: Request, change: Change) -> Request:
    key, value = change.key, change.value
    if change.table is not None or key == "add table":
        return replace(request, edits=(*request.edits, change))
    if key in (*QUANTITIES, *LABEL_ROLES):
        return _with_role(request, key, value)
    if key == "unit":
        return replace(request, units={**request.units, change.target: value})
    if key == "by":
        kept = tuple(name for name in request.ignore if name not in listed(value))
        return replace(request, by=listed(value), ignore=kept)
    if key == "ignore":
        roles = {role: choice for role, choice in request.roles.items() if choice != value}
        by = request.by and tuple(name for name in request.by if name != value)
        return replace(request, roles=roles, by=by, ignore=(*request.ignore, value))
    if key in ("keep", "drop"):
        added = Condition(change.target, listed(value), drop=key == "drop")
        earlier = request.where
        if key == "keep" and isinstance(value, tuple):  # the whole list of values
            earlier = tuple(own for own in earlier if own.column != change.target)
        return replace(request, where=_merged((*earlier, added)))
    if key == "exclude":
        row = ChosenRow.parse(value, reason=change.target)
        include = tuple(other for other in request.include if other.row != row.row)
        return replace(request, exclude=(*(request.exclude or ()), row), include=include)
    if key == "include":
        return replace(request, include=(*request.include, ChosenRow.parse(value)))
    if key == "sheet":
        sheets = (*request.sheets, value) if isinstance(value, str) else listed(value)
        return replace(request, sheets=sheets, edits=())
    if key == "range":
        return replace(request, range=CellRange.parse(value) if value else None, edits=())
    if key == "decimal":
        check_choice("decimal", value, (".", ","))
        return replace(request, decimal=value)
    check_choice("key", key, ["extracted"])
    return replace(request, extracted=bool(value))


def _with_role(request: Request, role: str, choice: Any) -> Request:
    """A column that is given a role loses its earlier one, and the role its earlier unit."""
    roles, units = dict(request.roles), dict(request.units)
    if role in roles:
        units.pop(role, None)
    if role in QUANTITIES and choice is not None:
        roles = {name: own for name, own in roles.items() if name in LABEL_ROLES or own != choice}
    ignore = tuple(name for name in request.ignore if name not in listed(choice))
    return replace(request, roles=roles | {role: choice}, units=units, ignore=ignore)


def _chosen_rows(given: Any) -> tuple[ChosenRow, ...]:
    """From numbers, texts such as "7,12", "7-9" or "none", or a mapping of rows to reasons."""
    if isinstance(given, Mapping):
        return tuple(ChosenRow.parse(row, str(reason)) for row, reason in given.items())
    rows: list[Any] = []
    for entry in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        text = str(entry).strip()
        for part in text.strip(",").split(",") if re.fullmatch(r"[\d, -]+", text) else [text]:
            span = re.fullmatch(r"([0-9]{1,7})[-:]([0-9]{1,7})", part.strip())
            if span and 0 < int(span[2]) - int(span[1]) < 10_000:
                rows += range(int(span[1]), int(span[2]) + 1)
            elif part.lower() != "none":
                rows.append(part)
    return tuple(ChosenRow.parse(row) for row in rows)


def _conditions(where: Any) -> tuple[Condition, ...]:
    if isinstance(where, Mapping):
        return tuple(Condition(name, listed(values)) for name, values in where.items())
    conditions = []
    for text in listed(where):
        match = re.fullmatch(r"(=?[^=]*?[^=! ] *)(!?)=(.*)", text, re.DOTALL)
        if match is None:
            raise FileError(f"--where {text!r} is no condition. Write it as COLUMN=VALUE.")
        conditions.append(Condition(match[1], (match[3],), drop=bool(match[2])))
    return _merged(conditions)


def _merged(conditions: Iterable[Condition]) -> tuple[Condition, ...]:
    """Several values for one column are alternatives."""
    values: dict[tuple[str, bool], list[str]] = {}
    for condition in conditions:
        values.setdefault((condition.column, condition.drop), []).extend(condition.values)
    return tuple(
        Condition(column, tuple(dict.fromkeys(own)), drop) for (column, drop), own in values.items()
    )
