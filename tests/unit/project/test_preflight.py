import sqlite3
from contextlib import closing

import pytest
from support import make_project

from salmostat.core.problems import SalmostatError
from salmostat.project.preflight import preflight
from salmostat.project.sources import input_register
from salmostat.schema.config.load import load_config


def project_with(root, key, path, file=None):
    (root / (file or path)).parent.mkdir(parents=True, exist_ok=True)
    (root / (file or path)).touch()
    return load_config(make_project(root, {"inputs": {key: path}}))


@pytest.mark.parametrize(
    ("key", "path", "file"),
    [
        ("capture_model", "results/models/capture.json", None),
        ("capture_model", "resources/../results/outdated/models/capture.json", None),
        ("sites", "results/tables/site_cov*.csv", "results/tables/site_covariates.csv"),
        ("network", "results/layers.gpkg", None),
    ],
)
def test_an_input_that_a_run_would_replace_is_refused(tmp_path, key, path, file):
    with pytest.raises(SalmostatError, match=f"the input `{key}`, but it is among the results.*Copy it to resources"):
        preflight(project_with(tmp_path, key, path, file), tmp_path)


@pytest.mark.parametrize("path", ["results/mine.csv", "results/tables/mine.csv", "../other/results/tables/frame.csv"])
def test_a_file_that_no_run_touches_may_be_an_input_wherever_it_is(tmp_path, path):
    root = tmp_path / "project"
    config = project_with(root, "sites", path)
    preflight(config, root)
    assert [row["file"] for row in input_register(config, root)] == [path]


@pytest.mark.parametrize("key", ["sites", "network"])
def test_a_geopackage_is_refused_only_while_edits_wait_in_its_log(tmp_path, key):
    config = project_with(tmp_path, key, "resources/layer.gpkg")
    with closing(sqlite3.connect(tmp_path / "resources/layer.gpkg")) as gis:
        gis.execute("pragma journal_mode = wal")
        gis.execute("create table sites (site)")
        with pytest.raises(SalmostatError, match=r"resources/layer\.gpkg: The file is still open"):
            preflight(config, tmp_path)
        gis.execute("pragma wal_checkpoint(truncate)")
        preflight(config, tmp_path)
        assert [row["file"] for row in input_register(config, tmp_path)] == ["resources/layer.gpkg"]


def test_a_missing_file_of_custom_rules_is_named(tmp_path):
    config = load_config(make_project(tmp_path, {"custom_rules": "rules\\mine.smk"}, sites="site\nA\n"))
    with pytest.raises(SalmostatError, match=r"`custom_rules` names rules/mine\.smk, but there is no such file"):
        preflight(config, tmp_path)
