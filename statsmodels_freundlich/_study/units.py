"""Choose the units in which a file's results are shown."""

from __future__ import annotations

import math

import numpy as np

from .._display.units import Units
from .._reading.units import factor
from .._typing import Floats

# In kg/L. Up to this the sorbent is dosed like a char or a resin, whose papers write mg/g.
_LIGHT_DOSE = 0.02


def is_lightly_dosed(mass_per_volume: Floats | None) -> bool:
    """Whether the typical M/V, given in kg/L, is only a few g/L."""
    if mass_per_volume is None:
        return False
    dosed = mass_per_volume[mass_per_volume > 0]
    return len(dosed) > 0 and bool(np.median(dosed) <= _LIGHT_DOSE)


def file_units(
    ce_unit: str | None, sorbed_unit: str | None, mass_per_volume: Floats | None
) -> Units:
    """The file's own unit of X if it has one, and otherwise per kg or per gram.

    It is per gram for a light dose, and for concentrations per mL.
    `mass_per_volume` is in kg/L, and None for a table of ce and X alone.
    """
    if ce_unit is None:
        if mass_per_volume is None:
            return Units(sorbed="unit of X", ratio="unit of X per unit of ce")
        return Units()

    amount, _, volume = ce_unit.partition("/")
    volumes_per_litre = factor("L", volume)
    if volumes_per_litre is None:
        return Units(ce=ce_unit, sorbed=f"{ce_unit} × L/kg")

    shown_amount, amount_factor = amount, 1.0
    # Labs that write µg/mL write µg/g, and mL/g is the same number as L/kg.
    is_per_millilitre = math.isclose(volumes_per_litre, 1000)
    mass = "g" if is_per_millilitre or is_lightly_dosed(mass_per_volume) else "kg"
    if sorbed_unit is not None:
        own_amount, _, own_mass = sorbed_unit.partition("/")
        if (own_factor := factor(amount, own_amount)) and factor("kg", own_mass):
            shown_amount, amount_factor, mass = own_amount, own_factor, own_mass

    per_mass = factor(mass, "kg")
    assert per_mass is not None
    ratio, ratio_factor = f"L/{mass}", per_mass
    if is_per_millilitre and mass == "g":
        ratio, ratio_factor = "mL/g", 1.0
    return Units(
        ce=ce_unit,
        sorbed=f"{shown_amount}/{mass}",
        sorbed_factor=float(f"{volumes_per_litre * amount_factor * per_mass:.14g}"),
        ratio=ratio,
        ratio_factor=ratio_factor,
    )
