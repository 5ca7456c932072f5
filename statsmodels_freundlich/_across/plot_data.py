"""What the plot of a regression across isotherms shows."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._figures.effects import EffectPlot
from .._messages import check_choice, joined, label_text
from .._typing import Floats
from ..exceptions import InputError
from .regression import IsothermRegression

_POINTS_ON_A_CURVE = 60
# A variable that is positive and spans more than this factor gets a logarithmic axis.
_WIDE_RANGE = 50


def effect_plot(regression: IsothermRegression, variable: str | None, alpha: float) -> EffectPlot:
    """The estimates against one variable, or against their labels if the formula has none."""
    design, response = regression.design, regression.response
    labels = [label_text(label) for label in regression.labels]
    values, y_title = regression.values, response.symbol
    categories: list[str] | None
    if variable is None:
        categories, x = labels, np.arange(len(labels), dtype=float)
        grid = np.array([-0.4, len(labels) - 0.6])
        rows = design.exog[[0, 0]]
    else:
        check_choice("variable", variable, design.variables)
        column = design.frame[variable]
        try:
            categories, x = None, _as_numbers(column)
            spacing = np.geomspace if _is_wide(x) else np.linspace
            grid = spacing(x.min(), x.max(), _POINTS_ON_A_CURVE)
            rows = _averaged_rows(regression, variable, grid)
        except InputError:  # labels, or numbers that the formula uses as labels
            codes, levels = pd.factorize(column, sort=True)
            categories, x = [label_text(level) for level in levels], codes.astype(float)
            grid = np.arange(len(levels), dtype=float)
            rows = _averaged_rows(regression, variable, levels)
        others = [name for name in design.variables if name != variable]
        if others:
            own_rows = _averaged_rows(regression, variable, column)
            values = values + (own_rows - design.exog) @ regression.fit.params
            y_title = f"{y_title}, adjusted for {joined(others)}"

    se = np.sqrt(regression.variance)
    return EffectPlot(
        x_title=variable or "",
        y_title=y_title,
        x=x,
        estimates=response.undo(np.array([values, values - se, values + se])),
        labels=labels,
        grid=grid,
        fit=response.undo(np.array(regression.fit.interval(rows, alpha))),
        categories=categories,
        fit_is_a_curve=categories is None or variable is None,
        log_x=categories is None and _is_wide(x),
        log_y=response.function is not None,
    )


def _as_numbers(column: pd.Series) -> Floats:
    if column.dtype.kind not in "fiu":
        raise InputError(f"{column.name} holds labels.")
    return column.to_numpy(float)


def _is_wide(x: Floats) -> bool:
    return bool(x.min() > 0 and x.max() > _WIDE_RANGE * x.min())


def _averaged_rows(regression: IsothermRegression, variable: str, values: Any) -> Floats:
    """The design at each of the values, averaged over the isotherms' other variables."""
    design = regression.design
    others = design.frame[design.variables]
    if len(design.variables) == 1:
        others = others.iloc[:1]
    new = others.iloc[np.tile(np.arange(len(others)), len(values))]
    new = new.assign(**{variable: np.repeat(np.asarray(values), len(others))})
    rows, _ = design.rows_for(new)
    return rows.reshape(len(values), len(others), -1).mean(axis=1)
