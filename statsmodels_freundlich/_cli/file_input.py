"""Read the file that a command was given."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from .._reading.question import question
from .._reading.read import open_reading
from .._reading.reading import Reading
from .._reading.recipe.model import LABEL_ROLES, QUANTITIES
from .._reading.recipe.request import Request, request_from_keywords
from ..exceptions import FileError, InputError

_ROWS = ("sheet", "range", "by", "where", "exclude_rows", "ignore", "extracted")
_FORMAT = ("decimal", "encoding", "separator")


def request_from(options: argparse.Namespace, wanted: Sequence[str] = ()) -> Request:
    """`wanted` are the conditions, such as "time", that the command cannot do without."""
    names = (*QUANTITIES, *LABEL_ROLES, *_ROWS, *_FORMAT)
    given = {name: getattr(options, name, None) for name in names}
    given["unit"] = dict(map(_unit_pair, getattr(options, "unit", None) or ()))
    return replace(request_from_keywords(given), needs_dose=True, wanted=tuple(wanted))


def open_input(options: argparse.Namespace, wanted: Sequence[str] = ()) -> Reading:
    """The reading, even if a doubt stops it."""
    if options.file == "-" and sys.stdin.isatty():
        raise FileError("Nothing is piped in. Give a file's name in place of -.")
    return open_reading(options.file, request_from(options, wanted), options.recipe)


def read_input(options: argparse.Namespace, wanted: Sequence[str] = ()) -> Reading:
    """A reading that has tubes. Their warnings are left in ``attrs``, for the caller to print."""
    reading = open_input(options, wanted)
    if reading.stops:
        raise FileError(question(reading, getattr(options, "arguments", ["fit", options.file])))
    return reading


def read_file(options: argparse.Namespace) -> pd.DataFrame:
    return read_input(options).tubes


def _unit_pair(text: str) -> tuple[str, str]:
    role, equals, unit = text.partition("=")
    if not equals:
        raise InputError(f"--unit {text!r} does not say of what. Write it like --unit mass=g.")
    return role.strip().lower(), unit
