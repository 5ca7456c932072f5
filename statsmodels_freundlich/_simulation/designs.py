"""The designs that a lab's limits allow, and the precision of each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._findings.finding import LARGEST_GAMMA, LEAST_DELTA
from .._messages import option
from .._tubes.grouping import Points, average
from .._tubes.segments import ROUNDING, Segments
from .._typing import Floats, Mask
from ..exceptions import NoDesignError
from .expectation import expected_precision
from .lab_limits import Limits, refuse_ranges

# The steps in which a range of ci is narrowed. Precision is flat near the best range.
_MOST_CUTS = 8


@np.errstate(all="ignore")
def allowed_designs(limits: Limits, most_tubes: int, names: Sequence[str]) -> pd.DataFrame:
    """Every ratio, number of levels and number of replicates, each over its best ranges of ci.

    ``cv`` and ``width`` are the worst CV and margin among the parameters in `names`.
    """
    ci = _round_values(*limits.ci_range)
    sorbs, usable = limits.allowed(ci, limits.ratios)
    wide = [limits.is_wide(ci[row]) for row in usable]
    if not any(wide):
        refuse_ranges(limits, ci)
    tables = []
    for ratio, row, sorbing in zip(limits.ratios[wide], usable[wide], sorbs[wide], strict=True):
        ranges = _ranges(ci[row], limits.min_span)
        parts = [_over_range(limits, ratio, part, most_tubes) for part in ranges]
        if found := [part for part in parts if part is not None]:
            own = _best_ranges(pd.concat(found, ignore_index=True), names)
            tables.append(own.assign(cut=_cuts(own.levels, ci[row], limits, sorbing)))
    if not tables:
        raise NoDesignError(
            f"The limit that binds is {option('min_levels')}: {limits.min_levels} distinct levels "
            "do not fit in the range of ci that can be used. Lower it, or widen "
            f"{option('ci_range')}."
        )
    return pd.concat(tables, ignore_index=True)


def _best_ranges(designs: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    designs["cv"] = designs[[f"{name}_cv" for name in names]].max(axis=1)
    designs["width"] = designs[[f"{name}_margin" for name in names]].max(axis=1)
    best = designs.groupby(["n_levels", "replicates"])[["cv", "width"]].idxmin()
    return designs.loc[np.unique(best)]


def _round_values(low: float, high: float) -> Floats:
    """The two ends, and every number of two significant digits between them."""
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)))
    values = np.array([float(f"{digits}e{power}") for power in powers for digits in range(10, 100)])
    # Closer than this to an end, a fit could take the two for one level.
    return np.r_[low, values[(values > 1.01 * low) & (values < high / 1.01)], high]


def _ranges(ci: Floats, min_span: float) -> list[Floats]:
    """The usable `ci`, and those with some cut off either end, down to `min_span`."""
    slack = ci[-1] / ci[0] / min_span
    steps = min(math.ceil(math.log(slack, 1.3)), _MOST_CUTS) if slack > 1 + ROUNDING else 0
    factors = np.geomspace(1, max(slack, 1), steps + 1)
    ends = set()
    for step, factor in enumerate(factors):
        low = ci.searchsorted(ci[0] * factor * (1 + ROUNDING), "right") - 1
        for high in ci.searchsorted(ci[-1] / factors[: steps + 1 - step] * (1 - ROUNDING)):
            ends.add((low, high))
    return [ci[low : high + 1] for low, high in sorted(ends)]


def _over_range(limits: Limits, ratio: float, ci: Floats, most_tubes: int) -> pd.DataFrame | None:
    levels: list[tuple[float, ...]] = []
    replicates: list[int] = []
    for number in range(
        limits.min_levels, min(limits.most_levels, most_tubes // limits.min_replicates) + 1
    ):
        even = np.geomspace(ci[0], ci[-1], number)
        nearest = ci[np.abs(np.log(even[:, None] / ci)).argmin(axis=1)]
        if len(set(nearest)) == number:
            counts = range(limits.min_replicates, most_tubes // number + 1)
            levels += [tuple(nearest.tolist())] * len(counts)
            replicates += counts
    if not levels:
        return None
    n_levels, per_level = np.array([len(each) for each in levels]), np.array(replicates)
    dosed, segments = np.concatenate(levels), Segments(n_levels)
    each = Segments(np.ones(len(dosed), np.intp))
    points = Points(
        *average(dosed, limits.ce(dosed, ratio), np.array(ratio), limits.c_ref, each),
        replicates=per_level.repeat(n_levels),
        isotherms=segments,
        solution=np.arange(len(dosed)),
    )
    gammas, df = (limits.gamma_i, limits.gamma_e), (n_levels - 1.0, n_levels * (per_level - 1.0))
    expected = expected_precision(points, limits.exponent, gammas, df, limits.c_ref)
    design = {"mass_per_volume": ratio, "n_levels": n_levels, "replicates": per_level}
    return pd.DataFrame(design | {"n_tubes": expected["n_tubes"], "levels": levels} | expected)


def _cuts(levels: pd.Series, usable: Floats, limits: Limits, sorbs: Mask) -> list[str]:
    """Why each design's range of ci is narrower than the lab's."""
    low, high = limits.ci_range
    raised = f"lowest ci raised to {'clear the LOQ' if sorbs[0] else 'keep delta up'}"

    def reasons(least: float, most: float) -> str:
        notes = {
            raised: least == usable[0] > low,
            "highest ci lowered to keep delta up": most == usable[-1] < high,
            "range of ci narrowed for precision": least > usable[0] or most < usable[-1],
        }
        return "; ".join(note for note, applies in notes.items() if applies)

    return [reasons(each[0], each[-1]) for each in levels]


def design_notes(design: Any, limits: Limits) -> str:
    """What to know about a row of `allowed_designs`."""
    rough = "so the CVs are rough and KF is biased"
    narrow = design.levels[-1] * (1 + ROUNDING) < 100 * design.levels[0]
    notes = {
        design.cut: design.cut,
        "ci spans under two orders of magnitude": narrow,
        "no replicates: errors a posteriori, no test of fit": design.replicates == 1,
        f"delta under 30 %, {rough}": design.delta_min < LEAST_DELTA,
        f"a gamma over 10 %, {rough}": max(limits.gamma_i, limits.gamma_e) > LARGEST_GAMMA,
        "over 99 % is sorbed, and no LOQ was given": design.delta_max > 0.99 and not limits.loq,
        "over 1 kg of sorbent in a litre is hard to shake": design.mass_per_volume > 1,
    }
    return "; ".join(note for note, applies in notes.items() if applies)
