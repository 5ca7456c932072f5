"""What differs between statsmodels 0.14 and 0.15, and between their formula engines."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
import pandas as pd
import patsy
import statsmodels
from statsmodels.regression import _prediction, linear_model

from .._typing import Floats

_OLD = statsmodels.__version__.startswith("0.14.")
#: The attribute of `model.data` that describes the design.
SPEC = "design_info" if _OLD else "model_spec"
#: The class that regressions return, which statsmodels gives no public name.
PredictionResults = _prediction.PredictionResults


def parse_formula(formula: str, frame: pd.DataFrame, names: dict[str, Any]) -> linear_model.OLS:
    """Let statsmodels evaluate a formula with its current engine, seeing only `names`."""
    environment = patsy.EvalEnvironment([names]) if _OLD else names
    return linear_model.OLS.from_formula(formula, frame, missing="raise", eval_env=environment)


def design_rows(spec: Any, frame: pd.DataFrame, names: dict[str, Any]) -> Floats:
    """The design matrix for new rows; raises for a missing value or an unseen category."""
    if isinstance(spec, patsy.DesignInfo):
        return np.asarray(patsy.build_design_matrices([spec], frame, NA_action="raise")[0])
    with warnings.catch_warnings():
        # formulaic only warns of an unseen category, and takes it for the reference.
        warnings.filterwarnings("error", message=".*categories outside")
        return np.asarray(spec.get_model_matrix(frame, context=names), dtype=float)


def comparison(kind: str, statistic: float, pvalue: float, df: float) -> tuple[float, float, float]:
    """The result of a nested test, as a named tuple where statsmodels has one."""
    named = getattr(linear_model, f"Compare{kind}TestResult", None)
    return (statistic, pvalue, df) if named is None else named(statistic, pvalue, df)
