"""The customary estimates, from the straight-line plot of each form."""

from __future__ import annotations

import numpy as np

from .._forms import Form
from .._tubes.segments import Segments
from .._typing import Floats
from .forms import ELOVICH, FIRST_ORDER, SECOND_ORDER
from .series import SeriesTable

#: What is plotted.
PLOTS = {
    SECOND_ORDER: "t/q against t",
    FIRST_ORDER: "ln(largest q − q) against t",
    ELOVICH: "q against ln t",
}


@np.errstate(all="ignore")
def linearised_estimates(table: SeriesTable, form: Form) -> Floats:
    """A row for each parameter, and a column for each series. Estimates may be negative."""
    t, q, segments = table.time, table.q, table.segments
    if form is SECOND_ORDER:
        intercept, slope = _lines(t, np.where(q > 0, t / q, np.nan), segments)
        return np.array([1 / slope, slope**2 / intercept])
    if form is FIRST_ORDER:
        largest = segments.max(q)[segments.codes()]
        intercept, slope = _lines(t, np.log(largest - q), segments)
        return np.array([np.exp(intercept), -slope])
    intercept, slope = _lines(np.log(t), q, segments)
    return np.array([slope * np.exp(intercept / slope), 1 / slope])


def _lines(x: Floats, y: Floats, segments: Segments) -> tuple[Floats, Floats]:
    """The intercept and the slope of each series, through those of its points that are finite."""
    usable = np.isfinite(y)
    codes = segments.codes()[usable]
    x, y, lines = x[usable], y[usable], Segments.from_codes(codes, len(segments))
    mean_x, mean_y = lines.mean(x), lines.mean(y)
    centred = x - mean_x[codes]
    slope = lines.dot(centred, y) / lines.dot(centred, centred)
    return mean_y - slope * mean_x, slope
