"""Simulated files that were once read wrongly. Their twins are in test_cells and test_delimited."""

from pathlib import Path

import pytest

from statsmodels_freundlich import fit_isotherms, read_tubes

CASES = Path(__file__).parents[2] / "cases"
PLAIN = {"kf": 3.1144, "exponent": 0.8100}
EXPECTED = {
    "semicolon-remark.csv": {"kf": 4.0739, "exponent": 0.8532},
    "not-available.ods": {"kf": 3.1144, "exponent": 0.8038, "n_excluded": 2},
    "percent.xlsx": {"kfoc": 209.02},
    "percent.ods": {"kfoc": 209.02},
    "hidden-sheet.ods": PLAIN,
    "duration.ods": PLAIN,
    "ratio-as-time.xls": {"kf": 6.2289, "exponent": 0.8100},
    "far-cell.ods": PLAIN,
    "styled-empty.xlsx": PLAIN,
}


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    tubes = read_tubes(CASES / name)
    table = fit_isotherms(tubes, tubes.attrs["by"], **tubes.attrs["options"])
    expected = EXPECTED[name]
    assert table[list(expected)].to_dict("records") == [pytest.approx(expected, rel=1e-4)]


def test_a_hidden_sheet_is_mentioned():
    assert "'Old'" in " ".join(read_tubes(CASES / "hidden-sheet.ods").attrs["notes"])


OWN_CASES = Path(__file__).parent / "cases"
TEN_TUBES_WITH_KF = {
    "unit-ngml.csv": 3.1146,
    "unit-gml.csv": 3.1146,
    "unit-megagram.csv": 3.1146,
    "unit-carbon.csv": 311.46,
    "unit-gbq.csv": 311.46,
    "link-cache.ods": 3.1146,
    "nested-table.ods": 3.1146,
    "carriage-return.xlsx": 3.1146,
    "trademark-sign.csv": 3.1146,
    "strict.xlsx": 3.1146,
}


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(("name", "kf"), TEN_TUBES_WITH_KF.items())
def test_the_same_ten_tubes_in_many_guises(name, kf):
    tubes = read_tubes(OWN_CASES / name)
    table = fit_isotherms(tubes, tubes.attrs["by"], **tubes.attrs["options"])
    assert len(tubes) == 10
    assert table[["kf", "exponent"]].to_numpy().tolist() == [pytest.approx([kf, 0.8103], rel=1e-4)]


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize(
    ("name", "unit"),
    [("unit-carbon.csv", "mg/L"), ("unit-gbq.csv", "GBq/L"), ("trademark-sign.csv", "ug/L")],
)
def test_the_unit_is_as_written(name, unit):
    assert read_tubes(OWN_CASES / name).attrs["ce_unit"] == unit


@pytest.mark.usefixtures("quiet")
def test_a_carriage_return_makes_no_second_soil():
    assert set(read_tubes(OWN_CASES / "carriage-return.xlsx")["Soil"]) == {"Loam"}
