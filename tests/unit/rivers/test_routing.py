import numpy as np
import pytest
from river_support import CRS, build, by_edge, config_of, points, settings, surface, write_raster

from salmostat.core.problems import Problems, SalmostatError
from salmostat.inputs.gis.surfaces import read_terrain
from salmostat.rivers.faults import Faults
from salmostat.rivers.network import network_from_terrain
from salmostat.rivers.sites import site_covariates

# Water crosses the slopes on the cells' diagonal, so a wedge on each side joins the river further down.
ABOVE_3_KM = 4.04 * 3 - 2 * 1.25


def valley(x, y):
    """One valley 4 km wide and 6 km long, with steep sides, running south into a sea that is stored as -2 m."""
    return np.where(y < 0, -2, 1 + 0.004 * y + 0.1 * np.abs(x))


def terrain_of(folder, height=valley, cell=(40, 25), box=(-2020, -1000, 2020, 6000)):
    dem = write_raster(folder / "dem.tif", *surface(height, box, cell), nodata=-9999)
    return read_terrain(config_of(elevation=dem), folder, Problems())


def test_a_valley_has_one_river_that_ends_at_the_shore(tmp_path):
    network = network_from_terrain(terrain_of(tmp_path), settings(), Faults(), CRS)
    site = site_covariates(points([(20, 3000)]), network, None, settings(), Problems()).iloc[0]
    assert len(network) == 1
    assert site["uca"] == pytest.approx(ABOVE_3_KM, rel=0.06)
    assert site["distance_to_sea"] == pytest.approx(3, abs=0.03)


def test_a_hollow_below_sea_level_and_a_hole_in_the_data_swallow_no_river(tmp_path):
    def pitted(x, y):
        return np.select([np.hypot(x, y - 3000) < 100, np.hypot(x, y - 2000) < 60], [-5, -9999], valley(x, y))

    plain, rough = (
        network_from_terrain(terrain_of(tmp_path, shape), settings(), Faults(), CRS) for shape in (valley, pitted)
    )
    assert (rough["distance_to_sea"] == 0).sum() == 1
    assert rough["uca"].max() == pytest.approx(plain["uca"].max(), rel=0.01)


def test_derived_catchments_add_up_at_every_confluence(tmp_path):
    rough = terrain_of(tmp_path, lambda x, y: valley(x, y) + (y > 0) * np.abs(x) * np.sin(y / 200) ** 2 / 20)
    network = network_from_terrain(rough, settings(min_catchment_km2=0.2), Faults(), CRS)
    arriving = network["from_node"].map(network.groupby("to_node")["uca"].sum())
    assert network["order"].max() > 1
    assert list(network["uca_upstream"][arriving.notna()]) == pytest.approx(list(arriving.dropna()))
    assert (network["uca"] >= network["uca_upstream"]).all() and network["uca_upstream"].min() >= 0.2


def test_a_derived_river_that_leaves_the_map_inland_is_reported(tmp_path):
    faults = Faults()
    network_from_terrain(terrain_of(tmp_path, lambda x, y: 300 + valley(x, y + 1000)), settings(), faults, CRS)
    assert set(faults.to_frame(CRS)["fault"]) == {"inland_outlet", "terrain_edge"}


def test_a_line_drawn_beside_its_valley_still_takes_its_water(tmp_path):
    terrain, areas = terrain_of(tmp_path), []
    for east in (0, 80):
        courses = {"upper": [(east, 5500), (east, 3000)], "lower": [(east, 3000), (east, 10)]}
        network, faults = build(courses, terrain, local_area=np.nan)
        areas.append(by_edge(network, "uca"))
        assert "terrain_edge" in faults  # the valley's sides still climb where the raster ends
    assert areas[0]["upper"] == pytest.approx(ABOVE_3_KM, rel=0.06)
    assert areas[1] == pytest.approx(areas[0], rel=0.06)


def test_a_line_off_the_terrain_has_no_catchment(tmp_path):
    courses = {"upper": [(0, 5500), (0, 10)], "away": [(9000, 5000), (9000, 0)]}
    network, faults = build(courses, terrain_of(tmp_path), local_area=np.nan)
    assert (list(network["uca"].isna()), faults["off_terrain"]) == ([False, True], ["away"])
    assert (
        build({"away": [(90_000, 5000), (90_000, 0)]}, terrain_of(tmp_path), local_area=np.nan)[0]["uca"].isna().all()
    )


def test_terrain_too_small_for_a_river_says_which_setting_to_change(tmp_path):
    with pytest.raises(SalmostatError, match="min_catchment_km2"):
        network_from_terrain(terrain_of(tmp_path), settings(min_catchment_km2=500), Faults(), CRS)
