"""The tests, intervals and likelihood of RegressionResults, under Σ and its degrees of freedom."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import patsy
from scipy import linalg
from statsmodels.regression.linear_model import RegressionResults
from statsmodels.stats.contrast import ContrastResults

from .._tubes.segments import Segments
from .._typing import Floats
from .._uncertainty.covariance import Parts
from .._uncertainty.distributions import f_tail, t_quantile, t_tail
from .._uncertainty.scale_and_df import A_POSTERIORI, A_PRIORI, ErrorScale, ci_share
from ..exceptions import InputError, NotEstimableError, UnsupportedError
from . import compat
from .failures import FAILURES, NO_A_PRIORI
from .influence import PointInfluence, outlier_table
from .point_model import PointWLS

_DESCRIPTIONS = {
    A_PRIORI: "Standard errors are a priori: they follow from gamma_i and gamma_e.",
    A_POSTERIORI: "Standard errors are a posteriori: they follow from the points' scatter.",
}


def _if_independent(name: str) -> property:
    """An inherited robust covariance, which holds only for independent points."""

    def get(self: PointResults) -> Floats:
        if self.model._sample.errors.solution is not None or self.df_resid == 0:
            raise UnsupportedError(
                f"{name} needs independent points with residuals, and these share a ci or have "
                "none. Use cov_a_posteriori."
            )
        return getattr(super(PointResults, self), name)

    return property(get, doc="As in statsmodels; refused where points share a ci measurement.")


class PointResults(RegressionResults):
    """RegressionResults whose inherited members are right for this model, or refuse."""

    model: PointWLS

    def __init__(self, model: PointWLS, cov_type: str = "auto", use_t: bool | None = None) -> None:
        sample, fit = model._sample, model._fit
        gammas = sample.gammas
        self._reference = reference = ErrorScale(
            gammas, np.array([fit.chi2]), np.array([model.df_resid]), cov_type
        )
        self._a_priori = bool(reference.from_gammas[0])
        if self._a_priori and not gammas.absolute[0]:
            raise NotEstimableError(FAILURES[NO_A_PRIORI])
        if use_t is None:
            use_t = not self._a_priori or bool(gammas.for_ci.estimated | gammas.for_ce.estimated)
        super().__init__(model, fit.params.copy(), model.normalized_cov_params, use_t=use_t)
        self.scale = float(reference.scale[0])
        self.cov_params_default = self.scale * model.normalized_cov_params
        self.cov_type = A_PRIORI if self._a_priori else A_POSTERIORI
        self.cov_kwds = {"description": _DESCRIPTIONS[self.cov_type]}
        self._ci_share = ci_share(sample.errors, Segments(np.array([len(model.endog)])))
        self._chi2_pvalue = reference.lack_of_fit_pvalue(self._ci_share)

    @property
    def use_t(self) -> bool:
        """Whether tests and intervals use t and F, rather than normal and χ²."""
        return self._reference.use_t

    @use_t.setter
    def use_t(self, value: bool) -> None:
        self._reference.use_t = bool(value)

    @property
    def cov_a_priori(self) -> Floats:
        """Covariance of the parameters from γi and γe (Eqs. 9, 10); NaN if both are unknown."""
        return self.normalized_cov_params * self._reference.prior_scale

    @property
    def cov_a_posteriori(self) -> Floats:
        """Covariance of the parameters from the scatter of the points (Eq. 16)."""
        return self.normalized_cov_params * self._reference.posterior_scale

    @property
    def chi2(self) -> float:
        """The lack-of-fit statistic (Eq. 7); NaN if both γ are unknown."""
        return float(self._reference.chi2[0])

    @property
    def chi2_pvalue(self) -> float:
        """The p-value of `chi2`; NaN unless both γ are known or estimated."""
        return float(self._chi2_pvalue[0])

    @property
    def df_params(self) -> Floats:
        """Degrees of freedom of each parameter's test and interval; infinite for the normal."""
        return self._df(np.eye(len(self.params)))

    @property
    def pvalues(self) -> Floats:
        """Two-sided p-values of the parameters, on `df_params`."""
        return t_tail(self.tvalues, self.df_params)

    @property
    def llf(self) -> float:
        """The greatest normal log-likelihood under Σ; a posteriori the scale is profiled out."""
        if np.isnan(self.scale):
            return np.nan
        return self.model._loglike(float(self._reference.working_chi2[0]), self._a_priori)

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
        """The covariance in force; arguments as in statsmodels."""
        if scale is not None and cov_p is None:
            cov_p = scale * self.normalized_cov_params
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
            The lower and upper limits.
        """
        margin = t_quantile(self.df_params, alpha) * self.bse
        return np.column_stack([self.params - margin, self.params + margin])

    def t_test(
        self, r_matrix: Any, cov_p: Floats | None = None, use_t: bool | None = None
    ) -> ContrastResults:
        """Test each hypothesis on its own degrees of freedom; arguments as in statsmodels."""
        contrasts = self._contrasts(r_matrix)
        test = super().t_test(r_matrix, cov_p=cov_p, use_t=use_t)
        if test.distribution == "t":
            df = self._reference.t_df(self.model._fit.variance(contrasts))
            test.df_denom = float(df[0]) if len(df) == 1 else df
            test.dist_args = (test.df_denom,)
            test.pvalue = np.squeeze(t_tail(test.tvalue, test.df_denom))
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
        df = self._joint_df(self._contrasts(r_matrix))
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
        if self.model._design.spec is None:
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
        chi2 = self.model._fit.chi2
        statistic = rise if self._a_priori else float(self.nobs * np.log1p(rise / chi2))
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
        df = self.df_resid - 1
        if self._a_priori:
            df = self._reference.df(Parts(self._ci_share, 1 - self._ci_share))[0]
        return PointInfluence(self.model, self._a_priori, float(df))

    def outlier_test(
        self,
        method: str = "bonf",
        alpha: float = 0.05,
        labels: Sequence[Any] | None = None,
        order: bool = False,
        cutoff: float | None = None,
    ) -> pd.DataFrame:
        """Test each point's studentized residual; arguments as in statsmodels' OLSResults."""
        influence = self.get_influence()
        if influence.df == 0:
            raise NotEstimableError(
                "Without one of its points this fit has no scatter to judge that point by. Add "
                "levels, or give gamma_i and gamma_e."
            )
        table = outlier_table(influence, method, alpha, labels)
        if order:
            table = table.sort_values("student_resid", key=abs, ascending=False)
        return table if cutoff is None else table[table.iloc[:, -1] < cutoff]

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

    def _df(self, contrasts: Floats) -> Floats:
        return self._reference.df(self.model._fit.variance(contrasts))

    def _joint_df(self, contrasts: Floats) -> float:
        if not self.use_t:
            return np.inf
        covariance = Parts(*(contrasts @ part @ contrasts.T for part in self.model._fit.covariance))
        return self._reference.joint_df(covariance)

    def _contrasts(self, hypotheses: Any) -> Floats:
        names = self.model.exog_names
        try:
            return patsy.DesignInfo(names).linear_constraint(hypotheses).coefs
        except (patsy.PatsyError, ValueError) as error:
            raise InputError(
                f"The hypothesis cannot be read: {str(error).splitlines()[0]}. "
                f"The parameters are {', '.join(names)}."
            ) from error

    def _require_uncertainty(self) -> None:
        if np.isnan(self.scale):
            raise NotEstimableError(
                "This needs the fit's uncertainty, and it has none. Add levels, or fit a priori "
                "with gamma_i and gamma_e."
            )

    def _restriction(self, exog: Floats) -> Floats | None:
        """Contrasts that are zero in the model with design `exog`; None if that is not nested."""
        embedding = self.model._fit.influence @ exog
        tolerance = 1e-7 * np.abs(exog).max(axis=0)
        if (np.abs(self.model.exog @ embedding - exog) > tolerance).any():
            return None
        return linalg.null_space((embedding / np.linalg.norm(embedding, axis=0)).T).T

    def _overall_test(self) -> tuple[float, float]:
        contrasts = self._restriction(np.ones((len(self.model.exog), 1)))
        if contrasts is None:
            contrasts = np.eye(len(self.params))
        if not len(contrasts) or np.isnan(self.scale):
            return np.nan, np.nan
        test = self.f_test(contrasts)
        return float(test.fvalue), float(test.pvalue)

    def _compare(self, restricted: Any) -> tuple[float, float, float]:
        """The rise in χ², the number of restrictions, and the p-value of the F test."""
        full, other = self.model, getattr(restricted, "model", None)
        if not isinstance(other, PointWLS):
            raise InputError("restricted must be the results of another FreundlichWLS fit.")
        if len(other.endog) != len(full.endog) or not (
            np.allclose(other.endog, full.endog, rtol=0, atol=1e-9)
            and np.allclose(other.weights, full.weights, rtol=1e-9, atol=0)
            and np.array_equal(other._sample.points.solution, full._sample.points.solution)
        ):
            raise InputError(
                "The two fits have different points or weights, so their chi2 cannot be compared. "
                "Fit both to the same tubes with the same options, and name the isotherms in both "
                "with the same groups=."
            )
        contrasts = self._restriction(other.exog)
        if contrasts is None or not len(contrasts):
            raise InputError(
                "restricted is not nested in this model. Call the test on the fit with more terms."
            )
        self._require_uncertainty()
        rise, number = max(other._fit.chi2 - full._fit.chi2, 0.0), float(len(contrasts))
        pvalue = f_tail(rise / number / self.scale, number, self._joint_df(contrasts))
        return rise, number, float(pvalue)
