"""The sections on the enthalpy of sorption."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._across.between import Basis
from .._across.enthalpy import EnthalpyFit
from .._across.enthalpy_table import Enthalpies
from .._across.fit_enthalpy import temperature_groups
from .._across.molar import molar_concentration, refuse_other_forms, why_only_langmuir
from .._display.blocks import Block, Depth, Notice, Picture, Section, Table, Text
from .._display.numbers import confidence, decimals, rounded
from .._figures import canvas
from .._figures.isosteres import MOST_PANELS, draw_isosteres
from .._messages import option
from .._study.fit import Fit
from .._study.study import Study
from ..exceptions import InputError
from .common import notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Past this many groups, the summary refers to the table.
_MOST_SENTENCES = 6
_STANDARD = {
    "standard_enthalpy": ("ΔH°", "kJ/mol"),
    "standard_entropy": ("ΔS°", "J/(mol K)"),
    "standard_gibbs": ("ΔG° at 298.15 K", "kJ/mol"),
}


class EnthalpySections:
    def __init__(self, study: Study, fit: Fit) -> None:
        self.study, self.fit = study, fit
        self.kind = "apparent" if fit.form.name == "linear" else "isosteric"
        if study.settings.molar_mass is not None:
            refuse_other_forms(fit.form)
            if study.ce_unit is None:
                raise InputError(
                    "The file gives no unit for ce, so the molar mass cannot turn it into mol/L. "
                    f"Give the unit, as in {option('unit', 'ce=mg/L')}."
                )

    def sections(self) -> list[Section]:
        title = "Enthalpy of sorption"
        return [
            Section("enthalpy", title, self._summary, Depth.SUMMARY, methods=self._methods),
            Section("enthalpy-details", f"{title}, in detail", self._details, sheets=self._sheets),
        ]

    @cached_property
    def enthalpies(self) -> Enthalpies:
        study, record, settings = self.study, self.fit.record, self.study.settings
        kelvin = study.tubes["temperature"].groupby(study.tube_table.isotherms.codes).mean()
        fit = EnthalpyFit(
            record,
            self.fit.table,
            kelvin.reindex(range(len(record))).to_numpy(float),
            loadings=None,
            between_sd=settings.between_sd,
        )
        moles_per_unit = None
        if self.fit.form.name == "langmuir":
            moles_per_unit = molar_concentration(study.ce_unit, settings.molar_mass)
        labels, groups = temperature_groups(
            record, study.by.index(study.attrs["temperature_column"])
        )
        enthalpies = Enthalpies(
            series=[fit.series(isotherms, moles_per_unit) for isotherms in groups],
            labels=labels,
            form=self.fit.form,
            alpha=study.alpha,
            amount_unit=study.units.unit("X") if study.ce_unit else "",
            amount_factor=study.units.factor("X"),
        )
        enthalpies.require_result()
        return enthalpies

    @cached_property
    def frame(self) -> pd.DataFrame:
        return self.enthalpies.frame()

    def _row_labels(self) -> list[str]:
        if self.enthalpies.labels is None:
            return [""] * len(self.frame)
        return [self.enthalpies.name(label) for label in self.frame.index]

    def _summary(self) -> Iterator[Block]:
        notices = [notice(message) for message in self.enthalpies.messages()]
        yield from (each for each in notices if each.level == "grave")
        if self.study.ranking is not None:
            yield Text(f"This is for {self.fit.form.title}, which fits most isotherms best.")
        if self.kind == "apparent" and "form" not in self.study.settings.given:
            yield Text("The linear form was chosen, because each temperature has only one point.")
        with_labels = self.frame.assign(label=self._row_labels()).dropna(subset="enthalpy")
        groups = [rows for _, rows in with_labels.groupby("label", sort=False)]
        for rows in groups[:_MOST_SENTENCES]:
            yield Text(self._sentence(rows.iloc[len(rows) // 2]), "lead")
        if len(groups) > _MOST_SENTENCES:
            yield Text("The report, and --details, have a table with all the others.", "quiet")
        if self.enthalpies.has_standard_quantities:
            if self.enthalpies.labels is None:
                yield self._standard_table()
            else:
                yield Text("The report, and --details, give ΔH°, ΔS° and ΔG°.", "quiet")
        for each in notices:
            if each.level != "grave":  # these say what the result means, so they always stay
                yield Notice(each.text, each.level, short=each.text)

    def _sentence(self, row: pd.Series) -> str:
        opening = f"For {row['label']}, the" if row["label"] else "The"
        text = f"{opening} {self.kind} ΔH is {decimals(row['enthalpy'], 1)} kJ/mol"
        if not np.isnan(row["loading"]):
            text += f" at X = {self.enthalpies.amount(row['loading'])}"
        if np.isnan(row["enthalpy_lower"]):
            return f"{text}."
        if row["enthalpy_lower"] > 0:
            verdict = "warming raises sorption (it is endothermic)"
        elif row["enthalpy_upper"] < 0:
            verdict = "warming lowers sorption (it is exothermic)"
        else:
            verdict = "these data do not settle its sign"
        interval = _interval(row, "enthalpy")
        level = confidence(self.study.alpha)
        return f"{text}. The {level} interval is {interval} kJ/mol, so {verdict}."

    def _details(self) -> Iterator[Block]:
        yield self._isosteric_table()
        yield Text(
            "ΔH is negative where warming lowers sorption. It compares the concentrations that "
            "give the same amount sorbed at each temperature, and so needs no standard state.",
            "quiet",
        )
        panels = self.enthalpies.panels()
        if not self.enthalpies.has_standard_quantities:
            yield Text(why_only_langmuir(), "quiet")
        elif self.enthalpies.labels is not None:
            yield self._standard_table()
        caption = "The slope of each line, times R, is ΔH. The bars are one standard error."
        if len(panels) > MOST_PANELS:
            caption += f" Only the first {MOST_PANELS} groups are drawn."
        yield Picture("The logarithm of ce against 1/T", self._figure, caption)

    def _figure(self) -> Figure:
        ce_unit = self.study.units.unit("c") if self.study.ce_unit else None
        panels = self.enthalpies.panels()[:MOST_PANELS]
        return draw_isosteres(panels, ce_unit, canvas.detached_figure())

    def _isosteric_table(self) -> Table:
        frame, unit = self.frame, self.enthalpies.amount_unit
        loading_title = f"X ({unit})" if unit else "X"
        loadings = frame["loading"].to_numpy() * self.enthalpies.amount_factor
        cells = {
            loading_title: [rounded(loading) for loading in loadings],
            "ΔH (kJ/mol)": [decimals(value, 1) for value in frame["enthalpy"]],
            f"{confidence(self.study.alpha)} interval": [
                _interval(row, "enthalpy") for _, row in frame.iterrows()
            ],
            "standard error": [decimals(value, 2) for value in frame["enthalpy_se"]],
            "temperatures": [str(number) for number in frame["n_temperatures"]],
        }
        numbers = {
            loading_title: loadings,
            "ΔH (kJ/mol)": frame["enthalpy"].to_numpy(),
            "lower end": frame["enthalpy_lower"].to_numpy(),
            "upper end": frame["enthalpy_upper"].to_numpy(),
            "standard error": frame["enthalpy_se"].to_numpy(),
            "temperatures": frame["n_temperatures"].to_numpy(),
        }
        index = pd.Index(self._row_labels(), name="")
        return Table(pd.DataFrame(cells, index), numbers=pd.DataFrame(numbers, index))

    def _standard_table(self) -> Table:
        labels, cells, numbers = [], [], []
        rows = self.frame.assign(label=self._row_labels()).drop_duplicates("label")
        for _, row in rows.iterrows():
            for name, (symbol, unit) in _STANDARD.items():
                labels.append(f"{row['label']}: {symbol}" if row["label"] else symbol)
                cells.append(
                    {
                        "estimate": decimals(row[name], 1),
                        "unit": unit,
                        f"{confidence(self.study.alpha)} interval": _interval(row, name),
                    }
                )
                numbers.append(
                    {
                        "estimate": row[name],
                        "unit": unit,
                        "lower end": row[f"{name}_lower"],
                        "upper end": row[f"{name}_upper"],
                    }
                )
        index = pd.Index(labels, name="")
        return Table(
            pd.DataFrame(cells, index), left=("unit",), numbers=pd.DataFrame(numbers, index)
        )

    def _sheets(self) -> dict[str, pd.DataFrame]:
        """The table of `fit_enthalpy`, with the loading in the unit that the report shows."""
        sheet = self.frame.assign(loading=self.frame["loading"] * self.enthalpies.amount_factor)
        sheet.insert(1, "loading_unit", self.enthalpies.amount_unit)
        if self.enthalpies.labels is not None:
            names = [f"{name} (label)" if name in sheet else name for name in sheet.index.names]
            sheet = sheet.rename_axis(names).reset_index()
        return {"enthalpy": sheet}

    def _methods(self) -> Iterator[str]:
        if self.kind == "apparent":
            yield "The apparent enthalpy was taken as -R times the slope of ln Kd against 1/T."
        else:
            yield (
                "The isosteric enthalpy was taken as R times the slope of ln ce against 1/T, with "
                "ce read from each temperature's fitted isotherm at the same amount sorbed."
            )
        bases = {line.fit.basis for each in self.enthalpies.series for line in each.lines if line}
        if Basis.ESTIMATED in bases:
            yield (
                "The line was weighted for each temperature's standard error and for the variance "
                "between runs (Paule and Mandel, 1982)."
            )
        if Basis.GIVEN in bases:
            yield (
                "The line was weighted for each temperature's standard error and for a standard "
                f"deviation of {self.study.settings.between_sd:g} in ln ce between runs."
            )
        if self.enthalpies.has_standard_quantities:
            yield (
                "The standard quantities follow from the line of ln K° against 1/T, where K° is "
                "Langmuir's KL in L/mol times 1 mol/L."
            )


def _interval(row: pd.Series, name: str) -> str:
    if np.isnan(row[f"{name}_lower"]):
        return "-"
    return f"{decimals(row[f'{name}_lower'], 1)} to {decimals(row[f'{name}_upper'], 1)}"
