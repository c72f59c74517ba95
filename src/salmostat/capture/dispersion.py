"""How much more the catches vary than the model allows, within visits and between them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from salmostat.capture.likelihood import MAX_STEPS, Likelihood, Removals


@dataclass(frozen=True)
class Dispersion:
    """Overdispersion within and between visits. `within` is NaN where it has no degrees of freedom."""

    within: float
    between: float

    @property
    def phi(self) -> float:
        """The larger of the two, or 1 where the model fits so few data exactly that neither can be estimated."""
        larger = float(np.fmax(self.within, self.between))
        return larger if larger > 1e-6 else 1.0


def dispersion(
    counts: np.ndarray, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray, parameters: float
) -> Dispersion:
    """The overdispersion within and between visits (Millar et al. 2016).

    Between visits, it is the deviance explained by giving each visit its own shift in the logit, per visit. Within
    visits, it is the remaining deviance from the saturated model, per degree of freedom.

    `counts` is samples × passes, with NaN for passes not fished, and every sample has fish. `visit` numbers each
    sample's visit from 0. `eta1` and `eta2` are its logits on the first and later passes.
    """
    fish = Removals.of(counts)
    visits = int(visit.max()) + 1
    model = Likelihood(fish, eta1, eta2).values.sum()
    shifted = _shifted_loglik(fish, visit, eta1, eta2)
    df = fish.extra.sum() - visits - parameters
    within = 2 * (saturated_loglik(counts) - shifted) / df if df > 0 else np.nan
    return Dispersion(float(within), float(2 * (shifted - model) / visits))


def saturated_loglik(counts: np.ndarray) -> float:
    """The log-likelihood of the saturated model (Millar et al. 2016), from `counts` of samples × passes.

    Each sample is fitted at its observed share of fish on each pass. Where the catch rose on the last pass, the last
    two shares are averaged.
    """
    fish = np.nan_to_num(counts)
    rows, last = np.arange(len(fish)), (~np.isnan(counts)).sum(axis=1) - 1
    rose = fish[rows, last] > fish[rows, last - 1]
    rows, last = rows[rose], last[rose]
    expected = fish.copy()
    expected[rows, last] = expected[rows, last - 1] = (fish[rows, last] + fish[rows, last - 1]) / 2
    return float(xlogy(fish, expected / fish.sum(axis=1, keepdims=True)).sum())


def _shifted_loglik(fish: Removals, visit: np.ndarray, eta1: np.ndarray, eta2: np.ndarray) -> float:
    """The maximum log-likelihood with a shift in the logit for each visit, by Newton's method on all visits at once."""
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
        value, gradient, curvature = (
            np.bincount(at, part, visits)
            for part in (there.values, np.add(*there.slopes()), first + 2 * across + later)
        )
        better = active & (value >= best)
        best[better] = value[better]
        shift[better] += step[better]
        step = np.where(better, np.clip(gradient / np.maximum(np.abs(curvature), 1e-12), -2, 2), step / 2)
        active &= np.abs(gradient * step) > 1e-9
    return float(best.sum())
