"""Tables with a row for each estimator, in which one that fails costs only its row."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from .._typing import Floats

NO_SCATTER = "no uncertainty: no scatter to estimate it from"
#: Columns by isotherm, and a note.
Row = tuple[dict[str, Floats], str]


def estimate_names(parameters: Sequence[str]) -> list[str]:
    names = [name + end for end in ("", "_se", "_cv") for name in parameters]
    return names + [name + end for name in parameters for end in ("_lower", "_upper")]


def estimator_tables(
    estimators: Mapping[str, tuple[Callable[[], Row], int]], names: list[str], number: int
) -> list[pd.DataFrame]:
    """Run each estimator, given with its count of observations, on `number` isotherms."""
    values, notes = np.full((number, len(estimators), len(names)), np.nan), []
    for place, (estimate, _) in enumerate(estimators.values()):
        try:
            with warnings.catch_warnings(), np.errstate(all="ignore"):
                warnings.simplefilter("ignore")  # what they warn of is tested for, and noted
                columns, note = estimate()
            values[:, place] = np.column_stack(
                [columns.get(name, np.full(number, np.nan)) for name in names]
            )
        except (ValueError, RuntimeError, ArithmeticError) as error:
            note = f"Not fitted. {error}"
        notes.append(note)
    index = pd.Index(list(estimators), name="estimator")
    rest = {"nobs": [nobs for _, nobs in estimators.values()], "notes": notes}
    return [pd.DataFrame(own, index, columns=names).assign(**rest) for own in values]
