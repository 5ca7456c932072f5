"""The model as users call it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, NoReturn

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from statsmodels.regression.linear_model import WLS

from ._findings.excluded_tubes import warn_of_excluded
from ._fitting.frames import excluded_tubes
from ._fitting.tube_table import model_batch
from ._messages import refuse_keywords
from ._statsmodels import pickles
from ._statsmodels.formula import Formula, caller_scope
from ._statsmodels.point_regression import PointData, PointRegression
from ._tubes.columns import Columns, as_frame
from ._tubes.inputs import read_inputs
from ._tubes.labels import group_keys
from ._typing import CovType, Ints, PerTube
from ._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI
from .exceptions import FormulaError, InputError, UnsupportedError
from .results import FreundlichResults, fit_and_warn


class FreundlichWLS(WLS):
    """Weighted least squares for the Freundlich isotherm X = KF·c_ref·(ce/c_ref)^N.

    Replicate tubes are averaged into points, and each point is weighted by the error that the
    measurements of ci and ce put on it (Boesten's Eq. 8).

    Parameters
    ----------
    ci : float or array_like
        Initial concentration of each tube.
    ce : array_like
        Equilibrium concentration of each tube, in the unit of `ci`.
    mass, volume : float or array_like, optional
        Mass of sorbent and volume of solution: kg and L, or g and mL.
    mass_per_volume : float or array_like, optional
        In kg/L, in place of `mass` and `volume`.
    sorbed : array_like, optional
        X, in place of `ci`, which is then recovered. Per kg, in the amount unit of `ce` per L.
        Without M/V, ce and X are fitted alone, with a warning.
    nominal : float or array_like, optional
        The intended ci. Where `ci` was analysed, this lets γi be estimated.
    level : array_like, optional
        A label shared by replicates. By default they are found by `nominal`, or else by `ci`.
    solution : array_like, optional
        A label shared by tubes with one ci measurement. By default equal ci are one measurement.
    gamma_i, gamma_e : float, optional
        Known CV of a ci and of a ce measurement, as fractions. Estimated when left out.
    c_ref : float, default 1
        Reference concentration, in the unit of `ce`.
    organic_carbon : float or array_like, optional
        Organic-carbon fraction of the sorbent, for KFoc.
    invalid : {"drop", "raise"}, default "drop"
        What to do about tubes that cannot be used: blanks, controls, missing values, ce <= 0 and
        ce >= ci. "drop" warns once, and lists them in `excluded`.
    extracted : bool, default False
        `sorbed` was measured directly. Then ce and X are fitted alone, with equal weights, and
        any ci, mass and volume are set aside.

    Attributes
    ----------
    points : DataFrame
        A row for each point: ``log_X``, ``log_ce``, ``X``, ``ce``, ``delta``, ``replicates``,
        ``sigma``, ``ci`` and ``mass_per_volume``. With both γ unknown, ``sigma`` is per unit γe.
    excluded : DataFrame
        The tubes left out, under the input's index, with a ``reason``.
    gamma_i, gamma_e : float
        As used in the weights.
    weights : ndarray
        1/sigma².

    Raises
    ------
    FreundlichError
        If the input cannot be used, or does not determine a line.

    See Also
    --------
    FreundlichWLS.from_formula : The same from a DataFrame, and for several isotherms.

    Examples
    --------
    >>> from statsmodels_freundlich import FreundlichWLS, example_tubes
    >>> df = example_tubes()
    >>> model = FreundlichWLS(df.ci, df.ce, mass=df.mass, volume=0.025, nominal=df.nominal)
    >>> results = model.fit()
    >>> results.cov_type
    'a priori'
    >>> round(results.kf), round(results.exponent, 1)
    (3, 0.8)
    """

    def __init__(
        self,
        ci: PerTube = None,
        ce: PerTube = None,
        *,
        mass: PerTube = None,
        volume: PerTube = None,
        mass_per_volume: PerTube = None,
        sorbed: PerTube = None,
        nominal: PerTube = None,
        level: PerTube = None,
        solution: PerTube = None,
        gamma_i: float | None = None,
        gamma_e: float | None = None,
        c_ref: float = 1.0,
        organic_carbon: PerTube = None,
        invalid: Literal["drop", "raise"] = "drop",
        extracted: bool = False,
        **unknown: Any,
    ) -> None:
        refuse_keywords(unknown, FreundlichWLS.__init__)
        if getattr(ce, "ndim", 1) == 2 and mass is None and mass_per_volume is None:
            raise UnsupportedError(
                "FreundlichWLS takes a ci and a ce for each tube, not a response and a design "
                "matrix, so functions that fit the model again, such as linear_reset and "
                "OLSInfluence, cannot use it. Use results.get_influence(), or add I(log_ce ** 2) "
                "to the formula and use compare_f_test."
            )
        inputs = read_inputs(
            Columns(None),
            ci=ci,
            ce=ce,
            sorbed=sorbed,
            mass=mass,
            volume=volume,
            mass_per_volume=mass_per_volume,
            nominal=nominal,
            organic_carbon=organic_carbon,
            level=level,
            solution=solution,
            gamma_i=gamma_i,
            gamma_e=gamma_e,
            c_ref=c_ref,
            invalid=invalid,
            extracted=extracted,
        )
        self._set_up(PointRegression(model_batch(inputs.copy())))
        warn_of_excluded(inputs, self._regression.batch.table.tubes.status)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: pd.DataFrame,
        subset: Any = None,
        *,
        groups: Any = None,
        ci: PerTube = None,
        ce: PerTube = None,
        mass: PerTube = None,
        volume: PerTube = None,
        mass_per_volume: PerTube = None,
        sorbed: PerTube = None,
        nominal: PerTube = None,
        level: PerTube = None,
        solution: PerTube = None,
        gamma_i: float | None = None,
        gamma_e: float | None = None,
        c_ref: float = 1.0,
        organic_carbon: PerTube = None,
        invalid: Literal["drop", "raise"] = "drop",
        extracted: bool = False,
        eval_env: int | Mapping[str, Any] = 0,
        **unknown: Any,
    ) -> FreundlichWLS:
        """Make a model of one isotherm or several from a formula and a table of tubes.

        Parameters
        ----------
        formula : str
            Evaluated on the points, such as ``"log_X ~ C(soil) * log_ce"``. There ``log_ce`` is
            log10(ce/c_ref), ``X`` and ``ce`` are geometric means, and columns that are constant
            within a point carry over. The left side must be log10 of X.
        data : DataFrame
            A row for each tube.
        subset : array_like, optional
            The rows to use, as for ``data.loc``.
        groups : str, list of str or array_like, optional
            What names the isotherms; by default the formula's other columns. The γ are pooled
            over them.
        ci, ce : str or array_like, default "ci" and "ce"
            Here and in the options below, a string names a column.
        mass, volume, mass_per_volume, sorbed, nominal, level, solution
            As for `FreundlichWLS`.
        gamma_i, gamma_e, c_ref, organic_carbon, invalid, extracted
            As for `FreundlichWLS`.
        eval_env : int or dict, default 0
            Where the formula's functions are found: so many frames above the caller, or a dict.

        Returns
        -------
        FreundlichWLS

        See Also
        --------
        regress_isotherms : Whether KF or N depends on a property of the sorbents, such as pH.

        Notes
        -----
        The errors of a joint formula come from the tubes alone. They hold for comparing these very
        isotherms. A formula that explains the differences between isotherms with fewer terms than
        there are isotherms, such as ``"log_X ~ log_ce + pH"``, gives a `BetweenIsothermsWarning`.

        Examples
        --------
        >>> from statsmodels_freundlich import FreundlichWLS, example_tubes
        >>> model = FreundlichWLS.from_formula(
        ...     "log_X ~ C(soil) * log_ce", example_tubes(soils=3), mass="mass", volume="volume"
        ... )
        >>> model.fit().kf.index.tolist()
        ['clay', 'loam', 'sand']
        """
        refuse_keywords(unknown, cls.from_formula)
        data = as_frame(data)
        columns = Columns(data)
        inputs = read_inputs(
            columns,
            ci=ci,
            ce=ce,
            sorbed=sorbed,
            mass=mass,
            volume=volume,
            mass_per_volume=mass_per_volume,
            nominal=nominal,
            organic_carbon=organic_carbon,
            level=level,
            solution=solution,
            gamma_i=gamma_i,
            gamma_e=gamma_e,
            c_ref=c_ref,
            invalid=invalid,
            extracted=extracted,
        )
        parsed = Formula.read(
            formula,
            data,
            caller_scope(eval_env),
            ce=ce,
            sorbed=sorbed,
            names_the_isotherms=groups is None,
        )
        covariates = group_keys(columns, "the formula", parsed.covariates)
        keys = covariates if groups is None else group_keys(columns, "groups", groups)

        rows = _subset_rows(data, subset)
        missing = np.zeros(len(rows), bool)
        for column in (*keys, *covariates):
            missing |= column.isna().to_numpy()[rows]
        batch = model_batch(
            inputs.take(rows), [key.take(rows) for key in keys], missing if missing.any() else None
        )
        numeric = [key.name for key in keys if key.dtype.kind == "f"] if groups is None else []
        if numeric and batch.grouping.points.isotherms.counts.max() == 1:
            raise FormulaError(
                f"{numeric[0]!r} differs from point to point, so each point would be an isotherm "
                "of its own. Name the isotherms with groups=. If there is only one isotherm, give "
                "a column that has the same value in every row."
            )
        model = cls.__new__(cls)
        model._set_up(PointRegression(batch, data.take(rows).copy(), parsed))
        warn_of_excluded(batch.table.inputs, batch.table.tubes.status)
        return model

    def fit(
        self, cov_type: CovType = "auto", *, use_t: bool | None = None, **unknown: Any
    ) -> FreundlichResults:
        """Fit the isotherm, and warn of anything that limits the result.

        Parameters
        ----------
        cov_type : {"auto", "a priori", "a posteriori", "scaled"}, default "auto"
            A priori errors follow from γi and γe, a posteriori errors from the scatter of the
            points. Scaled errors are the a priori ones, widened by sqrt(chi2/df) where that is over
            1. "auto" is a priori where both γ are known or estimated.
        use_t : bool, optional
            False gives normal intervals and tests. By default they use t, unless the errors are a
            priori and the γ were given.

        Returns
        -------
        FreundlichResults
        """
        refuse_keywords(unknown, self.fit)
        if self.weights is not self._regression.errors.weights:
            raise UnsupportedError(
                "The weights follow from the tubes, and cannot be replaced. Give gamma_i and "
                "gamma_e, or fit model.points with statsmodels' WLS."
            )
        return fit_and_warn(self, cov_type, use_t)  # type: ignore[return-value]

    @property
    def points(self) -> pd.DataFrame:
        """The points that the line is fitted to, with the columns that are constant in each."""
        return self._regression.points_frame()

    @property
    def excluded(self) -> pd.DataFrame:
        """The tubes that were left out, under the input's index, with a ``reason`` column."""
        table = self._regression.batch.table
        return excluded_tubes(table.inputs, table.tubes.status, self._regression.source)

    @property
    def gamma_i(self) -> float:
        """CV of a ci measurement, as used in the weights; NaN if only their ratios are known."""
        return float(self._regression.gammas.gamma_i[0])

    @property
    def gamma_e(self) -> float:
        """CV of a ce measurement, as used in the weights; NaN if only their ratios are known."""
        return float(self._regression.gammas.gamma_e[0])

    @property
    def c_ref(self) -> float:
        """The reference concentration, in the unit of ce."""
        return self._regression.c_ref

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
        residuals = self._regression.errors.whiten(self.endog - self.exog @ np.asarray(params))
        cov_type = A_PRIORI if self._regression.gammas.complete[0] else A_POSTERIORI
        return self._regression.loglike(float(residuals @ residuals), cov_type)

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
            raise UnsupportedError(
                "New rows have no weights, and so no distribution. Use results.get_prediction."
            )
        sd = np.sqrt(scale / self.weights)
        return (dist_class or stats.norm)(loc=self.predict(params), scale=sd)

    def fit_regularized(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: a penalised fit has no standard errors."""
        raise UnsupportedError("A penalised fit would give KF and N no uncertainty. Use fit().")

    def _set_up(self, regression: PointRegression) -> None:
        self._regression = regression
        fit, weights = regression.fit, regression.errors.weights
        weights.flags.writeable = False
        super().__init__(regression.points.log_sorbed, regression.design.exog, weights=weights)
        self.rank = len(fit.params)
        self.pinv_wexog = fit.influence / np.sqrt(weights)
        self.normalized_cov_params = fit.covariance.total
        if regression.formula is not None:
            self.formula = regression.formula.text

    def _handle_data(self, *args: Any, **kwargs: Any) -> PointData:
        self.weights = self._regression.errors.weights
        return PointData(self._regression)

    def __getstate__(self) -> dict[str, Any]:
        return pickles.store_regression(self._regression)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set_up(pickles.restore_regression(state))


def _subset_rows(data: pd.DataFrame, subset: Any) -> Ints:
    rows = np.arange(len(data))
    if subset is None:
        return rows
    try:
        rows = np.atleast_1d(pd.Series(rows, data.index).loc[subset])
    except (KeyError, IndexError, TypeError, pd.errors.IndexingError) as error:
        raise InputError(f"subset does not fit the rows of the data: {error}") from error
    if not len(rows):
        raise InputError("subset selects no rows. Check its condition.")
    return np.unique(rows)
