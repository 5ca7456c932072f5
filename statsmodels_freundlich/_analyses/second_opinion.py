"""The isotherms for which a workbook shows the mass-balance fit beside Boesten's."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._findings.choice import Reason, describe_reasons
from .._findings.phrases import name_rows
from .._fitting.answer import doubts_about
from .._fitting.methods import FREUNDLICH, fit_batch
from .._fitting.record import FittedIsotherms
from .._fitting.steering import MOST_ISOTHERMS
from .._typing import Ints, Mask, Native
from .better_forms import advice_on_form, which_isotherms


class SecondOpinion:
    """On the record of Boesten's fit. Unlike the answer, it is given isotherm by isotherm.

    `record` is that of the mass-balance fit, if it was made.
    """

    def __init__(self, weighted: FittedIsotherms, native: Native, cov_type: str) -> None:
        self._weighted, self._native, self._cov_type = weighted, native, cov_type
        self._doubts = doubts_about(weighted, native, cov_type)
        self._doubts["scatter"] = weighted.having("lack_of_fit")
        doubted: Mask = np.any(list(self._doubts.values()), axis=0)
        self.record: FittedIsotherms | None = None
        if len(weighted) <= MOST_ISOTHERMS:
            (self.record,) = fit_batch(weighted.batch, [FREUNDLICH], "gls", native, cov_type)
            doubted &= self.record.failure == 0
        #: Those for which the mass-balance fit is shown.
        self.isotherms: Ints = np.flatnonzero(doubted)
        #: Among those, the ones in which it is steered by a tube that may be a mistake.
        self.suspect: Mask = doubted & (self.record or weighted).having("rise")
        #: And the ones for which it is the better fit.
        self.preferred: Mask = doubted & ~self.suspect

    def which_to_quote(self) -> Iterator[str]:
        """And why; nothing if the assumptions of Boesten's fit hold."""
        preferred = np.flatnonzero(self.preferred)
        if len(preferred):
            reasons = [
                Reason(kind, np.flatnonzero(applies & self.preferred))
                for kind, applies in self._doubts.items()
                if np.any(applies & self.preferred)
            ]
            yield (
                f"{which_isotherms(self._weighted, preferred)}Do not quote Boesten's weighted fit "
                f"as it stands, because {describe_reasons(reasons, len(preferred))}. The fit to "
                "quote is that of --method auto."
            )
        if self.record and self.suspect.any():
            (rise,) = (finding for finding in self.record.findings if finding.kind == "rise")
            assert rise.rows is not None
            rows = name_rows(self.record.batch.table.inputs.rows[np.sort(rise.rows)])
            yield (
                f"{which_isotherms(self._weighted, np.flatnonzero(self.suspect))}Check {rows} "
                "before you quote either fit, because ce is far above ci. If that is a typing "
                "error, correct it. If the sorbent releases solute, give --native yes."
            )

    def on_the_form(self) -> Iterator[str]:
        if self.record:
            advice = advice_on_form(self._weighted, self._native, self._cov_type)
            if advice:
                yield advice.text
