"""Values with units, as they are typed. The readers load only when there is one to read."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ..exceptions import InputError

if TYPE_CHECKING:
    from .._reading.units import Unit


def quantity(text: str) -> tuple[float, Unit | None]:
    """An argparse type for a number that may have a unit."""
    from .._reading.numbers import read_quantity

    try:
        found = read_quantity(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
    if found is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or has an unknown unit")
    return found


def quantity_as_typed(text: str) -> float | str:
    """As `quantity`, but in a form that a recipe can hold."""
    value, unit = quantity(text)
    return value if unit is None else text


def fraction(text: str) -> float:
    """An argparse type for 0.05 or 5%."""
    value, unit = quantity(text)
    if unit is not None and unit.name != "%":
        raise argparse.ArgumentTypeError(f"{text!r} is neither a fraction nor a percentage")
    if unit is None and value >= 1:
        raise argparse.ArgumentTypeError(f"for {value:g} %, write {value:g}% or {value / 100:g}")
    return value if unit is None else value / 100


def significance(text: str) -> float:
    """An argparse type for alpha."""
    if 0 < quantity(text)[0] < 50 and fraction(text) < 0.5:
        return fraction(text)
    raise argparse.ArgumentTypeError("give the share that intervals leave out: 0.05 for 95 %")


def in_unit(flag: str, given: tuple[float, Unit | None], target: str) -> float:
    """A `quantity` as a number of `target`, which it is taken to be already if it has no unit."""
    from .._reading.units import factor

    value, unit = given
    change = 1.0 if unit is None else factor(unit.resolved("L").name, target)
    if change is None:
        raise InputError(f"{flag} cannot be converted to {target}. Give it in that unit.")
    return value * change
