"""What the commands share: talking on standard error, and reading values with units."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Collection

import pandas as pd

from .._output.overview import plain_table, wrapped
from .._reading.numbers import read_quantity
from .._reading.units import Unit, factor
from ..exceptions import InputError


def noted_table(table: pd.DataFrame, notes: list[str], left: Collection[str] = ("notes",)) -> str:
    """A table of text, above the notes that it cites by number."""
    listed = wrapped(f"[{place}] {note}" for place, note in enumerate(notes, 1))
    return f"{plain_table(table, left)}\n\n{listed}".rstrip()


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def print_data(text: str) -> None:
    """Print CSV or JSON: in UTF-8 whatever the console's encoding, since a program reads it."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    sys.stdout.write(text)


def quantity(text: str) -> tuple[float, Unit | None]:
    """An argparse type for a number that may have a unit."""
    try:
        found = read_quantity(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
    if found is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or has an unknown unit")
    return found


def fraction(text: str) -> float:
    """An argparse type for 0.05 or 5%."""
    value, unit = quantity(text)
    if unit is not None and unit.name != "%":
        raise argparse.ArgumentTypeError(f"{text!r} is neither a fraction nor a percentage")
    if unit is None and value >= 1:
        raise argparse.ArgumentTypeError(f"for {value:g} %, write {value:g}% or {value / 100:g}")
    return value if unit is None else value / 100


def in_unit(flag: str, given: tuple[float, Unit | None], target: str) -> float:
    """A `quantity` as a number of `target`, which it is taken to be already if it has no unit."""
    value, unit = given
    change = 1.0 if unit is None else factor(unit.resolved("L").name, target)
    if change is None:
        raise InputError(f"{flag} cannot be converted to {target}. Give it in that unit.")
    return value * change
