"""A run first moves what is out of date to results/outdated/, so that whatever is left in results/ is current.

If a job then finds that nothing it uses has changed, its outputs are moved back.
"""

import os
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from salmostat.core.problems import SalmostatError
from salmostat.project.disk import move, remove
from salmostat.project.paths import (
    MANIFEST,
    OUTDATED,
    PARTIAL,
    PRODUCTS,
    RESULTS,
    TABLES,
    is_result_table,
    log_path,
    outdated,
)
from salmostat.project.records import CUSTOM_RULES, custom_outputs, record_names, record_path, recorded_outputs
from salmostat.project.steps import Steps


def set_aside(steps: Steps, stale: Collection[str]) -> None:
    """Move the outputs of the stale steps, and those that no step makes any more."""
    dropped = [name for name in record_names() if name not in steps]
    current = _outputs(steps, steps.keys() - set(stale))
    going = {*_outputs(steps, [*stale, *dropped]), *_unplanned(steps)} - current
    going |= custom_outputs(Path()) - current if CUSTOM_RULES not in steps.keys() - set(stale) else set()
    stuck = [path for path in [MANIFEST, *sorted(going)] if not _withdrawn(path)]
    if stuck:
        raise SalmostatError(
            f"error: These results are out of date, but could not be moved or deleted: {', '.join(stuck)}. "
            "Do not use them. Close any program that has them open, and run again."
        )
    for name in dropped:
        remove(record_path(name))
        remove(log_path(name))


def clear_the_way() -> None:
    """Delete a killed job's partial files, and reset modification times in the future, which Snakemake takes for a
    faulty clock.
    """
    for partial in list(Path(RESULTS).rglob(f"{PARTIAL}*")):
        remove(partial)
    now = time.time()
    for path in Path(RESULTS).rglob("*"):
        with suppress(OSError):
            if path.stat().st_mtime > now:
                os.utime(path)


def tidy(steps: Steps, stale: Collection[str]) -> None:
    """Delete outdated files, except those that a later, fuller run could reuse."""
    keep = [outdated(path) for path in _outputs(steps, stale)]
    for file in list(Path(OUTDATED).rglob("*")):
        if file.is_file() and not any(map(file.is_relative_to, keep)):
            with suppress(OSError):  # it is open in another program, and a later run will delete it
                file.unlink()
    for folder in sorted((path for path in Path(RESULTS).rglob("*") if path.is_dir()), reverse=True):
        with suppress(OSError):  # it is not empty
            folder.rmdir()


def _outputs(steps: Steps, names: Iterable[str]) -> set[str]:
    """What these steps are to make, and what they made last time."""
    return {
        path for name in names for path in [*(steps[name].outputs if name in steps else ()), *recorded_outputs(name)]
    }


def _unplanned(steps: Steps) -> list[str]:
    """Results that an earlier run left, even if its records have been deleted."""
    planned = {Path(path) for step in steps.values() for path in step.outputs}
    tables = [file for file in Path(TABLES).glob("*") if file not in planned and is_result_table(file)]
    holding = planned | {path.parent for path in planned}
    return [path.as_posix() for path in [*tables, *map(Path, PRODUCTS)] if path not in holding]


def _withdrawn(path: str) -> bool:
    """Move a result to results/outdated/, or delete it if it cannot be moved. Returns whether it is gone."""
    if Path(path).exists():
        try:
            move(Path(path), outdated(path))
        except OSError:
            with suppress(OSError):
                remove(Path(path))
    return not Path(path).exists()
