"""A config written for a released version must always open. The sample is never to be edited."""

import shutil

from support import FORMATS

from salmostat.schema.config.load import load_config


def test_a_version_1_config_still_opens(tmp_path):
    (tmp_path / "config").mkdir()
    shutil.copy(FORMATS / "config-1.yaml", tmp_path / "config/config.yaml")
    config = load_config(tmp_path)
    assert config.survey.common_orders == [2, 3, 4]
    assert config.inputs["boundaries.sac"][0].layer == "sac"
