"""Read the file that ``freundlich fit`` was given."""

import argparse
import sys

import pandas as pd

from .._reading.read import read_tubes
from .._reading.roles import ROLES
from ..exceptions import FileError, InputError

_READING = (*ROLES, "level", "solution", "sheet", "by", "where", "ignore", "decimal", "encoding")


def read_file(options: argparse.Namespace) -> pd.DataFrame:
    if options.file == "-" and sys.stdin.isatty():
        raise FileError("Nothing is piped in. Give a file's name in place of -.")
    tubes = read_tubes(
        options.file,
        unit=dict(map(_unit_pair, options.unit or ())),
        **{name: getattr(options, name) for name in _READING},
    )
    _check_dose(tubes)
    return tubes


def _unit_pair(text: str) -> tuple[str, str]:
    role, equals, unit = text.partition("=")
    if not equals:
        raise InputError(f"--unit {text!r} does not say of what. Write it like --unit mass=g.")
    return role.strip().lower(), unit


def _check_dose(tubes: pd.DataFrame) -> None:
    found = tubes.attrs["options"]
    missing = [role for role in ("mass", "volume") if role not in found]
    if missing and "mass_per_volume" not in found:
        examples = {"mass": '--mass "5 g"', "volume": '--volume "25 mL"'}
        raise InputError(
            f"No column is recognised as the {' or the '.join(missing)}. Name a column or a value, "
            f"as in {' '.join(examples[role] for role in missing)}, or give --mass-per-volume."
        )
