"""Sampling a few probabilities with uniform priors, and checking that the sampler has converged."""

from collections.abc import Callable
from dataclasses import dataclass

import emcee
import numpy as np
from arviz_stats.base import array_stats
from scipy.special import expit, log_expit

GOOD_RHAT = 1.01

_WALKERS, _WARM_UP = 96, 300
_CHAINS, _BURN_IN, _STEPS, _MOST_ROUNDS = 32, 100, 1000, 8
_TAIL_DF = 4


@dataclass(frozen=True)
class Convergence:
    """Rank-normalised split R-hat and bulk effective sample size, for each quantity."""

    rhat: np.ndarray
    ess: np.ndarray

    def reaches(self, ess: float) -> bool:
        return not ((self.rhat > GOOD_RHAT) | (self.ess < ess)).any()


def convergence(draws: np.ndarray) -> Convergence:
    """`draws` is chains by steps by quantities. A quantity that never varies has no R-hat."""
    with np.errstate(invalid="ignore", divide="ignore"):
        rhat = array_stats.rhat(draws, chain_axis=0, draw_axis=1)
        return Convergence(rhat, array_stats.ess(draws, chain_axis=0, draw_axis=1))


def sample_probabilities(
    log_likelihood: Callable[[np.ndarray], np.ndarray], size: int, ess: float, rng: np.random.Generator
) -> np.ndarray:
    """Posterior draws, as chains by steps by `size`, run until they reach `ess` or a fixed limit.

    An ensemble first finds where the posterior lies. The chains that are kept then run apart from each other, from
    scattered starts, so R-hat means what it should. Most of their proposals come from a t distribution fitted to the
    ensemble; its tails are heavier than any posterior of logits under these priors, so no region is starved.
    """

    def log_posterior(logits: np.ndarray) -> np.ndarray:
        return log_likelihood(expit(logits)) + (log_expit(logits) + log_expit(-logits)).sum(axis=1)

    def sampler(walkers: int, moves: object) -> emcee.EnsembleSampler:
        made = emcee.EnsembleSampler(walkers, size, log_posterior, moves=moves, vectorize=True)
        made.random_state = np.random.RandomState(rng.integers(2**32)).get_state()
        return made

    ensemble = sampler(_WALKERS, emcee.moves.DEMove())
    ensemble.run_mcmc(rng.logistic(size=(_WALKERS, size)), _WARM_UP)
    centre, spread = _bulk(ensemble)

    def distance(logits: np.ndarray) -> np.ndarray:
        return (np.linalg.solve(spread, (logits - centre).T) ** 2).sum(axis=0)

    def scatter(count: int, scale: float | np.ndarray) -> np.ndarray:
        return scale * rng.standard_normal((count, size)) @ spread.T

    def afresh(logits: np.ndarray, _: object) -> tuple[np.ndarray, np.ndarray]:
        proposed = centre + scatter(len(logits), np.sqrt(_TAIL_DF / rng.chisquare(_TAIL_DF, (len(logits), 1))))
        ratio = (_TAIL_DF + distance(proposed)) / (_TAIL_DF + distance(logits))
        return proposed, (_TAIL_DF + size) / 2 * np.log(ratio)

    def nearby(logits: np.ndarray, _: object) -> tuple[np.ndarray, np.ndarray]:
        return logits + scatter(len(logits), 0.8), np.zeros(len(logits))

    chains = sampler(_CHAINS, [(emcee.moves.MHMove(afresh), 0.85), (emcee.moves.MHMove(nearby), 0.15)])
    state = chains.run_mcmc(centre + scatter(_CHAINS, 3), _BURN_IN, store=False, skip_initial_state_check=True)
    for _ in range(_MOST_ROUNDS):
        state = chains.run_mcmc(state, _STEPS, skip_initial_state_check=True)
        draws = expit(chains.get_chain().swapaxes(0, 1))
        if convergence(draws).reaches(ess):
            break
    return draws


def _bulk(ensemble: emcee.EnsembleSampler) -> tuple[np.ndarray, np.ndarray]:
    """The mean and Cholesky factor of the ensemble's last steps, without walkers still on their way in."""
    discard = 2 * _WARM_UP // 3
    heights = ensemble.get_log_prob(discard=discard, flat=True)
    logits = ensemble.get_chain(discard=discard, flat=True)[heights > heights.max() - 20]
    return logits.mean(axis=0), np.linalg.cholesky(np.cov(logits.T))
