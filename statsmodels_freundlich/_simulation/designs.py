"""The designs that a lab's constraints allow, and the precision of each."""

from __future__ import annotations

import itertools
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
from .constraints import Constraints, blocked_by, refuse_ranges
from .expectation import expected_precision

# The steps in which a range of ci is narrowed. Precision is flat near the best range.
_MOST_CUTS = 8


@np.errstate(all="ignore")
def allowed_designs(
    constraints: Constraints, most_tubes: int, names: Sequence[str]
) -> pd.DataFrame:
    """Every ratio, number of levels and number of replicates, each over its best ranges of ci.

    ``cv`` and ``width`` are the worst CV and margin among the parameters in `names`.
    """
    ci = _round_values(*constraints.ci_range)
    sorbs, usable = constraints.allowed(ci, constraints.ratios)
    wide = [constraints.is_wide(ci[row]) for row in usable]
    if not any(wide):
        refuse_ranges(constraints, ci)
    tables = []
    for ratio, row, sorbing in zip(
        constraints.ratios[wide], usable[wide], sorbs[wide], strict=True
    ):
        ranges = _ranges(ci[row], constraints.min_span)
        parts = [_over_range(constraints, ratio, part, most_tubes) for part in ranges]
        found = [part for part in parts if part is not None]
        if found:
            own = _best_ranges(pd.concat(found, ignore_index=True), names)
            tables.append(own.assign(cut=_cuts(own.levels, ci[row], constraints, sorbing)))
    if not tables:
        raise NoDesignError(
            f"{blocked_by('min_levels', str(constraints.min_levels))} So many different "
            "concentrations do not fit in the range of ci that can be used. Lower it, or widen "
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
    numbers = itertools.product(powers, range(10, 100))
    values = np.array([float(f"{digits}e{power}") for power, digits in numbers])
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


def _over_range(
    constraints: Constraints, ratio: float, ci: Floats, most_tubes: int
) -> pd.DataFrame | None:
    levels: list[tuple[float, ...]] = []
    replicates: list[int] = []
    most_levels = min(constraints.most_levels, most_tubes // constraints.min_replicates)
    for number in range(constraints.min_levels, most_levels + 1):
        even = np.geomspace(ci[0], ci[-1], number)
        nearest = ci[np.abs(np.log(even[:, None] / ci)).argmin(axis=1)]
        if len(set(nearest)) == number:
            counts = range(constraints.min_replicates, most_tubes // number + 1)
            levels += [tuple(nearest.tolist())] * len(counts)
            replicates += counts
    if not levels:
        return None
    n_levels, per_level = np.array([len(each) for each in levels]), np.array(replicates)
    dosed, segments = np.concatenate(levels), Segments(n_levels)
    each = Segments(np.ones(len(dosed), np.intp))
    points = Points(
        *average(dosed, constraints.ce(dosed, ratio), np.array(ratio), constraints.c_ref, each),
        replicates=per_level.repeat(n_levels),
        isotherms=segments,
        solution=np.arange(len(dosed)),
    )
    expected = expected_precision(
        points,
        constraints.exponent,
        gammas=(constraints.gamma_i, constraints.gamma_e),
        gamma_df=(n_levels - 1.0, n_levels * (per_level - 1.0)),
        c_ref=constraints.c_ref,
    )
    design = {"mass_per_volume": ratio, "n_levels": n_levels, "replicates": per_level}
    return pd.DataFrame(design | {"n_tubes": expected["n_tubes"], "levels": levels} | expected)


def _cuts(levels: pd.Series, usable: Floats, constraints: Constraints, sorbs: Mask) -> list[str]:
    """Why each design's range of ci is narrower than the lab's."""
    low, high = constraints.ci_range
    aim = "keep ce above the LOQ" if sorbs[0] else "sorb enough"
    cuts = []
    for design in levels:
        least, most, reasons = design[0], design[-1], []
        if least == usable[0] > low:
            reasons.append(f"lowest ci raised to {aim}")
        if most == usable[-1] < high:
            reasons.append("highest ci lowered to sorb enough")
        if least > usable[0] or most < usable[-1]:
            reasons.append("range of ci narrowed for precision")
        cuts.append("; ".join(reasons))
    return cuts


def design_notes(design: Any, constraints: Constraints) -> str:
    """What to know about a row of `allowed_designs`."""
    rough = "so the CVs are rough and KF is biased"
    notes = [design.cut] if design.cut else []
    if design.levels[-1] * (1 + ROUNDING) < 100 * design.levels[0]:
        notes.append("ci spans under two orders of magnitude")
    if design.replicates == 1:
        notes.append("no replicates, so the errors come from the scatter and the fit is not tested")
    if design.delta_min < LEAST_DELTA:
        notes.append(f"under 30 % is sorbed, {rough}")
    if max(constraints.gamma_i, constraints.gamma_e) > LARGEST_GAMMA:
        notes.append(f"the CV of ci or ce is over 10 %, {rough}")
    if design.delta_max > 0.99 and not constraints.loq:
        notes.append("over 99 % is sorbed, and no LOQ was given")
    if design.mass_per_volume > 1:
        notes.append("over 1 kg of sorbent in a litre is hard to shake")
    return "; ".join(notes)
