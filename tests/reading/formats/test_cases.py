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
