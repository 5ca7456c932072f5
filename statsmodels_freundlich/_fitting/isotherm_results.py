"""KF, N and predictions, read off the fitted coefficients."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.regression.linear_model import OLS, RegressionResultsWrapper
from statsmodels.stats.contrast import ContrastResults

from .._messages import label_text
from .._typing import Floats, Ints
from .._uncertainty.covariance import Parts
from .._uncertainty.lines import Lines
from ..exceptions import InputError, UnsupportedError
from . import compat
from .adequacy import check_table, check_values
from .design import FormulaDesign
from .findings import Message, describe_findings
from .fits import Fits, describe_failures, kf_cv, kf_from_intercept, to_frame
from .inference import PointResults
from .point_model import PointWLS
from .prediction import Prediction, design_for


class IsothermResults(PointResults):
    """The results in a sorption scientist's terms."""

    def __init__(self, model: PointWLS, cov_type: str = "auto", use_t: bool | None = None) -> None:
        super().__init__(model, cov_type, use_t)
        sample, design = model._sample, model._design
        self._fits = Fits(
            model._fit.lines(design.heights, design.slopes),
            self._reference,
            self._chi2_pvalue,
            sample.points,
            model.c_ref,
            sample.failure,
            sample.tubes.status,
            sample.isotherms.codes,
            sample.inputs.values.get("organic_carbon"),
        )

    @property
    def kf(self) -> float | pd.Series:
        """KF, in L/kg; a Series by isotherm where there are several, as for the next five."""
        return self._by_isotherm("kf", kf_from_intercept(self._lines.intercept, self.model.c_ref))

    @property
    def exponent(self) -> float | pd.Series:
        """N, which others write 1/n."""
        return self._by_isotherm("exponent", self._lines.exponent)

    @property
    def kf_cv(self) -> float | pd.Series:
        """Coefficient of variation of KF, as a fraction (Eq. 13)."""
        return self._by_isotherm("kf_cv", kf_cv(self._fits.sds(self._reference.scale)[0]))

    @property
    def exponent_cv(self) -> float | pd.Series:
        """Coefficient of variation of N, as a fraction."""
        return self._by_isotherm("exponent_cv", self._fits.columns(0.05)["exponent_cv"])

    @property
    def kf_se(self) -> float | pd.Series:
        """Standard error of KF (Eq. 13)."""
        return self._by_isotherm("kf_se", self._fits.columns(0.05)["kf_se"])

    @property
    def exponent_se(self) -> float | pd.Series:
        """Standard error of N."""
        return self._by_isotherm("exponent_se", self._fits.sds(self._reference.scale)[1])

    @property
    def uls(self) -> RegressionResultsWrapper:
        """The unweighted fit to the points (Eq. 15), as statsmodels' OLS results."""
        model, design = self.model, self.model._design
        if isinstance(design, FormulaDesign) and design.spec is not None:
            formula = design.formula
            return compat.parse_formula(formula.text, design.frame, formula.namespace).fit()
        index = model.data.row_labels
        endog = pd.Series(model.endog, index, name=model.endog_names)
        return OLS(endog, pd.DataFrame(model.exog, index, model.exog_names)).fit()

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """The results as a table.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        DataFrame
            A row for each isotherm, with the columns of `fit_isotherms`. In a joint model,
            ``chi2``, ``df_resid``, ``chi2_pvalue`` and the γ are those of the whole model.
        """
        return to_frame(self._columns(alpha), self._labels)

    def check(self) -> pd.DataFrame:
        """Check the study against the paper's limits and the test guideline's.

        Returns
        -------
        DataFrame
            A row for each check (and isotherm, where there are several), with ``value``,
            ``limit``, ``verdict`` and ``source``. A verdict is "pass", "marginal" (short of what
            is preferred), "fail" or "unknown". Values are those of the worst level, whose
            tubes with ce >= ci count here.
        """
        sample = self.model._sample
        values = check_values(self._fits, sample.tubes, sample.grouping)[sample.reported]
        return check_table(values, self._labels if len(values) > 1 else None)

    def test_linearity(self) -> ContrastResults:
        """Test N = 1, under which sorption is linear and one Kd holds at every concentration.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            That of `t_test`, with a row for each fitted isotherm: ``effect`` is N, and ``pvalue``
            is two-sided.
        """
        self._require_uncertainty()
        self._require_lines("a test of N = 1", "Use t_test or compare_f_test on its terms.")
        fitted, labels = self._fitted()
        test = self.t_test((self.model._design.slopes[fitted], np.ones(len(fitted))))
        test.c_names = ["N = 1"] if labels is None else [f"{label_text(x)}: N = 1" for x in labels]
        return test

    def predict(self, exog: Any = None, transform: bool = True) -> Floats | pd.Series:
        """Predict log X.

        Parameters
        ----------
        exog : DataFrame or dict, optional
            With ``ce`` (or ``log_ce``) and the formula's other columns; by default the points.
            A row with a missing value gives NaN.
        transform : bool, default True
            If False, `exog` holds rows of the design matrix.

        Returns
        -------
        Series or ndarray
            Log10 of X, under the index of `exog`.
        """
        rows, index = design_for(self.model, exog, transform)
        predicted = rows @ self.params
        return predicted if index is None or exog is None else pd.Series(predicted, index)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: ArrayLike | None = None,
        row_labels: Any = None,
    ) -> compat.PredictionResults:
        """Predict log X, with intervals.

        Parameters
        ----------
        exog, transform
            As in `predict`.
        weights : float or array_like, optional
            The weights of new points, on the scale of ``model.weights``. Without them, the
            intervals for new observations are NaN; those for the line need none.
        row_labels : array_like, optional
            In place of the index of `exog`.

        Returns
        -------
        statsmodels.regression._prediction.PredictionResults
        """
        rows, index = design_for(self.model, exog, transform)
        if weights is None:
            weights = self.model.weights if exog is None else np.nan
        elif not _usable_weights(np.asarray(weights), len(rows)):
            raise InputError(f"weights must be positive: one number, or {len(rows)}, one a row.")
        variance = self.model._fit.variance(rows)
        scatter = np.broadcast_to(np.divide(1, weights), len(rows))
        own = self.model._sample.errors.diagonal
        share = own.from_ci * self.model.weights if exog is None else self._ci_share
        observed = Parts(variance[0] + scatter * share, variance[1] + scatter * (1 - share))
        return Prediction(
            rows @ self.params,
            self.scale * variance.total,
            self.scale * scatter,
            (self._reference.df(variance), self._reference.df(observed)),
            index if row_labels is None else row_labels,
        )

    @property
    def _lines(self) -> Lines:
        return self._fits.lines

    @property
    def _labels(self) -> pd.Index:
        sample = self.model._sample
        return sample.isotherms.index[sample.reported]

    def _fitted(self) -> tuple[Ints, pd.Index | None]:
        """The isotherms that have a fit, and their labels if the model has several."""
        sample = self.model._sample
        fitted = sample.reported[sample.failure[sample.reported] == 0]
        return fitted, sample.isotherms.index[fitted] if len(sample.reported) > 1 else None

    def _require_lines(self, purpose: str, remedy: str) -> None:
        if not self.model._design.has_only_lines(self.model._sample.points):
            raise UnsupportedError(
                "This formula has curvature, or a covariate that varies within an isotherm, and "
                f"{purpose} needs a straight line for each isotherm. {remedy}"
            )

    def _columns(self, alpha: float = 0.05) -> dict[str, Floats]:
        reported = self.model._sample.reported
        return {name: values[reported] for name, values in self._fits.columns(alpha).items()}

    def _by_isotherm(self, name: str, values: Floats) -> float | pd.Series:
        values = values[self.model._sample.reported]
        return float(values[0]) if len(values) == 1 else pd.Series(values, self._labels, name=name)

    def _findings(self) -> list[Message]:
        sample = self.model._sample
        failed = np.count_nonzero(sample.failure[sample.reported])
        if not failed and not np.count_nonzero(self._fits.flags()):
            return []
        columns, labels = self._columns(), self._labels
        failures = describe_failures(columns, to_frame(columns, labels)["notes"]) if failed else []
        return failures + describe_findings(columns, labels, joint=True)


def _usable_weights(weights: Floats, rows: int) -> bool:
    return (
        weights.dtype.kind in "fiu" and weights.shape in ((), (rows,)) and bool((weights > 0).all())
    )
