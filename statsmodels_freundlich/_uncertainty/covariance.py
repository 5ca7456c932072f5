"""Σ, the covariance of the points: a diagonal plus a rank-one block for each solution."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .. import equations
from .._tubes.grouping import Points
from .._typing import Floats, Ints
from .gammas import Gammas


class Parts(NamedTuple):
    """A variance or covariance, split by the measurement that it comes from."""

    from_ci: Floats
    from_ce: Floats

    @property
    def total(self) -> Floats:
        return self.from_ci + self.from_ce


class PointErrors:
    """Σ = Σi + Σe, held as its diagonal and the points' solutions, never as a matrix."""

    def __init__(self, diagonal: Parts, solution: Ints | None) -> None:
        self.diagonal = diagonal
        self.weights: Floats = 1 / diagonal.total  # Eq. 11
        shared = solution is not None and np.count_nonzero(np.bincount(solution)) < len(solution)
        #: None where no two points share a solution, so that Σ is diagonal.
        self.solution = solution if shared else None

    @classmethod
    def of(cls, points: Points, exponent: Floats, gammas: Gammas) -> PointErrors:
        """Eq. 8 at each point, with each isotherm's first N."""
        spread = points.isotherms.spread
        diagonal = equations.variance_parts(
            points.delta,
            spread(exponent),
            spread(gammas.working_i),
            spread(gammas.working_e),
            points.replicates,
        )
        return cls(Parts(*diagonal), points.solution)

    def for_matrices(self) -> PointErrors:
        """The same Σ, shaped to act on every column of a matrix."""
        return PointErrors(Parts(*(part[:, None] for part in self.diagonal)), self.solution)

    def times(self, values: Floats) -> Parts:
        """Σi·values and Σe·values."""
        from_ci, from_ce = self.diagonal
        if self.solution is None:
            return Parts(from_ci * values, from_ce * values)
        loading = np.sqrt(from_ci)
        return Parts(loading * self._solution_total(loading * values), from_ce * values)

    def whiten(self, values: Floats) -> Floats:
        """Transform `values` so that r'Σ⁻¹r is a plain sum of squares; NaN if Σ is singular."""
        if self.solution is None:
            return values * np.sqrt(self.weights)
        own_sd, loading, stretch = self._factors()
        scaled = values / own_sd
        return scaled - loading * self._solution_total(loading * scaled) / (stretch * (stretch + 1))

    def log_determinant(self) -> float:
        if self.solution is None:
            return -float(np.log(self.weights).sum())
        own_sd, _, stretch = self._factors()
        members = np.bincount(self.solution)[self.solution]
        return 2 * float((np.log(own_sd) + np.log(stretch) / members).sum())

    def _factors(self) -> tuple[Floats, Floats, Floats]:
        """Write each block as D(I + vv')D, and return D, v and sqrt(1 + v'v)."""
        from_ci, from_ce = self.diagonal
        # A point with a solution to itself needs no block, and so survives γe = 0.
        alone = self._solution_total(np.ones_like(from_ci)) == 1
        own = np.where(alone, from_ci + from_ce, np.where(from_ce > 0, from_ce, np.nan))
        squares = np.where(alone, 0.0, from_ci) / own
        return np.sqrt(own), np.sqrt(squares), np.sqrt(1 + self._solution_total(squares))

    def _solution_total(self, values: Floats) -> Floats:
        """At each point, the sum of `values` over the points of its solution."""
        assert self.solution is not None
        totals = np.zeros((self.solution.max() + 1, *values.shape[1:]))
        np.add.at(totals, self.solution, values)
        return totals[self.solution]
