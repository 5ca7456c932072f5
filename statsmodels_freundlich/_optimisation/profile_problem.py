"""One end of a profile interval, as a problem of constrained optimisation.

The interval of a parameter θ holds the values at which the least S, over the other parameters, is
no more than a *threshold*: the minimum of S plus a given rise. So its two ends solve

    maximise sign·ln θ, subject to S ≤ threshold,

with a sign of −1 for the lower end and +1 for the upper. sign·ln θ is called the *extent* here,
and coordinates with S under the threshold are *feasible*.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._forms import Place
from .._typing import Floats, Ints
from .blocks import Units
from .linear_algebra import dot
from .objective import Objective
from .solver import minimise
from .trials import Trials

#: How near the threshold S must be, as a share of the rise, for one more step to finish a search.
NEAR_THRESHOLD = 1e-4
#: And how near to its least value at that θ.
NEAR_PROFILE = 1e-7
_MOST_STEPS = 12
# For fewer trials than this, it is faster to work out every parameter than to sort them.
_MANY = 30


class ProfileTrials(Trials):
    """Trials that also know where they stand in their parameter."""

    __slots__ = ()

    @property
    def extent(self) -> Floats:
        return self.extra[0]

    @property
    def at_range_end(self) -> Floats:
        """1 if θ is at the end of its range that is sought, −1 at the other end, and else 0."""
        return self.extra[1]

    @property
    def extent_gradient(self) -> Floats:
        return self.extra[2:]


class EndProblems(NamedTuple):
    """The ends that are sought. Each array has an entry for each."""

    objective: Objective
    columns: Ints
    units: Units
    parameter: Ints
    sign: Floats
    threshold: Floats
    rise: Floats

    def take(self, chosen: Ints) -> EndProblems:
        return EndProblems(
            objective=self.objective,
            columns=self.columns[chosen],
            units=self.units.take(chosen),
            parameter=self.parameter[chosen],
            sign=self.sign[chosen],
            threshold=self.threshold[chosen],
            rise=self.rise[chosen],
        )

    def evaluate(self, coordinates: Floats) -> ProfileTrials:
        return self.with_extent(self.objective(coordinates, self.columns))

    def with_extent(self, trials: Trials) -> ProfileTrials:
        box = self.objective.box
        values, slopes = box.ln_values_and_slopes(trials.coordinates, self.units, [self._ln_theta])
        extent, gradient = self.sign * values[0], self.sign * slopes[0]
        extra = (np.array([extent, self.at_range_end(trials.coordinates)]), gradient)
        return ProfileTrials.pack(
            trials.coordinates, trials.s, trials.gradient, trials.hessian, extra
        )

    def extent(self, coordinates: Floats) -> Floats:
        return (
            self.sign * self.objective.box.ln_values(coordinates, self.units, [self._ln_theta])[0]
        )

    def _ln_theta(self, at: Place) -> Floats:
        """Of each problem's own parameter."""
        parameters = self.objective.box.parameters
        if len(self.parameter) < _MANY:
            return np.choose(self.parameter, [each.ln_value(at) for each in parameters])
        ln_theta = np.empty_like(at["size"])
        for index, parameter in enumerate(parameters):
            own = np.flatnonzero(self.parameter == index)
            if len(own):
                place = {
                    key: value[..., own] if np.ndim(value) else value for key, value in at.items()
                }
                ln_theta[..., own] = parameter.ln_value(place)
        return ln_theta

    def at_range_end(self, coordinates: Floats) -> Floats:
        """As `ProfileTrials.at_range_end`."""
        box = self.objective.box
        if not np.count_nonzero(box.at_bound(coordinates)):
            return np.zeros(len(self.sign))
        ln_value = self.sign * self.extent(coordinates)
        at_cap = ln_value >= np.log(box.caps[self.parameter, 0])
        at_zero = ln_value == -np.inf
        return self.sign * (at_cap.astype(float) - at_zero)

    def moved_to(self, coordinates: Floats, extent: Floats) -> Floats:
        """The coordinates, moved along the parameter's own axis to this extent."""
        box = self.objective.box
        return box.with_parameter_at(coordinates, self.units, self.parameter, self.sign * extent)


def minimise_at_fixed_parameter(
    problems: EndProblems, coordinates: Floats, extent: Floats | None = None
) -> ProfileTrials:
    """Lower S while θ stays as it is, until it is clear how S compares with the threshold.

    This is the reduced-gradient method: θ's own coordinate follows the others so as to keep θ
    fixed, and the solver sees the derivatives of S along that surface. θ is held at `extent`, or
    by default where the `coordinates` have it.
    """
    box = problems.objective.box
    start = problems.evaluate(coordinates)
    is_own_axis = np.arange(box.n_axes)[:, None] == box.own_axis[problems.parameter]
    identity = np.eye(box.n_axes)[:, :, None]
    # At an end of its range, θ is kept fixed by staying on the face of the box.
    on_face = (start.at_range_end != 0) & (extent is None)
    held = on_face & box.at_bound(start.coordinates)
    fixed_extent = start.extent if extent is None else extent

    def reduced(full: ProfileTrials, running: Ints | slice) -> Trials:
        """With the derivatives along the surface, and the full trials as extra rows."""
        own = is_own_axis[:, running]
        follows = own[:, None] * (full.extent_gradient / dot(full.extent_gradient, own))
        tangents = identity - np.where(on_face[running], identity * held[:, running], follows)
        gradient = dot(tangents, full.gradient[:, None])
        hessian_on_tangents = np.einsum("ijk,jbk->ibk", full.hessian, tangents)
        hessian = np.einsum("iak,ibk->abk", tangents, hessian_on_tangents)
        return Trials.pack(full.coordinates, full.s, gradient, hessian, extra=(full.rows,))

    def evaluate(proposed: Floats, running: Ints) -> Trials:
        chosen = problems.take(running)
        on_surface = chosen.moved_to(proposed, fixed_extent[running])
        return reduced(chosen.evaluate(np.where(on_face[running], proposed, on_surface)), running)

    def tolerance(s: Floats, running: Ints) -> Floats:
        gap, rise = abs(s - problems.threshold[running]), problems.rise[running]
        return np.where(gap < NEAR_THRESHOLD * rise, NEAR_PROFILE * rise, 0.2 * gap)

    descent = minimise(evaluate, reduced(start, slice(None)), box, tolerance, _MOST_STEPS)
    result = ProfileTrials(descent.best.extra, box.n_axes)
    # Sliding along a face may end in a corner, where θ is 0/0. The face decides.
    np.copyto(result.at_range_end, 1, where=start.at_range_end > 0)
    return result
