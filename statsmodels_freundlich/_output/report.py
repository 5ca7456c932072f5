"""The self-contained HTML report."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Iterator
from html import escape
from importlib import resources
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._analyses.adequacy import CHECKS
from .._messages import count, label_text
from . import canvas, plots
from .files import figure_bytes
from .fitted_file import FittedFile
from .forest import plot_forest
from .methods import methods_paragraph
from .overview import ESTIMATOR_ADVICE, estimator_overview, isotherm_overview, rounded
from .plot_data import MOST_DRAWN
from .summary import number, percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A longer table of tubes or checks is cut; the workbook has them whole.
_MOST_LISTED = 2_000
_MARKS = {"fail": " ✗", "marginal": " ~"}


def report_html(fitted_file: FittedFile, compare: bool) -> str:
    title = escape(f"Freundlich isotherms: {fitted_file.source}")
    style = resources.files(__package__).joinpath("report.css").read_text("utf-8")
    parts = [
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<style>{style}</style></head><body><h1>{title}</h1>",
        *_results(fitted_file),
        *_figures(fitted_file),
        *(_estimators(fitted_file) if compare else ()),
        *_checks(fitted_file),
        *_excluded(fitted_file),
        "<h2>Input and settings</h2>",
        _facts(fitted_file.facts()),
        _list("ul", fitted_file.reading["notes"]),
        f"<h2>Methods</h2><p>{escape(methods_paragraph(fitted_file))}</p></body></html>\n",
    ]
    return "\n".join(parts)


def _results(fitted_file: FittedFile) -> Iterator[str]:
    table, facts = fitted_file.table, dict(fitted_file.facts())
    yield _quiet(
        f"{len(fitted_file.fitted):,} of {count(len(table), 'isotherm')} fitted. KF is "
        f"{facts['KF']}."
    )
    yield _list(
        "ul", [note for note in fitted_file.reading["notes"] if "assumed" in note], "warnings"
    )
    yield "<h2>Results</h2>"
    shown, notes = isotherm_overview(table, fitted_file.results.notes(), fitted_file.alpha)
    for symbol, name in (("γi", "gamma_i"), ("γe", "gamma_e")):
        shown[symbol] = [
            percent(gamma) + (" *" if np.isnan(own) and gamma > 0 else "")
            for gamma, own in zip(table[name], fitted_file.known_gammas[name], strict=True)
        ]
    shown["p(χ²)"] = [number(pvalue, 2) for pvalue in table["chi2_pvalue"]]
    shown["notes"] = shown.pop("notes")
    yield _table(shown if fitted_file.by else shown.set_axis([""]), " / ".join(fitted_file.by))
    if any(text.endswith("*") for text in (*shown["γi"], *shown["γe"])):
        yield _quiet("* Not measured: assumed from the other, as γe = 2γi.")
    yield _list("ol", notes, "quiet")
    yield _facts(fitted_file.means())
    if fitted_file.messages:
        yield "<h2>Warnings</h2>" + _list("ul", (m.text for m in fitted_file.messages), "warnings")


def _figures(fitted_file: FittedFile) -> Iterator[str]:
    isotherms, unit, alpha, blank = (
        fitted_file.drawn,
        fitted_file.ce_unit,
        fitted_file.alpha,
        canvas.detached_figure,
    )
    if len(isotherms) == 1:
        fit = _image(
            plots.draw_fits(isotherms, None, blank(), "log", alpha, unit), "The fitted isotherm"
        )
        region = _image(
            plots.draw_regions(fitted_file.record, list(fitted_file.fitted), None, blank(), alpha),
            "Confidence region",
        )
        yield f'<h2>Fit</h2><div class="pair">{fit}{region}</div>'
    else:
        yield "<h2>Estimates</h2>"
        if len(fitted_file.table) > MOST_DRAWN:
            yield _quiet(f"The figures show the first {MOST_DRAWN} isotherms; choose with --where.")
        yield _image(
            plot_forest(fitted_file.table[:MOST_DRAWN], fig=blank()), "KF and N by isotherm"
        )
        yield _quiet(
            "An open marker has no interval; an arrowhead marks one that runs off the axis."
        )
        yield "<h2>Fits</h2>" + _quiet(
            "Black dots are tubes, blue ones are points with their σ, and the shade is the line's "
            "confidence band. Excluded tubes are red; triangles have X ≤ 0."
        )
        yield '<div class="panels">'
        for drawn in isotherms:
            ax = canvas.one_axes(None, blank(), 3.3, 2.9)
            plots.draw_panel([drawn], ax, "log")
            ax.set(**dict(zip(("xlabel", "ylabel"), canvas.axis_titles(unit), strict=True)))
            yield _image(canvas.figure_of(ax), f"Fit of {drawn.label}")
        yield "</div>"
    yield "<h2>Diagnostics</h2>"
    yield _image(plots.draw_diagnostics(isotherms, blank(), unit), "Residuals, δ and weights")


def _estimators(fitted_file: FittedFile) -> Iterator[str]:
    shown, notes = estimator_overview(fitted_file.comparison[:_MOST_LISTED], fitted_file.alpha)
    yield "<h2>Other estimators</h2>" + _quiet(ESTIMATOR_ADVICE)
    yield _table(shown) + _cut(len(fitted_file.comparison))
    yield _list("ol", notes, "quiet")


def _checks(fitted_file: FittedFile) -> Iterator[str]:
    values = fitted_file.check_values[:_MOST_LISTED]
    shown, verdicts = {}, []
    for check, column in zip(CHECKS, values.T, strict=True):
        verdicts.append(check.verdicts(column))
        counts = check.name in ("concentrations", "replicates")
        texts = [f"{v:.0f}" if counts and v == v else rounded(v, 2) for v in column]
        shown[check.name] = [
            t + _MARKS.get(v, "") for t, v in zip(texts, verdicts[-1], strict=True)
        ]
    labels = [fitted_file.record.label(isotherm) for isotherm in range(len(values))]
    yield "<h2>Adequacy checks</h2>" + _quiet(
        "✗ fails, ~ is marginal, - cannot be told from these data. Values are those of the worst "
        "level, with its tubes of ce ≥ ci counted. δ is the fraction sorbed: it is judged by the "
        "paper's limit, and again by the guideline's."
    )
    yield _table(pd.DataFrame(shown, labels), " / ".join(fitted_file.by), np.column_stack(verdicts))
    yield _cut(len(fitted_file.table))
    yield _list("ul", (f"{c.name}: {c.limit} ({c.source})" for c in CHECKS), "quiet")


def _excluded(fitted_file: FittedFile) -> Iterator[str]:
    excluded = fitted_file.excluded
    yield "<h2>Excluded tubes</h2>"
    if not len(excluded):
        yield "<p>None.</p>"
        return
    shown = excluded[:_MOST_LISTED].astype(object)
    shown = shown.map(lambda v: "-" if pd.isna(v) else f"{v:.5g}" if isinstance(v, float) else v)
    unit = f" ({fitted_file.ce_unit})" if fitted_file.ce_unit else ""
    titles = {name: name + unit for name in ("ci", "ce", "nominal")}
    yield _table(
        shown.rename(columns=titles | {"mass": "mass (kg)", "volume": "volume (L)"}), "file row"
    )
    yield _cut(len(excluded))


def _cut(rows: int) -> str:
    cut = rows > _MOST_LISTED
    return (
        _quiet(f"The first {_MOST_LISTED:,} of {rows:,}; an .xlsx output has all.") if cut else ""
    )


def _quiet(text: str) -> str:
    return f'<p class="quiet">{escape(text)}</p>'


def _list(tag: str, items: Iterable[str], style: str = "") -> str:
    body = "".join(f"<li>{escape(item)}</li>" for item in items)
    return body and f'<{tag} class="{style}">{body}</{tag}>'


def _facts(facts: list[tuple[str, str]]) -> str:
    rows = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in facts
    )
    return rows and f'<table class="prose"><tbody>{rows}</tbody></table>'


def _table(table: pd.DataFrame, corner: str = "", styles: np.ndarray | None = None) -> str:
    head = "".join(f"<th>{escape(str(name))}</th>" for name in [corner, *table.columns])
    rows = []
    for place, (label, *cells) in enumerate(table.itertuples()):
        tags = (
            ["<td>"] * len(cells)
            if styles is None
            else [f'<td class="{s}">' for s in styles[place]]
        )
        body = "".join(
            f"{tag}{escape(str(cell))}</td>" for tag, cell in zip(tags, cells, strict=True)
        )
        rows.append(f"<tr><th>{escape(label_text(label))}</th>{body}</tr>\n")
    content = f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return f'<div class="scroll"><table>{content}</table></div>'


def _image(figure: Figure, description: str) -> str:
    encoded = base64.b64encode(figure_bytes(figure, "svg")).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{encoded}">'
