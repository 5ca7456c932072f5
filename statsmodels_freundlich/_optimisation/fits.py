"""The results of all blocks, gathered by isotherm and in the user's units."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._forms import Form
from .._typing import Floats, Ints, Mask
from .limits import LimitNote, limit_notes
from .minimum import Minimum, SearchFailure

_MOST_COEFFICIENTS = 2


class Located(NamedTuple):
    """Those of some isotherms that are in one block."""

    #: The number of the block, and its estimates.
    block: int
    minimum: Minimum
    #: Their positions among the isotherms that were asked for.
    entries: Ints
    #: Their columns in the block.
    columns: Ints


class ReachedLimit(NamedTuple):
    note: LimitNote
    isotherms: Ints
    #: A row for each of those isotherms, and a column for each {} in the note's equation.
    coefficients: Floats


class CurveFits(ABC):
    """One form, fitted to many isotherms. Arrays have a row for each, with NaN where it failed."""

    #: The estimates and their standard errors, with a column for each parameter.
    params: Floats
    se: Floats

    def __init__(self, form: Form, native: Mask) -> None:
        number = len(native)
        self.form = form
        self.native = native
        self.n_free: Ints = np.where(native, form.n_free(True), form.n_free(False))
        #: A `SearchFailure`. An isotherm with too few points is in no block.
        self.failure: Ints = np.full(number, int(SearchFailure.TOO_FEW_POINTS))
        #: The least S.
        self.s: Floats = np.full(number, np.nan)
        #: The limits that the estimate is at, as a set of bits; see `reached_limits`.
        self.limit: Ints = np.zeros(number, np.intp)
        #: The coefficients of the simpler form there.
        self.limit_coefficients: Floats = np.full((number, _MOST_COEFFICIENTS), np.nan)
        self._minima: list[Minimum] = []
        self._block_of = np.full(number, -1)
        self._column_of = np.full(number, -1)

    @abstractmethod
    def intervals(self, alpha: float = 0.05) -> tuple[Floats, Floats]:
        """The lower and upper ends of the profile intervals, shaped like `params`."""

    def add_block(self, minimum: Minimum, failure: Ints) -> tuple[Ints, Mask]:
        """Record a block. Returns its fitted isotherms, and which of its columns those are."""
        members = minimum.block.members
        fitted = failure == SearchFailure.NONE
        isotherms = members[fitted]
        self.failure[members] = failure
        self.s[isotherms] = minimum.best.s[fitted]
        self.limit[isotherms] = minimum.settled.limit[fitted]
        self._block_of[isotherms] = len(self._minima)
        self._column_of[isotherms] = np.flatnonzero(fitted)
        self._minima.append(minimum)
        for face in minimum.reached_faces():
            place = minimum.box.place(minimum.settled.coordinates, minimum.block.units)
            there = fitted & minimum.is_at(face.bit)
            for index, coefficient in enumerate(face.limit.coefficients):
                self.limit_coefficients[members[there], index] = coefficient(place)[there]
        return isotherms, fitted

    def reached_limits(self) -> Iterator[ReachedLimit]:
        """Each limit that some isotherms are at."""
        for native in np.unique(self.native[self.limit > 0]):
            for bit, note in limit_notes(self.form, native).items():
                isotherms = np.flatnonzero((self.limit & bit > 0) & (self.native == native))
                if len(isotherms):
                    coefficients = self.limit_coefficients[isotherms, : note.equation.count("{}")]
                    yield ReachedLimit(note=note, isotherms=isotherms, coefficients=coefficients)

    def locate(self, isotherms: Ints) -> Iterator[Located]:
        """Where the fitted ones among `isotherms`, which may repeat, are kept."""
        block_of, column_of = self._block_of[isotherms], self._column_of[isotherms]
        for block, minimum in enumerate(self._minima):
            entries = np.flatnonzero(block_of == block)
            if len(entries):
                yield Located(block, minimum, entries=entries, columns=column_of[entries])

    @np.errstate(all="ignore")
    def profile(self, isotherms: Ints, rise: Floats) -> tuple[Floats, Floats]:
        """The lower and upper ends at which the least S has risen by `rise`.

        All three have a row for each of `isotherms`, and a column for each parameter.
        """
        ends = np.full((2, *rise.shape), np.nan)
        for found in self.locate(isotherms):
            n_parameters = len(found.minimum.box.parameters)
            in_block = found.minimum.profile(found.columns, rise[found.entries, :n_parameters].T)
            ends[:, found.entries, :n_parameters] = in_block.swapaxes(1, 2)
        # Rounding must not put an estimate outside an interval of no width.
        lower, upper = ends
        params = self.params[isotherms]
        return np.where(lower > params, params, lower), np.where(upper < params, params, upper)
