"""What a joint formula assumes about the differences between its isotherms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._messages import joined
from .._paper.design_matrix import Design
from .._typing import Floats
from .formula import Formula

# The slopes are found by a difference, so they are equal only to about this precision.
_EQUAL = 1e-8


@dataclass(frozen=True)
class SharedTerms:
    #: The formula explains differences between the isotherms with fewer terms than isotherms.
    explains_differences: bool = False
    shares_slope: bool = False
    #: The columns whose every value was taken as one isotherm, for lack of ``groups``.
    labels_as_isotherms: tuple[str, ...] = ()

    @classmethod
    def of(cls, design: Design, formula: Formula | None) -> SharedTerms:
        has_points = np.isfinite(design.heights).all(axis=1)
        if formula is None or has_points.sum() < 2:
            return cls()
        size = np.abs(design.exog).max(axis=0)
        heights = design.heights[has_points] / size
        slopes = design.slopes[has_points] / size
        return cls(
            explains_differences=_partly_shared(heights) or _partly_shared(slopes),
            shares_slope=_all_equal(slopes),
            labels_as_isotherms=tuple(formula.covariates) if formula.names_the_isotherms else (),
        )

    def notes(self) -> list[str]:
        """For the summary."""
        notes = []
        if self.shares_slope:
            notes.append(
                "The isotherms share one slope, and its interval assumes that they all have the "
                "same true N. For the mean N of sorbents that differ, fit them with fit_isotherms, "
                "and use regress_isotherms('exponent ~ 1', table)."
            )
        if self.labels_as_isotherms:
            notes.append(
                f"No groups were given, so each label of {joined(self.labels_as_isotherms)} is "
                "taken as one sorbent. If a label covers several sorbents, such as a treatment "
                "with several soils, these errors are too small. Then fit each soil with "
                "fit_isotherms, and compare the labels with regress_isotherms."
            )
        return notes


def _all_equal(rows: Floats) -> bool:
    return bool(np.abs(rows - rows[0]).max() <= _EQUAL * np.abs(rows).max())


def _partly_shared(rows: Floats) -> bool:
    """Whether the isotherms differ in this quantity, but do not each have their own value of it."""
    if _all_equal(rows):
        return False
    return bool(np.linalg.matrix_rank(rows, tol=_EQUAL * np.abs(rows).max()) < len(rows))
