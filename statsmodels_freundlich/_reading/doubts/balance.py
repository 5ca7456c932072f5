"""Doubts that come from comparing the file's own sorbed amount with the mass balance."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Ints
from ...exceptions import FileError
from ..clues import offers
from ..clues.headers import header_of
from ..clues.sorbed import is_sorbed_amount
from ..recipe.apply import AppliedTable
from ..recipe.balance import MODEL_UNITS, SLACK, Balance, are_comparable
from ..recipe.editing import named_quantity, replicate_columns
from ..recipe.model import DOSE, Quantity
from ..recipe.request import UNKNOWN, Change
from ..recipe.scales import Quantities, has_dose, typical
from ..text import clean, mentions, words_of
from .doubt import Doubt, Option, Severity, use_columns
from .roles import offered_dose

# Beyond rounding, a gap that no tube should have.
_GROSS = 0.25
_MOST_RIVALS = 40
_EXTRACTED = Change("extracted", True)


def _sorbed_name(applied: AppliedTable) -> str:
    quantity = applied.recipe.quantities["sorbed"]
    return quantity.formulas[0] if quantity.formulas else applied.table.names[quantity.columns[0]]


def _nearest_power(times: float) -> float:
    """The nearest power of 1,000."""
    return float(1000.0 ** np.round(np.log10(abs(times)) / 3)) if times else 1.0


class Comparison:
    """X beside the balance of `known`, isotherm by isotherm."""

    def __init__(self, applied: AppliedTable, known: Quantities, isotherm: Ints) -> None:
        self.applied, self.known, self.isotherm = applied, known, isotherm
        self.name, self.balance = _sorbed_name(applied), Balance(known, isotherm)
        self.quotients = self.balance.quotients()
        self.is_possible = not np.isnan(self.quotients).all()
        # What no stated unit can contradict is no gap: moles beside grams, or a power of 1,000.
        self.expected = 1.0
        if self.is_possible and not are_comparable(known):
            times = float(np.nanmedian(self.quotients))
            are_stated = known["sorbed"].unit and known["ce"].unit
            self.expected = times if are_stated else _nearest_power(times)
        each = pd.Series(self.quotients).groupby(isotherm)
        misfits = pd.Series(self.balance.misfits(self.expected, SLACK)).groupby(isotherm).sum()
        is_off = misfits >= np.maximum(0.5 * each.count(), 2)
        if not is_off.any() and not self.balance.agrees(known, self.expected):
            is_off = misfits > 0
        gaps = np.abs(np.log(np.abs(each.median()[is_off] / self.expected)))
        #: The isotherms in which they disagree, the worst first.
        self.off = list(gaps.sort_values(ascending=False).index)
        self.gross = self.balance.misfits(self.expected, _GROSS)

    @property
    def confirms(self) -> bool:
        """Whether X shows the mass, the volume and their units to be right."""
        return self.is_possible and not self.off and are_comparable(self.known)

    def doubts(self) -> Iterator[Doubt]:
        columns = self.applied.columns("sorbed")
        if not self.is_possible:
            return
        if self.off:
            yield replace(self._disagreement(), columns=tuple(columns))
        elif self.gross.any():
            rows = self.applied.table.rows[self.gross]
            yield Doubt.of(
                "balance: rows", Severity.CONTRADICTED, columns=columns, rows=rows, name=self.name
            )
        else:
            kind = "balance: agrees" if self.confirms else "balance: agrees but for units"
            yield Doubt.of(kind, Severity.NOTE, columns=columns, name=self.name)

    def _disagreement(self) -> Doubt:
        balance, known, worst = self.balance, self.known, self.isotherm == self.off[0]
        times = float(np.nanmedian(self.quotients[worst]))
        facts: dict[str, Any] = {
            "name": self.name,
            "times": times / self.expected,
            "isotherms": self._labels(),
        }
        balance.within = np.isin(self.isotherm, self.off)
        if rival := self._rival():
            role, column = rival
            change = use_columns(self.applied.table, role, [column])
            facts |= {"role": role, "other": self.applied.table.names[column]}
            options = [Option.of(change)]
            return Doubt.of(
                "balance: other column",
                Severity.EXPLAINED,
                options=options,
                proposal=[change],
                **facts,
            )
        balance.within = worst
        if balance.agrees(known, _nearest_power(times)):
            roles = [role for role in ("sorbed", *DOSE, "ce") if role in known]
            options = [Option.of(Change("unit", UNKNOWN, target=role)) for role in roles]
            return Doubt.of("balance: unit", Severity.CONTRADICTED, options=options, **facts)
        kind = "balance: more" if times > self.expected else "balance: less"
        if balance.agrees(known, times, 0.01):
            kind = "balance: other dose"
        was_extracted = times < self.expected and mentions(words_of(self.name), "extraction")
        proposal = [_EXTRACTED] if was_extracted else []
        options = [Option.of(_EXTRACTED)]
        return Doubt.of(kind, Severity.CONTRADICTED, options=options, proposal=proposal, **facts)

    def _labels(self) -> list[str]:
        """Those of the isotherms that are off; none if the file has just one."""
        keys = self.applied.table.block(self.applied.keys)
        if not keys.size:
            return []
        firsts = np.unique(self.isotherm, return_index=True)[1][self.off]
        return [", ".join(map(clean, own)) for own in keys[firsts]]

    def _rival(self) -> tuple[str, str] | None:
        """The role and the unused column with which the balance would hold."""
        applied, table, known = self.applied, self.applied.table, self.known
        used = {*applied.columns("sorbed"), *applied.recipe.label_roles.values()}
        columns = [
            c for c in (*applied.other_columns, *applied.columns("nominal")) if c not in used
        ]
        columns.sort(key=lambda column: table.header(column).unit is None)
        factors = [self.expected] if known["sorbed"].unit else [1e-3, 1, 1e3]
        for column in columns[:_MOST_RIVALS]:
            header = header_of(table, column)
            if header.is_derived or not header.name or not table.has_numbers(column):
                continue
            for role in (role for role in (*DOSE, "ci", "ce") if role in known):
                if header.unit is None or header.has_unit_of(role):
                    numbers = applied.read_aside(role, Quantity(columns=(column,)))
                    trial = known | {role: replace(numbers, unit=numbers.unit or known[role].unit)}
                    if any(self.balance.agrees(trial, times) for times in factors):
                        return role, column
        return None


def recovered_role(applied: AppliedTable) -> str | None:
    return next((role for role, own in applied.recipe.quantities.items() if own.recovered), None)


def doubt_recovery(applied: AppliedTable, role: str) -> Doubt:
    """Say what was recovered from X, and stop if it is not the same throughout an isotherm."""
    numbers, name = applied.quantities[role], _sorbed_name(applied)
    known = {other: own for other, own in applied.quantities.items() if other != role}
    unknown = [Change(own, UNKNOWN) for own in ("mass", "volume") if own not in known]
    facts: dict[str, Any] = {"role": role, "name": name, "value": typical(numbers.values)}
    facts["unit"] = numbers.unit.name if numbers.unit else MODEL_UNITS[role]
    options = [Option.of(*unknown)]
    if not Balance(known, applied.isotherm).is_steady():
        return Doubt.of("not recovered", Severity.STOPS, options=options, proposal=unknown, **facts)
    if known["sorbed"].unit is None:
        per, other = ("g", "kg") if facts["unit"] == "g/L" else ("kg", "g")
        return Doubt.of(
            "recovered without unit",
            Severity.GUESSED,
            options=options,
            per=per,
            other=other,
            **facts,
        )
    return Doubt.of("recovered", Severity.NOTE, **facts)


def doubt_sorbed(applied: AppliedTable, isotherm: Ints) -> Iterator[Doubt]:
    """Check an X that the fit rests on with what is unused, and would complete the balance."""
    table, recovered = applied.table, recovered_role(applied)
    known = {role: own for role, own in applied.quantities.items() if role != recovered}
    free = [column for column in applied.other_columns if column in table.letters]
    changes = []
    if "ci" not in known:
        with_unit = [column for column in free if table.header(column).unit]
        ci = offers.offered_ci(table, with_unit, applied.columns("ce"))
        changes.append(use_columns(table, "ci", [ci]) if ci else Change("ci", UNKNOWN))
    if not has_dose(known):
        missing = [role for role in ("mass", "volume") if role not in known]
        changes += offered_dose(table, free, missing).values()
    if not all(change.is_complete for change in changes):
        return
    with suppress(FileError):  # a fault in what is unused must not stop the fit
        for change in changes:
            quantity = named_quantity(table, change.key, change.value, replicate_columns)
            known[change.key] = applied.read_aside(change.key, quantity)
        name = _sorbed_name(applied)
        if (
            is_sorbed_amount(known, name, is_named=False)
            and Comparison(applied, known, isotherm).off
        ):
            yield Doubt.of(
                "sorbed contradicted",
                Severity.CONTRADICTED,
                columns=applied.columns("sorbed"),
                options=[Option.of(*changes), Option.of(_EXTRACTED)],
                proposal=changes,
                name=name,
            )
