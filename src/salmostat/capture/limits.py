"""Limits on the fish that removal fishing left behind."""

import numpy as np
from scipy.special import ndtr

from salmostat.capture.likelihood import logistic
from salmostat.capture.search import least_whole
from salmostat.capture.visit_effect import Shifts

TAIL = 0.05


def share_caught(eta1: np.ndarray, eta2: np.ndarray, passes: np.ndarray, shifts: Shifts) -> np.ndarray:
    """The cumulative capture probability of each sample at each value of its visit effect, as samples × points."""
    first, later = (logistic(eta[:, None] + shifts.values)[1] for eta in (eta1, eta2))
    return -np.expm1(first + (passes[:, None] - 1) * later)


def uncaught_limits(count: np.ndarray, odds: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """90% limits on the number of fish not caught, by our own method. `odds` is the odds of a fish being missed.

    `odds` and `weights` are samples × points. At each point the number is negative binomial (Jeffreys' prior), and the
    limits are those of the weighted mixture. The distribution function is the Camp-Paulson approximation, since the
    exact one takes ten times as long.
    """
    size = count[:, None] + 0.5
    inverse_root = 1 / np.cbrt(size * np.maximum(odds, 1e-12))

    def chance_within(fish: np.ndarray, rows: np.ndarray) -> np.ndarray:
        a, b = 1 / (9 * (fish[:, None] + 1)), 1 / (9 * size[rows])
        ratio = np.cbrt(fish[:, None] + 1) * inverse_root[rows]
        return (weights[rows] * ndtr(((1 - a) * ratio - (1 - b)) / np.sqrt(a * ratio**2 + b))).sum(axis=1)

    lower = least_whole(lambda fish, rows: chance_within(fish, rows) >= TAIL, np.zeros(len(count)), 1e9)
    return lower, least_whole(lambda fish, rows: chance_within(fish, rows) >= 1 - TAIL, lower, 1e9)


def abundance_limits(
    count: np.ndarray, p_cum: np.ndarray, caught: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """90% limits on abundance, by our own method, which combines binomial error with the error of p_cum.

    `count` and `p_cum` have one value for each sample. `caught` and `weights` are samples × points, and give the
    distribution of the true p_cum. The limits are widened if need be to include the estimate, count / p_cum.
    """
    low, high = uncaught_limits(count, (1 - caught) / caught, weights)
    # The upper limit allows for at least one missed fish, since limits such as 0 to 0 would imply certainty.
    return np.minimum(count + low, count / p_cum), np.maximum(count + np.maximum(high, 1), count / p_cum)
