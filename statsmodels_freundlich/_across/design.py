"""A formula evaluated on the isotherms, and on new rows."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._messages import count, listing
from .._statsmodels import compat
from .._statsmodels.formula import names_in
from .._statsmodels.formula_columns import new_values, rows_beside
from .._tubes.columns import as_frame
from .._typing import Floats
from ..exceptions import FormulaError, InputError, NotEstimableError, UnsupportedError

_SINGULAR = 1e-10


class IsothermDesign:
    """`frame` has the formula's variables, with a row for each isotherm.

    `stored` is what a pickle kept, for a formula that can no longer be evaluated.
    """

    def __init__(
        self,
        formula: str,
        frame: pd.DataFrame,
        namespace: dict[str, Any],
        stored: dict[str, Any] | None = None,
    ) -> None:
        self.formula, self.frame, self.namespace = formula, frame, namespace
        right_side = names_in(formula.partition("~")[2])
        self.variables = [name for name in right_side if name in frame.columns]
        self.spec: Any = None
        try:
            self._parse()
        except FormulaError:
            if stored is None:
                raise
        if stored is not None and not self._agrees_with(stored):
            self.spec = None
            self.exog, self.names = np.array(stored["exog"]), stored["names"]
        self._check_rank()

    def stored(self) -> dict[str, Any]:
        return {"exog": self.exog.tolist(), "names": self.names}

    def rows_for(self, new: Any, transform: bool = True) -> tuple[Floats, pd.Index | None]:
        """The design of new isotherms, NaN where a value is missing, and their labels."""
        if not transform:
            return self._given_rows(new)
        frame = self._as_new_frame(new)
        present = [name for name in self.variables if name in frame.columns]
        complete = frame[present].notna().all(axis=1).to_numpy()
        exog = np.full((len(frame), len(self.names)), np.nan)
        if complete.any():
            exog[complete] = self._evaluate(frame[complete])
        return exog, frame.index

    def _parse(self) -> None:
        try:
            with np.errstate(all="ignore"):
                parsed = compat.parse_formula(self.formula, self.frame, self.namespace)
        except Exception as error:  # the engines pass on whatever the user's code raises
            reason = str(error).splitlines()[0]
            raise FormulaError(
                f"{self.formula!r} cannot be evaluated on the isotherms: {reason}. Check its "
                "spelling, and that no term is the logarithm of zero or of a negative number."
            ) from error
        if not parsed.exog.size:
            raise FormulaError(f"{self.formula!r} has no terms. For a plain mean, write '~ 1'.")
        if not np.isfinite(parsed.exog).all():
            raise FormulaError(
                f"A term of {self.formula!r} is infinite for some isotherm, as the logarithm of "
                "zero is. Correct that value, or leave the isotherm out."
            )
        self.exog, self.names = parsed.exog, list(parsed.exog_names)
        self.spec = getattr(parsed.data, compat.SPEC)

    def _agrees_with(self, stored: dict[str, Any]) -> bool:
        if self.spec is None or self.names != stored["names"]:
            return False
        return np.allclose(self.exog, stored["exog"], rtol=1e-12, atol=1e-12)

    def _check_rank(self) -> None:
        n_isotherms, n_coefficients = self.exog.shape
        if n_isotherms < n_coefficients:
            raise NotEstimableError(
                f"There are too few isotherms for the formula. It has {n_coefficients} "
                f"coefficients ({listing(self.names)}), and only "
                f"{count(n_isotherms, 'isotherm')} can be used. Take terms out of the formula, or "
                "add isotherms."
            )
        # Columns of unit length keep a variable's unit out of the test.
        lengths = np.linalg.norm(self.exog, axis=0)
        scaled = self.exog / np.where(lengths > 0, lengths, 1)
        _, singular, directions = np.linalg.svd(scaled, full_matrices=False)
        undetermined = directions[singular <= _SINGULAR * singular[0]]
        if len(undetermined):
            tangled = np.array(self.names)[np.abs(undetermined).max(axis=0) > 1e-6]
            raise NotEstimableError(
                f"These isotherms cannot tell the effects of {listing(tangled)} apart. A "
                "variable is the same in all of them, or it follows from the other terms. Take "
                "that term out of the formula."
            )

    def _as_new_frame(self, new: Any) -> pd.DataFrame:
        if isinstance(new, pd.Series):
            return new.to_frame() if new.name in self.variables else new.to_frame().T
        if isinstance(new, dict):
            is_one_row = all(np.ndim(value) == 0 for value in new.values())
            return pd.DataFrame([new]) if is_one_row else as_frame(new)
        if not isinstance(new, pd.DataFrame):
            raise InputError(
                "Give the new isotherms as a DataFrame or a dict, with the variables of the "
                "formula, such as {'pH': [5, 6]}. For rows of the design, add transform=False."
            )
        in_index = [name for name in self.variables if name in new.index.names]
        return new.assign(**{name: new.index.get_level_values(name) for name in in_index})

    def _evaluate(self, new: pd.DataFrame) -> Floats:
        if self.spec is None:
            raise UnsupportedError(
                f"{self.formula!r} uses a name that could not be restored from the saved "
                "results, so it cannot be evaluated for new rows. Run regress_isotherms again."
            )
        columns = {name: new_values(name, self.frame[name], new) for name in self.variables}
        return rows_beside(
            pd.DataFrame(columns, index=pd.RangeIndex(len(new))),
            fitted=self.frame,
            fitted_exog=self.exog,
            spec=self.spec,
            namespace=self.namespace,
        )

    def _given_rows(self, rows: Any) -> tuple[Floats, pd.Index | None]:
        index = None
        if isinstance(rows, pd.DataFrame):
            index = rows.index
            if set(rows.columns) == set(self.names):
                rows = rows[self.names]
        matrix = np.atleast_2d(rows)
        if matrix.dtype.kind not in "fiu" or matrix.shape[1:] != (len(self.names),):
            raise InputError(
                "With transform=False, give rows of the design, with the columns "
                f"{', '.join(self.names)}."
            )
        return matrix.astype(float), index
