"""The `salmostat` command."""

import io
import sys

import typer

from salmostat.cli.check import check
from salmostat.cli.design import design
from salmostat.cli.init import init
from salmostat.cli.run import run
from salmostat.problems import SalmostatError

app = typer.Typer(
    help="From salmon and trout field data to a graded, reproducible stock report.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (init, check, run, design):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page cannot show every site's name
            stream.reconfigure(errors="replace")
    try:
        app()
    except SalmostatError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(
            f"error: {place}{error.strerror or error}. Check the path, its permissions and the free space.",
            file=sys.stderr,
        )
        sys.exit(1)
