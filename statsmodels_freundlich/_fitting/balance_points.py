"""The points of the mass-balance fit, which keeps tubes that Boesten's fit must drop."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._balance.points import BalancePoints
from .._findings.finding import Failure
from .._forms import FORMS, Form
from .._messages import check_choice, option
from .._tubes.blanks import blank_ci, blank_release, with_sorbent
from .._tubes.grouping import group_tubes
from .._tubes.screening import BLANK, NOT_DETECTED, NOT_SORBED, RELEASED, USED, Tubes
from .._tubes.segments import ROUNDING
from .._typing import Floats, Ints, Mask, Native
from ..exceptions import InputError
from .tube_table import Batch

# Where no ce is under its ci, and they are typically this many times it, ci and ce look swapped.
_SWAPPED = 1.2


def read_form(form: Any) -> Form:
    if isinstance(form, str) and form == "all":
        raise InputError("form='all' is not an option. To fit several forms, call compare_forms.")
    check_choice("form", form.lower() if isinstance(form, str) else form, list(FORMS))
    return FORMS[form.lower()]


def check_native(native: Any) -> None:
    if not isinstance(native, bool | np.bool_):
        check_choice("native", native, ("auto", True, False))


class BalanceBatch:
    """A batch with the tubes that the mass-balance fit uses, and its points."""

    @np.errstate(all="ignore")
    def __init__(self, screened: Batch, native: Native) -> None:
        check_native(native)
        if screened.table.inputs.gamma_e == 0:
            raise InputError(
                "The mass-balance fit predicts ce, so the CV of ce cannot be 0. Give a positive "
                f"{option('gamma_e')}, or leave it out to have it estimated."
            )
        self.asked = native
        self.release = blank_release(screened.tubes, screened.isotherm, screened.grouping)
        #: Whether each isotherm has native solute.
        self.native: Mask = (
            self.release.counts if native == "auto" else np.full(len(screened), bool(native))
        )
        self.batch = _taken_back(screened, self.native)
        self.gammas = screened.table.gammas(screened)
        tubes, grouping = self.batch.tubes, self.batch.grouping
        rows, mean = grouping.rows, grouping.point_tubes.mean
        self.points = BalancePoints(
            ln_ce=mean(np.log(tubes.ce[rows])),
            ci=mean(tubes.ci[rows]) if tubes.balanced else np.exp(mean(np.log(tubes.ci[rows]))),
            mass_per_volume=np.exp(mean(np.log(np.broadcast_to(tubes.ratios(rows), rows.shape)))),
            replicates=grouping.points.replicates,
            solution=grouping.points.solution,
            isotherms=grouping.points.isotherms,
        )

    def point_columns(self) -> dict[str, Floats]:
        points, ce = self.points, np.exp(self.points.ln_ce)
        sorbed = (points.ci - ce) / points.mass_per_volume
        return {"X": sorbed, "ce": ce, "replicates": points.replicates} | self.batch.dosing()

    @np.errstate(all="ignore")
    def failures(self, form: Form) -> Ints:
        """Why each isotherm cannot be fitted whatever its numbers come to, or 0."""
        points, segments = self.points, self.points.isotherms
        n_free = np.where(self.native, form.n_free(True), form.n_free(False))
        failure = np.zeros(len(segments), np.intp)
        flat = segments.max(points.ln_ce) - segments.min(points.ln_ce) < ROUNDING
        failure[flat & (n_free > 1)] = Failure.EQUAL_CE
        failure[self.batch.n_distinct() < n_free] = Failure.TOO_FEW_FOR_FORM
        rise = points.ln_ce - np.log(points.ci)
        swapped = (segments.min(rise) >= 0) & (segments.mean(rise) > np.log(_SWAPPED))
        failure[swapped & ~self.native] = Failure.ONLY_RELEASE
        if not self.batch.tubes.balanced:
            averaged = (points.ci == 0) & (points.replicates > 1)
            failure[segments.sum(averaged.astype(int)) > 0] = Failure.RELEASING_LEVEL
        known = self.batch.table.failure[self.batch.span]
        return np.where(known > 0, known, failure)


def _taken_back(batch: Batch, native: Mask) -> Batch:
    tubes, has_native = batch.tubes, native[batch.isotherm]
    if not np.count_nonzero(tubes.status):
        return batch
    finite = np.isfinite(tubes.ce * tubes.mass_per_volume)
    wanted = with_sorbent(tubes) & has_native & finite
    blank = wanted & (tubes.ce > 0)
    back = blank | (tubes.status == NOT_SORBED) | ((tubes.status == RELEASED) & has_native)
    if not np.count_nonzero(back | wanted):
        return batch
    status = tubes.status.copy()
    status[wanted], status[back] = NOT_DETECTED, USED
    tubes = replace(tubes, status=status)
    if np.count_nonzero(blank):
        tubes = _as_one_level(tubes, blank)
    grouping = group_tubes(tubes, batch.isotherm, len(batch), batch.table.inputs.c_ref)
    # Nothing was added to a blank, so no fraction of that was sorbed.
    first_tubes = grouping.rows[grouping.point_tubes.starts]
    grouping.points.delta[batch.tubes.status[first_tubes] == BLANK] = np.nan
    return replace(batch, tubes=tubes, grouping=grouping, before=batch)


def _as_one_level(tubes: Tubes, blank: Mask) -> Tubes:
    def relabelled(labels: Ints | None, which: Mask) -> Ints | None:
        return None if labels is None else np.where(which, labels.max() + 1, labels)

    without_solution = blank if tubes.solution is None else blank & (tubes.solution < 0)
    return replace(
        tubes,
        ci=np.where(blank, blank_ci(tubes), tubes.ci),
        nominal=None if tubes.nominal is None else np.where(blank, 0, tubes.nominal),
        level=relabelled(tubes.level, blank),
        solution=relabelled(tubes.solution, without_solution),
    )
