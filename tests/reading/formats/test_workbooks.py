from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_allclose

from statsmodels_freundlich import example_tubes, fit_isotherms, read_tubes

ROWS = [
    ["Invented numbers"],
    [],
    ["Ci", "Ce", "Mass", "Volume"],
    ["mg/L", "mg/L", "g", "mL"],
    [1, 0.25, 5, 25],
    [3, "<LOQ", 5, 25],
    [10, 4.5, 5, 25],
]


def write(path, sheets):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for place, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(place, column, cell)
        book.save(path)
    else:
        with pd.ExcelWriter(path) as book:
            for name, rows in sheets.items():
                table = pd.DataFrame(map(pd.Series, rows), dtype=object)
                table.to_excel(book, sheet_name=name, header=False, index=False)
    return path


def fit_file(path, c_ref=1.0, **options):
    tubes = read_tubes(path, **options)
    return fit_isotherms(tubes, tubes.attrs["by"], c_ref=c_ref, **tubes.attrs["options"])


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_each_sheet_is_a_group(suffix, tmp_path):
    sheets = {"clay": ROWS, "Read me": [["Shaken for 24 h"]], "sand": ROWS}
    path = write(tmp_path / f"study{suffix}", sheets)
    tubes = read_tubes(path)
    assert tubes.attrs["by"] == ["sheet"]
    assert tubes.index.tolist() == [(name, row) for name in ("clay", "sand") for row in (5, 6, 7)]
    assert_allclose(tubes.ce, [0.25, np.nan, 4.5] * 2)
    assert_allclose(tubes.mass / tubes.volume, 0.2)
    assert "'Read me'" in " ".join(tubes.attrs["notes"])
    assert len(read_tubes(path, sheet="SAND")) == 3


def test_a_sheet_of_one_soil_beside_a_sheet_of_two(tmp_path):
    def sheet(soils):
        return [["Soil", "ci", "ce"], *([s, ci, ci / 2] for s in soils for ci in (1, 3, 9))]

    tubes = read_tubes(write(tmp_path / "a.xlsx", {"one": sheet("a"), "two": sheet("bc")}))
    assert tubes.attrs["by"] == ["sheet", "Soil"]


def test_a_filled_in_template_still_opens():
    """The file is the first template, filled in with the simulated example."""
    table = fit_file(Path(__file__).parents[2] / "saved" / "template-1.xlsx")
    options = {"mass": "mass", "volume": "volume", "nominal": "nominal", "organic_carbon": "oc"}
    expected = fit_isotherms(example_tubes(soils=2), "soil", **options)
    pd.testing.assert_frame_equal(table, expected, check_names=False, check_index_type=False)


def assert_twins(saved, tidy):
    # The tidy files are rounded to about ten digits.
    assert_allclose(saved.kf[tidy.index], tidy.kf, rtol=1e-6)
    assert_allclose(saved.exponent[tidy.index], tidy.exponent, rtol=0, atol=1e-6)


@pytest.mark.usefixtures("quiet")
class TestAsSavedEqualsTidy:
    def test_pfoa(self, measured):
        saved = fit_file(measured / "as-saved/pfoa.xlsx", where="sample_type=sample", by="sample")
        tidy = pd.read_csv(measured / "pfoa.csv")
        assert len(saved) == 23
        assert_twins(saved, fit_isotherms(tidy, "isotherm", mass="mass", volume="volume"))

    def test_stream(self, measured):
        options = {"where": "Experiment=Psorp", "by": ["Stream", "Date"], "volume": "40 mL"}
        saved = fit_file(measured / "as-saved/stream.csv", **options)
        tidy = pd.read_csv(measured / "stream.csv")
        saved.index = saved.index.map("_".join)
        assert len(saved) == 78
        assert_twins(saved, fit_isotherms(tidy, "isotherm", mass="mass", volume="volume"))

    def test_metals(self, measured):
        saved = fit_file(measured / "as-saved/metals.xlsx")
        saved.index = [f"{sheet}_{number}" for sheet, number in saved.index]
        tidy = pd.read_csv(measured / "metals.csv")
        tidy = fit_isotherms(tidy, "isotherm", mass_per_volume="ratio")
        # Two ci of Ni_16 lie within 0.5 %. Given as ci they are one level; recovered from X,
        # their different ce keep them apart.
        assert tidy.n_points.sub(saved.n_points).loc[lambda d: d != 0].index.tolist() == ["Ni_16"]
        assert_twins(saved.drop("Ni_16"), tidy.drop("Ni_16"))
