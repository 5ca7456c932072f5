"""Doubts about what the columns are: a role that is missing, and one that may be mistaken."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..clues import offers
from ..clues.headers import header_of
from ..clues.roles import (
    amounts_per_mass,
    candidates,
    choose,
    count_distinct,
    free_columns,
    look_replicated,
    measured,
    rises_with,
    varying,
)
from ..recipe.apply import AppliedTable
from ..recipe.model import DOSE
from ..recipe.request import EACH_COLUMN, UNKNOWN, Change, Request, listed
from ..recipe.scales import has_dose
from ..recipe.table import Table
from ..units import factor, parse_unit
from .doubt import Doubt, Option, Severity, in_formula, name_of, use_columns

_UNKNOWN_DOSE = {"mass": f"{UNKNOWN} g", "volume": f"{UNKNOWN} mL"}
_MOST_OPTIONS = 8


class MissingRoles:
    """Asks for each role that the fit needs and the recipe lacks."""

    def __init__(self, applied: AppliedTable, request: Request, extracted: bool) -> None:
        self.applied, self.table = applied, applied.table
        self.request, self.extracted = request, extracted
        self.has = set(applied.recipe.quantities)
        self.free = [c for c in free_columns(applied.recipe, self.table) if c not in applied.keys]
        self.in_time = request.wants("time") or "time" in self.has
        self.named = candidates(self.table, self.free, self.in_time)
        self.named["ci"] = self.named["ci"] or self.named["nominal"]
        in_formulas = applied.columns("ci", "ce", "sorbed")
        unnamed = [column for column in self.free if not header_of(self.table, column).role]
        self.unknown = [column for column in unnamed if column not in in_formulas]

    def doubts(self) -> list[Doubt]:
        unclear = self._unclear_roles()
        found = [self._which(role) for role in unclear]
        if found and any(change.key == "by" for change in found[0].proposal):
            return found[:1]  # the columns are yet to be parted into isotherms
        self.has |= set(unclear)
        for role in self.request.wanted:
            if role not in self.has:
                found.append(self._ask("no condition", {role: None}, role=role))
        found += self._concentrations()
        return found + self._dose()

    def _unclear_roles(self) -> list[str]:
        """The roles that the fit would use, and that headers name, but that have no column."""
        roles = [*self.request.wanted, "ce"]
        if self.has.isdisjoint({"ci", "sorbed"}):
            roles.append("ci" if self.named["ci"] and not self.extracted else "sorbed")
        if not self.extracted and not has_dose(self.has):
            is_weighed = all(role in self.has or self.named[role] for role in ("mass", "volume"))
            dose = ["mass", "volume"] if is_weighed or not self.named[DOSE[2]] else [DOSE[2]]
            # Half a dose is of no use beside X.
            is_needed = "sorbed" not in self.has or "ci" in self.has
            roles += [role for role in dose if is_needed or len(self.named[role]) > 1]
        if {"time", "sorbed"} <= self.has and "ci" not in self.has and len(self.named["ce"]) < 2:
            roles.remove("ce")
        return [role for role in roles if role not in self.has and self.named[role]]

    def _which(self, role: str) -> Doubt:
        table, choice = self.table, choose(self.table, role, self.named[role])
        columns = list(choice.columns or choice.rivals)
        if choice.columns:
            return self._ask("not chosen", {role: use_columns(table, role, columns)}, role=role)
        options = [Option.of(use_columns(table, role, [c])) for c in columns[:_MOST_OPTIONS]]
        likely = _likeliest(table, role, columns)
        proposal = use_columns(table, role, [likely]) if likely else Change(role, UNKNOWN)
        kind = "several columns"
        if role == "ce":
            together, apart = use_columns(table, role, columns), self._each_column()
            options = [Option.of(together), Option.of(apart), *options]
            kind = "several columns of ce"
            if look_replicated(table, columns):
                proposal = together
            elif not likely:
                proposal = apart
        names = [table.names[column] for column in columns]
        return Doubt.of(
            kind,
            Severity.STOPS,
            columns=columns,
            options=options,
            proposal=[proposal],
            role=role,
            names=names,
        )

    def _each_column(self) -> Change:
        by = [name_of(self.table, column) for column in self.applied.recipe.by]
        return Change("by", (*by, EACH_COLUMN))

    def _ask(
        self,
        kind: str,
        changes: dict[str, Change | None],
        more: Sequence[Change] = (),
        options: Sequence[Option] = (),
        **facts: Any,
    ) -> Doubt:
        """`changes` has, for each role, what the file gives evidence for."""
        proposal = [change or Change(role, UNKNOWN) for role, change in changes.items()]
        proposal += more
        return Doubt.of(
            kind,
            Severity.STOPS,
            options=[Option.of(*proposal), *options],
            proposal=proposal,
            roles=list(changes),
            offered=[
                name for c in changes.values() if c and c.is_complete for name in listed(c.value)
            ],
            **facts,
        )

    # ---- Concentrations

    def _concentrations(self) -> Iterator[Doubt]:
        has_amount = not self.has.isdisjoint({"ci", "sorbed"})
        needs_no_ce = self.in_time and "sorbed" in self.has
        lacks_ce = "ce" not in self.has and not needs_no_ce
        if has_amount and not lacks_ce:
            return
        if balancing := self._balancing_columns():
            yield self._ask("likely column", balancing)
            return
        table, ce = self.table, self.applied.columns("ce")
        wanted: dict[str, Change | None] = {}
        ci = next(iter(self.applied.columns("ci")), None)
        if "ci" not in self.has and not self.extracted and "sorbed" not in self.request.roles:
            ci = offers.offered_ci(table, self.unknown, ce)
            if ci:
                wanted["ci"] = use_columns(table, "ci", [ci])
        elif ci and header_of(table, ci).role == "nominal" and "ci" in self.applied.recipe.guessed:
            analysed = offers.measured_ci(table, self.unknown, ci)
            if analysed and len(offers.offered_ce(table, self._without(analysed), ci, False)):
                ci, wanted["ci"] = analysed, use_columns(table, "ci", [analysed])
        more: list[Change] = []
        if lacks_ce:
            has_x = "sorbed" in self.has or bool(amounts_per_mass(table, self.unknown)[1])
            ce = offers.offered_ce(table, self._without(ci), ci, has_x)
            wanted["ce"] = use_columns(table, "ce", ce) if ce else None
            if len(ce) > 1 and not look_replicated(table, ce):
                more.append(self._each_column())
        if not has_amount and "ci" not in wanted:
            role, change, more_for_amount = self._ci_or_sorbed(ce)
            wanted = {role: change, **wanted} if role == "ci" else {**wanted, role: change}
            more = [*more_for_amount, *more]
            if self.in_time and role == "sorbed" and wanted.get("ce") is None:
                wanted.pop("ce", None)
        if "ce" in wanted and not ce and (worked_out := self._ce_by_formula(wanted, more)):
            yield worked_out
            return
        options, kind = [], "no column" if None in wanted.values() else "likely column"
        if "ci" in wanted and wanted["ci"] is None:
            options = [Option.of(Change("sorbed", UNKNOWN))]
            kind = "no ci in time" if self.in_time and not lacks_ce else "no ci"
        elif "sorbed" in wanted and wanted["sorbed"] is None and not self.extracted:
            kind = "no ci"
        elif len(ce) > 1 and "ce" in wanted:
            is_apart = any(change.key == "by" for change in more)
            other = [use_columns(table, "ce", ce)] + ([] if is_apart else [self._each_column()])
            options, kind = [Option.of(*other)], "no ce, apart" if is_apart else "no ce, together"
        self.has |= set(wanted) & {"sorbed"}
        yield self._ask(kind, wanted, more, options)

    def _balancing_columns(self) -> dict[str, Change | None]:
        """Ci and ce, if both are missing and two columns balance with the sorbed amount."""
        if self.extracted or not self.has.isdisjoint({"ci", "ce"}):
            return {}
        for sorbed in (
            self.applied.columns("sorbed") or amounts_per_mass(self.table, self.unknown)[1]
        ):
            if pair := offers.balancing_pair(self.table, self._without(sorbed), sorbed):
                roles = zip(("ci", "ce"), pair, strict=True)
                return {role: use_columns(self.table, role, [column]) for role, column in roles}
        return {}

    def _without(self, column: str | None) -> list[str]:
        return [other for other in self.unknown if other != column]

    def _ci_or_sorbed(self, ce: Sequence[str]) -> tuple[str, Change | None, list[Change]]:
        """Which of the two to ask for, what there is evidence for, and any unit that it needs."""
        table = self.table
        doses, amounts = amounts_per_mass(table, self.unknown)
        doses = [column for column in doses if rises_with(table, column, ce)]
        is_weighed = not self.has.isdisjoint(DOSE)
        if doses and not self.extracted:
            return "ci", use_columns(table, "ci", doses[:1]), []
        if not self.extracted and (by_amount := self._ci_from_amount()):
            return "ci", by_amount[0], [by_amount[1]]
        if self.in_time and ce and not amounts and not self.extracted:
            return "ci", self._ci_at_start(), []
        # By its unit it may as well be the dose, which is what a mass and a volume are for.
        if len(amounts) == 1 and not (is_weighed or offers.looks_set(table, amounts[0])):
            return "sorbed", use_columns(table, "sorbed", amounts), []
        numbers = measured(table, [c for c in self.unknown if c not in ce])
        is_pair = len(numbers) + len(ce) <= 2 and not is_weighed and not self.request.roles
        return ("sorbed" if self.extracted or is_pair else "ci"), None, []

    def _ci_at_start(self) -> Change | None:
        """The concentration at time 0, if the table has just one."""
        time, ce = self.applied.quantities.get("time"), self.applied.quantities.get("ce")
        if time is None or ce is None or ce.unit is None:
            return None
        at_start = np.unique(ce.values[time.values[:, 0] == 0])
        if len(at_start) != 1 or not at_start[0] > 0:
            return None
        return Change("ci", f"{at_start[0]:.12g} {ce.unit.name}")

    def _amount_and_volume(self) -> tuple[str, str, str] | None:
        """The solute added and the volume, as a formula has them, and the unit of their ratio."""
        added, volume = offers.amount_added(self.table, self.unknown), self._term("volume")
        unit = self.table.header(added).unit if added else None
        if not added or not unit or not volume:
            return None
        return in_formula(self.table, added), volume[0], f"{unit.name}/{volume[1]}"

    def _term(self, role: str) -> tuple[str, str] | None:
        """A quantity as a formula would have it, and its unit."""
        quantity = self.applied.recipe.quantities.get(role)
        if quantity is None or not quantity.unit:
            return None
        if quantity.value is not None:
            return f"{quantity.value:.12g}", quantity.unit
        if len(quantity.columns) != 1:
            return None
        return in_formula(self.table, quantity.columns[0]), quantity.unit

    def _ci_from_amount(self) -> tuple[Change, Change] | None:
        if (found := self._amount_and_volume()) is None or not parse_unit(found[2]):
            return None
        added, volume, unit = found
        return Change("ci", f"={added} / {volume}"), Change("unit", unit, target="ci")

    def _ce_by_formula(self, wanted: dict[str, Change | None], more: list[Change]) -> Doubt | None:
        """The doubt, if the file has what ce is worked out from."""
        table = self.table
        signals = [
            c for c in measured(table, self.unknown) if header_of(table, c).mentions("signal")
        ]
        if signals:
            wanted["ce"] = Change("ce", f"={UNKNOWN} * {in_formula(table, signals[0])}")
            more = [*more, Change("unit", UNKNOWN, target="ce")]
            return self._ask("no calibration", wanted, more, name=table.names[signals[0]])
        if from_ci := self._ce_from_decrease():
            name, wanted["ce"], ci_unit = from_ci
            return self._ask("ce from decrease", wanted, [*more, ci_unit], name=name)
        found, sorbed, mass = self._amount_and_volume(), self._term("sorbed"), self._term("mass")
        if not (found and sorbed and mass and parse_unit(found[2])):
            return None
        added, volume, unit = found
        change = factor(f"({sorbed[1]})*{mass[1]}", unit.partition("/")[0])
        if not change:
            return None
        times = "" if change == 1 else f" * {change:.12g}"
        wanted["ce"] = Change("ce", f"=({added} - {sorbed[0]} * {mass[0]}{times}) / {volume}")
        return self._ask("ce by difference", wanted, [*more, Change("unit", unit, target="ce")])

    def _ce_from_decrease(self) -> tuple[str, Change, Change] | None:
        """The header of the one column that says how much left the solution; ce and its unit."""
        table, ci, found = self.table, self._term("ci"), []
        for column in self.unknown:
            header, term = header_of(table, column), in_formula(table, column)
            if not (
                ci and header.unit and offers.is_decrease(header) and table.has_numbers(column)
            ):
                continue
            if header.unit.name == "%" and not header.mentions("uncertainty"):
                found.append((header.text, f"={ci[0]} * (1 - {term} / 100)"))
            elif header.unit.name == ci[1] and not header.mentions("uncertainty"):
                found.append((header.text, f"={ci[0]} - {term}"))
        if not ci or len(found) != 1:
            return None
        name, formula = found[0]
        return name, Change("ce", formula), Change("unit", ci[1], target="ce")

    # ---- Mass and volume

    def _dose(self) -> list[Doubt]:
        if has_dose(self.has) or self.extracted or not self.request.needs_dose:
            return []
        rests_on_x = "sorbed" in self.has and "ci" not in self.has
        if rests_on_x and self.request.roles.keys().isdisjoint(DOSE):
            return []
        missing = [role for role in ("mass", "volume") if role not in self.has]
        changes = offered_dose(self.table, self.free, missing)
        by_volume = [c for c in self.table.letters if offers.is_sorbent_volume(self.table, c)]
        if "mass" in missing and by_volume:
            changes["mass"] = Change("mass", f"={UNKNOWN} * {in_formula(self.table, by_volume[0])}")
            unit = self.table.header(by_volume[0]).unit
            # A density in g/mL is also one in mg/uL and in kg/L.
            mass_unit = {"uL": "mg", "L": "kg"}.get(unit.name if unit else "", "g")
            more = [Change("unit", mass_unit, target="mass")]
            name = self.table.names[by_volume[0]]
            return [self._ask("sorbent by volume", dict(changes), more, name=name)]
        ratio = Option.of(Change("mass_per_volume", UNKNOWN))
        # Beside a volume in mL, a mass without a unit will be the next question.
        known = self.applied.quantities
        bare = [role for role in ("mass", "volume") if role in known and not known[role].unit]
        is_open = not all(change.is_complete for change in changes.values())
        units = [Change("unit", UNKNOWN, target=role) for role in bare if is_open]
        return [self._ask("no dose", dict(changes), units, options=[ratio], missing=missing)]


def offered_dose(table: Table, free: Sequence[str], missing: Sequence[str]) -> dict[str, Change]:
    """For the `missing` mass or volume, or for M/V: the one column or value that has its unit."""
    found = {}
    for role, own in offers.dose_offers(table, free).items():
        if len(own) == 1:
            (offer,) = own
            found[role] = Change(
                role, name_of(table, offer) if isinstance(offer, str) else offer.text
            )
    if len(missing) == 2 and "mass_per_volume" in found and not found.keys() >= {*missing}:
        return {"mass_per_volume": found["mass_per_volume"]}
    return {role: found.get(role, Change(role, _UNKNOWN_DOSE[role])) for role in missing}


def _likeliest(table: Table, role: str, columns: Sequence[str]) -> str | None:
    """The one of `columns` that its header or its numbers single out."""
    headers = {column: header_of(table, column) for column in columns}
    tests = [lambda column: bool(headers[column].symbol)]
    if role == "ci":
        moving = varying(table, columns)
        tests = [moving.__contains__, lambda column: count_distinct(table, column) > 2, *tests]
    elif role == "mass":
        tests = [lambda column: headers[column].mentions("dry"), *tests]
    elif role == "volume":
        tests.append(lambda column: headers[column].mentions("poured", "solution"))
    for test in tests:
        columns = [column for column in columns if test(column)] or columns
    return columns[0] if len(columns) == 1 else None


# ---- Roles that were taken


def mistaken_roles(applied: AppliedTable) -> Iterator[Doubt]:
    table, ce = applied.table, applied.recipe.quantities.get("ce")
    if ce is None or not ce.columns or "ce" not in applied.recipe.guessed:
        return
    confirm = use_columns(table, "ce", ce.columns)
    following = table.letters[table.letters.index(ce.columns[-1]) + 1 :][:1]
    if following and _is_unheaded(applied, following[0]):
        replicates = use_columns(table, "ce", [*ce.columns, *following])
        yield Doubt.of(
            "no header after ce",
            Severity.STOPS,
            columns=following,
            options=[Option.of(replicates), Option.of(confirm)],
            proposal=[Change("ce", UNKNOWN)],
            name=table.names[ce.columns[-1]],
        )
    header = header_of(table, ce.columns[0])
    if header.mentions("signal") and not header.unit:
        calibrated = Change("ce", f"={UNKNOWN} * {in_formula(table, ce.columns[0])}")
        options = [Option.of(calibrated, Change("unit", UNKNOWN, target="ce")), Option.of(confirm)]
        yield Doubt.of(
            "signal as ce", Severity.GUESSED, columns=ce.columns, options=options, name=header.text
        )


def _is_unheaded(applied: AppliedTable, column: str) -> bool:
    """Whether it has numbers in most rows, but no header."""
    table = applied.table
    if table.names[column] or column in applied.recipe.ignore:
        return False
    return table.has_numbers(column) and bool(np.mean(table.cells(column) != "") > 0.5)
