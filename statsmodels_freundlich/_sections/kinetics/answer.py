"""The values to report, and the sentences that say how they were found."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._display.blocks import Beside, Block, Depth, Section, Table, Text
from ..._display.numbers import confidence
from ..._display.text import capitalised
from ..._findings.messages import Message
from ..._kinetics.estimates import FormFit
from ..._kinetics.fit_remarks import share_text
from ..._kinetics.forms import form_phrase
from ..._kinetics.series import AT_START, LEAST_CE_SHARE
from ..._messages import count, joined
from ..._study.kinetics import KineticStudy
from ..._typing import Ints
from ..common import estimates_table, notice, numbered_messages, with_column
from .equilibrium import state_of_equilibrium
from .figures import answer_picture
from .forms import NO_MECHANISM, close_forms, tally_of_forms, verdict

_LITERATURE_NAMES = {
    "first_order": "the pseudo-first-order equation",
    "second_order": "the pseudo-second-order equation",
    "elovich": "the Elovich equation",
}


def answer_section(study: KineticStudy) -> Section:
    def content() -> Iterator[Block]:
        if len(study.isotherms) == 1:
            beside, below = list(_one_series(study, study.isotherms[0], study.messages)), []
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
        methods=lambda: _methods(study),
    )


def series_section(study: KineticStudy, series: int) -> Section:
    """The answer for one of several series, with the messages that concern it."""

    def content() -> Iterator[Block]:
        own = study.messages_on(series)
        yield from _one_series(study, series, own)
        yield from map(notice, own)

    return Section("isotherm", study.label(series) or "Result", content, Depth.SUMMARY)


def _one_series(study: KineticStudy, series: int, messages: Sequence[Message]) -> Iterator[Block]:
    fit = study.answer(series)
    if not fit.fitted[series]:
        yield Text("This series could not be fitted.", "lead")
        return
    yield Text(_invitation(form_phrase(fit.form), messages), "lead")
    parameters = [each.take([series]) for each in study.shown(fit)]
    yield estimates_table(parameters, None, "", study.alpha)
    yield Text(f"{state_of_equilibrium(study, fit, series)} {verdict(study, series)}".strip())
    yield Text(" ".join(_key(study, [(fit, np.array([series]))])), "quiet")


def _about_many(study: KineticStudy) -> Iterator[Block]:
    subject = f"{len(study.isotherms):,} series"
    if len(study.results.fits) == 1:
        subject += f", in {form_phrase(study.results.fits[0].form)}"
    else:
        subject += ", each in the form that fits it best"
    yield Text(_invitation(subject, study.messages), "lead")
    yield Text(tally_of_forms(study))
    yield Text(" ".join(_key(study, study.groups)), "quiet")


def _tables_of_many(study: KineticStudy) -> Iterator[Block]:
    citations = _citations(study)
    for fit, series in study.groups:
        parameters = [each.take(series) for each in study.shown(fit)]
        table = estimates_table(
            parameters=parameters,
            labels=[study.label(each) for each in series],
            label_title=study.label_title,
            alpha=study.alpha,
        )
        spare = [*table.spare, "also plausible"]
        if fit.has_equilibrium:
            table = _with_reached(table, fit, series)
            spare.append(parameters[-1].heading)
        if len(study.results.fits) > 1:
            yield Text(f"{capitalised(fit.form.title)}, for {len(series):,} series:")
            rivals = [close_forms(study, each) for each in series]
            table = with_column(table, "also plausible", rivals)
        table = with_column(table, "see note", [citations[each] for each in series])
        yield replace(table, spare=spare, isotherms=list(series))


def _with_reached(table: Table, fit: FormFit, series: Ints) -> Table:
    reached = fit.columns["reached"][series]
    return with_column(table, "share of qe reached", list(map(share_text, reached)), reached)


def _citations(study: KineticStudy) -> list[str]:
    """For each series, the numbers of the messages about it."""
    cited: list[list[str]] = [[] for _ in range(len(study.series))]
    for message, number in numbered_messages(study.messages, study.isotherms):
        if number is not None:
            for series in message.isotherms:
                cited[series].append(str(number))
    return [",".join(numbers) for numbers in cited]


def _invitation(subject: str, messages: Sequence[Message]) -> str:
    if any(message.could_be_wrong for message in messages):
        return f"Check the warnings first. These are the values for {subject}."
    return f"Report these values for {subject}."


def _key(study: KineticStudy, groups: Sequence[tuple[FormFit, Ints]]) -> Iterator[str]:
    """What a reader needs in order to use the numbers."""
    equations = [fit.form.equation for fit, _ in groups]
    yield f"The {'equation is' if len(groups) == 1 else 'equations are'} {joined(equations)}."
    if study.series.has_balance:
        yield "The fit allows for the error that the amounts share through their ci."
    else:
        yield "The fit is least squares on q, with robust intervals."
    shown = [each.take(series) for fit, series in groups for each in study.shown(fit)]
    if any(np.isinf(each.values).any() for each in shown):
        yield '"inf" means that these data give no upper limit.'
    yield NO_MECHANISM


def _methods(study: KineticStudy) -> Iterator[str]:
    table, balance = study.series, study.series.amounts.balance
    if balance is not None:
        yield "The amount sorbed was calculated from each concentration c as q = (ci − c)·V/M."
        if any(text.startswith("recovered") for text in study.attrs["taken"].values()):
            yield "The ratio M/V was recovered from the recorded amounts and concentrations."
        elif "sorbed" in table.amounts.inputs.values:
            yield "The concentration that was not recorded was recovered from q by that balance."
    equations = [
        f"{_LITERATURE_NAMES[fit.form.name]}, {fit.form.equation}," for fit in study.compared.fits
    ]
    fitted = capitalised(joined(equations).replace(",,", ","))
    subject = "the data" if len(study.isotherms) == 1 else "each series"
    if balance is None:
        yield f"{fitted} were fitted to {subject} by unweighted nonlinear least squares."
        yield (
            f"The {confidence(study.alpha)} intervals are profile intervals. Where the jackknife "
            "variance exceeded the usual variance, they were widened by that ratio."
        )
    else:
        yield f"{fitted} were fitted to {subject} by generalised nonlinear least squares."
        yield (
            f"The error of c was taken as proportional to c, or to {LEAST_CE_SHARE:g}·ci if that "
            "was larger. All amounts that were calculated from one ci shared its error, whose CV "
            f"was taken as {table.gamma_ratio:.3g} times that of c."
        )
        yield (
            "The size of the errors was estimated from the residuals, and the "
            f"{confidence(study.alpha)} intervals are profile intervals."
        )
    at_start = table.reasons == AT_START
    if at_start.any():
        yield "Samples at t = 0 were not fitted."
    if excluded := np.count_nonzero((table.reasons != "") & ~at_start):
        yield f"The fit left out {count(int(excluded), 'unusable row')}."
