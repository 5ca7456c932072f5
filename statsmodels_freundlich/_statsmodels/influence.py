"""Leverage and outlier measures, from the weighted design."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, WLS
from statsmodels.stats.multitest import multipletests, multitest_alias
from statsmodels.stats.outliers_influence import OLSInfluence

from .._messages import check_choice
from .._typing import Floats
from .._uncertainty.distributions import f_tail, t_tail
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI, SCALED
from ..exceptions import NotEstimableError


class PointInfluence(OLSInfluence):
    """statsmodels' influence measures of the weighted points.

    A priori the scale is 1, with or without a point; `df` is that of the studentized residuals.
    """

    def __init__(self, model: WLS, cov_type: str, scale: float, df: float) -> None:
        index = model.data.row_labels
        exog = pd.DataFrame(model.wexog, index, model.exog_names)
        super().__init__(OLS(pd.Series(model.wendog, index), exog).fit())
        self.resid = self.results.resid
        self._cov_type, self.df = cov_type, df
        if cov_type != A_POSTERIORI:
            self.scale = scale

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._cov_type = A_PRIORI if state.pop("_a_priori", False) else A_POSTERIORI  # format 1
        self.__dict__.update(state)

    @property
    def _unexplained(self) -> Floats:
        """1 - h; NaN for a point that the fit must pass through."""
        rest = 1 - self.hat_matrix_diag
        return np.where(rest > 1e-10, rest, np.nan)

    def get_resid_studentized_external(self, sigma: Floats | None = None) -> Floats:
        variance = self.scale if sigma is None else np.square(sigma)
        return self.resid / np.sqrt(variance * self._unexplained)

    @property
    def sigma2_not_obsi(self) -> Floats:
        if self._cov_type == A_PRIORI:
            return np.ones(self.nobs)
        rest = self.results.ssr - self.resid**2 / self._unexplained
        df = self.results.df_resid - 1
        scale = np.maximum(rest, 0) / (df if df > 0 else np.nan)
        return np.fmax(scale, 1) if self._cov_type == SCALED else scale

    @property
    def params_not_obsi(self) -> Floats:
        shift = self.results.model.pinv_wexog * (self.resid / self._unexplained)
        return self.results.params - shift.T

    @property
    def det_cov_params_not_obsi(self) -> Floats:
        return self.cov_ratio * np.linalg.det(self.scale * self.results.normalized_cov_params)

    @property
    def cov_ratio(self) -> Floats:
        return (self.sigma2_not_obsi / self.scale) ** self.k_vars / self._unexplained

    @property
    def cooks_distance(self) -> tuple[Floats, Floats]:
        leverage = self.hat_matrix_diag / self._unexplained
        distance = self.resid_studentized**2 * leverage / self.k_vars
        df = self.results.df_resid if self._cov_type == A_POSTERIORI else self.df
        return distance, f_tail(distance, self.k_vars, df)


def outlier_table(
    influence: PointInfluence, method: str, alpha: float, labels: Sequence[Any] | None
) -> pd.DataFrame:
    if influence.df == 0:
        raise NotEstimableError(
            "There are too few points to test for outliers: without any one of them, the line "
            "passes through the rest. Measure more concentrations, or give gamma_i and gamma_e."
        )
    residuals = influence.resid_studentized_external
    pvalues = t_tail(residuals, influence.df)
    adjusted, testable = pvalues.copy(), ~np.isnan(pvalues)
    check_choice("method", str(method).lower(), sorted(multitest_alias))
    adjusted[testable] = multipletests(pvalues[testable], alpha=alpha, method=method)[1]
    return pd.DataFrame(
        {"student_resid": residuals, "unadj_p": pvalues, f"{method}(p)": adjusted},
        index=influence.results.model.data.row_labels if labels is None else list(labels),
    )
