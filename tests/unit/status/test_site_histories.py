"""Each site's own record and trend, against simulated sites whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmostat.status.site_histories import site_histories, site_trends

FISH = {"species": "salmon", "lifestage": "fry"}


def record(years, fish, exposure=50.0, measure="density", site="A"):
    table = pd.DataFrame({"site": site, **FISH, "measure": measure, "year": years, "fish": fish, "exposure": exposure})
    return table.assign(value=table["fish"] / table["exposure"])


def simulated(mean, spread, years, slope, sites=1000):
    rng, year = np.random.default_rng(1), np.tile(np.arange(years), sites)
    fish = rng.poisson(mean * np.exp(slope * year + rng.normal(0, spread, len(year)))).astype(float)
    return record(2000 + year, fish, site=np.repeat(np.arange(sites), years).astype(str))


def test_with_many_fish_the_trend_is_the_regression_of_log_density():
    years, fish = np.array([2010, 2011, 2013, 2014, 2018, 2019]), np.array([900.0, 400, 1300, 350, 420, 150])
    exposure = np.array([50.0, 40, 90, 50, 100, 30])
    line = stats.linregress(years, np.log(fish / exposure))
    margin = stats.t.ppf(0.95, 4) * line.stderr
    [found] = site_trends(record(years, fish, exposure)).itertuples()
    expected = 100 * np.expm1([line.slope, line.slope - margin, line.slope + margin])
    assert [found.percent_per_year, found.lower, found.upper] == pytest.approx(expected)
    assert (found.first_year, found.last_year, found.years, found.direction) == (2010, 2019, 6, "falling")


@pytest.mark.parametrize(("mean", "spread", "years"), [(30, 0.5, 5), (10, 1.0, 10), (3, 0.7, 10)])
def test_about_one_steady_site_in_ten_shows_a_trend(mean, spread, years):
    assert 0.03 < (site_trends(simulated(mean, spread, years, 0))["direction"] != "no clear trend").mean() < 0.13


def test_the_limits_hold_a_true_fall_nine_times_in_ten():
    found, truth = site_trends(simulated(40, 0.4, 10, -0.15)), 100 * np.expm1(-0.15)
    assert ((found["lower"] < truth) & (truth < found["upper"])).mean() == pytest.approx(0.9, abs=0.03)


def test_a_collapse_is_a_fall_and_fishing_less_is_not():
    years = range(2015, 2022)
    lost = record(years, [40.0, 52, 38, 45, 0, 0, 0], site="lost")
    shrunk = record(years, [80.0, 70, 60, 50, 40, 30, 20], np.arange(80.0, 10, -10), site="shrunk")
    found = site_trends(pd.concat([lost, shrunk], ignore_index=True)).set_index("site")
    assert found["direction"].to_dict() == {"lost": "falling", "shrunk": "no clear trend"}
    assert found.loc["shrunk", "percent_per_year"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("fish", [[50.0, 30, 20, 10], [0.0] * 8, [0.0, 0, 1, 0, 0, 2, 3]])
def test_too_few_years_or_fish_give_no_trend(fish):
    assert site_trends(record(range(2000, 2000 + len(fish)), fish)).empty


@pytest.mark.parametrize(
    ("density_years", "expected"),
    [
        (range(2011, 2020), "density"),
        (range(2013, 2020), "density"),
        ([2019], "per_minute"),
        (range(2011, 2018), "per_minute"),
    ],
)
def test_a_history_is_in_one_measure_and_a_density_if_that_loses_little(density_years, expected):
    measures = pd.concat([record(range(2011, 2020), 9.0, measure="per_minute"), record(density_years, 9.0)])
    assert set(site_histories(measures)["measure"]) == {expected}
