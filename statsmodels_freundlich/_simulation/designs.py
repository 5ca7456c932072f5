"""The designs that a lab's limits allow, and the precision of each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
import pandas as pd

from .._tubes.grouping import Points, average
from .._tubes.runs import ROUNDING, Runs
from .._typing import Floats, Mask
from ..equations import equilibrium_concentration, fractional_decrease, freundlich, sorbed_amount
from ..exceptions import NoDesignError
from .expectation import expected_precision

# The highest ci of a design is at least this many times its lowest, if the lab's range allows.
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

    @property
    def span(self) -> float:
        return min(LEAST_SPAN, self.ci_range[1] / self.ci_range[0])

    @property
    def clearance(self) -> float:
        """The factor by which the lowest true ce must exceed the limit of quantification."""
        return 1 + _CLEARANCE * self.gamma_e

    def ce(self, ci: Floats, ratio: Floats | float) -> Floats:
        return equilibrium_concentration(ci, self.kf, self.exponent, ratio, self.c_ref)


@np.errstate(all="ignore")
def allowed_designs(limits: Limits, most_tubes: int) -> pd.DataFrame:
    """Every ratio, number of levels and number of replicates, over the widest usable ci."""
    ci = _round_values(*limits.ci_range)
    ce = limits.ce(ci, limits.ratios[:, None])
    sorbs = (fractional_decrease(ci, ce) >= limits.min_delta) & (ce < ci)
    usable = sorbs & (ce > limits.loq * limits.clearance)
    wide = [_is_wide(ci[row], limits) for row in usable]
    if not any(wide):
        _refuse(limits, ci, ce, sorbs)
    tables = [
        _at_ratio(limits, ratio, ci[row], most_tubes).assign(
            notes=_range_notes(ci[row], limits, sorbing)
        )
        for ratio, row, sorbing in zip(limits.ratios[wide], usable[wide], sorbs[wide], strict=True)
    ]
    designs = pd.concat(tables, ignore_index=True)
    single = designs["replicates"] == 1
    designs.loc[single, "notes"] += "; no replicates: errors a posteriori, no test of fit"
    return designs.assign(notes=designs["notes"].str.removeprefix("; "))


def _round_values(low: float, high: float) -> Floats:
    """The two ends, and every number of two significant digits between them."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
    values = np.array([float(f"{digits}e{power}") for power in powers for digits in range(10, 100)])
    # Closer than this to an end, a fit could take the two for one level.
    return np.r_[low, values[(values > 1.01 * low) & (values < high / 1.01)], high]


def _is_wide(ci: Floats, limits: Limits) -> bool:
    return bool(len(ci) and ci[-1] * (1 + ROUNDING) >= limits.span * ci[0])


def _at_ratio(limits: Limits, ratio: float, ci: Floats, most_tubes: int) -> pd.DataFrame:
    levels: list[tuple[float, ...]] = []
    replicates: list[int] = []
    for number in range(limits.min_levels, max(_MOST_LEVELS, limits.min_levels) + 1):
        even = np.geomspace(ci[0], ci[-1], number)
        nearest = ci[np.abs(np.log(even[:, None] / ci)).argmin(axis=1)]
        if len(set(nearest)) == number:
            counts = range(limits.min_replicates, most_tubes // number + 1)
            levels += [tuple(nearest.tolist())] * len(counts)
            replicates += counts
    if not levels:
        raise NoDesignError(
            f"The limit that binds is ci_range: {limits.min_levels} distinct levels do not fit "
            f"between {ci[0]:g} and {ci[-1]:g}. Widen it, or lower min_levels."
        )
    n_levels, per_level = np.array([len(each) for each in levels]), np.array(replicates)
    dosed, runs = np.concatenate(levels), Runs(n_levels)
    each = Runs(np.ones(len(dosed), np.intp))
    points = Points(
        *average(dosed, limits.ce(dosed, ratio), np.array(ratio), limits.c_ref, each),
        replicates=per_level.repeat(n_levels),
        isotherms=runs,
        solution=np.arange(len(dosed)),
    )
    gammas, df = (limits.gamma_i, limits.gamma_e), (n_levels - 1.0, n_levels * (per_level - 1.0))
    expected = expected_precision(points, limits.exponent, gammas, df, limits.c_ref)
    design = {"mass_per_volume": ratio, "n_levels": n_levels, "replicates": per_level}
    return pd.DataFrame(design | {"n_tubes": expected["n_tubes"], "levels": levels} | expected)


def _range_notes(ci: Floats, limits: Limits, sorbs: Mask) -> str:
    (low, high), notes = limits.ci_range, []
    if ci[0] > low:
        notes.append(f"lowest ci raised to {'clear the LOQ' if sorbs[0] else 'keep delta up'}")
    if ci[-1] < high:
        notes.append("highest ci lowered to keep delta up")
    if ci[-1] * (1 + ROUNDING) < 100 * ci[0]:
        notes.append("ci spans under two orders of magnitude")
    return "; ".join(notes)


def _refuse(limits: Limits, ci: Floats, ce: Floats, sorbs: Mask) -> NoReturn:
    """Say which limit leaves no ratio with a wide enough range of ci, and what would do."""
    (low, high), span, delta = limits.ci_range, limits.span, limits.min_delta
    over = f"over a {span:.3g}-fold range of ci"
    # At each ratio that sorbs enough, the highest ce that a design's lowest level can have.
    lowest_ce = [
        at_ratio[row & (ci * span <= ci[row][-1] * (1 + ROUNDING))].max()
        for at_ratio, row in zip(ce, sorbs, strict=True)
        if _is_wide(ci[row], limits)
    ]
    if lowest_ce:
        raise NoDesignError(
            f"The limit that binds is loq = {limits.loq:g}: at no ratio is ce clear of it {over} "
            f"while delta is at least {100 * delta:g} %. It takes a loq under "
            f"{max(lowest_ce) / limits.clearance:.3g}. Or widen ci_range upwards, allow other "
            "ratios in mass_per_volume, or lower min_delta."
        )
    # δ falls as ci rises if N < 1, so the best range is then the lowest, and its top the worst.
    worst = np.array(low * span if limits.exponent < 1 else high / span)
    left = (1 - delta) * worst
    needed = sorbed_amount(worst, left, 1) / freundlich(
        left, limits.kf, limits.exponent, limits.c_ref
    )
    most = limits.ratios.max()
    reached = fractional_decrease(worst, limits.ce(worst, most))
    raise NoDesignError(
        f"The limit that binds is mass_per_volume: at its highest, {most:g} kg/L, delta cannot be "
        f"kept over {100 * reached:.3g} % {over}, and {100 * delta:g} % is required. That takes "
        f"over {needed:.3g} kg/L. Or lower min_delta, and check the design by simulation."
    )
