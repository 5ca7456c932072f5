"""Sheets in which a word or a layout could mislead. The values are simulated without error."""

import openpyxl
import pytest
from scipy.optimize import brentq

LEVELS = [0.5, 1.5, 5, 15, 50]
PLAIN = "C0 (mg/L),Ce (mg/L),m (g),V (mL)"
DOSE = '--mass "5 g" --volume "25 mL"'


def ce(ci, kf=10):
    return brentq(lambda c: c + 0.2 * kf * c**0.8 - ci, 0, ci, xtol=1e-15)


def x(ci, kf=10):
    return 5 * (ci - ce(ci, kf))


def tubes(*labels, kf=10):
    return [(*labels, ci, ce(ci, kf), 5, 25) for ci in LEVELS]


def across(*kfs):
    return [(ci, *(ce(ci, kf) for kf in kfs)) for ci in LEVELS]


def kf(run):
    return pytest.approx(run.fits.kf.tolist(), rel=1e-4)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("C0 (mg/L),Ceq prior to desorption (mg/L),m (g),V (mL)", tubes()),
        ("Initial DES (mg/L),Final DES (mg/L),m (g),V (mL)", tubes()),
        ("C0 DES (mg/L),Ce (mg/L),m (g),V (mL)", tubes()),
        (f"Project,{PLAIN}", tubes("Desorption trial")),
        (f"{PLAIN},Desorption runs", [(*t, 3 * (t[0] > 5)) for t in tubes()]),
        (f"{PLAIN},Desorbed later", [(*t, int(t[0] > 5)) for t in tubes()]),
    ],
)
def test_desorption_with_no_adsorption_beside_it_is_fitted(sheet, header, rows):
    run = sheet(header, rows)
    assert (kf(run), len(run.tubes)) == ([10], 5)


@pytest.mark.parametrize(("other", "expected"), [("BPA", [10, 4]), ("Ads", [4])])
def test_a_sheet_called_des_is_left_out_only_beside_adsorption(attempt, tmp_path, other, expected):
    book = openpyxl.Workbook()
    for name, own in (("DES", 10), (other, 4)):
        page = book.create_sheet(name)
        for row in (PLAIN.split(","), *tubes(kf=own)):
            page.append(row)
    book.save(path := tmp_path / "tubes.xlsx")
    run = attempt(path)
    assert sorted(run.fits.kf, reverse=True) == pytest.approx(expected, rel=1e-4)
    assert "'DES'" in run.said


@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("Sorption/desorption", "S", "D"),
        ("Round", "Ads", "D2"),
        ("Part", "sorption", "leaching"),
        ("Stage", "uptake", "release"),
        ("Desorption step", 0, 1),
    ],
)
def test_desorption_beside_adsorption_is_kept_out(sheet, name, first, second):
    run = sheet(f"{name},{PLAIN}", tubes(first) + tubes(second, kf=30))
    assert kf(run) == [10]
    assert f"The tubes with '{second}' in '{name}' are desorption" in run.said


def test_other_labels_beside_adsorption_are_not_proposed(sheet):
    question = sheet(f"Part,{PLAIN}", tubes("adsorption") + tubes("day two", kf=30))
    assert kf(question.as_proposed()) == [10]


@pytest.mark.parametrize(
    ("name", "first", "second"), [("Type", "A", "D"), ("Cycle", 0, 1), ("Schritt", 0, 1)]
)
def test_what_may_be_desorption_is_not_proposed(sheet, name, first, second):
    question = sheet(f"{name},{PLAIN}", tubes(first) + tubes(second, kf=30))
    assert "If they are desorption" in question.said
    assert kf(question.as_proposed()) == [10]


def test_a_and_d_under_titles_are_a_warning(sheet):
    header = ",Loam,,Clay,\n,A,D,A,D\nC0 (mg/L)" + ",Ce (mg/L)" * 4
    run = sheet(header, across(10, 30, 4, 12), DOSE)
    assert "'Loam D', 'Clay D' in 'Isotherm' are fitted as adsorption" in run.said


@pytest.mark.parametrize("labels", ["ABCD", "AB", "AS"])
def test_lettered_soils_are_no_desorption(sheet, labels):
    run = sheet(f"Soil,{PLAIN}", [tube for label in labels for tube in tubes(label)])
    assert (kf(run), run.said) == ([10] * len(labels), "")


@pytest.mark.parametrize("name", ["Dilution factor", "DF", "Verdünnung", "稀释倍数"])
@pytest.mark.parametrize("factors", [[10] * 5, [1, 1, 5, 20, 50]])
def test_a_dilution_that_ce_lacks_is_a_warning(sheet, name, factors):
    rows = [(ci, ce(ci) / times, 5, 25, times) for ci, times in zip(LEVELS, factors, strict=True)]
    assert f"not multiplied by {name!r}" in sheet(f"{PLAIN},{name}", rows).said
    assert sheet(f"{PLAIN},{name}", rows, f'--ignore "{name}"').said == ""


def test_a_dilution_may_be_written_as_a_ratio(sheet):
    rows = [(ci, ce(ci) / 10, 5, 25, "1:10") for ci in LEVELS] + [(0, 0.001, 5, 25, "1:10")]
    assert "not multiplied by 'Dilution'" in sheet(f"{PLAIN},Dilution", rows).said


@pytest.mark.parametrize(
    ("name", "own", "value"),
    [
        ("pH", 10, lambda ci: 6.5),  # ten times ce would be more than ci
        ("Reading (mg/L)", 500, lambda ci: ce(ci, 500) / 10),
        ("qe (mg/kg)", 500, lambda ci: x(ci, 500)),
    ],
)
def test_a_dilution_that_ce_includes_is_harmless(sheet, name, own, value):
    run = sheet(f"{PLAIN},Dilution,{name}", [(*t, 10, value(t[0])) for t in tubes(kf=own)])
    assert (kf(run), run.said) == ([own], "")


def test_columns_of_desorption_steps_are_kept_out(sheet):
    run = sheet("C0 (mg/L),Ce ads (mg/L),Ce D1 (mg/L),Ce D2 (mg/L)", across(10, 30, 50), DOSE)
    assert kf(run) == [10]


@pytest.mark.parametrize("in_turn", [False, True])
@pytest.mark.parametrize("labels", [("Cu", "Zn"), ("02:00:00", "20:00:00")])
def test_whole_series_that_agree_are_a_warning(sheet, labels, in_turn):
    rows = [tube for label in labels for tube in tubes(label)]
    run = sheet(f"Kind,{PLAIN}", sorted(rows, key=lambda row: row[1] * in_turn))
    assert kf(run) == [10]
    assert '--by "Kind"' in run.said


def test_whole_series_within_named_isotherms_are_a_warning(sheet):
    rows = [tube for soil in "AB" for ion in ("Cu", "Zn") for tube in tubes(soil, ion)]
    assert '--by "Soil" --by "Ion"' in sheet(f"Soil,Ion,{PLAIN}", rows).said


def test_a_rack_for_each_series_is_harmless(sheet):
    run = sheet(f"Rack,{PLAIN}", tubes("R1") + tubes("R2"))
    assert (kf(run), run.said) == ([10], "")


FOUR = "C0 (mg/L)" + ",Ce (mg/L)" * 4


@pytest.mark.parametrize(
    ("header", "kfs", "expected"),
    [
        (
            f",Cd,,Pb,\n,Peat,Sand,Peat,Sand\n{FOUR}",
            (6, 12, 7, 14),
            {"Cd Peat": 6, "Cd Sand": 12, "Pb Peat": 7, "Pb Sand": 14},
        ),
        (
            f",Peat,,Sand,\n,Ads,Des,Ads,Des\n{FOUR}",
            (6, 30, 12, 50),
            {"Peat Ads": 6, "Sand Ads": 12},
        ),
        (
            f",Peat,,Sand,\n,Rep 1,Rep 2,Rep 1,Rep 2\n{FOUR}",
            (6, 6, 12, 12),
            {"Peat": 6, "Sand": 12},
        ),
        (f",Peat,,Sand,\n,Mean,SD,Mean,SD\n{FOUR}", (6, 900, 12, 900), {"Peat": 6, "Sand": 12}),
        (
            "C0 (mg/L),Ce (mg/L),,,\n,Cd,Cd,Pb,Pb\n,Peat,Sand,Peat,Sand",
            (6, 12, 7, 14),
            {"Cd Peat": 6, "Cd Sand": 12, "Pb Peat": 7, "Pb Sand": 14},
        ),
        ("Ce found\nC0 (mg/L),Peat,,Sand,\n,R1,R2,R1,R2", (6, 6, 12, 12), {"Peat": 6, "Sand": 12}),
    ],
)
def test_every_header_row_goes_into_the_name(sheet, header, kfs, expected):
    run = sheet(header, across(*kfs), DOSE)
    run = run.as_proposed() if run.tubes is None else run
    assert run.fits.kf.to_dict() == pytest.approx(expected, rel=1e-4)


def test_a_title_that_comes_again_is_a_warning(sheet):
    run = sheet(f",Peat,Sand,Peat,Sand\n{FOUR}", across(6, 12, 6, 12), DOSE)
    assert "'Peat' stands over several blocks" in run.said


@pytest.mark.parametrize("name", ["Zn applied (mg/kg)", "Dosis (µg/g)"])
def test_ci_may_be_a_dose_per_mass(sheet, name):
    rows = [(5 * ci, *rest) for ci, *rest in tubes()]
    run = sheet(f"{name},Ce (mg/L),m (g),V (mL)", rows).as_proposed()
    assert (kf(run), run.said) == ([10], "")


def test_a_unit_alone_does_not_make_a_sorbed_amount(sheet):
    question = sheet("Zn (mg/kg),Ce (mg/L),m (g),V (mL)", [(5 * c, *t) for c, *t in tubes()])
    assert question.said.endswith('--ci "?"')
    assert kf(question.as_proposed("Zn (mg/kg)")) == [10]


@pytest.mark.parametrize(
    ("mass", "volume", "doubted"),
    [
        ("m (g)", "Beaker volume (mL)", "Beaker volume (mL)"),
        ("m (g)", "Volume HCl (mL)", "Volume HCl (mL)"),
        ("Final weight (g)", "V (mL)", "Final weight (g)"),
        ("Wet soil (g)", "V (mL)", "Wet soil (g)"),
        ("Mass of dry kaolinite (g)", "Volume of 0.01 M CaCl2 (mL)", None),
        ("Sample weight (g)", "Total volume (mL)", None),
    ],
)
def test_further_words_cast_doubt_on_a_mass_or_a_volume(sheet, mass, volume, doubted):
    header = f"C0 (mg/L),Ce (mg/L),{mass},{volume}"
    run = sheet(header, tubes())
    assert kf(run) == [10]
    assert run.said.partition(" was taken")[0] == (repr(doubted) if doubted else "")
    assert not sheet(header, tubes(), f'--mass "{mass}" --volume "{volume}"').said
    assert not sheet(f"{header},Cs (mg/kg)", [(*t, x(t[0])) for t in tubes()]).said


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ([2] * 5, "another mass"),
        ([0.4, 0.5, 0.6, 0.5, 0.4], "lost"),
        ([2, 3, 2, 3, 4], "more than"),
    ],
)
def test_x_is_compared_in_each_isotherm(sheet, times, cause):
    rows = [(*tube, x(tube[1])) for soil in "ABCDEFG" for tube in tubes(soil)]
    rows += [(*tube, k * x(tube[1])) for tube, k in zip(tubes("H"), times, strict=True)]
    said = sheet(f"Soil,{PLAIN},Cs (mg/kg)", rows).said
    assert f"is {sorted(times)[2]} times the balance of ci and ce for 'H'" in said
    assert cause in said


def test_x_settles_the_unit_of_ce(sheet):
    rows = [(c, 1000 * e, m, v, x(c)) for c, e, m, v in tubes()]
    run = sheet("C0 (mg/L),Ce,m (g),V (mL),Cs (mg/kg)", rows)
    assert (run.tubes.attrs["ce_unit"], run.said) == ("ug/L", "")
    assert kf(run) == [10 * 1000**0.2]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("qe (mg/kg)", [(c, k * e, m, v, x(c)) for c, e, m, v in tubes() for k in (0.85, 1.15)]),
        ("Cs (mg/kg OC)", [(*tube, 50 * x(tube[0])) for tube in tubes()]),
        ("X", [(*tube, number) for number, tube in enumerate(tubes(), 1)]),
    ],
)
def test_what_is_not_the_tubes_own_x_is_no_gap(sheet, name, rows):
    assert sheet(f"{PLAIN},{name}", rows).said == ""


@pytest.mark.parametrize(("name", "low", "high"), [("pH", 4, 7), ("T (°C)", 10, 30)])
def test_readings_about_a_few_settings_name_the_isotherms(sheet, name, low, high):
    noise = [0.05, -0.06, 0.11, -0.13, 0.02]
    series = (zip(noise, tubes(kf=k), strict=True) for k in (10, 4))
    pairs = zip((low, high), series, strict=True)
    rows = [(aim + error, *tube) for aim, own in pairs for error, tube in own]
    header, rows = f"{name},{PLAIN}", sorted(rows, key=lambda row: row[1])
    assert f'--by "{name} rounded"' in sheet(header, rows).said
    run = sheet(header, rows, f'--by "{name} rounded"')
    assert (kf(run), run.said) == ([10, 4], "")
    assert sheet(header, rows, f'--ignore "{name}"').said == ""


@pytest.mark.parametrize(
    ("header", "first"),
    [
        ("Co (mg/L),Ni initial (mg/L),Ni final (mg/L)", lambda ci: 20),
        ("Stock (mg/L),Spike (mg/L),Ce (mg/L)", lambda ci: 1000),
        ("Target (mg/L),Found (mg/L),Filtrate (mg/L)", lambda ci: 1.04 * ci),
    ],
)
def test_the_proposed_ci_is_the_measured_one_that_varies(sheet, header, first):
    question = sheet(header, [(first(ci), ci, ce(ci)) for ci in LEVELS], DOSE)
    assert kf(question.as_proposed()) == [10]


def test_a_missing_ci_is_one_doubt(sheet):
    assert "no unit" not in sheet("Ce (mg/L),m (g),V (mL)", [t[1:] for t in tubes()]).said


def test_a_time_course_beside_isotherms_leads_to_where(sheet):
    course = [("rate", t, c, ce(c, t), 5, 25) for t, c in ((1, 9), (2, 7), (4, 5), (8, 4))]
    rows = [(soil, *row) for soil in "AB" for row in tubes("level", 24) + course]
    said = sheet(f"Soil,Test,Time (h),{PLAIN}", rows, "--by Soil Test").said
    assert "--where Test=level" in said
    assert '--by "Time (h)"' not in said


@pytest.mark.parametrize("names", [("Ce S1", "Ce S2", "Ce S3"), ("Ceq_1", "Ceq_2", "Ceq_3")])
def test_numbered_columns_that_differ_throughout_are_a_warning(sheet, names):
    header = "C0 (mg/L)" + "".join(f",{name} (mg/L)" for name in names)
    assert '--by "ce column"' in sheet(header, across(4, 6, 10), DOSE).said
    assert kf(sheet(header, across(4, 6, 10), f'{DOSE} --by "ce column"')) == [4, 6, 10]
    assert sheet(header, across(4, 6, 10), f'{DOSE} --ce "{",".join(names)}"').said == ""
    assert sheet(header, across(10, 10.3, 9.8), DOSE).said == ""


def test_a_unit_borrowed_from_the_other_concentration_is_a_warning(sheet):
    rows = [(ci, 1000 * ce(ci, 2000), 5, 25) for ci in LEVELS]
    assert "--unit ce=UNIT" in sheet("C0 (mg/L),Ce,m (g),V (mL)", rows).said


def test_a_dose_in_the_unit_of_a_solute_is_proposed_as_the_ratio(sheet):
    doses = [2, 5, 10, 20, 50]
    left = [brentq(lambda c, d=d: c + d * 1e-6 * 9e4 * c**0.6 - 5, 0, 5) for d in doses]
    question = sheet("PAC dose (mg/L),C0 (ug/L),Ce (ug/L)", zip(doses, [5] * 5, left, strict=True))
    assert kf(question.as_proposed()) == [9e4]


def test_the_cause_that_the_balance_finds_comes_first(sheet):
    rows = [(ci, ce(ci) / (n := 1 + 9 * (ci > 2)), 5, 25, n, ce(ci), x(ci)) for ci in LEVELS * 2]
    run = sheet(f"{PLAIN},Dilution,Corrected (mg/L),Sorbed (mg/kg)", rows)
    assert '--ce "Corrected (mg/L)"' in run.said.splitlines()[0]


def extracted_tubes():
    losses = [0.7, 0.8, 0.6, 0.75, 0.65]
    return [(ce(c) + x(c) / 5 / k, ce(c), 5, 25, x(c)) for c, k in zip(LEVELS, losses, strict=True)]


@pytest.mark.parametrize("flags", ['--volume "25 mL"', "--mass m", DOSE, "--mass-per-volume 1:5"])
def test_extraction_sets_aside_a_dose_that_was_named(sheet, flags):
    assert kf(sheet(f"{PLAIN},Cs (mg/kg)", extracted_tubes(), f"{flags} --extracted")) == [10]


@pytest.mark.parametrize(
    "header",
    [
        "C0 (mg/L),Ce (mg/L),m (g),Aqueous phase (mL),Cs (mg/kg)",
        "25 mL each\n\nC0 (mg/L),Ce (mg/L),m (g),Rack,Cs (mg/kg)",
    ],
)
def test_the_balance_is_checked_with_a_dose_that_is_only_proposed(sheet, header):
    said = sheet(header, extracted_tubes()).said
    assert "recognised as the volume" in said
    assert "give --extracted" in said


def test_a_dose_per_mass_meets_the_balance_under_a_proposed_volume(sheet):
    rows = [(5 * c, *rest, x(c)) for c, *rest in tubes()]
    question = sheet("Zn (mg/kg),Ce (mg/L),m (g),Aqueous (mL),Cs (mg/kg)", rows, "--ci Zn")
    assert "balance" not in question.said
    assert kf(question.as_proposed()) == [10]


def test_readings_at_two_times_are_not_proposed_as_replicates(sheet):
    question = sheet("C0 (mg/L),Ce 24 h (mg/L),Ce 48 h (mg/L)", scattered(10, 10), DOSE)
    assert len(question.as_proposed().fits) == 2


def scattered(*kfs):
    errors = [1.02, 0.97, 1.0, 0.99, 1.03, 0.98, 1.01]
    rows = enumerate(across(*kfs))
    return [(c, *(e * errors[(2 * r + n) % 7] for n, e in enumerate(own))) for r, (c, *own) in rows]


@pytest.mark.parametrize("name", ["Final {} (mg/L)", "Filtrate {} (mg/L)", '"Final {}, mg/L"'])
@pytest.mark.parametrize("marks", ["ABC", ("I", "II", "III")])
@pytest.mark.parametrize(("kfs", "expected"), [((10, 10, 10), [10]), ((4, 6, 10), [4, 6, 10])])
def test_the_numbers_tell_lettered_replicates_from_isotherms(sheet, name, marks, kfs, expected):
    header = ",".join(["C0 (mg/L)", *map(name.format, marks)])
    fits = sheet(header, scattered(*kfs), DOSE).as_proposed().fits
    assert fits.kf.tolist() == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("names", [("Clay", "Loam"), ("soil A", "soil B"), ("pH5", "pH6")])
def test_series_that_sorb_alike_are_not_proposed_as_replicates(sheet, names):
    header = "C0 (mg/L)" + "".join(f",Ce {name} (mg/L)" for name in names)
    assert len(sheet(header, scattered(10, 10), DOSE).as_proposed().fits) == 2


def test_two_masses_for_one_ce_are_not_offered_as_replicates(sheet):
    rows = [(c, e, 6, m, v) for c, e, m, v in tubes()]
    said = sheet("C0 (mg/L),Ce (mg/L),Moist soil (g),Dry soil (g),V (mL)", rows).said
    assert "Choose with --mass COLUMN.\n" in said


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        ("C0 (mg/L),Ce (mg/L),m (g),CaCl2 (mL)", '--volume "CaCl2 (mL)"'),
        ("C0 (mg/L),Ce (mg/L),Kaolinite (g),V (mL)", '--mass "Kaolinite (g)"'),
        ("Spike (mg/L),Ce (mg/L),m (g),V (mL)", '--ci "Spike (mg/L)"'),
        (
            "Spike (mg/L),Ce (mg/L),Clay (g),CaCl2 (mL)",
            '--ci "Spike (mg/L)" --mass "Clay (g)" --volume "CaCl2 (mL)"',
        ),
        ("5 g in 25 mL\n\nC0 (mg/L),Ce (mg/L),Rack,Run", DOSE),
    ],
)
def test_an_x_that_the_fit_rests_on_is_checked_with_unused_columns(sheet, header, flags):
    header += ",Cs (mg/kg)"
    assert sheet(header, [(*t, x(t[0])) for t in tubes()]).said == ""
    stale = [(*t, 1.25 * x(t[0])) for t in tubes()]
    assert flags in sheet(header, stale).said
    assert kf(sheet(header, stale, flags)) == [10]
    assert sheet(header, stale, "--extracted").said == ""


def test_another_solute_is_not_the_ci_of_a_sorbed_amount(sheet):
    rows = [(doc, *t[1:], x(t[0])) for doc, t in zip([81, 64, 95, 70, 66], tubes(), strict=True)]
    assert sheet("DOC (mg/L),Ce (mg/L),m (g),V (mL),Cs (mg/kg)", rows).said == ""


@pytest.mark.parametrize(
    "above",
    [
        "Soil mass:,5 g\nVolume:,25 mL",
        "Weighed in,5 g,Shaken with,25 mL",
        "Mass (g),5,Volume (mL),25",
    ],
)
@pytest.mark.parametrize("header", ["Ci (mg/L),Ce (mg/L)", "Spike (mg/L),Filtrate (mg/L)"])
def test_values_above_the_table_are_no_header(sheet, above, header):
    assert kf(sheet(f"{above}\n\n{header}", across(10)).as_proposed()) == [10]


@pytest.mark.parametrize(
    ("name", "proposed"), [("Soil extract", True), ("Extrahiert", True), ("Cs", False)]
)
def test_extraction_is_proposed_where_the_header_and_the_gap_agree(sheet, name, proposed):
    header = f"Spike (mg/L),Filtrate (mg/L),m (g),V (mL),{name} (mg/kg)"
    question = sheet(header, extracted_tubes())
    assert question.said.endswith(" --extracted") == proposed
    assert (kf(question.as_proposed()) == [10]) == proposed


def test_a_doubtful_value_above_the_table_does_not_stop_a_fit_of_x(sheet):
    header = '"5 g in 1,000 mL"\n\nC0 (mg/L),Ce (mg/L),Cs (mg/kg)'
    assert kf(sheet(header, [(c, ce(c), x(c)) for c in LEVELS])) == [10]
