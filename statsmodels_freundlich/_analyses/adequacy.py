"""Whether a study was good enough, by the paper and by the test guideline."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from .._findings.finding import LARGEST_GAMMA, LEAST_DELTA
from .._fitting.record import FittedIsotherms
from .._tubes.blanks import LEAST_RELEASE, blank_release
from .._typing import Floats
from .._uncertainty.gammas import Estimate
from ..equations import fractional_decrease

_PAPER = "Boesten"
_GUIDELINE = "EU method C.18 (OECD 106)"


class Check(NamedTuple):
    name: str
    limit: str
    source: str
    #: The value must be at least this, and should be at least `preferred`; both negated if `most`.
    required: float
    preferred: float = -np.inf
    most: bool = False

    def verdicts(self, values: Floats) -> Floats:
        # Rounded, so that a design that meets a limit exactly is not failed by its last bit.
        signed = np.round(-values if self.most else values, 9)
        cases = [np.isnan(values), signed < self.required, signed < self.preferred]
        return np.select(cases, ["unknown", "fail", "marginal"], "pass")


_JUST_OVER = 1e-9
CHECKS = (
    Check("lowest delta", "at least 0.30", _PAPER, LEAST_DELTA),
    Check("gamma_i", "at most 0.10", _PAPER, -LARGEST_GAMMA, most=True),
    Check("gamma_e", "at most 0.10", _PAPER, -LARGEST_GAMMA, most=True),
    Check(
        "fraction sorbed",
        "over 0.20, preferably over 0.50",
        _GUIDELINE,
        0.2 + _JUST_OVER,
        0.5 + _JUST_OVER,
    ),
    Check("Kd x M/V", "over 0.3", _GUIDELINE, 0.3 + _JUST_OVER),
    Check("concentrations", "at least 5", _GUIDELINE, 5),
    Check("orders of magnitude", "preferably 2 or more", _GUIDELINE, -np.inf, 2),
    Check("replicates", "at least 2", _GUIDELINE, 2),
    Check("organic carbon", "at least 0.003", _GUIDELINE, 0.003),
    Check(
        "blank release",
        "preferably none; at most 0.05 of the lowest ce",
        "this package",
        -LEAST_RELEASE,
        0,
        most=True,
    ),
)


@np.errstate(all="ignore")
def check_values(record: FittedIsotherms) -> Floats:
    """A row for each isotherm, and a column for each of `CHECKS`."""
    tubes, grouping = record.batch.screened.tubes, record.batch.screened.grouping
    unknown = 1 if tubes.balanced else np.nan
    sets, rows = grouping.sets, grouping.set_rows
    # Tubes with ce >= ci count here: a level that sorbed nothing must not pass by dropping out.
    delta = unknown * sets.isotherms.min(
        sets.tubes.mean(fractional_decrease(tubes.ci[rows], sets.ce))
    )
    intended = tubes.ci if tubes.nominal is None else tubes.nominal
    # The levels are those that were fitted, without the blanks.
    fitted = record.batch.grouping
    segments, dosed = fitted.points.isotherms, ~np.isnan(fitted.points.delta)
    ci = np.where(dosed, unknown * fitted.point_tubes.mean(intended[fitted.rows]), np.nan)
    gammas = record.error_scale.gammas
    columns = [
        delta,
        _measured(gammas.for_ci),
        _measured(gammas.for_ce),
        delta,
        delta / (1 - delta),  # Kd·R = X·R/ce, by Eqs. 2 and 3
        segments.sum((fitted.opens_level & dosed) * 1.0),
        np.log10(-segments.least(-ci) / segments.least(ci)).round(2),
        sets.isotherms.min(sets.tubes.counts.astype(float)),
        record.carbon()[0],
        blank_release(tubes, record.batch.isotherm, grouping).share,
    ]
    return np.column_stack(np.broadcast_arrays(*columns))


def _measured(estimate: Estimate) -> Floats:
    return np.where(estimate.df > 0, np.sqrt(estimate.variance), np.nan)


def check_table(values: Floats, labels: pd.Index | None) -> pd.DataFrame:
    """The checks in long form, under the isotherms' `labels` where there are several."""
    verdicts = [check.verdicts(column) for check, column in zip(CHECKS, values.T, strict=True)]
    table = pd.DataFrame(
        {
            "check": [check.name for check in CHECKS] * len(values),
            "value": values.ravel(),
            "limit": [check.limit for check in CHECKS] * len(values),
            "verdict": np.column_stack(verdicts).ravel(),
            "source": [check.source for check in CHECKS] * len(values),
        },
        index=None if labels is None else labels.repeat(len(CHECKS)),
    )
    return table.set_index("check", append=labels is not None)
