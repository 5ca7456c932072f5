"""Isotherms of like length, laid side by side as the columns of rectangular arrays.

Shorter isotherms are padded with points of no weight. Each isotherm is measured in units of its
own, in which its c and X are near 1, so that a fit does not depend on the user's units.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._tubes.segments import Segments, changes
from .._typing import Floats, Ints, Mask

# The most points in a block, which bounds the memory.
_MOST_POINTS = 40_000


class Units(NamedTuple):
    """The units of each column, as multiples of the user's."""

    c: Floats
    x: Floats
    #: The logarithm of c_ref, in the column's unit of c.
    ln_c_ref: Floats

    def take(self, columns: Ints) -> Units:
        return Units(c=self.c[columns], x=self.x[columns], ln_c_ref=self.ln_c_ref[columns])


class Block:
    """The layout. Each estimator adds its own data, as arrays with the axes (point, column)."""

    units: Units
    #: The logarithm of each point's measured concentration.
    ln_c: Floats
    #: By column, a sum of squares that is rounding error.
    negligible_s: Floats
    #: By column, the number of different experiments: the most parameters that can be told apart.
    n_distinct: Ints

    def __init__(self, isotherms: Segments, members: Ints) -> None:
        #: The isotherm in each column.
        self.members = members
        self.counts: Ints = isotherms.counts[members]
        rank = np.arange(self.counts.max())[:, None]
        #: False for padding.
        self.real: Mask = rank < self.counts
        #: The position of each cell among all points. Padding repeats the isotherm's first point.
        self.positions: Ints = isotherms.starts[members] + np.where(self.real, rank, 0)

    @property
    def columns(self) -> Ints:
        return np.arange(len(self.members))

    def shared_groups(self, labels: Ints) -> Ints | None:
        """The cells' `labels`, numbered from 0; None if no two points of a column share one."""
        numbers = number_within_columns(labels)
        if (numbers.max(axis=0) + 1 < self.counts).any():
            return numbers
        return None

    def write_points(self, target: Floats, values: Floats, columns: Mask) -> None:
        """Copy the `values` of the cells in these `columns` to their places among all points."""
        cells = self.real & columns
        target[self.positions[cells]] = values[cells]


def number_within_columns(values: Floats) -> Ints:
    """Number the distinct values of each column from 0."""
    n_points, n_columns = values.shape
    order = values.argsort(axis=0)
    columns = np.arange(n_columns)
    is_new = changes(values[order, columns].T.ravel()).reshape(n_columns, n_points).T
    is_new[0] = False
    numbers = np.empty_like(order)
    numbers[order, columns] = is_new.cumsum(axis=0)
    return numbers


def of_like_length(counts: Ints, chosen: Mask) -> Iterator[Ints]:
    """The `chosen` isotherms, in sets that fit a block and would be at most half padding."""
    _, power_of_two = np.frexp(np.maximum(counts - 1, 4))
    for power in np.unique(power_of_two[chosen]):
        members = np.flatnonzero(chosen & (power_of_two == power))
        most = max(1, _MOST_POINTS // counts[members].max())
        for start in range(0, len(members), most):
            yield members[start : start + most]
