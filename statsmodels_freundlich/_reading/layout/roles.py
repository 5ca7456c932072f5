"""Decide which column, or which fixed value, stands for each quantity."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...exceptions import FileError
from ..doubts import Gravity, Log, flag, typed
from ..numbers import read_quantity, read_ratio
from ..request import ROLES, Request
from ..text import fold, mentions, words_of
from ..units import Unit, factor, split_quantity
from . import guesses
from .side_by_side import EACH_COLUMN
from .table import Table

_APART = ("--by", EACH_COLUMN)


class Source(NamedTuple):
    """Columns, several for replicates side by side, or else one value for all tubes."""

    columns: tuple[int, ...] = ()
    value: float = 0.0
    unit: Unit | None = None
    asked: bool = False
    #: The columns hold the sorbed amount, from which it was worked out.
    recovered: bool = False


def assign_roles(table: Table, request: Request, ignored: set[int], log: Log) -> dict[str, Source]:
    """The source of each role. A sorbed amount beside ci is there to check the balance."""
    sources = {role: named_source(table, role, own, log) for role, own in request.roles.items()}
    used = {*ignored, *(column for source in sources.values() for column in source.columns)}
    free = sorted({*range(len(table.headers))} - used - table.desorbed)
    candidates: dict[str, list[int]] = {role: [] for role in ROLES}
    for column in free:
        if (role := table.headers[column].role) and _can_be(role, table, column):
            candidates[role].append(column)

    def recognise(role: str, among: str | None = None) -> bool:
        columns = candidates[among or role]
        if role not in sources and columns:
            partners = sources["ce"].columns if "ce" in sources else candidates["ci"]
            sources[role] = Source(_choose(table, role, columns, partners, log))
        return role in sources

    recognise("ce")
    balanced = not request.extracted and "sorbed" not in sources
    if balanced and not recognise("ci") and recognise("ci", among="nominal"):
        candidates["nominal"] = []
    if "ci" not in sources or request.extracted:
        recognise("sorbed")
    weighed = all(role in sources or candidates[role] for role in ("mass", "volume"))
    weighed = weighed or "mass" in sources or "volume" in sources
    if request.extracted:
        sources = {r: s for r, s in sources.items() if r in ("ce", "sorbed", "organic_carbon")}
    else:
        recognise("nominal")
        if "mass_per_volume" not in sources and (weighed or not recognise("mass_per_volume")):
            recognise("mass")
            recognise("volume")
    if len(candidates["organic_carbon"]) > 1 and "organic_carbon" not in sources:
        log.notes.append("Several columns may be organic carbon; for KFoc, give --organic-carbon.")
    else:
        recognise("organic_carbon")
    unknown = [c for c in free if not table.headers[c].role]
    doses, amounts = guesses.amounts_per_mass(table, unknown)
    amounts = candidates["sorbed"] or amounts
    if request.extracted and len(amounts) == 1:
        sources.setdefault("sorbed", Source(tuple(amounts)))
    lacking = [] if {"ci", "sorbed"} & sources.keys() else ["sorbed" if request.extracted else "ci"]
    if lacking or "ce" not in sources:
        known = {role: source.columns for role, source in sources.items()}
        found = guesses.concentrations(table, unknown, known) | {"sorbed": tuple(amounts[:1])}
        doses = [c for c in doses if guesses.rises_with(table, c, known.get("ce", found["ce"]))]
        if lacking and balanced and not found["ci"] and doses:
            found["ci"] = tuple(doses[:1])
        elif lacking and not found["ci"] and amounts:
            # By its unit it may as well be the dose, which is what a mass and a volume are for.
            if request.extracted or not (weighed or guesses.looks_set(table, amounts[0])):
                lacking = ["sorbed"]
            else:
                text = f"{table.name(amounts[0])!r} may be what was added, for --ci, or else what "
                log.ask(f"{text}was sorbed: then give it to --sorbed in place of --ci.")
        elif balanced and found["ci"] not in ((), known.get("ci")) and "ci" not in request.roles:
            lacking = ["ci"]
        likely = {role: found[role] for role in lacking + ["ce"] * ("ce" not in sources)}
        _ask_for(table, likely, log)
        sources |= {role: Source(own[:1], np.nan, asked=True) for role, own in likely.items()}
    _check_columns(table, sources, log)
    amounts = [c for c in amounts if not mentions(words_of(table.name(c)), "per carbon")]
    if amounts and "sorbed" not in sources:
        sources["sorbed"] = Source(_choose(table, "sorbed", amounts, (), Log()))
    return {role: sources[role] for role in ROLES if role in sources}


def doubt_doses(table: Table, sources: dict[str, Source], log: Log) -> None:
    """Warn of a mass or a volume that was taken on one word of a header that says more."""
    for role, whose in (("mass", "dry sorbent"), ("volume", "solution")):
        source = sources.get(role, Source())
        for column in () if source.asked or source.recovered else source.columns[:1]:
            if table.headers[column].says_more(role):
                name = table.name(column)
                text = f"{name!r} was taken for the {role} of the {whose} in the tube, on which KF "
                text += f"depends. If it is not, give {flag(role)} with the right column or value; "
                text += f"if it is, give {typed((flag(role), name))}."
                log.warn(text, gravity=Gravity.GUESSED)


def _can_be(role: str, table: Table, column: int) -> bool:
    if role == "mass_per_volume" and any(map(read_ratio, set(table.cells[:, column]))):
        return True
    return role == "ce" or table.has_numbers(column)


def named_source(table: Table, role: str, choice: Any, log: Log) -> Source:
    columns = table.matching(choice) if isinstance(choice, str) else []
    # A "25 mL" above the table may head an empty column.
    if columns and (any(map(table.has_numbers, columns)) or not split_quantity(choice)):
        return Source(_choose(table, role, columns, (), log), asked=True)
    if isinstance(choice, str | int | float) and (quantity := read_quantity(choice)):
        if role in ("ce", "sorbed"):
            raise FileError(f"{flag(role)} must name a column, and none is called {choice!r}.")
        return Source((), *quantity, asked=True)
    if isinstance(choice, str) and (choice[:1].isdigit() or choice.startswith("?")):
        raise FileError(
            f"{flag(role)} {choice!r} is neither a column nor a number with a known unit, such as "
            '"5 g", "25 mL" or "1 mg/L".'
        )
    names = choice if isinstance(choice, list | tuple) else str(choice).split(",")
    return Source(tuple(table.find(name, flag(role)) for name in names), asked=True)


def _choose(
    table: Table, role: str, columns: list[int], partners: Sequence[int], log: Log
) -> tuple[int, ...]:
    """One of `columns`, or all if they are replicates; at best in the unit of the `partners`."""
    for lesser in ("signal", "mean"):
        columns = [c for c in columns if not table.headers[c].mentions(lesser)] or columns
    if replicates := _as_replicates(table, columns):
        return replicates
    moving = guesses.varying(table, columns) if role == "ci" else columns
    units, headers = {table.headers[column].unit for column in partners}, table.headers
    best = min(
        moving or columns, key=lambda c: (not headers[c].symbol, headers[c].unit not in units)
    )
    reasons = {c: _adds_nothing(table, role, best, c) for c in columns if c != best}
    if all(reasons.values()):
        for column, reason in reasons.items():
            taken, other = table.name(best), table.name(column)
            log.notes.append(f"{taken!r} was taken for {role}: {other!r} {reason}.")
        return (best,)
    text = f"More than one column could be {role}: {table.listed(columns)}. Choose with "
    together = flag(role), table.joined(columns)
    may_replicate = role == "ce" or len(columns) == len(partners)
    as_replicates = f", or {typed(together)} if they are replicates" if may_replicate else ""
    text += f"{flag(role)} COLUMN{as_replicates}."
    text += f" {typed(_APART)} fits each as an isotherm of its own." * (role == "ce")
    if role == "ce" and guesses.look_replicated(table, columns):
        log.ask(text, together)
        return tuple(columns)
    apart = role == "ce" and not headers[best].symbol
    log.ask(text, _APART if apart else (flag(role), table.name(best)))
    return (best,)


def _as_replicates(table: Table, columns: list[int]) -> tuple[int, ...]:
    headers = [table.headers[column] for column in columns]
    numbered = [each for header in headers if (each := header.replicate)]
    if len({fold(h.text) for h in headers}) == 1 and columns[-1] - columns[0] < len(columns):
        return tuple(columns)
    order = [number for _, number in numbered]
    counted = sorted(order) == list(range(1, len(columns) + 1))
    # The number in "Ce day 2" or "Ce soil 2" is not that of a replicate.
    counted = counted and not mentions(numbered[0][0].words[-1:], "isotherm", "step")
    if counted and len({fold(stem.name) for stem, _ in numbered}) == 1:
        return tuple(column for _, column in sorted(zip(order, columns, strict=True)))
    return ()


def _adds_nothing(table: Table, role: str, best: int, other: int) -> str | None:
    """Why the numbers show `other` to be no rival of `best`, if they do."""
    own, its = table.headers[best], table.headers[other]
    values = table.rough_numbers(best)
    ratios = table.rough_numbers(other) / values
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    if not len(ratios):
        return None
    if own.unit and its.unit and own.unit != its.unit:
        change = factor(own.unit.resolved("L").name, its.unit.resolved("L").name)
        if change is None and np.nanmax(values) > np.nanmin(values):
            change = float(np.median(ratios))  # such as a molar mass
        if change and np.median(np.abs(ratios / change - 1)) < 0.01:
            return "is the same in another unit"
    # A second mass or volume may be small and still the right one.
    small = 0.2 if role in ("ci", "ce") else 0.01
    qualified = {*own.words} < {*its.words} and not its.replicate and its.unit in (own.unit, None)
    if qualified and ratios.max() < small and not its.mentions("isotherm", "mean"):
        return "is small enough to be its uncertainty"
    return None


def _ask_for(table: Table, likely: guesses.Columns, log: Log) -> None:
    proposals = [(flag(role), table.joined(own) or "?") for role, own in likely.items()]
    text = f"No column is recognised as {' or '.join(likely)}. Give "
    text += f"{' and '.join(map(flag, likely))}, from {table.listed()}."
    if len(ce := likely.get("ce", ())) > 1 and guesses.look_replicated(table, ce):
        text += f" If {table.listed(ce)} are not replicates, add {typed(_APART)}."
    elif len(ce) > 1:
        proposals.append(_APART)
        text += f" If {table.listed(ce)} are replicates, leave out {typed(_APART)}."
    log.ask(text, *proposals)


def _check_columns(table: Table, sources: dict[str, Source], log: Log) -> None:
    ce = sources["ce"]
    after = max(ce.columns, default=0) + 1
    unheaded = not ce.asked and after < len(table.headers) and not table.name(after)
    if unheaded and table.has_numbers(after) and (table.cells[:, after] != "").mean() > 0.5:
        log.ask(
            f"The column after {table.name(after - 1)!r} has numbers but no header. If it holds "
            "replicates, head the columns ce1, ce2, ...; if not, name ce with --ce.",
            ("--ce", table.joined(ce.columns)),
        )
    for role, source in sources.items():
        if len(source.columns) not in (0, 1, len(ce.columns)):
            raise FileError(
                f"There are {len(source.columns)} columns for {role} but {len(ce.columns)} for ce. "
                f"Give one for all replicates with {flag(role)}, or one for each."
            )
