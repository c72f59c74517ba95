"""What barriers shut off, against a search of the whole graph for each one."""

import numpy as np
import pandas as pd
import pytest
import shapely
from river_support import TREE, build, layer, points

from salmostat.core.problems import Problems
from salmostat.rivers.barrier_places import (
    check_barriers,
    frames_by_reading,
    impassable,
    place_barriers,
    report_doubtful,
)
from salmostat.rivers.barriers import barrier_effects
from salmostat.rivers.frame import classify, frame_lengths
from salmostat.rivers.pieces import cut_network
from salmostat.schema.config.rivers import FrameSettings
from salmostat.status.barrier_table import barrier_table, edge_widths, site_widths

NETWORK = build(TREE)[0]
NO_BENCHMARKS = pd.DataFrame(columns=["species", "lifestage", "benchmark"])


def placed(xy, network=NETWORK, **columns):
    columns = {"passable": False, "first_year": None, "last_year": None} | columns
    barriers = points(xy, **columns).astype({"site": "str"}).rename(columns={"site": "name"})
    return place_barriers(network, barriers, 200, Problems())


def braided(rng, nodes=25):
    """A random network with many splits and several mouths. Water flows to lower node numbers."""
    xy = rng.uniform(0, 3000, (nodes, 2))
    links = [
        (node, rng.integers(max(node - 6, 0), node)) for node in range(2, nodes) for _ in range(rng.choice([1, 1, 2]))
    ]
    start, end = np.array(links).T
    lines = shapely.linestrings(np.stack([xy[start], xy[end]], axis=1))
    columns = {"from_node": start, "to_node": end, "lake": rng.random(len(links)) < 0.15, "uca": 1.0}
    columns["distance_to_sea"] = 0.0
    return layer(lines, edge=[f"e{n}" for n in range(len(links))], order=rng.integers(1, 4, len(links)), **columns)


def searched(network, barriers):
    """The table, from the definitions: each stretch and each barrier is a link, and every question is a new search."""
    links = []  # upper node, lower node, km of river, barrier
    for row, edge in enumerate(network.itertuples()):
        node, top = edge.from_node, 0
        for one in barriers[barriers["row"] == row].sort_values("at").itertuples():
            links += [(node, ("above", one.Index), (one.at - top) / 1000 * (not edge.lake), None)]
            links += [(("above", one.Index), node := ("below", one.Index), 0, one.Index)]
            top = one.at
        links += [(node, edge.to_node, (edge.geometry.length - top) / 1000 * (not edge.lake), None)]
    mouths, blocking = set(network["to_node"]) - set(network["from_node"]), set(barriers.index[barriers["blocks"]])

    def climb(nodes, closed=(), avoided=frozenset()):
        nodes = set(nodes)
        while more := {up for up, down, _, one in links if down in nodes and one not in closed} - nodes - avoided:
            nodes |= more
        return nodes

    def km(nodes):
        return sum(length for _, down, length, _ in links if down in nodes)

    def fewest(node):
        return min((fewest(down) + (one in blocking) for up, down, _, one in links if up == node), default=0)

    above = {one: climb([("above", one)]) for one in barriers.index}
    reached, rows = climb(mouths, blocking), []
    behind = {one: climb([("above", one)], avoided=reached) for one in blocking}
    for one in barriers.index:
        left = blocking - {other for other in blocking if ("below", one) in behind[other]}
        rows.append((fewest(("below", one)), km(above[one]), km(climb(mouths, left - {one})) - km(climb(mouths, left))))
    return np.array(rows)


@pytest.mark.parametrize("seed", range(25))
def test_effects_are_those_of_a_search(seed):
    rng = np.random.default_rng(seed)
    network, count = braided(rng), rng.integers(1, 25)
    row = rng.integers(len(network), size=count)
    at = rng.random(count) * network.length.to_numpy()[row]
    barriers = pd.DataFrame({"row": row, "at": at, "blocks": rng.random(count) < 0.8})
    found = barrier_effects(network, barriers).table[["barriers_below", "km_above", "km_opened"]]
    np.testing.assert_allclose(found.to_numpy(dtype=float), searched(network, barriers), atol=2e-6)


@pytest.mark.parametrize("seed", range(4))
def test_each_reading_gives_the_frame_that_moving_the_barrier_would(seed):
    rng = np.random.default_rng(seed)
    network = braided(rng).assign(stratum=lambda lines: rng.choice(["A", "B", "C"], len(lines)))
    ends = shapely.get_coordinates(network.geometry) - (300_000, 700_000)
    barriers = placed(rng.choice(ends, 4) + rng.normal(0, 5, (4, 2)), network)
    rules = FrameSettings.model_validate({"orders": [2, 3], "surveys": {2020: {"above_barriers": ["C"]}}})
    readings = frames_by_reading(network, cut_network(network, barriers=barriers), barriers, 2020, rules)
    assert (~readings["used"]).sum() >= 2
    for reading in readings.itertuples():
        moved = barriers.copy()
        moved.loc[reading.barrier, ["row", "at"]] = reading.row, reading.at
        lengths = frame_lengths([classify(network, cut_network(network, barriers=moved), 2020, rules)])
        assert reading.frame_km == pytest.approx(lengths["frame_km"].sum(), abs=1e-4)


def test_a_barrier_between_forks_of_one_order_is_a_warning_with_each_frame():
    barriers, problems, checked = placed([(-1003, 3004), (30, 1000)], last_year=2019), Problems(), Problems()
    assert list(barriers["snap_status"]) == ["doubtful", "snapped"]
    barriers = barriers[:1]
    report_doubtful(NETWORK, cut_network(NETWORK, barriers=barriers), barriers, [2021, 2018], FrameSettings(), problems)
    [problem] = problems
    assert (problem.severity, problem.line) == ("warning", 2)
    assert problem.problem == (
        "Barrier S0 could be on line a, 3 m away, which gives a 2018 frame of 9.0 km; or on line b, 4 m away, which "
        "gives a 2018 frame of 9.0 km; or on line ab, 5 m away, which gives a 2018 frame of 8.0 km."
    )
    check_barriers(NETWORK, barriers[list(barriers)[:8]], 200, checked)
    assert [(found.severity, "line ab, 5 m away" in found.problem) for found in checked] == [("warning", True)]


@pytest.mark.parametrize(("step", "xy"), [(1, (0, 1000)), (-1, (0, 1000)), (1, (0.004, 1000.001))])
def test_a_barrier_on_the_junction_itself_is_doubtful_and_shuts_off_both_rivers_in_any_order_of_lines(step, xy):
    courses = TREE | {"stem": [(0, 2000), (0, 1000)], "foot": [(0, 1000), (0, 0)], "burn": [(3000, 1000), (0, 1000)]}
    network = build(dict(list(courses.items())[::step]), local_area=np.nan)[0]
    barriers = placed([xy], network)
    readings = frames_by_reading(network, cut_network(network, barriers=barriers), barriers, None, FrameSettings())
    assert dict(zip(readings["edge"], readings["frame_km"], strict=True)) == pytest.approx(
        {"foot": 1, "stem": 4, "burn": 10}, abs=1e-4
    )
    assert list(readings.loc[readings["used"], "edge"]) == ["foot"]


def test_a_barrier_that_is_pinned_on_its_line_or_at_a_mere_break_in_the_line_is_not_doubtful():
    network = build(TREE | {"stem": [(0, 2000), (0, 900)], "foot": [(0, 900), (0, 0)]})[0]
    barriers = placed([(-1003, 3004), (-1000, 3004), (3, 902)], network, edge=["b", None, None])
    assert set(barriers["snap_status"]) == {"snapped"}


def test_the_table_has_every_barrier_and_the_fish_of_the_river_opened():
    """The dam's river is 1 km of stem and the 2 km of `ab` and `cd` each, less 0.5 km of lake, and four 1 km burns."""
    barriers = placed(
        [(0, 1000), (0, 1500), (-1000, 2500), (1000, 3500), (900, 500)],
        passable=[False, True, False, False, False],
        last_year=[None, None, 2019, None, None],
    )
    cut = cut_network(NETWORK, barriers=impassable(barriers), lakes=layer([shapely.box(200, 1900, 700, 2100)]))
    fry = NETWORK["edge"].map({"stem": 0.1, "ab": 0.2, "cd": 0.2, "a": 0.5})
    benchmarks = pd.DataFrame({"species": "sea trout", "lifestage": "fry", "benchmark": fry})
    table, opened = barrier_table(NETWORK, cut, barriers, 2020, benchmarks, 2.0 * NETWORK["order"])
    assert list(table["name"]) == ["S0", "S3", "S1", "S2", "S4"]
    assert list(table["status"]) == ["impassable", "impassable", "passable", "absent", "impassable"]
    columns = ["barriers_below", "km_above", "km_opened", "lake_km_opened", "fish_sea_trout_fry", "fish_km"]
    expected = [
        [0, 8.5, 8, 0.5, 1000 * 6 * 0.1 + 3500 * 4 * 0.2 + 1000 * 2 * 0.5, 5.5],
        [1, 0.5, 0.5, 0, np.nan, 0],
        [1, 8, 0, 0, 0, 0],
        [1, 2.5, 0, 0, 0, 0],
        [np.nan] * 6,
    ]
    np.testing.assert_allclose(table[columns].astype(float), expected)
    assert (opened["end_m"] - opened["start_m"]).groupby(opened["barrier"]).sum().to_dict() == {0: 8500, 1: 500}


@pytest.mark.parametrize("xy", [[], [(900, 500)]])
def test_there_may_be_no_barrier_on_any_river(xy):
    barriers = placed(xy)
    table, opened = barrier_table(NETWORK, cut_network(NETWORK), barriers, None, NO_BENCHMARKS, NETWORK["uca"])
    assert (len(table), table["km_above"].count(), len(opened)) == (len(xy), 0, 0)


def test_two_barriers_in_one_place_both_have_to_go():
    table = barrier_effects(NETWORK, placed([(0, 2000), (0, 2000)])).table
    assert table[["barriers_below", "km_above", "km_opened"]].to_numpy().tolist() == [[1, 8, 8], [0, 8, 0]]


def test_widths_come_from_the_lines_or_else_from_the_sites():
    covariates = pd.DataFrame({"site": list("ABCDE"), "edge": "a", "order": [1, 1, 2, 2, 2], "uca": [1, 1, 4, 9, 16]})
    catches = pd.DataFrame({"visit": [1, 2, 3, 4], "site": list("BBCD"), "width": [1, 3, None, 6]})
    listed = pd.DataFrame({"site": ["A", "E"], "width": [2, 8]})
    sites = site_widths(covariates, listed, catches.assign(area=100, length=25))
    network = NETWORK.assign(width=NETWORK["edge"].map({"stem": 30}))
    by_area = 2 * np.sqrt((network["uca"] + network["uca_upstream"]) / 2)
    assert list(edge_widths(network, sites, Problems())) == pytest.approx(list(network["width"].fillna(by_area)))
    no_areas = NETWORK.assign(uca=np.nan)
    one_order = edge_widths(no_areas, sites.assign(order=2), Problems())
    assert one_order.groupby(no_areas["order"]).mean().dropna().to_dict() == pytest.approx({2: 4.4})
    assert edge_widths(NETWORK, sites[:4], Problems()).isna().all()
