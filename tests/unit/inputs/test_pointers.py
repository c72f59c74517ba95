"""A file that only points to other data is refused by every reader, whatever it is called."""

import json
import sqlite3
import zipfile
from contextlib import closing

import pyogrio
import pytest
import shapely
from river_support import config_of, layer
from sheets import read_project

from salmostat.core.problems import Problems
from salmostat.inputs.checks.gis import read_all

POINTS = layer([shapely.Point(0, 0)], site=["A"])


def vrt(path, real):
    source = f"<SrcDataSource>{real}</SrcDataSource>"
    path.write_text(f'<OGRVRTDataSource><OGRVRTLayer name="real">{source}</OGRVRTLayer></OGRVRTDataSource>')


def pipeline(path, real):
    command = f"gdal vector pipeline ! read {real.as_posix()}"
    path.write_text(json.dumps({"type": "gdal_streamed_alg", "command_line": command}))


def label(path, real):
    POINTS.to_file(path.with_name("label.xml"), driver="PDS4")
    path.with_name("label.xml").rename(path)


def linked_table(path, real):
    options = {"driver": "SQLite", "SPATIALITE": "YES"} if path.suffix == ".sqlite" else {}
    POINTS.to_file(path, layer="own", **options)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = 1")
        link = f"CREATE VIRTUAL TABLE real USING VirtualShape('{real.with_suffix('')}', 'UTF-8', 27700)"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'real', 'real', 0, ?)", [link])


def gis_errors(folder, **inputs):
    problems = Problems()
    read_all(config_of(**inputs), folder, problems)
    return problems.errors


@pytest.fixture
def real(tmp_path):
    POINTS.to_file(tmp_path / "real.shp")
    return tmp_path / "real.shp"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", ["s.gpkg", "s.geojson", "s.SHP", "s.dbf"])
@pytest.mark.parametrize("write", [vrt, pipeline, label])
def test_a_pointer_is_refused_as_a_table_and_as_a_layer(tmp_path, real, write, name):
    write(tmp_path / name, real)
    for [error] in (read_project(tmp_path, {"sites": name}).errors, gis_errors(tmp_path, barriers=name)):
        assert (error.file, "only points to other files" in error.problem) == (name, True), error


def test_a_link_in_a_database_is_refused_and_its_own_tables_are_read(tmp_path, real):
    for name in ("s.sqlite", "s.gpkg"):
        linked_table(tmp_path / name, real)
    [in_table] = read_project(tmp_path, {"sites": {"path": "s.gpkg", "layer": "real"}}).errors
    [in_layer] = gis_errors(tmp_path, barriers={"path": "s.sqlite", "layer": "real"})
    assert all("only points to other files" in error.problem for error in (in_table, in_layer))
    assert gis_errors(tmp_path, barriers={"path": "s.sqlite", "layer": "own"}) == []


@pytest.mark.parametrize("others", [0, 150])
def test_a_pointer_in_a_zip_is_refused(tmp_path, real, others):
    vrt(tmp_path / "s.gpkg", real)
    with zipfile.ZipFile(tmp_path / "s.zip", "w") as archive:
        for number in range(others):
            archive.writestr(f"{number}.txt", "")
        archive.write(tmp_path / "s.gpkg", "inner/s.gpkg")
    assert "only points to other files" in gis_errors(tmp_path, barriers="s.zip")[0].problem
    found = read_project(tmp_path, {"sites": "s.zip"})
    assert (len(found.table), [error.file for error in found.errors]) == (0, ["s.zip"])


def test_a_mapinfo_index_of_other_tables_is_refused(tmp_path):
    POINTS.to_file(tmp_path / "real.tab", driver="MapInfo File")
    layer([shapely.box(-9, -9, 9, 9)], Table=["real.tab"]).to_file(tmp_path / "all.tab", driver="MapInfo File")
    with (tmp_path / "all.tab").open("a") as header:
        header.write('begin_metadata\n"\\IsSeamless" = "TRUE"\nend_metadata\n')
    assert list(pyogrio.read_dataframe(tmp_path / "all.tab")["site"]) == ["A"]
    assert gis_errors(tmp_path, barriers="real.tab") == []
    assert "only points to other files" in gis_errors(tmp_path, barriers="all.tab")[0].problem


@pytest.mark.parametrize("name", ["elevation", "land_cover"])
def test_a_raster_pointer_is_refused(tmp_path, name):
    (tmp_path / "dem.tif").write_text('<VRTDataset rasterXSize="1" rasterYSize="1"></VRTDataset>')
    [error] = gis_errors(tmp_path, **{name: {"path": "dem.tif", "constants": {"cover": "urban"}}})
    assert "only points to other files" in error.problem
