"""Columns as the formula engines need them, and a formula's design for new rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._messages import listing
from .._typing import Floats
from ..exceptions import FormulaError, InputError
from . import compat


def plain_column(column: pd.Series) -> pd.Series:
    """The column in a dtype that both formula engines take, without unused categories."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        seen = column.cat.remove_unused_categories().cat.categories.to_numpy(dtype=object)
        return column.astype(object).astype(pd.CategoricalDtype(seen, column.cat.ordered))
    if column.dtype.kind in "fiub":
        return column.astype({"f": float, "b": bool}.get(column.dtype.kind, np.int64))
    numbers = column.astype(object).infer_objects()
    if numbers.dtype.kind in "fiub":
        return numbers
    return column.astype(object)


def new_values(name: str, fitted: pd.Series, new_rows: pd.DataFrame | None) -> pd.Series:
    """The column `name` of the new rows, checked against what the fit has seen of it."""
    if new_rows is None or name not in new_rows.columns:
        raise InputError(f"The formula needs a column {name!r}. Add it to the new rows.")
    values = pd.Series(new_rows[name].to_numpy(dtype=object))
    if fitted.dtype.kind in "fiu":
        numbers = pd.to_numeric(values, errors="coerce")
        if numbers.isna().any():
            raise InputError(f"{name} holds {values[numbers.isna()].iloc[0]!r}. Give numbers.")
        return numbers
    seen = fitted.drop_duplicates().tolist()
    unseen = values[~values.isin(seen)]
    if len(unseen):
        raise InputError(
            f"{name}={unseen.iloc[0]!r} was not in the fit, so nothing can be predicted for it. "
            f"The fit has {listing(seen, 12)}."
        )
    return values.astype(fitted.dtype)


def rows_beside(
    new: pd.DataFrame,
    *,
    fitted: pd.DataFrame,
    fitted_exog: Floats,
    spec: Any,
    namespace: dict[str, Any],
) -> Floats:
    """The design matrix of `new`.

    The fitted rows are evaluated along with it, to catch a term such as ``ce.mean()``, whose
    value shifts with the rows that it is given.
    """
    both = pd.concat([fitted.reindex(columns=new.columns), new], ignore_index=True)
    try:
        with np.errstate(all="ignore"):
            exog = compat.design_rows(spec, both, namespace)
    except Exception as error:  # the engines pass on whatever the user's code raises
        reason = str(error).splitlines()[0]
        raise InputError(f"The formula cannot be evaluated for these rows: {reason}") from error
    if len(exog) != len(both) or not np.isfinite(exog).all():
        raise InputError("The formula is not finite for these rows. Check their values.")
    if not np.allclose(exog[: len(fitted)], fitted_exog, rtol=1e-9, atol=1e-12):
        raise FormulaError(
            "A term of the formula depends on the other rows, as .mean() does. Use center() or "
            "standardize(), or a constant."
        )
    return exog[len(fitted) :]
