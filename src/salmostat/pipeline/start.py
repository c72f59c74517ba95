"""What the Snakefile does before and after its rules are declared."""

import sys
from pathlib import Path
from typing import Any

from salmostat.config.load import CONFIG_FILE, load_config
from salmostat.pipeline.layout import TABLES
from salmostat.pipeline.rules import Plan
from salmostat.pipeline.runner import tell
from salmostat.problems import SalmostatError


def plan_project(overrides: dict[str, Any]) -> Plan:
    """Check the config of the project in the working folder.

    Snakemake's own `configfile:` is not used, because it runs any Python templates that the file holds.
    """
    try:
        if overrides:
            raise SalmostatError(f"error: Settings are read from {CONFIG_FILE} only. Put them there.")
        config = load_config(Path())
        if not config.inputs:
            raise SalmostatError(f"error: {CONFIG_FILE} names no input. Add one under `inputs`.")
    except SalmostatError as error:
        tell(str(error))
        sys.exit(1)
    if config.example and not Path("resources/simulated").is_dir():
        from salmostat.simulate.example import write_inputs

        write_inputs(Path(), config.example, config.seed)
    return Plan(config)


def remove_stale_tables(plan: Plan) -> None:
    """Delete the tables of stages whose inputs have gone."""
    wanted = set(plan.under(TABLES))
    for path in Path(TABLES).glob("*"):
        if path.suffix in (".parquet", ".csv") and path.as_posix() not in wanted:
            path.unlink()
