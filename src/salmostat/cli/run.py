"""`salmostat run`."""

import csv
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
    profile: Annotated[str | None, typer.Option(help="`slurm`, or the folder of a Snakemake profile.")] = None,
) -> None:
    """Run what is out of date, and write the report."""
    from salmostat.engine.launch import launch
    from salmostat.project.paths import REPORT, TABLES

    if launch(directory, only or "all", cores, snakemake_args or (), profile):
        _count_problems(directory / TABLES / "problems.csv")
        print(f"Tables: {directory / TABLES}" if only else f"Report: {directory / REPORT}")


def _count_problems(table: Path) -> None:
    from salmostat.core.problem_text import tally

    csv.field_size_limit(2**31 - 1)
    with table.open(encoding="utf-8-sig", newline="") as file:
        severities = [row["severity"] for row in csv.DictReader(file)]
    aside = " The rows with errors were set aside." if "error" in severities else ""
    print(f"Problems: {tally(severities)}, listed in {table}.{aside}" if severities else "No problems were found.")
