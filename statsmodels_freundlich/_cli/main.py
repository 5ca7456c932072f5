"""The ``freundlich`` program: its commands, and how a mistake ends."""

from __future__ import annotations

import argparse
import errno
import importlib
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .._version import __version__
from ..exceptions import FreundlichError
from .console import discard_output, spell_out_what_cannot_be_encoded, tell
from .flags import COMMANDS

_EXAMPLES = """\
examples:
  freundlich demo
  freundlich template tubes.xlsx
  freundlich fit tubes.xlsx --out report.html
  freundlich plan --kf 3 --exponent 0.9 --gamma-i 1% --gamma-e 5% --tubes 15
  freundlich fit --help"""
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break as soon as a similar flag is added.
        options |= {"allow_abbrev": False, "formatter_class": argparse.RawDescriptionHelpFormatter}
        super().__init__(**options)

    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized arguments") and " -" not in message:
            message += '. Put quotes around a value with a space in it, as in --mass "5 g"'
        tell(f"Error: {message}. See '{self.prog} --help'.")
        raise SystemExit(2)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="freundlich",
        description="Fit Freundlich and other sorption isotherms, with honest uncertainty.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, (about, add_flags, examples) in COMMANDS.items():
        epilog = "examples:" + "".join(f"\n  freundlich {name} {e}".rstrip() for e in examples)
        command = commands.add_parser(name, help=about, description=about, epilog=epilog)
        add_flags(command)
        command.set_defaults(command=name)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_what_cannot_be_encoded()
    try:
        try:
            return _run(sys.argv[1:] if arguments is None else arguments)
        finally:
            sys.stdout.flush()  # also after --help, so that a failure is caught here
    except FreundlichError as error:
        tell(f"Error: {error}")
        return 1
    except BrokenPipeError:  # as when piped into head
        discard_output()
        return 1
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        discard_output()
        tell(
            f"Error: The output could not be written in full ({error.strerror}). "
            "Make room on the disk, and run the command again."
        )
        return 1
    except KeyboardInterrupt:
        return 130


def _run(arguments: Sequence[str]) -> int:
    parser = build_parser()
    options = parser.parse_args(arguments)
    if "command" not in options:
        parser.print_help()
        return 2
    options.arguments = list(arguments)

    from .._messages import naming_flags  # which loads pandas

    command = importlib.import_module(f".{options.command}", __package__)
    with warnings.catch_warnings(), naming_flags():
        warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
        command.run(options)
    return 0
