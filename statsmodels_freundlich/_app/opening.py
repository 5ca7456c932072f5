"""Start a piece of work from the content of a file, with or without a recipe."""

import io
import re

from .._reading.cells import load_cells
from .._reading.reading import Reading, read_cells
from .._reading.recipe.model import Recipe
from .._reading.recipe.request import Change, Request
from .._reading.recipe.storing import recipe_from_toml
from ..exceptions import FileError
from .analyses import analysis_of
from .tabs import Work

#: The name of cells that were pasted. page.js gives it.
PASTED = "pasted.txt"
_LONGEST_NAME = 200
_NO_ROW_EXCLUDED = (
    "The recipe excludes rows that were chosen on other data. They were not excluded here."
)


def open_work(
    content: bytes, name: str, recipe: Recipe | None = None, is_saved: bool = True
) -> Work:
    """`name` is only ever shown: nothing is looked up by it."""
    name = re.split(r"[/\\]", name)[-1][-_LONGEST_NAME:] or "tubes"
    given = recipe or Recipe()
    analysis_of(given).settings(given.fit)
    cells = load_cells(
        io.BytesIO(content), name=name, usual_encoding=given.encoding, separator=given.separator
    )
    reading, remark = read_cells(cells, request=Request(needs_dose=True), recipe=recipe), ""
    if recipe is None:
        reading = _in_time_if_kinetics(reading)
    elif reading.stops and any(table.exclude for table in recipe.tables):
        with_all_rows = read_cells(cells, Request(needs_dose=True, exclude=()), recipe=recipe)
        if not with_all_rows.stops:
            reading, remark = with_all_rows, _NO_ROW_EXCLUDED
    fit = {**analysis_of(reading.recipe).defaults, **given.fit}
    return Work(reading=reading, fit=fit, content=content, is_saved=is_saved, remark=remark)


def _in_time_if_kinetics(reading: Reading) -> Reading:
    """Where the command line would send the user to its other command, the page just goes on."""
    for doubt in reading.doubts:
        if doubt.kind == "looks like kinetics":
            return reading.changed([Change("time", f"={doubt.columns[0]}")])
    return reading


def uploaded_recipe(content: bytes) -> Recipe:
    try:
        return recipe_from_toml(content.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise FileError("This file is no recipe. Choose a .toml file that you saved.") from None
