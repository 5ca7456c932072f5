"""The least S of each isotherm in a block, found without starting values from the user.

Descents start from each of the form's usual shapes, and the lowest wins. Where that result is in
doubt, a second round starts from many more places.
"""

from __future__ import annotations

import enum
from collections.abc import Sequence

import numpy as np

from .._forms import Parameter
from .._typing import Floats, Ints, Mask
from .limits import TIE, Face, faces, move_overflows_to_their_limit, settle
from .linear_algebra import diagonal, inverse
from .objective import Objective
from .profile import profile_ends
from .solver import advance, minimise
from .trials import Trials

# A descent ends when its next step promises to lower S by less than this share of S,
_CONVERGED = 1e-11
# or by less than this share of the way down to another descent of the same isotherm.
_HOPELESS = 1e-3
# A variance inflation factor over this is rounding error: the information matrix is singular.
_SINGULAR = 1e13
# S is flat along an axis if, over its whole length, it would rise by less than this share.
_FLAT = 1e-4
_STARTS_PER_AXIS = 12


class SearchFailure(enum.IntEnum):
    """Why an isotherm has no estimate."""

    NONE = 0
    #: Fewer points, or fewer different experiments, than parameters.
    TOO_FEW_POINTS = 1
    #: No curve of this form predicts every point, or a point is not finite.
    NO_FINITE_S = 2
    NOT_CONVERGED = 3
    #: Many curves fit equally well.
    UNDETERMINED = 4


class Minimum:
    """The estimates of one block. Its columns lie along the last axis of every array."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.box = objective.box
        self.block = objective.block
        columns = self.block.columns
        least, self._converged = multistart(objective, objective.usual_starts(columns), columns)
        self._settle(least)

        in_doubt = objective.fits_badly(self.best) | self._is_on_a_plateau() | ~self._converged
        doubted = np.flatnonzero(in_doubt)
        if len(doubted):
            nearby = self.box.on_each_face(least.coordinates[:, doubted])
            scattered = objective.scattered_starts(doubted, _STARTS_PER_AXIS * self.box.n_axes)
            again, converged = multistart(objective, np.hstack([nearby, scattered]), doubted)
            self._converged[doubted] = converged
            least.put(doubted, again)
            self._settle(least)

    def _settle(self, least: Trials) -> None:
        move_overflows_to_their_limit(self.objective, least)
        self.settled = settle(self.objective, least)
        self.best = least
        if self.settled.limit.any():
            self.best = self.objective(self.settled.coordinates, self.block.columns)

    def _is_on_a_plateau(self) -> Mask:
        """Whether S is flat along some axis, so that a descent cannot tell which way to go.

        That is so for an idle axis, and wherever a shape nears its limit exponentially: once
        exp(−k·c) has vanished at every point, nothing shows that a smaller k would fit better.
        """
        rise_across_box = diagonal(self.best.hessian) * self.box.upper**2
        is_flat = self.settled.idle | (rise_across_box < _FLAT * self.best.s)
        return np.count_nonzero(is_flat, axis=0) > 0

    @property
    def free(self) -> Mask:
        """The coordinates that are estimated. At a limit, they are those of the simpler form."""
        return ~(self.settled.held | self.settled.idle)

    def invert(self, information: Floats) -> tuple[Floats, Ints]:
        """The inverse of J′Σ⁻¹J over the free coordinates, and each column's `SearchFailure`."""
        covariance = inverse(information, self.free)
        inflation = diagonal(covariance) * diagonal(information)
        regular = ~self.free | ((inflation > 0) & (inflation < _SINGULAR))
        failure = np.where(regular.all(axis=0), SearchFailure.NONE, SearchFailure.UNDETERMINED)
        failure[~self._converged] = SearchFailure.NOT_CONVERGED
        failure[~np.isfinite(self.best.s)] = SearchFailure.NO_FINITE_S
        failure[self.block.n_distinct < self.box.n_axes] = SearchFailure.TOO_FEW_POINTS
        return covariance, failure

    def values_and_slopes(self, quantities: Sequence[Parameter]) -> tuple[Floats, Floats]:
        """Parameters or the like in the user's units, and their derivatives by the coordinates.

        One that is at an end of its range has NaN for derivatives, and so gets no standard error.
        """
        coordinates, units = self.settled.coordinates, self.block.units
        functions = [quantity.ln_value for quantity in quantities]
        ln_values = self.box.ln_values(coordinates, units, functions)
        caps = np.array([[quantity.cap] for quantity in quantities])
        # An estimate that only counts as in a corner is shown with the corner's 0 or inf.
        for face in self.reached_faces():
            if face.limit.within:
                in_corner = np.where(face.held, face.centre, coordinates)
                there = self.box.ln_values(in_corner, units, functions)
                at_an_end = np.isinf(there) | (there == np.log(caps))
                ln_values = np.where(self.is_at(face.bit) & at_an_end, there, ln_values)
        values = np.exp(ln_values) * self._unit_factors(quantities)
        for row, quantity in enumerate(quantities):
            if quantity.coordinate in self.box.names:
                values[row, self.settled.idle[self.box.names.index(quantity.coordinate)]] = np.nan
        values = np.where(values > caps * (1 - 1e-15), caps, values)

        _, ln_slopes = self.box.ln_values_and_slopes(coordinates, units, functions)
        inside_range = (values > 0) & (values < caps)
        slopes = np.where(self.free, ln_slopes, 0) * np.where(inside_range, values, np.nan)[:, None]
        return values, slopes

    def is_at(self, bit: int) -> Mask:
        return self.settled.limit & bit > 0

    def reached_faces(self) -> list[Face]:
        """The limits that some column is at."""
        if not self.settled.limit.any():
            return []
        return [face for face in faces(self.box) if self.is_at(face.bit).any()]

    def curve(self, columns: Ints, c: Floats) -> tuple[Floats, Floats]:
        """X − X0 at one c for each of `columns`, and its derivatives by the coordinates."""
        coordinates = self.best.coordinates[:, columns]
        units = self.block.units.take(columns)
        place = self.box.place(coordinates)
        shape, partials = self.box.form.curve.first_order(
            np.log(c / units.c), place, self.box.names[1:]
        )
        size = place["size"]
        slopes = np.array([(1 + size) * shape, *(size * partial for partial in partials)])
        # At c = 0 a derivative may be 0·ln 0, which stands for 0.
        slopes = np.where(np.isnan(slopes) & np.isfinite(shape), 0, slopes)
        # An infinitely steep curve is no function of c.
        unit = np.where(coordinates[0] < self.box.upper[0], units.x, np.nan)
        return unit * size * shape, unit * slopes

    def profile(self, columns: Ints, rise: Floats) -> Floats:
        """Where the least S has risen by `rise` (parameter, entry): (side, parameter, entry)."""
        # A parameter that has no effect at the estimate can have any value.
        idle = self.settled.idle[self.box.own_axis][:, columns] & (rise >= 0)
        ln_ends = profile_ends(self.objective, self.best, columns, np.where(idle, np.nan, rise))
        ln_ends[:, idle] = [[-np.inf], [np.inf]]
        ends = np.exp(ln_ends) * self._unit_factors(self.box.parameters)[:, columns]
        return np.minimum(ends, self.box.caps)

    def _unit_factors(self, quantities: Sequence[Parameter]) -> Floats:
        units = self.block.units
        return np.array([quantity.unit_factor(x=units.x, c=units.c) for quantity in quantities])


def multistart(objective: Objective, starts: Floats, columns: Ints) -> tuple[Trials, Mask]:
    """For each of `columns`, the best of several descents, and whether it converged.

    `starts` has the first start of every column, then the second of every column, and so on.
    """
    box, negligible = objective.box, objective.block.negligible_s
    n_starts = starts.shape[1] // len(columns)
    column_of_start = np.tile(columns, n_starts)
    lowest = np.full(len(negligible), np.inf)

    def evaluate(coordinates: Floats, running: Ints) -> Trials:
        return objective(coordinates, column_of_start[running])

    def tolerance(s: Floats, running: Ints) -> Floats:
        column = column_of_start[running]
        np.minimum.at(lowest, column, s)
        return _CONVERGED * s + negligible[column] + _HOPELESS * np.fmax(s - lowest[column], 0)

    descent = minimise(evaluate, objective(starts, column_of_start), box, tolerance)
    s = descent.best.s.reshape(n_starts, -1)
    converged = descent.converged.reshape(n_starts, -1)
    # Of those that tie, take the first that converged, so that rounding error does not choose.
    ties = s <= s.min(axis=0) * (1 + TIE) + 10 * negligible[columns]
    merit = ties.astype(int) + (ties & converged)
    winners = merit.argmax(axis=0) * len(columns) + np.arange(len(columns))

    best = descent.best.take(winners)
    last_step = descent.last_step[:, winners]
    polished = objective(advance(best.coordinates, last_step, box.upper, radius=1e-3), columns)
    best = polished.where(polished.s <= best.s * (1 + _CONVERGED), best)
    return best, descent.converged[winners]
