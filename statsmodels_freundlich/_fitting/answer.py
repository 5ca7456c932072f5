"""Choose the fit to quote. One method serves a whole table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._findings.choice import Reason, describe_choice, describe_default
from .._findings.finding import Failure
from .._findings.messages import Message
from .._forms import Form
from .._tubes.screening import NOT_SORBED
from .._typing import Mask, Native
from .._uncertainty.scale_and_df import SCALED
from .methods import (
    FREUNDLICH,
    batches_with_progress,
    check_method,
    default_method,
    demands_native,
    fit_batch,
)
from .record import FittedIsotherms
from .tube_table import Batch, TubeTable

#: Under this p of χ², Boesten's errors are scaled. With 0.01 they would too often stay a priori
#: when the sorbent is uneven, because χ² on a few points has little power.
SCALING_LEVEL = 0.10
_FOR_THE_BALANCE = ("release", "not_sorbed", "low_delta", "only_balance")


@dataclass
class Answer:
    """The method for a `table`, the reasons for it, and its fits."""

    table: TubeTable
    forms: tuple[Form, ...]
    method: str
    reasons: tuple[Reason, ...]
    native: Native
    asked_cov_type: str
    #: Whether Boesten's errors are scaled because the points scatter.
    scaled: bool = False

    @property
    def cov_type(self) -> str:
        return SCALED if self.scaled else self.asked_cov_type

    @property
    def differs_from_default(self) -> bool:
        """Whether the fit that is made when no method is given has other numbers."""
        return self.scaled or self.method != default_method(self.forms, self.native)

    @cached_property
    def records(self) -> list[FittedIsotherms]:
        """One for each form, each with all isotherms of the table."""
        return self._fit(self.table.whole(), self.forms)

    def refit(self, table: TubeTable) -> list[FittedIsotherms]:
        """The same fits of another table, such as the same tubes with another c_ref."""
        return self._fit(table.whole(), self.forms)

    def records_in_batches(self, form: Form, progress: bool | None) -> Iterator[FittedIsotherms]:
        """The fit of one form, a part of the table at a time, so that memory stays small."""
        if self.method == "wls":  # too fast to need a progress bar unasked
            batches = batches_with_progress(self.table, bool(progress), "WLS")
        else:
            batches = batches_with_progress(self.table, progress, form.title)
        for batch in batches:
            yield from self._fit(batch, [form])

    def sentence(self) -> str:
        """Which method this is, and why."""
        return describe_choice(self.method, self.reasons, self.table.n_isotherms)

    def default_warning(self) -> Message | None:
        """For one who gets the default fit, if that is not this one."""
        if not self.differs_from_default or self.reasons[0].kind == "asked":
            return None
        default = default_method(self.forms, self.native)
        return describe_default(default, self.method, self.reasons, self.table.n_isotherms)

    def _fit(self, batch: Batch, forms: Sequence[Form]) -> list[FittedIsotherms]:
        return fit_batch(batch, forms, self.method, self.native, self.asked_cov_type, self.scaled)


def fit_answer(
    table: TubeTable,
    forms: Sequence[Form] = (FREUNDLICH,),
    method: str | None = "auto",
    native: Native = "auto",
    cov_type: str = "auto",
) -> Answer:
    """Choose the method, unless one is given. The fits are made when they are first asked for."""
    check_method(method, forms, native)

    def answer(chosen: str, reasons: Iterable[Reason], scaled: bool = False) -> Answer:
        return Answer(table, tuple(forms), chosen, tuple(reasons), native, cov_type, scaled)

    if method != "auto":
        return answer(method or default_method(forms, native), [Reason("asked")])
    if demands_native(native):
        return answer("gls", [Reason("native")])
    default = default_method(forms, native)
    if table.inputs.extracted:
        return answer(default, [Reason("extracted")])
    if not table.inputs.balanced:
        return answer("wls" if default == "wls" else "nls", [Reason("ce_and_x")])
    if default == "gls":
        return answer("gls", [Reason("forms" if len(forms) > 1 else "form")])

    evidence = _trial_fit(table, native, cov_type)
    for_the_balance = [evidence[kind] for kind in _FOR_THE_BALANCE if kind in evidence]
    if for_the_balance and table.inputs.gamma_e != 0:
        return answer("gls", for_the_balance)
    reasons = [Reason("no_gamma_e")] if for_the_balance else []
    if "scatter" in evidence and cov_type == "auto":
        return answer("wls", [*reasons, evidence["scatter"]], scaled=True)
    if "fitted" not in evidence:
        return answer("wls", [Reason("nothing_fitted")])
    return answer("wls", reasons or [Reason("assumptions_hold")])


def _trial_fit(table: TubeTable, native: Native, cov_type: str) -> dict[str, Reason]:
    """Try Boesten's fit on every batch, and gather what speaks for and against it."""
    masks: dict[str, list[Mask]] = {}
    for batch in table.batches():
        (record,) = fit_batch(batch, [FREUNDLICH], "wls", native, cov_type)
        evidence = doubts_about(record, native, cov_type) | {"fitted": record.failure == 0}
        for kind, applies in evidence.items():
            masks.setdefault(kind, []).append(applies)
    isotherms = {kind: np.flatnonzero(np.concatenate(parts)) for kind, parts in masks.items()}
    return {kind: Reason(kind, found) for kind, found in isotherms.items() if len(found)}


def doubts_about(record: FittedIsotherms, native: Native, cov_type: str) -> dict[str, Mask]:
    """The isotherms of Boesten's fit to which each reason for another fit applies."""
    batch = record.batch
    dropped = batch.isotherm[batch.tubes.status == NOT_SORBED]
    doubts = {
        "release": record.having("release") & (native == "auto"),
        "not_sorbed": np.bincount(dropped, minlength=len(record)) > 0,
        "low_delta": record.having("low_delta"),
    }
    hopeless = np.isin(record.failure, (Failure.BAD_VALUE, Failure.NO_LABEL, Failure.ONLY_CONTROLS))
    unexplained = (record.failure > 0) & ~hopeless & ~doubts["not_sorbed"]
    if unexplained.any() and batch.table.inputs.gamma_e != 0:
        (balance,) = fit_batch(batch, [FREUNDLICH], "gls", native, cov_type)
        doubts["only_balance"] = unexplained & (balance.failure == 0)
    else:
        doubts["only_balance"] = np.zeros(len(record), bool)
    doubts["scatter"] = (record.estimates.chi2_pvalue < SCALING_LEVEL) & (record.failure == 0)
    return doubts
