"""A capture model saved by a released version must always open. The samples are never to be edited."""

import json

import pandas as pd
import pytest
from support import CHECKOUT, FORMATS

from salmostat.capture.model import CaptureModel
from salmostat.capture.samples import sample_table, site_table
from salmostat.capture.source import check_saved_model
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config

SURVEY = CHECKOUT / "tests/data/survey"


@pytest.fixture(scope="module")
def samples():
    catches, sites = (load_input(name, load_config(SURVEY), SURVEY, Problems()) for name in ("catches", "sites"))
    return sample_table(catches, site_table(sites, catches, None))


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_capture_model_still_gives_the_probabilities_of_r(samples, version):
    found = CaptureModel.load(FORMATS / f"capture-model-{version}.json").predict(samples).p_cum
    expected = pd.read_csv(SURVEY / "expected/site_densities.csv", parse_dates=["date"])
    both = expected.merge(samples.assign(found=found), on=["site", "date", "species", "lifestage"], how="left")
    assert both["found"].tolist() == pytest.approx(both["p_cum"].tolist(), rel=1e-4)


@pytest.mark.parametrize(("version", "assumed"), [(1, True), (2, False)])
def test_only_version_1_has_its_visit_effect_assumed_even_once_saved_again(samples, tmp_path, version, assumed):
    stored = FORMATS / f"capture-model-{version}.json"
    CaptureModel.load(stored).save(tmp_path / "again.json")
    model, problems = CaptureModel.load(tmp_path / "again.json"), Problems()
    check_saved_model(model, samples, True, problems)
    assert model.visit_spread == json.loads(stored.read_bytes()).get("visit_sd", 0.5)
    assert ["assume a standard deviation of 0.5" in problem.action for problem in problems] == [True] * assumed
