"""Reading and checking all the inputs of the `survey-national` reference case, and of ten copies of it."""

import tempfile
from pathlib import Path

from national import CASE, enlarged
from timing import Timing, timed

from salmostat.cli.check import find_problems


def _reading(copies: int) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        root = enlarged(Path(scratch), copies)
        return timed(lambda: find_problems(root))


def measure() -> list[Timing]:
    if not CASE.is_dir():
        return []
    once, tenfold = _reading(1), _reading(10)
    return [
        Timing("`survey-national`: reading and checking the five inputs", once),
        Timing("The same, ten times the size", tenfold),
    ]
