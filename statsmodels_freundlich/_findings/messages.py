"""From findings to the notes of each isotherm, and to one message for each kind."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages import label_text, listing, naming_flags, warn
from .._tubes.screening import REASONS
from .._typing import Floats, Ints
from ..exceptions import FailedFitWarning
from .finding import Finding
from .wording import KINDS, Gravity, brief, describe_failure, describe_limit

_MOST_REASONS = 5


class Message(NamedTuple):
    #: None for a note that needs no warning.
    category: type[Warning] | None
    text: str
    gravity: Gravity = Gravity.SLIGHT
    #: Those that it is about.
    isotherms: Ints = np.zeros(0, np.intp)


def gravest_first(messages: Iterable[Message]) -> list[Message]:
    return sorted(messages, key=lambda message: (message.category is None, message.gravity))


def give_warnings(messages: Iterable[Message]) -> None:
    for message in gravest_first(messages):
        if message.category is not None:
            warn(message.text, message.category)


def describe_findings(
    findings: list[Finding],
    columns: Mapping[str, Floats],
    labels: pd.Index,
    tubes: pd.Index,
    joint: bool,
) -> list[Message]:
    """One message for each finding; of several isotherms, it counts all and quotes the worst."""
    messages = []
    if failed := [finding.isotherms for finding in findings if finding.kind == "failed"]:
        isotherms = np.sort(np.concatenate(failed))
        codes, notes = notes_by_isotherm(findings, len(labels))
        examples: dict[str, int] = {}
        for isotherm in isotherms[np.sort(np.unique(codes[isotherms], return_index=True)[1])]:
            examples.setdefault(notes[codes[isotherm]][0].partition(" (excluded")[0], isotherm)
        first, *others = list(examples.values())[:_MOST_REASONS]
        text = f"{among(labels, isotherms, first)} " * (len(labels) > 1) + notes[codes[first]][0]
        text += "".join(f" In {label_text(labels[i])}: {notes[codes[i]][0]}" for i in others)
        messages.append(Message(FailedFitWarning, text, Gravity.WRONG, isotherms))
    for finding in _in_order(findings):
        kind = KINDS[finding.kind]
        quoted = kind.worst(finding.values)
        isotherm = finding.isotherms[quoted]
        row: dict[str, Any] = {name: values[isotherm] for name, values in columns.items()}
        row |= {
            "value": finding.values[quoted],
            "about": finding.about,
            "equation": finding.equation,
        }
        if finding.rows is not None:
            noun = "row" if len(finding.rows) == 1 else "rows"
            row["rows"] = f"{noun} {listing(tubes[np.sort(finding.rows)].unique())}"
        text = kind.detail(row)
        if len(labels) > 1 and kind.scope not in (("table", "fit") if joint else ("table",)):
            text = f"{among(labels, finding.isotherms, isotherm)} {text}"
        messages.append(Message(kind.category, text, kind.gravity, finding.isotherms))
    return messages


def among(labels: pd.Index, found: Ints, quoted: int) -> str:
    """Lead in to a message about one of the isotherms `found`."""
    share, label = f"{len(found):,} of {len(labels):,} isotherms", label_text(labels[quoted])
    if len(found) == 1:
        return f"{share} ({label}):"
    return f"{share} ({listing(labels[found], 4)}). In {label}:"


def notes_by_isotherm(findings: list[Finding], number: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """Isotherms share a handful of sets of notes: give those, and which one each isotherm has."""
    codes = np.zeros(number, np.intp)
    distinct: list[_Notes] = [_Notes()]

    def extend(isotherms: Ints, field: str, text: str) -> None:
        which, before = pd.factorize(codes[isotherms])
        codes[isotherms] = len(distinct) + which
        for notes in [distinct[code] for code in before]:
            distinct.append(notes._replace(**{field: (*getattr(notes, field), text)}))

    for finding in _in_order(findings):
        extend(finding.isotherms, "briefs", brief(finding))
    for finding in findings:
        if finding.kind == "excluded":
            extend(finding.isotherms, "reasons", finding.about)
        elif finding.kind == "failed":
            for code in np.unique(finding.values):
                text = f"{describe_failure(code)} {finding.about}".strip()
                extend(finding.isotherms[finding.values == code], "failure", text)
    return codes, [notes.worded() for notes in distinct]


def limits_by_isotherm(findings: Iterable[Finding]) -> defaultdict[int, list[str]]:
    """The limits that each isotherm is at, with the simpler curve."""
    limits = defaultdict(list)
    for finding in (finding for finding in findings if finding.kind == "limit"):
        for isotherm, value in zip(finding.isotherms, finding.values, strict=True):
            limits[isotherm].append(describe_limit(finding.about, finding.equation, value))
    return limits


def notes_column(findings: list[Finding], number: int) -> Any:
    """The ``notes`` of a table, which are data, and so the same for every audience."""
    with naming_flags(False):
        codes, distinct = notes_by_isotherm(findings, number)
    return pd.Series(["; ".join(notes) for notes in distinct]).array.take(codes)


class _Notes(NamedTuple):
    briefs: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()
    failure: tuple[str, ...] = ()

    def worded(self) -> tuple[str, ...]:
        excluded = [f"excluded: {', '.join(sorted(self.reasons, key=REASONS.index))}"] * bool(
            self.reasons
        )
        if self.failure:
            return (f"Not fitted. {self.failure[0]}" + "".join(f" ({e})" for e in excluded),)
        return (*self.briefs, *excluded)


def _in_order(findings: list[Finding]) -> list[Finding]:
    return [finding for kind in KINDS for finding in findings if finding.kind == kind]
