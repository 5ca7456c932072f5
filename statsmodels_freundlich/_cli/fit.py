"""Fit the isotherms in a CSV file or a workbook."""

from __future__ import annotations

import argparse

import pandas as pd

from .._fitting.fit_isotherms import choose_method
from .._forms import FORMS, Form
from .._messages import suggestion
from .._output.fitted_file import FittedFile, Settings
from .._reading.text import fold
from .._typing import Native
from ..exceptions import InputError, NotEstimableError
from . import outputs
from .file_input import read_file
from .values import in_unit

_NATIVE: dict[str, Native] = {"auto": "auto", "yes": True, "no": False}


def run(options: argparse.Namespace) -> None:
    outputs.check_targets(options)
    forms, tubes = _forms(options), read_file(options)
    settings = Settings(
        forms=forms,
        native=_NATIVE[options.native],
        gamma_i=options.gamma_i,
        gamma_e=options.gamma_e,
        c_ref=_c_ref(options, tubes.attrs["ce_unit"]),
        invalid=options.invalid,
        pool=_pool(options, tubes),
        cov_type=options.cov_type,
        alpha=options.alpha,
    )
    fitted_file = FittedFile(outputs.source_name(options.file), tubes, settings)
    # A program that reads the data would find no number there, and must learn of that.
    if not len(fitted_file.fitted) and (outputs.gives_data(options) or not fitted_file.second_fit):
        reason = fitted_file.results.notes()[0][0].removeprefix("Not fitted. ")
        taken = "; ".join(f"{role}: {source}" for role, source in tubes.attrs["taken"].items())
        remedy = " The balance fit has an answer: add --method gls." * bool(fitted_file.second_fit)
        raise NotEstimableError(f"No isotherm can be fitted. {reason}{remedy} Read as {taken}.")
    outputs.deliver(fitted_file, options)


def _forms(options: argparse.Namespace) -> tuple[Form, ...]:
    """Those to give the balance fit; none for the paper's."""
    if options.form not in (*FORMS, "all"):
        near = suggestion(options.form, [*FORMS, "all"])
        raise InputError(f"There is no form {options.form!r} (--form). {near}")
    if choose_method(options.method, options.form, _NATIVE[options.native]) == "wls":
        return ()
    return tuple(FORMS.values()) if options.form == "all" else (FORMS[options.form],)


def _c_ref(options: argparse.Namespace, ce_unit: str | None) -> float:
    if ce_unit is None and options.c_ref[1] is not None:
        raise InputError("--c-ref has a unit, but ce has none. Add, for instance, --unit ce=mg/L.")
    return in_unit("--c-ref", options.c_ref, ce_unit or "")


def _pool(options: argparse.Namespace, tubes: pd.DataFrame) -> bool | str:
    if isinstance(options.pool, bool):
        return options.pool
    columns = {fold(name): name for name in tubes.columns}
    if fold(options.pool) not in columns:
        near = suggestion(options.pool, tubes.columns)
        raise InputError(f"There is no column {options.pool!r} (--pool). {near}")
    return columns[fold(options.pool)]
