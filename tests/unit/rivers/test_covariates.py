import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine
from pyproj import Transformer
from river_support import CRS, ORIGIN, TREE, build, config_of, layer, points, settings, surface, write_raster

from salmostat.core.problems import Problems
from salmostat.inputs.gis.surfaces import read_land_cover, read_terrain
from salmostat.rivers.areas import neighbours_of
from salmostat.rivers.covariates import node_covariates
from salmostat.rivers.grid import heights
from salmostat.rivers.sites import site_covariates

CODES = {"cover": {"1": "conifer", "2": "deciduous", "3": "mixed", "4": "urban"}}
NETWORK = build(TREE)[0]


def measure(xy, folder=None, network=NETWORK, boundaries=None, problems=None, given=None, **inputs):
    reading = (config_of(**inputs), folder, Problems())
    sites = xy if isinstance(xy, pd.DataFrame) else points(xy, **(given or {}))
    problems = Problems() if problems is None else problems
    return site_covariates(
        sites, network, boundaries, settings(), problems, read_terrain(*reading), read_land_cover(*reading)
    )


def plane(x, y):
    return 100 + 0.01 * x + 0.03 * y


def test_a_site_takes_its_place_along_its_edge():
    site = measure([(30, 500)]).iloc[0]
    assert (site["edge"], site["order"], site["snap_status"]) == ("stem", 3, "snapped")
    assert list(site[["snap_m", "distance_to_sea", "uca"]]) == pytest.approx([30, 0.5, 6.75])


@pytest.mark.parametrize("cell", [(50, 50), (20, 70)])
def test_altitude_and_gradient_on_a_plane_stored_in_scaled_integers(tmp_path, cell):
    values, transform = surface(plane, cell=cell)
    dem = write_raster(
        tmp_path / "dem.tif", np.round((values - 50) * 100).astype("int16"), transform, scale=0.01, offset=50
    )
    found = measure([(10, 333), (-1000, 3700), (-1000, 4000)], tmp_path, elevation=dem)
    assert list(found["altitude"]) == pytest.approx([plane(0, 333), plane(-1000, 3700), plane(-1000, 4000)], abs=0.01)
    assert list(found["gradient"]) == pytest.approx([3, 3, 3], abs=0.01)


def test_gradient_follows_the_higher_order_at_a_fork(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", *surface(plane))
    # The western branch has the larger catchment, but without `b` the eastern has the higher order.
    network = build({name: TREE[name] for name in TREE if name != "b"}, local_area=[50, 1, 1, 1, 1, 1])[0]
    found = measure([(0, 1600)], tmp_path, network, elevation=dem)
    assert found["gradient"][0] == pytest.approx((plane(600, 2000) - plane(0, 1600)) / 10)


def test_terrain_in_degrees_in_tiles_or_with_holes(tmp_path):
    longitude, latitude = np.meshgrid(-3.7 + 0.001 * (np.arange(200) + 0.5), 56.25 - 0.0005 * (np.arange(200) + 0.5))
    x, y = Transformer.from_crs(4326, CRS, always_xy=True).transform(longitude, latitude)
    values, transform = plane(x - ORIGIN[0], y - ORIGIN[1]), Affine(0.001, 0, -3.7, 0, -0.0005, 56.25)
    write_raster(tmp_path / "tile1.tif", values[:, :87], transform, "EPSG:4326")
    write_raster(tmp_path / "tile2.tif", values[:, 87:], transform @ Affine.translation(87, 0), "EPSG:4326")
    across = np.column_stack([np.linspace(-2000, 2000, 400), np.full(400, 1000)])
    terrain = read_terrain(config_of(elevation="tile*.tif"), tmp_path, Problems())
    assert heights(terrain, across + ORIGIN) == pytest.approx(plane(*across.T), abs=0.01)

    holed = write_raster(tmp_path / "holed.tif", *surface(lambda x, y: np.where(y < 600, -1, 40)), nodata=-1)
    problems = Problems()
    found = measure([(0, 590), (0, 610)], tmp_path, problems=problems, elevation=holed)
    assert list(found["altitude"]) == pytest.approx([np.nan, 40], nan_ok=True)
    assert [problem.line for problem in problems] == [2]


# The strip of a site at (0, 500) runs from -25 to 25 in x, and from 500 to 600 in y.
def patchwork(x, y):
    return np.select([x < -10, y > 560, y > 540], [1, 4, 3], 9)


PATCHWORK = {"conifer": 30, "deciduous": 0, "mixed": 14, "urban": 28}


def test_land_cover_is_exact_on_oblong_cells(tmp_path):
    raster = write_raster(tmp_path / "cover.tif", *surface(patchwork, (-100, 400, 100, 700), (10, 20)))
    found = measure([(0, 500)], tmp_path, land_cover={"path": raster, "values": CODES})
    assert dict(found.loc[0, list(PATCHWORK)]) == pytest.approx(PATCHWORK)


def test_land_cover_is_exact_in_another_crs(tmp_path):
    # The same projection, in feet and from another origin.
    crs = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=0 +y_0=0 +ellps=airy +units=ft"
    values, transform = surface(patchwork, (-100, 400, 100, 700), (10, 20))
    transform = Affine.scale(1 / 0.3048) @ Affine.translation(-400_000, 100_000) @ transform
    raster = write_raster(tmp_path / "cover.tif", values, transform, crs)
    found = measure([(0, 500)], tmp_path, land_cover={"path": raster, "values": CODES})
    assert dict(found.loc[0, list(PATCHWORK)]) == pytest.approx(PATCHWORK, abs=1e-4)


def test_cells_without_data_are_not_open_land(tmp_path):
    cells = surface(lambda x, y: np.select([y > 580, x < 0], [0, 1], 9), (-100, 400, 100, 700), (10, 20))
    cover = {"path": write_raster(tmp_path / "cover.tif", *cells, nodata=0), "values": CODES}
    found = measure([(0, 500), (0, 560), (0, 1500)], tmp_path, land_cover=cover)
    assert list(found["conifer"]) == pytest.approx([50, np.nan, np.nan], nan_ok=True)


def test_overlapping_polygons_count_once_and_lie_over_a_raster(tmp_path):
    boxes = [shapely.box(-90, 560, 90, 900), shapely.box(-90, 580, 90, 700), shapely.Point(0, 520).buffer(10, 256)]
    layer(boxes).to_file(tmp_path / "towns.gpkg")
    towns = {"path": "towns.gpkg", "constants": {"cover": "urban"}}
    found = measure([(0, 500), (0, 0), (0, 700)], tmp_path, land_cover=towns)
    assert list(found["urban"]) == pytest.approx([40 + 2 * np.pi, 0, 100], abs=1e-3)
    assert found["conifer"].isna().all()  # nothing says where the woods are

    woods = {"path": write_raster(tmp_path / "woods.tif", *surface(lambda x, y: 1 + (x > 0))), "values": CODES}
    found = measure([(0, 500)], tmp_path, land_cover=[woods, towns])
    assert list(found.loc[0, ["conifer", "deciduous"]]) == pytest.approx([30 - np.pi] * 2, abs=1e-3)


def test_a_value_given_with_the_site_wins():
    problems = Problems()
    found = measure([(0, 500), (0, 1000)], problems=problems, given={"uca": [99, None], "order": [None, 2]})
    assert (list(found["uca"]), list(found["order"])) == ([99, 6.5], [3, 2])
    assert [(problem.line, problem.column) for problem in problems] == [(3, "order")]


def test_doubtful_distant_and_unplaced_sites_are_flagged():
    problems = Problems()
    found = measure([(-970, 2980), (0, 2000), (450, 1000), (np.nan, np.nan), (5, 900)], problems=problems)
    assert list(found["snap_status"]) == ["doubtful", "doubtful", "distant", "no_coordinates", "snapped"]
    assert (found["edge"][1], found["snap_m"][2]) == ("stem", 450)
    assert found.loc[2:3, ["edge", "order", "uca"]].isna().all(axis=None)
    assert {problem.line: problem.severity for problem in problems} == {2: "note", 3: "note", 4: "warning", 5: "note"}


def reprojected(crs):
    return lambda x, y: Transformer.from_crs(CRS, crs, always_xy=True).transform(x, y)


@pytest.mark.parametrize("rows", [slice(None), slice(0, 1)])
@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda x, y: (y, x), "x and y are swapped"),
        (reprojected(4326), "degrees"),
        (reprojected(32630), "UTM zone 30N"),
        (reprojected(3857), "EPSG:3857"),
        (lambda x, y: (x / 1000, y / 1000), "kilometres"),
    ],
)
def test_misread_coordinates_are_named_and_not_snapped(mistake, cause, rows):
    sites, problems = points([(5, 200 * step) for step in range(1, 8)]), Problems()
    wrong = sites.index[rows]
    sites.loc[wrong, ["x", "y"]] = np.column_stack(mistake(sites["x"][wrong], sites["y"][wrong]))
    found = measure(sites, problems=problems)
    assert list(found.index[found["edge"].isna()]) == list(wrong)
    assert [cause in problem.problem for problem in problems] == [True] * len(wrong)


def test_swapped_sites_that_land_on_a_river_by_chance_are_not_trusted():
    offset = ORIGIN[1] - ORIGIN[0]  # the network lies across the line x = y, so its mirror image overlaps it
    network = build({str(x): [(offset + x, 9000), (offset + x, 0)] for x in range(0, 9000, 700)})[0]
    sites = points([(offset + 700 * step + 3, 530 * step + 90) for step in range(12)])
    found = measure(sites.assign(x=sites["y"], y=sites["x"]), network=network)
    assert (found["snap_m"] < 200).sum() > 3
    assert set(found["snap_status"]) == {"misread"}


def test_areas_hold_sites_with_or_without_a_network():
    shapes = [shapely.box(-5, 0, 5, 900), shapely.box(-3000, 100, 3000, 5000)]
    boundaries = layer(shapes, scale=["sac", "hydrometric_area"], name=["Narrow", "12"])
    found = measure([(40, 50), (40, 1500)], boundaries=boundaries)
    assert (list(found["sac"].fillna("")), list(found["hydrometric_area"])) == (["Narrow", ""], ["12", "12"])
    found = measure([(40, 50), (0, 500), (np.nan, np.nan)], network=None, boundaries=boundaries)
    assert list(found["sac"].fillna("")) == ["", "Narrow", ""]


def test_neighbours_touch_and_an_island_takes_the_nearest():
    boxes = [shapely.box(x, 0, x + 997, 1000) for x in (0, 1000, 2000, 9000)]
    problems = Problems()
    pairs = neighbours_of(layer(boxes, name=list("ABCD")), problems)
    assert list(pairs["name"] + pairs["neighbour"]) == ["AB", "BA", "BC", "CB", "CD", "DC"]
    assert ["D touches no other" in problem.problem for problem in problems] == [True]


def test_nodes_are_the_same_however_the_work_is_split(tmp_path):
    rng = np.random.default_rng(1)
    courses = {f"{name}{x}": [(x + a, b) for a, b in TREE[name]] for name in TREE for x in range(0, 70_000, 7000)}
    box = (-3000, -1000, 70_000, 5000)
    dem = write_raster(tmp_path / "dem.tif", *surface(lambda x, y: plane(x, y) + rng.random(x.shape), box, (70, 90)))
    cover = write_raster(tmp_path / "cover.tif", *surface(lambda x, y: rng.integers(1, 7, x.shape), box, (70, 90)))
    reading = (config_of(elevation=dem, land_cover={"path": cover, "values": CODES}), tmp_path, Problems())
    network, surfaces = build(courses)[0], (read_terrain(*reading), read_land_cover(*reading))
    whole = node_covariates(network, None, settings(), *surfaces)
    assert len(whole) == 80 and whole.notna().all(axis=None)
    for jobs in (3, 9):
        parts = [node_covariates(network, None, settings(jobs=jobs), *surfaces, part) for part in range(jobs)]
        assert max(map(len, parts)) < 50
        pd.testing.assert_frame_equal(pd.concat(parts).sort_values("node", ignore_index=True), whole, check_exact=True)
