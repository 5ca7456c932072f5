"""What is said of tubes that cannot be used."""

from __future__ import annotations

import numpy as np

from .._messages import count, label_text, listing, option, warn
from .._tubes.inputs import Inputs
from .._tubes.screening import NOT_SORBED, REASONS, RELEASED, USED, impossible_values
from .._typing import Ints
from ..exceptions import ExcludedTubesWarning, InputError
from .wording import balance_fit, native_option


def describe_impossible(inputs: Inputs, row: int) -> str:
    """Say what is wrong with the tube at position `row`."""
    tube = inputs.take(np.array([row]))
    where = label_text(tube.rows[0])
    for name, wrong, rule in impossible_values(tube):
        if wrong.any():
            return (
                f"{name} is {tube.values[name].item():g} in row {where}, but must be {rule}. "
                "Correct it, or leave it empty (NaN) to exclude that tube."
            )
    return f"The numbers in row {where} are too large or too small to work with. Check their units."


def describe_excluded(inputs: Inputs, status: Ints) -> str:
    """Count the excluded tubes by reason, with their rows."""
    parts = []
    for code in np.flatnonzero(np.bincount(status))[::-1]:
        if code != USED:
            rows = inputs.rows[status == code]
            noun = "row" if len(rows) == 1 else "rows"
            parts.append(f"{len(rows):,} {REASONS[code]} ({noun} {listing(rows)})")
    text = f"{np.count_nonzero(status):,} of {count(len(status), 'tube')} excluded: "
    text += "; ".join(parts) + "."
    if NOT_SORBED in status:
        text += f" Dropping tubes with ce >= ci biases KF upwards; {balance_fit()} keeps them."
    if RELEASED in status:
        text += f" With {native_option(True)}, the balance fit keeps those with X < 0."
    return text


def refuse_excluded(inputs: Inputs, status: Ints) -> None:
    """Carry out invalid="raise"."""
    if inputs.invalid == "raise" and status.any():
        raise InputError(
            f"With {option('invalid', 'raise')} every tube must be usable, but there would be "
            f"{describe_excluded(inputs, status)} Correct these tubes, or use "
            f"{option('invalid', 'drop')}."
        )


def warn_of_excluded(inputs: Inputs, status: Ints) -> None:
    """For a model."""
    if np.count_nonzero(status):
        listed = "They are listed in model.excluded."
        warn(f"{describe_excluded(inputs, status)} {listed}", ExcludedTubesWarning)
