"""The one list of sections for a study of kinetics, and its tables for programs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ..._display.blocks import Block, Depth, Document, Section, Table
from ..._display.numbers import rounded
from ..._display.tables import flat
from ..._kinetics.forms import reported
from ..._study.kinetics import KineticStudy
from .. import common
from .answer import answer_section
from .customary import customary_section
from .equilibrium import equilibrium_section
from .figures import figures_section, main_figure
from .forms import forms_section, other_forms_section


def kinetics_document(study: KineticStudy) -> Document:
    recipe = partial(common.recipe_text, study.reading, study.settings.given)
    cautions, advice = common.notice_sections(lambda: study.messages, study.isotherms)
    sections = [
        cautions,
        common.reading_section(study.reading, noun="row"),
        answer_section(study),
        other_forms_section(study),
        advice,
        equilibrium_section(study),
        forms_section(study),
        customary_section(study),
        figures_section(study),
    ]
    sections += [
        common.methods_section(list(sections)),
        common.recipe_section(study.reading, recipe),
        _excluded_section(study),
    ]
    return Document(
        title=f"Sorption kinetics: {study.source}",
        sections=sections,
        figure=partial(main_figure, study),
        data=lambda kind: _results(study),
        recipe=recipe,
        sheets=partial(_sheets, study),
        most_lines=common.line_budget(len(study.isotherms)),
    )


def python_lines(study: KineticStudy, recipe_name: str) -> str:
    """The lines of Python that repeat the run."""
    settings = study.settings
    names = [form.name for form in settings.forms]
    options = {"form": names if len(names) > 1 else names[0]}
    for name in ("gamma_i", "gamma_e", "alpha", "invalid"):
        if name in settings.given:
            options[name] = getattr(settings, name)
    keywords = "".join(f"{name}={value!r}, " for name, value in options.items())
    return (
        "from statsmodels_freundlich import fit_kinetics, read_tubes\n\n"
        f"tubes = read_tubes({study.source!r}, recipe={recipe_name!r})\n"
        f'table = fit_kinetics(tubes, by=tubes.attrs["by"], {keywords}**tubes.attrs["options"])\n'
    )


def _results(study: KineticStudy) -> pd.DataFrame:
    """The table of `fit_kinetics`, with the unit of each estimate."""
    units = {
        f"{parameter.name}_unit": study.table_units.unit(parameter)
        for form in study.settings.forms
        for parameter in reported(form)
    }
    return flat(study.table.assign(**units, time_unit=study.units.time))


def _sheets(study: KineticStudy) -> dict[str, pd.DataFrame]:
    rows, units = study.series.rows, study.units
    points = _rows(study, rows)
    for fit in study.compared.fits:
        points[f"{fit.form.title} ({units.q})"] = fit.q_fitted * units.q_factor
    return {"results": _results(study), "points": flat(points), "excluded": flat(_excluded(study))}


def _rows(study: KineticStudy, rows: np.ndarray) -> pd.DataFrame:
    """The labels, the time and q of these rows, under the numbers that they have in the file."""
    amounts, (time_title, q_title) = study.series.amounts, study.units.axis_titles()
    frame = pd.DataFrame(index=study.tubes.index[rows])
    if study.by:
        frame["series"] = [study.label(series) for series in study.series.series.codes[rows]]
    frame[time_title] = amounts.time[rows]
    frame[q_title] = amounts.q[rows] * study.units.q_factor
    return frame


def _excluded(study: KineticStudy) -> pd.DataFrame:
    rows = np.flatnonzero(study.reasons != "")
    excluded = _rows(study, rows).replace([np.inf, -np.inf], np.nan)
    return excluded.assign(reason=study.reasons[rows])


def _excluded_section(study: KineticStudy) -> Section:
    def content() -> Iterator[Block]:
        excluded = _excluded(study)
        if excluded.empty:
            return
        cells = excluded.set_axis(pd.Index(excluded.index.get_level_values(-1), name="row"))
        for title in study.units.axis_titles():
            cells[title] = [rounded(value) for value in cells[title]]
        yield Table(cells, left=["series", "reason"])

    return Section("excluded", "Rows that were not fitted", content, Depth.DETAILS)
