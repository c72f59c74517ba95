"""How much more the catches vary than the model allows, within visits and between them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from salmostat.capture.likelihood import MAX_STEPS, Likelihood, Removals


@dataclass(frozen=True)
class Dispersion:
    """`within` is NaN where the data leave it no degrees of freedom."""

    within: float
    between: float

    @property
    def phi(self) -> float:
        """The larger of the two; 1 where a model fits so few data exactly that neither can be told."""
        larger = float(np.fmax(self.within, self.between))
        return larger if larger > 1e-6 else 1.0


def dispersion(
    counts: np.ndarray, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray, parameters: float
) -> Dispersion:
    """Compare the model with one that shifts each visit, and that with the saturated one. Every sample has fish."""
    fish = Removals.of(counts)
    visits = int(visit.max()) + 1
    model = Likelihood(fish, eta1, eta2).values.sum()
    shifted = _shifted_loglik(fish, visit, eta1, eta2)
    freedom = fish.extra.sum() - visits - parameters
    within = 2 * (saturated_loglik(counts) - shifted) / freedom if freedom > 0 else np.nan
    return Dispersion(float(within), float(2 * (shifted - model) / visits))


def saturated_loglik(counts: np.ndarray) -> float:
    """With each sample at its observed shares, the last two averaged where the catch rose on the last pass."""
    fish = np.nan_to_num(counts)
    rows, last = np.arange(len(fish)), (~np.isnan(counts)).sum(axis=1) - 1
    rose = fish[rows, last] > fish[rows, last - 1]
    rows, last = rows[rose], last[rose]
    expected = fish.copy()
    expected[rows, last] = expected[rows, last - 1] = (fish[rows, last] + fish[rows, last - 1]) / 2
    return float(xlogy(fish, expected / fish.sum(axis=1, keepdims=True)).sum())


def _shifted_loglik(fish: Removals, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray) -> float:
    """Newton's method on every visit's shift at once. Visits drop out as they converge, some only at infinity."""
    visits = int(visit.max()) + 1
    best, shift, step = np.full(visits, -np.inf), np.zeros(visits), np.zeros(visits)
    active = np.ones(visits, dtype=bool)
    for _ in range(MAX_STEPS):
        rows = np.flatnonzero(active[visit])
        if not len(rows):
            break
        at = visit[rows]
        trial = (shift + step)[at]
        there = Likelihood(fish.take(rows), eta1[rows] + trial, eta2[rows] + trial)
        first, across, later = there.curvatures()
        value, slope, curvature = (
            np.bincount(at, part, visits)
            for part in (there.values, np.add(*there.slopes()), first + 2 * across + later)
        )
        better = active & (value >= best)
        best[better] = value[better]
        shift[better] += step[better]
        step = np.where(better, np.clip(slope / np.maximum(np.abs(curvature), 1e-12), -2, 2), step / 2)
        active &= np.abs(slope * step) > 1e-9
    return float(best.sum())
