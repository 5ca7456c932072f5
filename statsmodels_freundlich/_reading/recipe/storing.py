"""A recipe as TOML, and back. A recipe is only data: nothing in it is ever run."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ..._messages import suggestion
from ...exceptions import FileError
from .model import (
    FORMAT,
    LABEL_ROLES,
    MADE_RULES,
    QUANTITIES,
    Condition,
    Exclusion,
    MadeColumn,
    Quantity,
    Recipe,
    RowRule,
    TableRecipe,
)
from .ranges import CellRange

MAX_RECIPE_BYTES = 2_000_000
_OPENING = "A recipe for freundlich. Use it with: freundlich {} FILE --recipe THIS_FILE"
_FILE_KEYS = ("decimal", "encoding", "separator")


def recipe_to_data(recipe: Recipe) -> dict[str, Any]:
    """The recipe as plain dictionaries and lists, without the keys that say nothing."""
    data: dict[str, Any] = {"format": FORMAT, "extracted": recipe.extracted}
    data |= {key: getattr(recipe, key) for key in _FILE_KEYS}
    data["table"] = [_table_to_data(table) for table in recipe.tables]
    data["fit"] = {key: value for key, value in recipe.fit.items() if value is not None}
    return _without_defaults(data)


def recipe_to_toml(recipe: Recipe, comments: Sequence[str] = ()) -> str:
    """The text of a recipe. The `comments` stand at the top."""
    is_in_time = any("time" in table.quantities for table in recipe.tables)
    opening = _OPENING.format("kinetics" if is_in_time else "fit")
    lines = [_comment(line) for text in (opening, *comments) for line in text.splitlines()]
    data = recipe_to_data(recipe)
    tables, fit = data.pop("table", []), data.pop("fit", {})
    lines += _assignments(data)
    for table in tables:
        lines += ["", "[[table]]", *_assignments(table)]
    if fit:
        lines += ["", "[fit]", *_assignments(fit)]
    return "\n".join(lines) + "\n"


def recipe_from_toml(text: str) -> Recipe:
    try:
        data = tomlkit.parse(text.removeprefix("\ufeff")).unwrap()
    except (TOMLKitError, RecursionError) as error:
        raise FileError(
            f"The recipe is not valid TOML: {error}. Correct that line. Text needs straight "
            'quotes around it, as in unit = "mg/L".'
        ) from None
    return recipe_from_data(data)


def load_recipe(path: str | os.PathLike[str]) -> Recipe:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            content = file.read(MAX_RECIPE_BYTES + 1)
    except OSError as error:
        raise FileError(
            f"Cannot read the recipe {path}: {error.strerror}. Check the path."
        ) from None
    except (TypeError, ValueError):
        raise FileError("Give the recipe as the path of a .toml file.") from None
    if len(content) > MAX_RECIPE_BYTES:
        raise FileError(
            f"The recipe {path} has over {MAX_RECIPE_BYTES:,} bytes, which is the limit. "
            "Check that it is the right file."
        )
    try:
        is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        return recipe_from_toml(content.decode("utf-16" if is_utf16 else "utf-8"))
    except UnicodeDecodeError:
        raise FileError(f"The recipe {path} is not UTF-8 text. Save it as UTF-8.") from None


def recipe_from_data(data: Mapping[str, Any]) -> Recipe:
    """The inverse of `recipe_to_data`. Every key and every type is checked."""
    top = _Entries(data, "the recipe")
    number = top.take("format", int)
    if number is None:
        raise FileError(f"The recipe has no format number. Begin it with: format = {FORMAT}")
    if not 1 <= number <= FORMAT:
        raise FileError(
            f"The recipe has format {number}, but this version reads up to format {FORMAT}. "
            "Install a newer statsmodels-freundlich."
        )
    recipe = Recipe(
        tables=tuple(_table(entries) for entries in top.each("table")),
        extracted=bool(top.take("extracted", bool)),
        decimal=top.choice("decimal", (".", ",")),
        encoding=top.take("encoding", str),
        separator=top.take("separator", str),
        fit=top.take("fit", dict) or {},
    )
    top.finish()
    return recipe


# ---- Writing


def _comment(line: str) -> str:
    return "# " + "".join(sign if sign.isprintable() else " " for sign in line)


def _assignments(data: Mapping[str, Any]) -> list[str]:
    return [f"{tomlkit.key(key).as_string()} = {_toml(value)}" for key, value in data.items()]


def _toml(value: Any) -> str:
    """A value on one line, except that each entry of a list of entries has a line of its own."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_assignments(value)) + " }"
    if isinstance(value, list | tuple):
        parts = [_toml(part) for part in value]
        if len(value) > 1 and isinstance(value[0], Mapping):
            return "[\n" + "".join(f"    {part},\n" for part in parts) + "]"
        return "[" + ", ".join(parts) + "]"
    return tomlkit.item(value).as_string()


def _without_defaults(data: Mapping[str, Any]) -> dict[str, Any]:
    kept = {}
    for key, value in data.items():
        is_empty = isinstance(value, list | tuple | Mapping) and not value
        if value is None or value is False or is_empty or (key == "reason" and not value):
            continue
        kept[key] = list(value) if isinstance(value, tuple) else value
    return kept


def _table_to_data(table: TableRecipe) -> dict[str, Any]:
    headers = dict(table.headers)
    data: dict[str, Any] = {
        "sheet": table.sheet,
        "range": str(table.range),
        "header_rows": table.header_rows if table.header_rows != 1 else None,
        "stop_at_empty_row": table.stop_at_empty_row,
        "only": table.only,
        "labels": dict(table.labels),
        "by": table.by,
    }
    for role, quantity in table.quantities.items():
        data[role] = _quantity_to_data(quantity, headers)
    data |= table.label_roles
    data |= {
        "ignore": table.ignore,
        "fill_down": table.fill_down,
        "where": [_condition_to_data(condition) for condition in table.where],
    }
    for key in ("made", "never_fill", "skip", "exclude"):
        data[key] = [_without_defaults(asdict(entry)) for entry in getattr(table, key)]
    data |= {
        "chosen_on": table.chosen_on,
        "headers": headers,
        "expect": dict(table.expect),
        "names": dict(table.names),
        "guessed": table.guessed,
    }
    return _without_defaults(data)


def _quantity_to_data(quantity: Quantity, headers: dict[str, str]) -> dict[str, Any]:
    """The header of a single column is moved out of `headers`, to stand beside its letter."""
    data: dict[str, Any] = {}
    if len(quantity.columns) == 1:
        (column,) = quantity.columns
        data = {"column": column, "header": headers.pop(column, None)}
    elif quantity.columns:
        data = {"column": quantity.columns}
    elif quantity.formulas:
        data = {"formula": quantity.formulas if quantity.formulas[1:] else quantity.formulas[0]}
    data |= {"value": quantity.value, "recovered": quantity.recovered, "unit": quantity.unit}
    return _without_defaults(data)


def _condition_to_data(condition: Condition) -> dict[str, Any]:
    return {"column": condition.column, "drop" if condition.drop else "keep": [*condition.values]}


# ---- Reading

_KIND_NAMES = {
    str: "text in quotes",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    dict: "entries in { }",
}


class _Entries:
    """The keys of one part of a recipe. A key that nobody asks for is a mistake."""

    def __init__(self, data: Mapping[str, Any], place: str) -> None:
        self.data, self.place = data, place
        self.known: list[str] = []

    def fault(self, text: str) -> FileError:
        return FileError(f"In {self.place}, {text}")

    def _checked(self, key: str, value: Any, kind: type) -> Any:
        if kind is float and type(value) is int and abs(value) < 1e300:
            value = float(value)
        is_infinite = isinstance(value, float) and not math.isfinite(value)
        if is_infinite or type(value) is not kind:
            raise self.fault(f"{key} must be {_KIND_NAMES[kind]}, and not {str(value)[:60]!r}.")
        return value

    def take(self, key: str, kind: type) -> Any:
        self.known.append(key)
        return self._checked(key, self.data[key], kind) if key in self.data else None

    def need(self, key: str, kind: type) -> Any:
        if key not in self.data:
            raise self.fault(f"the key {key!r} is missing. Add it, or check its spelling.")
        return self.take(key, kind)

    def choice(self, key: str, choices: Sequence[str]) -> Any:
        value = self.take(key, str)
        if value is not None and value not in choices:
            raise self.fault(f"{key} cannot be {value!r}. {suggestion(value, choices)}")
        return value

    def several(self, key: str, kind: type = str) -> tuple[Any, ...]:
        """A list, for which a single value will do. A number will do for a text."""
        self.known.append(key)
        given = self.data.get(key, [])
        values = given if isinstance(given, list) else [given]
        if kind is str:
            values = [str(value) if type(value) in (int, float) else value for value in values]
        return tuple(self._checked(key, value, kind) for value in values)

    def texts(self, key: str) -> dict[str, str]:
        texts = {}
        for name, value in (self.take(key, dict) or {}).items():
            text = str(value) if type(value) in (int, float) else value
            texts[name] = self._checked(f"{key}.{name}", text, str)
        return texts

    def each(self, key: str) -> list["_Entries"]:
        parts = enumerate(self.several(key, dict), 1)
        return [_Entries(part, f"{key} {number} of {self.place}") for number, part in parts]

    def finish(self) -> None:
        for key in self.data:
            if key not in self.known:
                raise self.fault(f"there is no key {key!r}. {suggestion(key, self.known)}")


def _table(entries: _Entries) -> TableRecipe:
    headers = entries.texts("headers")
    quantities = {}
    for role in QUANTITIES:
        if (data := entries.take(role, dict)) is not None:
            quantities[role] = _quantity(_Entries(data, f"{role} of {entries.place}"), headers)
    label_roles = {role: entries.take(role, str) for role in LABEL_ROLES}
    header_rows = entries.take("header_rows", int)
    if header_rows is not None and header_rows < 1:
        raise entries.fault("header_rows must be at least 1.")
    table = TableRecipe(
        range=CellRange.parse(entries.need("range", str)),
        sheet=entries.take("sheet", str),
        header_rows=header_rows or 1,
        stop_at_empty_row=bool(entries.take("stop_at_empty_row", bool)),
        only=entries.several("only"),
        headers=headers,
        expect=entries.texts("expect"),
        names=entries.texts("names"),
        labels=entries.texts("labels"),
        made=tuple(_made_column(each) for each in entries.each("made")),
        by=entries.several("by"),
        quantities=quantities,
        label_roles={role: column for role, column in label_roles.items() if column},
        ignore=entries.several("ignore"),
        fill_down=entries.several("fill_down"),
        never_fill=tuple(_row_rule(each) for each in entries.each("never_fill")),
        skip=tuple(_row_rule(each) for each in entries.each("skip")),
        where=tuple(_condition(each) for each in entries.each("where")),
        exclude=tuple(_exclusion(each) for each in entries.each("exclude")),
        chosen_on=entries.take("chosen_on", str),
        guessed=entries.several("guessed"),
    )
    entries.finish()
    return table


def _quantity(entries: _Entries, headers: dict[str, str]) -> Quantity:
    """The header that it states is added to `headers`."""
    quantity = Quantity(
        columns=entries.several("column"),
        formulas=entries.several("formula"),
        value=entries.take("value", float),
        recovered=bool(entries.take("recovered", bool)),
        unit=entries.take("unit", str),
    )
    header = entries.take("header", str)
    entries.finish()
    sources = (quantity.columns, quantity.formulas, quantity.value is not None, quantity.recovered)
    if sum(map(bool, sources)) != 1:
        raise entries.fault("give exactly one of column, formula, value and recovered.")
    if header is not None:
        if len(quantity.columns) != 1:
            raise entries.fault("header goes with a single column. Put others under headers.")
        headers[quantity.columns[0]] = header
    return quantity


def _made_column(entries: _Entries) -> MadeColumn:
    entries.need("rule", str)
    made = MadeColumn(
        name=entries.need("name", str),
        rule=entries.choice("rule", MADE_RULES),
        columns=entries.several("columns"),
        values=entries.several("values", float),
        first=entries.take("first", str),
    )
    entries.finish()
    if made.rule != "series" and not made.columns:
        raise entries.fault("the key 'columns' is missing. Add it.")
    if made.rule == "nearest" and not made.values:
        raise entries.fault("the key 'values' is missing. Add it.")
    return made


def _row_rule(entries: _Entries) -> RowRule:
    rule = RowRule(
        column=entries.take("column", str),
        text=entries.take("text", str),
        row=entries.take("row", int),
        reason=entries.take("reason", str) or "",
    )
    entries.finish()
    by_text = rule.column is not None and rule.text is not None
    if by_text == (rule.row is not None):
        raise entries.fault("give either a row, or a column and a text.")
    return rule


def _condition(entries: _Entries) -> Condition:
    column = entries.need("column", str)
    keep, drop = entries.several("keep"), entries.several("drop")
    entries.finish()
    if bool(keep) == bool(drop):
        raise entries.fault("give either keep or drop, with a list of values.")
    return Condition(column=column, values=keep or drop, drop=bool(drop))


def _exclusion(entries: _Entries) -> Exclusion:
    exclusion = Exclusion(row=entries.need("row", int), reason=entries.take("reason", str) or "")
    entries.finish()
    return exclusion
