"""What the balance fit is given, and the same laid out for arithmetic."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._tubes.segments import Segments, changes
from .._typing import Floats, Ints, Mask

# The most points in a block, which bounds the memory.
_BLOCK = 40_000
# Amounts are in units of the uptake that takes this share of a typical ce from the solution.
_WEAK = 0.1


class BalancePoints(NamedTuple):
    """What the curve is fitted to, in the order of the isotherms."""

    ln_ce: Floats
    ci: Floats
    mass_per_volume: Floats
    replicates: Ints
    #: Equal within an isotherm for the points of one ci measurement.
    solution: Ints
    isotherms: Segments


class Block:
    """Isotherms of like length as columns, each in its own units, and padded with weightless points."""

    def __init__(
        self, points: BalancePoints, members: Ints, gamma_i: Floats, gamma_e: Floats, c_ref: float
    ) -> None:
        self.members = members
        counts = points.isotherms.counts[members]
        rank = np.arange(counts.max())[:, None]
        self.real: Mask = rank < counts
        #: The position of each cell among the points.
        self.positions: Ints = points.isotherms.starts[members] + rank * self.real
        ln_ce, ci, ratio, replicates, solution = (column[self.positions] for column in points[:5])
        shares = self.real / counts
        ln_unit = (ln_ce * shares).sum(axis=0)
        ratio_unit = np.exp((np.log(ratio) * shares).sum(axis=0)) / _WEAK
        self.c_unit: Floats = np.exp(ln_unit)
        self.x_unit: Floats = self.c_unit / ratio_unit
        self.ln_c_ref: Floats = np.log(c_ref) - ln_unit
        ln_ce, ci = ln_ce - ln_unit, ci / self.c_unit
        precision = self.real * np.sqrt(replicates) / gamma_e
        #: ln ce, ci, R, 1/σe, γi·ci/σe, and the least D.
        self.columns: Floats = np.array(
            [ln_ce, ci, ratio / ratio_unit, precision, gamma_i * ci * precision, np.exp(ln_ce) / 2]
        )
        #: A sum of squares that is rounding error.
        self.negligible: Floats = 1e-22 * (precision * precision).sum(axis=0)
        #: The number of different experiments: the most parameters that can be told apart.
        self.distinct: Ints = _numbered(ci + 1j * ratio).max(axis=0) + 1
        numbers = _numbered(solution)
        #: Each point's solution, numbered from 0; None where no two points share one.
        self.solution = numbers if (numbers.max(axis=0) + 1 < counts).any() else None


def _numbered(values: Floats) -> Ints:
    """Number the distinct values of each column from 0."""
    order, column = values.argsort(axis=0), np.arange(values.shape[1])
    first = changes(values[order, column].T.ravel()).reshape(values.shape[::-1]).T
    first[0] = False
    numbers = np.empty_like(order)
    numbers[order, column] = first.cumsum(axis=0)
    return numbers


def alike(counts: Ints, chosen: Mask) -> Iterator[Ints]:
    """The `chosen` isotherms, in sets that fit a block and would be at most half padding."""
    octave = np.frexp(np.maximum(counts - 1, 4))[1]
    for each in np.unique(octave[chosen]):
        members = np.flatnonzero(chosen & (octave == each))
        most = max(1, _BLOCK // counts[members].max())
        for start in range(0, len(members), most):
            yield members[start : start + most]
