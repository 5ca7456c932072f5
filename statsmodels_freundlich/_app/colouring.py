"""Colour the points of the plot by any column of the sheet."""

import numpy as np
import pandas as pd

from .._messages import label_text
from .._reading.recipe.table import numbers_or_labels
from .analyses import AnyStudy
from .plot import MARKERS

_SHEET = "sheet"


def colourings(study: AnyStudy) -> list[str]:
    """The headers of the sheet, and the labels that are no column, such as the sheet's name."""
    tables = study.reading.tables.values()
    headers = [each.whole.names[letter] for each in tables for letter in each.whole.letters]
    labels = [name for name in study.by if name in study.tubes]
    if study.reading.origins["sheet"].nunique() > 1:
        labels.append(_SHEET)
    return list(dict.fromkeys([*labels, *headers]))


def values_of(study: AnyStudy, name: str, tubes: pd.Series) -> pd.Series:
    """What a column holds for each of these tubes. They may stand in several tables."""
    if name in study.by:
        return study.tubes[name].iloc[tubes].reset_index(drop=True)
    origins = study.reading.origins.iloc[tubes].reset_index(drop=True)
    parts = []
    for place, own in origins.groupby("table"):
        table = study.reading.tables[place].whole
        for letter in table.letters:
            if table.names[letter] == name:
                by_row = numbers_or_labels(table.cells(letter)).set_axis(table.rows)
                parts.append(own["row"].map(by_row))
                break
    if parts:
        return pd.concat(parts).reindex(origins.index)
    return origins["sheet"] if name == _SHEET else pd.Series(np.nan, origins.index)


def colour_groups(values: pd.Series) -> tuple[list[int], list[str]]:
    """The marker of each point, and the name of each marker, when colouring by a column."""
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > len(MARKERS):
        quarters = pd.qcut(values.astype(float), 4, labels=False, duplicates="drop")
        by_quarter = values.groupby(quarters)
        spans = by_quarter.min().map("{:.4g}".format) + by_quarter.max().map(" to {:.4g}".format)
        codes, names = pd.factorize(quarters, sort=True, use_na_sentinel=False)
        return codes.tolist(), [label_text(spans.get(name, name)) for name in names]
    codes, names = pd.factorize(values, use_na_sentinel=False)
    labels = [_label(name) for name in names]
    if len(labels) > len(MARKERS):
        labels[len(MARKERS) - 1 :] = ["all others"]
    return np.minimum(codes, len(MARKERS) - 1).tolist(), labels


def _label(value: object) -> str:
    """A whole number is written as in the sheet, without a decimal."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return label_text(value)
