"""The balance fit on the command line and in the files that it writes. The tubes are simulated."""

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
from statsmodels_freundlich._analyses import second_opinion
from statsmodels_freundlich._forms import FORMS, define_form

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
    assert out.count("Langmuir; Sips cannot be told from it.") >= 2
    assert "linearised: ce/X against ce" in out
    page = Path("r.html").read_text("utf-8")
    figures = [base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', page)]
    assert len(figures) == 3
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
    out = run(f"fit one.csv --method {method} --out r.xlsx")[1]
    assert "(mg/g)(L/mg)^(1/n)" in out
    rows = pd.read_excel("r.xlsx", "per gram").query("method == @method").set_index("parameter")
    row = fit_isotherms(one, method=method, mass_per_volume="ratio").iloc[0]
    ends = rows[["estimate", "lower", "upper"]]
    assert_allclose(1000 * ends.loc["kf"], [row.kf, row.kf_lower, row.kf_upper], rtol=1e-5)
    assert_allclose(
        1 / ends.loc["n"], [row.exponent, row.exponent_upper, row.exponent_lower], rtol=1e-5
    )


def test_a_second_opinion_stands_beside_the_papers_fit(run):
    status, out, err = run("fit --out r.html --out r.xlsx --out r.csv", CASES / "native.csv")
    assert status == 0
    for text in (out, Path("r.html").read_text("utf-8")):
        assert flat(text).index("Quote the balance fit (--method gls)") < flat(text).index("25.52")
        assert "0.1413" in text
    assert_allclose(pd.read_excel("r.xlsx", "balance fit").epc0, 0.14133, rtol=1e-4)
    assert_allclose(pd.read_csv("r.csv").kf, 25.524, rtol=1e-4)
    assert flat(out + err).count("under 30 %: X is then") == 1
    assert err.startswith("Warning: The blanks release")
    assert "EPC0" not in run("fit --native no", CASES / "native.csv")[1]


def test_data_that_meet_the_assumptions_get_no_second_opinion(run):
    example_tubes(soils=3).to_csv("soils.csv", index=False)
    out = run("fit soils.csv --unit mass=kg volume=L --out r.html")[1]
    for text in (out, Path("r.html").read_text("utf-8")):
        assert not re.search("balance fit|plausible|mg/g", text)
    assert "notes" not in out


def test_a_better_form_is_named(run, chars):
    assert "Freundlich is not plausible beside Langmuir" in flat(run("fit chars.csv")[1])


def test_past_the_limit_the_flag_is_only_named(run, chars, monkeypatch):
    monkeypatch.setattr(second_opinion, "MOST_ISOTHERMS", 2)
    out = flat(run("fit chars.csv")[1])
    assert "Run and quote the balance fit (--method gls)" in out
    assert "The balance fit" not in out


def test_where_the_papers_fit_fails_people_get_an_answer_and_programs_an_error(run):
    save(
        pd.DataFrame({"ci": [0, 1, 2, 3, 30], "ce": [3, 3.4, 3.6, 4.1, 17], "ratio": 0.1}), "t.csv"
    )
    status, out, _ = run("fit t.csv --out r.html --out r.xlsx --plot f.svg --compare")
    assert (status, "the paper's fit failed" in flat(out), "EPC0" in out) == (0, True, True)
    status, out, err = run("fit t.csv --format csv")
    assert (status, out, "--method gls" in err) == (1, "", True)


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
def test_a_mistyped_ce_is_not_followed(run, replicates):
    tubes = simulate(lambda c: 2 * c**0.8, [0.1, 0.32, 1, 3.2, 10, 32], 1, 0, replicates)
    tubes.loc[5, "ce"] *= 10
    save(tubes, "t.csv")
    out = flat(run("fit t.csv")[1])
    assert "Check row 7 before you quote" in out
    assert "Quote the balance fit" not in out
    assert "times its ci (row 7)" in flat(run("fit t.csv --method gls")[2])


def test_verdicts_claim_no_more_than_the_points_show(run):
    levels = [1, 10, 100, 1000, 10_000]
    save(pd.DataFrame({"ci": levels, "ce": [0.9, 10.4, 96, 1030, 9900], "ratio": 0.1}), "t.csv")
    assert "No sorption can be shown" in run("fit t.csv --form all")[1]
    save(simulate(lambda c: 50 * c / (10 + c), LEVELS[1:], 1, 0, replicates=1), "t.csv")
    assert "These points cannot judge Sips." in flat(run("fit t.csv --form all")[1])
    assert "often cannot tell forms apart" in flat(run("fit --form all", CASES / "native.csv")[1])


def test_a_sixth_form_needs_no_change_in_the_output(run, chars, monkeypatch):
    def toth(c, qmax, kto, exponent):
        return qmax * kto * c / (1 + (kto * c) ** exponent) ** (1 / exponent)

    parameters = {"qmax": ("qmax", "X"), "kto": ("KTo", "1/c"), "exponent": ("N", "")}
    monkeypatch.setitem(FORMS, "toth", define_form("toth", "Tóth", "X = ...", toth, **parameters))
    status, out, _ = run("fit chars.csv --form toth --compare --out r.html --out r.xlsx")
    assert (status, "KTo (L/mg)" in out) == (0, True)
    assert (
        "Sips and Tóth" in (verdicts := run("fit chars.csv --form all")[1])
        or "Tóth and" in verdicts
    )
