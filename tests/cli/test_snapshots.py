"""Whole outputs, against copies that were read and found right. All inputs are simulated.

After a change of wording, write the copies again, and read the difference:

    UPDATE_SNAPSHOTS=1 pytest tests/cli/test_snapshots.py && git diff tests/cli/snapshots
"""

import contextlib
import datetime
import io
import os
import shlex
from pathlib import Path

import openpyxl
import pytest
from helpers import CASES

from statsmodels_freundlich import __version__
from statsmodels_freundlich._cli.main import main

HERE = Path(__file__).parent
COMMANDS = {
    "native": "fit native.csv",
    "native-details": "fit native.csv --details",
    "native-wls": "fit native.csv --method wls",
    "per-gram": "fit ce-qe-only.csv",
    "controls": "fit wall-loss.csv",
    "steering": "fit remove-flag.csv",
    "langmuir": "fit plateau-one-low-point.csv --form langmuir",
    "one-isotherm-all-forms": "fit plateau-one-low-point.csv --form all",
    "soils": "fit soils.csv --out r.csv",
    "chars-all-forms": "fit chars.csv --form all",
    "demo": "demo",
}
REPORTS = {
    "soils": "fit soils.csv --gamma-i 1%",
    "chars": "fit chars.csv --form langmuir,freundlich",
    "langmuir": "fit plateau-one-low-point.csv --form langmuir",
}


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """Run a command among the inputs, and give both streams in the order in which they came."""
    for path in (*(HERE / "inputs").iterdir(), CASES / "native.csv", CASES / "ce-qe-only.csv"):
        # The same bytes, and so the same SHA-256, whichever line ends the checkout has.
        (tmp_path / path.name).write_bytes(path.read_bytes().replace(b"\r\n", b"\n"))
    monkeypatch.chdir(tmp_path)

    def call(line):
        both = io.StringIO()
        with contextlib.redirect_stdout(both), contextlib.redirect_stderr(both):
            assert main(shlex.split(line)) == 0, both.getvalue()
        return both.getvalue()

    return call


def assert_as_stored(name, text):
    text = text.replace(__version__, "VERSION").replace(datetime.date.today().isoformat(), "TODAY")
    path = HERE / "snapshots" / f"{name}.txt"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, "utf-8")
    assert text == path.read_text("utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_terminal(printed, name):
    assert_as_stored(name, f"$ freundlich {COMMANDS[name]}\n{printed(COMMANDS[name])}")


@pytest.mark.parametrize("name", REPORTS)
def test_report(printed, report, name):
    printed(f"{REPORTS[name]} --out r.html")
    assert_as_stored(f"{name}-report", "\n".join(report("r.html").lines) + "\n")


def test_the_answer_sheet(printed):
    printed("fit native.csv --out r.xlsx")
    lines = []
    for row in openpyxl.load_workbook("r.xlsx").active.iter_rows(values_only=True):
        cells = [f"{c:.4g}" if isinstance(c, float) else str(c or "") for c in row]
        lines.append(" | ".join(cells).rstrip(" |"))
    assert_as_stored("native-workbook", "\n".join(lines) + "\n")
