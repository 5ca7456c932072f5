"""The three estimators, behind one call."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from .._forms import FORMS, Form
from .._messages import check_choice, option
from .._progress import with_progress
from .._typing import Native
from .._uncertainty.scale_and_df import A_PRIORI, COV_TYPES, SCALED
from ..exceptions import InputError
from .balance_fit import fit_form
from .balance_points import BalanceBatch, check_native
from .least_squares_fit import fit_least_squares
from .paper_fit import fit_paper
from .record import FittedIsotherms
from .tube_table import Batch, TubeTable

METHODS = ("auto", "wls", "gls", "nls")
FREUNDLICH = FORMS["freundlich"]


def demands_native(native: Native) -> bool:
    return native != "auto" and bool(native)


def default_method(forms: Sequence[Form], native: Native) -> str:
    """What is fitted when no method is given."""
    if list(forms) == [FREUNDLICH] and not demands_native(native):
        return "wls"
    return "gls"


def check_method(method: Any, forms: Sequence[Form], native: Native) -> None:
    """Raise unless `method` can fit these forms."""
    check_native(native)
    if method is None:
        return
    check_choice("method", method, METHODS)
    if method == "wls" and default_method(forms, native) != "wls":
        raise InputError(
            f"Boesten's weighted fit ({option('method', 'wls')}) is only for the Freundlich form "
            f"without native solute. Give {option('method', 'auto')} or {option('method', 'gls')}, "
            f"or leave out {option('form')} and {option('native')}."
        )
    if method == "nls" and demands_native(native):
        raise InputError(
            f"Least squares on X ({option('method', 'nls')}) cannot allow for native solute. Give "
            f"{option('method', 'gls')}, or leave out {option('native')}."
        )


def fit_batch(
    batch: Batch,
    forms: Sequence[Form],
    method: str,
    native: Native,
    cov_type: str,
    scaled: bool = False,
) -> list[FittedIsotherms]:
    """A record for each form. If `scaled`, Boesten's errors are scaled where both γ are known."""
    if method == "wls":
        return [fit_paper(batch, cov_type, preferred=SCALED if scaled else A_PRIORI)]
    if method == "nls":
        _check_cov_type_of_least_squares(cov_type)
        return [fit_least_squares(batch, form) for form in forms]
    prepared = BalanceBatch(batch, native)
    return [fit_form(prepared, form, cov_type) for form in forms]


def _check_cov_type_of_least_squares(cov_type: str) -> None:
    check_choice("cov_type", cov_type, COV_TYPES)
    if cov_type in (A_PRIORI, SCALED):
        raise InputError(
            f"Least squares on X takes its errors from the scatter of the points, so it cannot use "
            f"{option('cov_type', cov_type)}. Leave out {option('cov_type')}."
        )


def batches_with_progress(table: TubeTable, progress: bool | None, title: str) -> Iterator[Batch]:
    number = len(table.cuts()) - 1
    if number == 1:
        progress = bool(progress)
    return with_progress(table.batches(), number, progress, title, "batch")
