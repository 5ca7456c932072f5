"""Read the file that ``freundlich fit`` was given."""

import argparse
import sys

import pandas as pd

from .._reading.read import read_as_requested
from .._reading.request import LABELS, ROLES, Request
from ..exceptions import FileError, InputError

_KEYWORDS = (*ROLES, *LABELS, "sheet", "by", "where", "ignore", "extracted")
_FORMAT = ("decimal", "encoding", "separator")


def read_file(options: argparse.Namespace) -> pd.DataFrame:
    """The tubes. Their warnings are left in ``attrs``, for the caller to print."""
    if options.file == "-" and sys.stdin.isatty():
        raise FileError("Nothing is piped in. Give a file's name in place of -.")
    given = {name: getattr(options, name) for name in (*_KEYWORDS, *_FORMAT)}
    given["unit"] = dict(map(_unit_pair, options.unit or ()))
    request = Request(given, needs_dose=True)
    return read_as_requested(options.file, request, getattr(options, "arguments", ()))


def _unit_pair(text: str) -> tuple[str, str]:
    role, equals, unit = text.partition("=")
    if not equals:
        raise InputError(f"--unit {text!r} does not say of what. Write it like --unit mass=g.")
    return role.strip().lower(), unit
