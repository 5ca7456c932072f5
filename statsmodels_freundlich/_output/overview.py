"""Tables of results, rounded for people to read."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._messages import label_text
from .summary import percent

ESTIMATOR_ADVICE = (
    "A narrower interval is not a better one. The fits to the tubes take them to be independent "
    "and equally precise, which they are not, so their intervals miss the truth too often."
)


def rounded(value: float, digits: int = 4) -> str:
    """To so many significant digits, without an exponent at any usual size."""
    if np.isnan(value):
        return "-"
    if value == 0 or not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{min(digits, 2)}g}"
    value = float(f"{value:.{digits}g}")
    return f"{value:.{max(digits - 1 - int(np.floor(np.log10(abs(value)))), 0)}f}"


def _decimals(value: float) -> str:
    return "-" if np.isnan(value) else f"{value:.3f}"


def estimates(table: pd.DataFrame, alpha: float) -> pd.DataFrame:
    """KF and N with CVs and intervals, as text; the rows are labelled with text too."""
    shown, level = {}, f"{100 * (1 - alpha):g} %"
    for name, symbol, form in (("kf", "KF", rounded), ("exponent", "N", _decimals)):
        lower, upper = table[f"{name}_lower"].map(form), table[f"{name}_upper"].map(form)
        shown["KF" if name == "kf" else "N (1/n)"] = table[name].map(form)
        shown[f"CV({symbol})"] = table[f"{name}_cv"].map(percent)
        shown[f"{level} for {symbol}"] = (lower + " to " + upper).replace("- to -", "-")
    return pd.DataFrame(shown).set_axis([label_text(label) for label in table.index])


def isotherm_overview(
    table: pd.DataFrame, notes: Iterable[Iterable[str]], alpha: float
) -> tuple[pd.DataFrame, list[str]]:
    """A row of text for each isotherm, whose notes are numbers in the list that comes with it."""
    shown = estimates(table, alpha)
    if "kfoc" in table:
        shown["KFoc"] = table["kfoc"].map(rounded).to_numpy()
    shown["errors"] = table["cov_type"].where(table["kf_cv"].notna()).fillna("-").to_numpy()
    shown["points"] = table["n_points"].to_numpy()
    shown["excluded"] = table["n_excluded"].to_numpy()
    return with_notes(shown, notes)


def estimator_overview(table: pd.DataFrame, alpha: float) -> tuple[pd.DataFrame, list[str]]:
    """The same for a table of `compare_estimators`."""
    return with_notes(estimates(table, alpha), table["notes"].str.split("; "))


def with_notes(
    shown: pd.DataFrame, notes: Iterable[Iterable[str]]
) -> tuple[pd.DataFrame, list[str]]:
    """Add a column that cites each row's notes by number; also return the notes."""
    numbers: dict[str, int] = {}

    def cite(own: Iterable[str]) -> str:
        cited = (numbers.setdefault(note, len(numbers) + 1) for note in own if note)
        return ",".join(map(str, sorted(cited)))

    return shown.assign(notes=[cite(own) for own in notes]), list(numbers)


def wrapped(lines: Iterable[str], indent: int = 4, width: int = 99) -> str:
    wrapper = textwrap.TextWrapper(width, subsequent_indent=" " * indent, break_on_hyphens=False)
    return "\n".join(map(wrapper.fill, lines))


def aligned(facts: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in facts) + 2
    return wrapped((f"{name + ':':<{width}}{text}" for name, text in facts), width)


def plain_table(table: pd.DataFrame, left: Collection[str] = ("notes",)) -> str:
    """Columns of text side by side, the index and those in `left` flush left."""
    columns = [_padded("", table.index, str.ljust)]
    columns += [
        _padded(n, cells, str.ljust if n in left else str.rjust) for n, cells in table.items()
    ]
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _padded(heading: str, cells: Any, pad: Callable[[str, int], str]) -> list[str]:
    texts = [heading, *map(str, cells.tolist())]
    width = max(map(len, texts))
    return [pad(text, width) for text in texts]
