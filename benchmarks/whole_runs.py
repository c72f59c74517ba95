"""Whole commands, as a user waits for them, on two cores."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from national import enlarged
from timing import Timing, timed

_COMMAND = [sys.executable, "-m", "salmostat"]


def _salmostat(*arguments: object) -> None:
    subprocess.run([*_COMMAND, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def _memory(process: psutil.Process) -> int:
    try:
        return sum(member.memory_info().rss for member in [process, *process.children(recursive=True)])
    except psutil.Error:  # a job ended while it was being counted
        return 0


def _run(work: str, root: Path, target: float | None, *options: str) -> Timing:
    """One run, with the most memory that all its processes held at once."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([*_COMMAND, "run", str(root), "--cores", "2", *options], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _memory(process))
            time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"The run failed: {work}")
    return Timing(work, time.perf_counter() - start, target, f"peak memory {peak / 1e9:.1f} GB")


def measure() -> list[Timing]:
    with tempfile.TemporaryDirectory() as scratch:
        tenfold, default, national = (Path(scratch, name) for name in ("tenfold", "default", "national"))
        _salmostat("init", default, "--example", "simulated")
        _salmostat("init", national, "--example", "national")
        tables = "`salmostat run --only tables`, from nothing"
        tries = [
            _run(f"`survey-national`: {tables}", enlarged(Path(scratch, name), 1), 12, "--only", "tables")
            for name in "abc"
        ]
        return [
            sorted(tries, key=lambda timing: timing.seconds)[1],
            _run(f"`survey-national` × 10: {tables}", enlarged(tenfold, 10), None, "--only", "tables"),
            _run("The default example to a finished report", default, 90),
            _run("`--example national` to a finished report", national, 360),
            Timing("A run with nothing to do, on the default example", timed(lambda: _salmostat("run", default)), 3),
            Timing("`salmostat --help`", timed(lambda: _salmostat("--help"), repeats=5), 0.3),
        ]
