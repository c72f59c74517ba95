"""A rerun does exactly what changed. Each test changes a copy of one finished project, and sees which jobs work."""

import json
import os
import shutil

import geopandas as gpd
import pyproj
import pytest
import shapely
from small_survey import add_year, chemistry, edit, make_survey, other_checkout, snakemake, tables, worked
from support import result, run_project

GIS = {"check_gis", "network", "river_areas", "node_covariates", "frame", "site_covariates", "river_benchmarks"}


def update(root):
    return worked(run_project(root, "--only", "tables"))


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    settings = {"inputs": {"network": "resources/rivers.shp"}}
    root = make_survey(tmp_path_factory.mktemp("reruns"), settings, measurements=chemistry(2021))
    lines = [shapely.LineString([(x, 800_000), (x + 4000, 800_000)]) for x in (299_500, 303_500)]
    gpd.GeoDataFrame({"order": [2, 2]}, geometry=lines, crs=27700).to_file(root / "resources/rivers.shp")
    assert update(root) >= GIS | {"capture_model", "measurements"}
    return root


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "Rivière moved")


def test_a_moved_project_with_touched_files_runs_no_job(project):
    for file in [*project.glob("resources/*"), project / "config/config.yaml"]:
        file.touch()
    assert "Nothing to be done" in run_project(project, "--only", "tables").stdout
    assert "Nothing to be done" in snakemake(project, "tables").stderr


def test_an_edit_with_an_older_timestamp_is_noticed(project):
    before = result(project, "estimates").query("scale == 'national'")["mean"]
    edit(project / "resources/strata.csv", "2021,Upper,30", "2021,Upper,90")
    os.utime(project / "resources/strata.csv", (1e9, 1e9))
    ran = update(project)
    assert {"read_survey", "estimates"} <= ran
    assert not ran & {"samples", "capture_model", "site_densities", "site_covariates", "network"}
    assert (result(project, "estimates").query("scale == 'national'")["mean"] != before).sum() == 2


def test_a_file_saved_again_with_the_same_rows_is_only_read_again(project):
    before, catches = tables(project), project / "resources/catches_2021.csv"
    catches.write_bytes(catches.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n") + b"\r\n")
    assert worked(snakemake(project, "tables")) == {"read_catches", "read_survey", "read_environment", "provenance"}
    assert tables(project) == before
    assert not (project / "results/outdated").exists()
    assert "Nothing to be done" in snakemake(project, "tables").stderr


def test_a_changed_setting_reruns_only_what_reads_it(project):
    edit(project / "config/config.yaml", "simulated: true", "simulated: true\nsite_trends: {recent_years: 2}")
    assert update(project) == {"site_trends", "provenance"}


def test_a_setting_is_noticed_while_another_input_is_being_checked(project):
    edit(project / "config/config.yaml", "formula: lifestage", "formula: lifestage + pass")
    chemistry(2021, 2022).to_csv(project / "resources/measurements.csv", index=False)
    assert "capture_model" in update(project)
    assert result(project, "capture_fit")["parameters"].item() == 3


def test_a_changed_sidecar_of_a_shapefile_is_noticed(project):
    # The same grid, but with its false origin a kilometre further east, which moves the river west.
    wkt = pyproj.CRS("+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=401000 +y_0=-100000 +ellps=airy").to_wkt()
    before = result(project, "site_covariates")["edge"].tolist()
    (project / "resources/rivers.prj").write_text(pyproj.CRS(wkt).to_wkt("WKT1_ESRI"), encoding="utf-8")
    ran = update(project)
    assert {"network", "site_covariates"} <= ran
    assert "read_catches" not in ran
    assert result(project, "site_covariates")["edge"].tolist() != before


def test_new_chemistry_refits_no_capture_model(project):
    chemistry(2021, 2022).to_csv(project / "resources/measurements.csv", index=False)
    expected = {"read_environment", "check_inputs", "measurements", "measurement_estimates", "problems", "provenance"}
    assert update(project) == expected
    assert set(result(project, "measurement_estimates")["year"]) == {2021, 2022}


def test_a_new_year_of_catches_redoes_no_work_on_the_network(project):
    add_year(project, 2023)
    ran = update(project)
    assert {"read_catches", "capture_model", "estimates"} <= ran
    assert not ran & {"check_gis", "network", "river_areas", "node_covariates", "frame", "measurements"}
    assert set(result(project, "estimates")["year"]) == {2021, 2022, 2023}


def test_an_edited_module_reruns_the_jobs_that_use_its_package_and_no_others(project, tmp_path, monkeypatch):
    code = other_checkout(tmp_path, monkeypatch)
    before = result(project, "site_densities")
    edit(code / "src/salmostat/populations/saturation.py", "\nimport ", "\n# A comment changes no result.\nimport ")
    edit(code / "src/salmostat/report/draw/maps.py", "\nimport ", "\n# Nor does this.\nimport ")
    assert update(project) == {"site_densities", "site_trends", "provenance"}
    edit(code / "src/salmostat/capture/limits.py", "TAIL = 0.05", "TAIL = 0.01")
    assert not update(project) & {"network", "river_areas", "node_covariates", "frame", "measurements"}
    assert result(project, "site_densities")["upper"].sum() > before["upper"].sum()


def test_removed_inputs_leave_nothing_behind(project):
    (project / "results/tables/my notes.txt").write_text("mine", encoding="utf-8")
    config = "simulated: true\ninputs: {sites: resources/sites.csv, measurements: resources/measurements.csv}"
    (project / "config/config.yaml").write_text(config, encoding="utf-8")
    update(project)
    files = [path for path in (project / "results").rglob("*") if path.is_file()]
    left = {path.relative_to(project).as_posix() for path in files if path.parent.name not in ("logs", "jobs")}
    made = set(json.loads((project / "results/manifest.json").read_bytes())["results"])
    assert left == made | {"results/manifest.json", "results/tables/my notes.txt"}
    assert not [path for path in left if any(word in path for word in ("capture", "catches", "network", "grades"))]


def test_a_project_that_lost_its_hidden_folder_still_notices_an_edit(project):
    shutil.rmtree(project / ".snakemake")
    edit(project / "resources/strata.csv", "2021,Upper,30", "2021,Upper,90")
    ran = worked(snakemake(project, "tables"))
    assert "estimates" in ran
    assert not ran & {"capture_model", "network"}


def test_a_result_that_was_edited_or_deleted_is_made_again(project):
    before = tables(project)
    edit(project / "results/tables/removal_estimates.csv", "zippin", "by eye")
    (project / "results/tables/sac_condition.csv").unlink()
    assert update(project) == {"removal", "sac_condition"}
    assert tables(project) == before


def test_a_forced_job_does_its_work(project):
    assert worked(snakemake(project, "tables", "--forcerun", "removal")) == {"removal"}


def test_the_manifest_traces_each_table_to_its_rule_and_inputs(finished):
    manifest = json.loads((finished / "results/manifest.json").read_bytes())
    assert {row["file"] for row in manifest["inputs"]} == {f"resources/{f.name}" for f in finished.glob("resources/*")}
    assert manifest["config"]["capture"]["formula"] == "lifestage"
    assert manifest["software"]["libraries"]["shapely"] == shapely.__version__
    network, grades = (manifest["results"][f"results/tables/{name}.csv"] for name in ("network", "grades"))
    assert (network["rule"], network["inputs"]) == ("network", ["network"])
    assert (grades["rule"], grades["inputs"]) == ("estimates", ["catches", "design", "network", "sites", "strata"])
    assert {"capture", "survey"} <= set(grades["settings"])
