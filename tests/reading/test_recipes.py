"""A recipe repeats a reading exactly, serves next week's file, and refuses a file that differs."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from statsmodels_freundlich import FileError, ReadingWarning, fit_isotherms, read_tubes
from statsmodels_freundlich._reading.cells import load_cells
from statsmodels_freundlich._reading.doubts.wording import option_label, statement
from statsmodels_freundlich._reading.reading import read_cells
from statsmodels_freundlich._reading.recipe.request import Change
from statsmodels_freundlich._reading.recipe.storing import load_recipe, recipe_from_toml

TESTS = Path(__file__).parents[1]
CASES = sorted((TESTS / "cases").iterdir())
HEADER = "Soil,C0 (mg/L),Ce (mg/L),Mass (g),V (mL)\n"
BODY = "Loam,1,0.3,5,25\nLoam,3,1.1,5,25\nLoam,10,4.2,5,25\nLoam,30,14,5,25\n"
MORE = "Loam,100,52,5,25\n"


def read(text, **options):
    return read_tubes(io.StringIO(text), **options)


@pytest.fixture
def saved(tmp_path):
    """Give a function that writes a recipe's text, or that of some tubes, and returns its path."""

    def save(source):
        text = source if isinstance(source, str) else source.attrs["recipe"]
        (path := tmp_path / "recipe.toml").write_text(text, "utf-8")
        return path

    return save


@pytest.fixture
def without_guessing(monkeypatch):
    """Give a function after which the guessing cannot be imported, as if it were deleted."""

    def switch_off():
        room = "statsmodels_freundlich._reading.guessing"
        for name in [room, *(name for name in sys.modules if name.startswith(room))]:
            monkeypatch.setitem(sys.modules, name, None)

    return switch_off


def assert_repeats(attempt, run, path, recipe):
    again = attempt(path, f'--recipe "{recipe}"')
    assert again.tubes is not None, again.said
    pd.testing.assert_frame_equal(again.tubes, run.tubes, check_exact=True)
    for key in ("options", "by", "ce_unit", "sorbed_unit", "taken", "recipe"):
        assert again.tubes.attrs[key] == run.tubes.attrs[key]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_a_saved_recipe_repeats_the_reading(attempt, saved, without_guessing, path):
    run = attempt(path)
    if run.tubes is None and "If that is right, run" in run.said:
        run = run.as_proposed()
    draft = read_cells(load_cells(path)).recipe
    without_guessing()
    if run.tubes is not None:
        assert_repeats(attempt, run, path, saved(run.tubes))
    else:  # a draft must not get round the question
        assert read_cells(load_cells(path), recipe=draft).stops


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("stream.csv", '--where Experiment=Psorp --by Stream Date --volume "40 mL"'),
        ("pfoa.xlsx", "--where sample_type=sample --by sample"),
        ("metals.xlsx", ""),
        ("bentonite.csv", "--by chemical temp_K"),
        ("kinetics.csv", "--ignore time_min"),
    ],
)
def test_real_files_repeat(attempt, saved, without_guessing, measured, name, flags):
    run = attempt(path := measured / "as-saved" / name, flags)
    without_guessing()
    assert_repeats(attempt, run, path, saved(run.tubes))


def test_the_guessing_is_really_switched_off(without_guessing):
    without_guessing()
    with pytest.raises(ImportError):
        read(HEADER + BODY)


def test_applying_imports_neither_the_guessing_nor_its_clues():
    reading = TESTS.parent / "statsmodels_freundlich" / "_reading"
    for room, others in (("recipe", "guessing clues doubts"), ("doubts", "guessing")):
        for path in (reading / room).glob("*.py"):
            assert not [own for own in others.split() if f"..{own}" in path.read_text("utf-8")]


def test_the_recipe_of_format_1_still_opens(without_guessing):
    without_guessing()
    recipe = TESTS / "saved" / "recipe-1.toml"
    tubes = read_tubes(TESTS / "saved" / "recipe-1.csv", recipe=recipe)
    assert load_recipe(recipe).fit == {"form": "freundlich", "gamma_e": 0.05}
    assert tubes.groupby(tubes.attrs["by"]).size().to_dict() == {
        ("Clay", "25 °C"): 4,
        ("Loam", "25 °C"): 4,
    }
    assert tubes.ce.tolist()[:4] == pytest.approx([0.3, 1.1, 4.2, 14])
    assert tubes.remark[10] == "excluded by the user: tube cracked"
    assert (tubes.mass / tubes.volume).tolist() == pytest.approx([0.2] * 8)


def test_more_rows_and_other_values_are_fine(saved):
    recipe = saved(read(HEADER + BODY + "Mean,11,4.9,5,25\nShaken for 24 h\n"))
    text = HEADER + BODY.replace("0.3", "0.35") + MORE + "Mean,29,14,5,25\n,Shaken for 48 h\n"
    assert read(text, recipe=recipe).ce.tolist() == [0.35, 1.1, 4.2, 14, 52]


def test_a_table_above_another_may_grow(saved):
    below = "\nt (min),Ce (mg/L),qt (mg/g)\n5,9,1\n10,8,2\n20,7,3\n40,6,4\n"
    recipe = saved(read(HEADER + BODY + below))
    assert len(read(HEADER + BODY + MORE + below, recipe=recipe)) == 5


@pytest.mark.parametrize(
    ("first", "later", "warning"),
    [
        ({"range": "A1:E5"}, BODY + MORE, "ends before row 6"),
        ({}, BODY + "Average,11,4.9,5,25\n", "average or the like seems to stand in row 6"),
    ],
)
def test_what_the_recipe_does_not_know_of_is_a_warning(saved, first, later, warning):
    recipe = saved(read(HEADER + BODY, **first))
    with pytest.warns(ReadingWarning, match=warning):
        read(HEADER + later.replace("0.3", "0.31"), recipe=recipe)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEADER.replace("Ce (mg/L)", "Ce (ug/L)") + BODY,
            r"'Ce \(mg/L\)' in cell C1.*'Ce \(ug/L\)'",
        ),
        ("Soil,Ce (mg/L),C0 (mg/L),Mass (g),V (mL)\n" + BODY, "now stands in cell C1"),
        ("Run 2\n" + HEADER + BODY, "now stands in cell B2"),
    ],
)
def test_a_header_that_moved_or_changed_is_named(saved, text, message):
    with pytest.raises(FileError, match=message):
        read(text, recipe=saved(read(HEADER + BODY)))


def test_a_title_or_a_value_above_the_table_that_changed_is_named(saved):
    text = "Mass: 5 g\n,Peat,Sand\nC0 (mg/L),Ce (mg/L),Ce (mg/L)\n1,0.3,0.6\n3,1,2\n9,4,7\n"
    recipe = saved(read(text, mass="5 g", volume="25 mL"))
    for old, new in (("Sand", "Clay"), ("5 g", "2 g")):
        with pytest.raises(FileError, match=f"relies on '.*{old}'"):
            read(text.replace(old, new), recipe=recipe)


def test_flags_override_a_recipe(saved):
    recipe = saved(read(HEADER + BODY))
    text = "Run 2\n" + HEADER.replace("Ce (mg/L)", "Found (ug/L)") + BODY
    tubes = read(text, recipe=recipe, range="A2:E", ce="Found", mass_per_volume="1:10")
    assert (tubes.attrs["ce_unit"], tubes.ci[3], tubes.mass_per_volume[3]) == ("ug/L", 1000, 0.1)
    assert "mass" not in tubes.attrs["options"]


@pytest.mark.usefixtures("quiet")
def test_an_excluded_row_is_listed_and_not_fitted():
    text = HEADER + BODY + "Loam,100,spilt,5,25\n"
    tubes = read(text, exclude_rows={6: "tube cracked"})
    assert tubes.remark[6] == "excluded by the user: tube cracked"
    fit, clean = (fit_isotherms(t, **t.attrs["options"]) for t in (tubes, read(HEADER + BODY)))
    assert (fit.kf.item(), fit.n_excluded.item()) == (clean.kf.item(), 1)


def test_excluded_rows_are_refused_on_other_data(saved):
    recipe = saved(read(HEADER + BODY, exclude_rows=3))
    saved_otherwise = (HEADER + BODY).replace(",", ";").replace("0.3", "0.30").replace(".", ",")
    assert np.isnan(read(saved_otherwise, recipe=recipe).ce[3])
    other = HEADER + BODY.replace("4.2", "4.3")
    with pytest.raises(FileError, match=r"\(3\).*chosen on other data"):
        read(other, recipe=recipe)
    assert read(other, recipe=recipe, exclude_rows="none").ce.notna().all()
    assert read(other, recipe=recipe, exclude_rows=[4]).ce.isna().tolist() == [0, 0, 1, 0]


def test_rows_to_exclude_must_be_clear(tmp_path):
    book = openpyxl.Workbook()
    for name in ("Run 1", "Run 2"):
        page = book.create_sheet(name)
        for line in (HEADER + BODY).splitlines():
            page.append(line.split(","))
    book.save(path := tmp_path / "runs.xlsx")
    for rows, message in ((3, "Several sheets"), (1, "not among the rows"), ("x", "not a row")):
        with pytest.raises(FileError, match=message):
            read_tubes(path, exclude_rows=rows)
    tubes = read_tubes(path, exclude_rows="Run 2:3")
    assert tubes.index[tubes.ce.isna()].tolist() == [("Run 2", 3)]


SHORT = 'format = 1\n[[table]]\nrange = "A1:E"\nci = {column = "B"}\nce = {column = "C"}\n'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHORT + "mas = {value = 5}", "no key 'mas'. Did you mean 'mass'"),
        (SHORT + 'mass = {value = 5, units = "g"}', "no key 'units'"),
        (SHORT + 'mass = {value = "five"}', "value must be a number"),
        (SHORT + 'mass = {value = 5, column = "D"}', "exactly one of"),
        (SHORT + 'mass = {column = "D", unit = "stone"}', "'stone'"),
        (SHORT + 'mass = {column = "Z"}', "refers to 'Z'"),
        (SHORT + 'by = ["Soil"]', "refers to 'Soil'"),
        (SHORT + "mass = {formula = \"=__import__('os')\"}", "cannot be read"),
        (SHORT + "mass = {recovered = true}", "only from ci, ce and sorbed"),
        (SHORT + "mass = {", "not valid TOML"),
        (SHORT.replace("1\n", "2\n", 1), "format 2"),
        (SHORT.replace("A1:E", "1:5"), "not a range"),
        ("[[table]]", "no format number"),
        ("format = 1", "no table"),
    ],
)
def test_a_faulty_recipe_gets_a_clear_error(saved, text, message):
    with pytest.raises(FileError, match=message):
        read(HEADER + BODY, recipe=saved(text))


def test_any_text_survives_in_a_recipe():
    name = 'a "b" \\ #c = [d]\u2028'
    tubes = read('"' + name.replace('"', '""') + '"' + HEADER[4:] + BODY, by="=A")
    assert recipe_from_toml(tubes.attrs["recipe"]).tables[0].headers["A"] == name.strip()


def test_stacked_tables_have_their_own_roles_and_labels():
    text = f"Run A\n{HEADER}{BODY}\nRun B\nFinal (ug/L),Initial (mg/L),m (mg),V (L)\n"
    tubes = read(text + "600,1,5000,0.025\n2000,3,5000,0.025\n7000,9,5000,0.025\n")
    assert tubes[tubes.attrs["by"][0]].tolist() == ["Run A"] * 4 + ["Run B"] * 3
    assert tubes.ce.tolist()[4:] == pytest.approx([0.6, 2, 7])
    assert tubes.mass.tolist() == pytest.approx([0.005] * 7)


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.name)
def test_every_option_changes_the_recipe(path):
    reading = read_cells(load_cells(path))
    for doubt in reading.doubts:
        assert statement(doubt)
        for option in (option for option in doubt.options if option.is_complete):
            changed = reading.changed(option.changes)
            assert option_label(option)
            assert "error" not in [own.kind for own in changed.doubts]
            assert changed.recipe != reading.recipe


def test_changes_to_all_tables_follow_those_to_one():
    reading = read_cells(load_cells(io.StringIO(HEADER + BODY + MORE)))
    reading = reading.changed([Change("range", "A1:E5", table=0)])
    reading = reading.changed([Change("mass", "2 g"), Change("exclude", 3, table=0)])
    assert reading.tubes.mass.tolist() == [0.002] * 4
    assert reading.left_out(0) == {3: "excluded by the user"}
    assert [use.role for use in reading.columns(0)] == [None, "ci", "ce", None, "volume"]
    assert reading.changed([Change("ce", "=C*")]).doubts[0].kind == "error"


def test_inspect_shows_the_guess_and_writes_a_draft(run):
    case = TESTS / "cases" / "absorbance.csv"
    status, shown, _ = run("inspect --out draft.toml", case)
    assert status == 0
    assert "=B  Mass (g)     mass in g" in shown
    assert "1. Question: No column is recognised as ce." in shown
    assert "# In doubt: No column" in Path("draft.toml").read_text("utf-8")
    assert run("fit --recipe draft.toml", case)[0] == 1
    assert run('fit --recipe draft.toml --unit ce=mg/L --ce "=20*D"', case)[0] == 0
    data = json.loads(run("inspect --format json", case)[1])
    assert (data["can_be_fitted"], data["doubts"][0]["kind"]) == (False, "no calibration")
    assert data["recipe"]["table"][0]["mass"] == {"column": "B", "header": "Mass (g)", "unit": "g"}


def test_a_guessed_encoding_is_kept_but_gives_way_to_unicode(saved):
    text = "土壤,初始浓度 (mg/L),平衡浓度 (mg/L),质量 (g),体积 (mL)\n" + BODY
    tubes = read_tubes(io.BytesIO(text.encode("gbk")))
    assert tubes.ce.tolist() == [0.3, 1.1, 4.2, 14]
    assert load_recipe(saved(tubes)).encoding == "gb18030"
    for encoding in ("gbk", "utf-8", "utf-16"):
        again = read_tubes(io.BytesIO(text.encode(encoding)), recipe=saved(tubes))
        pd.testing.assert_frame_equal(again, tubes)


def test_a_guessed_separator_is_kept(saved):
    text = "C0, mg/L;Ce, mg/L;m, g;V, mL\n1,5;0,3;5;25\n10,5;4,2;5;25"
    assert load_recipe(saved(read(text))).separator == ";"
    assert load_recipe(saved(read(HEADER + BODY))).separator is None


def test_a_guessed_decimal_mark_is_kept_and_checked(saved):
    header = "C0 (mg/L);Ce (mg/L);m (g);V (mL)\n"
    recipe = saved(read(header + "5;1,234;5;25\n10;4,215;5;25"))
    assert load_recipe(recipe).decimal == ","
    with_tabs = (header + "5;1,234;5;25\n10;4,215;5;25").replace(";", "\t")
    assert read(with_tabs, recipe=recipe).ce.tolist() == [1.234, 4.215]
    with_points = header + "1;0.3;5;25\n5;1.234;5;25"
    with pytest.raises(FileError, match="as the decimal mark"):
        read(with_points, recipe=recipe)
    assert read(with_points, recipe=recipe, decimal=".").ce.tolist() == [0.3, 1.234]
