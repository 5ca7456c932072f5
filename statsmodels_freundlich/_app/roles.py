"""What the page calls each role of a column, and the units that its menu offers."""

from typing import NamedTuple


class Role(NamedTuple):
    #: At the head of a column.
    short: str
    #: In a menu.
    title: str
    units: tuple[str, ...] = ()


_CONCENTRATIONS = ("mg/L", "ug/L", "ng/L", "g/L", "mol/L", "mmol/L", "umol/L", "Bq/L")
_AMOUNTS = ("mg/g", "mg/kg", "ug/g", "ug/kg", "mmol/g", "mmol/kg", "umol/g", "Bq/kg")

#: Those that a user can give to a column, in the order of the menu.
CHOSEN_ROLES = {
    "ci": Role("ci", "Initial concentration (ci)", _CONCENTRATIONS),
    "ce": Role("ce", "Equilibrium concentration (ce)", _CONCENTRATIONS),
    "mass": Role("mass", "Mass of sorbent", ("g", "mg", "kg")),
    "volume": Role("volume", "Volume of solution", ("mL", "L", "uL")),
    "sorbed": Role("X", "Sorbed amount (X, qe)", _AMOUNTS),
    "mass_per_volume": Role("M/V", "Sorbent per volume (M/V)", ("g/L", "mg/L", "kg/L", "L/kg")),
    "by": Role("group", "Group: one fit for each value"),
    "nominal": Role("nominal", "Nominal concentration", _CONCENTRATIONS),
    "organic_carbon": Role("OC", "Organic carbon", ("%", "fraction", "g/kg")),
    "time": Role("time", "Time (for kinetics)", ("min", "h", "d", "s")),
    "temperature": Role("temperature", "Temperature (for the enthalpy)", ("°C", "K")),
    "level": Role("level", "Label of the replicates' level"),
    "solution": Role("solution", "Label of the initial solution"),
    "ignore": Role("not used", "Not used"),
}
#: With those that follow from something else in the recipe.
ALL_ROLES = CHOSEN_ROLES | {
    "where": Role("filter", "Chooses the rows"),
    "formula": Role("in formula", "Used in a formula"),
    "check": Role("X (check)", "Checks the mass balance", _AMOUNTS),
}


def role_label(role: str | None, unit: str | None) -> str:
    short = ALL_ROLES[role or "ignore"].short
    return f"{short} · {unit_label(unit)}" if unit else short


def unit_label(unit: str) -> str:
    return "µ" + unit[1:] if unit.startswith("u") else unit
