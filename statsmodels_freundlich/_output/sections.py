"""The tables and words about a fitted file, which the terminal and the report share."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._analyses.ranking import PLAUSIBLE
from .._display.numbers import decimals, number, rounded
from .._display.parameters import in_our_units
from .._figures.plot_data import MOST_DRAWN
from .._findings.messages import limits_by_isotherm
from .._findings.wording import OF_THE_CURVE
from .._typing import Ints
from .fitted_file import Fit, FittedFile
from .overview import Section, estimates, with_notes

_ESTIMATOR_ADVICE = (
    "A narrower interval is not a better one. The fits to the tubes take them to be independent "
    "and equally precise, which they are not, so their intervals miss the truth too often."
)
_UNBOUNDED = "the data do not bound a parameter: its interval runs to the end of its range"
_RANKING = (
    f"Forms are ranked by AIC, and one within {PLAUSIBLE:g} of the least is plausible. R2 is that "
    "of X, unweighted, and ranks nothing."
)


def advice(fitted_file: FittedFile) -> list[str]:
    """What must be read before the first number."""
    opinion, second = fitted_file.second_opinion, fitted_file.second_fit
    if opinion is None:
        return []
    epc0 = _epc0(second, opinion.isotherms) if second else []
    return [*opinion.which_to_quote(), *epc0, *opinion.on_the_form()]


def _epc0(fit: Fit, shown: Ints) -> list[str]:
    native = shown[fit.record.estimates.native[shown]]
    if not len(native):
        return []
    epc0, first = fit.parameters[-1], native[0]
    lead = "The balance fit gives EPC0, the ce at which the sorbent neither takes up nor releases"
    if len(native) > 1:
        least, most = (rounded(pick(epc0.values[0, native]), 3) for pick in (np.min, np.max))
        return [
            f"{lead}. The {len(native):,} estimates run from {least} to {most} {epc0.unit}; each "
            "has its interval below."
        ]
    whose = f" in {label}" if (label := fit.record.label(first)) and len(fit.record) > 1 else ""
    return [f"{lead}: {epc0.estimates()[first]} {epc0.unit}{whose} ({epc0.intervals()[first]})."]


def overview(fitted_file: FittedFile) -> pd.DataFrame:
    """A row for each isotherm, whose notes are numbers among the file's messages."""
    (fit,) = fitted_file.fits
    shown = _estimates(fit, fitted_file, cvs=not fitted_file.settings.forms)
    if (opinion := fitted_file.second_opinion) and 0 < len(opinion.isotherms) < len(shown):
        cases = [opinion.preferred, opinion.suspect, fit.record.failure == 0]
        shown.insert(0, "quote", np.select(cases, ["balance fit", "check first", "this"], "-"))
    cited = np.full(len(shown), "", object)
    for place, message in enumerate(fitted_file.messages, 1):
        cited[message.isotherms] += f",{place}"
    return shown.assign(notes=[text[1:] for text in cited])


def _estimates(fit: Fit, fitted_file: FittedFile, cvs: bool) -> pd.DataFrame:
    table = fit.table
    shown = _labelled(
        estimates(fit.parameters, table.index, fit.alpha, table if cvs else None), fitted_file
    )
    if "kfoc" in table:
        shown["KFoc (L/kg)"] = table["kfoc"].map(rounded).to_numpy()
    has_errors = table.filter(like="_lower").notna().any(axis=1)
    shown["errors"] = table["cov_type"].where(has_errors).fillna("-").to_numpy()
    shown["points"] = table["n_points"].to_numpy()
    shown["excluded"] = table["n_excluded"].to_numpy()
    return shown


def _curve_notes(fit: Fit, *kinds: str, without: str = "") -> list[tuple[str, ...]]:
    """The intervals show which parameter is unbounded, so one note serves for all."""
    own = fit.results.notes({*OF_THE_CURVE, *kinds} - {"unbounded", without})
    unbounded = fit.results.notes({"unbounded"})
    return [notes + (_UNBOUNDED,) * bool(some) for notes, some in zip(own, unbounded, strict=True)]


def _labelled(shown: pd.DataFrame, fitted_file: FittedFile) -> pd.DataFrame:
    return shown.rename_axis(" / ".join(fitted_file.by)) if fitted_file.by else shown.set_axis([""])


def second_opinion(fitted_file: FittedFile) -> Iterator[Section]:
    opinion, fit = fitted_file.second_opinion, fitted_file.second_fit
    if opinion and fit:
        notes = _curve_notes(fit, "native", "lost_blanks", "rise", "lack_of_fit", "no_uncertainty")
        shown = _estimates(fit, fitted_file, cvs=False).iloc[opinion.isotherms]
        table, cited = with_notes(shown, [notes[isotherm] for isotherm in opinion.isotherms])
        text = []
        if any(np.isinf(fit.parameters[0].values[0, opinion.isotherms])):
            text.append(
                "Where KF is inf, Freundlich has no best fit, and a simpler curve does as well. "
                "That curve gives EPC0 and its interval."
            )
        yield Section("The balance fit (--method gls)", text, table, cited)
        yield from per_gram(fitted_file, fit, opinion.isotherms)


def per_gram(fitted_file: FittedFile, fit: Fit, isotherms: Ints | None = None) -> Iterator[Section]:
    """Follows the table of a single form; several forms have these rows in `forms`."""
    rows = fit.record.fitted if isotherms is None else isotherms
    if len(rows) and (parameters := fitted_file.field_parameters(fit)):
        shown = _labelled(estimates(parameters, fit.table.index, fit.alpha), fitted_file)
        whose = "The balance" if "form" in fit.table else "The paper's"
        yield Section(f"{whose} fit, per gram of sorbent", table=shown.iloc[rows])


def verdicts(fitted_file: FittedFile) -> pd.DataFrame:
    assert fitted_file.ranking
    labels = fitted_file.record.labels
    return pd.DataFrame({"verdict": map(fitted_file.ranking.verdict, range(len(labels)))}, labels)


def ranking_overview(fitted_file: FittedFile) -> Section:
    if len(fitted_file.record) == 1:
        return Section("Which form", [_RANKING])
    shown = verdicts(fitted_file)
    labels = [fitted_file.record.label(isotherm) for isotherm in range(len(shown))]
    cut = f"Parameters follow for the first {MOST_DRAWN} isotherms; .xlsx and .csv have all."
    text = [_RANKING] + [cut] * (len(fitted_file.fitted) > MOST_DRAWN)
    return Section("Which form", text, _labelled(shown.set_axis(labels), fitted_file))


def forms(fitted_file: FittedFile) -> Iterator[tuple[int, Section]]:
    """For each of the first isotherms: the verdict, and a row for each parameter of each form."""
    ranking, fits = fitted_file.ranking, fitted_file.fits
    assert ranking
    level = f"{100 * (1 - fitted_file.alpha):g} % interval"
    notes = [_curve_notes(fit, "failed", "no_uncertainty", without="limit") for fit in fits]
    limits = [limits_by_isotherm(fit.results.findings) for fit in fits]
    texts = [
        [
            (each.symbol, each.estimates(), each.intervals(), each.unit)
            for each in (*fit.parameters, *fitted_file.field_parameters(fit))
        ]
        for fit in fits
    ]
    for isotherm in fitted_file.fitted[:MOST_DRAWN]:
        rows, names, cited = [], [], []
        for place in ranking.order[:, isotherm]:
            columns = fits[place].results.columns
            rsquared = columns["rsquared"][isotherm]
            scores = {
                "AIC": decimals(ranking.aic[place, isotherm], 1),
                "ΔAIC": decimals(ranking.delta_aic[place, isotherm], 1),
                "R2": decimals(rsquared, 4) if rsquared > -1 else rounded(rsquared, 2),
                "p(chi2)": number(columns["chi2_pvalue"][isotherm], 2),
            }
            own = [
                {
                    "parameter": symbol,
                    "estimate": values[isotherm],
                    level: ends[isotherm],
                    "unit": unit,
                }
                for symbol, values, ends, unit in texts[place]
                if values[isotherm] != "-"
            ] or [{}]
            rows += [own[0] | scores, *own[1:]]
            names += [fits[place].form.title] + [""] * (len(own) - 1)
            cited.append((*limits[place][isotherm], *notes[place][isotherm]))
            cited += [()] * (len(own) - 1)
        headings = ["parameter", "unit", "estimate", level, *scores]
        table = pd.DataFrame(rows, pd.Index(names, name="form"), headings).fillna("")
        title, verdict = fitted_file.record.label(isotherm), ranking.verdict(isotherm)
        yield isotherm, Section(title, [verdict], *with_notes(table, cited))


def estimators(fitted_file: FittedFile) -> Iterator[Section]:
    text = [_ESTIMATOR_ADVICE]
    for fit in (fit for fit in fitted_file.fits if len(fit.record.fitted)):
        table = fit.comparison
        parameters = in_our_units(table, fit.record.parameters, fitted_file.ce_unit)
        shown = estimates(parameters, table.index, fit.alpha, table)
        title = (
            f"Other estimators of {fit.form.title}" if fitted_file.ranking else "Other estimators"
        )
        yield Section(title, text, *with_notes(shown, table["notes"].str.split("; ")))
        text = []
