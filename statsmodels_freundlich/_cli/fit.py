"""Fit the isotherms in a CSV file or a workbook."""

from __future__ import annotations

import argparse

from .._figures.plot_data import MOST_DRAWN
from .._sections.isotherms import isotherm_document
from .._study.settings import KEYS, Settings
from .._study.study import Study, analyse
from ..exceptions import InputError
from . import outputs
from .console import tell
from .file_input import read_input


def run(options: argparse.Namespace) -> None:
    outputs.check_targets(options)
    flags = {key: value for key in KEYS if (value := getattr(options, key)) is not None}
    Settings.from_mapping(flags)  # a mistyped flag is refused before the file is read
    reading = read_input(options)
    if any("time" in table.quantities for table in reading.recipe.tables):
        raise InputError(
            "This recipe describes uptake over time, and not an isotherm. Run freundlich kinetics "
            "with the same file and recipe."
        )
    settings = Settings.from_mapping({**reading.recipe.fit, **flags})
    if outputs.is_only_for_programs(options):
        study = Study(reading, settings, settings.method)
    else:
        study = analyse(reading, settings)
        study.require_fit()
    outputs.deliver(isotherm_document(study), options)
    if options.plot and len(study.fitted) > MOST_DRAWN:
        tell(f"Warning: The figure has the first {MOST_DRAWN} isotherms. Choose with --where.")
