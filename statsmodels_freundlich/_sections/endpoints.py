"""The sections on a study's endpoints: the mean KFoc, KFom and N of its soils."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._analyses.endpoints import (
    MATTER_PER_CARBON,
    kf_at_a_limit,
    means_of,
    share_between_soils,
)
from .._display.blocks import Block, Depth, Notice, Picture, Section, Table, Text
from .._display.numbers import confidence, rounded
from .._display.parameters import Shown, with_interval
from .._figures import canvas
from .._figures.forest import draw_forest
from .._figures.plot_data import MOST_DRAWN
from .._messages import count, joined, option
from .._study.fit import Fit
from .._study.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class EndpointSections:
    def __init__(self, study: Study, fit: Fit) -> None:
        self.study, self.fit = study, fit
        self.c_ref = f"{study.c_ref:g} {study.units.unit('c')}"

    def sections(self) -> list[Section]:
        return [
            Section("endpoints", "Endpoints", self._summary, Depth.SUMMARY, methods=self._methods),
            Section("endpoint-details", "Endpoints, in detail", self._details),
        ]

    @cached_property
    def isotherms(self) -> np.ndarray:
        """Those that the means are over."""
        table = self.fit.table
        return np.flatnonzero(table["exponent"].notna() & ~kf_at_a_limit(table))

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.fit.table.iloc[self.isotherms]

    @cached_property
    def means(self) -> pd.Series:
        return means_of(self.table, intervals=True, alpha=self.study.alpha)

    @cached_property
    def shown(self) -> list[Shown]:
        """KFoc, KFom and N."""
        kfoc = with_interval(self.means, "kfoc")[:, None]
        return [
            Shown("kfoc", "KFoc", "L/kg", kfoc),
            Shown("kfom", "KFom", "L/kg", kfoc / MATTER_PER_CARBON),
            Shown("exponent", "N", "", with_interval(self.means, "exponent")[:, None]),
        ]

    def _summary(self) -> Iterator[Block]:
        kfoc, _, exponent = self.shown
        yield Text(
            f"The geometric mean KFoc of {count(int(self.means['n_kfoc']), 'isotherm')} is "
            f"{kfoc.estimates()[0]} L/kg at c_ref = {self.c_ref} ({confidence(self.study.alpha)} "
            f"interval {kfoc.intervals()[0]}). The mean N is {exponent.estimates()[0]} "
            f"({exponent.intervals()[0]}).",
            "lead",
        )
        left_out = len(self.study.isotherms) - int(self.means["n_kfoc"])
        if left_out:
            yield Notice(
                f"The mean KFoc leaves out {count(left_out, 'isotherm')} without a KFoc, and may "
                "be biased. A KFoc needs one value of organic carbon, and a KF that is not at a "
                "limit."
            )
        if len(self.study.by) > 1:
            yield Notice(
                f"These means are over all isotherms, whatever their {joined(self.study.by)}. "
                "Endpoints need one solute, and one isotherm for each soil. Choose those with "
                f"{option('where')}.",
                "note",
            )

    def _details(self) -> Iterator[Block]:
        kinds = ["geometric mean", f"KFoc/{MATTER_PER_CARBON}", "arithmetic mean"]
        index = pd.Index([each.heading for each in self.shown], name="")
        cells = {
            "endpoint": [each.estimates()[0] for each in self.shown],
            f"{confidence(self.study.alpha)} interval": [e.intervals()[0] for e in self.shown],
            "how": kinds,
        }
        values = np.hstack([each.values for each in self.shown])
        numbers = {"endpoint": values[0], "lower end": values[1], "upper end": values[2]}
        yield Table(pd.DataFrame(cells, index), left=("how",), numbers=pd.DataFrame(numbers, index))
        yield Text(
            f"KFoc and KFom hold at the reference concentration c_ref = {self.c_ref}. Give the "
            "same reference concentration to the leaching model."
        )
        yield from self._sources_of_uncertainty()
        if len(self.table) < MOST_DRAWN:
            caption = (
                f"Each isotherm with its {confidence(self.study.alpha)} interval. The last row is "
                "the mean, with its own interval."
            )
            yield Picture("KFoc and N of each isotherm, and their means", self._forest, caption)

    def _sources_of_uncertainty(self) -> Iterator[Block]:
        table = self.table
        of_kfoc = share_between_soils(np.log(table["kfoc"]), table["kf_cv"])
        of_exponent = share_between_soils(table["exponent"], table["exponent_se"])
        if np.isnan([of_kfoc, of_exponent]).any():
            yield Text(
                "The intervals come from the scatter between the soils. Not every isotherm has "
                "standard errors, so that scatter cannot be split into its sources."
            )
            return
        if of_kfoc >= 0.5:
            advice = "More soils would narrow the interval of KFoc more than more tubes would."
        else:
            advice = "More precise isotherms would narrow the interval of KFoc."
        yield Text(
            f"Variation between the soils makes up {_share(of_kfoc)} of the uncertainty (the "
            f"variance) of the mean KFoc, and {_share(of_exponent)} of that of the mean N. The "
            f"rest is the measurement error of the isotherms. {advice}"
        )

    def _forest(self) -> Figure:
        kfoc, _, exponent = self.shown
        panels = [
            mean._replace(values=np.hstack([with_interval(self.table, mean.name), mean.values]))
            for mean in (kfoc, exponent)
        ]
        labels = pd.Index([*(self.study.label(each) for each in self.isotherms), "Mean"])
        figure = draw_forest(panels, labels, None, canvas.detached_figure())
        for ax in figure.axes:
            ax.axhline(len(self.table) - 0.5, color=canvas.FAINT, lw=0.8)
        return figure

    def _methods(self) -> Iterator[str]:
        yield (
            "The endpoints are the unweighted geometric mean of KFoc and the unweighted arithmetic "
            "mean of N, with t intervals from the scatter between soils. KFom is "
            f"KFoc/{MATTER_PER_CARBON}."
        )


def _share(fraction: float) -> str:
    return "over 99 %" if fraction > 0.99 else f"{rounded(100 * fraction, 2)} %"
