from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import beta

from salmostat.populations.jolly_seber import draw_abundance, draw_parameters, log_likelihood, summarise
from salmostat.populations.sampler import sample_probabilities
from salmostat.simulate.populations import simulate_lake

HISTORIES = np.array([[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 0, 1], [1, 1, 0, 0]], dtype=bool)
SIZE = 6
FISHED = [np.ones(4, dtype=bool), np.array([True, True, False, True])]


def hidden_paths(history, parameters, fished, entry):
    """Each hidden path of one augmented fish, as (real and alive by year, probability with its history)."""
    survival, capture, inclusion, first = parameters
    years = len(history)
    b = (1 - first) / (years - 1)
    later = [b / (1 - first - b * (t - 1)) if entry == "constant" else b / (1 - b * t) for t in range(1, years)]
    chance = np.minimum([first, *later], 1)
    for real, *alive in product([0, 1], repeat=years + 1):
        probability = inclusion if real else 1 - inclusion
        for t in range(years):
            here = survival if t and alive[t - 1] else 0 if any(alive[:t]) else chance[t]
            seen = real * alive[t] * capture * fished[t]
            probability *= (here if alive[t] else 1 - here) * (seen if history[t] else 1 - seen)
        yield real * np.array(alive), probability


def augmented():
    return [*HISTORIES, *np.zeros((SIZE - len(HISTORIES), 4), dtype=bool)]


@given(st.tuples(*[st.floats(0.02, 0.98)] * 4), st.sampled_from(FISHED), st.sampled_from(["constant", "thorne2016"]))
def test_likelihood_equals_enumeration_of_the_hidden_states(parameters, fished, entry):
    expected = sum(np.log(sum(p for _, p in hidden_paths(fish, parameters, fished, entry))) for fish in augmented())
    found = log_likelihood(np.array([parameters]), summarise(HISTORIES, fished, SIZE, entry))
    assert found[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("fished", "entry"), list(zip(FISHED, ["thorne2016", "constant"], strict=True)))
def test_abundance_has_the_enumerated_mean_and_covariance(fished, entry):
    parameters = (0.6, 0.3, 0.8, 0.4)
    mean, covariance = np.zeros(4), np.zeros((4, 4))
    for fish in augmented():
        alive, weights = map(np.array, zip(*hidden_paths(fish, parameters, fished, entry), strict=True))
        mean += np.average(alive, axis=0, weights=weights)
        covariance += np.cov(alive.T, aweights=np.maximum(weights, 0), ddof=0)
    study = summarise(HISTORIES, fished, SIZE, entry)
    draws = draw_abundance(np.tile(parameters, (100_000, 1)), study, np.random.default_rng(1))
    assert draws.mean(axis=0) == pytest.approx(mean, abs=0.012)
    assert np.cov(draws.T) == pytest.approx(covariance, abs=0.012)


def test_posterior_matches_integration_on_a_grid():
    study = summarise(HISTORIES, FISHED[0], 12, "constant")
    grid = np.stack(np.meshgrid(*[(np.arange(20) + 0.5) / 20] * 4), axis=-1).reshape(-1, 4)
    weights = np.exp(log_likelihood(grid, study))
    draws = draw_parameters(study, 8, 5000, np.random.default_rng(1)).reshape(-1, 4)
    for power in (1, 2):
        assert (draws**power).mean(axis=0) == pytest.approx(np.average(grid**power, 0, weights), abs=0.006)


def test_sampler_recovers_beta_distributions_of_very_different_widths():
    shapes = np.array([[1, 1], [2, 30], [5000, 9000]])
    rng = np.random.default_rng(1)
    draws = sample_probabilities(lambda p: beta.logpdf(p, *shapes.T).sum(axis=1), 3, 8, 4000, rng).reshape(-1, 3)
    levels = np.array([[0.025], [0.5], [0.975]])
    shares = [(draws < limit).mean(axis=0) for limit in beta.ppf(levels, *shapes.T)]
    assert np.abs(shares - levels).max() < 0.01


@pytest.mark.slow
def test_intervals_cover_the_truth_on_simulated_lakes():
    rng = np.random.default_rng(2)
    covered = []
    for _ in range(60):
        truth = rng.uniform([0.5, 0.08, 0.2, 0.1], [0.9, 0.4, 0.7, 0.6])
        alive, caught = simulate_lake(rng.binomial(1000, truth[2]), 10, truth[0], truth[1], truth[3], rng)
        study = summarise(caught[caught.any(axis=1)], np.ones(10, dtype=bool), 1000, "constant")
        drawn = draw_parameters(study, 8, 400, rng).reshape(-1, 4)
        lower, upper = np.quantile(np.hstack([drawn, draw_abundance(drawn, study, rng)]), [0.025, 0.975], axis=0)
        wanted = np.append(truth, alive.sum(axis=0))
        covered.append((lower <= wanted) & (wanted <= upper))
    assert np.mean(covered, axis=0).min() >= 0.85
    assert 0.92 < np.mean(covered) < 0.985
