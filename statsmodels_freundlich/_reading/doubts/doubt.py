"""What a doubt is: a kind, the cells concerned, and options that each change the recipe."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from ..recipe.request import UNKNOWN, Change
from ..recipe.table import Table
from ..shell import is_safe


class Severity(IntEnum):
    """From the gravest. All between the first and the last are warnings."""

    STOPS = 1
    #: The numbers contradict the recipe, and show what would mend it.
    EXPLAINED = 2
    CONTRADICTED = 3
    GUESSED = 4
    LEFT_OUT = 5
    NOTE = 6


@dataclass(frozen=True)
class Option:
    """One way to settle a doubt."""

    changes: tuple[Change, ...]

    @classmethod
    def of(cls, *changes: Change) -> "Option":
        return cls(changes)

    @property
    def is_complete(self) -> bool:
        return all(change.is_complete for change in self.changes)

    def answered(self, *answers: str) -> "Option":
        """The option with `answers` in place of its question marks, in their order."""
        left, changes = list(answers), []
        for change in self.changes:
            if left and not change.is_complete:
                change = replace(change, value=change.value.replace(UNKNOWN, left.pop(0), 1))
            changes.append(change)
        return Option(tuple(changes))


@dataclass(frozen=True)
class Doubt:
    kind: str
    severity: Severity
    #: The names and numbers that its wording needs.
    facts: Mapping[str, Any] = field(default_factory=dict)
    #: The cells concerned: places in the recipe's tables, letters and row numbers.
    tables: tuple[int, ...] = ()
    columns: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()
    options: tuple[Option, ...] = ()
    #: What a command to copy should hold: only what the file gives evidence for, and else a "?".
    proposal: tuple[Change, ...] = ()
    #: The sheets concerned, if other sheets that are read are not.
    sheets: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        kind: str,
        severity: Severity,
        /,
        *,
        columns: Iterable[str] = (),
        rows: Iterable[int] = (),
        options: Iterable[Option] = (),
        proposal: Iterable[Change] = (),
        **facts: Any,
    ) -> "Doubt":
        return cls(
            kind=kind,
            severity=severity,
            facts=facts,
            columns=tuple(columns),
            rows=tuple(map(int, rows)),
            options=tuple(options),
            proposal=tuple(proposal),
        )

    @property
    def stops(self) -> bool:
        return self.severity is Severity.STOPS

    @property
    def is_note(self) -> bool:
        return self.severity is Severity.NOTE


def error_doubt(error: Exception) -> Doubt:
    return Doubt.of("error", Severity.STOPS, text=str(error))


def name_of(table: Table, column: str) -> str:
    """How a change names a column: by its header, unless that is unclear or cannot be typed."""
    name = table.names[column]
    is_plain = bool(name) and table.matching(name) == [column] and is_safe(name)
    if column in table.added or (is_plain and not name.startswith((UNKNOWN, "-"))):
        return name
    return f"={column}"


def in_formula(table: Table, column: str) -> str:
    name = name_of(table, column)
    return column if name.startswith("=") or {"[", "]"} & set(name) else f"[{name}]"


def use_columns(table: Table, role: str, columns: Iterable[str]) -> Change:
    names = [name_of(table, column) for column in columns]
    if len(names) == 1:
        return Change(role, names[0])
    # In a list, a comma would part a header.
    own = zip(names, columns, strict=True)
    return Change(role, tuple(f"={column}" if "," in name else name for name, column in own))


def ignoring(table: Table, column: str) -> Option:
    return Option.of(Change("ignore", name_of(table, column)))
