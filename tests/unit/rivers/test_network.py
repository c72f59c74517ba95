import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from river_support import TREE, build, by_edge, config_of, random_tree, surface, write_raster

from salmostat.core.problems import Problems
from salmostat.inputs.gis.surfaces import read_terrain
from salmostat.rivers.flow import Flow, total_above

ORDERS = {"a": 1, "b": 1, "ab": 2, "c": 1, "d": 1, "cd": 2, "stem": 3}
AREAS = {"a": 1, "b": 1, "ab": 3, "c": 1, "d": 1, "cd": 3, "stem": 7}
DISTANCES = {"a": 4, "b": 4, "ab": 2, "c": 4, "d": 4, "cd": 2, "stem": 0}


def assert_is_the_tree(network, slack=1e-9):
    assert by_edge(network, "order") == ORDERS
    assert by_edge(network, "uca") == pytest.approx(AREAS)
    assert by_edge(network, "distance_to_sea") == pytest.approx(DISTANCES, abs=slack)


def turned(courses, names):
    return {name: course[::-1] if name in names else course for name, course in courses.items()}


def slope(folder, height=lambda x, y: y / 20):
    return read_terrain(config_of(elevation=write_raster(folder / "dem.tif", *surface(height))), folder, Problems())


def test_a_clean_tree_has_no_faults():
    network, faults = build(TREE)
    assert_is_the_tree(network)
    assert faults == {}


def test_ends_within_the_tolerance_are_one_node():
    network, faults = build(TREE | {"a": [(-1000, 4000), (-1000.4, 3000.5)]})
    assert_is_the_tree(network)
    assert faults == {}


def test_a_line_shorter_than_the_tolerance_is_not_a_loop():
    network, faults = build({"up": [(0, 900), (0, 500.5)], "tiny": [(0, 500.5), (0, 500)], "down": [(0, 500), (0, 0)]})
    assert by_edge(network, "uca") == {"up": 1, "tiny": 2, "down": 3}
    assert faults == {}


def test_a_gap_at_a_confluence_is_closed():
    network, faults = build(TREE | {"ab": [(-1000, 3000), (-1000, 2000), (-15, 2000)]})
    assert_is_the_tree(network)
    assert faults == {"gap": ["ab"]}


def test_a_wide_gap_is_reported_until_the_setting_allows_it():
    broken = TREE | {"ab": [(-1000, 3000), (-1000, 2000), (-90, 2000)]}
    network, faults = build(broken)
    assert (faults, by_edge(network, "uca")["stem"]) == ({"possible_gap": ["ab"]}, 4)
    assert_is_the_tree(build(broken, options={"gap_m": 100})[0])


def test_two_mouths_side_by_side_stay_two_rivers():
    network, faults = build({"west": [(0, 900), (0, 0)], "east": [(400, 900), (10, 5)]})
    assert (faults, by_edge(network, "uca")) == ({}, {"west": 1, "east": 1})


@pytest.mark.parametrize(("short", "fault"), [(0, "unsplit_junction"), (0.5, "unsplit_junction"), (12, "gap")])
def test_a_tributary_in_mid_line_splits_it(short, fault):
    network, faults = build({"main": [(0, 4000), (0, 0)], "burn": [(900, 1000), (short, 1000)]}, local_area=[8, 1])
    assert by_edge(network, "uca") == pytest.approx({"main_1": 6, "main_2": 9, "burn": 1})
    assert by_edge(network, "order") == {"main_1": 1, "main_2": 2, "burn": 1}
    assert list(faults) == [fault]


def test_a_split_line_shares_out_its_given_catchment():
    courses = {"main": [(0, 4000), (0, 0)], "burn": [(900, 1000), (0, 1000)]}
    network, _ = build(courses, local_area=np.nan, uca=[50, 8])
    assert by_edge(network, "uca") == {"main_1": 42, "main_2": 50, "burn": 8}


@pytest.mark.parametrize("name", ["a", "b", "ab", "cd"])
def test_a_reversed_line_is_turned_without_terrain(name):
    network, faults = build(turned(TREE, [name]))
    assert_is_the_tree(network)
    assert faults == {"reversed": [name]}


def test_a_whole_file_drawn_upstream_is_turned():
    network, faults = build(turned(TREE, TREE))
    assert_is_the_tree(network)
    assert faults == {"reversed": sorted(TREE)}


def test_terrain_finds_a_reversed_mouth_and_a_lone_reversed_line(tmp_path):
    network, faults = build(turned(TREE, ["stem"]), slope(tmp_path))
    assert_is_the_tree(network)
    assert faults == {"reversed": ["stem"]}
    assert build({"lone": [(0, 0), (0, 900)]}, slope(tmp_path))[1] == {"reversed": ["lone"]}


def test_a_line_that_only_seems_to_climb_is_kept(tmp_path):
    network, faults = build(TREE, slope(tmp_path, lambda x, y: y / 20 + 60 * (np.hypot(x, y - 2000) < 200)))
    assert_is_the_tree(network)
    assert faults == {"uphill": ["ab", "cd"]}


def test_an_outlet_high_above_the_sea_is_reported(tmp_path):
    assert build(TREE, slope(tmp_path, lambda x, y: 200 + y / 20))[1] == {"inland_outlet": ["stem"]}


def test_a_delta_keeps_both_mouths():
    delta = TREE | {"stem": [(0, 2000), (0, 500)], "left": [(0, 500), (-150, 0)], "right": [(0, 500), (300, -200)]}
    network, faults = build(delta)
    assert set(faults) == {"braid", "second_outlet"}
    assert by_edge(network, "distance_to_sea")["stem"] == pytest.approx(np.hypot(0.15, 0.5))
    assert by_edge(network, "uca")["right"] == 8


BRAID = {
    "top": [(0, 3000), (0, 2000)],
    "straight": [(0, 2000), (0, 1000)],
    "bent": [(0, 2000), (400, 1500), (0, 1000)],
    "foot": [(0, 1000), (0, 0)],
}


def test_a_braid_raises_no_order_and_counts_no_area_twice():
    network, faults = build(BRAID, local_area=[10, 1, 2, 4])
    assert set(network["order"]) == {1}
    assert by_edge(network, "uca") == {"top": 10, "straight": 11, "bent": 12, "foot": 17}
    assert by_edge(network, "distance_to_sea")["top"] == 2
    assert list(faults) == ["braid"]


def test_a_reversed_arm_makes_a_loop_that_is_opened():
    network, faults = build(turned(BRAID, ["bent"]))
    assert faults["loop"] == ["bent"]
    assert by_edge(network, "uca")["foot"] == 4


def test_rings_lose_no_area_and_raise_no_order():
    courses = {name: BRAID[name] for name in ("top", "straight", "foot")}
    courses["ring"] = [(0, 2000), (300, 2100), (300, 1900), (0, 2000)]
    courses |= {"pond1": [(5000, 0), (5500, 0), (5500, 500)], "pond2": [(5500, 500), (5000, 500), (5000, 0)]}
    network, faults = build(courses)
    assert (by_edge(network, "uca")["foot"], set(network["order"]), len(faults["loop"])) == (4, {1}, 2)


def test_a_network_that_is_only_a_ring_gets_an_outlet():
    network, faults = build({"east": [(0, 0), (500, 0), (500, 500)], "west": [(500, 500), (0, 500), (0, 0)]})
    assert (list(network["distance_to_sea"]), len(faults["loop"])) == ([0, 0], 1)


def test_three_rivers_at_one_point_raise_the_order_by_one():
    courses = {name: [(x, 2000), (0, 1000)] for name, x in (("p", -900), ("q", 0), ("r", 900))}
    network, faults = build(courses | {"foot": BRAID["foot"]})
    assert (by_edge(network, "order")["foot"], list(faults)) == (2, ["three_way"])


def test_parts_are_joined_and_copies_dropped():
    parts = shapely.MultiLineString([[(0, 1000), (0, 0)], [(0, 2000), (0, 1000)]])
    network, faults = build(TREE | {"stem": parts, "again": TREE["a"][::-1]})
    assert_is_the_tree(network)
    assert faults == {"multi_part": ["stem"], "duplicate": ["again"]}


def test_given_values_win():
    network, _ = build(TREE, order=[*[None] * 6, 5], uca=[*[None] * 6, 90])
    assert by_edge(network, "order") == ORDERS | {"stem": 5}
    assert by_edge(network, "uca") == AREAS | {"stem": 90}


@settings(max_examples=25)
@given(st.integers(2, 40), st.integers(0, 2**32))
def test_each_upstream_edge_counts_once_however_the_river_braids(nodes, seed):
    rng = np.random.default_rng(seed)
    start = rng.integers(0, nodes - 1, 2 * nodes)
    end = np.minimum(start + rng.integers(1, 6, len(start)), nodes - 1)
    local = rng.random(len(start))
    above = {node: set() for node in range(nodes)}
    for edge in np.argsort(start):
        above[end[edge]] |= above[start[edge]] | {edge}
    expected = [local[list(above[node])].sum() for node in start]
    assert total_above(Flow(start, end, nodes), local) == pytest.approx(expected)


@settings(max_examples=25)
@given(st.integers(8, 25), st.integers(0, 2**32))
def test_shuffled_jittered_and_reversed_lines_give_the_same_network(sources, seed):
    rng = np.random.default_rng(seed)
    courses = random_tree(sources, rng)
    clean, _ = build(courses)
    wrong = rng.choice(clean.loc[clean["distance_to_sea"] > 0.6, "edge"])
    rough = {
        name: list(courses[name] + rng.uniform(-0.3, 0.3, (len(courses[name]), 2)))
        for name in rng.permutation(list(courses))
    }
    mended, faults = build(turned(rough, [wrong]))
    assert faults == {"reversed": [wrong]}
    for column in ("order", "uca", "distance_to_sea"):
        assert by_edge(mended, column) == pytest.approx(by_edge(clean, column), abs=0.02)


def test_terrain_mends_lines_drawn_in_any_direction(tmp_path):
    cells = surface(lambda x, y: y / 20, (-1000, -1000, 21_000, 21_000), (200, 200))
    terrain = read_terrain(config_of(elevation=write_raster(tmp_path / "dem.tif", *cells)), tmp_path, Problems())
    rng = np.random.default_rng(1)
    for share in (0.1, 0.3, 0.5, 0.7, 0.9):
        courses = random_tree(20, rng)
        wrong = sorted(name for name in courses if rng.random() < share)
        mended, faults = build(turned(courses, wrong), terrain)
        assert faults["reversed"] == wrong
        assert by_edge(mended, "uca") == by_edge(build(courses)[0], "uca")


@settings(max_examples=25)
@given(st.integers(1, 30), st.integers(0, 2**32))
def test_any_scribble_becomes_a_network_that_drains_and_keeps_its_area(count, seed):
    rng = np.random.default_rng(seed)
    corners = rng.integers(0, 5, (count, 3, 2)) * 30 + rng.choice([0, 0, 0.6, 9], (count, 3, 2))
    courses = {str(number): list(course) for number, course in enumerate(corners) if np.ptp(course, axis=0).max() > 2}
    network, faults = build(courses | {"far": [(900, 900), (900, 0)]})
    assert network["edge"].is_unique
    assert np.isfinite(network[["uca", "distance_to_sea", "length_km"]]).all(axis=None)
    kept = len(courses) + 1 - len(faults.get("duplicate", []))
    mouths = network[~network["to_node"].isin(network["from_node"])]
    assert mouths["uca"].sum() >= kept - 1e-9 >= network["uca"].max() - 2e-9
