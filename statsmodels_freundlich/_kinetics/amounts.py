"""From the user's columns to a time and an amount sorbed for each row."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._messages import either, label_text, option
from .._tubes.columns import Columns, as_positive
from .._tubes.inputs import Inputs
from .._tubes.labels import encode
from .._tubes.screening import impossible_values
from .._typing import Floats, Ints, PerTube
from ..exceptions import InputError

_DOSE = ("mass", "volume", "mass_per_volume")
_OF_THE_BALANCE = ("ci", "ce", "sorbed")
_LABELS = ("level", "solution")
_CLOCK = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d")
# A row agrees with a recovered M/V if the balance holds to this share of the largest q.
_BALANCE_SLACK = 0.03
_LEAST_AGREEING = 0.8


@dataclass(frozen=True)
class Balance:
    """By row: q = (ci − ce)/ratio."""

    ci: Floats
    ce: Floats
    #: M/V.
    ratio: Floats
    #: Whether ci was worked out from ce and q, and so differs between rows by rounding.
    ci_recovered: bool


@dataclass(frozen=True)
class Amounts:
    #: The columns that are used, as they were given.
    inputs: Inputs
    time: Floats
    q: Floats
    #: None for q and t alone.
    balance: Balance | None


@np.errstate(all="ignore")
def read_amounts(
    columns: Columns, given: Mapping[str, PerTube], extracted: bool, series: Ints
) -> Amounts:
    """`given` has the per-row keywords of `fit_kinetics`, and `series` each row's series."""
    if not isinstance(extracted, bool | np.bool_):
        raise InputError(f"extracted={extracted!r:.60} is not an option. Give True or False.")
    size = len(series)
    values = {"time": _read_times(columns, given.get("time"))}
    for name, value in _columns_to_use(columns, given, bool(extracted)).items():
        if name in _LABELS:
            values[name] = encode(columns.labels(name, value))[0]
            continue
        numbers = columns.numbers(name, value)
        if numbers.ndim == 0 and name in ("ce", "sorbed"):
            raise InputError(f"{name} is a single number. Give one value for each row.")
        if numbers.ndim == 0:
            numbers = np.full(size, as_positive(name, numbers))
        values[name] = numbers
    inputs = Inputs(values=values, size=size, index=columns.index, extracted=bool(extracted))
    _refuse_impossible(inputs)

    balance = _balance(inputs, series)
    q = values["sorbed"] if balance is None else (balance.ci - balance.ce) / balance.ratio
    return Amounts(inputs=inputs, time=values["time"], q=q, balance=balance)


def _has_column(columns: Columns, name: str) -> bool:
    return columns.data is not None and name in columns.data.columns


def _read_times(columns: Columns, time: PerTube) -> Floats:
    if time is None:
        time = "t" if _has_column(columns, "t") and not _has_column(columns, "time") else "time"
    if not isinstance(time, str) and np.ndim(time) == 0:
        raise InputError("time is a single value. Give the name of the column of contact times.")
    cells = columns.labels("time", time).dropna()
    if len(cells) and cells.dtype.kind not in "fiu":
        first = cells.iloc[0]
        if isinstance(first, datetime.timedelta | np.timedelta64):
            raise InputError(
                "The times are timedeltas, so the rate constant would have no unit. Give plain "
                "numbers in a unit of your choice, such as time.dt.total_seconds() / 60."
            )
        if isinstance(first, datetime.date | datetime.time) or _CLOCK.search(str(first)):
            raise InputError(
                f"The times look like times of day or dates ({first}). Give the time since the "
                "sorbent met the solution, as a plain number such as 30 for 30 minutes."
            )
    return columns.numbers("time", time)


def _columns_to_use(
    columns: Columns, options: Mapping[str, PerTube], extracted: bool
) -> dict[str, PerTube]:
    """Two of ci, ce and q with M/V make a balance, and so do all three without it."""
    given = {name: value for name, value in options.items() if value is not None}
    given.pop("time", None)
    if "mass_per_volume" in given and ("mass" in given or "volume" in given):
        raise InputError(
            "There are two ways to get M/V. Give mass and volume, or mass_per_volume, not both."
        )
    has_dose = "mass_per_volume" in given or ("mass" in given and "volume" in given)
    if "sorbed" not in given:
        if extracted:
            raise InputError(
                f"{option('extracted', True)} is for a q that was measured. Give that as "
                f"{option('sorbed')}."
            )
        if not has_dose:
            raise InputError(
                "There is no way to get M/V. Give both mass and volume (kg and L, or g and mL), "
                "or mass_per_volume. If you have only the amount sorbed, give it as sorbed."
            )
        return {"ci": "ci", "ce": "ce"} | given

    q_alone: dict[str, PerTube] = {
        name: given[name] for name in ("sorbed", "level") if name in given
    }
    if extracted:
        return q_alone
    if not has_dose:
        if "ci" in given and "ce" in given:
            return {name: value for name, value in given.items() if name not in _DOSE}
        return q_alone
    if "ci" in given and "ce" in given:
        raise InputError(
            "ci, ce, sorbed and M/V were all given, but each follows from the others. Leave out "
            "sorbed."
        )
    for name in ("ce", "ci"):
        if name in given:
            return given
    for name in ("ce", "ci"):
        if _has_column(columns, name):
            return given | {name: name}
    return q_alone


def _refuse_impossible(inputs: Inputs) -> None:
    time = inputs.values["time"]
    leave_out = either("set it to NaN to leave that row out", "leave it out with --exclude-rows")
    wrong_times = np.flatnonzero((time < 0) | np.isinf(time))
    if len(wrong_times):
        row = wrong_times[0]
        raise InputError(
            f"The time is {time[row]:g} in row {label_text(inputs.rows[row])}, but a contact time "
            "cannot be negative or infinite. Count it from the moment when the sorbent met the "
            f"solution. Correct it, or {leave_out}."
        )
    for name, wrong, rule in impossible_values(inputs):
        if wrong.any():
            row = wrong.argmax()
            raise InputError(
                f"{name} is {inputs.values[name][row]:g} in row {label_text(inputs.rows[row])}, "
                f"but must be {rule}. Correct it, or {leave_out}."
            )


def _balance(inputs: Inputs, series: Ints) -> Balance | None:
    values = inputs.values
    if "mass" in values:
        ratio = values["mass"] / values["volume"]
    elif "mass_per_volume" in values:
        ratio = values["mass_per_volume"]
    elif all(name in values for name in _OF_THE_BALANCE):
        ratio = _recovered_ratio(inputs, series)
    else:
        return None
    ci = values["ci"] if "ci" in values else values["ce"] + ratio * values["sorbed"]
    ce = values["ce"] if "ce" in values else values["ci"] - ratio * values["sorbed"]
    return Balance(ci=ci, ce=ce, ratio=ratio, ci_recovered="ci" not in values)


def _recovered_ratio(inputs: Inputs, series: Ints) -> Floats:
    """The one M/V of each series that turns ci − ce into q."""
    q, decrease = inputs.values["sorbed"], inputs.values["ci"] - inputs.values["ce"]

    def over_series(values: Floats, statistic: str) -> Floats:
        finite = pd.Series(np.where(np.isfinite(values), values, np.nan))
        return finite.groupby(series).transform(statistic).to_numpy()

    ratio = over_series(decrease / q, "median")
    gap = abs(decrease / ratio - q) / over_series(abs(q), "max")
    agreeing = over_series(np.where(np.isnan(gap), np.nan, gap <= _BALANCE_SLACK), "mean")
    unsteady = (agreeing < _LEAST_AGREEING) | (ratio <= 0)
    if unsteady.any():
        row = np.where(unsteady, np.nan_to_num(gap), -1).argmax()
        raise InputError(
            "M/V cannot be recovered, because (ci − ce)/sorbed is not one positive number within "
            f"each series: see row {label_text(inputs.rows[row])}. Give mass and volume in place "
            "of sorbed. Or leave out ci and ce, to fit sorbed and time alone."
        )
    return ratio
