"""The river stages as a whole run, with a fitted benchmark, and their chapters."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely
from river_support import TREE, config_of, layer, lines_of, points, settings, surface, write_raster
from support import make_project, result, run_project

from salmostat.core.problems import Problems
from salmostat.inputs.gis.surfaces import read_terrain
from salmostat.report import drafts, proof
from salmostat.report.blocks.document import Caution, Figure, Finding
from salmostat.report.chapters.rivers import frame, network
from salmostat.rivers.covariates import node_covariates

CONFIG = {
    "inputs": {
        "network": "resources/rivers.gpkg",
        "elevation": "resources/dem.tif",
        "boundaries": {"stratum": "resources/strata.gpkg"},
    },
    "network": {"jobs": 2},
    "frame": {"orders": [2, 3], "surveys": {2030: {"orders": [1, 2]}}},
    "capture": {"probability": 0.5},
    "benchmark": {"formula": "uca", "max_uca": 50},
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root, rng = tmp_path_factory.mktemp("rivers"), np.random.default_rng(1)
    places = [(x, y) for x in (-1000, 1000) for y in range(2050, 4000, 100)] + [(0, y) for y in range(50, 2000, 100)]
    sites = points([*places, (700, 700)])[["site", "x", "y"]]
    catches = sites[["site"]].assign(date="2021-08-01", species="salmon", lifestage="fry", area=100, **{"pass": 1})
    catches["count"] = rng.poisson(60 - sites["y"] % 10_000 / 100)
    make_project(root, CONFIG, sites=sites, catches=catches)
    lines_of(TREE | {"a": TREE["a"][::-1]}, local_area=10.0).to_file(root / "resources/rivers.gpkg")
    boxes = [shapely.box(-3000, -9, -400, 5000), shapely.box(-400, -9, 3000, 5000)]
    layer(boxes, name=["West", "East"]).to_crs(4326).to_file(root / "resources/strata.gpkg")
    write_raster(root / "resources/dem.tif", *surface(lambda x, y: y / 20))
    run_project(root, "--only", "tables")
    return root


def test_the_estimates_use_the_networks_capped_benchmark(project):
    edges = result(project, "edge_benchmarks").set_index("edge")["benchmark"]
    sites = result(project, "site_densities").merge(result(project, "site_covariates")[["site", "edge"]])
    # The whole stem drains more than the cap, so its nodes and its sites share one benchmark.
    assert list(sites.loc[sites["edge"] == "stem", "benchmark"]) == pytest.approx([edges["stem"]] * 20)
    national = result(project, "estimates").query("scale == 'national'")
    assert list(national["benchmark"]) == pytest.approx([edges[["ab", "cd", "stem"]].mean()])


def test_split_jobs_give_the_nodes_of_one_job(project):
    terrain = read_terrain(config_of(elevation="resources/dem.tif"), project, Problems())
    whole = node_covariates(proof.project_results(project)["network"], None, settings(), terrain, None)
    pd.testing.assert_frame_equal(result(project, "node_covariates")[whole.columns], whole, check_exact=True)


def test_the_manifest_records_the_datum_shift(project):
    [shift] = json.loads((project / "results/manifest.json").read_bytes())["datum_shifts"]
    assert (shift["file"], shift["from"]) == ("resources/strata.gpkg", "WGS 84")
    assert "OSGB36 to WGS 84" in shift["operation"]


def test_a_future_survey_has_its_frame(project):
    assert result(project, "frame").groupby("year")["length_km"].sum().to_dict() == pytest.approx({2030: 8})


def test_the_chapters_say_what_was_found(project, tmp_path):
    results = proof.project_results(project)
    blocks = [*network.write(results), *frame.write(results)]
    drafts.draft(blocks, "rivers", tmp_path, False)
    text = " ".join(block.text for block in blocks if isinstance(block, Finding | Caution))
    for words in ("10 km of river in 7 lines", "mended in 1 place", "60 of 61 sites", "holds 8 km", "fitted here"):
        assert words in text
    assert [fault for block in blocks if isinstance(block, Figure) for fault in proof.label_faults(block.drawing)] == []
