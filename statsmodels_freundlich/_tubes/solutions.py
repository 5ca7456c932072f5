"""The ci measurements, and which of them are one and the same."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints
from ..exceptions import InputError
from .segments import ROUNDING, Segments, changes, split, stable_order

# Values of ci this close were computed from one stock, not measured apart.
CI_STEP = 0.005


class Solutions(NamedTuple):
    """One entry for each ci measurement of each isotherm, in the order of the isotherms."""

    isotherm: Ints
    ci: Floats
    nominal: Floats | None
    label: Ints | None

    def take(self, rows: Ints) -> Solutions:
        return Solutions._make(None if column is None else column[rows] for column in self)

    @classmethod
    def join(cls, parts: Sequence[Solutions]) -> Solutions:
        columns = []
        for pieces in zip(*parts, strict=True):
            columns.append(None if pieces[0] is None else np.concatenate(pieces))
        return cls._make(columns)

    def identify(self, scope: Ints) -> Ints:
        """Number the entries, alike where they are one measurement; `scope` is by isotherm."""
        within = scope[self.isotherm]
        rows = stable_order(within)
        first = changes(within[rows])
        for key in (self.ci, self.nominal) if self.label is None else (self.label,):
            if key is not None:
                rows, first = split(rows, first, key)
        identity = np.empty_like(rows)
        identity[rows] = first.cumsum() - 1
        return identity

    def link(self, scope: Ints) -> Ints:
        """As `identify`, where a scope holds several isotherms, whose labels may clash."""
        identity = self.identify(scope)
        if self.label is not None and len(identity):
            rows = stable_order(identity)
            alike = Segments.from_first(changes(identity[rows]))
            low, high = alike.min(self.ci[rows]), alike.max(self.ci[rows])
            clashes = np.flatnonzero(high > low * (1 + CI_STEP + ROUNDING))
            if len(clashes):
                clash = clashes[0]
                raise InputError(
                    f"One solution label stands for ci = {low[clash]:g} in one isotherm and "
                    f"{high[clash]:g} in another, but a label marks one measurement. Give each "
                    "measurement a label of its own, or leave out solution."
                )
        return identity

    def merge(self, identity: Ints) -> Solutions:
        """One entry for each identity, at the mean of its concentrations."""
        sizes = np.bincount(identity)
        example = np.empty_like(sizes)
        example[identity] = np.arange(len(identity))
        nominal = None if self.nominal is None else np.bincount(identity, self.nominal) / sizes
        return self.take(example)._replace(
            ci=np.bincount(identity, self.ci) / sizes, nominal=nominal
        )
