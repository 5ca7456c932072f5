"""What least squares is given, and the same laid out for arithmetic."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._optimisation.blocks import Block, Units, number_within_columns
from .._tubes.segments import Segments
from .._typing import Floats, Ints

# The unit of X, as a share of the typical X. A size well over 1 is searched on a log scale.
_UNIT_SHARE = 0.1


class CurvePoints(NamedTuple):
    """The points of all curves, in the order of the curves. Every number must be finite."""

    #: The concentration, or the time. It is positive.
    c: Floats
    #: The amount sorbed, of any sign.
    x: Floats
    #: Equal within a curve for points that share an error: a level, or the users of one ci.
    group: Ints
    curves: Segments


class KnownErrors(NamedTuple):
    """Σ, up to a factor: Σ[j,k] is shared_j·shared_k within a group, plus own_j² where j = k."""

    #: Standard deviations by point, in the unit of X. `own` is positive.
    own: Floats
    shared: Floats


class CurveBlock(Block):
    """Its arrays have the axes (point, column). S is in the same unit as for the user's X."""

    def __init__(
        self, points: CurvePoints, errors: KnownErrors | None, members: Ints, c_ref: float
    ) -> None:
        super().__init__(points.curves, members)
        ln_c, x = np.log(points.c[self.positions]), points.x[self.positions]
        precision = self.real / (1.0 if errors is None else errors.own[self.positions])
        # Large amounts weigh most, so c = 1 lies among them. Size and shape then correlate least.
        weights = np.where(x.any(axis=0), abs(x), 1) * self.real
        ln_c_unit = (weights * ln_c).sum(axis=0) / weights.sum(axis=0)
        x_unit = _UNIT_SHARE * weights.sum(axis=0) / self.counts
        self.units = Units(c=np.exp(ln_c_unit), x=x_unit, ln_c_ref=np.log(c_ref) - ln_c_unit)

        self.ln_c = ln_c - ln_c_unit
        self.x: Floats = x / x_unit
        #: What turns a residual in the block's unit into one in units of its own error.
        self.precision: Floats = precision * x_unit
        #: The groups, numbered from 0.
        self.group: Ints = number_within_columns(points.group[self.positions])
        #: The shared error over the point's own; None for unweighted least squares.
        self.loading = None if errors is None else errors.shared[self.positions] * precision
        #: S for a curve that is 0 everywhere, were no error shared.
        self.total_s: Floats = ((self.x * self.precision) ** 2).sum(axis=0)
        self.negligible_s = 1e-24 * (self.precision**2).sum(axis=0)
        self.n_distinct = number_within_columns(ln_c).max(axis=0) + 1
