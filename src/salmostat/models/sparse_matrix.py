"""A design matrix whose many-level factors are kept sparse, so that its cost grows with the rows alone."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

_ALIASED = 1e-10
_BATCH = 5000


@dataclass(frozen=True)
class Matrix:
    """Dense columns, followed by sparse ones."""

    dense: np.ndarray
    sparse: sparse.csr_array

    def times(self, coefficients: np.ndarray) -> np.ndarray:
        split = self.dense.shape[1]
        return self.dense @ coefficients[:split] + self.sparse @ coefficients[split:]

    def weigh(self, weights: np.ndarray | sparse.sparray) -> np.ndarray:
        """`weights @ matrix`, for one row of weights or many."""
        right = weights @ self.sparse
        return np.concatenate([weights @ self.dense, right.toarray() if sparse.issparse(right) else right], axis=-1)

    def gram(self, weights: np.ndarray) -> np.ndarray:
        """Xᵀ diag(weights) X."""
        weighted = self.dense * weights[:, None]
        across = self.sparse.T @ weighted
        corner = (self.sparse.T @ self.sparse.multiply(weights[:, None])).toarray()
        return np.block([[self.dense.T @ weighted, across.T], [across, corner]])

    def quadratic(self, square: np.ndarray) -> np.ndarray:
        """The diagonal of X S Xᵀ, where S is the symmetric matrix `square`."""
        split = self.dense.shape[1]
        left = self.dense @ square[:split, :split] + 2 * (self.sparse @ square[split:, :split])
        total = (left * self.dense).sum(axis=1)
        for start in range(0, len(total), _BATCH):
            rows = self.sparse[start : start + _BATCH]
            total[start : start + _BATCH] += rows.multiply(rows @ square[split:, split:]).sum(axis=1)
        return total

    def take(self, keep: np.ndarray) -> Self:
        """The columns where `keep` is true."""
        split = self.dense.shape[1]
        return type(self)(self.dense[:, keep[:split]], self.sparse[:, keep[split:]])

    def toarray(self) -> np.ndarray:
        return np.hstack([self.dense, self.sparse.toarray()])


def independent_columns(gram: np.ndarray) -> np.ndarray:
    """Which columns are not combinations of earlier ones, by a Cholesky factorisation that skips those that are."""
    size = np.sqrt(np.maximum(np.diag(gram), 0))
    size[size < 1e-9] = np.inf
    scaled = gram / size / size[:, None]
    factor = np.zeros_like(scaled)
    keep = np.zeros(len(gram), dtype=bool)
    for column in range(len(gram)):
        rest = scaled[column:, column] - factor[column:, :column] @ factor[column, :column]
        if rest[0] > _ALIASED:
            keep[column] = True
            factor[column:, column] = rest / np.sqrt(rest[0])
    return keep
