"""One value for each isotherm, of the names that a formula uses."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages import joined, label_text, listing
from .._tubes.columns import Columns
from .._typing import Ints
from ..exceptions import InputError
from .response import parameters_of


class Covariates(NamedTuple):
    #: A row for each row of the table, numbered from 0.
    frame: pd.DataFrame
    #: The names whose values vary within an isotherm, and were averaged.
    averaged: list[str]


def names_of(frame: pd.DataFrame | None) -> list[Any]:
    """The columns, and the named levels of the index."""
    if frame is None:
        return []
    levels = [name for name in frame.index.names if name is not None]
    return list(dict.fromkeys([*frame.columns, *levels]))


def isotherm_labels(table: pd.DataFrame) -> pd.Index:
    """The index, or the columns that it was turned into by ``reset_index``."""
    if any(name is not None for name in table.index.names):
        return table.index
    first_parameter = table.columns.get_indexer_for(parameters_of(table)).min()
    before = table.iloc[:, :first_parameter]
    # Row numbers are no labels, also after the rows were sorted or filtered.
    if before.shape[1] == 0 or table.index.dtype.kind not in "iu":
        return table.index
    if before.shape[1] == 1:
        return pd.Index(before.iloc[:, 0])
    return pd.MultiIndex.from_frame(before)


def gather(names: Sequence[str], table: pd.DataFrame, data: pd.DataFrame | None) -> Covariates:
    """Look each name up in the table, in its index and in `data`."""
    labels = isotherm_labels(table)
    columns: dict[str, pd.Series] = {}
    for name in names:
        if name in names_of(table):
            columns[name] = _column(table, name)

    averaged = []
    # A label is the same in both by definition, since it is what pairs their rows.
    wanted = [name for name in names if name in names_of(data) and name not in labels.names]
    if data is not None and wanted:
        isotherm_of_row = _pair_rows(_pairing_labels(table, data, wanted), data)
        for name in wanted:
            values, varies = _by_isotherm(name, _column(data, name), isotherm_of_row, labels)
            if name in columns:
                _check_agreement(name, columns[name], values, labels)
                continue
            columns[name] = values
            if varies:
                averaged.append(name)
    return Covariates(pd.DataFrame(columns, index=pd.RangeIndex(len(table))), averaged)


def _column(frame: pd.DataFrame, name: str) -> pd.Series:
    column = Columns(frame).column("the formula", name).reset_index(drop=True)
    return column.infer_objects() if column.dtype == object else column


def _pairing_labels(table: pd.DataFrame, data: pd.DataFrame, wanted: list[str]) -> pd.Index:
    """For a table that names no labels, a column that `data` shares is safer than the order."""
    labels = isotherm_labels(table)
    if any(name in names_of(data) for name in labels.names):
        return labels
    for name, column in table.items():
        is_shared = name in names_of(data) and name not in wanted
        if is_shared and column.dtype.kind != "f" and column.is_unique:
            return pd.Index(column)
    return labels


def _pair_rows(labels: pd.Index, data: pd.DataFrame) -> Ints:
    """The isotherm of each row of `data`, as its position in the table, or -1."""
    keys = [name for name in labels.names if name is not None and name in names_of(data)]
    absent = [repr(name) for name in labels.names if name is not None and name not in keys]
    if not keys and labels.is_unique and labels.equals(data.index):
        return np.arange(len(data))
    if not keys and not absent:
        raise InputError(
            "The table does not name its isotherms, so its rows cannot be paired with those of "
            "data. Keep the index that fit_isotherms(by=...) gives it."
        )
    own = [labels.get_level_values(name) for name in keys]
    if not keys or not pd.MultiIndex.from_arrays(own).is_unique:
        if absent:
            raise InputError(
                f"The isotherms are named by {joined(absent)}, which data does not have. Add "
                "that to data, so that its rows can be paired with the isotherms."
            )
        raise InputError(
            f"The table has several rows for {label_text(labels[labels.duplicated()][0])}. "
            "Give a table with one row for each isotherm."
        )
    theirs = pd.MultiIndex.from_arrays([_column(data, name) for name in keys])
    isotherm_of_row = pd.MultiIndex.from_arrays(own).get_indexer(theirs)
    if not (isotherm_of_row >= 0).any():
        raise InputError(
            f"No row of data belongs to an isotherm of the table. The table has {listing(labels)}, "
            f"and data has {listing(theirs.unique())}. Make the labels agree. If they look alike, "
            "they are text in one and numbers in the other."
        )
    return isotherm_of_row


def _by_isotherm(
    name: str, column: pd.Series, isotherm_of_row: Ints, labels: pd.Index
) -> tuple[pd.Series, bool]:
    """The value for each isotherm, and whether any of them is a mean of different numbers."""
    usable = (isotherm_of_row >= 0) & column.notna().to_numpy()
    groups = column[usable].groupby(isotherm_of_row[usable])
    values, varies = groups.first(), groups.nunique() > 1
    if varies.any():
        if column.dtype.kind not in "fiu":
            isotherm = varies.index[varies][0]
            seen = groups.get_group(isotherm).unique().tolist()
            raise InputError(
                f"{name!r} differs between the tubes of {label_text(labels[isotherm])} "
                f"({listing(seen)}), and only numbers can be averaged. Give each isotherm one "
                f"value, or fit separate isotherms for each value of {name!r}."
            )
        # The mean of equal numbers may differ from them by rounding, which would split a level.
        values = values.astype(float).where(~varies, groups.mean().astype(float))
    return values.reindex(range(len(labels))), bool(varies.any())


def _check_agreement(name: str, in_table: pd.Series, in_data: pd.Series, labels: pd.Index) -> None:
    both = np.flatnonzero(in_table.notna() & in_data.notna())
    ours, theirs = in_table.iloc[both], in_data.iloc[both]
    if ours.dtype.kind in "fiu" and theirs.dtype.kind in "fiu":
        same = np.isclose(ours.to_numpy(float), theirs.to_numpy(float), rtol=1e-9, atol=0)
    else:
        same = ours.to_numpy(object) == theirs.to_numpy(object)
    if not same.all():
        row = both[~same][0]
        raise InputError(
            f"The table and data both have {name!r}, with different values: {in_table[row]} and "
            f"{in_data[row]} for {label_text(labels[row])}. Rename the column in data, and use "
            "the name of the one that you mean."
        )
