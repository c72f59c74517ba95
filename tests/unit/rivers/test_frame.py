from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from river_support import TREE, build, by_edge, layer, points, random_tree, settings

from salmostat.core.problems import Problems
from salmostat.rivers.barrier_places import place_barriers
from salmostat.rivers.covariates import node_covariates
from salmostat.rivers.frame import classify, frame_changes, frame_lengths, frame_lines, survey_years
from salmostat.rivers.frame_checks import (
    check_rules,
    compare_with_survey,
    report_no_stratum,
    report_overruled,
    stratum_names,
)
from salmostat.rivers.pieces import cut_network
from salmostat.schema.config.juveniles import SurveySettings
from salmostat.schema.config.rivers import FrameSettings
from salmostat.status.benchmark_model import BenchmarkModel
from salmostat.status.river_benchmarks import area_benchmarks, edge_benchmarks, from_nodes, report_gaps

NETWORK = build(TREE, benchmark_salmon_fry=[1, 1, 2, 1, 1, 4, 8])[0]
WEST, EAST = shapely.box(-3000, -9, -400, 5000), shapely.box(-400, -9, 3000, 5000)
STRATA = layer([WEST, EAST], scale=["stratum"] * 2, name=["West", "East"])


def barriers_at(xy, network=NETWORK, **years):
    barriers = points(xy, **{"passable": False, "first_year": None, "last_year": None} | years)
    return place_barriers(network, barriers.rename(columns={"site": "name"}), 200, Problems())


def classified(years=(2020,), network=NETWORK, rules=None, **layers):
    cut = cut_network(network, **layers)
    return [classify(network, cut, year, FrameSettings.model_validate(rules or {})) for year in years]


def in_frame(years, network=NETWORK):
    return frame_lines(network, years).groupby("edge")["length_km"].sum().round(4).to_dict()


def test_with_no_rules_the_frame_is_the_whole_network():
    assert survey_years(FrameSettings(), None) == [None]
    frame = frame_lines(NETWORK, classified([None]))
    assert (frame["length_km"].sum(), set(frame["stratum"]), frame["year"].isna().all()) == (10, {"all"}, True)
    assert frame_changes(NETWORK, classified([None])).empty


def test_each_reason_takes_its_own_length():
    years = classified(
        rules={"orders": [2, 3]},
        barriers=barriers_at([(1030, 2750)]),
        lakes=layer([shapely.box(-100, 500, 100, 800)]),
        exclusions=layer([shapely.box(-1100, 1900, -900, 2500)]),
    )
    expected = {"frame_km": 4.85, "order_km": 4, "lake_km": 0.3, "barrier_km": 0.25, "exclusion_km": 0.6}
    assert dict(frame_lengths(years).loc[0, list(expected)]) == pytest.approx(expected)
    frame = frame_lines(NETWORK, years)
    assert list(frame.length / 1000) == pytest.approx(list(frame["length_km"]))
    assert frame.loc[frame["edge"] == "stem", ["start_m", "end_m"]].to_numpy().tolist() == [[0, 1200], [1500, 2000]]


@pytest.mark.parametrize(
    ("place", "left"),
    [((0, 2000), {"stem": 2}), ((0, 0), {}), ((0, 300), {"stem": 0.3})],
)
def test_a_barrier_shuts_off_everything_above_it(place, left):
    assert in_frame(classified(barriers=barriers_at([place]))) == left


def test_fish_go_round_a_barrier_on_one_arm_of_a_braid():
    network = build(
        TREE | {"stem": [(0, 2000), (0, 900)], "arm": [(0, 2000), (500, 900), (0, 900)], "foot": [(0, 900), (0, 0)]}
    )[0]
    one = in_frame(classified(network=network, barriers=barriers_at([(0, 1000)], network)), network)
    both = in_frame(classified(network=network, barriers=barriers_at([(0, 1000), (200, 900)], network)), network)
    assert (one["stem"], one["a"], both) == (0.1, 1, {"stem": 0.1, "arm": 0.2, "foot": 0.9})


def test_rules_hold_by_stratum_and_until_the_next_survey_listed():
    rules = {"orders": [2], "surveys": {2021: {"stratum_orders": {"West": [1, 2]}, "above_barriers": ["West"]}}}
    barriers = barriers_at([(-1000, 2500), (1000, 2500)], first_year=[None, 2020], last_year=[None, 2025])
    years = classified((2018, 2021, 2030), rules=rules, boundaries=STRATA, barriers=barriers)
    lengths = frame_lengths(years).set_index(["stratum", "year"])["frame_km"]
    assert list(lengths["West"]) == pytest.approx([1.1, 3.6, 3.6])
    assert list(lengths["East"]) == pytest.approx([2.4, 1.9, 2.4])
    changes = frame_changes(NETWORK, years).groupby(["year", "change", "reason"])["length_km"].sum()
    assert changes.to_dict() == pytest.approx(
        {
            (2021, "added", "order"): 2,
            (2021, "added", "barrier"): 0.5,
            (2021, "removed", "barrier"): 0.5,
            (2030, "added", "barrier"): 0.5,
        }
    )


def test_river_moves_when_a_stratum_is_divided():
    outlines = layer(
        [WEST.union(EAST), WEST, EAST],
        scale=["stratum"] * 3,
        name=["East", "West", "East"],
        first_year=[None, 2021, 2021],
        last_year=[2020, None, None],
    )
    changes = frame_changes(NETWORK, classified((2018, 2021), boundaries=outlines))
    moved = changes.groupby(["change", "previous_stratum", "stratum"])["length_km"].sum()
    assert moved.to_dict() == pytest.approx({("moved", "East", "West"): 3.6})


def test_a_year_before_any_outline_has_no_frame():
    years = classified((2010, 2020), boundaries=STRATA.assign(first_year=2015))
    assert set(frame_lines(NETWORK, years)["year"]) == {2020}


@hypothesis_settings(max_examples=15)
@given(st.integers(0, 2**32))
def test_the_frame_is_what_an_overlay_leaves(seed):
    rng = np.random.default_rng(seed)
    lakes = layer(
        shapely.buffer(shapely.points(rng.uniform((-2000, 0), (2000, 4000), (8, 2))), rng.uniform(50, 900, 8))
    )
    lengths = frame_lengths(classified(boundaries=STRATA, lakes=lakes)).set_index("stratum")["frame_km"]
    for name, outline in zip(STRATA["name"], STRATA.geometry, strict=True):
        expected = NETWORK.intersection(outline).difference(lakes.union_all()).length.sum() / 1000
        assert lengths[name] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_the_parts_of_the_frame_add_up_to_the_network(seed):
    rng = np.random.default_rng(seed)
    courses = random_tree(8, rng)
    named = {"stratum": rng.choice(["A", "B", None], len(courses))} if seed % 3 == 0 else {}
    network = build(courses, lake=rng.random(len(courses)) < 0.1, **named)[0]

    def discs(largest, **columns):
        centres = shapely.points(rng.uniform((0, 3000), (7000, 8000), (3, 2)))
        return layer(shapely.buffer(centres, rng.uniform(200, largest, 3)), **columns)

    outlines = discs(3000, scale="stratum", name=["A", "B", "C"], first_year=[None, None, 2021])
    on_lines = shapely.get_coordinates(network.sample(3, random_state=rng).interpolate(rng.random(3), normalized=True))
    years = classified(
        (2018, 2021, 2024),
        network,
        {"orders": [1, 2], "surveys": {2021: {"leave_out": ["B"], "above_barriers": ["A"]}, 2024: {"orders": [2, 3]}}},
        boundaries=outlines if seed % 3 == 1 else None,
        barriers=barriers_at(on_lines - (300_000, 700_000), network, last_year=[None, 2020, None]),
        lakes=discs(600),
        exclusions=discs(900, first_year=[None, 2021, 2024]),
    )
    totals = frame_lengths(years).set_index(["year", "stratum"]).sum(axis="columns").groupby("year").sum()
    assert list(totals) == pytest.approx([network.length.sum() / 1000] * 3, abs=1e-9)


def test_strata_come_from_the_lines_and_river_in_none_is_reported():
    network, problems = build(TREE, stratum=["Up", "Up", "Up", None, "Far", "Low", "Low"])[0], Problems()
    lengths = frame_lengths(classified(network=network, rules={"surveys": {2020: {"leave_out": ["Far"]}}}))
    found = lengths.set_index(lengths["stratum"].fillna(""))[["frame_km", "unsurveyed_km", "no_stratum_km"]]
    assert found.T.to_dict("list") == {"Far": [0, 1, 0], "Low": [4, 0, 0], "Up": [4, 0, 0], "": [0, 0, 1]}
    assert stratum_names(None, network) == ["Far", "Low", "Up"]
    compare_with_survey(lengths, None, None, problems)
    report_no_stratum(lengths, problems)
    assert [(problem.severity, problem.problem) for problem in problems] == [
        ("warning", "1.0 km of the network's 10.0 km is in no stratum in 2020.")
    ]


def test_outlines_overrule_the_lines_with_a_warning():
    network, problems = build(TREE, stratum=["West"] * 3 + ["East"] * 4)[0], Problems()
    lengths = frame_lengths(classified(network=network, boundaries=STRATA))
    assert list(lengths["frame_km"]) == pytest.approx([6.4, 3.6])
    report_overruled(network, cut_network(network, STRATA), STRATA.assign(source_file="strata.gpkg"), problems)
    assert ["On 0.4 km" in problem.problem for problem in problems] == [True]


def test_an_edge_takes_the_geometric_mean_only_between_nodes_of_one_order():
    edges = pd.DataFrame({"from_node": [0, 1, 3, 1], "to_node": [1, 2, 1, 3]})
    assert list(from_nodes(edges, np.array([2, 2, 4, 2]), np.array([1, 4, 90, np.nan]))) == [2, 4, 4, 4]


def test_supplied_columns_win_and_a_fit_serves_the_rest():
    fits = [
        SimpleNamespace(species="salmon", lifestage=stage, predict=lambda nodes: nodes["uca"].to_numpy())
        for stage in ("fry", "parr")
    ]
    edges = edge_benchmarks(NETWORK, node_covariates(NETWORK, None, settings(), None, None), SimpleNamespace(fits=fits))
    fry, parr = (edges[edges["lifestage"] == stage] for stage in ("fry", "parr"))
    assert (set(fry["source"]), set(parr["source"]), by_edge(fry, "benchmark")["stem"]) == ({"network"}, {"fitted"}, 8)
    assert [by_edge(parr, "benchmark")[edge] for edge in ("a", "ab", "stem")] == pytest.approx([0.5, 2, np.sqrt(6 * 7)])


def means(network=NETWORK, design=None, strata=None, **survey):
    edges = edge_benchmarks(network, node_covariates(network, None, settings(), None, None), BenchmarkModel())
    years = classified(network=network, rules={"orders": [2, 3]}, boundaries=STRATA)
    return area_benchmarks(years, edges, [], design, strata, SurveySettings(**survey)).set_index(
        ["frame", "scale", "name"]
    )


def test_an_areas_benchmark_is_weighted_by_length_on_each_frame():
    strata = pd.DataFrame({"year": 2020, "stratum": ["West", "East"], "region": "North"})
    found = means(strata=strata, common_orders=[2])["benchmark"]
    assert found["surveyed", "national", "all"] == found["surveyed", "region", "North"] == pytest.approx(28 / 6)
    assert found["surveyed", "stratum", "East"] == pytest.approx((0.4 * 2 + 2 * 4 + 2 * 8) / 4.4)
    assert (found["common", "national", "all"], found["surveyed", "order", "3"]) == pytest.approx((3, 8))


def test_strata_that_are_excluded_or_not_sampled_leave_the_national_benchmark():
    design = pd.DataFrame({"year": 2020, "stratum": ["West", "East"], "status": ["sampled", "not sampled"]})
    for found in (means(design=design), means(exclude_from_national=["East"])):
        assert found["benchmark"]["surveyed", "national", "all"] == pytest.approx(2)


def test_non_target_sites_shrink_their_stratums_part_in_the_national_benchmark():
    statuses = {"stratum": ["West", "East", "East"], "status": ["sampled", "sampled", "non-target"]}
    found = means(design=pd.DataFrame({"year": 2020, "weight": [1, 1, 3], **statuses})).loc["surveyed"]
    east = 0.4 * 2 + 2 * 4 + 2 * 8
    assert found["benchmark"]["national", "all"] == pytest.approx((1.6 * 2 + east / 4) / (1.6 + 4.4 / 4))
    assert (found["benchmark"]["stratum", "East"], found["length_km"]["national", "all"]) == pytest.approx(
        (east / 4.4, 6)
    )


def test_river_without_a_benchmark_is_reported():
    found, problems = means(build(TREE, benchmark_salmon_fry=[1, 1, None, 1, 1, 4, 8])[0]), Problems()
    report_gaps(found, problems)
    assert found["benchmark"]["surveyed", "national", "all"] == pytest.approx(6)
    assert np.isnan(found["benchmark"]["surveyed", "stratum", "West"])
    assert ["2.0 km of the 6.0 km" in problem.problem for problem in problems] == [True]


def test_a_frame_unlike_the_surveyed_one_is_reported():
    listed = pd.DataFrame({"year": 2020, "stratum": ["West", "East", "south"], "frame_km": [3.6, 9, 1]})
    listed, problems = listed.assign(source_file="strata.csv", source_line=[2, 3, 4]), Problems()
    compare_with_survey(frame_lengths(classified(boundaries=STRATA)), listed, listed, problems)
    check_rules(FrameSettings.model_validate({"surveys": {2020: {"leave_out": ["Wst"]}}}), ["West", "East"], problems)
    wrong_length, no_outline, misspelt = problems
    assert (wrong_length.line, no_outline.line, misspelt.severity) == (3, 4, "error")
    assert "given as 9.0 km, but is 6.4 km" in wrong_length.problem and "West" in misspelt.action
