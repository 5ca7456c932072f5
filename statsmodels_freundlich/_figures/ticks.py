"""Ticks whose labels are short, and keep clear of each other at any size."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib import ticker

from .._typing import Floats

_MOST = 7
# In ems: the width of a digit, and the least gap between two labels.
_DIGIT, _GAP = 0.64, 0.8
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_labels(ticks: Sequence[float] | Floats) -> list[str]:
    if all(1e-4 < abs(tick) < 1e5 for tick in ticks if tick):
        return [f"{tick:g}".replace("-", "−") for tick in ticks]
    return [_with_power(tick).replace("-", "−") if tick else "0" for tick in ticks]


def _with_power(value: float) -> str:
    digits, power = f"{value:e}".split("e")
    return f"{float(digits):g}×10{str(int(power)).translate(_RAISED)}".removeprefix("1×")


def _candidates(low: float, high: float) -> Iterator[Floats]:
    """Sets of round numbers, each coarser than the last."""
    powers = np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    if high < 8 * low:
        for bins in (5, 4, 3, 2):
            yield np.array(ticker.MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(low, high))
    for multiples in ((1, 2, 5), (1, 3)) if high < 500 * low else ():
        yield np.outer(10.0**powers, multiples).ravel()
    for stride in range(1, len(powers) + 1):
        yield 10.0 ** powers[powers % stride == 0]


def log_ticks(low: float, high: float, ems: float, across: bool) -> Floats:
    """The finest round numbers whose labels fit on an axis that is so many `ems` long."""
    for ticks in _candidates(low, high):
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        widths = np.array([_DIGIT * len(text) if across else 1 for text in tick_labels(ticks)])
        gaps = ems * np.diff(np.log(ticks)) / (math.log(high) - math.log(low))
        if len(ticks) <= _MOST and (gaps >= (widths[1:] + widths[:-1]) / 2 + _GAP).all():
            break
    return ticks


def linear_ticks(low: float, high: float) -> Floats:
    ticks = np.array(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high))
    return ticks[(ticks >= low) & (ticks <= high)]


class SpacedLogLocator(ticker.LogLocator):
    def __call__(self) -> Any:
        axis: Any = self.axis
        low, high = np.clip(sorted(axis.get_view_interval()), 1e-300, 1e300)
        across, box = axis.axis_name == "x", axis.axes.bbox
        size = axis.majorTicks[0].label1.get_fontsize()
        ems = (box.width if across else box.height) * 72 / axis.axes.figure.dpi / size
        return log_ticks(low, high, ems, across)


class PlainFormatter(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}"

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels(values)
