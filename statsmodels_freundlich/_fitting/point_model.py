"""statsmodels' WLS on the points, with their covariance Σ."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from statsmodels.base.data import PandasData
from statsmodels.regression.linear_model import WLS

from .._typing import Floats
from .._uncertainty.linear import fit_design, fit_straight
from ..exceptions import UnsupportedError
from . import compat
from .design import Design, FormulaDesign
from .formula import Formula
from .listings import carried_columns, excluded_tubes, point_columns
from .sample import Sample


class _PointData(PandasData):
    """Labels the results as pandas does, without the cost of building frames for a small fit."""

    def _get_row_labels(self, arr: Floats) -> pd.Index:
        return pd.RangeIndex(len(arr), name="point")


class PointWLS(WLS):
    """WLS on a `Sample`; `table` is the DataFrame that the tubes came from, if any."""

    def __init__(
        self,
        sample: Sample,
        table: pd.DataFrame | None = None,
        formula: Formula | None = None,
        stored_design: dict[str, Any] | None = None,
    ) -> None:
        self._sample, self._table, self._formula = sample, table, formula
        points, errors = sample.points, sample.errors
        design = self._design = (
            Design(sample)
            if formula is None
            else FormulaDesign(sample, formula, self.points, stored_design)
        )
        with np.errstate(all="ignore"):
            self._fit = (
                fit_straight(points, errors)
                if design.straight
                else fit_design(points.log_sorbed, design.exog, design.names, errors)
            )
        super().__init__(points.log_sorbed, design.exog, weights=errors.weights)
        self.rank = len(design.names)
        self.pinv_wexog = self._fit.influence / np.sqrt(errors.weights)
        self.normalized_cov_params = self._fit.covariance.total
        if isinstance(design, FormulaDesign):
            self.formula = self.data.formula = design.formula.text
            self.data.frame = design.frame
            setattr(self.data, compat.SPEC, design.spec)

    def _handle_data(self, endog: Floats, exog: Floats, *_: Any, **kwargs: Any) -> _PointData:
        self.weights = kwargs["weights"]
        self.weights.flags.writeable = False
        self._computed_weights = self.weights
        known = self._design.straight  # then spare statsmodels the search for the constant
        data = _PointData(endog, exog, hasconst=False if known else None)
        if known:
            data.k_constant, data.const_idx = 1, 0
        data.xnames, data.ynames = list(self._design.names), self._design.response
        return data

    @property
    def points(self) -> pd.DataFrame:
        """The points that the line is fitted to, with the columns that are constant in each."""
        sample = self._sample
        own = point_columns(sample.tubes, sample.grouping, sample.errors.weights, self.c_ref)
        if self._table is None:
            return pd.DataFrame(own).rename_axis("point")
        table = carried_columns(self._table, sample.grouping)
        first_tubes = sample.grouping.rows[sample.grouping.point_tubes.starts]
        for name, key in zip(sample.isotherms.index.names, sample.keys, strict=False):
            if name not in self._table.columns:
                table[name] = key.iloc[first_tubes].array
        if self._formula is not None:
            own |= dict.fromkeys(self._formula.ce_names, own["ce"])
            own |= dict.fromkeys(self._formula.sorbed_names, own["X"])
        for name in ("ci", "mass_per_volume"):  # a formula means the user's column of that name
            if name in table.columns:
                del own[name]
        return table.assign(**own).rename_axis("point")

    @property
    def excluded(self) -> pd.DataFrame:
        """The tubes that were left out, under the input's index, with a ``reason`` column."""
        return excluded_tubes(self._sample.inputs, self._sample.tubes.status, self._table)

    @property
    def gamma_i(self) -> float:
        """CV of a ci measurement, as used in the weights; NaN if only their ratios are known."""
        return float(self._sample.gammas.gamma_i[0])

    @property
    def gamma_e(self) -> float:
        """CV of a ce measurement, as used in the weights; NaN if only their ratios are known."""
        return float(self._sample.gammas.gamma_e[0])

    @property
    def c_ref(self) -> float:
        """The reference concentration, in the unit of ce."""
        return self._sample.inputs.c_ref

    def loglike(self, params: ArrayLike) -> float:
        """Normal log-likelihood of the points under Σ.

        Parameters
        ----------
        params : array_like
            The coefficients.

        Returns
        -------
        float
            With the scale fixed at 1 if both γ are known or estimated, and else profiled out.
        """
        residuals = self._sample.errors.whiten(self.endog - self.exog @ np.asarray(params))
        return self._loglike(float(residuals @ residuals), bool(self._sample.gammas.complete[0]))

    def _loglike(self, chi2: float, fixed_scale: bool) -> float:
        n = self.nobs
        with np.errstate(divide="ignore"):
            misfit = chi2 if fixed_scale else n * (1 + float(np.log(chi2 / n)))
        return -(misfit + self._sample.errors.log_determinant() + n * math.log(2 * math.pi)) / 2

    def get_distribution(
        self,
        params: ArrayLike,
        scale: float,
        exog: None = None,
        dist_class: Callable[..., Any] | None = None,
    ) -> Any:
        """The distribution of each point's log X by itself.

        Parameters
        ----------
        params : array_like
            The coefficients.
        scale : float
            The scale of the results.
        exog : None
            Other rows are refused, since they have no weights.
        dist_class : callable, optional
            Takes ``loc`` and ``scale``; ``scipy.stats.norm`` by default.

        Returns
        -------
        frozen distribution
        """
        if exog is not None and not np.array_equal(exog, self.exog):
            raise UnsupportedError("New rows have no weights. Use results.get_prediction.")
        sd = np.sqrt(scale / self.weights)
        return (dist_class or stats.norm)(loc=self.predict(params), scale=sd)

    def fit_regularized(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: a penalised fit has no standard errors."""
        raise UnsupportedError("A penalised fit would give KF and N no uncertainty. Use fit().")
