"""The estimates from the customary straight-line plots, beside ours."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..._display.blocks import Block, Heading, Section, Table, Text
from ..._display.text import capitalised
from ..._kinetics.customary import PLOTS, linearised_estimates
from ..._kinetics.estimates import FormFit
from ..._study.kinetics import KineticStudy


def customary_section(study: KineticStudy) -> Section:
    def content() -> Iterator[Block]:
        if not len(study.fitted):
            return
        yield Text(
            "If you have fitted these data with a straight-line plot, you should find your number "
            "here. It is given for comparison, and not to be reported in place of the result. Such "
            "plots distort the errors. The plot of t/q against t has t on both axes, so it looks "
            "straight for almost any data, and its high R² says little.",
            "quiet",
        )
        for fit in study.compared.fits:
            yield Heading(f"{capitalised(fit.form.title)}: the plot of {PLOTS[fit.form]}")
            yield _table(study, fit)

    return Section("customary", "Beside the customary estimate", content)


def _table(study: KineticStudy, fit: FormFit) -> Table:
    series = study.fitted
    lines = linearised_estimates(study.series, fit.form)
    numbers: dict[str, Any] = {}
    cells: dict[str, list[str]] = {}
    for parameter, line in zip(study.shown(fit), lines, strict=False):
        ours, customary = parameter.values[0, series], line[series] * parameter.factor
        if len(study.isotherms) == 1:  # then the methods are the rows
            columns = {parameter.heading: [ours[0], customary[0]]}
        else:
            heading = parameter.heading
            columns = {f"{heading}: our fit": ours, f"{heading}: the plot": customary}
        numbers |= columns
        cells |= {name: list(map(parameter.text, values)) for name, values in columns.items()}
    if len(study.isotherms) == 1:
        index = pd.Index(["our fit", "the plot"], name="")
    else:
        index = pd.Index([study.label(each) for each in series], name=study.label_title)
    return Table(pd.DataFrame(cells, index), numbers=pd.DataFrame(numbers, index))
