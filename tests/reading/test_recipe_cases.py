"""Simulated files of kinds that misled the reader, each beside a twin with other headers.

The expected KF and N are those that the file was simulated from.
"""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import curve_fit

CASES = Path(__file__).parents[1] / "cases"
# What the twin has in place of each text: in the file, in the flags, and in what is expected.
TWINS = {
    "absorbance": {"Absorbance": "Peak area", "C0": "Initial"},
    "x-y": {"X,Y": "conc,amount"},
    "c-and-n": {"n,c": "Gamma,level"},
    "not-an-isotherm": {"Pextract": "Olsen P ", "Pwater": "P in solution "},
    "amount-added": {"cZn": "cd.sol", "qZn": "cd.solid", "Zn.add": "nCd", "VT": "Vtot"},
    "resin-by-volume": {"Resin volume": "Beads volume", "Liquid volume": "Buffer volume"},
    "second-initial": {"InitialZn": "Cu added", "InitialNa": "Salt added", ",zn,": ",cu,"},
    "repeated-pairs": {"Clay": "Mineral:", "Cw": "Ceq", "q (": "Cs (", "illite": "goethite"},
    "wordy-headers": {"TOC": "DOC", "Mean equil.": "Final", "dry clay": "oven-dry soil"},
    "bottle-own-ci": {"Sorbent": "Char", "K1": "oak", "K2": "pine"},
    "remove-flag": {"qc_flag": "Comment", "remove": "outlier - do not use"},
    "without-sorbent": {"Sample ID": "Vial", "without clay": "no biochar", "with clay": "char"},
    "difference-as-ce": {"ZnConcAfter": "Filtrate", "Zn_Spiked-Zn_Final": "Spiked - Final"},
    "fresh-and-dry": {"Mass_mud_fresh_g": "Soil (g)", "drywt_g": "Oven-dry (g)"},
    "moisture": {"Moisture (%)": "Water content [%]", "Soil (g)": "m [g]"},
    "dilution-column": {"Dilution factor": "DF", "Ce (": "Final ("},
    "added-and-extracted": {"Added (ug)": "Spike [µg]", "Sorbed (mg/kg)": "Cs (ug/g)"},
    "number-labels": {"t (h)": "Shaken", "24.00": "24.0"},
    "block-captions": {"Pumice with dye": "Zeolite and metal", "15 °C": "pH 4"},
    "block-captions-emptied": {"Ce (mg/L)": "Cw [ppm]", "15 °C": "pH 4"},
    "isotherm-beside-kinetics": {"Time (min)": "t [h]", "qt": "Uptake", "Rate run": "Kinetics"},
    "stacked-tables": {"t (min)": "Contact time (h)", "qt": "q", "C0": "Initial"},
    "spanish-error": {"#¡DIV/0!": "#¿NOMBRE?"},
    "column-named-form": {"form": "kf"},
    "column-named-reason": {"reason": "remark"},
}


class Case:
    def __init__(self, name, is_twin, attempt, folder):
        self.words, self.attempt = TWINS[name] if is_twin else {}, attempt
        text = (CASES / f"{name}.csv").read_text("utf-8")
        assert all(word in text for word in self.words)
        self.path = folder / "tubes.csv"
        self.path.write_text(self.own(text), "utf-8")

    def own(self, text):
        """`text` in this file's words."""
        known = "|".join(map(re.escape, self.words)) or "(?!)"
        return re.sub(known, lambda match: self.words[match[0]], text)

    def run(self, flags=""):
        return self.attempt(self.path, self.own(flags))


@pytest.fixture(params=["case", "twin"])
def case(request, attempt, tmp_path):
    return lambda name: Case(name, request.param == "twin", attempt, tmp_path)


def assert_fits(run, *expected, rel=0.06):
    """`expected` has KF and N for each isotherm."""
    assert not run.said
    fits = run.fits.sort_values("kf")[["kf", "exponent"]].to_numpy()
    assert fits == pytest.approx(np.array(sorted(expected)), rel=rel)


def proposed(run):
    """The flags that the command to copy adds."""
    return shlex.split(run.said.splitlines()[-1])[3:]


def first_remedy(warning):
    return re.search(r"(?:give|with) (--.*?)\. (?:If|To)", warning)[1]


def test_an_absorbance_needs_a_calibration(case):
    question = case("absorbance").run()
    assert "calibration" in question.said
    assert_fits(question.as_proposed("20", "mg/L"), (12_000, 0.5))


@pytest.mark.parametrize(
    ("name", "ce", "sorbed", "langmuir"),
    [("x-y", "=A", "=B", (900, 0.04)), ("c-and-n", "=B", "=A", (6, 3))],
)
def test_two_bare_columns_are_asked_for(case, name, ce, sorbed, langmuir):
    question = case(name).run()
    assert proposed(question) == ["--ce", "?", "--sorbed", "?"]
    assert "  =B  " in question.said
    tubes = question.as_proposed(ce, sorbed).tubes
    fit = curve_fit(lambda c, q, k: q * k * c / (1 + k * c), tubes.ce, tubes.sorbed, langmuir)[0]
    assert fit == pytest.approx(langmuir, rel=0.1)


def test_two_extracts_are_not_proposed(case):
    question = case("not-an-isotherm").run()
    assert proposed(question)[proposed(question).index("--ci") + 1] == "?"
    assert "--sorbed" in question.said


def test_an_amount_added_to_each_tube(case):
    own = case("amount-added")
    assert proposed(own.run())[:4] == ["--ci", "?", "--ce", "?"]
    flags = '--ci "=[Zn.add]/[VT]" --ce cZn --volume VT --unit ci=mol/L ce=mol/L mass=kg volume=L'
    fit = own.run(flags).fits.iloc[0]
    # KF holds at 1 mol/L, far above the data, so compare X amid them.
    assert fit.exponent == pytest.approx(0.7, abs=0.01)
    assert fit.kf * 1e-6**fit.exponent == pytest.approx(20 * 1e-6**0.7, rel=0.03)


def test_a_sorbent_by_volume(case):
    own = case("resin-by-volume")
    question = own.run()
    assert proposed(question)[:2] == ["--volume", own.own("Liquid volume (uL)")]
    tubes = question.as_proposed("1.1").tubes
    assert (tubes.mass / tubes.volume).tolist() == pytest.approx([20 * 1.1 / 800] * len(tubes))


def test_a_second_initial_concentration_names_the_isotherms(case):
    own = case("second-initial")
    question = own.run()
    assert own.own("InitialNa") == proposed(question)[proposed(question).index("--by") + 1]
    assert_fits(question.as_proposed("g"), (12, 0.8), (6, 0.8))


def test_pairs_of_columns_take_their_names_from_above(case):
    own = case("repeated-pairs")
    expected = {own.own("illite"): 39.0, "smectite": 298, "kaolin": 8.85}
    assert own.run().fits.kf.to_dict() == pytest.approx(expected, rel=1e-3)


def test_wordy_headers(case):
    assert_fits(case("wordy-headers").run().as_proposed(), (151.6, 0.895), rel=0.02)


@pytest.mark.parametrize(
    ("name", "flags", "named", "expected"),
    [
        ("bottle-own-ci", "", "'Sorbent'", [(8000, 0.7), (40_000, 0.55)]),
        ("remove-flag", "", "'qc_flag'", [(12, 0.8)]),
        ("without-sorbent", '--mass "0.5 g" --volume "25 mL"', "row 8", [(61.0, 0.858)]),
        ("difference-as-ce", "", "add up to ci", [(12, 0.8)]),
        ("fresh-and-dry", "", "'drywt_g'", [(12, 0.8)]),
        ("moisture", "", "'Moisture (%)'", [(12, 0.8)]),
        ("dilution-column", "", "'Dilution factor'", [(3000, 0.55)]),
    ],
)
def test_a_warning_names_the_cause_and_its_first_remedy_is_right(
    case, name, flags, named, expected
):
    own = case(name)
    (warning,) = own.run(flags).tubes.attrs["warnings"]
    assert own.own(named) in warning
    remedy = first_remedy(warning.replace("Give --", "give --"))
    assert_fits(own.attempt(own.path, f"{flags} {remedy}"), *expected)


def test_ce_from_what_was_added_and_what_was_sorbed(case):
    assert_fits(case("added-and-extracted").run().as_proposed(), (12, 0.8))


def test_one_number_in_two_spellings_is_one_label(case):
    assert_fits(case("number-labels").run('--by "t (h)"'), (12, 0.8))


def test_captions_name_the_blocks_of_tables_side_by_side(case):
    assert_fits(case("block-captions").run(), *((kf, 0.5) for kf in (2000, 2800, 6000, 8400)))


def test_a_series_of_ce_and_x_that_starts_again(case):
    own = case("block-captions-emptied")
    assert "starts again at row 10" in own.run().said
    expected = [(kf, 0.5) for kf in (2000, 2800, 6000, 8400)]
    assert_fits(own.run('--by "series number"'), *expected)


@pytest.mark.parametrize(
    ("name", "cells"), [("isotherm-beside-kinetics", "A2:C"), ("stacked-tables", "A2:C7")]
)
def test_an_isotherm_with_a_series_in_time_on_its_sheet(case, name, cells):
    own = case(name)
    assert_fits(own.run(), (8000, 0.5))
    assert "series in time" in " ".join(own.run().tubes.attrs["notes"])
    assert_fits(own.run(f"--range {cells}"), (8000, 0.5))


def test_a_spreadsheet_error_in_any_language_excludes_its_tube(case):
    own = case("spanish-error")
    assert own.run().tubes.remark[5] == own.own('ce is "#¡DIV/0!"')


@pytest.mark.parametrize("name", ["form", "reason"])
def test_any_name_will_do_for_a_column(case, name):
    assert len(case(f"column-named-{name}").run(f"--by {name}").fits) == 2


def test_a_formula_without_a_value_is_not_filled_down(attempt):
    assert "save it" in attempt(CASES / "formula-without-value.xlsx").said


@pytest.mark.parametrize(
    ("header", "marks"),
    [
        ("Include?", ["yes", "yes", "no", "yes", "yes"]),
        ("Use", [1, 1, 0, 1, 1]),
        ("Keep", ["x", "x", "", "x", "x"]),
        ("Exclude", ["", "", "x", "", ""]),
        ("Outlier", ["FALSE", "FALSE", "TRUE", "FALSE", "FALSE"]),
        ("Notes", ["", "no leak", "tube cracked", "", ""]),
    ],
)
def test_an_owners_mark_is_noticed(sheet, header, marks):
    rows = [(2**n, 0.4 * 2**n, 5, 25, mark) for n, mark in enumerate(marks)]
    header = f"C0 (mg/L),Ce (mg/L),m (g),V (mL),{header}"
    said = sheet(header, rows).said
    assert "in row 4, which seems to mark" in said
    assert sheet(header, rows, first_remedy(said)).tubes.index.tolist() == [2, 3, 5, 6]


def test_labels_that_were_fitted_together_are_named(sheet):
    dyes = ["MB", "RB", "RB", "MB", "MB", "RB", "MB", "MB"]
    rows = [(n + 1, n % 2 + 1, dye, 2**n, 0.4 * 2**n, 5, 25) for n, dye in enumerate(dyes)]
    run = sheet("No,Rep,dye,C0 (mg/L),Ce (mg/L),m (g),V (mL)", rows)
    (note,) = run.tubes.attrs["notes"]
    assert note.startswith("Fitted together: dye = MB, RB.")
    assert not run.said


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_a_proposed_command_without_a_question_mark_runs(attempt, path):
    question = attempt(path)
    command = question.said.rpartition("\n")[2]
    if question.tubes is None and command.startswith("freundlich") and "?" not in command:
        assert question.as_proposed().tubes is not None
    else:
        assert "If that is right, run" not in question.said


def test_a_dilution_is_not_offered_for_grouping(sheet):
    tubes = [(0.5, 0.15, 1), (1, 0.34, 1), (5, 2.1, 1), (20, 1.03, 10), (50, 2.68, 10)]
    rows = [(ci, ce * error, times, 5, 25) for ci, ce, times in tubes for error in (1, 1.01)]
    (warning,) = sheet("C0 (mg/L),Ce (mg/L),DF,m (g),V (mL)", rows).tubes.attrs["warnings"]
    assert warning.startswith("ce was not multiplied")


@pytest.mark.parametrize("name", ["kinetics-one-ci", "kinetics-q-only"])
def test_a_series_in_time_is_sent_to_kinetics(attempt, name):
    said = attempt(CASES / f"{name}.csv").said
    assert said.startswith("The table looks like a series in time")
    assert "run freundlich kinetics" in said


def test_a_complete_series_in_time_is_read_with_one_warning(attempt):
    assert len(attempt(CASES / "kinetics-one-ci.csv").tubes.attrs["warnings"]) == 1


def test_no_command_fits_an_isotherm_for_each_of_many_times(sheet):
    times = (5, 10, 30, 60, 240)
    rows = [(t, ci, ci * (0.4 + 6 / (10 + t)), 0.05, 50) for ci in (25, 50, 100) for t in times]
    said = sheet("Time (min),C0 (mg/L),Ce (mg/L),m (g),V (mL)", rows).said
    assert "run freundlich kinetics" in said
    assert "freundlich fit" not in said
