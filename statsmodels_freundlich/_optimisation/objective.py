"""What an estimator must say about its S, and the starting values that follow from that."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from .._typing import Floats, Ints, Mask
from .blocks import Block
from .box import Box
from .trials import Trials

# Arrays of this many points stay in the processor's cache.
_CHUNK = 8_000
# A Kronecker sequence: the fractional parts of multiples of irrational numbers cover a cube
# evenly, and unlike random numbers are the same in every run.
_EVENLY_SPREAD = np.sqrt([[2], [3], [7], [11], [13], [19]]) * np.arange(1, 73) % 1


class Objective(ABC):
    """S for the isotherms of a block. `columns` says which isotherm each trial is for."""

    def __init__(self, box: Box, block: Block) -> None:
        self.box = box
        self.block = block

    @abstractmethod
    def s_and_derivatives(
        self, coordinates: Floats, columns: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """S, half its gradient, and half its Hessian in the Gauss-Newton approximation."""

    @abstractmethod
    def matching_size(self, coordinates: Floats, columns: Ints, points: Mask | bool) -> Floats:
        """The size at which each trial's shape gives these `points` about their measured X."""

    @abstractmethod
    def fits_badly(self, best: Trials) -> Mask:
        """By column, whether the curve is so far from the points that S may have other minima."""

    def __call__(self, coordinates: Floats, columns: Ints) -> Trials:
        width = max(1, _CHUNK // len(self.block.real))
        chunks = []
        for start in range(0, max(len(columns), 1), width):
            chunk = slice(start, start + width)
            s, gradient, hessian = self.s_and_derivatives(coordinates[:, chunk], columns[chunk])
            s[~np.isfinite(s + hessian.sum(axis=(0, 1)))] = np.inf
            chunks.append(Trials.pack(coordinates[:, chunk], s, gradient, hessian))
        if len(chunks) == 1:
            return chunks[0]
        return Trials(np.concatenate([each.rows for each in chunks], axis=1), self.box.n_axes)

    def usual_starts(self, columns: Ints) -> Floats:
        """The form's own starting shapes, each in turn for all of these columns."""
        n_shapes = self.box.starts.shape[1]
        coordinates = self.box.starts.repeat(len(columns), axis=1)
        return self._sized(coordinates, np.tile(columns, n_shapes), points=True)

    def scattered_starts(self, columns: Ints, count: int) -> Floats:
        """`count` shapes that bend and cross zero anywhere among the points, in the same order.

        Each passes through one of the points, since the best curve may miss the others by far.
        """
        box = self.box
        shares = _EVENLY_SPREAD[: box.n_axes, :count]
        n_shapes = shares.shape[1]
        shares = shares.repeat(len(columns), axis=1)
        columns = np.tile(columns, n_shapes)
        units = self.block.units.take(columns)
        measured = self.block.ln_c[:, columns]
        # For each axis, a concentration within the measured range or a little outside it.
        ln_c = measured.min(axis=0) + np.ptp(measured, axis=0) * (1.2 * shares - 0.1)
        coordinates = shares * box.upper
        for index, parameter in enumerate(box.parameters):
            if parameter.dimension in ("c", "1/c"):
                ln_value = parameter.powers.of_c * ln_c[box.own_axis[index]]
                which = np.full(len(columns), index)
                coordinates = box.with_parameter_at(coordinates, units, which, ln_value)
        distance = abs(measured - ln_c[0])
        return self._sized(coordinates, columns, points=distance == distance.min(axis=0))

    def _sized(self, coordinates: Floats, columns: Ints, points: Mask | bool) -> Floats:
        size = self.matching_size(coordinates, columns, points)
        coordinates[0] = np.fmin(np.log1p(size), self.box.upper[0])
        return coordinates
