"""`salmostat open`."""

from pathlib import Path
from typing import Annotated

import typer


def open_page(
    directory: Annotated[Path, typer.Argument(help="The project's folder, or a new one.")] = Path(),
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on. 0 takes a free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page in your browser that takes you from a spreadsheet to a report."""
    from salmostat.app.server import serve

    serve(directory, port, open_browser=not no_browser)
