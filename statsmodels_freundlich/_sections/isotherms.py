"""The one list of sections for a study of isotherms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from .._display.blocks import Block, Document, Facts, Notice, Section
from .._display.text import capitalised
from .._fitting.record import METHOD_TITLES
from .._messages import option
from .._reading.text import fold
from .._study.study import Study, analyse
from . import across, common, details, figures, forms, program_tables
from .answer import answer_section
from .customary import customary_section

#: Further analyses, whose sections follow the answer. Each gives none where it does not apply.
EXTENSIONS: tuple[Callable[[Study], list[Section]], ...] = (across.sections,)


def isotherm_document(study: Study) -> Document:
    recipe = partial(common.recipe_text, study.reading, study.settings.given)
    cautions, advice = common.notice_sections(lambda: study.messages, study.isotherms)
    sections = [
        cautions,
        common.reading_section(
            study.reading, also_used=_across_columns(study), further_facts=_controls(study)
        ),
        answer_section(study),
        forms.other_forms_section(study),
        *(section for extension in EXTENSIONS for section in extension(study)),
        details.estimators_section(study),
        advice,
        forms.forms_section(study),
        customary_section(study),
        figures.fits_section(study),
    ]
    sections += [
        common.methods_section(list(sections)),
        common.recipe_section(study.reading, recipe),
        details.statistics_section(study),
        figures.diagnostics_section(study),
        details.checks_section(study),
        details.excluded_section(study),
        details.rivals_section(study),
    ]
    in_full = study.asked == "wls" or study.settings.compare
    return Document(
        title=_title(study),
        sections=sections,
        figure=partial(figures.main_figure, study),
        data=partial(_data, study),
        recipe=recipe,
        sheets=partial(_sheets, study),
        beside_data=partial(_beside_data, study),
        data_warnings=partial(_data_warnings, study),
        most_lines=None if in_full else common.line_budget(len(study.isotherms)),
    )


def _title(study: Study) -> str:
    kind = "Sorption" if study.ranking else capitalised(study.fits[0].form.title)
    return f"{kind} isotherm{'' if len(study.isotherms) == 1 else 's'}: {study.source}"


def _controls(study: Study) -> list[tuple[str, str]]:
    if not study.control_rows:
        return []
    return [("Controls", f"{study.control_rows}, without sorbent and not fitted")]


def _across_columns(study: Study) -> list[str]:
    if study.settings.across is None:
        return []
    return [name for name in study.attrs["unused"] if fold(name) == fold(study.settings.across)]


def _data(study: Study, kind: str) -> pd.DataFrame:
    # A program would find no number in the table, and must learn of that.
    remedy = f"Another fit has an answer: add {option('method', 'auto')}."
    if not len(study.for_programs.fitted):
        has_answer = len(analyse(study.reading, study.settings).fitted) > 0
        study.for_programs.require_fit(remedy if has_answer else "")
    return program_tables.data_table(study.for_programs, kind)


def _sheets(study: Study) -> dict[str, pd.DataFrame]:
    warnings = [] if study.default_warning is None else [study.default_warning.text]
    return program_tables.first_sheets(study.for_programs, warnings)


def _data_warnings(study: Study) -> Iterator[Notice]:
    if study.default_warning is None:
        return
    own = study.for_programs
    held = METHOD_TITLES[own.method]
    if own.method == study.method:
        held += " with errors that are not scaled"
    remedy = option("method", "auto")
    yield Notice(
        text=f"CSV, JSON and the first sheets of a workbook hold {held}, and not this result. To "
        f"have the result there too, give {remedy}.",
        short=f"The tables for programs hold another fit, unless you give {remedy}.",
    )


def _beside_data(study: Study) -> Iterator[Block]:
    own = study.for_programs
    yield Facts(program_tables.settings_facts(own))
    for note in common.reading_notes(own.reading):
        yield Notice(note, "note")
    for message in (study.default_warning, *own.fit_messages):
        if message is not None:
            yield common.notice(message)
    yield from across.notices_beside_data(own)
