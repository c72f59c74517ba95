"""The Ricker curve, R = a S exp(−b S), fitted to the mean of R."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

MIN_POINTS = 6
MIN_GROUPS = 5


@dataclass(frozen=True)
class Ricker:
    """A fit. `covariance` is of log a and b, and `quantile` is the t value of a two-sided 90% interval."""

    a: float
    b: float
    covariance: np.ndarray
    quantile: float

    def limits(self) -> tuple[float, float, float, float]:
        """The lower and upper limits of a, and of b."""
        log_a, b = self.quantile * np.sqrt(np.diag(self.covariance))
        with np.errstate(over="ignore"):
            return self.a * np.exp(-log_a), self.a * np.exp(log_a), self.b - b, self.b + b

    def curve(self, spawners: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The mean recruits at each level of spawners, with its lower and upper limits."""
        gradient = np.column_stack([np.ones_like(spawners), -spawners])
        margin = self.quantile * np.sqrt(np.maximum(((gradient @ self.covariance) * gradient).sum(axis=1), 0))
        mean = self.a * spawners * np.exp(-self.b * spawners)
        with np.errstate(over="ignore", invalid="ignore"):
            return mean, mean * np.exp(-margin), mean * np.exp(margin)


def fit_ricker(spawners: np.ndarray, recruits: np.ndarray, groups: np.ndarray) -> Ricker | None:
    """Fit the Ricker (1954) curve by quasi-Poisson likelihood; None if the points are too few or cannot identify it.

    The arrays have one value for each point, and spawners must be above zero. The usual regression of log(R/S) on S
    cannot take a region with no fish, and estimates the median instead of the mean. The covariance is a jackknife that
    leaves out one of the `groups` at a time, since the years of one region share its habitat and its anglers. With few
    groups it leaves out one point at a time.
    """
    if len(spawners) < MIN_POINTS:
        return None
    names, codes = np.unique(groups, return_inverse=True)
    if len(names) < MIN_GROUPS:
        codes = np.arange(len(spawners))
    n = int(codes.max()) + 1
    whole = _solve(spawners, recruits)
    partial = np.array([_solve(spawners[codes != left], recruits[codes != left]) for left in range(n)])
    if np.isnan(whole).any() or np.isnan(partial).any():
        return None
    shifts = partial - whole
    return Ricker(float(np.exp(whole[0])), float(whole[1]), (n - 1) / n * shifts.T @ shifts, stdtrit(n - 1, 0.95))


def _solve(spawners: np.ndarray, recruits: np.ndarray) -> np.ndarray:
    """The estimates of log a and b.

    The score equations say that the fitted and the observed recruits have the same total and the same mean spawners.
    The second equation involves only b, and is monotone in it.
    """
    from scipy.optimize import brentq

    if len(np.unique(spawners[recruits > 0])) < 2:
        return np.full(2, np.nan)
    scale = spawners.max()
    s = spawners / scale
    target = np.average(s, weights=recruits)

    def excess(b: float) -> float:
        return float(np.average(s, weights=s * np.exp(-b * s)) - target)

    if excess(-300) * excess(300) > 0:
        return np.full(2, np.nan)
    b = brentq(excess, -300, 300, xtol=1e-13)
    return np.array([np.log(recruits.sum() / (spawners * np.exp(-b * s)).sum()), b / scale])
