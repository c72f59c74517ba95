"""The datum shifts that a job's inputs went through, for the manifest.

Which shift PROJ uses depends on the place and on the grids that are installed, so no setting tells it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from salmostat.project.disk import read_json, write_json
from salmostat.project.job import Job

Shift = dict[str, Any]
_RECORD: ContextVar[list[Shift] | None] = ContextVar("datum_shifts", default=None)


@contextmanager
def recording_shifts() -> Iterator[list[Shift]]:
    """Gives a list, which fills with the shifts of the inputs that are read meanwhile."""
    shifts: list[Shift] = []
    token = _RECORD.set(shifts)
    try:
        yield shifts
    finally:
        _RECORD.reset(token)


def write_shifts(job: Job, shifts: list[Shift]) -> None:
    for name in (name for name in job.outputs if name.startswith("datum/")):
        write_json(job.path(name), {"shifts": shifts})


def read_shifts(job: Job) -> list[Shift]:
    """The shifts that the earlier jobs recorded, each once."""
    files = sorted(path for name, path in job.inputs.items() if name.startswith("datum/"))
    shifts = [shift for path in files for shift in read_json(path)["shifts"]]
    return [shift for at, shift in enumerate(shifts) if shift not in shifts[:at]]


def note_shift(file: str, source: Any, target: Any, xy: Any) -> None:
    """Record how a file's points, an array of x and y, are moved from one pyproj CRS to another on another datum."""
    shifts = _RECORD.get()
    if shifts is None or source.to_2d().datum == target.datum:
        return
    import numpy as np
    from pyproj import Transformer

    transformer, xy = Transformer.from_crs(source, target, always_xy=True), xy[np.isfinite(xy).all(axis=1)]
    for row in (0, *xy.argmin(axis=0), *xy.argmax(axis=0)) if len(xy) else ():
        if not np.isfinite(transformer.transform(*xy[row].tolist())).all():
            continue
        # Only a transformer that has several operations to choose from lacks a definition of its own.
        used = transformer if transformer.definition.startswith("proj=") else transformer.get_last_used_operation()
        steps = [step for step in used.description.split(" + ") if not step.startswith("axis order")]
        shift = {"file": file, "from": source.name, "to": target.name, "operation": " + ".join(steps)}
        shift |= {"accuracy_m": used.accuracy if used.accuracy >= 0 else None, "pipeline": used.definition}
        if shift not in shifts:
            shifts.append(shift)
