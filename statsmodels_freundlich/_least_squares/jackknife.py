"""The jackknife (HC3) variance, which holds where points differ in their errors.

Leaving out a group g of points moves the estimate, to first order, by

    d_g = (J′J − J_g′J_g)⁻¹·J_g′·r_g = B_g·(I − H_gg)⁻¹·r_g,

with B = (J′J)⁻¹J′ and H = JB. The jackknife covariance is Σ_g d_g·d_g′. The first way to write d_g
needs only matrices of the size of the parameters, however many points a group has. The *leverage*
of a group is the largest eigenvalue of H_gg. At 1, the curve cannot be fitted without that group.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._optimisation.linear_algebra import cross_products
from .._typing import Floats, Ints


class Jackknife(NamedTuple):
    #: Of the coordinates: (axis, axis, column).
    covariance: Floats
    #: That of each point's group: (point, column).
    leverage: Floats


def jackknife(jacobian: Floats, residual: Floats, group: Ints) -> Jackknife:
    """J has the axes (coordinate, point, column), and is 0 for a coordinate that is not fitted."""
    n_axes, n_points, n_columns = jacobian.shape
    # In coordinates in which J′J = I, the eigenvalues of J_g′J_g are those of H_gg.
    to_coordinates = _inverse_square_root(cross_products(jacobian, jacobian).transpose(2, 0, 1))
    orthonormal = jacobian.T @ to_coordinates  # (column, point, axis)

    cells = np.arange(n_columns)[:, None], group.T
    information = np.zeros((n_columns, n_points, n_axes, n_axes))
    score = np.zeros((n_columns, n_points, n_axes))
    np.add.at(information, cells, orthonormal[..., :, None] * orthonormal[..., None, :])
    np.add.at(score, cells, orthonormal * residual.T[..., None])

    leverages, directions = np.linalg.eigh(information)
    along_directions = np.einsum("cgij,cgi->cgj", directions, score) / (1 - leverages)
    moves = np.einsum("cgij,cgj->cgi", directions, along_directions)
    moves = np.einsum("cij,cgj->igc", to_coordinates, moves)
    return Jackknife(cross_products(moves, moves), leverage=leverages[..., -1][cells].T)


def _inverse_square_root(information: Floats) -> Floats:
    """A matrix T with T′·information·T = I, but for the directions that have no information."""
    scale = np.sqrt(np.einsum("cii->ci", information))
    scale = np.where(scale > 0, scale, np.inf)
    eigenvalues, eigenvectors = np.linalg.eigh(information / scale[:, None] / scale[:, :, None])
    eigenvalues = np.where(eigenvalues > 1e-14, eigenvalues, np.inf)
    return eigenvectors / scale[:, :, None] / np.sqrt(eigenvalues)[:, None]
