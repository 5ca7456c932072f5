"""The results of the mass-balance fit as users get them."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base.model import Model, Results
from statsmodels.iolib import smpickle, summary, summary2
from statsmodels.stats.contrast import ContrastResults

from ._analyses.adequacy import check_table, check_values
from ._analyses.other_estimators import compare_estimators
from ._analyses.propagation import as_values, kd_table
from ._display import rendering
from ._display.summary import summary_content
from ._figures import plots
from ._figures.plot_data import plot_data
from ._fitting.balance_fit import BalanceEstimates, fit_form
from ._fitting.result_table import ResultTable, warn_of_findings
from ._messages import warn
from ._simulation.true_tubes import generator
from ._statsmodels import compat, hypotheses
from ._statsmodels.balance_inference import BalanceInference, UptakePrediction
from ._statsmodels.refusals import UnsupportedAttributeError, refused_property
from ._tubes.columns import Columns, as_count
from ._typing import Floats, Seed
from ._uncertainty.covariance import Parts
from ._uncertainty.scale_and_df import COVARIANCES
from .exceptions import InputError, NotEstimableError, NoUncertaintyWarning, UnsupportedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NO_LIKELIHOOD = (
    "The mass-balance fit does not maximise a likelihood, so it has no llf, aic or bic that could "
    "be compared with those of other models. To rank the forms of isotherm, use compare_forms, "
    "whose table has an aic column."
)
_NO_SUM_OF_SQUARES = (
    "The mass-balance fit has no ordinary sum of squares. Use chi2 and chi2_pvalue for its lack "
    "of fit, and compare_forms to compare it with another form."
)
_NO_TERMS = (
    "The mass-balance fit has parameters, but no terms of a formula. To test their values, use "
    "t_test or wald_test."
)


class IsothermGLSResults(Results):
    """The results of `IsothermGLS.fit`.

    ``tvalues`` and ``pvalues`` are NaN, because a test against zero would often contradict the
    intervals. ``llf``, ``aic`` and ``bic`` are refused: use `compare_forms` to rank the forms.

    Attributes
    ----------
    params, bse : Series
        Under the form's own names, and ``epc0`` with native solute. ``kd`` and ``kf`` are in L/kg;
        ``qmax`` and ``bt`` in the amount unit of ce per kg; ``kl``, ``ks`` and ``kt`` in
        1/(unit of ce). One whose best value is a limit is 0 or inf, and has no standard error.
    df_params : Series
        Degrees of freedom of each parameter's interval.
    cov_type : {"scaled", "a priori", "a posteriori"}
        The covariance in force.
    chi2, df_resid, chi2_pvalue : float
        The test of lack of fit. ``chi2`` needs one γ, and its p-value both.
    scale : float
        What the a priori covariance is multiplied by.
    nobs : int
        The number of points.
    df_model : float
        The number of fitted parameters.
    form : str
    native : bool
        As on the model.
    x0, x0_se : float
        The native solute on the sorbent, X(epc0), in the unit of ``qmax``; NaN without it.
    """

    def __init__(self, model: Model, cov_type: str = "auto", use_t: bool | None = None) -> None:
        self._asked_cov_type = cov_type
        self._record = fit_form(model.data.prepared, model.data.form, cov_type, use_t is not False)
        self._record.batch.refuse(self._record.failure[0])
        assert isinstance(self._record.estimates, BalanceEstimates)
        self._estimates = self._record.estimates
        self._fit = self._estimates.fit
        self._names = pd.Index(model.data.param_names)
        super().__init__(model, self._labelled(self._fit.params))

        error_scale = self._record.error_scale
        self.form = model.form
        self.native = model.native
        self.nobs = len(model.endog)
        self.cov_type = COVARIANCES[error_scale.codes[0]]
        self.scale = float(error_scale.scale[0])
        self.chi2 = float(error_scale.chi2[0])
        self.chi2_pvalue = float(self._fit.chi2_pvalue[0])
        self.df_resid = float(error_scale.df_resid[0])
        self.df_model = self.nobs - self.df_resid
        self.x0 = float(self._fit.x0[0])
        self.x0_se = float(self._fit.x0_se[0])

        own = slice(len(self._names))
        covariance = Parts(*(part[0, own, own] for part in self._fit.covariance))
        self._inference = BalanceInference(self.params.copy(), covariance, error_scale)

    @property
    def bse(self) -> pd.Series:
        """Standard errors, from the covariance in force."""
        return self._labelled(self._fit.se)

    @property
    def df_params(self) -> pd.Series:
        """Degrees of freedom of each parameter's interval; infinite for the normal."""
        return self._labelled(self._fit.df)

    @property
    def use_t(self) -> bool:
        """Whether intervals and tests use t, rather than the normal distribution."""
        return self._record.error_scale.use_t

    @property
    def rsquared(self) -> float:
        """R² of X: unweighted, on the tubes, at their measured ce. It cannot rank forms."""
        return float(self._estimates.rsquared()[0])

    @property
    def fittedvalues(self) -> pd.Series:
        """The fitted ln ce of each point. That is what this model fits; `predict` gives X."""
        return pd.Series(self._fit.fitted_ln_ce, copy=True).rename_axis("point")

    @property
    def resid(self) -> pd.Series:
        """The measured ln ce of each point, less its `fittedvalues`."""
        return self.model.endog - self.fittedvalues

    @property
    def tvalues(self) -> pd.Series:
        """NaN, so that tables such as ``summary_col`` show no stars. Use `conf_int`."""
        return pd.Series(np.nan, self._names)

    @property
    def pvalues(self) -> pd.Series:
        """NaN, as for `tvalues`. To test a value, such as N = 1, use `t_test`."""
        return pd.Series(np.nan, self._names)

    llf = aic = bic = refused_property(_NO_LIKELIHOOD, UnsupportedAttributeError)
    ssr = mse_resid = compare_f_test = refused_property(
        _NO_SUM_OF_SQUARES, UnsupportedAttributeError
    )
    fvalue = f_pvalue = wald_test_terms = refused_property(_NO_TERMS, UnsupportedAttributeError)

    def cov_params(self, r_matrix: ArrayLike | None = None, column: Any = None) -> Any:
        """The covariance in force; NaN for a parameter at a limit.

        Parameters
        ----------
        r_matrix : array_like, optional
            Contrasts, whose covariance is then given. It is NaN only for those that involve a
            parameter at a limit.
        column : str, int or list, optional
            The parameters to keep.

        Returns
        -------
        DataFrame, ndarray or float
        """
        if r_matrix is not None:
            return self._inference.contrast_covariance(r_matrix)
        whole = self._inference.whole_covariance()
        if column is None:
            return whole
        places = hypotheses.positions(column, list(self._names))
        return whole.iloc[places, places]

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Profile intervals, which need not be symmetric.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level.

        Returns
        -------
        DataFrame
            The lower and upper ends. Where the data give no lower or upper limit for a parameter,
            that end is 0, inf, or the largest value that the form allows.
        """
        lower, upper = self._estimates.intervals(alpha)
        return pd.DataFrame({0: self._labelled(lower), 1: self._labelled(upper)})

    def t_test(self, r_matrix: Any, use_t: bool | None = None) -> ContrastResults:
        """Test linear hypotheses on the parameters, each by its standard error.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in statsmodels, such as ``"exponent = 1"``.
        use_t : bool, optional
            False refers to the normal distribution; by default as in the fit.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
            Its intervals are symmetric. Where they differ from those of `conf_int`, trust
            `conf_int`.
        """
        return self._inference.t_test(r_matrix, self.use_t if use_t is None else use_t)

    def wald_test(
        self, r_matrix: Any, *, use_f: bool | None = None, scalar: bool = True
    ) -> ContrastResults:
        """Test linear hypotheses on the parameters jointly, by their covariance.

        Like `t_test`, this is only approximate where the profile intervals are far from symmetric.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in statsmodels, such as ``"kf = 3, exponent = 1"``.
        use_f : bool, optional
            False refers the statistic to χ². By default it is referred to F, unless the fit was
            made with ``use_t=False``.
        scalar : bool, default True
            Accepted as in statsmodels. The statistic is always a single number.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        return self._inference.wald_test(r_matrix, self.use_t if use_f is None else use_f)

    def f_test(self, r_matrix: Any) -> ContrastResults:
        """Test linear hypotheses jointly, with the F distribution.

        Parameters
        ----------
        r_matrix : str, array_like or tuple
            As in `wald_test`.

        Returns
        -------
        statsmodels.stats.contrast.ContrastResults
        """
        return self.wald_test(r_matrix, use_f=True)

    def predict(self, ce: ArrayLike | None = None) -> Floats | pd.Series:
        """Predict the net uptake X − X0 itself, and not its logarithm.

        Parameters
        ----------
        ce : float or array_like, optional
            In the unit of the fit; by default that of the points.

        Returns
        -------
        ndarray or Series
            In the amount unit of ce per kg, and under the index of `ce` if it has one.
        """
        values = np.exp(self.model.endog) if ce is None else _not_negative("ce", ce)
        return _like(self._fit.uptake(np.array(0), values)[0], ce)

    def get_prediction(self, ce: ArrayLike | None = None) -> compat.PredictionResults:
        """Predict the net uptake X − X0, with the intervals that `plot_fit` draws as a band.

        Parameters
        ----------
        ce : float or array_like, optional
            As in `predict`.

        Returns
        -------
        statsmodels.regression._prediction.PredictionResults
            The intervals for new observations are NaN, since the error of a new tube depends on
            its ci and M/V.
        """
        values = np.exp(self.model.endog) if ce is None else _not_negative("ce", ce)
        labels = ce.index if isinstance(ce, pd.Series) else None
        return UptakePrediction(self._estimates, values, labels)

    def equilibrium(self, ci: ArrayLike, mass_per_volume: ArrayLike) -> Floats | pd.Series:
        """Predict the ce of a tube from its ci and M/V.

        Parameters
        ----------
        ci : float or array_like
            In the unit of the fit.
        mass_per_volume : float or array_like
            In kg/L.

        Returns
        -------
        ndarray or Series
            Under the index of `ci` if it has one; NaN where the balance has no solution.
        """
        together = Columns(None)
        added = _not_negative("ci", ci, together)
        ratio = _not_negative("mass_per_volume", mass_per_volume, together)
        return _like(self._fit.equilibrium(np.array(0), added, ratio), ci, mass_per_volume)

    def kd(self, ce: ArrayLike, alpha: float = 0.05) -> pd.DataFrame:
        """The distribution coefficient X/ce, in L/kg; refused with native solute.

        Parameters
        ----------
        ce, alpha
            As in `FreundlichResults.kd`.

        Returns
        -------
        DataFrame
            As there. The interval comes from the covariance.
        """
        if self.native:
            raise UnsupportedError(
                "With native solute, X/ce rests on X0, which was not measured. Use predict(ce) "
                "for the net uptake."
            )
        return kd_table(self._record, ce, alpha)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """The results as a table.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        DataFrame
            One row, with the columns of ``fit_isotherms(method="gls")``.
        """
        return ResultTable.of(self._record, alpha).frame()

    def check(self) -> pd.DataFrame:
        """Check the study against the conditions of Boesten's method and of the test guideline.

        Returns
        -------
        DataFrame
            As `FreundlichResults.check`. The mass-balance fit itself also holds where little is
            sorbed.
        """
        return check_table(check_values(self._record), None)

    def sample(self, size: int = 1000, seed: Seed = None) -> pd.DataFrame:
        """Draw the parameters together, to carry their uncertainty through another model.

        They have the correlation of the estimates, and each one's quantiles are its profile
        intervals. But one that the data do not bound is at times drawn as 0 or inf, and one at a
        limit always is. Such draws give a warning, since a model may not be able to use them.

        Parameters
        ----------
        size : int, default 1000
            The number of draws.
        seed : int or numpy.random.Generator, optional
            For repeatable draws.

        Returns
        -------
        DataFrame
            A column for each parameter, indexed by ``draw``.
        """
        if np.isnan(self.scale):
            raise NotEstimableError(
                "This fit has no standard errors, so nothing can be drawn. Measure more "
                "concentrations, or give gamma_i and gamma_e."
            )
        draws = self._fit.draw(0, as_count("size", size), generator(seed))
        table = pd.DataFrame(draws[:, : len(self._names)], columns=self._names).rename_axis("draw")
        share = (~np.isfinite(table)).any(axis=1).mean()
        if self.bse.isna().any():  # a parameter at a limit stays there in every draw
            share = 1.0
        if share > 0:
            warn(
                f"{share:.1%} of the draws are at a limit of this form, where they do not carry "
                "the uncertainty of the curve. Draw from a simpler form; the summary's notes name "
                "one.",
                NoUncertaintyWarning,
            )
        return table

    def compare_estimators(self, alpha: float = 0.05) -> pd.DataFrame:
        """Fit the same tubes in the ways that this form is usually fitted.

        Parameters
        ----------
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        DataFrame
            Rows for the mass-balance fit, for unweighted least squares on X, and for the
            customary linearised plot, which Sips lacks. Each parameter has its ``_se``, ``_cv``,
            ``_lower`` and ``_upper``; then come ``nobs`` and ``notes``.
        """
        return compare_estimators(self._record, alpha)[0]

    def summary(self, title: str | None = None, alpha: float = 0.05) -> summary.Summary:
        """Summarise the fit, as text, HTML or LaTeX.

        Parameters
        ----------
        title : str, optional
            In place of the default.
        alpha : float, default 0.05
            One minus the confidence level of the intervals.

        Returns
        -------
        statsmodels.iolib.summary.Summary
        """
        return rendering.Summary(summary_content(self._record, alpha, title=title))

    def summary2(
        self, title: str | None = None, alpha: float = 0.05, float_format: str | None = None
    ) -> summary2.Summary:
        """Summarise the fit, with the tables as DataFrames.

        Parameters
        ----------
        title, alpha, float_format
            As in `FreundlichResults.summary2`.

        Returns
        -------
        statsmodels.iolib.summary2.Summary
        """
        return rendering.Summary2(summary_content(self._record, alpha, title=title), float_format)

    def plot_fit(
        self,
        ax: Axes | None = None,
        *,
        fig: Figure | None = None,
        scale: Literal["auto", "log", "linear"] = "auto",
        alpha: float = 0.05,
    ) -> Figure:
        """Plot the tubes, the points with their σ, and the curve with its confidence band.

        An error in ce moves a point along its mass balance, so the error bars are slanted.

        Parameters
        ----------
        ax, fig, alpha
            As in `FreundlichResults.plot_fit`.
        scale : {"auto", "log", "linear"}, default "auto"
            Of both axes. "auto" is logarithmic, but linear in X where some uptake is negative.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return plots.draw_fits(plot_data(self._record, alpha, [0]), ax, fig, scale, alpha)

    def plot_diagnostics(self, fig: Figure | None = None) -> Figure:
        """Plot the standardised residuals, δ by level, and the weights.

        Parameters
        ----------
        fig : matplotlib.figure.Figure, optional
            To add the panels to.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return plots.draw_diagnostics(plot_data(self._record, 0.05, [0]), fig)

    def save(self, fname: str | IO[bytes], remove_data: bool = False) -> None:
        """Save the results as a pickle, which later releases will open.

        Parameters
        ----------
        fname : str, path or file
            Where to.
        remove_data : bool, default False
            True is refused, since saved results consist of the tubes.
        """
        if remove_data:
            raise UnsupportedError(
                "Saved results hold the tubes and little else, so the data cannot be removed. To "
                "keep only the estimates, save results.tidy()."
            )
        smpickle.save_pickle(self, fname)

    @classmethod
    def load(cls, fname: str | IO[bytes]) -> IsothermGLSResults:
        """Open saved results. A pickle can run code, so open only those that you trust.

        Parameters
        ----------
        fname : str, path or file
            From `save`.

        Returns
        -------
        IsothermGLSResults
        """
        return smpickle.load_pickle(fname)

    def _labelled(self, by_isotherm: Floats) -> pd.Series:
        return pd.Series(by_isotherm[0, : len(self._names)], self._names, copy=True)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "cov_type": self._asked_cov_type, "use_t": self.use_t}

    def __setstate__(self, state: dict[str, Any]) -> None:
        IsothermGLSResults.__init__(self, state["model"], state["cov_type"], state["use_t"])


def fit_and_warn(model: Model, cov_type: str, use_t: bool | None) -> IsothermGLSResults:
    """Carry out `IsothermGLS.fit`."""
    results = IsothermGLSResults(model, cov_type, use_t)
    warn_of_findings(results._record)
    return results


def _not_negative(name: str, given: ArrayLike, beside: Columns | None = None) -> Floats:
    values = as_values(name, given, beside)
    wrong = values[(values < 0) | np.isinf(values)]
    if len(wrong):
        raise InputError(f"{name} = {wrong[0]:g} cannot be used. Give finite numbers from 0 up.")
    return values


def _like(values: Floats, *given: Any) -> Floats | pd.Series:
    """Under the index of the first Series that was given."""
    for each in given:
        if isinstance(each, pd.Series) and len(each) == len(values):
            return pd.Series(values, each.index)
    return values
