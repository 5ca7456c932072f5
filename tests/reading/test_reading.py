"""Text files as people save them must give the tubes of a clean one. All numbers are invented."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_freundlich import FileError, read_tubes
from statsmodels_freundlich._reading.formats import grids

CLEAN = """\
Soil,Ci (µg/L),Ce (µg/L),Mass (g),Volume (mL)
Löss,10.5,2.25,5,25
Löss,10.5,2.5,5,25
Löss,10.5,2.75,5,25
Löss,100,31.5,5,25
Löss,100,32.5,5,25
Löss,100,33.5,5,25
"""
EXPECTED = pd.DataFrame(
    {
        "ci": np.repeat([10.5, 100], 3),
        "ce": [2.25, 2.5, 2.75, 31.5, 32.5, 33.5],
        "mass": 0.005,
        "volume": 0.025,
    }
)
HEADER, _, BODY = CLEAN.partition("\n")


def read(text, **options):
    return read_tubes(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options)


def assert_clean(tubes):
    assert_allclose(tubes[EXPECTED.columns], EXPECTED, rtol=1e-12)
    assert tubes.attrs["ce_unit"] == "ug/L"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    tubes = read(CLEAN.replace("\n", newline).encode(encoding))
    assert_clean(tubes)
    assert set(tubes["Soil"]) == {"Löss"}


LAYOUTS = {
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Sorption of atrazine, run 4\n\n" + CLEAN,
    "units below": "Soil,Ci,Ce,Mass,Volume\n,µg/L,µg/L,g,mL\n" + BODY,
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in CLEAN.splitlines()),
    "spaces and case": " SOIL , CI (UG/L) ,ce  (ug/l), mass (G),VOLUME (ML) \n" + BODY,
    "other names": "Soil,C0_ugL,Cw_ugL,m [g],V [mL]\n" + BODY,
    "a space in the unit": HEADER.replace("Volume (mL)", "V [M L]") + "\n" + BODY,
    "other units": CLEAN.replace("Ci (µg/L)", "Initial (ng/mL)").replace(
        ",5,25", ",5000 mg,0.025 L"
    ),
    "statistics": CLEAN + "Average,55.25,17.5,5,25\nSD,49,16,0,0\n",
    "statistics in French": CLEAN + "Moyenne,55.25,17.5,5,25\n",
    "results below": CLEAN + "\n,slope,0.8\n,R2,0.99\n",
    "qualified units": HEADER.replace("(g)", "(g dry)").replace("mL", "mL CaCl2") + "\n" + BODY,
    "units among words": HEADER.replace("(g)", "(dry wt g ± 0.01)").replace("mL", "mL 0.01 M CaCl2")
    + "\n"
    + BODY,
    "a tare": f"{HEADER},Tube weight (g)\n" + BODY.replace("\n", ",12.5\n"),
    "a footer in two columns": CLEAN + "\nLOQ,0.01\n",
    "another volume": f"{HEADER},Injection volume (uL)\n" + BODY.replace("\n", ",20\n"),
    "a remark on a mean": f"{HEADER},Comment\n" + BODY.replace("\n", ",mean of 2 runs\n", 1),
    "a block at the side": f"{HEADER},,,\n" + BODY.replace("\n", ",,Average pH,6\n", 1),
    "unlabelled statistics": f"{HEADER}\nLöss,10.5,2.25,5,25\n,,2.5,5,25\n,,2.75,5,25\n,,2.5\n"
    ",,0.25\n,100,31.5,5,25\n,,32.5,5,25\n,,33.5,5,25\n,,32.5\n,,1\n",
    "footnote": CLEAN + "Shaken for 24 h\n",
    "once a block": f"{HEADER}\nLöss,10.5,2.25,5,25\n,,2.5,5,25\n,,2.75,5,25\n"
    ",100,31.5,5,25\n,,32.5,5,25\n,,33.5,5,25\n",
    "side by side": "Ci (ug/L),ce1 (ug/L),ce2 (ug/L),ce3 (ug/L),Mass (g),V (mL)\n"
    "10.5,2.25,2.5,2.75,5,25\n100,31.5,32.5,33.5,5,25\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    assert_clean(read(LAYOUTS[layout]))


def test_labels_differing_in_case_or_spaces_are_one():
    tubes = read(CLEAN.replace("Löss,100", " LÖSS ,100"), by="soil")
    assert tubes["Soil"].unique().tolist() == ["Löss"]


@pytest.mark.parametrize("mark", ["<LOQ", "<0.01", "n.d.", "#DIV/0!"])
def test_a_measurement_without_a_number_keeps_its_text(mark):
    tubes = read(CLEAN.replace("32.5", mark))
    assert tubes.ce.isna().tolist() == [False] * 4 + [True, False]
    assert tubes.remark[6] == f'ce is "{mark}"'


@pytest.mark.parametrize(
    ("header", "row", "kd"),
    [
        ("ci (mg/L),ce (mg/L),m (g),V (L)", "3,1,5,0.025", 10),
        ("ci (mg/L),ce (ug/L),m (mg),V (mL)", "3,1000,5000,25", 10),
        ("ci (mM),ce (umol/L),m (kg),V (mL)", "3,1000,0.005,25", 10),
        ("ci (kBq/L),ce (Bq/mL),m (g),V (cm3)", "3,1,5,25", 10),
        ("ci (ppm),ce (ppb),dosage (g/L)", "3,1000,200", 10),
        ("ci (mg/L),ce (mg/L),L/S (mL/g)", "3,1,5", 10),
        ("ci (ppb),ce (ppm P),m (mg dw),V (L solution)", "3000,1,5000,0.025", 10),
        ("ci,ce,Soil:solution", "3,1,1:5", 10),
        ("ci,ce,Ratio solution:soil", "3,1,5", 10),
        ("ci,ce,Volume to mass ratio", "3,1,5:1", 10),
        ("ci,ce,Dose (g/L)", "3,1,200", 10),
        ("adsorption(mg/g),ce (mg/L),ratio (g/mL)", "0.01,1,0.2", 10),
    ],
)
def test_units_give_litres_per_kilogram(header, row, kd):
    (tube,) = read(f"{header}\n{row}").itertuples()
    if hasattr(tube, "sorbed"):
        sorbed = tube.sorbed
    else:
        ratio = tube.mass / tube.volume if hasattr(tube, "mass") else tube.mass_per_volume
        sorbed = (tube.ci - tube.ce) / ratio
    assert sorbed / tube.ce == pytest.approx(kd)


TWO_SOILS = CLEAN + BODY.replace("Löss", "Sand")


def test_a_column_that_plainly_names_isotherms_is_used():
    assert read(TWO_SOILS).attrs["by"] == ["Soil"]
    gap = series("Soil,OC (%),", "a,1.2,", "b,3.4,").replace("a,1.2,1,", "a,,1,0.49\na,1.2,1,")
    assert read(gap).attrs["by"] == ["Soil"]


def series(header="", first="", second="", ce=(0.2, 0.8, 3)):
    """Two series of the same three ci, each row led by its label."""
    rows = zip([first] * 3 + [second] * 3, [1, 3, 9] * 2, [0.5, 2, 7, *ce], strict=True)
    return f"{header}ci,ce\n" + "".join(f"{label.format(ci)}{ci},{ce}\n" for label, ci, ce in rows)


@pytest.mark.parametrize(
    "text",
    [
        series(",", "Loam,", "Clay,"),
        series().replace("1,0.5", "Loam\n1,0.5").replace("1,0.2", "Clay\n1,0.2"),
        "Loam\n" + series().replace("1,0.2", "\nClay\nci,ce\n1,0.2"),
    ],
)
def test_names_without_a_header_or_above_their_blocks(text):
    tubes = read(text)
    (by,) = tubes.attrs["by"]
    assert tubes[by].tolist() == ["Loam"] * 3 + ["Clay"] * 3


def test_series_that_agree_or_are_declared_so_are_replicates():
    for tubes in (read(series(ce=(0.52, 2.1, 7.2))), read(series(), level="ci")):
        assert (len(tubes), tubes.attrs["by"]) == (6, [])
        assert "starts again at row 5" in " ".join(tubes.attrs["notes"])


@pytest.mark.parametrize(("header", "mark"), [("Flag", "odd"), ("Use", "outlier"), ("Type", "ref")])
@pytest.mark.parametrize("row", [0, 2])
def test_a_mark_on_one_tube_is_not_filled_down(header, mark, row):
    lines = [f"{line},{mark if n == row else ''}" for n, line in enumerate(BODY.splitlines())]
    tubes = read("\n".join([f"{HEADER},{header}", *lines]), where=f"{header}!={mark}")
    assert tubes.ce.tolist() == EXPECTED.ce.drop(row).tolist()


def test_a_blank_takes_no_ci_from_the_block_above():
    tubes = read("Tube,ci,ce\na,1,0.5\nb,,0.6\nc,3,2\nd,,2.1\nBlank,,0.01")
    assert_allclose(tubes.ci, [1, 1, 3, 3, np.nan])


TUBES = ["1,0.5,5", "1,0.52,5.1", "3,2,5", "3,2.1,4.9", "9,7,5", "9,7.2,5.2"]
CONTROLS = ["1,0.99,0", "3,2.9,0", "9,9.1,0"]


@pytest.mark.parametrize(
    ("header", "labels", "more"),
    [
        ("Soil", ["Loam"] * 6 + ["control"] * 3, CONTROLS),
        ("ID", [f"Loam-{n}" for n in range(6)] + [f"Control-{n}" for n in range(3)], CONTROLS),
        ("Note", [""] * 7, ["1,<LOQ,5"]),
        ("Stock", ["A"] * 6 + ["B"] * 3, ["20,17,5", "50,45,5", "90,83,5"]),
        ("Sample", ["low"] * 4 + ["high"] * 4, ["20,17,5", "50,45,5"]),
        ("Flask", ["1", "2"] * 3, []),
        ("Status", ["", "mean of 2 injections", "", "no soil loss", "", ""], []),
    ],
)
def test_one_isotherm_stays_one(header, labels, more):
    lines = [f"{row},{label}" for row, label in zip(TUBES + more, labels, strict=True)]
    tubes = read("\n".join([f"ci,ce,m (g),{header}", *lines]), volume="25 mL")
    assert (len(tubes), tubes.attrs["by"]) == (len(lines), [])


def test_weighed_masses_are_not_filled_into_controls():
    levels = zip(TUBES[::2], TUBES[1::2], (row[:-1] for row in CONTROLS), strict=True)
    tubes = read("\n".join(["ci,ce,m (g)", *sum(levels, ())]), volume="25 mL")
    assert tubes.mass.isna().tolist() == [False, False, True] * 3


def test_a_block_may_open_with_a_control_or_hold_several_soils():
    text = "Tube,ci,ce\ncontrol,1,\na,,0.5\nb,,0.6\ncontrol,3,\nc,,2\nd,,2.1"
    assert read(text).ci.tolist() == [1, 1, 1, 3, 3, 3]
    text = "ci,Soil,ce\n1,a,0.5\n,b,0.2\n3,a,2\n,b,1\n9,a,7\n,b,4"
    assert read(text).ci.tolist() == [1, 1, 3, 3, 9, 9]


def test_where_keeps_and_drops_rows():
    assert read(TWO_SOILS, where="soil=sand").index.tolist() == list(range(8, 14))
    assert read(TWO_SOILS, where="soil!=sand").index.tolist() == list(range(2, 8))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("32.5", "spilt"), "row 6, column 'Ce .*'spilt'"),
        (CLEAN.replace("Mass (g)", "Final (µg/L)"), "could be ce.*--ce"),
        (CLEAN.replace("Mass (g)", "Mass"), "1,000 times off.*--unit mass=g"),
        (CLEAN.replace("(mL)", "(cups of L)"), "--unit volume"),
        ("ci,ce,mass,volume\n3,1,5,0.025", "grams over litres"),
        (CLEAN.replace("Ci (µg/L)", "Ci (mmol/L)"), "cannot be converted"),
        ('ci,ce,ratio\n"1,200",300,1', "--decimal"),
        (CLEAN + CLEAN, "header is repeated"),
        (
            "Batch,ci,ce\n" + "".join(f"{b},{c},{c / b}\n" for b in (2, 5) for c in (1, 3, 9)),
            "--by",
        ),
        ("ci;ce\n500;282\n1.000;601", "'1.000', which may be 1 or 1000"),
        (CLEAN.replace("32.5", "32,5"), "Row 6 has more fields"),
        ("ci,ce,mass,volume\n3,1,0.2,0.25", "grams over litres"),
        ("ci,ce,ratio\n3,1,5", "L/kg if 5 stands for 1:5"),
        ("ci,ce,m (g),V (uL)\n3,1,5,25", "no slurry"),
        ("ci,ce,m (g),V (mL x10)\n3,1,5,2.5", "--unit volume"),
        ("ci,ce day 1,ce day 2\n3,1,2", "could be ce"),
        ("ci,ce\n3,\n9,", "formulas"),
        ("Tube,ci,ce\na,1,0.5\nb,3,2\nControl,3,2.9", "'Control' in row 4"),
        (series(), "starts again at row 5"),
        (series("OC (%),", "1.2,", "3.4,"), '--by "OC \\(%\\)"'),
        (series("Carbon type,", "aa,", "bb,"), '--by "Carbon type"'),
        (series("Name,", "Loam-{},", "Clay-{},"), "several isotherms: Loam, Clay"),
        ("Sample,ci,ce\n" + "".join(f"{s},{c},{c / 2}\n" for c in (1, 9) for s in "123"), "--by"),
        ("Test,ci,ce\n" + "time,3,2\n" * 4 + "batch,1,0.5\nbatch,3,2\nbatch,9,7", '--by "Test"'),
        ("a,b\n1,2", "--ci and --ce"),
        (HEADER, "no rows"),
        (" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\x01\x02", "neither text nor a workbook|encoding"),
        (b"PK\x03\x04 and no more", "cannot be opened"),
    ],
)
def test_doubts_stop_with_the_remedy(text, message):
    with pytest.raises(FileError, match=message):
        read(text)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_CELLS"])
def test_size_limits(limit, monkeypatch):
    monkeypatch.setattr(grids, limit, 20)
    with pytest.raises(FileError, match="which is the limit"):
        read(CLEAN)
