"""Intervals for an area's true mean."""

import numpy as np
import pytest

from salmostat.survey.total import TrueMean, steadied


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("spread", [1, 1.5])
def test_intervals_from_few_sites_are_bounded_and_cover(n, spread):
    sites = np.random.default_rng(n).gamma(spread**-2, spread**2, (4000, n))
    mean = sites.mean(axis=1)
    variance, freedom = steadied(mean, sites.var(axis=1, ddof=1) / n, np.full(4000, n), spread)
    truth = TrueMean(mean, np.sqrt(variance), freedom, n, 1.0)
    assert 0.82 < np.mean((truth.quantile(0.05) < 1) & (truth.quantile(0.95) > 1)) < 0.95
    assert (truth.quantile(0.95) < 10 * mean).all()


def test_total_limits_and_the_chance_of_exceeding_them_agree_even_with_no_fish():
    truth = TrueMean(*np.array([[0.2, 0.0], [0.05, 0.0], [9, 9], [20, 20], [0.3, 0.3]]))
    assert truth.chance_above(truth.quantile(0.95), np.zeros(2)) == pytest.approx([0.05, 0.05])
    assert truth.quantile(0.05)[1] == 0
    assert truth.quantile(0.95)[1] == pytest.approx(0.3 * 3 / 20, rel=0.1)  # the rule of three
