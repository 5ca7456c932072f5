"""The length of the summary, the settings of a recipe, and labels of any name."""

import hashlib
import io
import json
from pathlib import Path

import pandas as pd
import pytest
from helpers import CASES

from statsmodels_freundlich import InputError, example_tubes
from statsmodels_freundlich._display.blocks import Depth, Facts, Notice, Section, Table, Text
from statsmodels_freundlich._output import terminal
from statsmodels_freundlich._reading.cells import load_cells
from statsmodels_freundlich._reading.reading import read_cells
from statsmodels_freundlich._sections import isotherms
from statsmodels_freundlich._sections.repeat import python_lines
from statsmodels_freundlich._study.settings import Settings
from statsmodels_freundlich._study.study import analyse

INPUTS = Path(__file__).parent / "inputs"


def assert_short(out, err, rows):
    lines = (out + err).splitlines()
    assert len(lines) <= 30 + rows
    assert max(map(len, lines)) < 100


@pytest.mark.parametrize("flags", ["", "--form all", "--form sips --out r.csv --out r.toml"])
def test_one_troubled_isotherm_takes_thirty_lines(run, flags):
    """It has no units, a lost control, a typing error, weak sorption, and a cell of text."""
    ce = [0.08, 0.27, 7.9, 2.6, "<LOQ", 27.1, 0.6, 0.011]
    tubes = {"ci": [0.1, 0.3, 1, 3, 10, 30, 1, 0], "ce": ce, "mass": [0.01] * 6 + [0, 0.01]}
    pd.DataFrame(tubes).assign(volume=0.025).to_csv("t.csv", index=False)
    status, out, err = run(f"fit t.csv --c-ref 1000 {flags}")
    assert status == 0
    assert_short(out, err, rows=0)
    in_full = run(f"fit t.csv --c-ref 1000 {flags} --details")[2]
    assert err.count("Warning:") == in_full.count("Warning:") >= 3


@pytest.mark.parametrize(
    ("name", "flags", "rows"),
    [
        ("stream.csv", "", 78),
        ("radium.csv", "--by isotherm", 16),
        ("phosphate.csv", "--form all", 6),
        ("radium.csv", "--by isotherm --form all", 16),
        ("pfoa.csv", "--form all", 23),
    ],
)
def test_a_table_takes_thirty_lines_more_than_its_rows(run, measured, name, flags, rows):
    status, out, err = run(f"fit {flags} --", measured / name)
    assert status == 0, err
    assert_short(out, err, rows)


def test_a_crowded_summary_gives_up_the_least_needed_text_first():
    long = "Something happened. " + "And so on. " * 12
    blocks = [
        Notice(long, "grave", short="Grave."),
        Facts([("a", "1"), ("b", "2")]),
        Notice(long, "warning", short="Mild."),
        Notice(long, "note", short="Slight.", optional=True),
    ]

    def lines(most):
        passages = terminal.summary([Section("key", "Title", lambda: blocks)], most)
        return "\n".join(passage.text for passage in passages).split("\n")

    assert len(lines(None)) == 8
    assert lines(5)[2:] == ["a: 1; b: 2.", "Warning: Mild.", "Note: Slight."]
    assert lines(5)[0].startswith("Warning: Something happened.")
    assert lines(1) == [
        "Warning: Grave.",
        "a: 1; b: 2.",
        "Warning: Mild.",
        "--details has 1 more note.",
    ]


def test_an_excluded_tube_is_told_with_its_own_reason(run):
    _, out, err = run("fit --exclude-rows 9 --", INPUTS / "soils.csv")
    assert (err, "excluded by the user (row 9)" in out) == ("", True)
    tubes = pd.read_csv(INPUTS / "soils.csv", dtype=str)
    tubes.loc[0, "Ce (mg/L)"] = "<LOQ"
    tubes.to_csv("t.csv", index=False)
    assert 'ce is "<LOQ" (row 2)' in run("fit t.csv")[2]


def test_a_new_section_is_shown_everywhere(run, monkeypatch):
    section = Section(
        key="new",
        title="Colour",
        content=lambda: [Text("It is blue."), Table(pd.DataFrame({"hue": ["240"]}, ["tube"]))],
        depth=Depth.SUMMARY,
        methods=lambda: ["We looked."],
        sheets=lambda: {"hues": pd.DataFrame({"hue": [240]})},
    )
    monkeypatch.setattr(isotherms, "EXTENSIONS", [lambda study: [section]])
    out = run("fit --out r.html --out r.xlsx", CASES / "ce-qe-only.csv")[1]
    sheets = pd.read_excel("r.xlsx", None)
    assert list(sheets)[-2:] == ["hues", "answer"]
    written = [Path("r.html").read_text("utf-8"), " ".join(sheets["answer"].to_csv().split())]
    assert all("It is blue." in text and "240" in text for text in (out, *written))
    assert all("looked." in text for text in written)


def test_a_recipe_repeats_the_run_and_flags_override_it(run, report):
    file = INPUTS / "chars.csv"
    settings = '--form langmuir --gamma-e 3% --c-ref "0.01 mg/L" --pool --alpha 0.1 --axes linear'
    first = run(f"fit {settings} --out r.toml --out first.csv --out first.html", file)[1]
    again = run("fit --recipe r.toml --out again.csv --out again.html", file)[1]
    assert again == first
    assert Path("again.csv").read_bytes() == Path("first.csv").read_bytes()
    assert Path("again.html").read_bytes() == Path("first.html").read_bytes()

    rows = json.loads(run("fit --recipe r.toml --form sips --format json", file)[1])
    assert {(row["form"], row["gamma_e"], row["c_ref"]) for row in rows} == {("sips", 0.03, 10)}

    page = report("first.html")
    assert Path("r.toml").read_text("utf-8").strip() in page.texts["recipe"]
    assert hashlib.sha256(file.read_bytes()).hexdigest() in dict(page.tables["recipe"][0]).values()


def test_a_recipe_of_uptake_over_time_names_its_own_command(run):
    uptake = {"t (min)": [5, 10, 20, 40, 80], "Ce (mg/L)": [8, 6.8, 5.1, 4.3, 3.6]}
    dose = {"Ci (mg/L)": 10, "Mass (g)": 0.1, "V (mL)": 50}
    pd.DataFrame(uptake | dose).to_csv("t.csv", index=False)
    assert run("kinetics t.csv --form elovich --out k.toml")[0] == 0
    status, _, err = run("fit t.csv --recipe k.toml")
    assert (status, "freundlich kinetics" in err) == (1, True)


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("given", [{}, {"form": "langmuir,sips", "gamma_e": "3%", "alpha": 0.1}])
def test_the_lines_of_python_repeat_the_run(run, given):
    Path("t.csv").write_bytes((INPUTS / "chars.csv").read_bytes())
    study = analyse(read_cells(load_cells("t.csv")), Settings.from_mapping(given))
    Path("r.toml").write_text(isotherms.isotherm_document(study).recipe(), "utf-8")
    names = {}
    exec(python_lines(study, "r.toml"), names)
    pd.testing.assert_frame_equal(names["table"], study.table)


def test_settings_may_have_their_units():
    settings = Settings.from_mapping({"between_sd": "30%", "molar_mass": "215.7 g/mol"})
    assert (settings.between_sd, settings.molar_mass) == (0.3, 215.7)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"gama_e": 0.05}, "Did you mean 'gamma_e'"),
        ({"gamma_e": 5}, "a percentage"),
        ({"gamma_e": True}, "a number"),
        ({"alpha": 0.95}, "0.05 for 95 %"),
        ({"method": "ols"}, "'auto', 'wls', 'gls' or 'nls'"),
        ({"form": "langmuir,tooth"}, "'toth'"),
        ({"form": []}, "the name of a form"),
        ({"pool": 3}, "the name of a column"),
        ({"c_ref": "much"}, "a number"),
        ({"molar_mass": 0}, "over 0"),
        ({"molar_mass": "2 kg/mol"}, "in g/mol"),
        ({"between_sd": float("nan")}, "a number"),
    ],
)
def test_a_bad_setting_is_refused_with_the_remedy(given, message):
    with pytest.raises(InputError, match=message):
        Settings.from_mapping(given)


@pytest.mark.parametrize(
    "name",
    ["form", "reason", "notes", "method", "kf", "ce_unit", "check", "estimator", "row", "verdict"],
)
@pytest.mark.parametrize("flags", ["--compare", "--form linear,langmuir --method auto"])
def test_any_name_will_do_for_a_column_of_labels(run, name, flags):
    tubes = example_tubes(soils=2).drop(columns="oc").rename(columns={"soil": name})
    labels = set(tubes[name])
    tubes.assign(ce=tubes.ce.mask(tubes.index % 15 == 0)).to_csv("t.csv", index=False)
    command = f"fit t.csv --by {name} --unit mass=kg volume=L {flags}"
    status, out, err = run(f"{command} --details --out r.xlsx --out r.json")
    assert status == 0, err
    assert all(label in out for label in labels)
    sheets = pd.read_excel("r.xlsx", None)
    sheets["json"] = pd.read_json(io.StringIO(Path("r.json").read_text()))
    for title in sheets.keys() - {"about", "answer", "advice"}:
        column = sheets[title].iloc[:, 1 if title == "excluded" else 0]
        assert (set(column), column.name.split()[0]) == (labels, name), title
