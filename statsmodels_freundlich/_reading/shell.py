"""Write a command so that it can be pasted into the user's shell, and does nothing else there.

Arguments come from files (headers, labels, sheet names), so none of them can be trusted.
"""

import os
import re
import shlex
import sys
import unicodedata
from collections.abc import Iterable
from enum import Enum

#: Stands in a command for what the user must type.
PLACEHOLDER = "?"


class Shell(Enum):
    """The rules that a command must keep to."""

    POSIX = "sh, bash or zsh"
    #: A program cannot tell for sure which of the two started it, so one command serves both.
    WINDOWS = "cmd.exe or PowerShell"


# zsh expands a word that starts with "=". PowerShell splits "-a.b" at the dot.
_NEEDS_NO_QUOTES = {
    Shell.POSIX: re.compile(r"(?!=)[\w./:=+-]+"),
    Shell.WINDOWS: re.compile(r"-+[\w-]*|(?![=-])[\w./:=+\\-]+"),
}
_ACTS_IN_POSIX_DOUBLE_QUOTES = re.compile(r'["$`\\!]')
# Double quotes are the only kind that cmd.exe knows, and the two shells share no way to escape.
_ACTS_IN_WINDOWS_DOUBLE_QUOTES = re.compile(
    r"""
      ["“”„]          # each of these ends the string in PowerShell
    | [$`]            # PowerShell's variables, commands and escapes
    | %[^%:]*[%:]     # cmd.exe's %NAME% and %NAME:old=new%
    | ![^!:]*[!:]     # the same, where delayed expansion is on
    | \\$             # the program would take \" for a quote within the argument
    | ^(?:--%)?$      # PowerShell drops an empty argument, and stops parsing at --%
    """,
    re.VERBOSE,
)
# Control characters, line breaks, and marks that hide or reorder the text on the screen.
_INVISIBLE_CATEGORIES = {"Cc", "Cf", "Cs", "Zl", "Zp"}


def shell_at_hand() -> Shell:
    """The shell that the user most likely types in. Git Bash on Windows sets MSYSTEM."""
    if sys.platform == "win32" and "MSYSTEM" not in os.environ:
        return Shell.WINDOWS
    return Shell.POSIX


def is_safe(argument: str, shell: Shell | None = None) -> bool:
    """Whether the argument can be written so that it reaches the program unchanged."""
    shell = shell or shell_at_hand()
    if any(unicodedata.category(sign) in _INVISIBLE_CATEGORIES for sign in argument):
        return False
    if shell is Shell.POSIX or _NEEDS_NO_QUOTES[shell].fullmatch(argument):
        return True
    return not _ACTS_IN_WINDOWS_DOUBLE_QUOTES.search(argument)


def quote(argument: str, shell: Shell | None = None, always: bool = False) -> str:
    """The argument as it must be typed, or the placeholder if it cannot be made safe.

    With `always`, an argument is put in quotes even if it needs none.
    """
    shell = shell or shell_at_hand()
    if not is_safe(argument, shell):
        return f'"{PLACEHOLDER}"'
    if _NEEDS_NO_QUOTES[shell].fullmatch(argument) and (not always or argument.endswith("\\")):
        return argument
    if shell is Shell.POSIX and _ACTS_IN_POSIX_DOUBLE_QUOTES.search(argument):
        return shlex.quote(argument)
    return f'"{argument}"'


def command_line(arguments: Iterable[str], shell: Shell | None = None) -> str:
    """A whole command to copy. The first of `arguments` is the program."""
    return " ".join(quote(argument, shell) for argument in arguments)
