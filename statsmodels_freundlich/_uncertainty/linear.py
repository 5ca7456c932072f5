"""Fit the points to any design matrix, for models with a formula."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._messages import listing
from .._tubes.grouping import Points
from .._typing import Floats
from ..exceptions import NotEstimableError
from .covariance import Parts, PointErrors
from .lines import Lines, influence_rows, line_chi2, regress

_SINGULAR = 1e-11


class LinearFit(NamedTuple):
    params: Floats
    #: H = (X'WX)⁻¹X'W.
    influence: Floats
    #: HΣH', in its two parts.
    covariance: Parts
    chi2: float

    def variance(self, contrasts: Floats) -> Parts:
        """The variance of each row of `contrasts` times the parameters."""
        return Parts(*((contrasts @ part * contrasts).sum(axis=1) for part in self.covariance))

    def lines(self, heights: Floats, slopes: Floats) -> Lines:
        """The isotherms whose a and N are these contrasts."""
        return Lines(
            heights @ self.params,
            slopes @ self.params,
            self.variance(heights),
            self.variance(slopes),
            (heights @ self.covariance.total * slopes).sum(axis=1),
        )


def fit_straight(points: Points, errors: PointErrors) -> LinearFit:
    """One straight line, by the code that fits whole tables and simulations."""
    fit = regress(points, errors.weights)
    influence = np.array(influence_rows(fit, errors.weights, points.isotherms))
    return LinearFit(
        np.concatenate([fit.intercept, fit.slope]),
        influence,
        _sandwich(influence, errors),
        float(line_chi2(fit, errors, points.isotherms)[0]),
    )


def fit_design(endog: Floats, exog: Floats, names: Sequence[str], errors: PointErrors) -> LinearFit:
    root = np.sqrt(errors.weights)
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
            f"{len(names)} coefficients. Undetermined: {listing(np.array(names)[tangled])}. Drop "
            "a term, or any isotherm with too few points for a line of its own."
        )
    influence = (right.T / singular / norms[:, None]) @ (left.T * root)
    params = influence @ endog
    residuals = errors.whiten(endog - exog @ params)
    if errors.solution is not None and np.isfinite(residuals).all():
        basis = np.linalg.qr(errors.for_matrices().whiten(exog / norms))[0]
        residuals -= basis @ (basis.T @ residuals)
    return LinearFit(params, influence, _sandwich(influence, errors), float(residuals @ residuals))


def _sandwich(influence: Floats, errors: PointErrors) -> Parts:
    from_ci, from_ce = errors.for_matrices().times(influence.T)
    return Parts(influence @ from_ci, influence @ from_ce)
