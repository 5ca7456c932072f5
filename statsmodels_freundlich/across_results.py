"""The results of the regression across isotherms as users get them."""

from __future__ import annotations

from abc import ABCMeta
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from statsmodels.base import wrapper
from statsmodels.iolib import summary, summary2
from statsmodels.regression.linear_model import WLS, RegressionResults
from statsmodels.stats.contrast import ContrastResults

from ._across.between import Basis
from ._across.plot_data import effect_plot
from ._across.summary import coefficient_table, summary_facts, summary_notes
from ._display import rendering
from ._display.summary import Content
from ._figures.effects import draw_effects
from ._statsmodels import compat, hypotheses
from ._statsmodels.prediction import LinePrediction
from ._statsmodels.refusals import refused_method, refused_property
from ._statsmodels.wrapper import LabelledResults
from ._typing import Floats
from ._uncertainty.distributions import f_tail, t_quantile, t_tail
from .exceptions import InputError, UnsupportedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["AcrossIsothermsResults", "AcrossIsothermsResultsWrapper"]

_TEST_INSTEAD = "To test terms, use wald_test_terms() or wald_test() on the larger formula."
_NO_LIKELIHOOD = (
    "This is not a fit by maximum likelihood, and each formula has weights of its own, so "
    f"likelihoods cannot compare formulas. {_TEST_INSTEAD}"
)
_NO_SUMS_OF_SQUARES = (
    "Each formula has weights of its own, so sums of squares, as in anova_lm, cannot compare "
    f"formulas. {_TEST_INSTEAD} The weighted sum of squares itself is q_statistic."
)
_NO_ROBUST_COVARIANCE = (
    "Robust covariances are too small with few isotherms. Use cov_params() and bse, which already "
    "allow for the variation between isotherms."
)


class AcrossIsothermsResults(RegressionResults, metaclass=ABCMeta):
    """The results of `regress_isotherms`.

    statsmodels' own members (``params``, ``bse``, ``conf_int``, ``t_test``, ``wald_test_terms``
    and the rest) are on the scale of the formula's left side. Those that would give a wrong
    answer here, such as ``aic`` and ``compare_f_test``, raise `UnsupportedError` with advice.

    Attributes
    ----------
    between_sd : float
        The standard deviation between isotherms that the formula does not explain, as estimated
        or given. For ``np.log(kf)``, 0.3 means that KF varies by about 30 %.
    df_resid : float
        The number of isotherms less the number of coefficients.
    df_resid_inference : float
        The degrees of freedom of tests and intervals. They equal ``df_resid`` where `between_sd`
        was estimated.
    q_statistic : float
        The weighted sum of squares of the residuals.
    q_pvalue : float
        Where `between_sd` was given, the test of that value against the scatter. Otherwise NaN.
    notes : list of str
        What limits the result, as in the summary.
    """

    def __init__(self, model: WLS) -> None:
        self._regression = model.data.regression
        self._fit = fit = self._regression.fit
        super().__init__(
            model, fit.params.copy(), fit.normalized_covariance, use_t=bool(np.isfinite(fit.df))
        )
        self.scale = fit.scale
        self.cov_params_default = fit.covariance
        self.cov_type = "between isotherms"
        self.cov_kwds = {"description": summary_notes(self._regression)[0]}
        self.df_resid_inference = fit.df
        self.between_sd = fit.between_sd
        self.q_statistic, self.q_pvalue = fit.q_statistic, fit.q_pvalue
        self.notes = [message.text for message in self._regression.messages()]

    def predict(self, exog: Any = None, transform: bool = True) -> Floats | pd.Series:
        """Predict the left side of the formula.

        Parameters
        ----------
        exog : DataFrame or dict, optional
            The formula's variables for new isotherms; by default those of the fit. A row with a
            missing value gives NaN.
        transform : bool, default True
            If False, `exog` holds rows of the design matrix.

        Returns
        -------
        Series or ndarray
            Under the index of `exog`. For ``np.log(kf)``, apply ``np.exp`` to get KF.
        """
        rows, labels = self._rows_for(exog, transform)
        return rows @ self.params if labels is None else pd.Series(rows @ self.params, labels)

    def get_prediction(
        self,
        exog: Any = None,
        transform: bool = True,
        weights: None = None,
        row_labels: Any = None,
    ) -> compat.PredictionResults:
        """Predict the left side of the formula, with intervals.

        Parameters
        ----------
        exog, transform
            As in `predict`.
        weights : None
            Weights are refused, since the variance of a new isotherm is `between_sd` squared.
        row_labels : array_like, optional
            In place of the index of `exog`.

        Returns
        -------
        statsmodels.regression._prediction.PredictionResults
            In its ``summary_frame()``, the ``mean_ci`` columns are for the mean of all such
            isotherms. The ``obs_ci`` columns are for the true value of one new isotherm, such as
            an untested soil. They are NaN where there are only as many isotherms as coefficients
            and `between_sd` was not given, since nothing then tells how much soils differ.
        """
        if weights is not None:
            raise UnsupportedError(
                "The variance of a new isotherm follows from between_sd. Leave out the weights."
            )
        rows, labels = self._rows_for(exog, transform)
        between_variance = self.between_sd**2
        if self._fit.basis is Basis.ASSUMED_ZERO:
            between_variance = np.nan
        return LinePrediction(
            mean=rows @ self.params,
            variance=self._fit.variance(rows),
            scatter=np.full(len(rows), between_variance),
            df_mean=self._df,
            df_obs=self._df,
            labels=labels if row_labels is None else row_labels,
        )

    @property
    def pvalues(self) -> Floats:
        """Two-sided p-values of the coefficients."""
        return t_tail(self.tvalues, self._df)

    def conf_int(self, alpha: float = 0.05) -> Floats:
        """Confidence intervals of the coefficients.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            The lower and upper ends.
        """
        margin = t_quantile(self._df, alpha) * self.bse
        return np.column_stack([self.params - margin, self.params + margin])

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: float | None = None,
        cov_p: Floats | None = None,
        other: Any = None,
    ) -> Floats:
        """The covariance; arguments as in statsmodels, and `column` may be a name."""
        if scale is not None and cov_p is None:
            cov_p = scale * self.normalized_cov_params
        if column is not None:
            column = hypotheses.positions(column, self.model.exog_names)
        return super().cov_params(r_matrix, column, None, cov_p, other)

    def t_test(
        self, r_matrix: Any, cov_p: Floats | None = None, use_t: bool | None = None
    ) -> ContrastResults:
        """Test each of several linear hypotheses; arguments as in statsmodels."""
        hypothesis = hypotheses.read_hypotheses(r_matrix, self.model.exog_names)
        return super().t_test((hypothesis.coefs, hypothesis.constants), cov_p=cov_p, use_t=use_t)

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Floats | None = None,
        invcov: Floats | None = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> ContrastResults:
        """Test linear hypotheses jointly; arguments as in statsmodels."""
        hypothesis = hypotheses.read_hypotheses(r_matrix, self.model.exog_names)
        test = super().wald_test(
            (hypothesis.coefs, hypothesis.constants), cov_p, invcov, use_f, df_constraints, scalar
        )
        if test.distribution == "F":  # SciPy's F has no infinite degrees of freedom
            test.pvalue = np.squeeze(f_tail(test.fvalue, test.df_num, self.df_resid_inference))
        return test

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Any = None,
        combine_terms: Any = None,
        scalar: bool = True,
    ) -> Any:
        """A `wald_test` for each term of the formula; arguments as in statsmodels."""
        return super().wald_test_terms(skip_single, extra_constraints, combine_terms, scalar)

    def t_test_pairwise(
        self, term_name: str, method: str = "hs", alpha: float = 0.05, factor_labels: Any = None
    ) -> Any:
        """A `t_test` for each pair of a factor's levels; arguments as in statsmodels."""
        try:
            return super().t_test_pairwise(term_name, method, alpha, factor_labels)
        except (ValueError, KeyError, AttributeError) as error:
            raise InputError(
                f"There are no pairwise tests for {term_name!r}: {error}. Name a factor as the "
                "formula does, such as 'C(treatment)'."
            ) from error

    @property
    def fvalue(self) -> float:
        """The F statistic of the test that no term of the formula has an effect."""
        test = self._overall_test()
        return np.nan if test is None else float(test.fvalue)

    @property
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`."""
        test = self._overall_test()
        return np.nan if test is None else float(test.pvalue)

    @property
    def rsquared(self) -> float:
        """The weighted R²."""
        total = self.centered_tss if self.k_constant else self.uncentered_tss
        return 1 - self.q_statistic / total if total > 0 else np.nan

    @property
    def rsquared_adj(self) -> float:
        """The weighted R², adjusted for the number of coefficients."""
        if self.df_resid == 0:
            return np.nan
        return 1 - (self.nobs - self.k_constant) / self.df_resid * (1 - self.rsquared)

    @property
    def resid_pearson(self) -> Floats:
        """The residuals over their standard deviations, which include `between_sd`."""
        with np.errstate(all="ignore"):
            return self.wresid / np.sqrt(self.scale)

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
    ) -> summary.Summary:
        """Summarise the regression, as text, HTML or LaTeX.

        Parameters
        ----------
        yname : str, optional
            Name of the response.
        xname : list of str, optional
            Names of the coefficients.
        title : str, optional
            In place of the default.
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        return rendering.Summary(self._content(yname, xname, title, alpha))

    def summary2(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
        float_format: str | None = None,
    ) -> summary2.Summary:
        """Summarise the regression, with the tables as DataFrames.

        Parameters
        ----------
        yname, xname, title, alpha
            As in `summary`.
        float_format : str, optional
            Such as ``"%.4f"``; by default five significant digits.

        Returns
        -------
        statsmodels.iolib.summary2.Summary
        """
        return rendering.Summary2(self._content(yname, xname, title, alpha), float_format)

    def plot_fit(
        self,
        variable: str | None = None,
        *,
        ax: Axes | None = None,
        fig: Figure | None = None,
        alpha: float = 0.05,
    ) -> Figure:
        """Plot each isotherm's estimate and standard error against a variable, with the fit.

        If the formula has other variables, the fit is averaged over their values, and each point
        is moved to where it would be at that average.

        Parameters
        ----------
        variable : str, optional
            One of the formula's variables. By default each has a panel, or the first is drawn in
            `ax`.
        ax : matplotlib.axes.Axes, optional
            To draw one variable in.
        fig : matplotlib.figure.Figure, optional
            To add the panels to.
        alpha : float, default 0.05
            One minus the confidence level of the band.

        Returns
        -------
        matplotlib.figure.Figure
        """
        variables = self._regression.design.variables or [None]
        if variable is not None:
            variables = [variable]
        elif ax is not None:
            variables = variables[:1]
        plots = [effect_plot(self._regression, name, alpha) for name in variables]
        return draw_effects(plots, ax=ax, fig=fig)

    llf = refused_property(_NO_LIKELIHOOD)
    aic = refused_property(_NO_LIKELIHOOD)
    bic = refused_property(_NO_LIKELIHOOD)
    info_criteria = refused_method(_NO_LIKELIHOOD)
    compare_lr_test = refused_method(_NO_LIKELIHOOD)
    compare_lm_test = refused_method(_NO_LIKELIHOOD)
    compare_f_test = refused_method(_NO_SUMS_OF_SQUARES)
    effects = refused_property(_NO_SUMS_OF_SQUARES)
    ssr = refused_property(_NO_SUMS_OF_SQUARES)
    ess = refused_property(_NO_SUMS_OF_SQUARES)
    mse_model = refused_property(_NO_SUMS_OF_SQUARES)
    mse_resid = refused_property(_NO_SUMS_OF_SQUARES)
    mse_total = refused_property(_NO_SUMS_OF_SQUARES)
    get_robustcov_results = refused_method(_NO_ROBUST_COVARIANCE)
    cov_HC0 = cov_HC1 = cov_HC2 = cov_HC3 = refused_property(_NO_ROBUST_COVARIANCE)
    HC0_se = HC1_se = HC2_se = HC3_se = refused_property(_NO_ROBUST_COVARIANCE)
    get_influence = outlier_test = refused_method(
        "Leaving an isotherm out also changes between_sd, which the usual measures of influence "
        "ignore. Look at resid_pearson, and run regress_isotherms again without a doubtful row."
    )
    remove_data = refused_method(
        "These results hold one row for each isotherm and little else, so the data cannot be "
        "removed. To keep only the estimates, save params and cov_params()."
    )

    @property
    def _df(self) -> float:
        return self.df_resid_inference if self.use_t else np.inf

    def _rows_for(self, exog: Any, transform: bool) -> tuple[Floats, pd.Index | None]:
        if exog is None:
            return self.model.exog, self._regression.labels
        return self._regression.design.rows_for(exog, transform)

    def _overall_test(self) -> ContrastResults | None:
        contrasts = hypotheses.against_a_constant(self.model.exog)
        return self.f_test(contrasts) if len(contrasts) else None

    def _content(
        self, yname: str | None, xname: Sequence[str] | None, title: str | None, alpha: float
    ) -> Content:
        return Content(
            title=title or "Regression Across Isotherms",
            facts=summary_facts(self._regression, yname, self.fvalue, self.f_pvalue, self._df),
            tables=[coefficient_table(self._regression, xname, alpha, self._df)],
            notes=summary_notes(self._regression),
            findings=self.notes,
        )

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "use_t": self.use_t}

    def __setstate__(self, state: dict[str, Any]) -> None:
        AcrossIsothermsResults.__init__(self, state["model"])
        self.use_t = state["use_t"]


class AcrossIsothermsResultsWrapper(LabelledResults):
    """Puts pandas labels on `AcrossIsothermsResults`, as statsmodels does for its own."""

    _wrap_attrs = LabelledResults._wrap_attrs | {"resid_pearson": "rows"}
    _wrap_methods = {"conf_int": "columns"}  # noqa: RUF012

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("between_sd", "cov_type", "scale"):
            raise UnsupportedError(
                f"{name} cannot be changed. Call regress_isotherms again, with between_sd=..."
            )
        super().__setattr__(name, value)


wrapper.populate_wrapper(AcrossIsothermsResultsWrapper, AcrossIsothermsResults)
# So that isinstance(regress_isotherms(...), AcrossIsothermsResults) holds.
AcrossIsothermsResults.register(AcrossIsothermsResultsWrapper)
