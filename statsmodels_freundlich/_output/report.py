"""The self-contained HTML report."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from importlib import resources
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._analyses.adequacy import CHECKS
from .._display.numbers import number, percent, rounded
from .._figures import canvas, plots
from .._figures.forest import draw_forest, forest_parameters
from .._figures.plot_data import MOST_DRAWN
from .._findings.wording import Gravity
from .._messages import count
from . import html_parts as html
from . import sections
from .fitted_file import FittedFile
from .form_plots import HEIGHTS, draw_forms
from .methods import methods_paragraphs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKS = {"fail": " ✗", "marginal": " ~"}


def report_html(fitted_file: FittedFile, compare: bool) -> str:
    name = "Sorption" if fitted_file.ranking else fitted_file.fits[0].form.title.capitalize()
    title = escape(f"{name} isotherms: {fitted_file.source}")
    style = resources.files(__package__).joinpath("report.css").read_text("utf-8")
    results = _forms(fitted_file) if fitted_file.ranking else _one_form(fitted_file)
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<style>{style}</style></head><body><h1>{title}</h1>",
        *_opening(fitted_file),
        *results,
        *map(html.section, sections.estimators(fitted_file) if compare else ()),
        *_checks(fitted_file),
        *_excluded(fitted_file),
        "<h2>Input and settings</h2>",
        html.facts(fitted_file.facts()),
        html.listed("ul", fitted_file.reading_notes),
        "<h2>Methods</h2>",
        *(f"<p>{escape(text)}</p>" for text in methods_paragraphs(fitted_file)),
        "</body></html>\n",
    ]
    return "\n".join(parts)


def _opening(fitted_file: FittedFile) -> Iterator[str]:
    kf = dict(fitted_file.facts()).get("KF")
    fitted = f"{len(fitted_file.fitted):,} of {count(len(fitted_file.record), 'isotherm')} fitted"
    fitted += " by the paper's method." if fitted_file.second_fit else "."
    yield html.paragraph(f"{fitted} KF is {kf}." if kf else fitted)
    if advice := sections.advice(fitted_file):
        link = ' <a href="#balance">Go to the balance fit.</a>' if fitted_file.second_fit else ""
        yield f'<p class="advice">{"<br>".join(map(escape, advice))}{link}</p>'
    if fitted_file.messages:
        yield '<h2>Warnings and notes, the gravest first</h2><ol class="warnings">'
        for message in fitted_file.messages:
            grave = message.category and message.gravity == Gravity.WRONG
            style = "grave" if grave else "warning" if message.category else "quiet"
            yield f'<li class="{style}">{escape(message.text)}</li>'
        yield "</ol>"


def _one_form(fitted_file: FittedFile) -> Iterator[str]:
    table, shown = fitted_file.table, sections.overview(fitted_file)
    for symbol, name in (("γi", "gamma_i"), ("γe", "gamma_e")):
        shown[symbol] = [
            percent(gamma) + (" *" if np.isnan(own) and gamma > 0 else "")
            for gamma, own in zip(table[name], fitted_file.known_gammas[name], strict=True)
        ]
    shown["p(χ²)"] = [number(pvalue, 2) for pvalue in table["chi2_pvalue"]]
    shown["notes"] = shown.pop("notes")
    yield "<h2>Results of the paper's fit</h2>" if fitted_file.second_fit else "<h2>Results</h2>"
    yield html.table(shown, most=np.inf)
    if any(text.endswith("*") for text in (*shown["γi"], *shown["γe"])):
        yield html.paragraph("* Not measured: assumed from the other, as γe = 2γi.")
    yield html.facts(fitted_file.means)
    yield from (
        html.section(each, "h3") for each in sections.per_gram(fitted_file, fitted_file.fits[0])
    )
    for place, section in enumerate(sections.second_opinion(fitted_file)):
        yield (
            html.section(section, "h3")
            if place
            else f'<div id="balance">{html.section(section)}</div>'
        )
    yield from _estimate_figures(fitted_file)
    yield from _fit_figures(fitted_file)
    if drawn := list(fitted_file.fits[0].drawn.values()):
        figure = plots.draw_diagnostics(drawn, canvas.detached_figure(), fitted_file.ce_unit)
        picture = html.image(figure, "Residuals and weights")
        whose = " of the paper's fit" if fitted_file.second_fit else ""
        yield f'<h2>Diagnostics{whose}</h2><div class="wide">{picture}</div>'


def _estimate_figures(fitted_file: FittedFile) -> Iterator[str]:
    opinion, second = fitted_file.second_opinion, fitted_file.second_fit
    if len(fitted_file.record) == 1:
        return
    table, whose = fitted_file.table, ""
    if opinion and second and len(opinion.isotherms) == len(table):
        table, whose = second.table, " of the balance fit"
    elif second:
        whose = " of the paper's fit"
    yield f"<h2>Estimates{whose}</h2>"
    if len(table) > MOST_DRAWN:
        yield html.paragraph(
            f"The figures show the first {MOST_DRAWN} isotherms; choose with --where."
        )
    table = table[:MOST_DRAWN]
    parameters = forest_parameters(table, fitted_file.ce_unit)
    figure = draw_forest(parameters, table.index, None, canvas.detached_figure())
    yield f'<div class="wide">{html.image(figure, "Estimates by isotherm")}</div>'
    yield html.paragraph(
        "An open marker has no interval; an arrowhead marks one that runs off the axis."
    )


def _fit_figures(fitted_file: FittedFile) -> Iterator[str]:
    fit, opinion, second = fitted_file.fits[0], fitted_file.second_opinion, fitted_file.second_fit
    doubted = (
        {}
        if not (opinion and second)
        else {
            isotherm: second.drawn[isotherm]
            for isotherm in opinion.isotherms
            if isotherm in second.drawn
        }
    )
    chosen = sorted((fit.drawn | doubted).items())[:MOST_DRAWN]
    key = (
        "Black dots are tubes, blue ones are points with their σ, and the shade is the confidence "
        "band. Excluded tubes are red; triangles lie below the axis."
    )
    if doubted:
        key += " Where there is a balance fit it is drawn, and the paper's line is dashed."
    if doubted or fitted_file.settings.forms:
        key += " In the balance fit, an error in ce moves X too, so the bars slant."
    if any(drawn.epc0 > 0 for _, drawn in chosen):
        key += " A stroke on the line of no uptake marks EPC0."
    single = len(fitted_file.record) == 1
    yield f'<h2>Fits</h2>{html.paragraph(key)}<div class="{"pair" if single else "panels"}">'
    ce_title, x_title = canvas.axis_titles(fitted_file.ce_unit)
    figure = _tile(6, 4.4) if single else _tile(3.5, 3)
    ax = figure.add_subplot(xlabel=ce_title, ylabel=x_title)
    for isotherm, drawn in chosen:
        canvas.wipe(ax)
        plots.draw_panel(
            [drawn], ax, "auto", fit.drawn.get(isotherm) if isotherm in doubted else None
        )
        yield html.image(figure, f"Fit of {drawn.label or 'the isotherm'}")
    if single and not doubted and not fitted_file.settings.forms:
        region = plots.draw_regions(fit.record, [0], None, canvas.detached_figure(), fit.alpha)
        yield html.image(region, "Confidence region")
    yield "</div>"


def _forms(fitted_file: FittedFile) -> Iterator[str]:
    yield html.section(sections.ranking_overview(fitted_file))
    yield html.paragraph(
        "In the figures, dots are tubes and the best form is the solid curve. The residuals below "
        "compare the ce that each form predicts with the measured one. Excluded tubes are red."
    )
    figure = _tile(4.6, 4.2)
    curves, residuals = figure.subplots(2, sharex=True, height_ratios=HEIGHTS)
    for isotherm, section in sections.forms(fitted_file):
        canvas.wipe(curves)
        canvas.wipe(residuals)
        draw_forms(fitted_file, isotherm, curves, residuals)
        picture = html.image(figure, f"Forms fitted to {section.title or 'the isotherm'}")
        text = html.section(section, "h3", "verdict")
        yield f'<div class="forms"><div>{text}</div>{picture}</div>'


def _tile(width: float, height: float) -> Figure:
    return canvas.sized_figure(canvas.detached_figure(), width, height, canvas.Margins())


def _checks(fitted_file: FittedFile) -> Iterator[str]:
    shown, verdicts = {}, {}
    for check, column in zip(CHECKS, fitted_file.check_values.T, strict=True):
        verdicts[check.name] = check.verdicts(column)
        counts = check.name in ("concentrations", "replicates")
        shown[check.name] = [
            (f"{value:.0f}" if counts and value == value else rounded(value, 2))
            + _MARKS.get(verdict, "")
            for value, verdict in zip(column, verdicts[check.name], strict=True)
        ]
    labels = [fitted_file.record.label(isotherm) for isotherm in range(len(fitted_file.record))]
    table = pd.DataFrame(shown, pd.Index(labels, name=" / ".join(fitted_file.by)))
    yield "<h2>Adequacy checks</h2>" + html.paragraph(
        "✗ fails, ~ is marginal, - cannot be told from these data. Values are those of the worst "
        "level, with its tubes of ce ≥ ci counted. δ is the fraction sorbed: it is judged by the "
        "paper's limit, and again by the guideline's."
        + " The balance fit itself needs neither a least δ nor clean blanks."
        * bool(fitted_file.settings.forms or fitted_file.second_fit)
    )
    yield html.table(table, pd.DataFrame(verdicts))
    told = {name for name, each in verdicts.items() if (each != "unknown").any()}
    yield html.listed(
        "ul", (f"{c.name}: {c.limit} ({c.source})" for c in CHECKS if c.name in told), "quiet"
    )
    if untold := [check.name for check in CHECKS if check.name not in told]:
        yield html.paragraph(f"These data do not tell: {', '.join(untold)}.")


def _excluded(fitted_file: FittedFile) -> Iterator[str]:
    whose = " from the paper's fit" if fitted_file.second_fit else ""
    yield f"<h2>Excluded tubes{whose}</h2>"
    if not len(fitted_file.excluded):
        yield "<p>None.</p>"
        return
    shown = fitted_file.excluded.astype(object).rename_axis("file row")
    shown = shown.map(lambda v: "-" if pd.isna(v) else f"{v:.5g}" if isinstance(v, float) else v)
    unit = f" ({fitted_file.ce_unit})" if fitted_file.ce_unit else ""
    titles = {name: name + unit for name in ("ci", "ce", "nominal")}
    yield html.table(shown.rename(columns=titles | {"mass": "mass (kg)", "volume": "volume (L)"}))
