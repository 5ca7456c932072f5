"""Notice when what would be fitted as one isotherm is several."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._typing import Floats, Ints
from .headers import Header

_SORBENT = {"soil", "sorbent", "adsorbent", "sediment", "biochar", "mineral", "material", "sample"}
_CONDITION = {"compound", "solute", "analyte", "substance", "chemical", "metal", "treatment"}
_CONDITION |= {"site", "horizon", "group", "series", "isotherm", "temperature", "temp"}
_REPLICATE = {"rep", "reps", "repl", "replicate", "replicates", "replication", "tube", "vial"}
_REPLICATE |= {"duplicate", "triplicate", "remark", "remarks", "comment", "comments"}
_REPLICATE |= {"note", "notes"}


class Split(NamedTuple):
    column: int
    #: The isotherms that it would give.
    codes: Ints
    #: Its header is a usual one for naming isotherms.
    usual: bool


def find_split(
    column: int, header: Header, labels: pd.Series, isotherm: Ints, design: Floats
) -> Split | None:
    """Whether `labels` cut some isotherm into parts that each look like a whole one.

    `design` is what the experimenter varied from level to level, such as ci.
    """
    words = {re.sub(r"\d+$", "", word) for word in header.words}
    usual = not words.isdisjoint(_SORBENT | _CONDITION)
    codes, distinct = pd.factorize(labels)
    if header.role or not words.isdisjoint(_REPLICATE) or not 1 < len(distinct) <= len(codes) / 2:
        return None
    part, parts = pd.factorize(isotherm * (len(distinct) + 1) + codes + 1)
    if len(parts) == isotherm.max() + 1:
        return None
    tubes = pd.DataFrame({"part": part, "design": design, "place": np.arange(len(part))})
    summary = (
        tubes[codes >= 0]
        .groupby("part")
        .agg(
            low=("design", "min"),
            high=("design", "max"),
            levels=("design", "nunique"),
            size=("place", "size"),
            first=("place", "min"),
            last=("place", "max"),
        )
    )
    summary["isotherm"] = isotherm[summary["first"]]
    whole = summary[(summary.levels >= (2 if usual else 3)) & (summary.high > 1.5 * summary.low)]
    by_isotherm = whole.groupby("isotherm")
    split = by_isotherm.size() > 1
    if not usual:
        # Readings such as each tube's pH also repeat, but not in blocks or in equal numbers.
        in_blocks = (
            (whole["last"] - whole["first"] + 1 == whole["size"]).groupby(whole.isotherm).all()
        )
        share = by_isotherm["size"].sum() / np.bincount(isotherm)[split.index]
        split &= (in_blocks | (by_isotherm["size"].nunique() == 1)) & (share > 0.8)
        split &= by_isotherm.low.nsmallest(2).groupby("isotherm").max() < by_isotherm.high.min()
    return Split(column, part, usual) if split.any() else None


def restarts(isotherm: Ints, design: Floats) -> Ints:
    """The positions at which an isotherm's series of concentrations begins for a second time."""
    first = np.unique(isotherm, return_index=True)[1]
    at_start = np.abs(design - design[first][isotherm]) <= 0.05 * design[first][isotherm]
    again = at_start[1:] & ~at_start[:-1] & (isotherm[1:] == isotherm[:-1])
    return np.flatnonzero(again) + 1
