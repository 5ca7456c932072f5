"""Predictions: the rows that they are for, and their intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import OLS, WLS, OLSResults, RegressionResultsWrapper

from .._paper.estimates import LineEstimates
from .._tubes.columns import Columns, as_frame, log_concentration
from .._typing import Floats
from .._uncertainty.covariance import Parts
from .._uncertainty.distributions import t_quantile
from ..exceptions import InputError
from .compat import PredictionResults, parse_formula
from .formula_design import FormulaDesign
from .point_regression import PointData


class LinePrediction(PredictionResults):
    """Predictions whose intervals for the line and for an observation differ in their df."""

    def __init__(
        self,
        mean: Floats,
        variance: Floats,
        scatter: Floats,
        *,
        df_mean: Floats | float,
        df_obs: Floats | float,
        labels: Any,
    ) -> None:
        super().__init__(mean, variance, scatter, df=df_mean, dist="t", row_labels=labels)
        self.df_obs = df_obs

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> Floats:
        se, df = (self.se_obs, self.df_obs) if obs else (self.se_mean, self.df)
        margin = t_quantile(df, alpha) * se
        return np.column_stack([self.predicted_mean - margin, self.predicted_mean + margin])


# Pickles of formats 1 and 2 know the class by this name.
Prediction = LinePrediction


class UnweightedResults(OLSResults):
    """The first step of `weighted`, which predicts from the same kinds of rows."""

    weighted: WLS

    def predict(self, exog: Any = None, transform: bool = True) -> Floats | pd.Series:
        return predict(self.weighted.data, self.params, _as_rows(exog), transform)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: ArrayLike | None = None,
        row_labels: Any = None,
    ) -> PredictionResults:
        rows, index = design_for(self.weighted.data, _as_rows(exog), transform)
        return super().get_prediction(
            rows, False, weights, index if row_labels is None else row_labels
        )


def _as_rows(exog: Any) -> Any:
    """To OLS, a flat list is one row of the design."""
    return np.atleast_2d(exog) if isinstance(exog, list | tuple | np.ndarray) else exog


def fit_unweighted(model: WLS) -> RegressionResultsWrapper:
    design, index = model.data.regression.design, model.data.row_labels
    if isinstance(design, FormulaDesign) and design.spec is not None:
        ols = parse_formula(design.formula.text, design.frame, design.formula.namespace)
    else:
        endog = pd.Series(model.endog, index, name=model.endog_names)
        ols = OLS(endog, pd.DataFrame(model.exog, index, model.exog_names))
    results = UnweightedResults(ols, ols.fit().params.to_numpy(), ols.normalized_cov_params)
    results.weighted = model
    return RegressionResultsWrapper(results)


def predict(data: PointData, params: Floats, exog: Any, transform: bool) -> Floats | pd.Series:
    rows, index = design_for(data, exog, transform)
    if index is None or exog is None:  # the wrapper labels the fitted points itself
        return rows @ params
    return pd.Series(rows @ params, index)


def predict_with_errors(
    data: PointData,
    estimates: LineEstimates,
    exog: Any,
    transform: bool,
    weights: ArrayLike | None,
    row_labels: Any,
) -> LinePrediction:
    rows, index = design_for(data, exog, transform)
    errors, error_scale, fit = estimates.errors, estimates.error_scale, data.regression.fit
    if weights is None:
        weights = errors.weights if exog is None else np.nan
    elif not _usable_weights(np.asarray(weights), len(rows)):
        raise InputError(
            f"The weights must be positive. Give one number, or {len(rows)}: one for each row."
        )
    variance = fit.variance(rows)
    scatter = np.broadcast_to(np.divide(1, weights), len(rows))
    ci_share = errors.diagonal.from_ci * errors.weights if exog is None else estimates.ci_share
    of_an_observation = Parts(
        from_ci=variance.from_ci + scatter * ci_share,
        from_ce=variance.from_ce + scatter * (1 - ci_share),
    )
    return LinePrediction(
        mean=rows @ fit.params,
        variance=error_scale.scale * variance.total,
        scatter=error_scale.scale * scatter,
        df_mean=error_scale.df(variance),
        df_obs=error_scale.df(of_an_observation),
        labels=index if row_labels is None else row_labels,
    )


def _usable_weights(weights: Floats, n_rows: int) -> bool:
    if weights.dtype.kind not in "fiu" or weights.shape not in ((), (n_rows,)):
        return False
    return bool((weights > 0).all())


def design_for(data: PointData, exog: Any, transform: bool) -> tuple[Floats, pd.Index | None]:
    """The design matrix, NaN in rows with a missing value, and the index to label results by."""
    if exog is None:
        return data.exog, data.row_labels
    design = data.regression.design
    if transform and isinstance(exog, pd.Series):
        is_column = exog.name in (*design.ce_names, "log_ce")
        exog = exog.to_frame() if is_column else exog.to_frame().T
    if transform and isinstance(exog, dict):
        one_row = not any(map(np.ndim, exog.values()))
        exog = pd.DataFrame([exog]) if one_row else as_frame(exog)
    if not isinstance(exog, pd.DataFrame):
        return _from_matrix(data, exog, transform), None
    if transform:
        return _from_frame(data, exog), exog.index
    if set(exog.columns) == set(design.names):
        exog = exog[list(design.names)]
    return _from_matrix(data, exog, transform=False), exog.index


def _from_frame(data: PointData, frame: pd.DataFrame) -> Floats:
    design = data.regression.design
    name = next((n for n in (*design.ce_names, "log_ce") if n in frame.columns), "ce")
    log_ce = Columns(frame).numbers("the new concentrations", name)
    if name != "log_ce":
        log_ce = log_concentration(name, log_ce, data.regression.c_ref)
    covariates = frame[[name for name in design.covariates if name in frame.columns]]
    complete = ~np.isnan(log_ce) & covariates.notna().all(axis=1).to_numpy()
    exog = np.full((len(frame), len(design.names)), np.nan)
    if complete.any():
        exog[complete] = design.rows(log_ce[complete], frame[complete])
    return exog


def _from_matrix(data: PointData, exog: Any, transform: bool) -> Floats:
    # A flat list could be concentrations or one row of the design, so it is not guessed at.
    matrix = np.asarray(exog) if transform else np.atleast_2d(exog)
    constant = data.const_idx
    if (
        matrix.dtype.kind not in "fiu"
        or matrix.shape[1:] != (len(data.xnames),)
        or (transform and constant is not None and (matrix[:, constant] != 1).any())
    ):
        raise InputError(
            "Give the new concentrations as a DataFrame or dict, such as {'ce': [0.1, 1, 10]}, or "
            f"give rows of the design, with the columns {', '.join(data.xnames)}."
        )
    return matrix.astype(float)
