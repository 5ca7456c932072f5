"""Where the paper's assumptions fail, what the balance fit says instead."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._findings.finding import Failure
from .._findings.wording import NATIVE_CAUTION
from .._fitting.balance_fit import fit_form
from .._fitting.balance_points import BalanceBatch
from .._fitting.record import FittedIsotherms
from .._forms import FORMS
from .._messages import joined, listing
from .._tubes.screening import NOT_SORBED
from .._typing import Ints, Mask, Native
from .ranking import PLAUSIBLE, count_parameters, information_criterion

#: Past this many isotherms the balance fit is only named.
MOST_ISOTHERMS = 200
# Where χ² accepts Freundlich and nothing else is amiss, another form must lead by this much in AIC.
_DECISIVE = 10.0
_FREUNDLICH = FORMS["freundlich"]


class SecondOpinion:
    """On the `paper`'s record. `record` is that of the balance fit, if it was made."""

    def __init__(self, paper: FittedIsotherms, native: Native, cov_type: str) -> None:
        self.paper, self.doubts = paper, _doubts(paper, native)
        doubted: Mask = np.any(list(self.doubts.values()), axis=0)
        self.record: FittedIsotherms | None = None
        #: The isotherms in which each of the other forms makes Freundlich implausible.
        self.better_forms: dict[str, Ints] = {}
        if len(paper) <= MOST_ISOTHERMS:
            prepared = BalanceBatch(paper.batch, native)
            self.record = fit_form(prepared, _FREUNDLICH, cov_type)
            doubted &= self.record.failure == 0
            accepted = ~doubted & (paper.estimates.chi2_pvalue > 0)
            self._compare_forms(prepared, cov_type, np.where(accepted, _DECISIVE, PLAUSIBLE))
        #: Those for which the balance fit is shown.
        self.isotherms: Ints = np.flatnonzero(doubted)
        #: Among those, the ones in which it is steered by a tube that may be a mistake.
        self.suspect: Mask = doubted & _having(self.record or paper, "rise")
        #: And the ones for which it is the fit to quote.
        self.preferred: Mask = doubted & ~self.suspect

    def _compare_forms(self, prepared: BalanceBatch, cov_type: str, lead: Mask) -> None:
        assert self.record is not None
        # A simpler form is a Freundlich with N = 1, and nothing against it.
        others = [
            form
            for form in FORMS.values()
            if form is not _FREUNDLICH and form.n_free(False) >= _FREUNDLICH.n_free(False)
        ]
        records = [self.record, *(fit_form(prepared, form, cov_type) for form in others)]
        aic = information_criterion(
            np.array([record.misfit for record in records]),
            count_parameters([_FREUNDLICH, *others], prepared.native),
            prepared.points.isotherms.counts,
            prepared.gammas.absolute,
        )
        beaten = aic[0] - np.fmin.reduce(aic) > lead
        best = np.nan_to_num(aic[1:], nan=np.inf).argmin(axis=0)
        for place in np.unique(best[beaten]):
            self.better_forms[others[place].title] = np.flatnonzero(beaten & (best == place))

    def which_to_quote(self) -> Iterator[str]:
        """And why; nothing if the paper's assumptions hold."""
        if number := np.count_nonzero(self.preferred):
            counts = {
                why: int(applies[self.preferred].sum()) for why, applies in self.doubts.items()
            }
            reasons = [
                why if n == number else f"{why} (in {n:,})" for why, n in counts.items() if n
            ]
            which = "Run and quote" if self.record is None else "Quote"
            yield (
                f"{self._among(np.flatnonzero(self.preferred))}{which} the balance fit "
                f"(--method gls) and not the paper's, because {joined(reasons)}."
            )
        if self.record and self.suspect.any():
            (rise,) = (finding for finding in self.record.findings if finding.kind == "rise")
            assert rise.rows is not None
            rows = listing(self.paper.batch.table.inputs.rows[np.sort(rise.rows)])
            yield (
                f"{self._among(np.flatnonzero(self.suspect))}Check row {rows} before you quote "
                "either fit: ce is far above ci. If that is a mistake, the paper's fit is the "
                "nearer, since it drops the tube. If the sorbent releases solute, quote "
                "--method gls --native yes."
            )

    def on_the_form(self) -> Iterator[str]:
        if self.record and self.better_forms:
            beaten = np.sort(np.concatenate(list(self.better_forms.values())))
            yield (
                f"{self._among(beaten)}Freundlich is not plausible beside "
                f"{joined(list(self.better_forms), 'or')}, so compare the forms with --form all "
                "before you quote KF and N from either fit."
            ) + f" {NATIVE_CAUTION}" * bool(self.record.estimates.native[beaten].any())

    def _among(self, isotherms: Ints) -> str:
        if len(self.paper) == 1:
            return ""
        if len(isotherms) == len(self.paper):
            return f"All {len(isotherms):,} isotherms: "
        named = listing(self.paper.labels[isotherms], 4)
        return f"{len(isotherms):,} of {len(self.paper):,} isotherms ({named}): "


def _having(record: FittedIsotherms, kind: str) -> Mask:
    applies = np.zeros(len(record), bool)
    for finding in record.findings:
        applies[finding.isotherms] |= finding.kind == kind
    return applies


def _doubts(paper: FittedIsotherms, native: Native) -> dict[str, Mask]:
    """The isotherms to which each reason applies."""
    batch, failure = paper.batch, paper.failure
    dropped = np.bincount(batch.isotherm[batch.tubes.status == NOT_SORBED], minlength=len(paper))
    hopeless = np.isin(failure, (Failure.BAD_VALUE, Failure.NO_LABEL))
    return {
        "the blanks release solute": _having(paper, "release") & (native is not False),
        "tubes with ce >= ci were dropped": dropped > 0,
        "under 30 % is sorbed": _having(paper, "low_delta"),
        "the points scatter more than the a priori errors allow": _having(paper, "lack_of_fit"),
        "the paper's fit failed": (failure > 0) & ~hopeless,
    }
