"""Fit the points of a model, whose isotherms may share coefficients, to its design matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._messages import listing
from .._tubes.grouping import Points
from .._typing import Floats, Ints
from .._uncertainty.covariance import Parts, PointErrors
from ..exceptions import NotEstimableError
from .straight_lines import Lines, influence_rows, line_chi2, regress

_SINGULAR = 1e-11


class Design:
    """The straight line log X = a + N·log ce; the base of all designs.

    The rows of `heights` and `slopes` are the contrasts that give each isotherm's a and N.
    """

    names: Sequence[str] = ("Intercept", "log_ce")
    response = "log_X"
    ce_names: Sequence[str] = ("ce",)
    covariates: Sequence[str] = ()
    spec: Any = None
    heights, slopes = np.array([[1.0, 0.0]]), np.array([[0.0, 1.0]])
    #: The design is this very line, for one isotherm.
    straight = True
    #: No isotherm is curved, or has a covariate that varies within it.
    has_only_lines = True

    def __init__(self, log_ce: Floats) -> None:
        self.exog = self.rows(log_ce)

    def rows(self, log_ce: Floats, others: Any = None) -> Floats:
        """The design at `log_ce`, with the covariates in the rows of the table `others`."""
        exog = np.ones((len(log_ce), 2))
        exog[:, 1] = log_ce
        return exog

    def rows_like(self, log_ce: Floats, points: Ints) -> Floats:
        """The design at `log_ce`, with the covariates of these points."""
        return self.rows(log_ce)

    def line_rows(self, log_ce: Floats, isotherm: Ints) -> Floats:
        """The design if each isotherm is the straight line of its own a and N."""
        return self.heights[isotherm] + self.slopes[isotherm] * log_ce[:, None]


class DesignFit(NamedTuple):
    params: Floats
    #: H = (X'WX)⁻¹X'W.
    influence: Floats
    #: HΣH', in its two parts.
    covariance: Parts
    chi2: float
    lines: Lines

    def variance(self, contrasts: Floats) -> Parts:
        """The variance of each row of `contrasts` times the parameters."""
        return _between(contrasts, self.covariance, contrasts)


def fit_straight(points: Points, design: Design, errors: PointErrors) -> DesignFit:
    """One straight line, by the code that fits whole tables and simulations."""
    fit, segments = regress(points, errors.weights), points.isotherms
    params = np.concatenate([fit.intercept, fit.slope])
    influence = np.array(influence_rows(fit, errors.weights, segments))
    return _with_errors(design, params, influence, errors, line_chi2(fit, errors, segments)[0])


def fit_design(endog: Floats, exog: Floats, design: Design, errors: PointErrors) -> DesignFit:
    """`exog` is the matrix of `design`, or its like for other points."""
    names, root = design.names, np.sqrt(errors.weights)
    weighted = exog * root[:, None]
    # Unit columns keep a covariate's unit out of the test of rank.
    norms = np.linalg.norm(weighted, axis=0)
    norms[norms == 0] = 1
    left, singular, right = np.linalg.svd(weighted / norms, full_matrices=False)
    rank = np.count_nonzero(singular > _SINGULAR * singular[0])
    if rank < len(names):
        tangled = np.square(right[:rank]).sum(axis=0) < 1 - 1e-9
        raise NotEstimableError(
            f"The formula is rank-deficient: the {len(endog)} points determine only {rank} of its "
            f"{len(names)} coefficients. These cannot be found: "
            f"{listing(np.array(names)[tangled])}. Remove a term, or remove any isotherm that has "
            "too few points for a line of its own."
        )
    influence = (right.T / singular / norms[:, None]) @ (left.T * root)
    params = influence @ endog
    residuals = errors.whiten(endog - exog @ params)
    if errors.solution is not None and np.isfinite(residuals).all():
        basis = np.linalg.qr(errors.for_matrices().whiten(exog / norms))[0]
        residuals -= basis @ (basis.T @ residuals)
    return _with_errors(design, params, influence, errors, residuals @ residuals)


def _with_errors(
    design: Design, params: Floats, influence: Floats, errors: PointErrors, chi2: Floats
) -> DesignFit:
    covariance = Parts(*(influence @ part for part in errors.for_matrices().times(influence.T)))
    heights, slopes = design.heights, design.slopes
    lines = Lines(
        intercept=heights @ params,
        exponent=slopes @ params,
        intercept_variance=_between(heights, covariance, heights),
        exponent_variance=_between(slopes, covariance, slopes),
        covariance=_between(heights, covariance, slopes),
    )
    return DesignFit(params, influence, covariance, float(chi2), lines)


def _between(left: Floats, covariance: Parts, right: Floats) -> Parts:
    return Parts(*((left @ part * right).sum(axis=1) for part in covariance))
