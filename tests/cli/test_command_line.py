import io
import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import SOIL_OPTIONS, fit_of
from numpy.testing import assert_allclose

from statsmodels_freundlich import example_tubes, fit_isotherms, plan_experiment

LABELS = ["=1+1", "<script>$x_{$</script>", "Löss & clay"]
PLAN = "plan --kf 3 --exponent 0.9 --gamma-i 1% --gamma-e 5%"


@pytest.fixture
def study(run, soils):
    """study.csv, whose labels would be code in a spreadsheet, a page or a plot."""
    soils["soil"] = soils.soil.map(dict(zip(soils.soil.unique(), LABELS, strict=True)))
    soils.to_csv("study.csv", index=False)
    return soils


def test_woodchip(run, measured):
    flags = "fit --method wls --mass mass --volume volume --nominal nominal"
    status, out, err = run(flags, measured / "woodchip.csv")
    assert status == 0
    for text in ("17.749", "0.35789", "column 'nominal'"):
        assert text in out
    for text in ("3 blank", "30 %", "KF is an extrapolation"):
        assert text in " ".join(err.split())


def test_csv_and_json_are_the_table_of_fit_isotherms(run, study):
    expected = fit_isotherms(study, "soil", organic_carbon="oc", pool=True, **SOIL_OPTIONS)
    printed = pd.read_csv(io.StringIO(run("fit study.csv --pool --format csv")[1]), index_col=0)
    assert printed.columns.tolist() == expected.columns.tolist()
    assert_allclose(printed.kf_cv, expected.kf_cv, rtol=1e-10)
    assert "'=1+1" in printed.index
    records = json.loads(run("fit study.csv --pool --format json")[1])
    assert {row["soil"]: row["kfoc"] for row in records} == pytest.approx(expected.kfoc.to_dict())


def test_flags_with_units(run, worked):
    worked.rename(columns={"ci": "ci (mg/L)", "ce": "ce (mg/L)"}).to_csv("a.csv", index=False)
    flags = '--mass "12.5 g" --volume "0.025 L" --c-ref "100 ug/L" --gamma-e 5% --format json'
    (row,) = json.loads(run(f"fit a.csv {flags}")[1])
    expected = fit_of(worked, nominal="nominal", c_ref=0.1, gamma_e=0.05)
    assert (row["kf"], row["kf_cv"]) == pytest.approx((expected.kf, expected.kf_cv))


def test_standard_input_and_a_console_without_unicode(study):
    command = [sys.executable, "-m", "statsmodels_freundlich", "fit", "-", "--format", "csv"]
    done = subprocess.run(
        command,
        input=Path("study.csv").read_bytes(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert "Löss & clay" in done.stdout.decode()


def test_the_report_is_self_contained_and_keeps_labels_as_text(run, study):
    assert run("fit study.csv --compare --out r.html --plot f.png")[0] == 0
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(Path("r.html").read_text("utf-8"))
    assert {"script", "link"}.isdisjoint(tag for tag, _ in tags)
    sources = [attributes["src"] for tag, attributes in tags if tag == "img"]
    assert len(sources) >= 6
    assert all(source.startswith("data:") for source in sources)
    assert {*LABELS, "Methods", "Other estimators"} <= set(texts)
    assert Path("f.png").read_bytes().startswith(b"\x89PNG")


def test_the_workbook_has_every_table_and_no_formula(run, study):
    study.astype({"ce": object}).assign(ce=["<LOQ", *study.ce[1:]]).to_csv("a.csv", index=False)
    run("fit a.csv --out r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert book.sheetnames[:5] == ["results", "points", "excluded", "checks", "about"]
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    excluded = pd.read_excel("r.xlsx", "excluded")
    assert excluded[["row", "reason"]].to_numpy().tolist() == [[2, 'ce is "<LOQ"']]


def test_compare(run, study):
    printed = pd.read_csv(io.StringIO(run("fit study.csv --compare --format csv")[1]))
    expected = fit_of(study[study.soil == LABELS[2]], **SOIL_OPTIONS).compare_estimators()
    assert_allclose(printed.kf_lower[printed.soil == LABELS[2]], expected.kf_lower, rtol=1e-8)
    assert "RLM on tubes" in run("fit study.csv --compare")[1]


def test_a_failed_write_leaves_the_old_file(run, study, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    Path("r.csv").write_text("old")
    monkeypatch.setattr(os, "replace", refuse)
    assert run("fit study.csv --out r.csv")[0] == 1
    assert sorted(os.listdir()) == ["r.csv", "study.csv"]
    assert Path("r.csv").read_text() == "old"


def test_one_failed_output_leaves_all_as_they_were(run, study, monkeypatch):
    def replace(source, target, real=os.replace):
        if Path(target).name == "locked.json":
            raise PermissionError(13, "Permission denied")
        real(source, target)

    Path("r.csv").write_text("old")
    Path("folder.json").mkdir()
    monkeypatch.setattr(os, "replace", replace)
    for failing in ("folder.json", "locked.json"):
        status, _, err = run(f"fit study.csv --out r.csv --out new.csv --out {failing}")
        assert (status, failing in err, Path("r.csv").read_text()) == (1, True, "old")
        assert sorted(os.listdir()) == ["folder.json", "r.csv", "study.csv"]


def test_a_replaced_file_keeps_its_permissions(run, study):
    Path("r.csv").touch(0o600)
    run("fit study.csv --out r.csv")
    assert (Path("r.csv").stat().st_mode & 0o777, "kf" in Path("r.csv").read_text()) == (
        0o600,
        True,
    )


def test_advice_names_flags_but_the_notes_column_stays_as_in_python(run, study):
    study.assign(ce=study.ce.where(study.soil != LABELS[0], study.nominal / 3)).to_csv("a.csv")
    _, out, err = run("fit a.csv --by soil --ignore nominal --cov-type a-priori --format csv")
    assert "Give gamma_i and gamma_e" in out
    assert "Give --gamma-i and --gamma-e" in " ".join(err.split())


def test_the_template_can_be_filled_in_and_is_never_overwritten(run):
    run("template t.xlsx")
    book = openpyxl.load_workbook("t.xlsx")
    for tube in example_tubes().itertuples():
        book["Tubes"].append([tube.soil, tube.nominal, tube.ci, tube.ce, 10, 25])
    book.save("t.xlsx")
    assert run("template t.xlsx")[0] == 1
    (row,) = json.loads(run("fit t.xlsx --format json")[1])
    assert row["kf_cv"] == pytest.approx(fit_of(example_tubes(), **SOIL_OPTIONS).kf_cv)


def test_plan_converts_units(run):
    flags = '--ci-range "50 ug/L" "5 mg/L" --loq "0.02 mg/L" --mass-per-volume 1:2 "200 g/L"'
    rows = json.loads(run(f'{PLAN} {flags} --c-ref "1 mg/L" --format json')[1])
    guess = {"kf": 3, "exponent": 0.9, "gamma_i": 0.01, "gamma_e": 0.05}
    expected = plan_experiment(**guess, ci_range=(0.05, 5), loq=0.02, mass_per_volume=[0.5, 0.2])
    assert_allclose([row["kf_cv"] for row in rows], expected.kf_cv)
    assert re.search(r"^\[a\] .*LOQ", run(f"{PLAN} --loq 0.05")[1], re.MULTILINE)


def test_validate_sets_its_figures_beside_the_published_ones(run):
    out = run("validate --isotherms 20")[1]
    assert "published" in out
    assert "DIFFERS" in out  # twenty draws cannot reproduce the paper, and it must say so


@pytest.mark.parametrize(
    "command", ["", "app", "fit", "inspect", "kinetics", "plan", "template", "demo", "validate"]
)
def test_help_has_examples(run, command):
    status, out, _ = run(f"{command} --help")
    assert status == 0
    assert "example" in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit absent.csv", "Check the path"),
        ("fit study.csv --by sol", "Did you mean 'soil'"),
        ("fit study.csv --gamma-e 5", "write 5% or 0.05"),
        ("fit study.csv --where soil=peat", "values are"),
        ("fit study.csv --ci ce --ce ci --ignore nominal", "swapped"),
        ("fit study.csv --out study.csv", "never overwritten"),
        ("fit study.csv --out r.docx", "must end in"),
        ("fit study.csv --out absent/r.csv", "no folder"),
        ("fit study.csv --c-ref '1 mg/L'", "--unit ce="),
        ("fit study.csv --colour", "unrecognized"),
        (f"{PLAN} --loq 9", "this --loq setting"),
        (f"{PLAN} --loq '1 ug/L'", "--ci-range needs a unit"),
        ("validate --isotherms 0", "whole number"),
    ],
)
def test_a_mistake_gets_one_line(run, study, line, message):
    status, out, err = run(line)
    assert status != 0
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_assumed_kilograms_are_a_warning(run):
    example_tubes().to_csv("bare.csv", index=False)
    status, _, err = run("fit bare.csv")
    assert (status, "kg and L" in err, "1,000" in err) == (0, True, True)
    assert "1,000" not in run("fit bare.csv --unit mass=kg volume=L")[2]


@pytest.mark.parametrize("alpha", ["95", "95%", "0.95"])
def test_a_confidence_level_is_not_taken_for_alpha(run, alpha):
    status, _, err = run(f"fit tubes.csv --alpha {alpha}")
    assert (status, "0.05 for 95 %" in err) == (2, True)


def test_one_experiment_among_others_is_not_merged_with_them(run, measured):
    status, _, err = run("fit --volume 40mL --by Date Stream --", measured / "as-saved/stream.csv")
    assert (status, "'Experiment'" in err) == (1, True)
