"""What the mass-balance fit is given, and the same laid out for arithmetic."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._optimisation.blocks import Block, Units, number_within_columns
from .._tubes.segments import Segments
from .._typing import Floats, Ints

# The unit of X is the uptake that takes this share of a typical ce from the solution.
_WEAK_SORPTION = 0.1


class BalancePoints(NamedTuple):
    """What the curve is fitted to, in the order of the isotherms."""

    ln_ce: Floats
    ci: Floats
    mass_per_volume: Floats
    replicates: Ints
    #: Equal within an isotherm for the points of one ci measurement.
    solution: Ints
    isotherms: Segments


class Measurements(NamedTuple):
    """In the units of a block, with the axes (point, trial). σe is γe/√U, the error of ln ce."""

    ln_ce: Floats
    ci: Floats
    #: R, the mass per volume.
    ratio: Floats
    #: 1/σe, or 0 for padding.
    precision: Floats
    #: γi·ci/σe.
    ci_error: Floats
    #: ce/2, under which D is not taken.
    least_d: Floats


class BalanceBlock(Block):
    def __init__(
        self, points: BalancePoints, members: Ints, gamma_i: Floats, gamma_e: Floats, c_ref: float
    ) -> None:
        super().__init__(points.isotherms, members)
        ln_ce = points.ln_ce[self.positions]
        ratio = points.mass_per_volume[self.positions]
        shares = self.real / self.counts
        ln_c_unit = (ln_ce * shares).sum(axis=0)
        c_unit = np.exp(ln_c_unit)
        ratio_unit = np.exp((np.log(ratio) * shares).sum(axis=0)) / _WEAK_SORPTION
        self.units = Units(c=c_unit, x=c_unit / ratio_unit, ln_c_ref=np.log(c_ref) - ln_c_unit)

        self.ln_c = ln_ce - ln_c_unit
        ci = points.ci[self.positions] / c_unit
        precision = self.real * np.sqrt(points.replicates[self.positions]) / gamma_e
        measurements = Measurements(
            ln_ce=self.ln_c,
            ci=ci,
            ratio=ratio / ratio_unit,
            precision=precision,
            ci_error=gamma_i * ci * precision,
            least_d=np.exp(self.ln_c) / 2,
        )
        self._measurements = np.array(measurements)
        self._solutions = self.shared_groups(points.solution[self.positions])
        self.negligible_s = 1e-22 * (precision * precision).sum(axis=0)
        # As complex numbers, pairs of ci and R can be sorted and compared.
        self.n_distinct = number_within_columns(ci + 1j * ratio).max(axis=0) + 1

    def measurements(self, columns: Ints) -> Measurements:
        return Measurements(*self._measurements.take(columns, axis=2))

    def solutions(self, columns: Ints) -> Ints | None:
        """Each point's solution, numbered from 0; None where no two points share one."""
        return None if self._solutions is None else self._solutions[:, columns]
