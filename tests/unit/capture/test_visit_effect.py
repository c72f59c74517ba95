import numpy as np
import pandas as pd
import pytest
from fishing import fished, fit, visits_table, with_counts
from scipy import integrate, optimize, stats
from scipy.special import expit

from salmostat.capture.densities import site_densities
from salmostat.capture.limits import uncaught_limits
from salmostat.capture.samples import counts_of
from salmostat.capture.source import stated_model
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import CaptureSettings


def likelihood(counts, logit):
    """Of one visit's catches given their totals, from the definition."""
    p = expit(np.atleast_1d(logit))[:, None]
    shares = p * (1 - p) ** np.arange(counts.shape[1])
    return np.exp(np.log(shares / shares.sum(axis=1, keepdims=True)) @ counts.sum(axis=0))


def varied(seed, visits, sd, passes=3, fish=40):
    rng = np.random.default_rng(seed)
    table, logit = visits_table(rng, visits), np.repeat(rng.normal(0.3, sd, visits), 2)
    return fished(rng, table, logit, passes=passes, fish=fish).assign(logit=logit)


def test_the_visit_sd_is_that_of_the_marginal_likelihood():
    samples = varied(1, 400, 0.7)
    model, _ = fit(samples, "1")
    grid = np.linspace(-5, 5, 1001)
    curves = [likelihood(pair, model.logit.beta[0] + grid) for pair in counts_of(samples).reshape(-1, 2, 3)]
    best = optimize.minimize_scalar(
        lambda sd: -np.log(integrate.simpson(curves * stats.norm.pdf(grid, 0, sd), x=grid)).sum(), bounds=(0.1, 2)
    )
    assert model.visit_sd == pytest.approx(best.x, rel=0.01)
    assert model.visit_sd == pytest.approx(samples["logit"].std(), abs=0.05)


def test_many_like_visits_show_no_visit_effect_but_a_few_cannot():
    assert fit(varied(2, 600, 0))[0].visit_sd < 0.15
    assert fit(varied(2, 2, 0, fish=10))[0].visit_sd > 0.35


@pytest.mark.parametrize("catches", [[40], [3], [60, 24, 10], [30, 20, 14], [900, 500], [5000, 2400, 1300]])
def test_limits_are_those_of_exact_integration(catches):
    samples = with_counts(visits_table(np.random.default_rng(0), 1)[:1], [catches])
    found = site_densities(samples, stated_model(samples, CaptureSettings(probability=0.5)), Problems()).iloc[0]
    grid, total = np.linspace(-3, 3, 3001), sum(catches)
    p = expit(grid)[:, None]
    shares = p * (1 - p) ** np.arange(len(catches))
    logs = np.log(shares / shares.sum(axis=1, keepdims=True)) @ catches + stats.norm.logpdf(grid, 0, 0.5)
    weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()

    def quantile(share):
        below = lambda missed: weights @ stats.nbinom.cdf(missed, total + 0.5, shares.sum(axis=1)) - share  # noqa: E731
        return total + round(optimize.bisect(below, -1, 1e5, xtol=0.01))

    estimate = total / (1 - 0.5 ** len(catches))
    exact = [min(quantile(0.05), estimate), max(quantile(0.95), estimate)]
    assert [found["abundance_lower"], found["abundance_upper"]] == pytest.approx(exact, rel=0.005, abs=1)


@pytest.mark.parametrize("count", [0, 1, 4, 30, 700])
@pytest.mark.parametrize("p", [0.2, 0.6, 0.9])
def test_with_one_probability_the_limits_are_negative_binomial(count, p):
    limits = uncaught_limits(np.array([float(count)]), np.array([[(1 - p) / p]]), np.ones((1, 1)))
    assert np.ravel(limits) == pytest.approx(stats.nbinom.ppf([0.05, 0.95], count + 0.5, p), abs=1)


def test_intervals_hold_when_visits_differ_and_densities_do_not_move():
    samples = varied(3, 900, 0.5, passes=np.repeat([1, 2, 3] * 300, 2), fish=100)
    model, _ = fit(samples, "1")
    table = site_densities(samples, model, Problems())
    held = samples["present"].between(table["abundance_lower"], table["abundance_upper"]).groupby(samples["passes"])
    assert held.mean().between(0.87, 0.96).all()
    plain = site_densities(samples, model.model_copy(update={"visit_sd": 0.001}), Problems())
    pd.testing.assert_series_equal(table["density"], plain["density"])


def test_the_passes_of_the_fry_narrow_the_limits_of_the_parr():
    table = visits_table(np.random.default_rng(0), 2)
    samples = with_counts(table, [[400, 200], [20, 10], [0, 0], [20, 10]])
    found = site_densities(samples, stated_model(samples, CaptureSettings(probability=0.5)), Problems())
    assert found["abundance_upper"][1] < found["abundance_upper"][3] - 3
