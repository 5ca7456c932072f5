"""Collect what was assumed or is in doubt, and word it as one message with a command to copy."""

import re
import shlex
from collections.abc import Sequence
from enum import IntEnum

#: A flag and any value, such as ("--by", "Soil"); "?" stands for what only the user knows.
Proposal = tuple[str, str]
Gravity = IntEnum("Gravity", "STOPS EXPLAINED CONTRADICTED GUESSED LEFT_OUT")


class Log:
    def __init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: dict[str, Gravity] = {}
        self.proposals: list[Proposal] = []

    def warn(self, text: str, *proposed: Proposal, gravity: Gravity = Gravity.CONTRADICTED) -> None:
        self.doubts[text] = gravity
        self.proposals += proposed

    def ask(self, text: str, *proposed: Proposal) -> None:
        """No tubes will be given, but the survey goes on as proposed, to find the other doubts."""
        self.warn(text, *proposed, gravity=Gravity.STOPS)

    def assume(self, text: str) -> None:
        self.notes.append(text)
        self.warn(text, gravity=Gravity.GUESSED)

    @property
    def stops(self) -> bool:
        return Gravity.STOPS in self.doubts.values()

    @property
    def gravest_first(self) -> list[str]:
        return sorted(self.doubts, key=self.doubts.__getitem__)

    def question(self, arguments: Sequence[str]) -> str:
        """Every doubt, and then the user's `arguments` to ``freundlich`` with what is proposed."""
        texts, latest = self.gravest_first, {}
        listed = "".join(f"\n{place}. {text}" for place, text in enumerate(texts, 1))
        message = texts[0] if len(texts) == 1 else f"{len(texts)} things are in doubt.{listed}"
        for name, value in self.proposals:  # a later one on a matter rests on more evidence
            about = value.partition("=")[0] if name == "--unit" else ""
            latest[name, value if name in ("--by", "--where") else about] = (name, value)
        added = typed(*latest.values())
        lead = "Put your own value for each ?, and" if "?" in added else "If that is right,"
        end = arguments.index("--") if "--" in arguments else len(arguments)
        command = [*map(quoted, arguments[:end]), added, *map(quoted, arguments[end:])]
        return f"{message}\n{lead} run:\nfreundlich {' '.join(command)}" if added else message


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def quoted(argument: str, always: bool = False) -> str:
    """Quote for a shell: with double quotes where they will do, since Windows knows no others."""
    if re.fullmatch(r"[\w./:=+-]+", argument) and not always:
        return argument
    return shlex.quote(argument) if re.search(r'["$`\\!]', argument) else f'"{argument}"'


def typed(*proposals: Proposal) -> str:
    return " ".join(
        f"{name}{'=' if value[0] == '-' else ' '}{quoted(value, name == '--by')}" if value else name
        for name, value in proposals
    )
