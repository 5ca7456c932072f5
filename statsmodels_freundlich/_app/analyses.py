"""The two kinds of analysis, of isotherms and of kinetics, under the same names."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from .._display.blocks import Document, Section
from .._display.text import capitalised
from .._display.units import unit_of
from .._forms import FORMS
from .._reading.reading import Reading
from .._reading.recipe.model import Recipe
from .._sections import kinetics
from .._sections.answer import isotherm_section
from .._sections.isotherms import isotherm_document
from .._sections.repeat import python_lines
from .._study.curves import IsothermPlot, isotherm_plot
from .._study.kinetics import FORM_TITLES, KineticSettings, analyse_kinetics, series_plot
from .._study.kinetics import KEYS as KINETIC_KEYS
from .._study.settings import KEYS, Settings
from .._study.study import analyse

#: A study of either kind. The page reads only what the two have in common.
AnyStudy = Any


class Analysis(NamedTuple):
    #: The command that repeats it.
    command: str
    #: What one of its curves is called, and the two axes of a plot.
    noun: str
    symbols: tuple[str, str]
    #: The settings that it takes, and the title of each form.
    keys: tuple[str, ...]
    forms: Mapping[str, str]
    #: Settings that the page always gives.
    defaults: Mapping[str, Any]
    settings: Callable[[Mapping[str, Any]], Any]
    analyse: Callable[[Reading, Any], AnyStudy]
    document: Callable[[AnyStudy], Document]
    section_of_one: Callable[[AnyStudy, int], Section]
    plot: Callable[[AnyStudy, int], IsothermPlot]
    python_lines: Callable[[AnyStudy, str], str]
    #: The unit of the sorbed amount in Python's tables, if the page shows another one.
    other_unit: Callable[[AnyStudy], str | None]
    #: The reason for each tube that is not fitted, by its position.
    exclusions: Callable[[AnyStudy], pd.Series]


def _other_unit_of_isotherms(study: AnyStudy) -> str | None:
    if study.units.sorbed_factor == study.units.ratio_factor == 1:
        return None
    return f"{unit_of('X', study.ce_unit)} and L/kg"


def _other_unit_of_kinetics(study: AnyStudy) -> str | None:
    return None if study.units.q_factor == 1 else study.table_units.q


ISOTHERMS = Analysis(
    command="fit",
    noun="isotherm",
    symbols=("ce", "X"),
    keys=KEYS,
    forms={name: capitalised(form.title) for name, form in FORMS.items()},
    # Without a method, the first sheets of a workbook may hold another fit than the page shows.
    defaults={"method": "auto"},
    settings=Settings.from_mapping,
    analyse=analyse,
    document=isotherm_document,
    section_of_one=isotherm_section,
    plot=isotherm_plot,
    python_lines=python_lines,
    other_unit=_other_unit_of_isotherms,
    exclusions=lambda study: study.exclusion_reasons,
)
KINETICS = Analysis(
    command="kinetics",
    noun="series",
    symbols=("t", "q"),
    keys=KINETIC_KEYS,
    forms={name: capitalised(title) for name, title in FORM_TITLES.items()},
    defaults={},
    settings=KineticSettings.from_mapping,
    analyse=analyse_kinetics,
    document=kinetics.kinetics_document,
    section_of_one=kinetics.series_section,
    plot=series_plot,
    python_lines=kinetics.python_lines,
    other_unit=_other_unit_of_kinetics,
    exclusions=lambda study: pd.Series(study.reasons)[study.reasons != ""],
)


def analysis_of(recipe: Recipe) -> Analysis:
    """A recipe that reads a time is one of kinetics."""
    has_time = any("time" in table.quantities for table in recipe.tables)
    return KINETICS if has_time else ISOTHERMS
