"""A formula's design matrix: for the points, for new rows, and for reading off KF and N."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._fitting.tube_table import Batch
from .._messages import suggestion
from .._paper.design_matrix import Design
from .._typing import Floats, Ints
from ..exceptions import FormulaError, InputError, UnsupportedError
from . import compat
from .formula import Formula
from .formula_columns import new_values, plain_column, rows_beside

# Half the step in log ce for the slope at c_ref; a power of two, so exact for a straight line.
_STEP = 2.0**-14


class FormulaDesign(Design):
    """A formula evaluated on the points.

    `stored` is what a pickle kept, for a formula that can no longer be evaluated.
    """

    def __init__(
        self,
        batch: Batch,
        formula: Formula,
        points: pd.DataFrame,
        stored: dict[str, Any] | None = None,
    ) -> None:
        self.formula, self.c_ref = formula, batch.table.inputs.c_ref
        self.ce_names, self.covariates = formula.ce_names, formula.covariates
        used = [name for name in points.columns if name in formula.variables]
        self.frame = pd.DataFrame({name: plain_column(points[name]) for name in used}, points.index)
        try:
            self._parse(batch, points)
        except FormulaError:
            if stored is None:
                raise
            self.spec = None
        if stored is not None and not self._agrees_with(stored):
            self.spec = None
            self.exog, self.names = stored["exog"], stored["names"]
            self.response = stored["response"]
            self.heights, self.slopes = stored["heights"], stored["slopes"]
        line = super().rows(batch.grouping.points.log_ce)
        self.straight = len(batch) == 1 and np.array_equal(self.exog, line)
        lines = self.line_rows(line[:, 1], batch.grouping.points.isotherms.codes())
        tolerance = 1e-7 * np.abs(self.exog).max(axis=0)
        self.has_only_lines = bool((np.abs(lines - self.exog) <= tolerance).all())

    def stored(self) -> dict[str, Any]:
        return {
            "exog": self.exog,
            "names": self.names,
            "response": self.response,
            "heights": self.heights,
            "slopes": self.slopes,
        }

    def _agrees_with(self, stored: dict[str, Any]) -> bool:
        """Whether the formula still gives the design that was saved."""
        if self.spec is None or list(self.names) != stored["names"]:
            return False
        return np.allclose(self.exog, stored["exog"], rtol=1e-12, atol=1e-12)

    def _parse(self, batch: Batch, points: pd.DataFrame) -> None:
        formula = self.formula
        for name, value in formula.namespace.items():
            is_array = isinstance(value, list | tuple | pd.Series | pd.DataFrame | np.ndarray)
            if is_array and np.shape(value)[:1] in ((batch.table.inputs.size,), (len(points),)):
                raise FormulaError(
                    f"{name!r} is not a column of the data, and the points are not in the order of "
                    "the tubes. Add it to the DataFrame."
                )
        try:
            with np.errstate(all="ignore"):
                parsed = compat.parse_formula(formula.text, self.frame, formula.namespace)
        except Exception as error:  # the engines pass on whatever the user's code raises
            raise FormulaError(self._explain(error, points)) from error
        if not parsed.exog.size:
            raise FormulaError(f"{formula.text!r} has no terms. Write 'log_X ~ log_ce'.")
        log_sorbed = batch.grouping.points.log_sorbed
        if parsed.endog.ndim > 1 or not np.allclose(parsed.endog, log_sorbed, rtol=0, atol=1e-9):
            raise FormulaError(
                f"The left side of {formula.text!r} is not log10 of X, which the weights are for. "
                "Write log_X, or np.log10(X)."
            )
        self.exog, self.names = parsed.exog, list(parsed.exog_names)
        self.response, self.spec = parsed.endog_names, getattr(parsed.data, compat.SPEC)
        self._find_contrasts(batch)

    def _explain(self, error: Exception, points: pd.DataFrame) -> str:
        reason = str(error).splitlines()[0]
        for name in self.formula.variables:
            if name not in points.columns and (f"'{name}'" in reason or f"`{name}`" in reason):
                if name in self.formula.columns:
                    return (
                        f"{name!r} differs between the replicates of a point, so the formula "
                        "cannot use it. Write log_X for the response, and keep covariates constant."
                    )
                known = dict.fromkeys([*self.formula.columns, *points.columns])
                return f"There is no column {name!r} for the formula. {suggestion(name, known)}"
        return f"{self.formula.text!r} cannot be evaluated on the points: {reason}"

    def _find_contrasts(self, batch: Batch) -> None:
        """Read each isotherm's height and slope at c_ref, at the mean of its points' covariates."""
        steps = np.repeat([0.0, -_STEP, _STEP], len(self.frame))
        try:
            probes = self.rows(steps, pd.concat([self.frame] * 3))
        except InputError as error:
            raise FormulaError(
                f"KF and N are read at c_ref = {self.c_ref:g}, where the formula fails. Choose a "
                f"c_ref within the measured ce. {error}"
            ) from error
        at, below, above = np.split(probes, 3)
        if np.abs((above - at) - (at - below)).max() > 1e-2 * np.abs(above - below).max():
            raise FormulaError(
                f"The formula has a step or a kink at c_ref = {self.c_ref:g}, where N is read. "
                "Choose a c_ref on one side of it."
            )
        segments = batch.grouping.points.isotherms
        with np.errstate(invalid="ignore"):
            self.heights = segments.mean(at)
            self.slopes = segments.mean((above - below) / (2 * _STEP))

    def rows(self, log_ce: Floats, others: pd.DataFrame | None = None) -> Floats:
        if self.spec is None:
            raise UnsupportedError(
                f"{self.formula.text!r} uses a name that could not be restored from the saved "
                "results, so it cannot be evaluated for new rows. Fit the model again."
            )
        new = pd.DataFrame({"log_ce": log_ce})
        for name in self.ce_names:
            new[name] = self.c_ref * 10**log_ce
        for name in self.frame.columns.difference([*new.columns, *self.formula.sorbed_names]):
            if name != "log_X":
                new[name] = new_values(name, self.frame[name], others)
        return rows_beside(
            new,
            fitted=self.frame,
            fitted_exog=self.exog,
            spec=self.spec,
            namespace=self.formula.namespace,
        )

    def rows_like(self, log_ce: Floats, points: Ints) -> Floats:
        return self.rows(log_ce, self.frame.iloc[points])
