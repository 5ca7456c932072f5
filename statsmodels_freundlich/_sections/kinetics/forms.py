"""The verdict on the forms, and the values of each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..._analyses.ranking import PLAUSIBLE
from ..._display.blocks import Block, Depth, Heading, Section, Table, Text
from ..._display.numbers import confidence, decimals, rounded
from ..._display.text import capitalised
from ..._figures.plot_data import MOST_DRAWN
from ..._kinetics.estimates import FormFit
from ..._kinetics.forms import form_phrase
from ..._messages import joined
from ..._study.kinetics import KineticStudy

NO_MECHANISM = "A good fit does not show the mechanism of the uptake."
_ENOUGH_TO_RANK = 6


def _delta_aic(study: KineticStudy, fit: FormFit, series: int) -> float:
    return study.compared.delta_aic[study.compared.fits.index(fit), series]


def verdict(study: KineticStudy, series: int) -> str:
    """Which form fits one series best, and which others remain possible."""
    best, *others = study.compared.best_first(series)
    if best.shows_no_sorption[series]:
        return "Without clear sorption, the forms cannot be compared."
    if not study.compared.is_ranked(series):
        return "There are too few points to compare the forms."
    if best.limits[series]:
        return "These points show no bend, so the forms cannot be told apart."
    close = [fit for fit in others if _delta_aic(study, fit, series) <= PLAUSIBLE]
    sentences = [f"{capitalised(form_phrase(best.form))} fits best."]
    worse = [fit for fit in others if fit not in close]
    for fits, how in ((close, "about equally well"), (worse, "clearly worse")):
        if fits:
            titles = capitalised(joined([fit.form.title for fit in fits]))
            sentences.append(f"{titles} {'fits' if len(fits) == 1 else 'fit'} {how}.")
    if (n_points := study.series.segments.counts[series]) < _ENOUGH_TO_RANK:
        sentences.append(f"With only {n_points} points, this ranking is rough.")
    return " ".join(sentences)


def tally_of_forms(study: KineticStudy) -> str:
    """For several series: how often each form fits best."""
    compared = study.compared
    best: Counter[str] = Counter()
    for series in study.fitted:
        fit = compared.best_first(series)[0]
        if compared.is_ranked(series) and not fit.limits[series]:
            best[fit.form.title] += 1
    if not best:
        return "These points cannot tell the forms apart."
    parts = [f"{title} in {number:,}" for title, number in best.most_common()]
    return f"The form that fits best is {joined(parts)} of the {len(study.isotherms):,} series."


def close_forms(study: KineticStudy, series: int) -> str:
    """The plausible forms but the best."""
    if not study.results.fitted[series]:
        return ""
    if not study.compared.is_ranked(series):
        return "too few points to tell"
    others = study.compared.best_first(series)[1:]
    return ", ".join(
        fit.form.title for fit in others if _delta_aic(study, fit, series) <= PLAUSIBLE
    )


def other_forms_section(study: KineticStudy) -> Section:
    """For the summary of one series: a line for each form that is not the answer."""

    def content() -> Iterator[Block]:
        if len(study.results.fits) == 1 or len(study.isotherms) != 1:
            return
        series, rows = study.isotherms[0], {}
        for fit in study.fits_of(series)[1:]:
            estimates = [
                each.statement(each.values[0, series])
                for each in study.shown(fit)
                if not np.isnan(each.values[0, series])
            ]
            delta = decimals(_delta_aic(study, fit, series), 1)
            rows[fit.form.title] = {"ΔAIC": delta, "estimates": ", ".join(estimates)}
        if rows:
            cells = pd.DataFrame.from_dict(rows, orient="index").rename_axis("other form")
            yield Table(cells, left=["estimates"])

    return Section("other-forms", "The other forms", content, Depth.SUMMARY)


def forms_section(study: KineticStudy) -> Section:
    def content() -> Iterator[Block]:
        if not len(study.fitted):
            return
        yield Text(
            "The forms are ranked by Akaike's information criterion (AIC). ΔAIC is the distance "
            f"from the best form, and a form with a ΔAIC of at most {PLAUSIBLE:g} is plausible. "
            "R² is that of q, without weights, and ranks nothing. The form that fits best does not "
            "show the mechanism: diffusion and surface reactions can give the same curves.",
            "quiet",
        )
        if len(study.fitted) > MOST_DRAWN:
            yield Text(
                f"These are the first {MOST_DRAWN} series. With --form all, a workbook or a CSV "
                "file has them all."
            )
        for series in study.fitted[:MOST_DRAWN]:
            if len(study.isotherms) > 1:  # else the verdict stands with the answer
                yield Heading(study.label(series))
                yield Text(verdict(study, series))
            yield _every_form(study, series)

    def methods() -> Iterator[str]:
        if any(study.compared.is_ranked(series) for series in study.fitted):
            yield "The equations were compared by Akaike's criterion for small samples (AICc)."

    return Section("forms", "Every form", content, methods=methods)


def _every_form(study: KineticStudy, series: int) -> Table:
    """A row for each parameter of each form, with the best form first."""
    rows, titles = [], []
    for fit in study.compared.best_first(series):
        rsquared = fit.rsquared[series]
        scores = {
            "ΔAIC": decimals(_delta_aic(study, fit, series), 1),
            "R²": decimals(rsquared, 4) if rsquared > -1 else rounded(rsquared, 2),
            "at a limit": fit.limits[series],
        }
        for place, parameter in enumerate(study.shown(fit)[: len(fit.form.parameters)]):
            own = parameter.take([series])
            row = {
                "parameter": own.symbol,
                "estimate": own.estimates()[0],
                "unit": own.unit,
                f"{confidence(study.alpha)} interval": own.intervals()[0],
            }
            rows.append(row | scores if place == 0 else row)
            titles.append(fit.form.title if place == 0 else "")
    cells = pd.DataFrame(rows, pd.Index(titles, name="form")).fillna("")
    return Table(cells, left=["parameter", "unit", "at a limit"])
