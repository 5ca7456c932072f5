"""The ways in which a form is usually fitted, beside our own fit of it.

They are SciPy's least squares with symmetric intervals, and the form's straight-line plot. Both
are done as their users do them, so that a reader can find their own number in the table.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from .._findings.messages import limits_by_isotherm
from .._fitting.form_estimates import FormEstimates
from .._fitting.record import FittedIsotherms
from .._forms import Form, Linearised, Parameter
from .._typing import Floats
from .._uncertainty.distributions import t_quantile
from ..exceptions import NotEstimableError
from .estimator_tables import NO_SCATTER, Row, estimate_names, estimator_tables

# The label of our own row, by method.
_OUR_LABELS = {"gls": "balance fit", "nls": "least squares on X, robust"}
# A search has run off to a limit where some change of its parameters has this much less effect.
_FAR = 1e6
_TYPICAL_EXPONENT = 0.8
_IMAGINARY_STEP = 1e-100


class _Tubes(NamedTuple):
    """One isotherm, and what is asked of it."""

    ce: Floats
    sorbed: Floats
    form: Form
    native: bool
    c_ref: float
    alpha: float


def beside_usual_fits(
    record: FittedIsotherms, estimates: FormEstimates, alpha: float
) -> list[pd.DataFrame]:
    """A table for each fitted isotherm, with a row for each way to fit it."""
    form, columns = estimates.form, record.columns(alpha)
    ce, sorbed, isotherms = estimates.tubes()
    names = estimate_names([parameter.name for parameter in record.parameters])
    limits = limits_by_isotherm(record.findings)
    tables = []
    for isotherm in record.fitted:
        own = isotherms.span(isotherm)
        tubes = _Tubes(
            ce=ce[own],
            sorbed=sorbed[own],
            form=form,
            native=bool(estimates.native[isotherm]),
            c_ref=record.c_ref,
            alpha=alpha,
        )
        ours = {name: columns[name][[isotherm]] for name in names}
        our_row = partial(_as_it_is, ours, note="; ".join(limits[isotherm]))
        estimators: dict[str, tuple[Callable[[], Row], int]] = {
            _OUR_LABELS[record.method]: (our_row, columns["n_points"][isotherm]),
            "nonlinear LS on tubes": (partial(_nonlinear, tubes, ours), len(tubes.ce)),
        }
        if form.linearised is not None:
            x, y = _on_the_plot(tubes, form.linearised)
            line = partial(_linearised, tubes, form.linearised, x, y)
            estimators[f"linearised: {form.linearised.label}"] = line, len(x)
        tables += estimator_tables(estimators, names, 1)
    return tables


def _as_it_is(columns: dict[str, Floats], note: str) -> Row:
    return columns, note


def _nonlinear(tubes: _Tubes, ours: dict[str, Floats]) -> Row:
    """In the logarithms of the parameters, which changes no estimate and no standard error."""
    form = tubes.form
    fits_epc0 = tubes.native and not form.crosses_zero
    parameters = form.reported(fits_epc0)
    typical = np.array([_typical_value(parameter, tubes) for parameter in parameters])
    largest_x = abs(tubes.sorbed).max()

    def residuals(ln_relative: Floats) -> Floats:
        params = typical * np.exp(ln_relative)
        uptake = form.sorbed(tubes.ce, params, tubes.c_ref)
        if fits_epc0:
            uptake = uptake - form.sorbed(params[-1], params, tubes.c_ref)
        return (uptake - tubes.sorbed) / largest_x

    our_params = np.concatenate([ours[parameter.name] for parameter in parameters])
    searches = [
        optimize.least_squares(residuals, start, method="lm", ftol=1e-14, xtol=1e-14)
        for start in (np.log(our_params / typical), np.zeros(len(typical)))
        if np.isfinite(start).all()
    ]
    best = min(searches, key=lambda search: search.cost)
    singular_values = np.linalg.svd(best.jac, compute_uv=False)
    if not best.success or singular_values[-1] * _FAR < max(singular_values[0], 1):
        raise NotEstimableError("The search runs off towards a limit.")

    params = typical * np.exp(best.x)
    df = len(tubes.ce) - len(params)
    scale = 2 * best.cost / df if df else np.nan
    se = params * np.sqrt(scale * np.linalg.inv(best.jac.T @ best.jac).diagonal())
    margin = t_quantile(df, tubes.alpha) * se
    columns = _columns(parameters, params, se, lower=params - margin, upper=params + margin)
    return columns, "" if df else NO_SCATTER


def _typical_value(parameter: Parameter, tubes: _Tubes) -> float:
    """A starting value, from the parameter's dimension alone."""
    if not parameter.dimension:
        return _TYPICAL_EXPONENT
    if parameter.name == "epc0":
        return tubes.ce.min()
    of_x, of_c, raised_to = parameter.powers
    value = abs(tubes.sorbed).max() ** of_x * np.median(tubes.ce) ** of_c
    return value if raised_to is None else value**_TYPICAL_EXPONENT


@np.errstate(all="ignore")
def _on_the_plot(tubes: _Tubes, plot: Linearised) -> tuple[Floats, Floats]:
    """The points that can be drawn. An X under 0 has a place only on a plot of X itself."""
    x, y = plot.transform(tubes.ce, tubes.sorbed)
    kept = np.isfinite(x + y)
    if not np.array_equal(y, tubes.sorbed):
        kept &= tubes.sorbed > 0
    return x[kept], y[kept]


def _linearised(tubes: _Tubes, plot: Linearised, x: Floats, y: Floats) -> Row:
    if len(np.unique(x)) < 2:
        raise NotEstimableError("A line needs two different points.")
    (slope, intercept), unscaled = np.polyfit(x, y, 1, cov="unscaled")
    line = np.array([intercept, slope])
    df = len(x) - 2
    scale = ((y - intercept - slope * x) ** 2).sum() / df if df else np.nan
    covariance = scale * unscaled[::-1, ::-1]

    def parameters_of(lines: Floats) -> Floats:
        return np.array(plot.parameters(lines[0], lines[1], tubes.c_ref))

    params = parameters_of(line)
    stepped = line[:, None] + 1j * _IMAGINARY_STEP * np.eye(2)
    gradients = parameters_of(stepped).imag / _IMAGINARY_STEP
    se = np.sqrt((gradients @ covariance * gradients).sum(axis=1))
    # Each parameter at the ends of the line's own interval, in the direction that moves it most.
    steps = t_quantile(df, tubes.alpha) * (gradients @ covariance).T / se
    lower = parameters_of(line[:, None] - steps).diagonal()
    upper = parameters_of(line[:, None] + steps).diagonal()
    # An end on the wrong side of the estimate has passed through infinity.
    lower = np.where(lower > params, -np.inf, lower)
    upper = np.where(upper < params, np.inf, upper)

    notes = []
    if df == 0:
        notes.append(NO_SCATTER)
    if tubes.native:
        notes.append("takes no account of native solute")
    if (params < 0).any():
        notes.append("a negative parameter: no isotherm of this form")
    return _columns(tubes.form.parameters, params, se, lower, upper), "; ".join(notes)


def _columns(
    parameters: Sequence[Parameter], params: Floats, se: Floats, lower: Floats, upper: Floats
) -> dict[str, Floats]:
    by_ending = {"": params, "_se": se, "_cv": se / abs(params), "_lower": lower, "_upper": upper}
    columns = {}
    for ending, values in by_ending.items():
        for place, parameter in enumerate(parameters):
            columns[parameter.name + ending] = values[[place]]
    return columns
