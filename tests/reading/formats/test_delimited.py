import csv
import io

import pytest

from statsmodels_freundlich import FileError
from statsmodels_freundlich._reading.formats import grids
from statsmodels_freundlich._reading.formats.delimited import read_delimited

TABLES = {
    "plain": [["Start", "End"], ["1.5", "0.25"]],
    "decimal commas": [["Start", "End"], ["1,5", "0,25"]],
    "commas in the header too": [["Start, mg/L", "End, mg/L"], ["1,5", "0,25"]],
    "units in the cells": [["Start", "End"], ["1,5 mg/L", "0,25 mg/L"]],
    "every sign in a remark": [["Start", "End", "Who; what|why"], ["1", "2e-3", "a; b|c; d, e"]],
    "numbers in a remark": [["Start", "End", "Note"], ["1", "2", "24 h 20 C 150 rpm; 1,2,3,4,5"]],
}


def read(text, separator=None):
    return read_delimited(text.encode(), separator=separator).grid


@pytest.mark.parametrize("title", ["", "Run 4; shaken, then filtered\n"])
@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("table", TABLES)
def test_the_separator_is_found(table, separator, title):
    header, row = TABLES[table]
    file = io.StringIO()
    csv.writer(file, delimiter=separator).writerows([header, *[row] * 5])
    grid = read(title + file.getvalue())
    assert grid.delimiter == separator
    assert grid.cells[-1, : len(row)].tolist() == row


def test_aligned_columns():
    assert read("ci    ce\n 1,5  0,2\n10,5  3,1").cells[-1].tolist() == ["10,5", "3,1"]


@pytest.mark.parametrize(("given", "sign"), [("tab", "\t"), (":", ":"), (";", ";")])
def test_a_given_separator_wins(given, sign):
    assert read(f"a,b{sign}c\n1,2{sign}x", given).cells.tolist() == [["a,b", "c"], ["1,2", "x"]]
    assert read(f"sep=,\na,b{sign}c", given).cells.tolist() == [["a,b", "c"]]


@pytest.mark.parametrize("given", ["comma", '"', "\n"])
def test_what_cannot_separate(given):
    with pytest.raises(FileError, match="--separator"):
        read("a,b", given)


@pytest.mark.parametrize("fields", [grids.MAX_COLUMNS + 1, 2_000_000])
def test_too_wide(fields):
    with pytest.raises(FileError, match="which is the limit"):
        read("a,b\n" + "1," * fields)


@pytest.mark.parametrize("name", ["Nº tubo", "n.º", "T (ºC)", "25 ºC", "1ª repetição"])
def test_ordinal_signs_are_western(name):
    content = f"{name};Concentración\n1;0,5".encode("cp1252")
    assert read_delimited(content).grid.cells[0].tolist() == [name, "Concentración"]


@pytest.mark.parametrize(
    "name", ["Amberlite™ XAD", "Céramé®", "© Lab", "5 €/kg", "2×5 mL", "½ dose", "„alt“", "a — b…"]
)
def test_one_sign_does_not_spoil_western_text(name):
    content = f"Sorbent;Ce (µg/L)\n{name};0,5".encode("cp1252")
    cells = read_delimited(content).grid.cells
    assert cells.tolist() == [["Sorbent", "Ce (µg/L)"], [name, "0,5"]]
