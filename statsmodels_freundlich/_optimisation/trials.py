"""Coordinates that were tried, each with the quadratic model of S around it."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from .._typing import Floats, Ints, Mask

AnyTrials = TypeVar("AnyTrials", bound="Trials")


class Trials:
    """Near a trial, S(coordinates + step) ≈ s + 2·gradient′·step + step′·hessian·step.

    So `gradient` and `hessian` are half of those of S, as is usual in least squares. The
    attributes are views of one array, `rows`, which has a column for each trial. Searches choose
    among trials at every step, and this makes that a single operation. `extra` has any further
    rows that the caller wants carried along.
    """

    __slots__ = ("coordinates", "extra", "gradient", "hessian", "n_axes", "rows", "s")

    def __init__(self, rows: Floats, n_axes: int) -> None:
        hessian_start = 2 * n_axes + 1
        hessian_end = hessian_start + n_axes * n_axes
        self.rows = rows
        self.n_axes = n_axes
        self.coordinates = rows[:n_axes]
        self.s = rows[n_axes]
        self.gradient = rows[n_axes + 1 : hessian_start]
        self.hessian = rows[hessian_start:hessian_end].reshape(n_axes, n_axes, -1)
        self.extra = rows[hessian_end:]

    @classmethod
    def pack(
        cls: type[AnyTrials],
        coordinates: Floats,
        s: Floats,
        gradient: Floats,
        hessian: Floats,
        extra: tuple[Floats, ...] = (),
    ) -> AnyTrials:
        n_axes = len(coordinates)
        rows = [coordinates, s[None], gradient, hessian.reshape(n_axes * n_axes, -1), *extra]
        return cls(np.concatenate(rows), n_axes)

    def __len__(self) -> int:
        return len(self.s)

    def copy(self: AnyTrials) -> AnyTrials:
        return type(self)(self.rows.copy(), self.n_axes)

    def take(self: AnyTrials, chosen: Ints) -> AnyTrials:
        return type(self)(self.rows.take(chosen, axis=1), self.n_axes)

    def where(self: AnyTrials, kept: Mask, other: Trials) -> AnyTrials:
        """These trials where they are `kept`, and elsewhere the `other` ones."""
        return type(self)(np.where(kept, self.rows, other.rows), self.n_axes)

    def put(self, chosen: Ints, new: Trials) -> None:
        self.rows[:, chosen] = new.rows
