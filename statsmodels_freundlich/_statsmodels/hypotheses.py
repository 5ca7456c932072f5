"""Hypotheses about the coefficients: as the user writes them, or as a nested model implies them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import patsy
from scipy import linalg
from statsmodels.stats.contrast import ContrastResults

from .._typing import Floats
from .._uncertainty.distributions import t_tail
from ..exceptions import InputError
from .point_regression import PointRegression


def read_hypotheses(hypotheses: Any, names: Sequence[str]) -> patsy.LinearConstraint:
    try:
        return patsy.DesignInfo(names).linear_constraint(hypotheses)
    except (patsy.PatsyError, ValueError) as error:
        raise InputError(
            f"The hypothesis cannot be read: {str(error).splitlines()[0]}. "
            f"The parameters are {', '.join(names)}."
        ) from error


def positions(column: Any, names: Sequence[str]) -> Any:
    """Where one parameter or several stand, given by name or by position."""
    if np.ndim(column):
        return [positions(each, names) for each in column]
    if isinstance(column, str) and column in names:
        return names.index(column)
    if not isinstance(column, int | np.integer) or not -len(names) <= column < len(names):
        raise InputError(f"There is no parameter {column!r}. They are {', '.join(names)}.")
    return column


def refer_to_t(test: ContrastResults, df: Floats) -> None:
    """Give each row of a t test degrees of freedom of its own."""
    test.df_denom = float(df[0]) if len(df) == 1 else df
    test.dist_args = (test.df_denom,)
    test.pvalue = np.squeeze(t_tail(test.tvalue, test.df_denom))


def restriction(full: PointRegression, exog: Floats) -> Floats | None:
    """Contrasts that are zero in the model with design `exog`; None if that is not nested."""
    embedding = full.fit.influence @ exog
    tolerance = 1e-7 * np.abs(exog).max(axis=0)
    if (np.abs(full.design.exog @ embedding - exog) > tolerance).any():
        return None
    return linalg.null_space((embedding / np.linalg.norm(embedding, axis=0)).T).T


def against_a_constant(exog: Floats) -> Floats:
    """Contrasts that are zero if the response is constant; or zero, where the design cannot be."""
    constant = np.linalg.lstsq(exog, np.ones(len(exog)), rcond=None)[0]
    if not np.allclose(exog @ constant, 1, rtol=0, atol=1e-7):
        return np.eye(exog.shape[1])
    return linalg.null_space(constant[None]).T


def nested(full: PointRegression, restricted: Any) -> tuple[float, Floats]:
    """The rise in χ² from `full` to the results `restricted`, and the contrasts that it tests."""
    other = getattr(getattr(getattr(restricted, "model", None), "data", None), "regression", None)
    if not isinstance(other, PointRegression):
        raise InputError("restricted must be the results of another FreundlichWLS fit.")
    if len(other.points.delta) != len(full.points.delta) or not (
        np.allclose(other.points.log_sorbed, full.points.log_sorbed, rtol=0, atol=1e-9)
        and np.allclose(other.errors.weights, full.errors.weights, rtol=1e-9, atol=0)
        and np.array_equal(other.points.solution, full.points.solution)
    ):
        raise InputError(
            "The two fits have different points or weights, so their chi2 cannot be compared. "
            "Fit both to the same tubes with the same options, and name the isotherms in both "
            "with the same groups=."
        )
    contrasts = restriction(full, other.design.exog)
    if contrasts is None or not len(contrasts):
        raise InputError(
            "restricted is not nested in this model. Call the test on the fit with more terms."
        )
    return max(other.fit.chi2 - full.fit.chi2, 0.0), contrasts
