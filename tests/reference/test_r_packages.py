"""Whole runs against the results of R's ef, mgcv and spsurvey."""

import json
import os
import shlex
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from support import CHECKOUT, SHARED, needs_shared, run_project

import salmostat

pytestmark = pytest.mark.slow
SURVEY = CHECKOUT / "tests/data/survey"


@needs_shared
@pytest.mark.parametrize("case", ["ef-example", "brook-trout", "nrsa", "survey-national", "removal", "wye", "ferox"])
def test_shared_reference_case(case):
    environment = os.environ | {"SALMOSTAT": shlex.join([sys.executable, "-m", "salmostat"])}
    command = [sys.executable, SHARED / "check-reference", case]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    assert done.returncode == 0, done.stdout


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    root = shutil.copytree(SURVEY, tmp_path_factory.mktemp("reference") / "survey")
    assert salmostat.run(root, only="tables") == root / "results/tables"
    return root


@pytest.mark.parametrize("name", ["capture_fit", "site_densities", "estimates", "grades"])
def test_the_simulated_survey_matches_r(survey, name):
    rule = json.loads((SURVEY / "check.json").read_text())["tables"][name]
    expected = pd.read_csv(SURVEY / "expected" / f"{name}.csv", dtype={"name": str})
    found = pd.read_csv(survey / "results/tables" / f"{name}.csv", dtype={"name": str})
    if rule["keys"]:
        found = expected[rule["keys"]].merge(found, how="left", validate="1:1")
    for column in expected.columns.difference(rule["keys"]):
        known = expected[column].notna()
        tolerance = {"rel": rule.get("columns", {}).get(column, rule["rtol"]), "abs": rule.get("atol", 1e-7)}
        assert found[column][known].tolist() == pytest.approx(expected[column][known].tolist(), **tolerance), column


def test_total_uncertainty_holds_the_sampling_error(survey):
    table = salmostat.read_table(survey, "estimates").query("mean > 0")
    assert (table["se_total"] > table["se"]).all()
    assert ((table["lower_total"] > 0) & (table["lower_total"] < table["mean"])).all()
    salmon = table[table["species"] == "salmon"]
    assert ((salmon["p_above_benchmark"] > 0.5) == (salmon["mean"] > salmon["benchmark"])).all()
    with pytest.raises(salmostat.SalmostatError, match="Did you mean 'estimates'"):
        salmostat.read_table(survey, "estimate")


def test_another_project_applies_the_saved_model_to_single_pass_catches(survey, tmp_path):
    local = shutil.copytree(SURVEY, tmp_path / "local")
    catches = pd.read_csv(local / "resources/catches.csv")
    single = catches[catches.groupby(["site", "date"])["pass"].transform("max") == 1]
    single.to_csv(local / "resources/catches.csv", index=False)
    shutil.copy(survey / "results/models/capture.json", local / "resources/national.json")
    inputs = "{catches: resources/catches.csv, sites: resources/sites.csv, capture_model: resources/national.json}"
    (local / "config/config.yaml").write_text(f"inputs: {inputs}")
    run_project(local, "--only", "tables")
    keys = ["site", "date", "species", "lifestage"]
    both = salmostat.read_table(local, "site_densities").merge(salmostat.read_table(survey, "site_densities"), on=keys)
    assert len(both) == len(single)
    assert both["upper_x"].tolist() == pytest.approx(both["upper_y"].tolist())
    assert both["density_x"].tolist() == pytest.approx(both["density_y"].tolist())
    assert set(salmostat.read_table(local, "estimates")["basis"]) == {"indicative"}
