"""A small figure of one isotherm, written directly as SVG.

A report may hold a hundred. Drawing them with Matplotlib took half of the report's time.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

import numpy as np

from .._display.units import Units
from .._typing import Floats
from .canvas import ALARM, FAINT, INK, shortened
from .plot_data import PlotData
from .plots import REACH, has_linear_x, lowest_x

# In pixels: the whole figure, the edges of its frame, and the text.
_WIDTH, _HEIGHT = 280, 232
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 262, 34, 194
_FONT = 11


@dataclass(frozen=True)
class _Axis:
    """Maps the values from `low` to `high` onto the pixels from `start` to `end`."""

    low: float
    high: float
    logarithmic: bool
    start: int
    end: int

    @classmethod
    def around(cls, values: Floats, logarithmic: bool, start: int, end: int) -> _Axis:
        if logarithmic:
            least, most = values[values > 0].min(), values.max()
            margin = max((most / least) ** 0.06, 1.05)
            return cls(least / margin, most * margin, True, start, end)
        least, most = min(values.min(), 0), max(values.max(), 0)
        margin = 0.06 * (most - least or 1)
        return cls(least - margin, most + margin, False, start, end)

    @np.errstate(all="ignore")
    def pixels(self, values: Floats) -> Floats:
        """A value that is far off, or that a logarithm cannot place, lies just outside."""
        scale = np.log if self.logarithmic else np.asarray
        share = (scale(values) - scale(self.low)) / (scale(self.high) - scale(self.low))
        share = np.nan_to_num(share, nan=-1).clip(-1, 2)
        return self.start + share * (self.end - self.start)

    def holds(self, values: Floats) -> Floats:
        return (values >= self.low) & (values <= self.high)

    def ticks(self) -> Iterator[tuple[float, str]]:
        from .ticks import linear_ticks, log_ticks, tick_labels  # which loads Matplotlib

        if self.logarithmic:
            ems, across = abs(self.end - self.start) / _FONT, self.start < self.end
            values = log_ticks(self.low, self.high, ems, across)
        else:
            values = linear_ticks(self.low, self.high)
        return zip(self.pixels(values), tick_labels(values), strict=True)


def thumbnail(drawn: PlotData, scale: str, units: Units) -> str:
    ce, sorbed = drawn.tubes
    # Excluded tubes and the curve may widen the axes, but not squeeze the tubes into a corner.
    other_ce, other_x = drawn.excluded[0], np.r_[drawn.excluded[1], drawn.curve[1]]
    near_ce = other_ce[(other_ce > ce.min() / REACH) & (other_ce < ce.max() * REACH)]
    linear = has_linear_x([drawn], scale)
    floor = lowest_x([drawn]) if linear else sorbed[sorbed > 0].min() / REACH
    near_x = other_x[(other_x >= floor) & (other_x < sorbed.max() * REACH)]
    x = _Axis.around(np.r_[ce, near_ce], scale != "linear", _LEFT, _RIGHT)
    y = _Axis.around(np.r_[sorbed, near_x], not linear, _BOTTOM, _TOP)
    frame = f'x="{_LEFT}" y="{_TOP}" width="{_RIGHT - _LEFT}" height="{_BOTTOM - _TOP}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" font-family="sans-serif" font-size="{_FONT}">',
        f'<clipPath id="frame"><rect {frame}/></clipPath><g clip-path="url(#frame)">',
        *_fit(drawn, x, y),
        "</g>",
        *_tubes(drawn, x, y),
        f'<rect {frame} fill="none" stroke="black" stroke-width="0.8"/>',
        *_labels(drawn, x, y, units),
        "</svg>",
    ]
    return "".join(parts)


def _fit(drawn: PlotData, x: _Axis, y: _Axis) -> Iterator[str]:
    ce, fitted, lower, upper = drawn.curve
    if not y.logarithmic:
        yield _line(np.array([_LEFT, _RIGHT]), y.pixels(np.zeros(2)), FAINT, 0.6)
        if x.holds(np.array(drawn.epc0)):
            at = x.pixels(np.full(2, drawn.epc0))
            yield _line(at, y.pixels(np.zeros(2)) + np.array([-7, 7]), INK, 1.5)
    banded = ~np.isnan(lower + upper)
    if banded.any():
        there_and_back = np.r_[ce[banded], ce[banded][::-1]]
        ends = np.r_[lower[banded], upper[banded][::-1]]
        outline = _coordinates(x.pixels(there_and_back), y.pixels(ends))
        yield f'<polygon points="{outline}" fill="{INK}" opacity="0.15"/>'
    yield _line(x.pixels(ce), y.pixels(fitted), INK, 1.3)
    for bar in np.moveaxis(drawn.bars, -1, 0):
        if not np.isnan(bar).any():
            yield _line(x.pixels(bar[0]), y.pixels(bar[1]), INK, 1)
    for left, top in zip(x.pixels(drawn.points["ce"]), y.pixels(drawn.points["X"]), strict=True):
        yield f'<circle cx="{left:.1f}" cy="{top:.1f}" r="3" fill="{INK}"/>'


def _tubes(drawn: PlotData, x: _Axis, y: _Axis) -> Iterator[str]:
    """Those that the axes cannot hold are triangles at the edge."""
    for (ce, sorbed), ink in ((drawn.tubes, "black"), (drawn.excluded, ALARM)):
        lefts = x.pixels(ce).clip(_LEFT + 4, _RIGHT - 4)
        tops = y.pixels(sorbed).clip(_TOP + 4, _BOTTOM - 4)
        for left, top, inside in zip(lefts, tops, x.holds(ce) & y.holds(sorbed), strict=True):
            start = f"M{left:.1f},{top:.1f}"
            if not inside:
                yield f'<path d="{start}m-3,-3h6l-3,6z" fill="{ink}"/>'
            elif ink == ALARM:
                yield f'<path d="{start}m-3,-3l6,6m0,-6l-6,6" stroke="{ink}"/>'
            else:
                yield f'<circle cx="{left:.1f}" cy="{top:.1f}" r="1.3"/>'


def _labels(drawn: PlotData, x: _Axis, y: _Axis, units: Units) -> Iterator[str]:
    for left, label in x.ticks():
        yield f'<path d="M{left:.1f},{_BOTTOM}v4" stroke="black" stroke-width="0.8"/>'
        yield _text(label, left, _BOTTOM + 16)
    for top, label in y.ticks():
        yield f'<path d="M{_LEFT},{top:.1f}h-4" stroke="black" stroke-width="0.8"/>'
        yield _text(label, _LEFT - 6, top + 4, anchor="end")
    ce_title, x_title = units.axis_titles()
    yield _text(ce_title, (_LEFT + _RIGHT) / 2, _HEIGHT - 6)
    yield f'<g transform="rotate(-90)">{_text(x_title, -(_TOP + _BOTTOM) / 2, 12)}</g>'
    yield f'<g font-weight="bold">{_text(shortened(drawn.label), _WIDTH / 2, 13)}</g>'
    yield _text(drawn.caption, _WIDTH / 2, 27)


def _coordinates(lefts: Floats, tops: Floats) -> str:
    pairs = zip(lefts.tolist(), tops.tolist(), strict=True)
    return " ".join(f"{left:.1f},{top:.1f}" for left, top in pairs)


def _line(lefts: Floats, tops: Floats, ink: str, width: float) -> str:
    points = _coordinates(lefts, tops)
    return f'<polyline points="{points}" fill="none" stroke="{ink}" stroke-width="{width}"/>'


def _text(text: str, left: float, top: float, anchor: str = "middle") -> str:
    legal = "".join(character for character in text if character.isprintable())  # for XML
    return f'<text x="{left:.1f}" y="{top:.1f}" text-anchor="{anchor}">{escape(legal)}</text>'
