"""Which covariance is in force: its scale, and the degrees of freedom of its intervals."""

from __future__ import annotations

import numpy as np

from .._messages import check_choice
from .._tubes.segments import Segments
from .._typing import Floats, Ints, Mask
from ..exceptions import InputError
from .covariance import Parts, PointErrors
from .distributions import f_tail, t_quantile
from .gammas import Gammas

A_PRIORI, A_POSTERIORI, SCALED = "a priori", "a posteriori", "scaled"
#: That of least squares on X, which cannot be asked of the other fits.
ROBUST = "robust"
#: A covariance's code is its position here.
COVARIANCES = (A_POSTERIORI, A_PRIORI, SCALED, ROBUST)
COV_TYPES = ("auto", A_PRIORI, A_POSTERIORI, SCALED)


def ci_share(errors: PointErrors, segments: Segments) -> Floats:
    """The mean share of γi in the points' σ²."""
    return segments.mean(errors.diagonal.from_ci * errors.weights)


class ErrorScale:
    """The scale and the degrees of freedom of each fit.

    "auto" stands for `preferred` where both γ are known or estimated, and else for a posteriori.
    """

    def __init__(
        self,
        gammas: Gammas,
        chi2: Floats,
        df_resid: Floats,
        cov_type: str = "auto",
        use_t: bool = True,
        preferred: str = A_PRIORI,
    ) -> None:
        if cov_type in ("fixed scale", "fixed_scale"):
            raise InputError(f"statsmodels' {cov_type!r} is called 'a priori' here. Give that.")
        check_choice("cov_type", cov_type, COV_TYPES)
        self.gammas, self.df_resid, self.use_t = gammas, df_resid, use_t
        self.cov_type, self.preferred = cov_type, preferred
        spare = df_resid > 0
        #: On the scale of the working γ, so not for show; see `chi2`. Without a spare point it is
        #: rounding error, unless a parameter's range keeps the curve from the points.
        self.working_chi2: Floats = np.where(spare | ~(chi2 <= 1e-6), chi2, 0.0)
        self.posterior_scale: Floats = chi2 / np.where(spare, df_resid, np.nan)  # Eqs. 15 and 16
        #: The errors start from the γ: they are a priori, or scaled.
        self.from_gammas: Mask = (
            gammas.complete
            if cov_type == "auto"
            else np.full_like(gammas.complete, cov_type != A_POSTERIORI)
        )
        self.scaled = (preferred if cov_type == "auto" else cov_type) == SCALED
        least = self.birge_scale if self.scaled else 1.0
        self.scale: Floats = np.where(self.from_gammas, least, self.posterior_scale)

    def take(self, isotherm: int) -> ErrorScale:
        """That of one isotherm, which then serves any number of its contrasts."""
        rows = slice(isotherm, isotherm + 1) if len(self.df_resid) > 1 else slice(None)
        gammas, chi2 = self.gammas.take(slice(isotherm, isotherm + 1)), self.working_chi2[rows]
        return ErrorScale(
            gammas, chi2, self.df_resid[rows], self.cov_type, self.use_t, self.preferred
        )

    def under(self, cov_type: str) -> ErrorScale:
        """The same fits with another covariance, which does not inherit a wish for the normal."""
        use_t = self.use_t or COVARIANCES[self.codes[0]] != cov_type
        return ErrorScale(self.gammas, self.working_chi2, self.df_resid, cov_type, use_t)

    @property
    def codes(self) -> Ints:
        """The covariance in force, as its position in `COVARIANCES`."""
        from_gammas = COVARIANCES.index(SCALED if self.scaled else A_PRIORI)
        return np.where(self.from_gammas, from_gammas, COVARIANCES.index(A_POSTERIORI))

    @property
    def chi2(self) -> Floats:
        return np.where(self.gammas.absolute, self.working_chi2, np.nan)

    @property
    def prior_scale(self) -> Floats:
        return np.where(self.gammas.absolute, 1.0, np.nan)

    @property
    def birge_scale(self) -> Floats:
        """G, the square of the Birge ratio, but never under 1."""
        return np.where(self.df_resid > 0, np.maximum(self.posterior_scale, 1), 1.0)

    def needs_t(self) -> bool:
        """Whether anything in the errors of one fit is estimated."""
        estimated = self.gammas.for_ci.estimated | self.gammas.for_ce.estimated
        return bool(estimated[0] or not self.from_gammas[0] or self.scale[0] > 1)

    def t_df(self, variance: Parts) -> Floats:
        """Degrees of freedom of the t distribution for a contrast with this a priori variance."""
        if not np.count_nonzero(self.from_gammas):
            return self.df_resid + np.zeros_like(variance.from_ce)
        df = self.gammas.df(*variance)
        if self.scaled:  # the γ account for 1/G of the variance, and the scatter for the rest
            with np.errstate(all="ignore"):
                share = 1 / self.birge_scale
                df = np.minimum(df, 1 / (share**2 / df + (1 - share) ** 2 / self.df_resid.clip(1)))
        return np.where(self.from_gammas, df, self.df_resid)

    def df(self, variance: Parts) -> Floats:
        """As `t_df`, but infinite where normal intervals were asked for."""
        df = self.t_df(variance)
        return df if self.use_t else np.full_like(df, np.inf, dtype=float)

    def margin(self, variance: Parts, alpha: float) -> Floats:
        """The half-width of the interval of a contrast with this a priori variance."""
        return t_quantile(self.df(variance), alpha) * np.sqrt(self.scale * variance.total)

    def joint_df(self, covariance: Parts) -> float:
        """The smallest `df` among the eigenvectors of the contrasts' covariance."""
        variances, directions = np.linalg.eigh(covariance.total)
        # A repeated contrast adds a direction without variance.
        kept = directions[:, variances > 1e-14 * variances[-1]]
        variance = Parts(*((kept * (part @ kept)).sum(axis=0) for part in covariance))
        return float(self.df(variance).min(initial=np.inf))

    def lack_of_fit_pvalue(self, share: Floats) -> Floats:
        """χ²/df referred to F; NaN unless both γ are known or estimated."""
        statistic = np.where(self.gammas.complete, self.posterior_scale, np.nan)
        return f_tail(statistic, self.df_resid, self.gammas.df(share, 1 - share))
