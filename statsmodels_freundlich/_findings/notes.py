"""From findings to the notes of each isotherm."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages import naming_flags
from .._tubes.screening import REASONS
from .._typing import Ints
from .failures import describe_failure
from .finding import Finding
from .kinds import KINDS
from .phrases import native_option


class _Notes(NamedTuple):
    briefs: tuple[str, ...] = ()
    #: Why tubes were excluded.
    reasons: tuple[str, ...] = ()
    failure: tuple[str, ...] = ()

    def worded(self) -> tuple[str, ...]:
        excluded = f"excluded: {', '.join(sorted(self.reasons, key=REASONS.index))}"
        if self.failure and self.reasons:
            return (f"Not fitted. {self.failure[0]} ({excluded})",)
        if self.failure:
            return (f"Not fitted. {self.failure[0]}",)
        if self.reasons:
            return (*self.briefs, excluded)
        return self.briefs


def in_order(findings: Iterable[Finding]) -> list[Finding]:
    """Those that have a kind in `KINDS`, in its order; failures and exclusions have none."""
    rank = {kind: place for place, kind in enumerate(KINDS)}
    known = [finding for finding in findings if finding.kind in rank]
    return sorted(known, key=lambda finding: rank[finding.kind])


def notes_by_isotherm(findings: list[Finding], number: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """Isotherms share a handful of sets of notes: give which one each has, and those sets."""
    codes = np.zeros(number, np.intp)
    distinct = [_Notes()]

    def add_note(isotherms: Ints, field: str, text: str) -> None:
        which, old_codes = pd.factorize(codes[isotherms])
        codes[isotherms] = len(distinct) + which
        for code in old_codes:
            notes = distinct[code]
            distinct.append(notes._replace(**{field: (*getattr(notes, field), text)}))

    for finding in in_order(findings):
        brief = KINDS[finding.kind].brief
        if brief:
            text = brief.format(about=finding.about, no_native=native_option(False))
            add_note(finding.isotherms, "briefs", text)
    for finding in findings:
        if finding.kind == "excluded":
            add_note(finding.isotherms, "reasons", finding.about)
        elif finding.kind == "failed":
            for failure in np.unique(finding.values):
                text = f"{describe_failure(failure)} {finding.about}".strip()
                add_note(finding.isotherms[finding.values == failure], "failure", text)
    return codes, [notes.worded() for notes in distinct]


def notes_column(findings: list[Finding], number: int) -> Any:
    """The ``notes`` of a table, which are data, and so the same for every audience."""
    with naming_flags(False):
        codes, distinct = notes_by_isotherm(findings, number)
    return pd.Series(["; ".join(notes) for notes in distinct]).array.take(codes)
