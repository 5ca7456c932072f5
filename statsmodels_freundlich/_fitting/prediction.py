"""Predictions: the rows that they are for, and their intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._tubes.columns import Columns, as_frame
from .._typing import Floats
from .._uncertainty.distributions import t_quantile
from ..exceptions import InputError
from .compat import PredictionResults
from .point_model import PointWLS


class Prediction(PredictionResults):
    """Predictions whose intervals for the line and for an observation differ in their df."""

    def __init__(
        self,
        mean: Floats,
        variance: Floats,
        scatter: Floats,
        df: tuple[Floats, Floats],
        labels: Any,
    ) -> None:
        super().__init__(mean, variance, scatter, df=df[0], dist="t", row_labels=labels)
        self.df_obs = df[1]

    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> Floats:
        se, df = (self.se_obs, self.df_obs) if obs else (self.se_mean, self.df)
        margin = t_quantile(df, alpha) * se
        return np.column_stack([self.predicted_mean - margin, self.predicted_mean + margin])


def design_for(model: PointWLS, exog: Any, transform: bool) -> tuple[Floats, pd.Index | None]:
    """The design matrix, NaN in rows with a missing value, and the index to label results by."""
    if exog is None:
        return model.exog, model.data.row_labels
    design = model._design
    if transform and isinstance(exog, pd.Series):
        is_column = exog.name in (*design.ce_names, "log_ce")
        exog = exog.to_frame() if is_column else exog.to_frame().T
    if transform and isinstance(exog, dict):
        one_row = not any(map(np.ndim, exog.values()))
        exog = pd.DataFrame([exog]) if one_row else as_frame(exog)
    if not isinstance(exog, pd.DataFrame):
        return _from_matrix(model, exog, transform), None
    if not transform and set(exog.columns) == set(design.names):
        exog = exog[list(design.names)]
    return _from_frame(model, exog) if transform else _from_matrix(model, exog, False), exog.index


def log_concentration(name: str, ce: Floats, c_ref: float) -> Floats:
    for wrong in ce[(ce <= 0) | np.isinf(ce)][:1]:
        raise InputError(f"{name} = {wrong:g} has no logarithm. Give positive concentrations.")
    return np.log10(ce / c_ref)


def _from_frame(model: PointWLS, frame: pd.DataFrame) -> Floats:
    design = model._design
    name = next((n for n in (*design.ce_names, "log_ce") if n in frame.columns), "ce")
    log_ce = Columns(frame).numbers("the new concentrations", name)
    if name != "log_ce":
        log_ce = log_concentration(name, log_ce, model.c_ref)
    covariates = frame[[name for name in design.covariates if name in frame.columns]]
    complete = ~np.isnan(log_ce) & covariates.notna().all(axis=1).to_numpy()
    exog = np.full((len(frame), len(design.names)), np.nan)
    if complete.any():
        exog[complete] = design.rows(log_ce[complete], frame[complete])
    return exog


def _from_matrix(model: PointWLS, exog: Any, transform: bool) -> Floats:
    # A flat list could be concentrations or one row of the design, so it is not guessed at.
    matrix = np.asarray(exog) if transform else np.atleast_2d(exog)
    constant = model.data.const_idx
    if (
        matrix.dtype.kind not in "fiu"
        or matrix.shape[1:] != (len(model.exog_names),)
        or (transform and constant is not None and (matrix[:, constant] != 1).any())
    ):
        raise InputError(
            "Give the new concentrations as a DataFrame or dict, such as {'ce': [0.1, 1, 10]}, or "
            f"give rows of the design, with the columns {', '.join(model.exog_names)}."
        )
    return matrix.astype(float)
