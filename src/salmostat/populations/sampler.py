"""Sampling the posterior of a few probabilities with uniform priors.

Short tagging studies give narrow, curved posteriors, in which ensemble and random-walk samplers mix slowly. So a
mixture of t distributions is first fitted to the posterior by adaptive importance sampling, and then serves as the
fixed proposal of independence Metropolis-Hastings chains. The work is done on the probit scale, where the prior is
normal and the mixture's tails are heavier than the posterior's, so no region is undersampled.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, softmax

_POOL, _PARTS, _TAIL_DF = 6000, 12, 5
_SETTLED_ROUNDS, _MOST_ROUNDS = 3, 60
_BURN_IN = 200
_BATCH = 8192  # proposals evaluated at once, which bounds memory in long studies

Density = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class _Mixture:
    shares: np.ndarray
    centres: np.ndarray
    cholesky_factors: np.ndarray  # Cholesky factors

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        part = rng.choice(len(self.shares), count, p=self.shares)
        steps = rng.standard_normal((count, self.centres.shape[1]))
        steps *= np.sqrt(_TAIL_DF / rng.chisquare(_TAIL_DF, (count, 1)))
        return self.centres[part] + np.einsum("nij,nj->ni", self.cholesky_factors[part], steps)

    def by_part(self, points: np.ndarray) -> np.ndarray:
        """Each part's density at the points, times its share, up to one constant."""
        standard = np.linalg.inv(self.cholesky_factors) @ (points.T - self.centres[:, :, None])
        height = self.shares / np.linalg.det(self.cholesky_factors)
        return height[:, None] * (1 + (standard**2).sum(axis=1) / _TAIL_DF) ** (-(_TAIL_DF + points.shape[1]) / 2)


def sample_probabilities(
    log_likelihood: Density, size: int, chains: int, steps: int, rng: np.random.Generator
) -> np.ndarray:
    """Posterior draws, as chains by steps by `size`. `log_likelihood` takes a row for each vector of probabilities."""

    def log_weights(probits: np.ndarray, proposal: _Mixture) -> np.ndarray:
        log_posterior = log_likelihood(ndtr(probits)) - (probits**2).sum(axis=1) / 2
        return log_posterior - np.log(proposal.by_part(probits).sum(axis=0))

    proposal, settled = _Mixture(np.ones(1), np.zeros((1, size)), np.eye(size)[None]), 0
    for _ in range(_MOST_ROUNDS):
        pool = proposal.draw(_POOL, rng)
        weights, whole = _tempered(log_weights(pool, proposal))
        proposal = _fit(pool, weights, rng)
        if (settled := settled + whole) == _SETTLED_ROUNDS:
            break

    proposed = proposal.draw((_BURN_IN + steps) * chains, rng)
    batches = np.split(proposed, range(_BATCH, len(proposed), _BATCH))
    weights = np.concatenate([log_weights(batch, proposal) for batch in batches]).reshape(-1, chains)
    held = _metropolis(weights, rng)[_BURN_IN:]
    return ndtr(proposed.reshape(-1, chains, size)[held, np.arange(chains)]).swapaxes(0, 1)


def _tempered(log_weights: np.ndarray) -> tuple[np.ndarray, bool]:
    """Weights tempered to an effective sample size of a tenth of the pool, and whether they needed no tempering."""
    for power in 0.7 ** np.arange(60):
        weights = softmax(power * log_weights)
        if 1 / (weights**2).sum() >= len(weights) / 10:
            break
    return weights, power == 1


def _fit(points: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> _Mixture:
    """Fit the mixture by a few rounds of expectation-maximisation, and add one wide component to cover the tails."""
    centre, covariance = weights @ points, np.cov(points.T, aweights=weights)
    whole = np.linalg.cholesky(covariance)
    seeds = points[rng.choice(len(points), _PARTS, replace=False, p=weights)]
    parts = _Mixture(np.full(_PARTS, 1 / _PARTS), seeds, np.tile(whole / 2, (_PARTS, 1, 1)))
    for _ in range(4):
        responsibilities = parts.by_part(points)
        responsibilities *= weights / responsibilities.sum(axis=0)
        shares = responsibilities.sum(axis=1)
        responsibilities /= shares[:, None]
        centres = responsibilities @ points
        offsets = points.T - centres[:, :, None]
        covariances = (offsets * responsibilities[:, None]) @ offsets.swapaxes(1, 2) + covariance / 1000
        parts = _Mixture(shares, centres, np.linalg.cholesky(covariances))
    return _Mixture(
        np.append(0.9 * parts.shares, 0.1),
        np.vstack([parts.centres, centre]),
        np.vstack([parts.cholesky_factors, [1.5 * whole]]),
    )


def _metropolis(log_weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each step and chain, the step whose proposal the chain holds."""
    thresholds = log_weights + rng.exponential(size=log_weights.shape)
    accepted = np.zeros(log_weights.shape, dtype=bool)
    current = log_weights[0].copy()
    for step in range(1, len(log_weights)):
        accepted[step] = thresholds[step] > current
        np.copyto(current, log_weights[step], where=accepted[step])
    return np.maximum.accumulate(accepted * np.arange(len(accepted))[:, None], axis=0)
