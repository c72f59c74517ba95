"""`salmostat init --from` on DFO's two Miramichi files, and on ten copies of their sites."""

import tempfile
from pathlib import Path

import pandas as pd
from timing import SHARED, Timing, command_cost

_FILES = sorted((SHARED / "data/dfo-miramichi").glob("electrofishing_s*.csv"))
_SITE = "site_code__numéro_du_site"


def _enlarged(folder: Path, copies: int) -> list[Path]:
    for file in _FILES:
        table = pd.read_csv(file, dtype=str, keep_default_na=False, encoding="cp1252")
        parts = [table.assign(**{_SITE: table[_SITE] + f"-{copy}"}) for copy in range(copies)]
        pd.concat(parts).to_csv(folder / file.name, index=False, encoding="cp1252")
    return [folder / file.name for file in _FILES]


def _init(files: list[Path], project: Path) -> tuple[float, float]:
    """The seconds that the whole command takes, and the most gigabytes that it held."""
    options = [str(part) for file in files for part in ("--from", file)]
    seconds, peak = command_cost("init", project, *options)
    return seconds, peak / 1e9


def measure() -> list[Timing]:
    if not _FILES:
        return []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        seconds, memory = sorted(_init(_FILES, folder / f"once-{at}") for at in range(3))[1]
        more_seconds, more_memory = _init(_enlarged(folder, 10), folder / "tenfold")
    note = f"{more_memory:.2f} GB, {more_memory / memory:.1f} times as much"
    return [
        Timing("`init --from` on DFO's 27,307 fish and their visits", seconds, 3, f"peak memory {memory:.2f} GB"),
        Timing("The same, ten times the size", more_seconds, round(12 * seconds), note),
    ]
