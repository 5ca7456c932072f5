"""Give each role the column whose header names it. What is unclear is left for the doubts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..clues.headers import header_of
from ..clues.offers import stated_dose, stated_values
from ..clues.roles import amounts_per_mass, candidates, choose, free_columns
from ..doubts.doubt import Doubt, Severity
from ..recipe.editing import from_columns
from ..recipe.model import CONDITIONS, DOSE, Quantity, TableRecipe
from ..recipe.request import Request
from ..recipe.scales import has_dose
from ..recipe.table import Table, text_at


class RoleGuesser:
    def __init__(
        self,
        recipe: TableRecipe,
        table: Table,
        request: Request,
        placed: Mapping[str, tuple[str, ...]],
        doubts: list[Doubt],
    ) -> None:
        """`recipe` has the roles that the user named."""
        self.recipe, self.table, self.request = recipe, table, request
        self.placed, self.doubts = placed, doubts
        self.free = free_columns(recipe, table)
        self.candidates = candidates(table, self.free, in_time=request.wants("time"))
        for role, columns in placed.items():
            if own := [c for c in columns if c in self.free and table.has_numbers(c)]:
                self.candidates[role] = own
        for role in request.roles.keys() & self.candidates.keys():
            if request.roles[role] is None:
                self.candidates[role] = []

    def _has(self, role: str) -> bool:
        return role in self.recipe.quantities

    def _take(self, role: str, columns: Sequence[str]) -> None:
        recipe = self.recipe.with_quantity(role, from_columns(self.table, role, columns))
        self.recipe = replace(recipe, guessed=(*recipe.guessed, role))

    def _recognise(self, role: str, among: str | None = None) -> bool:
        """Whether the file has a column for `role`, even if it is unclear which."""
        columns = self.candidates[among or role]
        if self._has(role) or not columns:
            return self._has(role)
        if tuple(columns) == self.placed.get(among or role):
            self._take(role, columns)
            return True
        ce = self.recipe.quantities.get("ce")
        choice = choose(self.table, role, columns, ce.columns if ce else self.candidates["ci"])
        if choice.columns:
            self._take(role, choice.columns)
        for column, reason in choice.passed_over.items():
            taken, other = self.table.names[choice.columns[0]], self.table.names[column]
            kind = f"passed over: {reason}"
            self.doubts.append(Doubt.of(kind, Severity.NOTE, role=role, taken=taken, other=other))
        return True

    def guess(self) -> TableRecipe:
        for role in self.request.wanted:
            self._recognise(role)
        has_ce, has_ci = self._recognise("ce"), self._has("ci")
        if self.request.wants("time") and not has_ce and not self.candidates["ce"]:
            if self._offers_dose() and not self.request.extracted:
                self._recognise("ci")  # with M/V and the amount, it makes a balance
            self._recognise("sorbed")  # a series in time needs no more than that
        if not self.request.extracted and not self._has("sorbed"):
            has_ci = self._recognise("ci")
            if not has_ci and (has_ci := self._recognise("ci", among="nominal")):
                self.candidates["nominal"] = []
        if not has_ci:
            self._recognise("sorbed")
        if not self.request.extracted:
            self._recognise("nominal")
            self._recognise_dose()
        if len(self.candidates["organic_carbon"]) > 1 and not self._has("organic_carbon"):
            self.doubts.append(Doubt.of("several carbons", Severity.NOTE))
        else:
            self._recognise("organic_carbon")
        self._add_sorbed_amount()
        self._drop_half_a_dose(has_ci)
        return self.recipe

    def _offers_dose(self) -> bool:
        return has_dose([role for role in DOSE if self._has(role) or self.candidates[role]])

    def _recognise_dose(self) -> None:
        is_weighed = self._has("mass") or self._has("volume")
        is_weighed = is_weighed or bool(self.candidates["mass"] and self.candidates["volume"])
        if self._has("mass_per_volume"):
            return
        if is_weighed or not self._recognise("mass_per_volume"):
            self._recognise("mass")
            self._recognise("volume")

    def _add_sorbed_amount(self) -> None:
        """Beside ci, to check the balance; or in an unknown word, if it is known to be there."""
        if self._has("sorbed") or "sorbed" in self.request.roles:
            return
        unknown = [column for column in self.free if not header_of(self.table, column).role]
        amounts = self.candidates["sorbed"] or amounts_per_mass(self.table, unknown)[1]
        if self._has("ci"):
            amounts = [c for c in amounts if not header_of(self.table, c).is_per_carbon]
            if amounts:
                choice = choose(self.table, "sorbed", amounts)
                self._take("sorbed", choice.columns or [choice.first])
        elif len(amounts) == 1 and self.request.extracted:
            self._take("sorbed", amounts)

    def _drop_half_a_dose(self, has_ci: bool) -> None:
        """A mass without a volume adds nothing to a fit of ce and X."""
        rests_on_x = self._has("sorbed") and not has_ci
        is_named = not self.request.roles.keys().isdisjoint(DOSE)
        is_unclear = any(len(self.candidates[role]) > 1 for role in DOSE)
        if is_named or is_unclear or has_dose(self.recipe.quantities):
            return
        if rests_on_x and self.request.needs_dose:
            for role in DOSE:
                self.recipe = self.recipe.with_quantity(role, None)


def choose_named(table: Table, role: str, columns: list[str]) -> tuple[str, ...]:
    return choose(table, role, columns).columns


def with_implied_units(recipe: TableRecipe, table: Table) -> TableRecipe:
    """Add the units that a name implies: foc is a fraction, and "solution:soil" is V/M."""
    quantities = dict(recipe.quantities)
    for role, quantity in recipe.quantities.items():
        if quantity.unit or len(quantity.columns) != 1 or role in CONDITIONS:
            continue
        header = header_of(table, quantity.columns[0])
        if header.written_unit:
            continue
        if "foc" in header.words:
            quantities[role] = replace(quantity, unit="fraction")
        elif role == "mass_per_volume" and header.is_volume_per_mass:
            quantities[role] = replace(quantity, unit="L/kg")
    return replace(recipe, quantities=quantities)


def with_own_dose(recipe: TableRecipe, table: Table, role: str, doubts: list[Doubt]) -> TableRecipe:
    """The recipe with the value for `role` that stands above this table."""
    if (stated := stated_dose(table, role)) is None:
        return recipe
    doubts.append(
        Doubt.of(
            "value from above", Severity.NOTE, role=role, text=stated.text, address=stated.address
        )
    )
    quantity = Quantity(value=stated.value, unit=stated.unit.name)
    return with_stated_values(recipe.with_quantity(role, quantity), table)


def with_stated_values(recipe: TableRecipe, table: Table) -> TableRecipe:
    """Tie a value to the cell above the table that states it, since next week's may differ."""
    values = {(own.value, own.unit) for own in recipe.quantities.values() if own.value is not None}
    expect = dict(recipe.expect)
    for stated in stated_values(table) if values else ():
        if (stated.value, stated.unit.name) in values:
            expect[stated.address] = text_at(table.grid, stated.address)
    return replace(recipe, expect=expect)
