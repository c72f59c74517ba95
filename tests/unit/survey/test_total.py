"""Limits for an area's true mean."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import beta

from salmostat.survey.total import possible_means, quantiles

ONE_FISH = 0.02


def limits(counts, weight=None, stratum=None, shared=0.0):
    """The lower and upper limit, in fish a site, for each column of counts."""
    counts = np.array(counts, dtype=float).reshape(len(counts), -1)
    n, columns = counts.shape
    weight, stratum = np.ones(n) if weight is None else weight, np.zeros(n) if stratum is None else stratum
    means = possible_means(counts * ONE_FISH, weight, stratum, np.full(columns, ONE_FISH), np.full(columns, shared))
    return quantiles(means, [0.05, 0.95]).T.squeeze() / ONE_FISH


COUNTS = st.lists(st.sampled_from([0, 0, 0, 1, 2, 5, 20, 300]), min_size=1, max_size=40)


@given(COUNTS, st.integers(0, 999), st.sampled_from([1, 7, 5000]), st.sampled_from([0, 0.2]))
def test_more_fish_never_lower_a_limit(counts, seed, extra, shared):
    rng, n = np.random.default_rng(seed), len(counts)
    design = rng.uniform(1, 9, n), rng.integers(3, size=n), shared
    at_each_site = np.array(counts)[:, None] + extra * np.eye(n)
    assert (limits(counts, *design) * (1 - 1e-12) <= limits(at_each_site, *design).T).all()


@given(COUNTS.filter(lambda counts: len(counts) <= 12))
def test_an_empty_site_never_raises_the_upper_limit(counts):
    assert limits([*counts, 0])[1] <= limits(counts)[1]


@pytest.mark.parametrize("spread", [0.3, 1, 2])
def test_limits_narrow_evenly_through_five_sites(spread):
    sites = 20 * np.random.default_rng(1).gamma(spread**-2, spread**2, (9, 600))
    widths = np.array([np.mean(np.subtract(*limits(sites[:n])[::-1])) for n in range(2, 10)])
    steps = widths[1:] / widths[:-1]
    assert (steps < 1).all(), steps
    assert steps[2] == pytest.approx((steps[1] + steps[3]) / 2, abs=0.05)  # from four sites to five


@given(st.integers(1, 60), st.integers(1, 500))
def test_equal_catches_still_have_width(n, count):
    lower, upper = limits([count] * n)
    assert lower < count * (1 - 0.5 / (n + 1)) < count * (1 + 1 / (n + 1)) < upper


def test_no_fish_leave_room_for_a_few():
    lower, upper = limits([0] * 20)
    assert lower == pytest.approx(0, abs=1e-5)
    assert 20 * upper == pytest.approx(3, rel=0.35)  # the rule of three


def test_many_sites_give_the_binomial_limits():
    assert limits([1] * 600 + [0] * 1400) == pytest.approx(beta.ppf([0.05, 0.95], 600, 1400), abs=0.003)


def test_differences_between_strata_add_no_width():
    rng, stratum = np.random.default_rng(2), np.repeat(range(80), 8)
    counts = 100 + 20 * stratum + rng.normal(0, 300, len(stratum)).clip(-100, 900)
    se = np.sqrt(np.mean([counts[stratum == name].var(ddof=1) for name in range(80)]) / len(counts))
    assert counts.mean() - limits(counts, stratum=stratum)[0] == pytest.approx(1.645 * se, rel=0.15)


def test_a_shared_error_does_not_average_out():
    assert limits([10] * 3000, shared=0.2) == pytest.approx(10 * np.exp([-0.329, 0.329]), rel=0.01)


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("spread", [1, 1.5])
def test_intervals_from_few_sites_are_bounded_and_cover(n, spread):
    sites = 20 * np.random.default_rng(n).gamma(spread**-2, spread**2, (4000, n)).T
    lower, upper = limits(sites)
    assert 0.82 < np.mean((lower < 20) & (upper > 20)) < 0.95
    assert (upper < (13 if n == 2 else 10) * np.maximum(sites.mean(axis=0), 0.5)).all()
