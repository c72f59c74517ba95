"""The `salmostat` command."""

import io
import sys
from typing import Annotated

import typer

from salmostat.cli.check import check
from salmostat.cli.design import design
from salmostat.cli.init import init
from salmostat.cli.page import open_page
from salmostat.cli.release import diff, release, verify
from salmostat.cli.run import run
from salmostat.core.problems import SalmostatError, disk_fault

app = typer.Typer(
    help="From salmon and trout field data to a graded, reproducible stock report.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command("open")(open_page)
for command in (init, check, run, design, release, verify, diff):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from salmostat.project.software import own_metadata

        print(f"salmostat {own_metadata()[0]}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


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
        print(disk_fault(error), file=sys.stderr)
        sys.exit(1)
