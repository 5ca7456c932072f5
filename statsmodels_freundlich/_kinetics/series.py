"""Sort the rows into series, decide which can be fitted, and give their errors.

Every q of a series is worked out from one ci, and so shares the error of that measurement. With R
for M/V, the covariance of the amounts is taken as

    Σ[j,k] = γi²·ci_j·ci_k/(R_j·R_k) where j and k have the same ci,
             plus γe²·max(ce_j, 0.1·ci_j)²/R_j² where j = k.

The size of the errors comes from the scatter, so only γi/γe matters, and γe is set to 1.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._findings.phrases import both_gammas, name_rows
from .._least_squares.points import CurvePoints, KnownErrors
from .._messages import check_choice, label_text, option
from .._tubes.columns import Columns
from .._tubes.grouping import RECOVERED_CI_STEP
from .._tubes.inputs import read_gammas
from .._tubes.labels import Isotherms, group_keys
from .._tubes.screening import RECOVERED_ZERO
from .._tubes.segments import Segments, changes, split
from .._tubes.solutions import CI_STEP
from .._typing import Floats, Ints, Mask, PerTube
from ..exceptions import InputError
from .amounts import Amounts, read_amounts

#: γi/γe, unless both are given.
USUAL_GAMMA_RATIO = 0.5
#: A ce under this share of ci is known no better than one at this share.
LEAST_CE_SHARE = 0.1
#: Every form has two parameters, and one more time is needed to test it.
LEAST_TIMES = 3
AT_START, BLANK, CONTROL = "time is 0", "blank", "control without sorbent"
UNLABELLED = "missing label of the series"


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """The rows of a table, and the points of each series in the order of their times."""

    amounts: Amounts
    #: Which series each row belongs to.
    series: Isotherms
    #: By row, why it is not fitted; "" if it is a point.
    reasons: np.ndarray
    #: By point, its position among the rows.
    rows: Ints
    #: How the points fall into series.
    segments: Segments
    gamma_i: float | None
    gamma_e: float | None

    def __len__(self) -> int:
        return len(self.series)

    @property
    def has_balance(self) -> bool:
        return self.amounts.balance is not None

    @property
    def gamma_ratio(self) -> float:
        if self.gamma_i is None or self.gamma_e is None:
            return USUAL_GAMMA_RATIO
        return self.gamma_i / self.gamma_e

    @cached_property
    def time(self) -> Floats:
        return self.amounts.time[self.rows]

    @cached_property
    def q(self) -> Floats:
        return self.amounts.q[self.rows]

    @cached_property
    def n_times(self) -> Ints:
        """By series, the number of different times."""
        is_new = changes(self.time) | changes(self.segments.codes())
        return self.count(self.rows[is_new])

    @cached_property
    def first_time(self) -> Floats:
        return self.segments.min(self.time)

    @cached_property
    def last_time(self) -> Floats:
        return self.segments.max(self.time)

    @cached_property
    def shown(self) -> Ints:
        """The series to show people: a label with only blanks or controls is not one."""
        is_aside = (self.reasons == BLANK) | (self.reasons == CONTROL)
        series = np.flatnonzero(self.count(~is_aside))
        return series if len(series) else np.arange(len(self))

    def count(self, rows: Ints | Mask) -> Ints:
        """By series, how many of these rows it has."""
        return np.bincount(self.series.codes[rows], minlength=len(self))

    def label(self, series: int) -> str:
        """Empty for the one series of a table without labels."""
        return "" if self.series.labels is None else label_text(self.series.labels[series])

    def name_rows(self, rows: Ints | Mask) -> str:
        return name_rows(self.amounts.inputs.rows[rows].unique())

    @cached_property
    def enough_times(self) -> Mask:
        return self.n_times >= LEAST_TIMES

    @cached_property
    def fitted_points(self) -> Mask:
        """By point, whether its series has enough times to be given to the engine."""
        return self.enough_times[self.segments.codes()]

    @cached_property
    def curve_points(self) -> CurvePoints:
        kept = self.fitted_points
        return CurvePoints(
            c=self.time[kept],
            x=self.q[kept],
            group=self._groups()[kept],
            curves=Segments(np.where(self.enough_times, self.segments.counts, 0)),
        )

    @cached_property
    def errors(self) -> KnownErrors | None:
        """Σ of the `curve_points`; None for q and t alone."""
        balance, rows = self.amounts.balance, self.rows[self.fitted_points]
        if balance is None:
            return None
        ci, ce, ratio = balance.ci[rows], balance.ce[rows], balance.ratio[rows]
        return KnownErrors(
            own=np.maximum(ce, LEAST_CE_SHARE * ci) / ratio, shared=self.gamma_ratio * ci / ratio
        )

    def _groups(self) -> Ints:
        """By point, a number that is equal for those that share an error."""
        values, balance = self.amounts.inputs.values, self.amounts.balance
        points, first = np.arange(len(self.rows)), changes(self.segments.codes())
        if balance is None:
            if "level" not in values:
                return points
            points, first = split(points, first, self.time)
            points, first = split(points, first, values["level"][self.rows])
        elif "solution" in values:
            points, first = split(points, first, values["solution"][self.rows])
        else:
            step = RECOVERED_CI_STEP if balance.ci_recovered else CI_STEP
            points, first = split(points, first, balance.ci[self.rows], step)
        groups = np.empty_like(points)
        groups[points] = first.cumsum()
        return groups


def open_series(
    data: pd.DataFrame,
    by: Any,
    per_row: Mapping[str, PerTube],
    *,
    extracted: bool = False,
    gamma_i: float | None = None,
    gamma_e: float | None = None,
    invalid: str = "drop",
) -> SeriesTable:
    """Resolve and check the options of `fit_kinetics`."""
    check_choice("invalid", invalid, ("drop", "raise"))
    if not len(data):
        raise InputError("There is nothing to fit: the data have no rows.")
    columns = Columns(data)
    series = Isotherms.from_keys(group_keys(columns, "by", by), len(data))
    amounts = read_amounts(columns, per_row, extracted, series.codes)
    gamma_i, gamma_e = read_gammas(gamma_i, gamma_e)
    _check_gammas(gamma_i, gamma_e, amounts)

    reasons = _reasons(amounts, series.unlabelled)
    used = np.flatnonzero(reasons == "")
    rows = used[np.lexsort([amounts.q[used], amounts.time[used], series.codes[used]])]
    table = SeriesTable(
        amounts=amounts,
        series=series,
        reasons=reasons,
        rows=rows,
        segments=Segments.from_codes(series.codes[rows], len(series)),
        gamma_i=gamma_i,
        gamma_e=gamma_e,
    )
    unusable = (reasons != "") & (reasons != AT_START)
    if invalid == "raise" and unusable.any():
        raise InputError(
            f"With {option('invalid', 'raise')} every row must be usable, but these are not: "
            f"{rows_by_reason(table, reasons, unusable)}. Correct them, or use "
            f"{option('invalid', 'drop')}."
        )
    return table


def rows_by_reason(table: SeriesTable, reasons: np.ndarray, chosen: Mask) -> str:
    """Such as "missing ce (rows 3, 4); blank (row 9)"."""
    parts = []
    for reason in dict.fromkeys(reasons[chosen]):
        parts.append(f"{reason} ({table.name_rows(chosen & (reasons == reason))})")
    return "; ".join(parts)


def _check_gammas(gamma_i: float | None, gamma_e: float | None, amounts: Amounts) -> None:
    if amounts.balance is None and (gamma_i is not None or gamma_e is not None):
        raise InputError(
            f"{both_gammas()} need concentrations and M/V, and this is a fit of q and t alone. "
            "Leave them out. The errors then come from the scatter of the points."
        )
    if gamma_e == 0:
        raise InputError(
            f"{option('gamma_e')} is 0, which would leave no room for scatter within a series. "
            "Give a positive CV, or leave it out."
        )


def _reasons(amounts: Amounts, unlabelled: Mask | None) -> np.ndarray:
    values, balance = amounts.inputs.values, amounts.balance
    # The first rule that applies to a row gives its reason.
    rules: list[tuple[str, Mask]] = []
    if balance is not None:
        no_solute = RECOVERED_ZERO * abs(balance.ce) if balance.ci_recovered else 0
        rules.append((BLANK, balance.ci <= no_solute))
        rules.append((CONTROL, (balance.ratio == 0) & (amounts.time != 0)))
    rules.append((AT_START, amounts.time == 0))
    if unlabelled is not None:
        rules.append((UNLABELLED, unlabelled))
    for name, column in values.items():
        is_label = column.dtype.kind != "f"
        rules.append((f"missing {name}", column < 0 if is_label else np.isnan(column)))
    if balance is not None:
        rules.append(("ce < 0", balance.ce < 0))
    rules.append(("q cannot be worked out", ~np.isfinite(amounts.q)))

    reasons = np.full(len(amounts.time), "", object)
    for reason, applies in reversed(rules):
        reasons[applies] = reason
    return reasons
