"""Text files as people save them must give the tubes of a clean one. All numbers are invented."""

import io

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from statsmodels_freundlich import FileError, read_tubes
from statsmodels_freundlich._reading import grids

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


def test_where_keeps_and_drops_rows():
    assert read(TWO_SOILS, where="soil=sand").index.tolist() == list(range(8, 14))
    assert read(TWO_SOILS, where="soil!=sand").index.tolist() == list(range(2, 8))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("32.5", "spilt"), "Row 6, column 'Ce .*'spilt'"),
        (CLEAN.replace("Mass (g)", "Final (µg/L)"), "could be ce.*--ce"),
        (CLEAN.replace("Mass (g)", "Mass"), "1,000 times off.*--unit mass=g"),
        (CLEAN.replace("(mL)", "(cups of L)"), "--unit volume"),
        ("ci,ce,mass,volume\n3,1,5,0.025", "grams over litres"),
        (CLEAN.replace("Ci (µg/L)", "Ci (mmol/L)"), "cannot be converted"),
        ('ci,ce,ratio\n"1,200",300,1', "--decimal"),
        (CLEAN + CLEAN, "header is repeated"),
        ("Batch,ci,ce\n" + "".join(f"{b},{c},{c / 2}\n" for b in "ab" for c in (1, 3, 9)), "--by"),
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
