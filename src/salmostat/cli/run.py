"""`salmostat run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Only(StrEnum):
    tables = "tables"


def run(
    directory: Annotated[Path, typer.Argument(help="The project's folder.")],
    snakemake_args: Annotated[list[str] | None, typer.Argument(help="After `--`, options for Snakemake.")] = None,
    only: Annotated[Only | None, typer.Option(help="Stop at the result tables.")] = None,
    cores: Annotated[int | None, typer.Option(min=1, help="How many cores to use. The default is all.")] = None,
) -> None:
    """Run what is out of date, and write the report."""
    from salmostat.config.load import load_config
    from salmostat.pipeline.launch import launch
    from salmostat.pipeline.layout import REPORT, TABLES

    load_config(directory)
    launch(directory, ["tables" if only else "all"], cores, snakemake_args or ())
    print(f"Tables: {directory / TABLES}" if only else f"Report: {directory / REPORT}")
