"""Whether a study was good enough, by Boesten's criteria and by the test guideline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._findings.finding import ACCEPTED_RECOVERY, LARGEST_GAMMA, LEAST_DELTA
from .._fitting.record import FittedIsotherms
from .._fitting.tube_table import Batch
from .._tubes.blanks import LEAST_RELEASE, blank_release
from .._typing import Floats
from .._uncertainty.gammas import GammaEstimate
from ..equations import fractional_decrease

_BOESTEN = "Boesten"
_GUIDELINE = "EU method C.18 (OECD 106)"
_JUST_OVER = 1e-9


class Check(NamedTuple):
    #: As programs know it.
    name: str
    #: As people read it.
    title: str
    #: The requirement, in words.
    limit: str
    source: str
    #: A value outside `least` to `most` fails.
    least: float = -np.inf
    most: float = np.inf
    #: And one outside this narrower range is marginal.
    preferred_least: float = -np.inf
    preferred_most: float = np.inf

    def verdicts(self, values: Floats) -> Floats:
        # Rounded, so that a design that meets a threshold exactly is not failed by its last bit.
        values = np.round(values, 9)
        fails = (values < self.least) | (values > self.most)
        marginal = (values < self.preferred_least) | (values > self.preferred_most)
        return np.select(
            [np.isnan(values), fails, marginal], ["unknown", "fail", "marginal"], "pass"
        )


CHECKS = (
    Check("lowest delta", "Lowest fraction sorbed", "at least 0.30", _BOESTEN, least=LEAST_DELTA),
    Check("gamma_i", "CV of ci (γi)", "at most 0.10", _BOESTEN, most=LARGEST_GAMMA),
    Check("gamma_e", "CV of ce (γe)", "at most 0.10", _BOESTEN, most=LARGEST_GAMMA),
    Check(
        "fraction sorbed",
        "Lowest fraction sorbed",
        "over 0.20, preferably over 0.50",
        _GUIDELINE,
        least=0.2 + _JUST_OVER,
        preferred_least=0.5 + _JUST_OVER,
    ),
    Check("Kd x M/V", "Lowest Kd × M/V", "over 0.3", _GUIDELINE, least=0.3 + _JUST_OVER),
    Check("concentrations", "Number of concentrations", "at least 5", _GUIDELINE, least=5),
    Check(
        "orders of magnitude",
        "Orders of magnitude of ci",
        "preferably 2 or more",
        _GUIDELINE,
        preferred_least=2,
    ),
    Check("replicates", "Fewest replicates", "at least 2", _GUIDELINE, least=2),
    Check("organic carbon", "Organic carbon fraction", "at least 0.003", _GUIDELINE, least=0.003),
    Check(
        "blank release",
        "Release in the blanks",
        "preferably none; at most 0.05 of the lowest ce",
        "this package",
        most=LEAST_RELEASE,
        preferred_most=0,
    ),
)
_RECOVERY = Check(
    "control recovery",
    "Recovery in the controls",
    "0.90 to 1.10",
    _GUIDELINE,
    least=ACCEPTED_RECOVERY[0],
    most=ACCEPTED_RECOVERY[1],
)


def checks_of(record: FittedIsotherms) -> tuple[Check, ...]:
    """The recovery is checked only where there are controls."""
    return CHECKS if record.batch.table.controls is None else (*CHECKS, _RECOVERY)


@np.errstate(all="ignore")
def check_values(record: FittedIsotherms) -> Floats:
    """A row for each isotherm, and a column for each of `checks_of` the record."""
    screened = record.batch.screened
    sets, gammas = screened.grouping.sets, record.error_scale.gammas
    delta = _lowest_delta(screened)
    n_levels, orders_of_magnitude = _levels(record.batch)
    values = {
        "lowest delta": delta,
        "gamma_i": _measured(gammas.for_ci),
        "gamma_e": _measured(gammas.for_ce),
        "fraction sorbed": delta,
        "Kd x M/V": delta / (1 - delta),  # Kd·R = X·R/ce, by Eqs. 2 and 3
        "concentrations": n_levels,
        "orders of magnitude": orders_of_magnitude,
        "replicates": sets.isotherms.min(sets.tubes.counts.astype(float)),
        "organic carbon": record.carbon()[0],
        "blank release": blank_release(screened.tubes, screened.isotherm, screened.grouping).share,
    }
    if screened.table.controls is not None:
        values["control recovery"] = screened.table.controls.recovery[screened.span]
    columns = [values[check.name] for check in checks_of(record)]
    return np.column_stack(np.broadcast_arrays(*columns))


def _lowest_delta(screened: Batch) -> Floats:
    """Tubes with ce >= ci count: a level that sorbed nothing must not pass by dropping out."""
    if not screened.tubes.balanced:
        return np.full(len(screened), np.nan)
    sets, ci = screened.grouping.sets, screened.tubes.ci[screened.grouping.set_rows]
    return sets.isotherms.min(sets.tubes.mean(fractional_decrease(ci, sets.ce)))


def _levels(fitted: Batch) -> tuple[Floats, Floats]:
    """How many levels were fitted, without the blanks, and the orders of magnitude of their ci."""
    tubes, grouping = fitted.screened.tubes, fitted.grouping
    segments, dosed = grouping.points.isotherms, ~np.isnan(grouping.points.delta)
    n_levels = segments.sum((grouping.opens_level & dosed).astype(float))
    if not tubes.balanced:
        return n_levels, np.full(len(fitted), np.nan)
    intended = tubes.ci if tubes.nominal is None else tubes.nominal
    ci = np.where(dosed, grouping.point_tubes.mean(intended[grouping.rows]), np.nan)
    return n_levels, np.log10(segments.greatest(ci) / segments.least(ci)).round(2)


def _measured(estimate: GammaEstimate) -> Floats:
    return np.where(estimate.df > 0, np.sqrt(estimate.variance), np.nan)


def check_table(values: Floats, labels: pd.Index | None) -> pd.DataFrame:
    """The `check_values` in long form, under the isotherms' `labels` where there are several."""
    n_isotherms, n_checks = values.shape
    checks = (*CHECKS, _RECOVERY)[:n_checks]
    verdicts = [check.verdicts(column) for check, column in zip(checks, values.T, strict=True)]
    table = pd.DataFrame(
        {
            "check": [check.name for check in checks] * n_isotherms,
            "value": values.ravel(),
            "limit": [check.limit for check in checks] * n_isotherms,
            "verdict": np.column_stack(verdicts).ravel(),
            "source": [check.source for check in checks] * n_isotherms,
        },
        index=None if labels is None else labels.repeat(n_checks),
    )
    return table.set_index("check", append=labels is not None)
