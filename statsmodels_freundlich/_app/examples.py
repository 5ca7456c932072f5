"""Simulated sheets with which to try the page."""

from .._example import example_tubes

#: The title of each, by its number of soils.
EXAMPLES = {1: "One soil", 5: "Five soils"}


def example_file(soils: int) -> tuple[str, bytes]:
    """The name and content of a CSV file, as a lab might write it."""
    tubes = example_tubes(soils)
    tubes[["mass", "volume"]] *= 1000
    tubes["oc"] *= 100
    headers = {
        "soil": "Soil",
        "oc": "OC (%)",
        "ci": "Ci (mg/L)",
        "ce": "Ce (mg/L)",
        "mass": "Mass (g)",
        "volume": "Volume (mL)",
    }
    sheet = tubes[list(headers)].rename(columns=headers)
    return "simulated-soils.csv", sheet.to_csv(index=False, float_format="%.6g").encode()
