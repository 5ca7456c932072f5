"""A fitted file as data: CSV, JSON and the workbook."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .._display.parameters import Shown
from .._display.units import unit_of
from .._forms import FORMS
from . import files, sections
from .fitted_file import Fit, FittedFile
from .methods import methods_paragraphs


def table_text(fitted_file: FittedFile, kind: str, compare: bool) -> str:
    table = _comparison(fitted_file) if compare else files.flat(fitted_file.table)
    if kind == "csv":
        return files.csv_text(
            _with_units(table, fitted_file) if fitted_file.settings.forms else table
        )
    return files.json_text(_with_units(table, fitted_file))


def workbook(fitted_file: FittedFile, compare: bool) -> bytes:
    results = files.flat(fitted_file.table)
    sheets = {
        "results": _with_units(results, fitted_file) if fitted_file.settings.forms else results
    }
    if advice := sections.advice(fitted_file):
        sheets["advice"] = pd.DataFrame({"advice": advice})
    if (opinion := fitted_file.second_opinion) and (second := fitted_file.second_fit):
        sheets["balance fit"] = _with_units(
            files.flat(second.table.iloc[opinion.isotherms]), fitted_file
        )
    if fitted_file.ranking:
        sheets["verdicts"] = files.flat(sections.verdicts(fitted_file))
        sheets["forms"] = _forms(fitted_file)
    if fitted_file.field_units:
        sheets["per gram"] = _per_gram(fitted_file)
    sheets |= {
        "points": _by_form({fit: fit.record.points() for fit in fitted_file.fits}),
        "excluded": files.flat(fitted_file.excluded),
        "checks": files.flat(fitted_file.checks),
    }
    if compare and len(fitted_file.fitted):
        sheets["estimators"] = _comparison(fitted_file)
    about = fitted_file.facts() + fitted_file.means
    about += [("Warning" if each.category else "Note", each.text) for each in fitted_file.messages]
    about += [("Note", note) for note in fitted_file.reading_notes]
    about += [("Methods", text) for text in methods_paragraphs(fitted_file)]
    return files.workbook_bytes(sheets | {"about": pd.DataFrame(about, columns=["item", "text"])})


def _with_units(table: pd.DataFrame, fitted_file: FittedFile) -> pd.DataFrame:
    units = {
        f"{each.name}_unit": unit_of(each.dimension, fitted_file.ce_unit)
        for form in FORMS.values()
        for each in form.reported(True)
        if each.dimension and each.name in table
    }
    if "x0" in table:
        units["x0_unit"] = unit_of("X", fitted_file.ce_unit)
    return table.assign(**units, ce_unit=fitted_file.ce_unit)


def _by_form(tables: dict[Fit, pd.DataFrame]) -> pd.DataFrame:
    """One flat table; of several forms, with a column that names them."""
    if len(tables) > 1:
        for fit, table in tables.items():
            tables[fit] = table.assign(form=fit.form.name)[["form", *table.columns]]
    return files.flat(pd.concat(tables.values()))


def _comparison(fitted_file: FittedFile) -> pd.DataFrame:
    return _by_form({fit: fit.comparison for fit in fitted_file.fits if len(fit.record.fitted)})


def _long(fit: Fit, parameter: Shown) -> pd.DataFrame:
    ends = dict(zip(("estimate", "lower", "upper"), parameter.values, strict=True))
    about = {"form": fit.form.name, "parameter": parameter.name}
    return pd.DataFrame(about | ends | {"unit": parameter.unit}, fit.table.index)


def _per_gram(fitted_file: FittedFile) -> pd.DataFrame:
    """A row for each fit, parameter and isotherm."""
    tables = [
        _long(fit, each).assign(method="gls" if "form" in fit.table else "wls")
        for fit in filter(None, [*fitted_file.fits, fitted_file.second_fit])
        for each in fitted_file.field_parameters(fit)
    ]
    return files.flat(pd.concat(tables))


def _forms(fitted_file: FittedFile) -> pd.DataFrame:
    """The table for a paper: a row for each parameter, and in each isotherm the best form first."""
    ranking, tables, keys = fitted_file.ranking, [], []
    assert ranking
    for place, fit in enumerate(fitted_file.fits):
        scores = {"aic": ranking.aic[place], "delta_aic": ranking.delta_aic[place]}
        for each in (*fit.parameters, *fitted_file.field_parameters(fit)):
            tables.append(_long(fit, each).assign(**scores, rsquared=fit.table["rsquared"].array))
            keys.append([(ranking.order == place).argmax(axis=0), np.arange(len(fit.table))])
    table = pd.concat(tables).iloc[np.lexsort(np.hstack(keys))]
    return files.flat(table[table["estimate"].notna()])
