"""Formulas, against values worked out by hand; and times and temperatures with their units."""

import io

import numpy as np
import openpyxl
import pytest

from statsmodels_freundlich import FileError, read_tubes

TABLE = "C0 (mg/L),Reading,DF [x],Blank\n100,2,5,0.5\n200,3,10,0.5\n400,4,20,1\n"


def read(text, **options):
    return read_tubes(io.StringIO(text), **options)


def ce(formula, text=TABLE):
    return read(text, ce=formula, unit={"ce": "mg/L"}, ignore="DF [x]")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=[Reading] * [DF [x]]", [10, 30, 80]),
        ("=(b - D) * C", [7.5, 25, 60]),
        ("=B + C * 2 ^ 2", [22, 43, 84]),
        ("=A / B / 2", [25, 100 / 3, 50]),
        ("=A - B - C", [93, 187, 376]),
        ("=10 ^ -D * 1e1", [10**0.5, 10**0.5, 1]),
        ("=-(B^2) + .5 * A", [46, 91, 184]),
        ("=B*C,=B*D", [10, 1, 30, 1.5, 80, 4]),
    ],
)
@pytest.mark.usefixtures("quiet")
def test_formulas(formula, expected):
    assert ce(formula).ce.tolist() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("=9^9^9^9", "two ways"),
        ("=(9^9)^(9^9) * B", "too large"),
        ("=" + "(" * 10_000 + "B" + ")" * 10_000, "limit"),
        ("=" + "(" * 40 + "B" + ")" * 40, "levels of parentheses"),
        ("=LOG(B)", "cannot be read"),
        ("=B2*C2", "cannot be read"),
        ("=B*0,5", "decimal point"),
        ("=B C", "lacks a sign"),
        ("=(B", r"lacks a \)"),
        ("=B**2", "lacks a number"),
        ("=B*Z", "columns A to D"),
        ("=2*[Raeding]", "Did you mean 'Reading'"),
        ("=? * B", r"still has a \?"),
    ],
    ids=range(13),
)
def test_formulas_that_are_refused(formula, message):
    with pytest.raises(FileError, match=message):
        ce(formula)


def test_a_cell_without_a_number_excludes_its_tube():
    tubes = ce("=B / D", TABLE + "500,<LOQ,1,1\n600,5,1,\n700,6,1,0\n")
    assert tubes.ce.isna().tolist() == [False] * 3 + [True] * 3
    for row, reason in ((5, "<LOQ"), (6, "column D"), (7, "formula")):
        assert reason in tubes.remark[row]


def test_a_letter_alone_is_the_column_with_its_unit():
    text = "a,b (mg/L),c (ug/L)\nx,1,500\nx,3,2000\ny,3,1000\n"
    tubes = read(text, ci="=B", ce="=C", by="=A", where="=A=x")
    assert (tubes.ci.tolist(), tubes.attrs["by"]) == ([1000, 3000], ["a"])


def test_a_header_that_looks_like_a_formula_is_a_header():
    assert read("ci,=A/2\n4,1\n8,3\n", ce="=A/2").ce.tolist() == [1, 3]


def series(header, *cells):
    rows = [f"{cell},{n + 1}" for n, cell in enumerate(cells)]
    return "\n".join([f"{header},qt (mg/g)", *rows])


@pytest.mark.parametrize(
    ("header", "cells", "unit", "expected"),
    [
        ("Time (min)", [0, 5, 30], "min", [0, 5, 30]),
        ("t_s", [1, 5, 30], "s", [1, 5, 30]),
        ("Days", [1, 2, 7], "d", [1, 2, 7]),
        ("Zeit [Stunden]", [1, 2, 7], "h", [1, 2, 7]),
        ("Time", ["30 min", "2 h", "1 d"], "min", [30, 120, 1440]),
    ],
)
def test_times_keep_the_unit_of_the_file(header, cells, unit, expected):
    tubes = read(series(header, *cells), time="=A")
    assert (tubes.attrs["time_unit"], tubes.time.tolist()) == (unit, expected)
    assert tubes.attrs["options"] == {"sorbed": "sorbed"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (series("Time", 1, 5, 30), "time has no unit.*--unit time=s"),
        (series("Time (h)", "09:00", "09:30", "11:00"), "time of day"),
        (series("Time", "2024-03-01", "2024-03-02", "2024-03-05"), "or a date"),
    ],
)
def test_times_that_cannot_be_used(text, message):
    with pytest.raises(FileError, match=message):
        read(text, time="=A")


def isotherms(header, *temperatures):
    rows = [f"{own},{c},{c * (n + 1)}" for n, own in enumerate(temperatures) for c in (1, 3, 9)]
    return "\n".join([f"{header},Ce (mg/L),qe (mg/g)", *rows])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("T (°C)", [10, 25]),
        ("temp_K", [283.15, 298.15]),
        ("Bath, deg F", [50, 77]),
        ("温度/℃", [10, 25]),
        ("Run", ["cold room 10 °C", "298.15 K"]),
    ],
)
def test_temperatures_come_in_kelvin(header, cells):
    tubes = read(isotherms(f'"{header}"', *cells), temperature="=A")
    assert tubes.temperature.tolist() == pytest.approx(np.repeat([283.15, 298.15], 3))
    assert (tubes.attrs["temperature_column"], tubes.attrs["by"]) == (header, [header])
    assert header in tubes


def test_a_title_may_be_the_temperature():
    text = "10 °C,,25 °C,\n" + "Ce (mg/L),qe (mg/g),Ce (mg/L),qe (mg/g)\n1,2,1,3\n4,4,4,6\n"
    assert read(text, temperature="Isotherm").temperature.tolist() == [283.15] * 2 + [298.15] * 2


@pytest.mark.parametrize(("header", "message"), [("T", "has no unit"), ("T (K)", "no water")])
def test_temperatures_that_cannot_be_used(header, message):
    with pytest.raises(FileError, match=message):
        read(isotherms(header, 10, 25), temperature="=A")


@pytest.mark.parametrize("names", ["Char qt (mg/g),Clay qt (mg/g)", "Char (mg/g),Clay (mg/g)"])
def test_series_in_time_side_by_side(names):
    tubes = read(f"t (min),{names}\n5,1,4\n10,2,6\n30,3,7\n60,3.5,8\n", time="t")
    assert tubes.groupby(tubes.attrs["by"]).sorbed.max().to_dict() == {"Char": 3.5, "Clay": 8}


def test_a_series_in_time_and_an_isotherm_with_an_empty_column_between():
    text = "t (min),qt 1 (mg/g),qt 2 (mg/g),,Ce (mg/L),qe (mg/g)\n"
    text += "5,1,1.1,,1,10\n10,2,2.1,,3,17\n30,3,3.1,,9,30\n60,3.5,3.6,,,\n"
    assert read(text, time="t").sorbed.tolist() == [1, 1.1, 2, 2.1, 3, 3.1, 3.5, 3.6]
    assert read(text).sorbed.tolist() == [10_000, 17_000, 30_000]


def test_the_name_of_a_sheet_may_be_the_temperature(tmp_path):
    book = openpyxl.Workbook()
    for name in ("10 °C", "Run at 25 °C"):
        page = book.create_sheet(name)
        for row in (["Ce (mg/L)", "qe (mg/g)"], [1, 2], [4, 4]):
            page.append(row)
    book.save(path := tmp_path / "baths.xlsx")
    tubes = read_tubes(path, temperature="sheet")
    assert tubes.temperature.tolist() == [283.15] * 2 + [298.15] * 2
    assert (tubes.attrs["by"], tubes.attrs["temperature_column"]) == (["sheet"], "sheet")
    (recipe := tmp_path / "baths.toml").write_text(tubes.attrs["recipe"], "utf-8")
    assert read_tubes(path, recipe=recipe).equals(tubes)


def test_the_concentration_at_time_0_is_offered_as_ci():
    text = "t (min),Ct (mg/L),m (g),V (mL)\n0,50,1,50\n5,41,1,50\n10,38,1,50\n20,33,1,50"
    with pytest.raises(FileError, match='--ci "50 mg/L"$'):
        read_tubes(io.StringIO(text), time="t")
