"""The page in a real browser. All files but one are simulated."""

import io
import math
import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from statsmodels_freundlich import example_tubes, fit_isotherms, fit_kinetics

CASES = Path(__file__).parent / "cases"
# Exactly on X = 12 ce^0.8, in L/kg and mg/L, with 2 g in 25 mL.
CE = [0.1, 0.3, 1, 3, 10, 30]
ROWS = [f"{ce + 0.08 * 12 * ce**0.8:.6g},{ce}" for ce in CE]
PLAIN = "Ci (mg/L),Ce (mg/L),Mass (g),V (mL)\n" + "".join(f"{row},2,25\n" for row in ROWS)


def assert_shows(user, kf, exponent, rel=2e-3):
    assert [user.estimate("KF"), user.estimate("N")] == pytest.approx([kf, exponent], rel=rel)


def assert_is_near_the_truth(user, kf, exponent):
    """The cases have simulated errors of a few per cent. Misread, they are off by over half."""
    assert_shows(user, kf, exponent, rel=0.05)


def result_rows(report):
    """The cells of each row of the tables in a report's result."""
    section = re.search(r'<section id="answer".*?</section>', report, re.DOTALL)[0]
    rows = re.findall(r"<tr.*?</tr>", section)
    return [re.findall(r"<t[hd] [^>]*>(.*?)</t[hd]>", row) for row in rows]


def assert_command_repeats_it(user, run, path=None):
    """The command that the page shows, with the downloaded recipe, gives the numbers on screen."""
    user.download("Recipe")
    if path is None:
        user.download("The cells")
    else:
        (user.folder / path.name).symlink_to(path)
    program, *arguments = shlex.split(user.text("#repeat-command"))
    assert program == "freundlich"
    status, _, errors = run(shlex.join(arguments))
    assert status == 0, errors
    repeated = result_rows((user.folder / arguments[-1]).read_text("utf-8"))
    shown = user.page.locator("#answer tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    assert len(repeated) > 1
    assert all(any(own[:4] == row[:4] for own in shown) for row in repeated)


def run_python(user):
    """The names that the lines of Python in the open dialog define."""
    names = {}
    exec(user.text("#repeat-python"), names)
    return names


def workbook(sheets):
    """An upload with these sheets, each given as the text of a CSV file."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(file)
    return {"name": "soils.xlsx", "mimeType": "text/plain", "buffer": file.getvalue()}


def test_fresh_and_dry(user, run):
    user.choose_file(CASES / "fresh-and-dry.csv")
    user.set_role("E", "Mass of sorbent")
    assert_is_near_the_truth(user, 12, 0.8)
    assert user.text("#column-E") == "mass · g"
    assert user.text("#column-C") == "not used"
    assert_command_repeats_it(user, run, CASES / "fresh-and-dry.csv")


def test_dilution_by_the_questions_button(user, run):
    user.choose_file(CASES / "dilution-column.csv")
    assert "doubted" in user.cell("C", 1).get_attribute("class")
    user.page.locator("#questions").get_by_role("button", name=re.compile(r"[*×]")).first.click()
    user.wait()
    assert_is_near_the_truth(user, 3, 0.55)
    assert_command_repeats_it(user, run, CASES / "dilution-column.csv")


def test_stacked_tables_by_dragging(user, run):
    user.choose_file(CASES / "stacked-tables.csv")
    user.cell("A", 2).drag_to(user.cell("C", 7))
    user.dialog.wait_for()
    user.press("Use this range")
    assert_is_near_the_truth(user, 8, 0.5)
    assert "inside" not in user.cell("A", 11).get_attribute("class")
    assert_command_repeats_it(user, run, CASES / "stacked-tables.csv")


def test_two_sorbents(user, run):
    user.choose_file(CASES / "bottle-own-ci.csv")
    user.set_role("A", "Group")
    assert_is_near_the_truth(user, 8, 0.7)
    user.page.locator("tr[data-isotherm]", has_text="K2").click()
    user.wait()
    assert_is_near_the_truth(user, 40, 0.55)
    assert_command_repeats_it(user, run, CASES / "bottle-own-ci.csv")
    assert pd.read_excel(user.download("Workbook"))["method"].tolist() == ["gls", "gls"]


def test_a_real_workbook(user, run, measured):
    path = measured / "as-saved" / "pfoa.xlsx"
    user.choose_file(path)
    user.press("Column L:")
    user.press("Filter rows by this column")
    user.press("Tick none")
    user.dialog.get_by_label(re.compile(r"^\s*sample \(")).check()
    user.press("Apply")
    user.set_role("A", "Group")

    tidy = pd.read_csv(measured / "pfoa.csv")
    expected = fit_isotherms(tidy, "isotherm", mass="mass", volume="volume", method="auto")
    assert user.page.locator("tr[data-isotherm]").count() == len(expected) == 23
    for label in expected.index[[0, 10]]:
        user.choose("The isotherm to show", label)
        assert user.estimate("N") == pytest.approx(expected.loc[label, "exponent"], rel=5e-3)
    assert_command_repeats_it(user, run, path)


def test_pasted_cells_with_values_that_are_typed(user, run):
    cells = "\n".join(["first,second", *ROWS]).replace(",", "\t")
    user.page.get_by_label("Cells from Excel").fill(cells)
    user.press("Read the cells")
    assert user.page.locator(".plot").count() == 0
    for letter, role in [("A", "Initial concentration"), ("B", "Equilibrium concentration")]:
        user.set_role(letter, role)
        user.set_role(letter, "mg/L")
    for quantity, value in [("Mass of sorbent", "2 g"), ("Volume of solution", "25 mL")]:
        user.press("Value or formula")
        user.choose("Quantity", quantity)
        user.type("Value or formula", value)
        user.press("Apply")
    assert_shows(user, 12, 0.8)
    assert_command_repeats_it(user, run)


def test_a_bad_formula_or_file_loses_no_work(user):
    user.open_text(PLAIN)
    user.press("Value or formula")
    user.type("Value or formula", "=B*(")
    user.press("Apply")
    assert "formula" in user.text("#dialog-problem")
    assert user.dialog.get_by_label("Value or formula").input_value() == "=B*("
    user.press("Close")
    user.press("Open another")
    user.open_text("%PDF-1.7", "paper.pdf")
    assert "Save it as .xlsx or .csv" in user.text("#dialog-problem")
    user.press("Close")
    assert_shows(user, 12, 0.8)


def test_excluding_a_point_and_taking_that_back(user):
    user.open_text(PLAIN + "90,20,2,25\n")
    with_outlier = user.estimate("N")
    point = user.page.locator('.point[data-row="8"]')
    point.hover()
    assert user.text("#pointed") == "Row 8: ce = 20.00, X = 875.0"
    user.press("Row 8:")
    user.type("Reason", "tube cracked")
    user.press("Exclude")
    assert_shows(user, 12, 0.8)
    assert "struck" in user.cell("B", 8).get_attribute("class")
    assert "tube cracked" in user.text('tr[data-row="8"] .reason')

    user.press("Row 8:")
    assert user.estimate("N") == with_outlier != pytest.approx(0.8, rel=0.01)
    user.press("Undo")
    assert_shows(user, 12, 0.8)
    user.press("Redo")
    assert user.estimate("N") == with_outlier


def test_by_keyboard_alone(user):
    user.open_text(PLAIN + "90,20,2,25\n")
    keyboard = user.page.keyboard

    def tab_to(name):
        for _ in range(60):
            keyboard.press("Tab")
            if user.page.evaluate("document.activeElement.id") == name:
                return
        pytest.fail(f"Tab does not reach {name}")

    tab_to("column-B")
    keyboard.press("Enter")
    user.dialog.wait_for()
    keyboard.press("Escape")
    assert user.page.evaluate("document.activeElement.id") == "column-B"
    tab_to("point-0")
    for key in [*["ArrowRight"] * 5, "Enter"]:
        keyboard.press(key)
    user.dialog.wait_for()
    keyboard.type("cracked\n")
    user.wait()
    assert_shows(user, 12, 0.8)
    assert user.page.evaluate("document.activeElement.id") == "point-6"


def test_an_answer_that_is_out_of_date_is_marked(user):
    user.open_text(PLAIN)
    held = []
    user.page.route("**/answer?*", lambda route: held.append(route))
    user.page.get_by_label("Form", exact=False).first.select_option("langmuir")
    user.page.wait_for_selector("#progress:has-text('Fitting')")
    assert user.page.locator("#answer").get_attribute("aria-busy") == "true"
    while not held:  # Playwright hands the request over only while it waits
        user.page.wait_for_timeout(50)
    held[0].continue_()
    user.wait()
    assert "Langmuir" in user.text("#estimates")


def test_settings_and_downloads_of_the_example(user, run, monkeypatch):
    user.press("Five soils")
    user.page.get_by_text("Method and other settings").click()
    user.choose("Method", "The mass-balance fit")
    options = {"mass": "mass", "volume": "volume", "method": "gls"}
    expected = fit_isotherms(example_tubes(5), "soil", **options)
    assert_shows(user, *expected.loc["loam", ["kf", "exponent"]])
    assert_command_repeats_it(user, run)

    assert user.download("Figure (PNG)").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in user.download("Figure (SVG)").read_text("utf-8")
    assert len(result_rows(user.download("Report").read_text("utf-8"))) == 1 + 5
    workbook = pd.read_excel(user.download("Workbook"))
    assert workbook["kf"].tolist() == pytest.approx(expected["kf"].tolist())
    assert run_python(user)["table"]["kf"].tolist() == pytest.approx(expected["kf"].tolist())


def test_a_recipe_serves_another_file(user):
    user.open_text(PLAIN)
    user.set_role("C", re.compile("^mg$"))
    user.press("Exclude rows")
    user.type("Rows", "3-4")
    user.press("Exclude")
    assert user.page.locator("td.reason", has_text="excluded").count() == 2
    recipe = user.download("Recipe")
    user.press("Close")
    user.press("Open another")
    user.open_text(PLAIN.replace(",2,25", ",2000,25"), "next-week.csv")
    user.choose_file(recipe, "Load a recipe")
    assert_shows(user, 12, 0.8)
    assert "chosen on other data" in user.text("#questions")
    assert user.page.locator(".struck").count() == 0


def test_comparing_forms_and_colouring_points(user):
    user.press("One soil")
    user.press("Compare forms")
    user.dialog.get_by_label("Langmuir").check()
    user.press("Compare")
    assert "Freundlich fits best" in user.text("#estimates")
    user.choose("Colour by", "Ci (mg/L)")
    shapes = user.page.locator(".point .mark").evaluate_all("all => all.map(m => m.outerHTML)")
    assert len(set(shapes)) == 5


def test_sheets_and_a_second_table(user):
    user.choose_file(workbook({"Loam": PLAIN, "Clay": PLAIN}))
    assert user.page.locator("tr[data-isotherm]").count() == 2
    user.press("Choose sheets")
    user.dialog.get_by_label("Clay").uncheck()
    user.press("Apply")
    assert user.page.locator("tr[data-isotherm]").count() == 0
    user.press("Clay (not read)")
    user.press("Add a table")
    user.press("Add this table")
    assert user.page.locator("tr[data-isotherm]").count() == 2


def test_tabs_are_apart_and_survive_a_reload(user, server):
    user.open_text(PLAIN)
    other = type(user)(user.page.context.new_page(), server.address, user.folder)
    other.press("One soil")
    user.page.reload()
    user.wait()
    assert_shows(user, 12, 0.8)
    assert other.estimate("KF") == pytest.approx(3, rel=0.1)


def test_what_a_file_holds_stays_text(user):
    markup = "<i id='injected' a=\"\">{{ 7*7 }}</i>"
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "<i id=injected>"
    book.create_sheet("empty")
    header, *rows = (line.split(",") for line in PLAIN.splitlines())
    book.active.append([markup, *header])
    for label in (markup, "plain"):
        for row in rows:
            book.active.append([label, *row])
    book.save(file)
    name = "<i id=injected>.xlsx"
    user.choose_file({"name": name, "mimeType": "text/plain", "buffer": file.getvalue()})
    user.set_role("A", "Group")
    user.choose("Colour by", markup)
    assert user.cell("A", 1).inner_text() == markup
    assert user.text(".file-name") == name
    for button in ("Column A:", "Filter rows", "Value or formula", "Choose sheets", "Download"):
        user.press(button)
        assert user.page.locator("#injected").count() == 0
        user.press("Close")


def test_a_long_sheet_scrolls_to_its_end_and_fits_the_screen(user):
    user.open_text("first,second\n" + "".join(f"{row},{2 * row}\n" for row in range(2, 20_001)))
    user.page.locator("#sheet").press("End")
    user.cell("B", 20_000).wait_for()
    assert user.cell("B", 20_000).inner_text() == "40000"
    assert user.page.locator("#sheet tr").count() < 40
    last_row = user.cell("B", 20_000).bounding_box()
    assert last_row["y"] + last_row["height"] <= user.page.viewport_size["height"]
    size = user.page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]")
    assert size == list(user.page.viewport_size.values())


def test_a_question_with_boxes_to_fill_in(user):
    user.open_text("\n".join(["Ci (mg/L),Ce (mg/L)", *ROWS]))
    user.page.get_by_label("Mass of sorbent:").fill("2000 mg")
    user.page.get_by_label("Volume of solution:").fill("25")
    user.press("OK")
    assert_shows(user, 12, 0.8)


def test_a_series_in_time_opens_as_kinetics(user, run):
    user.choose_file(CASES / "kinetics-one-ci.csv")
    assert user.text("#column-A") == "time · min"
    rows = pd.read_csv(CASES / "kinetics-one-ci.csv").set_axis(["t", "ci", "ce", "m", "v"], axis=1)
    expected = fit_kinetics(rows, time="t", mass="m", volume=rows["v"] / 1000)
    assert user.estimate("qe") == pytest.approx(expected["qe"].iloc[0], rel=1e-3)
    assert_command_repeats_it(user, run, CASES / "kinetics-one-ci.csv")


def test_the_enthalpy_from_a_column_of_temperatures(user, run):
    # By van 't Hoff, with an enthalpy of -20 kJ/mol at every loading.
    lines = ["Bath (°C),Ci (mg/L),Ce (mg/L),M/V (kg/L)"]
    for celsius in (10, 20, 30, 40):
        factor = math.exp(-20_000 / 8.314462 * (1 / (celsius + 273.15) - 1 / 293.15))
        lines += [f"{celsius},{c * factor + c**0.8:.6g},{c * factor:.6g},0.1" for c in CE]
    user.open_text("\n".join(lines))
    user.set_role("A", "Temperature")
    assert user.page.locator("tr[data-isotherm]").count() == 4
    assert re.search(r"[-−]20\.0", user.text("#open-enthalpy"))
    (user.folder / "tubes.csv").write_text("\n".join(lines), "utf-8")
    user.download("Recipe")
    assert re.search(r"[-−]20\.0", run("fit tubes.csv --recipe tubes-recipe.toml")[1])
    assert run_python(user)["enthalpy"]["enthalpy"].tolist() == pytest.approx([-20] * 3, abs=0.01)


def test_comparing_isotherms_by_a_column(user):
    lines = ["Soil,pH,Ci (mg/L),Ce (mg/L),M/V (kg/L)"]
    for soil, ph, kf in [("a", 4, 20), ("b", 5, 16), ("c", 6, 9), ("d", 7, 7)]:
        lines += [f"{soil},{ph},{ce + 0.1 * kf * ce**0.8:.3g},{ce},0.1" for ce in CE]
    user.open_text("\n".join(lines))
    user.choose("Compare the isotherms by", "pH")
    assert "pH" in user.text("#open-across")
    fall = re.search(r"KF falls by (\d+) %", user.text("#open-across"))[1]
    (user.folder / "tubes.csv").write_text("\n".join(lines), "utf-8")
    user.download("Recipe")
    slope = run_python(user)["effect"].params.iloc[-1]
    assert round(100 * (1 - math.exp(slope))) == int(fall)
    user.press("Close")
    user.choose("Compare the isotherms by", "(no column)")
    assert user.page.locator("#open-across").count() == 0


def test_dropping_a_file_and_then_a_recipe(user):
    user.drop(PLAIN, "dropped.csv")
    assert user.text(".file-name") == "dropped.csv"
    assert_shows(user, 12, 0.8)
    recipe = user.download("Recipe").read_text("utf-8")
    user.press("Close")
    user.press("Value or formula")
    user.type("Value or formula", "=B*0.9")
    user.press("Apply")
    assert user.estimate("KF") > 13
    user.drop(recipe, "lab.TOML")
    assert_shows(user, 12, 0.8)


def test_cells_are_pasted_with_the_keyboard(user):
    # As a German Excel puts them on the clipboard.
    user.paste(PLAIN.replace(",", "\t").replace(".", ",").replace("\n", "\r\n"))
    assert_shows(user, 12, 0.8)
    user.paste(PLAIN.replace(",2,25", ",4,25").replace(",", "\t"))
    assert_shows(user, 6, 0.8)
    user.page.keyboard.press("ControlOrMeta+Z")
    user.wait()
    assert_shows(user, 12, 0.8)


def test_the_sheet_and_the_isotherm_in_view_stay_together(user):
    user.choose_file(workbook({"Loam": PLAIN, "Clay": PLAIN.replace(",2,25", ",1,25")}))
    user.choose("The isotherm to show", "Clay")
    assert user.text("#sheets [aria-current]") == "Clay"
    user.press("Exclude rows")
    assert user.text("#dialog-title") == "Exclude rows of sheet Clay"
    user.press("Close")
    assert_shows(user, 24, 0.8)
    user.press("Loam")
    assert_shows(user, 12, 0.8)


def test_choosing_an_isotherm_scrolls_to_its_rows(user):
    header, *rows = PLAIN.splitlines()
    lines = [f"Soil,{header}", *(f"{soil},{row}" for soil in "abcdefgh" for row in rows)]
    user.open_text("\n".join(lines))
    assert user.cell("A", 44).count() == 0
    user.choose("The isotherm to show", "h")
    assert user.cell("A", 44).inner_text() == "h"


def test_a_question_leads_to_its_cell_on_another_sheet(user):
    user.choose_file(workbook({"Loam": PLAIN, "Clay": PLAIN + "90,oops,2,25\n"}))
    user.press("Go to row 8")
    assert user.cell("B", 8).inner_text() == "oops"
    assert "doubted" in user.cell("B", 8).get_attribute("class")


def test_points_are_coloured_by_a_column_of_a_formula(user):
    user.choose_file(CASES / "dilution-column.csv")
    user.press(re.compile(r"\*"))
    dilutions = pd.read_csv(CASES / "dilution-column.csv").iloc[:, 2]
    user.choose("Colour by", dilutions.name)
    assert sorted(map(float, user.text(".legend").split())) == sorted(dilutions.unique())


def test_a_warning_is_in_sight_without_scrolling(user):
    user.open_text("\n".join(PLAIN.splitlines()[:3]))
    warning = user.page.locator("#answer .caution", has_text="Warning").last.bounding_box()
    assert warning["y"] + warning["height"] < user.page.locator(".plot").bounding_box()["y"]


def test_a_recipes_settings_are_shown_and_kept(user):
    user.press("Five soils")
    recipe = user.download("Recipe").read_text("utf-8")
    user.press("Close")
    user.drop(recipe.replace("[fit]", '[fit]\npool = "soil"\ncov_type = "a-priori"'), "lab.toml")
    user.page.get_by_text("Method and other settings").click()
    assert user.page.get_by_label("Errors come from").input_value() == "a priori"
    user.choose("Axes", "Linear")
    assert 'pool = "soil"' in user.download("Recipe").read_text("utf-8")


def test_python_says_where_its_units_are_not_those_on_the_screen(user):
    user.choose_file(CASES / "kinetics-one-ci.csv")
    (user.folder / "kinetics-one-ci.csv").symlink_to(CASES / "kinetics-one-ci.csv")
    user.download("Recipe")
    assert "The table is in mg/kg." in user.text("#repeat-python")
    in_python = run_python(user)["table"]["qe"].iloc[0]
    assert in_python == pytest.approx(1000 * user.estimate("qe"), rel=1e-3)


def test_a_workbooks_recipe_marks_the_cells_of_a_text_file(user):
    user.choose_file(workbook({"Loam": PLAIN}))
    recipe = user.download("Recipe")
    user.press("Close")
    user.drop(PLAIN, "next-week.csv")
    user.choose_file(recipe, "Load a recipe")
    assert user.text("#column-B") == "ce · mg/L"
