"""Whether another form fits so much better that KF and N should not be quoted."""

from __future__ import annotations

import numpy as np

from .._findings.kind import Gravity
from .._findings.messages import Message
from .._findings.phrases import NATIVE_CAUTION, form_comparison
from .._fitting.answer import Answer, doubts_about
from .._fitting.methods import FREUNDLICH, fit_batch
from .._fitting.record import FittedIsotherms
from .._fitting.steering import MOST_ISOTHERMS
from .._forms import FORMS
from .._messages import joined, listing
from .._typing import Ints, Mask, Native
from .ranking import PLAUSIBLE, count_parameters, information_criterion, judged_forms

# Where χ² accepts Freundlich and nothing else is amiss, another form must lead by this much in AIC.
_DECISIVE = 10.0
# A rival's S must be under this share of Freundlich's, so that rounding cannot decide.
_CLOSER = 0.99
# The linear form is a Freundlich with N = 1, and so is nothing against it.
_RIVALS = [FORMS[name] for name in ("langmuir", "sips", "temkin")]


def better_forms(answer: Answer) -> Message | None:
    """Advice to compare forms, if the answer is a Freundlich fit that another form beats."""
    table = answer.table
    if answer.forms != (FREUNDLICH,) or len(table.isotherms) > MOST_ISOTHERMS:
        return None
    if table.inputs.gamma_e == 0:
        return None
    return advice_on_form(answer.records[0], answer.native, answer.asked_cov_type)


def advice_on_form(record: FittedIsotherms, native: Native, cov_type: str) -> Message | None:
    """As `better_forms`, for any Freundlich `record` that holds its whole table."""
    batch, forms = record.batch.screened, [FREUNDLICH, *_RIVALS]
    # Compare by the method that the reader would get for all forms, so that the two agree.
    inputs = batch.table.inputs
    by_balance = inputs.balanced or inputs.extracted or native is True
    method = "gls" if by_balance and record.method != "nls" else "nls"
    if record.method == method:
        records = [record, *fit_batch(batch, _RIVALS, method, native, cov_type)]
    else:
        records = fit_batch(batch, forms, method, native, cov_type)
    has_native = records[0].estimates.native
    n_params = count_parameters(forms, has_native)
    n_points = records[0].batch.grouping.points.isotherms.counts
    absolute = ~np.isnan([each.error_scale.chi2 for each in records])
    misfit = np.array([each.misfit for each in records])
    aic = information_criterion(misfit, n_params, n_points, absolute, method)
    judged = judged_forms(aic, n_params, n_points, records[0].batch.n_distinct(), absolute)
    # A form that leads only by having fewer parameters may be the very same curve.
    is_closer = misfit < _CLOSER * misfit[0]
    aic[1:] = np.where((judged & is_closer)[1:], aic[1:], np.nan)
    lead = np.where(_accepted(record, native, cov_type), _DECISIVE, PLAUSIBLE)
    beaten = np.flatnonzero((aic[0] - np.fmin.reduce(aic) > lead) & (record.failure == 0))
    if not len(beaten):
        return None
    winners = np.unique(np.nanargmin(aic[:, beaten], axis=0))
    better = joined([forms[place].title for place in winners], "or")
    lead_in = which_isotherms(record, beaten)
    finding = f"{better} fits clearly better than Freundlich"
    text = f"{finding}. Compare the forms with {form_comparison()} before you quote KF and N."
    if has_native[beaten].any():
        text += f" {NATIVE_CAUTION}"
    short = f"{finding}, so compare the forms with {form_comparison()}."
    return Message(
        category=None,
        text=lead_in + text,
        gravity=Gravity.BIASED,
        isotherms=beaten,
        short=lead_in + short,
        kind="better_form",
        unnamed=short,
    )


def _accepted(record: FittedIsotherms, native: Native, cov_type: str) -> Mask:
    """Whether χ² has tested each Freundlich fit, and nothing speaks against it."""
    accepted = (record.estimates.chi2_pvalue > 0) & ~record.having("lack_of_fit")
    if record.method == "wls":
        doubts = doubts_about(record, native, cov_type)
        accepted &= ~(doubts["release"] | doubts["not_sorbed"] | doubts["low_delta"])
    return accepted


def which_isotherms(record: FittedIsotherms, isotherms: Ints) -> str:
    """The words before a sentence that is true of these isotherms, with a space."""
    total = len(record.shown)
    if total == 1:
        return ""
    if len(isotherms) == total:
        return f"In all {total:,} isotherms: "
    return f"{len(isotherms):,} of {total:,} isotherms ({listing(record.labels[isotherms], 4)}): "
