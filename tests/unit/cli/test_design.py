"""The parts of `salmostat design` that need no run."""

import xml.etree.ElementTree as ET

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from salmostat.cli import next_survey
from salmostat.cli.survey_files import gpx, site_list, vacant_folder
from salmostat.core.problems import Problems, SalmostatError
from salmostat.schema.config.model import Config

GPX = "{http://www.topografix.com/GPX/1/1}"


def test_a_project_with_no_rivers_is_told_what_to_add(tmp_path):
    with pytest.raises(SalmostatError, match="Add `network`"):
        next_survey.prepare(tmp_path, Config.model_validate({"inputs": {"catches": "c.csv"}}), 1, Problems())
    assert not vacant_folder(tmp_path, 2030).exists()


def test_waypoints_outside_britain_and_with_control_characters():
    frame = gpd.GeoDataFrame({"order": [2]}, geometry=[shapely.LineString([(0, 0), (1, 1)])], crs=32620)
    site = {"site": "a\x07]]>", "stratum": "<&>", "role": "main", "draw_order": 1, "planned_passes": 3}
    sites = site_list(pd.DataFrame([site | {"line": 0, "x": 500_000.0, "y": 0.0}]), frame)
    assert "grid_ref" not in sites
    point = ET.fromstring(gpx(sites, "Title")).find(f"{GPX}wpt")
    assert (float(point.get("lon")), float(point.get("lat"))) == (-63, 0)
    assert point.findtext(f"{GPX}name") == "a\ufffd]]>"
    assert point.findtext(f"{GPX}desc") == "<&>: main site, number 1, 3 passes"
