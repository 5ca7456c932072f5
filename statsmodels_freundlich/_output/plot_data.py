"""What the plots show of each isotherm, as plain arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._fitting.record import FittedIsotherms
from .._messages import listing
from .._tubes.screening import USED
from .._typing import Floats
from ..equations import sorbed_amount
from ..exceptions import InputError

# More isotherms than this cannot be told apart in one figure.
MOST_DRAWN = 100


class PlotData(NamedTuple):
    """One isotherm. Arrays of pairs have ce in their first row, and X in their second."""

    isotherm: int
    label: str
    #: Its row of the table of results.
    results: dict[str, Any]
    tubes: Floats
    excluded: Floats
    #: Those of the record, with ``sd`` (of log X) and ``residual``.
    points: pd.DataFrame
    #: ce, the fitted X, and the limits of its interval.
    curve: Floats


def choose(record: FittedIsotherms, chosen: Any) -> list[int]:
    """The fitted isotherms among those with the `chosen` label or labels; by default all."""
    labels = list(record.labels)
    wanted = labels if chosen is None else chosen if isinstance(chosen, list) else [chosen]
    if not 0 < len(wanted) <= MOST_DRAWN:
        raise InputError(
            f"A figure holds 1 to {MOST_DRAWN} isotherms. Choose with isotherms=[...]."
        )
    for label in wanted:
        if label not in labels:
            raise InputError(f"There is no isotherm {label!r}. The fit has {listing(labels, 12)}.")
    return [place for place in map(labels.index, wanted) if not record.failure[place]]


@np.errstate(all="ignore")
def plot_data(record: FittedIsotherms, alpha: float, isotherms: Iterable[int]) -> list[PlotData]:
    tubes, segments, estimates = (
        record.batch.tubes,
        record.batch.grouping.points.isotherms,
        record.estimates,
    )
    every_point = record.points().assign(
        sd=estimates.point_columns()["sigma"] * segments.spread(np.sqrt(record.error_scale.scale)),
        residual=estimates.standardised_residuals(),
    )
    pairs = np.array([tubes.ce, sorbed_amount(tubes.ci, tubes.ce, tubes.mass_per_volume)])
    finite, used, columns = (
        np.isfinite(pairs).all(axis=0),
        tubes.status == USED,
        record.columns(alpha),
    )
    drawn = []
    for isotherm in isotherms:
        points, own = (
            every_point.iloc[segments.span(isotherm)],
            (record.batch.isotherm == isotherm) & finite,
        )
        ce = np.geomspace(points.ce.min(), points.ce.max(), 60)
        drawn.append(
            PlotData(
                isotherm,
                record.label(isotherm),
                {name: values[isotherm] for name, values in columns.items()},
                pairs[:, own & used],
                pairs[:, own & ~used],
                points,
                np.vstack([ce, estimates.curve(isotherm, ce, alpha)]),
            )
        )
    return drawn
