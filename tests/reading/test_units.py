from itertools import product

import pint
import pytest

from statsmodels_freundlich._reading.units import factor, parse_unit

PREFIXES = {"g": "kmunpf", "mol": "cmunpf", "Bq": "kMG", "Ci": "munp"}
AMOUNTS = [prefix + base for base, prefixes in PREFIXES.items() for prefix in prefixes]
VOLUMES = ["L", "dL", "cL", "mL", "uL", "m3", "dm3", "cm3"]


def test_our_definitions_agree_with_pints_own():
    full = pint.UnitRegistry()
    names = [
        parse_unit(f"{top}/{bottom}").name for top, bottom in product(AMOUNTS, [*VOLUMES, "g"])
    ]
    for source, target in product(names, ["mg/L", "mmol/L", "Bq/L", "mg/L*L/kg", "uCi/kg"]):
        quantity = full.Quantity(1, source)
        expected = quantity.m_as(target) if quantity.is_compatible_with(target) else 0
        assert (factor(source, target) or 0) == pytest.approx(expected, rel=1e-12, abs=0), (
            source,
            target,
        )


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("%", "fraction", 0.01),
        ("g/kg", "fraction", 0.001),
        ("dpm/mL", "Bq/L", 1000 / 60),
        ("cpm/mL", "cpm/L", 1000),
        ("cpm/L", "Bq/L", None),
        ("meq/L", "ueq/L", 1000),
        ("meq/L", "mmol/L", None),
    ],
)
def test_units_of_the_lab(source, target, expected):
    assert factor(source, target) == pytest.approx(expected)
