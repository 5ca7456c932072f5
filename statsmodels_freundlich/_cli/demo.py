"""Fit a simulated example."""

import argparse
import io

import pandas as pd

from .._display.blocks import Depth
from .._example import example_tubes
from .._output import terminal
from .._reading.cells import load_cells
from .._reading.reading import read_cells
from .._sections.isotherms import isotherm_document
from .._study.settings import Settings
from .._study.study import analyse
from .outputs import console_width, print_passages

_OPENING = """\
Simulated tubes, from an isotherm with KF = 3 L/kg and N = 0.8.
The CV of the measurements is 1 % for ci and 5 % for ce.
"""
_CLOSING = """
To fit your own tubes, run: freundlich fit FILE
To get a workbook to fill in, run: freundlich template"""


def run(options: argparse.Namespace) -> None:
    tubes = example_tubes()
    sheet = pd.DataFrame(
        {
            "Nominal (mg/L)": tubes["nominal"],
            "Ci (mg/L)": tubes["ci"],
            "Ce (mg/L)": tubes["ce"],
            "Mass (g)": 1000 * tubes["mass"],
            "Volume (mL)": 1000 * tubes["volume"],
        }
    )
    file = io.BytesIO(sheet.to_csv(index=False).encode())
    reading = read_cells(load_cells(file, name="the tubes above"))
    document = isotherm_document(analyse(reading, Settings.from_mapping({})))
    sections = [section for section in document.sections if section.depth == Depth.SUMMARY]
    print(_OPENING, sheet.to_string(index=False), "", sep="\n")
    print_passages(terminal.summary(sections, document.most_lines, console_width()))
    print(_CLOSING)
