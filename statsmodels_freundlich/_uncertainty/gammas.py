"""Estimate, pool and settle γi and γe, the CVs of a ci and of a ce measurement."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._tubes.grouping import Grouping, ReplicateSets
from .._tubes.segments import Segments, stable_order
from .._tubes.solutions import Solutions
from .._typing import Floats, Ints, Mask

# No analysis is this precise: a smaller estimate means that the values were copied or computed.
NOT_MEASURED = 0.001
# γe/γi, where only one of them is known, or neither.
ASSUMED_RATIO = 2.0


class GammaEstimate(NamedTuple):
    """γ² and its degrees of freedom: both 0 where unknown, and `df` infinite where given."""

    variance: Floats
    df: Floats

    @classmethod
    def given(cls, gamma: float) -> GammaEstimate:
        return cls(np.array([gamma**2]), np.array([np.inf]))

    @classmethod
    def from_squares(cls, squares: Floats, df: Floats) -> GammaEstimate:
        variance = squares / np.maximum(df, 1)
        measured = variance >= NOT_MEASURED**2
        return cls(np.where(measured, variance, 0.0), np.where(measured, df, 0.0))

    @property
    def estimated(self) -> Mask:
        return (self.df > 0) & (self.df < np.inf)

    def take(self, rows: Ints | slice) -> GammaEstimate:
        return self if len(self.df) == 1 else GammaEstimate(self.variance[rows], self.df[rows])

    def pooled(self, scope: Ints, number: int) -> GammaEstimate:
        """Average γ² over each of `number` scopes with weights ν, and add the ν."""
        squares = np.bincount(scope, self.variance * self.df, number)
        return GammaEstimate.from_squares(squares, np.bincount(scope, self.df, number))


def _relative_squares(values: Floats, sets: Segments) -> Floats:
    """Each set's sum of squares about its mean, over that mean squared."""
    mean = sets.mean(values)
    deviations = values - sets.spread(mean)
    deviations *= deviations
    return sets.sum(deviations) / (mean * mean)


def estimate_gamma_e(sets: ReplicateSets) -> GammaEstimate:
    """Eq. 14, for each isotherm."""
    squares = _relative_squares(sets.ce, sets.tubes)
    df = sets.isotherms.sum(sets.tubes.sizes(squares) - 1)
    return GammaEstimate.from_squares(sets.isotherms.sum(squares), df)


def quotient_scatter(quotients: Floats, sets: Segments) -> GammaEstimate:
    """γi from measured over nominal ci, for each set of solutions."""
    return GammaEstimate.from_squares(_relative_squares(quotients, sets), sets.sizes(quotients) - 1)


def estimate_gamma_i(solutions: Solutions, number: int) -> GammaEstimate:
    """γi of each of `number` isotherms, from its own solutions."""
    if solutions.nominal is None:
        return GammaEstimate(np.zeros(number), np.zeros(number))
    sets = Segments.from_codes(solutions.isotherm, number)
    return quotient_scatter(solutions.ci / solutions.nominal, sets)


def pool_gamma_i(solutions: Solutions, scope: Ints, number: int) -> GammaEstimate:
    """γi of each of `number` scopes. Isotherms linked by solutions give one set of quotients."""
    from scipy.sparse import coo_matrix, csgraph  # slow to load, and seldom needed

    n_isotherms = len(scope)
    # An isotherm whose ci were copied from nominal says nothing about γi; keep it from
    # diluting those that it is linked to.
    own = estimate_gamma_i(solutions, n_isotherms)
    telling = (own.df > 0) | (np.bincount(solutions.isotherm, minlength=n_isotherms) == 1)
    solutions = solutions.take(np.flatnonzero(telling[solutions.isotherm]))
    identity = solutions.link(scope)
    distinct = solutions.merge(identity)
    links = coo_matrix(
        (np.ones(len(identity), bool), (solutions.isotherm, distinct.isotherm[identity])),
        shape=(n_isotherms, n_isotherms),
    )
    n_families, family = csgraph.connected_components(links, directed=False)
    distinct = distinct._replace(isotherm=family[distinct.isotherm])
    by_family = estimate_gamma_i(distinct.take(stable_order(distinct.isotherm)), n_families)
    family_scope = np.empty(n_families, np.intp)
    family_scope[family] = scope
    return by_family.pooled(family_scope, number)


class Gammas:
    """The γ that the weights use, for each isotherm or one pair for all.

    An unknown γ follows from the other by `ASSUMED_RATIO`. Where nothing gives their size, the
    working γe (or γi, if γe is 0) is 1, and only the ratios of the weights have meaning.
    """

    def __init__(self, for_ci: GammaEstimate, for_ce: GammaEstimate) -> None:
        self.for_ci, self.for_ce = for_ci, for_ce
        (var_i, df_i), (var_e, df_e) = for_ci, for_ce
        known_i, known_e = df_i > 0, df_e > 0
        #: Both γ are known or estimated, so the a priori covariance is the default.
        self.complete: Mask = known_i & known_e
        #: The weights have a size, not only ratios, so an a priori covariance exists.
        self.absolute: Mask = var_i + var_e > 0
        if np.count_nonzero(self.complete) < self.complete.size:
            var_e = np.where(known_e, var_e, np.where(var_i > 0, var_i * ASSUMED_RATIO**2, 1.0))
            var_i = np.where(known_i, var_i, np.where(var_e > 0, var_e / ASSUMED_RATIO**2, 1.0))
        self.working_i: Floats = np.sqrt(var_i)
        self.working_e: Floats = np.sqrt(var_e)

    @property
    def gamma_i(self) -> Floats:
        return np.where(self.absolute | (self.for_ci.df > 0), self.working_i, np.nan)

    @property
    def gamma_e(self) -> Floats:
        return np.where(self.absolute | (self.for_ce.df > 0), self.working_e, np.nan)

    def take(self, rows: Ints | slice) -> Gammas:
        return Gammas(self.for_ci.take(rows), self.for_ce.take(rows))

    def df(self, from_ci: Floats, from_ce: Floats) -> Floats:
        """Satterthwaite's degrees of freedom of a variance with these two parts."""
        df_i, df_e = self.for_ci.df, self.for_ce.df
        with np.errstate(all="ignore"):
            both = (from_ci + from_ce) ** 2 / (from_ci**2 / df_i + from_ce**2 / df_e)
        # With one γ assumed from the other, the whole variance rests on that other.
        return np.where(self.complete, both, df_i + df_e)


def own_gammas(
    sets: ReplicateSets, solutions: Solutions, gamma_i: float | None, gamma_e: float | None
) -> Gammas:
    """Each isotherm's γ: as given, or else from its own tubes."""
    number = len(sets.isotherms)
    return Gammas(
        estimate_gamma_i(solutions, number) if gamma_i is None else GammaEstimate.given(gamma_i),
        estimate_gamma_e(sets) if gamma_e is None else GammaEstimate.given(gamma_e),
    )


def evidence(grouping: Grouping) -> tuple[GammaEstimate, Solutions]:
    """What each isotherm adds to a pool: nothing without a point, as when ci and ce are swapped."""
    has_points, solutions = grouping.points.isotherms.counts > 0, grouping.solutions
    own_e = GammaEstimate(*(part * has_points for part in estimate_gamma_e(grouping.sets)))
    return own_e, solutions.take(np.flatnonzero(has_points[solutions.isotherm]))


def pooled_gammas(
    own_e: GammaEstimate,
    solutions: Solutions,
    scope: Ints,
    gamma_i: float | None,
    gamma_e: float | None,
) -> Gammas:
    """Each scope's γ: as given, or else pooled over its isotherms."""
    number = int(scope.max()) + 1
    return Gammas(
        pool_gamma_i(solutions, scope, number) if gamma_i is None else GammaEstimate.given(gamma_i),
        own_e.pooled(scope, number) if gamma_e is None else GammaEstimate.given(gamma_e),
    )
