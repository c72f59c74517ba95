"""From a formula and a table to a design matrix.

Passes differ only in being the first or a later one, so a sample needs one row, and a second for the few columns that
change after the first pass.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from salmostat.core.formula import Formula, Term, Variable, make_term
from salmostat.core.problems import SalmostatError
from salmostat.models.bases import LevelBasis, NumberBasis, numbers
from salmostat.models.sparse_matrix import Matrix

MAX_COLUMNS = 2000
_SPARSE_LEVELS = 12
_RICHNESS = {"plain": 0, "smooth": 1, "factor": 2}

Bases = Mapping[str, NumberBasis | LevelBasis]


def covers(term: Term, other: Term) -> bool:
    """Whether `term` has the columns of `other`, each in the same form or a richer one, as s(x) has x."""

    def richer(a: Variable, b: Variable) -> bool:
        comparable = (a.column, a.log) == (b.column, b.log) and {a.form, b.form} <= _RICHNESS.keys()
        return a == b or (comparable and _RICHNESS[a.form] >= _RICHNESS[b.form])

    return len(term) == len(other) and all(map(richer, term, other))


@dataclass(frozen=True)
class DesignMatrix:
    """The first pass's rows, and what a later pass adds to the columns numbered in `changing`."""

    first: Matrix
    change: np.ndarray
    changing: np.ndarray
    labels: list[str]
    terms: list[Term]

    def predictors(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The linear predictor on the first pass, and on later ones."""
        first = self.first.times(coefficients)
        return first, first + self.change @ coefficients[self.changing]

    def weigh(self, first: np.ndarray | sparse.sparray, later: np.ndarray | sparse.sparray) -> np.ndarray:
        """The gradient in the coefficients of weighted sums of the two predictors."""
        total = self.first.weigh(first + later)
        total[..., self.changing] += later @ self.change
        return total

    def gram(self, first: np.ndarray, across: np.ndarray, later: np.ndarray) -> np.ndarray:
        """The information matrix of the coefficients, from each row's 2 × 2 information in its two predictors."""
        total = self.first.gram(first + 2 * across + later)
        mixed = self.first.weigh(self.change.T * (across + later))
        total[self.changing] += mixed
        total[:, self.changing] += mixed.T
        total[np.ix_(self.changing, self.changing)] += (self.change.T * later) @ self.change
        return total

    def variances(self, first: np.ndarray, later: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        """The variance of each row's own weighted sum of its two predictors."""
        both = first + later
        mixed = (self.first.times(covariance[:, self.changing]) * self.change).sum(axis=1)
        change = (self.change @ covariance[np.ix_(self.changing, self.changing)] * self.change).sum(axis=1)
        return both**2 * self.first.quadratic(covariance) + 2 * both * later * mixed + later**2 * change

    def without_gaps(self) -> Self:
        """With zero for each missing value, so that rows given no weight add nothing to a sum."""
        thin = self.first.sparse.copy()
        thin.data = np.nan_to_num(thin.data)
        return replace(self, first=Matrix(np.nan_to_num(self.first.dense), thin), change=np.nan_to_num(self.change))

    def take(self, keep: np.ndarray) -> Self:
        """The columns where `keep` is true."""
        if keep.all():
            return self
        still = keep[self.changing]
        return replace(
            self,
            first=self.first.take(keep),
            change=self.change[:, still],
            changing=(np.cumsum(keep) - 1)[self.changing[still]],
            labels=[label for label, kept in zip(self.labels, keep, strict=True) if kept],
            terms=[term for term, kept in zip(self.terms, keep, strict=True) if kept],
        )


@dataclass(frozen=True)
class _Block:
    term: Term
    labels: list[str]
    first: np.ndarray | sparse.csr_array
    change: np.ndarray | None


class Encoder:
    """Makes design matrices for one table. It keeps each term's columns, since a selection tries many formulas."""

    def __init__(self, table: pd.DataFrame, bases: Bases) -> None:
        self._table = table
        self._bases = bases
        self._values: dict[Variable, np.ndarray] = {}
        self._blocks: dict[tuple[Term, tuple[bool, ...]], _Block] = {}

    def matrix(self, formula: Formula) -> DesignMatrix:
        terms: Formula = ((), *formula)
        blocks = [self._block(term, tuple(_has_margin(term, part, terms) for part in term)) for term in terms]
        dense = [block for block in blocks if not sparse.issparse(block.first)]
        thin = [block for block in blocks if sparse.issparse(block.first)]
        blocks = dense + thin
        labels = [label for block in blocks for label in block.labels]
        _check_size(len(labels))
        rows = len(self._table)
        return DesignMatrix(
            first=Matrix(
                np.vstack([block.first.T for block in dense]).T,
                sparse.hstack([sparse.csr_array((rows, 0)), *(block.first for block in thin)], format="csr"),
            ),
            change=np.vstack([np.empty((0, rows)), *(b.change.T for b in blocks if b.change is not None)]).T,
            changing=np.flatnonzero([block.change is not None for block in blocks for _ in block.labels]),
            labels=labels,
            terms=[block.term for block in blocks for _ in block.labels],
        )

    def values(self, variable: Variable) -> np.ndarray:
        """A factor's codes, or a number's columns."""
        if variable not in self._values:
            basis = self._bases[str(variable)]
            if isinstance(basis, LevelBasis):
                self._values[variable] = basis.codes(self._table[variable.column])
            else:
                self._values[variable] = basis.columns(numbers(variable, self._table))
        return self._values[variable]

    def _block(self, term: Term, reduced: tuple[bool, ...]) -> _Block:
        if (term, reduced) not in self._blocks:
            parts = list(zip(term, reduced, strict=True))
            names = [self._labels(*part) for part in parts]
            _check_size(prod(map(len, names)))
            first, change = self._columns(parts, 0), None
            if any(variable.column == "pass" for variable in term):
                change = self._columns(parts, 1) - first
                change = change.toarray() if sparse.issparse(change) else change
            labels = [":".join(combination) or "intercept" for combination in product(*names)]
            self._blocks[term, reduced] = _Block(term, labels, first, change)
        return self._blocks[term, reduced]

    def _labels(self, variable: Variable, reduced: bool) -> list[str]:
        basis = self._bases[str(variable)]
        if isinstance(basis, NumberBasis):
            line = str(replace(variable, form="plain"))
            return [line, f"{variable}[curve]"] if basis.knots else [line]
        if basis.scores:
            return [f"{variable}[{pattern + 1}]" for pattern in range(len(basis.scores[0]))]
        return [f"{variable}[{level}]" for level in basis.levels[int(reduced) :]]

    def _columns(self, parts: list[tuple[Variable, bool]], pass_code: int) -> np.ndarray | sparse.csr_array:
        total = np.ones((len(self._table), 1))
        for variable, reduced in parts:
            basis = self._bases[str(variable)]
            if isinstance(basis, NumberBasis):
                columns = self.values(variable) - reduced * np.array(basis.means)
            else:
                coding = basis.coding(contrasts=reduced)
                many = len(basis.levels) > _SPARSE_LEVELS and not basis.scores
                codes = np.full(len(self._table), pass_code) if variable.column == "pass" else self.values(variable)
                columns = (sparse.csr_array(coding) if many else coding)[codes]
            total = _row_products(total, columns)
        return total if sparse.issparse(total) else np.asfortranarray(total)


def _has_margin(term: Term, variable: Variable, terms: Formula) -> bool:
    """Whether the model has the term without this variable. If so, a factor drops a level and a number is centred."""
    margin = make_term(set(term) - {variable})
    return variable.form != "random" and any(covers(other, margin) for other in terms)


def _row_products(left: np.ndarray, right: np.ndarray) -> np.ndarray | sparse.csr_array:
    """Every column of one times every column of the other."""
    if not sparse.issparse(left) and not sparse.issparse(right):
        return (left[:, :, None] * right[:, None, :]).reshape(len(left), left.shape[1] * right.shape[1])
    a, b = sparse.coo_array(left), sparse.csr_array(right)
    pairs = b[a.row].tocoo()  # for each entry on the left, the entries of its row on the right
    places = (a.row[pairs.row], a.col[pairs.row] * b.shape[1] + pairs.col)
    return sparse.csr_array((a.data[pairs.row] * pairs.data, places), shape=(a.shape[0], a.shape[1] * b.shape[1]))


def _check_size(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise SalmostatError(
            f"error: The formula needs {columns:,} coefficients, and at most {MAX_COLUMNS:,} are allowed. "
            "Take out interactions between factors with many levels."
        )
