"""Fit a form to many isotherms by their mass balance, and answer questions about the result.

With J = ∂ ln ĉ/∂θ at the estimate, the a priori covariance is (J′Σ⁻¹J)⁻¹. It is kept in two parts,
from the errors of ci and of ce, because each γ has its own degrees of freedom. It is worked out
for the coordinates, and carried to the parameters and to the curve by the delta method. Intervals
do not come from it: they hold the values at which the least S has risen by at most scale·t².
"""

from __future__ import annotations

import numpy as np
from scipy import special

from .._forms import Form
from .._optimisation.blocks import of_like_length
from .._optimisation.box import Box
from .._optimisation.fits import CurveFits
from .._optimisation.linear_algebra import sandwich
from .._optimisation.minimum import Minimum
from .._typing import Floats, Ints, Mask
from .._uncertainty.covariance import Parts
from .._uncertainty.distributions import t_quantile
from .._uncertainty.gammas import Gammas
from .._uncertainty.scale_and_df import SCALED, ErrorScale
from .objective import BalanceObjective
from .points import BalanceBlock, BalancePoints
from .root import ln_root

# The normal deviates at which `draw` looks up the profile.
_DEVIATES = np.array([0.5, 1, 1.5, special.ndtri(0.975), 2.5, 3, 4])
# The slope at EPC0 and X0 are worked out like two more parameters, in these columns.
_SLOPE, _X0 = -2, -1
_PARAMETERS = slice(_SLOPE)


@np.errstate(all="ignore")
def fit_balance(
    points: BalancePoints,
    form: Form,
    native: Mask,
    gammas: Gammas,
    c_ref: float = 1.0,
    cov_type: str = "auto",
    use_t: bool = True,
) -> BalanceFit:
    """Find the least S of each isotherm."""
    counts = points.isotherms.counts
    native = np.broadcast_to(native, counts.shape).astype(bool)
    gamma_i = np.broadcast_to(gammas.working_i, counts.shape)
    gamma_e = np.broadcast_to(gammas.working_e, counts.shape)
    objectives = []
    for has_native in np.unique(native):
        box = Box(form, has_native)
        chosen = (native == has_native) & (counts >= form.n_free(has_native))
        for members in of_like_length(counts, chosen):
            block = BalanceBlock(points, members, gamma_i[members], gamma_e[members], c_ref)
            objectives.append(BalanceObjective(box, block))
    return BalanceFit(points, form, native, objectives, gammas, cov_type, use_t)


class BalanceFit(CurveFits):
    """Arrays of parameters have a column for each of `form.names(native=True)`."""

    def __init__(
        self,
        points: BalancePoints,
        form: Form,
        native: Mask,
        objectives: list[BalanceObjective],
        gammas: Gammas,
        cov_type: str,
        use_t: bool,
    ) -> None:
        super().__init__(form, native)
        number, width = len(native), len(form.names(native=True)) + 2
        #: By point: ln ĉ, and the standard deviation of its residual on the working γ.
        self.fitted_ln_ce, self.sigma = np.full((2, len(points.ln_ce)), np.nan)
        # The mean share of γi in the variances of an isotherm's points.
        self._ci_share = np.full(number, np.nan)
        self._values = np.full((number, width), np.nan)
        self._covariance = Parts(*np.full((2, number, width, width), np.nan))
        self._coordinate_covariances: list[Parts] = []
        for objective in objectives:
            self._fit_block(objective)

        self.params = self._values[:, _PARAMETERS]
        #: A priori, on the working γ.
        self.covariance = Parts(*(part[:, _PARAMETERS, _PARAMETERS] for part in self._covariance))
        df_resid = np.where(self.failure, np.nan, points.isotherms.counts - self.n_free)
        self.error_scale = ErrorScale(gammas, self.s, df_resid, cov_type, use_t, preferred=SCALED)
        self.chi2_pvalue: Floats = self.error_scale.lack_of_fit_pvalue(self._ci_share)

        variance = Parts(*(np.einsum("nii->in", part) for part in self._covariance))
        se = np.sqrt(variance.total * self.error_scale.scale).T
        df = self._degrees_of_freedom(variance)
        self.se, self.df = se[:, _PARAMETERS], df[:, _PARAMETERS]
        self.df[~native, -1] = np.nan  # there is no epc0
        self.x0, self.x0_se = self._values[:, _X0], se[:, _X0]
        self.slope_epc0, self.slope_epc0_se = self._values[:, _SLOPE], se[:, _SLOPE]
        self.slope_epc0_df = df[:, _SLOPE]

    def _fit_block(self, objective: BalanceObjective) -> None:
        minimum, block = Minimum(objective), objective.block
        predicted = objective.predict(minimum.best.coordinates, block.columns)
        information = objective.information(predicted)
        inverse, failure = minimum.invert(information.total)
        covariance = Parts(*(sandwich(inverse, part) for part in information))
        self._coordinate_covariances.append(covariance)
        isotherms, fitted = self.add_block(minimum, failure)

        block.write_points(self.fitted_ln_ce, predicted.ln_c + np.log(block.units.c), fitted)
        block.write_points(self.sigma, np.hypot(1, predicted.loading) / predicted.precision, fitted)
        ci_shares = predicted.loading**2 / (1 + predicted.loading**2)
        self._ci_share[isotherms] = (ci_shares.sum(axis=0) / block.counts)[fitted]

        values, slopes, places = self._reported_quantities(minimum)
        self._values[isotherms[:, None], places] = values.T[fitted]
        for whole, part in zip(self._covariance, covariance, strict=True):
            whole[np.ix_(isotherms, places, places)] = sandwich(slopes, part).T[fitted]

    def _reported_quantities(self, minimum: Minimum) -> tuple[Floats, Floats, Ints]:
        """Their values, their derivatives by the coordinates, and their columns in `_values`."""
        parameters, curve = minimum.box.parameters, self.form.curve
        places = np.arange(len(parameters))
        if not minimum.box.native:
            return *minimum.values_and_slopes(parameters), places
        values, slopes = minimum.values_and_slopes([*parameters, curve.slope_epc0, curve.x0])
        epc0 = values[len(parameters) - 1]
        undefined = np.zeros(values.shape, bool)
        undefined[_SLOPE] = ~((epc0 > 0) & (epc0 < np.inf))
        undefined[_X0] = np.isinf(values[_X0]) | self.form.crosses_zero
        values = np.where(undefined, np.nan, values)
        slopes = np.where(undefined[:, None], np.nan, slopes)
        return values, slopes, np.append(places, [_SLOPE, _X0])

    def _degrees_of_freedom(self, variance: Parts) -> Floats:
        """Satterthwaite's. At a limit some variances are missing, and the points' shares serve."""
        at_limit = self.limit > 0
        parts = Parts(
            from_ci=np.where(at_limit, self._ci_share, variance.from_ci),
            from_ce=np.where(at_limit, 1 - self._ci_share, variance.from_ce),
        )
        return np.where(self.failure, np.nan, self.error_scale.df(parts)).T

    def intervals(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The lower and upper ends of the profile intervals."""
        rise = self.error_scale.scale[:, None] * t_quantile(self.df, alpha) ** 2
        return self.profile(np.arange(len(rise)), rise)

    @np.errstate(all="ignore")
    def uptake(self, isotherm: Ints, ce: Floats) -> tuple[Floats, Parts]:
        """X − X0 at each ce, and its a priori variance on the working γ."""
        isotherm, ce = np.broadcast_arrays(isotherm, ce)
        net, from_ci, from_ce = np.full((3, ce.size), np.nan)
        for found in self.locate(isotherm.ravel()):
            net[found.entries], slopes = found.minimum.curve(found.columns, ce.flat[found.entries])
            covariance = self._coordinate_covariances[found.block]
            for variance, part in zip((from_ci, from_ce), covariance, strict=True):
                variance[found.entries] = sandwich(slopes[None], part[..., found.columns])[0, 0]
        return net.reshape(ce.shape), Parts(from_ci.reshape(ce.shape), from_ce.reshape(ce.shape))

    @np.errstate(all="ignore")
    def equilibrium(self, isotherm: Ints, ci: Floats, mass_per_volume: Floats) -> Floats:
        """The ce to expect; NaN where the balance has no root."""
        isotherm, ci, mass_per_volume = np.broadcast_arrays(isotherm, ci, mass_per_volume)
        ce = np.full(ci.size, np.nan)
        for found in self.locate(isotherm.ravel()):
            minimum = found.minimum
            units = minimum.block.units.take(found.columns)
            at = minimum.box.place(minimum.best.coordinates[:, found.columns])
            added = ci.ravel()[None, found.entries] / units.c
            ratio = mass_per_volume.ravel()[None, found.entries] * units.x / units.c
            root = np.exp(ln_root(self.form, at, added, ratio, guess=np.log1p(added)))
            # With nothing added and nothing to release, the root is 0, which has no logarithm.
            shape_at_zero, _ = self.form.curve.first_order(np.full_like(added, -np.inf), at, ())
            stays_empty = (added == 0) & (ratio * at["size"] * shape_at_zero == 0)
            ce[found.entries] = np.where(stays_empty, 0, root * units.c)[0]
        return np.where((ci >= 0) & (mass_per_volume >= 0), ce.reshape(ci.shape), np.nan)

    def draw(self, isotherm: int, size: int, rng: np.random.Generator) -> Floats:
        """Draws with the estimates' correlation, and each parameter's profile as its margin.

        This is a Gaussian copula: each correlated normal deviate z is replaced by the end of the
        profile interval that has the same tail probability. A parameter at a limit stays there.
        One that the data do not bound can be drawn as 0 or inf.
        """
        estimate, scale = self.params[isotherm], self.error_scale.scale[isotherm]
        draws = np.tile(estimate, (size, 1))
        if np.isnan(scale):
            return np.full_like(draws, np.nan)
        varied = np.flatnonzero(self.se[isotherm] > 0)
        if not len(varied):
            return draws
        covariance = self.covariance.total[isotherm][np.ix_(varied, varied)]
        normal = _correlated_normal(covariance, size, rng)

        t = np.array([t_quantile(self.df[isotherm], 2 * special.ndtr(-z)) for z in _DEVIATES])
        lower, upper = self.profile(np.full(len(_DEVIATES), isotherm), scale * t**2)
        deviates = np.concatenate([-_DEVIATES[::-1], [0], _DEVIATES])
        with np.errstate(all="ignore"):
            # Interpolate value/(value + estimate), which is finite over the whole range.
            shares = np.sort(1 / (1 + estimate / np.vstack([lower, estimate, upper])), axis=0)
            for column, z in zip(varied, normal.T, strict=True):
                share = np.interp(z, deviates, shares[:, column])
                cap = self.form.reported(native=True)[column].cap
                draws[:, column] = np.minimum(estimate[column] * share / (1 - share), cap)
        return draws


def _correlated_normal(covariance: Floats, size: int, rng: np.random.Generator) -> Floats:
    """Standard normal deviates with the correlations of `covariance`, in a row for each draw."""
    sd = np.sqrt(covariance.diagonal())
    eigenvalues, eigenvectors = np.linalg.eigh(covariance / sd / sd[:, None])
    square_root = eigenvectors * np.sqrt(eigenvalues.clip(0)) @ eigenvectors.T
    return rng.standard_normal((size, len(sd))) @ square_root
