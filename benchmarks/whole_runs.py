"""Whole commands, as a user waits for them, on two cores.

If SALMOSTAT_BEFORE is the command of another version, each run from nothing is timed side by side with that version's.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import psutil
from national import enlarged
from timing import SHARED, Timing, timed

COMMAND = [sys.executable, "-m", "salmostat"]
_BEFORE = shlex.split(os.environ.get("SALMOSTAT_BEFORE", ""))


def _salmostat(*arguments: object) -> None:
    subprocess.run([*COMMAND, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def _memory(process: psutil.Process) -> int:
    try:
        return sum(member.memory_info().rss for member in [process, *process.children(recursive=True)])
    except psutil.Error:  # a job ended while it was being counted
        return 0


def run_cost(command: list[str], project: Path, options: tuple[str, ...]) -> tuple[float, float]:
    """The seconds that one run from nothing takes, and the most gigabytes that all its processes held at once."""
    for folder in ("results", ".snakemake"):
        shutil.rmtree(project / folder, ignore_errors=True)
    start, peak = time.perf_counter(), 0
    with psutil.Popen([*command, "run", str(project), "--cores", "2", *options], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _memory(process))
            time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(f"The run of {project.name} failed.")
    return time.perf_counter() - start, peak / 1e9


def _from_nothing(work: str, project: Path, *options: str, tries: int = 3, earlier: Path | None = None) -> Timing:
    """`earlier` is the project for the other version, where that needs its own."""
    runs = [(_BEFORE, earlier or project)] * bool(_BEFORE and tries > 1) + [(COMMAND, project)]
    rounds = [[run_cost(command, folder, options) for command, folder in runs] for _ in range(tries)]
    *before, (seconds, memory) = ([*map(median, zip(*times, strict=True))] for times in zip(*rounds, strict=True))
    shares = [f"; {seconds / took:.2f} of the {took:.0f} s before, in {held:.2f} GB" for took, held in before]
    return Timing(work, seconds, note=f"peak memory {memory:.2f} GB{''.join(shares)}")


def _ef_example(root: Path) -> Path:
    shutil.copytree(SHARED / "reference/ef-example/config", root / "config", copy_function=shutil.copyfile)
    shutil.copytree(SHARED / "data/ef-example", root / "resources", copy_function=shutil.copyfile)
    return root


def measure() -> list[Timing]:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        default, national = scratch / "default", scratch / "national"
        _salmostat("init", default, "--example", "simulated")
        _salmostat("init", national, "--example", "national")
        if _BEFORE:
            subprocess.run(
                [*_BEFORE, "init", scratch / "earlier", "--example", "simulated"], check=True, stdout=subprocess.DEVNULL
            )
        tables = ("--only", "tables")
        return [
            _from_nothing("`ef-example` to a finished report", _ef_example(scratch / "ef")),
            _from_nothing("`survey-national` to its tables", enlarged(scratch / "one", 1), *tables),
            _from_nothing("`survey-national` × 10 to its tables", enlarged(scratch / "ten", 10), *tables, tries=1),
            _from_nothing("The default example to a finished report", default, earlier=scratch / "earlier"),
            _from_nothing("`--example national` to a finished report", national, tries=1),
            Timing("A run with nothing to do, on the default example", timed(lambda: _salmostat("run", default)), 3),
            Timing("`salmostat --help`", timed(lambda: _salmostat("--help"), repeats=5), 0.3),
        ]
