"""A capture model saved by a released version must always open. The sample is never to be edited."""

import pandas as pd
import pytest
from support import CHECKOUT, FORMATS

from salmostat.capture.model import CaptureModel
from salmostat.capture.samples import sample_table, site_table
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config

SURVEY = CHECKOUT / "tests/data/survey"


def test_a_version_1_capture_model_still_gives_the_probabilities_of_r():
    catches, sites = (load_input(name, load_config(SURVEY), SURVEY, Problems()) for name in ("catches", "sites"))
    samples = sample_table(catches, site_table(sites, catches, None))
    samples["found"] = CaptureModel.load(FORMATS / "capture-model-1.json").predict(samples).p_cum
    expected = pd.read_csv(SURVEY / "expected/site_densities.csv", parse_dates=["date"])
    both = expected.merge(samples, on=["site", "date", "species", "lifestage"], how="left")
    assert both["found"].tolist() == pytest.approx(both["p_cum"].tolist(), rel=1e-4)
