import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from river_support import CRS, TREE, config_of, layer, lines_of, points, surface, write_raster

from salmostat.core.problems import Problems
from salmostat.inputs.checks.gis import check_gis
from salmostat.inputs.gis.layers import read_barriers, read_boundaries, read_network

LINES = lines_of(TREE, local_area=1.0)


def checked(folder, tables=None, **inputs):
    problems = Problems()
    check_gis(config_of(**inputs), folder, tables or {}, problems)
    return list(problems)


def only_error(folder, **inputs):
    [problem] = checked(folder, **inputs)
    assert problem.severity == "error"
    return str(problem)


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("r.gpkg", CRS),
        ("r.shp", 32630),
        ("r.geojson", 4326),
        ("r.fgb", 3857),
        ("r.gml", 4326),
        ("r.shp.zip", CRS),
        ("r.parquet", 4326),
        ("r.gdb", CRS),
    ],
)
def test_any_format_and_crs_gives_the_same_lines(tmp_path, name, crs):
    folder = tmp_path / "Abhainn Mhòr"
    folder.mkdir()
    saved = LINES.set_geometry(LINES.force_3d(5)).to_crs(crs).rename(columns={"edge": "ID", "local_area": "LOCAL_AREA"})
    saved.to_parquet(folder / name) if name.endswith("parquet") else saved.to_file(folder / name)
    problems = Problems()
    lines = read_network(config_of(network={"path": name, "columns": {"edge": "id"}}), folder, problems)
    lines = lines.set_index("edge").loc[LINES["edge"]]
    assert shapely.hausdorff_distance(lines.geometry.array, LINES.geometry.array).max() < 0.01
    assert (list(lines["local_area"]), list(problems)) == ([1] * 7, [])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_without_its_encoding_file_keeps_its_accents(tmp_path, encoding):
    layer([shapely.box(0, 0, 9, 9)], name=["Abhainn Mhòr"]).to_file(tmp_path / "areas.shp", encoding=encoding)
    (tmp_path / "areas.cpg").unlink()
    assert list(read_boundaries(config_of(boundaries={"sac": "areas.shp"}), tmp_path, Problems())["name"]) == [
        "Abhainn Mhòr"
    ]


def test_columns_are_mapped_recoded_and_filtered(tmp_path):
    form = ["river"] * 5 + ["canal", "still"]
    LINES.assign(code=np.arange(7.0), form=form, FRY=0.2).to_file(tmp_path / "r.gpkg")
    columns = {"edge": "code", "lake": "form", "benchmark_salmon_fry": "FRY"}
    source = {
        "path": "r.gpkg",
        "columns": columns,
        "values": {"lake": {"still": "yes"}},
        "keep": {"form": ["River", "still"]},
    }
    lines = read_network(config_of(network=source), tmp_path, Problems())
    assert list(lines["edge"]) == list("012346")
    assert (list(lines["lake"]), set(lines["benchmark_salmon_fry"])) == ([False] * 5 + [True], {0.2})


def test_barriers_may_be_a_table_with_grid_references(tmp_path):
    (tmp_path / "b.csv").write_text(
        "name,grid_ref,passable\nDam,NO 0000 0050,No\nWeir,NO 0000 0100,yes\nFall,NO 0000 0150,partly\n"
    )
    problems = Problems()
    barriers = read_barriers(config_of(barriers="b.csv"), tmp_path, problems)
    assert barriers.set_index("name")["passable"].to_dict() == {"Dam": False, "Weir": True}
    assert list(barriers.loc[0, ["x", "y"]]) == pytest.approx([300_000, 700_500], abs=10)
    assert [(problem.line, problem.column) for problem in problems.errors] == [(4, "passable")]


def test_every_fault_is_listed_at_once(tmp_path):
    lines = lines_of(
        TREE | {"a": TREE["a"][::-1], "blank": None},
        local_area=[1, -2, 1, 1, 1, 1, 1, 1],
        order=[1, 1, 2.5, 1, 1, 2, 3, 1],
    )
    lines.to_file(tmp_path / "r.gpkg")
    layer([shapely.box(0, 0, 9, 9)], title=["A"]).to_file(tmp_path / "areas.gpkg")
    inputs = {"network": "r.gpkg", "lakes": "r.gpkg", "elevation": "none.tif", "boundaries": {"region": "areas.gpkg"}}
    found = checked(tmp_path, {"sites": points([(900, 500)])}, **inputs)
    text = "\n".join(map(str, found))
    assert {(2, "local_area"), (3, "order"), (8, "")} <= {(problem.line, problem.column) for problem in found}
    for words in (
        "no such file",
        "polygons are needed",
        "the headers are 'title'",
        "against the flow",
        "900 m from the nearest",
    ):
        assert words in text


def test_a_missing_or_false_crs_is_named(tmp_path):
    LINES.to_file(tmp_path / "metres.shp")
    LINES.to_crs(4326).to_file(tmp_path / "degrees.shp")
    LINES.set_crs(4326, allow_override=True).to_file(tmp_path / "false.gpkg")
    for path in tmp_path.glob("*.prj"):
        path.unlink()
    assert [problem.problem for problem in checked(tmp_path, network="metres.shp")] == ["The file names no CRS."]
    assert "look like degrees" in only_error(tmp_path, network="degrees.shp")
    assert "not longitude and latitude" in only_error(tmp_path, network="false.gpkg")
    assert checked(tmp_path, network={"path": "degrees.shp", "crs": "EPSG:4326"}) == []


def test_an_unclear_layer_or_column_lists_the_choices(tmp_path):
    for name in ("rivers", "canals"):
        LINES.to_file(tmp_path / "r.gpkg", layer=name)
    assert "rivers, canals" in only_error(tmp_path, network="r.gpkg")
    assert "local_area" in only_error(
        tmp_path, network={"path": "r.gpkg", "layer": "rivers", "columns": {"uca": "local_are"}}
    )
    assert "cannot be called" in only_error(tmp_path, boundaries={"order": "r.gpkg"})


def test_only_local_data_files_are_read(tmp_path):
    LINES.to_file(tmp_path / "r.gpkg")
    target = f"<SrcDataSource>{tmp_path / 'r.gpkg'}</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="r">{target}</OGRVRTLayer></OGRVRTDataSource>'
    (tmp_path / "r.vrt").write_text(pointer)
    assert "only points to other files" in only_error(tmp_path, network="r.vrt")
    assert "Only local files" in only_error(tmp_path, network=(tmp_path / "r.gpkg").as_uri())


@pytest.mark.parametrize(("side", "words"), [(30_000, "900,000,000 cells at once"), (300_000, "90,000,000,000 cells")])
def test_a_raster_past_the_limit_is_refused_from_its_header(tmp_path, side, words):
    shape = {
        "width": side,
        "height": side,
        "count": 1,
        "dtype": "int16",
        "tiled": True,
        "blockxsize": 2048,
        "blockysize": 2048,
    }
    rasterio.open(
        tmp_path / "huge.tif", "w", crs=CRS, transform=Affine(1, 0, 0, 0, -1, 9e5), sparse_ok=True, **shape
    ).close()
    assert words in only_error(tmp_path, elevation="huge.tif")


def test_rasters_that_would_be_misread_are_refused(tmp_path):
    LINES.to_file(tmp_path / "r.gpkg")
    write_raster(tmp_path / "cm.tif", *surface(lambda x, y: 20_000 + y))
    write_raster(tmp_path / "cm2.tif", *surface(lambda x, y: y, cell=(30, 30)))
    assert "cannot be metres" in only_error(tmp_path, network="r.gpkg", elevation="cm.tif")
    assert "do not line up" in only_error(tmp_path, elevation="cm*.tif")
    assert "what the raster's codes mean" in only_error(tmp_path, network="r.gpkg", land_cover="cm.tif")
    cover = {"path": "cm.tif", "values": {"cover": {"1": "connifer"}}}
    assert "Did you mean 'conifer'" in only_error(tmp_path, network="r.gpkg", land_cover=cover)


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from(["r.shp", "r.dbf", "r.shx", "r.prj", "r.geojson", "r.gpkg", "dem.tif"]), st.integers(0, 2**32))
def test_no_damaged_file_ends_in_a_traceback(tmp_path, name, seed):
    rng, folder = np.random.default_rng(seed), tmp_path / f"{name}{seed}"
    folder.mkdir(exist_ok=True)
    network = name if name.endswith(("json", "gpkg")) else "r.shp"
    LINES.to_file(folder / network)
    write_raster(folder / "dem.tif", *surface(lambda x, y: y / 20), compress="deflate")
    content = bytearray((folder / name).read_bytes())
    for place in rng.integers(len(content), size=8):
        content[place] = rng.integers(256)
    (folder / name).write_bytes(content[: rng.integers(len(content))] if seed % 2 else content)
    assert all(problem.file and problem.action for problem in checked(folder, network=network, elevation="dem.tif"))
