"""Lines that turn a catch rate into a density, fitted to visits that have both."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtr, stdtrit

from salmostat.models.least_squares import least_squares, with_intercept

FEWEST_PAIRS = 5


@dataclass(frozen=True)
class Line:
    """Density = intercept + slope × catch rate.

    A site's variance about the line has two parts. One is the Poisson error of the count, which follows from the slope
    and the time fished. The other comes from differences between sites in catchability, whose coefficient of variation
    is `scatter`.
    """

    coefficients: np.ndarray
    covariance: np.ndarray
    scatter: float
    pairs: int

    def predict(self, rate: np.ndarray, effort: np.ndarray, tail: float = 0.025) -> np.ndarray:
        """Density and its lower and upper prediction limits, as samples × 3. The limits are gamma quantiles."""
        terms = with_intercept(rate)
        density = terms @ self.coefficients
        level, poisson = _level(density, self.coefficients[1], effort)
        variance = poisson + (self.scatter * level) ** 2 + ((terms @ self.covariance) * terms).sum(axis=1)
        tail = ndtr(stdtrit(self.pairs - 2, tail))
        lower, upper = (gammaincinv(level**2 / variance, share) * variance / level for share in (tail, 1 - tail))
        return np.column_stack([density, np.where(rate > 0, np.minimum(lower, density), 0), upper])


def fit_line(rate: np.ndarray, effort: np.ndarray, density: np.ndarray) -> Line | None:
    """The calibration line by iteratively reweighted least squares, or None unless density clearly rises.

    The variance model, described in `Line`, is our own. The arrays have one value for each paired visit, and `rate` is
    the fish caught per unit of `effort`.
    """
    # An unweighted correlation is tested, since the weights already assume that there is a relation.
    if not clearly_rises(rate, density):
        return None
    terms = with_intercept(rate)
    through_origin = np.array([0, density.sum() / rate.sum()])
    coefficients = through_origin
    for _ in range(50):
        level, poisson = _level(terms @ coefficients, coefficients[1], effort)
        scatter = _scatter((density - terms @ coefficients) ** 2, poisson, level)
        weights = 1 / (poisson + (scatter * level) ** 2)
        best, covariance, _ = least_squares(terms, density, weights)
        if best[0] < 0:  # a negative intercept would predict negative densities
            best = np.array([0, *least_squares(rate[:, None], density, weights).coefficients])
        if not best[1] > 0:
            return None
        coefficients = (coefficients + best) / 2  # half steps, as whole ones can swing between two sets of weights
    return Line(coefficients, covariance, scatter, len(rate))


def fit_ratio(rate: np.ndarray, effort: np.ndarray, density: np.ndarray, site: np.ndarray, shared: float) -> Line:
    """The line through the origin whose slope is the ratio of the mean density to the mean rate (Cochran 1977).

    The arrays have one value for each paired visit. Sampling error in the counts biases a regression's slope towards
    zero, but not this one. Its variance is the largest of three: from the visits' residuals, from their sums at each
    `site` (numbered from 0), and from Poisson error alone. `shared` is a relative error common to all the densities,
    and is added.
    """
    slope = density.sum() / rate.sum()
    residuals = density - slope * rate
    variances = [slope**2 * (rate / effort).sum()]
    for group in (np.arange(len(rate)), site):
        leverage = np.bincount(group, rate) / rate.sum()
        variances.append((np.bincount(group, residuals) ** 2 / np.maximum(1 - leverage, 0.05)).sum())
    variance = max(variances) / rate.sum() ** 2 + (shared * slope) ** 2
    level, poisson = _level(slope * rate, slope, effort)
    return Line(np.array([0, slope]), np.diag([0, variance]), _scatter(residuals**2, poisson, level), len(rate))


def clearly_rises(rate: np.ndarray, density: np.ndarray) -> bool:
    """Whether Pearson's correlation of the square roots of rate and density is positive, at one-sided p < 0.05."""
    if np.ptp(rate) == 0 or np.ptp(density) == 0:
        return False
    t = stdtrit(len(rate) - 2, 0.95)
    return bool(np.corrcoef(np.sqrt(rate), np.sqrt(density))[0, 1] > t / np.sqrt(t**2 + len(rate) - 2))


def _level(density: np.ndarray, slope: float, effort: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The density, raised to at least that of half a fish, and its Poisson variance."""
    one_fish = slope / effort
    level = np.maximum(density, one_fish / 2)
    return level, one_fish * level


def _scatter(squares: np.ndarray, poisson: np.ndarray, level: np.ndarray) -> float:
    """The coefficient of variation at which Pearson's statistic equals its degrees of freedom, by Newton's method."""
    extra = 0.0
    for _ in range(40):
        variance = poisson + extra * level**2
        excess = (squares / variance).sum() - (len(squares) - 2)
        if excess < 1e-9:
            break
        extra += excess / (squares * (level / variance) ** 2).sum()
    return float(np.sqrt(extra))
