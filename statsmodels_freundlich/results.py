"""The results as users get them: the estimates, and the ways to show them."""

from __future__ import annotations

from abc import ABCMeta
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base import wrapper
from statsmodels.iolib import summary, summary2
from statsmodels.regression.linear_model import WLS, RegressionResults, RegressionResultsWrapper
from statsmodels.stats.contrast import ContrastResults

from ._analyses import propagation
from ._analyses.adequacy import check_table, check_values
from ._analyses.other_estimators import compare_estimators
from ._display import rendering
from ._display.summary import Content, summary_content
from ._figures import plots
from ._figures.plot_data import choose, plot_data
from ._findings.standard_errors import describe_covariance
from ._fitting.frames import by_isotherm
from ._fitting.result_table import ResultTable, warn_of_findings
from ._messages import label_text
from ._paper.estimates import kf_from_intercept
from ._simulation.bootstrap import bootstrap
from ._simulation.true_tubes import generator
from ._statsmodels import compat, hypotheses, prediction
from ._statsmodels.influence import PointInfluence, outlier_table
from ._statsmodels.wrapper import LabelledResults
from ._tubes.columns import as_count
from ._typing import Floats, Seed
from ._uncertainty.covariance import Parts
from ._uncertainty.distributions import as_alpha, f_tail, t_quantile, t_tail
from ._uncertainty.scale_and_df import A_POSTERIORI, COVARIANCES
from .exceptions import InputError, NotEstimableError, UnsupportedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__all__ = ["FreundlichResults", "FreundlichResultsWrapper"]


def _if_independent(name: str) -> property:
    """An inherited robust covariance, which holds only for independent points."""

    def get(self: FreundlichResults) -> Floats:
        if self.model.data.regression.errors.solution is not None or self.df_resid == 0:
            raise UnsupportedError(
                f"{name} cannot be used, because these points share a ci measurement, or the line "
                "passes through all of them. Use cov_a_posteriori."
            )
        return getattr(super(FreundlichResults, self), name)

    return property(get, doc="As in statsmodels; refused where points share a ci measurement.")


class FreundlichResults(RegressionResults, metaclass=ABCMeta):
    """The results of `FreundlichWLS.fit`.

    statsmodels' own members (``params``, ``bse``, ``conf_int``, ``t_test`` and the rest) are on
    the log scale, and use the covariance and degrees of freedom in force.

    Attributes
    ----------
    kf, exponent : float or Series
        KF in L/kg, and N. Series by isotherm where there are several.
    kf_se, exponent_se, kf_cv, exponent_cv : float or Series
        Their standard errors, and their CVs as fractions.
    cov_type : {"a priori", "a posteriori", "scaled"}
        The covariance in force.
    cov_a_priori, cov_a_posteriori : DataFrame
        Both covariances of ``params``, whichever is in force.
    df_params : Series
        Degrees of freedom of each parameter's test and interval.
    chi2, chi2_pvalue : float
        The test of lack of fit.
    uls : statsmodels OLS results
        The unweighted first step.
    """

    def __init__(self, model: WLS, cov_type: str = "auto", use_t: bool | None = None) -> None:
        self._regression = model.data.regression
        self._record, self._estimates = self._regression.record(cov_type, use_t)
        self._fit, self._error_scale = self._regression.fit, self._record.error_scale
        covariance = model.normalized_cov_params
        super().__init__(model, self._fit.params.copy(), covariance, use_t=self.use_t)
        self.scale = float(self._error_scale.scale[0])
        self.cov_params_default = self.scale * covariance
        self.cov_type = COVARIANCES[self._error_scale.codes[0]]
        self.cov_kwds = {"description": describe_covariance(self.cov_type)}

    @property
    def kf(self) -> float | pd.Series:
        """KF, in L/kg. Where there are several isotherms, this and its like are Series."""
        return self._by_isotherm(
            "kf", kf_from_intercept(self._fit.lines.intercept, self.model.c_ref)
        )

    @property
    def exponent(self) -> float | pd.Series:
        """N, which others write 1/n."""
        return self._by_isotherm("exponent", self._fit.lines.exponent)

    @property
    def kf_cv(self) -> float | pd.Series:
        """Coefficient of variation of KF, as a fraction (Boesten's Eq. 13)."""
        return self._by_isotherm("kf_cv", self._estimates.cvs(self._error_scale.scale)["kf"])

    @property
    def exponent_cv(self) -> float | pd.Series:
        """Coefficient of variation of N, as a fraction."""
        return self._by_isotherm("exponent_cv", self._record.columns(0.05)["exponent_cv"])

    @property
    def kf_se(self) -> float | pd.Series:
        """Standard error of KF (Boesten's Eq. 13)."""
        return self._by_isotherm("kf_se", self._record.columns(0.05)["kf_se"])

    @property
    def exponent_se(self) -> float | pd.Series:
        """Standard error of N."""
        return self._by_isotherm("exponent_se", self._estimates.sds(self._error_scale.scale)[1])

    @property
    def uls(self) -> RegressionResultsWrapper:
        """The unweighted fit to the points (Boesten's Eq. 15), as statsmodels' OLS results."""
        return prediction.fit_unweighted(self.model)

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
        return ResultTable.of(self._record, alpha).frame()

    def check(self) -> pd.DataFrame:
        """Check the study against the conditions of Boesten's method and of the test guideline.

        Returns
        -------
        DataFrame
            A row for each check (and isotherm, where there are several), with ``value``,
            ``limit``, ``verdict`` and ``source``. A verdict is "pass", "marginal" (short of what
            is preferred), "fail" or "unknown". Values are those of the worst level, whose
            tubes with ce >= ci count here. Where there are controls without sorbent, a last row
            has their recovery.
        """
        labels = self._record.labels if len(self._record) > 1 else None
        return check_table(check_values(self._record), labels)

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
        fitted, labels = self._record.fitted, self._record.fitted_labels
        test = self.t_test((self._regression.design.slopes[fitted], np.ones(len(fitted))))
        if labels is None:
            test.c_names = ["N = 1"]
        else:
            test.c_names = [f"{label_text(label)}: N = 1" for label in labels]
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
        return prediction.predict(self.model.data, self.params, exog, transform)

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
        return prediction.predict_with_errors(
            self.model.data, self._estimates, exog, transform, weights, row_labels
        )

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use t and F, rather than normal and χ²."""
        return self._error_scale.use_t

    @use_t.setter
    def use_t(self, value: bool) -> None:
        self._error_scale.use_t = bool(value)

    @property
    def cov_a_priori(self) -> Floats:
        """Covariance from γi and γe (Boesten's Eqs. 9 and 10); NaN if both are unknown."""
        return self.normalized_cov_params * self._error_scale.prior_scale

    @property
    def cov_a_posteriori(self) -> Floats:
        """Covariance of the parameters from the scatter of the points (Boesten's Eq. 16)."""
        return self.normalized_cov_params * self._error_scale.posterior_scale

    @property
    def chi2(self) -> float:
        """The lack-of-fit statistic (Boesten's Eq. 7); NaN if both γ are unknown."""
        return float(self._error_scale.chi2[0])

    @property
    def chi2_pvalue(self) -> float:
        """The p-value of `chi2`; NaN unless both γ are known or estimated."""
        return float(self._estimates.chi2_pvalue[0])

    @property
    def df_params(self) -> Floats:
        """Degrees of freedom of each parameter's test and interval; infinite for the normal."""
        return self._error_scale.df(self._fit.variance(np.eye(len(self.params))))

    @property
    def pvalues(self) -> Floats:
        """Two-sided p-values of the parameters, on `df_params`."""
        return t_tail(self.tvalues, self.df_params)

    @property
    def llf(self) -> float:
        """The greatest normal log-likelihood under Σ; the scale is profiled out unless a priori."""
        if np.isnan(self.scale):
            return np.nan
        return self._regression.loglike(float(self._error_scale.working_chi2[0]), self.cov_type)

    @property
    def resid_pearson(self) -> Floats:
        """The residuals over their standard deviations."""
        with np.errstate(all="ignore"):
            return self.wresid / np.sqrt(self.scale)

    @property
    def rsquared_adj(self) -> float:
        """Weighted R², adjusted for the number of parameters."""
        return super().rsquared_adj if self.df_resid else np.nan

    @property
    def fvalue(self) -> float:
        """F statistic of the test that log X is constant."""
        return self._overall_test()[0]

    @property
    def f_pvalue(self) -> float:
        """The p-value of `fvalue`."""
        return self._overall_test()[1]

    cov_HC0, HC0_se = _if_independent("cov_HC0"), _if_independent("HC0_se")
    cov_HC1, HC1_se = _if_independent("cov_HC1"), _if_independent("HC1_se")
    cov_HC2, HC2_se = _if_independent("cov_HC2"), _if_independent("HC2_se")
    cov_HC3, HC3_se = _if_independent("cov_HC3"), _if_independent("HC3_se")

    def cov_params(
        self,
        r_matrix: Any = None,
        column: Any = None,
        scale: float | None = None,
        cov_p: Floats | None = None,
        other: Any = None,
    ) -> Floats:
        """The covariance in force; arguments as in statsmodels, and `column` may be a name."""
        if scale is not None and cov_p is None:
            cov_p = scale * self.normalized_cov_params
        if column is not None:
            column = hypotheses.positions(column, self.model.exog_names)
        return super().cov_params(r_matrix, column, None, cov_p, other)

    def conf_int(self, alpha: float = 0.05) -> Floats:
        """Confidence intervals of the parameters, on `df_params`.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            The lower and upper ends.
        """
        margin = t_quantile(self.df_params, alpha) * self.bse
        return np.column_stack([self.params - margin, self.params + margin])

    def t_test(
        self, r_matrix: Any, cov_p: Floats | None = None, use_t: bool | None = None
    ) -> ContrastResults:
        """Test each hypothesis on its own degrees of freedom; arguments as in statsmodels."""
        contrasts = hypotheses.read_hypotheses(r_matrix, self.model.exog_names).coefs
        test = super().t_test(r_matrix, cov_p=cov_p, use_t=use_t)
        if test.distribution == "t":
            hypotheses.refer_to_t(test, self._error_scale.t_df(self._fit.variance(contrasts)))
        return test

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Floats | None = None,
        invcov: Floats | None = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> ContrastResults:
        """Test linear hypotheses jointly; arguments as in statsmodels.

        A priori, the F test is on the smallest Satterthwaite degrees of freedom among the
        eigenvectors of the contrasts' covariance.
        """
        self._require_uncertainty()
        df = self._joint_df(hypotheses.read_hypotheses(r_matrix, self.model.exog_names).coefs)
        test = super().wald_test(r_matrix, cov_p, invcov, use_f, df_constraints, scalar)
        if test.distribution == "F":
            test.df_denom, test.dist_args = df, (test.df_num, df)
            test.pvalue = np.squeeze(f_tail(test.fvalue, test.df_num, df))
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
        if self._regression.design.spec is None:
            raise UnsupportedError("Pairwise tests need a factor. Fit a formula that has one.")
        try:
            return super().t_test_pairwise(term_name, method, alpha, factor_labels)
        except (ValueError, KeyError) as error:
            raise InputError(
                f"No pairwise tests for {term_name!r}: {error}. Name a factor as the formula "
                "does, such as 'C(soil)'."
            ) from error

    def compare_f_test(self, restricted: Any) -> tuple[float, float, float]:
        """Test a nested formula by the rise in χ².

        Parameters
        ----------
        restricted : FreundlichResults
            A fit to the same points and weights, so with the same ``groups``.

        Returns
        -------
        f_value, p_value, df_diff : float
            Under the covariance of these results.
        """
        rise, number, pvalue = self._compare(restricted)
        return compat.comparison("F", rise / number / self.scale, pvalue, number)

    def compare_lr_test(
        self, restricted: Any, large_sample: bool = False
    ) -> tuple[float, float, float]:
        """Test a nested formula by the ratio of the likelihoods.

        Parameters
        ----------
        restricted : FreundlichResults
            A fit to the same points and weights, so with the same ``groups``.
        large_sample : bool, default False
            Refer the statistic to χ². That rejects too often unless both γ were given, so by
            default the p-value is that of the equivalent `compare_f_test`.

        Returns
        -------
        lr_stat, p_value, df_diff : float
            A priori the statistic is the rise in χ².
        """
        rise, number, pvalue = self._compare(restricted)
        full = self._regression.loglike(self._fit.chi2, self.cov_type)
        nested = self._regression.loglike(self._fit.chi2 + rise, self.cov_type)
        statistic = 2 * (full - nested)
        if large_sample or not self.use_t:
            pvalue = float(f_tail(statistic / number, number, np.inf))
        return compat.comparison("LR", statistic, pvalue, number)

    def get_influence(self) -> PointInfluence:
        """Leverage, studentized residuals, Cook's distance and the like, from the weights.

        Returns
        -------
        statsmodels.stats.outliers_influence.OLSInfluence
        """
        if self.df_resid == 0:
            raise NotEstimableError("The fit passes through every point, so none can be judged.")
        df, share = self.df_resid - 1, self._estimates.ci_share
        if self.cov_type != A_POSTERIORI:
            df = self._error_scale.df(Parts(share, 1 - share))[0]
        return PointInfluence(self.model, self.cov_type, self.scale, float(df))

    def outlier_test(
        self,
        method: str = "bonf",
        alpha: float = 0.05,
        labels: Sequence[Any] | None = None,
        order: bool = False,
        cutoff: float | None = None,
    ) -> pd.DataFrame:
        """Test each point's studentized residual; arguments as in statsmodels' OLSResults."""
        table = outlier_table(self.get_influence(), method, alpha, labels)
        if order:
            table = table.sort_values("student_resid", key=abs, ascending=False)
        return table if cutoff is None else table[table.iloc[:, -1] < cutoff]

    @property
    def effects(self) -> NoReturn:
        """Refused, and with it ``anova_lm``: use `wald_test_terms`."""
        raise UnsupportedError(
            "Sequential sums of squares, as in anova_lm, ignore the weights and the known errors. "
            "Use results.wald_test_terms(), or compare_f_test for nested formulas."
        )

    def compare_lm_test(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: use `compare_f_test`."""
        raise UnsupportedError("The score test ignores the known errors. Use compare_f_test.")

    def get_robustcov_results(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: choose the covariance in ``fit``."""
        raise UnsupportedError(
            "Robust covariances need far more points than an isotherm has. Use "
            "model.fit(cov_type='a posteriori') to let the scatter set the errors."
        )

    def remove_data(self) -> NoReturn:
        """Refused: saved results consist of the tubes."""
        raise UnsupportedError(
            "Saved results hold the tubes and little else, so the data cannot be removed. To "
            "keep only the estimates, save results.tidy()."
        )

    def summary(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
        slim: bool = False,
    ) -> summary.Summary:
        """Summarise the fit, as text, HTML or LaTeX.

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
        slim : bool, default False
            Leave out the table of the log-scale coefficients.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        content = self._content(alpha, yname=yname, xname=xname, title=title, slim=slim)
        return rendering.Summary(content)

    def summary2(
        self,
        yname: str | None = None,
        xname: Sequence[str] | None = None,
        title: str | None = None,
        alpha: float = 0.05,
        float_format: str | None = None,
    ) -> summary2.Summary:
        """Summarise the fit, with the tables as DataFrames.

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
        content = self._content(alpha, yname=yname, xname=xname, title=title)
        return rendering.Summary2(content, float_format)

    def compare_estimators(self, alpha: float = 0.05) -> pd.DataFrame:
        """Fit the same tubes and formula by other estimators.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        DataFrame
            A row for each estimator (within each isotherm, where there are several), with ``kf``
            and ``exponent``, their ``_se``, ``_cv``, ``_lower`` and ``_upper``, ``nobs`` and
            ``notes``. One that fails has NaN, and its reason in ``notes``.

        Notes
        -----
        The estimators are this model under both covariances; statsmodels' OLS on the points and
        on the tubes' logarithms; its RLM (Huber's norm) on those; and SciPy's ``curve_fit`` on the
        tubes' X, unweighted. Each has the interval that its users get: RLM's is normal, and that
        of ``curve_fit`` is symmetric about KF.

        Examples
        --------
        >>> from statsmodels_freundlich import FreundlichWLS, example_tubes
        >>> df = example_tubes()
        >>> results = FreundlichWLS(df.ci, df.ce, mass_per_volume=0.4, nominal=df.nominal).fit()
        >>> results.compare_estimators().nobs.to_dict()
        {'Eq. 8 a priori': 5, 'Eq. 8 a posteriori': 5, 'ULS on points': 5, 'OLS on tubes': 15,
         'RLM on tubes': 15, 'nonlinear LS on tubes': 15}
        """
        return by_isotherm(compare_estimators(self._record, alpha), self._record.fitted_labels)

    def kd(self, ce: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """The distribution coefficient Kd = X/ce of the fitted isotherm, in L/kg.

        Parameters
        ----------
        ce : float or array_like
            In the unit of the fit. One well outside the measured ce gives a warning.
        alpha : float, default 0.05
            One minus the confidence level of the interval.

        Returns
        -------
        DataFrame
            ``kd``, ``kd_se``, ``kd_cv``, ``kd_lower`` and ``kd_upper``, indexed by ``ce`` (within
            each isotherm, where there are several). At c_ref these are the figures for KF.
        """
        return propagation.kd_table(self._record, ce, alpha)

    def sample(self, size: int = 1000, seed: Seed = None) -> pd.DataFrame:
        """Draw KF and N together, to carry their uncertainty through another model.

        Log KF and N each follow the t distribution of their reported interval, and have the
        correlation of the estimates. The tails of t are long, so summarise by quantiles: on few
        degrees of freedom a mean of KF is unstable, and a draw of N may be negative.

        Parameters
        ----------
        size : int, default 1000
            The number of draws.
        seed : int or numpy.random.Generator, optional
            For repeatable draws.

        Returns
        -------
        DataFrame
            ``kf`` and ``exponent``, indexed by ``draw`` (within each isotherm, where there are
            several; rows with one ``draw`` belong together).
        """
        self._require_uncertainty()
        return propagation.draw_parameters(self._record, as_count("size", size), generator(seed))

    def bootstrap(self, size: int = 2000, seed: Seed = None, alpha: float = 0.05) -> pd.DataFrame:
        """Check the first-order errors by simulating this experiment from the fit.

        The fitted isotherm is taken as the truth, and the γ as the errors of ci and ce (rescaled
        to the scatter, a posteriori). Each draw is screened, weighted and fitted as the real
        tubes were. Use it where δ is low or a γ is high. Where δ is no more than about twice the
        error of one tube, the fit itself is biased, and the bootstrap then looks too good.

        Parameters
        ----------
        size : int, default 2000
            The number of draws, at least 100.
        seed : int or numpy.random.Generator, optional
            For repeatable draws.
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        DataFrame
            The rows "first order", which is this fit, and "bootstrap" (within each isotherm, where
            there are several). There ``kf`` and ``exponent`` are the medians of the draws, ``_se``
            and ``_cv`` follow from the spread of log KF and N, and ``_lower`` and ``_upper`` are
            the studentized bootstrap interval. ``kf_coverage`` and ``exponent_coverage`` say how
            often the draws' first-order intervals held their truth. ``gamma_i`` and ``gamma_e``
            are the errors simulated. ``n_draws`` counts the draws that gave an interval, and
            ``n_failed`` the rest.
        """
        self._require_uncertainty()
        self._require_lines("the simulator", "Bootstrap a formula without that term.")
        return bootstrap(
            self._record, as_count("size", size, least=100), generator(seed), as_alpha(alpha)
        )

    def plot_fit(
        self,
        ax: Axes | None = None,
        *,
        fig: Figure | None = None,
        scale: Literal["log", "linear"] = "log",
        alpha: float = 0.05,
        isotherms: Any = None,
    ) -> Figure:
        """Plot the tubes, the points with their σ, and the line with its confidence band.

        Excluded tubes are red; on log axes, those with X <= 0 sit on the lower edge.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            To draw all isotherms in; by default each has a panel.
        fig : matplotlib.figure.Figure, optional
            To add the panels to.
        scale : {"log", "linear"}, default "log"
            Of both axes.
        alpha : float, default 0.05
            One minus the confidence level of the band.
        isotherms : label or list of labels, optional
            Those to draw, at most 100; by default all.

        Returns
        -------
        matplotlib.figure.Figure
        """
        data = plot_data(self._record, alpha, choose(self._record, isotherms))
        return plots.draw_fits(data, ax, fig, scale, alpha)

    def plot_diagnostics(self, fig: Figure | None = None, *, isotherms: Any = None) -> Figure:
        """Plot the standardised residuals, δ by level against the 30 % line, and the weights.

        Parameters
        ----------
        fig, isotherms
            As in `plot_fit`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        data = plot_data(self._record, 0.05, choose(self._record, isotherms))
        return plots.draw_diagnostics(data, fig)

    def plot_confidence_region(
        self, ax: Axes | None = None, *, alpha: float = 0.05, isotherms: Any = None
    ) -> Figure:
        """Plot the pairs of KF and N that `f_test` does not reject.

        Parameters
        ----------
        ax, alpha, isotherms
            As in `plot_fit`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        self._require_uncertainty()
        return plots.draw_regions(self._record, choose(self._record, isotherms), ax, None, alpha)

    def _content(self, alpha: float, **options: Any) -> Content:
        content = summary_content(self._record, alpha, **options)
        return content._replace(notes=[*content.notes, *self._regression.shared_terms.notes()])

    def _by_isotherm(self, name: str, values: Floats) -> float | pd.Series:
        if len(values) == 1:
            return float(values[0])
        return pd.Series(values, self._record.labels, name=name)

    def _joint_df(self, contrasts: Floats) -> float:
        parts = (contrasts @ part @ contrasts.T for part in self._fit.covariance)
        return self._error_scale.joint_df(Parts(*parts))

    def _require_uncertainty(self) -> None:
        if np.isnan(self.scale):
            raise NotEstimableError(
                "This fit has no standard errors, so its uncertainty is unknown. Measure more "
                "concentrations, or give gamma_i and gamma_e."
            )

    def _require_lines(self, purpose: str, remedy: str) -> None:
        if not self._regression.design.has_only_lines:
            raise UnsupportedError(
                "This formula has curvature, or a covariate that varies within an isotherm, and "
                f"{purpose} needs a straight line for each isotherm. {remedy}"
            )

    def _overall_test(self) -> tuple[float, float]:
        contrasts = hypotheses.against_a_constant(self.model.exog)
        if not len(contrasts) or np.isnan(self.scale):
            return np.nan, np.nan
        test = self.f_test(contrasts)
        return float(test.fvalue), float(test.pvalue)

    def _compare(self, restricted: Any) -> tuple[float, float, float]:
        """The rise in χ², the number of restrictions, and the p-value of the F test."""
        rise, contrasts = hypotheses.nested(self._regression, restricted)
        self._require_uncertainty()
        number = float(len(contrasts))
        pvalue = f_tail(rise / number / self.scale, number, self._joint_df(contrasts))
        return rise, number, float(pvalue)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "cov_type": self.cov_type, "use_t": self.use_t}

    def __setstate__(self, state: dict[str, Any]) -> None:
        FreundlichResults.__init__(self, state["model"], state["cov_type"], state["use_t"])


class FreundlichResultsWrapper(LabelledResults):
    """Puts pandas labels on `FreundlichResults`, as statsmodels does for its own."""

    _wrap_attrs = LabelledResults._wrap_attrs | {
        "cov_a_priori": "cov",
        "cov_a_posteriori": "cov",
        "df_params": "columns",
        "resid_pearson": "rows",
    }
    _wrap_methods = {"conf_int": "columns"}  # noqa: RUF012

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("cov_type", "scale"):
            raise UnsupportedError(f"{name} cannot be changed. Call model.fit(cov_type=...) again.")
        super().__setattr__(name, value)


wrapper.populate_wrapper(FreundlichResultsWrapper, FreundlichResults)
# So that isinstance(model.fit(), FreundlichResults) holds.
FreundlichResults.register(FreundlichResultsWrapper)


def fit_and_warn(model: WLS, cov_type: str, use_t: bool | None) -> FreundlichResultsWrapper:
    """Carry out `FreundlichWLS.fit`."""
    results = FreundlichResults(model, cov_type, use_t)
    warn_of_findings(results._record)
    return FreundlichResultsWrapper(results)
