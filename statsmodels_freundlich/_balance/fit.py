"""Fit a form to many isotherms, and answer questions about the result in the user's units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from .._forms import Form, Place
from .._typing import Floats, Ints, Mask
from .._uncertainty.covariance import Parts
from .._uncertainty.distributions import t_quantile
from .._uncertainty.gammas import Gammas
from .._uncertainty.scale_and_df import SCALED, ErrorScale
from .box import Box
from .estimate import Estimate, Failure, sandwich
from .limits import condition, faces
from .objective import Objective
from .points import BalancePoints, Block, alike
from .profile import profile_ends
from .root import ln_root

# The powers of the units of X and of c in each dimension.
_POWERS = {"X/c": (1, -1), "X": (1, 0), "1/c": (0, -1), "c": (0, 1), "": (0, 0)}
# The normal deviates at which `draw` looks up the profile.
_DEVIATES = np.array([0.5, 1, 1.5, special.ndtri(0.975), 2.5, 3, 4])


class LimitNote(NamedTuple):
    """What there is to say of a limit."""

    condition: str
    becomes: str
    #: The simpler form, with {} for `BalanceFit.limit_coefficient`; empty if it has none.
    equation: str


def limit_notes(form: Form, native: bool) -> dict[int, LimitNote]:
    """The limits that a form can reach, by their bit in `BalanceFit.limit`."""
    box = Box(form, native)
    return {
        face.bit: LimitNote(condition(box, face), face.limit.becomes, face.limit.equation)
        for face in faces(box)
    }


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
    gamma_i, gamma_e = (
        each + np.zeros(len(counts)) for each in (gammas.working_i, gammas.working_e)
    )
    estimates = []
    with np.errstate(all="ignore"):
        for kind in np.unique(native):
            box = Box(form, kind)
            for members in alike(counts, (native == kind) & (counts >= form.n_free(kind))):
                block = Block(points, members, gamma_i[members], gamma_e[members], c_ref)
                estimates.append(Estimate(Objective(box, block)))
        return BalanceFit(points, form, native, estimates, gammas, cov_type, use_t)


class BalanceFit:
    """A row for each isotherm, and a column for each of `form.names(True)`; NaN where it failed."""

    def __init__(
        self,
        points: BalancePoints,
        form: Form,
        native: Mask,
        estimates: list[Estimate],
        gammas: Gammas,
        cov_type: str,
        use_t: bool,
    ) -> None:
        self.form, self.native, self._estimates = form, native, estimates
        number, width = len(native), len(form.names(True))
        self.n_free: Ints = np.where(native, form.n_free(True), form.n_free(False))
        self.failure: Ints = np.full(number, int(Failure.TOO_FEW_POINTS))
        #: A set of bits; see `limit_notes`.
        self.limit: Ints = np.zeros(number, np.intp)
        self.limit_coefficient, self._s, self._ci_share = np.full((3, number), np.nan)
        self.fitted_ln_ce, self.sigma = np.full((2, len(points.ln_ce)), np.nan)
        # The slope at EPC0 and X0 are worked out as two more parameters, after the others.
        self._values = np.full((number, width + 2), np.nan)
        self._covariance = np.full((2, number, width + 2, width + 2), np.nan)
        self._home = np.full((2, number), -1)  # an estimate, and a column in it
        for index, estimate in enumerate(estimates):
            self._record(index, estimate)

        self.params, self.x0 = self._values[:, :-2], self._values[:, -1]
        self.x0[np.isinf(self.x0)] = np.nan
        #: A priori, on the working γ.
        self.covariance = Parts(*self._covariance[:, :, :-2, :-2])
        df_resid = np.where(self.failure, np.nan, points.isotherms.counts - self.n_free)
        self.error_scale = ErrorScale(gammas, self._s, df_resid, cov_type, use_t, preferred=SCALED)
        self.chi2_pvalue: Floats = self.error_scale.lack_of_fit_pvalue(self._ci_share)
        variance = np.einsum("pnii->pin", self._covariance)
        se = np.sqrt(variance.sum(axis=0) * self.error_scale.scale)
        self.se, self.x0_se = se[:-2].T, se[-1]
        self.slope_epc0, self.slope_epc0_se = self._values[:, -2], se[-2]
        shares = np.array([self._ci_share, 1 - self._ci_share])[:, None]
        df = self.error_scale.df(Parts(*np.where(self.limit > 0, shares, variance[:, :-1]))).T
        self.slope_epc0_df, df = df[:, -1], df[:, :-1]
        absent = (self.failure > 0)[:, None] | (~native[:, None] & (np.arange(width) == width - 1))
        self.df: Floats = np.where(absent, np.nan, df)

    def _record(self, index: int, estimate: Estimate) -> None:
        box, block, settled = estimate.objective.box, estimate.objective.block, estimate.settled
        self.failure[block.members] = estimate.failure
        fitted = np.flatnonzero(estimate.failure == 0)
        rows, cells = block.members[fitted], block.real & (estimate.failure == 0)
        self._home[0, rows], self._home[1, rows] = index, fitted
        self._s[rows], self.limit[rows] = estimate.best.s[fitted], settled.limit[fitted]
        self.limit_coefficient[rows] = (settled.coefficient * block.x_unit)[fitted]

        ln_c, _, precision, loading, *_ = estimate.predicted
        self.fitted_ln_ce[block.positions[cells]] = (ln_c + np.log(block.c_unit))[cells]
        self.sigma[block.positions[cells]] = (np.hypot(1, loading) / precision)[cells]
        shares = loading**2 / (1 + loading**2)
        self._ci_share[rows] = (shares.sum(axis=0) / block.real.sum(axis=0))[fitted]

        curve = self.form.curve

        def ln_slope(at: Place) -> Floats:
            ln_epc0 = curve.epc0.ln_value(at)
            return np.log(at["size"] * curve.shape(ln_epc0, at, ())[1]) - ln_epc0

        functions = [*(each.ln_value for each in box.parameters), ln_slope, curve.ln_x0]
        at = (settled.coordinates, block.ln_c_ref, functions)
        values = np.exp(box.ln_values(*at)) * np.vstack(
            [_units(estimate), block.x_unit / block.c_unit, block.x_unit]
        )
        values[:-2][settled.idle[box.own]] = np.nan
        values[-1, self.form.crosses_zero | ~self.native[block.members]] = np.nan
        values[-2, ~(box.native & (values[-3] > 0) & (values[-3] < np.inf))] = np.nan
        caps = np.vstack([box.caps, np.inf, np.inf])
        values = np.where(values > caps * (1 - 1e-15), caps, values)
        slopes = (
            box.ln_slopes(*at)[1]
            * np.where((values > 0) & (values < caps), values, np.nan)[:, None]
        )
        columns = np.array([*range(len(box.parameters)), -2, -1])
        self._values[rows[:, None], columns] = values.T[fitted]
        for whole, part in zip(self._covariance, estimate.covariance, strict=True):
            whole[np.ix_(rows, columns, columns)] = sandwich(slopes, part).T[fitted]

    def intervals(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The lower and upper ends of the profile intervals."""
        lower, upper = self._profile(np.arange(len(self.df)), t_quantile(self.df, alpha))
        return lower, upper

    def uptake(self, isotherm: Ints, ce: Floats) -> tuple[Floats, Parts]:
        """X − X0 at each ce, and its a priori variance on the working γ."""
        isotherm, ce = np.broadcast_arrays(isotherm, ce)
        results = np.full((3, ce.size), np.nan)
        with np.errstate(all="ignore"):
            for estimate, chosen, columns in self._homes(isotherm.ravel()):
                box, block = estimate.objective.box, estimate.objective.block
                at, unit = box.place(estimate.best.coordinates[:, columns]), block.x_unit[columns]
                ln_c = np.log(ce.ravel()[chosen] / block.c_unit[columns])
                shape, _, _, partials = self.form.curve.shape(ln_c, at, box.names[1:])
                slopes = [(1 + at["size"]) * shape, *(at["size"] * each[0] for each in partials)]
                # At c = 0 a slope is 0·ln 0, which stands for 0.
                outer = np.where(np.isnan(slopes) & np.isfinite(shape), 0, slopes)[None] * unit
                variance = (
                    sandwich(outer, part[..., columns])[0, 0] for part in estimate.covariance
                )
                found = np.array([unit * at["size"] * shape, *variance])
                # An infinitely steep curve is no function of ce.
                results[:, chosen] = np.where(
                    estimate.best.coordinates[0, columns] < box.upper[0], found, np.nan
                )
        net, from_ci, from_ce = results.reshape(3, *ce.shape)
        return net, Parts(from_ci, from_ce)

    def equilibrium(self, isotherm: Ints, ci: Floats, mass_per_volume: Floats) -> Floats:
        """The ce to expect; NaN where the balance has no root."""
        isotherm, ci, ratio = np.broadcast_arrays(isotherm, ci, mass_per_volume)
        ce = np.full(ci.size, np.nan)
        with np.errstate(all="ignore"):
            for estimate, chosen, columns in self._homes(isotherm.ravel()):
                block = estimate.objective.block
                at = estimate.objective.box.place(estimate.best.coordinates[:, columns])
                unit = block.c_unit[columns]
                added = ci.ravel()[None, chosen] / unit
                dose = ratio.ravel()[None, chosen] * block.x_unit[columns] / unit
                root = np.exp(ln_root(self.form, at, added, dose, np.log1p(added))[0])
                # With nothing added and nothing to release, the root is 0, which has no logarithm.
                release = dose * at["size"] * self.form.curve.shape(added - np.inf, at, ())[0]
                ce[chosen] = np.where((added == 0) & (release == 0), 0, root * unit)[0]
        return np.where((ci >= 0) & (ratio >= 0), ce.reshape(ci.shape), np.nan)

    def draw(self, isotherm: int, size: int, rng: np.random.Generator) -> Floats:
        """Draws with the estimates' correlation, and each parameter's profile as its margin.

        A parameter at a limit stays there. One that the data do not bound can be drawn as 0 or inf.
        """
        draws = np.tile(self.params[isotherm], (size, 1))
        varied = np.flatnonzero(self.se[isotherm] > 0)
        draws[:, np.isnan(self.error_scale.scale[[isotherm]]).repeat(draws.shape[1])] = np.nan
        if not len(varied):
            return draws
        covariance = self.covariance.total[isotherm][np.ix_(varied, varied)]
        sd = np.sqrt(covariance.diagonal())
        strengths, directions = np.linalg.eigh(covariance / sd / sd[:, None])
        root = directions * np.sqrt(strengths.clip(0)) @ directions.T
        normal = rng.standard_normal((size, len(varied))) @ root
        multiples = [t_quantile(self.df[isotherm], 2 * special.ndtr(-z)) for z in _DEVIATES]
        lower, upper = self._profile(np.full(len(_DEVIATES), isotherm), np.array(multiples))
        deviates = np.concatenate([-_DEVIATES[::-1], [0], _DEVIATES])
        centre = self.params[isotherm]
        with np.errstate(all="ignore"):
            # Interpolate value/(value + estimate), which is finite over the whole range.
            shares = np.sort(1 / (1 + centre / np.vstack([lower, centre, upper])), axis=0)
            for column, values in zip(varied, normal.T, strict=True):
                share = np.interp(values, deviates, shares[:, column])
                drawn = centre[column] * share / (1 - share)
                draws[:, column] = np.minimum(drawn, self.form.reported(True)[column].cap)
        return draws

    def _profile(self, isotherm: Ints, multiples: Floats) -> Floats:
        """The ends (side, entry, parameter) where S has risen by the scale times `multiples`²."""
        rise = self.error_scale.scale[isotherm, None] * multiples**2
        ends = np.full((2, *rise.shape), np.nan)
        with np.errstate(all="ignore"):
            for estimate, chosen, columns in self._homes(isotherm):
                caps = estimate.objective.box.caps[:, 0]
                rises = rise[chosen, : len(caps)].T
                # A parameter that has no effect at the estimate can have any value.
                idle = estimate.settled.idle[estimate.objective.box.own][:, columns] & (rises >= 0)
                sought = np.where(idle, np.nan, rises)
                found = profile_ends(estimate.objective, estimate.best, columns, sought)
                found[:, idle] = [[-np.inf], [np.inf]]
                values = np.exp(found) * _units(estimate)[:, columns]
                ends[:, chosen, : len(caps)] = np.minimum(values.swapaxes(1, 2), caps)
        # Rounding must not put an estimate outside an interval of no width.
        params = self.params[isotherm]
        return np.where([ends[0] > params, ends[1] < params], params, ends)

    def _homes(self, isotherm: Ints) -> Iterator[tuple[Estimate, Ints, Ints]]:
        """Each estimate that holds some of these isotherms, which ones, and their columns in it."""
        home, column = self._home[:, isotherm]
        for index, estimate in enumerate(self._estimates):
            chosen = np.flatnonzero(home == index)
            if len(chosen):
                yield estimate, chosen, column[chosen]


def _units(estimate: Estimate) -> Floats:
    """The unit of each parameter, for each isotherm."""
    block = estimate.objective.block
    powers = np.array([_POWERS[each.dimension] for each in estimate.objective.box.parameters])
    return block.x_unit ** powers[:, :1] * block.c_unit ** powers[:, 1:]
