"""The local-neighbourhood variance of Stevens and Olsen (2003), for a spatially balanced sample."""

from typing import TypeAlias

import numpy as np
from scipy import sparse

FEWEST_FOR_LOCAL = 4
_NEIGHBOURS = 4  # a site and its three nearest
_DENSE_SITES = 120
# The equations of the adjustment are singular, up to a constant that cancels. This ridge makes them solvable.
_RIDGE = 1e-10

Weights: TypeAlias = np.ndarray | sparse.csr_array


def neighbourhood_weights(xy: np.ndarray, weight: np.ndarray) -> Weights:
    """The sites × sites matrix g of Stevens and Olsen (2003), whose rows and columns all add up to 1.

    `xy` is sites × 2, and `weight` has the sites' design weights. Ties in distance go to the earlier site.
    """
    n = len(weight)
    i, j = np.repeat(np.arange(n), _NEIGHBOURS), _nearest(xy).ravel()
    i, j = np.divmod(np.unique(np.concatenate([i * n + j, j * n + i])), n)
    order = np.lexsort((j, np.where(i == j, -1, ((xy[i] - xy[j]) ** 2).sum(axis=1)), i))
    i, j = i[order], j[order]
    size = np.bincount(i)
    rank = np.arange(len(i)) - (np.cumsum(size) - size)[i]
    g = (1 - rank / size[i]) * weight[j]
    g /= np.bincount(i, g)[i]
    # Adding a_i + b_j must keep the row sums and mend the column sums. As the neighbourhoods are symmetric, this
    # splits into one system for a + b and one for b − a.
    shortfall, diagonal = 1 - np.bincount(j, g), np.where(i == j, size[i], 0)
    total = _solve(_matrix(diagonal + 1.0, i, j, n), shortfall)
    difference = _solve(_matrix(diagonal * (1 + _RIDGE) - 1.0, i, j, n), shortfall)
    return _matrix(g + (total[i] - difference[i] + total[j] + difference[j]) / 2, i, j, n)


def local_covariance(g: Weights, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The local-neighbourhood covariance (Stevens and Olsen 2003) of weighted residuals, both sites × variables.

    For each column it is Σ_i Σ_j g_ij (a_j − ā_i)(b_j − b̄_i), where ā_i is the mean of a over i's neighbourhood.
    """
    return (a * b - (g @ a) * (g @ b)).sum(axis=0)


def _nearest(xy: np.ndarray) -> np.ndarray:
    if len(xy) <= _DENSE_SITES:
        return _nearest_of_all(xy, np.arange(len(xy)))
    from scipy.spatial import KDTree

    tree = KDTree(xy)
    distance, found = tree.query(xy, _NEIGHBOURS + 1)
    found = found[:, :_NEIGHBOURS]
    tied = np.flatnonzero(distance[:, -1] <= distance[:, -2] * (1 + 1e-12))  # the tree breaks ties at will
    around = tree.query_ball_point(xy[tied], distance[tied, -1] * (1 + 1e-9), return_sorted=True)
    for row, near in zip(tied, map(np.array, around), strict=True):
        found[row] = near[_nearest_of_all(xy[near], np.flatnonzero(near == row))[0]]
    return found


def _nearest_of_all(xy: np.ndarray, rows: np.ndarray) -> np.ndarray:
    distance = (xy[rows, :1] - xy[:, 0]) ** 2 + (xy[rows, 1:] - xy[:, 1]) ** 2
    distance[np.arange(len(rows)), rows] = -1
    return np.argsort(distance, axis=1, kind="stable")[:, :_NEIGHBOURS]


def _matrix(values: np.ndarray, i: np.ndarray, j: np.ndarray, n: int) -> Weights:
    if n > _DENSE_SITES:
        return sparse.csr_array((values, (i, j)), shape=(n, n))
    matrix = np.zeros((n, n))
    matrix[i, j] = values
    return matrix


def _solve(matrix: Weights, right: np.ndarray) -> np.ndarray:
    if isinstance(matrix, np.ndarray):
        return np.linalg.solve(matrix, right)
    from scipy.sparse.linalg import spsolve

    return spsolve(matrix, right)
