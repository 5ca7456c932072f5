"""Other estimators on the same tubes, each by the library that its users call."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize
from statsmodels.regression.linear_model import OLS
from statsmodels.robust.robust_linear_model import RLM

from .._typing import Floats
from .._uncertainty.distributions import as_alpha, t_quantile
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI
from ..equations import LN10, sorbed_amount
from ..exceptions import NotEstimableError
from .findings import FINDINGS, LACK_OF_FIT_LEVEL
from .fits import estimate_columns
from .isotherm_results import IsothermResults
from .listings import by_isotherm
from .point_model import PointWLS

_COLUMNS = [name + end for end in ("", "_se", "_cv") for name in ("kf", "exponent")]
_COLUMNS += [name + end for name in ("kf", "exponent") for end in ("_lower", "_upper")]
_NO_SCATTER = "no uncertainty: no scatter to estimate it from"
# A standard error under this, in log units, is rounding.
_EXACT = 1e-10


class _Fit(NamedTuple):
    """Coefficients on the log scale; `df` is that of the intervals."""

    params: Floats
    covariance: Floats
    df: float
    symmetric_kf: bool = False


#: Columns by isotherm, and a note.
_Row = tuple[dict[str, Floats], str]


def compare_estimators(results: IsothermResults, alpha: float) -> pd.DataFrame:
    model, alpha = results.model, as_alpha(alpha)
    points, tubes = (model.endog, model.exog), _tubes(model)
    estimators: dict[str, tuple[Callable[[], _Row], int]] = {
        f"Eq. 8 {kind}": (partial(_weighted, results, kind, alpha), len(model.endog))
        for kind in (A_PRIORI, A_POSTERIORI)
    }
    for name, method, data in (
        ("ULS on points", _ols, points),
        ("OLS on tubes", _ols, tubes),
        ("RLM on tubes", _rlm, tubes),
        ("nonlinear LS on tubes", _nonlinear, tubes),
    ):
        estimators[name] = partial(_other, model, method, data, alpha), len(data[0])

    fitted, labels = results._fitted()
    values = np.full((len(fitted), len(estimators), len(_COLUMNS)), np.nan)
    notes = []
    for place, (estimate, _) in enumerate(estimators.values()):
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")  # what they warn of is tested for, and noted
                columns, note = estimate()
            values[:, place] = np.column_stack([columns[name][fitted] for name in _COLUMNS])
        except (ValueError, RuntimeError, ArithmeticError) as error:
            note = f"Not fitted. {error}"
        notes.append(note)
    index = pd.Index(list(estimators), name="estimator")
    rest = {"nobs": [nobs for _, nobs in estimators.values()], "notes": notes}
    tables = [pd.DataFrame(dict(zip(_COLUMNS, v.T, strict=True)) | rest, index) for v in values]
    return by_isotherm(tables, labels)


def _tubes(model: PointWLS) -> tuple[Floats, Floats]:
    """Log X and the design, with a row for each tube that is in a point."""
    sample, design = model._sample, model._design
    tubes, rows, point = sample.tubes, sample.grouping.rows, sample.grouping.point_tubes.codes()
    log_sorbed = np.log10(sorbed_amount(tubes.ci[rows], tubes.ce[rows], tubes.ratios(rows)))
    log_ce = np.log10(tubes.ce[rows] / model.c_ref)
    if design.has_only_lines(sample.points):
        return log_sorbed, design.line_rows(log_ce, sample.points.isotherms.codes()[point])
    return log_sorbed, design.rows(log_ce, model.points.iloc[point])


def _weighted(results: IsothermResults, kind: str, alpha: float) -> _Row:
    if results.cov_type != kind:
        results = IsothermResults(results.model, kind)
    notes = [_NO_SCATTER] if np.isnan(results.scale) else []
    if not results._reference.gammas.complete[0]:
        notes.append("gamma_i or gamma_e is unknown, so their ratio is assumed")
    elif kind == A_PRIORI and results.chi2_pvalue < LACK_OF_FIT_LEVEL:
        notes.append(FINDINGS["lack_of_fit"].brief)
    return results._fits.columns(alpha), "; ".join(notes)


def _other(
    model: PointWLS, method: Callable[..., _Fit], data: tuple[Floats, Floats], alpha: float
) -> _Row:
    fit, design = method(*data), model._design
    if not np.isfinite(fit.params).all():
        raise NotEstimableError("The estimates are not finite.")
    errors = np.sqrt(np.diag(fit.covariance))
    usable = len(data[0]) > len(errors) and np.isfinite(errors).all() and errors.max() > _EXACT
    covariance = fit.covariance if usable else np.full_like(fit.covariance, np.nan)
    height_sd, slope_sd = (
        np.sqrt((contrasts @ covariance * contrasts).sum(axis=1))
        for contrasts in (design.heights, design.slopes)
    )
    t = t_quantile(fit.df, alpha)
    columns = estimate_columns(
        design.heights @ fit.params,
        design.slopes @ fit.params,
        (height_sd, slope_sd),
        (t, t),
        model.c_ref,
    )
    if fit.symmetric_kf:
        margin = t * columns["kf_se"]
        columns |= {"kf_lower": columns["kf"] - margin, "kf_upper": columns["kf"] + margin}
    return columns, "" if usable else _NO_SCATTER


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
