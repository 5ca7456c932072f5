"""Show how a file is read: its tables, what each column is used for, and every doubt."""

import argparse
import json
import os
import textwrap
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from .._messages import count, listing
from .._output.files import write_whole
from .._reading.doubts.doubt import Doubt
from .._reading.doubts.wording import message, option_label, statement, typed
from .._reading.question import advice, column_table, look_ahead
from .._reading.reading import Reading
from .._reading.recipe.frame import exclusion_remark, source_text
from .._reading.recipe.storing import recipe_to_data, recipe_to_toml
from ..exceptions import InputError
from .console import print_data, tell
from .file_input import open_input

_WIDTH = 100


def run(options: argparse.Namespace) -> None:
    target = _target(options)
    reading = open_input(options)
    if options.format == "json":
        print_data(json.dumps(_as_data(reading), ensure_ascii=False, indent=2, default=str) + "\n")
    else:
        print("\n".join(_as_lines(reading, options)))
    if target is not None:
        doubts = [statement(doubt) for doubt in reading.doubts if not doubt.is_note]
        comments = [line for text in doubts for line in _wrapped(f"In doubt: {text}", "")]
        recipe = reading.recipe
        if options.temperature:  # or a fit from this recipe would mix the temperatures
            recipe = replace(recipe, fit={**recipe.fit, "temperature": options.temperature})
        write_whole({target: recipe_to_toml(recipe, comments).encode(errors="replace")})
        rest = " Settle what is in doubt before you fit with it." if doubts else ""
        tell(f"Wrote the recipe {options.out}.{rest}")


def _target(options: argparse.Namespace) -> Path | None:
    if options.out is None:
        return None
    target = Path(os.path.expanduser(options.out))
    if target.suffix.lower() != ".toml":
        raise InputError(
            f"inspect writes a recipe, so --out must end in .toml, and not {options.out}."
        )
    if target.exists() and os.path.exists(options.file) and target.samefile(options.file):
        raise InputError(f"{options.out} is the file that is being read. Give --out another name.")
    return target


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _as_lines(reading: Reading, options: argparse.Namespace) -> Iterator[str]:
    yield f"{reading.name}: {count(len(reading.recipe.tables), 'table')}"
    for number in range(len(reading.recipe.tables)):
        yield ""
        yield from _table_lines(reading, number)
    notes = [message(doubt) for doubt in reading.doubts if doubt.is_note]
    if notes:
        yield ""
    for text in notes:
        yield from _wrapped(f"Note: {text}", "      ")
    outlook = look_ahead(reading)
    for number, doubt in enumerate(outlook.doubts, 1):
        yield ""
        yield from _doubt_lines(doubt, number)
    yield ""
    if reading.origins is None:
        yield "The file cannot be fitted until the questions above are answered."
        yield from advice(outlook, reading.request, options.arguments, with_columns=False)
    else:
        tubes = count(len(reading.origins), "tube")
        yield f"{tubes} can be read. " + (
            "Check the warnings." if outlook.doubts else "Nothing is in doubt."
        )


def _table_lines(reading: Reading, number: int) -> Iterator[str]:
    recipe = reading.recipe.tables[number]
    place = f"cells {recipe.range}" + (f" of sheet {recipe.sheet!r}" if recipe.sheet else "")
    labels = "".join(f", {name} = {label}" for name, label in recipe.labels.items())
    yield f"Table {number + 1}: {place}{labels}"
    if number not in reading.tables:
        return
    yield from column_table(reading, number, with_roles=True)
    applied = reading.tables[number]
    for role, quantity in recipe.quantities.items():
        if not quantity.columns:
            yield f"  {role}: {source_text(applied, role)}"
    size = count(len(applied.table), "row")
    if applied.keys and len(applied.table):
        names = listing([repr(applied.table.names.get(key, key)) for key in applied.keys])
        size += f", in {count(applied.isotherm.max() + 1, 'group')} by {names}"
    yield f"  {size}"
    for exclusion in recipe.exclude:
        yield f"  Row {exclusion.row} is {exclusion_remark(exclusion.reason)}."


def _doubt_lines(doubt: Doubt, number: int) -> Iterator[str]:
    text = statement(doubt) if doubt.options else message(doubt)
    yield from _wrapped(f"{number}. {'Question' if doubt.stops else 'Warning'}: {text}", "   ")
    for option in doubt.options:
        yield f"   - {option_label(option)}:"
        yield f"         {typed(option.changes)}"


def _as_data(reading: Reading) -> dict[str, Any]:
    tables = []
    for number, recipe in enumerate(reading.recipe.tables):
        left_out = reading.left_out(number).items()
        table = {
            "sheet": recipe.sheet,
            "range": str(recipe.range),
            "columns": [asdict(use) for use in reading.columns(number)],
            "left_out": [{"row": row, "reason": reason} for row, reason in left_out],
        }
        tables.append(table)
    return {
        "file": reading.name,
        "sha256": reading.sha256,
        "can_be_fitted": not reading.stops,
        "recipe": recipe_to_data(reading.recipe),
        "tables": tables,
        "doubts": [_doubt_data(doubt) for doubt in reading.doubts],
    }


def _doubt_data(doubt: Doubt) -> dict[str, Any]:
    options = []
    for option in doubt.options:
        changes = [asdict(change) for change in option.changes]
        options.append(
            {"label": option_label(option), "flags": typed(option.changes), "changes": changes}
        )
    return {
        "kind": doubt.kind,
        "severity": "question" if doubt.stops else "note" if doubt.is_note else "warning",
        "message": message(doubt),
        "tables": doubt.tables,
        "columns": doubt.columns,
        "rows": doubt.rows,
        "options": options,
    }
