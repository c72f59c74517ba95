"""Linear least squares on bare arrays, for one regression or a stack of them."""

from typing import NamedTuple

import numpy as np

# Columns count as dependent when the least singular value is under this share of the greatest.
_DEPENDENT = 1e-9


class Solution(NamedTuple):
    """The result for n observations and k columns. Any leading axes are those of the stack."""

    coefficients: np.ndarray  # (..., k)
    unscaled: np.ndarray  # (..., k, k): the inverse of XᵀWX, which times the residual variance is the covariance
    residuals: np.ndarray  # (..., n): observed less fitted, not weighted


def least_squares(matrix: np.ndarray, response: np.ndarray, weights: np.ndarray | None = None) -> Solution:
    """Minimise the weighted sum of squared residuals, by the singular value decomposition.

    `matrix` has the shape (..., n, k): a row for each of n ≥ 1 observations and a column for each coefficient, with
    no intercept added. `response` and `weights` have the shape (..., n), and weights are inverse variances. All values
    must be finite. Leading axes hold separate regressions, such as the resamples of a bootstrap.

    A regression whose columns are dependent, or outnumber its rows, gets NaN throughout. Columns are scaled first, so
    that their units do not affect this test.
    """
    x, y = matrix, response[..., None]
    if weights is not None:
        root_weights = np.sqrt(weights)[..., None]
        x, y = x * root_weights, y * root_weights
    scale = np.abs(x).max(axis=-2, keepdims=True, initial=np.finfo(float).tiny)
    u, singular, vt = np.linalg.svd(x / scale, full_matrices=False)
    singular[(singular[..., -1] <= _DEPENDENT * singular[..., 0]) | (x.shape[-2] < x.shape[-1])] = np.nan
    root = (vt / singular[..., None] / scale).swapaxes(-1, -2)
    coefficients = root @ (u.swapaxes(-1, -2) @ y)
    return Solution(coefficients[..., 0], root @ root.swapaxes(-1, -2), response - (matrix @ coefficients)[..., 0])


def with_intercept(x: np.ndarray) -> np.ndarray:
    """The matrix of a straight line, of shape (..., n, 2), from `x` of shape (..., n)."""
    return np.stack([np.ones_like(x), x], axis=-1)
