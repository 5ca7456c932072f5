"""Put all that stops a reading into one message, which ends with a command to copy."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from .doubts.doubt import Doubt
from .doubts.wording import arguments_for, message, typed_arguments
from .reading import Reading
from .recipe.model import QUANTITIES
from .recipe.request import UNKNOWN, Change, Request, listed
from .shell import command_line
from .text import clean, fold

_MOST_ROUNDS, _MOST_COLUMNS, _WIDTH = 6, 30, 40


@dataclass(frozen=True)
class Outlook:
    """The doubts that a user would meet one run after another, and what to change for them all."""

    doubts: list[Doubt]
    changes: list[Change]
    #: The reading with those of the changes that are complete.
    last: Reading


def look_ahead(reading: Reading) -> Outlook:
    """Follow each proposal that the file gives evidence for, to find the doubts behind it."""
    settled: list[Doubt] = []
    changes: list[Change] = []
    for _ in range(_MOST_ROUNDS if reading.stops else 0):
        proposed = _proposed(reading.doubts)
        step = [
            change for change in proposed if _is_ready(change, proposed) and change not in changes
        ]
        if not step:
            break
        following = reading.changed(step)
        if any(doubt.kind == "error" for doubt in following.doubts):
            break
        keys = {change.key for change in step}
        settled += [
            own
            for own in reading.doubts
            if any(c.key in keys and c.is_complete for c in own.proposal)
        ]
        changes, reading = [*changes, *step], following
    still_open = [change for change in _proposed(reading.doubts) if not change.is_complete]
    unknown_roles = {change.key for change in still_open}
    still_open += [
        c
        for c in _proposed(reading.doubts)
        if c.key == "unit" and c.is_complete and c.target in unknown_roles
    ]
    doubts = [*settled, *(own for own in reading.doubts if _is_news(own, settled))]
    return Outlook(doubts=doubts, changes=[*changes, *still_open], last=reading)


def _is_news(doubt: Doubt, settled: Sequence[Doubt]) -> bool:
    if doubt.is_note:
        # Garbled headers may be why no column is recognised.
        return doubt.kind == "decoded" and doubt.facts["encoding"] != "cp1252"
    # What is left of a question that was answered in part need not be asked again.
    roles = set(doubt.facts.get("roles", ()))
    asked = (set(own.facts.get("roles", ())) for own in settled if own.kind == doubt.kind)
    return not (roles and any(roles <= earlier for earlier in asked))


def _proposed(doubts: Sequence[Doubt]) -> list[Change]:
    """Every proposal, with those for `by` joined into one."""
    changes = list(dict.fromkeys(change for doubt in doubts for change in doubt.proposal))
    # One flag cannot give each table a value of its own.
    counts = Counter(own.key for own in changes if own.key in QUANTITIES and own.is_complete)
    changes = [own for own in changes if not (own.is_complete and counts[own.key] > 1)]
    by = [name for change in changes if change.key == "by" for name in change.value]
    joint = Change("by", tuple(dict.fromkeys(by)))
    return list(dict.fromkeys(joint if change.key == "by" else change for change in changes))


def _is_ready(change: Change, proposed: Sequence[Change]) -> bool:
    """A unit waits for the role that it belongs to."""
    unknown = {own.key for own in proposed if not own.is_complete}
    return change.is_complete and not (change.key == "unit" and change.target in unknown)


def question(reading: Reading, arguments: Sequence[str]) -> str:
    """`arguments` are those that ``freundlich`` was given."""
    outlook = look_ahead(reading)
    texts = list(dict.fromkeys(map(message, sorted(outlook.doubts, key=lambda own: own.severity))))
    lines = texts
    if len(texts) > 1:
        lines = [f"{len(texts)} things are in doubt."]
        lines += [f"{number}. {text}" for number, text in enumerate(texts, 1)]
    return "\n".join([*lines, *advice(outlook, reading.request, arguments)])


def advice(
    outlook: Outlook, request: Request, arguments: Sequence[str], with_columns: bool = True
) -> list[str]:
    """The lines that end with the command to copy; none if there is nothing to propose."""
    flags = _new_flags(outlook.changes, request)
    # A command without a ? must run, so none is given while a doubt has no answer in it.
    is_unanswered = any(own.stops and not own.proposal for own in outlook.last.doubts)
    is_complete = all(change.is_complete for change in outlook.changes)
    if not flags or (is_complete and outlook.last.stops and not is_unanswered):
        return []
    lines = []
    asks_for_column = any(
        c.key in QUANTITIES and str(c.value).startswith(UNKNOWN) for c in outlook.changes
    )
    if asks_for_column and with_columns:
        lines += _column_lines(outlook.last)
    added = typed_arguments(flags)
    if is_unanswered:
        return [*lines, f"When that is settled, you will also need: {added}"]
    end = arguments.index("--") if "--" in arguments else len(arguments)
    parts = [command_line(["freundlich", *arguments[:end]]), added, command_line(arguments[end:])]
    lead = "If that is right, run:" if is_complete else "Put your own value for each ?, and run:"
    return [*lines, lead, " ".join(filter(None, parts))]


def _new_flags(changes: Sequence[Change], request: Request) -> list[tuple[str, str]]:
    """A later change to one matter rests on more evidence, and replaces an earlier one."""
    latest: dict[object, Change] = {}
    for change in changes:
        is_added = change.key in ("keep", "drop", "ignore", "exclude")
        latest[change if is_added else (change.key, change.target)] = change
    given = {("--by", fold(name)) for name in request.by or ()}
    flags = [pair for change in latest.values() for pair in arguments_for(change)]
    return [(name, value) for name, value in flags if (name, fold(value)) not in given]


def _column_lines(reading: Reading) -> list[str]:
    numbers = [number for doubt in reading.doubts if doubt.stops for number in doubt.tables]
    if not numbers or numbers[0] not in reading.tables:
        return []
    return ["The columns are:", *column_table(reading, numbers[0], with_roles=False)]


def column_table(reading: Reading, number: int, with_roles: bool) -> list[str]:
    """A line for each column of a table: its letter, its header and its first values."""
    table, rows = reading.tables[number].table, []
    uses = [
        use
        for use in reading.columns(number)
        if use.header or (table.cells(use.letter) != "").any()
    ]
    if len(uses) > _MOST_COLUMNS:
        uses.sort(key=lambda use: use.role is None)
    for use in uses[:_MOST_COLUMNS]:
        values = ", ".join(
            _short(clean(cell) or "(empty)", 14) for cell in table.cells(use.letter)[:3]
        )
        role = " in ".join(filter(None, [use.role, use.unit])) or "-"
        rows.append(
            [f"={use.letter}", _short(use.header, _WIDTH), *([role] if with_roles else []), values]
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    if len(uses) > _MOST_COLUMNS:
        lines.append(f"  and {len(uses) - _MOST_COLUMNS:,} more")
    return lines


def _short(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def request_arguments(request: Request) -> list[str]:
    """The flags of ``freundlich fit`` that say the same as a request from Python."""
    changes = [Change(role, choice) for role, choice in request.roles.items()]
    changes += [Change("unit", unit, target=role) for role, unit in request.units.items()]
    for condition in request.where:
        changes.append(
            Change("drop" if condition.drop else "keep", condition.values, condition.column)
        )
    rows = [f"{own.sheet}:{own.row}" if own.sheet else own.row for own in request.exclude or ()]
    others = {"sheet": request.sheets, "by": request.by, "ignore": request.ignore, "exclude": rows}
    others |= {
        name: getattr(request, name)
        for name in ("range", "decimal", "encoding", "separator", "extracted")
    }
    changes += [Change(key, listed(value)) for key, value in others.items() if value]
    return [part for change in changes for pair in arguments_for(change) for part in pair if part]
