"""Simulated files that were once read wrongly, each beside a twin with other headers and labels."""

import re
from pathlib import Path

import openpyxl
import pytest

from statsmodels_freundlich import ReadingWarning, read_tubes

CASES = Path(__file__).parents[1] / "cases"
# What the twin has in place of each text: in the file, in the flags, and in what is expected.
TWINS = {
    "two-solutes": {"sample": "Adsorbent", "dye": "Farbe", "Ci_mgL": "C0 [mg/L]", "blue": "MB"},
    "mixture": {"Compound": "Analyte", "Char": "Feed", "series": "Design", "alone": "single"},
    "contact-time": {"Contact time (min)": "Agitated [minutes]", "mass (g)": "W/g"},
    "desorption-long": {"Step": "Fase", "adsorption": "ads", "desorption": "des1"},
    "desorption-wide": {"Ce ads": "Caq", "Ce des": "Ceq after desorbing"},
    "two-masses": {"Cs (mg/kg)": "Load (ug/g)", "M_s (kg)": "Soil (kg)", "Char (kg)": "GAC [kg]"},
    "extracted": {"Cs (mg/kg)": "In the pellet (µg/g)", "C0": "Initial"},
    "celsius": {"T (oC)": "Bath [oC]", "Ce": "Cw"},
    "pore-volume": {"Pore volume": "Micropore vol.", ",mass": ",weight", "Final": "Equilibrium"},
    "error-column": {"Mineral mass error": "u(Soil weight)", "Mineral mass": "Soil weight"},
    "derived-number": {"Compound": "Solute", "Kd_soil": "Sorbent index", "Char": "Feed"},
    "sigma-columns": {"sigma_Co": "s(Co)", "sigma_Ce": "Ce 95% CI", "sigma_V": "V uncert."},
    "two-units": {"Initial_ugL": "C0 (ppb)", "Initial_mgL": "C0 (ppm)", "Final_": "Ceq_"},
    "spanish": {"Concentración inicial": "Conc. añadida", "Masa": "Peso de suelo"},
    "chinese": {"初始浓度": "起始质量浓度", "平衡浓度": "剩余浓度", "质量(g)": "吸附剂用量/g"},
    "side-by-side": {"Loam": "pH 5", "Clay": "pH 8", "Ce (": "Final (", "removed": "uptake"},
    "ce-qe-only": {"Ce (mg/L)": "Equilibrium conc. [ppm]", "qe (mg/g)": "Adsorbed [g/kg]"},
    "milligrams": {"Ci,Ce,m,V": "initial,final,weight,vol"},
    "grams-litres": {"ci,ce,mass,volume": "C0,Cw,W,V"},
}


@pytest.fixture(params=["case", "twin"])
def case(request, attempt, tmp_path):
    """Give a function that tries the file, and one that puts a text into the file's words."""

    def prepare(name):
        words = TWINS[name] if request.param == "twin" else {}
        known = re.compile("|".join(map(re.escape, words)) or "(?!)")

        def own(text):
            return known.sub(lambda match: words[match[0]], text)

        text, path = (CASES / f"{name}.csv").read_text("utf-8"), tmp_path / "tubes.csv"
        assert all(word in text for word in words)
        path.write_text(own(text), "utf-8")
        return lambda flags="": attempt(path, own(flags)), own

    return prepare


def first_fit(attempt):
    assert not attempt.said
    return tuple(attempt.fits[["kf", "exponent"]].dropna().iloc[0])


def about(kf, exponent):
    return pytest.approx((kf, exponent), rel=2e-4)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("desorption-wide", (3.0045, 0.8947)),
        ("celsius", (4.0803, 0.8541)),
        ("error-column", (20.161, 0.7990)),
        ("sigma-columns", (19.828, 0.7957)),
        ("two-units", (81.126, 0.7978)),
        ("spanish", (2016.6, 0.5951)),
        ("chinese", (2016.6, 0.5951)),
        ("ce-qe-only", (8111.0, 0.4482)),
    ],
)
def test_read_without_a_question(case, name, expected):
    run = case(name)[0]()
    assert first_fit(run) == about(*expected)
    assert run.tubes.attrs["by"] == []
    assert "organic_carbon" not in run.tubes


@pytest.mark.parametrize(
    ("name", "named", "remedy", "expected"),
    [
        ("two-solutes", "'dye'", '--by "sample" --by "dye"', (3029.9, 0.6058)),
        ("contact-time", "time", '--where "Contact time (min)=1440"', (5011.9, 0.4947)),
        ("two-masses", "'Cs (mg/kg)' is 20 times", '--mass "Char (kg)"', (895.52, 0.5993)),
        ("extracted", "'Cs (mg/kg)'", "--extracted", (3.0182, 0.8985)),
        ("milligrams", "1,000 times off", "--unit mass=mg --unit volume=mL", (11930, 0.5046)),
    ],
)
def test_a_warning_names_the_column_and_the_remedy(case, name, named, remedy, expected):
    run, own = case(name)
    (warning,) = run().tubes.attrs["warnings"]
    assert own(named) in warning
    assert own(remedy) in warning
    assert first_fit(run(remedy)) == about(*expected)


@pytest.mark.parametrize(
    ("name", "answers", "proposal", "expected"),
    [
        ("mixture", [], '--by "Compound" --by "Char" --where series=alone', (61.279, 0.7092)),
        ("derived-number", [], '--by "Compound" --by "Char"', (59.723, 0.6997)),
        ("pore-volume", ["50", "g"], '--volume "? mL" --unit "mass=?"', (5019.0, 0.5031)),
        ("grams-litres", ["g", "L"], '--unit "mass=?" --unit "volume=?"', (797.94, 0.6004)),
    ],
)
def test_one_question_ends_with_the_command(case, name, answers, proposal, expected):
    run, own = case(name)
    assert (question := run()).said.endswith(own(proposal))
    assert first_fit(question.as_proposed(*answers)) == about(*expected)


@pytest.mark.parametrize("flags", ["", "--by Step"])
def test_desorption_rows_are_kept_out(case, flags):
    run = case("desorption-long")[0](flags)
    assert "are desorption" in run.said
    assert [tuple(row) for row in run.fits[["kf", "exponent"]].values] == [about(3.0057, 0.8991)]


def test_the_columns_passed_over_are_explained(case):
    assert "desorption starts" in case("desorption-wide")[0]().tubes.attrs["notes"][0]
    assert "the same in another unit" in case("two-units")[0]().tubes.attrs["notes"][0]


def test_isotherms_side_by_side(case):
    run, own = case("side-by-side")
    fits = run("--mass-per-volume 1:5").fits[["kf", "exponent"]]
    assert tuple(fits.loc[own("Loam")]) == about(3.1307, 0.9214)
    assert tuple(fits.loc[own("Clay")]) == about(7.1243, 0.9092)


@pytest.mark.parametrize("headers", [None, ["before", "after", "Adsorbed"]])
def test_a_sheet_with_unknown_headers(attempt, tmp_path, headers):
    book = openpyxl.load_workbook(CASES / "misspelt-sheet.xlsx")
    for cell, header in zip(book["shell"][1], headers or (), strict=False):
        cell.value = header
    book.save(path := tmp_path / "tubes.xlsx")
    flags = '--mass "0.3 g" --volume "30 mL"'
    assert re.search("'shell' was skipped.* ci or ce.*--sheet shell", attempt(path, flags).said)
    question = attempt(path, f"{flags} --sheet shell")
    assert first_fit(question.as_proposed()) == about(242.7, 0.7409)


@pytest.mark.parametrize(
    "header",
    [
        "Concentração inicial (mg/L);Concentração de equilíbrio (mg/L);Massa (g);Volume (mL)",
        "Concentration initiale (mg/L);Concentration à l'équilibre (mg/L);Masse (g);Volume (mL)",
        "Anfangskonzentration [mg/l];Gleichgewichtskonzentration [mg/l];Einwaage [g];Volumen [ml]",
    ],
)
def test_other_languages(attempt, tmp_path, header):
    body = (CASES / "spanish.csv").read_text("utf-8").partition("\n")[2]
    (path := tmp_path / "tubes.csv").write_text(f"{header}\n{body}", "cp1252")
    assert first_fit(attempt(path)) == about(2016.6, 0.5951)


def test_python_warns_too():
    with pytest.warns(ReadingWarning, match="1,000 times off") as caught:
        attrs = read_tubes(CASES / "milligrams.csv").attrs
    assert attrs["warnings"] == [str(each.message) for each in caught] == attrs["notes"]


def test_attrs_of_a_table_of_ce_and_x():
    attrs = read_tubes(CASES / "extracted.csv", extracted=True).attrs
    assert attrs["options"] == {"ce": "ce", "sorbed": "sorbed", "extracted": True}
    assert attrs["unused"] == ["C0 (mg/L)", "mass (g)", "V (mL)"]
    assert read_tubes(CASES / "ce-qe-only.csv").attrs["sorbed_unit"] == "mg/g"


@pytest.mark.parametrize(
    ("name", "flags", "isotherms"),
    [
        ("as-saved/stream.csv", '--where Experiment=Psorp --by Stream Date --volume "40 mL"', 78),
        ("as-saved/pfoa.xlsx", "--where sample_type=sample --by sample", 23),
        ("as-saved/metals.xlsx", "", 1179),
        ("phosphate.csv", "", 6),
    ],
)
def test_no_false_alarm_on_real_files(attempt, measured, name, flags, isotherms):
    run = attempt(measured / name, flags)
    assert (run.said, len(run.fits)) == ("", isotherms)
