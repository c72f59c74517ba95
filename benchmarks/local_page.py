"""The local page on DFO's two Miramichi files: how soon it is up, and how soon it shows a changed column."""

import json
import re
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from timing import SHARED, Timing, timed

from salmostat.cli.new_project import from_files

_FILES = sorted((SHARED / "data/dfo-miramichi").glob("electrofishing_s*.csv"))
_DIRECT = build_opener(ProxyHandler({}))


def _ask(address: str, fields: dict[str, str] | None = None) -> str:
    with _DIRECT.open(address, json.dumps(fields).encode() if fields else None) as response:
        return response.read().decode()


def _visit(root: Path) -> tuple[float, float, float]:
    """The seconds until the page is served, until it shows the totals, and that one change takes."""
    start, command = time.perf_counter(), [sys.executable, "-m", "salmostat", "open", str(root), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            _ask(address)
            up = time.perf_counter() - start
            _ask(f"{address}view")
            read = time.perf_counter() - start
            screen = json.loads(_ask(f"{address}view?step=columns"))
            sheet, at = re.search(r'id="column-(\w+)-(\d+)"[^>]*aria-label="life_stage', screen["html"]).groups()
            roles = cycle(["", "lifestage"])

            def change() -> None:
                fields = {"version": screen["version"], "sheet": sheet, "at": at, "value": next(roles)}
                screen.update(json.loads(_ask(f"{address}do/column?step=columns", fields)))

            return up, read, timed(change, 4)
        finally:
            server.kill()


def measure() -> list[Timing]:
    if not _FILES:
        return []
    with tempfile.TemporaryDirectory() as scratch:
        from_files(Path(scratch), _FILES)
        up, read, change = _visit(Path(scratch))
    return [
        Timing("`salmostat open`, until the page is served", up, 2),
        Timing("The same, until it has read DFO's 27,307 fish and shows their totals", read),
        Timing("The page, from changing a column of those fish to the new totals", change, 2),
    ]
