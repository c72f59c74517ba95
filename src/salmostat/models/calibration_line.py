"""Lines that turn a catch rate into a density, fitted to visits that have both."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, ndtr, stdtrit

from salmostat.models.least_squares import least_squares, with_intercept

FEWEST_PAIRS = 5


@dataclass(frozen=True)
class Line:
    """Density = intercept + slope × catch rate.

    A site's variance about the line has two parts: the chance in counting few fish, which the slope and the time
    fished fix, and differences between sites in catchability, whose coefficient of variation is `scatter`.
    """

    coefficients: np.ndarray
    covariance: np.ndarray
    scatter: float
    pairs: int

    def predict(self, rate: np.ndarray, effort: np.ndarray, tail: float = 0.025) -> np.ndarray:
        """Columns of density and its prediction limits. The limits are a gamma's, so they are never negative."""
        terms = with_intercept(rate)
        density = terms @ self.coefficients
        level, counting = _level(density, self.coefficients[1], effort)
        variance = counting + (self.scatter * level) ** 2 + ((terms @ self.covariance) * terms).sum(axis=1)
        tail = ndtr(stdtrit(self.pairs - 2, tail))
        lower, upper = (gammaincinv(level**2 / variance, share) * variance / level for share in (tail, 1 - tail))
        return np.column_stack([density, np.where(rate > 0, np.minimum(lower, density), 0), upper])


def fit_line(rate: np.ndarray, effort: np.ndarray, density: np.ndarray) -> Line | None:
    """Reweighted least squares, or None unless density clearly rises. `rate` is fish for each unit of `effort`."""
    # The test is the plain one of correlation, since the weights already assume that the line is real.
    if not clearly_rises(rate, density):
        return None
    terms = with_intercept(rate)
    through_origin = np.array([0, density.sum() / rate.sum()])
    coefficients = through_origin
    for _ in range(50):
        level, counting = _level(terms @ coefficients, coefficients[1], effort)
        scatter = _scatter((density - terms @ coefficients) ** 2, counting, level)
        weights = 1 / (counting + (scatter * level) ** 2)
        best, covariance, _ = least_squares(terms, density, weights)
        if best[0] < 0:  # no catch cannot mean fewer than no fish
            best = np.array([0, *least_squares(rate[:, None], density, weights).coefficients])
        if not best[1] > 0:
            return None
        coefficients = (coefficients + best) / 2  # half steps, as whole ones can swing between two sets of weights
    return Line(coefficients, covariance, scatter, len(rate))


def fit_ratio(rate: np.ndarray, effort: np.ndarray, density: np.ndarray, site: np.ndarray, shared: float) -> Line:
    """The line through the origin whose slope is the ratio of the mean density to the mean rate (Cochran 1977).

    Chance in the counts does not flatten this slope, as it does a regression's. Its variance is the largest of three:
    from the visits' residuals, from their sums at each `site` (numbered from 0), and from counting alone. `shared` is
    a relative error common to all the densities, and is added.
    """
    slope = density.sum() / rate.sum()
    residuals = density - slope * rate
    variances = [slope**2 * (rate / effort).sum()]
    for group in (np.arange(len(rate)), site):
        leverage = np.bincount(group, rate) / rate.sum()
        variances.append((np.bincount(group, residuals) ** 2 / np.maximum(1 - leverage, 0.05)).sum())
    variance = max(variances) / rate.sum() ** 2 + (shared * slope) ** 2
    level, counting = _level(slope * rate, slope, effort)
    return Line(np.array([0, slope]), np.diag([0, variance]), _scatter(residuals**2, counting, level), len(rate))


def clearly_rises(rate: np.ndarray, density: np.ndarray) -> bool:
    """Whether the correlation of their square roots is positive, at one-sided p < 0.05."""
    if np.ptp(rate) == 0 or np.ptp(density) == 0:
        return False
    t = stdtrit(len(rate) - 2, 0.95)
    return bool(np.corrcoef(np.sqrt(rate), np.sqrt(density))[0, 1] > t / np.sqrt(t**2 + len(rate) - 2))


def _level(density: np.ndarray, slope: float, effort: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The density, taken as at least half a fish's worth, and the variance that counting gives it."""
    one_fish = slope / effort
    level = np.maximum(density, one_fish / 2)
    return level, one_fish * level


def _scatter(squares: np.ndarray, counting: np.ndarray, level: np.ndarray) -> float:
    """The scatter that brings Pearson's statistic down to its degrees of freedom, by Newton's method from below."""
    extra = 0.0
    for _ in range(40):
        variance = counting + extra * level**2
        excess = (squares / variance).sum() - (len(squares) - 2)
        if excess < 1e-9:
            break
        extra += excess / (squares * (level / variance) ** 2).sum()
    return float(np.sqrt(extra))
