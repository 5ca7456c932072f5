"""The sections on whether sorption depends on a column, such as pH or a treatment."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._across.between import Basis
from .._across.plot_data import effect_plot
from .._display.blocks import Block, Depth, Notice, Picture, Section, Table, Text
from .._display.numbers import confidence, rounded
from .._figures import canvas
from .._figures.effects import draw_effects
from .._messages import label_text, option
from .._study.compared import compared_column
from .._study.effects import Effect, Effects, effects_of
from .._study.fit import Fit
from .._study.study import Study
from .._uncertainty.distributions import t_tail
from .common import notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Past this many sentences, the summary refers to the table.
_MOST_SENTENCES = 6
_MOST_FIGURES = 12


@dataclass(frozen=True)
class Contrast:
    """A change on the scale of the regression: for a step of a number, or between two labels."""

    #: "for each unit of pH", or "from control to limed".
    phrase: str
    estimate: float
    se: float
    lower: float
    upper: float
    pvalue: float


class EffectSections:
    def __init__(self, study: Study, fit: Fit, wanted: str) -> None:
        self.study, self.fit = study, fit
        self.compared = compared_column(study, wanted)
        self.column = self.compared.title

    def sections(self) -> list[Section]:
        title = f"Effect of {self.column}"
        return [
            Section("across", title, self._summary, Depth.SUMMARY, methods=self._methods),
            Section("across-details", f"{title}, in detail", self._details, sheets=self._sheets),
        ]

    @cached_property
    def found(self) -> Effects:
        return effects_of(self.study, self.fit, self.compared)

    def _summary(self) -> Iterator[Block]:
        effects = self.found.effects
        messages = [*self.found.messages]
        for effect in effects:
            messages += effect.regression.messages()
        notices = {message.text: notice(message) for message in messages}
        for each in notices.values():
            if each.level == "grave":
                yield each
        if self.study.ranking is not None:
            yield Text(f"This is for {self.fit.form.title}, which fits most isotherms best.")
        for effect in effects[:_MOST_SENTENCES]:
            yield Text(self._sentence(effect), "plain" if _is_exponent(effect) else "lead")
        if len(effects) > _MOST_SENTENCES:
            yield Text("The report, and --details, have a table with all the others.", "quiet")
        for each in notices.values():
            if each.level != "grave":  # these say what the result means, so they always stay
                yield Notice(each.text, each.level, short=each.text)

    def _sentence(self, effect: Effect) -> str:
        contrasts = self._contrasts(effect)
        if len(contrasts) > 1:
            text, differ = self._on_several_labels(effect, n_labels=len(contrasts) + 1)
        else:
            text, differ = self._on_one_change(effect, contrasts[0])
        if differ and _compares_samples(effect):
            text += (
                " There is only one isotherm for each value, so the difference may have other "
                f"causes than {self.column}."
            )
        return text

    def _on_several_labels(self, effect: Effect, n_labels: int) -> tuple[str, bool]:
        """The sentence, and whether it finds a difference."""
        fit = effect.regression.fit
        pvalue = fit.joint_pvalue(np.eye(len(fit.params))[-(n_labels - 1) :])
        differ = pvalue < self.study.alpha
        opening = f"For {effect.stratum}, these" if effect.stratum else "These"
        text = (
            f"{opening} {len(effect.regression.labels)} isotherms "
            f"{'show' if differ else 'do not show'} that {effect.parameter.symbol} differs between "
            f"the {n_labels} kinds of {self.column} ({_p_text(pvalue)}). The report, and "
            "--details, give the size of each difference."
        )
        return text, differ

    def _on_one_change(self, effect: Effect, contrast: Contrast) -> tuple[str, bool]:
        """The sentence, and whether it finds a difference."""
        differ = contrast.lower > 0 or contrast.upper < 0
        if not differ:
            verdict = "do not show an effect"
        elif _compares_samples(effect):
            verdict = "differ"
        else:
            verdict = "show an effect"
        opening = f"For {effect.stratum}, " if effect.stratum else ""
        verb = "rises" if contrast.estimate > 0 else "falls"
        text = (
            f"{opening}{effect.parameter.symbol} {verb} by {_size(effect, contrast.estimate)} "
            f"{contrast.phrase}. The {confidence(self.study.alpha)} interval runs from "
            f"{_change(effect, contrast.lower)} to {_change(effect, contrast.upper)}, so these "
            f"{len(effect.regression.labels)} isotherms {verdict}."
        )
        return text, differ

    def _contrasts(self, effect: Effect) -> list[Contrast]:
        fit = effect.regression.fit
        values = effect.regression.design.frame[self.found.variable]
        if values.dtype.kind in "fiu":
            step = 10.0 ** math.floor(math.log10(values.max() - values.min()) + 1e-9)
            phrases = [f"for each unit of {self.column}"]
            if step != 1:
                phrases = [f"for each increase of {step:g} in {self.column}"]
        else:
            step = 1.0
            first, *others = (label_text(level) for level in values.cat.categories)
            phrases = [f"from {first} to {other}" for other in others]
        rows = step * np.eye(len(fit.params))[len(fit.params) - len(phrases) :]
        estimate, lower, upper = fit.interval(rows, self.study.alpha)
        se = np.sqrt(fit.variance(rows))
        with np.errstate(all="ignore"):
            pvalue = t_tail(estimate / se, fit.df)
        return [
            Contrast(
                phrase=phrase,
                estimate=estimate[row],
                se=se[row],
                lower=lower[row],
                upper=upper[row],
                pvalue=pvalue[row],
            )
            for row, phrase in enumerate(phrases)
        ]

    def _details(self) -> Iterator[Block]:
        yield self._table()
        yield Text(
            "The last column is the standard deviation between the isotherms that neither this "
            "effect nor the errors of the fits explain. An interval that includes 0 does not "
            "prove that there is no effect: any change within it is possible. An effect need not "
            f"be a cause, because other properties may change along with {self.column}.",
            "quiet",
        )
        if self.fit.form.name == "freundlich":
            yield Text(
                "KF describes sorption at one concentration. If N changes too, the effect is "
                f"larger or smaller at other concentrations. Choose one with {option('c_ref')}.",
                "quiet",
            )
        strata = list(dict.fromkeys(effect.stratum for effect in self.found.effects))
        for stratum in strata[:_MOST_FIGURES]:
            caption = (
                "Each isotherm with its standard error, and the regression with its "
                f"{confidence(self.study.alpha)} interval."
            )
            yield Picture(
                f"The fitted parameters against {self.column}",
                partial(self._figure, stratum),
                f"{stratum}. {caption}" if stratum else caption,
            )

    def _table(self) -> Table:
        labels, cells, numbers = [], [], []
        for effect in self.found.effects:
            symbol, between_sd = effect.parameter.symbol, effect.regression.fit.between_sd
            n_isotherms = len(effect.regression.labels)
            for contrast in self._contrasts(effect):
                labels.append(f"{effect.stratum}: {symbol}" if effect.stratum else symbol)
                lower, upper = _signed(effect, contrast.lower), _signed(effect, contrast.upper)
                cells.append(
                    {
                        "change": _signed(effect, contrast.estimate),
                        "when": contrast.phrase,
                        f"{confidence(self.study.alpha)} interval": f"{lower} to {upper}",
                        "p": _p_text(contrast.pvalue).removeprefix("p ").removeprefix("= "),
                        "isotherms": str(n_isotherms),
                        "variation": _variation(effect, between_sd),
                    }
                )
                numbers.append(
                    {
                        "change": _shown(effect, contrast.estimate),
                        "unit": "" if _is_exponent(effect) else "%",
                        "when": contrast.phrase,
                        "lower end": _shown(effect, contrast.lower),
                        "upper end": _shown(effect, contrast.upper),
                        "p": contrast.pvalue,
                        "isotherms": n_isotherms,
                        "between_sd": between_sd,
                    }
                )
        index = pd.Index(labels, name="")
        return Table(
            pd.DataFrame(cells, index), left=("when",), numbers=pd.DataFrame(numbers, index)
        )

    def _figure(self, stratum: str) -> Figure:
        plots = []
        for effect in self.found.effects:
            if effect.stratum == stratum:
                plot = effect_plot(effect.regression, self.found.variable, self.study.alpha)
                y_title = plot.y_title.replace(effect.parameter.symbol, effect.parameter.heading, 1)
                plots.append(replace(plot, x_title=self.column, y_title=y_title))
        return draw_effects(plots, fig=canvas.detached_figure())

    def _sheets(self) -> dict[str, pd.DataFrame]:
        """On the scale of the regressions, as `regress_isotherms` gives them."""
        rows = []
        for effect in self.found.effects:
            fit = effect.regression.fit
            for contrast in self._contrasts(effect):
                rows.append(
                    {
                        "group": effect.stratum,
                        "response": effect.regression.response.text,
                        "column": self.column,
                        "when": contrast.phrase,
                        "change": contrast.estimate,
                        "change_se": contrast.se,
                        "change_lower": contrast.lower,
                        "change_upper": contrast.upper,
                        "pvalue": contrast.pvalue,
                        "df": fit.df,
                        "n_isotherms": len(effect.regression.labels),
                        "between_sd": fit.between_sd,
                    }
                )
        sheet = pd.DataFrame(rows)
        return {"across": sheet if sheet["group"].any() else sheet.drop(columns="group")}

    def _methods(self) -> Iterator[str]:
        described = set()
        for effect in self.found.effects:
            fit, symbol = effect.regression.fit, effect.parameter.symbol
            subject = symbol if _is_exponent(effect) else f"The natural logarithm of {symbol}"
            if fit.basis is Basis.EQUAL_WEIGHTS:
                how = "ordinary least squares"
            elif fit.basis is Basis.ESTIMATED:
                how = (
                    "weighted least squares, allowing for its standard error and for the variance "
                    "between isotherms (Paule and Mandel, 1982)"
                )
            else:
                how = (
                    "weighted least squares, allowing for its standard error and for a fixed "
                    f"standard deviation of {fit.between_sd:g} between isotherms"
                )
            sentence = (
                f"{subject} was regressed on {self.column}, with one value for each isotherm, by "
                f"{how}."
            )
            if sentence not in described:
                described.add(sentence)
                yield sentence


def _compares_samples(effect: Effect) -> bool:
    """Whether the variation between isotherms is unknown, and so is not in the interval."""
    return effect.regression.fit.basis is Basis.ASSUMED_ZERO


def _is_exponent(effect: Effect) -> bool:
    """The exponent is regressed as it is, and any other parameter as a logarithm."""
    return effect.regression.response.function is None


@np.errstate(over="ignore")
def _shown(effect: Effect, change: float) -> float:
    """A change of a logarithm is shown in per cent."""
    return change if _is_exponent(effect) else float(100 * np.expm1(change))


def _size(effect: Effect, change: float) -> str:
    size = abs(_shown(effect, change))
    if _is_exponent(effect):
        return rounded(size, 2)
    if change > 0 and size >= 200:
        return f"a factor of {rounded(1 + size / 100, 2)}"
    if change < 0 and size >= 90:
        return f"a factor of {rounded(float(np.exp(min(-change, 700))), 2)}"
    return f"{rounded(size, 2)} %"


def _change(effect: Effect, change: float) -> str:
    size = _size(effect, change)
    return f"a {'rise' if change > 0 else 'fall'} {'by' if 'factor' in size else 'of'} {size}"


def _signed(effect: Effect, change: float) -> str:
    size = _size(effect, change)
    if "factor" in size:
        return size.replace("a factor of", "×" if change > 0 else "÷")
    return f"{'+' if change > 0 else '-'}{size}"


def _variation(effect: Effect, between_sd: float) -> str:
    if _is_exponent(effect):
        return rounded(between_sd, 2)
    if between_sd < 0.5:  # up to here, that of the logarithm is close to the CV
        return f"{rounded(100 * between_sd, 2)} %"
    return f"factor {rounded(math.exp(between_sd), 2)}"


def _p_text(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {rounded(pvalue, 2)}"
