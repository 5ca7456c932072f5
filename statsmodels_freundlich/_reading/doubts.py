"""Collect what was assumed or is in doubt, and word it as one message with a command to copy."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

#: Stands in a proposal for what only the user knows.
UNKNOWN = "?"
#: A flag and its value, such as ("--by", "Soil").
Proposal = tuple[str, str]
_REPEATABLE = ("--by", "--where", "--ignore", "--sheet")


class Gravity(IntEnum):
    STOPS = 0
    #: The file itself contradicts the reading.
    CONTRADICTED = 1
    GUESSED = 2
    LEFT_OUT = 3


class Doubt(NamedTuple):
    gravity: Gravity
    text: str
    proposals: tuple[Proposal, ...] = ()


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def add(self, gravity: Gravity, text: str, *proposals: Proposal) -> None:
        self.doubts.append(Doubt(gravity, text, proposals))

    def ask(self, text: str, *proposals: Proposal) -> None:
        """No tubes will be given, but the survey goes on as proposed, to find the other doubts."""
        self.add(Gravity.STOPS, text, *proposals)

    def assume(self, text: str) -> None:
        """Record an assumption that is also worth a warning."""
        self.note(text)
        self.add(Gravity.GUESSED, text)

    @property
    def stops(self) -> bool:
        return any(doubt.gravity is Gravity.STOPS for doubt in self.doubts)

    @property
    def gravest_first(self) -> list[str]:
        return list(dict.fromkeys(d.text for d in sorted(self.doubts, key=lambda d: d.gravity)))

    def question(self, arguments: Sequence[str]) -> str:
        """Every doubt, and then the user's `arguments` to ``freundlich`` with what is proposed."""
        texts = self.gravest_first
        listed = "".join(f"\n{place}. {text}" for place, text in enumerate(texts, 1))
        message = texts[0] if len(texts) == 1 else f"{len(texts)} things are in doubt.{listed}"
        proposals = _latest(proposal for doubt in self.doubts for proposal in doubt.proposals)
        if not proposals:
            return message
        lead = "If that is right, run"
        if any(value.rpartition("=")[2].split(" ")[0] == UNKNOWN for _, value in proposals):
            lead = f"Put your own value for each {UNKNOWN}, check the rest, and run"
        end = arguments.index("--") if "--" in arguments else len(arguments)
        before, after = map(quoted, arguments[:end]), map(quoted, arguments[end:])
        return f"{message}\n{lead}:\n{' '.join(['freundlich', *before, typed(*proposals), *after])}"


def _latest(proposals: Iterable[Proposal]) -> list[Proposal]:
    """A later proposal rests on more evidence, and replaces an earlier one on the same matter."""
    matters = {}
    for name, value in proposals:
        about = value.partition("=")[0] if name == "--unit" else ""
        matters[name, value if name in _REPEATABLE else about] = (name, value)
    return list(matters.values())


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def quoted(argument: str) -> str:
    """Quote for a shell: with double quotes where they will do, since Windows knows no others."""
    if re.fullmatch(r"[\w./:=+-]+", argument):
        return argument
    return shlex.quote(argument) if re.search(r'["$`\\!]', argument) else f'"{argument}"'


def typed(*proposals: Proposal) -> str:
    return " ".join(f"{name}{'=' if v[:1] == '-' else ' '}{quoted(v)}" for name, v in proposals)
