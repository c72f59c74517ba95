"""`salmostat check`."""

from pathlib import Path
from typing import Annotated

import typer

from salmostat.core.problem_text import grouped, tally


def check(
    directory: Annotated[Path, typer.Argument(help="The project's folder.")],
    every: Annotated[bool, typer.Option("--all", help="List every problem, without grouping similar ones.")] = False,
) -> None:
    """List every problem in the inputs and the totals of the catches, and fail if there is an error."""
    from salmostat.engine.examine import examine
    from salmostat.inputs.totals import describe_totals

    found, tables = examine(directory)
    totals = describe_totals(tables)
    severities = [problem.severity for problem in found]
    listed = list(map(str, found) if every else grouped(found))
    # What matters most goes last, where a terminal stops.
    for line in [*totals, *listed] if "error" in severities else [*listed, *totals]:
        print(line)
    print(f"{tally(severities)}." if found else "No problems were found.")
    if "error" in severities:
        raise typer.Exit(1)
