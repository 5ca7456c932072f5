"""Complete a draft with what only the numbers show: the isotherms, and what X adds."""

from dataclasses import replace

from ..clues.headers import header_of
from ..clues.isotherms import Search
from ..clues.roles import candidates
from ..clues.sorbed import MOST_LIKELY_RATIO, is_sorbed_amount, settled_units
from ..doubts.doubt import Doubt, Severity
from ..recipe.apply import AppliedTable
from ..recipe.balance import Balance, are_comparable
from ..recipe.editing import with_keys
from ..recipe.model import DOSE, Quantity, TableRecipe
from ..recipe.scales import concentration_unit, has_dose, typical


def with_plain_key(applied: AppliedTable) -> TableRecipe:
    """Add the column that tells the isotherms apart, if there is one plain choice."""
    recipe, search = applied.recipe, Search(applied)
    # Runs in time are told apart by a dose or a level, which have no usual name.
    is_in_time = "time" in applied.quantities
    if not (is_in_time or search.has_usual_name()):
        return recipe
    sure = search.run().sure
    if len(sure) != 1 or not (sure[0].is_plain or is_in_time):
        return recipe
    key = sure[0].candidate
    if key.is_made:
        made = with_keys(recipe, applied.table, [key.header.text])
        return replace(recipe, by=(*recipe.by, *made.by), made=made.made)
    return replace(recipe, by=(*recipe.by, key.column))


def with_carbon_unit(applied: AppliedTable, doubts: list[Doubt]) -> TableRecipe:
    recipe, carbon = applied.recipe, applied.quantities.get("organic_carbon")
    headers = [applied.table.header(column) for column in applied.columns("organic_carbon")]
    if carbon is None or carbon.unit or any(header.strange_unit for header in headers):
        return recipe
    most = carbon.values[carbon.values > 0].max(initial=0)
    if not (most <= 0.1 or 1 < most <= 100):
        doubts.append(Doubt.of("carbon in doubt", Severity.NOTE))
        return recipe.with_quantity("organic_carbon", None)
    unit = "%" if most > 1 else "fraction"
    doubts.append(Doubt.of("carbon assumed", Severity.NOTE, unit=unit))
    return _with_units(recipe, {"organic_carbon": unit})


def _with_units(recipe: TableRecipe, units: dict[str, str]) -> TableRecipe:
    changed = {role: replace(recipe.quantities[role], unit=unit) for role, unit in units.items()}
    return replace(recipe, quantities={**recipe.quantities, **changed})


def with_balance(applied: AppliedTable, doubts: list[Doubt]) -> TableRecipe:
    """Take what a sorbed amount beside ci adds: units that are missing, or a part of M/V."""
    recipe, known = applied.recipe, applied.quantities
    name = sorbed_name(applied)
    if not is_sorbed_amount(known, name, _is_named(applied)):
        return recipe.with_quantity("sorbed", None)
    balance = Balance(known, applied.isotherm)
    if has_dose(known):
        units = {role: unit.name for role, unit in settled_units(balance).items()}
        if units:
            found = [f"{role} in {unit}" for role, unit in units.items()]
            doubts.append(Doubt.of("units settled", Severity.NOTE, name=name, units=found))
        return _with_units(recipe, units)
    role = "volume" if "mass" in known else "mass" if "volume" in known else "mass_per_volume"
    if _has_dose_columns(applied, role) or not balance.is_steady():
        return recipe
    if role == "mass_per_volume" and known["sorbed"].unit is None:
        # Per kg, over 1.5 would be no slurry; and a q is by custom per gram.
        is_per_gram = typical(balance.recovered(role)) > MOST_LIKELY_RATIO or name[:1] in "qQ"
        quantity = Quantity(recovered=True, unit="g/L" if is_per_gram else "kg/L")
    elif all(known[own].unit for own in DOSE if own in known) and are_comparable(known):
        quantity = Quantity(recovered=True)
    else:
        return recipe
    recipe = recipe.with_quantity(role, quantity)
    return replace(recipe, guessed=(*recipe.guessed, role))


def _has_dose_columns(applied: AppliedTable, *roles: str) -> bool:
    """Whether several unused columns could give one of `roles`, so that the user must choose."""
    columns = [column for column in applied.other_columns if column in applied.table.letters]
    named = candidates(applied.table, columns)
    return any(len(named[role]) > 1 for role in roles)


def sorbed_name(applied: AppliedTable) -> str:
    columns = applied.recipe.quantities["sorbed"].columns
    return applied.table.names[columns[0]] if columns else "sorbed"


def _is_named(applied: AppliedTable) -> bool:
    """Whether the user, or its header, says that the column is the sorbed amount."""
    if "sorbed" not in applied.recipe.guessed:
        return True
    return header_of(applied.table, applied.columns("sorbed")[0]).role == "sorbed"


def can_stand_alone(applied: AppliedTable) -> bool:
    """Whether ce and X could be fitted without the ci and any M/V that is only recovered."""
    recipe = applied.recipe
    if not applied.sorbed_only_checks or "ci" not in recipe.guessed or not _is_named(applied):
        return False
    has_no_dose = all(own.recovered for role, own in recipe.quantities.items() if role in DOSE)
    has_no_dose = has_no_dose and not _has_dose_columns(applied, *DOSE)
    has_unit = any(applied.table.header(column).unit for column in applied.columns("sorbed"))
    return has_no_dose and has_unit == bool(concentration_unit(applied.quantities))


def without_ci(applied: AppliedTable, doubts: list[Doubt]) -> TableRecipe:
    recipe = applied.recipe
    doubts.append(Doubt.of("fitted alone", Severity.NOTE, name=sorbed_name(applied)))
    if (unit := concentration_unit(applied.quantities)) and not applied.quantities["ce"].unit:
        recipe = _with_units(recipe, {"ce": unit.name})
    for role in ("ci", "nominal", *DOSE):
        recipe = recipe.with_quantity(role, None)
    label_roles = {
        role: column for role, column in recipe.label_roles.items() if role != "solution"
    }
    return replace(recipe, label_roles=label_roles)
