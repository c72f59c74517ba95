"""What is known of an area's true mean density, from its own sites alone.

The model is the Bayesian bootstrap (Rubin 1981): each site stands for an unknown share of its stratum. Its prior adds
two kinds of river that the survey may have missed, one empty and one far richer than the sites fished. Every possible
mean is then an average with positive weights, so more fish can only raise it, and with it every limit.

The distribution is worked out on a fixed table of draws, so the same sites always give the same limits.
"""

from functools import cache, lru_cache

import numpy as np
from scipy.special import gammaincinv, ndtri

DRAWS = 2000
# The prior's figures were set for coverage, on simulated countries and on real brook trout densities.
_UNSEEN_SITES = 0.25  # of each kind of river
_TIMES_PEAK, _PEAK_POWER, _TIMES_MEAN = 11.0, 0.43, 3.0
_FEWEST_IN_A_STRATUM = 3
_BLOCK = 32
_STRIDE = 37


def possible_means(
    densities: np.ndarray,
    weight: np.ndarray,
    stratum: np.ndarray,
    one_fish: np.ndarray,
    shared_error: np.ndarray,
    target_variance: np.ndarray | None = None,
) -> np.ndarray:
    """Equally likely values of the true mean, of shape (variables, DRAWS), from `densities` of (sites, variables).

    For each variable, `one_fish` is the density that one fish at a site would give, and `shared_error` is the standard
    error that capture probabilities and calibrations give the mean, as a share of it. For each site,
    `target_variance` is the variance of its stratum's length over its square, which non-target sites give it.
    """
    weight = weight / weight.sum()
    seen, sites = np.zeros((densities.shape[1], DRAWS)), np.zeros(DRAWS)
    length = np.ones(DRAWS)
    for number, rows in enumerate(_strata(stratum)):
        sums = _weighted_sums(weight[rows] * np.vstack([np.ones(len(rows)), densities[rows].T]))
        sums = np.roll(sums, number * _STRIDE, axis=1)  # so that strata vary independently
        share = weight[rows].sum()
        if target_variance is not None and target_variance[rows].any():
            spread = np.sqrt(np.log1p(weight[rows] @ target_variance[rows] / share))
            normal = _area_draws()[2, np.random.default_rng([2, number]).permutation(DRAWS)]
            error = share * np.expm1(spread * normal - spread**2 / 2)
            share, length = share + error, length + error
        seen += share * sums[1:] / sums[0]
        sites += sums[0] / (weight @ weight)
    empty, rich, normal, _ = _area_draws()
    # A Dirichlet's total is independent of its shares, so it can be paired evenly with the other draws.
    sites = np.sort(sites)[_even_order(5)]
    rich_density = _rich_density(densities, weight, one_fish)[:, None]
    means = (sites * seen / length + rich * rich_density) / (sites + empty + rich)
    return means * np.exp(shared_error[:, None] * normal)


def centred(means: np.ndarray, estimate: np.ndarray) -> np.ndarray:
    """The possible means, stretched between their 90% limits so that the `estimate` is their median.

    The river that may have been missed belongs in the upper limit, but it also lifts the median above an estimate that
    is unbiased. Left so, a mean just under its benchmark would be called more likely than not to be above it.
    """
    lower, middle, upper = quantiles(means, [0.05, 0.5, 0.95]).T
    moved = means.copy()
    for row in np.flatnonzero((lower < np.minimum(middle, estimate)) & (np.maximum(middle, estimate) < upper)):
        knots = [lower[row], middle[row], upper[row]]
        moved[row] += np.interp(means[row], knots, [0, estimate[row] - middle[row], 0])
    return moved


def with_benchmark_error(means: np.ndarray, log_error: np.ndarray) -> np.ndarray:
    """An error in a benchmark moves a comparison as the same relative error in the mean would."""
    return means * np.exp(log_error[:, None] * _area_draws()[3]) if log_error.any() else means


def quantiles(means: np.ndarray, shares: list[float]) -> np.ndarray:
    """Of shape (variables, shares)."""
    return np.sort(means, axis=1)[:, (np.array(shares) * DRAWS).astype(int)]


def _rich_density(densities: np.ndarray, weight: np.ndarray, one_fish: np.ndarray) -> np.ndarray:
    """How rich the river that was missed may be: eleven times a lone site, or 2.5 times the richest of thirty.

    One site that stands far above the rest warns of others. Where none does, the mean or one fish sets the scale.
    """
    peak = (densities * weight[:, None] ** _PEAK_POWER).max(axis=0)
    return np.maximum(_TIMES_PEAK * peak, _TIMES_MEAN * np.maximum(weight @ densities, one_fish))


def _strata(stratum: np.ndarray) -> list[np.ndarray]:
    """The rows of each stratum. Those too small to show their own scatter count as one, with the next if need be."""
    parts = sorted((np.flatnonzero(stratum == name) for name in np.unique(stratum)), key=len)
    small = [len(part) for part in parts if len(part) < _FEWEST_IN_A_STRATUM]
    joined = len(small) + (sum(small) < _FEWEST_IN_A_STRATUM)
    return [np.sort(np.concatenate(parts[:joined])), *parts[joined:]]


def _weighted_sums(values: np.ndarray) -> np.ndarray:
    """The sum of each row, with each site's term multiplied by its draws."""
    n = values.shape[1]
    # With the usual shape of 1, the variance of the mean would fall short of s² / n by this same factor.
    shape = round((n - 1) / (n + 1), 2) if n > 1 else 1.0
    parts = (values[:, start : start + _BLOCK] for start in range(0, n, _BLOCK))
    return np.sum([part @ _site_draws(shape, block)[: part.shape[1]] for block, part in enumerate(parts)], axis=0)


@lru_cache(maxsize=96)
def _site_draws(shape: float, block: int) -> np.ndarray:
    """Gamma draws with a mean of 1, for a block of sites. Each site has every quantile once, in an order of its own."""
    return _gamma_quantiles(shape)[_orders(block)] / shape


@cache
def _gamma_quantiles(shape: float) -> np.ndarray:
    return gammaincinv(shape, (np.arange(DRAWS) + 0.5) / DRAWS)


@lru_cache(maxsize=32)
def _orders(block: int) -> np.ndarray:
    return np.random.default_rng([1, block]).permuted(np.tile(np.arange(DRAWS), (_BLOCK, 1)), axis=1)


@cache
def _even_order(prime: int) -> np.ndarray:
    """The ranks of a Weyl sequence. Those of different primes pair up more evenly than random orders do."""
    return np.argsort(np.argsort(np.arange(1, DRAWS + 1) * np.sqrt(prime) % 1))


@cache
def _area_draws() -> np.ndarray:
    """The sizes of the empty and the rich river, and two normal errors."""
    unseen, normal = _gamma_quantiles(_UNSEEN_SITES), ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
    return np.array([unseen[_even_order(2)], unseen, normal[_even_order(3)], normal[_even_order(7)]])
