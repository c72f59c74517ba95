"""Run the benchmarks on a quiet machine, and print the manual's table: python benchmarks/run.py [NAME ...]"""

import importlib
import os
import platform
import sys

from timing import SHARED, Timing

NAMES = [
    "national",
    "trends",
    "grts",
    "whole_runs",
    "network",
    "reading",
    "guessing",
    "local_page",
    "environment",
    "adults",
    "populations",
    "report",
]
NEED_SHARED = {"national", "trends", "whole_runs"}


def _row(timing: Timing) -> str:
    seconds = f"{timing.seconds:.0f}" if timing.seconds >= 9.95 else f"{timing.seconds:#.2g}"
    return f"| {timing.work} | {seconds} s | {timing.note} |"


def main(names: list[str]) -> None:
    # As in the pipeline's own jobs. It must be set before numpy is imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
    print("| Work | Time | Note |\n|---|---|---|")
    for name in names:
        if name in NEED_SHARED and not SHARED.is_dir():
            print(f"Skipped {name}: it needs the reference cases beside the checkout.", file=sys.stderr)
            continue
        for timing in importlib.import_module(name).measure():
            print(_row(timing), flush=True)
            if timing.target and timing.seconds > timing.target:
                print(f"That should take under {timing.target:g} s.", file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:] or NAMES)
