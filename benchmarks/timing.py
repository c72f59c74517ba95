"""What the benchmarks share."""

import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

# Reference cases and real data, which are kept beside the checkout and not in it.
SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass(frozen=True)
class Timing:
    """One measured piece of work, with the seconds that it should take at most, if there is such a limit."""

    work: str
    seconds: float
    target: float | None = None
    note: str = ""


def timed(work: Callable[[], object], repeats: int = 3) -> float:
    """The median wall time of `work`, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return sorted(times)[len(times) // 2]


def command_cost(*arguments: object) -> tuple[float, int]:
    """The seconds that a salmostat command takes, and the most bytes that its one process was seen to hold."""
    start, peak = time.perf_counter(), 0
    with psutil.Popen([sys.executable, "-m", "salmostat", *map(str, arguments)], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    if process.returncode:
        raise RuntimeError(f"The command failed: {arguments}")
    return time.perf_counter() - start, peak
