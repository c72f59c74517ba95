import shutil
from types import SimpleNamespace

import pytest
from support import CHECKOUT, make_project

from salmostat.adults.assessment import assess
from salmostat.adults.forecasts import forecast_rivers
from salmostat.adults.harvest import advise
from salmostat.adults.labels import harmonise
from salmostat.adults.monitoring import monitor
from salmostat.adults.outlook import outlooks
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.schema.config.load import load_config


def run_stages(root):
    """The adult stages of a project in this process, with the problems as text."""
    config, problems = load_config(root), Problems()
    adults, seed = config.adults, config.seed
    inputs = harmonise({name: load_input(name, config, root, problems) for name in config.inputs}, adults)
    tables = assess(inputs, adults, seed, problems)
    tables |= monitor(inputs | {"escapement": tables["escapement"]}, adults, seed, problems)
    tables |= forecast_rivers(inputs | tables, adults, config.forecasts, problems)
    wanted = ["adult_series", "forecasts", "forecast_draws", "adult_traits", "season_returns", "harvest_plan"]
    given = {name: table for name, table in (inputs | tables).items() if name in [*wanted, "conservation_requirements"]}
    expected = outlooks(given, adults, config.forecasts, config.harvest, seed, problems)
    tables |= advise(expected, adults, config.harvest, problems)
    said = "\n".join(map(str, problems))
    return SimpleNamespace(**tables, tables=tables, config=config, said=said, errors=problems.errors)


@pytest.fixture
def analyse(tmp_path):
    """Run the stages on inputs given as keywords: tables, or the text of CSV files."""

    def run(config=None, **files):
        shutil.rmtree(tmp_path / "project", ignore_errors=True)
        return run_stages(make_project(tmp_path / "project", config or {}, **files))

    return run


@pytest.fixture(scope="session")
def miramichi():
    return run_stages(CHECKOUT / "resources/examples/miramichi")
