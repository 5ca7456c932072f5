"""What a lab can do, and which of its limits stands in the way of a design."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from .._messages import option
from .._tubes.inputs import MOST_RATIO
from .._tubes.segments import ROUNDING
from .._typing import Floats, Mask
from ..equations import equilibrium_concentration, fractional_decrease, freundlich, sorbed_amount
from ..exceptions import NoDesignError

# δ and the LOQ may narrow a range of ci to this, but no further.
LEAST_SPAN = 10.0
_MOST_LEVELS = 20
# The lowest true ce clears the limit of quantification by so many of its standard deviations.
_CLEARANCE = 3.0


@dataclass(frozen=True)
class Limits:
    """A guess of the isotherm, and what the lab can do."""

    kf: float
    exponent: float
    gamma_i: float
    gamma_e: float
    c_ref: float
    ci_range: tuple[float, float]
    ratios: Floats
    loq: float
    min_delta: float
    min_levels: int
    min_replicates: int
    min_span: float

    @property
    def span(self) -> float:
        """The least ratio of a design's highest ci to its lowest."""
        return min(LEAST_SPAN, self.min_span, self.ci_range[1] / self.ci_range[0])

    @property
    def most_levels(self) -> int:
        return max(_MOST_LEVELS, self.min_levels)

    @property
    def clearance(self) -> float:
        """The factor by which the lowest true ce must exceed the limit of quantification."""
        return 1 + _CLEARANCE * self.gamma_e

    def ce(self, ci: Floats, ratio: Floats | float) -> Floats:
        return equilibrium_concentration(ci, self.kf, self.exponent, ratio, self.c_ref)

    def allowed(self, ci: Floats, ratios: Floats) -> tuple[Mask, Mask]:
        """In a row for each ratio: the `ci` that sorb enough, and those that also clear the LOQ."""
        ce = self.ce(ci, ratios[:, None])
        sorbs = (fractional_decrease(ci, ce) >= self.min_delta) & (ce < ci)
        return sorbs, sorbs & (ce > self.loq * self.clearance)

    def is_wide(self, ci: Floats) -> bool:
        return bool(len(ci) and ci[-1] * (1 + ROUNDING) >= self.span * ci[0])


def refuse_ranges(limits: Limits, ci: Floats) -> NoReturn:
    """Say which limit leaves no ratio with a wide enough range of `ci`, and what would do."""
    span, delta = limits.span, limits.min_delta
    over = f"over a {span:.3g}-fold range of ci"
    sorbs = limits.allowed(ci, limits.ratios)[0]
    # At each ratio that sorbs enough, the highest ce that a design's lowest level can have.
    lowest_ce = [
        limits.ce(ci[row & (ci * span <= ci[row][-1] * (1 + ROUNDING))], ratio).max()
        for ratio, row in zip(limits.ratios, sorbs, strict=True)
        if limits.is_wide(ci[row])
    ]
    if lowest_ce:
        widen = f"widen {option('ci_range')} upwards, " if sorbs[:, -1].any() else ""
        raise NoDesignError(
            f"The limit that binds is {option('loq')} = {limits.loq:g}: at no ratio is ce clear of "
            f"it {over} while delta is at least {100 * delta:g} %. It takes a {option('loq')} "
            f"under {max(lowest_ce) / limits.clearance:.3g}. Or {widen}allow other ratios in "
            f"{option('mass_per_volume')}, or lower {option('min_delta')}."
        )
    # δ falls as ci rises if N < 1, so the best range is then the lowest, and its top the worst.
    worst = np.array(ci[0] * span if limits.exponent < 1 else ci[-1] / span)
    most = limits.ratios.max()
    reached = fractional_decrease(worst, limits.ce(worst, most))
    raise NoDesignError(
        f"The limit that binds is {option('mass_per_volume')}: at its highest, {most:g} kg/L, "
        f"delta cannot be kept over {100 * reached:.3g} % {over}, and {100 * delta:g} % is "
        f"required. {_needed_ratio(limits, ci, worst)} Or lower {option('min_delta')}, and check "
        "the design by simulation."
    )


def _needed_ratio(limits: Limits, ci: Floats, worst: Floats) -> str:
    left = (1 - limits.min_delta) * worst
    sorbed = freundlich(left, limits.kf, limits.exponent, limits.c_ref)
    needed = float(sorbed_amount(worst, left, 1) / sorbed)
    if not needed < MOST_RATIO:
        return f"That would take {needed:.3g} kg/L, which is no slurry."
    ratios = np.geomspace(1.01 * needed, MOST_RATIO, 100)
    enough = ratios[[limits.is_wide(ci[row]) for row in limits.allowed(ci, ratios)[1]]]
    also = ""
    if limits.loq and not len(enough):
        also = f", and a {option('loq')} under the present {limits.loq:g} as well"
    elif limits.loq and enough[0] > ratios[0]:
        also = f", and about {enough[0]:.2g} kg/L to clear the {option('loq')} as well"
    return f"That takes over {needed:.3g} kg/L{also}."
