"""Make columns of labels that the file holds in another form."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._typing import Floats, Ints, Mask
from ..formats.grids import Cells
from ..numbers import comma_floats, plain_floats, stands_for_number
from ..text import clean, where_cells
from .model import MadeColumn
from .scales import Design
from .table import Table, text_at

# The names that `--by` knows: the count of runs through the levels, Loam for Loam-1, 4 for 4.05.
SERIES, STEM, ROUNDED = "series number", "{} without number", "{} rounded"
ENDING_NUMBER = re.compile(r"(?<=\w)(?:[-_ /#]+\d[\d.]*[a-zA-Z]?)+$|(?<=[^\W\d])\.?\d+[a-zA-Z]?$")


def made_column_called(name: str, table: Table) -> MadeColumn | None:
    """The column that one of the names above stands for."""
    if name == SERIES:
        return MadeColumn(name=SERIES, rule="series")
    for template in (STEM, ROUNDED):
        ending = template.format("")
        found = table.matching(name[: -len(ending)]) if name.lower().endswith(ending) else []
        if len(found) != 1:
            continue
        own_name = template.format(table.names[found[0]])
        if template == STEM:
            return MadeColumn(name=own_name, rule="without number", columns=(found[0],))
        if values := aimed_values(table.cells(found[0])):
            return MadeColumn(name=own_name, rule="nearest", columns=(found[0],), values=values)
    return None


def caption_texts(table: Table, columns: Sequence[str]) -> Cells:
    """For each row, the words that stand alone in it, in one of `columns`; else ""."""
    filled = np.zeros(len(table), int)
    for column in {*table.letters, *columns}:
        filled += table.cells(column) != ""
    alone = np.flatnonzero(filled == 1)
    texts = np.full(len(table), "", object)
    for column in columns:
        cells = table.cells(column)[alone]
        is_worded = where_cells(cells, lambda cell: clean(cell) and not stands_for_number(cell))
        texts[alone[is_worded]] = cells[is_worded]
    return texts


def captions(table: Table, made: MadeColumn) -> tuple[Cells, Mask]:
    """The caption above each row, and the rows that are captions."""
    texts = caption_texts(table, made.columns)
    is_caption = texts != ""
    first = text_at(table.grid, made.first) if made.first else ""
    labels = np.array([first, *texts[is_caption]], object)
    return labels[is_caption.cumsum()], is_caption


def without_numbers(cells: Cells) -> Cells:
    codes, names = pd.factorize(cells)
    return np.array([ENDING_NUMBER.sub("", clean(name)[:80]) for name in names], object)[codes]


def _floats(cells: Cells) -> Floats | None:
    numbers = plain_floats(cells)
    return comma_floats(cells) if numbers is None else numbers


def nearest_values(cells: Cells, values: Sequence[float]) -> Cells:
    """A cell that is no number stays as it is."""
    texts = pd.Series(cells, dtype=object).map(clean).str.replace(",", ".")
    numbers = np.array(pd.to_numeric(texts, errors="coerce"), float)
    nearest = np.abs(numbers[:, None] - np.array(values)).argmin(axis=1)
    return np.where(np.isfinite(numbers), np.array(values, object)[nearest], cells)


def aimed_values(cells: Cells) -> tuple[float, ...]:
    """The values that were aimed at, if the numbers are readings close about a few."""
    if (numbers := _floats(cells)) is None:
        return ()
    values, counts = np.unique(numbers[np.isfinite(numbers)], return_counts=True)
    widest_gaps = np.argsort(-np.diff(values)) + 1
    for clusters in range(min(len(values) * 2 // 3, 10), 1, -1):
        starts = np.r_[0, np.sort(widest_gaps[: clusters - 1])]
        low, high = values[starts], np.maximum.reduceat(values, starts)
        gaps, widths = low[1:] - high[:-1], high - low
        are_apart = (gaps > 1.5 * np.maximum(widths[1:], widths[:-1])).all()
        are_readings = np.add.reduceat(counts, starts).min() > 2 and counts.min() < 3
        if are_apart and are_readings and (widths < 0.3 * high).all():
            digits = -int(np.floor(np.log10(gaps.min() / 4)))
            return tuple(((low + high) / 2).round(digits).tolist())
    return ()


def series_numbers(design: Design, isotherm: Ints, rows: Ints, headers_again: Ints) -> Ints:
    """Count, in each isotherm, how often the header or the first level has come again."""
    dosed = np.flatnonzero(design.dosed)
    own, levels = isotherm[dosed], design.levels[dosed]
    if design.was_set:
        first = pd.Series(levels).groupby(own).transform("first").to_numpy()
        at_first = np.abs(levels - first) <= 0.05 * first
        begins = at_first[1:] & ~at_first[:-1]
    else:
        begins = _falls_back(levels)
    again = np.zeros(len(rows), bool)
    again[dosed[1:]] = begins & (np.diff(own) == 0)
    headed = (np.diff(headers_again.searchsorted(rows)) > 0) & (np.diff(isotherm) == 0)
    if headed.any():
        again = np.r_[False, headed]
    return pd.Series(again).groupby(isotherm).cumsum().to_numpy() + 1


def _falls_back(ce: Floats) -> Mask:
    """For each step between tubes, whether it undoes most of the run of ce on either side."""
    steps = np.diff(np.log(np.abs(ce) + 1e-300))
    found = np.zeros(len(steps), bool)
    if len(steps) < 7:
        return found
    steps *= np.sign(np.median(steps))
    for place in np.flatnonzero(steps[3:-3] < -np.log(2)) + 3:
        before, after = steps[place - 3 : place], steps[place + 1 : place + 4]
        rises = min(before.min(), after.min()) > -0.2 and min(before.sum(), after.sum()) > 0
        found[place] = rises and -steps[place] > 0.8 * before.sum()
    return found
