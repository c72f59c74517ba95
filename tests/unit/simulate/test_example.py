"""The files of the simulated example are reproducible."""

import pytest
from support import CHECKOUT

from salmostat.core.problems import SalmostatError
from salmostat.simulate.example import write_example, write_inputs

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    root = tmp_path_factory.mktemp("country")
    write_example(root, "simulated", 1)
    return root


def contents(project):
    folder = project / "resources/simulated"
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_the_checkout_has_the_config_of_the_default_example(project):
    made, kept = ((root / "config/config.yaml").read_text(encoding="utf-8") for root in (project, CHECKOUT))
    assert kept == made, "Copy the config of `salmostat init DIR --example simulated` to config/config.yaml."


def test_the_same_seed_gives_the_same_bytes_and_nothing_is_overwritten(project, tmp_path):
    write_inputs(tmp_path, "simulated", 1)
    with pytest.raises(SalmostatError, match="already there"):
        write_inputs(tmp_path, "simulated", 2)
    assert contents(tmp_path) == contents(project)
    assert len(contents(project)) > 10
