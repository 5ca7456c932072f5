"""Invented sheets, tried as a new user would: each comes out right within two runs.

The values are simulated without error, with N = 0.8 at 0.2 kg/L, so the right KF is known.
"""

import pytest
from scipy.optimize import brentq

LEVELS = [0.5, 1.5, 5, 15, 50]
PLAIN = "C0 (mg/L),Ce (mg/L),m (g),V (mL)"


def ce(ci, kf=10):
    return brentq(lambda c: c + 0.2 * kf * c**0.8 - ci, 0, ci)


def x(ci, kf=10):
    return 5 * (ci - ce(ci, kf))


def tubes(kf=10, levels=LEVELS):
    return [(ci, ce(ci, kf), 5, 25) for ci in levels]


def labelled(*series):
    return [(label, *tube) for label, own in series for tube in own]


SHEETS = {
    "ionic strengths in turn": (
        "IS (mM),C_init (mg/L),C_aq (mg/L),solid (g),liquid (mL)",
        [(i, c, ce(c, k), 5, 25) for c in LEVELS for i, k in ((1, 10), (100, 6))],
        [10, 6],
    ),
    "mass and volume above the table": (
        "Soil mass (g),5\nVolume (mL),25\n\nTube,Spike (mg/L),Supernatant (mg/L)",
        [(n, c, ce(c)) for n, c in enumerate(LEVELS)],
        [10],
    ),
    "a soil in each header": (
        "C0 (mg/L),Ce Clay (mg/L),Ce Loam (mg/L),m (g),V (mL)",
        [(c, ce(c), ce(c, 4), 5, 25) for c in LEVELS],
        [10, 4],
    ),
    "three header rows and no M/V": (
        "25 °C,,,,35 °C,,\nC0,Ce,qe,,C0,Ce,qe\nmg/L,mg/L,mg/g,,mg/L,mg/L,mg/g",
        [(c, ce(c), x(c) / 1e3, "", c, ce(c, 4), x(c, 4) / 1e3) for c in LEVELS],
        [10, 4],
    ),
    "ce and X side by side": (
        "BC300,,BC500,\nCe (mg/L),qe (mg/g),Ce (mg/L),qe (mg/g)",
        [(ce(c), x(c) / 1e3, ce(c, 20), x(c, 20) / 1e3) for c in LEVELS],
        [10, 20],
    ),
    "ce and X with a letter each": (
        "Ce_A (mg/L),q_A (mg/kg),Ce_B (mg/L),q_B (mg/kg)",
        [(ce(c), x(c), ce(c, 20), x(c, 20)) for c in LEVELS],
        [10, 20],
    ),
    "a mass for each soil": (
        "C0 (mg/L),V (mL),Mass clay (g),Ce clay (mg/L),Mass loam (g),Ce loam (mg/L)",
        [(c, 25, 5, ce(c), 2.5, ce(c, 4)) for c in LEVELS],
        [10, 8],
    ),
    "a peak area beside a mean": (
        "C0 (mg/L),Ce area,Ce mean (mg/L),m (g),V (mL),Retention time (min)",
        [(c, 99 * e, e, m, v, 4 + c / 50) for c, e, m, v in tubes()],
        [10],
    ),
    "wet and dry mass": (
        "C0 (mg/L),Ce (mg/L),Wet mass (g),Dry mass (g),V (mL),Sorbed (mg/kg)",
        [(c, ce(c), 6.5, 5, 25, x(c)) for c in LEVELS],
        [10],
    ),
    "units that X settles": (
        "C0 (mg/L),Ce (mg/L),m,V,qe (mg/g)",
        [(c, ce(c), 5000, 25, x(c) / 1e3) for c in LEVELS],
        [10],
    ),
    "no volume, but X": (
        "C0 (mg/L),Ce (mg/L),m (g),Cs (mg/kg)",
        [(c, ce(c), 5, x(c)) for c in LEVELS],
        [10],
    ),
    "half of M/V": ("Ce (mg/L),qe (mg/kg),m (g)", [(ce(c), x(c), 5) for c in LEVELS], [10]),
    "an unknown word for X": ("Cw (mg/L),Csed (ug/g)", [(ce(c), x(c)) for c in LEVELS], [10]),
    "solutes at different concentrations": (
        "PFAS,C0 (mg/L),Ce (mg/L),GAC (g),V (mL)",
        labelled(("PFBA", tubes(4, [9, 30, 90, 300])), ("PFOS", tubes(30, [0.01, 0.03, 0.1, 1]))),
        [4, 30],
    ),
    "errors in the cells": (PLAIN, [(c, f"{e:.6g} ± 0.01", m, v) for c, e, m, v in tubes()], [10]),
    "readings of the room and the soil": (
        f"Temp (°C),Soil pH,{PLAIN}",
        [(20 + n % 4 // 2, 6 + n * n % 3 / 10, *t) for n, t in enumerate(sorted(tubes() * 3))],
        [10],
    ),
    "moles beside grams": (
        "C0 (mg/L),C0 (mM),Ce (mg/L),Ce (mM),m (g),V (mL),Ce/qe,1/qe (kg/mg)",
        [(c, c / 63.5, e, e / 63.5, m, v, e / x(c), 1 / x(c)) for c, e, m, v in tubes()],
        [10],
    ),
    "an unrelated amount": (
        f"{PLAIN},DOC (mg/kg)",
        [(*tube, doc) for tube, doc in zip(tubes(), [81, 95, 77, 90, 84], strict=True)],
        [10],
    ),
}


@pytest.mark.parametrize("name", SHEETS)
def test_right_within_two_runs(sheet, name):
    header, rows, kf = SHEETS[name]
    run = sheet(header, rows)
    run = run.as_proposed() if run.tubes is None else run
    assert not run.said
    assert run.fits.kf.tolist() == pytest.approx(kf, rel=1e-4)


def test_soils_for_headers_leave_only_the_unit_in_doubt(sheet):
    rows = [(c, ce(c), ce(c, 4), ce(c, 2)) for c in LEVELS]
    run = sheet("Ce at 1:5\nInitial (mg/L),Clay,Loam,Sand", rows).as_proposed()
    assert [text[:14] for text in run.said.splitlines()] == ["ce has no unit"]
    assert run.fits.kf.tolist() == pytest.approx([10, 4, 2], rel=1e-4)


EDGE = [(ph, tubes(kf, [5])) for ph, kf in ((3, 2), (4, 3), (5, 5))]
WARNINGS = [
    (f"pH,{PLAIN}", labelled((7, tubes()), *EDGE), "--where pH=7"),
    (f"Run,{PLAIN}", labelled(("24 h", tubes()), ("2 h", tubes(9, [5]))), '--where "Run=24 h"'),
    (f"Phase,{PLAIN}", labelled(("A", tubes()), ("D1", tubes(30))), "are desorption"),
    (f"Soil,{PLAIN}", labelled(("Loam", tubes()), ("Loam.", tubes())), "a stray mark"),
    (f"{PLAIN},qe (mg/g)", [(*t, x(t[0])) for t in tubes()], "1,000 times the balance"),
    (f"{PLAIN},qe (mg/kg)", [(*t, 1.2 * x(t[0])) for t in tubes()], "another mass or volume"),
    (
        f"{PLAIN},qe (mg/kg)",
        [(*t, x(min(t[0], 15))) for t in tubes() * 2 + tubes()[:2]],
        "rows 6, 11",
    ),
    ("C0,Ce,qe", [(c, ce(c), x(c) / 1e3) for c in LEVELS], "200 g/L, if that column is per g"),
    ("C0,Ce,ratio", [(c, ce(c), 0.2) for c in LEVELS], "If it is in g/L"),
]


@pytest.mark.parametrize(("header", "rows", "text"), WARNINGS)
def test_what_changes_the_meaning_is_a_warning(sheet, header, rows, text):
    (warning,) = sheet(header, rows).tubes.attrs["warnings"]
    assert text in warning


def test_every_doubt_is_in_one_message(sheet):
    rows = labelled(("a", tubes()), ("b", tubes(4)))
    question = sheet("Lot,Before (mg/L),After (mg/L),mass,Added (mL)", rows)
    assert question.said.startswith("4 things are in doubt")
    assert question.as_proposed("g").fits.kf.tolist() == pytest.approx([10, 4], rel=1e-4)


def test_an_infinite_ci_does_not_hide_the_isotherms(sheet):
    rows = labelled(("a", [*tubes(), ("inf", 1, 5, 25)]), ("b", tubes(4)))
    assert sheet(f"Sample,{PLAIN}", rows).tubes.attrs["by"] == ["Sample"]


def test_columns_that_are_listed_stay_replicates_under_any_titles(sheet):
    rows = [(c, ce(c), ce(c), 5, 25) for c in LEVELS]
    run = sheet(",Mon,Tue\nC0 (mg/L),a (mg/L),b (mg/L),m (g),V (mL)", rows, "--ce a,b")
    assert run.fits.kf.tolist() == pytest.approx([10], rel=1e-4)


def test_a_series_that_begins_again_can_name_the_isotherms(sheet):
    fits = sheet(PLAIN, tubes() + tubes(4)).as_proposed().fits
    assert fits.kf.tolist() == pytest.approx([10, 4], rel=1e-4)


def test_faults_in_the_sorbed_amount_do_not_stop_the_balance(sheet):
    rows = [(*tube, x(tube[0]) if tube[0] > 1 else "see notebook") for tube in tubes()]
    assert sheet(f"{PLAIN},Cs (mg/kg)", rows).fits.kf.tolist() == pytest.approx([10], rel=1e-4)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("Removal (%)", lambda c: 100 * (1 - ce(c) / c)),
        ("C0-Ce (mg/L)", lambda c: c - ce(c)),
        ("Uptake (mg/L)", lambda c: c - ce(c)),
    ],
)
def test_what_left_the_solution_is_not_proposed_as_ce(sheet, name, value):
    question = sheet(f"C0 (mg/L),{name},m (g),V (mL)", [(c, value(c), 5, 25) for c in LEVELS])
    assert question.as_proposed().fits.kf.tolist() == pytest.approx([10], rel=1e-4)


def test_each_table_has_the_mass_that_stands_above_it(sheet):
    def block(name, mass, kf):
        top = [(), (name,), ("mass", mass), ("volume", "25 mL"), ("Ci (mg/L)", "Ce (mg/L)")]
        return top + [(c, ce(c, kf)) for c in LEVELS]

    rows = block("Clay", "5 g", 10) + block("Loam", "2.5 g", 4)
    fits = sheet("", rows).as_proposed().fits
    assert fits.kf.to_dict() == pytest.approx({"Clay": 10, "Loam": 8}, rel=1e-4)
    assert "above the table says 2.5 g" in sheet("", rows, '--mass "5 g" --volume "25 mL"').said
