"""What the plots show of each isotherm, as plain arrays."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._display.numbers import decimals, rounded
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
    #: The estimates, in a line of text.
    caption: str
    #: NaN without native solute.
    epc0: float
    tubes: Floats
    excluded: Floats
    #: Those of the record, with ``residual``.
    points: dict[str, Floats]
    #: The pairs along each point's standard deviation.
    bars: Floats
    #: ce, the fitted X, and the ends of its interval.
    curve: Floats

    @property
    def needs_linear_x(self) -> bool:
        """Whether a logarithmic X would hide a tube that was used, or all of the curve."""
        return bool((self.tubes[1] <= 0).any() or not (self.curve[1] > 0).any())

    def rescaled(self, factor: float) -> PlotData:
        """With every X multiplied by `factor`, for another unit."""
        by_row = np.array([[1], [factor], [factor], [factor]])
        amounts = {
            name: self.points[name] * factor for name in ("X", "X_fitted") if name in self.points
        }
        return self._replace(
            tubes=self.tubes * by_row[:2],
            excluded=self.excluded * by_row[:2],
            points=self.points | amounts,
            bars=self.bars * by_row[:2, :, None],
            curve=self.curve * by_row,
        )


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
    tubes, estimates, columns = record.batch.tubes, record.estimates, record.columns(alpha)
    points = {name: values.to_numpy() for name, values in record.points().items()}
    points["residual"], bars = estimates.standardised_residuals(), estimates.error_bars()
    pairs = np.array([tubes.ce, sorbed_amount(tubes.ci, tubes.ce, tubes.mass_per_volume)])
    finite, used = np.isfinite(pairs).all(axis=0), tubes.status == USED
    drawn = []
    for isotherm in isotherms:
        span = record.batch.grouping.points.isotherms.span(isotherm)
        own = (record.batch.isotherm == isotherm) & finite
        ce = np.geomspace(points["ce"][span].min(), points["ce"][span].max(), 60)
        caption = [
            f"{each.symbol} = {(rounded if each.dimension else decimals)(value)}"
            for each in record.parameters
            if not np.isnan(value := columns[each.name][isotherm])
        ]
        drawn.append(
            PlotData(
                isotherm=isotherm,
                label=record.label(isotherm),
                caption=", ".join(caption),
                epc0=columns["epc0"][isotherm] if "epc0" in columns else np.nan,
                tubes=pairs[:, own & used],
                excluded=pairs[:, own & ~used],
                points={name: values[span] for name, values in points.items()},
                bars=bars[..., span],
                curve=np.vstack([ce, estimates.curve(isotherm, ce, alpha)]),
            )
        )
    return drawn
