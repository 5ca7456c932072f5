"""Findings and failures as data, and the thresholds past which a finding is made."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from .._typing import Floats, Ints, Mask

LEAST_DELTA = 0.30
LARGEST_GAMMA = 0.10
LACK_OF_FIT_LEVEL = 0.01
# c_ref is "well outside" the measured ce past this factor.
EXTRAPOLATION_FACTOR = 5.0
COMPUTED_CI = 0.003
# Points scatter "far more" than a single known γ accounts for past this factor in variance.
EXCESS_VARIANCE = 9.0
# In kg/L. A typical M/V past this is more likely grams over litres than a slurry.
DENSEST_LIKELY = 1.5
# The mass-balance fit "misses" a ce past this factor.
MISSED_FACTOR = 3.0
# A ce between these multiples of its ci is suspect if the γ do not explain it; past them, always.
CLEAR_RISE = (1.3, 2.0)
# The range of recovery that EU method C.18 accepts.
ACCEPTED_RECOVERY = (0.90, 1.10)


class Failure(IntEnum):
    """Why an isotherm has no fit; 0 stands for none."""

    NOTHING_SORBED = auto()
    TOO_FEW_POINTS = auto()
    EQUAL_CE = auto()
    ONE_SET = auto()
    NO_A_PRIORI = auto()
    BAD_WEIGHTS = auto()
    NO_LABEL = auto()
    BAD_VALUE = auto()
    TOO_FEW_FOR_FORM = auto()
    NO_CURVE = auto()
    UNDETERMINED = auto()
    ONLY_RELEASE = auto()
    RELEASING_LEVEL = auto()
    ONLY_CONTROLS = auto()


class Finding(NamedTuple):
    """One `kind` of `kinds.KINDS`, the isotherms that have it, and a value for each."""

    kind: str
    isotherms: Ints
    values: Floats
    #: Which one, where the kind covers several: a reason for exclusion, or a parameter.
    about: str = ""
    #: The positions in the table of the tubes in question, where it is about some.
    rows: Ints | None = None
    #: The simpler form at a limit, with {} for the value.
    equation: str = ""

    def among(self, kept: Mask) -> Finding:
        """The finding for those of its isotherms that are `kept`."""
        keep = kept[self.isotherms]
        return self._replace(isotherms=self.isotherms[keep], values=self.values[keep])


def found(
    kind: str, applies: Mask, values: Floats | None = None, about: str = ""
) -> Iterator[Finding]:
    """The finding for the isotherms to which it applies, if there are any."""
    if np.count_nonzero(applies):
        isotherms = np.flatnonzero(applies)
        each = np.broadcast_to(np.nan if values is None else values, applies.shape)
        yield Finding(kind, isotherms, each[isotherms], about)


def merged(findings: Iterable[Finding]) -> list[Finding]:
    """One finding in place of those that differ only in their isotherms."""
    alike: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        alike.setdefault((finding.kind, finding.about), []).append(finding)
    return [_as_one(parts) for parts in alike.values()]


def _as_one(parts: list[Finding]) -> Finding:
    rows = [part.rows for part in parts if part.rows is not None]
    return parts[0]._replace(
        isotherms=np.concatenate([part.isotherms for part in parts]),
        values=np.concatenate([part.values for part in parts]),
        rows=np.concatenate(rows) if rows else None,
    )


def well_outside(log_ce: Floats | float, least: Floats, most: Floats) -> Mask:
    """Whether a concentration is an extrapolation from this range; all are logarithms."""
    return np.maximum(least - log_ce, log_ce - most) > math.log10(EXTRAPOLATION_FACTOR)
