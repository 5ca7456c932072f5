"""Number the tubes' labels: isotherms, levels, solutions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Ints, Mask
from ..exceptions import InputError
from .columns import Columns
from .segments import Segments, changes


def encode(labels: pd.Series) -> tuple[Ints, pd.Index]:
    """Codes (-1 where missing) and the labels they stand for, sorted so that row order is moot."""
    if isinstance(labels.dtype, np.dtype) and labels.dtype.kind in "iu":
        values = labels.to_numpy()
        if len(values) and (values[1:] >= values[:-1]).all():  # sorted numbers need no hashing
            first = changes(values)
            return Segments.from_first(first).codes(), pd.Index(values[first])
    try:
        codes, uniques = pd.factorize(labels)
    except TypeError:
        raise InputError(
            f"The labels in {labels.name!r} must be single values, such as text or numbers."
        ) from None
    try:
        if uniques.is_monotonic_increasing:
            return codes, uniques
        order = uniques.argsort()
    except TypeError:
        order = uniques.map(repr).argsort()
    rank = np.full(len(order) + 1, -1)
    rank[order] = np.arange(len(order))
    return rank[codes], uniques[order]


@dataclass(frozen=True)
class Isotherms:
    """Which isotherm each tube belongs to.

    Tubes with a missing label are gathered under that label, and marked in `unlabelled`.
    """

    codes: Ints
    labels: pd.Index | None = None
    unlabelled: Mask | None = None
    #: The columns that the labels came from.
    keys: Sequence[pd.Series] = ()

    def __len__(self) -> int:
        return 1 if self.labels is None else len(self.labels)

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(1, name="isotherm") if self.labels is None else self.labels

    @classmethod
    def single(cls, n_tubes: int) -> Isotherms:
        return cls(np.zeros(n_tubes, np.intp))

    @classmethod
    def numbered(cls, codes: Ints) -> Isotherms:
        """From rising codes that are their own labels."""
        return cls(codes, pd.RangeIndex(codes[-1] + 1, name="isotherm"))

    @classmethod
    def from_keys(cls, keys: Sequence[pd.Series], n_tubes: int) -> Isotherms:
        """One isotherm for each combination of the keys that occurs."""
        if not keys:
            return cls.single(n_tubes)
        each, levels = zip(*map(encode, keys), strict=True)
        missing = np.logical_or.reduce([codes < 0 for codes in each])
        unlabelled = missing if missing.any() else None
        names = ["isotherm" if key.name is None else key.name for key in keys]
        if len(keys) == 1 and unlabelled is None:
            return cls(each[0], levels[0].rename(names[0]), keys=keys)
        combined = np.zeros(n_tubes, np.intp)
        for codes, level in zip(each, levels, strict=True):
            span = len(level) + 1  # the modulus sorts a missing label last
            combined, seen = encode(pd.Series(combined * span + codes % span, copy=False))
        example = np.empty(len(seen), np.intp)
        example[combined] = np.arange(n_tubes)
        index = pd.MultiIndex(levels, [codes[example] for codes in each], names=names)
        return cls(
            combined, index if len(keys) > 1 else index.get_level_values(0), unlabelled, keys
        )

    def labelled(self) -> Isotherms:
        """Without the isotherms of unlabelled tubes, which get the code after the last."""
        if self.unlabelled is None:
            return self
        kept = np.bincount(self.codes[self.unlabelled], minlength=len(self)) == 0
        codes = np.where(kept, kept.cumsum() - 1, kept.sum())[self.codes]
        return Isotherms(codes, self.index[kept], self.unlabelled, self.keys)


def group_keys(columns: Columns, name: str, by: Any) -> list[pd.Series]:
    """The label columns that `by` names or holds."""
    if by is None:
        return []
    if isinstance(by, set | dict):
        raise InputError(
            f"{name} is a {type(by).__name__}. Give a column's name, or a list of them."
        )
    if isinstance(by, list | tuple):
        known = () if columns.data is None else (*columns.data.columns, *columns.data.index.names)
        names_only = all(isinstance(key, pd.Series) or key in known for key in by)
        if by and len(by) == columns.size and not names_only:
            return [columns.labels(name, by)]
        return [key for part in by for key in group_keys(columns, name, part)]
    return [columns.column(name, by) if np.ndim(by) == 0 else columns.labels(name, by)]
