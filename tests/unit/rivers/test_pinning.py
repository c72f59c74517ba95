import numpy as np
import pytest
from river_support import CRS, TREE, build, points

from salmostat.core.problems import Problems
from salmostat.rivers.snapping import report_snapping, snap

FORK = {"main": [(0, 4000), (0, 0)], "burn": [(900, 1000), (0, 1000)]}


def placed(courses, xy, **columns):
    network, problems, sites = build(courses)[0], Problems(), points(xy, **columns)
    found = snap(network, sites, 200, CRS)
    report_snapping(sites.assign(name=sites["site"]).join(found), "Site", "so it is lost", 200, problems)
    edges = [network["edge"][row] if row >= 0 else None for row in found["row"]]
    return edges, list(found["snap_status"]), [one.problem for one in problems]


@pytest.mark.parametrize(("xy", "edge"), [((0, 1992), "stem"), ((0.04, 1999), "stem"), ((-995, 3000.0), None)])
def test_only_a_site_off_its_line_can_be_doubtful(xy, edge):
    edges, status, _ = placed(TREE, [xy])
    assert status == ["snapped" if edge else "doubtful"]
    assert edges == [edge or "ab"]


@pytest.mark.parametrize("cut", [np.round, np.floor])
def test_a_drawn_site_is_not_doubtful_once_it_is_cut_to_whole_metres(cut):
    courses = {"main": [(-2000.3, 3000), (1000.7, 0)], "burn": [(900, 1900.7), (0.7, 1000)]}
    up_the_burn = np.array([0.7, 1000]) + np.linspace(3, 9, 20)[:, None] * [0.8993, 0.9007]
    assert placed(courses, cut(up_the_burn)) == (["burn"] * 20, ["snapped"] * 20, [])


def test_a_point_goes_to_the_line_that_it_names_or_to_the_nearest_part_of_it():
    found = placed(FORK, [(3, 996), (30, 1005), (30, 995), (30, 1001)], edge=["burn", "main", "main", "main_2"])
    assert found == (["burn", "main_1", "main_2", "main_2"], ["snapped"] * 4, [])


def test_lines_may_be_named_by_numbers():
    courses = {"17": FORK["main"], "18": FORK["burn"]}
    assert placed(courses, [(3, 996), (2, 500)], edge=[18.0, None])[0] == ["18", "17_2"]


def test_a_name_that_does_not_fit_is_reported():
    edges, _, said = placed(FORK, [(5, 1500), (0, 3000), (5, 3000)], edge=["burn", "burn", "gone"])
    assert edges == ["burn", "main_1", "main_1"]
    assert said == [
        "Site S0 names a line that is 500 m away.",
        "Site S1 names a line that is 2,000 m away.",
        "Site S2 names a line that is not in the network.",
    ]


def test_the_stratum_of_a_line_stays_on_its_parts():
    network, _ = build(FORK, stratum=["Lower", None])
    assert network["stratum"].fillna("").tolist() == ["Lower", "Lower", ""]
    assert "stratum" not in build(FORK)[0]
