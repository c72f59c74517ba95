"""Forecasts of precision and grades, against normal theory and against surveys that are really drawn."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import ndtr

from salmostat.core.problems import Problems
from salmostat.schema.config.survey_design import DesignSettings
from salmostat.status.planning import past_sites, planning_table
from salmostat.survey.draw import draw_sites

LINES = 3000


@pytest.fixture(scope="module")
def frame():
    start = np.random.default_rng(0).uniform(0, 60_000, (LINES, 1, 2))
    lines = shapely.linestrings(start + np.array([[0, 0], [300, 400]]))
    return pd.DataFrame({"edge": np.arange(LINES).astype(str), "stratum": "A", "length_km": 0.5, "geometry": lines})


def survey(frame, n, seed=1):
    return draw_sites(frame, DesignSettings(sites=n, oversample=0, spacing_m=0), 2020, seed, Problems())


def plan(frame, sites, values, benchmarks, problems=None, site_benchmark=np.nan):
    """`values` gives each life stage's density on every line."""
    sites = sites.assign(year=sites["first_year"], snap_m=0.0)
    densities = pd.concat(
        sites[["year", "site"]].assign(species="salmon", lifestage=stage, density=value[sites["line"]])
        for stage, value in values.items()
    ).assign(benchmark=site_benchmark, benchmark_source="network")
    edges = pd.DataFrame(
        [(edge, "salmon", stage, value) for stage, value in benchmarks.items() for edge in frame["edge"]],
        columns=["edge", "species", "lifestage", "benchmark"],
    )
    table = planning_table(frame, edges, past_sites(densities, sites, sites, frame), 1, problems or Problems())
    return table.set_index(["lifestage", "sites"])


def test_forecasts_follow_normal_theory_where_it_holds(frame):
    rng = np.random.default_rng(1)
    values = {"fry": rng.normal(1, 0.3, LINES), "parr": rng.normal(1, 0.3, LINES)}
    table = plan(frame, survey(frame, 1000), values, {"fry": 0.95, "parr": 1.12})
    fry, parr, overall = (table.loc[stage] for stage in ("fry", "parr", "overall"))
    assert list(fry.index) == [10, 20, 30, 40, 50, 60]
    se = 0.3 / np.sqrt(fry.index.to_numpy(float))
    np.testing.assert_allclose(fry["se"], se, rtol=0.08)
    np.testing.assert_allclose(fry["margin_percent"], 164.5 * se, rtol=0.08)
    assert (fry["right_grade"].iloc[0], parr["right_grade"].iloc[0], overall["right_grade"].iloc[0]) == (1, 3, 2)
    np.testing.assert_allclose(fry["p_right_grade"], ndtr((fry["mean"] - 0.95) / se), atol=0.04)
    # The local variance of independent values is 0.74 of their true variance, so its limits are closer.
    reach = 1.645 * np.sqrt(0.74)
    np.testing.assert_allclose(parr["p_right_grade"], ndtr((1.12 - parr["mean"]) / se - reach), atol=0.06)
    # The stages are independent here, and an overall 3 needs a 3 in both.
    np.testing.assert_allclose(overall["p_grade_3"], fry["p_grade_3"] * parr["p_grade_3"], atol=0.01)
    np.testing.assert_allclose(table[["p_grade_1", "p_grade_2", "p_grade_3"]].sum(axis=1), 1)


def test_the_forecast_error_is_that_of_real_unequal_probability_surveys(frame):
    rng = np.random.default_rng(2)
    habitat = rng.lognormal(0, 0.6, LINES)
    density = habitat * rng.gamma(6, 1 / 6, LINES)
    steered = frame.assign(benchmark=habitat)
    forecast = plan(steered, survey(frame, 1500), {"fry": density}, {}).loc["fry", 30]
    draws = (survey(steered, 30, seed) for seed in range(200))
    means = [np.average(density[sites["line"]], weights=sites["weight"]) for sites in draws]
    assert forecast["se"] == pytest.approx(np.std(means), rel=0.15)
    assert forecast["mean"] == pytest.approx(density.mean(), rel=0.05)
    assert pd.isna(forecast["right_grade"])


def test_spatial_balance_is_credited(frame):
    density = shapely.get_x(shapely.centroid(frame["geometry"].to_numpy())) / 60_000
    forecast = plan(frame, survey(frame, 30), {"fry": density}, {}).loc["fry", 30]
    assert forecast["se"] < 0.6 * density.std() / np.sqrt(30)


def test_an_empty_river_is_surely_grade_three_against_its_sites_benchmark(frame):
    table = plan(frame, survey(frame, 8), {"fry": np.zeros(LINES)}, {}, site_benchmark=0.2)
    assert table[["benchmark", "right_grade", "p_right_grade"]].drop_duplicates().to_numpy().tolist() == [
        [pytest.approx(0.2), 3, 1]
    ]
    assert table["margin_percent"].isna().all()


def test_each_stratum_uses_its_last_survey_with_enough_sites(frame):
    sites = survey(frame, 30).assign(first_year=[2019] * 10 + [2020] * 16 + [2021] * 4)
    split = frame.assign(stratum=np.where(frame.index.isin(sites["line"]), "A", "New"))
    problems = Problems()
    table = plan(split, sites, {"fry": np.ones(LINES)}, {"fry": 0.5}, problems)
    assert table[["stratum", "past_year", "past_sites"]].drop_duplicates().to_numpy().tolist() == [["A", 2020, 16]]
    assert [problem.problem for problem in problems] == ["No past survey has 5 sites in these strata: New."]
