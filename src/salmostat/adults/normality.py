"""The Shapiro-Wilk test. SciPy has one, but importing it takes longer than all the forecasts of a small project."""

from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri


def shapiro_wilk(values: np.ndarray) -> float:
    """The P value for six or more values, by Royston (1992), Statistics and Computing 2: 117-119."""
    n, centred = len(values), np.sort(values) - values.mean()
    statistic = np.log(max(1 - (_weights(n) @ centred) ** 2 / (centred @ centred), 1e-300))
    if n <= 11:
        statistic = -np.log(0.459 * n - 2.273 - statistic)
        mean = np.polyval([-0.0006714, 0.025054, -0.39978, 0.544], n)
        log_sd = np.polyval([-0.0020322, 0.062767, -0.77857, 1.3822], n)
    else:
        mean = np.polyval([0.0038915, -0.083751, -0.31082, -1.5861], np.log(n))
        log_sd = np.polyval([0.0030302, -0.082676, -0.4803], np.log(n))
    return float(ndtr((mean - statistic) / np.exp(log_sd)))


@cache
def _weights(n: int) -> np.ndarray:
    """Normal scores of unit length, with the two at each end corrected."""
    scores = ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25))
    ends = scores[-2:] / np.linalg.norm(scores)
    ends[0] += np.polyval([-3.582633, 5.682633, -1.752461, -0.293762, 0.042981, 0], n**-0.5)
    ends[1] += np.polyval([-2.706056, 4.434685, -2.07119, -0.147981, 0.221157, 0], n**-0.5)
    middle = scores[2:-2] / np.linalg.norm(scores[2:-2]) * np.sqrt(1 - 2 * ends @ ends)
    return np.concatenate([-ends[::-1], middle, ends])
