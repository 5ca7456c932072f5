"""The figures of a study of isotherms. Each is drawn only when it is shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._display.blocks import Block, Depth, Gallery, Picture, Section, Text
from .._display.numbers import confidence
from .._figures import canvas, plots
from .._figures.forest import draw_forest
from .._figures.forms import HEIGHTS, FormCurve, draw_all_forms, draw_forms
from .._figures.plot_data import MOST_DRAWN
from .._figures.thumbnails import thumbnail
from .._messages import option
from .._study.curves import axes_scale
from .._study.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More curves than this cannot be told apart by their colours.
_MOST_NAMED = 10
# With their markers too, this many can.
_MOST_IN_LEGEND = 25


def main_figure(study: Study, isotherms: Sequence[int] | None = None) -> Figure:
    """A panel for each of these isotherms; by default for the first that were fitted."""
    chosen = list(study.fitted[:MOST_DRAWN]) if isotherms is None else list(isotherms)
    blank, scale = canvas.detached_figure(), axes_scale(study)
    if study.ranking is not None:
        return draw_all_forms(list(form_curves(study, chosen).values()), blank, scale, study.units)
    drawn = study.fits[0].drawn(chosen)
    return plots.draw_fits(drawn, None, blank, scale, study.alpha, study.units)


def answer_picture(study: Study) -> Picture:
    if len(study.fitted) == 1:
        return Picture("The tubes and the fitted isotherm", partial(main_figure, study))
    if len(study.fitted) <= _MOST_NAMED:
        caption = f"The fitted isotherms, each with its {confidence(study.alpha)} confidence band."
    elif len(study.fitted) <= MOST_DRAWN:
        caption = "An overview of the fitted isotherms. Each has a figure below, with all tubes."
    else:
        caption = f"An overview of the first {MOST_DRAWN} fitted isotherms."
    return Picture("The tubes and the fitted isotherms", partial(_overlay, study), caption)


def _overlay(study: Study) -> Figure:
    drawn = []
    for fit, isotherms in study.groups:
        chosen = np.intersect1d(isotherms, study.fitted[:MOST_DRAWN])
        drawn += fit.drawn(np.intersect1d(chosen, fit.record.fitted))
    drawn.sort(key=lambda each: each.isotherm)
    named = len(drawn) <= _MOST_NAMED
    legend = canvas.legend_width([each.label for each in drawn]) if named else 0
    margins = canvas.Margins(left=0.85, right=0.15 + legend, top=0.1)
    figure = canvas.sized_figure(canvas.detached_figure(), 5 + legend, 3, margins)
    ax, scale = figure.add_subplot(), axes_scale(study)
    if named:
        return plots.draw_fits(drawn, ax, None, scale, study.alpha, study.units)
    plots.draw_crowd(drawn, ax, scale, study.units)
    return figure


def _forest(study: Study) -> Figure:
    fit, isotherms = study.groups[0]
    isotherms = isotherms[:MOST_DRAWN]
    parameters = fit.leading_parameters(isotherms)[:2]
    return draw_forest(parameters, study.record.labels[isotherms], None, canvas.detached_figure())


def form_curves(study: Study, isotherms: Sequence[int]) -> dict[int, list[FormCurve]]:
    """For each isotherm, the forms that could be fitted, the best first."""
    drawn = {
        fit: {
            each.isotherm: each for each in fit.drawn(np.intersect1d(isotherms, fit.record.fitted))
        }
        for fit in study.fits
    }
    return {
        isotherm: [
            FormCurve(fit.form.title, study.fits.index(fit), drawn[fit][isotherm])
            for fit in study.fits_of(isotherm)
        ]
        for isotherm in isotherms
    }


class FormTiles:
    """Draws the forms of one isotherm after another on the same axes, since new ones are slow.

    So each figure must be saved before the next is drawn.
    """

    def __init__(self, study: Study, isotherms: Sequence[int]) -> None:
        self._study, self._isotherms = study, isotherms

    def draw(self, isotherm: int) -> Figure:
        curves, residuals = self._axes
        canvas.wipe(curves)
        canvas.wipe(residuals)
        study = self._study
        draw_forms(self._forms[isotherm], curves, residuals, axes_scale(study), study.units)
        return canvas.figure_of(curves)

    @cached_property
    def _forms(self) -> dict[int, list[FormCurve]]:
        return form_curves(self._study, self._isotherms)

    @cached_property
    def _axes(self) -> Any:
        figure = canvas.sized_figure(canvas.detached_figure(), 4.6, 4.2, canvas.Margins())
        return figure.subplots(2, sharex=True, height_ratios=HEIGHTS)


def fits_section(study: Study) -> Section:
    """A panel for each isotherm. One isotherm is drawn with the answer, and forms with theirs."""

    def content() -> Iterator[Block]:
        if study.ranking is not None or len(study.fitted) < 2:
            return
        caption = (
            f"The estimates with their {confidence(study.alpha)} intervals. An open marker has no "
            "interval, and an arrowhead marks an interval that runs off the axis."
        )
        yield Picture("The estimates for each isotherm", partial(_forest, study), caption)
        yield Text(" ".join(_key(study)), "quiet")
        scale = axes_scale(study)
        yield Gallery(
            [
                Picture(f"The fit of {each.label}", partial(thumbnail, each, scale, study.units))
                for each in study.fits[0].drawn(study.fitted[:MOST_DRAWN])
            ]
        )

    return Section("figures", "Each isotherm", content, only_for_pictures=True)


def _key(study: Study) -> Iterator[str]:
    yield (
        "Black dots are tubes. Blue dots are the means of replicates, with their standard "
        f"deviations. The shade is the {confidence(study.alpha)} confidence band. Excluded tubes "
        "are red, and triangles stand for tubes that lie outside the axes."
    )
    if study.method == "gls":
        yield "An error in ce changes X too, so the error bars slant."
    if study.record.estimates.native.any():
        yield "A stroke on the line of no uptake marks EPC0."
    if len(study.fitted) > MOST_DRAWN:
        yield f"Only the first {MOST_DRAWN} are drawn. Choose others with {option('where')}."


def diagnostics_section(study: Study) -> Section:
    def residuals() -> Figure:
        drawn = study.fits[0].drawn(study.fitted[:MOST_DRAWN])
        named = len(drawn) <= _MOST_IN_LEGEND
        return plots.draw_diagnostics(drawn, canvas.detached_figure(), study.units, named)

    def region() -> Figure:
        blank = canvas.detached_figure()
        return plots.draw_regions(study.record, list(study.fitted), None, blank, study.alpha)

    def content() -> Iterator[Block]:
        if study.ranking is not None or not len(study.fitted):
            return
        caption = (
            "Residuals should scatter about 0 without a pattern, and most should lie between the "
            "dotted lines."
        )
        yield Picture("Residuals and weights", residuals, caption)
        if study.method == "wls" and len(study.fitted) == 1:
            yield Picture("The joint confidence region of KF and N", region)

    return Section(
        "diagnostics", "Residuals and weights", content, Depth.DETAILS, only_for_pictures=True
    )
