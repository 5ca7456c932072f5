"""The tables that programs read: CSV, JSON and the workbook's first sheets.

Their sheets, columns and units never change, and new columns go last.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from .._analyses.adequacy import check_table
from .._analyses.endpoints import study_means
from .._analyses.second_opinion import SecondOpinion
from .._display.numbers import confidence, rounded
from .._display.parameters import Shown, in_our_units
from .._display.tables import flat
from .._display.units import unit_of
from .._fitting.record import METHOD_TITLES
from .._forms import FORMS, SLOPE_EPC0
from .._messages import count
from .._study.fit import Fit
from .._study.per_gram import per_gram
from .._study.study import Study
from .common import PROGRAM, reading_notes
from .methods import methods_sentences


def data_table(study: Study, kind: str) -> pd.DataFrame:
    """For "csv" or "json". The CSV of Boesten's fit has no columns of units."""
    table = _comparison(study) if study.settings.compare else study.table
    if kind == "csv" and study.method == "wls" and study.asked != "auto":
        return flat(table)
    return flat(_with_units(table, study))


def first_sheets(study: Study, warnings: Iterable[str]) -> dict[str, pd.DataFrame]:
    """`warnings` say where these sheets differ from the answer."""
    has_units = study.method != "wls" or study.asked == "auto"
    sheets = {"results": flat(_with_units(study.table, study) if has_units else study.table)}
    fits = list(study.fits)
    if study.method == "wls" and study.asked != "auto" and study.settings.gamma_e != 0:
        opinion = SecondOpinion(study.record, study.settings.native, study.settings.cov_type)
        if advice := [*opinion.which_to_quote(), *opinion.on_the_form()]:
            sheets["advice"] = pd.DataFrame({"advice": advice})
        if opinion.record is not None and len(opinion.isotherms):
            second = Fit(opinion.record, study.alpha, study.units)
            sheets["balance fit"] = flat(_with_units(second.table.iloc[opinion.isotherms], study))
            fits.append(second)

    by_gram = {fit: per_gram(study, fit) for fit in fits}
    if study.ranking is not None:
        verdicts = [study.ranking.verdict(isotherm) for isotherm in range(len(study.record))]
        sheets["verdicts"] = flat(pd.DataFrame({"verdict": verdicts}, study.record.labels))
        sheets["forms"] = _forms(study, by_gram)
    if any(by_gram.values()):
        rows = [_long(fit, each).assign(method=fit.method) for fit in fits for each in by_gram[fit]]
        sheets["per gram"] = flat(pd.concat(rows))
    sheets["points"] = flat(_by_form({fit: fit.record.points() for fit in study.fits}))
    sheets["excluded"] = flat(study.excluded)
    sheets["checks"] = flat(check_table(study.check_values, study.record.labels))
    if study.settings.compare and len(study.fitted):
        sheets["estimators"] = flat(_comparison(study))
    sheets["about"] = pd.DataFrame(_about(study, warnings), columns=["item", "text"])
    return sheets


def _with_units(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    """The units follow ``notes``, and so stand before the columns that were added later."""
    own = {each.name: each for form in study.settings.forms for each in form.reported(True)}
    in_order = dict.fromkeys(name for form in FORMS.values() for name in form.names(True))
    units: dict[str, str | None] = {
        f"{name}_unit": unit_of(own[name].dimension, study.ce_unit)
        for name in in_order
        if name in own and own[name].dimension and name in table
    }
    if "x0" in table:
        units["x0_unit"] = unit_of("X", study.ce_unit)
    units["ce_unit"] = study.ce_unit
    later = list(table.columns[table.columns.get_loc("notes") + 1 :])
    if SLOPE_EPC0.name in table:
        later.append(f"{SLOPE_EPC0.name}_unit")
        units[later[-1]] = unit_of(SLOPE_EPC0.dimension, study.ce_unit)
    table = table.assign(**units)
    return table[[*(name for name in table if name not in later), *later]]


def _by_form(tables: Mapping[Fit, pd.DataFrame]) -> pd.DataFrame:
    """One table; of several forms, with a first column that names them."""
    if len(tables) == 1:
        return next(iter(tables.values()))
    return pd.concat(
        table.assign(form=fit.form.name)[["form", *table.columns]] for fit, table in tables.items()
    )


def _comparison(study: Study) -> pd.DataFrame:
    return _by_form({fit: fit.comparison for fit in study.fits if len(fit.record.fitted)})


def _long(fit: Fit, parameter: Shown) -> pd.DataFrame:
    estimate, lower, upper = parameter.values
    columns = {
        "form": fit.form.name,
        "parameter": parameter.name,
        "estimate": estimate,
        "lower": lower,
        "upper": upper,
        "unit": parameter.unit,
    }
    return pd.DataFrame(columns, fit.record.labels)


def _forms(study: Study, by_gram: Mapping[Fit, list[Shown]]) -> pd.DataFrame:
    """A row for each parameter, and in each isotherm the best form first."""
    ranking, tables, ranks = study.ranking, [], []
    assert ranking is not None
    for place, fit in enumerate(study.fits):
        scores = {
            "aic": ranking.aic[place],
            "delta_aic": ranking.delta_aic[place],
            "rsquared": fit.results.columns["rsquared"],
        }
        ours = in_our_units(fit.results.columns, fit.record.parameters, study.ce_unit)
        for parameter in (*ours, *by_gram[fit]):
            tables.append(_long(fit, parameter).assign(**scores))
            ranks.append((ranking.order == place).argmax(axis=0))
    isotherms = np.tile(np.arange(len(study.record)), len(tables))
    table = pd.concat(tables).iloc[np.lexsort([np.concatenate(ranks), isotherms])]
    return flat(table[table["estimate"].notna()])


def _about(study: Study, warnings: Iterable[str]) -> list[tuple[str, str]]:
    about = settings_facts(study)
    about += [("Warning" if each.category else "Note", each.text) for each in study.fit_messages]
    about += [("Warning", text) for text in warnings]
    about += [("Note", note) for note in reading_notes(study.reading)]
    return [*about, ("Methods", " ".join(methods_sentences(study)))]


def settings_facts(study: Study) -> list[tuple[str, str]]:
    """What was read and how it was fitted, for the tables of programs."""
    settings, attrs = study.settings, study.attrs
    facts = [("File", f"{study.source}: {count(len(study.tubes), 'tube')}")]
    facts += attrs["taken"].items()
    if attrs["unused"]:
        facts.append(("Not used", ", ".join(map(repr, attrs["unused"]))))
    if study.by:
        facts.append(("Isotherms", f"{len(study.record):,}, by {', '.join(map(repr, study.by))}"))
    if study.ce_unit is None:
        facts.append(("Units", "none given for ci and ce, which are assumed to share one"))
    forms = ", ".join(form.title for form in settings.forms)
    facts.append(("Method", f"{METHOD_TITLES[study.method]}; {forms}"))
    if "kf" in study.table:
        c_ref = f"{study.c_ref:g} {study.ce_unit or '(in the unit of ce)'}"
        facts.append(("KF", f"in L/kg, at c_ref = {c_ref}"))
    if study.record.batch.tubes.balanced and study.method != "nls":
        estimated = "estimated where the data allow"
        if study.pool:
            estimated += ", pooled "
            estimated += "over the file" if study.pool is True else f"within {study.pool!r}"
        for name, given in (("gamma_i", settings.gamma_i), ("gamma_e", settings.gamma_e)):
            facts.append((name, estimated if given is None else f"{100 * given:g} %, given"))
    facts.append(("Covariance", f"{study.answer.cov_type}; {confidence(study.alpha)} intervals"))
    return [*facts, ("Program", PROGRAM), *_means(study)]


def _means(study: Study) -> Iterator[tuple[str, str]]:
    """The study's endpoints, where it has organic carbon."""
    if study.ranking is not None or "kfoc" not in study.table or len(study.fitted) < 2:
        return
    means = study_means(study.table)
    if means.n_kfoc:
        isotherms = count(int(means.n_kfoc), "isotherm")
        yield "Geometric mean KFoc", f"{rounded(means.kfoc)} L/kg ({isotherms})"
        isotherms = count(int(means.n_isotherms), "isotherm")
        yield "Arithmetic mean N", f"{means.exponent:.3f} ({isotherms})"
