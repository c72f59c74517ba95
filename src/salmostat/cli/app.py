"""The `salmostat` command."""

import sys

import typer

from salmostat.cli.run import run
from salmostat.problems import SalmostatError

app = typer.Typer(
    help="From salmon and trout field data to a graded, reproducible stock report.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (run,):
    app.command()(command)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    try:
        app()
    except SalmostatError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
