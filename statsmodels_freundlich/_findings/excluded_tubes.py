"""What is said of tubes that cannot be used."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._messages import count, label_text, option, warn
from .._tubes.inputs import Inputs
from .._tubes.screening import NOT_SORBED, REASONS, RELEASED, USED, impossible_values
from .._typing import Ints
from ..exceptions import ExcludedTubesWarning, InputError
from .phrases import balance_fit, name_rows, native_option

# More different remarks than this, on tubes of one status, are not quoted one by one.
_MOST_REASONS = 5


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


def _by_reason(inputs: Inputs, status: Ints, reasons: pd.Series | None = None) -> str:
    """`reasons` are by position in the table, and replace the ones that the status gives."""
    parts = []
    for code in np.flatnonzero(np.bincount(status))[::-1]:
        if code == USED:
            continue
        positions = np.flatnonzero(status == code)
        groups = {REASONS[code]: positions}
        if reasons is not None:
            own = reasons.loc[positions].to_numpy()
            distinct = pd.unique(own)
            if len(distinct) <= _MOST_REASONS:
                groups = {reason: positions[own == reason] for reason in distinct}
        for reason, chosen in groups.items():
            parts.append(f"{len(chosen):,} {reason} ({name_rows(inputs.rows[chosen])})")
    return "; ".join(parts)


def summarise_excluded(inputs: Inputs, status: Ints, reasons: pd.Series | None = None) -> str:
    """Count the excluded tubes by reason, with their rows."""
    share = f"{np.count_nonzero(status):,} of {count(len(status), 'tube')}"
    return f"{share} excluded: {_by_reason(inputs, status, reasons)}."


def describe_excluded(inputs: Inputs, status: Ints, reasons: pd.Series | None = None) -> str:
    """As `summarise_excluded`, with the way to keep those that another fit can use."""
    text = summarise_excluded(inputs, status, reasons)
    if NOT_SORBED in status:
        text += (
            " Leaving out tubes with ce >= ci makes KF too high. To keep them, use "
            f"{balance_fit()}."
        )
    if RELEASED in status:
        text += f" If the sorbent releases solute, {native_option(True)} keeps those with X < 0."
    return text


def refuse_excluded(inputs: Inputs, status: Ints) -> None:
    """Carry out invalid="raise"."""
    if inputs.invalid == "raise" and status.any():
        raise InputError(
            f"With {option('invalid', 'raise')} every tube must be usable, but these are not: "
            f"{_by_reason(inputs, status)}. Correct these tubes, or use "
            f"{option('invalid', 'drop')}."
        )


def warn_of_excluded(inputs: Inputs, status: Ints) -> None:
    """For a model."""
    if np.count_nonzero(status):
        listed = "All excluded tubes are listed in model.excluded."
        warn(f"{describe_excluded(inputs, status)} {listed}", ExcludedTubesWarning)
