"""The ways in which a form is usually fitted, beside its balance fit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize

from .._findings.messages import limits_by_isotherm
from .._fitting.balance_fit import BalanceEstimates
from .._fitting.record import FittedIsotherms
from .._forms import Form, Linearised
from .._typing import Floats
from .._uncertainty.distributions import t_quantile
from ..exceptions import NotEstimableError
from .estimator_tables import NO_SCATTER, Row, estimate_names, estimator_tables

# A search has run off to a limit where some change of its parameters has this much less effect.
_FAR = 1e6


class _Tubes(NamedTuple):
    """One isotherm, and what is asked of it."""

    ce: Floats
    sorbed: Floats
    form: Form
    native: bool
    c_ref: float
    alpha: float


def beside_balance_fit(
    record: FittedIsotherms, estimates: BalanceEstimates, alpha: float
) -> list[pd.DataFrame]:
    """A table for each fitted isotherm."""
    form, columns, tables = estimates.form, record.columns(alpha), []
    ce, sorbed, segments = estimates.tubes()
    names = estimate_names([parameter.name for parameter in record.parameters])
    limits = limits_by_isotherm(record.findings)
    for isotherm in record.fitted:
        own, native = segments.span(isotherm), bool(estimates.native[isotherm])
        tubes = _Tubes(ce[own], sorbed[own], form, native, record.c_ref, alpha)
        ours = {name: columns[name][[isotherm]] for name in names}
        note = "; ".join(limits[isotherm])
        estimators: dict[str, tuple[Callable[[], Row], int]] = {
            "balance fit": (partial(_as_it_is, ours, note), columns["n_points"][isotherm]),
            "nonlinear LS on tubes": (
                partial(_nonlinear, tubes, estimates.fit.params[isotherm]),
                len(tubes.ce),
            ),
        }
        if form.linearised is not None:
            with np.errstate(all="ignore"):
                x, y = form.linearised.transform(tubes.ce, tubes.sorbed)
            kept = np.isfinite(x + y) & ((tubes.sorbed > 0) | np.array_equal(y, tubes.sorbed))
            line = partial(_linearised, tubes, form.linearised, x[kept], y[kept])
            estimators[f"linearised: {form.linearised.label}"] = line, int(kept.sum())
        tables += estimator_tables(estimators, names, 1)
    return tables


def _as_it_is(columns: dict[str, Floats], note: str) -> Row:
    return columns, note


def _nonlinear(tubes: _Tubes, balance_fit: Floats) -> Row:
    """In the logarithms of the parameters, which changes no estimate and no standard error."""
    form, ce = tubes.form, tubes.ce
    fits_epc0 = tubes.native and not form.crosses_zero
    parameters, top, middle = form.reported(fits_epc0), abs(tubes.sorbed).max(), np.median(ce)
    sizes = {"X": top, "X/c": top / middle, "1/c": 1 / middle, "c": ce.min(), "": 0.8}
    typical = np.array([sizes[parameter.dimension] for parameter in parameters])

    def misfit(ln_params: Floats) -> Floats:
        params = typical * np.exp(ln_params)
        native = form.sorbed(params[-1], params, tubes.c_ref) if fits_epc0 else 0
        return (form.sorbed(ce, params, tubes.c_ref) - native - tubes.sorbed) / top

    starts = np.log([balance_fit[: len(typical)] / typical, np.ones(len(typical))])
    search = partial(optimize.least_squares, misfit, method="lm", ftol=1e-14, xtol=1e-14)
    best = min((search(s) for s in starts if np.isfinite(s).all()), key=lambda fit: fit.cost)
    strengths = np.linalg.svd(best.jac, compute_uv=False)
    if not best.success or strengths[-1] * _FAR < max(strengths[0], 1):
        raise NotEstimableError("The search runs off towards a limit.")
    df, params = len(ce) - len(typical), typical * np.exp(best.x)
    se = params * np.sqrt(
        np.diag(np.linalg.inv(best.jac.T @ best.jac)) * 2 * best.cost / (df or np.nan)
    )
    margin = t_quantile(df, tubes.alpha) * se
    columns = _columns(
        [each.name for each in parameters], params, se, params - margin, params + margin
    )
    return columns, "" if df else NO_SCATTER


def _linearised(tubes: _Tubes, plot: Linearised, x: Floats, y: Floats) -> Row:
    if len(np.unique(x)) < 2:
        raise NotEstimableError("A line needs two different points.")
    (slope, intercept), unscaled = np.polyfit(x, y, 1, cov="unscaled")
    line, df = np.array([intercept, slope]), len(x) - 2
    covariance = unscaled[::-1, ::-1] * ((y - intercept - slope * x) ** 2).sum() / (df or np.nan)

    def parameters(coefficients: Floats) -> Floats:
        return np.array(plot.parameters(coefficients[0], coefficients[1], tubes.c_ref))

    params = parameters(line)
    gradients = parameters(line[:, None] + 1e-100j * np.eye(2)).imag * 1e100  # the complex step
    se = np.sqrt((gradients @ covariance * gradients).sum(axis=1))
    # Each parameter at the ends of the line's own interval, in the direction that moves it most.
    step = t_quantile(df, tubes.alpha) * (gradients @ covariance).T / se
    lower, upper = (parameters(line[:, None] + side * step).diagonal() for side in (-1, 1))
    lower, upper = np.where(lower > params, -np.inf, lower), np.where(upper < params, np.inf, upper)
    notes = [NO_SCATTER] * (df == 0) + ["takes no account of native solute"] * tubes.native
    notes += ["a negative parameter: no isotherm of this form"] * bool((params < 0).any())
    return _columns(list(tubes.form.names(False)), params, se, lower, upper), "; ".join(notes)


def _columns(
    names: list[str], params: Floats, se: Floats, lower: Floats, upper: Floats
) -> dict[str, Floats]:
    ends = {"": params, "_se": se, "_cv": se / abs(params), "_lower": lower, "_upper": upper}
    return {name + end: values[[i]] for end, values in ends.items() for i, name in enumerate(names)}
