"""The adult stages of a project, called from the library, and their chapters."""

from functools import cache
from importlib import import_module
from types import SimpleNamespace

from support import CHECKOUT

from salmostat.adults.assessment import assess
from salmostat.adults.forecasts import forecast_rivers
from salmostat.adults.harvest import advise
from salmostat.adults.labels import harmonise
from salmostat.adults.monitoring import monitor
from salmostat.adults.outlook import outlooks
from salmostat.core.problems import Problems
from salmostat.inputs.load import load_input
from salmostat.report.blocks.catalogue import chapters
from salmostat.report.blocks.document import Finding
from salmostat.report.blocks.results import Results
from salmostat.schema.config.load import load_config


def run_stages(root):
    """The adult stages of a project in this process, with the problems as text."""
    config, problems = load_config(root), Problems()
    adults, seed = config.adults, config.seed
    inputs = harmonise({name: load_input(name, config, root, problems) for name in config.inputs}, adults)
    tables = assess(inputs, adults, seed, problems, config.harvest)
    tables |= monitor(inputs | {"escapement": tables["escapement"]}, adults, seed, problems)
    tables |= forecast_rivers(inputs | tables, adults, config.forecasts, problems)
    wanted = ["adult_series", "forecasts", "forecast_draws", "adult_traits", "season_returns", "harvest_plan"]
    wanted += ["conservation_requirements", "catch_errors"]
    given = {name: table for name, table in (inputs | tables).items() if name in wanted}
    expected = outlooks(given, adults, config.forecasts, config.harvest, seed, problems)
    tables |= advise(expected, adults, config.harvest, problems)
    said = "\n".join(map(str, problems))
    return SimpleNamespace(**tables, tables=tables, config=config, said=said, errors=problems.errors)


@cache
def miramichi_run():
    return run_stages(CHECKOUT / "resources/examples/miramichi")


def blocks_of(run):
    results = Results(run.config, tables=run.tables)
    return {
        chapter.name: list(import_module(f"salmostat.report.chapters.{chapter.subject}.{chapter.name}").write(results))
        for chapter in chapters()
        if chapter.name.startswith("adult_") and set(chapter.needs) <= set(run.tables)
    }


def said(blocks):
    return " ".join(block.text for chapter in blocks.values() for block in chapter if isinstance(block, Finding))
