"""The comparison of several forms."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from .._analyses.ranking import PLAUSIBLE
from .._display.blocks import Beside, Block, Depth, Heading, Picture, Section, Table, Text
from .._display.numbers import confidence, decimals, number, rounded
from .._display.text import cite
from .._figures.plot_data import MOST_DRAWN
from .._findings.kinds import OF_THE_CURVE
from .._findings.messages import limits_by_isotherm
from .._forms import FORMS
from .._study.fit import Fit
from .._study.study import Study
from .figures import FormTiles

_HOW_RANKED = (
    "The forms are ranked by Akaike's information criterion (AIC). ΔAIC is the distance from the "
    f"best form, and a form with a ΔAIC of at most {PLAUSIBLE:g} is plausible."
)


def other_forms_section(study: Study) -> Section:
    """For the summary of one isotherm: a line for each form that is not the answer."""

    def content() -> Iterator[Block]:
        if study.ranking is None or len(study.isotherms) != 1:
            return
        isotherm, rows = study.isotherms[0], {}
        for fit in study.fits_of(isotherm)[1:]:
            estimates = [
                each.statement(each.values[0, isotherm])
                for each in fit.shown(fit.form.parameters)
                if not np.isnan(each.values[0, isotherm])
            ]
            text = ", ".join(estimates)
            if simpler := _simpler_form(fit, isotherm):
                text = f"at its best, it becomes {simpler}"
            delta = study.ranking.delta_aic[study.fits.index(fit), isotherm]
            rows[fit.form.title] = {"ΔAIC": decimals(delta, 1), "estimates": text}
        if rows:
            cells = pd.DataFrame.from_dict(rows, orient="index").rename_axis("other form")
            yield Table(cells, left=["estimates"])

    return Section("other-forms", "The other forms", content, Depth.SUMMARY)


def _simpler_form(fit: Fit, isotherm: int) -> str:
    """The form that this one is at a limit, where its own parameters are 0 or infinite."""
    for finding in fit.results.findings:
        if finding.kind == "limit" and isotherm in finding.isotherms:
            becomes = finding.about.partition(": ")[2]
            if becomes in (form.title for form in FORMS.values()):
                return f"the {becomes} isotherm"
    return ""


def forms_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        if study.ranking is None:
            return
        yield Text(f"{_HOW_RANKED} R² is that of X, without weights, and ranks nothing.", "quiet")
        if len(study.fitted) > MOST_DRAWN:
            yield Text(f"These are the first {MOST_DRAWN} isotherms. The workbook has all.")
        notes = {fit: _curve_notes(fit) for fit in study.fits}
        isotherms = list(study.fitted[:MOST_DRAWN])
        tiles = FormTiles(study, isotherms)
        for isotherm in isotherms:
            table = _every_form(study, isotherm, notes)
            if len(study.isotherms) == 1:  # its verdict and figure stand with the answer
                yield table
                continue
            label = study.label(isotherm)
            picture = Picture(f"The forms fitted to {label}", partial(tiles.draw, isotherm))
            yield Beside([Heading(label), Text(study.ranking.verdict(isotherm)), table], picture)

    return Section("forms", "Every form", content)


def _curve_notes(fit: Fit) -> list[list[str]]:
    """By isotherm. The intervals show which parameter is unbounded, so that needs no note."""
    limits = limits_by_isotherm(fit.results.findings)
    notes = fit.results.notes({*OF_THE_CURVE, "failed", "no_uncertainty"} - {"unbounded", "limit"})
    return [[*limits[isotherm], *own] for isotherm, own in enumerate(notes)]


def _every_form(study: Study, isotherm: int, notes: dict[Fit, list[list[str]]]) -> Table:
    """A row for each parameter of each form, with the best form first."""
    ranking = study.ranking
    assert ranking is not None
    interval = f"{confidence(study.alpha)} interval"
    rows, titles, cited = [], [], []
    for place in ranking.order[:, isotherm]:
        fit = study.fits[place]
        own = [
            {
                "parameter": each.symbol,
                "estimate": each.estimates()[0],
                "unit": each.unit,
                interval: each.intervals()[0],
            }
            for each in fit.leading_parameters(np.array([isotherm]))
            if not np.isnan(each.values[0, 0])
        ]
        first, *rest = own or [{}]
        rsquared = fit.results.columns["rsquared"][isotherm]
        scores = {
            "AIC": decimals(ranking.aic[place, isotherm], 1),
            "ΔAIC": decimals(ranking.delta_aic[place, isotherm], 1),
            "R²": decimals(rsquared, 4) if rsquared > -1 else rounded(rsquared, 2),
            "p of χ²": number(fit.results.columns["chi2_pvalue"][isotherm], 2),
        }
        rows += [first | scores, *rest]
        titles += [fit.form.title, *("" for _ in rest)]
        cited += [notes[fit][isotherm], *([] for _ in rest)]
    headings = ["parameter", "estimate", "unit", interval, "AIC", "ΔAIC", "R²", "p of χ²"]
    cells = pd.DataFrame(rows, pd.Index(titles, name="form"), headings).fillna("")
    if study.method == "nls":  # its AIC changes with the unit of X, and only ΔAIC does not
        cells = cells.drop(columns="AIC")
    citations, footnotes = cite(cited)
    return Table(
        cells.assign(notes=citations), left=["parameter", "unit", "notes"], notes=footnotes
    )
