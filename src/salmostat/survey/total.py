"""The posterior distribution of an area's true mean density, from its own sites alone.

The model is the Bayesian bootstrap (Rubin 1981): each site represents an unknown share of its stratum. Our own prior
adds two pseudo-sites for river that the survey may have missed, one empty and one far denser than the sites fished.
Every draw of the mean is then an average with positive weights, so more fish can only raise it and its limits.

The draws come from a fixed table, so the same sites always give the same limits.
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
    """Posterior draws of the mean by the Bayesian bootstrap (Rubin 1981), of shape (variables, DRAWS).

    `densities` has the shape (sites, variables). `weight`, `stratum` and `target_variance` have a value for each site;
    the last is the squared coefficient of variation of its stratum's length, due to non-target sites. For each
    variable, `one_fish` is the density that one fish at a site would give, and `shared_error` is the mean's relative
    standard error from capture probabilities and calibrations.
    """
    weight = weight / weight.sum()
    seen, sites = np.zeros((densities.shape[1], DRAWS)), np.zeros(DRAWS)
    length = np.ones(DRAWS)
    for number, rows in enumerate(_strata(stratum)):
        sums = _weighted_sums(weight[rows] * np.vstack([np.ones(len(rows)), densities[rows].T]))
        sums = np.roll(sums, number * _STRIDE, axis=1)  # so that strata vary independently
        share = weight[rows].sum()
        if target_variance is not None and target_variance[rows].any():
            log_sd = np.sqrt(np.log1p(weight[rows] @ target_variance[rows] / share))
            normal = _area_draws()[2, np.random.default_rng([2, number]).permutation(DRAWS)]
            error = share * np.expm1(log_sd * normal - log_sd**2 / 2)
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
    """The draws, (variables, DRAWS), moved within their 90% limits so that their median is the `estimate`.

    This is our own rule. The dense pseudo-site is meant to raise the upper limit, but it also lifts the median above
    the unbiased estimate. Without this step, a mean just under its benchmark would be called more likely than not to be
    above it.
    """
    lower, middle, upper = quantiles(means, [0.05, 0.5, 0.95]).T
    moved = means.copy()
    for row in np.flatnonzero((lower < np.minimum(middle, estimate)) & (np.maximum(middle, estimate) < upper)):
        knots = [lower[row], middle[row], upper[row]]
        moved[row] += np.interp(means[row], knots, [0, estimate[row] - middle[row], 0])
    return moved


def with_benchmark_error(means: np.ndarray, log_error: np.ndarray) -> np.ndarray:
    """The draws, (variables, DRAWS), with the log-normal error of each benchmark added, for comparison with it."""
    return means * np.exp(log_error[:, None] * _area_draws()[3]) if log_error.any() else means


def quantiles(means: np.ndarray, shares: list[float]) -> np.ndarray:
    """The quantiles of each variable's draws at the probabilities `shares`, of shape (variables, shares)."""
    return np.sort(means, axis=1)[:, (np.array(shares) * DRAWS).astype(int)]


def _rich_density(densities: np.ndarray, weight: np.ndarray, one_fish: np.ndarray) -> np.ndarray:
    """The density of the dense pseudo-site: 11 times that of a lone site, or 2.5 times the highest of thirty.

    One site far above the rest suggests that there are others. If there is none, the mean or one fish sets the scale.
    """
    peak = (densities * weight[:, None] ** _PEAK_POWER).max(axis=0)
    return np.maximum(_TIMES_PEAK * peak, _TIMES_MEAN * np.maximum(weight @ densities, one_fish))


def _strata(stratum: np.ndarray) -> list[np.ndarray]:
    """The rows of each stratum. Strata too small for a variance are pooled, with the next smallest if need be."""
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
    """Draws of the weights of the empty and the dense pseudo-site, and of two standard normal errors."""
    unseen, normal = _gamma_quantiles(_UNSEEN_SITES), ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
    return np.array([unseen[_even_order(2)], unseen, normal[_even_order(3)], normal[_even_order(7)]])
