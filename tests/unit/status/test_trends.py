"""Trends against statsmodels, and against known truth on rivers in trouble."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import stdtrit

from salmostat.capture.samples import site_table
from salmostat.core.problems import Problems
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.status.indices import indices
from salmostat.status.measures import SERIES
from salmostat.status.panels import panels_of
from salmostat.status.trends import trends
from salmostat.survey.estimates import Survey

LIMITS = ["percent_per_year", "lower", "upper"]


def fished(fish, exposure=1.0, years=None):
    """`site_measures` from a table of catches by site and year, in which NaN was not fished."""
    fish = np.asarray(fish, dtype=float)
    site, year = np.nonzero(np.isfinite(fish))
    years = np.arange(2010, 2010 + fish.shape[1]) if years is None else np.array(years)
    table = pd.DataFrame({"site": [f"S{number:03}" for number in site], "year": years[year], "fish": fish[site, year]})
    table["exposure"] = np.broadcast_to(exposure, fish.shape)[site, year]
    names = {"measure": "density", "species": "salmon", "lifestage": "fry", "method": "removal"}
    return table.assign(value=table["fish"] / table["exposure"], **names)


def design_of(table, strata=1):
    stratum = (table["site"].str[1:].astype(int) % strata).astype(str)
    return table[["year", "site"]].assign(stratum=stratum, weight=10.0, status="sampled")


def analysed(table, design=None, sites=None, problems=None, **settings):
    survey = Survey(site_table(sites, table[["site"]], None), design, None, SurveySettings(**settings))
    panels = panels_of(table, SERIES, survey)
    return indices(panels), *trends(panels, survey, problems or Problems())


def whole(table, design=None, **more):
    return analysed(table, design, **more)[1].query("scale == 'national'").iloc[0]


def catches(levels, sites=12, seed=1, noise=0.3):
    rng = np.random.default_rng(seed)
    mean = rng.lognormal(0, 0.6, (sites, 1)) * levels * rng.lognormal(0, noise, (sites, len(levels)))
    return rng.poisson(mean).astype(float)


def by_line(years, logs, covariance):
    import statsmodels.api as sm

    line = sm.OLS(logs, sm.add_constant(years)).fit()
    weights = np.linalg.pinv(sm.add_constant(years))[1]
    own, given = line.bse[1], np.sqrt(weights @ covariance @ weights)
    margin = stdtrit(len(years) - 2, 0.95) * max(own, given)
    return 100 * np.expm1(line.params[1] + np.array([0, -margin, margin])), own > given


@pytest.mark.parametrize("year_sd", [0, 0.5])
def test_fixed_sites_agree_with_statsmodels_glm_and_ols(year_sd):
    """With steady years the regression's covariance sets the limits, and with uneven ones the line's own error."""
    import statsmodels.api as sm

    rng, years = np.random.default_rng(2), np.array([2001, 2002, 2004, 2005, 2009, 2010, 2011])
    exposure = rng.uniform(0.5, 2, (15, 7))
    fish = catches(30 * 0.93 ** (years - 2001) * rng.lognormal(0, year_sd, 7), 15, noise=0.4) * exposure // 1
    fish[:, 1:][rng.random((15, 6)) < 0.3] = np.nan
    if not year_sd:  # take out the chance in the yearly levels
        fish *= 0.93 ** (years - 2001) * 30 / np.nanmean(fish / exposure / np.nanmean(fish, 1)[:, None], 0) / 30
    table = fished(fish, exposure, years)
    matrix = pd.get_dummies(table["site"]).join(pd.get_dummies(table["year"], drop_first=True)).to_numpy(dtype=float)
    glm = sm.GLM(table["fish"].to_numpy(), matrix, sm.families.Poisson(), exposure=table["exposure"]).fit(scale="X2")
    expected, own = by_line(years, np.r_[0, glm.params[-6:]], np.pad(glm.cov_params()[-6:, -6:], (1, 0)))
    assert own == bool(year_sd)
    assert glm.scale > 1
    found = whole(table)
    assert list(found[LIMITS]) == approx(expected, rel=1e-5)
    assert list(found[["first_year", "last_year", "years", "sites", "basis"]]) == [2001, 2011, 7, 15, "indicative"]


@pytest.mark.parametrize("revisited", [False, True])
def test_a_design_gives_the_line_through_the_logs_of_its_means(revisited):
    """With no coordinates, the covariance of the means is that of the sites' values over their number."""
    fish = catches(np.full(6, 40), 20)
    fish *= 0.9 ** np.arange(6) * 40 / fish.mean(axis=0)
    table = fished(fish)
    covariance = np.cov(fish / fish.mean(axis=0), rowvar=False) / 20
    if not revisited:
        table["site"] += table["year"].astype(str)
        covariance = np.diag(np.diag(covariance))
    expected, _ = by_line(np.arange(6), np.log(fish.mean(axis=0)), covariance)
    assert list(whole(table, design_of(table))[LIMITS]) == approx(expected)
    assert expected[0] == approx(-10)


def test_a_move_to_poorer_sites_is_no_trend():
    fish = np.full((24, 12), np.nan)
    for year in range(12):
        fish[year : year + 12, year] = np.geomspace(100, 8, 24)[year : year + 12]
    means, found, yearly = analysed(fished(fish))
    assert means["mean"].iloc[-1] < means["mean"].iloc[0] / 3
    assert found["percent_per_year"].item() == approx(0, abs=1e-6)
    assert found["direction"].item() == "no clear trend"
    assert list(yearly["level"]) == approx([means["mean"].mean()] * 12)


def test_a_stratum_that_some_surveys_missed_is_no_trend():
    fish = np.tile([[100.0], [10], [110], [12], [90], [8]], 6)
    fish[::2, 4:] = np.nan
    table = fished(fish)
    found = whole(table, design_of(table, 2))
    assert list(found[["percent_per_year", "years", "sites", "coverage"]]) == approx([0, 6, 3, 0.5], abs=1e-9)
    assert found["direction"] == "no clear trend"


def test_one_thin_survey_does_not_shrink_the_river_for_all_the_others():
    fish = catches(np.full(7, 30))
    fish[np.arange(12) % 4 > 0, 3] = np.nan
    table = fished(fish)
    assert list(whole(table, design_of(table, 4))[["years", "coverage"]]) == [6, 1]


def test_surveys_are_compared_on_the_common_orders():
    fish = np.tile([[10.0], [12], [8], [200], [220]], 6)
    fish[3:, :3] = np.nan
    table, sites = fished(fish), pd.DataFrame({"site": [f"S00{i}" for i in range(5)], "order": [2, 2, 3, 5, 5]})
    assert whole(table, design_of(table), sites=sites, common_orders=[2, 3])["percent_per_year"] == approx(0, abs=1e-9)


def test_a_short_design_takes_its_trend_from_the_longer_record_of_its_sites():
    table = fished(catches(40 * 0.8 ** np.arange(8)))
    means, found, _ = analysed(table, design_of(table.query("year > 2014")))
    assert set(means["basis"]) == {"design"}
    assert list(found.iloc[0][["basis", "years", "direction"]]) == ["indicative", 8, "falling"]


@pytest.mark.parametrize("designed", [False, True])
@pytest.mark.parametrize(
    "levels",
    [
        [30] * 9 + [0],
        [30] * 4 + [0],
        [30] * 5 + [0] * 5,
        [30] + [0] * 9,
        [2, 1, 0.5, 0, 0, 0, 0],
        [60, 50, 40, 0.3, 0, 0.1, 0, 0, 0.1, 0],
    ],
)
def test_a_river_that_loses_its_fish_is_falling_and_one_that_gains_them_is_rising(levels, designed):
    fish = catches(np.array(levels))
    for table, direction in ((fished(fish), "falling"), (fished(fish[:, ::-1]), "rising")):
        found = whole(table, design_of(table) if designed else None)
        assert (found["direction"], found["years"]) == (direction, len(levels))
        assert -100 <= found["lower"] <= found["percent_per_year"] <= found["upper"] < np.inf


@pytest.mark.parametrize(
    "fish",
    [
        [[40, 0, 35, 0, 50, 45, 0]],
        [[2, 1, 3, 1, 2, 0]],
        [[0, 0, 1, 0, 0, 0]],
        [[4, 0, 0, 0, 0, 0, 0, 0]],
        [[30, 35, 0, 28, 33], [9, 8, 0, 12, 10]],
    ],
)
def test_empty_years_that_come_and_go_are_no_trend(fish):
    found = whole(fished(fish))
    assert found["direction"] == "no clear trend"
    assert -100 < found["lower"] < 0 < found["upper"] < np.inf


def test_sites_with_no_fish_or_one_year_change_nothing():
    fish = catches(30 * 0.9 ** np.arange(6))
    more = np.vstack([fish, np.zeros(6), [*[np.nan] * 5, 900]])
    assert list(whole(fished(more))[LIMITS]) == approx(list(whole(fished(fish))[LIMITS]))


def test_an_empty_year_at_one_poor_site_is_no_collapse():
    fish = np.array([[50, 55, 45, 52, 48, np.nan], [1, 0, 0, 1, 0, 0]])
    assert list(whole(fished(fish))[["last_year", "direction"]]) == [2014, "no clear trend"]


def test_years_that_share_no_site_are_not_compared():
    fish, problems = np.full((4, 11), np.nan), Problems()
    fish[:2, :6], fish[2:, 6:] = 100, 5
    found = whole(fished(fish), problems=problems)
    assert list(found[["first_year", "years", "direction"]]) == [2016, 5, "no clear trend"]
    assert "use at most 5 of the 11 years" in str(*problems)


def test_years_linked_only_by_an_empty_visit_give_wide_limits():
    fish = np.full((2, 6), np.nan)
    fish[0, :4], fish[1, 3:] = [3, 2, 4, 0], [20, 22, 19]
    found = whole(fished(fish))
    assert -100 < found["lower"] < 0 < found["upper"]


@pytest.mark.parametrize("fish", [np.zeros((3, 6)), np.ones((3, 4)), np.where(np.eye(6), 9, np.nan)])
def test_no_fish_too_few_years_or_new_sites_every_year_give_no_row(fish):
    means, found, yearly = analysed(fished(fish))
    assert (len(means), len(found), len(yearly)) == (fish.shape[1], 0, 0)
    assert found["percent_per_year"].dtype == float


@pytest.mark.parametrize("designed", [False, True])
def test_the_limits_hold_a_known_trend_nine_times_in_ten(designed):
    rng = np.random.default_rng(4)
    levels = 20 * 0.95 ** np.arange(10) * rng.lognormal(0, 0.25, (400, 1, 10))
    fish = rng.poisson(levels * rng.lognormal(0, 0.7, (400, 8, 1)) * rng.lognormal(0, 0.3, (400, 8, 10)))
    table = fished(fish.reshape(-1, 10))
    table = table.assign(species=(table.index // 80).astype(str), site=[f"S{i // 10 % 8}" for i in table.index])
    found = analysed(table, design_of(table.query("species == '0'")) if designed else None)[1]
    found = found.query("scale == 'national'")
    assert 0.87 < ((found["lower"] < -5) & (found["upper"] > -5)).mean() < 0.94
    assert found["percent_per_year"].mean() == approx(-5, abs=0.5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("designed", [False, True])
def test_ragged_records_give_ordered_finite_limits(designed):
    """Three hundred species, from rare to abundant and very uneven, at sites that were fished now and then."""
    rng = np.random.default_rng(7)
    visits = fished(np.where(rng.random((12, 9)) < 0.5, 0, np.nan), rng.lognormal(0, 1, (12, 9)))
    table = visits.drop(columns="species").merge(pd.DataFrame({"species": np.arange(300).astype(str)}), how="cross")
    mean = np.tile(np.geomspace(0.01, 1000, 300), len(visits)) * rng.lognormal(0, 2, len(table))
    table["fish"] = rng.poisson(mean * (rng.random(len(table)) < 0.6))
    table["value"] = table["fish"] / table["exposure"]
    sites = pd.DataFrame({"site": visits["site"].unique(), "region": list("AABBBCCCCCCC")})
    found = analysed(table, design_of(visits, 2) if designed else None, sites)[1]
    assert len(found) > 400
    assert np.isfinite(found[LIMITS]).all(axis=None)
    assert found["percent_per_year"].between(found["lower"], found["upper"]).all()
    assert (found["direction"] != "no clear trend").mean() < 0.13
