"""The regression across isotherms as users call it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn

import pandas as pd
from statsmodels.regression.linear_model import WLS

from ._across.regression import IsothermRegression, regress
from ._findings.messages import give_warnings
from ._messages import refuse_keywords
from ._statsmodels import compat, pickles
from ._statsmodels.formula import caller_scope
from .across_results import AcrossIsothermsResults, AcrossIsothermsResultsWrapper
from .exceptions import UnsupportedError


def regress_isotherms(
    formula: str,
    table: pd.DataFrame,
    data: pd.DataFrame | None = None,
    *,
    between_sd: float | None = None,
    eval_env: int | Mapping[str, Any] = 0,
    **unknown: Any,
) -> AcrossIsothermsResults:
    """Ask whether a fitted parameter depends on pH, a treatment or another property.

    Each isotherm counts once. Its weight allows for its own standard error, and also for the
    random variation between isotherms, which is usually much larger.

    Parameters
    ----------
    formula : str
        Such as ``"np.log(kf) ~ pH + np.log(oc)"``. The left side is one parameter of the table,
        bare or inside ``np.log`` or ``np.log10``. The other names are looked up in the table, in
        its index and in `data`.
    table : DataFrame
        From `fit_isotherms`, for one form and one c_ref. An isotherm whose parameter has no
        estimate, or is at a limit of its range, is left out with a warning.
    data : DataFrame, optional
        It has the columns that name the isotherms, and a row for each tube or for each isotherm.
        A number that differs between the rows of an isotherm is averaged.
    between_sd : float, optional
        The standard deviation between isotherms that the formula does not explain, on the scale
        of the left side. By default it is estimated. Give 0 for treatments of one sorbent.
    eval_env : int or dict, default 0
        Where the formula's functions are found: so many frames above the caller, or a dict.

    Returns
    -------
    AcrossIsothermsResults

    Raises
    ------
    FreundlichError
        If there are too few isotherms for the formula, if a name cannot be found, or if the table
        holds several forms or several c_ref.

    See Also
    --------
    fit_enthalpy : The effect of temperature, as an enthalpy.
    study_means : The means that leaching assessments ask for.

    Notes
    -----
    The weights are 1/(v + τ²), where v is the variance of an isotherm's estimate and τ is
    `between_sd`. For k isotherms and p coefficients, τ is the value at which the weighted sum of
    squares equals k − p (the estimator of Paule and Mandel), and intervals use t on k − p degrees
    of freedom. With a given τ they use the smallest ``df_resid`` of the isotherms.

    Examples
    --------
    >>> from statsmodels_freundlich import example_tubes, fit_isotherms, regress_isotherms
    >>> tubes = example_tubes(soils=5)  # simulated
    >>> table = fit_isotherms(tubes, by="soil", mass="mass", volume="volume", nominal="nominal")
    >>> results = regress_isotherms("np.log(kf) ~ np.log(oc)", table, data=tubes)
    >>> results.conf_int().loc["np.log(oc)"].round(1).tolist()
    [0.7, 1.1]
    """
    refuse_keywords(unknown, regress_isotherms)
    regression = regress(formula, table, data, between_sd=between_sd, scope=caller_scope(eval_env))
    give_warnings(regression.messages())
    return AcrossIsothermsWLS(regression).fit()


class AcrossIsothermsWLS(WLS):
    """The model behind the results of `regress_isotherms`, which is the way to make one."""

    def __init__(self, regression: IsothermRegression, *args: Any, **kwargs: Any) -> None:
        if not isinstance(regression, IsothermRegression) or args or kwargs:
            raise UnsupportedError(
                "This model is made by regress_isotherms, not from a response and a design "
                "matrix. So functions that fit the model again, such as linear_reset, cannot use "
                "it. Add a term to the formula instead, and test it with wald_test_terms."
            )
        self._set_up(regression)

    def fit(self, *args: Any, **kwargs: Any) -> AcrossIsothermsResults:
        """Give the results. There are no options, since only one covariance holds here.

        Returns
        -------
        AcrossIsothermsResults
        """
        if args or kwargs:
            raise UnsupportedError(
                "The regression across isotherms has one covariance, so fit() takes no options. "
                "To change its errors, give between_sd to regress_isotherms."
            )
        if self.weights is not self._fitted_weights:
            raise UnsupportedError(
                "The weights follow from the isotherms, and cannot be replaced. To change them, "
                "give between_sd to regress_isotherms."
            )
        return AcrossIsothermsResultsWrapper(AcrossIsothermsResults(self))  # type: ignore[return-value]

    @classmethod
    def from_formula(cls, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: use `regress_isotherms`."""
        raise UnsupportedError("Use regress_isotherms(formula, table, data) to make this model.")

    def fit_regularized(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: a penalised fit has no standard errors."""
        raise UnsupportedError("A penalised fit would have no uncertainty. Use fit().")

    def loglike(self, params: Any) -> NoReturn:
        """Refused: this is not a fit by maximum likelihood."""
        raise UnsupportedError(
            "This is not a fit by maximum likelihood. To test terms, use results.wald_test_terms()."
        )

    def get_distribution(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Refused: use ``results.get_prediction``."""
        raise UnsupportedError(
            "statsmodels' distribution would ignore the weights. Use results.get_prediction(), "
            "which gives the interval for a new isotherm."
        )

    def _set_up(self, regression: IsothermRegression) -> None:
        design, fit = regression.design, regression.fit
        super().__init__(
            pd.Series(regression.values, regression.labels, name=regression.response.text),
            pd.DataFrame(design.exog, regression.labels, design.names),
            weights=fit.weights.copy(),
        )
        self.weights.flags.writeable = False
        self._fitted_weights = self.weights
        self.rank = len(design.names)
        self.normalized_cov_params = fit.normalized_covariance
        self.pinv_wexog = fit.normalized_covariance @ self.wexog.T
        self.formula = self.data.formula = design.formula
        self.data.regression, self.data.frame = regression, design.frame
        setattr(self.data, compat.SPEC, design.spec)

    def __getstate__(self) -> dict[str, Any]:
        return {"format": pickles.FORMAT, **self.data.regression.stored()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        pickles.check_format(state)
        self._set_up(IsothermRegression.restore(state))
