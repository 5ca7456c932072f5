"""The estimates that a lab would customarily get from the same tubes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._fitting.least_squares_fit import fit_least_squares
from .._forms import Linearised
from .._tubes.segments import Segments
from .._typing import Floats
from ..equations import sorbed_amount
from .fit import Fit

# A gap is large if it is past this factor, and the estimate lies outside the answer's interval.
_LARGE_GAP = 1.1


class Customary(NamedTuple):
    name: str
    #: In the units shown, with a row for each of the form's parameters and a column by isotherm.
    estimates: Floats
    #: Whether it is a straight line through transformed tubes, or else least squares on X.
    is_line: bool


def customary_estimates(fit: Fit) -> list[Customary]:
    """Those that differ in method from `fit`, the most usual first."""
    form, found = fit.form, []
    factors = np.array([[each.factor] for each in fit.shown(form.parameters)])
    if form.linearised is not None:
        estimates = _straight_lines(fit, form.linearised)
        found.append(Customary(f"the line of {form.linearised.label}", estimates * factors, True))
    # Least squares on X has no native solute, so it would only say the same as the line.
    if fit.method != "nls" and not (found and fit.record.estimates.native.all()):
        record = fit_least_squares(fit.record.batch.screened, form)
        columns = record.columns(fit.alpha)
        estimates = np.array([columns[each.name] for each in form.parameters])
        found.append(Customary("unweighted least squares", estimates * factors, False))
    # Freundlich is usually fitted as its line, and the other forms by least squares.
    return found if form.name == "freundlich" else found[::-1]


@np.errstate(all="ignore")
def large_gaps(fit: Fit, customary: Customary) -> Floats:
    """The customary estimate over the answer where they differ much, and NaN elsewhere."""
    answer, lower, upper = np.stack([each.values for each in fit.shown(fit.form.parameters)], 1)
    ratio = customary.estimates / answer
    inside = (lower <= customary.estimates) & (customary.estimates <= upper)
    close = (ratio > 1 / _LARGE_GAP) & (ratio < _LARGE_GAP)
    return np.where(inside | close, np.nan, ratio)


@np.errstate(all="ignore")
def _straight_lines(fit: Fit, plot: Linearised) -> Floats:
    """Ordinary least squares through each isotherm's tubes, as a spreadsheet's trend line."""
    batch = fit.record.batch
    tubes = batch.tubes
    sorbed = sorbed_amount(tubes.ci, tubes.ce, tubes.mass_per_volume)
    x, y = plot.transform(tubes.ce, sorbed)
    kept = (tubes.status == 0) & (sorbed > 0) & np.isfinite(x + y)
    x, y, isotherm = x[kept], y[kept], batch.isotherm[kept]

    by_isotherm = Segments.from_codes(isotherm, len(batch))
    mean_x, mean_y = by_isotherm.mean(x), by_isotherm.mean(y)
    x, y = x - by_isotherm.spread(mean_x), y - by_isotherm.spread(mean_y)
    slope = by_isotherm.dot(x, y) / by_isotherm.dot(x, x)
    return np.array(plot.parameters(mean_y - slope * mean_x, slope, fit.record.c_ref))
