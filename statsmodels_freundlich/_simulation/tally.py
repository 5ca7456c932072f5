"""Running totals over simulated fits, which add up across blocks of work."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._typing import Floats, Ints
from .._uncertainty.distributions import t_quantile

_ALPHA = 0.05
_PERCENTILES = np.array([0.025, 0.5, 0.975])


@dataclass
class Moments:
    """Of values near a known centre, which keeps the sums from cancelling."""

    centre: float
    count: int = 0
    total: float = 0.0
    squares: float = 0.0

    def add(self, values: Floats) -> None:
        deviations = values - self.centre
        self.count += len(values)
        self.total += float(deviations.sum())
        self.squares += float(np.square(deviations, out=deviations).sum())

    def merge(self, other: Moments) -> None:
        self.count += other.count
        self.total += other.total
        self.squares += other.squares

    @property
    def mean(self) -> float:
        return self.centre + self.total / self.count if self.count else np.nan

    @property
    def sd(self) -> float:
        if self.count < 2:
            return np.nan
        return (max(self.squares - self.total**2 / self.count, 0) / (self.count - 1)) ** 0.5


@dataclass
class Tally:
    """One parameter in one case."""

    estimates: Moments
    first_over_second: Moments = field(default_factory=lambda: Moments(1.0))
    covered: int = 0
    #: Percentiles need every standard error; single precision halves what that costs.
    errors: list[Floats] = field(default_factory=list)
    percentiles: Sequence[float] = (np.nan, np.nan, np.nan)
    intervals: int = 0

    def merge(self, other: Tally) -> None:
        self.estimates.merge(other.estimates)
        self.first_over_second.merge(other.first_over_second)
        self.covered += other.covered
        self.errors += other.errors

    def close(self) -> None:
        """Keep only the percentiles of the standard errors; nothing can be merged in after."""
        if not self.errors:
            return
        errors, self.errors = np.concatenate(self.errors), []
        finite = np.isfinite(errors)
        self.intervals = int(np.count_nonzero(finite))
        if self.intervals:
            places = _PERCENTILES * (self.intervals - 1)
            ranks = np.array([places, np.ceil(places)], np.intp)
            below, above = _ranked(errors if finite.all() else errors[finite], ranks)
            self.percentiles = (below + (above - below) * (places % 1)).tolist()

    def summary(self, true_sd: float) -> dict[str, float]:
        self.close()
        lower, median, upper = (value / true_sd for value in self.percentiles)
        return {
            "cv_ratio_lower": lower,
            "cv_ratio_median": median,
            "cv_ratio_upper": upper,
            "coverage": self.covered / self.intervals if self.intervals else np.nan,
            "n_no_interval": self.estimates.count - self.intervals,
            "first_fit_ratio_mean": self.first_over_second.mean,
            "first_fit_ratio_sd": self.first_over_second.sd,
        }


def _ranked(values: Floats, ranks: Ints) -> Floats:
    """`np.sort(values)[ranks]` for single-precision values from 0 up, without sorting them all."""
    # Such floats are in the order of their bits, whose upper half therefore makes a histogram.
    bins = np.right_shift(values.view(np.int32), 16, dtype=np.intp)
    bins -= bins.min()
    counts = np.bincount(bins)
    holding = counts.cumsum().searchsorted(ranks, "right")
    wanted = np.zeros(len(counts), bool)
    wanted[holding] = True
    skipped = (counts * ~wanted).cumsum()[holding]
    return np.sort(values[wanted.take(bins)])[ranks - skipped]


def count_covered(miss: Floats, sd: Floats, df: Floats) -> int:
    """How many 95 % intervals reach as far as their estimate misses the truth."""
    distance = np.abs(miss) / sd
    # Only a distance between the narrowest and the widest quantile needs its own.
    most, least = np.ceil(4 * np.fmax.reduce(df)) / 4, np.floor(4 * np.fmin.reduce(df)) / 4
    narrowest, widest = _quantile(most), _quantile(least)  # rounded outwards, to be cached
    certain = distance <= narrowest
    if narrowest == widest:
        return int(np.count_nonzero(certain))
    doubtful = np.flatnonzero(~(certain | (distance > widest)))
    own = t_quantile(np.broadcast_to(df, miss.shape)[doubtful], _ALPHA)
    return int(np.count_nonzero(certain) + np.count_nonzero(distance[doubtful] <= own))


@functools.lru_cache
def _quantile(df: float) -> float:
    return float(t_quantile(df, _ALPHA))
