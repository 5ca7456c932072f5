"""What a lab can do, and which of its constraints stands in the way of a design."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from .._messages import joined, option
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
class Constraints:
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


def blocked_by(name: str, value: str) -> str:
    """The first sentence of a refusal: the constraint that no design can meet."""
    return f"No design is possible with this {option(name)} setting ({value})."


def refuse_ranges(constraints: Constraints, ci: Floats) -> NoReturn:
    """Say which constraint leaves no ratio with a wide enough range of `ci`, and what would do."""
    span, least_sorbed = constraints.span, f"{100 * constraints.min_delta:g} %"
    sorbs = constraints.allowed(ci, constraints.ratios)[0]
    # At each ratio that sorbs enough, the highest ce that a design's lowest level can have.
    lowest_ce = []
    for ratio, sorbing in zip(constraints.ratios, sorbs, strict=True):
        if constraints.is_wide(ci[sorbing]):
            can_be_lowest = sorbing & (ci * span <= ci[sorbing][-1] * (1 + ROUNDING))
            lowest_ce.append(constraints.ce(ci[can_be_lowest], ratio).max())
    if lowest_ce:
        remedies = [f"allow other ratios in {option('mass_per_volume')}"]
        remedies.append(f"lower {option('min_delta')}")
        if sorbs[:, -1].any():
            remedies.insert(0, f"raise the top of {option('ci_range')}")
        raise NoDesignError(
            f"{blocked_by('loq', f'{constraints.loq:g}')} No ratio of sorbent to solution keeps ce "
            f"above it over a {span:.3g}-fold range of ci, with at least {least_sorbed} sorbed. "
            f"You would need a {option('loq')} under {max(lowest_ce) / constraints.clearance:.3g}. "
            f"You can also {joined(remedies, 'or')}."
        )
    # δ falls as ci rises if N < 1, so the best range is then the lowest, and its top the worst.
    worst = np.array(ci[0] * span if constraints.exponent < 1 else ci[-1] / span)
    most = constraints.ratios.max()
    reached = fractional_decrease(worst, constraints.ce(worst, most))
    raise NoDesignError(
        f"{blocked_by('mass_per_volume', f'up to {most:g} kg/L')} Over a {span:.3g}-fold range of "
        f"ci, the fraction sorbed falls to {100 * reached:.3g} %, and {least_sorbed} is required. "
        f"{_needed_ratio(constraints, ci, worst)} You can also lower {option('min_delta')}, and "
        "check the design by simulation."
    )


def _needed_ratio(constraints: Constraints, ci: Floats, worst: Floats) -> str:
    left = (1 - constraints.min_delta) * worst
    sorbed = freundlich(left, constraints.kf, constraints.exponent, constraints.c_ref)
    needed = float(sorbed_amount(worst, left, 1) / sorbed)
    if not needed < MOST_RATIO:
        return f"That would take {needed:.3g} kg/L, which is too thick to shake."
    ratios = np.geomspace(1.01 * needed, MOST_RATIO, 100)
    usable = constraints.allowed(ci, ratios)[1]
    enough = ratios[[constraints.is_wide(ci[row]) for row in usable]]
    also = ""
    if constraints.loq and not len(enough):
        also = f", and also a {option('loq')} under the present {constraints.loq:g}"
    elif constraints.loq and enough[0] > ratios[0]:
        also = f", and about {enough[0]:.2g} kg/L to keep ce above the {option('loq')} as well"
    return f"That takes over {needed:.3g} kg/L{also}."
