"""Other estimators on the same tubes, each by the library that its users call."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize
from statsmodels.regression.linear_model import OLS
from statsmodels.robust.robust_linear_model import RLM

from .._findings.failures import describe_failure
from .._findings.finding import LACK_OF_FIT_LEVEL, Failure
from .._findings.kinds import KINDS
from .._fitting.form_estimates import FormEstimates
from .._fitting.record import FittedIsotherms
from .._messages import naming_flags
from .._paper.design_matrix import Design
from .._paper.estimates import LineEstimates, estimate_columns
from .._tubes.segments import Segments
from .._typing import Floats, Ints
from .._uncertainty.distributions import as_alpha, t_quantile
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI
from ..equations import LN10, sorbed_amount
from ..exceptions import NotEstimableError
from .estimator_tables import NO_SCATTER, Row, estimate_names, estimator_tables
from .usual_fits import beside_usual_fits

_COLUMNS = estimate_names(["kf", "exponent"])
# A standard error under this, in log units, is rounding.
_EXACT = 1e-10


class _Fit(NamedTuple):
    """Coefficients on the log scale; `df` is that of the intervals."""

    params: Floats
    covariance: Floats
    df: float
    symmetric_kf: bool = False


class _Problem(NamedTuple):
    """Isotherms that are fitted together; the pairs are log X and the design matrix."""

    isotherms: Ints
    design: Design
    points: tuple[Floats, Floats]
    tubes: tuple[Floats, Floats]


def compare_estimators(record: FittedIsotherms, alpha: float) -> list[pd.DataFrame]:
    """A table for each fitted isotherm."""
    estimates, alpha = record.estimates, as_alpha(alpha)
    if isinstance(estimates, FormEstimates):
        return beside_usual_fits(record, estimates, alpha)
    assert isinstance(estimates, LineEstimates)
    tables = []
    weighted = {}
    with np.errstate(all="ignore"):
        for kind in (A_PRIORI, A_POSTERIORI):
            own = replace(estimates, error_scale=estimates.error_scale.under(kind))
            weighted[f"Eq. 8 {kind}"] = partial(_weighted, own, own.columns(alpha))
    for problem in _problems(record, estimates):
        fits = {name: (partial(row, problem), problem.points) for name, row in weighted.items()}
        for name, method, data in (
            ("ULS on points", _ols, problem.points),
            ("OLS on tubes", _ols, problem.tubes),
            ("RLM on tubes", _rlm, problem.tubes),
            ("nonlinear LS on tubes", _nonlinear, problem.tubes),
        ):
            fits[name] = partial(_other, problem, method, data, record.c_ref, alpha), data
        rows = {name: (fit, len(data[0])) for name, (fit, data) in fits.items()}
        tables += estimator_tables(rows, _COLUMNS, len(problem.isotherms))
    return tables


def _problems(record: FittedIsotherms, estimates: LineEstimates) -> Iterator[_Problem]:
    tubes, grouping, points = record.batch.tubes, record.batch.grouping, estimates.points
    rows, point = grouping.rows, grouping.point_tubes.codes()
    log_sorbed = np.log10(sorbed_amount(tubes.ci[rows], tubes.ce[rows], tubes.ratios(rows)))
    log_ce, design = np.log10(tubes.ce[rows] / record.c_ref), estimates.design
    if design is not None:
        exog = (
            design.line_rows(log_ce, points.isotherms.codes()[point])
            if design.has_only_lines
            else design.rows_like(log_ce, point)
        )
        yield _Problem(record.fitted, design, (points.log_sorbed, design.exog), (log_sorbed, exog))
        return
    by_tube = Segments(points.isotherms.sum(points.replicates))
    for isotherm in record.fitted:
        own, own_tubes = points.isotherms.span(isotherm), by_tube.span(isotherm)
        line = Design(points.log_ce[own])
        on_tubes = log_sorbed[own_tubes], line.rows(log_ce[own_tubes])
        yield _Problem(np.array([isotherm]), line, (points.log_sorbed[own], line.exog), on_tubes)


def _weighted(estimates: LineEstimates, columns: dict[str, Floats], problem: _Problem) -> Row:
    first = problem.isotherms[0]
    error_scale = estimates.error_scale.take(first)
    a_priori, gammas = error_scale.from_gammas[0], error_scale.gammas
    if a_priori and not gammas.absolute[0]:
        with naming_flags(False):
            raise NotEstimableError(describe_failure(Failure.NO_A_PRIORI))
    notes = [NO_SCATTER] if np.isnan(error_scale.scale[0]) else []
    if not gammas.complete[0]:
        notes.append("gamma_i or gamma_e is unknown, so their ratio is assumed")
    elif a_priori and estimates.chi2_pvalue.take(first, mode="clip") < LACK_OF_FIT_LEVEL:
        notes.append(KINDS["lack_of_fit"].brief)
    return {name: values[problem.isotherms] for name, values in columns.items()}, "; ".join(notes)


def _other(
    problem: _Problem,
    method: Callable[..., _Fit],
    data: tuple[Floats, Floats],
    c_ref: float,
    alpha: float,
) -> Row:
    fit, design = method(*data), problem.design
    if not np.isfinite(fit.params).all():
        raise NotEstimableError("The estimates are not finite.")
    errors = np.sqrt(np.diag(fit.covariance))
    usable = len(data[0]) > len(errors) and np.isfinite(errors).all() and errors.max() > _EXACT
    covariance = fit.covariance if usable else np.full_like(fit.covariance, np.nan)
    rows = problem.isotherms if len(design.heights) > 1 else [0]
    heights, slopes = design.heights[rows], design.slopes[rows]
    height_sd, slope_sd = (np.sqrt((c @ covariance * c).sum(axis=1)) for c in (heights, slopes))
    t = t_quantile(fit.df, alpha)
    columns = estimate_columns(
        heights @ fit.params, slopes @ fit.params, (height_sd, slope_sd), (t, t), c_ref
    )
    if fit.symmetric_kf:
        margin = t * columns["kf_se"]
        columns |= {"kf_lower": columns["kf"] - margin, "kf_upper": columns["kf"] + margin}
    return columns, "" if usable else NO_SCATTER


def _ols(log_sorbed: Floats, exog: Floats) -> _Fit:
    fit = OLS(log_sorbed, exog).fit()
    return _Fit(fit.params, fit.cov_params(), fit.df_resid)


def _rlm(log_sorbed: Floats, exog: Floats) -> _Fit:
    if len(exog) <= exog.shape[1]:
        raise NotEstimableError("A robust fit needs more tubes than coefficients.")
    fit = RLM(log_sorbed, exog).fit()
    return _Fit(fit.params, fit.cov_params(), np.inf)


def _nonlinear(log_sorbed: Floats, exog: Floats) -> _Fit:
    """Fitting log KF in place of KF changes no estimate or standard error, and converges better."""
    # In units of the largest X, so that the solver's tolerances do not depend on the user's.
    top = log_sorbed.max()

    def sorbed(_: Any, *params: float) -> Floats:
        return 10 ** (exog @ params - top)

    def gradient(_: Any, *params: float) -> Floats:
        return LN10 * sorbed(_, *params)[:, None] * exog

    start = np.linalg.lstsq(exog, log_sorbed, rcond=None)[0]
    observed = 10 ** (log_sorbed - top)
    params, covariance = optimize.curve_fit(
        sorbed, None, observed, start, jac=gradient, ftol=1e-13, xtol=1e-13, maxfev=2000
    )
    return _Fit(params, covariance, len(exog) - len(params), symmetric_kf=True)
