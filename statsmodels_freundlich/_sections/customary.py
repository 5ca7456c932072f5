"""The customary estimate beside the answer, and why the two differ."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .._display.blocks import Block, Heading, Section, Table, Text
from .._display.text import capitalised
from .._findings.finding import LEAST_DELTA
from .._messages import listing
from .._study.customary import Customary, customary_estimates, large_gaps
from .._study.fit import Fit
from .._study.study import Study
from .._typing import Floats, Ints

_PURPOSE = (
    "If you have fitted these tubes yourself, you should find your number here. It is given for "
    "comparison, and not to be reported in place of the result."
)


def customary_section(study: Study) -> Section:
    def content() -> Iterator[Block]:
        blocks: list[Block] = []
        for fit, isotherms in study.groups:
            isotherms = np.intersect1d(isotherms, fit.record.fitted)
            if len(isotherms):
                blocks += _of_one_form(study, fit, isotherms)
        if blocks:
            yield Text(_PURPOSE, "quiet")
            yield from blocks

    return Section("customary", "Beside the customary estimate", content)


def _of_one_form(study: Study, fit: Fit, isotherms: Ints) -> Iterator[Block]:
    customary = customary_estimates(fit)
    if study.ranking is not None:
        yield Heading(capitalised(fit.form.title))
    if fit.method == "nls":
        yield Text(
            "The result is itself the customary estimate by unweighted least squares. Its "
            "intervals may be wider than those of other programs, which are often too narrow."
        )
    if customary:
        yield from _explanations(study, fit, customary[0], isotherms)
        yield _table(study, fit, customary, isotherms)


def _table(study: Study, fit: Fit, customary: list[Customary], isotherms: Ints) -> Table:
    parameters = fit.shown(fit.form.parameters)
    by_method = {"the result": np.array([each.values[0] for each in parameters])}
    by_method |= {each.name: each.estimates for each in customary}
    numbers: dict[str, Floats] = {}
    cells: dict[str, list[str]] = {}
    for place, parameter in enumerate(parameters):
        columns = {
            f"{parameter.heading}: {method}": estimates[place, isotherms]
            for method, estimates in by_method.items()
        }
        if len(study.isotherms) == 1:  # then the methods are the rows
            columns = {parameter.heading: np.concatenate(list(columns.values()))}
        numbers |= columns
        cells |= {name: list(map(parameter.text, values)) for name, values in columns.items()}
    if len(study.isotherms) == 1:
        index = pd.Index(list(by_method), name="")
    else:
        index = pd.Index([study.label(each) for each in isotherms], name=study.label_title)
    return Table(pd.DataFrame(cells, index), numbers=pd.DataFrame(numbers, index))


def _explanations(study: Study, fit: Fit, customary: Customary, isotherms: Ints) -> Iterator[Text]:
    gaps = large_gaps(fit, customary)
    differing = isotherms[~np.isnan(gaps[:, isotherms]).all(axis=0)]
    subject = f"the estimate from {customary.name}"
    if not len(differing):
        if not np.isnan(customary.estimates[:, isotherms]).all():
            yield Text(
                f"{capitalised(subject)} agrees with the result: it is within 10 %, or inside the "
                "interval."
            )
        return

    if len(study.isotherms) == 1:
        place = np.flatnonzero(~np.isnan(gaps[:, differing[0]]))[0]
        ratio, symbol = gaps[place, differing[0]], fit.form.parameters[place].symbol
        size = f"is {ratio:.2g} times" if 0 < ratio < np.inf else "differs much from"
        opening = f"For {symbol}, {subject} {size} the result."
    else:
        named = listing([study.label(each) for each in differing], 4)
        opening = (
            f"For {len(differing):,} of {len(isotherms):,} isotherms ({named}), {subject} differs "
            "from the result by over 10 %, and lies outside its interval."
        )
    yield Text(" ".join([opening, *_causes(fit, customary, differing)]))


def _causes(fit: Fit, customary: Customary, isotherms: Ints) -> Iterator[str]:
    columns = fit.results.columns
    if fit.record.estimates.native[isotherms].any():
        yield (
            "The sorbent held solute before the experiment. The customary fit takes it to be "
            "clean, and so sees too little sorption at the low concentrations."
        )
        return
    if not customary.is_line:
        yield (
            "Least squares on X gives every tube the same absolute error, so the highest "
            "concentrations decide the curve. The result weights each tube by its real precision."
        )
    elif fit.method == "nls":
        yield (
            "Turning the curve into a straight line distorts the errors, so that a few tubes can "
            "decide the line. The result is fitted to X as it was measured."
        )
    else:
        yield (
            "The straight line gives every tube the same weight, although X is known much better "
            "in some tubes than in others. The result weights each tube by its precision."
        )
    if (columns["delta_min"][isotherms] < LEAST_DELTA).any():
        yield "Where little is sorbed, X is a small difference of large numbers, and so is rough."
    if customary.is_line and (columns["delta_min"][isotherms] <= 0).any():
        yield "The line must also leave out tubes with X ≤ 0, which makes sorption look stronger."
    extrapolated = [each.isotherms for each in fit.results.findings if each.kind == "extrapolated"]
    if any(np.isin(isotherms, found).any() for found in extrapolated):
        yield "KF is given far outside the measured ce, where a small change of N changes it much."
