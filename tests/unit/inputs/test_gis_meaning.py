"""True lengths and heights, the kinds of line, awkward paths, and the record of datum shifts."""

import re

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from pyproj import Geod
from river_support import TREE, config_of, layer, lines_of, surface, write_raster

from salmostat.core.problems import Problems
from salmostat.inputs.checks.gis import check_gis
from salmostat.inputs.gis.layers import read_boundaries, read_network
from salmostat.inputs.gis.surfaces import read_terrain
from salmostat.inputs.load import load_input
from salmostat.project.datum import recording_shifts
from salmostat.project.geopackage import write_layers
from salmostat.rivers.grid import heights
from salmostat.schema.config.model import Config


def checked(folder, crs="EPSG:27700", **inputs):
    problems = Problems()
    check_gis(Config.model_validate({"crs": crs, "inputs": inputs}), folder, {}, problems)
    return list(problems)


def in_degrees(folder, *courses):
    gpd.GeoDataFrame(geometry=[shapely.LineString(one) for one in courses], crs=4326).to_parquet(folder / "r.parquet")


@pytest.mark.parametrize(
    ("crs", "places", "words"),
    [
        ("EPSG:27700", [(-66, 47)], r"26.5% too long at 46.9° N, 65.9° W"),
        ("EPSG:3857", [(-4, 57)], r"8\d\.\d% too long"),
        ("EPSG:4087", [(20, 65)], "too long"),  # true from north to south only
        ("EPSG:3413", [(-30, 83)], "too short"),
        ("EPSG:3857", [(179.5, -45), (-179.5, -45)], "too long"),
        ("EPSG:32630", [(-14, 40), (12, 40)], "too long"),
    ],
)
def test_a_distorting_crs_is_refused_and_the_one_named_gives_true_lengths(tmp_path, crs, places, words):
    in_degrees(tmp_path, *([(east, north), (east + 0.1, north - 0.1)] for east, north in places))
    [problem] = checked(tmp_path, crs, network="r.parquet")
    assert problem.severity == "error" and re.search(words, problem.problem)
    config = Config(crs=re.search("`crs: (.+?)`", problem.action)[1], inputs={"network": "r.parquet"})
    true = [Geod(ellps="WGS84").inv(east, north, east + 0.1, north - 0.1)[2] for east, north in places]
    assert list(read_network(config, tmp_path, Problems()).length) == pytest.approx(true, rel=0.01)


def test_the_scale_matters_only_where_rivers_are_measured(tmp_path):
    write_raster(tmp_path / "dem.tif", np.ones((4, 4), "float32"), Affine(0.01, 0, -66, 0, -0.01, 47), crs="EPSG:4326")
    assert "EPSG:32620" in checked(tmp_path, elevation="dem.tif")[0].action
    gpd.GeoDataFrame({"name": ["A"]}, geometry=[shapely.box(-67, 46, -66, 47)], crs=4326).to_file(tmp_path / "a.gpkg")
    assert checked(tmp_path, boundaries={"region": "a.gpkg"}) == []
    assert "EPSG:32610" in checked(tmp_path, "EPSG:2286", elevation="dem.tif")[0].action


@pytest.mark.parametrize(
    ("crs", "unit", "given", "metres", "doubt"),
    [
        ("EPSG:2286", "", {}, 304.8, "taken as feet"),
        ("EPSG:2286", "metre", {}, 1000, ""),
        ("EPSG:2286", "", {"multiply": {"elevation": 1}}, 1000, ""),
        ("EPSG:26910+6360", "", {}, 304.8, ""),
        ("EPSG:26910", "ftUS", {}, 304.8, ""),
        ("EPSG:26910", "cm", {}, 10, ""),
        ("EPSG:26910", "fathom", {}, 1000, "not known"),
    ],
)
def test_heights_are_converted_or_questioned(tmp_path, crs, unit, given, metres, doubt):
    write_raster(tmp_path / "dem.tif", np.full((4, 4), 1000, "float32"), Affine(50, 0, 6e5, 0, -50, 5e5), crs=crs)
    if unit:
        with rasterio.open(tmp_path / "dem.tif", "r+") as raster:
            raster.units = [unit]
    problems = Problems()
    config = Config(crs="EPSG:26910", inputs={"elevation": {"path": "dem.tif", **given}})
    terrain = read_terrain(config, tmp_path, problems)
    assert heights(terrain, terrain.bounds.reshape(2, 2).mean(axis=0)[None]) == pytest.approx([metres], abs=0.01)
    assert [doubt in one.problem for one in problems] == [True] * bool(doubt)


def read(folder, mapping=None, **columns):
    lines_of(TREE, **columns).to_parquet(folder / "r.parquet")
    problems = Problems()
    lines = read_network(config_of(network={"path": "r.parquet", **(mapping or {})}), folder, problems)
    return lines, [str(one) for one in problems if one.severity == "warning"]


@pytest.mark.parametrize(
    ("header", "river", "coast"),
    [("FTYPE", "StreamRiver", "Coastline"), ("FType", 460, 566), ("FCODE", 46006, 56600), ("natural", "", "coastline")],
)
def test_the_coast_is_left_out_unless_it_is_asked_for(tmp_path, header, river, coast):
    kinds = {header: [river] * 6 + [coast]}
    lines, [warning] = read(tmp_path, **kinds)
    assert list(lines["edge"]) == list(TREE)[:6] and "2.0 km" in warning
    lines, warnings = read(tmp_path, {"keep": {header: [str(river), str(coast)]}}, **kinds)
    assert (len(lines), warnings) == (7, [])


def test_canals_and_unmarked_lakes_stay_and_are_reported(tmp_path):
    lines, warnings = read(tmp_path, form=["canal", "lake", *["inlandRiver"] * 5], region="Coast")
    assert len(lines) == 7
    assert ["'canal'" in warnings[0], "columns: {lake: form}" in warnings[1]] == [True, True]


def test_the_lake_column_is_understood_or_listed(tmp_path):
    said = ["Loch Eck", "Lake Creek", "Kielder Reservoir", "inlandRiver", "Ullswater", None, "Y"]
    lines, [warning] = read(tmp_path, lake=said)
    assert list(lines["lake"]) == [True, False, True, False, False, False, True]
    assert "'Ullswater'" in warning


def test_values_that_can_have_no_effect_are_reported(tmp_path):
    assert "looks like a benchmark" in read(tmp_path, benchmark_=0.2)[1][0]
    layer([shapely.box(0, 0, 9, 9)], name=["A"], first_year=[2020]).to_parquet(tmp_path / "a.parquet")
    read_boundaries(config_of(boundaries={"sac": "a.parquet"}), tmp_path, problems := Problems())
    assert ["Only strata" in one.problem for one in problems] == [True]


@pytest.mark.parametrize("name", ["!Fisheries/r.shp", "a/new!.shp", "a/r;2.gpkg", "a!b/r.gdb", "#1 [old]?/r.geojson"])
def test_any_path_is_read_and_written(tmp_path, name):
    file = tmp_path / name
    file.parent.mkdir()
    lines_of(TREE, local_area=1.0).to_file(tmp_path / f"plain{file.suffix}")
    for part in list(tmp_path.glob("plain.*")):
        part.rename(file.with_suffix(part.suffix))
    write_raster(file.parent / "DEM.TIF", *surface(lambda x, y: y / 20))
    assert checked(file.parent, network=file.name, elevation="*.tif") == []
    write_layers({"rivers": lines_of(TREE)}, file.parent / "out.gpkg")
    assert checked(file.parent, network="out.gpkg") == []


def test_each_datum_shift_is_recorded(tmp_path):
    lines_of(TREE).to_crs(4326).to_parquet(tmp_path / "r.parquet")
    layer([shapely.box(0, 0, 9, 9)]).to_crs(4277).to_parquet(tmp_path / "same datum.parquet")
    (tmp_path / "sites.csv").write_text("site,longitude,latitude\nA,-3.6,56.2\n")
    with recording_shifts() as shifts:
        checked(tmp_path, network="r.parquet", lakes="same datum.parquet")
        load_input("sites", config_of(sites="sites.csv"), tmp_path, Problems())
    assert [shift["file"] for shift in shifts] == ["r.parquet", "sites.csv"]
    assert all("OSGB36 to WGS 84" in shift["operation"] and 0 < shift["accuracy_m"] <= 2 for shift in shifts)
