"""The mathematics of the two smooths: a thin-plate spline of a number, and a Markov random field over areas."""

import numpy as np

MAX_KNOTS = 2000


def cubic_sum(x: np.ndarray, knots: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Σ_b |x − knot_b|³ weight_b for sorted knots, from running sums in place of a table of all distances."""
    moments = np.vstack([np.zeros(4), np.cumsum(weights[:, None] * knots[:, None] ** np.arange(4), axis=0)])
    signed = (2 * moments - moments[-1])[np.searchsorted(knots, x)]
    return ((signed[:, 0] * x - 3 * signed[:, 1]) * x + 3 * signed[:, 2]) * x - signed[:, 3]


def thin_plate(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knots and weights of the nonlinear column of a 2-df thin-plate regression spline (Wood 2003).

    `values` is a vector, scaled to about ±1.
    """
    knots = np.unique(values)
    if len(knots) > MAX_KNOTS:
        knots = knots[np.linspace(0, len(knots) - 1, MAX_KNOTS).round().astype(int)]
    if len(knots) < 3:
        return knots, np.zeros(len(knots))
    leading = _leading_eigenvectors(knots)
    weights = leading @ np.cross(leading.sum(axis=0), knots @ leading)
    return knots, weights * np.sign(weights @ knots**2) / np.linalg.norm(weights)


def _leading_eigenvectors(knots: np.ndarray) -> np.ndarray:
    if len(knots) <= 100:
        sizes, vectors = np.linalg.eigh(np.abs(knots[:, None] - knots) ** 3)
        return vectors[:, np.argsort(-np.abs(sizes))[:3]]
    from scipy.sparse.linalg import LinearOperator, eigsh

    cubes = LinearOperator((len(knots),) * 2, lambda v: cubic_sum(knots, knots, v.ravel()), dtype=float)
    return eigsh(cubes, k=3, v0=np.exp(knots), rng=0)[1]


def field_scores(adjacent: np.ndarray, rows: np.ndarray, k: int) -> np.ndarray:
    """The reduced-rank basis of a Markov random field, as areas × (k − 1), as NEPS uses it (Millar et al. 2016).

    The columns are the smoothest eigenvectors of the graph Laplacian, after the constant one. `adjacent` is the areas ×
    areas matrix of neighbours, which must be connected. `rows` weights each area by its rows of data.
    """
    from scipy import linalg

    laplacian = np.diag(adjacent.sum(axis=1)) - adjacent
    mass = np.maximum(rows, 1)
    vectors = linalg.eigh(laplacian, np.diag(mass / mass.sum()))[1][:, 1:k]
    return vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(vectors.shape[1])])


def link_islands(adjacent: np.ndarray, centres: np.ndarray) -> list[tuple[int, int]]:
    """The links that join all areas into one piece, each from the smallest piece to the area nearest it.

    Where centres are unknown, the area with most neighbours stands in for the nearest.
    """
    from scipy.sparse.csgraph import connected_components

    pieces, piece = connected_components(adjacent, directed=False)
    distance = np.linalg.norm(centres[:, None] - centres, axis=2)
    distance = np.where(np.isnan(distance), 1e12 - adjacent.sum(axis=0), distance)
    links = []
    for _ in range(pieces - 1):
        names, sizes = np.unique(piece, return_counts=True)
        island = piece == names[sizes.argmin()]
        across = np.where(island[:, None] & ~island, distance, np.inf)
        start, end = np.unravel_index(across.argmin(), across.shape)
        links.append((int(start), int(end)))
        piece[island] = piece[end]
    return links
