"""For jobs whose inputs and outputs depend on what the project has."""

from collections.abc import Mapping

import pandas as pd

from salmostat.project.job import Job


def read_all(job: Job) -> dict[str, pd.DataFrame]:
    """Every table among the inputs, in the rule's order. A checked input goes by its key in the config."""
    names = [name for name, path in job.inputs.items() if path.suffix == ".parquet"]
    return {name.removeprefix("inputs/"): job.read(name) for name in names}


def write_declared(job: Job, tables: Mapping[str, pd.DataFrame]) -> None:
    """Write those of the tables that the rule declares."""
    for name, table in tables.items():
        if name in job.outputs:
            job.write(name, table)
