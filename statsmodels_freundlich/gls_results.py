"""The results of the balance fit as users get them."""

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
from ._fitting.balance_fit import BalanceEstimates, fit_form
from ._fitting.result_table import ResultTable, warn_of_findings
from ._messages import warn
from ._figures import plots
from ._output import rendering
from ._figures.plot_data import plot_data
from ._output.summary import summary_content
from ._simulation.true_tubes import generator
from ._statsmodels import hypotheses
from ._tubes.columns import Columns, as_count
from ._typing import Floats, Seed
from ._uncertainty.covariance import Parts
from ._uncertainty.scale_and_df import COVARIANCES
from .exceptions import InputError, NotEstimableError, NoUncertaintyWarning, UnsupportedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class IsothermGLSResults(Results):
    """The results of `IsothermGLS.fit`.

    There are no t or p values against zero, which would often contradict the intervals.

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
    form : str
    native : bool
        As on the model.
    x0, x0_se : float
        The native solute on the sorbent, X(epc0), in the unit of ``qmax``; NaN without it.
    """

    def __init__(self, model: Model, cov_type: str = "auto", use_t: bool | None = None) -> None:
        self._asked = cov_type
        self._record = fit_form(model.data.prepared, model.data.form, cov_type, use_t is not False)
        self._record.batch.refuse(self._record.failure[0])
        assert isinstance(self._record.estimates, BalanceEstimates)
        self._estimates, self._fit = self._record.estimates, self._record.estimates.fit
        self._names = pd.Index(model.data.param_names)
        super().__init__(model, self._labelled(self._fit.params))
        error_scale = self._record.error_scale
        self.form, self.native, self.nobs = model.form, model.native, len(model.endog)
        self.cov_type, self.scale = COVARIANCES[error_scale.codes[0]], float(error_scale.scale[0])
        self.chi2, self.chi2_pvalue = float(error_scale.chi2[0]), float(self._fit.chi2_pvalue[0])
        self.df_resid = float(error_scale.df_resid[0])
        self.x0, self.x0_se = float(self._fit.x0[0]), float(self._fit.x0_se[0])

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

    def cov_params(self, r_matrix: ArrayLike | None = None, column: Any = None) -> Any:
        """The covariance in force; NaN for a parameter at a limit.

        Parameters
        ----------
        r_matrix : array_like, optional
            Contrasts, whose covariance is then given.
        column : str, int or list, optional
            The parameters to keep.

        Returns
        -------
        DataFrame, ndarray or float
        """
        whole = pd.DataFrame(self.scale * self._covariance().total, self._names, self._names)
        if r_matrix is not None:
            return np.asarray(r_matrix) @ whole.to_numpy() @ np.transpose(r_matrix)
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
            The lower and upper ends. One that the data do not bound is the end of the range.
        """
        return pd.DataFrame(dict(enumerate(map(self._labelled, self._estimates.intervals(alpha)))))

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
            Its intervals are symmetric; where they differ from `conf_int`, trust that.
        """
        constraint = hypotheses.read_hypotheses(r_matrix, list(self._names))
        tested = constraint.coefs.any(axis=0)
        for name in self._names[tested & self.bse.isna()][:1]:
            raise NotEstimableError(
                f"{name} has no standard error here, and so no t test. See conf_int()."
            )
        contrasts = constraint.coefs[:, tested]
        parts = (part[np.ix_(tested, tested)] for part in self._covariance())
        variance = Parts(*((contrasts @ part * contrasts).sum(axis=1) for part in parts))
        effect, sd = (
            contrasts @ self.params[tested].to_numpy(),
            np.sqrt(self.scale * variance.total),
        )
        statistic = (effect - constraint.constants.ravel()) / sd
        if not (self.use_t if use_t is None else use_t):
            return ContrastResults(statistic=statistic, effect=effect, sd=sd, distribution="norm")
        test = ContrastResults(t=statistic, effect=effect, sd=sd, df_denom=1)
        hypotheses.refer_to_t(test, self._record.error_scale.t_df(variance))
        return test

    def predict(self, ce: ArrayLike | None = None) -> Floats | pd.Series:
        """The net uptake X − X0, which is no logarithm.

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

    def equilibrium(self, ci: ArrayLike, mass_per_volume: ArrayLike) -> Floats | pd.Series:
        """The ce to expect.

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
        """Check the study against the paper's limits and the test guideline's.

        Returns
        -------
        DataFrame
            As `FreundlichResults.check`. The balance fit itself needs no least δ.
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
                "This needs the fit's uncertainty, and it has none. Add levels, or give gamma_i "
                "and gamma_e."
            )
        draws = self._fit.draw(0, as_count("size", size), generator(seed))
        table = pd.DataFrame(draws[:, : len(self._names)], columns=self._names).rename_axis("draw")
        if share := (np.isinf(table) | table.isna() | (self.bse.isna().any())).any(axis=1).mean():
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
            Rows for the balance fit, for unweighted nonlinear least squares on X, and for the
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

    def _covariance(self) -> Parts:
        own = slice(len(self._names))
        return Parts(*(part[0, own, own] for part in self._fit.covariance))

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "cov_type": self._asked, "use_t": self.use_t}

    def __setstate__(self, state: dict[str, Any]) -> None:
        IsothermGLSResults.__init__(self, state["model"], state["cov_type"], state["use_t"])


def fit_and_warn(model: Model, cov_type: str, use_t: bool | None) -> IsothermGLSResults:
    """Carry out `IsothermGLS.fit`."""
    results = IsothermGLSResults(model, cov_type, use_t)
    warn_of_findings(results._record)
    return results


def _not_negative(name: str, given: ArrayLike, beside: Columns | None = None) -> Floats:
    values = as_values(name, given, beside)
    for wrong in values[(values < 0) | np.isinf(values)][:1]:
        raise InputError(f"{name} = {wrong:g} cannot be used. Give finite numbers from 0 up.")
    return values


def _like(values: Floats, *given: Any) -> Floats | pd.Series:
    """Under the index of the first Series that was given."""
    series = [each for each in given if isinstance(each, pd.Series) and len(each) == len(values)]
    return pd.Series(values, series[0].index) if series else values
