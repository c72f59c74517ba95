"""`salmostat check`."""

from pathlib import Path
from typing import Annotated

import typer

from salmostat.core.problem_text import grouped, tally


def check(
    directory: Annotated[Path, typer.Argument(help="The project's folder.")],
    every: Annotated[bool, typer.Option("--all", help="List every problem, without grouping similar ones.")] = False,
) -> None:
    """List the problems in the inputs, and print the totals of the catches. Fail if there is an error."""
    from salmostat.engine.examine import examine
    from salmostat.inputs.totals import describe_totals

    found, tables = examine(directory)
    totals = describe_totals(tables)
    severities = [problem.severity for problem in found]
    listed = list(map(str, found) if every else grouped(found))
    # Print the most important lines last, where they stay visible in a terminal.
    for line in [*totals, *listed] if "error" in severities else [*listed, *totals]:
        print(line)
    print(f"{tally(severities)}." if found else "No problems were found.")
    if "error" in severities:
        raise typer.Exit(1)
