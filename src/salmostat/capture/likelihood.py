"""The likelihood of removal catches, conditional on each sample's total, and its maximum by Newton's method."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import linalg

from salmostat.models.design_matrix import DesignMatrix

MAX_STEPS = 200
_MAX_LOGIT = 200.0
_MAX_MOVE = 4.0


def logistic(eta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """p, and log(1 − p), accurate at both ends."""
    odds = np.exp(np.clip(eta, -_MAX_LOGIT, _MAX_LOGIT))
    return odds / (1 + odds), -np.log1p(odds)


@dataclass(frozen=True)
class Removals:
    """The sufficient statistics of each sample's catches."""

    first: np.ndarray  # fish caught on the first pass
    later: np.ndarray  # fish caught on later passes
    exposures: np.ndarray  # the number of later passes that each of those fish was exposed to, summed
    extra: np.ndarray  # passes after the first

    @classmethod
    def of(cls, counts: np.ndarray) -> Self:
        """From a row of counts for each sample, with NaN for the passes not fished."""
        fish = np.nan_to_num(counts)
        extra = (~np.isnan(counts)).sum(axis=1) - 1.0
        return cls(fish[:, 0], fish[:, 1:].sum(axis=1), fish @ np.arange(counts.shape[1]), extra)

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self.first[rows], self.later[rows], self.exposures[rows], self.extra[rows])


class Likelihood:
    """Each sample's conditional removal log-likelihood (Millar et al. 2016), and its derivatives.

    `eta1` and `eta2` have one value for each sample: the logits of capture on the first pass and on later passes.
    """

    def __init__(self, fish: Removals, eta1: np.ndarray, eta2: np.ndarray) -> None:
        eta1, eta2 = np.clip(eta1, -_MAX_LOGIT, _MAX_LOGIT), np.clip(eta2, -_MAX_LOGIT, _MAX_LOGIT)
        self._fish, self._total = fish, fish.first + fish.later
        self._p1, log_q1 = logistic(eta1)
        self._p2, log_q2 = logistic(eta2)
        self._caught = -np.expm1(log_q1 + fish.extra * log_q2)
        self._missed = (1 - self._caught) / self._caught
        self.values = (
            fish.first * eta1
            + fish.later * eta2
            + fish.exposures * log_q2
            + self._total * (log_q1 - np.log(self._caught))
        )

    def slopes(self) -> tuple[np.ndarray, np.ndarray]:
        """The first derivatives, in the first-pass logit and in the later logit."""
        fish = self._fish
        return (
            fish.first - self._total * self._p1 / self._caught,
            fish.later - (fish.exposures + self._total * self._missed * fish.extra) * self._p2,
        )

    def curvatures(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Minus the second derivatives: in the first logit, in both, and in the later logit."""
        fish, p1, p2 = self._fish, self._p1, self._p2
        present = self._total / self._caught
        rate = fish.extra * p2
        return (
            present * p1 * (1 - p1 - p1 * self._missed),
            -present * p1 * rate * self._missed,
            (fish.exposures * p2 + self._total * self._missed * rate) * (1 - p2) - present * rate**2 * self._missed,
        )


@dataclass(frozen=True)
class Optimum:
    """Where Newton's method stopped. The log-likelihood and the information leave out any penalty."""

    coefficients: np.ndarray
    loglik: float
    information: np.ndarray
    converged: bool


def maximise(matrix: DesignMatrix, fish: Removals, start: np.ndarray, penalty: np.ndarray, tolerance: float) -> Optimum:
    """Maximise the log-likelihood less ½ Σ penalty β², until the expected gain of a step is under `tolerance`."""
    beta = start
    eta1, eta2 = matrix.predictors(beta)
    here = Likelihood(fish, eta1, eta2)
    for _ in range(MAX_STEPS):
        information = matrix.gram(*here.curvatures())
        gradient = matrix.weigh(*here.slopes()) - penalty * beta
        step = _newton_step(information + np.diag(penalty), gradient)
        if gradient @ step < 2 * tolerance:
            return Optimum(beta, float(here.values.sum()), information, True)
        move1, move2 = matrix.predictors(step)
        length = min(1.0, _MAX_MOVE / max(np.abs(move1).max(), np.abs(move2).max(), 1e-12))
        while True:
            there = Likelihood(fish, eta1 + length * move1, eta2 + length * move2)
            gain = (there.values - here.values).sum() - penalty @ ((beta + length * step) ** 2 - beta**2) / 2
            if gain > 0:
                break
            length /= 2
            if length < 1e-8:  # no step improves the fit; this is convergence if the expected gain was small
                return Optimum(beta, float(here.values.sum()), information, bool(gradient @ step < 1e-4))
        beta, eta1, eta2, here = beta + length * step, eta1 + length * move1, eta2 + length * move2, there
    return Optimum(beta, float(here.values.sum()), information, False)


def _newton_step(information: np.ndarray, gradient: np.ndarray) -> np.ndarray:
    try:
        return linalg.cho_solve(linalg.cho_factor(information, check_finite=False), gradient, check_finite=False)
    except linalg.LinAlgError:  # far from its maximum the log-likelihood need not be concave
        return safe_inverse(information) @ gradient


def safe_inverse(information: np.ndarray) -> np.ndarray:
    """A positive-definite inverse of an information matrix, with a huge variance in any unidentified direction."""
    size = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-12))
    values, vectors = np.linalg.eigh(information / size / size[:, None])
    root = vectors / size[:, None] / np.sqrt(np.maximum(np.abs(values), 1e-12))
    return root @ root.T
