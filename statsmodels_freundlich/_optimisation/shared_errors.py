"""Σ⁻¹ for points that share an error, without forming a matrix of points.

Points of one solution share the error of its ci. In units of each point's own standard deviation,
their block of Σ is I + vv′, where the *loading* v is the effect of that error on each point. By
the Sherman-Morrison formula,

    Σ⁻¹r = r − v·(v′r)/(1 + v′v).

The second term is the part of r that the likeliest shared error explains.
"""

from __future__ import annotations

import numpy as np

from .._typing import Floats, Ints


def explained_by_shared_error(values: Floats, loading: Floats, groups: Ints | None) -> Floats:
    """v·(v′·values)/(1 + v′v), with the sums over each point's group.

    The last two axes of all three are (point, trial). Without `groups`, each point is alone.
    """
    if groups is None:
        return loading * (values * (loading / (1 + loading * loading)))
    n_trials = loading.shape[1]
    cells = (groups * n_trials + np.arange(n_trials)).ravel()

    def group_sums(terms: Floats) -> Floats:
        return np.bincount(cells, terms.ravel())[cells]

    products = (loading * values).reshape(-1, cells.size)
    sums = np.array([group_sums(row) for row in products])
    shared_error = sums / (1 + group_sums(loading * loading))
    return loading * shared_error.reshape(values.shape)
