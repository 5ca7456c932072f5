"""From findings to one message for each kind."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .._messages import label_text, listing, warn
from .._typing import Ints
from ..exceptions import FailedFitWarning
from .finding import Failure, Finding
from .kind import Gravity
from .kinds import KINDS
from .notes import in_order, notes_by_isotherm
from .phrases import describe_limit, name_rows

_MOST_REASONS = 5


@dataclass
class Message:
    #: None for a note that needs no warning.
    category: type[Warning] | None
    text: str
    gravity: Gravity = Gravity.SLIGHT
    #: Those that it is about.
    isotherms: Ints = field(default_factory=lambda: np.zeros(0, np.intp))
    #: One sentence, for a summary. By default the whole text.
    short: str = ""
    kind: str = ""
    #: As `short`, without the list of isotherms, for use beside a table that marks them.
    unnamed: str = ""

    def __post_init__(self) -> None:
        self.short = self.short or self.text
        self.unnamed = self.unnamed or self.short

    @property
    def could_be_wrong(self) -> bool:
        """Whether the estimates themselves are in doubt, and not only their intervals."""
        return self.gravity <= Gravity.BIASED


@dataclass
class Subject:
    """The table that messages are about."""

    #: Of the isotherms, and of the tubes.
    labels: pd.Index
    tubes: pd.Index
    #: The isotherm of each tube.
    isotherm_of_tube: Ints
    #: How many of the labels are isotherms, and not only controls.
    n_isotherms: int
    #: Whether the isotherms are in one model.
    joint: bool = False

    def lead(self, found: Ints, quoted: int) -> str:
        """The words before a message about one of the isotherms `found`, with a space."""
        if self.n_isotherms == 1:
            return ""
        return f"{among(self.labels, found, quoted, self.n_isotherms)} "

    def as_example(self, sentence: str, found: Ints, quoted: int) -> str:
        """Say whose numbers a sentence quotes, if it stands for several isotherms."""
        if len(found) == 1 or not re.search(r"\d", sentence):
            return sentence
        return f"For example, in {label_text(self.labels[quoted])}: {sentence}"

    def name_rows(self, rows: Ints) -> str:
        return name_rows(self.tubes[np.sort(rows)].unique())


def gravest_first(messages: Iterable[Message]) -> list[Message]:
    """Warnings before notes. A likely typing error leads, since it may cause all the others."""
    return sorted(
        messages, key=lambda each: (each.category is None, each.gravity, each.kind != "rise")
    )


def give_warnings(messages: Iterable[Message]) -> None:
    for message in gravest_first(messages):
        if message.category is not None:
            warn(message.text, message.category)


def first_sentence(text: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", text, maxsplit=1)[0]


def describe_findings(
    findings: list[Finding], row_of: Callable[[int], Mapping[str, Any]], subject: Subject
) -> list[Message]:
    """One message for each finding; of several isotherms, it counts all and quotes the worst."""
    messages = _describe_failures(findings, subject)
    for finding in in_order(findings):
        messages.append(_describe(finding, row_of, subject))
    return messages


def _describe(
    finding: Finding, row_of: Callable[[int], Mapping[str, Any]], subject: Subject
) -> Message:
    kind = KINDS[finding.kind]
    worst = kind.worst(finding.values)
    isotherm = finding.isotherms[worst]
    row = dict(row_of(isotherm))
    row |= {"value": finding.values[worst], "about": finding.about, "equation": finding.equation}
    row["values"] = finding.values
    elsewhere = ""
    if finding.rows is not None:
        own = subject.isotherm_of_tube[finding.rows] == isotherm
        row["rows"] = subject.name_rows(finding.rows[own])
        row["n_rows"] = np.count_nonzero(own)
        if not own.all():
            elsewhere = f" In the other isotherms, see {subject.name_rows(finding.rows[~own])}."
    text = kind.detail(row)
    short = first_sentence(text) if kind.short is None else kind.short(row)
    of_all = kind.scope == "table" or (kind.scope == "fit" and subject.joint)
    lead = "" if of_all else subject.lead(finding.isotherms, isotherm)
    unnamed = short if of_all else subject.as_example(short, finding.isotherms, isotherm)
    is_true_of_each = unnamed == short and len(finding.isotherms) == subject.n_isotherms
    return Message(
        category=kind.category,
        text=lead + text + elsewhere,
        gravity=kind.gravity,
        isotherms=finding.isotherms,
        short=short if is_true_of_each else lead + short,
        kind=finding.kind,
        unnamed=unnamed,
    )


def _describe_failures(findings: list[Finding], subject: Subject) -> list[Message]:
    """One message for all, with an example of each reason."""
    failed = np.zeros(len(subject.labels), bool)
    for finding in findings:
        if finding.kind == "failed":
            failed[finding.isotherms[finding.values != Failure.ONLY_CONTROLS]] = True
    isotherms = np.flatnonzero(failed)
    if not len(isotherms):
        return []
    codes, notes = notes_by_isotherm(findings, len(subject.labels))
    first_with_each_note = np.sort(np.unique(codes[isotherms], return_index=True)[1])
    examples: dict[str, int] = {}
    for isotherm in isotherms[first_with_each_note]:
        reason = notes[codes[isotherm]][0].partition(" (excluded")[0]
        examples.setdefault(reason, isotherm)
    first, *others = list(examples.values())[:_MOST_REASONS]
    lead, note = subject.lead(isotherms, first), notes[codes[first]][0]
    text = lead + note
    for isotherm in others:
        text += f" In {label_text(subject.labels[isotherm])}: {notes[codes[isotherm]][0]}"
    cause = note.removeprefix("Not fitted. ").removeprefix("A tube has an impossible value. ")
    short = f"Not fitted. {first_sentence(cause)}"
    message = Message(
        category=FailedFitWarning,
        text=text,
        gravity=Gravity.WRONG,
        isotherms=isotherms,
        short=lead + short,
        kind="failed",
        unnamed=f"In {label_text(subject.labels[first])}: {short}" if others else short,
    )
    return [message]


def among(labels: pd.Index, found: Ints, quoted: int, total: int | None = None) -> str:
    """Lead in to a message about one of the isotherms `found`."""
    total = len(labels) if total is None else total
    share, label = f"{len(found):,} of {total:,} isotherms", label_text(labels[quoted])
    if len(found) == 1:
        return f"{share} ({label}):"
    if len(found) == total:
        every = "both" if total == 2 else f"all {total:,}"
        return f"This applies to {every} isotherms. For example, in {label}:"
    return f"This applies to {share} ({listing(labels[found], 4)}). For example, in {label}:"


def limits_by_isotherm(findings: Iterable[Finding]) -> defaultdict[int, list[str]]:
    """The limits that each isotherm is at, with the simpler curve."""
    limits = defaultdict(list)
    for finding in findings:
        if finding.kind != "limit":
            continue
        for isotherm, value in zip(finding.isotherms, finding.values, strict=True):
            limits[isotherm].append(describe_limit(finding.about, finding.equation, value))
    return limits
