"""The simulated country holds together: rivers follow the hills, areas nest, and the fish obey the stated truth."""

import numpy as np
import pandas as pd
import pytest
import shapely

from salmostat.capture.samples import sample_table
from salmostat.capture.source import fitted_model
from salmostat.core.problems import Problems
from salmostat.models.effects import coefficient_table
from salmostat.schema.config.juveniles import CaptureSettings
from salmostat.simulate.country import make_country, true_means
from salmostat.simulate.districts import outlines
from salmostat.simulate.example import make_record
from salmostat.simulate.fieldwork import draw_survey, fish
from salmostat.simulate.rasters import elevation, fine_cells
from salmostat.simulate.scale import REGION_NAMES, RIVER_NAMES, SCALES, STRATUM_NAMES
from salmostat.simulate.terrain import Forest
from salmostat.simulate.truth import CAPTURE_EFFECTS


@pytest.fixture(scope="module")
def country():
    return make_country("simulated", 2)


@pytest.fixture(scope="module")
def record(country):
    return make_record(country, 2)


def test_sums_up_and_down_a_small_forest():
    forest = Forest(np.array([0, 0, 1, 1, 4, 4]))
    values = np.array([1, 2, 4, 8, 16, 32])
    assert forest.gather(values).tolist() == [15, 14, 4, 8, 48, 32]
    assert forest.climb(values).tolist() == [1, 3, 7, 11, 16, 48]


def test_rivers_join_end_to_end_and_run_down_the_terrain_model(country):
    edges, flow = country.streams.edges, country.streams.flow
    lines = edges["geometry"].to_numpy()
    top, bottom = (shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1))
    inland = flow.depth > 0
    np.testing.assert_array_equal(bottom[inland], top[flow.below[inland]])
    np.testing.assert_allclose(flow.gather(edges["local_area"].to_numpy()), edges["uca"], atol=1e-6)
    np.testing.assert_allclose(flow.climb(edges["length_km"].to_numpy()), edges["top_distance_to_sea"])
    height = elevation(country.terrain, country.streams)
    fall = height[fine_cells(country.terrain, top)] - height[fine_cells(country.terrain, bottom)]
    assert np.mean(fall >= 0) > 0.97
    assert edges["order"].max() >= 5


def test_areas_nest_and_their_outlines_hold_their_rivers(country):
    edges = country.streams.edges
    for inner, outer in (("catchment", "hydrometric_area"), ("hydrometric_area", "stratum"), ("stratum", "region")):
        assert edges.groupby(inner)[outer].nunique().max() == 1
    strata = outlines(country.terrain, country.areas["stratum"]).set_index("name")["geometry"]
    assert shapely.is_valid(strata).all()
    assert shapely.union_all(strata).area == pytest.approx(shapely.area(strata).sum())
    shapely.prepare(strata.to_numpy())
    frame = country.frames[2021]
    assert shapely.covers(strata[frame["stratum"]].to_numpy(), frame["geometry"].to_numpy()).mean() > 0.999


def test_the_record_has_three_surveys_a_change_of_frame_and_sites_that_were_missed(country, record):
    sampled = record.design[record.design["status"] == "sampled"]
    assert sampled.groupby("year").size().to_dict() == {2018: 240, 2019: 240, 2021: 240}
    assert (record.design["status"] == "not sampled").groupby(record.design["year"]).sum().min() > 5
    assert 60 < sampled["site"].duplicated().sum() < 110
    visits = record.samples.drop_duplicates("visit")
    assert (~visits["designed"]).sum() == 700
    assert (visits.loc[visits["designed"], "passes"] == 3).mean() == pytest.approx(1 / 3, abs=0.04)
    before, after = (set(country.frames[year]["edge"]) for year in (2019, 2021))
    assert before - after
    assert after - before


def test_catches_follow_the_stated_capture_probabilities(record):
    samples = record.samples.set_index(["visit", "species", "lifestage"])
    counts = record.catches.pivot(index=["visit", "species", "lifestage"], columns="pass", values="count")
    multi = samples.join(counts.rename(columns="pass_{}".format)).query("passes > 1")
    assert multi["pass_1"].sum() == pytest.approx(multi["fish"] @ multi["p_first"], rel=0.01)
    assert multi["pass_2"].sum() == pytest.approx((multi["fish"] - multi["pass_1"]) @ multi["p_later"], rel=0.015)


@pytest.mark.slow
def test_over_many_records_the_capture_model_is_unbiased_and_its_errors_are_right(country):
    """One record can miss by chance; twelve cannot all."""
    formula = "species * altitude + lifestage * pass + team + year + uca + gradient + s(doy, by=lifestage) + x + y"
    true = pd.Series(CAPTURE_EFFECTS)[
        ["pass[later]", "lifestage[parr]:pass[later]", "year", "altitude", "uca", "gradient"]
    ]
    scores, place = [], {"source_file": "simulated", "source_line": 1}
    for seed in range(12):
        record = make_record(country, seed)
        samples = sample_table(record.catches.assign(year=record.catches["date"].dt.year, **place), record.sites)
        model, _ = fitted_model(samples, None, CaptureSettings(formula=formula), True, 1, Problems())
        fitted = coefficient_table(model.logit).set_index("coefficient").loc[true.index]
        scores.append((fitted["estimate"] - true) / fitted["se"])
    z = np.array(scores)
    assert np.abs(z.mean(axis=0)).max() < 3 / np.sqrt(12)
    assert 0.75 < z.std() < 1.3


@pytest.mark.slow
def test_surveys_of_the_country_average_to_its_true_means(country):
    rng, estimates = np.random.default_rng(5), []
    for _ in range(40):
        survey = draw_survey(country, (2021,), rng)
        samples = fish(country, survey, rng)[0].merge(survey.design[["site", "weight"]])
        total = samples["weight"] * samples["fish"] / samples["area"]
        estimates.append(total.groupby([samples["species"], samples["lifestage"], samples["region"]]).sum())
    frame = country.frames[2021]
    truth = true_means(country, frame, 2021, "region").set_index(["species", "lifestage", "name"])["density"]
    table = pd.concat(estimates, axis=1).div(frame.groupby("region")["length_km"].sum(), axis=0, level="region")
    z = (table.mean(axis=1) - truth.rename_axis(table.index.names)) / table.sem(axis=1)
    assert z.notna().sum() == 24
    assert z.abs().max() < 3.5


def test_the_national_country_has_the_size_of_neps_and_names_for_everything():
    scale = SCALES["national"]
    assert (len(scale.stratum_sites), sum(scale.stratum_sites.values()), scale.historical_visits) == (36, 855, 3848)
    assert len({*RIVER_NAMES, *STRATUM_NAMES, *REGION_NAMES}) == scale.rivers + scale.strata + scale.regions
