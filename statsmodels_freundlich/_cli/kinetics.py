"""Fit the series in time in a CSV file or a workbook."""

from __future__ import annotations

import argparse

from .._figures.plot_data import MOST_DRAWN
from .._sections.kinetics import kinetics_document
from .._study.kinetics import KEYS, KineticSettings, analyse_kinetics
from . import outputs
from .console import tell
from .file_input import read_input


def run(options: argparse.Namespace) -> None:
    outputs.check_targets(options)
    flags = {key: value for key in KEYS if (value := getattr(options, key)) is not None}
    KineticSettings.from_mapping(flags)  # a mistyped flag is refused before the file is read
    reading = read_input(options, wanted=("time",))
    settings = KineticSettings.from_mapping({**reading.recipe.fit, **flags})
    study = analyse_kinetics(reading, settings)
    study.require_fit()
    outputs.deliver(kinetics_document(study), options)
    if options.plot and len(study.fitted) > MOST_DRAWN:
        tell(f"Warning: The figure has the first {MOST_DRAWN} series. Choose with --where.")
