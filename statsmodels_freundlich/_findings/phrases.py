"""Phrases that several messages share, each in Python's terms or the command line's."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._messages import either, label_text, listing, option
from .._typing import Floats
from .kind import Row

NATIVE_CAUTION = "With native solute, a few concentrations often cannot tell the forms apart."
#: What people read for the names of the two γ.
GAMMA_TITLES = {"gamma_i": "CV of ci", "gamma_e": "CV of ce"}
_MOST_ROWS = 6


def both_gammas() -> str:
    return f"{option('gamma_i')} and {option('gamma_e')}"


def native_option(native: bool) -> str:
    return either(f"native={native}", f"--native {'yes' if native else 'no'}")


def balance_fit() -> str:
    """The remedy where the assumptions of Boesten's fit fail."""
    how = either("IsothermGLS, or fit_isotherms with method='auto'", "--method auto")
    return f"the mass-balance fit ({how})"


def form_comparison() -> str:
    return either("compare_forms", "--form all")


def name_rows(labels: Any) -> str:
    """Give 'row 7' or 'rows 7, 8'; for a file with several sheets, 'row 7 of Run 2'."""
    if isinstance(labels, pd.MultiIndex) and labels.names[-1] == "row":
        by_sheet: dict[str, list[Any]] = {}
        for *sheet, row in labels[:_MOST_ROWS]:
            by_sheet.setdefault(label_text(tuple(sheet)), []).append(row)
        text = "; ".join(f"{name_rows(rows)} of {sheet}" for sheet, rows in by_sheet.items())
        if len(labels) > _MOST_ROWS:
            text += f"; and {len(labels) - _MOST_ROWS:,} more"
        return text
    noun = "row" if len(labels) == 1 else "rows"
    return f"{noun} {listing(labels, _MOST_ROWS)}"


def with_ce_unit(number: str, row: Row) -> str:
    """A concentration, with the unit of ce if that is known."""
    return f"{number} {row['ce_unit']}".rstrip()


def blanks_rise(row: Row) -> str:
    rise = with_ce_unit(f"{row['value']:.3g}", row)
    return f"The concentration in the blanks rises by {rise}"


def percent(fraction: float) -> str:
    """With three significant digits, but never an exponent."""
    if abs(fraction) >= 1:
        return f"{100 * fraction:,.0f} %"
    return f"{100 * fraction:.3g} %"


def describe_limit(about: str, equation: str, coefficient: Floats | float) -> str:
    """Name the limit that a fit has reached, and the simpler curve if there is one."""
    if not equation:
        return f"at a limit, {about}"
    coefficients = [f"{each:.6g}" for each in np.atleast_1d(coefficient)]
    return f"at a limit, {about}, {equation.format(*coefficients)}"
