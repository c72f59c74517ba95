"""`salmostat design`, from river lines to a survey that `run` reads back, and on to the survey after it."""

import json
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import yaml
from support import make_project, result, run_project, salmostat

from salmostat.cli import next_survey
from salmostat.core.problems import Problems, SalmostatError
from salmostat.schema.config.model import Config

STRATA = ["=SUM(A1)", "../<b>Dùn & 'Eala'"]
DRAW = "resources/designs/2030"


def edit_config(root, inputs=(), **sections):
    path = root / "config/config.yaml"
    config = yaml.safe_load(path.read_text(encoding="utf-8")) | sections
    config["inputs"] |= dict(inputs)
    path.write_text(yaml.safe_dump(config), encoding="utf-8")


def design(root, *options):
    done = salmostat("design", root, *options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    """Two rivers of 40 km, each in its own stratum, whose lower halves have three times the benchmark.

    The table of catches is still empty, as `init` leaves it.
    """
    inputs = {"network": "resources/rivers.gpkg", "boundaries": {"stratum": "resources/strata.gpkg"}}
    settings = {"year": 2030, "sites": 12, "oversample": 4, "panels": [1, 2]}
    config = {"inputs": inputs, "design": settings, "capture": {"probability": 0.5}, "simulated": True}
    no_catches = pd.DataFrame(columns=["site", "date", "species", "count"])
    root = make_project(tmp_path_factory.mktemp("a design"), config, catches=no_catches)
    lines = [shapely.LineString([(x, y), (x, y - 20_000)]) for x in (310_000, 330_000) for y in (740_000, 720_000)]
    benchmarks = {"benchmark_salmon_fry": [0.1, 0.3] * 2, "benchmark_salmon_parr": [0.05, 0.15] * 2}
    gpd.GeoDataFrame(benchmarks, geometry=lines, crs=27700).to_file(root / inputs["network"])
    boxes = [shapely.box(x, 690_000, x + 20_000, 750_000) for x in (300_000, 320_000)]
    gpd.GeoDataFrame({"name": STRATA}, geometry=boxes, crs=27700).to_file(root / "resources/strata.gpkg")
    return root, design(root)


@pytest.fixture(scope="module")
def surveyed(drawn):
    """The crews miss each stratum's first site, take its first reserve, and catch 20 fry and 2 parr everywhere."""
    root = drawn[0]
    table = pd.read_csv(root / DRAW / "design_2030.csv")
    turn = table.groupby("stratum").cumcount()
    table["status"] = np.select([turn == 0, turn <= 12], ["not sampled", "sampled"], table["status"])
    table.to_csv(root / DRAW / "design_2030.csv", index=False)
    fish = pd.DataFrame({"species": "salmon", "lifestage": ["fry", "parr"], "pass": 1, "count": [20, 2]})
    catches = table.loc[table["status"] == "sampled", ["site"]].assign(date="2030-08-01", area=100).merge(fish, "cross")
    catches.to_csv(root / "resources/catches.csv", index=False)
    files = {"sites": "sites.csv", "design": "design_2030.csv", "strata": "strata_2030.csv"}
    edit_config(root, {name: f"{DRAW}/{file}" for name, file in files.items()} | {"catches": "resources/catches.csv"})
    run_project(root, "--only", "tables")
    return root


def test_crews_get_the_same_sites_in_every_file_with_names_as_typed(drawn):
    root, output = drawn
    layer = gpd.read_file(root / DRAW / "design.gpkg", layer="sites")
    listed = pd.read_csv(root / DRAW / "site_list.csv")
    assert set(layer["stratum"]) == set(STRATA)
    assert set(listed["stratum"]) == {f"'{STRATA[0]}", STRATA[1]}
    assert len(listed) == 2 * (6 + 12 + 4)
    np.testing.assert_allclose(layer.get_coordinates(), listed[["x", "y"]])
    assert listed["grid_ref"].tolist() == [
        f"NO {int(x) % 10**5:05} {int(y) % 10**5:05}" for x, y in layer[["x", "y"]].to_numpy()
    ]
    # 12 sites share a mass of 20 km × 1 and 20 km × 3.
    np.testing.assert_allclose(listed["weight"], np.where(listed["y"] > 720_000, 80 / 12, 80 / 36))

    points = gpd.read_file(root / DRAW / "waypoints_2031.gpx", layer="waypoints").set_index("name")
    assert list(points.index) == list(pd.read_csv(root / DRAW / "design_2031.csv")["site"])
    assert points.to_crs(27700).distance(layer.set_index("site").loc[points.index]).max() < 0.2
    assert {text.split(": ")[0] for text in points["desc"]} == set(STRATA)
    assert json.loads((root / DRAW / "draw.json").read_bytes())["seed"] == 1
    sheets = subprocess.run(["pdftotext", "-layout", root / DRAW / "maps.pdf", "-"], capture_output=True, check=True)
    pages = sheets.stdout.decode().split("\f")[:-1]
    lines = [" ".join(line.split()) for page in pages for line in page.splitlines()]
    assert len(pages) == 4 and f"{STRATA[1]}: sites for 2030" in lines
    for site in listed.itertuples():
        assert (
            sum(f"{site.draw_order} {site.site} {site.grid_ref} {site.planned_passes}" in line for line in lines) == 1
        )
    assert "The frame is the whole network, 80.0 km" in output
    assert "Drew 36 sites and 8 reserves (simulated)" in output
    assert not (root / DRAW / "planning.csv").exists()


def test_run_reads_the_design_back(surveyed):
    estimates = result(surveyed, "estimates").query("scale == 'stratum' and lifestage == 'fry'")
    assert sorted(estimates["name"]) == sorted(STRATA)
    np.testing.assert_allclose(estimates[["n", "mean", "benchmark"]].astype(float), [[12, 0.4, 0.2]] * 2)
    assert set(estimates["basis"]) == {"design"}
    np.testing.assert_allclose(result(surveyed, "site_weights").groupby("stratum")["weight"].sum(), 40)
    assert result(surveyed, "site_covariates")["snap_m"].max() < 0.01
    assert "error" not in set(result(surveyed, "problems")["severity"])


def test_the_replaced_sites_are_counted(surveyed):
    counts = result(surveyed, "design_outcomes").query("scale == 'national'")
    assert counts[["drawn", "reserves", "sampled", "missed", "replaced"]].to_numpy().tolist() == [[24, 2, 24, 2, 2]]


def test_an_earlier_draw_is_never_overwritten(surveyed):
    before = {path: path.read_bytes() for path in (surveyed / DRAW).iterdir()}
    done = salmostat("design", surveyed)
    assert done.returncode == 1
    assert "already been drawn" in done.stderr
    assert {path: path.read_bytes() for path in (surveyed / DRAW).iterdir()} == before


def test_the_next_survey_keeps_legacy_sites_and_forecasts_its_grades(surveyed):
    kept = list(result(surveyed, "site_weights")["site"][:3])
    edit_config(surveyed, design={"sites": 6, "legacy_sites": kept})
    preview = design(surveyed, "--preview")
    assert not (surveyed / "resources/designs/2031").exists()
    assert "already cover 2031" in preview
    assert "The chance of the right grade" in design(surveyed)

    folder = surveyed / "resources/designs/2031"
    assert set(kept) <= set(pd.read_csv(folder / "design_2031.csv").query("status == 'planned'")["site"])
    assert not set(kept) & set(pd.read_csv(folder / "sites.csv")["site"])
    planning = pd.read_csv(folder / "planning.csv")
    assert len(planning) == 2 * 3 * 6
    assert planning.groupby("lifestage")["right_grade"].max().to_dict() == {"fry": 1, "overall": 2, "parr": 3}
    assert set(planning["p_right_grade"]) == {1}


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"legacy_sites": ["nowhere"]}, "no position: nowhere"), ({"species": "samon"}, "Did you mean 'salmon'")],
)
def test_mistakes_in_the_settings_are_explained(surveyed, monkeypatch, settings, words):
    monkeypatch.setattr(next_survey, "launch", lambda *_: None)  # the tables are up to date
    config = Config.model_validate({"inputs": {"network": "n", "sites": "s"}, "design": settings})
    with pytest.raises(SalmostatError, match=words):
        next_survey.prepare(surveyed, config, 1, Problems())
