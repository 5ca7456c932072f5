"""A remark on some series, and how it becomes a note in the table or a message for people."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._findings.kind import Gravity
from .._findings.messages import Message, first_sentence
from .._messages import listing
from .._typing import Mask
from .series import SeriesTable


@dataclass(frozen=True)
class Remark:
    kind: str
    #: By series.
    applies: Mask
    #: For the ``notes`` column: one text, or one for each series.
    brief: str | np.ndarray
    #: From a series to what happened, and then what to do.
    text: Callable[[int], str]
    #: None for a note that needs no warning.
    category: type[Warning] | None = None
    gravity: Gravity = Gravity.UNCERTAIN

    def among(self, series: Mask) -> Remark:
        return replace(self, applies=self.applies & series)


def notes_of(remarks: Iterable[Remark], table: SeriesTable) -> np.ndarray:
    """By series, the text of the ``notes`` column."""
    notes = np.full(len(table), "", object)
    briefs = [(remark.applies, remark.brief) for remark in remarks]
    for reason in dict.fromkeys(table.reasons[table.reasons != ""]):
        briefs.append((table.count(table.reasons == reason) > 0, f"excluded: {reason}"))
    for applies, brief in briefs:
        notes[applies & (notes != "")] += "; "
        notes[applies] += brief if isinstance(brief, str) else brief[applies]
    return notes


def message_of(remark: Remark, table: SeriesTable, alone: int | None = None) -> Iterator[Message]:
    """One message for all the series that it applies to, in the words for the first.

    For the series that is named by `alone`, it reads as if the table had no other.
    """
    shown = table.shown if alone is None else np.array([alone])
    series = shown[remark.applies[shown]]
    if not len(series):
        return
    total, first = len(shown), table.label(series[0])
    if total == 1:
        lead = ""
    elif len(series) == 1:
        lead = f"1 of {total:,} series ({first}): "
    elif len(series) == total:
        lead = f"All {total:,} series. In {first}: "
    else:
        named = listing(table.series.index[series], 4)
        lead = f"{len(series):,} of {total:,} series ({named}). In {first}: "
    text = remark.text(series[0])
    yield Message(
        category=remark.category,
        text=lead + text,
        gravity=remark.gravity,
        isotherms=series,
        short=lead + first_sentence(text),
        kind=remark.kind,
    )
