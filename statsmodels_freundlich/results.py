"""The results as users get them: the estimates, and the ways to show them."""

from __future__ import annotations

from abc import ABCMeta
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.base import wrapper
from statsmodels.iolib import summary, summary2
from statsmodels.regression.linear_model import RegressionResultsWrapper

from ._fitting import propagation
from ._fitting.estimators import compare_estimators
from ._fitting.isotherm_results import IsothermResults
from ._output import plots, rendering
from ._output.summary import summary_content
from ._output.views import views_of
from ._simulation.bootstrap import bootstrap
from ._simulation.truth import generator
from ._tubes.columns import as_count
from ._typing import Seed
from ._uncertainty.distributions import as_alpha
from .exceptions import UnsupportedError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class FreundlichResults(IsothermResults, metaclass=ABCMeta):
    """The results of `FreundlichWLS.fit`.

    statsmodels' own members (``params``, ``bse``, ``conf_int``, ``t_test`` and the rest) are on
    the log scale, and use the covariance and degrees of freedom in force.

    Attributes
    ----------
    kf, exponent : float or Series
        KF in L/kg, and N. Series by isotherm where there are several.
    kf_se, exponent_se, kf_cv, exponent_cv : float or Series
        Their standard errors, and their CVs as fractions.
    cov_type : {"a priori", "a posteriori"}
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
        return rendering.Summary(summary_content(self, yname, xname, title, alpha, slim))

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
        content = summary_content(self, yname, xname, title, alpha, slim=False)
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
        return compare_estimators(self, alpha)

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
        return propagation.kd_table(self, ce, alpha)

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
        return propagation.draw_parameters(self, as_count("size", size), generator(seed))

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
        return bootstrap(self, as_count("size", size, least=100), generator(seed), as_alpha(alpha))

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
        return plots.draw_fits(views_of(self, alpha, isotherms), ax, fig, scale, alpha)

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
        return plots.draw_diagnostics(views_of(self, 0.05, isotherms), fig)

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
        return plots.draw_regions(views_of(self, alpha, isotherms), ax, None, alpha)

    def __getstate__(self) -> dict[str, Any]:
        return {"model": self.model, "cov_type": self.cov_type, "use_t": self.use_t}

    def __setstate__(self, state: dict[str, Any]) -> None:
        IsothermResults.__init__(self, state["model"], state["cov_type"], state["use_t"])


class FreundlichResultsWrapper(RegressionResultsWrapper):
    """Puts pandas labels on `FreundlichResults`, as statsmodels does for its own."""

    _wrap_attrs = RegressionResultsWrapper._wrap_attrs | {
        "cov_a_priori": "cov",
        "cov_a_posteriori": "cov",
        "df_params": "columns",
        "resid_pearson": "rows",
    }

    def cov_params(self, *args: Any, **kwargs: Any) -> Any:
        """The covariance in force; arguments as in statsmodels."""
        covariance = self._results.cov_params(*args, **kwargs)
        # Only the whole matrix has the parameters as its labels.
        if any(part is not None for part in (*args[:2], *map(kwargs.get, ("r_matrix", "column")))):
            return covariance
        return self._results.model.data.wrap_output(covariance, "cov")

    _wrap_methods = {"conf_int": "columns"}  # noqa: RUF012

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("cov_type", "scale"):
            raise UnsupportedError(f"{name} cannot be changed. Call model.fit(cov_type=...) again.")
        # Set on the wrapper alone, use_t would read as changed and change no interval.
        object.__setattr__(self._results if name == "use_t" else self, name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {"_results": self._results}


wrapper.populate_wrapper(FreundlichResultsWrapper, FreundlichResults)
# So that isinstance(model.fit(), FreundlichResults) holds.
FreundlichResults.register(FreundlichResultsWrapper)
