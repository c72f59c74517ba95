"""The coast, the locator and the names, checked against places that any atlas gives."""

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.text import Text
from pyproj import Transformer
from river_support import CRS, config_of, lines_of, settings

from salmostat.core.problems import Problems
from salmostat.inputs.gis.layers import read_network
from salmostat.report.blocks.results import Results
from salmostat.report.draw import gshhg, maps
from salmostat.report.draw.geography import base_map, base_of, outlines
from salmostat.report.draw.scenery import CREDIT
from salmostat.report.draw.svg_paths import scenery_paths
from salmostat.report.proof import label_faults
from salmostat.rivers.faults import Faults
from salmostat.rivers.network import network_from_lines
from salmostat.schema.config.model import Config

PERTH, BRAEMAR, NORTH_SEA = (-3.43, 56.40), (-3.40, 57.01), (-2.2, 56.5)


def placed(crs, *degrees):
    return np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*np.transpose(degrees)))


def sites_at(xy, **columns):
    return pd.DataFrame({"site": [f"S{n}" for n in range(len(xy))], "x": xy[:, 0], "y": xy[:, 1], **columns})


def results_in(crs="EPSG:27700", simulated=False, **tables):
    return Results(Config.model_construct(crs=crs, simulated=simulated), tables=tables)


def site_map(results, sites, width=6.7):
    base = base_map(results, sites)
    figure, [ax] = maps.map_figure(base, tallest=3, width=width, locator=True)
    maps.draw_points(ax, sites["x"], sites["y"], "red")
    maps.name_places(ax, base, results, sites)
    figure.canvas.draw()
    assert label_faults(figure) == []
    return ax


def written(ax):
    return {text.get_text().replace("\n", " ") for text in ax.findobj(Text) if text.get_visible()}


def covers(shapes, xy):
    return shapely.intersects(shapes, shapely.points(xy)).any()


@pytest.mark.parametrize(
    ("crs", "ashore", "sea"),
    [
        ("EPSG:27700", [PERTH, BRAEMAR, (-2.6, 56.9)], NORTH_SEA),
        ("EPSG:3035", [PERTH, BRAEMAR, (-2.6, 56.9)], NORTH_SEA),  # northing first
        ("EPSG:27572", [(-4.1, 48.2), (-3.0, 48.5), (-2.8, 47.8)], (-4.0, 47.6)),  # grads from Paris
        ("EPSG:2193", [(172.6, -43.5), (171.7, -43.9)], (172.6, -44.1)),
        ("EPSG:32601", [(179.0, 66.0), (-178.0, 67.0)], (-179.0, 65.0)),  # Chukotka, across 180°
        ("EPSG:3460", [(179.3, -16.6), (-179.95, -16.82)], (179.5, -17.0)),  # Vanua Levu and Taveuni
    ],
)
def test_land_and_sea_are_where_the_atlas_has_them(crs, ashore, sea):
    base = base_of(crs, placed(crs, *ashore, sea))
    land = base.scenery(base.bounds).land
    assert [covers(land, xy) for xy in placed(crs, *ashore, sea)] == [True] * len(ashore) + [False]


def test_no_coast_is_drawn_along_the_antimeridian():
    land = gshhg.shapes("land", (178, 66.5, 182, 67.5), "i")
    assert shapely.contains_properly(land, shapely.LineString([(179, 67), (181, 67)])).any()


def test_lakes_rivers_and_borders_are_where_the_atlas_has_them():
    def km_to(layer, x, y):
        return 111 * shapely.distance(gshhg.shapes(layer, (x - 1, y - 1, x + 1, y + 1), "i"), shapely.Point(x, y)).min()

    assert km_to("lakes", -6.42, 54.62) == 0  # Lough Neagh
    assert km_to("rivers", -1.137, 52.938) < 3  # Trent Bridge
    assert km_to("countries", -110, 49) < 1
    assert km_to("states", -109.045, 36.999) < 1  # Four Corners


def test_a_real_place_has_a_credit_and_a_locator_and_a_simulated_one_neither():
    sites = sites_at(placed("EPSG:27700", PERTH, BRAEMAR))
    assert {CREDIT, "55°N", "5°W"} <= written(site_map(results_in(), sites))
    invented = results_in(simulated=True)
    assert written(site_map(invented, sites)) & {CREDIT, "55°N"} == set()
    base = base_map(invented, sites)
    assert scenery_paths(base, base.bounds, (0, 0)) == []


@pytest.mark.parametrize(
    ("crs", "x", "y"),
    [
        ("EPSG:27700", 700_000, 800_000),  # the North Sea
        ("EPSG:27700", 650_000, 5_200_000),  # UTM taken for the National Grid
        ("EPSG:32619", 9e9, 9e9),
        ("EPSG:3031", -20_000, -20_000),  # round the South Pole
        ("EPSG:4326", 0, 0),
        ("no such thing", 300_000, 750_000),
        ('LOCAL_CS["Our own grid",UNIT["metre",1]]', 0, 0),
    ],
)
def test_a_crs_that_cannot_place_the_sites_gives_a_plain_map(crs, x, y):
    ax = site_map(results_in(crs), sites_at(np.array([(x, y), (x + 40_000, y + 40_000)], dtype=float)))
    assert not ax.child_axes
    assert CREDIT not in written(ax)


def test_a_small_map_has_no_coast_but_says_where_it_is():
    sites = sites_at(placed("EPSG:27700", (-2.50, 56.70), (-2.54, 56.74)))
    base = base_map(results_in(), sites)
    assert base.scenery(base.bounds) is None
    assert {f"Centre 56.72°N, 2.52°W. {CREDIT}", "S0", "S1"} <= written(site_map(results_in(), sites, 3.3))


def test_an_inland_locator_widens_until_it_shows_the_sea():
    ax = site_map(results_in("EPSG:32613"), sites_at(placed("EPSG:32613", (-105.3, 40.0), (-105.9, 40.4))))
    assert ax.child_axes[0].get_xlim()[0] < -118  # Los Angeles


def test_the_coast_gives_way_to_a_site_on_the_shore_but_not_to_one_far_out():
    inland = placed("EPSG:27700", PERTH, BRAEMAR, NORTH_SEA)
    base = base_of("EPSG:27700", inland)
    land = shapely.union_all(base.scenery(base.bounds).land)
    shore, out = shapely.get_coordinates(shapely.shortest_line(land, shapely.points(inland[2])))
    wet = shore + 800 * (out - shore) / np.hypot(*(out - shore))
    moved = base_of("EPSG:27700", np.vstack([inland, wet])).scenery(base.bounds).land
    assert (covers(land, wet), covers(moved, wet), covers(moved, out)) == (False, True, False)


def test_a_stray_point_is_left_off_the_map_and_owned_up_to():
    xy = np.random.default_rng(1).uniform((280_000, 720_000), (330_000, 780_000), (12, 2))
    sites = sites_at(np.vstack([xy, (300_000, 7_500_000)]), region=["A"] * 6 + ["B"] * 7)
    assert base_map(results_in(), sites).span < 70_000
    assert shapely.total_bounds(outlines(results_in(), "region", sites)[0].to_numpy())[3] < 800_000
    assert f"1 far-off point not shown. {CREDIT}" in written(site_map(results_in(), sites))


@pytest.mark.parametrize("width", [3.3, 6.7])
def test_names_and_the_locator_cover_no_site(width):
    xy = np.random.default_rng(2).uniform((250_000, 700_000), (330_000, 800_000), (80, 2))
    sites = sites_at(xy, region=np.where(xy[:, 0] < 290_000, "West", "East"))
    known = sites[["site"]].assign(river_name_nom=[f"WATER {'ABCDEFGH'[n % 8]}" for n in range(80)], river=17)
    ax = site_map(results_in(site_table=known), sites, width)
    assert {"West", "East", "Water A"} <= written(ax)
    locator = ax.child_axes[0].bbox
    names = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert not any(box.count_contains(ax.transData.transform(xy)) for box in [*names, locator])
    assert not locator.count_overlaps(names)


@pytest.mark.parametrize(("header", "columns"), [("name1", {"river": "name1"}), ("River", {})])
def test_the_networks_own_names_reach_the_map(tmp_path, header, columns):
    courses = {"a": [(0, 9000), (0, 5000)], "b": [(4000, 9000), (0, 5000)], "c": [(0, 5000), (0, 0)]}
    lines_of(courses, **{header: ["Tilt", None, "Garry"]}).to_file(tmp_path / "rivers.gpkg")
    lines = read_network(config_of(network={"path": "rivers.gpkg", "columns": columns}), tmp_path, Problems())
    results = results_in(CRS, True, network=pd.DataFrame(network_from_lines(lines, settings(), Faults())))
    assert {"Tilt", "Garry"} <= written(site_map(results, sites_at(np.array([(300_000.0, 702_000.0)]))))
