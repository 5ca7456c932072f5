"""The long parts: statistics of the fit, the other fits, the checks and the excluded tubes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._analyses.adequacy import Check, checks_of
from .._display.blocks import Block, Depth, Heading, Section, Table, Text, Verbatim
from .._display.numbers import number, percent, rounded
from .._display.parameters import in_units
from .._display.summary import summary_content
from .._display.tables import without_empty
from .._display.text import capitalised, cite, letter
from .._fitting.record import METHOD_TITLES
from .._messages import label_text
from .._study.fit import Fit
from .._study.study import Study
from .._typing import Floats
from .common import estimates_table, with_column

_MARKS = {"fail": " ✗", "marginal": " ~"}
_ESTIMATOR_ADVICE = (
    "A narrower interval is not a better one. The fits to the tubes assume that all tubes are "
    "independent and equally precise. They are not, so those intervals miss the truth too often."
)


def _index(study: Study, isotherms: Any) -> pd.Index:
    return pd.Index([study.label(each) for each in isotherms], name=study.label_title)


def statistics_section(study: Study) -> Section:
    """Those who ask for Boesten's fit by name get it in full, also in the summary."""
    in_full = study.asked == "wls"

    def content() -> Iterator[Block]:
        if not len(study.fitted):
            return
        if in_full and len(study.record) == 1:
            if study.fits[0].parameters[0].factor != 1:
                yield Text("In the following table, KF is in L/kg.")
            yield Verbatim(_statsmodels_summary(study))
            return
        for fit, isotherms in study.groups:
            if study.ranking is not None:
                yield Heading(capitalised(fit.form.title))
            yield _statistics(study, fit, isotherms)
        if study.method != "nls":
            yield Text(
                "A priori errors follow from the CVs of ci and ce, and a posteriori errors from "
                "the scatter of the points. Scaled errors are a priori errors, widened to match "
                "the scatter. A small p means that the points scatter more than the CVs explain.",
                "quiet",
            )

    depth = Depth.SUMMARY if in_full else Depth.DETAILS
    return Section("statistics", "Statistics of the fit", content, depth)


def _statsmodels_summary(study: Study) -> str:
    from .._display.rendering import Summary  # which loads statsmodels

    content = summary_content(study.record, study.alpha)
    tables = [table for table in map(without_empty, content.tables) if not table.empty]
    return str(Summary(content._replace(tables=tables, findings=[])))


def _statistics(study: Study, fit: Fit, isotherms: Any) -> Table:
    table, known = fit.table.iloc[isotherms], study.known_gammas.iloc[isotherms]
    cells = {
        "points": [str(each) for each in table["n_points"]],
        "tubes used": [str(each) for each in table["n_tubes"]],
        "tubes excluded": [str(each) for each in table["n_excluded"]],
    }
    for each in fit.leading_parameters(isotherms):
        assert each.cv is not None
        cells[f"standard error of {each.symbol}"] = [
            rounded(error, 3) for error in table[f"{each.name}_se"] * each.factor
        ]
    has_errors = table.filter(like="_lower").notna().any(axis=1)
    cells["errors"] = list(table["cov_type"].where(has_errors).fillna("-"))
    for of, name, given in (
        ("ci", "gamma_i", study.settings.gamma_i),
        ("ce", "gamma_e", study.settings.gamma_e),
    ):
        cells[f"CV of {of}"] = [
            _cv_with_source(value, own, given is not None)
            for value, own in zip(table[name], known[name], strict=True)
        ]
    cells["χ²"] = [number(each, 4) for each in table["chi2"]]
    cells["df"] = ["-" if np.isnan(each) else f"{each:.0f}" for each in table["df_resid"]]
    cells["p of χ²"] = [number(each, 2) for each in table["chi2_pvalue"]]
    if "rsquared" in table:
        cells["R² of X"] = [rounded(each, 4) for each in table["rsquared"]]
    shown = pd.DataFrame(cells, _index(study, isotherms))
    if len(study.isotherms) == 1:
        shown = shown.T.set_axis(["value"], axis=1).query("value != '-'")
    return Table(shown, left=["errors", "CV of ci", "CV of ce"])


def _cv_with_source(value: float, known: float, given: bool) -> str:
    if np.isnan(value):
        return "-"
    if given:
        return f"{percent(value)}, given"
    return f"{percent(value)}, {'assumed' if np.isnan(known) else 'estimated'}"


def rivals_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        for fit in study.rivals:
            isotherms = np.intersect1d(study.isotherms, fit.record.fitted)
            if not len(isotherms):
                continue
            yield Heading(capitalised(METHOD_TITLES[fit.method]))
            yield Text("This is not the result. It is given for comparison.", "quiet")
            labels = None if len(study.isotherms) == 1 else list(_index(study, isotherms))
            parameters = fit.leading_parameters(isotherms)
            yield estimates_table(parameters, labels, study.label_title, study.alpha)

    return Section("other-fits", "The same tubes by another method", content, Depth.DETAILS)


def estimators_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        if not study.settings.compare or not len(study.fitted):
            return
        yield Text(_ESTIMATOR_ADVICE)
        for fit in study.fits:
            if not len(fit.record.fitted):
                continue
            if study.ranking is not None:
                yield Heading(capitalised(fit.form.title))
            compared = fit.comparison
            parameters = in_units(compared, fit.record.parameters, study.units, study.c_ref)
            labels = [label_text(label) for label in compared.index]
            table = estimates_table(parameters, labels, "estimator", study.alpha)
            citations, footnotes = cite(fit.in_units_shown(compared["notes"]).str.split("; "))
            yield replace(with_column(table, "notes", citations), notes=footnotes, spare=())

    return Section("estimators", "Other estimators", content, Depth.SUMMARY)


def checks_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        values = study.check_values[study.isotherms].T
        pairs = list(zip(checks_of(study.record), values, strict=True))
        told = [(check, own) for check, own in pairs if not np.isnan(own).all()]
        yield Text(
            "✗ marks a check that fails, and ~ one that is marginal. Each value is that of the "
            "worst level, in which tubes with ce ≥ ci are counted too.",
            "quiet",
        )
        if study.method == "gls":
            yield Text("The mass-balance fit also holds for weak sorption and for native solute.")
        if len(study.isotherms) == 1:
            yield _checks_of_one(told)
        elif told:
            yield _checks_of_many(told, _index(study, study.isotherms))
        if untold := [check.title for check, own in pairs if np.isnan(own).all()]:
            yield Text(f"These could not be checked: {'; '.join(dict.fromkeys(untold))}.", "quiet")

    return Section("checks", "Checks of the study's design", content, Depth.DETAILS)


def _marked_values(check: Check, values: Floats) -> list[str]:
    verdicts = check.verdicts(values)
    return [
        _check_value(value) + _MARKS.get(verdict, "")
        for value, verdict in zip(values, verdicts, strict=True)
    ]


def _checks_of_one(told: list[tuple[Check, Floats]]) -> Table:
    index = pd.Index([check.title for check, _ in told], name="check")
    cells = {
        "value": [_marked_values(check, values)[0] for check, values in told],
        "should be": [check.limit for check, _ in told],
        "according to": [check.source for check, _ in told],
    }
    verdicts = {"value": [check.verdicts(values)[0] for check, values in told]}
    return Table(
        cells=pd.DataFrame(cells, index),
        left=["should be", "according to"],
        verdicts=pd.DataFrame(verdicts, index),
    )


def _checks_of_many(told: list[tuple[Check, Floats]], index: pd.Index) -> Table:
    cells, verdicts = {}, {}
    for place, (check, values) in enumerate(told):
        heading = f"{check.title} [{letter(place)}]"
        cells[heading], verdicts[heading] = _marked_values(check, values), check.verdicts(values)
    return Table(
        cells=pd.DataFrame(cells, index),
        notes=[f"{capitalised(check.limit)}, according to {check.source}." for check, _ in told],
        verdicts=pd.DataFrame(verdicts, index),
    )


def _check_value(value: float) -> str:
    """Three digits, so that a value which just fails is not rounded to one that passes."""
    return f"{value:.0f}" if float(value).is_integer() else rounded(value, 3)


def excluded_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        if study.excluded.empty:
            return
        table = study.excluded.rename_axis("row")
        if "sorbed" in table:
            table = table.assign(sorbed=table["sorbed"] * study.units.sorbed_factor)
        units = {"mass": "kg", "volume": "L", "mass_per_volume": "kg/L"}
        if study.ce_unit is not None:
            units |= dict.fromkeys(("ci", "ce", "nominal"), study.units.unit("c"))
            units["sorbed"] = study.units.unit("X")
        titles = {name: f"{name} ({unit})" for name, unit in units.items()}
        cells = table.astype(object).map(_tube_cell).rename(columns=titles)
        yield Table(cells, left=[*study.by, "reason"])

    return Section("excluded", "Excluded tubes", content, Depth.DETAILS)


def _tube_cell(value: Any) -> str:
    if pd.isna(value):
        return "-"
    return f"{value:.5g}" if isinstance(value, float) else str(value)
