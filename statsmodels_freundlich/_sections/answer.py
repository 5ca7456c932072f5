"""The answer: the values to report, and why they come from this fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from .._analyses.ranking import PLAUSIBLE
from .._display.blocks import Beside, Block, Depth, Section, Table, Text
from .._display.numbers import confidence, percent
from .._display.parameters import Shown, with_interval
from .._display.text import capitalised
from .._findings.messages import Message
from .._messages import count, joined
from .._study.fit import Fit
from .._study.study import Group, Study
from .._typing import Ints
from .common import estimates_table, notice, numbered_messages, with_column
from .equations import equation
from .figures import answer_picture
from .methods import methods_sentences

_RIVALS = "also plausible"


def answer_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        beside: list[Block]
        if len(study.isotherms) == 1:
            beside, below = list(_one_isotherm(study, study.isotherms[0], study.messages)), []
        else:
            beside, below = list(_about_many(study)), list(_tables_of_many(study))
        if len(study.fitted):
            yield Beside(beside, answer_picture(study))
        else:
            yield from beside
        yield from below

    return Section(
        key="answer",
        title="Result",
        content=content,
        depth=Depth.SUMMARY,
        leads=True,
        methods=lambda: methods_sentences(study),
        in_short=partial(_forms_in_one_table, study) if len(study.groups) > 1 else None,
    )


def isotherm_section(study: Study, isotherm: int) -> Section:
    """The answer for one of several isotherms, with the messages that concern it."""

    def content() -> Iterator[Block]:
        own = [m for m in study.messages if not len(m.isotherms) or isotherm in m.isotherms]
        yield from _one_isotherm(study, isotherm, own)
        yield from map(notice, own)

    return Section("isotherm", study.label(isotherm) or "Result", content, Depth.SUMMARY)


def _one_isotherm(study: Study, isotherm: int, messages: Sequence[Message]) -> Iterator[Block]:
    fits = study.fits_of(isotherm)
    if not fits:
        yield Text(study.results.notes()[isotherm][0], "lead")
        return
    fit, isotherms = fits[0], np.array([isotherm])
    groups, parameters = [Group(fit, isotherms)], _parameters(fit, isotherms)
    if study.ranking is None:
        subject = f"the {fit.form.title} isotherm"
        yield Text(_invitation(study, subject, groups, messages), "lead")
    else:
        yield Text(study.ranking.verdict(isotherm), "lead")
        if study.ranking.names_a_best(isotherm):
            yield Text(f"These are the values for the {fit.form.title} isotherm.")
        else:
            yield Text(f"The {fit.form.title} isotherm comes first, but it may not be the best.")
    yield estimates_table(parameters, None, "", study.alpha)
    yield Text(study.answer.sentence())
    yield Text(" ".join(_key(study, groups)), "quiet")


def _about_many(study: Study) -> Iterator[Block]:
    yield from _lead_of_many(study)
    yield Text(" ".join(_key(study, study.groups)), "quiet")


def _lead_of_many(study: Study) -> Iterator[Block]:
    number = len(study.isotherms)
    if study.ranking is None:
        subject = f"{number:,} {study.fits[0].form.title} isotherms"
    else:
        subject = f"{number:,} isotherms, each in the form that fits it best"
    yield Text(_invitation(study, subject, study.groups, study.messages), "lead")
    yield Text(study.answer.sentence())


def _tables_of_many(study: Study) -> Iterator[Block]:
    citations = _citations(study)
    for group in study.groups:
        fit, isotherms = group
        table = estimates_table(
            parameters=_parameters(fit, isotherms),
            labels=[study.label(isotherm) for isotherm in isotherms],
            label_title=study.label_title,
            alpha=study.alpha,
        )
        table = _with_controls(table, fit, isotherms)
        if study.ranking is not None:
            yield Text(f"{capitalised(fit.form.title)}, for {count(len(isotherms), 'isotherm')}:")
            rivals = [_close_forms(study, isotherm) for isotherm in isotherms]
            table = with_column(table, _RIVALS, rivals)
            table = replace(table, spare=[*table.spare, _RIVALS])
        table = with_column(table, "see note", [citations[isotherm] for isotherm in isotherms])
        yield replace(table, isotherms=list(isotherms))


def _forms_in_one_table(study: Study) -> Iterator[Block]:
    """In place of a table for each form, whose headings would take many lines."""
    interval = f"{confidence(study.alpha)} interval of the first"
    citations, rows = _citations(study), {}
    for fit, isotherms in study.groups:
        for isotherm in isotherms:
            parameters = fit.leading_parameters(np.array([isotherm]))
            if parameters[0].name == "epc0":
                parameters = parameters[:2]
            estimates = [
                each.statement(each.values[0, 0])
                for each in parameters
                if not np.isnan(each.values[0, 0])
            ]
            rows[isotherm] = {
                "best form": fit.form.title if estimates else "-",
                "estimates": ", ".join(estimates),
                interval: parameters[0].intervals()[0],
                _RIVALS: _close_forms(study, isotherm),
                "see note": citations[isotherm],
            }
    cells = pd.DataFrame(
        [rows[isotherm] for isotherm in study.isotherms],
        pd.Index([study.label(isotherm) for isotherm in study.isotherms], name=study.label_title),
    )
    yield from _lead_of_many(study)
    yield Table(
        cells, left=("best form", "estimates", _RIVALS, "see note"), spare=(_RIVALS, interval)
    )
    yield Text("--details has the equations, and every parameter with its unit and interval.")


def _invitation(
    study: Study, subject: str, groups: Sequence[Group], messages: Sequence[Message]
) -> str:
    if study.asked != "auto":
        return f"These are the values for {subject}."
    values = "these values"
    if all(fit.has_unbounded_native(isotherms) for fit, isotherms in groups):
        values = "EPC0 and the slope at EPC0"
    if any(message.could_be_wrong for message in messages):
        return f"Check the warnings and notes first. Then report {values} for {subject}."
    return f"Report {values} for {subject}."


def _parameters(fit: Fit, isotherms: Ints) -> list[Shown]:
    parameters, columns = fit.leading_parameters(isotherms), fit.results.columns
    if "kfoc" in columns and not np.isnan(columns["kfoc"][isotherms]).all():
        kfoc = Shown(
            name="kfoc",
            symbol="KFoc",
            unit="L/kg",
            values=with_interval(columns, "kfoc"),
            cv=columns["kf_cv"],
            meaning="KF per kg of organic carbon",
        )
        parameters.append(kfoc.take(isotherms))
    return parameters


def _with_controls(table: Table, fit: Fit, isotherms: Ints) -> Table:
    if "control_recovery" not in fit.results.columns:
        return table
    name, recovery = "recovery in controls", fit.results.columns["control_recovery"][isotherms]
    table = with_column(table, name, [percent(each) for each in recovery], recovery)
    return replace(table, spare=[name, *table.spare])


def _close_forms(study: Study, isotherm: int) -> str:
    ranking = study.ranking
    assert ranking is not None
    delta = ranking.delta_aic[:, isotherm]
    if not ranking.names_a_best(isotherm):
        return "too few points to tell"
    others = ranking.order[1:, isotherm]
    return ", ".join(ranking.forms[place].title for place in others if delta[place] <= PLAUSIBLE)


def _citations(study: Study) -> list[str]:
    """For each isotherm, the numbers of the messages about it."""
    cited: list[list[str]] = [[] for _ in range(len(study.record))]
    for message, number in numbered_messages(study.messages, study.isotherms):
        if number is not None:
            for isotherm in message.isotherms:
                cited[isotherm].append(str(number))
    return [",".join(numbers) for numbers in cited]


def _key(study: Study, groups: Sequence[Group]) -> Iterator[str]:
    """What a reader needs in order to use the numbers: the equation, and what the signs mean."""
    equations = [equation(study, group.fit) for group in groups]
    yield f"The {'equation is' if len(groups) == 1 else 'equations are'} {joined(equations)}."
    if any(fit.record.estimates.native[isotherms].any() for fit, isotherms in groups):
        yield "The uptake is X(ce) − X(EPC0), where EPC0 is the ce at which nothing is taken up."
    shown = [each for fit, isotherms in groups for each in fit.leading_parameters(isotherms)]
    if any(np.isinf(each.values).any() for each in shown):
        yield '"inf" means that these data give no upper limit.'
    yield from dict.fromkeys(_caps_reached(groups))
    if study.ce_unit is None:
        yield "The file states no unit for the concentrations."


def _caps_reached(groups: Sequence[Group]) -> Iterator[str]:
    """The end of a parameter's range would pass for a limit that the data have set."""
    for fit, isotherms in groups:
        if fit.method == "wls":  # a straight line may have any slope
            continue
        for each in fit.form.parameters:
            upper = fit.results.columns[f"{each.name}_upper"][isotherms]
            if np.isfinite(each.cap) and (upper == each.cap).any():
                yield f"The fit allows no {each.symbol} above {each.cap:g}."
