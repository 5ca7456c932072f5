"""What people are told is true of the run, and is told once."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import CASES

from statsmodels_freundlich import compare_forms
from statsmodels_freundlich._cli import outputs

WALL_LOSS = Path(__file__).parent / "inputs" / "wall-loss.csv"
HEADER = "Ci (mg/L),Ce (mg/L),Mass (g),Volume (mL)\n"


def flat(*texts):
    return " ".join(" ".join(texts).split())


def test_controls_are_listed_and_are_not_counted_as_excluded(run):
    _, out, err = run("fit", WALL_LOSS)
    assert "Controls: rows 8, 9, 10," in flat(out)
    assert err.count("Warning:") == 1
    assert "excluded" not in out + err

    text = WALL_LOSS.read_text().replace("0.3753", "")
    Path("t.csv").write_text(text)
    assert "1 of 9 tubes excluded: 1 missing ce (row 4)." in flat(run("fit t.csv")[2])
    # Programs still learn of every tube that their table leaves out.
    assert "4 of 9 tubes excluded" in flat(run("fit t.csv --format csv")[2])


def test_good_recoveries_are_given_as_a_range(run):
    rows = ["1,0.3,5,25", "3,1.0,5,25", "10,3.6,5,25", "30,11.9,5,25"]
    lines = [f"{soil},{row}" for soil in "ab" for row in rows]
    lines += ["a,10,9.3,0,25", "b,10,10.4,0,25"]
    Path("t.csv").write_text(f"Soil,{HEADER}" + "\n".join(lines))
    assert "without sorbent is 93 % to 104 %, within" in flat(run("fit t.csv")[1])


def test_the_methods_claim_no_intervals_for_two_points(run, report):
    Path("t.csv").write_text(f"{HEADER}1,0.25,5,25\n30,11,5,25\n")
    out = run("fit t.csv --out r.html")[1]
    assert "95 %" not in report("r.html").texts["methods"]
    assert "too few points for standard errors" in report("r.html").texts["methods"]
    assert "Check the warnings" in out


def test_the_methods_tell_of_a_corrected_ci(run, report):
    run("fit --ci =B*0.8 --unit ci=mg/L --out r.html", WALL_LOSS)
    assert "ci were calculated by a formula" in report("r.html").texts["methods"]


def test_an_interval_that_ends_at_the_cap_is_explained(run):
    rows = "1,0.2,5,25\n3,0.7,5,25\n10,2.9,5,25\n30,90,5,25\n100,46,5,25\n300,165,5,25\n"
    Path("t.csv").write_text(HEADER + rows)
    out = flat(run("fit t.csv")[1])
    assert "to 5.000" in out
    assert "The fit allows no N above 5." in out


@pytest.mark.parametrize("flags", ["", "--form all", "--form langmuir --details"])
def test_no_number_is_followed_by_an_unknown_unit(run, flags):
    tubes = pd.read_csv(CASES / "native.csv").set_axis(["ci", "ce", "mass", "volume"], axis=1)
    tubes.to_csv("t.csv", index=False)
    status, out, err = run(f"fit t.csv {flags}")
    assert status == 0
    assert not re.search(r"\d unit of", flat(out, err))


def test_a_crowded_comparison_shows_each_best_form_in_one_table(run, monkeypatch):
    ce = np.geomspace(0.5, 200, 9)
    wobble = 1 + 0.01 * np.array([1, -1, 0.5, -0.5, 1, 0, -1, 0.5, -0.5])
    curves = {
        "a": 2 * ce**0.5,
        "b": 40 * 0.1 * ce / (1 + 0.1 * ce),
        "c": 3 * np.log(5 * ce),
        "d": 0.3 * ce,
        "e": 30 * (0.1 * ce) ** 2 / (1 + (0.1 * ce) ** 2),
    }
    tubes = pd.concat(
        pd.DataFrame({"Sample": name, "Ce (mg/L)": ce, "qe (mg/g)": curve * wobble})
        for name, curve in curves.items()
    )
    tubes.to_csv("t.csv", index=False)
    monkeypatch.setattr(outputs, "console_width", lambda: 60)
    _, out, err = run("fit t.csv --form all --out r.csv --out r.json --out r.toml")
    assert len((out + err).splitlines()) <= 35

    table = compare_forms(tubes, by="Sample", ce="Ce (mg/L)", sorbed="qe (mg/g)", method="nls")
    qmax, kl = re.search(r"^b +Langmuir +qmax = (\S+) mg/g, KL = (\S+) L/mg", out, re.M).groups()
    expected = table.loc[("b", "langmuir"), ["qmax", "kl"]].to_numpy(float)
    assert [float(qmax), float(kl)] == pytest.approx(expected, rel=1e-3)
    assert [float(qmax), float(kl)] == pytest.approx([40, 0.1], rel=0.02)


def test_rows_are_named_with_their_sheet(run):
    tubes = pd.read_csv(WALL_LOSS).drop(columns="Soil")
    with pd.ExcelWriter("t.xlsx") as book:
        tubes.to_excel(book, sheet_name="Run 1", index=False)
        tubes[:7].to_excel(book, sheet_name="Run 2", index=False)
    assert "rows 8, 9, 10 of Run 1; row 8 of Run 2" in flat(run("fit t.xlsx")[1])


def test_a_form_with_the_same_curve_is_not_called_better(run, measured):
    """With native solute, Freundlich at N = 0 is Temkin, which only has one parameter less."""
    tubes = pd.read_csv(measured / "stream.csv")
    tubes[tubes["isotherm"] == "LFR_Apr-12-19"].to_csv("t.csv", index=False)
    out = flat(run("fit t.csv --details")[1])
    assert "the curve has the Temkin form" in out
    assert "Temkin fits clearly better" not in out
