import functools
from itertools import product

import pint
import pytest

from statsmodels_freundlich._reading.units import factor, parse_unit, unit_meanings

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


JOINTS = ["{}/{}", "{} {}-1", "{}·{}⁻¹", "{}.{}^-1", "{}_{}", "{}_per_{}", "{}{}-1", "{}{}"]
BOTTOMS = ["L", "dL", "cL", "mL", "uL", "g", "kg", "mg"]


def spellings():
    """Each way to write each unit, with its meaning for pint."""
    for top, bottom in product([*AMOUNTS, "g", "mol", "Bq", "L", "mL"], BOTTOMS):
        for joint in JOINTS:
            yield joint.format(top, bottom), f"{top}/{bottom}"
    for top, prefix in product([*AMOUNTS, "g"], ["", "d", "c"]):
        for joint in ["{}/{}m3", "{} {}m-3", "{}{}m⁻³", "{}_{}m3", "{}/{}m³"]:
            yield joint.format(top, prefix), f"{top}/{prefix}m**3"


@pytest.fixture(scope="module")
def is_same():
    full = pint.UnitRegistry()

    def compare(unit, meant):
        ratio = (full.Quantity(1, unit.name) / full.Quantity(1, meant)).to_base_units()
        return ratio.dimensionless and ratio.magnitude == pytest.approx(1)

    return functools.cache(compare)


def test_a_unit_in_its_proper_letter_case_is_read_as_pint_reads_it(is_same):
    for spelt, meant in spellings():
        # "mmolcL-1" is the soil scientist's millimoles of charge per litre.
        if "molcL" not in spelt:
            for written in (spelt, spelt.replace("u", "µ")):
                assert is_same(parse_unit(written), meant), written


@pytest.mark.parametrize("change_case", [str.lower, str.upper])
def test_in_another_letter_case_the_right_unit_is_taken_or_offered(is_same, change_case):
    for spelt, meant in spellings():
        if "molcL" not in spelt:
            meanings = unit_meanings(change_case(spelt))
            assert any(is_same(unit, meant) for unit in meanings), change_case(spelt)


@pytest.mark.parametrize(
    ("spelt", "names"),
    [
        ("gm/L", ["g/L"]),
        ("mgm/ml", ["mg/mL"]),
        ("mcg/gm", ["ug/g"]),
        ("Mg/L", ["mg/L"]),
        ("MG/KG", ["mg/kg"]),
        ("mg Kg-1", ["mg/kg"]),
        ("Mg m-3", ["Mg/m^3"]),
        ("m3/Mg", ["m^3/Mg"]),
        ("ugNg-1", ["ug/g"]),
        ("mgCdL-1", ["mg/L"]),
        ("mg CL-1", ["mg/L"]),
        ("mgPkg-1", ["mg/kg"]),
        ("mmolcL-1", ["mmol/L"]),
        ("мкг/л", ["ug/L"]),
        ("MBQ/L", ["mBq/L", "MBq/L"]),
        ("mbq/kg", ["mBq/kg", "MBq/kg"]),
        ("MG/M3", ["mg/m^3", "Mg/m^3"]),
        ("mgcl-1", ["mg/cL", "mg/L"]),
        ("mgKg-1", ["mg/kg", "mg/g"]),
        ("gmol/L", []),
    ],
)
def test_letter_case_and_named_solutes(spelt, names):
    assert [unit.name for unit in unit_meanings(spelt)] == names
    for name in names:
        assert [unit.name for unit in unit_meanings(name)] == [name]
