"""Splitting, copying, reordering or reprojecting lines changes no length, order or frame."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from river_support import CRS, config_of, layer, points, random_tree, settings
from shapely.ops import substring

from salmostat.core.problems import Problems
from salmostat.inputs.gis.layers import read_network
from salmostat.rivers.barrier_places import place_barriers
from salmostat.rivers.faults import Faults
from salmostat.rivers.frame import classify, frame_lengths
from salmostat.rivers.network import network_from_lines
from salmostat.rivers.pieces import cut_network
from salmostat.rivers.sites import site_covariates
from salmostat.schema.config.rivers import FrameSettings

pytestmark = pytest.mark.slow


def river(rng):
    """A branching river with an island in its last line, and a lake with no centre line below that."""
    courses = random_tree(int(rng.integers(3, 9)), rng)
    top, foot = np.array(courses["mouth"])
    courses["island"] = [top, (top + foot) / 2 + (150, 0), foot]
    courses["inflow"] = [foot, foot - (0, 400)]
    courses["outflow"] = [foot - (0, 900), foot - (0, 2000)]
    lake = shapely.box(*(foot - (300, 900)), *(foot - (-300, 400)))
    return [shapely.LineString(course) for course in courses.values()], layer([lake])


def pieces(line, rng):
    cuts = np.sort(rng.permutation(np.arange(30, line.length - 30, 30))[: rng.integers(3)])
    return [substring(line, *ends) for ends in zip([0, *cuts], [*cuts, line.length], strict=True)]


def split(lines, rng):
    return [piece for line in lines for piece in pieces(line, rng)]


def copied(lines, rng):
    """Whole lines, parts of lines and runs of several lines are drawn again, some with other vertices."""
    copies = [lines[row] for row in rng.integers(len(lines), size=4)]
    copies += [rng.choice(pieces(lines[row], rng)) for row in rng.integers(len(lines), size=3)]
    chosen = shapely.multilinestrings([line for line in lines if rng.random() < 0.6] or lines)
    copies += list(shapely.get_parts(shapely.line_merge(chosen, directed=True)))
    return lines + [line.segmentize(rng.uniform(20, 2000)) for line in copies]


def reordered(lines, rng):
    return [lines[row] for row in rng.permutation(len(lines))]


def measured(lines, lakes, dams, sites):
    """The km of each order, the frame's account of the river, and the order and distance to sea at each site."""
    network = network_from_lines(lines, settings(), Faults(), lakes=lakes)
    cut = cut_network(network, barriers=place_barriers(network, dams, 200, Problems()), lakes=lakes)
    account = frame_lengths([classify(network, cut, None, FrameSettings(orders=[1, 2]))]).filter(like="_km").sum()
    assert account.sum() == pytest.approx(network["length_km"].sum())
    found = site_covariates(sites, network, None, settings(), Problems())
    return pd.concat([network.groupby("order")["length_km"].sum(), account, found["order"], found["distance_to_sea"]])


@pytest.mark.parametrize(
    ("changes", "crs"),
    [([split], CRS), ([copied], CRS), ([reordered], CRS), ([], 4326), ([copied, split, reordered], 32630)],
    ids=["split", "copied", "reordered", "reprojected", "all"],
)
@hypothesis_settings(max_examples=6)
@given(seed=st.integers(0, 2**32))
def test_the_same_river_drawn_otherwise_has_the_same_lengths_orders_and_frame(tmp_path_factory, changes, crs, seed):
    rng = np.random.default_rng(seed)
    lines, lakes = river(rng)
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.45, normalized=True))
    dams = points(rng.choice(middles[:-3], 2), passable=False, first_year=None, last_year=None)
    rest = lakes, dams.rename(columns={"site": "name"}), points(middles)
    expected = measured(layer(lines), *rest)
    drawn = sum(line.length for line in lines) + 500
    assert expected.filter(like="_km").sum() == pytest.approx(drawn / 1000)

    for change in changes:
        lines = change(lines, rng)
    folder = tmp_path_factory.mktemp("lines")
    layer(lines).to_crs(crs).to_parquet(folder / "r.parquet")
    found = measured(read_network(config_of(network="r.parquet"), folder, Problems()), *rest)
    assert list(found.index) == list(expected.index)
    assert list(found) == pytest.approx(list(expected), abs=1e-4)
