"""A point that steers its fit, and what is said of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._forms import Form
from .._messages import either, joined, label_text, listing
from .._typing import Ints
from ..exceptions import SuspectDataWarning
from .kind import Gravity
from .messages import Message, Subject

#: It is a warning, and no mere note, if chance would show it in under this share of whole tables.
_BEYOND_CHANCE = 0.01
_MOST_DESCRIBED = 4


class SteeringPoint(NamedTuple):
    isotherm: int
    #: The positions in the table of its tubes.
    rows: Ints
    #: Of its deleted studentised residual.
    pvalue: float
    #: How many points its isotherm has.
    n_points: int
    form: Form
    #: The estimates by name, with the point and without it.
    full: dict[str, float]
    without: dict[str, float]

    @property
    def change(self) -> dict[str, float]:
        """The relative change in each estimate when the point is left out."""
        with np.errstate(all="ignore"):
            return {name: np.divide(self.without[name], self.full[name]) - 1 for name in self.full}


def remaining_estimates(point: SteeringPoint) -> str:
    """Give 'KF = 12.0 (from 15.1) and N = 0.80 (from 0.98)', in the units of the table."""
    symbols = {each.name: each.symbol for each in point.form.reported(True)}
    return joined(
        [
            f"{symbols[name]} = {value:.4g} (from {point.full[name]:.4g})"
            for name, value in point.without.items()
        ]
    )


def describe_steering(
    points: Sequence[SteeringPoint],
    subject: Subject,
    show_estimates: Callable[[SteeringPoint], str],
) -> list[Message]:
    """One message for all points, the clearest case first."""
    if not points:
        return []
    clearest, *others = sorted(points, key=lambda point: point.pvalue)
    isotherms = np.sort([point.isotherm for point in points])
    lead, rows = subject.lead(isotherms, clearest.isotherm), subject.name_rows(clearest.rows)
    remaining = show_estimates(clearest)
    text = (
        f"{lead}One point ({rows}) lies far from the curve of the others, and steers the fit. "
        f"Without it, {remaining}."
    )
    for point in others[: _MOST_DESCRIBED - 1]:
        label = label_text(subject.labels[point.isotherm])
        text += f" In {label}, without {subject.name_rows(point.rows)}, {show_estimates(point)}."
    if len(points) > _MOST_DESCRIBED:
        rest = np.concatenate([point.rows for point in others[_MOST_DESCRIBED - 1 :]])
        text += f" See also rows {listing(subject.tubes[np.sort(rest)], 12)}."
    exclude = either("exclude them", "use --exclude-rows")
    text += f" Nothing was left out. Check the tubes, and {exclude} only if you find a mistake."
    chance = clearest.pvalue * clearest.n_points * subject.n_isotherms
    if chance >= _BEYOND_CHANCE:
        text += " By chance, up to 1 in 25 sound isotherms has such a point."
    short = f"Check {rows}: that point steers the fit, and without it {remaining}."
    message = Message(
        category=SuspectDataWarning if chance < _BEYOND_CHANCE else None,
        text=text,
        gravity=Gravity.BIASED,
        isotherms=isotherms,
        short=lead + short,
        kind="steering",
        unnamed=subject.as_example(short, isotherms, clearest.isotherm),
    )
    return [message]
