"""Lay out the plot of one isotherm, for a template that draws it as SVG.

It is not drawn by matplotlib, because each point must answer to the mouse and the keyboard.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import ticker

from .._typing import Floats

WIDTH, HEIGHT = 580, 300
LEFT, RIGHT, TOP, BOTTOM = 78, 560, 8, 258
_MARGIN = 0.06
_MOST_TICKS = 7
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Marker(NamedTuple):
    colour: str
    outline: str


# Shape and colour both differ. The colours after the first are Okabe and Ito's, which people
# with any kind of colour vision can tell apart.
MARKERS = (
    Marker("#1f5f8b", "M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0"),
    Marker("#d55e00", "M-4-4h8v8h-8z"),
    Marker("#009e73", "M0-5.5 5.5 4h-11z"),
    Marker("#cc79a7", "M0-6 5 0 0 6-5 0z"),
    Marker("#e69f00", "M0 5.5 5.5-4h-11z"),
    Marker("#56b4e9", "M-2-5h4v3h3v4h-3v3h-4v-3h-3v-4h3z"),
    Marker("#000000", "M-5.5 0 4-5.5v11z"),
    Marker("#888888", "M5.5 0-4-5.5v11z"),
)
EXCLUDED = Marker("none", "M-4-4 4 4M-4 4 4-4")


@dataclass(frozen=True)
class Axis:
    """Turns values into positions. `low` and `high` are logarithms if it is logarithmic."""

    title: str
    is_log: bool
    low: float
    high: float
    start: float
    end: float

    @classmethod
    def around(cls, values: Floats, title: str, is_log: bool, start: float, end: float) -> "Axis":
        scaled = np.log10(values[values > 0]) if is_log else np.append(values, 0)
        low, high = (float(scaled.min()), float(scaled.max())) if len(scaled) else (0.0, 0.0)
        margin = _MARGIN * (high - low) or 0.5
        return cls(title, is_log, low=low - margin, high=high + margin, start=start, end=end)

    def positions(self, values: Floats) -> Floats:
        """What a logarithmic axis cannot show lies far before its start."""
        scaled = np.log10(np.maximum(values, 1e-300)) if self.is_log else values
        share = np.clip((scaled - self.low) / (self.high - self.low), -10, 10)
        return np.round(self.start + share * (self.end - self.start), 1)

    def positions_inside(self, values: Floats) -> Floats:
        """The same, but what lies outside is put on the frame, where it can still be clicked."""
        return np.clip(self.positions(values), min(self.start, self.end), max(self.start, self.end))

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """The position and label of each."""
        low, high = (10**self.low, 10**self.high) if self.is_log else (self.low, self.high)
        if not self.is_log or high < 8 * low:
            locator = ticker.MaxNLocator(nbins=6, steps=[1, 2, 5, 10])
            values = np.asarray(locator.tick_values(low, high))
        else:
            powers = np.arange(math.floor(self.low), math.ceil(self.high) + 1)
            stride = math.ceil((self.high - self.low) / _MOST_TICKS)
            multiples = (1, 2, 5) if high < 500 * low else (1,)
            values = np.outer(10.0 ** powers[::stride], multiples).ravel()
        values = values[(values >= low) & (values <= high)]
        if all(1e-4 < abs(value) < 1e5 for value in values if value):
            labels = [f"{value:g}" for value in values]
        else:
            labels = [_with_power(value) if value else "0" for value in values]
        labels = [label.replace("-", "−") for label in labels]
        return list(zip(self.positions(values).tolist(), labels, strict=True))


def _with_power(value: float) -> str:
    digits, power = f"{value:e}".split("e")
    return f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×")


def line_through(across: Floats, up: Floats) -> str:
    """The `points` of an SVG polyline or polygon."""
    known = np.isfinite(across) & np.isfinite(up)
    return " ".join(f"{x:g},{y:g}" for x, y in zip(across[known], up[known], strict=True))
