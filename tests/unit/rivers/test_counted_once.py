"""Overlaps, lakes with no centre line, given values, and the user's word on directions and mouths."""

import numpy as np
import pytest
import shapely
from river_support import CRS, TREE, build, by_edge, layer, lines_of, settings

from salmostat.core.problems import SalmostatError
from salmostat.rivers.faults import Faults
from salmostat.rivers.network import network_from_lines

FORK = {"west": [(-3000, 8000), (0, 4000)], "east": [(3000, 8000), (0, 4000)], "main": [(0, 4000), (0, 0)]}


def km_by_order(network):
    return network.groupby("order")["length_km"].sum().to_dict()


@pytest.mark.parametrize(
    ("course", "fault"),
    [
        ([(-3000, 8000), (0, 4000), (0, 0)], "duplicate"),
        ([(0, 4000), (0, 2500), (0, 700), (0, 0)], "duplicate"),
        ([(0, 1000), (0, 3000)], "duplicate"),
        ([(0.4, 4000), (-0.5, 2000), (0.3, 0)], "duplicate"),
        ([(-1500, 6000), (0, 4000), (0, 3996)], "duplicate"),
    ],
)
@pytest.mark.parametrize("first", [False, True])
def test_river_under_two_lines_counts_once(course, fault, first):
    network, faults = build({"copy": course} | FORK if first else FORK | {"copy": course}, local_area=np.nan)
    assert km_by_order(network) == pytest.approx({1: 10, 2: 4}, abs=0.002)
    assert "braid" not in faults
    assert first or faults == {fault: ["copy"]}


def test_rivers_that_are_each_drawn_to_the_sea_share_their_stem_and_add_their_areas():
    network, faults = build({name: [*FORK[name], (0, 0)] for name in ("west", "east")}, local_area=[9, 18])
    assert by_edge(network, "length_km") == pytest.approx({"west_1": 5, "west_2": 4, "east": 5})
    assert (by_edge(network, "order")["west_2"], by_edge(network, "uca")["west_2"]) == (2, pytest.approx(27))
    assert faults["overlap"] == faults["overlap_values"] == ["east"]


def test_lines_that_share_only_their_middles_count_it_once():
    other = [(-3000, 7000), (0, 3000), (0, 1000), (-300, 600), (0, 200)]
    network, faults = build({"main": [(0, 4000), (0, 0)], "other": other})
    assert (network["length_km"].sum(), faults["overlap"]) == (pytest.approx(4 + 5 + 1), ["other"])


def test_a_junction_that_only_a_dropped_copy_marked_is_kept():
    through = {"west": [*FORK["west"], (0, 0)], "east": [*FORK["east"], (-1500, 2000), (0, 0)]}
    network, _ = build(through | {"copy": FORK["west"]})
    assert km_by_order(network) == pytest.approx({1: 10, 2: 9})


def test_a_tributary_at_a_sharp_angle_is_no_overlap():
    burn = [(x / 8, x + 1000) for x in range(300, -1, -2)]
    network, faults = build({"main": [(0, 4000), (0, 0)], "burn": burn})
    assert (list(faults), by_edge(network, "length_km")["burn"]) == (
        ["unsplit_junction"],
        pytest.approx(np.hypot(0.3, 0.3 / 8)),
    )


def test_rivers_that_close_in_on_their_confluence_are_two_until_they_meet():
    network, faults = build(FORK | {"west": [(-3000, 8000), (45, 4060.8), (0, 4000)]})
    assert (faults, by_edge(network, "length_km")["east"]) == ({}, 5)


@pytest.mark.parametrize("shifts", [[(1.6, 1.2)], [(-5, 8)], [(0, 6), (0, 12)]])
@pytest.mark.parametrize("step", [1, -1])
def test_a_layer_that_is_there_again_a_few_metres_off_counts_once(shifts, step):
    river = TREE | {"stem": [(0, 2000), (0, 8)], "sill": [(0, 8), (0, 4)], "mouth": [(0, 4), (0, 0)]}
    copies = {
        f"{name}{number}": [(x + east, y + north) for x, y in course][::step]
        for name, course in river.items()
        for number, (east, north) in enumerate(shifts)
    }
    network, faults = build(river | copies)
    assert faults == {"duplicate": sorted(copies)}
    assert network.groupby("order")["length_km"].sum().to_dict() == pytest.approx({1: 4, 2: 4, 3: 2})
    assert by_edge(network, "uca")["mouth"] == 9


def test_a_shifted_copy_may_be_made_of_straight_lines():
    rivers = FORK | {"lone": [(9000, 150), (9000, 0)]}
    copies = {f"{name}2": [(x + 3, y - 2) for x, y in course] for name, course in rivers.items()}
    network, faults = build(rivers | copies)
    assert (list(network["edge"]), faults) == (list(rivers), {"duplicate": sorted(copies)})


def test_a_channel_of_another_shape_beside_a_river_is_kept():
    network, faults = build({"river": [(0, 900), (300, 500), (0, 0)], "lade": [(6, 900), (303, 500), (6, 0)]})
    assert (set(network["edge"]), faults["side_by_side"]) == ({"river", "lade"}, ["lade"])


def test_a_copy_a_few_metres_off_is_reported():
    assert build(FORK | {"copy": [(6, 3000), (6, 1000)]})[1]["side_by_side"] == ["copy"]


@pytest.mark.parametrize(("area", "total"), [(2, 17), (5, 15), (np.nan, 15)])
def test_a_dropped_copy_keeps_a_catchment_of_its_own(area, total):
    network, faults = build(FORK | {"copy": FORK["west"]}, local_area=[5, 4, 6, area])
    assert (by_edge(network, "uca")["main"], "overlap_values" in faults) == (pytest.approx(total), total > 15)


def test_a_line_for_the_whole_river_does_not_double_its_catchment():
    network, _ = build(FORK | {"whole": [*FORK["west"], (0, 0)]}, local_area=[5, 4, 6, 11])
    assert by_edge(network, "uca")["main"] == pytest.approx(15)


def test_the_copy_that_says_more_is_kept_and_a_conflict_is_reported():
    network, faults = build(FORK | {"loch": FORK["west"]}, lake=[False, False, False, True])
    assert (by_edge(network, "lake")["loch"], faults) == (True, {"duplicate": ["west"]})
    assert build(FORK | {"copy": FORK["west"]}, stratum=list("AAAB"))[1]["overlap_values"] == ["copy"]


def test_a_given_order_and_catchment_carry_on_downstream():
    network, faults = build(FORK, order=[5, None, None], uca=[1000, None, None], local_area=[2, 3, 6])
    assert by_edge(network, "order") == {"west": 5, "east": 1, "main": 5}
    assert (by_edge(network, "uca"), faults) == ({"west": 1000, "east": 3, "main": 1009}, {})
    assert by_edge(build(FORK, order=[3, 3, None])[0], "order")["main"] == 4


def test_a_given_catchment_carries_past_lines_with_no_area_and_up_its_own_split_line():
    network, _ = build(TREE, local_area=[None, None, None, 1, 1, 1, 1], uca=[None, None, 50, *[None] * 4])
    assert by_edge(network, "uca")["stem"] == 54
    courses = {"main": [(0, 4000), (0, 0)], "burn": [(900, 1000), (0, 1000)]}
    network, _ = build(courses, local_area=[8, 3], uca=[1000, None])
    assert by_edge(network, "uca") == {"main_1": 995, "main_2": 1000, "burn": 3}


def test_a_river_that_enters_the_map_in_two_arms_is_counted_once():
    courses = {
        "left": [(0, 2000), (0, 1000)],
        "right": [(0, 2000), (400, 1500), (0, 1000)],
        "foot": [(0, 1000), (0, 0)],
    }
    network, _ = build(courses, order=[4, 4, None], uca=[501, 502, None], local_area=[1, 2, 4])
    assert (by_edge(network, "order")["foot"], by_edge(network, "uca")["foot"]) == (4, 507)


@pytest.mark.parametrize("given", [{"order": [3, None, 2]}, {"uca": [100, None, 50]}])
def test_a_given_value_that_falls_downstream_is_reported(given):
    assert build(FORK, **given)[1] == {"falling_value": ["main"]}


LAKE = shapely.box(-500, -2000, 500, 0)
OUTFLOW = {"outflow": [(0, -2000), (0, -6000)]}


def with_lakes(courses, outlines, **options):
    faults = Faults()
    network = network_from_lines(lines_of(courses, local_area=1.0), settings(**options), faults, lakes=layer(outlines))
    return network, set(faults.to_frame(CRS)["fault"])


@pytest.mark.parametrize(
    "outlines",
    [[LAKE], [LAKE.buffer(-10)], [LAKE.buffer(100)], [shapely.box(-500, y, 500, y + 1000) for y in (-2000, -1000)]],
)
def test_a_river_is_carried_across_a_lake_with_no_centre_line(outlines):
    network, faults = with_lakes(FORK | OUTFLOW, outlines)
    edges = network.set_index("edge")
    assert edges.loc["outflow", ["order", "uca"]].tolist() == [2, 4]
    assert edges.loc["main_lake", ["lake", "length_km", "distance_to_sea"]].tolist() == [True, 2, 4]
    assert faults == {"lake_crossing"}


def test_a_burn_that_ends_on_the_shore_joins_the_centre_line():
    network, _ = with_lakes({"river": [(0, 3000), (0, -6000)], "burn": [(2000, -900), (500, -900)]}, [LAKE])
    assert by_edge(network, "distance_to_sea")["burn"] == pytest.approx(0.5 + 5.1)
    assert by_edge(network, "order")["river_2"] == 2


def test_a_chain_of_lakes_is_crossed_and_one_with_no_outflow_is_reported():
    lower = shapely.box(-500, -7000, 500, -6000)
    network, _ = with_lakes(FORK | OUTFLOW | {"last": [(0, -7000), (0, -8000)]}, [LAKE, lower])
    assert by_edge(network, "distance_to_sea")["main"] == 8
    assert with_lakes(FORK | OUTFLOW, [LAKE, lower])[1] == {"lake_crossing", "lake_outlet"}
    assert with_lakes(FORK | OUTFLOW, [LAKE], mouths=["main"])[1] == set()


SHARED_SOURCE = FORK | {
    "head": [(3000, 8000), (6000, 12000)],
    "burn": [(9000, 12000), (6000, 12000)],
    "mid": [(6000, 12000), (9000, 16000)],
    "beck": [(12000, 16000), (9000, 16000)],
    "north": [(9000, 16000), (9000, 20000)],
}


@pytest.mark.parametrize("options", [{"trust_directions": True}, {"mouths": ["main", "north"]}])
def test_rivers_that_share_a_source_are_left_as_drawn_on_the_users_word(options):
    assert "reversed" in build(SHARED_SOURCE)[1]
    network, faults = build(SHARED_SOURCE, options=options)
    assert "reversed" not in faults
    assert network.set_index("edge").loc["main", ["order", "distance_to_sea"]].tolist() == [2, 0]


def test_a_loop_of_trusted_lines_is_opened_without_turning_any():
    courses = {"in": [(0, 3000), (0, 2000)], "down": [(0, 2000), (0, 1000)], "out": [(0, 1000), (0, 0)]}
    courses["back"] = [(0, 1000), (400, 1500), (0, 2000)]
    network, faults = build(courses, options={"trust_directions": True})
    assert network.geometry.geom_equals_exact(lines_of(courses).geometry, 0).all()
    assert (faults["loop"], by_edge(network, "uca")["out"]) == (["back"], 4)


@pytest.mark.parametrize("wrong", [[], ["stem"], ["stem", "ab", "a"], list(TREE)])
def test_a_named_mouth_settles_the_directions_and_gives_the_distance_below_it(wrong):
    courses = {name: course[::-1] if name in wrong else course for name, course in TREE.items()}
    network, faults = build(courses, options={"mouths": {"stem": 12.5}})
    assert faults.get("reversed", []) == sorted(wrong)
    assert by_edge(network, "distance_to_sea") == dict.fromkeys("abcd", 16.5) | {"ab": 14.5, "cd": 14.5, "stem": 12.5}


def test_a_named_mouth_is_not_joined_to_a_river_beside_it():
    courses = {"main": [(0, 4000), (0, 0)], "burn": [(900, 1000), (12, 1000)]}
    assert build(courses, options={"mouths": ["burn"]})[1] == {}


@pytest.mark.parametrize(("name", "words"), [("steam", "not a line"), ("ab", "carries on")])
def test_a_mouth_that_is_none_is_refused(name, words):
    with pytest.raises(SalmostatError, match=words):
        build(TREE, options={"mouths": [name]})
