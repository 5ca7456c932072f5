"""Contrasts, tests and predictions of the mass-balance fit, where a parameter may be at a limit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.stats.contrast import ContrastResults

from .._fitting.balance_fit import BalanceEstimates
from .._typing import Floats
from .._uncertainty.covariance import Parts
from .._uncertainty.distributions import f_tail
from .._uncertainty.scale_and_df import ErrorScale
from ..exceptions import InputError, NotEstimableError
from . import hypotheses
from .compat import PredictionResults


@dataclass
class BalanceInference:
    params: pd.Series
    #: A priori. The row and the column of a parameter at a limit are NaN.
    covariance: Parts
    error_scale: ErrorScale

    def whole_covariance(self) -> pd.DataFrame:
        matrix = self.error_scale.scale[0] * self.covariance.total
        return pd.DataFrame(matrix, self.params.index, self.params.index)

    def contrast_covariance(self, r_matrix: ArrayLike) -> Floats:
        """NaN only for the contrasts that involve a parameter without a variance."""
        contrasts = np.asarray(r_matrix)
        if contrasts.dtype.kind not in "fiub" or contrasts.shape[-1:] != self.params.shape:
            raise InputError(
                "r_matrix needs a column of numbers for each parameter. The parameters are "
                f"{', '.join(self.params.index)}."
            )
        whole = self.whole_covariance().to_numpy()
        unknown = ~np.isfinite(whole)
        involved = (contrasts != 0).astype(int)
        covariance = contrasts @ np.where(unknown, 0, whole) @ contrasts.T
        return np.where(involved @ unknown @ involved.T > 0, np.nan, covariance)[()]

    def t_test(self, r_matrix: Any, use_t: bool) -> ContrastResults:
        effect, constants, covariance = self._read(r_matrix)
        variance = Parts(np.diag(covariance.from_ci), np.diag(covariance.from_ce))
        sd = np.sqrt(self.error_scale.scale[0] * variance.total)
        statistic = (effect - constants) / sd
        if not use_t:
            return ContrastResults(statistic=statistic, effect=effect, sd=sd, distribution="norm")
        test = ContrastResults(t=statistic, effect=effect, sd=sd, df_denom=1)
        hypotheses.refer_to_t(test, self.error_scale.t_df(variance))
        return test

    def wald_test(self, r_matrix: Any, use_f: bool) -> ContrastResults:
        effect, constants, covariance = self._read(r_matrix)
        if not (np.diag(covariance.total) > 0).all():
            raise InputError("A hypothesis involves no parameter. Take it out.")
        # In units of their own standard errors, qmax and KL do not differ by many decades.
        sd = np.sqrt(np.diag(covariance.total))
        correlation = Parts(*(part / np.outer(sd, sd) for part in covariance))
        departure = (effect - constants) / sd
        n_hypotheses = int(np.linalg.matrix_rank(correlation.total))
        statistic = departure @ np.linalg.pinv(correlation.total) @ departure
        statistic = float(statistic / self.error_scale.scale[0])
        if not use_f:
            return ContrastResults(
                chi2=statistic,
                statistic=statistic,
                df_denom=n_hypotheses,
                distribution="chi2",
                dist_args=(n_hypotheses,),
            )
        df = self.error_scale.joint_df(correlation)
        test = ContrastResults(F=statistic / n_hypotheses, df_denom=df, df_num=n_hypotheses)
        test.pvalue = float(f_tail(test.fvalue, n_hypotheses, df))
        return test

    def _read(self, r_matrix: Any) -> tuple[Floats, Floats, Parts]:
        """The contrasts' values, what they are tested against, and their a priori covariance."""
        hypothesis = hypotheses.read_hypotheses(r_matrix, list(self.params.index))
        tested = hypothesis.coefs.any(axis=0)
        lacking = self.params.index[tested & np.isnan(np.diag(self.whole_covariance()))]
        if len(lacking):
            raise NotEstimableError(
                f"{lacking[0]} has no standard error here, so it cannot be tested in this way. "
                "Look at its interval, from conf_int()."
            )
        contrasts = hypothesis.coefs[:, tested]
        parts = [contrasts @ part[np.ix_(tested, tested)] @ contrasts.T for part in self.covariance]
        effect = contrasts @ self.params[tested].to_numpy()
        return effect, hypothesis.constants.ravel(), Parts(*parts)


class UptakePrediction(PredictionResults):
    """The net uptake at some concentrations, whose intervals are the band of the plot."""

    def __init__(self, estimates: BalanceEstimates, ce: Floats, labels: pd.Index | None) -> None:
        self._estimates, self._ce = estimates, ce
        uptake, variance = estimates.fit.uptake(np.array(0), ce)
        super().__init__(
            uptake,
            estimates.error_scale.scale[0] * variance.total,
            np.full(len(ce), np.nan),
            df=estimates.error_scale.df_resid[0],
            dist="t",
            row_labels=labels,
        )

    @np.errstate(all="ignore")
    def conf_int(self, obs: bool = False, alpha: float = 0.05) -> Floats:
        if obs:  # the error of a new tube depends on its ci and M/V
            return np.full((len(self._ce), 2), np.nan)
        ends = self._estimates.curve(0, self._ce, alpha)[1:]
        return np.where(self.var_pred_mean == 0, self.predicted_mean, ends).T
