"""Decide which column, or which fixed value, stands for each quantity."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from .._messages import listing
from ..exceptions import FileError
from .numbers import read_quantity, read_ratio
from .table import Table
from .text import fold
from .units import Unit

ROLES = ("ci", "ce", "sorbed", "mass", "volume", "mass_per_volume", "nominal", "organic_carbon")


class Source(NamedTuple):
    """Columns, several for replicates side by side, or else one value for all tubes."""

    columns: tuple[int, ...] = ()
    value: float = 0.0
    unit: Unit | None = None
    asked: bool = False


def flag(role: str) -> str:
    return "--" + role.replace("_", "-")


def assign_roles(
    table: Table, asked: Mapping[str, Any], taken: Collection[int], notes: list[str]
) -> dict[str, Source]:
    """`asked` has the user's choices; the columns in `taken` are spoken for."""
    sources = {role: _asked_source(table, role, choice) for role, choice in asked.items()}
    used = {*taken, *(column for source in sources.values() for column in source.columns)}
    candidates: dict[str, list[int]] = {role: [] for role in ROLES}
    for column, header in enumerate(table.headers):
        if header.role and column not in used and _can_be(header.role, table, column):
            candidates[header.role].append(column)

    def recognise(role: str, among: str | None = None) -> bool:
        columns = candidates[among or role]
        if role not in sources and columns:
            sources[role] = Source(_one_or_replicates(table, role, columns))
        return role in sources

    recognise("ce")
    if "sorbed" not in sources and not recognise("ci") and recognise("ci", among="nominal"):
        candidates["nominal"] = []
    if "ci" not in sources:
        recognise("sorbed")
    available = [role in sources or bool(candidates[role]) for role in ("mass", "volume")]
    if "mass_per_volume" not in sources and (
        all(available) or {"mass", "volume"} & sources.keys() or not recognise("mass_per_volume")
    ):
        recognise("mass")
        recognise("volume")
    recognise("nominal")
    if len(candidates["organic_carbon"]) > 1 and "organic_carbon" not in sources:
        notes.append("Several columns may be organic carbon; for KFoc, give --organic-carbon.")
    else:
        recognise("organic_carbon")
    _check_complete(table, sources)
    return {role: sources[role] for role in ROLES if role in sources}


def _can_be(role: str, table: Table, column: int) -> bool:
    if role == "mass_per_volume" and any(map(read_ratio, set(table.cells[:, column]))):
        return True
    return role == "ce" or table.has_numbers(column)


def _asked_source(table: Table, role: str, choice: Any) -> Source:
    if isinstance(choice, str) and (columns := table.matching(choice)):
        return Source(_one_or_replicates(table, role, columns), asked=True)
    if isinstance(choice, str | int | float) and (quantity := read_quantity(choice)):
        if role in ("ce", "sorbed"):
            raise FileError(
                f"{flag(role)} must name a column, and there is none called {choice!r}."
            )
        return Source((), *quantity, asked=True)
    if isinstance(choice, str) and choice[:1].isdigit():
        raise FileError(
            f"{flag(role)} {choice!r} is neither a column nor a number with a known unit, such as "
            '"5 g", "25 mL" or "1 mg/L".'
        )
    names = choice if isinstance(choice, list | tuple) else str(choice).split(",")
    return Source(tuple(table.find(name, flag(role)) for name in names), asked=True)


def _one_or_replicates(table: Table, role: str, columns: list[int]) -> tuple[int, ...]:
    if len(columns) > 1:
        columns = [column for column in columns if not table.headers[column].is_mean] or columns
    if len(columns) == 1:
        return (columns[0],)
    headers = [table.headers[column] for column in columns]
    numbered = [header.replicate for header in headers]
    stems = {fold(each[0].name) for each in numbered if each}
    counted = sorted(each[1] for each in numbered if each) == list(range(1, len(columns) + 1))
    repeated = len({fold(h.text) for h in headers}) == 1 and columns[-1] - columns[0] < len(columns)
    # Different names above them make columns separate isotherms, not replicates.
    titles = {fold(table.above[column]) for column in columns} - {""}
    counted &= not headers[0].counts_conditions
    if ((counted and len(stems) == 1) or repeated) and len(titles) < 2:
        order = [each[1] if each and counted else 0 for each in numbered]
        return tuple(column for _, column in sorted(zip(order, columns, strict=True)))
    raise FileError(
        f"More than one column could be {role}: {listing([repr(h.text) for h in headers])}. Choose "
        f"with {flag(role)} COLUMN, or {flag(role)} A,B,C if they are replicates. Isotherms side "
        "by side must be put below one another, with a column that names them."
    )


def _check_complete(table: Table, sources: Mapping[str, Source]) -> None:
    columns = listing([repr(header.text) for header in table.headers if header.text], 25)
    if "ce" not in sources:
        raise FileError(f"No column is recognised as ce. Name it with --ce, from {columns}.")
    if "ci" not in sources and "sorbed" not in sources:
        raise FileError(
            "No column is recognised as ci. Name it with --ci, or the sorbed amount with "
            f"--sorbed, from {columns}."
        )
    last, tubes = max(sources["ce"].columns), len(sources["ce"].columns)
    if last + 1 < len(table.headers) and not table.headers[last + 1].text:
        filled = table.cells[:, last + 1] != ""
        if table.has_numbers(last + 1) and filled.mean() > 0.5 and not sources["ce"].asked:
            raise FileError(
                f"The column after {table.headers[last].text!r} has numbers but no header. If it "
                "holds replicates, head the columns ce1, ce2, ...; if not, name ce with --ce."
            )
    for role, source in sources.items():
        if len(source.columns) not in (0, 1, tubes):
            raise FileError(
                f"There are {len(source.columns)} columns for {role} but {tubes} for ce. Give one "
                f"for all replicates with {flag(role)}, or one for each."
            )
