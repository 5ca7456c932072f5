"""Simulated sheets that need a correction, which must be offered and must give the right KF."""

import re
import shlex

import pytest
from scipy.optimize import brentq

from statsmodels_freundlich import FileError, read_tubes

KF, EXPONENT = 12, 0.8
LEVELS = (0.5, 1, 2, 5, 10, 20)
PLAIN = "C0 (mg/L),Ce (mg/L),m (g),V (mL)"


def ce_of(ci, ratio=0.1):
    return brentq(lambda ce: ce + ratio * KF * ce**EXPONENT - ci, 0, ci)


def first_remedy(warning):
    flags = re.search(r'give (--\w+ "=[^"]+" --unit \w+=[\w/]+)', warning)
    assert flags, warning
    return flags[1]


def assert_right(run, isotherms=1):
    assert run.fits.kf.tolist() == pytest.approx([KF] * isotherms, rel=1e-3)
    assert run.fits.exponent.tolist() == pytest.approx([EXPONENT] * isotherms, rel=1e-3)


def diluted(ci):
    times = 1 if ci < 5 else 5
    return ci, ce_of(ci) / times, 2, 20, times


def tenfold(ci):
    return ci, ce_of(ci) / 10, 2, 20


def moist(ci):
    return ci, ce_of(ci), 2.5, 20


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (f"{PLAIN},Fattore", diluted),
        (f"{PLAIN},Rozcieńczenie", diluted),
        (f"All samples diluted 10x before analysis\n{PLAIN}", tenfold),
        (f"Verdünnung,10\n{PLAIN}", tenfold),
        ("C0 (mg/L),Ce diluted 1:10 (mg/L),m (g),V (mL)", tenfold),
        (f"Moisture content (%),20\n{PLAIN}", moist),
        (f"Field soil with a water content of 20 %\n{PLAIN}", moist),
        (f"{PLAIN},Blanco (mg/L)", lambda ci: (ci, ce_of(ci) + 0.05, 2, 20, 0.05)),
        (f"{PLAIN},Reagent blank", lambda ci: (ci, ce_of(ci) + 0.05, 2, 20, 0.05)),
        (f"{PLAIN},Spike volume (mL)", lambda ci: (ci, ce_of(ci), 2, 15, 5)),
        (f"{PLAIN},Stock (uL)", lambda ci: (ci, ce_of(ci), 2, 18, 2000)),
    ],
)
def test_the_offered_formula_gives_the_right_fit(sheet, header, row):
    rows = [row(ci) for ci in LEVELS]
    (warning,) = sheet(header, rows).tubes.attrs["warnings"]
    corrected = sheet(header, rows, first_remedy(warning))
    assert_right(corrected)
    assert not corrected.said


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        (f"Diluted 10x\n{PLAIN}", lambda ci: ()),  # ten times ce would exceed ci
        (f"Stock diluted 1:1.1\n{PLAIN}", lambda ci: ()),
        (f"{PLAIN},Blank (mg/L)", lambda ci: (ci,)),  # a control without sorbent
        (f"{PLAIN},Blank (mg/L)", lambda ci: (0.001,)),
        (f"{PLAIN},Spike (uL)", lambda ci: (20,)),
        (f"{PLAIN},Rack", lambda ci: (1 if ci < 5 else 2,)),
    ],
)
def test_a_sound_sheet_gets_no_warning(sheet, header, extra):
    run = sheet(header, [(ci, ce_of(ci), 2, 20, *extra(ci)) for ci in LEVELS])
    assert_right(run)
    assert not run.said


def test_one_formula_does_not_hide_the_next_correction(sheet):
    header = "C0 (mg/L),Ce (mg/L),Blank (mg/L),DF,Tare (g),Gross (g),Dry matter (%),V (mL)"
    rows = [(ci, ce_of(ci) / 2 + 0.02, 0.02, 2, 11, 15, 50, 20) for ci in LEVELS]
    flags = '--ce "=B - C" --mass "=F - E" --unit ce=mg/L mass=g'
    remedies = map(first_remedy, sheet(header, rows, flags).tubes.attrs["warnings"])
    assert_right(sheet(header, rows, " ".join(remedies)))


def blocks(*masses, header=()):
    rows = []
    for number, mass in enumerate(masses):
        rows += [(f"Char {number}: {mass} g in 40 mL",), *header]
        rows += [(ci, ce_of(ci, mass / 40)) for ci in LEVELS]
    return rows


@pytest.mark.parametrize("repeats_header", [False, True])
def test_each_block_has_the_mass_in_its_caption(sheet, repeats_header):
    header = ("C0 (mg/L)", "Ce (mg/L)")
    first, *rows = blocks(5, 2, header=[header]) if repeats_header else [header, *blocks(5, 2)]
    asked = sheet(",".join(first), rows)
    assert "--mass" not in shlex.split(asked.said.splitlines()[-1])
    assert_right(asked.as_proposed(), isotherms=2)
    one_mass = sheet(",".join(first), rows, '--mass "5 g" --volume "40 mL"')
    assert "a caption or title says 2 g" in one_mass.said


def test_a_recipe_reads_next_weeks_captions(sheet, tmp_path):
    header, recipe = "C0 (mg/L),Ce (mg/L)", tmp_path / "recipe.toml"
    run = sheet(header, blocks(5, 2), '--volume "40 mL"')
    recipe.write_text(run.tubes.attrs["recipe"], "utf-8")
    assert_right(sheet(header, blocks(1, 3, 4), f'--recipe "{recipe}"'), isotherms=3)


def test_tables_side_by_side_have_the_masses_in_their_titles(sheet):
    rows = [(ci, ce_of(ci, 0.1), "", ci, ce_of(ci, 0.05)) for ci in LEVELS]
    header = "4 g,,,2 g,\nC0 (mg/L),Ce (mg/L),,C0 (mg/L),Ce (mg/L)"
    assert_right(sheet(header, rows, '--volume "40 mL"'), isotherms=2)


@pytest.mark.parametrize("signal", ["DO 880 nm", "E (254 nm)", "A_664_nm"])
def test_a_wavelength_is_no_concentration(sheet, signal):
    rows = [(ci, ce_of(ci) / 20, 2, 20) for ci in LEVELS]
    asked = sheet(f"C0 (uM),{signal},m (g),V (mL)", rows)
    assert "calibration" in asked.said
    assert_right(asked.as_proposed("20", "uM"))


def test_a_question_that_is_half_answered_is_asked_once(sheet):
    rows = [(100, 50 * ci, ce_of(ci), 2, 20) for ci in LEVELS]
    said = sheet("stock (mg/L),spike (uL),supernatant (mg/L),m (g),V (mL)", rows).said
    assert said.count("No column is recognised") == 1


def test_a_transposed_table_is_called_that(tmp_path):
    (path := tmp_path / "t.csv").write_text("C0 (mg/L),1,2,5\nCe (mg/L),0.3,0.7,2\nm (g),2,2,2")
    with pytest.raises(FileError, match="a row for each quantity"):
        read_tubes(path)


@pytest.mark.parametrize(("title", "row"), [("Diluted {}x", tenfold), ("Moisture {} %", moist)])
def test_last_weeks_formula_is_checked_against_this_weeks_title(sheet, title, row):
    rows = [row(ci) for ci in LEVELS]
    flags = first_remedy(sheet(f"{title.format(10)}\n{PLAIN}", rows).said)
    assert "does not have that number" in sheet(f"{title.format(5)}\n{PLAIN}", rows, flags).said
