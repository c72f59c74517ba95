"""`salmostat init`."""

import gc
from pathlib import Path
from typing import Annotated

import typer

from salmostat.core.problems import SalmostatError


def init(
    directory: Annotated[Path, typer.Argument(help="The folder to make the project in.")],
    example: Annotated[
        str | None, typer.Option(help="Start from an example: simulated, national or miramichi.")
    ] = None,
    from_files: Annotated[
        list[Path] | None,
        typer.Option("--from", help="Guess the config from a file of fish, visits or sites. Repeat it for each file."),
    ] = None,
) -> None:
    """Make a project: blank templates, an example, or a config guessed from your spreadsheet."""
    from salmostat.cli import new_project
    from salmostat.schema.config.load import load_config

    if example and from_files:
        raise SalmostatError("error: Give --example or --from, not both.")
    new_project.check_vacant(directory)
    if example:
        new_project.from_example(directory, example)
        advice = "Run it"
    elif from_files:
        gc.set_threshold(100_000, 5, 5)  # imports and rows of text make many objects and little garbage
        from salmostat.inputs.guess.telling import tell

        guess = new_project.from_files(directory, from_files)
        gc.freeze()  # otherwise garbage collection at exit takes 5% of the run time
        print(*tell(guess), sep="\n")
        if guess.questions:
            print(f"Made the project {directory}, but it needs an answer before it can run.", flush=True)
            load_config(directory)  # raises the question, in the same words as `check` and `run`
        advice = "Check these guesses in config/config.yaml, then run it"
    else:
        new_project.blank(directory)
        advice = "Fill in resources/catches.csv, then run it"
    quoted = f'"{directory}"' if " " in str(directory) else directory
    print(f"Made the project {directory}. {advice} with:\n  salmostat run {quoted}")
