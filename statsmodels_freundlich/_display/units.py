"""The units of the parameters."""

from __future__ import annotations


def unit_of(dimension: str, ce_unit: str | None) -> str:
    """For a `Parameter.dimension`."""
    amount, _, volume = (ce_unit or "").partition("/")
    if volume == "L":
        units = {"X": f"{amount}/kg", "1/c": f"L/{amount}", "c": f"{amount}/L"}
    else:
        ce = ce_unit or "unit of ce"
        units = {"X": f"{ce} × L/kg", "1/c": f"per {ce}", "c": ce}
    return (units | {"X/c": "L/kg", "": ""})[dimension]
