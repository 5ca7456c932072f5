"""The mass-balance fit on the command line and in its files. The tubes are simulated."""

import base64
import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import CASES, STRAIGHT, simulate
from numpy.testing import assert_allclose

from statsmodels_freundlich import compare_forms, example_tubes, fit_isotherms

LABELS = ["=1+1", "<script>$x_{$</script>", "黄土"]
LEVELS = [5, 10, 25, 50, 100, 200]


def save(tubes, name, unit="mg/L"):
    headers = {"ci": f"Ci ({unit})", "ce": f"Ce ({unit})", "ratio": "M/V (kg/L)"}
    tubes.drop(columns="nominal", errors="ignore").rename(columns=headers).to_csv(name, index=False)


@pytest.fixture
def chars(run):
    """chars.csv: three Langmuir isotherms at 2 g/L, whose labels would be code."""
    parts = [
        simulate(lambda c: 25_000 * 0.1 * c / (1 + 0.1 * c), LEVELS, 0.002, seed, gamma_e=0.02)
        for seed in range(3)
    ]
    tubes = pd.concat(
        [part.assign(sample=label) for part, label in zip(parts, LABELS, strict=True)]
    )
    save(tubes, "chars.csv")
    return tubes


def flat(text):
    return " ".join(text.split())


def read(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def test_csv_and_json_have_the_numbers_of_python_and_their_units(run, chars):
    expected = fit_isotherms(chars, "sample", form="langmuir", mass_per_volume="ratio").loc[LABELS]
    printed = read(run("fit chars.csv --form langmuir --format csv")[1])
    assert_allclose(sorted(printed.qmax_upper), sorted(expected.qmax_upper), rtol=1e-6)
    record = json.loads(run("fit chars.csv --form langmuir --format json")[1])[0]
    assert (record["qmax_unit"], record["kl_unit"], record["native"]) == ("mg/kg", "L/mg", False)
    ranked = compare_forms(chars, "sample", mass_per_volume="ratio")
    printed = read(run("fit chars.csv --form all --format csv")[1])
    assert set(ranked.reset_index()) < set(printed)
    assert_allclose(sorted(printed.aic), sorted(ranked.aic), rtol=1e-6)


def test_all_forms_in_every_output_with_labels_as_text(run, chars):
    status, out, err = run(
        "fit chars.csv --form all --compare --out r.html --out r.xlsx --plot f.png"
    )
    assert status == 0, err
    assert "linearised: ce/X against ce" in out
    page = Path("r.html").read_text("utf-8")
    figures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    assert len(figures) == 4
    assert "<script>" not in page + "".join(figures)
    assert any("$x_{$" in figure for figure in figures)
    assert "generalised least squares" in page
    assert "Boesten, “" not in page
    book = openpyxl.load_workbook("r.xlsx")
    for name in ("results", "verdicts", "forms", "per gram", "points", "estimators"):
        cells = [cell for cell in book[name]["A"] if cell.value == "=1+1"]
        assert {cell.data_type for cell in cells} == {"s"}


@pytest.mark.usefixtures("quiet")
@pytest.mark.parametrize("method", ["wls", "gls"])
@pytest.mark.parametrize(("unit", "per_mg"), [("mg/L", 1), ("ug/L", 1000)])
def test_kf_per_gram_is_the_same_from_any_unit(run, chars, method, unit, per_mg):
    one = chars[chars["sample"] == LABELS[0]].drop(columns="sample")
    save(one.assign(ci=one.ci * per_mg, ce=one.ce * per_mg), "one.csv", unit)
    run(f"fit one.csv --method {method} --out r.xlsx")
    rows = pd.read_excel("r.xlsx", "per gram").query("method == @method").set_index("parameter")
    row = fit_isotherms(one, method=method, mass_per_volume="ratio").iloc[0]
    ends = rows[["estimate", "lower", "upper"]]
    assert_allclose(1000 * ends.loc["kf"], [row.kf, row.kf_lower, row.kf_upper], rtol=1e-5)
    assert_allclose(
        1 / ends.loc["n"], [row.exponent, row.exponent_upper, row.exponent_lower], rtol=1e-5
    )


def test_programs_keep_boestens_fit_and_are_told_of_the_answer(run):
    status, out, err = run("fit --out r.xlsx --out r.csv", CASES / "native.csv")
    assert (status, "25.52" in out, "--method auto" in flat(err)) == (0, False, True)
    book = openpyxl.load_workbook("r.xlsx")
    released = ["results", "advice", "balance fit", "points", "excluded", "checks", "about"]
    assert book.sheetnames == [*released, "answer"]
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["answer"]
    assert book.active.title == "answer"
    assert_allclose(pd.read_excel("r.xlsx", "balance fit").epc0, 0.14133, rtol=1e-4)
    for table in (pd.read_csv("r.csv"), pd.read_excel("r.xlsx")):
        assert_allclose(table.kf, 25.524, rtol=1e-4)
        assert table.columns[-1] == "notes"

    _, out, err = run("fit --format json", CASES / "native.csv")
    assert json.loads(out)[0]["kf"] == pytest.approx(25.524, rel=1e-4)
    assert "--method auto" in flat(err)
    _, out, err = run("fit --format json --method auto", CASES / "native.csv")
    (row,) = json.loads(out)
    assert (row["kf"], row["method"]) == (pytest.approx(59.07, rel=1e-4), "gls")
    assert "--method auto" not in flat(err)


def test_new_columns_follow_the_released_units(run):
    columns = list(read(run("fit --method gls --format csv", CASES / "native.csv")[1]))
    later = columns[columns.index("notes") + 1 :]
    assert later[:4] == ["epc0_unit", "kf_unit", "x0_unit", "ce_unit"]
    assert all(name.startswith("slope_epc0") for name in later[4:])


def test_data_that_meet_the_assumptions_get_no_warning(run):
    example_tubes(soils=3).to_csv("soils.csv", index=False)
    assert run("fit soils.csv --unit mass=kg volume=L --out r.csv")[2] == "Wrote r.csv\n"


def test_a_better_form_is_named_before_the_result(run, chars):
    out = flat(run("fit chars.csv")[1])
    assert out.index("--form all") < out.index("KF,")


def test_where_boestens_fit_fails_people_get_an_answer_and_programs_an_error(run):
    save(
        pd.DataFrame({"ci": [0, 1, 2, 3, 30], "ce": [3, 3.4, 3.6, 4.1, 17], "ratio": 0.1}), "t.csv"
    )
    status, out, _ = run("fit t.csv --out r.html --out r.xlsx --plot f.svg --compare")
    assert (status, "EPC0" in out) == (0, True)
    for flags in ("--format csv", "--out r.json"):
        status, out, err = run(f"fit t.csv {flags}")
        assert (status, out, "--method auto" in err) == (1, "", True)


def test_a_limit_survives_in_every_format(run):
    save(pd.DataFrame(STRAIGHT).rename(columns={"mass_per_volume": "ratio"}), "t.csv")
    printed = read(run("fit t.csv --form langmuir --format csv --out r.xlsx --out r.html")[1])
    assert printed.qmax.item() == pd.read_excel("r.xlsx").qmax.item() == np.inf
    assert "qmax = inf" in json.loads(run("fit t.csv --form langmuir --format json")[1])[0]["notes"]


@pytest.mark.parametrize(
    ("flags", "text"),
    [("--form langmiur", "'langmuir'"), ("--method wls --native yes", "--method gls")],
)
def test_flags_that_cannot_be_met(run, chars, flags, text):
    status, _, err = run(f"fit chars.csv {flags}")
    assert (status, text in err) == (1, True)


@pytest.mark.parametrize("line", ["--help", "fit --help", "plan --help", "fti", "fit a.csv --oops"])
def test_help_and_mistakes_load_nothing_heavy(line):
    command = [sys.executable, "-X", "importtime", "-m", "statsmodels_freundlich", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "argparse" in done.stderr
    assert "numpy" not in done.stderr


@pytest.mark.parametrize("replicates", [1, 3])
def test_a_mistyped_ce_is_the_first_warning(run, replicates):
    tubes = simulate(lambda c: 2 * c**0.8, [0.1, 0.32, 1, 3.2, 10, 32], 1, 0, replicates)
    tubes.loc[5, "ce"] *= 10
    save(tubes, "t.csv")
    assert "times its ci (row 7)" in flat(run("fit t.csv")[2]).split("Warning:")[1]


def test_verdicts_claim_no_more_than_the_points_show(run):
    levels = [1, 10, 100, 1000, 10_000]
    save(pd.DataFrame({"ci": levels, "ce": [0.9, 10.4, 96, 1030, 9900], "ratio": 0.1}), "t.csv")
    assert "do not show any sorption" in flat(run("fit t.csv --form all")[1])
    save(simulate(lambda c: 50 * c / (10 + c), LEVELS[1:], 1, 0, replicates=1), "t.csv")
    assert "These points cannot judge Sips." in flat(run("fit t.csv --form all")[1])


def test_other_exponents_are_not_called_n(run, chars):
    flags = "--form toth,redlich-peterson --compare --details --out r.html --out r.xlsx"
    status, out, err = run(f"fit chars.csv {flags}")
    assert status == 0, err
    assert not re.search(r"\bN\b|1/n", out)
    assert "n" not in set(pd.read_excel("r.xlsx", "forms").parameter)
