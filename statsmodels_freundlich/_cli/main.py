"""The ``freundlich`` program: its commands, and how a mistake ends."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from .._version import __version__
from ..exceptions import FreundlichError
from .console import tell
from .flags import COMMANDS

_EXAMPLES = """\
examples:
  freundlich demo
  freundlich template tubes.xlsx
  freundlich fit tubes.xlsx --out report.html
  freundlich plan --kf 3 --exponent 0.9 --gamma-i 1% --gamma-e 5% --tubes 15
  freundlich fit --help"""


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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a label must not crash a plain console
    parser = build_parser()
    options = parser.parse_args(arguments)
    if "command" not in options:
        parser.print_help()
        return 2
    options.arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        from .._messages import naming_flags  # which loads pandas

        command = importlib.import_module(f".{options.command}", __package__)
        with warnings.catch_warnings(), naming_flags():
            warnings.showwarning = lambda message, *_, **__: tell(f"Warning: {message}")
            command.run(options)
        sys.stdout.flush()
    except FreundlichError as error:
        tell(f"Error: {error}")
        return 1
    except BrokenPipeError:  # as when piped into head; Python would complain again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
