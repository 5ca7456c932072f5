"""What a recipe holds.

A column is referred to by its letter. A label, or a column that the recipe makes, is referred to
by its name. docs/files.md explains every key for those who edit a recipe by hand.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from .ranges import CellRange

#: The number of the stored format. A release must open every earlier one.
FORMAT = 1

#: The quantities of a tube, in the order of their columns among the tubes.
ROLES = ("ci", "ce", "sorbed", "mass", "volume", "mass_per_volume", "nominal", "organic_carbon")
#: Quantities that are read only when they are asked for.
CONDITIONS = ("time", "temperature")
QUANTITIES = (*ROLES, *CONDITIONS)
#: The quantities that give M/V.
DOSE = ("mass", "volume", "mass_per_volume")
#: In place of a column, a time or a temperature may be read from the name of the sheet.
SHEET = "sheet"
#: Columns of labels that the fit itself uses.
LABEL_ROLES = ("level", "solution")


@dataclass(frozen=True)
class Quantity:
    """Where the numbers of one role come from: exactly one of the first four fields says so."""

    #: Several columns, or several formulas, are replicates side by side.
    columns: tuple[str, ...] = ()
    formulas: tuple[str, ...] = ()
    #: One value for all tubes.
    value: float | None = None
    #: It is worked out for each isotherm from ci, ce and the sorbed amount.
    recovered: bool = False
    unit: str | None = None


@dataclass(frozen=True)
class Condition:
    """Keep the rows whose column has one of the values, or else drop them."""

    column: str
    values: tuple[str, ...]
    drop: bool = False


@dataclass(frozen=True)
class RowRule:
    """The rows that have a text in a column, or else the one row with a number."""

    column: str | None = None
    text: str | None = None
    row: int | None = None
    reason: str = ""


@dataclass(frozen=True)
class Exclusion:
    """A tube that is listed with its reason, but is not fitted."""

    row: int
    reason: str = ""


@dataclass(frozen=True)
class MadeColumn:
    """Labels that the file holds, but not as a column of their own."""

    name: str
    #: One of `MADE_RULES`.
    rule: str
    columns: tuple[str, ...] = ()
    #: For "nearest": the values that were aimed at.
    values: tuple[float, ...] = ()
    #: For "captions": the cell with the first caption, if that stands above the header.
    first: str | None = None


MADE_RULES = ("captions", "without number", "nearest", "series")


@dataclass(frozen=True)
class TableRecipe:
    """One table: where it is, which rows are tubes, and what its columns mean."""

    range: CellRange
    sheet: str | None = None
    header_rows: int = 1
    stop_at_empty_row: bool = False
    #: The columns of the range that belong to this table, if not all do.
    only: tuple[str, ...] = ()
    #: What the header of a column, and any other cell, must read for the recipe to apply.
    headers: Mapping[str, str] = field(default_factory=dict)
    expect: Mapping[str, str] = field(default_factory=dict)
    #: Names for the columns whose header does not serve as one.
    names: Mapping[str, str] = field(default_factory=dict)
    #: Labels for all rows. Like the columns in `by`, they tell isotherms apart.
    labels: Mapping[str, str] = field(default_factory=dict)
    made: tuple[MadeColumn, ...] = ()
    by: tuple[str, ...] = ()
    #: By role. Beside ci, a sorbed amount only checks the mass balance.
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    #: The column for each of `LABEL_ROLES` that has one.
    label_roles: Mapping[str, str] = field(default_factory=dict)
    ignore: tuple[str, ...] = ()
    #: Columns that are written once for each block of rows, and the rows that take no number
    #: from their block, such as blanks.
    fill_down: tuple[str, ...] = ()
    never_fill: tuple[RowRule, ...] = ()
    #: Rows that are not tubes.
    skip: tuple[RowRule, ...] = ()
    where: tuple[Condition, ...] = ()
    exclude: tuple[Exclusion, ...] = ()
    #: A fingerprint of the cells on which rows were chosen by their numbers.
    chosen_on: str | None = None
    #: The roles, and "by", that were guessed. They are checked more strictly than a person's word.
    guessed: tuple[str, ...] = ()

    def with_quantity(self, role: str, quantity: Quantity | None) -> "TableRecipe":
        """A copy in which `role` has this source, or none."""
        changed = {**self.quantities, role: quantity}
        quantities = {name: own for name in QUANTITIES if (own := changed.get(name)) is not None}
        guessed = tuple(name for name in self.guessed if name != role)
        return replace(self, quantities=quantities, guessed=guessed)


@dataclass(frozen=True)
class Recipe:
    """All that it takes to repeat a run."""

    tables: tuple[TableRecipe, ...] = ()
    #: The sorbed amount was measured, so it is fitted with ce alone.
    extracted: bool = False
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    #: The settings of the fit that were given, keyed by the flag's name with underscores.
    fit: Mapping[str, Any] = field(default_factory=dict)
