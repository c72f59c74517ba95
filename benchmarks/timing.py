"""What the benchmarks share."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# Reference cases and real data, which are kept beside the checkout and not in it.
SHARED = Path(__file__).resolve().parents[2] / "shared"


@dataclass(frozen=True)
class Timing:
    """One measured piece of work, with its target if it has one."""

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
