"""Real networks and terrain, against their publishers' figures and against plain counting."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Transformer
from support import SHARED, needs_shared

from salmostat.core.problems import Problems
from salmostat.inputs.gis.layers import read_network
from salmostat.inputs.gis.surfaces import read_land_cover, read_terrain
from salmostat.rivers.covariates import covariates_at, node_covariates
from salmostat.rivers.faults import Faults
from salmostat.rivers.network import network_from_lines, network_from_terrain
from salmostat.rivers.sites import site_covariates
from salmostat.schema.config.model import Config

pytestmark = [needs_shared, pytest.mark.slow]
DATA = SHARED / "data"


def load(folder, crs, **inputs):
    config, faults = Config.model_validate({"crs": crs, "inputs": inputs}), Faults()
    lines, terrain, cover = (
        read(config, DATA / folder, Problems()) for read in (read_network, read_terrain, read_land_cover)
    )
    if lines is None:
        return network_from_terrain(terrain, config.network, faults, crs), config.network, terrain, cover
    return network_from_lines(lines, config.network, faults, terrain), config.network, terrain, cover


def gauges(file):
    table = pd.read_csv(DATA / file)
    x, y = Transformer.from_crs(4326, 27700, always_xy=True).transform(table["gauge_lon"], table["gauge_lat"])
    return table.assign(site=table["gauge_id"], x=x, y=y, source_file=file, source_line=table.index + 2)


@pytest.mark.parametrize(("name", "share"), [("walker", 1), ("new_hope", 0.98)])
def test_nhdplus_orders_and_areas(name, share):
    source = {
        "path": f"{name}.gpkg",
        "layer": "NHDFlowline_Network",
        "columns": {"edge": "COMID", "local_area": "AreaSqKM"},
    }
    network = load("nhdplus", "EPSG:5070", network=source)[0]
    published = gpd.read_file(DATA / "nhdplus" / source["path"], layer=source["layer"])
    assert list(network["uca"]) == pytest.approx(list(published["TotDASqKM"]), rel=0.001, abs=0.05)
    assert (network["order"] == published["StreamOrde"]).mean() >= share


def test_the_edens_gauges_and_towns():
    towns = {"path": "Eden_Urban.shp", "constants": {"cover": "urban"}}
    network, settings, terrain, cover = load(
        "eden", "EPSG:27700", network="Eden_River_Network.shp", elevation="eden_terrain50_50m.tif", land_cover=towns
    )
    sites = gauges("eden/gauges_camelsgb.csv")
    assert list(site_covariates(sites, network, None, settings, Problems())["uca"]) == pytest.approx(
        list(sites["area"]), rel=0.01
    )
    nodes = node_covariates(network, None, settings, terrain, cover)
    built_up = gpd.read_file(DATA / "eden/Eden_Urban.shp").union_all()
    from_edge = shapely.distance(built_up.boundary, shapely.points(nodes[["x", "y"]]))
    inside = shapely.contains_xy(built_up, nodes["x"], nodes["y"])
    assert list(nodes["urban"][from_edge > 125]) == pytest.approx(list(100.0 * inside[from_edge > 125]))
    assert (inside & (from_edge > 125)).any() and nodes["urban"].between(1, 99).any()


def test_the_dees_gauges_from_terrain_alone():
    network, settings, *_ = load("scotland-terrain", "EPSG:27700", elevation="dee_50m.tif")
    sites = gauges("scotland-terrain/gauges.csv").query("gauge_name.str.startswith('Dee at') and y > 770_000")
    found = site_covariates(sites, network, None, settings, Problems())
    assert len(sites) >= 3
    assert list(found["uca"]) == pytest.approx(list(sites["area"]), rel=0.03)


def test_coweetas_land_cover_matches_a_count_of_points():
    codes = {"42": "conifer", "41": "deciduous", "43": "mixed", "21": "urban", "22": "urban"}
    network, settings, terrain, cover = load(
        "coweeta",
        "EPSG:5070",
        network="river_060102020103.shp",
        elevation="dem_raw.tif",
        land_cover={"path": "nlcd_2021.tif", "values": {"cover": codes}},
    )
    rows = np.flatnonzero((network["length_km"] > 0.1) & (shapely.get_num_points(network.geometry) == 2))
    found = covariates_at(network, rows, np.full(len(rows), 100.0), settings, terrain, cover).dropna(subset="altitude")
    to_degrees = Transformer.from_crs(5070, 4326, always_xy=True)
    along, across = (
        axis.ravel()[:, None] for axis in np.meshgrid(np.arange(0.25, 100, 0.5), np.arange(-24.75, 25, 0.5))
    )
    with rasterio.open(DATA / "coweeta/nlcd_2021.tif") as raster:
        cells, to_cell = raster.read(1), ~raster.transform
    assert len(found) > 10 and found["mixed"].between(1, 99).any()
    for index, site in found.iterrows():
        start, end = shapely.get_coordinates(network.geometry[rows[index]])
        east, north = (end - start) / np.hypot(*(end - start))
        column, row = to_cell @ to_degrees.transform(*(start + along * [east, north] + across * [north, -east]).T)
        names = pd.Series(cells[row.astype(int), column.astype(int)].astype(str)).map(codes)
        for name in set(codes.values()):
            assert site[name] == pytest.approx(100 * (names == name).mean(), abs=0.3)
