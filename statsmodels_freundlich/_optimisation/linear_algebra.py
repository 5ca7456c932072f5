"""Algebra on many small matrices at once, which lie along the last axis."""

from __future__ import annotations

import numpy as np

from .._typing import Floats, Mask


def times(matrix: Floats, vector: Floats) -> Floats:
    return (matrix * vector).sum(axis=1)


def dot(left: Floats, right: Floats) -> Floats:
    return (left * right).sum(axis=0)


def diagonal(matrix: Floats) -> Floats:
    return matrix.diagonal().T


def cross_products(left: Floats, right: Floats) -> Floats:
    """J′K, for Jacobians whose axes are (coordinate, point, trial)."""
    return np.einsum("ilk,jlk->ijk", left, right)


def sandwich(outer: Floats, inner: Floats) -> Floats:
    """outer·inner·outer′."""
    return np.einsum("aik,ibk->abk", outer, np.einsum("ijk,bjk->ibk", inner, outer))


def solve(matrix: Floats, right: Floats, free: Mask, ridge: Floats | float = 0.0) -> Floats:
    """Solve (matrix + ridge·I)·x = right for the `free` unknowns; the others are 0.

    The matrices are positive definite, so Gauss-Jordan elimination needs no pivoting. Unlike
    `numpy.linalg.solve`, it lets a singular matrix spoil only its own solution.
    """
    size = len(matrix)
    augmented = np.concatenate([matrix * free, right], axis=1) * free[:, None]
    pivots = np.einsum("iik->ik", augmented[:, :size])  # a view of the diagonal
    pivots += ridge + ~free
    for index in range(size):
        row = augmented[index] / augmented[index, index]
        augmented -= augmented[:, index, None] * row
        augmented[index] = row
    return augmented[:, size:]


def inverse(matrix: Floats, free: Mask) -> Floats:
    """The inverse of the `free` rows and columns, with zeros in the others."""
    identity = np.eye(len(matrix))[:, :, None] + np.zeros_like(matrix)
    return solve(matrix, identity, free)
