"""What a column of temperatures changes about the fit of a file."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._across.thresholds import LEAST_STEP
from .._fitting.fit_isotherms import open_table
from .._forms import FORMS
from .._messages import option
from .._reading.clues.headers import parse_header
from .._reading.reading import Reading
from .._tubes.columns import Columns
from .._tubes.inputs import read_inputs
from .settings import Settings


def isotherm_columns(attrs: Mapping[str, Any]) -> list[str]:
    """The columns that name the isotherms. Each temperature has isotherms of its own."""
    by, temperature = list(attrs["by"]), attrs.get("temperature_column")
    if temperature is None or temperature in by:
        return by
    return [*by, temperature]


def settings_for(reading: Reading, settings: Settings) -> Settings:
    """Choose the linear form if there is one point for each temperature, and no form was given."""
    tubes = reading.tubes
    if tubes is None or "temperature_column" not in tubes.attrs:
        return settings
    if "form" in settings.given or settings.method == "wls":
        return settings
    steps = np.diff(np.unique(tubes["temperature"].dropna()))
    if (steps < LEAST_STEP).any():  # an isotherm whose tubes each have their own reading
        return settings
    columns = Columns(tubes)
    inputs = read_inputs(columns, **tubes.attrs["options"])
    table = open_table(columns, inputs, isotherm_columns(tubes.attrs), pool=False)
    if table.whole().grouping.points.isotherms.counts.max() > 1:
        return settings
    return replace(settings, forms=(FORMS["linear"],))


def temperature_remedy(reading: Reading) -> str:
    """For a file in which no isotherm can be fitted; empty unless it has several temperatures."""
    tubes = reading.tubes
    if tubes is None:
        return ""
    if "temperature_column" in tubes.attrs:
        return (
            "Give all tubes of one isotherm the same temperature. If there is only one "
            f"concentration at each temperature, give {option('form', 'linear')}."
        )
    for name in (*tubes.attrs["by"], *tubes.attrs["unused"]):
        is_temperature = parse_header(name).condition == "temperature"
        if is_temperature and name in tubes and tubes[name].nunique() > 1:
            return (
                f"Column {name!r} holds several temperatures. For the enthalpy of sorption, one "
                f"tube at each temperature is enough: give {option('temperature', name)}."
            )
    return ""
